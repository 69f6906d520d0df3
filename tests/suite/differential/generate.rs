//! Random well-sorted formulas, as SMT-LIB text.

use super::sexp::{call, join};
use super::signature::{Constructor, Signature, Sorted, pick};
use crate::checker::Rng;

/// What a formula may use besides constructors, testers, equality and connectives.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub quantifiers: bool,
    /// Guarded selectors, `match`, `let` and `ite` terms.
    pub sugar: bool,
    pub unguarded_selectors: bool,
    pub finite: bool,
}

struct Function {
    name: String,
    parameters: Vec<String>,
    result: String,
}

pub struct Generator<'a> {
    pub rng: Rng,
    signature: &'a Signature,
    features: Features,
    /// Variables and guarded selections.
    scope: Vec<Sorted>,
    functions: Vec<Function>,
}

impl<'a> Generator<'a> {
    pub fn new(rng: Rng, signature: &'a Signature, features: Features) -> Generator<'a> {
        Generator { rng, signature, features, scope: Vec::new(), functions: Vec::new() }
    }

    /// Often the sort of something in scope, so that variables meet.
    fn sort(&mut self) -> String {
        if !self.scope.is_empty() && self.rng.below(3) > 0 {
            return self.recent(&self.scope.clone()).1;
        }
        self.recent(&self.signature.sorts)
    }

    fn recent<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.below(items.len()).max(self.rng.below(items.len()))].clone()
    }

    /// Brings `count` free variables into scope.
    pub fn variables(&mut self, count: usize) -> Vec<Sorted> {
        for index in 0..count {
            let sort = self.sort();
            self.scope.push((format!("x{index}"), sort));
        }
        self.scope.clone()
    }

    /// One variable of every sort, so that each has a term, and `extra` more.
    pub fn variable_of_each_sort(&mut self, extra: usize) -> Vec<Sorted> {
        let sorts = self.signature.sorts.iter().enumerate();
        self.scope.extend(sorts.map(|(index, sort)| (format!("z{index}"), sort.clone())));
        self.variables(extra)
    }

    pub fn declare_function(&mut self) -> String {
        let name = format!("f{}", self.functions.len());
        let parameters: Vec<_> = (0..1 + self.rng.below(2)).map(|_| self.sort()).collect();
        let result = if self.rng.below(4) == 0 { "Bool".into() } else { self.sort() };
        let text = format!("(declare-fun {name} ({}) {result})\n", parameters.join(" "));
        self.functions.push(Function { name, parameters, result });
        text
    }

    pub fn define_function(&mut self) -> String {
        let name = format!("f{}", self.functions.len());
        let parameters: Vec<_> = (0..1 + self.rng.below(2)).map(|_| self.sort()).collect();
        let result = if self.rng.below(2) == 0 { "Bool".into() } else { self.sort() };
        let (names, body) = self.bind(&parameters, |this| this.expression(&result, 2));
        let list = pairs(&names, &parameters);
        let text = format!("(define-fun {name} {list} {result} {body})\n");
        self.functions.push(Function { name, parameters, result });
        text
    }

    /// Runs `body` with new variables of these sorts, which sometimes shadow older ones.
    fn bind(
        &mut self,
        sorts: &[String],
        body: impl FnOnce(&mut Self) -> String,
    ) -> (Vec<String>, String) {
        let (outer, first) = (self.scope.clone(), self.rng.below(10));
        let names: Vec<_> = (0..sorts.len()).map(|at| format!("y{}", (first + at) % 10)).collect();
        self.scope.retain(|(term, _)| !names.iter().any(|name| term.contains(name)));
        self.scope.extend(names.iter().cloned().zip(sorts.iter().cloned()));
        let body = body(self);
        self.scope = outer;
        (names, body)
    }

    pub fn formula(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.literal();
        }
        let (operator, count) = match self.rng.below(16) {
            0..=5 if self.features.quantifiers => return self.quantified(depth),
            6..=8 if self.features.sugar => return self.sugar("Bool", depth),
            0 | 9 | 10 => ("and", 2 + self.rng.below(2)),
            1 | 11 | 12 => ("or", 2 + self.rng.below(2)),
            2 | 13 => *pick(&mut self.rng, &[("=>", 2), ("=>", 3), ("not", 1)]),
            3 | 14 => *pick(&mut self.rng, &[("=", 2), ("xor", 2), ("ite", 3)]),
            _ => return self.literal(),
        };
        call(operator, &(0..count).map(|_| self.formula(depth - 1)).collect::<Vec<_>>())
    }

    pub fn quantified(&mut self, depth: usize) -> String {
        let sorts: Vec<_> = (0..1 + self.rng.below(4) / 3).map(|_| self.sort()).collect();
        let (names, body) = self.bind(&sorts, |this| this.formula(depth - 1));
        let quantifier = pick(&mut self.rng, &["exists", "forall"]);
        format!("({quantifier} {} {body})", pairs(&names, &sorts))
    }

    pub fn literal(&mut self) -> String {
        let atom = self.atom();
        if self.rng.below(2) == 0 { atom } else { format!("(not {atom})") }
    }

    fn atom(&mut self) -> String {
        if self.scope.is_empty() {
            return pick(&mut self.rng, &["true", "false"]).to_string();
        }
        let (mut left, sort) = self.recent(&self.scope.clone());
        if self.rng.below(4) == 0 {
            left = self.term(&sort, 2);
        }
        let constructors = self.signature.constructors_of(&sort);
        match self.rng.below(12) {
            0 | 1 if !constructors.is_empty() => {
                format!("((_ is {}) {left})", pick(&mut self.rng, &constructors).name)
            }
            2..=4 if self.features.finite => format!("(finite {left})"),
            5 => {
                let operator = pick(&mut self.rng, &["distinct", "distinct", "="]);
                call(operator, &[left, self.term(&sort, 1), self.term(&sort, 1)])
            }
            6 | 7 => self.application("Bool", 2).unwrap_or_else(|| self.atom()),
            _ => {
                // A second try makes trivial equations rarer.
                let right = Some(self.term(&sort, 2)).filter(|right| *right != left);
                format!("(= {left} {})", right.unwrap_or_else(|| self.term(&sort, 2)))
            }
        }
    }

    pub fn disequality(&mut self) -> String {
        let sort = self.sort();
        let count = *pick(&mut self.rng, &[2, 2, 2, 2, 3]);
        let mut terms: Vec<_> = (0..count).map(|_| self.term(&sort, 1)).collect();
        terms.sort();
        terms.dedup();
        if terms.len() < 2 { "true".into() } else { call("distinct", &terms) }
    }

    pub fn any_term(&mut self) -> String {
        let sort = self.sort();
        self.term(&sort, 2)
    }

    fn expression(&mut self, sort: &str, depth: usize) -> String {
        if sort == "Bool" { self.formula(depth) } else { self.term(sort, depth) }
    }

    fn term(&mut self, sort: &str, depth: usize) -> String {
        let compound = match self.rng.below(10) {
            _ if depth == 0 => None,
            0..=2 => self.construction(sort, depth),
            3 | 4 => self.application(sort, depth),
            5 if self.features.sugar => Some(self.sugar(sort, depth)),
            6 | 7 if self.features.unguarded_selectors => self.selection(sort, depth),
            _ => None,
        };
        compound.unwrap_or_else(|| self.leaf(sort))
    }

    fn leaf(&mut self, sort: &str) -> String {
        let known: Vec<_> = self.scope.iter().filter(|(_, other)| other == sort).collect();
        let literals: &[&str] = match sort {
            "Bool" => &["true", "false"],
            "Int" => &["0", "1", "(- 1)"],
            "tree" => &["a", "b"],
            _ => &[],
        };
        if !literals.is_empty() && (known.is_empty() || self.rng.below(3) == 0) {
            return pick(&mut self.rng, literals).to_string();
        }
        if known.is_empty() {
            return self.construction(sort, 1).unwrap();
        }
        pick(&mut self.rng, &known).0.clone()
    }

    fn terms(&mut self, sorts: &[String], depth: usize) -> Vec<String> {
        sorts.iter().map(|sort| self.term(sort, depth)).collect()
    }

    fn construction(&mut self, sort: &str, depth: usize) -> Option<String> {
        let constructors = self.signature.constructors_of(sort);
        let constructor = constructors.get(self.rng.below(constructors.len().max(1)))?;
        Some(call(&constructor.name, &self.terms(&constructor.fields, depth - 1)))
    }

    fn application(&mut self, sort: &str, depth: usize) -> Option<String> {
        let fitting: Vec<_> = self.functions.iter().filter(|one| one.result == sort).collect();
        let function = fitting.get(self.rng.below(fitting.len().max(1)))?;
        let (name, parameters) = (function.name.clone(), function.parameters.clone());
        Some(call(&name, &self.terms(&parameters, depth - 1)))
    }

    fn selection(&mut self, sort: &str, depth: usize) -> Option<String> {
        let constructors = self.signature.constructors.iter();
        let fields = constructors.flat_map(|one| (0..one.fields.len()).map(move |at| (one, at)));
        let fields: Vec<_> = fields.filter(|(one, at)| one.fields[*at] == sort).collect();
        let (constructor, field) = fields.get(self.rng.below(fields.len().max(1)))?;
        Some(call(&constructor.selector(*field), &[self.term(&constructor.sort, depth - 1)]))
    }

    fn sugar(&mut self, sort: &str, depth: usize) -> String {
        let inner = self.sort();
        let constructors = self.signature.constructors_of(&inner);
        match self.rng.below(5) {
            0 => self.binding(sort, depth),
            1 if !constructors.is_empty() => self.matching(&constructors, sort, depth),
            2 | 3 if !constructors.is_empty() => {
                let constructor = *pick(&mut self.rng, &constructors);
                self.guard(constructor, sort, depth)
            }
            _ => {
                let parts = ["Bool", sort, sort].map(|sort| self.expression(sort, depth - 1));
                call("ite", &parts)
            }
        }
    }

    fn binding(&mut self, sort: &str, depth: usize) -> String {
        let sorts: Vec<_> = (0..1 + self.rng.below(2)).map(|_| self.sort()).collect();
        let values: Vec<_> = sorts.iter().map(|sort| self.expression(sort, depth / 2)).collect();
        let (names, body) = self.bind(&sorts, |this| this.expression(sort, depth - 1));
        format!("(let {} {body})", pairs(&names, &values))
    }

    fn matching(&mut self, constructors: &[&Constructor], sort: &str, depth: usize) -> String {
        let inner = &constructors[0].sort;
        let subject = self.term(inner, depth / 2);
        let listed = 1 + self.rng.below(constructors.len());
        let mut cases = Vec::new();
        for constructor in &constructors[..listed] {
            let (names, body) =
                self.bind(&constructor.fields, |this| this.expression(sort, depth - 1));
            cases.push(format!("({} {body})", call(&constructor.name, &names)));
        }
        if listed < constructors.len() {
            let (names, body) =
                self.bind(std::slice::from_ref(inner), |this| this.expression(sort, depth - 1));
            cases.push(format!("({} {body})", names[0]));
        }
        format!("(match {subject} ({}))", cases.join(" "))
    }

    /// An expression that selects from a term only where a tester holds of it.
    fn guard(&mut self, constructor: &Constructor, sort: &str, depth: usize) -> String {
        let (subject, outer) = (self.term(&constructor.sort, depth / 3), self.scope.len());
        for (field, sort) in constructor.fields.iter().enumerate() {
            self.scope.push((format!("({} {subject})", constructor.selector(field)), sort.clone()));
        }
        let body = self.expression(sort, depth - 1);
        self.scope.truncate(outer);
        let test = format!("((_ is {}) {subject})", constructor.name);
        match self.rng.below(4) {
            0 if sort == "Bool" => format!("(and {test} {body})"),
            1 if sort == "Bool" => format!("(=> {test} {body})"),
            2 if sort == "Bool" => format!("(or {body} (not {test}))"),
            _ => format!("(ite {test} {body} {})", self.expression(sort, depth - 1)),
        }
    }
}

fn pairs(names: &[String], others: &[String]) -> String {
    let pairs = names.iter().zip(others).map(|(name, other)| format!("({name} {other})"));
    format!("({})", join(pairs, " "))
}

pub fn declarations(constants: &[Sorted]) -> String {
    join(constants.iter().map(|(name, sort)| format!("(declare-const {name} {sort})\n")), "")
}
