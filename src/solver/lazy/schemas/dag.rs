//! Hash-consed terms and formulas without quantifiers. A quantified part is a call of a schema.
//!
//! `x = f(s, t)` is written as "x is an f", and an equation for each field of x. A field of a tree
//! with another constructor is an unknown of its own. Nothing depends on it, since each field
//! stands in a conjunction with the test of its constructor.

use std::ops::Not;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::limits::{deep, spend};
use crate::logic::{FxIndexMap, Id, Signature, SortId, SymbolId, id};
use crate::solver::tuning::{FLATTENED, LARGE_TERM, WORK_PER_NODE};

id! {
    /// A term of the [`Dag`].
    TreeId
}
id! {
    /// A definition, or a group of conjuncts under `∃`, over numbered parameters.
    SchemaId
}

pub(crate) type TreeIds = SmallVec<[TreeId; 4]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum VariableKind {
    Parameter,
    Bound,
    /// In a substitution: a value that rule 15 says exists.
    Helper,
    /// The same, where any new symbol of an open sort will do.
    Stranger,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum TreeData {
    /// Each schema numbers its own variables of each kind from 0.
    Variable(VariableKind, u32),
    /// What a variable stands for in this call, and in the unfolding of it that has this number.
    Skolem(Prop, u32, TreeId),
    Field(SymbolId, u32, TreeId),
    App(SymbolId, TreeIds),
}

/// A formula of the [`Dag`], or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Prop(u32);

impl Prop {
    pub const TRUE: Prop = Prop(0);
    pub const FALSE: Prop = Prop(1);

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn negated_if(self, negated: bool) -> Prop {
        Prop(self.0 ^ u32::from(negated))
    }
}

impl Not for Prop {
    type Output = Prop;

    fn not(self) -> Prop {
        self.negated_if(true)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum PropData {
    /// With no part it is `true`.
    All(SmallVec<[Prop; 4]>),
    Is(SymbolId, TreeId),
    Equal(TreeId, TreeId),
    Finite(TreeId),
    Call(SchemaId, TreeIds),
}

#[derive(Clone, Copy)]
struct Measures {
    /// The symbols above its variables and fields when written out, saturating.
    size: u32,
    /// Whether it has no variable but parameters.
    is_given: bool,
}

/// What some terms are replaced by, and what has been made of the rest so far.
#[derive(Default)]
pub(crate) struct Replacement {
    pub trees: FxHashMap<TreeId, TreeId>,
    props: FxHashMap<Prop, Prop>,
}

impl FromIterator<(TreeId, TreeId)> for Replacement {
    fn from_iter<I: IntoIterator<Item = (TreeId, TreeId)>>(pairs: I) -> Self {
        Replacement { trees: pairs.into_iter().collect(), props: FxHashMap::default() }
    }
}

pub(crate) struct Dag<'a> {
    pub signature: &'a Signature,
    trees: FxIndexMap<(TreeData, SortId), Measures>,
    /// Each formula, and whether it has no variable but parameters.
    props: FxIndexMap<PropData, bool>,
}

impl<'a> Dag<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        let props = [(PropData::All(SmallVec::new()), true)].into_iter().collect();
        Dag { signature, trees: FxIndexMap::default(), props }
    }

    fn key(&self, tree: TreeId) -> &(TreeData, SortId) {
        self.trees.get_index(tree.index()).expect("a term of this table").0
    }

    pub fn tree(&self, tree: TreeId) -> &TreeData {
        &self.key(tree).0
    }

    pub fn sort(&self, tree: TreeId) -> SortId {
        self.key(tree).1
    }

    /// The formula, without its sign.
    pub fn prop(&self, prop: Prop) -> &PropData {
        self.props.get_index(prop.0 as usize / 2).expect("a formula of this table").0
    }

    pub fn is_given(&self, tree: TreeId) -> bool {
        self.trees[tree.index()].is_given
    }

    /// Whether it has a variable that is no parameter.
    pub fn has_unknown(&self, prop: Prop) -> bool {
        !self.props[prop.0 as usize / 2]
    }

    fn add_tree(&mut self, data: TreeData, sort: SortId) -> TreeId {
        spend(WORK_PER_NODE);
        let (size, is_given) = match &data {
            TreeData::Variable(kind, _) => (0, *kind == VariableKind::Parameter),
            TreeData::Skolem(..) => (0, false),
            &TreeData::Field(.., whole) => (0, self.is_given(whole)),
            TreeData::App(_, args) => (
                args.iter().map(|arg| self.trees[arg.index()].size).fold(1, u32::saturating_add),
                args.iter().all(|&arg| self.is_given(arg)),
            ),
        };
        TreeId::new(self.trees.insert_full((data, sort), Measures { size, is_given }).0)
    }

    fn add_prop(&mut self, data: PropData) -> Prop {
        spend(WORK_PER_NODE);
        let is_given = match &data {
            PropData::All(parts) => !parts.iter().any(|&part| self.has_unknown(part)),
            &PropData::Is(_, tree) | &PropData::Finite(tree) => self.is_given(tree),
            &PropData::Equal(left, right) => self.is_given(left) && self.is_given(right),
            PropData::Call(_, args) => args.iter().all(|&arg| self.is_given(arg)),
        };
        Prop(2 * self.props.insert_full(data, is_given).0 as u32)
    }

    /// All terms of a sort with one value are that value.
    fn add_unknown(&mut self, data: TreeData, sort: SortId) -> TreeId {
        match self.signature.sort(sort).census.only_value {
            Some(value) => self.app(value, TreeIds::new()),
            None => self.add_tree(data, sort),
        }
    }

    pub fn variable(&mut self, kind: VariableKind, number: usize, sort: SortId) -> TreeId {
        self.add_unknown(TreeData::Variable(kind, number as u32), sort)
    }

    pub fn skolem(&mut self, call: Prop, unfolding: usize, variable: TreeId) -> TreeId {
        self.add_unknown(TreeData::Skolem(call, unfolding as u32, variable), self.sort(variable))
    }

    pub fn app(&mut self, symbol: SymbolId, args: TreeIds) -> TreeId {
        self.add_tree(TreeData::App(symbol, args), self.signature.symbol(symbol).sort)
    }

    pub fn field(&mut self, constructor: SymbolId, position: usize, whole: TreeId) -> TreeId {
        match self.tree(whole) {
            TreeData::App(own, args) if *own == constructor => args[position],
            _ => self.add_unknown(
                TreeData::Field(constructor, position as u32, whole),
                self.signature.symbol(constructor).fields[position],
            ),
        }
    }

    pub fn fields(&mut self, constructor: SymbolId, whole: TreeId) -> TreeIds {
        let arity = self.signature.symbol(constructor).fields.len();
        (0..arity).map(|position| self.field(constructor, position, whole)).collect()
    }

    pub fn is(&mut self, constructor: SymbolId, tree: TreeId) -> Prop {
        let sort = self.signature.sort(self.sort(tree));
        match self.tree(tree) {
            _ if sort.is_closed() && sort.constructors.len() == 1 => Prop::TRUE,
            TreeData::App(own, _) => Prop::TRUE.negated_if(*own != constructor),
            _ => self.add_prop(PropData::Is(constructor, tree)),
        }
    }

    fn is_large(&self, tree: TreeId) -> bool {
        self.trees[tree.index()].size > LARGE_TERM
    }

    pub fn equal(&mut self, left: TreeId, right: TreeId) -> Prop {
        let (constructor, args, other) = match (self.tree(left), self.tree(right)) {
            _ if left == right => return Prop::TRUE,
            (TreeData::App(own, args), _) if !self.is_large(left) => (*own, args.clone(), right),
            (_, TreeData::App(own, args)) if !self.is_large(right) => (*own, args.clone(), left),
            _ => return self.add_prop(PropData::Equal(left.min(right), left.max(right))),
        };
        let mut parts = vec![self.is(constructor, other)];
        for (position, arg) in args.into_iter().enumerate() {
            if parts.last() == Some(&Prop::FALSE) {
                return Prop::FALSE;
            }
            let field = self.field(constructor, position, other);
            parts.push(deep(|| self.equal(field, arg)));
        }
        self.all(parts)
    }

    pub fn finite(&mut self, tree: TreeId) -> Prop {
        let census = &self.signature.sort(self.sort(tree)).census;
        match self.tree(tree).clone() {
            _ if !census.has_infinite() => Prop::TRUE,
            _ if census.finite_values == 0 => Prop::FALSE,
            TreeData::App(_, args) if !self.is_large(tree) => {
                let parts: Vec<Prop> =
                    deep(|| args.into_iter().map(|arg| self.finite(arg)).collect());
                self.all(parts)
            }
            _ => self.add_prop(PropData::Finite(tree)),
        }
    }

    pub fn call(&mut self, schema: SchemaId, args: TreeIds) -> Prop {
        self.add_prop(PropData::Call(schema, args))
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Prop>) -> Prop {
        let mut kept = SmallVec::new();
        for part in parts {
            match self.prop(part) {
                _ if part == Prop::FALSE => return part,
                PropData::All(inner) if part.is_positive() && inner.len() <= FLATTENED => {
                    kept.extend_from_slice(inner)
                }
                _ => kept.push(part),
            }
        }
        if let [only] = kept[..] { only } else { self.add_prop(PropData::All(kept)) }
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Prop>) -> Prop {
        !self.all(parts.into_iter().map(Not::not))
    }

    pub fn replace_in_tree(&mut self, tree: TreeId, with: &mut Replacement) -> TreeId {
        if let Some(&done) = with.trees.get(&tree) {
            return done;
        }
        let result = deep(|| match self.tree(tree).clone() {
            TreeData::Variable(..) | TreeData::Skolem(..) => tree,
            TreeData::Field(constructor, position, whole) => {
                let whole = self.replace_in_tree(whole, with);
                self.field(constructor, position as usize, whole)
            }
            TreeData::App(symbol, args) => {
                let args = args.into_iter().map(|arg| self.replace_in_tree(arg, with)).collect();
                self.app(symbol, args)
            }
        });
        with.trees.insert(tree, result);
        result
    }

    pub fn replace(&mut self, prop: Prop, with: &mut Replacement) -> Prop {
        if !prop.is_positive() {
            return !self.replace(!prop, with);
        } else if let Some(&done) = with.props.get(&prop) {
            return done;
        }
        let result = match self.prop(prop).clone() {
            PropData::All(mut parts) => deep(|| {
                for part in &mut parts {
                    *part = self.replace(*part, with);
                    if *part == Prop::FALSE {
                        return Prop::FALSE;
                    }
                }
                self.all(parts)
            }),
            PropData::Is(constructor, tree) => {
                let tree = self.replace_in_tree(tree, with);
                self.is(constructor, tree)
            }
            PropData::Equal(left, right) => {
                let [left, right] = [left, right].map(|side| self.replace_in_tree(side, with));
                self.equal(left, right)
            }
            PropData::Finite(tree) => {
                let tree = self.replace_in_tree(tree, with);
                self.finite(tree)
            }
            PropData::Call(schema, args) => {
                let args = args.into_iter().map(|arg| self.replace_in_tree(arg, with)).collect();
                self.call(schema, args)
            }
        };
        with.props.insert(prop, result);
        result
    }
}
