//! Rule 16: meeting a form with a solved child, or with its negation.
//!
//! `a ∧ ¬(∃ȳ b ∧ ¬c₁ ∧ ... ∧ ¬cₙ)` is `a ∧ ¬(∃ȳ b)`, or `a ∧ b ∧ cᵢ` for some i. A child that is
//! not negated is the case where `b` is `true` and the `cᵢ` are its disjuncts.

use super::elimination::{Target, eliminate};
use super::pruning::prune;
use super::threads::{Flow, Loop, Runner};
use crate::limits::Outcome;
use crate::rules::Rule;
use crate::solver::forms::{Form, Negation, Negations, Region, Solved, is_excluded_by};
use crate::solver::store::{Env, Fit, Pattern, Store};
use crate::solver::tuning::{BEAM, MANY_FORMS, PROBE_FROM, PROBE_GROWTH, RECENT_NEGATIONS};

/// A solved child, and what its slots stand for.
#[derive(Clone, Copy)]
pub(crate) struct Child<'a> {
    pub solved: &'a Solved,
    pub env: Env<'a>,
}

impl Child<'_> {
    /// For a loop over cases, each of which may have to go through all of this child's forms.
    fn runner<'a>(self, runner: Runner<'a>) -> Loop<'a> {
        runner.coarse(if self.solved.items().len() >= MANY_FORMS { 2 } else { 0 })
    }
}

/// A case on the worklist, which already avoids the child's forms before `next`.
#[derive(Clone)]
struct Pending {
    form: Form,
    next: u32,
}

impl AsRef<Pattern> for Pending {
    fn as_ref(&self) -> &Pattern {
        &self.form.pattern
    }
}

impl Region for Pending {
    fn form(&self) -> Option<&Form> {
        Some(&self.form)
    }
}

enum Advanced {
    Finished(Form),
    Pending(Pending),
}

/// One subtraction of a child from some forms.
struct Subtraction<'a> {
    runner: Runner<'a>,
    child: Child<'a>,
    /// Negations that hold in every case, and are not part of any pending form.
    inherited: &'a [Negation<'a>],
    unfinished: Target<'a>,
    target: Target<'a>,
}

/// `inherited ∧ forms ∧ child`.
pub(super) fn meet(
    store: &mut Store,
    runner: Runner,
    inherited: &[Negation],
    forms: &[Form],
    child: Child,
    target: Target,
) -> Outcome<Vec<Form>> {
    let mut results = Vec::new();
    child.runner(runner).for_each(store, forms, &mut results, |store, form, results| {
        let met = enter(store, form, |store, own| {
            let candidates = child.solved.meeting_outside(store, child.env, own);
            runner.medium().for_each(store, &candidates, results, |store, &case, results| {
                let case = child.solved.get(case);
                store.tally.rule(Rule::Distribute, 1);
                let met = store.assuming(&case.pattern, child.env, |store, env| {
                    let mut all = Negations::from_slice(own.as_slice());
                    all.extend_from_slice(inherited);
                    all.extend_from_slice(case.negations(env).as_slice());
                    eliminate(store, runner, &all, target, results)
                });
                met.unwrap_or(Ok(Flow::Continue))
            })
        });
        met.unwrap_or(Ok(Flow::Continue))
    })?;
    Ok(results)
}

/// `inherited ∧ forms ∧ ¬child`, or `None` if there come to be more than `most` cases.
pub(crate) fn subtract(
    store: &mut Store,
    runner: Runner,
    inherited: &[Negation],
    forms: Vec<Form>,
    child: Child,
    target: Target,
    most: usize,
) -> Outcome<Option<Vec<Form>>> {
    let subtraction = Subtraction {
        runner,
        child,
        inherited,
        unfinished: Target::all(store.cells.mark()),
        target,
    };
    subtraction.run(store, forms.into_iter().map(|form| Pending { form, next: 0 }).collect(), most)
}

/// Runs `work` inside `form`, which is over the store's own variables, and gives it the holes.
#[inline]
pub(crate) fn enter<'a, T>(
    store: &mut Store,
    form: &'a Form,
    work: impl FnOnce(&mut Store, Option<Negation<'a>>) -> T,
) -> Option<T> {
    store.briefly(|store| {
        let env = store.quietly(|store| store.assert(&form.pattern, Env::own()))?;
        Some(work(store, form.negations(env)))
    })
}

/// Adds to `negations` the child's forms from `next` on, up to the first that needs rule 16.
pub(super) fn negate_until_split<'a>(
    store: &mut Store,
    child: Child<'a>,
    next: u32,
    negations: &mut Negations<'a>,
) -> Scan {
    let candidates = child.solved.meeting_outside(store, child.env, negations.first().copied());
    for position in candidates.into_iter().filter(|&position| position >= next) {
        let form = child.solved.get(position);
        if let Some(holes) = form.indexed_holes() {
            let mark = store.cells.mark();
            let probe = |store: &mut Store, env| {
                let mut fits = holes
                    .meeting(store, env)
                    .into_iter()
                    .map(|hole| store.fit(holes.get(hole), env));
                let fit = fits.find(|&fit| fit != Fit::Impossible).unwrap_or(Fit::Impossible);
                let mut known = negations
                    .iter()
                    .take(1)
                    .chain(negations.iter().skip(1).rev().take(RECENT_NEGATIONS));
                let needless =
                    fit == Fit::Possible && known.any(|&known| is_excluded_by(store, known));
                (if needless { Fit::Implied } else { fit }, store.cells.unchanged(mark))
            };
            match store.quietly(|store| store.assuming(&form.pattern, child.env, probe)) {
                // No solution of the store is one of the form.
                None | Some((Fit::Implied, _)) => continue,
                Some((Fit::Possible, _)) => return Scan::Split(position),
                Some((Fit::Impossible, true)) => {
                    store.tally.rule(Rule::Contradiction, 1);
                    return Scan::Empty;
                }
                Some((Fit::Impossible, false)) => {}
            }
        }
        negations.push(Negation::One(&form.pattern, child.env));
    }
    Scan::Done
}

