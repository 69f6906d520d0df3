//! Trees that are known by their parts: which constructor is at a place, whether two places hold
//! the same tree, and whether one holds a finite tree.
//!
//! A place gets a node of the e-graph only once it is compared with another, or lies below one
//! that is. Until then its constructors are plain literals, and the SAT solver works alone.

use batsat::Lit;
use rustc_hash::FxHashMap;

use crate::limits::{deep, spend};
use crate::logic::{FxIndexMap, Id, IdVec, Signature, SortId, SymbolId, id};
use crate::search::incremental::Search;
use crate::search::node::{ENode, ENodes, Head};
use crate::search::tuning::MOST_PAIRWISE;

id! {
    /// A variable, or a field of a place. Where the place has another constructor, the field is
    /// just another variable.
    Spot
}

pub(super) struct SpotData {
    pub sort: SortId,
    /// The constructors that it is known to have or not. In a closed sort, none or all.
    pub cases: Vec<(SymbolId, Lit)>,
    /// Whether no case but those is possible.
    is_settled: bool,
    /// Whether it is finite though it has no case. A leaf is taken to be, until `finite` is asked.
    is_constant: bool,
    pub node: Option<ENode>,
    pub finite: Option<Lit>,
}

pub(crate) struct Places<'a> {
    pub search: Search,
    pub(super) signature: &'a Signature,
    pub(super) spots: IdVec<Spot, SpotData>,
    fields: FxHashMap<(Spot, SymbolId, u32), Spot>,
    testers: FxHashMap<(Spot, SymbolId), Lit>,
    /// The equations between places of small enumerations, which need no node.
    matches: FxHashMap<(Spot, Spot), Lit>,
    leaves: FxHashMap<SymbolId, ENode>,
    /// For each sort with one value, or one infinite value, a place that has it.
    pub(super) only: FxIndexMap<SortId, Spot>,
    /// The value of `finite` where it holds. Once there is one, every node has a `finite`.
    yes: Option<ENode>,
}

