//! One query, from formula to solved forms.

use rustc_hash::FxHashMap;

use super::cases::{Engine, Memo, Mode, Runner, Threads, solve_body};
use super::forms::Form;
use super::store::{Counts, Snapshot};
use crate::limits::Budget;
use crate::logic::{Formulas, Graph, Ground, Name, Query, Ref, Signature, SortId, VarId, VarSort};
use crate::normalize::{NormalizeError, Setting, normalize};
use crate::rules::Trace;

/// What a query runs with.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    pub budget: &'a Budget,
    pub threads: &'a Threads,
    pub counts: Option<&'a Counts>,
    pub trace: Option<&'a Trace>,
}

impl<'a> Resources<'a> {
    pub fn runner(self) -> Runner<'a> {
        Runner { budget: self.budget, threads: Some(self.threads), give_up_at: u64::MAX }
    }
}

/// How much of the solutions is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    All,
    /// Only whether there is any.
    Verdict,
}

/// The solutions of a query, before they are written out.
pub(crate) struct Solutions {
    pub ground: Ground,
    pub free: Vec<(Name, SortId)>,
    /// A leaf for each free variable, in order. The forms are about these.
    pub leaves: Graph,
    pub forms: Vec<Form>,
}

pub(crate) fn solve_query(
    signature: &Signature,
    formulas: &Formulas,
    query: &Query,
    goal: Goal,
    resources: Resources,
) -> Result<Solutions, NormalizeError> {
    let (Resources { budget, counts, trace, .. }, close) = (resources, goal == Goal::Verdict);
    budget.poll()?;
    let (ground, arena) = (Ground::default(), typed_arena::Arena::new());
    let setting = Setting { signature, ground: &ground, budget };
    let root = normalize(setting, formulas, query, close, &arena)?;
    if let Some(trace) = trace {
        trace.run(signature, formulas, query, close, budget)?;
    }
    let describe = |&var: &VarId| match formulas.vars[var].sort {
        VarSort::Known(sort) => (formulas.vars[var].name.clone(), sort),
        VarSort::OfParameter(_) => (formulas.vars[var].name.clone(), SortId::TREE),
    };
    let (free, mut graph): (Vec<_>, _) =
        (query.free.iter().map(describe).collect(), Graph::default());
    let leaves = free.iter().map(|&(_, sort)| graph.add_leaf(sort, false).into());
    let leaf_of: FxHashMap<VarId, Ref> = query.free.iter().copied().zip(leaves).collect();
    let context =
        Snapshot { roots: root.parameters.iter().map(|var| leaf_of[var]).collect(), graph };
    let engine = Engine { setting, counts, memo: Memo::new(arena.len()), solve: solve_body };
    let mode = Mode { runner: resources.runner(), repeated: false, size_limit: u64::MAX };
    let forms = solve_body(&engine, root.body, &context, mode)?;
    Ok(Solutions { ground, free, leaves: context.graph, forms })
}
