//! The names in scope, and how `pop` forgets them.

use rustc_hash::FxHashMap;

use super::shapes::{Shape, TemplateId};
use crate::logic::{Name, SortId};
use crate::smt::term::{Expr, FunctionId};

/// One meaning of a function symbol. It may have several, told apart by sorts.
#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Function(FunctionId),
    /// A defined constant, or a named term.
    Term(Expr),
    /// A constructor of a datatype, by position.
    Constructor(TemplateId, usize),
    Selector(TemplateId, usize, usize),
}

#[derive(Clone)]
pub(crate) enum SortName {
    Builtin(SortId),
    Template(TemplateId),
    Alias(usize, Shape),
}

#[derive(Default)]
pub(crate) struct Names {
    functions: FxHashMap<Name, Vec<Meaning>>,
    sorts: FxHashMap<Name, SortName>,
    /// Every declaration in order: its name, and its meaning unless it is a sort.
    history: Vec<(Name, Option<Meaning>)>,
    /// The positions in it of the terms with `:named`.
    labels: Vec<usize>,
}

impl Names {
    pub fn meanings(&self, name: &str) -> &[Meaning] {
        self.functions.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn sort(&self, name: &str) -> Option<&SortName> {
        self.sorts.get(name)
    }

    pub fn add(&mut self, name: &Name, meaning: Meaning) {
        self.functions.entry(name.clone()).or_default().push(meaning);
        self.history.push((name.clone(), Some(meaning)));
    }

    pub fn add_label(&mut self, name: &Name, term: Expr) {
        self.labels.push(self.history.len());
        self.add(name, Meaning::Term(term));
    }

    pub fn labels(&self) -> impl Iterator<Item = (Name, Expr)> {
        self.labels.iter().filter_map(|&position| match &self.history[position] {
            (name, Some(Meaning::Term(term))) => Some((name.clone(), *term)),
            _ => None,
        })
    }

    /// The name must be new.
    pub fn add_sort(&mut self, name: &Name, sort: SortName) {
        self.sorts.insert(name.clone(), sort);
        self.history.push((name.clone(), None));
    }

    /// The declared and defined functions, in order.
    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.history.iter().filter_map(|entry| {
            if let Some(Meaning::Function(function)) = entry.1 { Some(function) } else { None }
        })
    }

    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        self.history.iter().filter(|entry| entry.1.is_some()).map(|entry| entry.0.as_str())
    }

    pub fn count(&self) -> usize {
        self.history.len()
    }

    /// Forgets all but the first `count` declarations.
    pub fn truncate(&mut self, count: usize) {
        self.labels.truncate(self.labels.partition_point(|&position| position < count));
        for (name, meaning) in self.history.drain(count.min(self.history.len())..).rev() {
            match meaning {
                Some(_) => _ = self.functions.get_mut(&name).and_then(Vec::pop),
                None => _ = self.sorts.remove(&name),
            }
        }
    }
}
