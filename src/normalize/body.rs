//! Normalized formulas (Definition 4.3.1), as they lie in the arena.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::logic::{FxIndexSet, Graph, Ground, NodeId, Ref, Signature, SymbolId, closure, id};

/// Up to these, a formula's general solution costs less than a few special ones would.
const LIGHT_FORMS: u32 = 64;
const LIGHT_ATOMS: u32 = 256;

id! {
    /// A normalized formula, as a [`Catalogue`](super::Catalogue) numbers them.
    BodyId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    /// `∃x̄ α ∧ parts`.
    And,
    /// The paper's `¬(∃ε true ∧ ¬part ∧ ...)`, kept apart to spare two complements. It has no
    /// quantifier and no atom.
    Or,
}

/// The body `∃x̄ α ∧ q` of a normalized formula, over its own variables.
#[derive(Clone, Debug)]
pub(crate) struct Body<'w> {
    pub id: BodyId,
    pub connective: Connective,
    /// A leaf for each variable, and a node for each subterm that has a variable.
    pub graph: Graph,
    /// The leaves that are free here. The others are `x̄`.
    pub parameters: Box<[NodeId]>,
    pub equations: Box<[(Ref, Ref)]>,
    pub finite: Box<[Ref]>,
    /// For `And`, in the order in which they are best taken.
    pub parts: Box<[Part<'w>]>,
    pub cost: Cost,
    /// Whether it, with all below it, has only [bounded](crate::logic::Census::scalars) sorts.
    pub is_bounded: bool,
    pub has_diagram_below: bool,
}

impl<'w> Body<'w> {
    /// One with no atoms.
    pub fn new(
        signature: &Signature,
        id: BodyId,
        connective: Connective,
        graph: Graph,
        parameters: Vec<NodeId>,
        parts: Vec<Part<'w>>,
    ) -> Self {
        let mut below = parts.iter().map(|part| part.body);
        let is_bounded = below.clone().all(|own| own.is_bounded) && graph.is_bounded(signature);
        let has_diagram_below = below.any(Body::has_diagram);
        let (cost, equations, finite) = (Cost::of(connective, &parts), [].into(), [].into());
        let (parameters, parts) = (parameters.into(), parts.into());
        Body {
            id,
            connective,
            graph,
            parameters,
            equations,
            finite,
            parts,
            cost,
            is_bounded,
            has_diagram_below,
        }
    }

    /// Whether it, or a body below it, is bounded and so large that a diagram may pay.
    pub fn has_diagram(&self) -> bool {
        self.has_diagram_below || self.is_bounded && !self.cost.is_light()
    }

    /// Those in it and in all below it.
    pub fn symbols(&self, ground: &Ground) -> Vec<SymbolId> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        let mut symbols = FxIndexSet::default();
        while let Some(body) = pending.pop() {
            let sides = body.equations.iter().flat_map(|&(left, right)| [left, right]);
            let args = body.parts.iter().flat_map(|part| &part.args).chain(&body.finite);
            closure(sides.chain(args.copied()), |term, found| {
                if let Some((symbol, args)) = body.graph.app(term, ground) {
                    symbols.insert(symbol);
                    found.extend(args);
                }
            });
            pending
                .extend(body.parts.iter().map(|part| part.body).filter(|own| seen.insert(own.id)));
        }
        symbols.into_iter().collect()
    }

    pub fn with_atoms(self, equations: Vec<(Ref, Ref)>, finite: Vec<Ref>) -> Self {
        let atoms = self
            .cost
            .atoms
            .saturating_add((equations.len() + finite.len()).saturating_sub(1) as u32);
        Body {
            equations: equations.into(),
            finite: finite.into(),
            cost: Cost { atoms, ..self.cost },
            ..self
        }
    }
}

/// A child of a normalized formula.
#[derive(Clone, Debug)]
pub(crate) struct Part<'w> {
    pub negated: bool,
    /// Whether `body` has other parents: it is a definition or a repeated subformula.
    pub shared: bool,
    pub body: &'w Body<'w>,
    /// For each parameter of `body`, a term of the parent.
    pub args: SmallVec<[Ref; 4]>,
}

/// A rough upper estimate of a formula's solved form, without any context.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// Atoms, with all definitions written out.
    pub atoms: u32,
    /// Disjuncts.
    pub forms: u32,
    /// Negated parts in one disjunct.
    pub holes: u32,
}

impl Cost {
    /// Whether solving it without a context is sure to be cheap.
    pub fn is_light(self) -> bool {
        self.forms <= LIGHT_FORMS && self.atoms <= LIGHT_ATOMS
    }

    fn negated(self) -> Cost {
        let forms = self.holes.saturating_add(1).saturating_pow(self.forms);
        Cost { atoms: self.atoms, forms, holes: self.forms }
    }

    fn of(connective: Connective, parts: &[Part]) -> Cost {
        let forms = u32::from(connective == Connective::And);
        let own = Cost { atoms: 1, forms, holes: 0 };
        parts.iter().map(Part::cost).fold(own, |all, part| {
            let (forms, holes) = match connective {
                Connective::And => {
                    (all.forms.saturating_mul(part.forms), all.holes.saturating_add(part.holes))
                }
                Connective::Or => (all.forms.saturating_add(part.forms), all.holes.max(part.holes)),
            };
            Cost { atoms: all.atoms.saturating_add(part.atoms), forms, holes }
        })
    }
}

impl Part<'_> {
    /// The arguments, where the parent's graph has been copied to start at `base`.
    pub fn args_at(&self, base: NodeId) -> SmallVec<[Ref; 4]> {
        self.args.iter().map(|arg| arg.shift(base)).collect()
    }

    pub fn cost(&self) -> Cost {
        if self.negated { self.body.cost.negated() } else { self.body.cost }
    }
}
