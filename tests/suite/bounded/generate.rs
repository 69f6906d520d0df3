//! Seeded programs over small sorts, and their meaning by trying all values.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use crate::checker::Rng;

/// Each sort's constructors, with the sorts of their fields.
const SORTS: [&[(&str, &[usize])]; 6] = [
    &[("lo", &[]), ("hi", &[])],
    &[("red", &[]), ("green", &[]), ("blue", &[])],
    &[("unit", &[])],
    &[("none", &[]), ("some", &[1])],
    &[("pair", &[0, 2, 1])],
    &[("left", &[3]), ("middle", &[]), ("right", &[0, 2])],
];

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Tree {
    /// By its position in the scope.
    Variable(usize),
    App(&'static str, Vec<Tree>),
}

pub fn values(sort: usize) -> Vec<Tree> {
    let built = |&(name, fields): &(_, &[usize])| {
        tuples(fields).into_iter().map(move |args| Tree::App(name, args))
    };
    SORTS[sort].iter().flat_map(built).collect()
}

pub fn tuples(sorts: &[usize]) -> Vec<Vec<Tree>> {
    sorts.iter().fold(vec![Vec::new()], |tuples, &sort| {
        let longer = |own: Vec<Tree>| {
            values(sort).into_iter().map(move |last| [own.clone(), vec![last]].concat())
        };
        tuples.into_iter().flat_map(longer).collect()
    })
}

impl Tree {
    fn value(&self, scope: &[Tree]) -> Tree {
        match self {
            Tree::Variable(position) => scope[*position].clone(),
            Tree::App(name, args) => {
                Tree::App(name, args.iter().map(|arg| arg.value(scope)).collect())
            }
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Tree::Variable(position) => write!(out, "X{position}"),
            Tree::App(name, args) if args.is_empty() => write!(out, "{name}"),
            Tree::App(name, args) => write!(out, "{name}({})", joined(args, ", ")),
        }
    }
}

fn joined(items: impl IntoIterator<Item = impl fmt::Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

#[derive(Clone, Copy)]
pub enum Index {
    Fixed(usize),
    Lowered(usize),
    Limit,
}

pub enum Claim {
    Equal(Tree, Tree),
    Not(Box<Claim>),
    /// All, or else any.
    Joined(bool, Vec<Claim>),
    /// With the position of the variable, and its sort.
    Exists(usize, usize, Box<Claim>),
    Call(usize, Index, Vec<Tree>),
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Claim::Equal(left, right) => write!(out, "{left} = {right}"),
            Claim::Not(inner) => write!(out, "~({inner})"),
            Claim::Joined(all, parts) => {
                write!(out, "({})", joined(parts, if *all { " & " } else { " | " }))
            }
            Claim::Exists(position, sort, inner) => {
                write!(out, "(exists X{position}: s{sort}. {inner})")
            }
            Claim::Call(family, index, args) => {
                let index = match index {
                    Index::Fixed(index) => index.to_string(),
                    Index::Lowered(by) => format!("k-{by}"),
                    Index::Limit => "*".into(),
                };
                write!(out, "p{family}[{index}]({})", joined(args, ", "))
            }
        }
    }
}

/// Two families that may call each other, each with clauses for 0, 1 and `k`.
pub struct Families {
    pub sorts: [Vec<usize>; 2],
    clauses: Rc<[[Claim; 3]]>,
    known: HashMap<(usize, usize, Vec<Tree>), bool>,
}

struct Maker<'a> {
    rng: &'a mut Rng,
    sorts: &'a [Vec<usize>; 2],
    indices: &'a [Index],
    scope: Vec<usize>,
}

impl Maker<'_> {
    fn tree(&mut self, sort: usize) -> Tree {
        let fitting: Vec<usize> =
            (0..self.scope.len()).filter(|&at| self.scope[at] == sort).collect();
        if !fitting.is_empty() && self.rng.below(4) > 0 {
            return Tree::Variable(fitting[self.rng.below(fitting.len())]);
        }
        let (name, fields) = SORTS[sort][self.rng.below(SORTS[sort].len())];
        Tree::App(name, fields.iter().map(|&field| self.tree(field)).collect())
    }

    fn claim(&mut self, depth: usize) -> Claim {
        match self.rng.below(if depth == 0 { 3 } else { 12 }) {
            2 if !self.indices.is_empty() => {
                let (family, index) =
                    (self.rng.below(2), self.indices[self.rng.below(self.indices.len())]);
                Claim::Call(
                    family,
                    index,
                    self.sorts[family].iter().map(|&sort| self.tree(sort)).collect(),
                )
            }
            0..3 => {
                // The latest variables are the likeliest.
                let count = self.scope.len();
                let position = self.rng.below(count).max(self.rng.below(count));
                Claim::Equal(Tree::Variable(position), self.tree(self.scope[position]))
            }
            3 | 4 => Claim::Not(Box::new(self.claim(depth - 1))),
            choice @ 5..10 => Claim::Joined(
                choice < 8,
                (0..2 + choice % 2).map(|_| self.claim(depth - 1)).collect(),
            ),
            _ => {
                let sort = self.rng.below(SORTS.len());
                self.scope.push(sort);
                let inner = Box::new(self.claim(depth - 1));
                self.scope.pop();
                Claim::Exists(self.scope.len(), sort, inner)
            }
        }
    }
}

