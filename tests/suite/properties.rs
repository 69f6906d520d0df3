//! Random formulas, judged by the independent checker. `TREESOLVE_SEEDS` asks for more of them.

use treesolve::{Formula, Options, Solver};

use crate::checker::{self, Checked, Domain, Rng, Verdict};
use crate::support::{answer, answer_with, seeds};

fn random_query(seed: u64, most_atoms: u64) -> String {
    let mut rng = Rng::new(seed);
    checker::random_formula(&mut |n| rng.below(n), (2 + seed % most_atoms) as usize).to_string()
}

fn options(domain: Domain) -> Options {
    Options::new().finite(domain == Domain::FiniteTrees)
}

/// Fails unless the checker got through nearly all of `results`.
fn assert_mostly_checked(results: Vec<Checked>) {
    let given_up = results.iter().filter(|&&result| result != Checked::Fully).count();
    assert!(given_up * 50 <= results.len(), "the checker gave up on {given_up}");
}

#[test]
fn answers_keep_every_promise() {
    for domain in [Domain::Trees, Domain::FiniteTrees] {
        let check = |seed| {
            let query = random_query(seed, 24);
            let found = answer_with(options(domain), &query);
            checker::check_answer(&query, &found, domain)
                .unwrap_or_else(|fault| panic!("{fault}\n{query}\n{found}"))
        };
        assert_mostly_checked(seeds(1500).map(check).collect());
    }
}

#[test]
fn definitions_mean_what_their_bodies_mean() {
    let check = |seed| {
        let [p, q] = [2 * seed, 2 * seed + 1].map(|seed| random_query(seed, 40));
        let formula = checker::parse(&format!("({p}) & ({q})")).unwrap();
        let variables = formula.free_variables().into_iter().collect::<Vec<_>>().join(", ");
        // Known arguments make the solver specialise a definition, and unknown ones do not.
        let context = [
            "true",
            "x = f(f(a))",
            "x = f(f(f(b))) & y = f(z) & z = a",
            "(x = a | x = f(x)) & y = x",
        ][seed as usize % 4];
        let shape = |p: &str, q: &str| format!("{context} & ({p} & ~{q} | exists y. ~{p} & {q})");
        let calls = shape(&format!("p({variables})"), &format!("q({variables})"));
        let found =
            answer(&format!("def p({variables}) := {p}; def q({variables}) := {q}; {calls}"));
        let inlined = shape(&format!("({p})"), &format!("({q})"));
        checker::check_answer(&inlined, &found, Domain::Trees)
            .unwrap_or_else(|fault| panic!("{fault}\n{inlined}\n{found}"))
    };
    assert_mostly_checked(seeds(300).map(check).collect());
}

#[test]
fn answers_read_back_as_themselves() {
    for query in seeds(500).map(|seed| random_query(seed, 16)) {
        let first = answer(&query);
        let [once, twice] = [&first, &answer(&first)].map(|text| checker::parse(text).unwrap());
        assert_ne!(checker::equivalent(&once, &twice, Domain::Trees), Some(false), "{query}");
    }
}

#[test]
fn formulas_print_and_parse_again() {
    for query in seeds(500).map(|seed| random_query(seed, 16)) {
        let printed = query.parse::<Formula>().unwrap().to_string();
        assert_eq!(printed.parse::<Formula>().unwrap().to_string(), printed);
        let [before, after] = [&query, &printed].map(|text| checker::parse(text).unwrap());
        assert_ne!(checker::equivalent(&before, &after, Domain::Trees), Some(false), "{query}");
    }
}

#[test]
fn threads_do_not_change_a_byte() {
    for seed in seeds(12) {
        // Hundreds of cases, or the second thread would never start.
        let values: Vec<String> =
            (0..300).map(|n| format!("w9 = g(c{n}, {})", ["x", "y", "_"][n % 3])).collect();
        let query = format!(
            "({}) & ({}) & ~({})",
            values.join(" | "),
            random_query(seed, 12),
            random_query(seed + 500, 12)
        );
        assert_eq!(
            answer_with(Options::new().jobs(1), &query),
            answer_with(Options::new().jobs(2), &query),
            "{query}"
        );
    }
}

#[test]
fn a_witness_is_one_solution_and_finite_if_it_can_be() {
    for domain in [Domain::Trees, Domain::FiniteTrees] {
        for query in seeds(600).map(|seed| random_query(seed, 14)) {
            let witness =
                Solver::with_options(options(domain)).witness(&query.parse().unwrap()).unwrap();
            let verdict =
                |text: String| checker::verdict(&checker::parse(&text).unwrap(), domain).unwrap();
            assert_eq!(witness.is_false(), verdict(query.clone()) == Verdict::False, "{query}");
            assert!(
                verdict(format!("({witness}) -> ({query})")) == Verdict::True,
                "{query}\n{witness}"
            );
            let Some(form) = witness.disjuncts().next() else { continue };
            assert!(verdict(witness.to_string()) != Verdict::False, "{query}\n{witness}");
            // With an equation for every variable and no `_`, there is exactly one solution.
            assert_eq!(
                form.equations().len(),
                witness.free_variables().len() + form.bound_variables().len()
            );
            assert!(!witness.to_string().contains('_'), "{witness}");
            let finite: String =
                witness.free_variables().map(|variable| format!(" & finite({variable})")).collect();
            let can_be_finite =
                |text: String| verdict(format!("({text}){finite}")) != Verdict::False;
            assert_eq!(
                can_be_finite(witness.to_string()),
                can_be_finite(query.clone()),
                "{query}\n{witness}"
            );
        }
    }
}

#[test]
fn implication_and_equivalence_agree_with_the_checker() {
    let mut solver = Solver::new();
    for seed in seeds(400) {
        let [p, q] = [2 * seed, 2 * seed + 1].map(|seed| random_query(seed, 5));
        let valid = |text: String| {
            checker::verdict(&checker::parse(&text).unwrap(), Domain::Trees) == Some(Verdict::True)
        };
        let (left, right) = (p.parse().unwrap(), q.parse().unwrap());
        assert_eq!(
            solver.implies(&left, &right).unwrap(),
            valid(format!("({p}) -> ({q})")),
            "{p}\n{q}"
        );
        assert_eq!(
            solver.equivalent(&left, &right).unwrap(),
            valid(format!("({p}) <-> ({q})")),
            "{p}\n{q}"
        );
    }
}

#[test]
fn long_prefixes_keep_their_meaning() {
    let check = |seed| {
        let mut rng = Rng::new(seed);
        let prefix: String =
            (0..9).map(|n| format!("{} w{n}. ", ["exists", "forall"][rng.below(2)])).collect();
        let mut atom = || {
            format!(
                "w{} {} {}",
                rng.below(9),
                ["=", "!="][rng.below(2)],
                ["x", "w0", "f(w3)", "w5", "w8"][rng.below(5)]
            )
        };
        let atoms: Vec<String> = (0..3).map(|_| atom()).collect();
        let query = prefix + &atoms.join([" & ", " | "][seed as usize % 2]);
        checker::check_answer(&query, &answer(&query), Domain::Trees)
            .unwrap_or_else(|fault| panic!("{fault}\n{query}"))
    };
    assert_mostly_checked(seeds(400).map(check).collect());
}
