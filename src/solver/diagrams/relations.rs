//! The diagram of each body, in the order that its caller has for the arguments.
//!
//! A caller then only renames variables, and no diagram is ever reordered.

use std::collections::BTreeMap;
use std::sync::Arc;

use biodivine_lib_bdd::Bdd;
use rustc_hash::FxHashMap;

use super::bits::{Bits, Location, Meter, Space};
use super::order::Ties;
use super::plan::{Agreement, Digit, Plan, Use, plans};
use super::scalars::{ScalarId, Scalars, add_row};
use crate::limits::{Outcome, deep};
use crate::logic::{FxIndexSet, Id, IdVec, Node};
use crate::normalize::{Body, BodyId, Part, Setting};
use crate::solver::tuning::{DOMINANT_SHARE, MOST_SPECIAL_DIAGRAMS};

/// What a caller asks of one scalar of a parameter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Request {
    Value(u32),
    /// Its place in the order. Scalars with one rank are the same.
    Rank(usize),
    Anywhere,
}

pub(super) struct Relation {
    pub diagram: Bdd,
    /// For each scalar of the parameters.
    pub locations: Vec<Location>,
}

impl Relation {
    /// Its diagram in `space`, where the parameters are `args`. Those have the same order.
    fn moved(&self, space: Space, args: &[Location]) -> Outcome<Bdd> {
        let (mut map, mut fixed) = (vec![0; self.diagram.num_vars().into()], Vec::new());
        for (inner, outer) in self.locations.iter().zip(args) {
            match (*inner, *outer) {
                (Location::Bits(inner), Location::Bits(outer)) => {
                    (inner.start..inner.end())
                        .zip(outer.start..)
                        .for_each(|(from, to)| map[from] = to);
                }
                (Location::Bits(inner), Location::Value(value)) => {
                    fixed.extend(inner.spelling(value))
                }
                (Location::Value(_), _) => {}
            }
        }
        if fixed.is_empty() {
            space.moved(&self.diagram, &map)
        } else {
            space.meter.charge(self.diagram.size())?;
            space.moved(&self.diagram.restrict(&fixed), &map)
        }
    }
}

pub(super) struct Survey {
    /// The rows of the parameters.
    pub scalars: Scalars,
    alternatives: Vec<(Plan, Ties)>,
    /// Those between the parameters.
    ties: Ties,
}

/// All that is finished. It changes how long an answer takes, and never the answer.
#[derive(Default)]
pub(crate) struct Diagrams {
    surveys: FxHashMap<BodyId, Arc<Survey>>,
    relations: FxHashMap<(BodyId, Vec<Request>), Arc<Relation>>,
    /// For how many lists of constant arguments each definition has been solved.
    special: FxHashMap<BodyId, u32>,
}

impl Diagrams {
    pub fn is_empty(&self) -> bool {
        self.relations.is_empty()
    }
}

pub(super) struct Builder<'a> {
    pub diagrams: &'a mut Diagrams,
    pub setting: Setting<'a>,
    pub meter: &'a Meter<'a>,
}

