//! The loop. Each call is an atom at first. A model's justification shows which calls matter: those
//! are unfolded, and each that is a false `∃` is decided on the model's values, by this same loop.
//! If it is in fact true there, an instance says why.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Justification};
use super::counting::counting_lemmas;
use super::instance::Example;
use super::schemas::{Library, Prop, SchemaId, TreeId};
use super::strategy::{Rotation, Tactic};
use super::valuation::Valuation;
use crate::limits::{Limit, Outcome, deep, spend, spent};
use crate::search::{Assignment, Decisions};
use crate::solver::cases::Runner;
use crate::solver::store::{Snapshot, Technique};
use crate::solver::tuning::{
    AHEAD_SHARE, FIRST_AHEAD, FIRST_SUBSTITUTIONS, GUIDED_AHEAD_SHARE, WORK_PER_SEARCH,
};

/// What the clauses say of one call with one sign.
#[derive(Default)]
struct Expansion {
    implies: Vec<Prop>,
    /// The numbers of the substitutions among those.
    instances: Vec<usize>,
    /// Whether that is all there is to say.
    is_complete: bool,
}

/// The values in a model, and the atoms that it rests on.
type Finished = (Valuation, Vec<Prop>);

/// The search for a model of one formula.
pub(super) struct Subproblem<'a> {
    clauses: Clauses<'a>,
    root: Prop,
    /// The terms whose values are wanted.
    wanted: Vec<TreeId>,
    expansions: FxHashMap<Prop, Expansion>,
    /// The work that all unfolding has taken, which is a measure of the clauses.
    size: u64,
    /// The work since the last instance. The schema that needs the next is charged with it.
    uncharged: u64,
    /// For each call, how many unfoldings led to it.
    depths: FxHashMap<Prop, usize>,
    /// The calls that the latest unfoldings have made.
    ahead: VecDeque<Prop>,
    rotation: Rotation,
    /// Whether the last sketch needed no more unfolding, so that it is worth completing.
    is_sketched: bool,
    /// How many atoms there were when counting lemmas were last looked for.
    counted: usize,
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
        let (expansions, depths, ahead, rotation, is_sketched, counted, inner) = Default::default();
        let size = spent() - start;
        let mut this = Subproblem {
            clauses,
            root,
            wanted,
            expansions,
            size,
            uncharged: 0,
            depths,
            ahead,
            rotation,
            is_sketched,
            counted,
            inner,
        };
        this.note_calls(library, 0);
        this
    }

    /// A model. After it has given up, it can be run again.
    pub fn run(&mut self, library: &mut Library<'a>, runner: Runner) -> Outcome<Option<Finished>> {
        self.finish_inner(library, runner)?;
        loop {
            runner.check()?;
            let (start, search) = (spent(), &mut self.clauses.places.search);
            search.give_up_at(runner.give_up_at.min(start + self.rotation.left(search)));
            let (conflicts, step) = (search.conflicts(), self.round(library, runner));
            let search = &self.clauses.places.search;
            library.count(Technique::Conflict, search.conflicts() - conflicts);
            self.rotation.charge(spent() - start, search);
            self.uncharged += spent() - start;
            match step {
                Ok(ControlFlow::Break(model)) => return Ok(model),
                Ok(ControlFlow::Continue(())) => {}
                Err(Limit::Time) => self.count(library, runner)?,
                Err(limit) => return Err(limit),
            }
        }
    }

    fn round(
        &mut self,
        library: &mut Library<'a>,
        runner: Runner,
    ) -> Outcome<ControlFlow<Option<Finished>>> {
        let decisions = match self.rotation.tactic {
            Tactic::Active => Decisions::Active,
            _ if std::mem::take(&mut self.is_sketched)
                || self.expansions.len() == self.depths.len() =>
            {
                Decisions::Guided
            }
            _ => Decisions::Sketch,
        };
        let assumption = self.rotation.assumption();
        let assignment =
            self.clauses.places.search.attempt(decisions, assumption, runner.budget)?;
        if assignment == Assignment::None {
            assumption.inspect(|_| self.rotation.deepen());
            return Ok(if assumption.is_some() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(None)
            });
        }
        let implies = |call| self.expansions.get(&call).map_or(&[][..], |own| &own.implies);
        let Justification { atoms, mut calls } =
            self.clauses.justify(&library.reader.dag, self.root, implies);
        if calls.iter().any(|call| !self.expansions.contains_key(call)) {
            return self.unfold_from(library, calls, runner).map(ControlFlow::Continue);
        } else if assignment == Assignment::Sketch {
            self.is_sketched = true;
            return Ok(ControlFlow::Continue(()));
        }
        calls.retain(|call| !self.expansions[call].is_complete);
        let args =
            calls.iter().filter_map(|&call| library.callee(call)).flat_map(|callee| callee.1);
        let terms: Vec<TreeId> = args.chain(self.wanted.iter().copied()).collect();
        let valuation =
            self.clauses.valuation(&library.reader.dag, &atoms, &terms, runner.budget)?;
        let Some(valuation) = valuation else { return Ok(ControlFlow::Continue(())) };
        let mut all_hold = true;
        for call in calls {
            all_hold &= self.confirm(library, call, &valuation, runner)?;
        }
        Ok(if all_hold {
            ControlFlow::Break(Some((valuation, atoms)))
        } else {
            ControlFlow::Continue(())
        })
    }

    /// After a turn that found no model, adds the counting lemmas, if there are many new atoms.
    fn count(&mut self, library: &mut Library<'a>, runner: Runner) -> Outcome<()> {
        let (dag, atoms) = (&mut library.reader.dag, self.clauses.atoms.len());
        if atoms > 2 * self.counted {
            for lemma in counting_lemmas(dag, &self.clauses.atoms, runner.budget)? {
                self.clauses.imply(dag, self.clauses.places.search.truth, lemma);
            }
            self.counted = atoms;
        }
        runner.budget.poll()
    }

    /// Unfolds `calls`, and then some of those that they make. A round may cost as much as there are
    /// clauses, so going ahead by a share of those keeps the rounds few.
    fn unfold_from(
        &mut self,
        library: &mut Library<'a>,
        calls: Vec<Prop>,
        runner: Runner,
    ) -> Outcome<()> {
        let start = spent();
        self.ahead.clear();
        calls.into_iter().try_for_each(|call| self.unfold(library, call, runner))?;
        let is_guided = self.rotation.tactic != Tactic::Active;
        let share = if is_guided { GUIDED_AHEAD_SHARE } else { AHEAD_SHARE };
        let until = spent() + FIRST_AHEAD + self.size / share;
        while spent() < until
            && let Some(call) = self.ahead.pop_front()
        {
            runner.budget.check()?;
            self.unfold(library, call, runner)?;
        }
        self.size += spent() - start;
        Ok(())
    }

    /// Takes note of the calls that have just got a literal.
    fn note_calls(&mut self, library: &Library, depth: usize) {
        for call in std::mem::take(&mut self.clauses.new_calls) {
            if call.is_positive() {
                let literal = self.clauses.literal(&library.reader.dag, call);
                self.rotation.bound(&mut self.clauses.places.search, literal, depth);
            }
            self.depths.insert(call, depth);
            self.ahead.push_back(call);
        }
    }

    fn unfold(&mut self, library: &mut Library<'a>, call: Prop, runner: Runner) -> Outcome<()> {
        let Some((id, args)) =
            library.callee(call).filter(|_| !self.expansions.contains_key(&call))
        else {
            return Ok(());
        };
        // A true `∃` with no argument is opened as it stands, as free variables would be.
        if !(args.is_empty() && call.is_positive()) {
            library.simplify(id, runner)?;
        }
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
                known.into_iter().for_each(|number| self.instantiate(library, call, number));
                return Ok(());
            }
        };
        let meaning = dag.replace(meaning, &mut binding).negated_if(!call.is_positive());
        self.add(library, call, meaning).is_complete = true;
        Ok(())
    }

    fn add(&mut self, library: &Library, call: Prop, consequence: Prop) -> &mut Expansion {
        let guard = self.clauses.literal(&library.reader.dag, call);
        self.clauses.imply(&library.reader.dag, guard, consequence);
        self.note_calls(library, self.depths[&call] + 1);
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

    /// Says all of the false `call`, if its quantifier has been removed by now.
    fn complete(&mut self, library: &mut Library<'a>, call: Prop) -> bool {
        let Some((id, args)) = library.callee(call) else { return false };
        let Some((exact, _)) = library.schemas[id].exact else { return false };
        let mut binding = library.binding(id, &args);
        let meaning = !library.reader.dag.replace(exact, &mut binding);
        // The instances still hold, but no longer need looking after.
        self.expansions.remove(&call);
        self.add(library, call, meaning).is_complete = true;
        true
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
        if self.complete(library, call) {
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
        library.schemas[id].effort += std::mem::take(&mut self.uncharged) + WORK_PER_SEARCH as u64;
        library.project_if_due(id)?;
        if !self.complete(library, call)
            && let Some(number) =
                numbers.into_iter().find(|own| !self.expansions[&call].instances.contains(own))
        {
            self.instantiate(library, call, number);
        }
        Ok(false)
    }

    /// Runs the inner search to its end, and records its verdict with the schema.
    fn finish_inner(&mut self, library: &mut Library<'a>, runner: Runner) -> Outcome<()> {
        let Some((id, inner)) = &mut self.inner else { return Ok(()) };
        let model = deep(|| inner.run(library, runner));
        let schema = &mut library.schemas[*id];
        let verdict = model?.map(|(valuation, atoms)| {
            let (clauses, parameters, bound) = (&inner.clauses, &schema.parameters, &schema.bound);
            let example = Example {
                clauses,
                valuation: &valuation,
                atoms: &atoms,
                matrix: inner.root,
                parameters,
                bound,
                budget: runner.budget,
            };
            example.substitutions(&mut library.reader.dag, &mut schema.defined).map(|own| {
                let entry = schema.substitutions.entry(own);
                let number = entry.index();
                entry.or_insert(false);
                number
            })
        });
        if schema.parameters.is_empty() {
            schema.exact = Some((Prop::TRUE.negated_if(verdict.is_none()), true));
        }
        schema.verdicts.insert(std::mem::take(&mut inner.clauses.arguments), verdict);
        self.inner = None;
        Ok(())
    }
}
