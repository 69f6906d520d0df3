//! Random axioms and recursive definitions: the shapes of the classes, with any terms in them.

use super::terms::Feature::*;
use super::terms::Sort::{self, *};
use super::terms::Terms;

pub struct Axiom {
    pub variables: Vec<(&'static str, Sort)>,
    pub body: String,
}

impl Axiom {
    pub fn formula(&self) -> String {
        let binders = self.variables.iter().map(|(name, sort)| format!("({name} {sort:?})"));
        format!("(forall ({}) {})", binders.collect::<String>(), self.body)
    }

    pub fn instance(&self, terms: &[&str]) -> String {
        let bindings =
            self.variables.iter().zip(terms).map(|(own, term)| format!("({} {term})", own.0));
        format!("(let ({}) {})", bindings.collect::<String>(), self.body)
    }
}

impl Terms {
    /// A way to see a value, with `@` for the value, and the sort of what is seen.
    fn key(&mut self, sort: Sort) -> (String, Sort) {
        let (key, seen) = match (sort, self.rng.below(4)) {
            (List, 0) => ("(len @)", Int),
            (List, 1..) => ("(contents @)", Set),
            (Int, 0) => ("(mod @ 2)", Int),
            (Real, 0) => ("(to_int @)", Int),
            _ => ("@", sort),
        };
        match (seen, self.rng.below(2)) {
            (Set, 0) => (format!("((_ map and) {key} {})", self.term(Set, &[], 0)), Set),
            _ => (key.into(), seen),
        }
    }

    /// An axiom on one point of a function.
    fn contract(&mut self, (name, parameter, result): (&str, Sort, Sort)) -> Axiom {
        let variables = vec![("x", parameter)];
        let is_built = if name == "r" { self.one_in(2) } else { self.one_in(8) };
        let argument = if is_built { self.built(parameter, &variables, 0) } else { "x".into() };
        let own = format!("({name} {argument})");
        let other = if self.one_in(2) {
            self.call(result, &[], 1)
        } else {
            self.term(result, &variables, 2)
        };
        let mut body = if result == Bool && !self.one_in(4) {
            own
        } else {
            self.compare(result, &own, &other)
        };
        if self.often(Cycles, 4) {
            let (left, right) =
                (self.built(parameter, &variables, 0), self.term(parameter, &[], 0));
            let side = self.compare(parameter, &left, &right);
            body = match self.one_in(2) {
                true => self.connect(&side, &body),
                false => format!("(and {body} {})", self.connect(&body, &side)),
            };
        }
        Axiom { variables, body }
    }

    /// An axiom on two points.
    fn law(&mut self, (name, parameter, result): (&str, Sort, Sort)) -> Axiom {
        let mut variables = vec![("x", parameter), ("y", parameter)];
        let ((from, before), (to, after)) = (self.key(parameter), self.key(result));
        let args = ["x", "y"].map(|own| from.replace('@', own));
        let mut values = ["x", "y"].map(|own| to.replace('@', &format!("({name} {own})")));
        if after == Int && self.often(SmallSorts, 8) {
            variables.push(("n", Int));
            values[0] = format!("(+ {} n)", values[0]);
        }
        let body = match self.often(Sets, 4) {
            true => {
                let same = [values, args].map(|[left, right]| format!("(= {left} {right})"));
                self.connect(&same[0], &same[1])
            }
            false => {
                let premise = self.compare(before, &args[0], &args[1]);
                let conclusion = self.compare(after, &values[0], &values[1]);
                self.connect(&premise, &conclusion)
            }
        };
        Axiom { variables, body }
    }

    /// An axiom about one of the functions.
    pub fn axiom(&mut self) -> Axiom {
        let function = self.pick(&self.functions.clone());
        let is_law = self.often(Sets, 8) || self.often(SmallSorts, 8) || self.often(Reals, 8);
        if is_law { self.law(function) } else { self.contract(function) }
    }

    /// An axiom that may bound the uninterpreted sort, or make two arrays over it the same.
    pub fn bound(&mut self) -> Axiom {
        let body = match self.rng.below(3) {
            _ if self.sorts.contains(&Table) && !self.one_in(4) => {
                format!("({} (select a x) (select b x))", self.pick(&["=", "=", "<="]))
            }
            0 => "(or (= x u) (= x v))".into(),
            _ => "(= x u)".into(),
        };
        Axiom { variables: vec![("x", U)], body }
    }

    /// Defines `r` by recursion, from any terms.
    pub fn recursion(&mut self) -> String {
        let mut sorts = vec![if self.has_numbers() { Int } else { Row }];
        sorts.extend(
            self.sorts.iter().filter(|sort| matches!(sort, List | Row)).flat_map(|&own| [own; 3]),
        );
        let (parameter, result) =
            (self.pick(&sorts), if self.often(Bounded, 6) { Bool } else { self.functions[0].2 });
        let head = [("h", if parameter == Row { U } else { Int })];
        let (mut start, mut step) = match self.often(Recursion, 3) {
            true => (self.call(result, &[], 0), self.call(result, &head, 0)),
            false => (self.term(result, &[], 1), self.term(result, &head, 1)),
        };
        if result == Bool && !self.one_in(4) {
            (start, step) = ("true".into(), self.quantified(&head));
        }
        let step = match (result, self.rng.below(3)) {
            (Int | Real, 0) => format!("(+ {step} (r t))"),
            (Bool, 0) => format!("(and {step} (r t))"),
            (_, 1) => "(r t)".into(),
            _ => step,
        };
        let body = match parameter {
            Int => format!("(ite (<= h 0) {start} (let ((t (- h 1))) {step}))"),
            List => format!("(match k ((nil {start}) ((cons h t) {step})))"),
            _ => format!("(match k ((end {start}) ((more h t) {step})))"),
        };
        self.functions.push(("r", parameter, result));
        let name = if parameter == Int { "h" } else { "k" };
        format!("(define-fun-rec r (({name} {parameter:?})) {result:?} {body})\n")
    }
}
