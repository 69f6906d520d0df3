//! For each rule, formulas to which it applies and formulas to which it must not.
//!
//! Free variables are ordered as they first appear: in `u = v`, `u ≻ v`.

use super::basic::Basic;
use super::flatten::negation;
use super::notation::Notation;
use super::working::{Arena, Redex, Rewrite, Working};
use super::{nesting, solving, sorts};
use crate::limits::Budget;
use crate::syntax::{Grammar, Program, ProgramInput, Source};
use std::sync::Arc;

type Apply = fn(&mut Arena, Redex) -> Option<Rewrite>;

/// Tries `rule` on `¬(body)`, whose negations have these `indices` from left to right. With
/// `on_child`, the redex is its first child. The result is the text of what takes the redex's
/// place.
fn try_at(rule: Apply, on_child: bool, indices: &str, body: &str) -> Option<String> {
    let source = Arc::new(Source { name: "".into(), text: body.into() });
    let budget = Budget::unlimited();
    let (grammar, mut program, mut offset) =
        (Grammar::new(&source, &budget), Program::new(false), 0);
    let query = loop {
        let (statement, _, end) = grammar.next_statement(offset).unwrap().unwrap();
        let input = ProgramInput { source: Some(&source), redefining: false, budget: &budget };
        match program.accept(statement, input).unwrap() {
            Some(query) => break query,
            None => offset = end,
        }
    };
    let result = program.with_query(&query, &budget, |program, query, _| {
        let mut arena = Arena::new(&program.signature);
        let first = negation(&mut arena, &program.formulas, query, false, &[]).unwrap();
        let mut pending = vec![first];
        for index in indices.bytes() {
            let formula = pending.pop().unwrap();
            arena[formula].index = index - b'0';
            pending.extend(arena[formula].children.iter().rev());
        }
        assert!(pending.is_empty(), "too few indices");
        let p = match on_child {
            true => Redex { parent: first, formula: arena[first].children[0] },
            false => Redex { parent: arena.add(Working::around(vec![first])), formula: first },
        };
        let mut notation = Notation::new(&arena, query.free.len());
        let mut show = |arena: &Arena, result| {
            notation.rewrite(arena, &Rewrite { matched: Basic::default(), result })
        };
        let before = show(&arena, vec![first]);
        let rewrite = rule(&mut arena, p);
        assert!(rewrite.is_some() || show(&arena, vec![first]) == before, "it changed the formula");
        Ok(rewrite.map(|rewrite| show(&arena, rewrite.result)))
    });
    result.unwrap()
}

#[track_caller]
fn gives(rule: Apply, indices: &str, body: &str, result: &str) {
    assert_eq!(try_at(rule, false, indices, body).as_deref(), Some(result));
}

#[track_caller]
fn refuses(rule: Apply, cases: &[(&str, &str)]) {
    for (indices, body) in cases {
        assert_eq!(try_at(rule, false, indices, body), None, "{indices}: {body}");
    }
}

#[test]
fn rule_1_drops_only_a_trivial_equation() {
    gives(solving::trivial, "1", "u = u & v = a", "¬¹(v = a)");
    refuses(solving::trivial, &[("1", "u = v"), ("1", "u = f(u)"), ("0", "u = u"), ("2", "u = u")]);
}

#[test]
fn rule_2_puts_the_greater_variable_first() {
    gives(solving::orient, "1", "exists u. v = u", "¬¹(exists u. u = v)");
    refuses(solving::orient, &[("1", "u = v"), ("1", "u = u"), ("0", "exists u. v = u")]);
}

#[test]
fn rule_3_follows_only_an_oriented_equation() {
    gives(solving::substitute, "1", "u = v & u = f(w)", "¬¹(u = v & v = f(w))");
    gives(solving::substitute, "1", "u = v & u = v", "¬¹(u = v & v = v)");
    let unoriented = "exists u. v = u & v = a";
    let others = [("1", "u = v & v = a"), ("1", "u = v & finite(u)"), ("2", "u = v & u = a")];
    refuses(solving::substitute, &[&[("1", unoriented)], &others[..]].concat());
}

