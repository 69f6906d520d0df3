//! Local instances: each axiom at the points where the problem applies its function.
//!
//! Where those are few, all are added. Otherwise only the ones that a candidate model breaks are.

use rustc_hash::FxHashMap;

use super::axiom::{Axiom, Point, Reading};
use super::problem::{Origin, Problem};
use crate::limits::Outcome;
use crate::logic::{FxIndexMap, FxIndexSet, product};
use crate::smt::base::Base;
use crate::smt::model::{Evaluator, Model};
use crate::smt::term::{Class, Context, Expr, Exprs, FunctionId, Has, Op, Recursion, ValueIds};
use crate::smt::tuning::{
    EAGER_INSTANCES, EAGER_PASSES, GRID_POINTS, MOST_ARRAYS, MOST_BROKEN, MOST_COMPARED,
    MOST_PAIRS, MOST_TUPLES, QUICK_TUPLES, SKIMMED,
};

/// The local instances that a model is not known to satisfy.
#[derive(Default)]
pub(crate) struct Unmet {
    pub instances: Vec<Expr>,
    /// Others that are likely to be needed.
    pub neighbours: Vec<Expr>,
    /// Whether every other local instance was found to hold.
    pub is_complete: bool,
    /// Whether that was only a guess, from neighbouring points.
    pub is_skimmed: bool,
}

/// The axiom at these terms of the reading's function.
fn instance<'t>(
    cx: &mut Context,
    axiom: &Axiom,
    reading: &Reading,
    terms: impl IntoIterator<Item = &'t Expr>,
) -> Expr {
    let points: Vec<Point> = terms.into_iter().map(|&term| Point::of(cx, term)).collect();
    axiom.at(cx, reading, &points.iter().collect::<Vec<_>>())
}

impl Problem {
    pub fn instantiate_eagerly(&mut self, base: &mut Base, recursion: &Recursion) -> Outcome<()> {
        for _ in 0..EAGER_PASSES {
            let mut instances = Vec::new();
            for (axiom, reading) in self.readings() {
                let terms = self.terms_of(Op::Apply(reading.function));
                let tuples = product(vec![terms; reading.invocations.len()]);
                if tuples.len() <= EAGER_INSTANCES {
                    base.budget().check()?;
                    instances.extend(tuples.map(|tuple| instance(base.cx, axiom, reading, tuple)));
                }
            }
            if !self.add(base, recursion, &instances, Origin::Derived)? {
                break;
            }
        }
        Ok(())
    }

    /// An axiom that lists what an element may be, as `∀u. u = a ∨ u = b` does, has no point to go
    /// by. This adds it at the goal's terms.
    pub fn instantiate_inversions(
        &mut self,
        base: &mut Base,
        recursion: &Recursion,
    ) -> Outcome<()> {
        let mut instances = Vec::new();
        for axiom in self.axioms.iter().filter(|axiom| axiom.functions.is_empty()) {
            let (&[variable], cx) = (&axiom.variables[..], &mut *base.cx) else { continue };
            if cx.sorts.class(cx.sort(variable)) == Class::Uninterpreted && base.route.may_depart()
            {
                let mut terms = cx.subterms(&self.goal);
                terms.retain(|&term| cx.sort(term) == cx.sort(variable) && cx.is_closed(term));
                let newest = terms.into_iter().rev().take(EAGER_INSTANCES);
                instances.extend(newest.map(|term| axiom.instance(cx, &[term])));
            }
        }
        if instances.is_empty() {
            return Ok(());
        }
        self.add(base, recursion, &instances, Origin::Derived).map(drop)
    }

