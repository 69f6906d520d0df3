//! The loop. Each call is an atom at first. A model's justification shows which calls matter: those
//! are unfolded, and each that is a false `∃` is decided on the model's values, by this same loop.
//! If it is in fact true there, an instance says why.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Justification};
use super::dag::{Prop, SchemaId, TreeId};
use super::instance::Example;
use super::library::Library;
use super::valuation::Valuation;
use crate::limits::{Outcome, deep, spend, spent};
use crate::solver::cases::Runner;
use crate::solver::store::{Snapshot, Technique};
use crate::solver::tuning::{AHEAD_SHARE, FIRST_AHEAD, FIRST_SUBSTITUTIONS, WORK_PER_SEARCH};

/// What the clauses say of one call with one sign.
#[derive(Default)]
struct Expansion {
    implies: Vec<Prop>,
    /// The numbers of the substitutions among those.
    instances: Vec<usize>,
    /// Whether that is all there is to say.
    is_complete: bool,
}

/// The search for a model of one formula.
pub(super) struct Subproblem<'a> {
    clauses: Clauses<'a>,
    root: Prop,
    /// The terms whose values are wanted.
    wanted: Vec<TreeId>,
    expansions: FxHashMap<Prop, Expansion>,
    /// The work that all unfolding has taken, which is a measure of the clauses.
    size: u64,
    conflicts: u64,
    /// The search that decides a schema for this one, while that has not ended.
    inner: Option<(SchemaId, Box<Subproblem<'a>>)>,
}

impl<'a> Subproblem<'a> {
    pub fn new(
        library: &Library<'a>,
        root: Prop,
        arguments: Snapshot,
        wanted: Vec<TreeId>,
    ) -> Self {
        let (mut clauses, start) = (Clauses::new(library.reader.dag.signature, arguments), spent());
        spend(WORK_PER_SEARCH);
        library.count(Technique::Search, 1);
        clauses.imply(&library.reader.dag, clauses.places.search.truth, root);
        clauses.prepare(&library.reader.dag, &wanted);
        Subproblem {
            clauses,
            root,
            wanted,
            expansions: FxHashMap::default(),
            size: spent() - start,
            conflicts: 0,
            inner: None,
        }
    }

    /// A model, with the atoms that it rests on. After it has given up, it can be run again.
    pub fn run(
        &mut self,
        library: &mut Library<'a>,
        runner: Runner,
    ) -> Outcome<Option<(Valuation, Vec<Prop>)>> {
        self.clauses.places.search.give_up_at(runner.give_up_at);
        self.finish_inner(library, runner)?;
        loop {
            runner.check()?;
            let has_model = self.clauses.places.search.has_model(runner.budget);
            let before =
                std::mem::replace(&mut self.conflicts, self.clauses.places.search.conflicts());
            library.count(Technique::Conflict, self.conflicts - before);
            if !has_model? {
                return Ok(None);
            }
            let implies = |call| self.expansions.get(&call).map_or(&[][..], |own| &own.implies);
            let Justification { atoms, mut calls } =
                self.clauses.justify(&library.reader.dag, self.root, implies);
            if calls.iter().any(|call| !self.expansions.contains_key(call)) {
                self.unfold_from(library, calls, runner)?;
                continue;
            }
            calls.retain(|call| !self.expansions[call].is_complete);
            let args =
                calls.iter().filter_map(|&call| library.callee(call)).flat_map(|callee| callee.1);
            let terms: Vec<TreeId> = args.chain(self.wanted.iter().copied()).collect();
            let valuation =
                self.clauses.valuation(&library.reader.dag, &atoms, &terms, runner.budget)?;
            let Some(valuation) = valuation else { continue };
            let mut all_hold = true;
            for call in calls {
                all_hold &= self.confirm(library, call, &valuation, runner)?;
            }
            if all_hold {
                return Ok(Some((valuation, atoms)));
            }
        }
    }

    /// Unfolds `calls`, and then some of those that they make. Each round costs as much as there
    /// are clauses, so going ahead by a share of those keeps the rounds few.
    fn unfold_from(
        &mut self,
        library: &mut Library<'a>,
        calls: Vec<Prop>,
        runner: Runner,
    ) -> Outcome<()> {
        let start = spent();
        self.clauses.new_calls.clear();
        calls.into_iter().for_each(|call| self.unfold(library, call));
        let (mut ahead, until) = (VecDeque::new(), spent() + FIRST_AHEAD + self.size / AHEAD_SHARE);
        while spent() < until {
            runner.budget.check()?;
            ahead.extend(self.clauses.new_calls.drain(..));
            let Some(call) = ahead.pop_front() else { break };
            self.unfold(library, call);
        }
        self.size += spent() - start;
        Ok(())
    }

