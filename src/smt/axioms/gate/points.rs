//! The points that side conditions speak of: any two that are in a table, and one more.

use super::side::{Side, Solvable};
use crate::limits::Outcome;
use crate::smt::axioms::axiom::Point;
use crate::smt::axioms::constraints::Constraints;
use crate::smt::term::{Context, Expr, Exprs, Has, Op, ValueIds};
use crate::smt::tuning::MOST_KEYS;

pub(super) struct Points<'s, 'a> {
    pub side: Side<'s, 'a>,
    pub constraints: Constraints,
    /// Its value is a variable. Everything else about the three points is a constant.
    pub new: Point,
    pub old: [Point; 2],
    /// Whether the model's uninterpreted sorts are infinite.
    pub is_infinite: bool,
    /// Arguments at which a table could not be extended.
    pub obstacle: Option<ValueIds>,
}

impl<'s, 'a> Points<'s, 'a> {
    pub fn new(side: Side<'s, 'a>, constraints: Constraints, is_infinite: bool) -> Self {
        let cx = &mut *side.base.cx;
        let (parameters, result) = cx.sorts_of(Op::Apply(constraints.function));
        let mut point = || Point {
            args: parameters.iter().map(|&sort| cx.constant("at", sort)).collect(),
            value: cx.constant("value", result),
        };
        let (old, args) = ([point(), point()], point().args);
        let new = Point { args, value: cx.variable("value", result) };
        Points { side, constraints, new, old, is_infinite, obstacle: None }
    }

    pub fn cx(&mut self) -> &mut Context {
        self.side.base.cx
    }

    /// That the new point is no anchor, and with `beside_old` neither old point.
    pub fn is_new(&mut self, beside_old: bool) -> Expr {
        let cx = &mut *self.side.base.cx;
        let others =
            self.constraints.anchors.iter().chain(if beside_old { &self.old[..] } else { &[] });
        let same: Exprs = others.map(|other| cx.all_equal(&other.args, &self.new.args)).collect();
        let any = cx.or(same);
        cx.not(any)
    }

    /// That the two old points, which may be one, are a good table that lacks the new one.
    pub fn table(&mut self) -> Expr {
        let (cx, [a, b]) = (&mut *self.side.base.cx, &self.old);
        let (same_args, same_value) = (cx.all_equal(&a.args, &b.args), cx.equal(a.value, b.value));
        let parts = [
            self.constraints.allowed(cx, a),
            self.constraints.allowed(cx, b),
            self.constraints.compatible(cx, a, b),
            cx.implies(same_args, same_value),
            self.is_new(true),
        ];
        self.cx().and(parts)
    }

    /// `constraint`, for `value` at the new point.
    pub fn at(&mut self, constraint: Expr, value: Expr) -> Expr {
        self.side.base.cx.replace(constraint, [(self.new.value, value)])
    }

    /// What the new point may be by itself.
    pub fn allowed(&mut self) -> Expr {
        self.constraints.allowed(self.side.base.cx, &self.new)
    }

    /// What the new point may be beside each old one.
    pub fn beside(&mut self) -> [Expr; 2] {
        let cx = &mut *self.side.base.cx;
        self.old.each_ref().map(|old| self.constraints.compatible(cx, old, &self.new))
    }

    /// A new constant for a value of the function.
    pub fn any_value(&mut self) -> Expr {
        let cx = &mut *self.side.base.cx;
        cx.constant("value", cx.sort(self.new.value))
    }

    /// Three values at the new point, and that all are allowed there beside a good table.
    pub fn trial_values(&mut self) -> ([Expr; 3], Expr) {
        let (values, allowed) = ([(); 3].map(|()| self.any_value()), self.allowed());
        let mut parts = values.map(|value| self.at(allowed, value)).to_vec();
        parts.push(self.table());
        (values, self.cx().and(parts))
    }

    /// Whether no three allowed values are, or are not, compatible with each old point like this.
    pub fn never_has_values(&mut self, compatible: [[bool; 2]; 3]) -> Outcome<bool> {
        let ((values, given), beside, mut facts) = (self.trial_values(), self.beside(), Vec::new());
        for (value, signs) in values.into_iter().zip(compatible) {
            for (constraint, holds) in beside.into_iter().zip(signs) {
                let formula = self.at(constraint, value);
                facts.push(self.cx().signed(formula, holds));
            }
        }
        facts.push(given);
        self.side.is_impossible(&facts)
    }

    /// Terms in the new value that mention no point: itself, its size, one of its fields.
    pub fn keys(&mut self) -> Vec<Expr> {
        let (value, constraint) = (self.new.value, self.beside()[0]);
        let (cx, old) = (&*self.side.base.cx, &self.old[0]);
        let is_of_point = |term: &Expr| {
            *term == old.value || old.args.contains(term) || self.new.args.contains(term)
        };
        let mut keys = cx.subterms_where(&[constraint], |term| cx.mentions(term, value));
        keys.retain(|&key| {
            cx.free(key) == [value]
                && !cx.has(key, Has::QUANTIFIER)
                && !cx.subterms(&[key]).iter().any(is_of_point)
        });
        keys.truncate(MOST_KEYS);
        keys
    }

    /// The terms from which values for the new point are made.
    pub fn at_hand(&self) -> Vec<Expr> {
        let old = if self.constraints.has_pairs() { &self.old[..] } else { &[] };
        let values = old.iter().chain(&self.constraints.anchors).map(|point| point.value);
        values.chain(self.new.args.iter().copied()).collect()
    }

    /// Whether some value of the new point meets `constraint` wherever `given` holds.
    pub fn has_value(&mut self, given: Expr, constraint: Expr) -> Outcome<bool> {
        match self.side.solvable(given, constraint, self.new.value, &self.at_hand())? {
            Solvable::Always => return Ok(true),
            Solvable::NotShown(None) => {}
            Solvable::NotShown(Some(case)) => {
                self.obstacle = self.side.base.evaluator(&case).values(&self.new.args)?
            }
        }
        Ok(false)
    }
}
