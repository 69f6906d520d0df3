//! The engine and the search, each forced in turn, against each other and the checker.

use treesolve::{Options, Script, SmtSolver, Solver, Way};

use crate::checker::{self, Domain, Rng, Verdict, Wide};
use crate::differential::sorted_queries;
use crate::support::{answer_with, seeds, table};

const SEARCHES: [Way; 3] = [Way::Search, Way::Instances, Way::Turns];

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
        for way in [Way::Cases].into_iter().chain(SEARCHES) {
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
        for way in [Way::Both].into_iter().chain(SEARCHES) {
            let options = forced(way).finite(seed % 5 == 0).jobs(1 + seed as usize % 2);
            assert_eq!(answer_with(options, &program), is_true.to_string(), "{way:?}: {program}");
        }
        true_ones += u64::from(is_true);
    }
    assert!((all.end / 5..4 * all.end / 5).contains(&true_ones), "{true_ones} are true");
}
