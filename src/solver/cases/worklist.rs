//! Solves one working formula: its basic formula, then its children, one step each.
//!
//! The paper's indices on negations are the stages here. A formula is `¬⁰` until it is reached,
//! `¬¹` to `¬³` in `solve_basic`, `¬⁴` while its children are taken, and `¬⁵` once it is a list of
//! forms. The conjuncts that rule 16 makes are the cases on the worklist.

use super::distribution::{BEAM, Child, PROBE_FROM, Scan};
use super::elimination::Target;
use super::engine::Engine;
use super::groups::{Group, Groups};
use super::propagation::{Mode, Reply};
use super::threads::Flow;
use crate::limits::deep;
use crate::logic::{NodeId, Ref};
use crate::normalize::{Body, Connective, Part};
use crate::solver::forms::{Env, Form, Negation, Negations, Pattern, Solved, own_negations};
use crate::solver::query::Outcome;
use crate::solver::store::{Fit, Mark, Rule, Snapshot, Store};

/// A part with this many atoms is worth a thread of its own.
const LARGE: u32 = 4096;

/// One working formula being solved under one context.
pub(super) struct Task<'t, 'e> {
    pub engine: &'t Engine<'e>,
    pub body: &'t Body<'t>,
    /// Where the body's graph starts in the store. Before it lies the context.
    pub base: NodeId,
    pub mode: Mode<'t>,
    entry: Mark,
    /// Whether the first form found ends the task.
    first_only: bool,
}

/// A part that makes several cases, with its answer if that is the same for all of them.
#[derive(Clone)]
pub(super) struct Conjunct<'t> {
    pub part: &'t Part<'t>,
    reply: Option<Reply>,
}

/// What became of a part that was tried without making cases.
enum Absorbed {
    Yes,
    No,
    Contradiction,
}

impl Engine<'_> {
    /// The solutions of `body` under `context`, over the context's leaves.
    pub fn solve(&self, body: &Body, context: &Snapshot, mode: Mode) -> Outcome<Vec<Form>> {
        mode.runner.check()?;
        let mut store = Box::new(self.store());
        store.load(&context.graph);
        let entry = store.mark();
        let base = store.load(&body.graph);
        for (&parameter, &value) in body.parameters.iter().zip(&context.roots) {
            if let Some(parameter) = Ref::from(parameter).shift(base).node() {
                store.cells[parameter].link = value;
            }
        }
        let first_only = context.graph.leaves() == 0;
        let task = Task { engine: self, body, base, mode, entry, first_only };
        task.announce(&mut store);
        deep(|| match body.connective {
            Connective::And => task.conjunction(&mut store),
            Connective::Or => task.disjunction(&mut store),
        })
    }
}

