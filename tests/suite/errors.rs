//! Bad input gets a message that says where, what was expected, and often what to do.

use treesolve::DiagnosticKind::{Definition, Name, Syntax, TooLarge};

use crate::checker::Rng;
use crate::support::{mistake, read, run, seeds, try_answers};

#[test]
fn an_error_shows_its_line_with_a_caret() {
    let expected = "\
error: expected a term, found `)`
  ┌─ test:2:13
  │
2 │   & é = f(a,)
  │             ^";
    assert_eq!(mistake("x = a\n  & é = f(a,)").to_string(), expected);
}

#[test]
fn each_kind_of_mistake_is_located_and_explained() {
    let cases = [
        ("x =", Syntax, 4, "expected a term, found the end of the input"),
        ("(x = a", Syntax, 7, "expected an operator or `)`"),
        ("x = [a, b", Syntax, 10, "expected `,`, `|` or `]`"),
        ("x = a & ", Syntax, 8, "expected a formula"),
        ("finite()", Syntax, 8, "expected a term"),
        ("finite(x, y)", Syntax, 1, "one term"),
        ("x = \"abc", Syntax, 5, "no closing"),
        ("x = \"\\q\"", Syntax, 5, "escapes"),
        ("p(x)", Name, 1, "no definition named `p`"),
        ("var x; const x;", Name, 14, "already declared a variable"),
        ("def p(x) := x = y;", Definition, 17, "free variable"),
        ("def p(x, x) := true;", Definition, 10, "appears twice"),
        ("def p(x) := p(x);", Definition, 13, "does not lower an index"),
        ("def p[k](x) := p[k](x);", Definition, 16, "does not lower an index"),
        ("def p[k](x) := p[j](x);", Definition, 17, "not known here"),
        ("def p[k](x) := p[k+1](x);", Syntax, 19, "`N`, `k` or `k-N`"),
        ("def p[k](x) := x = k;", Definition, 20, "not a term"),
        ("def p[k](x) := p[k-1](x); p[2](a)", Definition, 16, "below zero"),
        ("def p[0](x) := true; p[1](a)", Definition, 22, "no clause for the index 1"),
        ("def p[k](x) := p[3](x); p[5](a)", Definition, 16, "does not lower the index"),
        ("def p[k] := q[k]; def q[k] := p[k]; p[1]", Definition, 31, "does not lower the index"),
        ("def p[k] := q[k];", Name, 13, "no definition named `q`"),
        ("def p(x) := true; def p(x) := false;", Definition, 23, "already defined"),
        ("def p(x) := true; p(a, b)", Definition, 19, "takes 1 argument, not 2"),
        ("def p[k] := true; p", Definition, 19, "needs an index"),
        ("def p[k] := true; p[99999999999]", TooLarge, 21, "index limit of 100000"),
    ];
    for (program, kind, column, text) in cases {
        let mistake = mistake(program);
        assert_eq!((mistake.kind(), mistake.position()), (kind, Some((1, column))), "{mistake}");
        assert!(mistake.to_string().contains(text), "{mistake}");
    }
}

#[test]
fn habits_from_elsewhere_get_a_pointed_hint() {
    let cases = [
        ("X = a, Y = b", "`&`"),
        ("X == Y", "write `=`"),
        ("X \\= Y", "write `!=`"),
        ("f(X) <> Y", "write `!=`"),
        ("dif(X, Y)", "`X != Y`"),
        ("X = f(Y).", "ends with `;`"),
        ("forall x x = a", "end with a dot"),
        ("exists y (x = y)", "end with a dot"),
        ("def move(x) := true; mvoe(a)", "did you mean `move`?"),
        ("p(X) :- X = a", "def p(x) :="),
        ("X = 'a'", "double quotes"),
        ("X = 1.5", "no arithmetic"),
        ("% a comment", "`#`"),
        ("def p(x) := x = a\ndef q(x) := x = b", "`;` is missing"),
    ];
    for (program, hint) in cases {
        assert!(
            mistake(program).help().is_some_and(|help| help.contains(hint)),
            "{}",
            mistake(program)
        );
    }
}

#[test]
fn an_error_in_a_huge_line_shows_a_window() {
    let side = "x = a & ".repeat(50_000);
    let mistake = mistake(&format!("{side}x = @ & {side}true"));
    assert_eq!(mistake.position(), Some((1, side.len() + 5)));
    let shown = mistake.to_string();
    assert!(shown.len() < 500 && shown.contains("x = @ & x"), "{shown}");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    assert!(!mistake("x = \u{1b}[2J").to_string().contains('\u{1b}'));
}

#[test]
fn damaged_programs_give_an_answer_or_an_error() {
    let program: Vec<char> = (read("games/subtraction.tree")
        + "data n = z0 | t(n); x = [\"é\" | _]; win[2](x)")
        .chars()
        .collect();
    let mut errors = 0;
    for seed in seeds(1500) {
        let (mut rng, mut damaged) = (Rng::new(seed), program.clone());
        for _ in 0..=rng.below(3) {
            let (at, from) = (150 + rng.below(damaged.len() - 150), rng.below(program.len()));
            damaged
                .splice(at..at + rng.below(2), program[from..].iter().copied().take(rng.below(3)));
        }
        if let Err(error) = try_answers(Default::default(), &String::from_iter(damaged)) {
            assert!(error.to_string().contains("┌─ test:"), "{error}");
            errors += 1;
        }
    }
    assert!(errors > 500);
}

#[test]
fn input_that_may_mean_something_else_gets_a_hint() {
    let cases = [
        (
            "win[3](4)",
            "`4` is a constant with no arithmetic, and `win` counts with `s(...)`; write `s(s(s(s(0))))`",
        ),
        ("x = 12 & win[3](x)", "`12` is a constant with no arithmetic"),
        ("def won := win[3](s(1));", "write `s(0)`"),
        ("∃zw. x = f(z)", "`zw` is bound but never used; for several variables, write `z w`"),
        ("def p(x) := forall y n. x = a;", "`y`, `n` are bound but never used"),
        ("forall y. exists y. x = y", "`y` is bound but never used"),
        (
            "win[3](0); win[3](x) & y = 4; def p(x) := x = 1 | x = s(_); p(1); def q(x) := x = x; q(4)",
            "",
        ),
        ("def p(x, y) := exists _z. true; exists y. x = f(y)", ""),
    ];
    for (program, hint) in cases {
        let run = run(&["--game", "subtraction", program]);
        assert!(run.status == 0 && run.err.contains(hint), "{program}: {}", run.err);
        assert_eq!(
            run.err.lines().count(),
            usize::from(!hint.is_empty()),
            "{program}: {}",
            run.err
        );
    }
}
