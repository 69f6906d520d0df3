//! All that solving has worked out about a program's definitions, for later queries to use.
//!
//! A query's own symbols are forgotten after it, and their ids given to others. What was worked out for
//! arguments with such symbols holds all the same, since no definition can tell one from another.

use std::sync::Mutex;

use super::cases::Memo;
use super::diagrams::Diagrams;
use super::evaluation::Predicates;
use crate::logic::Ground;
use crate::normalize::Catalogue;

#[derive(Default)]
pub(crate) struct Knowledge {
    pub(super) ground: Ground,
    pub(super) catalogue: Catalogue,
    pub(super) memo: Memo,
    pub(super) predicates: Predicates,
    pub(super) diagrams: Mutex<Diagrams>,
    /// How many bodies of earlier queries there have been. Some of what is known of them is never freed.
    pub stale_bodies: usize,
}

impl Knowledge {
    pub fn end_query(&mut self) {
        self.memo.grow(self.catalogue.count);
        self.stale_bodies += self.catalogue.transient.len();
        self.catalogue.transient.drain(..).for_each(|body| self.memo.forget(body));
    }
}
