//! The places in some variables of finite sorts, and the atoms that can be said of them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::limits::{deep, spend};
use crate::logic::{Graph, Id, IdVec, Node, NodeId, Ref, Signature, SortId, SymbolId, id};
use crate::normalize::Setting;
use crate::solver::forms::Form;
use crate::solver::store::{Pattern, Slot, Store};

/// A diagram numbers its variables in 16 bits.
const MOST_BITS: u32 = 65_000;
/// An implicant compares two places that have others below them only if their sort has no more values than this.
const COMPARED_VALUES: u64 = 4096;

id! {
    /// A variable, or a field of a place under one of its constructors. They are numbered in preorder, with
    /// constructors in order of their names. A field whose sort has one value is none.
    PlaceId
}

/// A constructor, by its rank among those of its sort.
pub(super) type Pick = u32;

pub(super) struct TreePlace {
    pub sort: SortId,
    /// The place above it, the constructor that has it, and which field of that it is.
    pub parent: Option<(PlaceId, Pick, usize)>,
    /// Itself and all places below it.
    span: Range<usize>,
}

/// Each also says that its places exist.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Fact {
    Is(PlaceId, Pick),
    Same(PlaceId, PlaceId),
    Finite(PlaceId),
}

/// A form, as the facts of its pattern and those of each hole.
#[derive(Default)]
pub(super) struct FactForm {
    pub facts: Vec<Fact>,
    pub holes: Vec<Vec<Fact>>,
}

pub(super) struct TreePlaces<'a> {
    signature: &'a Signature,
    pub all: IdVec<PlaceId, TreePlace>,
    /// The place of each variable, in ascending order.
    variables: Vec<PlaceId>,
    fields: FxHashMap<(PlaceId, Pick, usize), PlaceId>,
    constructors: FxHashMap<SortId, Vec<SymbolId>>,
    picks: FxHashMap<SymbolId, Pick>,
    bits: u32,
}

/// Whether the sorts are finite, and not too large for a diagram.
pub(crate) fn suits_primes(signature: &Signature, sorts: impl Iterator<Item = SortId>) -> bool {
    TreePlaces::new(signature, sorts).is_some()
}

impl<'a> TreePlaces<'a> {
    pub fn new(signature: &'a Signature, sorts: impl Iterator<Item = SortId>) -> Option<Self> {
        let (all, variables, fields, constructors, picks) = Default::default();
        let mut this =
            TreePlaces { signature, all, variables, fields, constructors, picks, bits: 0 };
        for sort in sorts {
            let place = signature.sort(sort).census.is_finite.then(|| this.add(sort, None))??;
            this.variables.push(place);
        }
        Some(this)
    }

    fn add(&mut self, sort: SortId, parent: Option<(PlaceId, Pick, usize)>) -> Option<PlaceId> {
        let (signature, place) =
            (self.signature, self.all.push(TreePlace { sort, parent, span: 0..0 }));
        self.constructors.entry(sort).or_insert_with(|| {
            let mut constructors = signature.sort(sort).constructors.clone();
            constructors.sort_by_key(|&own| signature.symbol(own).key());
            self.picks.extend(constructors.iter().copied().zip(0..));
            constructors
        });
        self.bits += (self.domain(place) - 1).max(1).ilog2() + 1;
        if self.bits > MOST_BITS {
            return None;
        }
        for pick in 0..self.domain(place) {
            for (position, &field) in
                signature.symbol(self.symbol(place, pick)).fields.iter().enumerate()
            {
                if signature.sort(field).census.values > 1 {
                    let below = deep(|| self.add(field, Some((place, pick, position))))?;
                    self.fields.insert((place, pick, position), below);
                }
            }
        }
        self.all[place].span = place.index()..self.all.len();
        Some(place)
    }

    /// How many constructors it can have.
    pub fn domain(&self, place: PlaceId) -> u32 {
        self.signature.sort(self.all[place].sort).constructors.len() as u32
    }

    pub fn is_comparable(&self, place: PlaceId) -> bool {
        let TreePlace { sort, span, .. } = &self.all[place];
        span.len() == 1 || self.signature.sort(*sort).census.values <= COMPARED_VALUES
    }

    pub fn symbol(&self, place: PlaceId, pick: Pick) -> SymbolId {
        self.constructors[&self.all[place].sort][pick as usize]
    }

