//! Terms and formulas, and how they are printed.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

/// The symbol of the empty list.
pub const NIL: &str = "[]";
/// The symbol of a list with a head and a tail.
pub const CONS: &str = "[|]";

/// A term as written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Var(String),
    /// `_`, bound by `exists` right around its atom.
    Wildcard,
    /// A symbol and its arguments. Quoted text keeps its quotes.
    App(String, Vec<Term>),
}

/// A first-order formula. `s != t` is the negation of an equation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Bool(bool),
    Eq(Term, Term),
    Finite(Term),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Exists(Vec<String>, Box<Formula>),
    Forall(Vec<String>, Box<Formula>),
}

impl Term {
    /// The list of `items` followed by `tail`.
    pub fn list(items: Vec<Term>, tail: Term) -> Term {
        let cons = |tail, head| Term::App(CONS.into(), vec![head, tail]);
        items.into_iter().rev().fold(tail, cons)
    }

    /// The term without arguments that has this symbol.
    pub fn constant(symbol: &str) -> Term {
        Term::App(symbol.into(), Vec::new())
    }

    /// Every occurrence of a subterm, this term first.
    pub fn subterms(&self) -> Vec<&Term> {
        let mut found = vec![self];
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            if let Term::App(_, arguments) = term {
                found.extend(arguments);
            }
            next += 1;
        }
        found
    }

    /// Every occurrence of a named variable.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.subterms().into_iter().filter_map(|term| match term {
            Term::Var(name) => Some(name.as_str()),
            _ => None,
        })
    }
}

impl Formula {
    /// The names of the variables that no quantifier binds.
    pub fn free_variables(&self) -> BTreeSet<&str> {
        match self {
            Formula::Bool(_) => BTreeSet::new(),
            Formula::Eq(left, right) => left.variables().chain(right.variables()).collect(),
            Formula::Finite(term) => term.variables().collect(),
            Formula::Not(body) => body.free_variables(),
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().flat_map(Formula::free_variables).collect()
            }
            Formula::Implies(left, right) | Formula::Iff(left, right) => {
                &left.free_variables() | &right.free_variables()
            }
            Formula::Exists(names, body) | Formula::Forall(names, body) => {
                let mut free = body.free_variables();
                free.retain(|free| !names.iter().any(|name| name == free));
                free
            }
        }
    }
}

fn join(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let texts: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    texts.join(separator)
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Term::Var(name) => f.write_str(name),
            Term::Wildcard => f.write_str("_"),
            Term::App(symbol, arguments) if arguments.is_empty() => f.write_str(symbol),
            Term::App(symbol, arguments) if symbol != CONS => {
                write!(f, "{symbol}({})", join(arguments, ", "))
            }
            Term::App(..) => {
                let (mut items, mut tail) = (Vec::new(), self);
                while let Term::App(symbol, arguments) = tail
                    && symbol == CONS
                {
                    items.push(&arguments[0]);
                    tail = &arguments[1];
                }
                if *tail == Term::constant(NIL) {
                    write!(f, "[{}]", join(items, ", "))
                } else {
                    write!(f, "[{} | {tail}]", join(items, ", "))
                }
            }
        }
    }
}

/// The formula as an operand of a binary connective.
fn operand(formula: &Formula) -> String {
    match formula {
        Formula::Bool(_) | Formula::Eq(..) | Formula::Finite(_) | Formula::Not(_) => {
            formula.to_string()
        }
        _ => format!("({formula})"),
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Formula::Bool(value) => write!(f, "{value}"),
            Formula::Eq(left, right) => write!(f, "{left} = {right}"),
            Formula::Finite(term) => write!(f, "finite({term})"),
            Formula::Not(body) => match &**body {
                Formula::Eq(left, right) => write!(f, "{left} != {right}"),
                Formula::Finite(_) => write!(f, "~{body}"),
                _ => write!(f, "~({body})"),
            },
            Formula::And(parts) if parts.is_empty() => f.write_str("true"),
            Formula::Or(parts) if parts.is_empty() => f.write_str("false"),
            Formula::And(parts) => f.write_str(&join(parts.iter().map(operand), " & ")),
            Formula::Or(parts) => f.write_str(&join(parts.iter().map(operand), " | ")),
            Formula::Implies(left, right) => write!(f, "{} -> {}", operand(left), operand(right)),
            Formula::Iff(left, right) => write!(f, "{} <-> {}", operand(left), operand(right)),
            Formula::Exists(names, body) | Formula::Forall(names, body) if names.is_empty() => {
                write!(f, "{body}")
            }
            Formula::Exists(names, body) => write!(f, "exists {}. {body}", names.join(" ")),
            Formula::Forall(names, body) => write!(f, "forall {}. {body}", names.join(", ")),
        }
    }
}
