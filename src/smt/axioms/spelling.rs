//! Rewrites assertions into equivalent ones that the classes and the base solver do better on.

use super::axiom::clauses;
use crate::limits::Outcome;
use crate::logic::{SortId, product};
use crate::smt::base::Base;
use crate::smt::model::{Model, show_briefly};
use crate::smt::term::{Context, Expr, Exprs, FunctionId, Has, Lambda, Op, Recursion, Rewritten};
use crate::smt::tuning::EAGER_INSTANCES;

/// `assertions`, without the functions that an axiom spells out, and without quotients of
/// variables in comparisons. Those functions go to `recursion`.
pub(crate) fn respelled(
    base: &mut Base,
    recursion: &mut Recursion,
    assertions: &[Expr],
) -> Outcome<Vec<Expr>> {
    let is_axiom = |cx: &Context, own| cx.op(own) == Op::Forall && cx.has(own, Has::EXTENSION);
    let has_axioms = assertions
        .iter()
        .any(|&own| base.cx.has(own, Has::QUANTIFIER) && base.cx.has(own, Has::EXTENSION));
    if !has_axioms || !base.route.may_vary() {
        return Ok(assertions.to_vec());
    }
    let mut all = Vec::from_iter(assertions.iter().flat_map(|&own| base.cx.conjuncts(own, true)));
    let before = all.clone();
    for position in 0..all.len() {
        if !is_axiom(base.cx, all[position]) {
            continue;
        }
        all[position] = without_quotients(base, all[position])?;
        let found = match equation(base.cx, all[position]) {
            None => graph(base, all[position], &all)?,
            found => found,
        };
        if let Some((function, definition)) = found
            && !recursion.known.values().any(|known| known.uses.contains(&function))
        {
            base.note(|cx| {
                format!("{} is {}", cx.functions[function].name, show_briefly(cx, definition.body))
            });
            all[position] = Expr::TRUE;
            for own in &mut all {
                *own = inlined(base, *own, function, &definition)?;
            }
            recursion.spelled_out.push((function, definition));
        }
    }
    base.route.has_departed |= all != before;
    Ok(if all == before { assertions.to_vec() } else { all })
}

fn inlined(base: &mut Base, formula: Expr, function: FunctionId, by: &Lambda) -> Outcome<Expr> {
    if !Model::default().leads_to(base.cx, formula, function) {
        return Ok(formula);
    }
    let (formula, mut done) = (base.cx.expand_all(formula, base.budget())?, Rewritten::default());
    for call in base.cx.subterms(&[formula]) {
        if let (Op::Apply(own), args) = base.cx.parts(call)
            && own == function
        {
            base.budget().check()?;
            let args: Exprs =
                args.iter().map(|&arg| base.cx.with_subterms(arg, &mut done)).collect();
            done.insert(call, base.cx.instantiate(by, &args));
        }
    }
    Ok(base.cx.with_subterms(formula, &mut done))
}

/// The declared function of `call`, if its arguments are the `variables`, each once.
fn on_variables(cx: &Context, call: Expr, variables: &[Expr]) -> Option<FunctionId> {
    let args = cx.args(call);
    let is_generic =
        args.len() == variables.len() && variables.iter().all(|own| args.contains(own));
    cx.op(call).function().filter(|&own| is_generic && cx.functions[own].definition.is_none())
}

/// `f` and `t`, if `axiom` is `∀x. f(x) = t`, and `t` does not depend on `f`.
fn equation(cx: &Context, axiom: Expr) -> Option<(FunctionId, Lambda)> {
    let (variables, body) = (cx.op(axiom) == Op::Forall).then(|| cx.binder(axiom))?;
    let (Op::Equal, &[a, b]) = (cx.op(body), cx.args(body)) else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(call, body)| {
        let function = on_variables(cx, call, &variables)?;
        let definition = Lambda { parameters: cx.args(call).to_vec(), body };
        let is_plain = !cx.has(body, Has::EXTENSION | Has::QUANTIFIER | Has::RECURSIVE);
        (is_plain && !Model::default().leads_to(cx, body, function))
            .then_some((function, definition))
    })
}

