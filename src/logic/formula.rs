//! First-order formulas with their names resolved: what both input languages produce.

use super::id::{Id, IdVec, id};
use super::name::Name;
use super::signature::{SortId, SymbolId};

id! {
    /// A variable. Each binder has its own, so nothing can be captured.
    VarId
}
id! {
    /// A term of [`Formulas`].
    TermId
}
id! {
    /// A formula of [`Formulas`].
    FormulaId
}
id! {
    /// A definition of [`Formulas`].
    DefinitionId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VarSort {
    Known(SortId),
    /// Inside a definition: the sort of the argument given for this parameter.
    OfParameter(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct VarInfo {
    pub name: Name,
    pub sort: VarSort,
}

#[derive(Clone, Debug)]
pub(crate) enum TermNode {
    Var(VarId),
    App(SymbolId, smallvec::SmallVec<[TermId; 4]>),
}

/// The index in a use of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FamilyIndex {
    Fixed(u32),
    /// The index of the enclosing clause, less this much.
    Lowered(u32),
    /// The first from which the family no longer changes.
    Limit,
}

impl FamilyIndex {
    /// Its value in a clause that is used at `enclosing`, unless that is below zero or has to be
    /// found by solving.
    pub fn within(self, enclosing: u32) -> Option<u32> {
        match self {
            FamilyIndex::Fixed(index) => Some(index),
            FamilyIndex::Lowered(by) => enclosing.checked_sub(by),
            FamilyIndex::Limit => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub definition: DefinitionId,
    /// `Fixed(0)` for a definition that is no family.
    pub index: FamilyIndex,
    pub args: Vec<TermId>,
}

#[derive(Clone, Debug)]
pub(crate) enum FormulaNode {
    Const(bool),
    Equal(TermId, TermId),
    Finite(TermId),
    Not(FormulaId),
    And(Box<[FormulaId]>),
    Or(Box<[FormulaId]>),
    Exists(Box<[VarId]>, FormulaId),
    /// A formula used in several places, to be solved once. No other kind has two parents.
    Shared(FormulaId),
    Call(Box<Call>),
}

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// The one index that the clause is for, or `None` for all.
    pub index: Option<u32>,
    pub parameters: Vec<VarId>,
    pub body: FormulaId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub name: Name,
    pub indexed: bool,
    pub clauses: Vec<Clause>,
}

impl Definition {
    /// The first clause that matches `index`.
    pub fn clause(&self, index: u32) -> Option<&Clause> {
        self.clauses.iter().find(|clause| clause.index.is_none_or(|only| only == index))
    }
}

/// A formula to solve, with its free variables in the order that the answer lists them.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub formula: FormulaId,
    pub free: Vec<VarId>,
}

/// Flat storage, so that no depth of nesting reaches the stack when it is dropped.
#[derive(Clone, Debug, Default)]
pub(crate) struct Formulas {
    pub vars: IdVec<VarId, VarInfo>,
    pub terms: IdVec<TermId, TermNode>,
    pub nodes: IdVec<FormulaId, FormulaNode>,
    pub definitions: IdVec<DefinitionId, Definition>,
}

/// The size of a [`Formulas`] at some moment.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint([usize; 4]);

impl Checkpoint {
    /// The first variable that was added after it.
    pub fn first_variable(self) -> VarId {
        VarId::new(self.0[0])
    }
}

impl Formulas {
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint([self.vars.len(), self.terms.len(), self.nodes.len(), self.definitions.len()])
    }

    /// Forgets all that was added since `checkpoint`.
    pub fn restore(&mut self, Checkpoint([vars, terms, nodes, definitions]): Checkpoint) {
        self.vars.truncate(vars);
        self.terms.truncate(terms);
        self.nodes.truncate(nodes);
        self.definitions.truncate(definitions);
    }

    pub fn terms_since(
        &self,
        Checkpoint([_, terms, ..]): Checkpoint,
    ) -> impl Iterator<Item = &TermNode> {
        self.terms.iter().skip(terms)
    }

    pub fn nodes_since(
        &self,
        Checkpoint([.., nodes, _]): Checkpoint,
    ) -> impl Iterator<Item = &FormulaNode> {
        self.nodes.iter().skip(nodes)
    }

    pub fn var(&mut self, name: Name, sort: SortId) -> VarId {
        self.vars.push(VarInfo { name, sort: VarSort::Known(sort) })
    }

    pub fn add(&mut self, formula: FormulaNode) -> FormulaId {
        self.nodes.push(formula)
    }

    pub fn not(&mut self, formula: FormulaId) -> FormulaId {
        self.add(FormulaNode::Not(formula))
    }

    pub fn and(&mut self, parts: impl Into<Box<[FormulaId]>>) -> FormulaId {
        self.add(FormulaNode::And(parts.into()))
    }

    pub fn or(&mut self, parts: impl Into<Box<[FormulaId]>>) -> FormulaId {
        self.add(FormulaNode::Or(parts.into()))
    }

    pub fn exists(&mut self, vars: Vec<VarId>, body: FormulaId) -> FormulaId {
        if vars.is_empty() { body } else { self.add(FormulaNode::Exists(vars.into(), body)) }
    }

    pub fn forall(&mut self, vars: Vec<VarId>, body: FormulaId) -> FormulaId {
        let counterexample = self.not(body);
        let some = self.exists(vars, counterexample);
        self.not(some)
    }

    /// `formula`, in a form that may be used any number of times.
    pub fn share(&mut self, formula: FormulaId) -> FormulaId {
        match self.nodes[formula] {
            FormulaNode::Const(_) | FormulaNode::Equal(..) | FormulaNode::Finite(_) => formula,
            FormulaNode::Shared(_) | FormulaNode::Call(_) => formula,
            _ => self.add(FormulaNode::Shared(formula)),
        }
    }

    /// `condition & then | ~condition & otherwise`.
    pub fn choose(
        &mut self,
        condition: FormulaId,
        then: FormulaId,
        otherwise: FormulaId,
    ) -> FormulaId {
        let holds = self.share(condition);
        let fails = self.not(holds);
        let cases = [self.and([holds, then]), self.and([fails, otherwise])];
        self.or(cases)
    }

    pub fn iff(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        let holds = self.share(right);
        let fails = self.not(holds);
        self.choose(left, holds, fails)
    }
}
