//! The schemas of one sentence, and what has been learnt about each.
//!
//! A schema is a definition, or a group of conjuncts that share bound variables which no equation
//! fixes. What is learnt is kept here and not with a call, so it serves every call.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::blocks::{Member, QuantifierBlock, blocks, terms_of};
use super::dag::{Dag, Prop, PropData, Replacement, SchemaId, TreeId, TreeIds, VariableKind};
use super::exhaustion::{Exhaustion, Unfold};
use super::matching::{Matches, Reader};
use crate::limits::{Limit, Outcome, deep, spent};
use crate::logic::{FxIndexMap, Id, IdVec, Node, NodeId};
use crate::normalize::{Body, BodyId, Connective, Part};
use crate::solver::cases::{Engine, Inquiry, Memo, Premise, Runner, solve_body};
use crate::solver::store::{Snapshot, Technique};
use crate::solver::tuning::{
    CHEAP_PROJECTION, FIRST_PROJECTION, INLINED_ATOMS, MATCHING_PASSES, PROJECTION_SHARES,
    WORK_PER_ATOM,
};

/// Values for the bound variables of a schema, over its parameters and some helpers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Substitution {
    pub values: TreeIds,
    pub helpers: Vec<TreeId>,
    /// Whatever the parameters are, some helpers make this true.
    pub facts: Prop,
}

pub(crate) struct Schema<'a> {
    body: &'a Body<'a>,
    /// `None` for all of the body, whose own blocks are further schemas.
    block: Option<Arc<QuantifierBlock>>,
    pub parameters: TreeIds,
    pub bound: TreeIds,
    matrix: Option<Prop>,
    /// `∃ bound. matrix` without its quantifier, and whether that is also the better way to say
    /// that it holds.
    pub exact: Option<(Prop, bool)>,
    /// Whether the cheap ways to that have been tried.
    is_tried: bool,
    /// Each with whether some call has needed it.
    pub substitutions: FxIndexMap<Substitution, bool>,
    /// For the arguments that it was decided on: substitutions that make it true, the more general
    /// first, or `None` if it is false.
    pub verdicts: FxHashMap<Snapshot, Option<[usize; 2]>>,
    /// Which bound variables its conjuncts define, once that has been asked.
    pub defined: Vec<bool>,
    /// The work spent on deciding it, and that which the last try at solving it outright had.
    pub effort: u64,
    projection: u64,
}

pub(crate) struct Library<'a> {
    pub reader: Reader<'a>,
    pub engine: Engine<'a>,
    pub schemas: IdVec<SchemaId, Schema<'a>>,
    definitions: FxHashMap<BodyId, SchemaId>,
    blocks: FxHashMap<BodyId, Vec<SchemaId>>,
    /// Whether a quantifier is removed where that is cheap, before it has given any trouble.
    is_eager: bool,
}

impl<'a> Library<'a> {
    pub fn new(Inquiry { setting, counts, premises, .. }: Inquiry<'a>, is_eager: bool) -> Self {
        // A body's parts are numbered before it.
        let bodies = premises.iter().map(|premise| match premise {
            Premise::Body(body, _) => body.id.index() + 1,
            _ => 0,
        });
        let engine =
            Engine::new(setting, counts, Memo::new(bodies.max().unwrap_or(0)), &solve_body);
        let reader = Reader::new(Dag::new(setting.signature), setting.ground);
        let (schemas, definitions, blocks) = Default::default();
        Library { reader, engine, schemas, definitions, blocks, is_eager }
    }

    pub fn count(&self, technique: Technique, times: u64) {
        self.engine.counts.inspect(|counts| counts.add(technique, times));
    }

    fn part(&mut self, part: &Part<'a>, args: TreeIds) -> Prop {
        let body = part.body;
        let holds = if part.shared && body.cost.atoms > INLINED_ATOMS {
            if !self.definitions.contains_key(&body.id) {
                let schema = self.add_schema(body, None);
                self.definitions.insert(body.id, schema);
            }
            self.reader.dag.call(self.definitions[&body.id], args)
        } else {
            deep(|| self.formula(body, args))
        };
        holds.negated_if(part.negated)
    }

