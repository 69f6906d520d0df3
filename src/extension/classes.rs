//! The classes of local extensions, and their side conditions. A new class is one entry of
//! [`CLASSES`].
//!
//! All rest on one idea. Suppose that any finite table that satisfies the instances of a
//! function's axioms can take one more point. Then it grows, point by point, into a total function
//! that satisfies the axioms. Each class is a reason why a question about two points at most
//! settles that for any number. The questions go by what the axioms mean, not how they are spelt.

use rustc_hash::FxHashSet;

use super::axiom::{Axiom, Point};
use super::candidates::wrappings;
use super::side::{Range, Side, Solvable};
use crate::expr::context::{Context, Expr, Exprs, FunctionId, Has, Op, Pointwise};
use crate::expr::model::Model;
use crate::expr::sorts::Class;
use crate::limits::Limit;
use crate::logic::census::MANY;

type Condition = fn(&mut Extension, &mut Side) -> Result<bool, Limit>;

/// Each class: what it covers, the side condition, and how that is checked.
const CLASSES: [(&str, &str, Condition); 4] = [
    ("single invocation", "at every point, some value meets the axioms", |extension, _| {
        Ok(extension.pairs.is_empty())
    }),
    (
        "order",
        "each point leaves another an interval, and any two intervals meet",
        Extension::is_ordered,
    ),
    (
        "congruence",
        "the values that two points leave a third are nested, and never none",
        Extension::is_congruence,
    ),
    (
        "injectivity",
        "a point rules out one value, or gives its own, and infinitely many are allowed",
        Extension::is_injective,
    ),
];

/// The axioms of one function, with the model's values for the constants in them.
pub(super) struct Extension {
    function: FunctionId,
    /// The axioms with one invocation, and those with two.
    singles: Vec<Axiom>,
    pairs: Vec<Axiom>,
    /// Points whose values are known. They count as part of the constraint on every other point.
    anchors: Vec<Point>,
    /// A new point, whose value is a variable, and two old ones.
    new: Point,
    old: [Point; 2],
    /// Arguments at which a table could not be extended.
    pub obstacle: Option<(Exprs, Box<Model>)>,
    /// Whether the class takes an uninterpreted sort to be infinite.
    pub needs_infinite_sorts: bool,
}

impl Extension {
    /// `None` unless every axiom invokes `function` once or twice, on plain arguments.
    pub fn new(
        cx: &mut Context,
        function: FunctionId,
        axioms: Vec<Axiom>,
        anchors: Vec<Point>,
    ) -> Option<Extension> {
        let width =
            |axiom: &Axiom| axiom.reading(function).map(|reading| reading.invocations.len());
        axioms.iter().all(|axiom| matches!(width(axiom), Some(1 | 2))).then_some(())?;
        let (singles, pairs) = axioms.into_iter().partition(|axiom| width(axiom) == Some(1));
        let (parameters, result) =
            (cx.functions[function].parameters.clone(), cx.functions[function].result);
        let mut point = || Point {
            args: parameters.iter().map(|&sort| cx.constant("at", sort)).collect(),
            value: cx.constant("value", result),
        };
        let (old, args) = ([point(), point()], point().args);
        let new = Point { args, value: cx.variable("value", result) };
        Some(Extension {
            function,
            singles,
            pairs,
            anchors,
            new,
            old,
            obstacle: None,
            needs_infinite_sorts: false,
        })
    }

    /// The class that the axioms are shown to be in, and its side condition.
    pub fn classify(
        &mut self,
        side: &mut Side,
    ) -> Result<Option<(&'static str, &'static str)>, Limit> {
        let (is_new, allowed) = (self.is_new(side.base.cx), self.allowed(side.base.cx, &self.new));
        if self.extends(side, is_new, allowed)? {
            for (name, condition, check) in CLASSES {
                if check(self, side)? {
                    return Ok(Some((name, condition)));
                }
            }
        }
        Ok(None)
    }

    pub fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    fn instances(&self, cx: &mut Context, axioms: &[Axiom], points: &[&Point]) -> Expr {
        let instances: Exprs = axioms
            .iter()
            .filter_map(|axiom| Some(axiom.at(cx, axiom.reading(self.function)?, points)))
            .collect();
        cx.and(instances)
    }

