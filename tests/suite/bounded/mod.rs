//! Diagrams, evaluation, counts, first disjuncts and limits, on sorts so small that all values can be tried.

mod generate;

use std::collections::{BTreeSet, HashMap};

use treesolve::{Answer, Error, Options, SolvedForm, Solver, TermRef, Way};

use crate::checker::Rng;
use crate::rules::{result, traced};
use crate::support::{answer_with, seeds};
use generate::{Families, Index, Tree, random_sorts, tuples};

const WAYS: [Way; 5] = [Way::Diagrams, Way::Evaluation, Way::Cases, Way::Search, Way::Both];

type Scope = HashMap<String, Tree>;

fn matches(term: TermRef, value: &Tree, scope: &mut Scope) -> bool {
    match (term, value) {
        (TermRef::Variable(variable), _) => {
            scope.entry(variable.name().into()).or_insert(value.clone()) == value
        }
        (TermRef::Application(app), Tree::App(name, args)) => {
            app.symbol() == *name
                && app.arguments().zip(args).all(|(term, arg)| matches(term, arg, scope))
        }
        _ => true,
    }
}

/// Whether `form` holds, without the negated part at the position `skipped`.
fn holds(form: SolvedForm, mut scope: Scope, skipped: usize) -> bool {
    let mut negations = form.negations().enumerate().filter(|own| own.0 != skipped);
    form.equations()
        .all(|(variable, term)| matches(term, &scope[variable.name()].clone(), &mut scope))
        && negations.all(|(_, negation)| !holds(negation, scope.clone(), usize::MAX))
}

/// The positions among `points` at which `answer` holds. Fails if a part of it is needless.
fn solutions(answer: &Answer, points: &[Vec<Tree>]) -> BTreeSet<usize> {
    let set = |form, skipped| -> BTreeSet<usize> {
        let scope =
            |at: usize| (0..).map(|n| format!("X{n}")).zip(points[at].iter().cloned()).collect();
        (0..points.len()).filter(|&at| holds(form, scope(at), skipped)).collect()
    };
    let sets: Vec<_> = answer.disjuncts().map(|form| set(form, usize::MAX)).collect();
    for (form, own) in answer.disjuncts().zip(&sets) {
        assert_eq!(sets.iter().filter(|other| own.is_subset(other)).count(), 1, "{answer}");
        assert!(
            !own.is_empty() && (0..form.negations().len()).all(|hole| set(form, hole) != *own),
            "{answer}"
        );
    }
    sets.into_iter().flatten().collect()
}

fn solver(way: Way, preamble: &str) -> Solver {
    let mut solver = Solver::with_options(Options::new().way(way).stats(true));
    solver.define(preamble).unwrap_or_else(|error| panic!("{error}"));
    solver
}

#[test]
fn every_question_has_the_answer_of_trying_all_values() {
    let mut open = 0;
    for seed in seeds(400) {
        let rng = &mut Rng::new(seed);
        let (mut families, scope) = (Families::random(rng), random_sorts(rng, 3));
        let (preamble, points) = (families.preamble(&scope), tuples(&scope));
        let is_open = |solutions: &BTreeSet<usize>| (1..points.len()).contains(&solutions.len());
        // Most random queries are true or false, so a few are drawn.
        let drawn = (0..6).map(|_| {
            let claim = families.query(rng, &scope, &[Index::Fixed(2), Index::Fixed(5)]);
            let is_solution = |&at: &usize| families.holds(&claim, 0, &mut points[at].clone());
            let solutions = (0..points.len()).filter(is_solution).collect();
            (claim, solutions)
        });
        let (claim, expected) = drawn.max_by_key(|own| is_open(&own.1)).unwrap();
        open += u64::from(is_open(&expected));
        let (query, point) = (claim.to_string().parse().unwrap(), rng.below(points.len()));
        let fixed = (0..).zip(&points[point]).map(|(at, value)| format!("X{at} = {value} & "));
        let at_point = format!("{}{claim}", fixed.collect::<String>()).parse().unwrap();
        for way in WAYS {
            let (solver, context) =
                (&mut solver(way, &preamble), format!("{way:?}: {preamble}{claim}"));
            let all = solver.solve(&query).unwrap();
            assert_eq!(solutions(&all, &points), expected, "{context}");
            assert_eq!(all.is_true(), expected.len() == points.len(), "{context}");
            assert_eq!(
                solver.count(&query).unwrap().to_u128(),
                Some(expected.len() as u128),
                "{context}"
            );
            assert_eq!(
                solver.is_satisfiable(&at_point).unwrap(),
                expected.contains(&point),
                "{context}"
            );
            let witness = solutions(&solver.witness(&query).unwrap(), &points);
            assert!(
                witness.is_subset(&expected) && witness.len() == expected.len().min(1),
                "{context}"
            );
            let first = solver.first(&query, 2).unwrap();
            let some = solutions(&first, &points);
            let is_cut = first.disjuncts().len() == 2 && some.is_subset(&expected);
            assert!(if first.has_more() { is_cut } else { some == expected }, "{context}");
        }
    }
    assert!(open > seeds(400).end / 3, "only {open} depend on their variables");
}