/// `r` and `y = f(x)` for a new `f`, if `axiom` is `∀x ∃y. r(x, y)`, and `all` allow only one `y`.
fn graph(base: &mut Base, axiom: Expr, all: &[Expr]) -> Outcome<Option<(FunctionId, Lambda)>> {
    let (budget, cx) = (base.budget(), &mut *base.cx);
    let Some((relation, call, value)) = totality(cx, axiom) else { return Ok(None) };
    let (parameters, other) = (cx.args(call).to_vec(), cx.constant("any", cx.sort(value)));
    let constants = Vec::from_iter(parameters.iter().map(|&own| cx.constant("any", cx.sort(own))));
    let first = cx.build(Op::Apply(relation), &constants);
    let own = constants[parameters.iter().position(|&own| own == value).unwrap_or(0)];
    let mut facts = vec![first, cx.replace(first, [(own, other)]), cx.differ(own, other)];
    for &rival in all {
        if cx.op(rival) != Op::Forall || !Model::default().leads_to(cx, rival, relation) {
            continue;
        }
        for clause in clauses(cx, rival, budget)? {
            let variables = cx.free(clause).to_vec();
            let column = |&variable: &Expr| {
                let terms = constants.iter().copied().chain([other]);
                Vec::from_iter(terms.filter(|&term| cx.sort(term) == cx.sort(variable)))
            };
            let columns = Vec::from_iter(variables.iter().map(column));
            for terms in product(columns.iter().map(Vec::as_slice)).take(EAGER_INSTANCES) {
                let instance =
                    cx.replace(clause, variables.iter().copied().zip(terms.into_iter().copied()));
                facts.extend((!cx.has(instance, Has::QUANTIFIER)).then_some(instance));
            }
        }
    }
    let two_values = cx.and(facts);
    let is_functional = cx.not(two_values);
    if !base.is_valid(is_functional)? {
        return Ok(None);
    }
    let (cx, inputs) =
        (&mut *base.cx, Vec::from_iter(parameters.iter().copied().filter(|&own| own != value)));
    let name = format!("{}!value", cx.functions[relation].name);
    let function =
        cx.declare(name, inputs.iter().map(|&own| cx.sort(own)).collect(), cx.sort(value));
    let image = cx.build(Op::Apply(function), &inputs);
    Ok(Some((relation, Lambda { parameters, body: cx.equal(value, image) })))
}

/// `r`, `r(x, y)` and `y`, if `axiom` is `∀x ∃y. r(x, y)`.
fn totality(cx: &Context, axiom: Expr) -> Option<(FunctionId, Expr, Expr)> {
    let negated = |formula| (cx.op(formula) == Op::Not).then(|| cx.args(formula)[0]);
    let binder = |formula| (cx.op(formula) == Op::Forall).then(|| cx.binder(formula));
    let (mut variables, body) = binder(axiom)?;
    let (values, never) = binder(negated(body)?)?;
    let (&[value], call) = (&values[..], negated(never)?) else { return None };
    variables.push(value);
    Some((on_variables(cx, call, &variables)?, call, value))
}

/// `axiom`, with each comparison of a number and a quotient multiplied out, if the premises without
/// quotients keep the divisor from being zero.
fn without_quotients(base: &mut Base, axiom: Expr) -> Outcome<Expr> {
    if !base.cx.has(axiom, Has::NONLINEAR) {
        return Ok(axiom);
    }
    let ((variables, body), mut done) = (base.cx.binder(axiom), Rewritten::default());
    let mut premises = base.cx.conjuncts(body, false);
    premises.retain(|&own| !base.cx.has(own, Has::NONLINEAR | Has::QUANTIFIER));
    for atom in base.cx.subterms_where(&[body], |own| base.cx.op(own) != Op::Forall) {
        let cx = &mut *base.cx;
        let (op @ (Op::AtMost | Op::Less | Op::Equal), &[a, b]) = (cx.op(atom), cx.args(atom))
        else {
            continue;
        };
        let (bound, quotient) = if cx.op(a) == Op::Divide { (b, a) } else { (a, b) };
        let (Op::Divide, &[above, below], Some(_), true) = (
            cx.op(quotient),
            cx.args(quotient),
            cx.as_number(bound),
            cx.has(quotient, Has::NONLINEAR),
        ) else {
            continue;
        };
        let (zero, scaled) = (cx.number(0, SortId::REAL), cx.build(Op::Multiply, &[bound, below]));
        let sides = if quotient == a { [above, scaled] } else { [scaled, above] };
        let (kept, turned) = (cx.build(op, &sides), cx.build(op, &[sides[1], sides[0]]));
        let (is_positive, is_safe) = (cx.build(Op::Less, &[zero, below]), cx.differ(below, zero));
        let (cleared, guard) =
            (cx.ite(is_positive, kept, turned), cx.and(premises.iter().copied()));
        if base.follows(guard, &[is_safe])? {
            done.insert(atom, cleared);
        }
    }
    // The premises have no such comparison, so where one fails the body holds as before.
    let body = base.cx.with_subterms(body, &mut done);
    Ok(base.cx.forall(&variables, body))
}
