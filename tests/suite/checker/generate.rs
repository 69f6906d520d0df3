//! Random formulas over so few variables and symbols that their atoms often interact.

use super::formula::{Formula, NIL, Term};

const FREE: [&str; 3] = ["x", "y", "z"];
/// `x` and `y` shadow free variables, and `n` is a variable only because it is bound.
const BINDABLE: [&str; 7] = ["u", "v", "w", "v1", "n", "x", "y"];
const CONSTANTS: [&str; 8] = ["a", "a", "a", "b", "b", NIL, "0", "\"a b\""];

/// A formula of at most `size` atoms, and at least one. Its free variables are among x, y and z.
///
/// `choose(n)` gives a number below `n`. The formula is finite whatever the choices are.
pub fn random_formula(choose: &mut dyn FnMut(usize) -> usize, size: usize) -> Formula {
    let scope = FREE[..[2, 3, 3, 1][choose(4)]].to_vec();
    Generator { choose, scope }.formula(size)
}

struct Generator<'a> {
    choose: &'a mut dyn FnMut(usize) -> usize,
    scope: Vec<&'static str>,
}

impl Generator<'_> {
    fn below(&mut self, n: usize) -> usize {
        (self.choose)(n)
    }

    fn formula(&mut self, size: usize) -> Formula {
        match self.below(if size > 1 { 10 } else { 30 }) {
            6 => Formula::Not(self.unquantified(size).into()),
            7..=9 => self.quantified(size),
            _ => self.unquantified(size),
        }
    }

    fn unquantified(&mut self, size: usize) -> Formula {
        if size <= 1 {
            return self.literal();
        }
        let share = 1 + self.below(size - 1);
        let (left, right) = (self.formula(share), self.formula(size - share));
        match self.below(10) {
            0..=3 => Formula::And(vec![left, right]),
            4..=6 => Formula::Or(vec![left, right]),
            7 | 8 => Formula::Implies(left.into(), right.into()),
            _ => Formula::Iff(left.into(), right.into()),
        }
    }

    /// Half the bodies get a guard. Without one, most quantified formulas are true or false.
    fn quantified(&mut self, size: usize) -> Formula {
        let anchor = self.variable();
        let outer = self.scope.len();
        let first = self.below(BINDABLE.len());
        for offset in 0..=self.below(4) / 3 {
            self.scope.push(BINDABLE[(first + offset) % BINDABLE.len()]);
        }
        let universal = self.below(2) == 1;
        let body = if size > 1 && self.below(2) == 1 {
            let guard = Formula::Eq(anchor, self.compound(0));
            let rest = self.formula(size - 1);
            if universal {
                Formula::Implies(guard.into(), rest.into())
            } else {
                Formula::And(vec![guard, rest])
            }
        } else if size > 1 && self.below(4) == 3 {
            self.quantified(size - 1)
        } else {
            self.unquantified(size)
        };
        let names = self.scope.drain(outer..).map(String::from).collect();
        let quantifier = if universal { Formula::Forall } else { Formula::Exists };
        quantifier(names, body.into())
    }

    fn literal(&mut self) -> Formula {
        let atom = match self.below(40) {
            0..=17 => Formula::Eq(self.variable(), self.compound(1)),
            18..=26 => Formula::Eq(self.variable(), self.term(0)),
            27 | 28 => Formula::Eq(self.term(2), self.variable()),
            29 | 30 => Formula::Eq(self.term(2), self.term(2)),
            31 | 32 => {
                let mut pair = || Term::App("g".into(), vec![self.term(1), self.term(1)]);
                Formula::Eq(pair(), pair())
            }
            33..=37 => Formula::Finite(self.variable()),
            38 => Formula::Finite(self.term(2)),
            _ => Formula::Bool(self.below(2) == 0),
        };
        if self.below(5) < 3 { atom } else { Formula::Not(atom.into()) }
    }

    /// A variable in scope, the innermost more often than the others.
    fn variable(&mut self) -> Term {
        let index = self.below(self.scope.len() + 1).min(self.scope.len() - 1);
        Term::Var(self.scope[index].into())
    }

    fn term(&mut self, depth: usize) -> Term {
        match self.below(if depth == 0 { 9 } else { 12 }) {
            0..=5 => self.variable(),
            6 | 7 => Term::constant(CONSTANTS[self.below(CONSTANTS.len())]),
            8 => Term::Wildcard,
            _ => self.compound(depth - 1),
        }
    }

    /// A term with arguments, each at most `depth` deep.
    fn compound(&mut self, depth: usize) -> Term {
        let first = self.term(depth);
        match self.below(16) {
            0..=8 => Term::App("f".into(), vec![first]),
            9..=12 => Term::App("g".into(), vec![first, self.term(depth)]),
            13 => Term::App("f".into(), vec![first, self.term(depth)]),
            14 => Term::list(vec![first], self.term(depth)),
            _ => Term::list(vec![first, self.term(depth)], Term::constant(NIL)),
        }
    }
}
