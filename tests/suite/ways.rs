//! The engine and the other procedures, each forced in turn, against each other and the checker.

use treesolve::{Options, Script, SmtSolver, Solver, Way};

use crate::checker::{self, Domain, Rng, Verdict, Wide};
use crate::differential::sorted_queries;
use crate::support::{answer_with, read, seeds, table};

/// Those that print what the engine does.
const SEARCHES: [Way; 4] = [Way::Search, Way::Instances, Way::Turns, Way::Evaluation];

fn forced(way: Way) -> Options {
    Options::new().jobs(1).way(way)
}

/// For each query of `program`: its answer, whether it has a solution, and a witness.
fn findings(options: Options, program: &str) -> Vec<(String, bool, String)> {
    let (mut solver, mut script) = (Solver::with_options(options), Script::new("test", program));
    let mut found = Vec::new();
    while let Some(query) = solver.read(&mut script).unwrap() {
        let [all, one] =
            [solver.solve(&query), solver.witness(&query)].map(|own| own.unwrap().to_string());
        found.push((all, solver.is_satisfiable(&query).unwrap(), one));
    }
    found
}

/// Fails unless each way gives the engine's answer, and a witness that `is_valid` accepts.
fn assert_ways_agree(
    finite: bool,
    preamble: &str,
    query: &str,
    is_valid: impl Fn(&str) -> bool,
) -> String {
    let program = format!("{preamble}{query}");
    let (expected, _, engines) = findings(forced(Way::Cases).finite(finite), &program).remove(0);
    for way in SEARCHES {
        let (answer, has_solution, witness) =
            findings(forced(way).finite(finite), &program).remove(0);
        assert_eq!(answer, expected, "{way:?}: {program}");
        assert_eq!(
            [has_solution, witness != "false"],
            [expected != "false"; 2],
            "{way:?}: {program}"
        );
        let is_sound = || {
            is_valid(&format!("({witness}) -> ({query})")) && !is_valid(&format!("~({witness})"))
        };
        assert!(witness == engines || is_sound(), "{way:?}: {program}\n{witness}");
    }
    expected
}

fn is_valid_for_checker(domain: Domain) -> impl Fn(&str) -> bool {
    move |text| checker::verdict(&checker::parse(text).unwrap(), domain) == Some(Verdict::True)
}

#[test]
fn each_way_decides_the_open_cases() {
    for row in table("open.tsv") {
        let answer = assert_ways_agree(false, "", &row[1], is_valid_for_checker(Domain::Trees));
        assert!(answer == row[0] || row[0] == "open" && answer != "true" && answer != "false");
    }
}

#[test]
fn each_way_decides_the_sorted_cases() {
    for row in table("sorted.tsv") {
        for way in [Way::Cases, Way::Diagrams].into_iter().chain(SEARCHES) {
            let answer = SmtSolver::with_options(forced(way)).run(&row[4]).unwrap();
            assert_eq!(answer.trim_end(), row[1], "{way:?}: {}", row[4]);
        }
    }
}

#[test]
fn each_way_agrees_with_the_checker() {
    for seed in seeds(600) {
        let (mut rng, finite) = (Rng::new(seed), seed % 4 == 3);
        let domain = if finite { Domain::FiniteTrees } else { Domain::Trees };
        let query = checker::random_formula(&mut |n| rng.below(n), 2 + seed as usize % 16);
        let prefix =
            ["x", "y", "z"].map(|own| format!("{} {own}. ", ["exists", "forall"][rng.below(2)]));
        let query =
            format!("{}{query}", if seed % 3 > 0 { prefix.concat() } else { String::new() });
        let answer = assert_ways_agree(finite, "", &query, is_valid_for_checker(domain));
        checker::check_answer(&query, &answer, domain)
            .unwrap_or_else(|fault| panic!("{fault}\n{query}"));
    }
}

#[test]
fn each_way_agrees_on_closed_sorts() {
    for (preamble, queries) in seeds(60).map(sorted_queries) {
        let is_valid =
            |text: &str| answer_with(forced(Way::Cases), &format!("{preamble}{text}")) == "true";
        queries.iter().for_each(|query| _ = assert_ways_agree(false, &preamble, query, is_valid));
    }
}

#[test]
fn wide_sentences_have_the_verdict_of_trying_all_values() {
    let (all, mut true_ones) = (seeds(300), 0);
    for seed in all.clone() {
        let mut rng = Rng::new(seed);
        let sentence = Wide::random(&mut |n| rng.below(n));
        let (program, is_true) = (sentence.program(), sentence.is_true());
        for way in [Way::Both, Way::Search, Way::Instances, Way::Turns]
            .into_iter()
            .chain((seed % 4 == 0).then_some(Way::Diagrams))
        {
            let options = forced(way).finite(seed % 5 == 0).jobs(1 + seed as usize % 2);
            assert_eq!(answer_with(options, &program), is_true.to_string(), "{way:?}: {program}");
        }
        true_ones += u64::from(is_true);
    }
    assert!((all.end / 5..4 * all.end / 5).contains(&true_ones), "{true_ones} are true");
}

