//! The trace, which follows the paper's rules to the letter, and the fast engine against it.

use std::sync::mpsc;

use treesolve::{Options, Script, SmtSolver, Solver, Step};

use crate::checker::{self, Domain, Rng};
use crate::differential::sorted_queries;
use crate::support::{answer, answer_with, read, run, seeds};

/// The steps for a program with one query, and the answer.
pub fn traced(options: Options, program: &str) -> (Vec<Step>, String) {
    let (sender, steps) = mpsc::channel();
    let answer =
        answer_with(options.trace(move |step| sender.send(step.clone()).unwrap()), program);
    (steps.try_iter().collect(), answer)
}

fn rules(program: &str) -> Vec<u8> {
    traced(Options::new(), program).0.iter().filter_map(Step::rule).collect()
}

/// The formula that the rules end with, unless the trace stops first.
pub fn result(steps: &[Step]) -> Option<String> {
    steps.last().unwrap().to_string().strip_prefix("result: ").map(String::from)
}

#[test]
fn example_4_6_1_goes_step_for_step() {
    let example = "exists v1. v1 = f(u1, u2) & u2 = g(u1) & ~(exists w1. v1 = g(w1))
        & ~(exists w2. u2 = g(w2) & w2 = g(u3) & finite(w2))";
    assert_eq!(rules(example), [12, 4, 12, 5, 3, 6, 8, 10, 11, 13, 15, 15]);
    let solved = result(&traced(Options::new(), example).0).unwrap();
    assert_eq!(solved, "u2 = g(u1) & ~(u1 = g(u3) & finite(u3))");
}

#[test]
fn rules_come_in_the_order_that_their_conditions_force() {
    assert_eq!(rules("x = f(a) & x = f(b)"), [5, 2, 3, 4]);
    assert_eq!(rules("x = f(x) & finite(x)"), [6, 9]);
    assert_eq!(rules("x = a & ~(x = b & y = c)"), [12, 4, 15]);
    assert_eq!(rules("x = a & x != a"), [12, 5, 6, 11, 13, 15, 14]);
}

#[test]
fn disjuncts_that_are_together_true_come_out_as_true() {
    assert_eq!(result(&traced(Options::new(), "x = a | x != a").0).unwrap(), "true");
}

#[test]
fn a_variable_has_one_name_that_nothing_else_has() {
    let (steps, _) =
        traced(Options::new(), "x = g(a, b) & (exists a. y = f(a)) & exists x. z = f(x)");
    let solved = "exists _1 _2 a_2 x_2. x = g(_1, _2) & _1 = a & _2 = b & y = f(a_2) & z = f(x_2)";
    assert_eq!(result(&steps).unwrap(), solved);
}

#[test]
fn a_split_on_a_sort_is_a_step_without_a_number() {
    let (steps, _) = traced(Options::new(), "data bit = lo | hi; exists x. x != lo & x != hi");
    let splits = steps.iter().filter(|step| step.to_string().starts_with("split: "));
    assert_eq!(splits.map(Step::rule).collect::<Vec<_>>(), [None]);
    assert_eq!(result(&steps).unwrap(), "false");
}

#[test]
fn a_long_trace_stops_and_the_engine_finishes() {
    let doubling = "def p[0](x) := x = a; def p[k](x) := p[k-1](x) & p[k-1](x); p[60](x)";
    let chain: String = (0..3000).map(|n| format!("x = f(x{n}) & ")).collect();
    let values: Vec<String> = (0..3000).map(|n| format!("c{n}")).collect();
    let wide: String = (0..3000).map(|n| format!("y{n} = a & ")).collect();
    let cases = [
        (format!("data many = {}; exists x. {wide} x != c0", values.join(" | ")), "are too large"),
        (read("games/pair.tree") + "win[9](x)", "after 10000 steps"),
        (doubling.into(), "after 0 steps"),
        (
            doubling.replace("x = a", &format!("exists {}. true", "V".repeat(20_000))),
            "after 0 steps",
        ),
        (
            format!(
                "def p(x) := x = {}; {}true",
                "c".repeat(200_000),
                (0..30).map(|n| format!("p(x{n}) & ")).collect::<String>()
            ),
            "are too large",
        ),
        (chain + "x = g(y)", "result: false"),
        (
            (0..3000).map(|_| "x = f(y) & ").collect::<String>() + "true",
            "the formulas are too large",
        ),
    ];
    for (program, end) in cases {
        let (steps, found) = traced(Options::new(), &program);
        assert!(steps.last().unwrap().to_string().contains(end), "{}", steps.last().unwrap());
        assert_eq!(found, answer(&program));
    }
}

