//! What a solver keeps between queries saves work, and changes no answer.

use treesolve::{Error, Format, Formula, Limit, Options, Script, Solver};

use crate::checker::{self, Rng};
use crate::support::{read, run, seeds};

fn game(name: &str) -> Solver {
    let mut solver = Solver::with_options(Options::new().stats(true).jobs(1));
    solver.define(&read(&format!("games/{name}.tree"))).unwrap();
    solver
}

fn text(solver: &mut Solver, query: &str) -> String {
    solver.solve(&query.parse().unwrap()).unwrap().to_string()
}

/// The answer, and how often rule 16 was needed for it.
fn costed(solver: &mut Solver, query: &str) -> (String, u64) {
    (text(solver, query), solver.stats().unwrap().rule_count(16))
}

#[test]
fn a_definition_is_solved_once_for_a_solver_and_its_clones() {
    let mut solver = game("queen");
    let mut early = solver.clone();
    let (answer, first) = costed(&mut solver, "win[8](x)");
    solver.define("def late(x) := win[8](x) & x != p(0, _);").unwrap();
    for query in ["win[8](x)", "win[7](x)", "late(y)"] {
        let (found, again) = costed(&mut solver, query);
        assert!(again * 5 < first, "{again} against {first} for {query}");
        assert_eq!(found == answer, query == "win[8](x)");
    }
    costed(&mut early, "win[8](x)");
    let in_thread =
        std::thread::scope(|scope| scope.spawn(|| costed(&mut early.clone(), "win[8](x)")).join());
    assert!(in_thread.is_ok_and(|(found, again)| found == answer && again * 10 < first));
}

#[test]
fn every_question_has_the_answer_of_a_new_solver() {
    let ask = |solver: &mut Solver, question: u64, query: &Formula| {
        solver.set_options(Options::new().canonical(question == 0)).unwrap();
        let answer = match question {
            1 => solver.witness(query),
            2 => solver.first(query, 2),
            3 => return solver.count(query).unwrap().to_string(),
            4 => return solver.is_satisfiable(query).unwrap().to_string(),
            _ => solver.solve(query),
        };
        answer.unwrap().format(Format::Json).to_string()
    };
    let terms = [
        "x",
        "y",
        "a",
        "\"a\"",
        "c1",
        "v1(b)",
        "f(f(f(c2)))",
        "g(k(a), k(x, b))",
        "f(g(f(a), f(y)))",
        "_",
    ];
    for seed in seeds(40) {
        let rng = &mut Rng::new(seed);
        let [p, q] = [30, 6].map(|size| checker::random_formula(&mut |n| rng.below(n), size));
        let definitions = format!(
            "def p(x, y, z) := {p}; def q[0](x, y, z) := {q};
             def q[k](x, y, z) := p(x, y, z) & x != y | exists w. x = f(w) & ~q[k-1](y, w, z);"
        );
        let new = || {
            let mut solver = Solver::new();
            solver.define(&definitions).map(|()| solver).unwrap()
        };
        let mut veteran = new();
        for _ in 0..16 {
            let (name, question) =
                (["p", "~p", "q[1]", "~q[2]"][rng.below(4)], rng.below(9) as u64);
            let [a, b, c, d] = [(); 4].map(|()| terms[rng.below(terms.len())]);
            let query = format!("{name}({a}, {b}, {c}) & (x = {d} | x = a)").parse().unwrap();
            assert_eq!(
                ask(&mut veteran, question, &query),
                ask(&mut new(), question, &query),
                "{definitions}{query}"
            );
        }
    }
}

#[test]
fn names_and_order_do_not_depend_on_earlier_queries() {
    let later = ["x != a", "exists y. x = f(y) & y != a", "x = a | x = \"a\""];
    for flag in ["--witness", "--format=text"] {
        let after = run(&[&[flag, "y = v1(c1, c2, \"a\") & false"], &later[..]].concat()).out;
        assert_eq!(
            after,
            format!("false\n{}", later.map(|query| run(&[flag, query]).out).concat())
        );
    }
    assert_eq!(run(&["--witness", "def p(x) := x != c1; const c2; p(y)"]).out, "y = c3\n");
}

#[test]
fn nothing_stale_is_kept() {
    let mut solver = Solver::new();
    solver.define("def p(x) := x = a | x = f(x); def q(x) := p(x) & x != b;").unwrap();
    let (before, mut clone) = (text(&mut solver, "q(x)"), solver.clone());
    solver.read(&mut Script::new("again", "def p(x) := x = c;").redefining()).unwrap();
    assert_eq!(text(&mut solver, "q(x)"), "x = c");
    assert_eq!(text(&mut clone, "q(x)"), before);
    // Two clones give one name, and the ids of its symbols, different meanings.
    let mut clones = [clone.clone(), clone.clone()];
    for (clone, value) in clones.iter_mut().zip(["d", "e(d)"]) {
        clone.define(&format!("def r(x) := q(x) | x = {value};")).unwrap();
        assert_eq!(text(clone, "r(x) & ~q(x)"), format!("x = {value}"));
    }
    clone.set_options(Options::new().finite(true)).unwrap();
    assert_eq!(text(&mut clone, "q(x)"), "x = a");
    clone.set_options(Options::new()).unwrap();
    assert_eq!(text(&mut clone, "q(x)"), before);
}

#[test]
fn a_query_that_meets_a_limit_leaves_nothing_wrong() {
    let (mut solver, expected) = (game("nim"), text(&mut game("nim"), "win[5](x)"));
    let usual = solver.options().clone();
    text(&mut solver, "win[2](x)");
    solver.set_options(usual.clone().memory(1)).unwrap();
    assert!(matches!(
        solver.solve(&"win[200](x)".parse().unwrap()),
        Err(Error::Limit(Limit::Memory))
    ));
    solver.set_options(usual.clone().timeout(std::time::Duration::from_millis(20))).unwrap();
    assert!(matches!(
        solver.solve(&"win[200](x)".parse().unwrap()),
        Err(Error::Limit(Limit::Time))
    ));
    solver.set_options(usual).unwrap();
    assert_eq!(text(&mut solver, "win[5](x)"), expected);
}

#[test]
fn a_kept_limit_hides_no_error() {
    let definitions = "def p[2](x) := x = a; def p[1](x) := q[*](x); def q[0](x) := x = a; def q[k](x) := p[2](x);";
    for earlier in ["", "q[*](x);"] {
        let error = crate::support::mistake(&format!("{definitions} {earlier} p[1](x)"));
        assert!(error.to_string().contains("does not lower the index"), "{error}");
    }
}