impl<'t> Task<'t, '_> {
    fn announce(&self, store: &mut Store) {
        let Some(log) = &mut store.log else { return };
        log.depth = self.mode.depth;
        for cell in
            self.body.parameters.iter().filter_map(|&leaf| Ref::from(leaf).shift(self.base).node())
        {
            log.arguments.insert(cell.into(), store.cells[cell].link);
        }
        for (leaf, name) in self.body.names.iter().filter(|(_, name)| name != "_") {
            let Some(cell) = Ref::from(*leaf).shift(self.base).node() else { continue };
            log.names.insert(cell, name.clone());
            if let Some(value) = store.cells[cell].link.node() {
                log.names.entry(value).or_insert_with(|| name.clone());
            }
        }
        store.note(Rule::Solve, |s| s.show_working(self.body));
    }

    fn answer(&self) -> Target<'static> {
        Target { first_only: self.first_only, ..Target::all(self.entry) }
    }

    /// Rules 1 to 11.
    fn solve_basic(&self, store: &mut Store) -> bool {
        let Body { equations, finite, .. } = self.body;
        let start = store.mark();
        let solvable =
            equations.iter().all(|&(a, b)| store.unify(a.shift(self.base), b.shift(self.base)));
        if solvable && !equations.is_empty() {
            store.note(Rule::EquationsSolved, |s| s.show_changes(start));
        }
        finite.iter().rev().for_each(|term| store.require_finite(term.shift(self.base)));
        let solved = store.settle(solvable);
        if solved && !(equations.is_empty() && finite.is_empty()) {
            store.note(Rule::BasicSolved, |s| s.show_changes(start));
        }
        solved
    }

    fn disjunction(&self, store: &mut Store) -> Outcome<Vec<Form>> {
        let (runner, parts) = (self.mode.runner, &self.body.parts);
        let large =
            parts.iter().filter(|part| !self.first_only && part.body.cost.atoms >= LARGE).count();
        let mut forms = Vec::new();
        store.for_each(runner.coarse(large), parts, &mut forms, |store, part, forms| {
            let reply = self.ask(store, part, true)?;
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
        store.undo(self.entry);
        store.prune(self.mode.runner, &mut forms)?;
        Ok(forms)
    }

    fn conjunction(&self, store: &mut Store) -> Outcome<Vec<Form>> {
        if !self.solve_basic(store) {
            return Ok(Vec::new());
        }
        let (mut holes, mut steps, mut oldest_hole) = (Vec::new(), Vec::new(), None);
        for part in &self.body.parts {
            self.mode.runner.check()?;
            // A costly part waits for the cases, which may tell it much more.
            if !steps.is_empty() && !part.body.cost.is_light() {
                steps.push(Conjunct { part, reply: None });
                continue;
            }
            let reply = self.ask(store, part, true)?;
            match self.absorb(store, part, reply.child(), &mut holes)? {
                Absorbed::Yes => {}
                Absorbed::No => steps.push(Conjunct { part, reply: Some(reply) }),
                Absorbed::Contradiction => return Ok(Vec::new()),
            }
            oldest_hole = oldest_hole.or((!holes.is_empty()).then(|| store.mark()));
        }
        if oldest_hole.is_some_and(|mark| !store.unchanged(mark)) {
            let restored = store.restore(self.mode.runner, &own_negations(&holes))?;
            let Some(restored) = restored else { return Ok(Vec::new()) };
            holes = restored;
        }
        let forms = self.take_steps(store, holes, steps)?;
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
            match store.negate_until_split(child, 0, &mut negations) {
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
        Ok(store.restore(self.mode.runner, &negations)?.map_or(Absorbed::Contradiction, |added| {
            holes.extend(added);
            Absorbed::Yes
        }))
    }

    /// Takes the parts that make cases, with independent groups of them apart.
    fn take_steps(
        &self,
        store: &mut Store,
        holes: Vec<Pattern>,
        steps: Vec<Conjunct<'t>>,
    ) -> Outcome<Vec<Form>> {
        let (runner, mut forms) = (self.mode.runner, Vec::new());
        if steps.is_empty() {
            store.quietly(|store| {
                store.eliminate_restored(runner, holes, self.answer(), &mut forms)
            })?;
            for form in &forms {
                store.note(Rule::Eliminate, |s| {
                    format!("what is reachable is {}", s.show_form(form, Env::own()))
                });
            }
            return Ok(forms);
        }
        let groups = Groups::new(self, store, steps, holes);
        if let ([group], []) = (&groups.groups[..], &groups.loose_holes[..]) {
            return self.solve_group(store, &groups, group, Some(self.answer()));
        }
        let is_large =
            |group: &&Group| group.steps.iter().any(|step| step.part.body.cost.atoms >= LARGE);
        let mut answers = Vec::new();
        let grain = runner.coarse(groups.groups.iter().filter(is_large).count());
        let flow =
            store.for_each(grain, &groups.groups, &mut answers, |store, group, answers| {
                let mut forms = self.solve_group(store, &groups, group, None)?;
                store.prune(runner, &mut forms)?;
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
            return store.eliminate(self.mode.runner, &negations, self.answer(), forms);
        };
        self.mode.runner.check()?;
        store.for_each(self.mode.runner.medium(), choices, forms, |store, choice, forms| {
            let flow = store.enter(choice, |store, own| {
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
        let (all, mut forms) = (Target::all(store.mark()), Vec::new());
        store.quietly(|store| {
            store.eliminate(self.mode.runner, &own_negations(&group.holes), all, &mut forms)
        })?;
        let first_only = self.first_only || group.is_closed;
        let after = |&step: &u32| Target { needed: Some((&groups.last_use, step)), ..all };
        let mut targets: Vec<Target> = group.numbers.iter().map(after).collect();
        if let Some(last) = targets.last_mut() {
            *last = Target { first_only, ..answer.unwrap_or(*last) };
        }
        self.run(store, &mut group.steps.clone(), &targets, forms, false)
    }

    /// The worklist: takes each step on all cases, eliminates the variables that no later step
    /// needs, and prunes. The last step's forms are left to the caller to prune.
    fn run(
        &self,
        store: &mut Store,
        steps: &mut [Conjunct],
        targets: &[Target],
        mut cases: Vec<Form>,
        probing: bool,
    ) -> Outcome<Vec<Form>> {
        let mut probe_from = PROBE_FROM;
        let first_only = targets.last().is_some_and(|target| target.first_only);
        for position in 0..steps.len() {
            self.mode.runner.check()?;
            store.prune(self.mode.runner, &mut cases)?;
            if cases.is_empty() {
                break;
            } else if probing {
                cases.truncate(BEAM);
            } else if first_only && cases.len() > probe_from && position + 1 < steps.len() {
                probe_from = 4 * cases.len();
                let found = self.run(
                    store,
                    &mut steps[position..],
                    &targets[position..],
                    cases[..BEAM].to_vec(),
                    true,
                )?;
                if !found.is_empty() {
                    return Ok(found);
                }
            }
            cases = self.take_step(
                store,
                &mut steps[position],
                cases,
                Target { probing, ..targets[position] },
            )?;
        }
        Ok(cases)
    }

    fn take_step(
        &self,
        store: &mut Store,
        step: &mut Conjunct,
        cases: Vec<Form>,
        target: Target,
    ) -> Outcome<Vec<Form>> {
        let (runner, part) = (self.mode.runner, step.part);
        let once = cases.len() == 1 && !target.probing;
        let mut informed =
            |case| store.enter(case, |store, _| self.is_informed(store, part)) == Some(true);
        if step.reply.is_some() || !(once || cases.iter().all(&mut informed)) {
            let reply = match step.reply.take() {
                Some(reply) => reply,
                None => self.ask(store, part, true)?,
            };
            return self.combine(store, &[], cases, part, step.reply.insert(reply).child(), target);
        }
        let mut forms = Vec::new();
        store.for_each(runner.medium(), &cases, &mut forms, |store, case, forms| {
            let found = store.enter(case, |store, own| {
                let reply = self.ask(store, part, once)?;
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
        let runner = self.mode.runner;
        if !part.negated {
            return store.meet(runner, inherited, &cases, child, target);
        }
        // Several cases would each repeat the same splits. Take the complement once instead,
        // unless it grows, for then what the cases know may be what keeps the splits few.
        let holes: usize = child.solved.items().iter().map(|form| form.holes().len()).sum();
        if cases.len() > 1 && holes > 4 * cases.len() && !target.first_only && !target.probing {
            let (all, most) = (Target::all(store.mark()), 4 * holes);
            if let Some(mut complement) =
                store.subtract(runner, &[], vec![Form::default()], child, all, most)?
            {
                store.prune(runner, &mut complement)?;
                let solved = &Solved::of(complement);
                return store.meet(
                    runner,
                    inherited,
                    &cases,
                    Child { solved, env: Env::own() },
                    target,
                );
            }
        }
        Ok(store.subtract(runner, inherited, cases, child, target, usize::MAX)?.unwrap_or_default())
    }
}
