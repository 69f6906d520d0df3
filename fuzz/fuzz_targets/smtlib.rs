//! Any bytes, as an SMT-LIB script: nothing panics, and an error is one line.

#![no_main]

use std::time::Duration;

use treesolve::{Options, SmtReader, SmtSolver};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // An empty command is no solver, so no process is started.
    let options =
        Options::new().jobs(1).timeout(Duration::from_millis(50)).base_solver("").explain(true);
    let mut solver = SmtSolver::with_options(options);
    for command in SmtReader::new(bytes).flatten() {
        let Ok(reply) = solver.execute(&command) else { return };
        assert!(!reply.is_error() || reply.text().is_some_and(|text| text.lines().count() == 1));
    }
});
