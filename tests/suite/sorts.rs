//! Sorts in the tree language: inference, errors, and answers relative to the sorts.

use treesolve::{DiagnosticKind, Options, Script, Solver};

use crate::support::{answer, answer_with, mistake, try_answers};

const SORTS: &str = "
    data bit = lo | hi;
    data nat = zero | succ(nat);
    codata conat = none | more(conat);
    codata unit = loop(unit);
    codata stream = cons(head: bit, tail: stream);
    data streams = nil | push(stream, streams);
    data wood = branch(forest); data forest = bare | grow(wood, forest);
    codata lists = next(nat, lists);
    data box = box(tree);";

#[test]
fn answers_are_relative_to_the_sorts() {
    let cases = [
        ("x = zero | x = succ(_)", "true"),
        ("x != lo & x != hi", "false"),
        ("x != zero & x != succ(_)", "false"),
        ("x = succ(x)", "false"),
        ("x = more(more(x))", "x = more(x)"),
        ("x = branch(grow(x, _))", "false"),
        ("exists y: bit. x != y & z != y", "x != lo & z != lo\n| x != hi & z != hi"),
        ("x = succ(_) | x != zero", "x != zero"),
        ("forall x, y: conat. ~finite(x) & ~finite(y) -> x = y", "true"),
        ("~finite(x: conat) & x != more(x)", "false"),
        ("finite(x: nat)", "true"),
        ("finite(x: stream)", "false"),
        ("finite(x: streams) <-> x = nil", "true"),
        ("x = push(_, x)", "false"),
        ("x = next(zero, x)", "x = next(zero, x)"),
        ("x: unit = y & y = loop(y)", "true"),
        ("x = box(y) & y = f(y)", "x = box(y) & y = f(y)"),
        ("forall x: box. x = box(a) | x != box(_)", "false"),
        ("def same(x, y) := x = y; same(x, lo) & same(y, zero)", "x = lo & y = zero"),
        ("var n, m: bit; exists z. n != z & m != z & n != m", "false"),
    ];
    for (query, expected) in cases {
        assert_eq!(answer(&format!("{SORTS} {query}")), expected, "{query}");
    }
}

#[test]
fn a_record_of_thirty_booleans_is_not_split_into_its_values() {
    let record = format!("data bit = lo | hi; data word = w({});", ["bit"; 30].join(", "));
    let any = |first: &str| format!("w({first}{})", ", _".repeat(29));
    assert_eq!(
        answer(&format!(
            "{record} forall x, y: word. exists z. z != x & z != y & z != {}",
            any("lo")
        )),
        "true"
    );
    assert_eq!(answer(&format!("{record} x = {} | x = {}", any("lo"), any("hi"))), "true");
}

#[test]
fn witnesses_are_well_sorted() {
    let cases = [
        ("x != zero & x != succ(zero)", "x = succ(succ(zero))"),
        ("~finite(x: conat)", "x = more(x)"),
        ("x: unit = x", "x = loop(x)"),
        ("x = cons(_, _) & x != cons(lo, _)", "exists v1. x = cons(hi, v1) & v1 = cons(lo, v1)"),
        ("x != box(a)", "x = box(c1)"),
    ];
    for (query, expected) in cases {
        let mut solver = Solver::new();
        let query =
            solver.read(&mut Script::new("test", format!("{SORTS} {query}"))).unwrap().unwrap();
        assert_eq!(solver.witness(&query).unwrap().to_string(), expected);
    }
}

#[test]
fn sort_errors_say_what_was_expected() {
    let cases = [
        ("succ(lo) = x", "expected a term of sort `nat`, found one of sort `bit`"),
        ("x = zero & x = lo", "of sort `nat`"),
        ("x = f(zero)", "of sort `tree`"),
        ("x = succ(zero, zero)", "takes 1 argument, not 2"),
        ("exists x: natt. x = x", "did you mean `nat`?"),
        ("def p(x) := x = zero; p(lo)", "of sort `nat`"),
        ("def p[0](x) := x = zero; def p[k](x) := x = lo;", "of sort"),
        ("data loop2 = again(loop2);", "has no finite value"),
        ("data a1 = a0 | ab(b1); codata b1 = ba(a1);", "contain each other"),
        ("data nat = other;", "already declared"),
        ("data late = l(never);", "no sort named `never`"),
    ];
    for (program, text) in cases {
        let mistake = mistake(&format!("{SORTS} {program}"));
        assert!(
            mistake.kind() == DiagnosticKind::Sort && mistake.to_string().contains(text),
            "{mistake}"
        );
    }
}

#[test]
fn finite_mode_makes_codata_data() {
    let finite = || Options::new().finite(true);
    assert_eq!(answer_with(finite(), "codata conat = none | more(conat); x = more(x)"), "false");
    assert!(try_answers(finite(), "codata unit = loop(unit);").is_err());
}
