//! A value of a bounded sort as a row of scalars: which constructor it has, if there is a choice, and
//! then the fields of every constructor. Those of the other constructors mean nothing.

use smallvec::SmallVec;

use crate::limits::{deep, spend};
use crate::logic::{Graph, Id, IdVec, NodeId, Ref, Signature, SortId, SymbolId, id};
use crate::normalize::Setting;

id! {
    /// A choice of constructor, at one place in one variable.
    ScalarId
}

#[derive(Clone, Copy)]
pub(super) struct Scalar {
    /// How many constructors there are to choose from: at least two.
    pub domain: u32,
    /// The nearest choice above it, and the value under which this one means something.
    pub guard: Option<(ScalarId, u32)>,
}

pub(super) type Scalars = IdVec<ScalarId, Scalar>;

pub(super) fn width(signature: &Signature, sort: SortId) -> usize {
    signature.sort(sort).census.scalars.unwrap_or(0) as usize
}

/// For each constructor: its number, its symbol, and each field's sort and offset in the row.
pub(super) fn shapes(
    signature: &Signature,
    sort: SortId,
) -> impl Iterator<Item = (u32, SymbolId, SmallVec<[(SortId, usize); 4]>)> {
    let constructors = &signature.sort(sort).constructors;
    let mut next = usize::from(constructors.len() > 1);
    (0..).zip(constructors).map(move |(number, &symbol)| {
        let place = |&field: &SortId| {
            next += width(signature, field);
            (field, next - width(signature, field))
        };
        (number, symbol, signature.symbol(symbol).fields.iter().map(place).collect())
    })
}

/// Adds the row of one variable.
pub(super) fn add_row(
    scalars: &mut Scalars,
    signature: &Signature,
    sort: SortId,
    guard: Option<(ScalarId, u32)>,
) {
    if width(signature, sort) == 0 {
        return;
    }
    let domain = signature.sort(sort).constructors.len() as u32;
    let choice = (domain > 1).then(|| scalars.push(Scalar { domain, guard }));
    for (number, _, fields) in shapes(signature, sort) {
        let guard = choice.map(|choice| (choice, number)).or(guard);
        fields.iter().for_each(|&(field, _)| deep(|| add_row(scalars, signature, field, guard)));
    }
}

/// A part of a value that a term leaves open, and where its row starts.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub sort: SortId,
    pub start: usize,
}

/// Makes the terms that a choice for some scalars stands for.
pub(super) struct TermBuilder<'a> {
    pub setting: Setting<'a>,
    pub chosen: &'a [Option<u32>],
    pub graph: Graph,
    /// For each leaf of `graph`.
    pub gaps: Vec<(NodeId, Gap)>,
}

impl<'a> TermBuilder<'a> {
    pub fn new(setting: Setting<'a>, chosen: &'a [Option<u32>]) -> Self {
        TermBuilder { setting, chosen, graph: Graph::default(), gaps: Vec::new() }
    }

    pub fn is_open(&self, Gap { sort, start }: Gap) -> bool {
        self.chosen[start..start + width(self.setting.signature, sort)].iter().all(Option::is_none)
    }

    /// A choice is made only under choices that give it a meaning.
    pub fn term(&mut self, gap @ Gap { sort, start }: Gap) -> Ref {
        let Setting { signature, ground, .. } = self.setting;
        spend(1);
        if let Some(symbol) = signature.sort(sort).census.only_value {
            return ground.intern(signature, symbol, &[]);
        }
        let has_choice = signature.sort(sort).constructors.len() > 1;
        let number =
            if has_choice { self.chosen[start] } else { (!self.is_open(gap)).then_some(0) };
        let symbol = number.map(|number| signature.sort(sort).constructors[number as usize]);
        if let Some(constant) = symbol.filter(|&own| signature.symbol(own).fields.is_empty()) {
            return ground.intern(signature, constant, &[]);
        }
        let shape = number.and_then(|number| shapes(signature, sort).nth(number as usize));
        let Some((_, symbol, fields)) = shape else {
            let leaf = self.graph.add_leaf(sort, false);
            self.gaps.push((leaf, gap));
            return leaf.into();
        };
        let field =
            |&(sort, offset): &(SortId, usize)| self.term(Gap { sort, start: start + offset });
        let args: SmallVec<[Ref; 4]> = deep(|| fields.iter().map(field).collect());
        if args.iter().all(|arg| arg.is_ground()) {
            ground.intern(signature, symbol, &args)
        } else {
            self.graph.add_app(symbol, &args).into()
        }
    }
}

/// The scalars of the row that starts at `start`.
pub(super) fn row(start: usize, width: usize) -> impl Iterator<Item = ScalarId> {
    (start..start + width).map(ScalarId::new)
}
