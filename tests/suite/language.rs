//! The input language, and the form of answers.

use treesolve::{Options, Solver};

use crate::support::{answer, answer_with};

#[track_caller]
fn all_give(cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        assert_eq!(answer(program), *expected, "{program}");
    }
}

#[test]
fn every_spelling_of_a_connective_is_read() {
    let spellings = [
        ("x != a", &["~x = a", "!x = a", "not x = a", "¬x = a", "x ≠ a"][..]),
        ("x = a & y = b", &["x = a && y = b", "x = a and y = b", "x = a /\\ y = b", "x=a∧y=b"]),
        (
            "x = a\n| y = b",
            &["x = a || y = b", "x = a or y = b", "x = a \\/ y = b", "x = a ∨ y = b"],
        ),
        ("x != a\n| y = b", &["x = a -> y = b", "x = a => y = b", "x = a → y = b"]),
        (
            "x = a",
            &[
                "x = a <-> true",
                "x = a <=> true",
                "x = a ↔ true",
                "∃y. x = y & y = a",
                "∀y, z. x = a",
            ],
        ),
    ];
    for (expected, queries) in spellings {
        queries.iter().for_each(|query| assert_eq!(answer(query), expected, "{query}"));
    }
}

#[test]
fn connectives_bind_as_documented() {
    all_give(&[
        ("true | true & false", "true"),
        ("~false & false", "false"),
        ("true | true -> false", "false"),
        ("false -> false -> false", "true"),
        ("false -> false <-> false", "false"),
        ("false & exists x. false | true", "false"),
        ("forall x. x = a | x != a", "true"),
    ]);
}

#[test]
fn names_are_variables_or_constants() {
    all_give(&[
        ("Abc = _tail & u1 = y_2 & z' = zero", "Abc = _tail & u1 = y_2 & z' = zero"),
        ("var n, m; n = s(m)", "n = s(m)"),
        ("const u; u = a", "false"),
        ("const u; exists u. u = a", "true"),
        ("exists n. x = s(n) & n = n", "x = s(_)"),
        ("f(x) = f(x, y)", "false"),
        ("x = true & y = and(not(a), var(b))", "x = true & y = and(not(a), var(b))"),
        ("\"a\" = a", "false"),
        ("x = 007", "x = 7"),
        (r#"x = "say \"hi\"\n\u{7}""#, r#"x = "say \"hi\"\n\u{7}""#),
        ("const v1; exists y. x = f(y, y, v1, v2)", "exists v3. x = f(v3, v3, v1, v2)"),
    ]);
}

#[test]
fn an_underscore_is_bound_right_around_its_atom() {
    all_give(&[
        ("x != f(_)", "x != f(_)"),
        ("f(_, _) = f(a, b)", "true"),
        ("_ != _", "false"),
        ("def same(x, y) := x = y; ~same(z, f(_))", "z != f(_)"),
    ]);
}

#[test]
fn lists_print_as_lists() {
    all_give(&[
        ("x = [a | [b | []]]", "x = [a, b]"),
        ("[H | T] = [a, b, c]", "H = a & T = [b, c]"),
        ("x = [a, [] | x]", "x = [a, [] | x]"),
        ("[] = \"[]\"", "false"),
    ]);
}

#[test]
fn definitions_capture_no_variable() {
    all_give(&[
        ("def p(x) := exists y. x = f(y, y); p(f(y, a))", "y = a"),
        ("def p(x, y) := x = f(y); p(y, x)", "y = f(x)"),
        ("def yes := true; def no() := ~yes; no | ~yes()", "false"),
    ]);
}

#[test]
fn clauses_are_tried_in_order() {
    let even =
        "def even[0](x) := x = 0; def even[k](x) := x = 0 | exists y. x = s(y) & odd[k-1](y);
                def odd[0](x) := false; def odd[k](x) := exists y. x = s(y) & even[k-1](y);";
    assert_eq!(answer(&format!("{even} even[3](x)")), "x = 0\n| x = s(s(0))");
    all_give(&[
        ("def p[k](x) := x = a; def p[0](x) := x = b; p[0](x)", "x = a"),
        (
            "def p[1](x) := x = b; def p[0](x) := x = a; def p[k](x) := p[k-2](x); p[4](x); p[5](x)",
            "x = a\nx = b",
        ),
    ]);
}

#[test]
fn a_recursion_with_ever_new_arguments_is_still_solved_once() {
    let program =
        "def all[0](x) := x != a; def all[k](x) := all[k-1](f(x)) & all[k-1](g(x)); all[200](b)";
    assert_eq!(answer(program), "true");
}

#[test]
fn finite_mode_leaves_out_infinite_trees() {
    for (query, expected) in
        [("x = f(x)", "false"), ("finite(x)", "true"), ("exists y. x = f(y) & y != x", "x = f(_)")]
    {
        assert_eq!(answer_with(Options::new().finite(true), query), expected);
    }
}

#[test]
fn subterms_are_named_only_where_they_must_be() {
    all_give(&[
        ("x = f(y, y) & y = g(a)", "x = f(g(a), g(a)) & y = g(a)"),
        ("exists y. x = h(y) & y = f(f(y))", "exists v1. x = h(v1) & v1 = f(v1)"),
        ("x = f(y) & y = g(x)", "x = f(y) & y = g(x)"),
        ("x = f(x) & y = f(f(y))", "x = f(x) & y = x"),
        ("exists z. x = g(z) & y = x", "exists v1. x = g(v1) & y = g(v1)"),
        ("x = f(a) | x = f(_) & x != f(a)", "x = f(_)"),
        ("x = a | y = a | x != a & y != a", "true"),
    ]);
}

#[test]
fn a_surprising_reading_gets_a_hint() {
    let hints = |query: &str| {
        let mut solver = Solver::new();
        solver.solve(&query.parse().unwrap()).unwrap();
        solver.take_hints().join("\n")
    };
    assert!(hints("n = s(m)").starts_with("`n`, `m` are read as constants"));
    assert!(hints("xs = [H | T]").starts_with("`xs` is read as a constant"));
    assert_eq!(hints("x = s(zero)"), "");
}
