//! Huge inputs work, and endless ones stop. How promptly is for the benchmarks to say.

use std::time::Duration;

use treesolve::{Cancel, DiagnosticKind, Error, Format, Formula, Limit, Options, Solver, Term};

use crate::support::{answer, mistake, run, try_answers};

const DEEP: usize = 100_000;

/// Its answer has 2^60 disjuncts.
pub fn endless() -> String {
    (0..60).map(|n| format!("(x{n} = a | x{n} = b)")).collect::<Vec<_>>().join(" & ")
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn deep_terms_and_lists_are_solved_and_printed() {
    for (open, close) in [("f(", ")"), ("[", "]")] {
        let query = format!("x = {}y{}", open.repeat(DEEP), close.repeat(DEEP));
        let formula: Formula = query.parse().unwrap();
        let found = Solver::new().solve(&formula).unwrap();
        assert!(found.to_string() == query && formula.to_string() == query);
        for format in [Format::Json, Format::Dot, Format::Svg] {
            assert!(found.format(format).to_string().len() > DEEP);
        }
    }
}

#[test]
fn deep_formulas_are_solved() {
    assert_eq!(answer(&format!("{}x = a", "~".repeat(DEEP + 1))), "x != a");
    assert_eq!(
        answer(&format!("x = a & {}y = b{}", "~(x = a & ".repeat(DEEP), ")".repeat(DEEP))),
        "x = a & y = b"
    );
    let chain = numbered(DEEP / 2, |n| {
        format!("exists y{n}. y{n} = f(x{n}) & forall x{m}. x{m} = f(y{n}) -> ", m = n + 1)
    });
    assert_eq!(answer(&format!("{chain}finite(x{})", DEEP / 2)), "finite(x0)");
    let prefix = numbered(DEEP / 2, |n| format!("forall x{n}. exists y{n}. "));
    assert_eq!(
        answer(&format!("{prefix}{}true", numbered(DEEP / 2, |n| format!("x{n} = y{n} & ")))),
        "true"
    );
}

#[test]
fn deep_built_formulas_are_solved_and_dropped() {
    let term = (0..DEEP).fold(Term::var("y"), |inner, _| Term::app("f", [inner]));
    let formula = (0..DEEP).fold(term.finite(), |inner, _| !inner);
    assert_eq!(Solver::new().solve(&formula).unwrap().to_string(), "finite(y)");
}

#[test]
fn a_million_conjuncts_are_solved() {
    let count = 1_000_000;
    let equations = numbered(count, |n| format!("x{n} = f(x{}) & ", (n + 1) % count));
    assert_eq!(
        answer(&format!("exists {}. {equations}y = x0", numbered(count, |n| format!("x{n} ")))),
        "y = f(y)"
    );
}

#[test]
fn past_a_fixed_limit_it_refuses_and_says_which() {
    let mistake = mistake(&"~".repeat(500_010));
    assert_eq!(mistake.kind(), DiagnosticKind::TooLarge);
    assert!(mistake.message().contains("nesting limit of 500000"));
}

#[test]
fn the_library_stops_at_each_limit() {
    let cancel = Cancel::new();
    let trigger = cancel.clone();
    let cases = [
        (Options::new().timeout(Duration::from_millis(50)), Limit::Time),
        (Options::new().memory(1 << 20), Limit::Memory),
        (Options::new().cancel(cancel), Limit::Cancelled),
    ];
    for (options, expected) in cases {
        if expected == Limit::Cancelled {
            let trigger = trigger.clone();
            std::thread::spawn(move || {
                std::thread::sleep(Duration::from_millis(50));
                trigger.cancel();
            });
        }
        assert!(
            matches!(try_answers(options, &endless()), Err(Error::Limit(limit)) if limit == expected),
            "{expected}"
        );
    }
}

#[test]
fn the_command_stops_with_status_3_and_its_answers_stand() {
    for (option, value, message) in
        [("--timeout", "0.5", "time limit of 0.5 s"), ("--memory", "100", "memory limit of 100 MB")]
    {
        let run = run(&[option, value, "x = a", &endless(), "y = b"]);
        assert_eq!((run.status, run.out.as_str(), run.err.lines().count()), (3, "x = a\n", 1));
        assert!(run.err.contains(message), "{}", run.err);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_limit_given_it_stops_before_memory_runs_out() {
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        "ulimit -v 700000; exec \"$0\" \"$1\"",
        env!("CARGO_BIN_EXE_treesolve"),
        &endless(),
    ]);
    let run = crate::support::run_command(&mut shell, b"");
    assert_eq!(run.status, 3, "{}", run.err);
    assert!(run.err.contains("before running out of memory"), "{}", run.err);
}

#[test]
#[cfg(target_os = "linux")]
fn deep_input_stops_before_the_stack_runs_out_of_addresses() {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -v 1300000; exec \"$0\"", env!("CARGO_BIN_EXE_treesolve")]);
    let chain = vec!["x = a"; 200_000].join(" <-> ");
    let run = crate::support::run_command(&mut shell, chain.as_bytes());
    assert_eq!(run.status, 3, "{}", run.err);
}