    /// Where an axiom on two points has too many instances, adds those for the points that the
    /// goal compares. A first model seldom shows how the points are ordered, but the goal does.
    pub fn instantiate_compared(&mut self, base: &mut Base, recursion: &Recursion) -> Outcome<()> {
        let mut instances = Vec::new();
        for (axiom, reading) in
            self.readings().filter(|(_, reading)| reading.invocations.len() == 2)
        {
            let (cx, terms) = (&mut *base.cx, self.terms_of(Op::Apply(reading.function)));
            if terms.len().pow(2) <= EAGER_INSTANCES {
                continue;
            }
            let mut owners: FxHashMap<Expr, Vec<Expr>> = FxHashMap::default();
            for &term in terms {
                let keys = cx.args(term).iter().copied().filter(|&arg| cx.has(arg, Has::NON_VALUE));
                keys.chain([term]).for_each(|key| owners.entry(key).or_default().push(term));
            }
            let is_atom = |&term: &Expr| {
                matches!(cx.op(term), Op::Equal | Op::AtMost | Op::Less | Op::Apply(_))
                    && cx.is_formula(term)
            };
            for atom in cx.subterms(&self.goal).into_iter().filter(is_atom).collect::<Vec<_>>() {
                base.resources.budget.check()?;
                let parts = cx.subterms_where(&[atom], |part| !owners.contains_key(&part));
                let owning = parts.iter().filter_map(|part| owners.get(part)).flatten();
                let compared: Vec<Expr> = owning.copied().take(MOST_COMPARED + 1).collect();
                if compared.len() <= MOST_COMPARED {
                    let pairs = product([&compared[..]; 2]);
                    instances.extend(pairs.map(|pair| instance(cx, axiom, reading, pair)));
                }
            }
        }
        self.add(base, recursion, &instances, Origin::Derived).map(drop)
    }

    /// For an axiom that varies one argument at a time, adds the points between the problem's own:
    /// `f(a, d)` and `f(c, b)` for `f(a, b)` and `f(c, d)`.
    pub fn mention_grid(&mut self, cx: &mut Context) {
        let mut points = Vec::new();
        for (_, reading) in self.readings() {
            let &[first, second] = &reading.invocations[..] else { continue };
            let (op, arity) = (Op::Apply(reading.function), cx.args(first).len());
            let column = |position| {
                let args = self.terms_of(op).iter().map(|&term| cx.args(term)[position]);
                Vec::from_iter(args.collect::<FxIndexSet<Expr>>())
            };
            let columns: Vec<Vec<Expr>> = (0..arity).map(column).collect();
            let grid = product(columns.iter().map(Vec::as_slice));
            if grid.len() <= GRID_POINTS
                && cx.args(first).iter().zip(cx.args(second)).any(|(a, b)| a == b)
            {
                points.extend(
                    grid.map(|args| cx.build(op, &Exprs::from_iter(args.into_iter().copied()))),
                );
            }
        }
        points.into_iter().for_each(|point| self.mention(cx, point));
    }

    /// For arrays that an axiom reads at a variable, or whose index sort it may bound, an index at
    /// which any two differ if they do. Extensionality is then one more instance.
    pub fn differences(&self, cx: &mut Context) -> Vec<Expr> {
        let bodies: Vec<Expr> = self.axioms.iter().map(|axiom| axiom.body).collect();
        let reads = cx
            .subterms(&bodies)
            .into_iter()
            .filter(|&term| cx.op(term) == Op::Select && !cx.is_closed(term));
        let read = reads.map(|read| cx.args(read)[0]).filter(|&array| cx.is_closed(array));
        let is_unsized = |&term: &Expr| matches!(cx.sorts.class(cx.sort(term)), Class::Array(index, _) if cx.sorts[index].has_uninterpreted);
        let arrays: FxIndexSet<Expr> =
            read.chain(self.terms.iter().copied().filter(is_unsized)).collect();
        let mut facts = Vec::new();
        for (position, &a) in arrays.iter().enumerate().take(MOST_ARRAYS) {
            for &b in &arrays[..position] {
                if cx.sort(a) == cx.sort(b) {
                    let index = cx.constant("some", cx.sorts.parts_of(cx.sort(a))[0]);
                    let [in_a, in_b] = [a, b].map(|array| cx.build(Op::Select, &[array, index]));
                    let cases = [cx.equal(a, b), cx.differ(in_a, in_b)];
                    facts.push(cx.or(cases));
                }
            }
        }
        facts
    }

    fn readings(&self) -> impl Iterator<Item = (&Axiom, &Reading)> {
        self.axioms
            .iter()
            .flat_map(|axiom| axiom.readings.iter().map(move |reading| (axiom, reading)))
    }

