//! The names in scope, and how `pop` forgets them.

use rustc_hash::FxHashMap;

use super::sorts::{Shape, TemplateId};
use crate::expr::context::{Expr, FunctionId};
use crate::logic::name::Name;
use crate::logic::signature::SortId;

/// One meaning of a function symbol. It may have several, told apart by sorts.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Function(FunctionId),
    /// A defined constant, or a named term.
    Term(Expr),
    /// A constructor of a datatype, by position.
    Constructor(TemplateId, usize),
    Selector(TemplateId, usize, usize),
}

#[derive(Clone)]
pub(super) enum SortName {
    Builtin(SortId),
    Template(TemplateId),
    Alias(usize, Shape),
}

enum Declared {
    Sort(Name),
    Function(Name, Meaning),
    /// Naming an element of an uninterpreted sort says that the sort has it.
    Element(Expr),
}

#[derive(Default)]
pub(super) struct Names {
    functions: FxHashMap<Name, Vec<Meaning>>,
    sorts: FxHashMap<Name, SortName>,
    /// Every declaration in order.
    history: Vec<Declared>,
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
        self.history.push(Declared::Function(name.clone(), meaning));
    }

    /// The name must be new.
    pub fn add_sort(&mut self, name: &Name, sort: SortName) {
        self.sorts.insert(name.clone(), sort);
        self.history.push(Declared::Sort(name.clone()));
    }

    pub fn add_element(&mut self, element: Expr) {
        self.history.push(Declared::Element(element));
    }

    /// The elements that were named after the first `count` declarations.
    pub fn elements(&self, count: usize) -> impl Iterator<Item = Expr> {
        self.history.iter().skip(count).filter_map(|entry| match entry {
            Declared::Element(element) => Some(*element),
            _ => None,
        })
    }

    /// Forgets those elements.
    pub fn forget_elements(&mut self, count: usize) {
        let is_element = |entry: &mut Declared| matches!(entry, Declared::Element(_));
        self.history.extract_if(count.., is_element).for_each(drop);
    }

    fn all_meanings(&self) -> impl Iterator<Item = (&str, Meaning)> {
        self.history.iter().filter_map(|entry| match entry {
            Declared::Function(name, meaning) => Some((name.as_str(), *meaning)),
            _ => None,
        })
    }

    /// The declared and defined functions, in order.
    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.all_meanings().filter_map(|(_, meaning)| match meaning {
            Meaning::Function(function) => Some(function),
            _ => None,
        })
    }

    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        self.all_meanings().map(|entry| entry.0)
    }

    pub fn count(&self) -> usize {
        self.history.len()
    }

    /// Forgets all but the first `count` declarations.
    pub fn truncate(&mut self, count: usize) {
        for entry in self.history.drain(count.min(self.history.len())..).rev() {
            match entry {
                Declared::Function(name, _) => _ = self.functions.get_mut(&name).and_then(Vec::pop),
                Declared::Sort(name) => _ = self.sorts.remove(&name),
                Declared::Element(_) => {}
            }
        }
    }
}