#[test]
fn rule_4_needs_two_distinct_symbols() {
    gives(solving::clash, "1", "u = f(v) & u = g(v)", "true");
    gives(solving::clash, "1", "u = f(v) & u = f(w) & u = f(v, w)", "true");
    let cases = [("1", "u = f(a) & u = f(b)"), ("1", "u = a & v = b"), ("1", "u = v & u = a")];
    refuses(solving::clash, &cases);
    refuses(solving::clash, &[("0", "u = a & u = b")]);
}

#[test]
fn rule_5_needs_one_symbol_twice() {
    gives(solving::decompose, "1", "u = f(v, w) & u = f(x, y)", "¬¹(u = f(v, w) & v = x & w = y)");
    gives(solving::decompose, "1", "u = a & u = a", "¬¹(u = a)");
    let cases = [("1", "u = f(v) & u = g(v)"), ("1", "u = a & v = a"), ("0", "u = a & u = a")];
    refuses(solving::decompose, &cases);
}

#[test]
fn rule_6_waits_for_solved_equations() {
    gives(solving::equations_solved, "1", "u = v & finite(u)", "¬²(u = v & finite(u))");
    let cases = [("1", "u = a & u = a"), ("1", "u = u"), ("1", "exists u. v = u"), ("0", "u = a")];
    refuses(solving::equations_solved, &cases);
}

#[test]
fn rule_7_drops_only_a_repeated_finite() {
    gives(solving::repeated_finite, "2", "finite(u) & finite(u)", "¬²(finite(u))");
    let cases = [("2", "finite(u) & finite(v)"), ("1", "finite(u) & finite(u)")];
    refuses(solving::repeated_finite, &cases);
}

#[test]
fn rule_8_moves_finite_from_left_to_right() {
    gives(solving::follow_finite, "2", "u = v & finite(u)", "¬²(u = v & finite(v))");
    let cases =
        [("2", "u = v & finite(v)"), ("2", "u = f(v) & finite(u)"), ("1", "u = v & finite(u)")];
    refuses(solving::follow_finite, &cases);
}

#[test]
fn rule_9_needs_the_finite_variable_itself_on_a_cycle() {
    gives(solving::cycle, "2", "u = f(u) & finite(u)", "true");
    gives(solving::cycle, "2", "u = v & v = f(w) & w = g(u) & finite(u)", "true");
    gives(solving::cycle, "2", "data nat = zero | succ(nat); u = succ(u)", "true");
    let cases = [
        ("2", "u = f(u)"),
        ("2", "u = f(v) & v = f(v) & finite(u)"),
        ("2", "u = f(u, v) & finite(v)"),
        ("2", "codata conat = zero | succ(conat); u = succ(u)"),
        ("1", "u = f(u) & finite(u)"),
    ];
    refuses(solving::cycle, &cases);
}

#[test]
fn rule_10_descends_except_on_a_cycle() {
    let rule = solving::descend_finite;
    gives(rule, "2", "u = f(v, w) & finite(u)", "¬²(u = f(v, w) & finite(v) & finite(w))");
    gives(rule, "2", "u = a & finite(u)", "¬²(u = a)");
    refuses(rule, &[("2", "u = f(u) & finite(u)"), ("2", "u = f(v) & v = f(u) & finite(u)")]);
    refuses(rule, &[("2", "u = v & finite(u)"), ("1", "u = a & finite(u)")]);
}

#[test]
fn rule_11_waits_for_a_solved_basic_formula() {
    gives(solving::basic_solved, "2", "u = f(v) & finite(v)", "¬³(u = f(v) & finite(v))");
    let cases = [("2", "u = a & finite(u)"), ("2", "finite(u) & finite(u)"), ("1", "u = a")];
    refuses(solving::basic_solved, &cases);
}

#[test]
fn rule_12_reaches_a_new_child_of_a_solved_parent() {
    let at = |indices| try_at(nesting::propagate, true, indices, "u = a & finite(v) & ~(w = b)");
    assert_eq!(at("40").unwrap(), "¬¹(w = b & u = a & finite(v))");
    assert_eq!([at("30"), at("41"), at("45")], [None, None, None]);
}

#[test]
fn rule_13_restores_the_equations_but_not_the_finite_constraints() {
    let body = "u = f(v) & finite(v) & ~(exists w. u = f(w) & w = v & v = a)";
    let at = |indices| try_at(nesting::restore, true, indices, body);
    assert_eq!(at("43").unwrap(), "¬⁴(exists w. u = f(v) & w = v & v = a)");
    assert_eq!([at("42"), at("44"), at("33")], [None, None, None]);
}

