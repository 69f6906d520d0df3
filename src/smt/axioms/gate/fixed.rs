//! The axioms as they stand in one model, and the hypotheses that every class has: an axiom sees
//! its function only through its invocations, and the function's table meets it.

use crate::limits::Outcome;
use crate::logic::product;
use crate::smt::axioms::axiom::{Axiom, Point};
use crate::smt::axioms::truth::Truth;
use crate::smt::model::{Functions, Model};
use crate::smt::term::{Context, Expr, FunctionId, Op, Rewritten, ValueId, ValueIds};
use crate::smt::tuning::BATCH;

/// An axiom of the input, with the values of the closed terms that the model fixes.
#[derive(Clone)]
pub(crate) struct Fixed<'p> {
    pub given: &'p Axiom,
    pub axiom: Axiom,
    /// The partial functions on which it depends, through any term or definition.
    pub partial: Functions,
}

impl<'p> Fixed<'p> {
    /// Those of `axioms` that are from the input, unless the values make them true.
    pub fn all(truth: &mut Truth, axioms: &'p [Axiom]) -> Outcome<Vec<Self>> {
        let (mut done, mut all) = (Rewritten::default(), Vec::new());
        for given in axioms.iter().filter(|axiom| !axiom.derived) {
            let cx = &*truth.base.cx;
            let mut closed = cx.subterms_where(&[given.body], |term| !cx.is_closed(term));
            closed.retain(|term| cx.is_closed(*term) && !done.contains_key(term));
            for term in closed {
                done.extend(truth.quoted(term)?.map(|value| (term, value)));
            }
            let cx = &mut *truth.base.cx;
            let body = cx.with_subterms(given.body, &mut done);
            if body != Expr::TRUE {
                let partial = truth.model.partial_in(cx, body);
                all.push(Fixed { given, axiom: Axiom::new(cx, body, false), partial });
            }
        }
        Ok(all)
    }

    /// Whether all that the axiom knows of `function` is the values of one or two invocations.
    pub(super) fn isolates(&self, cx: &mut Context, model: &Model, function: FunctionId) -> bool {
        let Some(reading) = self.axiom.reading(function) else { return false };
        let point = |&invocation: &Expr| {
            let args = cx.parts(invocation).1.into_iter();
            let args = args.map(|arg| cx.variable("at", cx.sort(arg))).collect();
            Point { args, value: cx.variable("value", cx.sort(invocation)) }
        };
        let points: Vec<Point> = reading.invocations.iter().map(point).collect();
        let rest = self.axiom.at(cx, reading, &points.iter().collect::<Vec<_>>());
        let args = reading.invocations.iter().flat_map(|&invocation| cx.args(invocation));
        points.len() <= 2 && args.chain([&rest]).all(|&term| !model.leads_to(cx, term, function))
    }
}

/// Whether `axiom` holds whenever its invocations of `function` are at entries of the table.
pub(super) fn table_meets(truth: &mut Truth, function: FunctionId, axiom: &Axiom) -> Outcome<bool> {
    let Some(reading) = axiom.reading(function) else { return Ok(false) };
    let entries: Vec<(&ValueIds, ValueId)> = truth.model.entries(Op::Apply(function)).collect();
    let mut tuples = product(vec![&entries[..]; reading.invocations.len()]);
    while tuples.len() > 0 {
        let (mut evaluator, mut open) = (truth.base.evaluator(truth.model), Vec::new());
        for tuple in tuples.by_ref().take(BATCH) {
            let chosen = || tuple.iter().map(|&&entry| entry);
            if !axiom.holds_at(&mut evaluator, reading, chosen().map(|entry| entry.0))? {
                let cx = &mut *evaluator.cx;
                let points: Vec<Point> = chosen()
                    .map(|(args, value)| Point::quoted(cx, function, args, value))
                    .collect();
                open.push(axiom.at(cx, reading, &points.iter().collect::<Vec<_>>()));
            }
        }
        if truth.first_unmet(&open)?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}
