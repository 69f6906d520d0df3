//! Writes the instructions for one conjunct after another, and keeps track of which terms are known.

use std::sync::Arc;

use super::procedure::{Code, Direction, Field, Inliner, Input, Instruction, Procedure, Register};
use crate::limits::{deep, spend};
use crate::logic::{Graph, Id, IdVec, Node, NodeId, Ref, SortId, closure, product};
use crate::normalize::{Part, Setting};
use crate::solver::tuning::{INLINED_INSTRUCTIONS, LISTED_VALUES};

pub(super) struct Assembler<'a> {
    pub setting: Setting<'a>,
    pub graph: &'a Graph,
    pub known: IdVec<NodeId, Option<Input>>,
    /// How often each node is written in the conjuncts. Being wanted counts as twice.
    pub uses: IdVec<NodeId, u8>,
    pub made: Procedure,
}

impl Assembler<'_> {
    pub fn emit(&mut self, instruction: Instruction) {
        self.made.size += 1;
        self.made.code.0.push(instruction);
    }

    pub fn emit_test(&mut self, holds: bool, mut code: Code) {
        let branches = |own: &Instruction| {
            matches!(own, Instruction::Any(_) | Instruction::Each(..) | Instruction::Call(..))
        };
        match holds && !code.0.iter().any(branches) {
            true => self.made.code.0.append(&mut code.0),
            false => self.emit(Instruction::Test(holds, code)),
        }
    }

    fn new_register(&mut self) -> Register {
        self.made.registers += 1;
        Register::new(self.made.registers - 1)
    }

    pub fn at_hand(&self, term: Ref) -> Option<Input> {
        term.node().map_or(Some(Input::Ground(term)), |node| self.known[node])
    }

    /// The leaves of `nodes` that have no value yet, with their sorts.
    fn unknown_leaves(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<(NodeId, SortId)> {
        let below = closure(nodes, |node, found| {
            found.extend(self.graph.children(node).iter().filter_map(|child| child.node()));
        });
        spend(below.len());
        let unknown = |node| match (self.graph.node(node), self.known[node]) {
            (Node::Leaf { sort, .. }, None) => Some((node, sort)),
            _ => None,
        };
        below.into_iter().filter_map(unknown).collect()
    }

    pub fn is_determined(&self, term: Ref) -> bool {
        self.at_hand(term).is_some() || self.unknown_leaves(term.node()).is_empty()
    }

    /// Whether `term` is a variable that nothing else is said of.
    pub fn is_idle(&self, term: Ref) -> bool {
        term.node().is_some_and(|node| {
            let is_leaf = matches!(self.graph.node(node), Node::Leaf { .. });
            is_leaf && self.known[node].is_none() && self.uses[node] == 1
        })
    }

    /// `term`, which is determined.
    pub fn build(&mut self, term: Ref) -> Input {
        let app = self.graph.app(term, self.setting.ground);
        let (None, Some(node), Some((symbol, args))) = (self.at_hand(term), term.node(), app)
        else {
            return self.at_hand(term).unwrap_or(Input::Ground(term));
        };
        let args = deep(|| args.iter().map(|&arg| self.build(arg)).collect());
        let register = self.new_register();
        self.emit(Instruction::Build(symbol, args, register));
        *self.known[node].insert(Input::Register(register))
    }

    /// Makes `term` equal to `value`, and so gives all its variables a value.
    pub fn unify(&mut self, term: Ref, value: Input) {
        let (graph, ground) = (self.graph, self.setting.ground);
        if let Some(own) = self.at_hand(term) {
            return self.emit(Instruction::Equal(own, value));
        }
        term.node().into_iter().for_each(|node| self.known[node] = Some(value));
        let Some((symbol, args)) = graph.app(term, ground) else { return };
        let (mut fields, mut inner) = (Vec::new(), Vec::new());
        for (position, &arg) in (0..).zip(args) {
            if let Some(own) = self.at_hand(arg) {
                fields.push((position, Field::Equals(own)));
            } else if !self.is_idle(arg) {
                let register = self.new_register();
                fields.push((position, Field::Into(register)));
                match graph.app(arg, ground) {
                    Some(_) => inner.push((arg, Input::Register(register))),
                    None => self.unify(arg, Input::Register(register)),
                }
            }
        }
        self.emit(Instruction::Match(value, symbol, fields.into()));
        inner.into_iter().for_each(|(arg, value)| deep(|| self.unify(arg, value)));
    }

    pub fn directions(&self, part: &Part) -> Vec<Direction> {
        let direction = |&arg: &Ref| match arg {
            _ if self.is_determined(arg) => Direction::Given,
            _ if self.is_idle(arg) && !part.negated => Direction::Ignored,
            _ => Direction::Wanted,
        };
        part.args.iter().map(direction).collect()
    }

    /// The code for the `part` at this position, and where it leaves the value of each wanted argument.
    pub fn call(
        &mut self,
        (position, part): (usize, &Part),
        callee: &Arc<Procedure>,
        directions: &[Direction],
    ) -> (Code, Vec<(Ref, Input)>) {
        let (mut parameters, mut fields, mut results) = (Vec::new(), Vec::new(), Vec::new());
        for (&arg, direction) in part.args.iter().zip(directions) {
            let own = Register::new(parameters.len());
            parameters.push(match direction {
                Direction::Given => {
                    let value = self.build(arg);
                    fields.push((own, Field::Equals(value)));
                    value
                }
                Direction::Wanted => {
                    let register = self.new_register();
                    fields.push((own, Field::Into(register)));
                    results.push((arg, Input::Register(register)));
                    Input::Register(register)
                }
                // The callee neither reads nor writes it.
                Direction::Ignored => Input::Register(own),
            });
        }
        // Each member of a family would get a copy of the one before.
        let is_kept_apart = part.shared && !part.body.cost.is_light();
        let part = position as u32;
        if is_kept_apart || callee.size > INLINED_INSTRUCTIONS {
            self.made.size += 1;
            let call = Instruction::Call(callee.clone(), [part].into(), fields.into());
            return (Code(vec![call]), results);
        }
        let inliner = Inliner { parameters: &parameters, first_free: self.made.registers, part };
        spend(callee.size);
        self.made.registers += callee.registers - parameters.len();
        // Each level of copying makes the paths longer, so it counts too.
        self.made.size += callee.size + 1;
        (inliner.code(&callee.code), results)
    }

    /// Tries every value for the unknown leaf of `nodes` that has the fewest, if they are few.
    pub fn list_values(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> bool {
        let census = |sort| &self.setting.signature.sort(sort).census;
        let is_small =
            |sort| census(sort).scalars.is_some() && census(sort).values <= LISTED_VALUES;
        let small = self.unknown_leaves(nodes).into_iter().filter(|own| is_small(own.1));
        let Some((leaf, sort)) = small.min_by_key(|own| census(own.1).values) else { return false };
        let (register, values) = (self.new_register(), values(self.setting, sort));
        self.made.solutions = self.made.solutions.saturating_mul(values.len() as u64);
        self.emit(Instruction::Each(values.into(), register));
        self.known[leaf] = Some(Input::Register(register));
        true
    }
}

/// All values of a bounded sort.
fn values(setting @ Setting { signature, ground, .. }: Setting, sort: SortId) -> Vec<Ref> {
    if let Some(only) = signature.sort(sort).census.only_value {
        return vec![ground.intern(signature, only, &[])];
    }
    let mut all = Vec::new();
    for &symbol in &signature.sort(sort).constructors {
        let fields = signature.symbol(symbol).fields.iter();
        let columns: Vec<Vec<Ref>> = deep(|| fields.map(|&field| values(setting, field)).collect());
        for args in product(columns.iter().map(Vec::as_slice)) {
            all.push(ground.intern(signature, symbol, &Vec::from_iter(args.into_iter().copied())));
        }
    }
    spend(all.len());
    all
}
