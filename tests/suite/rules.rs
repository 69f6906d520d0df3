//! Each of the paper's 16 rules at work: the step that the trace reports, and its effect.

use std::sync::mpsc;

use treesolve::Options;

use crate::support::answer_with;

#[track_caller]
fn shows(rule: u8, query: &str, step: &str, answer: &str) {
    let (sender, steps) = mpsc::channel();
    let options =
        Options::new().trace(move |step| sender.send((step.rule(), step.to_string())).unwrap());
    assert_eq!(answer_with(options, query), answer);
    let lines: Vec<String> = steps
        .try_iter()
        .filter(|(number, _)| *number == Some(rule))
        .map(|(_, line)| line)
        .collect();
    assert!(
        lines.iter().any(|line| line.contains(&format!("rule {rule} ")) && line.ends_with(step)),
        "{lines:#?}"
    );
}

#[test]
fn rule_1_drops_a_trivial_equation() {
    shows(1, "x = x", "x = x is dropped", "true");
}

#[test]
fn rule_2_puts_the_greater_variable_first() {
    shows(2, "exists y. x = y & z = f(y)", "x = y becomes y = x", "z = f(x)");
}

#[test]
fn rule_3_follows_an_equation_between_variables() {
    shows(3, "x = y & y = a", "y = a becomes x = a, since y = x", "x = a & y = a");
}

#[test]
fn rule_4_finds_a_clash() {
    shows(4, "x = f(y) & x = g(y)", "f(y) = g(y) has no solution", "false");
}

#[test]
fn rule_5_decomposes() {
    shows(5, "x = f(y, a) & x = f(b, z)", "becomes y = b & a = z", "x = f(b, a) & y = b & z = a");
}

#[test]
fn rule_6_ends_the_equations() {
    shows(6, "f(x) = f(g(y))", "x = g(y)", "x = g(y)");
}

#[test]
fn rule_7_drops_a_repeated_finite() {
    shows(7, "finite(x) & finite(x)", "finite(x) is already known", "finite(x)");
}

#[test]
fn rule_8_moves_finite_along_an_equation() {
    shows(8, "x = y & finite(y)", "finite(y) becomes finite(x)", "y = x & finite(x)");
}

#[test]
fn rule_9_refuses_a_finite_cycle() {
    shows(9, "x = f(y) & y = g(x) & finite(x)", "contains itself, so it is not finite", "false");
}

#[test]
fn rule_10_moves_finite_to_the_arguments() {
    shows(
        10,
        "x = f(y, z) & finite(x)",
        "becomes finite(y) & finite(z)",
        "x = f(y, z) & finite(y) & finite(z)",
    );
}

#[test]
fn rule_11_ends_the_basic_formula() {
    shows(11, "finite(f(x))", "finite(x)", "finite(x)");
}

#[test]
fn rule_12_propagates_into_a_child() {
    shows(
        12,
        "x = a & ~(exists z. x = f(z) & y != z)",
        "x = a into ~(exists z. x = f(z) & ~(y = z))",
        "x = a",
    );
}

#[test]
fn rule_13_leaves_a_child_only_what_it_adds() {
    shows(13, "x = f(y) & x != f(a)", "the child adds only y = a", "x = f(y) & y != a");
}

#[test]
fn rule_14_fails_where_a_child_adds_nothing() {
    shows(14, "x = f(a) & x != f(_)", "already holds, so this case has no solution", "false");
}

#[test]
fn rule_15_eliminates_what_is_unreachable() {
    shows(15, "exists y z. x = a & z = f(y) & y != b", "what is reachable is x = a", "x = a");
}

#[test]
fn rule_16_distributes() {
    shows(16, "~(x = f(_) & x != f(a))", "the case x = f(a)", "x != f(_)\n| x = f(a)");
}
