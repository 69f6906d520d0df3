//! Rules 12 and 13: solving a child under what its parent knows.
//!
//! A child may be told any part of its context, since its answer is met with the whole of it
//! afterwards. Told nothing, it is solved once for all its uses; told much, it has less to
//! explore. The choice depends on the formula and the context alone, never on timing, except
//! where the context has no variable and the answer can only be `true` or `false`.

use std::sync::Arc;

use super::distribution::Child;
use super::engine::{Engine, Mode};
use super::pruning::fill_holes;
use super::threads::Runner;
use crate::limits::{Limit, Outcome, spent};
use crate::logic::{Graph, Node, NodeId, Ref};
use crate::normalize::{Body, Part};
use crate::rules::Rule;
use crate::solver::forms::{Solved, is_excluded_by};
use crate::solver::store::{Env, Snapshot, Store, Technique};
use crate::solver::tuning::{
    CONTEXT_GROWTH, CONTEXT_NODES, CONTEXT_SLACK, KNOWN_PER_VARIABLE, MANY_CONTEXTS,
    NODES_PER_ARGUMENT, WORK_PER_CONTEXT,
};

/// A child's answer, with the terms that its slots stand for.
#[derive(Clone)]
pub(super) struct Reply {
    solved: Arc<Solved>,
    args: Vec<Ref>,
}

impl Reply {
    pub fn child(&self) -> Child<'_> {
        Child { solved: &self.solved, env: Env::of(&self.args) }
    }
}

/// A formula being solved, as its children see it.
#[derive(Clone, Copy)]
pub(super) struct Parent<'t, 'e> {
    pub engine: &'t Engine<'e>,
    /// Where its graph starts in the store. Before that lies its context.
    pub base: NodeId,
    pub mode: Mode<'t>,
}

impl Parent<'_, '_> {
    /// Whether the part is so cheap that one general answer beats several special ones.
    fn ignores_context(&self, part: &Part) -> bool {
        part.body.parts.is_empty()
            || part.body.cost.is_light() && (part.shared || self.mode.repeated)
    }

    fn context(&self, store: &mut Store, part: &Part) -> (Snapshot, Vec<Ref>) {
        store.walk().snapshot(
            &part.args_at(self.base),
            CONTEXT_NODES + NODES_PER_ARGUMENT * part.args.len(),
        )
    }

    /// The size limit for a solve under `context`, if the context says enough to be worth an entry.
    fn size_limit_under(&self, context: &Snapshot) -> Option<u64> {
        let terms = context.roots.iter().chain(&context.graph.args);
        let known: u64 = terms.map(|&term| self.engine.setting.ground.size(term)).sum();
        let leaves = context.graph.leaves() as u64;
        let size = known + context.graph.nodes.len() as u64;
        match self.mode.size_limit {
            _ if leaves > 0 && known <= KNOWN_PER_VARIABLE * leaves => None,
            limit if leaves > 0 && limit != u64::MAX => (size <= limit).then_some(limit),
            _ => Some(CONTEXT_GROWTH * size + CONTEXT_SLACK),
        }
    }

    /// Whether the store knows enough of the part's arguments to solve it for them alone.
    pub fn is_informed(&self, store: &mut Store, part: &Part) -> bool {
        !self.ignores_context(part) && self.size_limit_under(&self.context(store, part).0).is_some()
    }