impl<'a> Places<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        let (spots, fields, testers, matches, leaves, only, yes) = Default::default();
        let mut search = Search::new();
        search.take_shortcuts_from(0);
        Places { search, signature, spots, fields, testers, matches, leaves, only, yes }
    }

    fn add(&mut self, sort: SortId) -> Spot {
        spend(1);
        let (cases, node, finite) = Default::default();
        self.spots.push(SpotData {
            sort,
            cases,
            is_settled: false,
            is_constant: false,
            node,
            finite,
        })
    }

    pub fn variable(&mut self, sort: SortId) -> Spot {
        let Some(value) = self.signature.sort(sort).census.only_value else {
            return self.add(sort);
        };
        if !self.only.contains_key(&sort) {
            let spot = self.add(sort);
            self.build(spot, value, &[]);
            self.only.insert(sort, spot);
        }
        self.only[&sort]
    }

    /// A tree of an open sort, whose symbol is that of no case and no other such tree. It is
    /// `finite` or not, if that is given.
    pub fn stranger(&mut self, sort: SortId, finite: Option<bool>) -> Spot {
        let spot = self.add(sort);
        (self.spots[spot].is_settled, self.spots[spot].is_constant) = (true, finite == Some(true));
        self.add_node(spot, Some(Head::Value(spot.index() as u32)));
        if finite == Some(false) {
            let finite = self.finite(spot);
            self.search.add_clause([!finite]);
        }
        spot
    }

    /// Says that a variable, of which nothing has been asked yet, is `constructor(fields)`.
    pub fn build(&mut self, spot: Spot, constructor: SymbolId, fields: &[Spot]) {
        if std::mem::replace(&mut self.spots[spot].is_settled, true) {
            return;
        }
        self.fields.extend((0..).zip(fields).map(|(at, &own)| ((spot, constructor, at), own)));
        self.add_case(spot, constructor, self.search.truth);
    }

    pub fn field(&mut self, spot: Spot, constructor: SymbolId, position: u32) -> Spot {
        if let Some(&field) = self.fields.get(&(spot, constructor, position)) {
            return field;
        }
        let field = self.variable(self.signature.symbol(constructor).fields[position as usize]);
        self.fields.insert((spot, constructor, position), field);
        self.has(spot, constructor);
        field
    }

    pub(super) fn fields(&mut self, spot: Spot, constructor: SymbolId) -> Vec<Spot> {
        let arity = self.signature.symbol(constructor).fields.len() as u32;
        (0..arity).map(|position| self.field(spot, constructor, position)).collect()
    }

    /// The literal that says that `constructor` is at `spot`.
    pub fn has(&mut self, spot: Spot, constructor: SymbolId) -> Lit {
        self.split(spot);
        if let Some(&literal) = self.testers.get(&(spot, constructor)) {
            return literal;
        } else if self.spots[spot].is_settled {
            return !self.search.truth;
        }
        let literal = self.search.new_literal();
        self.add_case(spot, constructor, literal);
        literal
    }

    /// Says that one of its constructors builds a place of a closed sort.
    pub(super) fn split(&mut self, spot: Spot) {
        let sort = self.signature.sort(self.spots[spot].sort);
        if !sort.is_closed() || std::mem::replace(&mut self.spots[spot].is_settled, true) {
            return;
        }
        // A new variable is first tried as false, and that is to choose the simplest constructor.
        let is_simplest = |constructor| sort.census.simplest == Some(constructor);
        let literals = match sort.constructors[..] {
            [_] => vec![self.search.truth],
            [first, _] => {
                let literal = self.search.new_literal() ^ is_simplest(first);
                vec![literal, !literal]
            }
            _ => sort
                .constructors
                .iter()
                .map(|&c| self.search.new_literal() ^ is_simplest(c))
                .collect(),
        };
        self.search.add_clause(literals.iter().copied());
        // Adding a case can lead back here, and must then find all the others.
        let cases = sort.constructors.iter().copied().zip(literals);
        self.testers.extend(cases.clone().map(|(own, literal)| ((spot, own), literal)));
        cases.for_each(|(constructor, literal)| self.add_case(spot, constructor, literal));
    }

    fn add_case(&mut self, spot: Spot, constructor: SymbolId, literal: Lit) {
        self.testers.insert((spot, constructor), literal);
        if self.spots[spot].cases.len() < MOST_PAIRWISE {
            for &(_, other) in &self.spots[spot].cases {
                self.search.add_clause([!literal, !other]);
            }
        } else {
            self.node(spot);
        }
        let data = &mut self.spots[spot];
        data.cases.push((constructor, literal));
        let (node, finite) = (data.node, data.finite);
        node.into_iter().for_each(|node| self.attach(spot, node, (constructor, literal)));
        finite.into_iter().for_each(|finite| self.descend(spot, finite, (constructor, literal)));
    }

    fn node(&mut self, spot: Spot) -> ENode {
        self.spots[spot].node.unwrap_or_else(|| deep(|| self.add_node(spot, None)))
    }

    fn add_node(&mut self, spot: Spot, head: Option<Head>) -> ENode {
        let node = self.search.add_node(self.signature, head, &[], self.spots[spot].sort);
        self.spots[spot].node = Some(node);
        for case in self.spots[spot].cases.clone() {
            self.attach(spot, node, case);
        }
        if self.yes.is_some() {
            self.finite(spot);
        }
        node
    }

    /// Makes the case's literal stand for `node = constructor(fields)`.
    fn attach(&mut self, spot: Spot, node: ENode, (constructor, literal): (SymbolId, Lit)) {
        let fields = self.fields(spot, constructor);
        let fields: ENodes = fields.into_iter().map(|field| self.node(field)).collect();
        let (head, sort) = (Some(Head::Tree(constructor)), self.spots[spot].sort);
        let mut add = || self.search.add_node(self.signature, head, &fields, sort);
        let built = if fields.is_empty() {
            *self.leaves.entry(constructor).or_insert_with(add)
        } else {
            add()
        };
        self.search.define_tester(literal, node, built);
    }

    pub fn equal(&mut self, left: Spot, right: Spot) -> Lit {
        let sort = self.signature.sort(self.spots[left].sort);
        let is_constant = |&own: &SymbolId| self.signature.symbol(own).fields.is_empty();
        if left == right {
            return self.search.truth;
        } else if !sort.is_closed()
            || sort.constructors.len() > MOST_PAIRWISE
            || !sort.constructors.iter().all(is_constant)
        {
            let (left, right) = (self.node(left), self.node(right));
            return self.search.equal(left, right);
        }
        let key = (left.min(right), left.max(right));
        if let Some(&equal) = self.matches.get(&key) {
            return equal;
        }
        let equal = self.search.new_literal();
        for &constructor in &sort.constructors {
            let (a, b) = (self.has(left, constructor), self.has(right, constructor));
            for clause in [[!a, !b, equal], [!equal, !a, b], [!equal, a, !b]] {
                self.search.add_clause(clause);
            }
        }
        *self.matches.entry(key).or_insert(equal)
    }

    /// The literal that says that the tree at `spot` is finite. No clause rules out a cycle of
    /// such places: [`read`](Self::read) does, when a model has one.
    pub fn finite(&mut self, spot: Spot) -> Lit {
        let census = &self.signature.sort(self.spots[spot].sort).census;
        if !census.has_infinite() || census.finite_values == 0 {
            return self.search.truth ^ census.has_infinite();
        } else if let Some(finite) = self.spots[spot].finite {
            return finite;
        }
        let (finite, is_first) = (self.search.new_literal(), self.yes.is_none());
        let (signature, sort) = (self.signature, SortId::TREE);
        let yes = *self.yes.get_or_insert_with(|| self.search.add_node(signature, None, &[], sort));
        self.spots[spot].finite = Some(finite);
        if self.spots[spot].is_constant {
            self.search.add_clause([finite]);
        }
        for case in self.spots[spot].cases.clone() {
            deep(|| self.descend(spot, finite, case));
        }
        let node = self.node(spot);
        let predicate = self.search.add_node(signature, Some(Head::Function(0)), &[node], sort);
        self.search.define(finite, predicate, yes);
        if is_first {
            for other in self.spots.ids() {
                if self.spots[other].node.is_some() {
                    self.finite(other);
                }
            }
        }
        finite
    }

    /// Rule 10: in this case, the place is finite if and only if all its fields are.
    fn descend(&mut self, spot: Spot, finite: Lit, (constructor, case): (SymbolId, Lit)) {
        let fields = self.fields(spot, constructor);
        let fields: Vec<Lit> = fields.into_iter().map(|field| self.finite(field)).collect();
        fields.iter().for_each(|&field| self.search.add_clause([!case, !finite, field]));
        self.search.add_clause(fields.into_iter().map(|field| !field).chain([!case, finite]));
    }
}
