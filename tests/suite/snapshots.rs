//! Solved forms, byte for byte. Other tests show that they are right.

use insta::assert_snapshot;

use crate::checker::{Checked, Domain, check_answer};
use crate::support::{answer, read, run, table};

fn transcript<'a>(program: &str, queries: impl IntoIterator<Item = &'a str>) -> String {
    queries
        .into_iter()
        .map(|query| format!("> {query}\n{}\n\n", answer(&format!("{program}{query}"))))
        .collect()
}

#[test]
fn worked_examples_of_the_paper() {
    let examples = [
        // The introduction.
        "~(exists y. x = f(y) & ~(exists z w. x = f(z) & w = f(w)))",
        // Examples 4.1.1, 4.3.2 and 4.3.4.
        "exists x. x = f(y) & ~(exists z. z = x) & ~(exists z. z = v)",
        "~(finite(u) & ~(exists x. y = f(x) & x = g(y) & ~(y = g(x) & finite(x))) & ~(x = f(z) & finite(z)))",
        "f(u, v) = f(w, u) & (exists x. u = x) | exists u. forall w. u = f(v, w)",
        // Examples 4.4.4, 4.4.7 and 4.5.5.
        "exists v. u = g(v, w) & ~(exists v1. v = g(v, v1) & v1 = f(v)) & ~(exists v2. w = g(w, v2) & v2 = f(w))",
        "exists v. u1 = f(v) & v = u2 & finite(u2) & ~(exists w. u2 = f(w) & finite(w) & finite(u3))",
        "v = u & finite(u) & ~(v = u & u = u1 & finite(u1)) & ~(exists w2. v = u & u = s(w2) & finite(w2))",
        // Examples 4.6.1 and 4.6.2.
        "exists v1. v1 = f(u1, u2) & u2 = g(u1) & ~(exists w1. v1 = g(w1)) & ~(exists w2. u2 = g(w2) & w2 = g(u3) & finite(w2))",
        "u != s(v) & ~(exists w1. u = s(w1) & w1 = s(v)) & ~(v = u & ~(v = u & u = 0) & ~(exists w2. v = u & u = s(w2)))",
    ];
    for example in examples {
        assert_eq!(
            check_answer(example, &answer(example), Domain::Trees),
            Ok(Checked::Fully),
            "{example}"
        );
    }
    assert_snapshot!(transcript("", examples));
}

#[test]
fn small_queries() {
    assert_snapshot!(transcript("", table("answers.tsv").iter().map(|row| row[0].as_str())));
}

#[test]
fn games() {
    let games: [(&str, &[&str]); 6] = [
        ("pair", &["win[1](x)", "win[2](x)", "win[4](x)"]),
        ("subtraction", &["win[1](x)", "win[3](x)"]),
        ("queen", &["win[1](x)", "win[2](x)"]),
        ("nim", &["win[1](x)", "win[2](n(x, y, 0))"]),
        (
            "tictactoe",
            &[
                "win[5](b(e, e, e, e, e, e, e, e, e))",
                "win[2](b(X, O, e, y, X, z, e, e, O)) & cell(y) & cell(z)",
            ],
        ),
        ("descent", &["win[1](x)"]),
    ];
    for (game, queries) in games {
        assert_snapshot!(
            game,
            transcript(&read(&format!("games/{game}.tree")), queries.iter().copied())
        );
    }
}

#[test]
fn trace() {
    let query = "exists v1. v1 = f(u1, u2) & u2 = g(u1) & ~(exists w1. v1 = g(w1)) & ~(exists w2. u2 = g(w2) & w2 = g(u3) & finite(w2))";
    assert_snapshot!(run(&["--trace", query]).err);
}
