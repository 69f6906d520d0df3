//! Random terms and formulas, over the sorts and symbols that one problem has.

use std::collections::BTreeSet;

use crate::checker::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    Real,
    /// One value, and two.
    Unit,
    Two,
    /// Uninterpreted.
    U,
    /// Lists of integers, and of `U`.
    List,
    Row,
    Conat,
    /// Sets of integers, and arrays from `U`.
    Set,
    Table,
}

use Sort::*;

/// Any problem may have any feature, and each has a great deal of two.
#[derive(Clone, Copy, PartialEq)]
pub enum Feature {
    /// A recursive definition and the axioms mention each other.
    Recursion,
    Quantifiers,
    SmallSorts,
    Bounded,
    Tables,
    Sets,
    Cycles,
    Reals,
    Overloads,
}

impl Feature {
    pub const ALL: [Feature; 9] =
        [Recursion, Quantifiers, SmallSorts, Bounded, Tables, Sets, Cycles, Reals, Overloads];

    /// The sorts that it suggests for the functions' arguments, and for their results.
    pub fn sorts(self) -> [&'static [Sort]; 2] {
        match self {
            Recursion | Quantifiers | Overloads => [&[Int], &[Int]],
            SmallSorts => [&[Unit, Unit, Two, Bool], &[Int, Int, Two, Unit]],
            Bounded => [&[U, Row, Row], &[U, Bool]],
            Tables => [&[Table], &[Int, Bool]],
            Sets => [&[Int, Int, List, Set], &[List, List, Set]],
            Cycles => [&[Conat], &[Conat, Bool]],
            Reals => [&[Real], &[Real, Real, Int]],
        }
    }
}

use Feature::*;

