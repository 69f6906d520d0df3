//! What the axioms of one function ask of each of its points, and of each pair.

use super::axiom::{Axiom, Point};
use crate::smt::term::{Context, Expr, Exprs, FunctionId};

pub(super) struct Constraints {
    pub function: FunctionId,
    /// The axioms with one invocation, and those with two.
    singles: Vec<Axiom>,
    pairs: Vec<Axiom>,
    /// Points whose values are known. They count as part of the constraint on every other point.
    pub anchors: Vec<Point>,
}

impl Constraints {
    /// `None` unless every axiom invokes `function` once or twice, on plain arguments.
    pub fn new(function: FunctionId, axioms: &[Axiom], anchors: Vec<Point>) -> Option<Self> {
        let (mut singles, mut pairs) = (Vec::new(), Vec::new());
        for axiom in axioms {
            match axiom.reading(function)?.invocations.len() {
                1 => singles.push(axiom.clone()),
                2 => pairs.push(axiom.clone()),
                _ => return None,
            }
        }
        Some(Constraints { function, singles, pairs, anchors })
    }

    pub fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    fn instances(&self, cx: &mut Context, axioms: &[Axiom], points: &[&Point]) -> Expr {
        let instances: Exprs = axioms
            .iter()
            .filter_map(|axiom| Some(axiom.at(cx, axiom.reading(self.function)?, points)))
            .collect();
        cx.and(instances)
    }

    /// That the axioms with one invocation hold at a point.
    pub fn alone(&self, cx: &mut Context, point: &Point) -> Expr {
        self.instances(cx, &self.singles, &[point])
    }

    /// That the axioms hold between two points.
    pub fn compatible(&self, cx: &mut Context, a: &Point, b: &Point) -> Expr {
        let both =
            [self.instances(cx, &self.pairs, &[a, b]), self.instances(cx, &self.pairs, &[b, a])];
        cx.and(both)
    }

    /// That the axioms hold at a point, and between it and the anchors.
    pub fn allowed(&self, cx: &mut Context, point: &Point) -> Expr {
        let mut parts =
            vec![self.alone(cx, point), self.instances(cx, &self.pairs, &[point, point])];
        parts.extend(self.anchors.iter().map(|anchor| self.compatible(cx, anchor, point)));
        cx.and(parts)
    }
}
