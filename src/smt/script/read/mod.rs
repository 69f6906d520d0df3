//! Reads sorts and terms, against the names that a script has declared.

mod application;
mod datatypes;
mod fault;
mod names;
mod operators;
mod shapes;
mod sorts;
mod terms;
mod values;

pub(crate) use fault::{Fault, Read, expect_count, expect_list, expect_symbol, fault};
pub(crate) use names::{Meaning, Names, SortName};
pub(crate) use shapes::TemplateId;
pub(crate) use sorts::Vocabulary;
pub(crate) use terms::{Terms, Wanted, labels};