    /// That the axioms hold between two points.
    pub fn compatible(&self, cx: &mut Context, a: &Point, b: &Point) -> Expr {
        let both =
            [self.instances(cx, &self.pairs, &[a, b]), self.instances(cx, &self.pairs, &[b, a])];
        cx.and(both)
    }

    /// That the axioms hold at a point, and between it and the anchors.
    pub fn allowed(&self, cx: &mut Context, point: &Point) -> Expr {
        let mut parts = vec![
            self.instances(cx, &self.singles, &[point]),
            self.instances(cx, &self.pairs, &[point, point]),
        ];
        parts.extend(self.anchors.iter().map(|anchor| self.compatible(cx, anchor, point)));
        cx.and(parts)
    }

    fn is_new(&self, cx: &mut Context) -> Expr {
        let same: Exprs = self
            .anchors
            .iter()
            .chain(&self.old)
            .map(|other| cx.all_equal(&other.args, &self.new.args))
            .collect();
        let any = cx
            .or(same[..if self.pairs.is_empty() { self.anchors.len() } else { same.len() }]
                .iter()
                .copied());
        cx.not(any)
    }

    /// That the two old points are a table that satisfies the axioms, and the new one is not in it.
    fn table(&self, cx: &mut Context) -> Expr {
        let [a, b] = &self.old;
        let (same_args, same_value) = (cx.all_equal(&a.args, &b.args), cx.equal(a.value, b.value));
        let parts = [
            self.allowed(cx, a),
            self.allowed(cx, b),
            self.compatible(cx, a, b),
            cx.implies(same_args, same_value),
            self.is_new(cx),
        ];
        cx.and(parts)
    }

    /// `constraint`, for `value` at the new point.
    fn at(&self, cx: &mut Context, constraint: Expr, value: Expr) -> Expr {
        cx.replace(constraint, [(self.new.value, value)])
    }

    /// What a point may be, alone and beside each old point.
    fn constraints(&self, cx: &mut Context) -> [Expr; 3] {
        [
            self.allowed(cx, &self.new),
            self.compatible(cx, &self.old[0], &self.new),
            self.compatible(cx, &self.old[1], &self.new),
        ]
    }

    /// Three new constants for values at the new point, and that all are allowed there.
    fn trial_values(&self, cx: &mut Context) -> ([Expr; 3], Expr) {
        let values = [(); 3].map(|()| cx.constant("value", cx.sort(self.new.value)));
        let allowed = self.allowed(cx, &self.new);
        let mut parts = values.map(|value| self.at(cx, allowed, value)).to_vec();
        parts.push(self.table(cx));
        (values, cx.and(parts))
    }

    fn extends(&mut self, side: &mut Side, given: Expr, constraint: Expr) -> Result<bool, Limit> {
        let values = self
            .old
            .iter()
            .filter(|_| !self.pairs.is_empty())
            .chain(&self.anchors)
            .map(|point| point.value);
        let at_hand: Vec<Expr> = values.chain(self.new.args.iter().copied()).collect();
        match side.solvable(given, constraint, self.new.value, &at_hand)? {
            Solvable::Always => return Ok(true),
            Solvable::NotShown(case) => {
                self.obstacle =
                    case.map(|model| (self.new.args.clone(), model)).or(self.obstacle.take())
            }
        }
        Ok(false)
    }

    /// Whether any two points leave room for a third.
    fn extends_two_points(&mut self, side: &mut Side) -> Result<bool, Limit> {
        let cx = &mut *side.base.cx;
        let (table, constraints) = (self.table(cx), self.constraints(cx));
        let all = cx.and(constraints);
        Ok(self.reaches_all_points(cx) && self.extends(side, table, all)?)
    }

    /// Point by point reaches countably many. For the rest, constraints must hold in the limit.
    fn reaches_all_points(&self, cx: &Context) -> bool {
        self.is_countable(cx)
            || self.pairs.iter().all(|axiom| is_closed_condition(cx, axiom, self.function))
    }

    fn is_countable(&self, cx: &Context) -> bool {
        cx.functions[self.function].parameters.iter().all(|&sort| {
            !cx.sorts[sort].has_real && !cx.sorts[sort].has_array && !cx.sorts[sort].has_codata
        })
    }