#[test]
fn a_diagram_has_the_solutions_that_the_rules_find() {
    let mut compared = 0;
    for seed in seeds(150) {
        let rng = &mut Rng::new(seed);
        let (families, scope) = (Families::random(rng), random_sorts(rng, 2));
        let (preamble, claim) =
            (families.preamble(&scope), families.query(rng, &scope, &[Index::Fixed(1)]));
        let (steps, answer) =
            traced(Options::new().way(Way::Diagrams), &format!("{preamble}{claim}"));
        if let Some(solved) = result(&steps) {
            let same = format!("{preamble}({answer}) <-> ({solved})");
            assert_eq!(
                answer_with(Options::new().way(Way::Cases), &same),
                "true",
                "{claim}\n{same}"
            );
            compared += 1;
        }
    }
    assert!(compared > seeds(150).end / 2, "only {compared} traces ended");
}

#[test]
fn a_limit_is_the_first_member_that_no_later_one_differs_from() {
    /// Far more than families so small need to come round.
    const FAR: usize = 60;
    let (mut late, mut repeating) = (0, 0);
    for seed in seeds(150) {
        let mut families = Families::random(&mut Rng::new(seed));
        let (scope, points) = (families.sorts[0].clone(), tuples(&families.sorts[0]));
        let mut member = |index| -> BTreeSet<usize> {
            (0..points.len()).filter(|&at| families.member(0, index, points[at].clone())).collect()
        };
        let members: Vec<_> = (0..=FAR).map(&mut member).collect();
        let first = members.iter().rposition(|own| *own != members[FAR]).map_or(0, |last| last + 1);
        let claim =
            generate::Claim::Call(0, Index::Limit, (0..scope.len()).map(Tree::Variable).collect());
        let preamble = families.preamble(&scope);
        for way in [Way::Diagrams, Way::Both] {
            let mut solver = solver(way, &preamble);
            match solver.solve(&claim.to_string().parse().unwrap()) {
                Ok(answer) => {
                    assert_eq!(solutions(&answer, &points), members[FAR], "{preamble}");
                    let limits: Vec<_> = solver.stats().unwrap().limits().collect();
                    assert_eq!(limits, [("p0", first as u32)], "{preamble}");
                }
                Err(Error::Input(error)) => {
                    assert!(
                        first > FAR / 2 && error.to_string().contains("repeats"),
                        "{error}{preamble}"
                    );
                }
                Err(error) => panic!("{error}"),
            }
        }
        (late, repeating) = (
            late + u64::from((3..FAR / 2).contains(&first)),
            repeating + u64::from(first > FAR / 2),
        );
    }
    assert!(late.min(repeating) >= seeds(150).end / 50, "{late} settle late, {repeating} repeat");
}

#[test]
fn a_canonical_answer_depends_on_the_solutions_alone() {
    let (mut canonical, mut default) = (0, 0);
    for seed in seeds(300) {
        let rng = &mut Rng::new(seed);
        let (mut families, scope) = (Families::random(rng), random_sorts(rng, 3));
        let (preamble, points) = (families.preamble(&scope), tuples(&scope));
        let drawn = (0..6).map(|_| {
            let claim = families.query(rng, &scope, &[Index::Fixed(3)]);
            let is_solution = |&at: &usize| families.holds(&claim, 0, &mut points[at].clone());
            (BTreeSet::from_iter((0..points.len()).filter(is_solution)), claim)
        });
        let (expected, claim) =
            drawn.max_by_key(|own| own.0.len().min(points.len() - own.0.len())).unwrap();
        let point = |&at: &usize| {
            let equations =
                points[at].iter().enumerate().rev().map(|(at, value)| format!("X{at} = {value}"));
            format!(" | {}", Vec::from_iter(equations).join(" & "))
        };
        let listed = format!("false{}", expected.iter().map(point).collect::<String>());
        let solve = |way, preamble: &str, query: &str| {
            let mut solver = solver(way, preamble);
            solver.set_options(Options::new().way(way).canonical(true)).unwrap();
            solver.solve(&query.parse().unwrap()).unwrap()
        };
        let reordered = preamble
            .replace("red | green | blue", "blue | red | green")
            .replace("lo | hi", "hi | lo");
        let (found, claim) = (solve(Way::Both, &reordered, &listed), claim.to_string());
        assert_eq!(solutions(&found, &points), expected, "{preamble}{claim}");
        for way in [Way::Cases, Way::Diagrams] {
            assert_eq!(solve(way, &preamble, &claim), found, "{way:?}: {preamble}{claim}");
        }
        canonical += found.to_string().len();
        default += answer_with(Options::new(), &format!("{preamble}{claim}")).len();
    }
    println!("{canonical} bytes against {default}");
    assert!(canonical <= default);
}
