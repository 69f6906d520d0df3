//! Rules 12 and 13: solving a child under what its parent knows.
//!
//! A child may be told any part of its context, since its answer is met with the whole of it
//! afterwards. Told nothing, it is solved once for all its uses; told much, it has less to
//! explore. The choice depends on the formula and the context alone, never on timing, except
//! where the context has no variable and the answer can only be `true` or `false`.

use std::sync::Arc;

use smallvec::SmallVec;

use super::distribution::Child;
use super::engine::{Engine, Runner};
use super::worklist::Task;
use crate::limits::{Limit, spent};
use crate::logic::{Node, Ref};
use crate::normalize::{Body, Part};
use crate::solver::forms::{Env, Solved};
use crate::solver::query::Outcome;
use crate::solver::store::{Rule, Snapshot, Store};

/// How many nodes of a context, beyond two for each argument, a child is told of.
const CONTEXT_NODES: usize = 24;
/// From this many contexts on, each doubling brings a try at solving the formula in general.
const MANY_CONTEXTS: u32 = 128;
/// The work allowed to such a try, for each context seen so far.
const WORK_PER_CONTEXT: u64 = 128;

/// Where a formula is being solved.
#[derive(Clone, Copy)]
pub(crate) struct Mode<'a> {
    pub runner: Runner<'a>,
    pub depth: u32,
    /// Inside a formula that is being solved under one of many contexts.
    pub repeated: bool,
    /// The largest context with variables that a memoised child may be solved under. Bounding
    /// it keeps a recursion from making ever new contexts.
    pub size_limit: u64,
}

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

impl Task<'_, '_> {
    pub fn args(&self, part: &Part) -> SmallVec<[Ref; 4]> {
        part.args.iter().map(|arg| arg.shift(self.base)).collect()
    }

    /// Whether the part is so cheap that one general answer beats several special ones.
    fn ignores_context(&self, part: &Part) -> bool {
        part.body.parts.is_empty()
            || part.body.cost.is_light() && (part.shared || self.mode.repeated)
    }

    fn context(&self, store: &mut Store, part: &Part) -> (Snapshot, Vec<Ref>) {
        store.context(&self.args(part), CONTEXT_NODES + 2 * part.args.len())
    }

    /// The size limit for a solve under `context`, if the context says enough to be worth an entry.
    fn size_limit_under(&self, context: &Snapshot) -> Option<u64> {
        let terms = context.roots.iter().chain(&context.graph.args);
        let known: u64 = terms.map(|&term| self.engine.setting.ground.size(term)).sum();
        let leaves = context.graph.leaves() as u64;
        let size = known + context.graph.nodes.len() as u64;
        match self.mode.size_limit {
            _ if leaves == 0 => Some(2 * size + 8),
            _ if known <= 2 * leaves => None,
            u64::MAX => Some(2 * size + 8),
            size_limit => (size <= size_limit).then_some(size_limit),
        }
    }

    /// Whether the store knows enough of the part's arguments to solve it for them alone.
    pub fn is_informed(&self, store: &mut Store, part: &Part) -> bool {
        !self.ignores_context(part) && self.size_limit_under(&self.context(store, part).0).is_some()
    }

    /// Solves `part` under the store. `once` says that this task asks under no other context.
    pub fn ask(&self, store: &mut Store, part: &Part, once: bool) -> Outcome<Reply> {
        let mode = Mode { depth: self.mode.depth + 1, ..self.mode };
        let general = |store: &mut Store| {
            let solved = match self.engine.memo.general(part.body.id) {
                Some(solved) => {
                    store.note(Rule::Reuse, |s| {
                        format!("{} is already solved", s.show_part(self.body, part))
                    });
                    solved
                }
                None => self.engine.solve_in_general(
                    part.body,
                    mode,
                    part.shared || mode.repeated || !once,
                )?,
            };
            Ok(Reply { solved, args: self.args(part).to_vec() })
        };
        if self.ignores_context(part) {
            return general(store);
        }
        let (context, args) = self.context(store, part);
        let is_ground = context.graph.leaves() == 0;
        if is_ground && self.engine.memo.general(part.body.id).is_some() {
            return general(store);
        }
        let size_limit = self.size_limit_under(&context).filter(|_| part.shared || !once);
        if size_limit.is_none() && part.shared {
            return general(store);
        }
        store.note(Rule::Propagate, |s| {
            format!(
                "{} into {}",
                s.show_known(self.args(part).into_iter()),
                s.show_part(self.body, part)
            )
        });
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
            let mut store = Store::new(self.setting, None);
            store.load(&context.graph);
            store.fill_holes(mode.runner, &mut forms)?;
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
            store.note(Rule::Reuse, |_| "it is already solved under this context".into());
            return Ok(solved);
        }
        let solved = Arc::new(Solved::of(self.solve(body, &key.1, mode)?));
        let contexts = self.memo.set_special(key, &solved);
        if contexts >= MANY_CONTEXTS
            && contexts.is_power_of_two()
            && mode.runner.give_up_at == u64::MAX
        {
            let give_up_at = spent() + u64::from(contexts) * WORK_PER_CONTEXT;
            let runner = Runner { threads: None, give_up_at, ..mode.runner };
            match self.solve_in_general(body, Mode { runner, ..mode }, true) {
                Ok(_) | Err(Limit::Time) => mode.runner.budget.poll()?,
                Err(limit) => return Err(limit),
            }
        }
        Ok(solved)
    }
}
