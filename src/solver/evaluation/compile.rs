//! Puts the conjuncts of a body in an order in which each has what it needs: tests as early as they can
//! be made, and of the parts that give values the one with the fewest solutions.
//!
//! A body has no procedure if some variable that matters gets no ground value that way.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::assembler::Assembler;
use super::procedure::{Code, Direction, Input, Instruction, Procedure, Register};
use crate::limits::{Outcome, deep, spend};
use crate::logic::{Id, IdVec, NodeId, Ref};
use crate::normalize::{Body, BodyId, Connective, Setting};
use crate::solver::cases::Runner;
use crate::solver::tuning::{FEW_SOLUTIONS, MOST_CONJUNCTS};

pub(super) type Procedures = FxHashMap<(BodyId, Vec<Direction>), Option<Arc<Procedure>>>;

pub(super) struct Compiler<'a> {
    pub setting: Setting<'a>,
    pub runner: Runner<'a>,
    pub procedures: &'a mut Procedures,
}

/// The conjuncts of a body that are still to be placed. Parts are given by position.
struct Agenda<'a> {
    body: &'a Body<'a>,
    equations: Vec<(Ref, Ref)>,
    finite: Vec<Ref>,
    parts: Vec<usize>,
}

impl Compiler<'_> {
    pub fn procedure(
        &mut self,
        body: &Body,
        directions: &[Direction],
    ) -> Outcome<Option<Arc<Procedure>>> {
        let key = (body.id, directions.to_vec());
        if let Some(procedure) = self.procedures.get(&key) {
            return Ok(procedure.clone());
        }
        let procedure = deep(|| match body.connective {
            Connective::And => self.conjunction(Agenda::new(body, 0..body.parts.len()), directions),
            Connective::Or => self.disjunction(body, directions),
        })?;
        Ok(self.procedures.entry(key).or_insert(procedure.map(Arc::new)).clone())
    }

    fn disjunction(&mut self, body: &Body, directions: &[Direction]) -> Outcome<Option<Procedure>> {
        let (mut registers, mut size, mut solutions) = (directions.len(), 1, 0u64);
        let mut alternatives = Vec::new();
        for position in 0..body.parts.len() {
            let Some(own) = self.conjunction(Agenda::new(body, [position]), directions)? else {
                return Ok(None);
            };
            (registers, size) = (registers.max(own.registers), size + own.size);
            solutions = solutions.saturating_add(own.solutions);
            alternatives.push(own.code);
        }
        let code = Code(vec![Instruction::Any(alternatives.into())]);
        Ok(Some(Procedure { code, registers, size, solutions }))
    }

    fn conjunction(
        &mut self,
        mut agenda: Agenda,
        directions: &[Direction],
    ) -> Outcome<Option<Procedure>> {
        if agenda.count() > MOST_CONJUNCTS {
            return Ok(None);
        }
        let (graph, mut wanted) = (&agenda.body.graph, Vec::new());
        let mut known = IdVec::filled(graph.nodes.len(), None);
        let mut uses = IdVec::filled(graph.nodes.len(), 0u8);
        for (position, (&leaf, direction)) in
            agenda.body.parameters.iter().zip(directions).enumerate()
        {
            match direction {
                Direction::Given => known[leaf] = Some(Input::Register(Register::new(position))),
                Direction::Wanted => wanted.push((leaf, Register::new(position))),
                Direction::Ignored => {}
            }
        }
        wanted.iter().for_each(|&(leaf, _)| uses[leaf] = 2);
        agenda.nodes().for_each(|node| uses[node] = uses[node].saturating_add(1));
        // A node comes after its arguments.
        for node in uses.ids().rev() {
            for child in graph.children(node).iter().filter_map(|child| child.node()) {
                uses[child] = uses[child].saturating_add(uses[node]);
            }
        }
        let made =
            Procedure { code: Code::default(), registers: directions.len(), size: 0, solutions: 1 };
        let mut out = Assembler { setting: self.setting, graph, known, uses, made };
        while agenda.count() > 0 {
            spend(graph.nodes.len() + agenda.count());
            self.runner.check()?;
            let is_placed = agenda
                .place_equation(&mut out, |out, side| out.at_hand(side).is_some())
                || self.place_test(&mut agenda, &mut out, true)?
                || agenda.place_equation(&mut out, |out, side| out.is_determined(side))
                || agenda.place_finite(&mut out)
                || self.place_test(&mut agenda, &mut out, false)?
                || self.place_generator(&mut agenda, &mut out)?;
            if !is_placed && !out.list_values(agenda.nodes()) {
                return Ok(None);
            }
        }
        for (leaf, register) in wanted {
            out.list_values([leaf]);
            let Some(value) = out.known[leaf] else { return Ok(None) };
            out.emit(Instruction::Copy(value, register));
        }
        Ok(Some(out.made))
    }

    /// Places a part that gives no value. With `only_cheap` it is light, and needs no term built.
    fn place_test(
        &mut self,
        agenda: &mut Agenda,
        out: &mut Assembler,
        only_cheap: bool,
    ) -> Outcome<bool> {
        for (at, &position) in agenda.parts.iter().enumerate() {
            let part = &agenda.body.parts[position];
            let is_there = |&arg: &Ref| out.at_hand(arg).is_some() || out.is_idle(arg);
            let is_cheap = part.body.cost.is_light() && part.args.iter().all(is_there);
            let directions = out.directions(part);
            if only_cheap && !is_cheap || directions.contains(&Direction::Wanted) {
                continue;
            }
            let is_given = !directions.contains(&Direction::Ignored);
            let is_remembered = is_given && part.shared && !part.body.cost.is_light();
            let callee = if is_remembered { None } else { self.procedure(part.body, &directions)? };
            let code = match callee {
                Some(callee) => out.call((position, part), &callee, &directions).0,
                // What has no procedure is asked too, and left to the engine.
                None if is_given => {
                    let args = part.args.iter().map(|&arg| out.build(arg)).collect();
                    Code(vec![Instruction::Ask([position as u32].into(), args)])
                }
                None => continue,
            };
            out.emit_test(!part.negated, code);
            agenda.parts.remove(at);
            return Ok(true);
        }
        Ok(false)
    }

    fn place_generator(&mut self, agenda: &mut Agenda, out: &mut Assembler) -> Outcome<bool> {
        let mut best: Option<(usize, Arc<Procedure>, Vec<Direction>)> = None;
        for (at, &position) in agenda.parts.iter().enumerate() {
            let part = &agenda.body.parts[position];
            // One with too many solutions to count is left to the engine, which drops those that repeat.
            let fewest = best.as_ref().map_or(u64::MAX, |best| best.1.solutions);
            if part.negated || fewest <= FEW_SOLUTIONS {
                continue;
            }
            let directions = out.directions(part);
            let callee = self.procedure(part.body, &directions)?;
            if let Some(callee) = callee.filter(|callee| callee.solutions < fewest) {
                best = Some((at, callee, directions));
            }
        }
        let Some((at, callee, directions)) = best else { return Ok(false) };
        let position = agenda.parts.remove(at);
        let (mut code, results) =
            out.call((position, &agenda.body.parts[position]), &callee, &directions);
        out.made.code.0.append(&mut code.0);
        out.made.solutions = out.made.solutions.saturating_mul(callee.solutions);
        results.into_iter().for_each(|(term, value)| out.unify(term, value));
        Ok(true)
    }
}

