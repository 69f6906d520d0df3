//! Patterns: the solutions of an existentially quantified conjunction of atoms.

use super::budget::{Budget, Limited};
use super::decide::Domain;
use super::graph::{Node, first_equal, holes_below, unify};

/// The tuples of trees got by filling the holes of a graph and reading off its roots.
///
/// A pattern is never empty, and no two of its nodes unfold to the same tree.
///
/// Its *generic tuple* fills every hole with a tree made of a symbol used nowhere else, an
/// infinite tree where that is allowed. That tuple lies in another pattern only if this whole
/// pattern does. This is the one place where the supply of symbols has to be infinite.
#[derive(Clone)]
pub struct Pattern {
    /// The node of each variable in scope, outermost first.
    roots: Vec<usize>,
    nodes: Vec<Node>,
}

/// A graph and the constraints that are still to be imposed on it.
pub struct Draft {
    pub roots: Vec<usize>,
    pub nodes: Vec<Node>,
    pub equal: Vec<(usize, usize)>,
    pub finite: Vec<usize>,
}

impl Draft {
    /// No constraint on `width` variables. Variable `i` is node `i`.
    pub fn new(width: usize) -> Draft {
        let Pattern { roots, nodes } = Pattern::any(width);
        Draft { roots, nodes, equal: Vec::new(), finite: Vec::new() }
    }

    /// The solutions of the constraints, if there are any.
    pub fn solve(mut self, domain: Domain, budget: &mut Budget) -> Limited<Option<Pattern>> {
        budget.spend(1 + self.nodes.len())?;
        let Some(leader) = unify(&mut self.nodes, self.equal) else {
            return Ok(None);
        };
        let must_be_finite = |&node: &usize| {
            domain == Domain::FiniteTrees
                || self.nodes[node] == Node::Hole { finite: true }
                || self.finite.contains(&node)
        };
        let finite: Vec<usize> =
            (0..leader.len()).filter(must_be_finite).map(|node| leader[node]).collect();
        let Some(holes) = holes_below(&self.nodes, &finite) else {
            return Ok(None);
        };
        // Among finite trees, a finite hole would be no narrower than a plain one.
        if domain == Domain::Trees {
            for hole in holes {
                self.nodes[hole] = Node::Hole { finite: true };
            }
        }
        let unified = Pattern::extract(&self.nodes, &self.roots, |node| leader[node]);
        let first = first_equal(&unified.nodes, budget)?;
        Ok(Some(Pattern::extract(&unified.nodes, &unified.roots, |node| first[node])))
    }
}

impl Pattern {
    /// Every tuple of `width` trees.
    pub fn any(width: usize) -> Pattern {
        Pattern { roots: (0..width).collect(), nodes: vec![Node::ANY; width] }
    }

    /// Copies what `roots` reach, reading `stand_in(node)` in place of each node.
    fn extract(source: &[Node], roots: &[usize], stand_in: impl Fn(usize) -> usize) -> Pattern {
        let mut numbers = vec![None; source.len()];
        let mut number = |node: usize, order: &mut Vec<usize>| {
            *numbers[stand_in(node)].get_or_insert_with(|| {
                order.push(stand_in(node));
                order.len() - 1
            })
        };
        let (mut order, mut nodes) = (Vec::new(), Vec::new());
        let roots = roots.iter().map(|&root| number(root, &mut order)).collect();
        while let Some(&node) = order.get(nodes.len()) {
            nodes.push(source[node].renamed(|child| number(child, &mut order)));
        }
        Pattern { roots, nodes }
    }

    /// The tuples cut down to their first `width` trees.
    pub fn project(&self, width: usize) -> Pattern {
        Pattern::extract(&self.nodes, &self.roots[..width], |node| node)
    }

    /// The tuples in both patterns. If `other` is shorter, it says nothing of the later trees.
    pub fn meet(
        &self,
        other: &Pattern,
        domain: Domain,
        budget: &mut Budget,
    ) -> Limited<Option<Pattern>> {
        let shift = |node| node + self.nodes.len();
        let shifted = other.nodes.iter().map(|node| node.renamed(shift));
        let pairs = self.roots.iter().zip(&other.roots);
        let draft = Draft {
            roots: self.roots.clone(),
            nodes: self.nodes.iter().cloned().chain(shifted).collect(),
            equal: pairs.map(|(&own, &theirs)| (own, shift(theirs))).collect(),
            finite: Vec::new(),
        };
        draft.solve(domain, budget)
    }

    /// Whether every tuple of this pattern is in `other`: whether `other` matches this graph.
    pub fn within(&self, other: &Pattern, budget: &mut Budget) -> Limited<bool> {
        let mut image = vec![None; other.nodes.len()];
        let mut finite = Vec::new();
        let mut pairs: Vec<(&usize, &usize)> = other.roots.iter().zip(&self.roots).collect();
        while let Some((&general, &special)) = pairs.pop() {
            budget.spend(1)?;
            match image[general].replace(special) {
                Some(earlier) if earlier == special => continue,
                Some(_) => return Ok(false),
                None => {}
            }
            match (&other.nodes[general], &self.nodes[special]) {
                (Node::Hole { finite: false }, _) => {}
                (Node::Hole { finite: true }, _) => finite.push(special),
                (Node::App(f, left), Node::App(g, right))
                    if f == g && left.len() == right.len() =>
                {
                    pairs.extend(left.iter().zip(right));
                }
                _ => return Ok(false),
            }
        }
        let holes = holes_below(&self.nodes, &finite);
        Ok(holes.is_some_and(|holes| holes.iter().all(|&hole| self.nodes[hole] != Node::ANY)))
    }

    /// Whether this pattern is within one of `others`, which is the same as within their union.
    pub fn within_any(&self, others: &[Pattern], budget: &mut Budget) -> Limited<bool> {
        for other in others {
            if self.within(other, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
