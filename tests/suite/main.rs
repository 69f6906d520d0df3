//! All tests that use the library and the command from outside, as one binary.

mod cases;
mod checker;
mod command;
mod docs;
mod errors;
mod files;
mod formats;
mod games;
mod language;
mod library;
mod limits;
mod properties;
mod rules;
mod snapshots;
mod support;
#[cfg(unix)]
mod terminal;