    /// `body`, where `args` stand for its parameters.
    pub fn formula(&mut self, body: &'a Body<'a>, args: TreeIds) -> Prop {
        let mut matches = Matches::new(&body.graph);
        body.parameters.iter().zip(args).for_each(|(&leaf, arg)| matches.terms[leaf] = Some(arg));
        let mut members = self.match_equations(body, &mut matches);
        members.extend(body.finite.iter().copied().map(Member::Finite));
        members.extend((0..body.parts.len()).map(Member::Part));
        matches.retry();
        members.retain(|&member| {
            let known = self.member(body, &mut matches, member);
            matches.conditions.extend(known);
            known.is_none()
        });
        if !members.is_empty() && !self.blocks.contains_key(&body.id) {
            let blocks = blocks(body, &matches, members).into_iter();
            let schemas =
                blocks.map(|block| self.add_schema(body, Some(Arc::new(block)))).collect();
            self.blocks.insert(body.id, schemas);
        }
        for &schema in self.blocks.get(&body.id).into_iter().flatten() {
            let leaves = self.schemas[schema].block.iter().flat_map(|block| &block.parameters);
            let args = leaves.filter_map(|&leaf| matches.terms[leaf]).collect();
            matches.conditions.push(self.reader.dag.call(schema, args));
        }
        match body.connective {
            Connective::And => self.reader.dag.all(matches.conditions),
            Connective::Or => self.reader.dag.any(matches.conditions),
        }
    }

    /// Uses each equation with one known side, and returns the others. Which those are depends on
    /// the body alone.
    fn match_equations(&mut self, body: &Body, matches: &mut Matches) -> Vec<Member> {
        let mut open = body.equations.to_vec();
        for _ in 0..MATCHING_PASSES {
            let count = open.len();
            matches.retry();
            open.retain(|&(left, right)| {
                let mut ways = [(left, right), (right, left)].into_iter();
                let known =
                    ways.find_map(|(from, to)| Some((to, self.reader.build(matches, from)?)));
                known.map(|(term, value)| self.reader.bind(matches, term, value)).is_none()
            });
            if open.len() == count {
                break;
            }
            open.reverse();
        }
        open.into_iter().map(|(left, right)| Member::Equation(left, right)).collect()
    }

    /// The conjunct, if all its variables are known.
    fn member(
        &mut self,
        body: &'a Body<'a>,
        matches: &mut Matches,
        member: Member,
    ) -> Option<Prop> {
        let terms = terms_of(body, member).into_iter().map(|term| self.reader.build(matches, term));
        let terms: TreeIds = terms.collect::<Option<_>>()?;
        Some(match member {
            Member::Equation(..) => self.reader.dag.equal(terms[0], terms[1]),
            Member::Finite(_) => self.reader.dag.finite(terms[0]),
            Member::Part(position) => self.part(&body.parts[position], terms),
        })
    }

    fn add_schema(&mut self, body: &'a Body<'a>, block: Option<Arc<QuantifierBlock>>) -> SchemaId {
        let mut variables = |kind, leaves: &[NodeId]| {
            let sorts = leaves.iter().filter_map(|&leaf| match body.graph.node(leaf) {
                Node::Leaf { sort, .. } => Some(sort),
                Node::App { .. } => None,
            });
            sorts.enumerate().map(|(at, sort)| self.reader.dag.variable(kind, at, sort)).collect()
        };
        let (parameters, bound) = match &block {
            Some(block) => (&block.parameters[..], &block.bound[..]),
            None => (&body.parameters[..], &[][..]),
        };
        let parameters = variables(VariableKind::Parameter, parameters);
        let bound = variables(VariableKind::Bound, bound);
        let (matrix, exact, substitutions, verdicts, defined, effort, projection) =
            Default::default();
        self.schemas.push(Schema {
            body,
            block,
            parameters,
            bound,
            matrix,
            exact,
            is_tried: false,
            substitutions,
            verdicts,
            defined,
            effort,
            projection,
        })
    }

    /// The schema's formula under its quantifier.
    pub fn matrix(&mut self, id: SchemaId) -> Prop {
        let Schema { body, block, parameters, bound, matrix, .. } = &self.schemas[id];
        if let Some(matrix) = *matrix {
            return matrix;
        }
        let (body, parameters, bound) = (*body, parameters.clone(), bound.clone());
        let Some(block) = block.clone() else {
            let matrix = self.formula(body, parameters);
            self.schemas[id].exact = Some((matrix, true));
            return *self.schemas[id].matrix.insert(matrix);
        };
        let mut matches = Matches::new(&body.graph);
        let leaves = block.parameters.iter().chain(&block.bound);
        leaves
            .zip(parameters.iter().chain(&bound))
            .for_each(|(&leaf, &own)| matches.terms[leaf] = Some(own));
        let conjuncts: Vec<Prop> =
            block.members.iter().filter_map(|&own| self.member(body, &mut matches, own)).collect();
        let matrix = self.reader.dag.all(conjuncts);
        *self.schemas[id].matrix.insert(matrix)
    }

