//! One query, from formula to solved forms.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::cases::{Contest, Engine, Inquiry, Mode, Premise, Runner, Threads, solve_body};
use super::diagrams::{Diagram, suits_diagrams};
use super::factors::{Factor, Factoring, Product};
use super::forms::Form;
use super::knowledge::Knowledge;
use super::lazy::Way;
use super::methods::Methods;
use super::store::{Counts, Snapshot, Store};
use super::tuning::{OPENED_NODES, PATIENCE};
use crate::limits::{Budget, Outcome};
use crate::logic::{
    DefinitionId, Formulas, Graph, Id, Name, Query, Ref, Signature, SortId, SymbolId, VarId,
    VarSort,
};
use crate::normalize::{Body, Connective, NormalizeError, Setting, normalize};
use crate::rules::Trace;

/// What a query runs with.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    pub budget: &'a Budget,
    pub threads: &'a Threads,
    pub counts: Option<&'a Counts>,
    pub trace: Option<&'a Trace>,
    pub way: &'a Way,
    /// The count of work at which to stop as if out of time. With one, only this thread works.
    pub give_up_at: u64,
}

impl Resources<'_> {
    /// On this thread only, so that the count of work is the same each time.
    pub fn alone(self) -> Self {
        Resources { give_up_at: self.give_up_at.min(u64::MAX - 1), ..self }
    }
}

/// How much of the solutions is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    All,
    /// Only whether there is any.
    Verdict,
}

/// Which solution is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Urgency {
    /// The engine's, if it has one within [`PATIENCE`].
    Patient,
    Soonest,
}

/// A query that is ready to be solved.
#[derive(Clone, Copy)]
pub(crate) struct Posed<'a> {
    pub setting: Setting<'a>,
    pub free: &'a [(Name, SortId)],
    /// Its graph has a leaf for each free variable, in order. Forms are about these.
    pub context: &'a Snapshot,
    body: &'a Body<'a>,
    resources: Resources<'a>,
    engine: &'a Engine<'a>,
    methods: &'a Methods<'a>,
    /// How often a query has been factored to give this, and the next id for a factor.
    factorings: usize,
    ids: &'a AtomicUsize,
}

/// Normalizes `query` and hands it to `work`. What is in `knowledge` is not worked out again.
pub(crate) fn pose<T>(
    (signature, formulas): (&Signature, &Formulas),
    query: &Query,
    goal: Goal,
    resources: Resources,
    knowledge: &mut Knowledge,
    work: impl FnOnce(&Posed) -> Outcome<T>,
) -> Result<T, NormalizeError> {
    let (Resources { budget, trace, counts, .. }, close) = (resources, goal == Goal::Verdict);
    budget.poll()?;
    let Knowledge { ground, catalogue, memo, predicates, diagrams, .. } = knowledge;
    let (setting, arena) = (Setting { signature, ground, budget }, typed_arena::Arena::new());
    let methods = &Methods::new(*resources.way, predicates, diagrams);
    let (mut engine, ids) =
        (Engine::new(setting, counts, std::mem::take(memo), methods), &AtomicUsize::new(0));
    // The members of a family are compared by the same engine, which so solves each once.
    let mut holds = |body: &Body| {
        methods.end_patience();
        engine.memo.grow(body.id.index() + 1);
        let nothing = &Snapshot::default();
        let posed = Posed::new(&engine, methods, resources.alone(), ids, body, (&[], nothing));
        posed.in_turns(
            |mode| Ok(!posed.forms(mode)?.is_empty()),
            |diagram| Ok(diagram.solution().is_some()),
        )
    };
    let normalized = normalize(setting, formulas, query, close, &arena, catalogue, &mut holds);
    engine.memo.grow(catalogue.count);
    ids.store(catalogue.count, Relaxed);
    let result = normalized.and_then(|(root, limits)| {
        if let Some(counts) = counts {
            let named = |&(family, index): &(DefinitionId, u32)| {
                (formulas.definitions[family].name.clone(), index)
            };
            counts.limits.get_or_init(|| limits.iter().map(named).collect());
        }
        if let Some(trace) = trace {
            trace.run(signature, formulas, query, close, &limits, budget)?;
        }
        let describe = |&var: &VarId| match formulas.vars[var].sort {
            VarSort::Known(sort) => (formulas.vars[var].name.clone(), sort),
            VarSort::OfParameter(_) => (formulas.vars[var].name.clone(), SortId::TREE),
        };
        let (free, mut graph): (&Vec<_>, _) =
            (&query.free.iter().map(describe).collect(), Graph::default());
        let leaves = free.iter().map(|&(_, sort)| graph.add_leaf(sort, false).into());
        let leaf_of: FxHashMap<VarId, Ref> = query.free.iter().copied().zip(leaves).collect();
        let context =
            &Snapshot { roots: root.parameters.iter().map(|var| leaf_of[var]).collect(), graph };
        Ok(work(&Posed::new(&engine, methods, resources, ids, root.body, (free, context)))?)
    });
    (*memo, catalogue.count) = (engine.memo, ids.load(Relaxed));
    result
}

impl<'a> Posed<'a> {
    fn new(
        engine: &'a Engine<'a>,
        methods: &'a Methods<'a>,
        resources: Resources<'a>,
        ids: &'a AtomicUsize,
        body: &'a Body<'a>,
        (free, context): (&'a [(Name, SortId)], &'a Snapshot),
    ) -> Self {
        let setting = engine.setting;
        Posed { setting, free, context, body, resources, engine, methods, factorings: 0, ids }
    }

    /// Whether its forms depend on who finishes first, the engine or a diagram.
    pub fn counts_work(&self) -> bool {
        !self.is_closed() && self.methods.may_use_diagrams(self.body)
    }

