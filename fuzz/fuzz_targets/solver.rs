//! Structured formulas, decided in any way: the independent checker accepts every answer, and a
//! wide sentence has the verdict of trying all values.

#![no_main]

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/suite/checker/mod.rs"]
mod checker;

use std::time::Duration;

use checker::{Domain, Wide};
use treesolve::{Error, Options, Script, Solver, Way};

const WAYS: [Way; 7] = [
    Way::Both,
    Way::Cases,
    Way::Search,
    Way::Instances,
    Way::Turns,
    Way::Diagrams,
    Way::Evaluation,
];

/// The answer to the one query of `program`, and whether it has a solution.
fn findings(options: Options, program: &str) -> Option<(String, bool)> {
    let mut solver = Solver::with_options(options.jobs(1).timeout(Duration::from_secs(1)));
    let query = solver.read(&mut Script::new("fuzz", program)).expect("a valid program")?;
    match solver.solve(&query).and_then(|all| Ok((all.to_string(), solver.is_satisfiable(&query)?)))
    {
        Err(Error::Limit(_)) => None,
        found => Some(found.expect("an answer")),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.iter();
    let mut choose = |bound: usize| bytes.next().map_or(0, |&byte| usize::from(byte) % bound);
    let (finite, size) = (choose(4) == 0, 1 + choose(32));
    let options = Options::new().finite(finite).way(WAYS[choose(WAYS.len())]);
    if choose(4) == 0 {
        let sentence = Wide::random(&mut choose);
        let program = sentence.program();
        let Some((answer, _)) = findings(options, &program) else { return };
        return assert_eq!(answer, sentence.is_true().to_string(), "{program}");
    }
    let query = checker::random_formula(&mut choose, size).to_string();
    let Some((answer, has_solution)) = findings(options, &query) else { return };
    assert_eq!(has_solution, answer != "false", "{query}");
    let domain = if finite { Domain::FiniteTrees } else { Domain::Trees };
    if let Err(fault) = checker::check_answer(&query, &answer, domain) {
        panic!("{fault}\n{query}\n{answer}");
    }
});
