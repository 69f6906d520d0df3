//! All tests that use the library and the command from outside, as one binary.

mod base_solver;
mod batch;
#[cfg(feature = "force-way")]
mod bounded;
mod canonical;
mod cases;
mod checker;
#[cfg(unix)]
mod clients;
mod command;
mod crossed;
mod differential;
mod docs;
mod errors;
mod extensions;
mod files;
mod formats;
mod games;
mod keeping;
mod language;
mod large_games;
mod layout;
mod library;
mod limits;
mod models;
mod pictures;
mod properties;
mod questions;
mod random_extensions;
mod read_back;
mod recursion;
mod released;
mod rules;
mod smtlib;
mod snapshots;
mod sorts;
mod support;
#[cfg(unix)]
mod terminal;
#[cfg(feature = "force-way")]
mod ways;
mod wide;
#[allow(dead_code, reason = "the benchmarks use the rest")]
#[path = "../../benches/workloads/mod.rs"]
mod workloads;