#[test]
fn the_steps_of_a_check_share_one_limit() {
    let (sender, steps) = mpsc::channel();
    let options = Options::new().trace(move |step| sender.send(step.to_string()).unwrap());
    assert_eq!(
        SmtSolver::with_options(options).run(&read("games/smt/pair-10.smt2")).unwrap(),
        "unsat\n"
    );
    let steps: Vec<String> = steps.try_iter().collect();
    assert_eq!(steps.iter().position(|step| step.starts_with("stop: ")), Some(steps.len() - 1));
}

#[test]
fn names_from_smtlib_are_distinct_and_can_be_read() {
    let script = "(declare-datatype N ((z) (s (p N)))) (declare-const a N) (declare-const a Bool) (declare-const |x y| N)
        (get-qe (and (as a Bool) (= (as a N) (s |x y|))))";
    let start = run(&["--trace", script]).err.lines().next().unwrap().to_owned();
    assert_eq!(start, "start: ¬¹(a = true & a_2 = s(_x_y))");
}

#[test]
fn tracing_changes_no_count() {
    let counts = |flags: &[&str]| {
        let err = run(&[flags, &["--stats", "games/pair.tree", "win[3](x)"]].concat()).err;
        err[err.find("rules applied").unwrap()..].to_owned()
    };
    assert_eq!(counts(&["--trace"]), counts(&[]));
    assert!(counts(&[]).contains("rule 3: 106\n"));
}

/// Fails unless the rules got to the end on nine in ten.
fn assert_mostly_finished(finished: Vec<bool>) {
    let stopped = finished.iter().filter(|&&finished| !finished).count();
    assert!(stopped * 10 <= finished.len(), "the trace stopped on {stopped} of {}", finished.len());
}

#[test]
fn the_engine_agrees_with_the_rules() {
    let compare = |seed: u64| {
        let (mut rng, finite) = (Rng::new(seed), seed % 4 == 3);
        let query =
            checker::random_formula(&mut |n| rng.below(n), 2 + seed as usize % 9).to_string();
        let (steps, fast) = traced(Options::new().finite(finite), &query);
        let Some(literal) = result(&steps) else { return false };
        // By Theorem 4.7.1 the rules end in `true` or `false` whenever the query is one of them.
        for constant in ["true", "false"] {
            assert_eq!(literal == constant, fast == constant, "{query}\n{literal}\n{fast}");
        }
        let [left, right] = [&literal, &fast].map(|text| checker::parse(text).unwrap());
        let same = checker::equivalent(
            &left,
            &right,
            if finite { Domain::FiniteTrees } else { Domain::Trees },
        );
        assert_ne!(same, Some(false), "{query}\n{literal}\n{fast}");
        same.is_some()
    };
    assert_mostly_finished(seeds(600).map(compare).collect());
}

#[test]
fn the_engine_agrees_with_the_rules_on_closed_sorts() {
    let mut finished = Vec::new();
    for (preamble, queries) in seeds(40).map(sorted_queries) {
        for (position, query) in queries.iter().enumerate() {
            let (steps, fast) = traced(Options::new(), &format!("{preamble}{query}"));
            finished.push(result(&steps).is_some());
            let Some(literal) = result(&steps) else { continue };
            // Every other query is a sentence, on which the two must agree to the letter.
            assert!(position % 2 == 0 || literal == fast, "{preamble}{query}\n{literal}");
            let mut script = Script::new("test", format!("{preamble}({literal}) <-> ({fast})"));
            let mut solver = Solver::new();
            let same = solver.read(&mut script).unwrap().unwrap();
            assert!(solver.solve(&same).unwrap().is_true(), "{preamble}{query}\n{literal}\n{fast}");
        }
    }
    assert_mostly_finished(finished);
}
