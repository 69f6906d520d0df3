//! Z3 has no codatatypes, so the engines are compared with each other and with laws of logic.

use super::generate::{Features, Generator, declarations};
use super::sexp::{Sexp, call, join};
use super::signature::{Signature, Sorted, pick};
use super::tally::Tally;
use super::translate::{preamble, to_tree};
use crate::batch::Apart::ByPop;
use crate::batch::{self, verdict};
use crate::checker::Rng;
use crate::support::seeds;

fn signature(rng: &mut Rng, base: &[&str]) -> Signature {
    Signature::recursive(rng, base, &["codata", "codata", "data"])
}

/// `formula` with each variable bound by the next quantifier.
fn close(variables: &[Sorted], formula: String, mut quantifier: impl FnMut() -> bool) -> String {
    variables.iter().fold(formula, |body, (name, sort)| {
        format!("({} (({name} {sort})) {body})", if quantifier() { "exists" } else { "forall" })
    })
}

/// A function `f` that maps variables to variables, as SMT-LIB commands and as a formula that says
/// the same without `f`.
fn function(rng: &mut Rng, variables: &[Sorted]) -> (String, String) {
    let (domain, range) = (&variables[variables.len() - 1].1, &pick(rng, variables).1);
    let of_sort = |sort| variables.iter().filter(move |one| one.1 == sort).map(|one| &one.0);
    let results: Vec<_> = of_sort(range.clone()).collect();
    let graph: Vec<_> = of_sort(domain.clone()).map(|from| (from, pick(rng, &results))).collect();
    let mut commands = format!("(declare-fun f ({domain}) {range})\n");
    let mut congruences = vec!["true".to_owned()];
    for (at, (from, to)) in graph.iter().enumerate() {
        commands += &format!("(assert (= (f {from}) {to}))\n");
        let congruence = |(a, b): &(_, _)| format!("(=> (= {from} {a}) (= {to} {b}))");
        congruences.extend(graph[..at].iter().map(congruence));
    }
    (commands, call("and", &congruences))
}

#[test]
fn ground_problems_agree_with_the_tree_language() {
    let (mut tally, mut scripts, mut expected) = (Tally::default(), Vec::new(), Vec::new());
    for seed in seeds(40) {
        let mut rng = Rng::new(seed);
        let signature = signature(&mut rng, &[]);
        let mut generator = Generator::new(rng, &signature, Features::default());
        let variables = generator.variable_of_each_sort(3);
        let (function, congruences) = match seed % 2 {
            0 => function(&mut generator.rng, &variables),
            _ => (String::new(), "true".into()),
        };
        let conjunction = |at: usize| {
            let parts = (0..2 + at % 6).map(|part| generator.formula(part % 2));
            call("and", &parts.collect::<Vec<_>>())
        };
        let formulas: Vec<_> = (0..18).map(conjunction).collect();
        let query = |formula| {
            let sentence = close(&variables, format!("(and {formula} {congruences})"), || true);
            to_tree(&signature, &Sexp::parse(&sentence))
        };
        let queries: Vec<_> = formulas.iter().map(query).collect();
        let answers = tally.accept(batch::tree(&[], &signature.tree(), &queries));
        let preamble = signature.smtlib() + &declarations(&variables) + &function;
        for (formula, answer) in formulas.iter().zip(answers.unwrap_or_default()) {
            scripts.push(format!("{preamble}(assert {formula})\n(check-sat)\n"));
            expected.push(verdict(answer == "true"));
        }
    }
    for ((script, expected), reply) in
        scripts.iter().zip(expected).zip(batch::ours(&scripts, ByPop, "30"))
    {
        tally.check(expected, reply == expected, || format!("{script}gave {reply}"));
    }
    tally.finish(&["sat", "unsat"], 2 * seeds(40).count());
}

/// The satisfiability of a ground problem, of its closure, and of that closure's negation.
#[test]
fn selectors_and_matches_agree_across_the_engines() {
    let script = |seed| {
        let mut rng = Rng::new(seed);
        let base: &[&str] = [&[][..], &["Bool"], &["Int"]][rng.below(3)];
        let signature = signature(&mut rng, base);
        let features = Features { sugar: true, quantifiers: seed % 2 == 0, ..Features::default() };
        let mut generator = Generator::new(rng, &signature, features);
        let variables = generator.variable_of_each_sort(2);
        let formula = call("and", &[2, 2, 0, 0].map(|depth| generator.formula(depth)));
        let closed = close(&variables, formula.clone(), || true);
        let checks = [formula, format!("(not {closed})")];
        let checks = checks.map(|one| format!("(push 1)(assert {one})(check-sat)(pop 1)\n"));
        signature.smtlib() + &declarations(&variables) + &checks.concat()
    };
    let scripts: Vec<_> = seeds(300).map(script).collect();
    let mut tally = Tally::default();
    for (script, reply) in scripts.iter().zip(batch::ours(&scripts, ByPop, "30")) {
        let outcome = verdict(reply.starts_with("sat"));
        let holds = reply == "sat\nunsat" || reply == "unsat\nsat";
        tally.check(outcome, holds, || format!("{script}gave {reply}"));
    }
    tally.finish(&["sat", "unsat"], scripts.len() / 8);
}

