//! One query, from formula to solved forms.

use rustc_hash::{FxHashMap, FxHashSet};
use typed_arena::Arena;

use super::cases::{Engine, Memo, Mode, Runner, Threads};
use super::forms::{Form, Pattern, Slot};
use super::store::{Recorder, Snapshot, Store};
use crate::answer::{Answer, Collation, Valuation, explicit_answer};
use crate::limits::{Budget, Limit};
use crate::logic::{
    Formulas, Ground, Id, Name, NodeId, Query, Ref, Signature, SortId, Spelling, VarId, VarSort,
};
use crate::normalize::{NormalizeError, Setting, normalize};

pub(crate) type Outcome<T> = Result<T, Limit>;

/// What a query runs with.
#[derive(Clone, Copy)]
pub(crate) struct Resources<'a> {
    pub budget: &'a Budget,
    pub threads: &'a Threads,
    pub recorder: Option<&'a Recorder>,
}

impl<'a> Resources<'a> {
    /// A trace is only readable from one thread.
    fn runner(self) -> Runner<'a> {
        Runner::new(
            self.budget,
            Some(self.threads).filter(|_| !self.recorder.is_some_and(Recorder::is_tracing)),
        )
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
    ground: Ground,
    free: Vec<(Name, SortId)>,
    forms: Vec<Form>,
}

pub(crate) fn solve_query(
    signature: &Signature,
    formulas: &Formulas,
    query: &Query,
    goal: Goal,
    resources: Resources,
) -> Result<Solutions, NormalizeError> {
    let Resources { budget, recorder, .. } = resources;
    budget.poll()?;
    let describe = |&var: &VarId| match formulas.vars[var].sort {
        VarSort::Known(sort) => (formulas.vars[var].name.clone(), sort),
        VarSort::OfParameter(_) => (formulas.vars[var].name.clone(), SortId::TREE),
    };
    let mut solutions = Solutions {
        ground: Ground::default(),
        free: query.free.iter().map(describe).collect(),
        forms: Vec::new(),
    };
    let (setting, arena) = (Setting { signature, ground: &solutions.ground, budget }, Arena::new());
    let root = normalize(
        setting,
        formulas,
        query,
        goal == Goal::Verdict,
        &arena,
        recorder.is_some_and(Recorder::is_tracing),
    )?;
    let mut context = solutions.free_variables();
    let position: FxHashMap<VarId, Ref> = query.free.iter().copied().zip(context.roots).collect();
    context.roots = root.parameters.iter().map(|var| position[var]).collect();
    let engine = Engine { setting, recorder, memo: Memo::new(arena.len()) };
    let mode = Mode { runner: resources.runner(), depth: 0, repeated: false, size_limit: u64::MAX };
    solutions.forms = engine.solve(root.body, &context, mode)?;
    Ok(solutions)
}

impl Solutions {
    pub fn is_empty(&self) -> bool {
        self.forms.is_empty()
    }

    /// A leaf for each free variable, in order.
    fn free_variables(&self) -> Snapshot {
        let mut context = Snapshot::default();
        context.roots =
            self.free.iter().map(|&(_, sort)| context.graph.add_leaf(sort, false).into()).collect();
        context
    }

    fn store<'a>(&'a self, signature: &'a Signature, budget: &'a Budget) -> Store<'a> {
        let mut store = Store::new(Setting { signature, ground: &self.ground, budget }, None);
        store.load(&self.free_variables().graph);
        store
    }

    /// The names that a new symbol or bound variable must not have.
    fn taken<'a>(&'a self, signature: &'a Signature) -> FxHashSet<&'a str> {
        let symbols = signature
            .symbols()
            .map(|symbol| &symbol.spelling)
            .filter(|s| matches!(s, Spelling::Word(_)));
        let names =
            symbols.map(Spelling::name).chain(self.free.iter().map(|(name, _)| name.as_str()));
        names.filter(|name| name.starts_with(['c', 'v'])).collect()
    }

    pub fn answer(mut self, signature: &Signature, resources: Resources) -> Outcome<Answer> {
        let forms = std::mem::take(&mut self.forms);
        let mut store = self.store(signature, resources.budget);
        let forms = store.polish(resources.runner(), forms)?;
        explicit_answer(store.setting, &self.free, &forms, &self.taken(signature))
    }

    /// One solution. Its new symbols are added to `signature`, and avoid the `reserved` names.
    fn valuation(
        &self,
        signature: &mut Signature,
        reserved: &[Name],
        resources: Resources,
    ) -> Outcome<Option<Valuation>> {
        let mut store = self.store(signature, resources.budget);
        let value = |(position, &(_, sort)): (usize, &(Name, SortId))| match signature
            .sort(sort)
            .census
            .only_value
        {
            Some(_) => store.fresh(sort),
            None => NodeId::new(position).into(),
        };
        let variables: Vec<Ref> = self.free.iter().enumerate().map(value).collect();
        let order = Collation { signature, ground: &self.ground };
        let forms: Vec<Form> = order.sorted_forms(&self.forms).into_iter().cloned().collect();
        let Some(solution) = store.choose_solution(resources.runner(), &forms, &variables)? else {
            return Ok(None);
        };
        drop(store);
        let taken: Vec<Name> = self.taken(signature).into_iter().map(Name::from).collect();
        let taken = taken.iter().chain(reserved).map(Name::as_str).collect();
        Ok(Some(Valuation::complete(solution, signature, &self.ground, &taken)))
    }

    /// One solution, as an answer that fixes every free variable.
    pub fn witness(
        &self,
        signature: &Signature,
        reserved: &[Name],
        resources: Resources,
    ) -> Outcome<Answer> {
        let mut signature = signature.clone();
        let form = self.valuation(&mut signature, reserved, resources)?.map(
            |Valuation { graph, roots }| {
                let roots = roots
                    .into_iter()
                    .enumerate()
                    .map(|(var, root)| (Slot::outer(NodeId::new(var)), root.into()));
                Form::new(
                    Pattern { roots: roots.collect(), graph: Some(Box::new(graph)) },
                    Vec::new(),
                )
            },
        );
        let setting =
            Setting { signature: &signature, ground: &self.ground, budget: resources.budget };
        explicit_answer(setting, &self.free, form.as_slice(), &self.taken(&signature))
    }
}
