//! Random goals about the size, depth and contents of two trees, with their text and their truth.

use std::fmt::{self, Display, Formatter};

use super::trees::Tree;
use super::{between, numeral, pick};
use crate::checker::Rng;

enum Term {
    Constant(usize),
    Leaf,
    Node(Box<Term>, i64, Box<Term>),
}

enum Measure {
    Size(Term),
    Depth(Term),
    Zero,
}

enum Atom {
    Same(Term, Term),
    SameContents(Term, Term),
    Has(Term, i64),
    /// The first measure equals the second plus the number.
    Equal(Measure, Measure, i64),
    Less(Measure, Measure, i64),
}

/// Clauses about the trees `a` and `b`. Each atom comes with the truth value that it should have.
pub struct Goal(Vec<Vec<(Atom, bool)>>);

impl Term {
    fn random(rng: &mut Rng) -> Term {
        let child = |rng: &mut Rng| {
            Box::new(if rng.below(3) == 0 { Term::Leaf } else { Term::Constant(rng.below(2)) })
        };
        match rng.below(4) {
            0 => Term::Node(child(rng), between(rng, 0, 1), child(rng)),
            _ => Term::Constant(rng.below(2)),
        }
    }

    fn value(&self, trees: [&Tree; 2]) -> Tree {
        match self {
            Term::Constant(number) => trees[*number].clone(),
            Term::Leaf => Tree::Leaf,
            Term::Node(left, key, right) => Tree::node(left.value(trees), *key, right.value(trees)),
        }
    }
}

impl Measure {
    fn random(rng: &mut Rng) -> Measure {
        pick(rng, &[Measure::Size, Measure::Depth])(Term::random(rng))
    }

    fn value(&self, trees: [&Tree; 2]) -> i64 {
        match self {
            Measure::Size(term) => term.value(trees).size(),
            Measure::Depth(term) => term.value(trees).depth(),
            Measure::Zero => 0,
        }
    }
}

impl Atom {
    fn random(rng: &mut Rng) -> Atom {
        let compare = *pick(rng, &[Atom::Equal, Atom::Less]);
        match rng.below(8) {
            0 => Atom::Same(Term::Constant(0), Term::random(rng)),
            1 => Atom::SameContents(Term::random(rng), Term::random(rng)),
            2 | 3 => Atom::Has(Term::random(rng), between(rng, 0, 1)),
            4 | 5 => compare(Measure::random(rng), Measure::Zero, between(rng, 1, 5)),
            _ => compare(Measure::random(rng), Measure::random(rng), between(rng, -2, 2)),
        }
    }

    fn holds(&self, trees: [&Tree; 2]) -> bool {
        match self {
            Atom::Same(s, t) => s.value(trees) == t.value(trees),
            Atom::SameContents(s, t) => s.value(trees).contents() == t.value(trees).contents(),
            Atom::Has(term, key) => term.value(trees).contents().contains(key),
            Atom::Equal(m, n, offset) => m.value(trees) == n.value(trees) + offset,
            Atom::Less(m, n, offset) => m.value(trees) < n.value(trees) + offset,
        }
    }
}

impl Goal {
    pub fn random(rng: &mut Rng) -> Goal {
        let clause = |rng: &mut Rng| {
            (0..*pick(rng, &[1, 1, 1, 2])).map(|_| (Atom::random(rng), rng.below(3) > 0)).collect()
        };
        Goal((0..between(rng, 2, 5)).map(|_| clause(rng)).collect())
    }

    pub fn holds(&self, trees: [&Tree; 2]) -> bool {
        self.0.iter().all(|clause| clause.iter().any(|(atom, sign)| atom.holds(trees) == *sign))
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Term::Constant(number) => f.write_str(["a", "b"][*number]),
            Term::Leaf => f.write_str("leaf"),
            Term::Node(left, key, right) => write!(f, "(node {left} {key} {right})"),
        }
    }
}

impl Display for Measure {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Measure::Size(term) => write!(f, "(size {term})"),
            Measure::Depth(term) => write!(f, "(depth {term})"),
            Measure::Zero => f.write_str("0"),
        }
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Atom::Same(s, t) => write!(f, "(= {s} {t})"),
            Atom::SameContents(s, t) => write!(f, "(= (contents {s}) (contents {t}))"),
            Atom::Has(term, key) => write!(f, "(select (contents {term}) {key})"),
            Atom::Equal(m, n, offset) => write!(f, "(= {m} (+ {n} {}))", numeral(*offset)),
            Atom::Less(m, n, offset) => write!(f, "(< {m} (+ {n} {}))", numeral(*offset)),
        }
    }
}

impl Display for Goal {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for clause in &self.0 {
            f.write_str("(assert (or false")?;
            for (atom, sign) in clause {
                if *sign { write!(f, " {atom}") } else { write!(f, " (not {atom})") }?;
            }
            f.write_str("))\n")?;
        }
        Ok(())
    }
}
