//! Local theory extensions: goals about functions that are given by axioms or by recursion.
//!
//! | Step | Files |
//! |---|---|
//! | Recognise | `axiom`, `equations`, `recursion` |
//! | Check side conditions | `classes`, `selectors`, `algebra`, `guesses`, `lemmas`, `locality`, `side` |
//! | Instantiate | `problem`, `instances`, `preimage`, `matching` |
//! | Purify and solve | `base`, `purify`, `external`, `process`, `reply` |
//! | Complete the model | `completion`, `candidates` |
//!
//! `search` is the loop around them. A problem with no axiom takes one turn of it.

mod algebra;
mod axiom;
mod base;
mod candidates;
mod classes;
mod completion;
mod equations;
mod external;
mod guesses;
mod instances;
mod lemmas;
mod locality;
mod matching;
mod preimage;
mod problem;
mod process;
mod purify;
mod recursion;
mod reply;
mod search;
mod selectors;
mod side;
mod trees;

use rustc_hash::FxHashSet;

use crate::expr::context::{Context, Definition, Expr, Exprs, FunctionId, Has, Op};
use crate::expr::model::Model;
use crate::expr::rewrite::Rewritten;
use crate::limits::Limit;
use axiom::{Axiom, clauses};
use completion::{Check, STRATEGIES, check, complete};
use locality::Chain;
use problem::{Origin, Problem};
use recursion::Recursion;
use search::{Outcome, Search};

pub(crate) use base::Base;
pub(crate) use external::External;

pub(crate) enum Decision {
    Sat(Box<Solution>),
    Unsat,
    Unknown(String),
}

/// A checked model. The functions of its chain are known to have a completion.
pub(crate) struct Solution {
    pub model: Model,
    chain: Chain,
    recursion: Recursion,
}

/// Decides the closed `assertions`, given the recursive definitions of `functions`.
pub(crate) fn decide(
    base: &mut Base,
    assertions: &[Expr],
    functions: &[FunctionId],
) -> Result<Decision, Limit> {
    base.external.broken = None;
    let mut recursion = Recursion::default();
    recursion.add(base, functions)?;
    let mut input = clausified(base, assertions)?;
    let has_axioms = input.iter().any(|&clause| !base.cx.is_closed(clause));
    let renaming = if has_axioms {
        equations::extract(base, &mut recursion, &mut input)?
    } else {
        Default::default()
    };
    prove_lemmas(base, &mut recursion, &mut input)?;
    let input: Vec<Expr> = input
        .into_iter()
        .map(|clause| {
            let variables = base.cx.free(clause).to_vec();
            base.cx.forall(&variables, clause)
        })
        .collect();
    let mut outcome = attempt(base, &recursion, &input, false)?;
    let has_selectors = |cx: &Context, formula| {
        cx.has(formula, Has::QUANTIFIER)
            && cx.has(formula, Has::SELECTOR)
            && !cx.has(formula, Has::EXTENSION | Has::THEORY)
    };
    if let (Outcome::Unknown(reason), Some(&formula)) =
        (&outcome, input.iter().find(|&&formula| has_selectors(base.cx, formula)))
    {
        let expanded = input
            .iter()
            .map(|&formula| base.cx.expand_all(formula, base.resources.budget))
            .collect::<Result<Vec<_>, _>>()?;
        let reason = format!(
            "{reason}; a selector under a quantifier may be applied to the wrong constructor in {}",
            base.cx.show_briefly(formula)
        );
        outcome = match attempt(base, &recursion, &expanded, true)? {
            Outcome::Unknown(_) => Outcome::Unknown(reason),
            decided => decided,
        };
    }
    Ok(match outcome {
        Outcome::Unsat => Decision::Unsat,
        Outcome::Unknown(reason) => {
            Decision::Unknown(base.external.broken.clone().unwrap_or(reason))
        }
        Outcome::Sat(mut model, chain) => {
            for (declared, defined) in renaming {
                let parameters = recursion.known[&defined].definition.parameters.clone();
                let body = base.cx.build(Op::Apply(defined), &parameters);
                model.completions.insert(declared, Definition { parameters, body });
            }
            Decision::Sat(Box::new(Solution { model: *model, chain, recursion }))
        }
    })
}

