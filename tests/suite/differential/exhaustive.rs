//! Over finite sorts, every answer is compared with evaluation on all assignments.

use super::answer::disjuncts;
use super::evaluate::{Assignment, Evaluator};
use super::generate::{Features, Generator, declarations};
use super::sexp::{Sexp, join};
use super::signature::Signature;
use super::tally::Tally;
use super::translate::{preamble, to_tree};
use crate::batch::Apart::ByPop;
use crate::batch::{self, verdict, verdict_and_rest};
use crate::checker::Rng;
use crate::support::seeds;

/// A formula over finite sorts, with its truth under every assignment.
struct Problem {
    evaluator: Evaluator,
    assignments: Vec<Assignment>,
    table: Vec<bool>,
    declarations: String,
    names: String,
    formula: String,
}

fn problem(seed: u64) -> Option<Problem> {
    let mut rng = Rng::new(seed);
    let base: &[&str] = if rng.below(3) == 0 { &["Bool"] } else { &[] };
    let (signature, count) = (Signature::finite(&mut rng, base), rng.below(4));
    let features = Features { quantifiers: true, sugar: true, ..Features::default() };
    let mut generator = Generator::new(rng, &signature, features);
    let variables = generator.variables(count);
    let definitions = join((0..seed % 3).map(|_| generator.define_function()), "");
    let formula = match count {
        0 => generator.quantified(4),
        _ => format!("(and {} {})", generator.quantified(3), generator.formula(2)),
    };
    let evaluator = Evaluator::new(&signature, &definitions);
    let assignments = evaluator.assignments(&variables);
    Some(Problem {
        table: evaluator.quick_table(&Sexp::parse(&formula), &assignments)?,
        declarations: signature.smtlib() + &declarations(&variables) + &definitions,
        names: join(variables.iter().map(|(name, _)| name), " "),
        evaluator,
        assignments,
        formula,
    })
}

#[test]
fn smtlib_verdicts_and_values_match_evaluation() {
    let problems: Vec<_> = seeds(400).filter_map(problem).collect();
    let script = |Problem { declarations, formula, names, .. }: &Problem| {
        format!("{declarations}(assert {formula})\n(check-sat)\n(get-value (true {names}))\n")
    };
    let scripts: Vec<_> = problems.iter().map(script).collect();
    let mut tally = Tally::default();
    for (problem, reply) in problems.iter().zip(batch::ours(&scripts, ByPop, "30")) {
        let report = || format!("{}gave {reply}", script(problem));
        let (found, values) = verdict_and_rest(&reply);
        let expected = verdict(problem.table.contains(&true));
        tally.check(expected, found == expected, report);
        if found == "sat" {
            let values = Sexp::parse(&values);
            let pairs = values.arguments().iter().map(Sexp::items);
            let model: Vec<_> = pairs.map(|pair| (pair[0].clone(), pair[1].clone())).collect();
            let row = problem.assignments.iter().position(|assignment| *assignment == model);
            tally.check("values", row.is_some_and(|row| problem.table[row]), report);
        }
    }
    tally.finish(&["sat", "unsat", "values"], seeds(80).count());
}

#[test]
fn get_qe_matches_evaluation() {
    let problems: Vec<_> = seeds(300).filter_map(problem).collect();
    let script = |one: &Problem| format!("{}(get-qe {})\n", one.declarations, one.formula);
    let scripts: Vec<_> = problems.iter().map(script).collect();
    let mut tally = Tally::default();
    for (problem, reply) in problems.iter().zip(batch::ours(&scripts, ByPop, "30")) {
        let is_solved = !["error", "stopped", "exists", "forall"].iter().any(|w| reply.contains(w));
        let holds = is_solved
            && problem.evaluator.table(&Sexp::parse(&reply), &problem.assignments) == problem.table;
        let outcome = constant(&problem.table).unwrap_or("open");
        tally.check(outcome, holds, || format!("{}gave {reply}", script(problem)));
    }
    tally.finish(&["true", "false", "open"], seeds(25).count());
}

#[test]
fn tree_answers_and_witnesses_match_evaluation() {
    let mut tally = Tally::default();
    for seed in seeds(30) {
        let mut rng = Rng::new(seed);
        let signature = Signature::finite(&mut rng, &[]);
        let features = Features { quantifiers: true, ..Features::default() };
        let mut generator = Generator::new(rng, &signature, features);
        let variables = generator.variables(seed as usize % 4);
        let formulas: Vec<_> = (0..20).map(|at| generator.formula(2 + at % 3)).collect();
        let formulas: Vec<_> = formulas.iter().map(|text| Sexp::parse(text)).collect();
        let queries: Vec<_> = formulas.iter().map(|one| to_tree(&signature, one)).collect();
        let preamble = preamble(&signature, &variables);
        let answers = tally.accept(batch::tree(&[], &preamble, &queries));
        let witnesses = tally.accept(batch::tree(&["--witness"], &preamble, &queries));
        let Some((answers, witnesses)) = answers.zip(witnesses) else { continue };
        let evaluator = Evaluator::new(&signature, "");
        let assignments = evaluator.assignments(&variables);
        let table = |formula: &Sexp| evaluator.table(formula, &assignments);
        for (at, formula) in formulas.iter().enumerate() {
            let Some(truth) = evaluator.quick_table(formula, &assignments) else { continue };
            let (answer, witness) = (&answers[at], &witnesses[at]);
            let broken = broken_promise(&signature, answer, &truth, table);
            tally.check(constant(&truth).unwrap_or("open"), broken.is_none(), || {
                format!("{preamble}{}\ngave {answer}\n{}", queries[at], broken.unwrap())
            });
            let holds = match disjuncts(&signature, witness).as_slice() {
                [] => !truth.contains(&true),
                [form] => {
                    let rows = table(&form.formula(&signature));
                    rows.contains(&true) && implies(&rows, &truth)
                }
                _ => false,
            };
            tally.check("witness", holds, || format!("{preamble}{}\ngave {witness}", queries[at]));
        }
    }
    tally.finish(&["true", "false", "open", "witness"], 2 * seeds(30).count());
}

fn broken_promise(
    signature: &Signature,
    answer: &str,
    truth: &[bool],
    table: impl Fn(&Sexp) -> Vec<bool>,
) -> Option<&'static str> {
    if let Some(expected) = constant(truth) {
        return (answer != expected).then_some("the query is constant");
    }
    let forms = disjuncts(signature, answer);
    let tables: Vec<_> = forms.iter().map(|form| table(&form.formula(signature))).collect();
    if (0..truth.len()).any(|row| truth[row] != tables.iter().any(|rows| rows[row])) {
        return Some("the answer is not equivalent");
    }
    for (at, (form, rows)) in forms.iter().zip(&tables).enumerate() {
        if (0..forms.len()).any(|other| other != at && implies(rows, &tables[other])) {
            return Some("a disjunct is empty or implies another");
        }
        for part in (0..form.parts.len()).filter(|&part| form.parts[part].starts_with("(not ")) {
            let mut rest = form.clone();
            rest.parts[part] = "true".into();
            if table(&rest.formula(signature)) == *rows {
                return Some("a negated part is implied by the rest");
            }
        }
    }
    None
}

fn constant(table: &[bool]) -> Option<&'static str> {
    table.iter().all(|row| *row == table[0]).then_some(if table[0] { "true" } else { "false" })
}

fn implies(premise: &[bool], conclusion: &[bool]) -> bool {
    premise.iter().zip(conclusion).all(|(premise, conclusion)| premise <= conclusion)
}
