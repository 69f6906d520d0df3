//! Reduces assertions to a problem, and runs the search on it.

use super::axioms::gate::Gate;
use super::axioms::{Axiom, Origin, Problem, clauses, open_applications, respelled};
use super::base::{Base, Question};
use super::model::{Found, Verdict, show_briefly};
use super::recursion::{
    add_definitions, extract_definitions, find_lemmas, groups_in_use, prove, set_aside,
};
use super::refine::{Conclusion, Refinement, Rivals};
use super::term::{Context, Expr, FunctionId, Has, Op, Recursion, Rewritten};
use super::tuning::SHOWN_FACTS;
use crate::limits::Outcome;

/// Decides the closed `assertions`, given the recursive definitions of `functions`.
pub(super) fn outcome(
    base: &mut Base,
    assertions: &[Expr],
    functions: &[FunctionId],
) -> Outcome<(Conclusion, Recursion)> {
    base.external.broken = None;
    let mut recursion = Recursion::default();
    add_definitions(&mut recursion, base, functions)?;
    set_aside(base.cx, &mut recursion, assertions);
    if let Some(conclusion) = without_rounds(base, &recursion, assertions)? {
        return Ok((conclusion, recursion));
    }
    let spelled = respelled(base, &mut recursion, assertions)?;
    let mut input = clausified(base, &spelled)?;
    let has_axioms = input.iter().any(|&clause| !base.cx.is_closed(clause));
    if has_axioms {
        extract_definitions(base, &mut recursion, &mut input)?;
    }
    let rivals = &mut Rivals::new(base, assertions, &input);
    if let Some(conclusion) = prove_lemmas(base, &mut recursion, &mut input, rivals)? {
        return Ok((conclusion, recursion));
    }
    let input: Vec<Expr> = input
        .into_iter()
        .map(|clause| {
            let variables = base.cx.free(clause).to_vec();
            base.cx.forall(&variables, clause)
        })
        .collect();
    let mut gate = Gate::new(base.cx, &recursion, assertions);
    let mut outcome = attempt(base, &mut gate, &recursion, &input, Problem::default(), rivals)?;
    let has_selectors = |cx: &Context, formula| {
        cx.has(formula, Has::QUANTIFIER)
            && cx.has(formula, Has::SELECTOR)
            && !cx.has(formula, Has::EXTENSION | Has::THEORY)
    };
    if let (Conclusion::Unknown(reason), Some(&formula)) =
        (&outcome, input.iter().find(|&&formula| has_selectors(base.cx, formula)))
    {
        let expanded = input
            .iter()
            .map(|&formula| base.cx.expand_all(formula, base.resources.budget))
            .collect::<Result<Vec<_>, _>>()?;
        let reason = format!(
            "{reason}; a selector under a quantifier may be applied to the wrong constructor in {}",
            show_briefly(base.cx, formula)
        );
        let mut problem = Problem::default();
        problem.instantiates_selectors = true;
        outcome = match attempt(base, &mut gate, &recursion, &expanded, problem, rivals)? {
            Conclusion::Unknown(_) => Conclusion::Unknown(reason),
            decided => decided,
        };
    }
    if let Conclusion::Unknown(_) = outcome {
        outcome = rivals.finish(base, &recursion)?.unwrap_or(outcome);
    }
    Ok((outcome, recursion))
}

/// Whether this is one of a long run of checks, and needs nothing but the kept search.
pub(super) fn is_routine(base: &Base, assertions: &[Expr]) -> bool {
    let is_ground = |&own: &Expr| !base.cx.has(own, Has::QUANTIFIER | Has::RECURSIVE | Has::THEORY);
    base.keeps_search() && assertions.iter().all(is_ground)
}

/// A routine check has nothing to refine, and reducing it would cost more than the search does.
fn without_rounds(
    base: &mut Base,
    recursion: &Recursion,
    assertions: &[Expr],
) -> Found<Conclusion> {
    if !is_routine(base, assertions) {
        return Ok(None);
    }
    Ok(match base.solve(assertions, Question::default())? {
        Verdict::Sat(model) => {
            let admitted = Gate::new(base.cx, recursion, assertions).admit_total(base, *model)?;
            admitted.ok().map(|admitted| Conclusion::Sat(Box::new(admitted)))
        }
        Verdict::Unsat => Some(Conclusion::Unsat),
        Verdict::Unknown(_) => None,
    })
}