pub fn random_sorts(rng: &mut Rng, most: usize) -> Vec<usize> {
    (0..=rng.below(most)).map(|_| rng.below(SORTS.len())).collect()
}

impl Families {
    pub fn random(rng: &mut Rng) -> Self {
        let sorts = [random_sorts(rng, 2), random_sorts(rng, 2)];
        let lowered = [Index::Lowered(1), Index::Lowered(1), Index::Lowered(2)];
        let mut clauses = |scope: &Vec<usize>| {
            [(2, &[][..]), (1, &[]), (3, &lowered)].map(|(depth, indices)| {
                Maker { rng, sorts: &sorts, indices, scope: scope.clone() }.claim(depth)
            })
        };
        let clauses = sorts.iter().map(&mut clauses).collect();
        Families { sorts, clauses, known: HashMap::new() }
    }

    /// A query with variables of these sorts, each of which it mentions, in order.
    pub fn query(&self, rng: &mut Rng, scope: &[usize], indices: &[Index]) -> Claim {
        let mention = |position| Claim::Equal(Tree::Variable(position), Tree::Variable(position));
        let claim = Maker { rng, sorts: &self.sorts, indices, scope: scope.to_vec() }.claim(4);
        Claim::Joined(true, (0..scope.len()).map(mention).chain([claim]).collect())
    }

    /// The sorts, the families, and free variables with the sorts of `scope`.
    pub fn preamble(&self, scope: &[usize]) -> String {
        let typed = |sorts: &[usize]| {
            joined((0..).zip(sorts).map(|(at, sort)| format!("X{at}: s{sort}")), ", ")
        };
        let constructor = |(name, fields): &(&str, &[usize])| match fields {
            [] => name.to_string(),
            _ => {
                format!("{name}({})", joined(fields.iter().map(|field| format!("s{field}")), ", "))
            }
        };
        let sort = |(at, own): (_, &[_])| {
            format!("data s{at} = {};", joined(own.iter().map(constructor), " | "))
        };
        let mut text = joined((0..).zip(SORTS).map(sort), "\n");
        for (family, clauses) in self.clauses.iter().enumerate() {
            for (index, claim) in ["0", "1", "k"].iter().zip(clauses) {
                text += &format!(
                    "\ndef p{family}[{index}]({}) := {claim};",
                    typed(&self.sorts[family])
                );
            }
        }
        format!("{text}\nvar {};\n", typed(scope))
    }

    pub fn member(&mut self, family: usize, index: usize, mut args: Vec<Tree>) -> bool {
        if let Some(&holds) = self.known.get(&(family, index, args.clone())) {
            return holds;
        }
        let holds = self.holds(&self.clauses.clone()[family][index.min(2)], index, &mut args);
        *self.known.entry((family, index, args)).or_insert(holds)
    }

    /// A limit is taken to be the member at `index`.
    pub fn holds(&mut self, claim: &Claim, index: usize, scope: &mut Vec<Tree>) -> bool {
        match claim {
            Claim::Equal(left, right) => left.value(scope) == right.value(scope),
            Claim::Not(inner) => !self.holds(inner, index, scope),
            Claim::Joined(all, parts) => {
                parts.iter().any(|part| self.holds(part, index, scope) != *all) != *all
            }
            Claim::Exists(_, sort, inner) => values(*sort).into_iter().any(|value| {
                scope.push(value);
                let holds = self.holds(inner, index, scope);
                scope.pop();
                holds
            }),
            Claim::Call(family, own, args) => {
                let index = match own {
                    Index::Fixed(fixed) => *fixed,
                    Index::Lowered(by) => index - by,
                    Index::Limit => index,
                };
                self.member(*family, index, args.iter().map(|arg| arg.value(scope)).collect())
            }
        }
    }
}