    /// The terms through which the axioms may see a value: itself, its size, one of its fields.
    fn keys(&self, cx: &mut Context) -> Vec<Expr> {
        let (value, constraint) = (self.new.value, self.compatible(cx, &self.old[0], &self.new));
        let others: Vec<Expr> = self.old[0]
            .args
            .iter()
            .chain(&self.new.args)
            .chain([&self.old[0].value])
            .copied()
            .collect();
        let mut keys = cx.subterms_where(&[constraint], |term| cx.mentions(term, value));
        keys.retain(|&key| {
            cx.free(key) == [value]
                && !cx.has(key, Has::QUANTIFIER)
                && !cx.subterms(&[key]).iter().any(|term| others.contains(term))
        });
        keys.truncate(3);
        keys
    }

    /// Monotonicity, bounds on the slope, and functional relations. Intervals that meet in pairs
    /// all meet (Helly), in a total order and in a lattice of sets.
    fn is_ordered(&mut self, side: &mut Side) -> Result<bool, Limit> {
        let ((values, given), [allowed, beside, _]) =
            (self.trial_values(side.base.cx), self.constraints(side.base.cx));
        for key in self.keys(side.base.cx) {
            let both = side.base.cx.and([allowed, beside]);
            let is_lattice = side.base.cx.is_set(side.base.cx.sort(key))
                && match side.abstraction(both, self.new.value) {
                    Some((function, call)) => {
                        call == key && matches!(side.range(function)?, Range::FiniteSets)
                    }
                    None => key == self.new.value,
                };
            let cx = &mut *side.base.cx;
            let [a, z, b] = values.map(|value| self.at(cx, key, value));
            let [at_a, at_z, at_b] = values.map(|value| self.at(cx, beside, value));
            let holds_between = if cx.is_formula(key) {
                let is_an_end = [cx.equal(z, a), cx.equal(z, b)];
                let is_between = cx.or(is_an_end);
                cx.implies(is_between, at_z)
            } else if cx.is_numeric(cx.sort(key)) {
                let is_between = [cx.build(Op::AtMost, &[a, z]), cx.build(Op::AtMost, &[z, b])];
                let is_between = cx.and(is_between);
                cx.implies(is_between, at_z)
            } else if is_lattice {
                let meets =
                    [[a, b], [a, z], [b, z]].map(|sets| cx.build(Op::Map(Pointwise::And), &sets));
                let two = cx.build(Op::Map(Pointwise::Or), &meets[..2]);
                let median = cx.build(Op::Map(Pointwise::Or), &[two, meets[2]]);
                cx.replace(both, [(key, median)])
            } else {
                continue;
            };
            let has_gap = cx.not(holds_between);
            if side.is_impossible(&[given, at_a, at_b, has_gap])? {
                return self.extends_two_points(side);
            }
        }
        Ok(false)
    }

    /// Sets that are nested or disjoint, and meet in pairs, all contain the smallest.
    fn is_congruence(&mut self, side: &mut Side) -> Result<bool, Limit> {
        let cx = &mut *side.base.cx;
        let (([both, first, second], given), [_, a, b]) =
            (self.trial_values(cx), self.constraints(cx));
        let overlap = [
            (a, both, true),
            (b, both, true),
            (a, first, true),
            (b, first, false),
            (a, second, false),
            (b, second, true),
        ];
        let overlap = overlap.map(|(constraint, value, holds)| {
            let formula = self.at(cx, constraint, value);
            cx.signed(formula, holds)
        });
        Ok(side.is_impossible(&[&overlap[..], &[given]].concat())?
            && self.extends_two_points(side)?)
    }