/// Where [`Store::negate_until_split`] stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scan {
    Done,
    Empty,
    Split(u32),
}

impl<'a> Subtraction<'a> {
    /// The worklist: in each round every case takes one split, and then cases are pruned.
    fn run(
        &self,
        store: &mut Store,
        mut pending: Vec<Pending>,
        most: usize,
    ) -> Outcome<Option<Vec<Form>>> {
        let (mut finished, mut probe_from) = (Vec::new(), PROBE_FROM);
        while !pending.is_empty() {
            self.runner.check()?;
            let mut progress = Vec::new();
            let flow = self.child.runner(self.runner).for_each(
                store,
                &pending,
                &mut progress,
                |store, case, progress| {
                    let advanced = enter(store, &case.form, |store, own| {
                        self.advance(store, own, case.next, progress)
                    });
                    advanced.unwrap_or(Ok(Flow::Continue))
                },
            )?;
            pending.clear();
            for item in progress {
                match item {
                    Advanced::Finished(form) => finished.push(form),
                    Advanced::Pending(case) => pending.push(case),
                }
            }
            if flow == Flow::Stop {
                break;
            }
            prune(store, self.runner, &mut pending)?;
            if pending.len() > most {
                return Ok(None);
            } else if self.target.probing {
                pending.truncate(BEAM);
            } else if self.target.first_only && pending.len() > probe_from {
                probe_from = PROBE_GROWTH * pending.len();
                let probe =
                    Subtraction { target: Target { probing: true, ..self.target }, ..*self };
                if let Some(found) =
                    probe.run(store, pending[..BEAM].to_vec(), most)?.filter(|f| !f.is_empty())
                {
                    return Ok(Some(found));
                }
            }
        }
        Ok(Some(finished))
    }

    /// Takes the case in the store through its next split.
    fn advance(
        &self,
        store: &mut Store,
        own: Option<Negation>,
        next: u32,
        progress: &mut Vec<Advanced>,
    ) -> Outcome<Flow> {
        let mut negations = Negations::from_slice(own.as_slice());
        let position = match negate_until_split(store, self.child, next, &mut negations) {
            Scan::Split(position) => position,
            scan => return self.extract_case(store, negations, scan, progress),
        };
        let (form, env) = (self.child.solved.get(position), self.child.env);
        let branch = |store: &mut Store, extra: Option<Negation>, progress: &mut Vec<Advanced>| {
            let mut negations = Negations::from_slice(&negations);
            negations.extend_from_slice(extra.as_slice());
            let scan = negate_until_split(store, self.child, position + 1, &mut negations);
            self.extract_case(store, negations, scan, progress)
        };
        store.tally.rule(Rule::Distribute, 1);
        if store.fit(&form.pattern, env) != Fit::Implied {
            store.tally.rule(Rule::Distribute, 1);
            if branch(store, Some(Negation::One(&form.pattern, env)), progress)? == Flow::Stop {
                return Ok(Flow::Stop);
            }
        }
        let inside = store.assuming(&form.pattern, env, |store, inner| {
            let Some(holes) = form.indexed_holes() else { return Ok(Flow::Continue) };
            let candidates = holes.meeting_outside(store, inner, own);
            self.runner.medium().for_each(store, &candidates, progress, |store, &hole, progress| {
                let inside = store.assuming(holes.get(hole), inner, |store, _| {
                    store.tally.rule(Rule::Distribute, 1);
                    branch(store, None, progress)
                });
                inside.unwrap_or(Ok(Flow::Continue))
            })
        });
        inside.unwrap_or(Ok(Flow::Continue))
    }

    /// Takes the case out of the store, as a result or to be split in the next round.
    fn extract_case<'b>(
        &self,
        store: &mut Store,
        mut negations: Negations<'b>,
        scan: Scan,
        progress: &mut Vec<Advanced>,
    ) -> Outcome<Flow>
    where
        'a: 'b,
    {
        let mut forms = Vec::new();
        match scan {
            Scan::Empty => Ok(Flow::Continue),
            Scan::Done => {
                negations.extend_from_slice(self.inherited);
                let flow = eliminate(store, self.runner, &negations, self.target, &mut forms)?;
                progress.extend(forms.into_iter().map(Advanced::Finished));
                Ok(flow)
            }
            Scan::Split(next) => {
                eliminate(store, self.runner, &negations, self.unfinished, &mut forms)?;
                progress.extend(
                    forms.into_iter().map(|form| Advanced::Pending(Pending { form, next })),
                );
                Ok(Flow::Continue)
            }
        }
    }
}