#[test]
fn answers_and_witnesses_obey_the_laws_of_logic() {
    let mut tally = Tally::default();
    for seed in seeds(30) {
        let mut rng = Rng::new(seed);
        let signature = signature(&mut rng, if seed % 5 == 0 { &["tree"] } else { &[] });
        let features = Features { quantifiers: true, finite: true, ..Features::default() };
        let mut generator = Generator::new(rng, &signature, features);
        let variables = generator.variable_of_each_sort(1);
        let preamble = preamble(&signature, &variables);
        let tree = |formula: &str| to_tree(&signature, &Sexp::parse(formula));
        let formulas: Vec<_> = (0..10).map(|at| generator.formula(2 + at % 2)).collect();
        let queries: Vec<_> = formulas.iter().map(|formula| tree(formula)).collect();
        let answers = tally.accept(batch::tree(&[], &preamble, &queries));
        let witnesses = tally.accept(batch::tree(&["--witness"], &preamble, &queries));
        let Some((answers, witnesses)) = answers.zip(witnesses) else { continue };
        let mut laws = Vec::new();
        for (at, formula) in formulas.iter().enumerate() {
            let (query, answer, witness) = (&queries[at], &answers[at], &witnesses[at]);
            let some = tree(&close(&variables, formula.clone(), || true));
            let all = tree(&close(&variables, formula.clone(), || false));
            let mixed = tree(&close(&variables, formula.clone(), || generator.rng.below(2) == 0));
            laws.extend([
                ("answer", format!("{query} <-> ({answer})")),
                ("witness", format!("({witness}) -> {query}")),
                ("satisfiable", format!("{some} <-> {}", answer != "false")),
                ("valid", format!("{all} <-> {}", answer == "true")),
                ("prefix", format!("({all} -> {mixed}) & ({mixed} -> {some})")),
                ("cases", by_cases(&signature, &variables[at % variables.len()], query)),
            ]);
            let agree = (answer == "false") == (witness == "false");
            tally.check("solvable", agree, || format!("{preamble}{query}\ngave {witness}"));
        }
        let (names, laws): (Vec<_>, Vec<_>) = laws.into_iter().unzip();
        let results = tally.accept(batch::tree(&[], &preamble, &laws)).unwrap_or_default();
        for ((name, law), result) in names.iter().zip(&laws).zip(results) {
            tally.check(name, result == "true", || format!("{preamble}{law}\ngave {result}"));
        }
    }
    tally.finish(&["answer", "witness", "cases"], 10 * seeds(30).count());
}

/// Declarations of random sorts and variables, and small queries in the tree language: each open
/// one is followed by a sentence made of it.
pub fn sorted_queries(seed: u64) -> (String, Vec<String>) {
    let mut rng = Rng::new(seed);
    let signature = signature(&mut rng, if seed.is_multiple_of(5) { &["tree"] } else { &[] });
    let features = Features { quantifiers: true, finite: true, ..Features::default() };
    let mut generator = Generator::new(rng, &signature, features);
    let (variables, mut queries) = (generator.variable_of_each_sort(1), Vec::new());
    for depth in [1, 1, 1, 2] {
        let open = generator.formula(depth);
        let closed = close(&variables, open.clone(), || generator.rng.below(2) == 0);
        queries.extend([open, closed].map(|formula| to_tree(&signature, &Sexp::parse(&formula))));
    }
    (preamble(&signature, &variables), queries)
}

/// Says that eliminating a variable gives the same when it is first split into cases.
fn by_cases(signature: &Signature, (name, sort): &Sorted, query: &str) -> String {
    let tests = signature.constructors_of(sort).into_iter().map(|constructor| {
        to_tree(signature, &Sexp::parse(&format!("((_ is {}) {name})", constructor.name)))
    });
    let tests = tests.map(|test| format!("{test} & ~finite({name})"));
    let open = (sort == "tree").then(|| format!("~finite({name})"));
    let tests = tests.chain(open).chain([format!("finite({name})")]);
    let cases = tests.map(|test| format!("(exists {name}: {sort}. {test} & {query})"));
    format!("(exists {name}: {sort}. {query}) <-> {}", join(cases, " | "))
}