/// The conjuncts of `assertions`. An axiom comes as clauses, whose free variables are universal.
fn clausified(base: &mut Base, assertions: &[Expr]) -> Outcome<Vec<Expr>> {
    let (cx, budget, mut done, mut input) =
        (&mut *base.cx, base.resources.budget, Rewritten::default(), Vec::new());
    let is_base = |cx: &Context, call| {
        cx.macro_of(cx.op(call))
            .is_some_and(|d| !cx.has(d.body, Has::DECLARED | Has::RECURSIVE | Has::UNSIZED))
    };
    for &assertion in assertions {
        let expanded = cx.expand(assertion, &mut done, budget, &is_base)?;
        for conjunct in cx.conjuncts(expanded, true) {
            let is_axiom = cx.op(conjunct) == Op::Forall && cx.has(conjunct, Has::EXTENSION);
            input.extend(if is_axiom { clauses(cx, conjunct, budget)? } else { vec![conjunct] });
        }
    }
    Ok(input)
}

/// Finds the lemmas of the recursive functions in use, and drops the clauses that are lemmas too.
/// The rivals have their turns meanwhile, and may come to a conclusion.
fn prove_lemmas(
    base: &mut Base,
    recursion: &mut Recursion,
    clauses: &mut Vec<Expr>,
    rivals: &mut Rivals,
) -> Found<Conclusion> {
    let groups = groups_in_use(base.cx, recursion, clauses);
    for position in 0..groups.len() {
        if let Some(conclusion) = rivals.turn(base, recursion)? {
            return Ok(Some(conclusion));
        }
        find_lemmas(recursion, base, &groups, position)?;
    }
    for clause in std::mem::take(clauses) {
        if !is_lemma(base, recursion, clause)? {
            clauses.push(clause);
        }
    }
    Ok(None)
}

/// Whether `clause` is about one call on all its variables, and induction proves it.
fn is_lemma(base: &mut Base, recursion: &mut Recursion, clause: Expr) -> Outcome<bool> {
    let Axiom { variables, functions, .. } = Axiom::new(base.cx, clause, false);
    if variables.is_empty() || !functions.iter().all(|&function| recursion.terminates(function)) {
        return Ok(false);
    }
    for (function, call) in open_applications(base.cx, clause) {
        let (_, args) = base.cx.parts(call);
        let mut sorted = args.clone();
        sorted.sort_unstable();
        if sorted == variables {
            let parameters = recursion.known[&function].definition.parameters.clone();
            let claim = base.cx.replace(clause, args.into_iter().zip(parameters));
            if prove(recursion, base, vec![(function, claim)])? > 0 {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn attempt(
    base: &mut Base,
    gate: &mut Gate,
    recursion: &Recursion,
    input: &[Expr],
    mut problem: Problem,
    rivals: &mut Rivals,
) -> Outcome<Conclusion> {
    problem.add(base, recursion, input, Origin::Input)?;
    if base.notes.is_some() {
        for axiom in &problem.axioms {
            let formula = axiom.formula(base.cx);
            base.note(|cx| format!("axiom: {}", show_briefly(cx, formula)));
        }
    }
    let mut search = Refinement::new(base, gate, recursion, problem);
    // At a limit, the notes still show how far it got.
    let outcome = search.run(rivals);
    let (Problem { facts, axioms, calls, .. }, rounds) = (search.problem, search.rounds);
    if outcome.is_err() {
        base.note(|_| format!("stopped in round {rounds}, with {} facts", facts.len()));
    }
    if !axioms.is_empty() || !calls.is_empty() {
        base.note(|cx| {
            let line = |&fact: &Expr| format!("\n  {}", show_briefly(cx, fact));
            let shown: String = facts.iter().take(SHOWN_FACTS).map(line).collect();
            let more = if facts.len() > SHOWN_FACTS { "\n  ..." } else { "" };
            format!("reduced problem, of {} facts:{shown}{more}", facts.len())
        });
    }
    outcome
}
