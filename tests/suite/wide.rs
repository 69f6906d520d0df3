//! Problems with too many cases to list, as users meet them: with no way forced.

use std::time::Duration;

use treesolve::{Cancel, Error, Formula, Limit, Options, Solver};

use crate::limits::endless;
use crate::support::{answer, run, smt, try_answers};
use crate::workloads::smt::{diamonds, guarded, pigeonhole};
use crate::workloads::spelling::in_tree_language;
use crate::workloads::wide;

fn verdict(script: &str) -> String {
    smt(&format!("{script}(check-sat)"))
}

/// Each answer is a theorem about its family, or holds by the way that the problem is made.
#[test]
fn both_languages_decide_the_families() {
    for (script, expected) in [
        (wide::colouring(90), "sat"),
        (wide::queens(3), "unsat"),
        (wide::queens(12), "sat"),
        (wide::subsets(6), "unsat"),
        (wide::permutations(6), "unsat"),
        (wide::descent(4, 5), "unsat"),
        (wide::descent(5, 4), "sat"),
        (wide::progress(3), "unsat"),
        (wide::preservation(2, "(pair O F)"), "unsat"),
        (wide::preservation(4, "(pair F O)"), "sat"),
    ] {
        assert_eq!(verdict(&script), expected, "{script}");
        assert_eq!(answer(&in_tree_language(&script)), (expected == "sat").to_string(), "{script}");
    }
}

#[test]
fn a_guard_hides_neither_diamonds_nor_pigeons() {
    for script in [diamonds(40), pigeonhole(16, false), pigeonhole(16, true)] {
        assert_eq!(verdict(&guarded(&script)), "unsat");
        let without_last_fact = script.trim_end().rsplit_once('\n').unwrap().0;
        assert_eq!(verdict(&guarded(without_last_fact)), "sat");
    }
}

#[test]
fn questions_about_an_endless_answer_are_decided() {
    let formula = |text: &str| text.parse::<Formula>().unwrap();
    let ring: String = (0..60).map(|n| format!(" & x{n} != x{}", (n + 7) % 60)).collect();
    let (even, mut solver) = (formula(&format!("{}{ring}", endless())), Solver::new());
    let odd = formula(&format!("{}{ring} & x0 != x14", endless()));
    assert!(solver.is_satisfiable(&even).unwrap() && !solver.is_satisfiable(&odd).unwrap());
    assert!(solver.implies(&even, &formula("x0 = x58")).unwrap());
    assert!(!solver.equivalent(&even, &formula(&endless())).unwrap());
    let variables: String = (0..60).map(|n| format!("x{n} ")).collect();
    assert_eq!(answer(&format!("y = c & exists {variables}. {}{ring}", endless())), "y = c");
}

#[test]
fn the_search_stops_at_each_limit() {
    let (hard, cancel) = (in_tree_language(&wide::preservation(7, "(pair O F)")), Cancel::new());
    let stops = |options, expected| match try_answers(options, &hard) {
        Err(Error::Limit(limit)) => limit == expected,
        _ => false,
    };
    assert!(stops(Options::new().timeout(Duration::from_millis(300)), Limit::Time));
    assert!(stops(Options::new().memory(1 << 20), Limit::Memory));
    let trigger = cancel.clone();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(300));
        trigger.cancel();
    });
    assert!(stops(Options::new().cancel(cancel), Limit::Cancelled));
}

#[test]
fn statistics_show_a_search_only_if_there_was_one() {
    let counts = |query: &str| run(&["--stats", "-j", "1", query]).err;
    let wide = counts(&in_tree_language(&wide::subsets(6)));
    assert!(wide.contains("\nconflicts: ") && !wide.contains("\nconflicts: 0"), "{wide}");
    assert!(!counts("forall x. x != f(x)").contains("conflicts"));
}