    /// Each term of `function`, with its arguments' values as the base solver gave them.
    pub fn points(
        &self,
        base: &mut Base,
        model: &Model,
        function: FunctionId,
    ) -> Outcome<Vec<(ValueIds, Expr)>> {
        let mut tables = Evaluator::by_tables(base.cx, model, base.resources.budget);
        let mut points = Vec::new();
        for &term in self.terms_of(Op::Apply(function)) {
            let args = tables.cx.parts(term).1;
            if let Some(args) = tables.values(&args)?
                && model.get(Op::Apply(function), &args).is_some()
            {
                points.push((args, term));
            }
        }
        Ok(points)
    }

    /// With `skims`, a large table is only compared along its order. The gate compares all pairs.
    pub fn unmet_instances(&self, base: &mut Base, model: &Model, skims: bool) -> Outcome<Unmet> {
        let mut unmet = Unmet { is_complete: true, ..Unmet::default() };
        for (axiom, reading) in self.readings() {
            let mut points = self.points(base, model, reading.function)?;
            let evaluator = Evaluator::new(base.cx, model, base.resources.budget);
            let mut check = InstanceCheck { evaluator, axiom, reading };
            if reading.invocations.len() == 2 && points.len().pow(2) > EAGER_INSTANCES {
                if check.neighbours(&mut points, &mut unmet)? {
                    unmet.is_complete = false;
                    continue;
                } else if skims && points.len().pow(2) > SKIMMED {
                    unmet.is_skimmed = true;
                    continue;
                }
            }
            // Where a definition disagrees with the base solver, a term may not denote its point.
            let mut denoted = Vec::new();
            for (args, term) in points {
                let own = check.evaluator.cx.parts(term).1;
                if check.evaluator.values(&own)?.as_ref() == Some(&args) {
                    denoted.push((args, term));
                }
            }
            let distinct: FxIndexMap<ValueIds, Expr> = denoted.into_iter().rev().collect();
            unmet.is_complete &=
                distinct.len() == model.entries(Op::Apply(reading.function)).count();
            let points = distinct.into_iter().collect::<Vec<_>>();
            let width = reading.invocations.len();
            let start = unmet.instances.len();
            let is_wide = width > 2 && points.len().saturating_pow(width as u32) > QUICK_TUPLES;
            let most = if width <= 2 { MOST_PAIRS } else { MOST_TUPLES };
            let most = if is_wide && base.route.may_depart() { QUICK_TUPLES } else { most };
            for (number, tuple) in product(vec![&points[..]; width]).enumerate() {
                if number >= most || unmet.instances.len() >= start + MOST_BROKEN {
                    unmet.is_complete = false;
                    break;
                }
                unmet.instances.extend(check.unless_it_holds(&tuple)?);
            }
        }
        Ok(unmet)
    }
}

struct InstanceCheck<'a> {
    evaluator: Evaluator<'a>,
    axiom: &'a Axiom,
    reading: &'a Reading,
}

impl InstanceCheck<'_> {
    /// Along an order, what holds between neighbours mostly holds between all. If the model
    /// breaks one of those instances, this adds them all and returns true.
    fn neighbours(&mut self, points: &mut [(ValueIds, Expr)], unmet: &mut Unmet) -> Outcome<bool> {
        let values = &self.evaluator.cx.values;
        points.sort_by(|a, b| {
            a.0.iter()
                .map(|&arg| values.as_number(arg))
                .cmp(b.0.iter().map(|&arg| values.as_number(arg)))
        });
        let pairs =
            || points.windows(2).flat_map(|pair| [[&pair[0], &pair[1]], [&pair[1], &pair[0]]]);
        let before = unmet.instances.len();
        for pair in pairs() {
            unmet.instances.extend(self.unless_it_holds(&pair)?);
        }
        let is_broken = unmet.instances.len() > before;
        if is_broken {
            unmet.neighbours.extend(pairs().map(|pair| self.instance(&pair)));
        }
        Ok(is_broken)
    }

    /// The instance at `points`, unless evaluation shows that it holds.
    fn unless_it_holds(&mut self, points: &[&(ValueIds, Expr)]) -> Outcome<Option<Expr>> {
        let args = points.iter().map(|point| &point.0);
        let holds = self.axiom.holds_at(&mut self.evaluator, self.reading, args)?;
        Ok((!holds).then(|| self.instance(points)))
    }

    fn instance(&mut self, points: &[&(ValueIds, Expr)]) -> Expr {
        instance(self.evaluator.cx, self.axiom, self.reading, points.iter().map(|point| &point.1))
    }
}
