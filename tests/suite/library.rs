//! The library's interface: building formulas, walking answers, and surviving errors.

use std::collections::HashSet;

use treesolve::{
    Answer, DiagnosticKind, Error, Format, Formula, Options, Script, Solver, Term, TermRef,
};

use crate::checker::{self, Domain};
use crate::support::table;

#[test]
fn built_formulas_equal_parsed_ones() {
    let (x, y) = (|| Term::var("x"), || Term::var("y"));
    let pairs = [
        (
            Formula::forall(["y"], x().equals(Term::app("f", [y()])).implies(y().finite())),
            "forall y. x = f(y) -> finite(y)",
        ),
        (
            x().equals(Term::list([Term::constant("a"), Term::any()])) | x().equals(Term::list([])),
            "x = [a, _] | x = []",
        ),
        (!x().equals(Term::cons(Term::quoted("a"), y())), "x != [\"a\" | y]"),
        (
            x().equals(Term::app("two words", [Term::constant("X"), Term::constant("12")])),
            "x = \"two words\"(\"X\", 12)",
        ),
        (Formula::all([]).iff(Formula::any([])), "true <-> false"),
    ];
    for (built, text) in pairs {
        assert_eq!(built.to_string(), text);
        assert!(Solver::new().equivalent(&built, &text.parse().unwrap()).unwrap(), "{text}");
    }
}

#[test]
fn an_answer_can_be_walked() {
    let answer = treesolve::solve("exists y. x = f(y, _) & finite(y) & y != \"a\"").unwrap();
    assert!(!answer.is_true() && !answer.is_false());
    assert_eq!(
        answer
            .free_variables()
            .map(|variable| (variable.name(), variable.sort()))
            .collect::<Vec<_>>(),
        [("x", "tree")]
    );
    let form = answer.disjuncts().next().unwrap();
    let bound = form.bound_variables().next().unwrap();
    assert!(
        !bound.is_free()
            && form.finite_variables().map(|variable| variable.name()).eq([bound.name()])
    );
    let Some((_, TermRef::Application(f))) = form.equations().next() else { panic!("{form}") };
    assert!(matches!(f.arguments().collect::<Vec<_>>()[..], [TermRef::Variable(_), TermRef::Any]));
    let Some((_, TermRef::Application(a))) =
        form.negations().flat_map(|part| part.equations()).next()
    else {
        panic!("{form}")
    };
    assert_eq!((a.symbol(), a.is_quoted(), a.arguments().len()), ("a", true, 0));
}

#[test]
fn a_solver_is_as_it_was_after_an_error() {
    let mut solver = Solver::new();
    solver.define("def p[0](x) := x = a;").unwrap();
    for bad in ["def q(x) := later[1](x) & y = x;", "def p[k](x) := missing(x);", "x = a"] {
        assert!(matches!(solver.define(bad), Err(Error::Input(_))), "{bad}");
    }
    let Err(Error::Input(mistake)) = solver.solve(&Term::var("not a name").finite()) else {
        panic!()
    };
    assert_eq!((mistake.kind(), mistake.position()), (DiagnosticKind::Name, None));
    solver.define("def q(x) := p[0](x);").unwrap();
    solver.check_declarations().unwrap();
    assert_eq!(
        solver.solve(&Formula::call("q", None, [Term::var("n")])).unwrap().to_string(),
        "n = a"
    );
}

#[test]
fn a_redefining_script_replaces_definitions() {
    let mut solver = Solver::new();
    solver.define("def p(x) := x = a; def q(x) := p(x);").unwrap();
    let query = solver
        .read(&mut Script::new("again", "def p(x) := x = b; q(y)").redefining())
        .unwrap()
        .unwrap();
    assert_eq!(solver.solve(&query).unwrap().to_string(), "y = b");
}

#[test]
fn stats_count_the_rules() {
    let mut solver = Solver::with_options(Options::new().stats(true));
    solver.solve(&"f(g(x)) = f(g(y))".parse().unwrap()).unwrap();
    assert_eq!([0, 4, 5, 17].map(|rule| solver.stats().unwrap().rule_count(rule)), [0, 0, 2, 0]);
}

#[test]
fn values_can_move_between_threads() {
    let values: (Solver, Formula, Result<Answer, Error>) =
        (Solver::new(), "x = a".parse().unwrap(), treesolve::solve("x = a"));
    let same = std::thread::spawn(move || {
        let (mut solver, formula, answer) = values;
        solver.solve(&formula).unwrap().to_string() == answer.unwrap().to_string()
    });
    assert!(same.join().unwrap());
}

/// A solver with `definitions`, and its answer to `query`.
fn asked(definitions: &str, query: &Formula) -> (Solver, Answer) {
    let mut solver = Solver::new();
    solver.define(definitions).unwrap();
    let answer = solver.solve(query).unwrap();
    (solver, answer)
}

