//! Evaluates SMT-LIB over finite sorts, by trying every value of each bound variable.

use std::cell::Cell;

use super::sexp::Sexp;
use super::signature::{Signature, Sorted};

pub struct Evaluator {
    values: Vec<(String, Vec<Sexp>)>,
    truths: [Sexp; 2],
    definitions: Vec<Sexp>,
    /// How many more values of bound variables may be tried.
    budget: Cell<usize>,
}

/// Names with their values. A later one hides an earlier one.
pub type Assignment = Vec<(Sexp, Sexp)>;

impl Evaluator {
    /// `definitions` has one `define-fun` a line.
    pub fn new(signature: &Signature, definitions: &str) -> Evaluator {
        let truths = ["false", "true"].map(Sexp::parse);
        let mut this = Evaluator {
            values: vec![("Bool".into(), truths.to_vec())],
            truths,
            budget: Cell::new(0),
            definitions: definitions.lines().map(Sexp::parse).collect(),
        };
        for sort in &signature.sorts {
            let mut values = Vec::new();
            for constructor in signature.constructors_of(sort) {
                let head = Sexp::parse(&constructor.name);
                let tuples = this.tuples(constructor.fields.iter().map(String::as_str));
                values.extend(tuples.into_iter().map(|tuple| Sexp::apply(&head, tuple)));
            }
            this.values.push((sort.clone(), values));
        }
        this
    }

    fn values(&self, sort: &str) -> &[Sexp] {
        &self.values.iter().find(|(name, _)| name == sort).unwrap().1
    }

    fn tuples<'a>(&self, sorts: impl Iterator<Item = &'a str>) -> Vec<Vec<Sexp>> {
        sorts.fold(vec![Vec::new()], |tuples, sort| {
            let longer = |value| tuples.iter().map(move |tuple| [&tuple[..], value].concat());
            self.values(sort).chunks(1).flat_map(longer).collect()
        })
    }

    pub fn assignments(&self, variables: &[Sorted]) -> Vec<Assignment> {
        let names: Vec<_> = variables.iter().map(|(name, _)| Sexp::parse(name)).collect();
        let tuples = self.tuples(variables.iter().map(|(_, sort)| sort.as_str()));
        tuples.into_iter().map(|tuple| names.iter().cloned().zip(tuple).collect()).collect()
    }

    /// The truth of `formula` under each assignment.
    pub fn table(&self, formula: &Sexp, assignments: &[Assignment]) -> Vec<bool> {
        self.table_within(usize::MAX, formula, assignments).unwrap()
    }

    /// As `table`, or nothing if that would take long.
    pub fn quick_table(&self, formula: &Sexp, assignments: &[Assignment]) -> Option<Vec<bool>> {
        self.table_within(50_000, formula, assignments)
    }

    fn table_within(
        &self,
        budget: usize,
        formula: &Sexp,
        rows: &[Assignment],
    ) -> Option<Vec<bool>> {
        self.budget.set(budget);
        let table = rows.iter().map(|row| self.holds(formula, &mut row.clone())).collect();
        (self.budget.get() > 0).then_some(table)
    }

    fn holds(&self, formula: &Sexp, scope: &mut Assignment) -> bool {
        self.value(formula, scope).head() == "true"
    }

    fn value(&self, term: &Sexp, scope: &mut Assignment) -> Sexp {
        let arguments = term.arguments();
        if arguments.is_empty() {
            let bound = scope.iter().rev().find(|(name, _)| name == term);
            return bound.map_or(term, |(_, value)| value).clone();
        }
        let truth = match term.head() {
            "not" => !self.holds(&arguments[0], scope),
            "and" => arguments.iter().all(|part| self.holds(part, scope)),
            "or" => arguments.iter().any(|part| self.holds(part, scope)),
            "xor" => self.holds(&arguments[0], scope) != self.holds(&arguments[1], scope),
            "=>" => {
                let (last, premises) = arguments.split_last().unwrap();
                !premises.iter().all(|part| self.holds(part, scope)) || self.holds(last, scope)
            }
            "exists" => self.reaches(true, arguments[0].items(), &arguments[1], scope),
            "forall" => !self.reaches(false, arguments[0].items(), &arguments[1], scope),
            "ite" => {
                let branch = if self.holds(&arguments[0], scope) { 1 } else { 2 };
                return self.value(&arguments[branch], scope);
            }
            "let" => {
                let pairs = arguments[0].items().iter().map(Sexp::items);
                let bound = pairs.map(|pair| (pair[0].clone(), self.value(&pair[1], scope)));
                return self.with(bound.collect(), &arguments[1], scope);
            }
            "match" => return self.matching(&arguments[0], arguments[1].items(), scope),
            _ => {
                let values = arguments.iter().map(|part| self.value(part, scope)).collect();
                return self.apply(&term.items()[0], values, scope);
            }
        };
        self.truths[usize::from(truth)].clone()
    }

    fn with(&self, bound: Assignment, body: &Sexp, scope: &mut Assignment) -> Sexp {
        let outer = scope.len();
        scope.extend(bound);
        let value = self.value(body, scope);
        scope.truncate(outer);
        value
    }

    /// Whether some values of `bound` give `body` the truth value `goal`.
    fn reaches(&self, goal: bool, bound: &[Sexp], body: &Sexp, scope: &mut Assignment) -> bool {
        let Some((first, rest)) = bound.split_first() else {
            return self.holds(body, scope) == goal;
        };
        self.values(first.items()[1].head()).iter().any(|value| {
            if self.budget.replace(self.budget.get().saturating_sub(1)) == 0 {
                return true;
            }
            scope.push((first.items()[0].clone(), value.clone()));
            let reached = self.reaches(goal, rest, body, scope);
            scope.pop();
            reached
        })
    }

    fn matching(&self, subject: &Sexp, cases: &[Sexp], scope: &mut Assignment) -> Sexp {
        let value = self.value(subject, scope);
        for case in cases {
            let (pattern, body) = (&case.items()[0], &case.items()[1]);
            if pattern.head() == value.head() {
                let names = pattern.arguments().iter().cloned();
                return self.with(names.zip(value.arguments().to_vec()).collect(), body, scope);
            } else if pattern.head().starts_with('y') {
                return self.with(vec![(pattern.clone(), value)], body, scope);
            }
        }
        // The subject is a selection from the wrong constructor, which a guard makes irrelevant.
        value
    }

    fn apply(&self, function: &Sexp, values: Vec<Sexp>, scope: &mut Assignment) -> Sexp {
        let truth = match function.head() {
            "=" => values.iter().all(|value| *value == values[0]),
            "distinct" => (0..values.len()).all(|at| !values[..at].contains(&values[at])),
            "_" => function.items()[2].head() == values[0].head(),
            name => {
                if let Some((constructor, field)) = name.split_once('_') {
                    // On another constructor, a guard makes the result irrelevant.
                    let fits = constructor == values[0].head();
                    let field = values[0].arguments().get(field.parse::<usize>().unwrap());
                    return field.filter(|_| fits).unwrap_or(function).clone();
                }
                let mut definitions = self.definitions.iter().map(Sexp::items);
                let Some(definition) = definitions.find(|items| items[1] == *function) else {
                    return Sexp::apply(function, values);
                };
                let names = definition[2].items().iter().map(|pair| pair.items()[0].clone());
                return self.with(names.zip(values).collect(), &definition[4], scope);
            }
        };
        self.truths[usize::from(truth)].clone()
    }
}
