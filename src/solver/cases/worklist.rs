//! Solves one normalized formula: its basic formula, then its children in turn.
//!
//! The paper's indices are stages here: `¬⁰` until a formula is reached, `¬¹` to `¬³` in
//! `solve_basic`, `¬⁴` while its children are taken, and `¬⁵` once it is a list of forms. The
//! formulas that rule 16 makes are the cases on the worklist.

use super::distribution::{Child, Scan, enter, meet, negate_until_split, subtract};
use super::elimination::{Target, eliminate, eliminate_restored};
use super::engine::{Engine, Mode};
use super::groups::{Conjunct, Group, Groups};
use super::propagation::Parent;
use super::pruning::prune;
use super::restoring::restore;
use super::rival::{Inquiry, Premise};
use super::threads::{Flow, Runner};
use crate::limits::{Outcome, deep};
use crate::logic::{Id, NodeId, Ref};
use crate::normalize::{Body, Connective, Part};
use crate::rules::Rule;
use crate::solver::forms::{Form, Negation, Negations, Solved, own_negations};
use crate::solver::store::{Env, Fit, Mark, Pattern, Snapshot, Store, Technique};
use crate::solver::tuning::{BEAM, COMPLEMENT_RATIO, LARGE_PART, PROBE_FROM, PROBE_GROWTH};

/// One normalized formula being solved under one context.
struct Task<'t, 'e> {
    parent: Parent<'t, 'e>,
    body: &'t Body<'t>,
    runner: Runner<'t>,
    entry: Mark,
    /// Whether the first form found ends the task.
    first_only: bool,
}

/// What became of a part that was tried without making cases.
enum Absorbed {
    Yes,
    No,
    Contradiction,
}

/// The solutions of `body` under `context`, over the context's leaves.
pub(crate) fn solve_body(
    engine: &Engine,
    body: &Body,
    context: &Snapshot,
    mode: Mode,
) -> Outcome<Vec<Form>> {
    mode.runner.check()?;
    let first_only = context.graph.leaves() == 0;
    // A `forall` is decided as the `exists` that it negates, so that both spellings cost the same.
    let only_negates = matches!(&*body.parts, [part] if part.negated && part.args.is_empty());
    if first_only && mode.runner.is_ready() && !only_negates {
        let premises = &[Premise::Body(body, false)];
        let inquiry = Inquiry { setting: engine.setting, counts: engine.counts, context, premises };
        let by_cases =
            |runner: Runner| Ok(!engine.solve(body, context, Mode { runner, ..mode })?.is_empty());
        return Ok(Vec::from_iter(mode.runner.decide(inquiry, by_cases)?.then(Form::default)));
    }
    let mut store = Box::new(Store::of(&context.graph, engine.setting, engine.counts));
    let entry = store.cells.mark();
    let base = store.cells.load(&body.graph);
    for (&parameter, &value) in body.parameters.iter().zip(&context.roots) {
        let parameter = NodeId::new(base.index() + parameter.index());
        store.cells[parameter].link = value;
        if store.tally.is_on() {
            store.tally.arguments.insert(parameter.into(), value);
        }
    }
    store.tally.technique(Technique::Solve, 1);
    let parent = Parent { engine, base, mode };
    let task = Task { parent, body, runner: mode.runner, entry, first_only };
    let solve = || match body.connective {
        Connective::And => task.conjunction(&mut store),
        Connective::Or => task.disjunction(&mut store),
    };
    deep(|| mode.runner.settling(solve))
}