    fn unfold(&mut self, library: &mut Library<'a>, call: Prop) {
        let Some((id, args)) =
            library.callee(call).filter(|_| !self.expansions.contains_key(&call))
        else {
            return;
        };
        library.count(Technique::Unfold, 1);
        let (matrix, mut binding) = (library.matrix(id), library.binding(id, &args));
        let (schema, dag) = (&library.schemas[id], &mut library.reader.dag);
        let meaning = match schema.exact {
            Some((exact, is_better)) if is_better || !call.is_positive() => exact,
            _ if call.is_positive() => {
                binding
                    .trees
                    .extend(schema.bound.iter().map(|&own| (own, dag.skolem(call, 0, own))));
                matrix
            }
            _ => {
                self.clauses.prepare(dag, &args);
                self.expansions.insert(call, Expansion::default());
                let known = schema.substitutions.values().enumerate().filter(|(_, used)| **used);
                let known: Vec<usize> =
                    known.map(|(number, _)| number).rev().take(FIRST_SUBSTITUTIONS).collect();
                return known
                    .into_iter()
                    .for_each(|number| self.instantiate(library, call, number));
            }
        };
        let meaning = dag.replace(meaning, &mut binding).negated_if(!call.is_positive());
        self.add(library, call, meaning).is_complete = true;
    }

    fn add(&mut self, library: &Library, call: Prop, consequence: Prop) -> &mut Expansion {
        let guard = self.clauses.literal(&library.reader.dag, call);
        self.clauses.imply(&library.reader.dag, guard, consequence);
        let expansion = self.expansions.entry(call).or_default();
        expansion.implies.push(consequence);
        expansion
    }

    /// Says that the matrix of the false `call` fails under the substitution with this number.
    fn instantiate(&mut self, library: &mut Library<'a>, call: Prop, number: usize) {
        let Some((id, args)) = library.callee(call) else { return };
        library.count(Technique::Instantiate, 1);
        let (matrix, mut outer, mut inner) =
            (library.matrix(id), library.binding(id, &args), library.binding(id, &args));
        let (schema, dag) = (&mut library.schemas[id], &mut library.reader.dag);
        let Some((substitution, used)) = schema.substitutions.get_index_mut(number) else { return };
        *used = true;
        outer
            .trees
            .extend(substitution.helpers.iter().map(|&own| (own, dag.skolem(call, number, own))));
        for (&variable, &value) in schema.bound.iter().zip(&substitution.values) {
            inner.trees.insert(variable, dag.replace_in_tree(value, &mut outer));
        }
        let parts = [dag.replace(substitution.facts, &mut outer), !dag.replace(matrix, &mut inner)];
        let instance = dag.all(parts);
        self.add(library, call, instance).instances.push(number);
    }

    /// Whether `call`, a false `∃`, is false under `valuation`. If not, the clauses learn of it.
    fn confirm(
        &mut self,
        library: &mut Library<'a>,
        call: Prop,
        valuation: &Valuation,
        runner: Runner,
    ) -> Outcome<bool> {
        let Some((id, args)) = library.callee(call) else { return Ok(true) };
        library.project_if_due(id)?;
        if let Some((exact, _)) = library.schemas[id].exact {
            let mut binding = library.binding(id, &args);
            let meaning = !library.reader.dag.replace(exact, &mut binding);
            // The instances still hold, but no longer need looking after.
            self.expansions.remove(&call);
            self.add(library, call, meaning).is_complete = true;
            return Ok(false);
        }
        let arguments = valuation.snapshot(&args);
        if !library.schemas[id].verdicts.contains_key(&arguments) {
            let (matrix, bound) = (library.matrix(id), library.schemas[id].bound.to_vec());
            self.inner =
                Some((id, Box::new(Subproblem::new(library, matrix, arguments.clone(), bound))));
            self.finish_inner(library, runner)?;
        }
        let Some(numbers) = library.schemas[id].verdicts[&arguments] else { return Ok(true) };
        library.schemas[id].effort += self.size / AHEAD_SHARE;
        if let Some(number) =
            numbers.into_iter().find(|own| !self.expansions[&call].instances.contains(own))
        {
            self.instantiate(library, call, number);
        }
        Ok(false)
    }

    /// Runs the inner search to its end, and records its verdict with the schema.
    fn finish_inner(&mut self, library: &mut Library<'a>, runner: Runner) -> Outcome<()> {
        let (Some((id, inner)), start) = (&mut self.inner, spent()) else { return Ok(()) };
        let model = deep(|| inner.run(library, runner));
        let schema = &mut library.schemas[*id];
        schema.effort += spent() - start;
        let verdict = model?.map(|(valuation, atoms)| {
            let (clauses, parameters, bound) = (&inner.clauses, &schema.parameters, &schema.bound);
            let example = Example {
                clauses,
                valuation: &valuation,
                atoms: &atoms,
                matrix: inner.root,
                parameters,
                bound,
            };
            example.substitutions(&mut library.reader.dag).map(|own| {
                let entry = schema.substitutions.entry(own);
                let number = entry.index();
                entry.or_insert(false);
                number
            })
        });
        schema.verdicts.insert(std::mem::take(&mut inner.clauses.arguments), verdict);
        self.inner = None;
        Ok(())
    }
}