    /// Injectivity, with or without congruence and a contract.
    fn is_injective(&mut self, side: &mut Side) -> Result<bool, Limit> {
        let (([first, second, _], given), constraints) =
            (self.trial_values(side.base.cx), self.constraints(side.base.cx));
        for key in self.keys(side.base.cx) {
            let cx = &mut *side.base.cx;
            let (all, keys) =
                (cx.and(constraints), [first, second].map(|value| self.at(cx, key, value)));
            let holding = [
                self.at(cx, constraints[1], first),
                self.at(cx, constraints[1], second),
                cx.equal(keys[0], keys[1]),
                self.at(cx, all, self.old[0].value),
            ];
            let (any, has_room) = (cx.or(holding), self.is_countable(cx));
            let none = cx.not(any);
            if side.is_impossible(&[given, none])?
                && self.allows_infinitely_many(side, key, has_room)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `key` takes, at every point, more allowed values than there are points before it.
    fn allows_infinitely_many(
        &mut self,
        side: &mut Side,
        key: Expr,
        is_countable: bool,
    ) -> Result<bool, Limit> {
        let cx = &mut *side.base.cx;
        let (value, sort, allowed, is_new) =
            (self.new.value, cx.sort(key), self.allowed(cx, &self.new), self.is_new(cx));
        let any = cx.constant("value", cx.sort(value));
        let at_any = self.at(cx, allowed, any);
        let forbidden = cx.not(at_any);
        let all_real =
            cx.functions[self.function].parameters.iter().all(|&sort| cx.is_numeric(sort))
                && cx.class(sort) == Class::Real;
        if key == value
            && cx.signature.sort(sort).census.values == MANY
            && !cx.sorts[sort].has_array
            && (is_countable || all_real)
            && side.is_impossible(&[forbidden])?
        {
            // A record of many Booleans has `MANY` values too.
            let cx = &*side.base.cx;
            self.needs_infinite_sorts = cx.sorts[sort].has_uninterpreted;
            return Ok(is_infinite(cx, sort));
        }
        let cx = &mut *side.base.cx;
        if !is_countable {
            return Ok(false);
        } else if cx.is_numeric(sort) {
            let bound = cx.constant("bound", sort);
            for sides in [[bound, key], [key, bound]] {
                let beyond = side.base.cx.build(Op::Less, &sides);
                let constraint = side.base.cx.and([allowed, beyond]);
                if matches!(
                    side.solvable(is_new, constraint, value, &self.new.args)?,
                    Solvable::Always
                ) {
                    return Ok(true);
                }
            }
        } else if key == value && cx.signature.sort(sort).census.well_founded {
            for larger in wrappings(cx, any, sort) {
                let at_larger = self.at(side.base.cx, allowed, larger);
                let forbidden = side.base.cx.not(at_larger);
                if side.is_impossible(&[is_new, at_any, forbidden])? {
                    return Ok(true);
                }
            }
        } else if let (Class::Array(index, _), Some((function, _))) =
            (cx.class(sort), side.abstraction(key, value))
        {
            return Ok(side.base.cx.is_numeric(index)
                && matches!(side.range(function)?, Range::FiniteSets)
                && side.is_impossible(&[forbidden])?);
        }
        Ok(false)
    }
}

fn is_infinite(cx: &Context, sort: crate::logic::signature::SortId) -> bool {
    let census = &cx.signature.sort(sort).census;
    census.values == MANY
        && (census.recursive
            || crate::limits::deep(|| {
                cx.parts_of(sort).into_iter().any(|part| is_infinite(cx, part))
            }))
}

/// Whether the axiom compares the function's values only by `≤` and `=`, so that values which
/// satisfy it still do in the limit.
fn is_closed_condition(cx: &Context, axiom: &Axiom, function: FunctionId) -> bool {
    let result = cx.functions[function].result;
    let mut with_value = FxHashSet::default();
    for term in cx.subterms(&[axiom.body]) {
        let is_invocation = cx.op(term) == Op::Apply(function) && !cx.is_closed(term);
        with_value.extend(
            (is_invocation || cx.args(term).iter().any(|arg| with_value.contains(arg)))
                .then_some(term),
        );
    }
    let (mut pending, mut seen) = (vec![(axiom.body, true)], FxHashSet::default());
    while let Some((formula, positive)) = pending.pop() {
        match cx.op(formula) {
            _ if cx.signature.sort(result).census.values < MANY
                || !with_value.contains(&formula)
                || !seen.insert((formula, positive)) => {}
            Op::Not => pending.push((cx.args(formula)[0], !positive)),
            Op::And | Op::Or => {
                pending.extend(cx.args(formula).iter().map(|&part| (part, positive)))
            }
            Op::AtMost | Op::Equal if positive && !cx.has(formula, Has::NONLINEAR) => {}
            Op::Less if !positive && !cx.has(formula, Has::NONLINEAR) => {}
            _ => return false,
        }
    }
    true
}
