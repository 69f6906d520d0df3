//! Splits one line of an answer into its positive part and its negated parts.

use std::collections::BTreeSet;

use super::formula::{Formula, Term};

/// `exists bound. atoms`, with the atoms sorted by kind.
#[derive(Clone, Default)]
pub struct Part<'a> {
    pub bound: Vec<&'a str>,
    /// Equations between two variables.
    pub aliases: Vec<(&'a str, &'a str)>,
    /// Equations between a variable and a term that starts with a symbol.
    pub definitions: Vec<(&'a str, &'a Term)>,
    /// The arguments of `finite`.
    pub finite: Vec<&'a str>,
}

/// A positive part, and the parts that are negated under its quantifier.
pub struct Disjunct<'a> {
    pub positive: Part<'a>,
    pub negated: Vec<Part<'a>>,
}

impl<'a> Disjunct<'a> {
    /// Fails if the formula does not have this shape.
    pub fn read(formula: &'a Formula) -> Result<Disjunct<'a>, String> {
        let (positive, negations) = Part::read(formula)?;
        let mut negated = Vec::new();
        for negation in negations {
            let (part, deeper) = Part::read(negation)?;
            if !deeper.is_empty() {
                return Err(format!("`{negation}` is a second level of negation"));
            }
            negated.push(part);
        }
        Ok(Disjunct { positive, negated })
    }
}

impl<'a> Part<'a> {
    /// The part, and the formulas that are negated beside its atoms.
    fn read(mut formula: &'a Formula) -> Result<(Part<'a>, Vec<&'a Formula>), String> {
        let (mut part, mut negations) = (Part::default(), Vec::new());
        while let Formula::Exists(names, body) = formula {
            part.bound.extend(names.iter().map(String::as_str));
            formula = body;
        }
        let conjuncts = match formula {
            Formula::And(conjuncts) => conjuncts.as_slice(),
            _ => std::slice::from_ref(formula),
        };
        for conjunct in conjuncts {
            match conjunct {
                Formula::Eq(Term::Var(left), Term::Var(right)) => part.aliases.push((left, right)),
                Formula::Eq(Term::Var(left), right @ Term::App(..)) => {
                    part.definitions.push((left, right));
                }
                Formula::Finite(Term::Var(name)) => part.finite.push(name),
                Formula::Not(body) => negations.push(&**body),
                _ => return Err(format!("`{conjunct}` is no atom of a solved form")),
            }
        }
        Ok((part, negations))
    }

    /// The conjunction of the atoms, without the quantifier.
    pub fn atoms(&self) -> Formula {
        let var = |name: &str| Term::Var(name.into());
        let aliases = self.aliases.iter().map(|(a, b)| Formula::Eq(var(a), var(b)));
        let definitions = self.definitions.iter().map(|&(v, t)| Formula::Eq(var(v), t.clone()));
        let finite = self.finite.iter().map(|name| Formula::Finite(var(name)));
        Formula::And(aliases.chain(definitions).chain(finite).collect())
    }

    pub fn formula(&self) -> Formula {
        let bound = self.bound.iter().map(|&name| name.into()).collect();
        Formula::Exists(bound, self.atoms().into())
    }

    /// The left sides of the definitions.
    pub fn defined(&self) -> impl Iterator<Item = &'a str> {
        self.definitions.iter().map(|&(name, _)| name)
    }

    /// Every occurrence of a variable, but for the left sides of the definitions.
    pub fn uses(&self) -> Vec<&'a str> {
        let aliases = self.aliases.iter().flat_map(|&(a, b)| [a, b]);
        let inside = self.definitions.iter().flat_map(|&(_, term)| term.variables());
        aliases.chain(inside).chain(self.finite.iter().copied()).collect()
    }

    /// `starts` and the variables that the equations lead to from there.
    pub fn reachable(&self, starts: impl IntoIterator<Item = &'a str>) -> BTreeSet<&'a str> {
        let mut pending = Vec::from_iter(starts);
        let mut reached = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if reached.insert(name) {
                let definitions = self.definitions.iter().filter(|&&(left, _)| left == name);
                pending.extend(definitions.flat_map(|&(_, term)| term.variables()));
                let aliases = self.aliases.iter().filter(|&&(a, b)| a == name || b == name);
                pending.extend(aliases.flat_map(|&(a, b)| [a, b]));
            }
        }
        reached
    }

    pub fn on_cycle(&self, name: &str) -> bool {
        let leads_back = |term: &'a Term| self.reachable(term.variables()).contains(name);
        self.definitions.iter().any(|&(left, term)| left == name && leads_back(term))
    }
}