pub type Scope<'s> = &'s [(&'static str, Sort)];

pub struct Terms {
    pub rng: Rng,
    pub features: [Feature; 2],
    /// The sorts that the problem is about.
    pub sorts: Vec<Sort>,
    /// The functions of one argument that terms may call.
    pub functions: Vec<(&'static str, Sort, Sort)>,
    /// The closed terms made so far.
    pub closed: BTreeSet<(Sort, String)>,
}

impl Terms {
    pub fn one_in(&mut self, n: usize) -> bool {
        self.rng.below(n) == 0
    }

    /// Mostly true if the problem has `feature`, and otherwise one time in `n`.
    pub fn often(&mut self, feature: Feature, n: usize) -> bool {
        if self.features.contains(&feature) { !self.one_in(4) } else { self.one_in(n) }
    }

    /// Codatatypes and arithmetic do not mix, so a problem has one or the other.
    pub fn has_numbers(&self) -> bool {
        !self.sorts.contains(&Conat)
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.below(items.len())].clone()
    }

    pub fn sort(&mut self) -> Sort {
        self.pick(&self.sorts.clone())
    }

    /// The values and constants of a sort.
    pub fn atoms(sort: Sort) -> &'static [&'static str] {
        match sort {
            Bool => &["true", "false", "p"],
            Int => &["0", "1", "i", "(- 1)", "2"],
            Real => &["0.0", "1.0", "e", "0.5"],
            Unit => &["unit"],
            Two => &["left", "right", "side"],
            U => &["u", "v"],
            List => &["nil", "l", "(cons 1 nil)"],
            Row => &["end", "(more u end)"],
            Conat => &["inf", "z", "c", "inf"],
            Set => &["none", "(store none 1 true)", "set"],
            Table => &["a", "b"],
        }
    }

    pub fn term(&mut self, sort: Sort, scope: Scope, depth: usize) -> String {
        let variables: Vec<&str> =
            scope.iter().filter(|own| own.1 == sort).map(|own| own.0).collect();
        if !variables.is_empty() && self.one_in(2) {
            return self.pick(&variables).into();
        }
        let scope = if self.one_in(3) { &[] } else { scope };
        let choice = self.rng.below(if depth == 0 { 1 } else { 3 });
        let term = match choice {
            _ if depth > 0 && self.often(Quantifiers, 12) && self.one_in(2) => {
                let [then, otherwise] = [(); 2].map(|()| self.term(sort, scope, 0));
                format!("(ite {} {then} {otherwise})", self.quantified(scope))
            }
            _ if depth > 0 && sort == Int && self.often(Overloads, 12) => {
                format!("({} {} 2)", self.pick(&["div", "mod"]), self.term(Int, scope, 0))
            }
            1 => self.call(sort, scope, depth - 1),
            2 => self.built(sort, scope, depth - 1),
            _ => self.pick(Self::atoms(sort)).into(),
        };
        if scope.is_empty() {
            self.closed.insert((sort, term.clone()));
        }
        term
    }

    /// A call of a function into `sort`, if there is one.
    pub fn call(&mut self, sort: Sort, scope: Scope, depth: usize) -> String {
        let mut calls: Vec<_> =
            self.functions.iter().copied().filter(|own| own.2 == sort).collect();
        if calls.iter().any(|own| own.0 == "r") && self.often(Recursion, 4) {
            calls.retain(|own| own.0 == "r");
        } else if calls.is_empty() {
            return self.term(sort, scope, 0);
        }
        let (name, parameter, _) = self.pick(&calls);
        format!("({name} {})", self.term(parameter, scope, depth))
    }

    /// A term with one of the sort's own operators on top.
    pub fn built(&mut self, sort: Sort, scope: Scope, depth: usize) -> String {
        let same = self.term(sort, scope, depth);
        match (sort, self.rng.below(3)) {
            (Bool, _) => self.literal(scope, depth),
            (Int, 1) if self.sorts.contains(&Table) => {
                format!("(select a {})", self.term(U, scope, 0))
            }
            (Int | Real, _) => format!("(+ {same} {})", self.term(sort, scope, 0)),
            (List, _) => format!("(cons {} {same})", self.term(Int, scope, 0)),
            (Row, _) => format!("(more {} {same})", self.term(U, scope, 0)),
            (Conat, _) => format!("(s {same})"),
            (Set, 0) => format!("(store {same} {} true)", self.term(Int, scope, 0)),
            (Set, _) => format!(
                "((_ map {}) {same} {})",
                self.pick(&["and", "or"]),
                self.term(Set, scope, 0)
            ),
            (Table, _) => format!("(store {same} {} 1)", self.term(U, scope, 0)),
            (Unit | Two | U, _) => same,
        }
    }

    /// A comparison of two terms.
    pub fn compare(&mut self, sort: Sort, left: &str, right: &str) -> String {
        match (sort, self.rng.below(4)) {
            (Int | Real, 0) => format!("(< {left} {right})"),
            (Int | Real, 1 | 2) => format!("(<= {left} {right})"),
            (Set, 0 | 1) => format!("(= ((_ map or) {left} {right}) {right})"),
            (Bool, 0 | 1) => self.implies(left, right),
            _ if self.one_in(2) => format!("(distinct {left} {right})"),
            _ => format!("(= {left} {right})"),
        }
    }

    pub fn literal(&mut self, scope: Scope, depth: usize) -> String {
        let sort = self.sort();
        let [left, right] = match self.often(Tables, 3) {
            true => [(); 2].map(|()| self.call(sort, scope, 0)),
            false => [(); 2].map(|()| self.term(sort, scope, depth)),
        };
        self.compare(sort, &left, &right)
    }

    /// A small quantified formula in which no function is called.
    pub fn quantified(&mut self, scope: Scope) -> String {
        let mut sorts = vec![if self.has_numbers() { Int } else { Conat }];
        sorts.extend(
            self.sorts.iter().filter(|sort| matches!(sort, U | Two)).flat_map(|&own| [own; 4]),
        );
        let sort = self.pick(&sorts);
        let (own, other) = (if sort == Int { "(* 2 w)" } else { "w" }, self.term(sort, scope, 0));
        let body = self.compare(sort, own, &other);
        format!("({} ((w {sort:?})) {body})", self.pick(&["exists", "exists", "forall"]))
    }

    /// An implication, in one of its spellings.
    pub fn implies(&mut self, a: &str, b: &str) -> String {
        match self.rng.below(8) {
            0 => format!("(or {b} (not {a}))"),
            1 => format!("(ite {a} {b} true)"),
            2 => format!("(= {a} (and {a} {b}))"),
            3 => format!("(xor (not {a}) (and {a} {b}))"),
            4 => format!("(distinct (not {b}) (or {a} {b}))"),
            _ => format!("(=> {a} {b})"),
        }
    }

    /// Two formulas under any connective.
    pub fn connect(&mut self, a: &str, b: &str) -> String {
        match self.rng.below(8) {
            0 => format!("({} {a} {b})", self.pick(&["=", "xor", "distinct"])),
            _ => self.implies(a, b),
        }
    }
}
