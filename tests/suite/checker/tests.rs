//! The checker accepts good answers and rejects bad ones for the right reason.

use super::Domain::{FiniteTrees, Trees};
use super::{Checked, Formula, Rng, Verdict};
use super::{check_answer, equivalent, parse, random_formula, verdict};

fn read(text: &str) -> Formula {
    parse(text).unwrap()
}

#[track_caller]
fn rejects(query: &str, answer: &str, reason: &str) {
    let error = check_answer(query, answer, Trees).expect_err(answer);
    assert!(error.contains(reason), "{answer}: {error}");
}

#[test]
fn reads_precedence_and_names() {
    let bare = "~x = a & y = b | true -> false -> x = y <-> exists n. n = m | x = [n, 0]";
    let grouped = "((((x != a) & y = b) | true) -> (false -> x = y)) \
        <-> (exists n. (n = m | x = [n | [0 | []]])) # a comment";
    assert_eq!(read(bare), read(grouped));
    let names = read(r#"f(X, _a, u1, y_2, z', _) = f(n, xs, u_, 1, "x\"", v(a))"#);
    assert_eq!(Vec::from_iter(names.free_variables()), ["X", "_a", "u1", "y_2", "z'"]);
    for bad in ["", "x", "x = f()", "exists . true", "x = [a", "x = \"a", "x = a b"] {
        assert!(parse(bad).is_err(), "{bad}");
    }
}

#[test]
fn decides_in_both_domains() {
    use Verdict::{False, Open, True};
    for (text, trees, finite_trees) in [
        ("exists x. x = f(x)", True, False),
        ("finite(x)", Open, True),
        ("x = f(x) & y = f(f(y)) -> x = y", True, True),
        ("forall x. exists y. y != x & y != f(_) & ~finite(y)", True, False),
        ("exists y. x = f(y) & y != a", Open, Open),
        ("f(x) = f(x, _)", False, False),
        ("forall y. x = y", False, False),
    ] {
        assert_eq!(verdict(&read(text), Trees), Some(trees), "{text}");
        assert_eq!(verdict(&read(text), FiniteTrees), Some(finite_trees), "{text}");
    }
    let (a, b) = (read("x != f(x)"), read("x = x"));
    assert_eq!(equivalent(&a, &b, Trees), Some(false));
    assert_eq!(equivalent(&a, &b, FiniteTrees), Some(true));
}

#[test]
fn gives_up_on_a_blow_up() {
    let choices: Vec<String> = (0..30).map(|i| format!("(x{i} = a | x{i} = b)")).collect();
    assert_eq!(check_answer(&choices.join(" & "), "x0 = a", Trees), Ok(Checked::GaveUp));
}

#[test]
fn accepts_good_answers() {
    for (query, answer) in [
        ("x = a | x != a", "true\n"),
        ("x = f(x) & finite(x)", "false"),
        ("x = f(f(x))", "x = f(x)"),
        ("f(x, g(y)) = f(g(z), x)", "x = g(y) & z = y"),
        ("exists y z. x = f(y, z)", "x = f(_, _)"),
        ("finite(f(x, g(y), a))", "finite(x) & finite(y)"),
        ("p(X, Y) != p(Z, Z) & X != Y", "X != Y"),
        ("Xs != [] & Xs = [H | T]", "Xs = [H | T]"),
        ("forall y. x = f(y) -> finite(y)", "x != f(_)\n| (exists v1. x = f(v1) & finite(v1))\n"),
    ] {
        assert_eq!(check_answer(query, answer, Trees), Ok(Checked::Fully), "{answer}");
    }
    for answer in [
        "exists v1. x = f(v1, v1)",
        "exists v1. x = f(v1) & v1 != a",
        "exists v1. x = g(v1) & v1 = f(v1)",
        "u2 = g(u1) & ~(u1 = g(u3) & finite(u3))",
        "x = g(f(x), f(x))",
        "x = f(f(x, _), _)",
        "x = y & x = f(x)",
        "x = a & x != y & ~finite(z)",
        "finite(x) & x != f(_) & ~(exists v1. y = f(v1) & finite(v1))",
    ] {
        assert_eq!(check_answer(answer, answer, Trees), Ok(Checked::Fully), "{answer}");
    }
}

#[test]
fn rejects_the_wrong_meaning() {
    rejects("x = a | x = b", "x = a", "misses solutions");
    rejects("x = f(a)", "x = f(_)", "too many solutions");
    rejects("x = f(_)", "x = f(y)", "new free variable");
    rejects("x = x", "x = a\n| x != a", "should be `true`");
    let cyclic = check_answer("x = f(x)", "x = f(x)", FiniteTrees);
    assert_eq!(cyclic, Err("the answer should be `false`".into()));
    let unsatisfiable = check_answer("x = a", "x = a\n| x = f(x)", FiniteTrees);
    assert!(unsatisfiable.unwrap_err().contains("unsatisfiable"));
}

#[test]
fn rejects_the_wrong_form() {
    for (answer, reason) in [
        ("x = a | x = b", "one disjunct a line"),
        ("x = a |\nx = b", "one disjunct a line"),
        ("exists v. x = g(v, v)\n| x = a", "one disjunct a line"),
        ("f(y) = x", "no atom"),
        ("x = a & true", "no atom"),
        ("finite(f(x))", "no atom"),
        ("~(x = a & y != b)", "second level"),
        ("x = f(y) & x = f(z)", "clash"),
        ("x = y & y = x", "clash"),
        ("x = y & x = a & y = a", "clash"),
        ("x = f(y) & finite(x)", "clash"),
        ("x = f(y) & x != f(a)", "clash"),
        ("x = f(y) & ~finite(x)", "clash"),
        ("x = y & x != a & y != b", "clash"),
        ("~(x = f(y) & finite(x))", "clash"),
        ("x = y & ~(x = z & z = a) & y != b", "clash"),
        ("exists v. v = f(v) & x = a", "not reachable"),
        ("~(exists v. v = f(x, v) & x = a)", "not reachable"),
        ("x = a & ~(exists x. y = g(x, x))", "shadows"),
        ("exists v. x = f(v)", "needs no name"),
        ("exists v. x = f(v) & v = a", "needs no name"),
        ("exists v. x = g(v, v) & v = y", "needs no name"),
        ("~(exists v. x = f(v))", "needs no name"),
        ("x = f(a)\n| x = f(_)", "implies another"),
        ("x != f(a) & x != f(_)", "implied by the rest"),
        ("finite(x) & x != f(x)", "implied by the rest"),
        ("finite(x) & ~(y = a & finite(x))", "`finite(x)` is implied"),
        ("finite(x) & ~(x = f(y) & finite(y))", "`finite(y)` is implied"),
        ("x = f(f(x))", "not minimal"),
        ("x != f(f(x))", "not minimal"),
        ("exists v. x = f(v) & v = f(v)", "not minimal"),
    ] {
        rejects(answer, answer, reason);
    }
}

#[test]
fn random_formulas_read_back_and_are_often_open() {
    let mut open = 0;
    for seed in 0..200 {
        let mut rng = Rng::new(seed);
        let formula = random_formula(&mut |n| rng.below(n), 6);
        assert_eq!(read(&formula.to_string()), formula);
        open += usize::from(verdict(&formula, Trees) == Some(Verdict::Open));
    }
    assert!(open >= 100, "{open}");
    random_formula(&mut |_| 0, 20);
    random_formula(&mut |n| n - 1, 20);
}