#[test]
fn an_answer_reads_back_as_a_program_and_as_a_formula() {
    const SORTS: &str =
        "data other = o; data nat = zero | succ(pred: nat); codata s = cons(nat, s); const X;";
    let (var, constant) = (Term::var, Term::constant);
    let cases = [
        (var("n").equals(Term::app("s", [var("m")])), "var n, m;\nn = s(m);"),
        (
            var("x").equals(Term::list([constant("X"), var("or")])),
            "const X;\nvar or;\nx = [X, or];",
        ),
        (var("n").equals(Term::app("f", [constant("n")])), "?n = f(n);"),
        (
            var("n").finite() & !var("x").of_sort("nat").equals(var("y")),
            "data nat = zero | succ(pred: nat);\nvar n: tree, x: nat, y: nat;\nfinite(n) & x != y;",
        ),
        (
            !var("zero").of_sort("s").equals(var("y")),
            "data nat = zero | succ(pred: nat);\ncodata s = cons(nat, s);\nvar y: s;\n?zero: s != y;",
        ),
    ];
    for (query, expected) in cases {
        let (mut solver, answer) = asked(SORTS, &query);
        assert_eq!(answer.format(Format::Program).to_string(), expected);
        let mut other = Solver::new();
        let again = other.read(&mut Script::new("saved", expected)).unwrap().unwrap();
        assert_eq!(other.solve(&again).unwrap(), answer);
        assert!(solver.equivalent(&Formula::from(&answer), &query).unwrap(), "{answer}");
    }
    assert_eq!(
        asked("def p(x) := x = n; var n;", &"p(n)".parse().unwrap()).1.to_string(),
        "?n = n"
    );
}

#[test]
fn every_answer_is_a_formula_with_its_solutions() {
    for row in table("open.tsv") {
        let answer = treesolve::solve(&row[1]).unwrap();
        let [before, after] = [answer.to_string(), Formula::from(&answer).to_string()]
            .map(|text| checker::parse(&text).unwrap());
        assert_eq!(checker::equivalent(&before, &after, Domain::Trees), Some(true), "{answer}");
    }
}

#[test]
fn answers_are_equal_if_they_say_the_same_in_the_same_words() {
    let queries = ["x = a", "a = x", "x = \"a\"", "y = a", "x != a", "x = a & y = y"];
    let answers = queries.map(|query| treesolve::solve(query).unwrap());
    assert_eq!(answers[0], asked("def p(x) := x = b;", &"x = a".parse().unwrap()).1);
    assert_eq!(HashSet::from(answers).len(), queries.len() - 1);
}

#[test]
fn a_mistake_in_what_was_built_is_named() {
    let mut solver = Solver::new();
    solver.declare_data("even", [("0", vec![]), ("next", vec!["odd"])]).unwrap();
    solver.declare_data("odd", [("first", ["even"])]).unwrap();
    solver.define_formula("p", ["n"], Term::var("n").equals(Term::constant("0"))).unwrap();
    let wrong = || Term::app("f", [Term::constant("b")]);
    let huge = (0..100).fold(wrong(), |term, _| Term::app("g", [term]));
    let results = [
        (
            solver.solve(&Term::app("next", [wrong()]).finite()).map(drop),
            "found `f(b)` of sort `tree`",
        ),
        (
            solver.solve(&Term::constant("0").equals(wrong())).map(drop),
            "found `f(b)` of sort `tree`",
        ),
        (solver.solve(&wrong().of_sort("odd").finite()).map(drop), "found `f(b)` of sort `tree`"),
        (solver.solve(&Formula::call("p", None, [huge])).map(drop), "g(g(...` of sort"),
        (solver.solve(&Formula::lowered("p", 1, [wrong()])).map(drop), "takes no index"),
        (solver.define_formula("q", ["n"], Term::var("m").finite()), "`m` is a free variable"),
        (solver.define_formula("a b", ["n"], true.into()), "`a b` cannot be the name"),
        (solver.declare_data("t", [("a b", ["tree"])]), "`a b` cannot be the name"),
        (solver.declare_data("t", [("a", ["tree"]); 0]), "at least one constructor"),
    ];
    for (result, expected) in results {
        assert!(
            matches!(&result, Err(Error::Input(own)) if own.message().contains(expected)),
            "{result:?}"
        );
    }
    assert_eq!(Vec::from_iter(solver.names()), ["0", "even", "first", "next", "odd", "p", "tree"]);
}

#[test]
fn the_domain_can_change_unless_a_sort_would_be_empty() {
    let cycle: Formula = "x = succ(x)".parse().unwrap();
    let (mut solver, before) = asked("codata conat = zero | succ(conat);", &cycle);
    solver.set_options(Options::new().finite(true)).unwrap();
    assert!(!before.is_false() && solver.solve(&cycle).unwrap().is_false());
    solver.set_options(Options::new()).unwrap();
    solver.define("codata stream = cons(conat, stream);").unwrap();
    assert!(matches!(solver.set_options(Options::new().finite(true)), Err(Error::Input(_))));
    assert_eq!(solver.solve(&cycle).unwrap(), before);
}
