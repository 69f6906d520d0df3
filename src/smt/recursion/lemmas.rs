//! Facts about the values of recursive functions. A guess is kept only if one step of induction
//! proves it.

use rustc_hash::FxHashSet;

use super::guesses::guesses;
use crate::limits::Outcome;
use crate::logic::{FxIndexSet, closure};
use crate::smt::base::{Base, Question};
use crate::smt::model::{Evaluator, Verdict, show_briefly};
use crate::smt::term::{Context, Expr, Exprs, FunctionId, Has, Op, Recursion, guarded_calls};

/// A fact about `f(parameters)`.
pub(super) type Conjecture = (FunctionId, Expr);

/// The terminating groups that `formulas` depend on, each after those that it calls.
pub(crate) fn groups_in_use(
    cx: &Context,
    recursion: &Recursion,
    formulas: &[Expr],
) -> Vec<Vec<FunctionId>> {
    let used = closure(formulas.iter().copied(), |term, found| {
        if cx.has(term, Has::RECURSIVE) {
            let known = cx.op(term).function().and_then(|own| recursion.known.get(&own));
            found.extend(cx.args(term).iter().copied().chain(known.map(|own| own.definition.body)));
        }
    });
    let used: FxHashSet<_> = used.iter().filter_map(|&term| cx.op(term).function()).collect();
    let mut groups = recursion.groups.clone();
    groups.retain(|group| {
        group.iter().any(|own| used.contains(own)) && recursion.terminates(group[0])
    });
    groups
}

/// Finds the lemmas of the one of `groups` at `position`.
pub(crate) fn find_lemmas(
    recursion: &mut Recursion,
    base: &mut Base,
    groups: &[Vec<FunctionId>],
    position: usize,
) -> Outcome<()> {
    let mut claims = Vec::new();
    for &function in &groups[position] {
        // Of two functions, the later one or the one with more parameters gets the lemma.
        let arity = |function: FunctionId| base.cx.functions[function].parameters.len();
        let (earlier, later) = groups.split_at(position + 1);
        let mut others = later.concat();
        others.retain(|&other| arity(other) < arity(function));
        others.extend(earlier.iter().flatten().filter(|&&other| other != function));
        let guesses = guesses(recursion, base, function, &others)?;
        claims.extend(guesses.into_iter().map(|guess| (function, guess)));
    }
    prove(recursion, base, claims).map(drop)
}

/// Keeps as lemmas those `claims` that together survive induction, and returns how many. They
/// are about one terminating group.
pub(crate) fn prove(
    recursion: &mut Recursion,
    base: &mut Base,
    mut claims: Vec<Conjecture>,
) -> Outcome<usize> {
    while !claims.is_empty() {
        let (mut hypotheses, mut conclusions) = (Vec::new(), vec![Expr::TRUE; claims.len()]);
        for function in claims.iter().map(|claim| claim.0).collect::<FxIndexSet<_>>() {
            let sorts = base.cx.functions[function].parameters.clone();
            let args: Exprs = sorts.into_iter().map(|sort| base.cx.constant("any", sort)).collect();
            let call = base.cx.build(Op::Apply(function), &args);
            for (conclusion, &claim) in
                conclusions.iter_mut().zip(&claims).filter(|(_, claim)| claim.0 == function)
            {
                *conclusion = claim_at(recursion, base.cx, claim, call);
            }
            let assumed = step(recursion, base.cx, call, &claims, &conclusions, &mut hypotheses);
            for (conclusion, _) in
                conclusions.iter_mut().zip(&claims).filter(|(_, claim)| claim.0 == function)
            {
                *conclusion = base.cx.implies(assumed, *conclusion);
            }
        }
        let all = base.cx.and(conclusions.iter().copied());
        hypotheses.push(base.cx.not(all));
        if hypotheses.iter().any(|&hypothesis| base.cx.has(hypothesis, Has::QUANTIFIER)) {
            return Ok(0);
        }
        let model = match base.solve(&hypotheses, Question::ASIDE)? {
            Verdict::Sat(model) => model,
            Verdict::Unknown(_) => return Ok(0),
            Verdict::Unsat => break,
        };
        let mut evaluator = Evaluator::by_tables(base.cx, &model, base.resources.budget);
        let survives = conclusions
            .iter()
            .map(|&conclusion| Ok(evaluator.truth(conclusion)? == Some(true)))
            .collect::<Result<Vec<_>, _>>()?;
        if survives.iter().all(|&survives| survives) {
            return Ok(0);
        }
        claims = claims
            .into_iter()
            .zip(survives)
            .filter_map(|(claim, survives)| survives.then_some(claim))
            .collect();
    }
    for &(function, lemma) in &claims {
        base.note(|cx| {
            format!("{}: by induction, {}", cx.functions[function].name, show_briefly(cx, lemma))
        });
        recursion.known.entry(function).and_modify(|known| known.lemmas.push(lemma));
    }
    Ok(claims.len())
}

fn claim_at(
    recursion: &Recursion,
    cx: &mut Context,
    (function, claim): Conjecture,
    call: Expr,
) -> Expr {
    cx.replace(
        claim,
        recursion.known[&function].definition.parameters.iter().copied().zip(cx.parts(call).1),
    )
}

/// The induction hypothesis for `call`: the claims, for the calls that it makes. The
/// definitions and earlier lemmas that bear on it are added to `facts`.
fn step(
    recursion: &Recursion,
    cx: &mut Context,
    call: Expr,
    claims: &[Conjecture],
    conclusions: &[Expr],
    facts: &mut Vec<Expr>,
) -> Expr {
    let (start, body, mut assumed) = (facts.len(), recursion.unfold(cx, call), Vec::new());
    for (inner, guard) in guarded_calls(cx, body, |_| true) {
        for &claim in
            claims.iter().filter(|claim| cx.op(inner) == Op::Apply(claim.0)).collect::<Vec<_>>()
        {
            let holds = claim_at(recursion, cx, claim, inner);
            assumed.push(cx.implies(guard, holds));
        }
    }
    let all = cx.and(conclusions.iter().copied());
    for term in guarded_calls(cx, all, |_| true).into_iter().map(|call| call.0).chain([call]) {
        let body = recursion.unfold(cx, term);
        facts.push(cx.equal(term, body));
    }
    for term in cx.subterms(&facts[start..]) {
        if cx.is_closed(term) {
            facts.extend(recursion.lemmas_at(cx, term));
        }
    }
    cx.and(assumed)
}