    /// Solves `part` under the store. `once` says that this task asks under no other context.
    pub fn ask(&self, store: &mut Store, part: &Part, once: bool) -> Outcome<Reply> {
        let mode = self.mode;
        let general = |store: &mut Store| {
            let solved = match self.engine.memo.general(part.body.id) {
                Some(solved) => {
                    store.tally.technique(Technique::Reuse, 1);
                    solved
                }
                None => self.engine.solve_in_general(
                    part.body,
                    mode,
                    part.shared || mode.repeated || !once,
                )?,
            };
            Ok(Reply { solved, args: part.args_at(self.base).to_vec() })
        };
        if self.ignores_context(part) {
            return general(store);
        }
        let (context, args) = self.context(store, part);
        let is_ground = context.graph.leaves() == 0;
        if is_ground && self.engine.memo.general(part.body.id).is_some() {
            return general(store);
        }
        let is_reused = part.shared || !once;
        let size_limit = if is_reused { self.size_limit_under(&context) } else { None };
        if size_limit.is_none() && part.shared {
            return general(store);
        }
        store.tally.rule(Rule::Propagate, 1);
        let solved = match size_limit {
            Some(size_limit) => self.engine.solve_specially(
                store,
                part.body,
                context,
                Mode { size_limit, repeated: true, ..mode },
            )?,
            None => Arc::new(Solved::of(self.engine.solve(part.body, &context, mode)?)),
        };
        Ok(Reply { solved, args })
    }
}

impl Engine<'_> {
    /// The solutions of `body`, over its parameters in their order.
    pub fn solve_alone(&self, body: &Body, runner: Runner) -> Outcome<Arc<Solved>> {
        self.solve_in_general(body, Mode::new(runner, 0), false)
    }

    fn solve_in_general(&self, body: &Body, mode: Mode, remember: bool) -> Outcome<Arc<Solved>> {
        let mut context = Snapshot::default();
        for &parameter in &body.parameters {
            if let Node::Leaf { sort, .. } = body.graph.node(parameter) {
                context.roots.push(context.graph.add_leaf(sort, false).into());
            }
        }
        let mut forms =
            self.solve(body, &context, Mode { size_limit: 0, repeated: false, ..mode })?;
        if forms.len() > 1 {
            fill_holes(
                &mut Store::of(&context.graph, self.setting, None),
                mode.runner,
                &mut forms,
            )?;
        }
        let solved = Arc::new(Solved::of(forms));
        if remember {
            self.memo.set_general(body.id, &solved);
        }
        Ok(solved)
    }

    fn solve_specially(
        &self,
        store: &mut Store,
        body: &Body,
        context: Snapshot,
        mode: Mode,
    ) -> Outcome<Arc<Solved>> {
        let key = (body.id, context, mode.size_limit);
        if let Some(solved) = self.memo.special(&key) {
            store.tally.technique(Technique::Reuse, 1);
            return Ok(solved);
        }
        let solved = Arc::new(Solved::of(self.solve(body, &key.1, mode)?));
        let contexts = self.memo.set_special(key, &solved);
        self.try_in_general(body, contexts.into(), WORK_PER_CONTEXT, mode)?;
        Ok(solved)
    }

    /// Each time that the `contexts` of `body` have doubled, tries to solve it in general with this much
    /// `work` for each.
    #[inline]
    pub fn try_in_general(&self, body: &Body, contexts: u64, work: u64, mode: Mode) -> Outcome<()> {
        if contexts >= MANY_CONTEXTS && contexts.is_power_of_two() && !mode.is_trying {
            let give_up_at = mode.runner.give_up_at.min(spent() + contexts * work);
            let runner = Runner { threads: None, give_up_at, ..mode.runner };
            match self.solve_in_general(body, Mode { runner, is_trying: true, ..mode }, true) {
                Ok(_) | Err(Limit::Time) => mode.runner.budget.poll()?,
                Err(limit) => return Err(limit),
            }
        }
        Ok(())
    }

    /// Whether `body` holds of the ground `args`, if it has been solved in general.
    pub fn holds_in_general(&self, body: &Body, args: &[Ref]) -> Option<bool> {
        let (solved, env) = (self.memo.general(body.id)?, Env::of(args));
        let store = &mut Store::of(&Graph::default(), self.setting, None);
        Some(solved.meeting(store, env).into_iter().map(|form| solved.get(form)).any(|form| {
            let is_in_hole = store.assuming(&form.pattern, env, |store, env| {
                form.negations(env).is_some_and(|holes| is_excluded_by(store, holes))
            });
            is_in_hole == Some(false)
        }))
    }
}