impl Builder<'_> {
    pub fn survey(&mut self, body: &Body) -> Outcome<Survey> {
        let (mut scalars, mut alternatives) = (Scalars::default(), Vec::new());
        for &parameter in &body.parameters {
            if let Node::Leaf { sort, .. } = body.graph.node(parameter) {
                add_row(&mut scalars, self.setting.signature, sort, None);
            }
        }
        for plan in plans(self.setting, body, self.meter)? {
            let callees = plan.uses.iter().map(|own| deep(|| self.surveyed(own.part(body).body)));
            let callees = callees.collect::<Outcome<Vec<_>>>()?;
            let ties = Ties::of(
                &plan,
                callees
                    .iter()
                    .zip(&plan.uses)
                    .map(|(callee, own)| (&callee.ties, own.part(body).negated)),
            );
            alternatives.push((plan, ties));
        }
        Ok(Survey { ties: Ties::of_any(scalars.len(), &alternatives), scalars, alternatives })
    }

    fn surveyed(&mut self, body: &Body) -> Outcome<Arc<Survey>> {
        if let Some(survey) = self.diagrams.surveys.get(&body.id) {
            return Ok(survey.clone());
        }
        let survey = Arc::new(self.survey(body)?);
        self.meter.next_step();
        Ok(self.diagrams.surveys.entry(body.id).or_insert(survey).clone())
    }

    /// An order for the parameters, where no caller has one.
    pub fn free_order(&mut self, body: &Body, survey: &Survey) -> Outcome<Vec<ScalarId>> {
        let uses = survey.alternatives.iter().flat_map(|own| &own.0.uses);
        let mut first = self.dominant_order(body, uses)?;
        first.retain(|own| own.index() < survey.scalars.len());
        Ok(survey.ties.arrange(&first, |_| true))
    }

    /// If one of `uses` is most of `body`, its arguments in the order that it would choose. So a definition
    /// has the same order in each query about it.
    fn dominant_order<'u>(
        &mut self,
        body: &Body,
        uses: impl Iterator<Item = &'u Use>,
    ) -> Outcome<Vec<ScalarId>> {
        let atoms = |own: &&Use| own.part(body).body.cost.atoms;
        let dominant =
            uses.max_by_key(atoms).filter(|own| atoms(own) >= body.cost.atoms / DOMINANT_SHARE);
        let Some((part, args)) = dominant.map(|own| (own.part(body), &own.args)) else {
            return Ok(Vec::new());
        };
        let callee = self.surveyed(part.body)?;
        let order = match part.shared {
            true => callee.ties.arrange(&[], |_| true),
            false => deep(|| self.free_order(part.body, &callee))?,
        };
        Ok(Vec::from_iter(FxIndexSet::from_iter(
            order.into_iter().filter_map(|own| args[own.index()].scalar()),
        )))
    }

    pub fn relation(
        &mut self,
        body: &Body,
        survey: &Survey,
        request: &[Request],
    ) -> Outcome<Relation> {
        let mut ranked = BTreeMap::new();
        for (own, &asked) in survey.scalars.ids().zip(request) {
            if let Request::Rank(rank) = asked {
                ranked.entry(rank).or_insert(own);
            }
        }
        let is_free = |own: ScalarId| request[own.index()] == Request::Anywhere;
        let order = survey.ties.arrange(&Vec::from_iter(ranked.values().copied()), is_free);
        let locate = |scalars: &Scalars, order: &[ScalarId]| {
            let (mut locations, mut start) = (IdVec::filled(scalars.len(), Location::Value(0)), 0);
            for &own in order {
                let bits = Bits { start, domain: scalars[own].domain };
                (locations[own], start) = (Location::Bits(bits), bits.end());
            }
            for (own, asked) in scalars.ids().zip(request) {
                match asked {
                    Request::Value(value) => locations[own] = Location::Value(*value),
                    Request::Rank(rank) => locations[own] = locations[ranked[rank]],
                    Request::Anywhere => {}
                }
            }
            (Vec::from_iter(locations.iter().copied()), start)
        };
        let (locations, variables) = locate(&survey.scalars, &order);
        let (space, mut alternatives) = (Space { variables, meter: self.meter }, Vec::new());
        for (plan, ties) in &survey.alternatives {
            let mut is_bound = IdVec::filled(plan.scalars.len(), false);
            plan.mentions().for_each(|own| is_bound[own] = own.index() >= plan.parameters);
            let mut first = if order.is_empty() {
                self.dominant_order(body, plan.uses.iter())?
            } else {
                order.clone()
            };
            first.retain(|&own| !order.is_empty() || is_bound[own]);
            let (inner, variables) =
                locate(&plan.scalars, &ties.arrange(&first, |own| is_bound[own]));
            let diagram = self.conjunction(body, plan, &inner, Space { variables, ..space })?;
            alternatives.push(Relation { diagram, locations: inner }.moved(space, &locations)?);
            if alternatives.last().is_some_and(Bdd::is_true) {
                break;
            }
        }
        Ok(Relation { diagram: space.join(alternatives, false)?, locations })
    }

    fn conjunction(
        &mut self,
        body: &Body,
        plan: &Plan,
        locations: &[Location],
        space: Space,
    ) -> Outcome<Bdd> {
        let locate = |digit| match digit {
            Digit::Scalar(scalar) => locations[scalar.index()],
            Digit::Value(value) => Location::Value(value),
        };
        let agreements = plan.agreements.iter().map(|own| agreement(space, own, locate));
        let calls = plan.uses.iter().map(|own| {
            self.call(space, own.part(body), &Vec::from_iter(own.args.iter().copied().map(locate)))
        });
        let mut conjuncts = Vec::new();
        for conjunct in agreements.chain(calls) {
            match conjunct? {
                conjunct if conjunct.is_false() => return Ok(conjunct),
                conjunct => conjuncts.push(conjunct),
            }
        }
        let mut is_bound = vec![true; space.variables];
        for location in &locations[..plan.parameters] {
            if let Location::Bits(bits) = location {
                is_bound[bits.start..bits.end()].fill(false);
            }
        }
        space.project(conjuncts, &is_bound)
    }

    /// A definition is solved for its constant arguments, until there have been too many lists of those.
    fn request(&mut self, part: &Part, args: &[Location]) -> (BodyId, Vec<Request>) {
        let start =
            |arg: &Location| if let Location::Bits(bits) = arg { Some(bits.start) } else { None };
        let mut starts: Vec<usize> = args.iter().filter_map(start).collect();
        starts.sort_unstable();
        starts.dedup();
        let request = args.iter().map(|arg| match *arg {
            Location::Value(value) => Request::Value(value),
            Location::Bits(bits) => Request::Rank(starts.partition_point(|&own| own < bits.start)),
        });
        let mut key = (part.body.id, request.collect::<Vec<_>>());
        let is_value = |own: &Request| matches!(own, Request::Value(_));
        let is_frequent = self.diagrams.special.get(&key.0) >= Some(&MOST_SPECIAL_DIAGRAMS);
        if part.shared && is_frequent && !self.diagrams.relations.contains_key(&key) {
            key.1.iter_mut().filter(|own| is_value(own)).for_each(|own| *own = Request::Anywhere);
        }
        key
    }

    fn call(&mut self, space: Space, part: &Part, args: &[Location]) -> Outcome<Bdd> {
        let key = self.request(part, args);
        let relation = match self.diagrams.relations.get(&key) {
            Some(relation) => relation.clone(),
            None => {
                let survey = self.surveyed(part.body)?;
                let relation = Arc::new(deep(|| self.relation(part.body, &survey, &key.1))?);
                self.meter.next_step();
                let is_special = key.1.iter().any(|own| matches!(own, Request::Value(_)));
                *self.diagrams.special.entry(key.0).or_default() += u32::from(is_special);
                self.diagrams.relations.entry(key).or_insert(relation).clone()
            }
        };
        let moved = relation.moved(space, args)?;
        Ok(if part.negated { moved.into_not() } else { moved })
    }
}

fn agreement(
    space: Space,
    Agreement { sides, when }: &Agreement,
    locate: impl Fn(Digit) -> Location,
) -> Outcome<Bdd> {
    let equal = space.same(locate(sides[0]), locate(sides[1]))?;
    when.iter().try_fold(equal, |holds, &(choice, value)| {
        space.or(&holds, &space.same(locate(choice), Location::Value(value))?.into_not())
    })
}