    /// Fills in `exact`, if that is cheap. It may have to for a long chain of schemas, so it can give
    /// up, and comes to the same when it is called again.
    pub fn simplify(&mut self, id: SchemaId, runner: Runner) -> Outcome<()> {
        let matrix = self.matrix(id);
        let Schema { exact, is_tried, projection, ref bound, .. } = self.schemas[id];
        if !self.is_eager || is_tried || exact.is_some() {
            return Ok(());
        }
        let bound = bound.clone();
        if projection == 0 {
            runner.check()?;
            self.project(id, FIRST_PROJECTION)?;
        }
        if self.schemas[id].exact.is_none() {
            let mut simplifier = Simplifier { library: self, runner, outcome: Ok(()) };
            let exact = Exhaustion::of(&mut simplifier, &bound, matrix);
            simplifier.outcome?;
            self.schemas[id].exact = exact;
        }
        self.schemas[id].is_tried = true;
        Ok(())
    }

    /// Gives the engine work for the schema that grows with what the search has spent on it, each
    /// time that has doubled. So no schema needs substitutions for ever, and the search ends.
    pub fn project_if_due(&mut self, id: SchemaId) -> Outcome<()> {
        let Schema { effort, projection, exact, .. } = self.schemas[id];
        let work =
            (effort / PROJECTION_SHARES[0]).min(CHEAP_PROJECTION + effort / PROJECTION_SHARES[1]);
        let is_due = exact.is_none() && work > 2 * projection.max(FIRST_PROJECTION);
        if is_due { self.project(id, work) } else { Ok(()) }
    }

    /// Has the engine remove the quantifier by rules 15 and 16, if it can in this much `work`.
    fn project(&mut self, id: SchemaId, work: u64) -> Outcome<()> {
        let Schema { body, block: Some(block), parameters, .. } = &self.schemas[id] else {
            return Ok(());
        };
        let (budget, parameters) = (self.engine.setting.budget, parameters.clone());
        let runner = Runner::alone(budget, spent() + work);
        let forms = self.engine.solve_alone(&block.as_body(body), runner);
        self.schemas[id].projection = work;
        let forms = match forms {
            Err(Limit::Time) => return budget.poll(),
            forms => forms?,
        };
        let forms = forms.items();
        let patterns = forms.iter().flat_map(|form| form.holes().iter().chain([&form.pattern]));
        let atoms: usize = patterns.map(|own| own.roots.len() + own.graph().nodes.len()).sum();
        if atoms as u64 * WORK_PER_ATOM <= work {
            self.schemas[id].exact = Some((self.reader.forms(forms, &parameters), true));
        }
        Ok(())
    }

    /// The schema and the arguments of a call.
    pub fn callee(&self, call: Prop) -> Option<(SchemaId, TreeIds)> {
        match self.reader.dag.prop(call) {
            PropData::Call(schema, args) => Some((*schema, args.clone())),
            _ => None,
        }
    }

    /// What takes a formula of the schema to the call with `args`.
    pub fn binding(&self, id: SchemaId, args: &[TreeId]) -> Replacement {
        self.schemas[id].parameters.iter().copied().zip(args.iter().copied()).collect()
    }
}

struct Simplifier<'s, 'a> {
    library: &'s mut Library<'a>,
    runner: Runner<'s>,
    /// After a limit it unfolds nothing more.
    outcome: Outcome<()>,
}

impl<'a> Unfold<'a> for Simplifier<'_, 'a> {
    fn dag(&mut self) -> &mut Dag<'a> {
        &mut self.library.reader.dag
    }

    fn unfolded(&mut self, call: Prop) -> Option<Prop> {
        let ((id, args), library) = (self.library.callee(call)?, &mut *self.library);
        self.outcome = self.outcome.and_then(|()| deep(|| library.simplify(id, self.runner)));
        self.outcome.ok()?;
        let (exact, mut binding) = (library.schemas[id].exact?.0, library.binding(id, &args));
        Some(library.reader.dag.replace(exact, &mut binding).negated_if(!call.is_positive()))
    }
}