/// The conjuncts of `assertions`. An axiom comes as clauses, whose free variables are universal.
fn clausified(base: &mut Base, assertions: &[Expr]) -> Result<Vec<Expr>, Limit> {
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
fn prove_lemmas(
    base: &mut Base,
    recursion: &mut Recursion,
    clauses: &mut Vec<Expr>,
) -> Result<(), Limit> {
    let (mut used, mut pending) = (FxHashSet::default(), clauses.clone());
    while !pending.is_empty() {
        let terms = base.cx.subterms_where(&std::mem::take(&mut pending), |term| {
            base.cx.has(term, Has::RECURSIVE)
        });
        let functions = terms.into_iter().filter_map(|term| base.cx.op(term).function());
        pending.extend(
            functions
                .filter(|&function| used.insert(function))
                .filter_map(|function| Some(recursion.known.get(&function)?.definition.body)),
        );
    }
    recursion.find_lemmas(base, |function| used.contains(&function))?;
    for clause in std::mem::take(clauses) {
        let axiom = Axiom::new(base.cx, clause, false);
        let mut is_proved = false;
        let is_about_definitions =
            axiom.functions.iter().all(|&function| recursion.terminates(function));
        for (function, call) in axiom::open_applications(base.cx, clause)
            .into_iter()
            .filter(|_| is_about_definitions && !axiom.variables.is_empty())
        {
            let mut args: Exprs = base.cx.parts(call).1;
            args.sort_unstable();
            if !is_proved && args == axiom.variables {
                let claim = base.cx.replace(
                    clause,
                    base.cx
                        .parts(call)
                        .1
                        .into_iter()
                        .zip(recursion.known[&function].definition.parameters.clone()),
                );
                is_proved = recursion.prove(base, vec![(function, claim)])? > 0;
            }
        }
        clauses.extend((!is_proved).then_some(clause));
    }
    Ok(())
}

fn attempt(
    base: &mut Base,
    recursion: &Recursion,
    input: &[Expr],
    instantiates_selectors: bool,
) -> Result<Outcome, Limit> {
    let mut problem = Problem::default();
    problem.instantiates_selectors = instantiates_selectors;
    problem.add(base, recursion, input, Origin::Input)?;
    for axiom in problem.axioms.iter().filter(|_| base.notes.is_some()).collect::<Vec<_>>() {
        let formula = axiom.formula(base.cx);
        base.note(|cx| format!("axiom: {}", cx.show_briefly(formula)));
    }
    let mut search = Search::new(base, recursion, problem);
    let outcome = search.run()?;
    let Problem { facts, axioms, calls, .. } = search.problem;
    if !axioms.is_empty() || !calls.is_empty() {
        const SHOWN: usize = 200;
        base.note(|cx| {
            let shown: String = facts
                .iter()
                .take(SHOWN)
                .map(|&fact| format!("\n  {}", cx.show_briefly(fact)))
                .collect();
            format!(
                "reduced problem, of {} facts:{shown}{}",
                facts.len(),
                if facts.len() > SHOWN { "\n  ..." } else { "" }
            )
        });
    }
    if let Outcome::Sat(_, chain) = &outcome {
        let names = |cx: &Context| {
            chain
                .iter()
                .rev()
                .map(|link| format!(" < {}", cx.functions[link.0].name))
                .collect::<String>()
        };
        chain
            .first()
            .into_iter()
            .for_each(|_| base.note(|cx| format!("chain of extensions: base{}", names(cx))));
        base.note(|_| "the model was checked by evaluating the assertions in it".into());
    }
    Ok(outcome)
}

impl Solution {
    /// Writes down a total function for each one of the chain, where a strategy finds one.
    pub fn complete(&mut self, base: &mut Base) -> Result<(), Limit> {
        while let Some((function, axioms)) = self.chain.pop() {
            'strategies: for strategy in STRATEGIES {
                let mut total = self.model.clone();
                if !complete(
                    base.cx,
                    &mut total,
                    function,
                    &axioms.iter().collect::<Vec<_>>(),
                    strategy,
                ) {
                    continue;
                }
                for axiom in &axioms {
                    if !matches!(check(base, &self.recursion, &total, axiom)?, Check::Holds) {
                        continue 'strategies;
                    }
                }
                self.model = total;
                break;
            }
        }
        Ok(())
    }
}