    /// It and all below it. Those of two places of one sort correspond.
    pub fn span(&self, place: PlaceId) -> impl DoubleEndedIterator<Item = PlaceId> + use<> {
        self.all[place].span.clone().map(PlaceId::new)
    }

    /// The places above it from the nearest on, each with the constructor that it needs.
    pub fn path(&self, place: PlaceId) -> impl Iterator<Item = (PlaceId, Pick)> {
        let steps = std::iter::successors(self.all[place].parent, |own| self.all[own.0].parent);
        steps.map(|(above, pick, _)| (above, pick))
    }

    /// Whether a tree at it is infinite under this constructor, whatever the places below are.
    pub fn is_endless(&self, place: PlaceId, pick: Pick) -> bool {
        let fields = &self.signature.symbol(self.symbol(place, pick)).fields;
        fields.iter().any(|&field| self.signature.sort(field).census.finite_values == 0)
    }

    pub fn read(&self, setting: Setting, form: &Form) -> FactForm {
        let variable = |slot: Slot| self.variables[slot.node().index()];
        let (facts, leaves) = self.facts(setting, &form.pattern, variable);
        let in_hole =
            |slot: Slot| if slot.is_local() { leaves[&slot.node()] } else { variable(slot) };
        let holes = form.holes().iter().map(|hole| self.facts(setting, hole, in_hole).0);
        FactForm { facts, holes: holes.collect() }
    }

    /// Beside them is a place for each node of the pattern.
    fn facts(
        &self,
        setting: Setting,
        pattern: &Pattern,
        place_of: impl Fn(Slot) -> PlaceId,
    ) -> (Vec<Fact>, FxHashMap<NodeId, PlaceId>) {
        let (graph, mut facts, mut first): (&Graph, _, _) =
            (pattern.graph(), Vec::new(), FxHashMap::default());
        let mut pending =
            Vec::from_iter(pattern.roots.iter().rev().map(|own| (place_of(own.0), own.1)));
        while let Some((place, term)) = pending.pop() {
            spend(1);
            let earlier = term.node().map_or(place, |node| *first.entry(node).or_insert(place));
            if earlier != place {
                facts.push(Fact::Same(earlier.min(place), earlier.max(place)));
            } else if let Some((symbol, args)) = graph.app(term, setting.ground) {
                let pick = self.picks[&symbol];
                facts.push(Fact::Is(place, pick));
                let field = |(at, &arg)| Some((*self.fields.get(&(place, pick, at))?, arg));
                pending.extend(args.iter().enumerate().rev().filter_map(field));
            } else if let Some(Node::Leaf { finite: true, .. }) =
                term.node().map(|own| graph.node(own))
            {
                facts.push(Fact::Finite(place));
            }
        }
        (facts, first)
    }

    /// Adds `facts` to a store whose first cells are the variables, unless they have no solution there.
    pub fn assert(&self, store: &mut Store, facts: &[Fact]) -> bool {
        let holds = |store: &mut Store, fact: Fact| match fact {
            Fact::Is(place, pick) => {
                self.term(store, place).and_then(|own| self.open(store, own, place, pick)).is_some()
            }
            Fact::Same(left, right) => {
                let sides = self.term(store, left).zip(self.term(store, right));
                sides.is_some_and(|(left, right)| store.unify(left, right))
            }
            Fact::Finite(place) => {
                self.term(store, place).map(|own| store.require_finite(own)).is_some()
            }
        };
        let solvable = facts.iter().all(|&fact| holds(store, fact));
        store.settle(solvable)
    }

    /// The term at `place`, once the places above it have been given their constructors.
    fn term(&self, store: &mut Store, place: PlaceId) -> Option<Ref> {
        let Some((above, pick, position)) = self.all[place].parent else {
            return self.variables.binary_search(&place).ok().map(|own| NodeId::new(own).into());
        };
        let term = deep(|| self.term(store, above))?;
        let term = self.open(store, term, above, pick)?;
        store.cells.app(term).map(|(_, args)| args[position])
    }

    /// Gives `term`, which is at `place`, that constructor.
    fn open(&self, store: &mut Store, term: Ref, place: PlaceId, pick: Pick) -> Option<Ref> {
        let (term, symbol) = (store.cells.find(term), self.symbol(place, pick));
        if let Some((own, _)) = store.cells.app(term) {
            return (own == symbol).then_some(term);
        }
        let value = store.cells.fresh_app(symbol).into();
        store.unify(term, value).then_some(value)
    }
}
