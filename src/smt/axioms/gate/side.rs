//! Side conditions: small questions about a few points of a function.

use crate::limits::Outcome;
use crate::logic::FxIndexMap;
use crate::smt::axioms::axiom::{Axiom, open_applications};
use crate::smt::axioms::candidates::{candidates, wrappings};
use crate::smt::axioms::problem::{Origin, Problem};
use crate::smt::base::{Base, Question};
use crate::smt::model::{Model, Verdict, common_step, default_term, observe};
use crate::smt::term::{Class, Context, Expr, Exprs, FunctionId, Has, Op, Pointwise, Recursion};
use crate::smt::tuning::{DIRECT_TREES, OBSERVED_TREES, SET_SIZE};

/// Asks the base solver, with the lemmas of recursive functions and the instances of `lower`
/// axioms. What it shows holds for every size of the uninterpreted sorts.
pub(super) struct Side<'s, 'a> {
    pub base: &'s mut Base<'a>,
    pub recursion: &'s Recursion,
    pub lower: Vec<Axiom>,
}

/// Whether a constraint can always be met.
pub(super) enum Solvable {
    Always,
    /// With a case in which it seems not to be, if one was found.
    NotShown(Option<Box<Model>>),
}

/// The values that a recursive function of one tree is known to reach.
pub(super) enum Range {
    /// `least`, and every `step`th integer above it.
    Progression {
        least: Expr,
        step: Expr,
    },
    /// Exactly the finite sets.
    FiniteSets,
    Unknown,
}

impl Side<'_, '_> {
    pub fn solve(&mut self, formulas: &[Expr]) -> Outcome<Verdict> {
        let mut problem = Problem::default();
        problem.leaves_sizes_to_base = true;
        problem.axioms = self.lower.clone();
        problem.add(self.base, self.recursion, formulas, Origin::Derived)?;
        problem.instantiate_eagerly(self.base, self.recursion)?;
        self.base.solve(&problem.facts.into_iter().collect::<Vec<_>>(), Question::ASIDE)
    }

    pub fn is_impossible(&mut self, formulas: &[Expr]) -> Outcome<bool> {
        Ok(formulas.contains(&Expr::FALSE) || matches!(self.solve(formulas)?, Verdict::Unsat))
    }

    /// The call `α(unknown)`, if `formula` sees `unknown` only through that recursive function.
    pub fn abstraction(&self, formula: Expr, unknown: Expr) -> Option<(FunctionId, Expr)> {
        let cx = &*self.base.cx;
        let mut parents = cx.subterms_where(&[formula], |term| cx.mentions(term, unknown));
        parents.retain(|&term| cx.args(term).contains(&unknown));
        let (&[call], Op::Apply(function)) = (&parents[..], cx.op(*parents.first()?)) else {
            return None;
        };
        (cx.args(call).len() == 1 && self.recursion.terminates(function))
            .then_some((function, call))
    }

    /// The constraint on the value of `call`, which must be one that its function reaches; the
    /// variable for that value; and the constraint at each candidate.
    fn abstracted(
        &mut self,
        constraint: Expr,
        unknown: Expr,
        (function, call): (FunctionId, Expr),
        direct: &[Expr],
    ) -> Outcome<(Expr, Expr, Vec<Expr>)> {
        let range = self.range(function)?;
        let observed = observe(self.base.cx, self.base.resources.budget, function)?.into_iter();
        let observed: FxIndexMap<_, _> =
            observed.rev().map(|(args, value)| (value, args[0])).collect();
        let cx = &mut *self.base.cx;
        let (value, sort) = (cx.variable("value", cx.sort(call)), cx.sort(unknown));
        let direct = direct.iter().take(DIRECT_TREES);
        let mut reached = Vec::from_iter(direct.map(|&tree| cx.replace(call, [(unknown, tree)])));
        let count = if cx.sorts[sort].has_uninterpreted { 0 } else { OBSERVED_TREES };
        for tree in observed.into_values().rev().take(count) {
            let tree = cx.quote(tree, sort);
            reached.push(cx.replace(call, [(unknown, tree)]));
        }
        let constraint = cx.replace(constraint, [(call, value)]);
        let mut tried =
            Vec::from_iter(reached.iter().map(|&at| cx.replace(constraint, [(value, at)])));
        let is_one = |cx: &Context, step| cx.as_number(step) == Some(&1.into());
        let mut within = Expr::FALSE;
        if let Range::Progression { least, step } = range {
            let [remainder, expected] =
                [value, least].map(|term| cx.build(Op::Modulo, &[term, step]));
            let is_above = cx.build(Op::AtMost, &[least, value]);
            let is_on_step =
                if is_one(cx, step) { Expr::TRUE } else { cx.equal(remainder, expected) };
            within = cx.and([is_above, is_on_step]);
        }
        let mut terms = candidates(cx, constraint, value, &reached);
        if let Range::Progression { least, step } = range
            && !is_one(cx, step)
        {
            // Each candidate is rounded up to the next value that is reached.
            for term in terms.clone() {
                let negated = cx.scale(-1, term);
                let distance = cx.build(Op::Add, &[least, negated]);
                let gap = cx.build(Op::Modulo, &[distance, step]);
                terms.push(cx.build(Op::Add, &[term, gap]));
            }
        }
        for term in terms {
            let is_reached =
                matches!(range, Range::FiniteSets) && is_finite_set(cx, term, function);
            let condition = cx.and([if is_reached { Expr::TRUE } else { within }, constraint]);
            tried.push(cx.replace(condition, [(value, term)]));
        }
        Ok((cx.and([within, constraint]), value, tried))
    }