impl<'t> Task<'t, '_> {
    fn answer(&self) -> Target<'static> {
        Target { first_only: self.first_only, ..Target::all(self.entry) }
    }

    /// Rules 1 to 11.
    fn solve_basic(&self, store: &mut Store) -> bool {
        let Body { equations, finite, .. } = self.body;
        let solvable = equations
            .iter()
            .all(|&(a, b)| store.unify(a.shift(self.parent.base), b.shift(self.parent.base)));
        if solvable && !equations.is_empty() {
            store.tally.rule(Rule::EquationsSolved, 1);
        }
        finite.iter().rev().for_each(|term| store.require_finite(term.shift(self.parent.base)));
        let solved = store.settle(solvable);
        if solved && !(equations.is_empty() && finite.is_empty()) {
            store.tally.rule(Rule::BasicSolved, 1);
        }
        solved
    }

    fn disjunction(&self, store: &mut Store) -> Outcome<Vec<Form>> {
        let (runner, parts) = (self.runner, &self.body.parts);
        let large = parts
            .iter()
            .filter(|part| !self.first_only && part.body.cost.atoms >= LARGE_PART)
            .count();
        let mut forms = Vec::new();
        runner.coarse(large).for_each(store, parts, &mut forms, |store, part, forms| {
            let reply = self.parent.ask(store, part, true)?;
            let found = self.combine(
                store,
                &[],
                vec![Form::default()],
                part,
                reply.child(),
                self.answer(),
            )?;
            let done = found.iter().any(|form| self.first_only || form.is_true());
            forms.extend(found);
            Ok(Flow::stop_if(done))
        })?;
        self.pruned(store, forms)
    }

    /// Prunes forms that are about the context, in a store that says nothing more about it.
    fn pruned(&self, store: &mut Store, mut forms: Vec<Form>) -> Outcome<Vec<Form>> {
        store.cells.undo(self.entry);
        prune(store, self.runner, &mut forms)?;
        Ok(forms)
    }

    fn conjunction(&self, store: &mut Store) -> Outcome<Vec<Form>> {
        if !self.solve_basic(store) {
            return Ok(Vec::new());
        }
        let (mut holes, mut conjuncts, mut oldest_hole) = (Vec::new(), Vec::new(), None);
        for part in &self.body.parts {
            self.runner.check()?;
            // A costly part waits for the cases, which may tell it much more.
            if !conjuncts.is_empty() && !part.body.cost.is_light() {
                conjuncts.push(Conjunct { part, reply: None });
                continue;
            }
            let reply = self.parent.ask(store, part, true)?;
            match self.absorb(store, part, reply.child(), &mut holes)? {
                Absorbed::Yes => {}
                Absorbed::No => conjuncts.push(Conjunct { part, reply: Some(reply) }),
                Absorbed::Contradiction => return Ok(Vec::new()),
            }
            oldest_hole = oldest_hole.or((!holes.is_empty()).then(|| store.cells.mark()));
        }
        if oldest_hole.is_some_and(|mark| !store.cells.unchanged(mark)) {
            let restored = restore(store, self.runner, &own_negations(&holes))?;
            let Some(restored) = restored else { return Ok(Vec::new()) };
            holes = restored;
        }
        let forms = self.take_conjuncts(store, holes, conjuncts)?;
        self.pruned(store, forms)
    }

    /// Adds the part to the store and `holes`, if that takes no more than one case.
    fn absorb(
        &self,
        store: &mut Store,
        part: &Part,
        child: Child,
        holes: &mut Vec<Pattern>,
    ) -> Outcome<Absorbed> {
        let mut negations = Negations::new();
        if part.negated {
            match negate_until_split(store, child, 0, &mut negations) {
                Scan::Done => {}
                Scan::Empty => return Ok(Absorbed::Contradiction),
                Scan::Split(_) => return Ok(Absorbed::No),
            }
        } else {
            let candidates = child.solved.meeting(store, child.env);
            let cases = candidates.iter().map(|&case| child.solved.get(case));
            let mut possible = cases
                .map(|case| (case, store.fit(&case.pattern, child.env)))
                .filter(|(_, fit)| *fit != Fit::Impossible);
            let (first, second) = (possible.next(), possible.next());
            if first
                .iter()
                .chain(&second)
                .any(|(case, fit)| *fit == Fit::Implied && case.holes().is_empty())
            {
                return Ok(Absorbed::Yes);
            } else if second.is_some() {
                return Ok(Absorbed::No);
            }
            match first.and_then(|(case, _)| Some((case, store.assert(&case.pattern, child.env)?)))
            {
                Some((case, env)) => negations.extend(case.negations(env)),
                None => return Ok(Absorbed::Contradiction),
            }
        }
        Ok(restore(store, self.runner, &negations)?.map_or(Absorbed::Contradiction, |added| {
            holes.extend(added);
            Absorbed::Yes
        }))
    }

    /// Takes the parts that make cases, with independent groups of them apart.
    fn take_conjuncts(
        &self,
        store: &mut Store,
        holes: Vec<Pattern>,
        conjuncts: Vec<Conjunct<'t>>,
    ) -> Outcome<Vec<Form>> {
        let (runner, mut forms) = (self.runner, Vec::new());
        if conjuncts.is_empty() {
            store.quietly(|store| {
                eliminate_restored(store, runner, holes, self.answer(), &mut forms)
            })?;
            store.tally.rule(Rule::Eliminate, forms.len());
            return Ok(forms);
        }
        let groups = Groups::new(self.parent.base, store, conjuncts, holes);
        if let ([group], []) = (&groups.groups[..], &groups.loose_holes[..]) {
            return self.solve_group(store, &groups, group, Some(self.answer()));
        }
        let is_large = |group: &&Group| {
            group.conjuncts.iter().any(|conjunct| conjunct.part.body.cost.atoms >= LARGE_PART)
        };
        let mut answers = Vec::new();
        let grain = runner.coarse(groups.groups.iter().filter(is_large).count());
        let flow =
            grain.for_each(store, &groups.groups, &mut answers, |store, group, answers| {
                let mut forms = self.solve_group(store, &groups, group, None)?;
                prune(store, runner, &mut forms)?;
                let flow = Flow::stop_if(forms.is_empty());
                answers.push(forms);
                Ok(flow)
            })?;
        if flow == Flow::Continue {
            answers.sort_by_key(Vec::len);
            self.multiply(store, &answers, own_negations(&groups.loose_holes), &mut forms)?;
        }
        Ok(forms)
    }

    /// Every way to take one form from each of `answers`, which have no variable in common.
    fn multiply<'a>(
        &self,
        store: &mut Store,
        mut answers: &'a [Vec<Form>],
        mut negations: Negations<'a>,
        forms: &mut Vec<Form>,
    ) -> Outcome<Flow> {
        while let Some(([only], rest)) =
            answers.split_first().map(|(first, rest)| (&first[..], rest))
        {
            let env = store.quietly(|store| store.assert(&only.pattern, Env::own()));
            negations.extend(env.and_then(|env| only.negations(env)));
            answers = rest;
        }
        let Some((choices, rest)) = answers.split_first() else {
            return eliminate(store, self.runner, &negations, self.answer(), forms);
        };
        self.runner.check()?;
        self.runner.medium().for_each(store, choices, forms, |store, choice, forms| {
            let flow = enter(store, choice, |store, own| {
                deep(|| {
                    self.multiply(
                        store,
                        rest,
                        negations.iter().copied().chain(own).collect(),
                        forms,
                    )
                })
            });
            flow.unwrap_or(Ok(Flow::Continue))
        })
    }

    /// The group's forms, about the variables of `answer`, or else those that the context reaches.
    fn solve_group(
        &self,
        store: &mut Store,
        groups: &Groups,
        group: &Group,
        answer: Option<Target>,
    ) -> Outcome<Vec<Form>> {
        let (all, mut forms) = (Target::all(store.cells.mark()), Vec::new());
        if group.is_closed && self.runner.is_ready() {
            if self.decide_group(store, groups, group)? {
                store.quietly(|store| {
                    eliminate(store, self.runner, &[], answer.unwrap_or(all), &mut forms)
                })?;
            }
            return Ok(forms);
        }
        store.quietly(|store| {
            eliminate(store, self.runner, &own_negations(&group.holes), all, &mut forms)
        })?;
        let first_only = self.first_only || group.is_closed;
        let after = |&conjunct: &u32| Target { needed: Some((&groups.last_use, conjunct)), ..all };
        let mut targets: Vec<Target> = group.numbers.iter().map(after).collect();
        if let Some(last) = targets.last_mut() {
            *last = Target { first_only, ..answer.unwrap_or(*last) };
        }
        self.run(store, &mut group.conjuncts.clone(), &targets, forms, false)
    }

    /// Whether a closed group has a solution.
    fn decide_group(&self, store: &mut Store, groups: &Groups, group: &Group) -> Outcome<bool> {
        let parts = group.conjuncts.iter().map(|conjunct| conjunct.part);
        let slots = group.holes.iter().flat_map(Pattern::slots).map(|slot| slot.node().into());
        let terms: Vec<Ref> =
            parts.clone().flat_map(|part| part.args_at(self.parent.base)).chain(slots).collect();
        let bodies = parts.map(|part| Premise::Body(part.body, part.negated));
        let premises: Vec<Premise> = bodies.chain(group.holes.iter().map(Premise::Hole)).collect();
        self.runner.decide_in(store, &terms, &premises, |store, runner| {
            let parent = Parent { mode: Mode { runner, ..self.parent.mode }, ..self.parent };
            Ok(!Task { parent, runner, ..*self }
                .solve_group(store, groups, group, None)?
                .is_empty())
        })
    }

    /// The worklist: takes each conjunct on all cases, eliminates the variables that no later
    /// conjunct needs, and prunes. The last conjunct's forms are left to the caller to prune.
    fn run(
        &self,
        store: &mut Store,
        conjuncts: &mut [Conjunct],
        targets: &[Target],
        mut cases: Vec<Form>,
        probing: bool,
    ) -> Outcome<Vec<Form>> {
        let mut probe_from = PROBE_FROM;
        let first_only = targets.last().is_some_and(|target| target.first_only);
        for position in 0..conjuncts.len() {
            self.runner.check()?;
            prune(store, self.runner, &mut cases)?;
            if cases.is_empty() {
                break;
            } else if probing {
                cases.truncate(BEAM);
            } else if first_only && cases.len() > probe_from && position + 1 < conjuncts.len() {
                probe_from = PROBE_GROWTH * cases.len();
                let found = self.run(
                    store,
                    &mut conjuncts[position..],
                    &targets[position..],
                    cases[..BEAM].to_vec(),
                    true,
                )?;
                if !found.is_empty() {
                    return Ok(found);
                }
            }
            cases = self.take_conjunct(
                store,
                &mut conjuncts[position],
                cases,
                Target { probing, ..targets[position] },
            )?;
        }
        Ok(cases)
    }

    fn take_conjunct(
        &self,
        store: &mut Store,
        conjunct: &mut Conjunct,
        cases: Vec<Form>,
        target: Target,
    ) -> Outcome<Vec<Form>> {
        let (runner, part) = (self.runner, conjunct.part);
        let once = cases.len() == 1 && !target.probing;
        let mut informed = |case| {
            enter(store, case, |store, _| self.parent.is_informed(store, part)) == Some(true)
        };
        if conjunct.reply.is_some() || !(once || cases.iter().all(&mut informed)) {
            let reply = match conjunct.reply.take() {
                Some(reply) => reply,
                None => self.parent.ask(store, part, true)?,
            };
            return self.combine(
                store,
                &[],
                cases,
                part,
                conjunct.reply.insert(reply).child(),
                target,
            );
        }
        let mut forms = Vec::new();
        runner.medium().for_each(store, &cases, &mut forms, |store, case, forms| {
            let found = enter(store, case, |store, own| {
                let reply = self.parent.ask(store, part, once)?;
                self.combine(
                    store,
                    own.as_slice(),
                    vec![Form::default()],
                    part,
                    reply.child(),
                    target,
                )
            });
            let found = found.transpose()?.unwrap_or_default();
            let flow = Flow::stop_if(target.first_only && !found.is_empty());
            forms.extend(found);
            Ok(flow)
        })?;
        Ok(forms)
    }

    /// `inherited ∧ cases ∧ part`, where `child` is the answer for the part's body.
    fn combine(
        &self,
        store: &mut Store,
        inherited: &[Negation],
        cases: Vec<Form>,
        part: &Part,
        child: Child,
        target: Target,
    ) -> Outcome<Vec<Form>> {
        let runner = self.runner;
        if !part.negated {
            return meet(store, runner, inherited, &cases, child, target);
        }
        // Several cases would each repeat the same splits. Take the complement once instead,
        // unless it grows, for then what the cases know may be what keeps the splits few.
        let holes: usize = child.solved.items().iter().map(|form| form.holes().len()).sum();
        if cases.len() > 1
            && holes > COMPLEMENT_RATIO * cases.len()
            && !target.first_only
            && !target.probing
        {
            let (all, most) = (Target::all(store.cells.mark()), COMPLEMENT_RATIO * holes);
            if let Some(mut complement) =
                subtract(store, runner, &[], vec![Form::default()], child, all, most)?
            {
                prune(store, runner, &mut complement)?;
                let solved = &Solved::of(complement);
                return meet(
                    store,
                    runner,
                    inherited,
                    &cases,
                    Child { solved, env: Env::own() },
                    target,
                );
            }
        }
        Ok(subtract(store, runner, inherited, cases, child, target, usize::MAX)?
            .unwrap_or_default())
    }
}
