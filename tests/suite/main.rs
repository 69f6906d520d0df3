//! All tests that use the library and the command from outside, as one binary.

mod cases;
mod checker;
mod command;
mod errors;
mod games;
mod language;
mod properties;
mod rules;
mod snapshots;
mod support;