    /// Whether, wherever `given` holds, some value of the variable `unknown` meets `constraint`.
    pub fn solvable(
        &mut self,
        given: Expr,
        constraint: Expr,
        unknown: Expr,
        at_hand: &[Expr],
    ) -> Outcome<Solvable> {
        let direct = candidates(self.base.cx, constraint, unknown, at_hand);
        let (constraint, unknown, tried) = match self.abstraction(constraint, unknown) {
            Some(call) => self.abstracted(constraint, unknown, call, &direct)?,
            None => {
                let at = |term| self.base.cx.replace(constraint, [(unknown, term)]);
                (constraint, unknown, direct.into_iter().map(at).collect())
            }
        };
        let cx = &mut *self.base.cx;
        let (some, any) = (cx.or(tried), cx.exists(&[unknown], constraint));
        let [none_tried, none] = [some, any].map(|formula| cx.not(formula));
        let is_for_base = any != Expr::FALSE
            && !open_applications(cx, constraint).iter().any(|call| cx.mentions(call.1, unknown));
        // Candidates settle most cases without a quantifier.
        let has_quantifier = cx.has(some, Has::QUANTIFIER);
        let mut verdict = if has_quantifier && is_for_base {
            Verdict::Unknown(String::new())
        } else {
            self.solve(&[given, none_tried])?
        };
        if is_for_base && !matches!(verdict, Verdict::Unsat) {
            verdict = match self.solve(&[given, none])? {
                Verdict::Unknown(_) => verdict,
                decided => decided,
            };
        }
        Ok(match verdict {
            Verdict::Unsat => Solvable::Always,
            Verdict::Sat(model) => Solvable::NotShown(Some(model)),
            Verdict::Unknown(_) => Solvable::NotShown(None),
        })
    }

    /// Finds a small tree with the least value, and a constructor that takes one step from there.
    pub fn range(&mut self, function: FunctionId) -> Outcome<Range> {
        let observed = observe(self.base.cx, self.base.resources.budget, function)?;
        let (cx, known) = (&mut *self.base.cx, &self.recursion.known[&function]);
        let (sort, result) = (cx.functions[function].parameters[0], cx.functions[function].result);
        let tree = cx.constant("any", sort);
        let (before, mut steps) = (cx.build(Op::Apply(function), &[tree]), Vec::new());
        let numbers: Vec<_> =
            observed.iter().filter_map(|row| cx.values.as_number(row.1).cloned()).collect();
        let mut starts: Vec<(Expr, Expr)> = Vec::new();
        let range = match cx.sorts.class(result) {
            Class::Int if !numbers.is_empty() && !common_step(&numbers).is_zero() => {
                let least = cx.number(numbers.iter().min().cloned().unwrap_or_default(), result);
                let step = cx.number(common_step(&numbers), result);
                let after = cx.build(Op::Add, &[before, step]);
                steps.extend(wrappings(cx, tree, sort).into_iter().map(|larger| (larger, after)));
                Range::Progression { least, step }
            }
            Class::Array(index, _)
                if cx.sorts.is_set(result)
                    && is_finite_set(cx, known.definition.body, function) =>
            {
                let key = cx.constant("any", index);
                let after = cx.build(Op::Store, &[before, key, Expr::TRUE]);
                for larger in wrappings(cx, tree, sort) {
                    let (op, args) = cx.parts(larger);
                    let args: Exprs = args
                        .into_iter()
                        .map(|arg| if cx.sort(arg) == index { key } else { arg })
                        .collect();
                    steps.push((cx.build(op, &args), after));
                }
                Range::FiniteSets
            }
            _ => return Ok(Range::Unknown),
        };
        let least = if let Range::Progression { least, .. } = range {
            least
        } else {
            default_term(cx, result)
        };
        for (args, value) in observed {
            if cx.quote(value, result) == least && !cx.sorts[sort].has_uninterpreted {
                starts = vec![(cx.quote(args[0], sort), least)];
                break;
            }
        }
        // The samples were evaluated in one model only, so the start is proved like the step.
        for equations in [starts, steps] {
            let mut holds = false;
            for (argument, value) in equations {
                let call = self.base.cx.build(Op::Apply(function), &[argument]);
                let differs = self.base.cx.differ(call, value);
                holds = holds || self.is_impossible(&[differs])?;
            }
            if !holds {
                return Ok(Range::Unknown);
            }
        }
        Ok(range)
    }
}

/// Whether the set `term` is finite, given that the values of `function` are.
fn is_finite_set(cx: &Context, term: Expr, function: FunctionId) -> bool {
    let finite = |&part: &Expr| is_finite_set(cx, part, function);
    cx.size(term) < SET_SIZE
        && match (cx.op(term), cx.args(term)) {
            (Op::Apply(own), _) => own == function,
            (Op::ConstArray(_), &[element]) => element == Expr::FALSE,
            (Op::Store, [set, ..]) => finite(set),
            (Op::Ite, [_, branches @ ..]) | (Op::Map(Pointwise::Or), branches) => {
                branches.iter().all(finite)
            }
            (Op::Map(Pointwise::And), sets) => sets.iter().any(finite),
            _ => false,
        }
}