    /// For the whole query.
    pub fn mode(&self) -> Mode<'a> {
        Mode::new(self.runner(), u64::MAX)
    }

    pub fn runner(&self) -> Runner<'a> {
        let Resources { budget, threads, give_up_at, .. } = self.resources;
        let threads = (give_up_at == u64::MAX && !self.counts_work()).then_some(threads);
        Runner {
            threads,
            contest: Contest::Ready(self.methods),
            ..Runner::alone(budget, give_up_at)
        }
    }

    /// A store whose first cells are the variables.
    pub fn store(&self) -> Store<'a> {
        Store::of(&self.context.graph, self.setting, None)
    }

    fn inquiry(&self, premises: &'a [Premise<'a>]) -> Inquiry<'a> {
        Inquiry {
            setting: self.setting,
            counts: self.resources.counts,
            context: self.context,
            premises,
        }
    }

    pub fn forms(&self, mode: Mode) -> Outcome<Vec<Form>> {
        let context =
            if self.body.parameters.is_empty() { &Snapshot::default() } else { self.context };
        self.engine.solve(self.body, context, mode)
    }

    /// What `by_cases` finds, or what `read` makes of the query's diagram, if it has one sooner.
    pub fn in_turns<T>(
        &self,
        by_cases: impl FnMut(Mode) -> Outcome<T>,
        read: impl Fn(Diagram) -> Outcome<T>,
    ) -> Outcome<T> {
        let (premises, mode) = (&[Premise::Body(self.body, false)], self.mode());
        self.methods.in_turns(self.inquiry(premises), mode, by_cases, read)
    }

    /// Lets diagrams start at once, for a question that no release has answered by the engine.
    pub fn end_patience(&self) {
        self.methods.end_patience();
    }

    /// Whether a test wants the search to be tried before there is any need.
    pub fn is_hurried(&self) -> bool {
        self.resources.way.is_hurried()
    }

    /// Those that the query mentions.
    pub fn symbols(&self) -> Vec<SymbolId> {
        self.body.symbols(self.setting.ground)
    }

    pub fn is_closed(&self) -> bool {
        self.body.parameters.is_empty()
    }

    pub fn has_solution(&self) -> Outcome<bool> {
        Ok(!self.forms(self.mode())?.is_empty())
    }

    /// A query is factored as it is written, and each factor once more with its definitions written out.
    /// Those are then no longer solved once for all calls, so that has to gain something.
    pub fn factoring(&self) -> Outcome<Factoring<'a>> {
        if self.is_closed() || self.factorings > 1 {
            return Ok(Factoring::Whole);
        }
        let room = self.factorings * OPENED_NODES;
        let gains = |product: &Product| {
            let mut open = product.factors.iter().filter(|own| !own.variables.is_empty());
            open.clone().count() > 1 || !self.body.is_bounded && open.any(|own| own.body.is_bounded)
        };
        Ok(match Product::of(self.setting, self.body, self.context, room, self.ids)? {
            Factoring::Product(product) if room > 0 && !gains(&product) => Factoring::Whole,
            factoring => factoring,
        })
    }

    /// The same on this thread only, for an answer that depends on counts of work.
    pub fn alone(&self) -> Self {
        Posed { resources: self.resources.alone(), ..*self }
    }

    pub fn about(&self, factor: &'a Factor<'a>) -> Self {
        Posed {
            body: &factor.body,
            context: &factor.context,
            factorings: self.factorings + 1,
            ..*self
        }
    }

    /// The query with other terms for its parameters.
    pub fn under(&self, context: &'a Snapshot) -> Self {
        Posed { context, ..*self }
    }

    /// Values outside `forms` under which the query `holds`, or else fails; or `Ok` with what `by_cases` finds sooner.
    pub fn solution_outside<T>(
        &self,
        forms: &[Form],
        holds: bool,
        mode: Mode,
        by_cases: impl FnOnce(Mode) -> Outcome<T>,
    ) -> Outcome<Result<T, Option<Snapshot>>> {
        let premises = &[Premise::Body(self.body, !holds), Premise::Forms(forms, true)];
        self.methods.contenders().race(self.inquiry(premises), Some(0), |contest| {
            by_cases(Mode { runner: Runner { contest, threads: None, ..mode.runner }, ..mode })
        })
    }

    /// A value for each free variable, finite if there is such a solution. It is a contender's, or
    /// the one that `by_cases` picks from the forms.
    pub fn solution(
        &self,
        urgency: Urgency,
        by_cases: impl FnOnce(Vec<Form>, Runner) -> Outcome<Option<Snapshot>>,
    ) -> Outcome<Option<Snapshot>> {
        let premises = &[Premise::Body(self.body, false)];
        let inquiry = self.inquiry(premises);
        let patience =
            self.methods.set_patience(if urgency == Urgency::Patient { PATIENCE } else { 0 });
        let by_cases = |contest: Contest| {
            // On one thread, the count of work is the same each time.
            let runner = Runner { contest, threads: None, ..self.runner() };
            let mode = Mode { is_in_turns: suits_diagrams(inquiry), ..Mode::new(runner, u64::MAX) };
            if urgency == Urgency::Soonest
                && !self.is_closed()
                && self.body.connective == Connective::And
            {
                let closed = Body { parameters: Box::default(), ..self.body.clone() };
                if solve_body(self.engine, &closed, &Snapshot::default(), mode)?.is_empty() {
                    return Ok(None);
                }
            }
            by_cases(self.forms(mode)?, runner)
        };
        Ok(self
            .methods
            .contenders()
            .race(inquiry, Some(patience), by_cases)?
            .unwrap_or_else(|found| found))
    }
}
