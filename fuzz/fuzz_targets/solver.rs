//! Structured formulas: the independent checker accepts every answer.

#![no_main]

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/suite/checker/mod.rs"]
mod checker;

use std::time::Duration;

use checker::Domain;
use treesolve::{Error, Options, Solver};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.iter();
    let mut choose = |bound: usize| bytes.next().map_or(0, |&byte| usize::from(byte) % bound);
    let (finite, size) = (choose(4) == 0, 1 + choose(32));
    let query = checker::random_formula(&mut choose, size).to_string();
    let options = Options::new().jobs(1).finite(finite).timeout(Duration::from_secs(1));
    let answer = match Solver::with_options(options).solve(&query.parse().expect("a valid formula"))
    {
        Err(Error::Limit(_)) => return,
        answer => answer.expect("an answer").to_string(),
    };
    let domain = if finite { Domain::FiniteTrees } else { Domain::Trees };
    if let Err(fault) = checker::check_answer(&query, &answer, domain) {
        panic!("{fault}\n{query}\n{answer}");
    }
});