/// A term of the sort `L`, `U` or `Bool` of [`run_of_checks`], over its first `known` constants.
fn ground_term(rng: &mut Rng, sort: &str, known: usize, depth: usize) -> String {
    let shapes: &[&str] = match (sort, depth) {
        ("Bool", 0) => &["(= L L )", "(= U U )", "(distinct L L )", "(distinct U U )", "(p U )"],
        ("Bool", _) => &["(or Bool Bool )", "(or Bool Bool Bool )", "(not Bool )", "(twice L )"],
        (_, 0) => return format!("{sort}{}", known - 1 - rng.below(known.min(4))),
        ("L", _) => &["L", "L", "nil", "(cons U L )", "(tail L )"],
        _ => &["U", "U", "(f U )", "(head L )"],
    };
    let words = shapes[rng.below(shapes.len())].split(' ').map(|word| match word {
        "L" | "U" if sort == "Bool" => ground_term(rng, word, known, 1),
        "L" | "U" | "Bool" => ground_term(rng, word, known, depth - 1),
        _ => word.into(),
    });
    words.collect::<Vec<_>>().join(" ")
}

/// A script whose assertions come and go, and mention ever new constants.
fn run_of_checks(rng: &mut Rng) -> String {
    let mut script = format!(
        "(declare-sort U 0) (declare-{}datatype L ((nil) (cons (head U) (tail L))))
        (declare-fun f (U) U) (declare-fun p (U) Bool)",
        ["", "co"][rng.below(2)]
    );
    (0..12).for_each(|n| script += &format!("(declare-const L{n} L) (declare-const U{n} U)"));
    script += "(define-fun twice ((x L)) Bool (= x (cons U0 (cons U3 L2))))\n";
    let mut levels = 0;
    for step in 0..33 {
        let (depth, choice) = (rng.below(3), rng.below(8));
        let fact = ground_term(rng, "Bool", 1 + step / 3, depth);
        let (change, commands) = match choice {
            0 | 1 => (1, format!("(push) (assert {fact}) (check-sat)")),
            2 | 3 if levels > 0 => (-1, "(pop) (check-sat)".into()),
            4 => (0, format!("(check-sat-assuming ({fact}))")),
            5 => (0, format!("(assert {fact}) (check-sat) (get-value (L0 U1 {fact}))")),
            _ => (0, format!("(assert {fact}) (check-sat)")),
        };
        levels += change;
        script.extend([&commands, "\n"]);
    }
    script
}

#[test]
fn a_kept_search_and_a_reused_model_answer_as_fresh_checks_do() {
    let (mut sat, mut unsat) = (0, 0);
    for seed in seeds(60) {
        let script = run_of_checks(&mut Rng::new(seed));
        let [fresh, kept] = [Way::Cases, Way::Search]
            .map(|way| SmtSolver::with_options(forced(way)).run(&script).unwrap());
        // The last value that is asked for is that of an assertion.
        let verdicts = |text: &str| {
            let holds = |line: &&str| line.starts_with("((") && line.ends_with(" true))");
            Vec::from_iter(text.lines().filter(|line| !holds(line)).map(String::from))
        };
        assert_eq!(verdicts(&fresh), verdicts(&kept), "{script}");
        assert!(!verdicts(&kept).iter().any(|line| line.starts_with("((")), "{script}");
        sat += fresh.lines().filter(|&line| line == "sat").count();
        unsat += fresh.lines().filter(|&line| line == "unsat").count();
    }
    assert!(sat.min(unsat) * 10 > sat + unsat, "{sat} sat, {unsat} unsat");
}

#[test]
fn a_quick_script_prints_the_models_of_the_plain_route() {
    // Each script has checks that leave that route. Beside it is what commit 782c434 prints.
    let with_z3 = crate::support::z3_is_installed().then_some("spelled-out");
    for name in ["counting-lemma", "kept-search", "reused-model"].into_iter().chain(with_z3) {
        let [script, expected] =
            ["smt2", "out"].map(|ending| read(&format!("tests/data/replays/{name}.{ending}")));
        assert_eq!(SmtSolver::new().run(&script).unwrap(), expected, "{name}");
    }
}

#[test]
fn values_that_differ_only_in_where_they_leave_a_cycle_are_found() {
    let sorts =
        "codata way = on(turn); codata turn = exit(end) | round(way); codata end = end(end);
        codata short = out(end) | again(short);";
    for sort in ["way", "short"] {
        let query =
            format!("x: {sort} != y & y != z & z != x & ~finite(x) & ~finite(y) & ~finite(z)");
        let is_valid =
            |text: &str| answer_with(forced(Way::Cases), &format!("{sorts}{text}")) == "true";
        assert_ne!(assert_ways_agree(false, sorts, &query, is_valid), "false");
    }
}
