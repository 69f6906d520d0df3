//! The library's interface: building formulas, walking answers, and surviving errors.

use treesolve::{Answer, DiagnosticKind, Error, Formula, Options, Script, Solver, Term, TermRef};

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