#[test]
fn rule_14_needs_a_final_child_that_adds_nothing() {
    let rule = nesting::contradiction;
    gives(rule, "405", "u = a & finite(v) & v != b & ~(finite(v) & u = a)", "true");
    refuses(rule, &[("44", "u = a & u != a"), ("35", "u = a & u != a")]);
    refuses(
        rule,
        &[("45", "u = a & ~(u = a & v = b)"), ("455", "u = a & ~(u = a & ~(u = a & v = b))")],
    );
}

#[test]
fn rule_15_keeps_what_is_reachable() {
    let rule = nesting::eliminate;
    gives(
        rule,
        "4",
        "exists v w x. u = f(v) & w = g(x) & finite(v) & finite(x)",
        "¬⁵(exists v. u = f(v) & finite(v))",
    );
    // The child mentions a variable of x̄″, and so is not in K.
    gives(rule, "45", "exists x. u = a & ~(u = a & x = b)", "¬⁵(u = a)");
    // A `finite` of a″ is no such mention.
    gives(rule, "45", "exists x. finite(x) & ~(finite(x) & u = a)", "¬⁵(¬⁵(u = a))");
    // A variable of x̄‴ moves into the child, under a new name.
    gives(
        rule,
        "45",
        "exists x. x = a & ~(x = a & u = f(x))",
        "¬⁵(¬⁵(exists x_2. x_2 = a & u = f(x_2)))",
    );
    refuses(rule, &[("3", "u = a"), ("44", "u != a"), ("45", "u = a & u != a")]);
    refuses(rule, &[("455", "~(u = a & ~(u = a & v = b))")]);
}

#[test]
fn rule_16_gives_example_4_6_2() {
    let body = "~(exists w1. u = s(w1) & w1 = s(v)) & ~(v = u & ~(v = u & u = 0) & ~(exists w2. v = u & u = s(w2)))";
    let result = [
        "¬⁴(¬⁵(u = s(v)) & ¬⁵(exists w1. u = s(w1) & w1 = s(v)) & ¬⁵(v = u))",
        "¬⁴(v = u & u = 0 & ¬⁰(u = s(v)) & ¬⁰(exists w1_2. u = s(w1_2) & w1_2 = s(v)))",
        "¬⁴(exists w2_2. v = u & u = s(w2_2) & ¬⁰(u = s(v)) & ¬⁰(exists w1_3. u = s(w1_3) & w1_3 = s(v)))",
    ];
    gives(nesting::distribute, "455555", &format!("u != s(v) & {body}"), &result.join(" & "));
    let nested = "~(u = a & ~(u = a & v = b))";
    refuses(nesting::distribute, &[("45", "u != a"), ("445", nested), ("355", nested)]);
}

const SORTS: &str =
    "data bit = lo | hi; data nat = zero | succ(nat); codata conat = none | more(conat);
    codata stream = cons(bit, stream);";

#[test]
fn a_sort_settles_finite_only_if_all_its_values_agree() {
    let at =
        |sort| try_at(sorts::finite_by_sort, false, "2", &format!("{SORTS} finite(u: {sort})"));
    assert_eq!([at("nat").unwrap(), at("stream").unwrap()], ["¬²(true)", "true"]);
    assert_eq!([at("conat"), at("tree")], [None, None]);
}

#[test]
fn a_variable_is_split_only_if_it_may_not_avoid_a_child() {
    let at = |body| try_at(sorts::split, false, "45", &format!("{SORTS} {body}"));
    let bits =
        "¬¹(exists x_2: bit. x_2 = lo & ¬⁰(x_2 = u)) & ¬¹(exists x_3: bit. x_3 = hi & ¬⁰(x_3 = u))";
    assert_eq!(at("exists x: bit. x != u").unwrap(), bits);
    assert!(at("exists x. x != succ(_)").unwrap().starts_with("¬¹(exists x_2: nat. x_2 = zero &"));
    assert!(at("exists x: conat. ~finite(x)").unwrap().contains("x_3 = more(_1) & _1 = x_3"));
    for avoidable in
        ["exists x: nat. x != u", "exists x. u != succ(x)", "exists x. x != f(_)", "u != lo"]
    {
        assert_eq!(at(avoidable), None, "{avoidable}");
    }
}
