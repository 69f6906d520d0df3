//! One query, from formula to solved forms.

use std::sync::atomic::AtomicUsize;

use rustc_hash::FxHashMap;

use super::cases::{Contest, Engine, Inquiry, Mode, Premise, Runner, Threads, solve_body};
use super::diagrams::{Diagram, suits_diagrams};
use super::factors::{Factor, Factoring, Product};
use super::forms::Form;
use super::lazy::Way;
use super::methods::Methods;
use super::store::{Counts, Snapshot, Store};
use super::tuning::{OPENED_NODES, PATIENCE};
use crate::limits::{Budget, Outcome};
use crate::logic::{
    DefinitionId, Formulas, Graph, Ground, Name, Query, Ref, Signature, SortId, SymbolId, VarId,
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
    methods: &'a Methods,
    /// How often a query has been factored to give this, and the next id for a factor.
    factorings: usize,
    ids: &'a AtomicUsize,
}

/// Normalizes `query` and hands it to `work`.
pub(crate) fn pose<T>(
    signature: &Signature,
    formulas: &Formulas,
    query: &Query,
    goal: Goal,
    resources: Resources,
    work: impl FnOnce(&Posed) -> Outcome<T>,
) -> Result<T, NormalizeError> {
    let (Resources { budget, trace, counts, .. }, close) = (resources, goal == Goal::Verdict);
    budget.poll()?;
    let (ground, arena) = (Ground::default(), typed_arena::Arena::new());
    let (setting, methods) =
        (Setting { signature, ground: &ground, budget }, &Methods::new(*resources.way));
    let ids = &AtomicUsize::new(0);
    let mut engine = Engine::new(setting, counts, 0, methods);
    // The members of a family are compared by the same engine, which so solves each once.
    let mut holds = |body: &Body| {
        methods.end_patience();
        engine.memo.grow(arena.len());
        let (free, context, engine) = (&[], &Snapshot::default(), &engine);
        let posed = Posed {
            setting,
            free,
            context,
            body,
            resources: resources.alone(),
            engine,
            methods,
            factorings: 0,
            ids,
        };
        posed.in_turns(
            |mode| Ok(!posed.forms(mode)?.is_empty()),
            |diagram| Ok(diagram.solution().is_some()),
        )
    };
    let (root, limits) = normalize(setting, formulas, query, close, &arena, &mut holds)?;
    engine.memo.grow(arena.len());
    let ids = &AtomicUsize::new(arena.len());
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
    Ok(work(&Posed {
        setting,
        free,
        context,
        body: root.body,
        resources,
        engine: &engine,
        methods,
        factorings: 0,
        ids,
    })?)
}

impl<'a> Posed<'a> {
    pub fn runner(&self) -> Runner<'a> {
        let Resources { budget, threads, give_up_at, .. } = self.resources;
        let counts_work =
            !self.body.parameters.is_empty() && self.methods.may_use_diagrams(self.body);
        let threads = (give_up_at == u64::MAX && !counts_work).then_some(threads);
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
        let (premises, mode) =
            (&[Premise::Body(self.body, false)], Mode::new(self.runner(), u64::MAX));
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
        Ok(!self.forms(Mode::new(self.runner(), u64::MAX))?.is_empty())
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