impl<'a> Agenda<'a> {
    fn new(body: &'a Body<'a>, parts: impl IntoIterator<Item = usize>) -> Self {
        let (equations, finite) = (body.equations.to_vec(), body.finite.to_vec());
        Agenda { body, equations, finite, parts: parts.into_iter().collect() }
    }

    fn count(&self) -> usize {
        self.equations.len() + self.finite.len() + self.parts.len()
    }

    fn nodes(&self) -> impl Iterator<Item = NodeId> {
        let sides = self.equations.iter().flat_map(|&(left, right)| [left, right]);
        let args = self.parts.iter().flat_map(|&part| self.body.parts[part].args.iter().copied());
        sides.chain(self.finite.iter().copied()).chain(args).filter_map(Ref::node)
    }

    /// Places one with a side that `is_ready`, or drops one that always has a solution.
    fn place_equation(
        &mut self,
        out: &mut Assembler,
        is_ready: fn(&Assembler, Ref) -> bool,
    ) -> bool {
        for (position, &(left, right)) in self.equations.iter().enumerate() {
            match [(left, right), (right, left)].into_iter().find(|own| is_ready(out, own.0)) {
                _ if out.is_idle(left) || out.is_idle(right) => {}
                Some((from, to)) => {
                    let value = out.build(from);
                    out.unify(to, value);
                }
                None => continue,
            }
            self.equations.remove(position);
            return true;
        }
        false
    }

    fn place_finite(&mut self, out: &mut Assembler) -> bool {
        let ready = self.finite.iter().position(|&term| out.is_determined(term));
        let term = ready.map(|position| out.build(self.finite.remove(position)));
        term.map(|term| out.emit(Instruction::Finite(term))).is_some()
    }
}
