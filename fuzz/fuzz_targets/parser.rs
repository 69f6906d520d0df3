//! Any bytes, as a program: nothing panics, and printing then parsing is stable.

#![no_main]

use std::time::Duration;

use treesolve::{Format, Formula, Options, Script, Solver};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut solver =
        Solver::with_options(Options::new().jobs(1).timeout(Duration::from_millis(50)));
    let mut script = Script::from_bytes("fuzz", bytes);
    if bytes.len() % 2 == 1 && !script.is_unfinished() {
        script = script.redefining();
    }
    loop {
        let query = match solver.read(&mut script) {
            Ok(Some(query)) => query,
            Ok(None) => return,
            Err(error) => return assert!(!error.to_string().is_empty()),
        };
        let printed = query.to_string();
        assert_eq!(
            printed.parse::<Formula>().expect("a printed formula parses").to_string(),
            printed
        );
        for answer in [solver.solve(&query), solver.witness(&query)].into_iter().flatten() {
            answer.to_string().parse::<Formula>().expect("an answer parses");
            for format in [Format::Json, Format::Dot, Format::Svg] {
                assert!(!answer.format(format).to_string().is_empty());
            }
        }
    }
});
