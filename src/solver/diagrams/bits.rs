//! Scalars as bits, and operations on diagrams that count their work and can be stopped.
//!
//! Every code is a value: those past the last value stand for it too. So negation and projection need
//! no constraint on codes.

use std::cell::Cell;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};
use rustc_hash::FxHashSet;

use crate::limits::{Limit, Outcome, spend, spent};
use crate::solver::cases::Runner;
use crate::solver::tuning::{LOOKS_PER_CHECK, WORK_PER_OPERATION};

/// Where a scalar lies among a diagram's variables, highest bit first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Bits {
    pub start: usize,
    pub domain: u32,
}

impl Bits {
    pub fn end(self) -> usize {
        self.start + (self.domain - 1).ilog2() as usize + 1
    }

    /// Each variable, and what it is in `code`.
    pub fn spelling(self, code: u32) -> impl DoubleEndedIterator<Item = (BddVariable, bool)> {
        let bit = move |at| (BddVariable::from_index(at), code >> (self.end() - 1 - at) & 1 == 1);
        (self.start..self.end()).map(bit)
    }

    /// Where `value` leads from a node of `diagram` that has no earlier variable.
    pub fn follow(self, diagram: &Bdd, node: BddPointer, value: u32) -> BddPointer {
        self.spelling(value).fold(node, |node, (variable, is_set)| match is_set {
            _ if node.is_terminal() || diagram.var_of(node) != variable => node,
            true => diagram.high_link_of(node),
            false => diagram.low_link_of(node),
        })
    }
}

/// What a scalar is in one diagram.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Location {
    Value(u32),
    Bits(Bits),
}

/// How long diagrams may take. What is finished stays for the next try.
#[derive(Clone, Copy)]
pub(crate) struct Allowance<'a> {
    pub runner: Runner<'a>,
    /// The most work on any one body. A diagram that blows up meets this first.
    pub step: u64,
}

pub(crate) struct Meter<'a> {
    allowance: Allowance<'a>,
    step_start: Cell<u64>,
}

impl<'a> Meter<'a> {
    pub fn new(allowance: Allowance<'a>) -> Self {
        Meter { allowance, step_start: Cell::new(spent()) }
    }

    pub fn next_step(&self) {
        self.step_start.set(spent());
    }

    /// Fails now, if a step of this much work would.
    pub fn foresee(&self, work: u64) -> Outcome<()> {
        if work > self.allowance.step { Err(Limit::Time) } else { Ok(()) }
    }

    pub fn charge(&self, work: usize) -> Outcome<()> {
        spend(work);
        self.allowance.runner.check()?;
        if spent() - self.step_start.get() > self.allowance.step {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }
}

type TruthTable = fn(Option<bool>, Option<bool>) -> Option<bool>;

/// The diagrams over some number of variables.
#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub variables: usize,
    pub meter: &'a Meter<'a>,
}

impl Space<'_> {
    /// `inner` come after the two terminals, children first.
    fn diagram(self, inner: impl Iterator<Item = BddNode>) -> Outcome<Bdd> {
        let terminals = [BddNode::mk_zero, BddNode::mk_one].map(|make| make(self.variables as u16));
        self.of_nodes(&Vec::from_iter(terminals.into_iter().chain(inner)))
    }

    fn of_nodes(self, nodes: &[BddNode]) -> Outcome<Bdd> {
        self.meter.charge(WORK_PER_OPERATION + nodes.len() / 4)?;
        let diagram = Bdd::from_nodes(nodes);
        debug_assert!(diagram.is_ok(), "{diagram:?}");
        diagram.map_err(|_| Limit::Time)
    }

    pub fn constant(self, value: bool) -> Outcome<Bdd> {
        match value {
            true => self.diagram(std::iter::empty()),
            false => self.of_nodes(&[BddNode::mk_zero(self.variables as u16)]),
        }
    }

    /// `diagram`, with each variable moved by `map`, which keeps their order.
    pub fn moved(self, diagram: &Bdd, map: &[usize]) -> Outcome<Bdd> {
        if diagram.is_false() {
            return self.constant(false);
        }
        self.diagram(diagram.pointers().skip(2).map(|node| {
            let variable = BddVariable::from_index(map[diagram.var_of(node).to_index()]);
            BddNode::mk_node(variable, diagram.low_link_of(node), diagram.high_link_of(node))
        }))
    }

    /// The crate has no way to stop an operation but a connective that says `false` of everything.
    fn watched(self, operation: impl FnOnce(&dyn Fn() -> bool) -> Bdd) -> Outcome<Bdd> {
        let (looks, outcome) = (Cell::new(0), Cell::new(Ok(())));
        let result = operation(&|| {
            looks.set(looks.get() + 1);
            if looks.get() == LOOKS_PER_CHECK {
                outcome.set(outcome.get().and_then(|()| self.meter.charge(looks.take())));
            }
            outcome.get().is_ok()
        });
        outcome.get()?;
        self.meter.charge(WORK_PER_OPERATION + looks.get()).map(|()| result)
    }

    fn apply(self, left: &Bdd, right: &Bdd, connective: TruthTable) -> Outcome<Bdd> {
        self.watched(|goes_on| {
            Bdd::binary_op(
                left,
                right,
                |a, b| if goes_on() { connective(a, b) } else { Some(false) },
            )
        })
    }

    pub fn and(self, left: &Bdd, right: &Bdd) -> Outcome<Bdd> {
        self.apply(left, right, op_function::and)
    }

    pub fn or(self, left: &Bdd, right: &Bdd) -> Outcome<Bdd> {
        self.apply(left, right, op_function::or)
    }

    pub fn and_not(self, left: &Bdd, right: &Bdd) -> Outcome<Bdd> {
        self.apply(left, right, op_function::and_not)
    }

    /// Whether the two have a solution in common. It builds nothing, and stops at the first.
    pub fn meet(self, left: &Bdd, right: &Bdd) -> Outcome<bool> {
        let (mut pending, mut seen) =
            (vec![(left.root_pointer(), right.root_pointer())], FxHashSet::default());
        while let Some(pair @ (a, b)) = pending.pop() {
            self.meter.charge(1)?;
            if a.is_zero() || b.is_zero() {
                continue;
            } else if a.is_one() || b.is_one() {
                return Ok(true);
            } else if seen.insert(pair) {
                let variable = left.var_of(a).min(right.var_of(b));
                let links = |own: &Bdd, node| match own.var_of(node) == variable {
                    true => [own.high_link_of(node), own.low_link_of(node)],
                    false => [node; 2],
                };
                pending.extend(links(left, a).into_iter().zip(links(right, b)));
            }
        }
        Ok(false)
    }

    /// The values that a scalar has in the solutions of `diagram`.
    pub fn values(self, diagram: &Bdd, bits: Bits) -> Outcome<Vec<u32>> {
        let is_above = |node: &BddPointer| diagram.var_of(*node).to_index() < bits.start;
        let links = |node| [diagram.low_link_of(node), diagram.high_link_of(node)];
        let below = diagram.pointers().skip(2).filter(is_above).flat_map(links);
        let entries =
            below.chain([diagram.root_pointer()]).filter(|own| !own.is_zero() && !is_above(own));
        let mut missing = Vec::from_iter(0..bits.domain);
        self.meter.charge(diagram.size() / 4)?;
        for entry in entries {
            spend(missing.len());
            missing.retain(|&value| bits.follow(diagram, entry, value).is_zero());
            if missing.is_empty() {
                break;
            }
        }
        Ok((0..bits.domain).filter(|value| missing.binary_search(value).is_err()).collect())
    }

    /// `∃ variables. left ∧ right`, where `is_bound` tells the variables.
    pub fn and_exists(self, left: &Bdd, right: &Bdd, is_bound: &[bool]) -> Outcome<Bdd> {
        self.watched(|goes_on| {
            let and = |a, b| if goes_on() { op_function::and(a, b) } else { Some(false) };
            let or = |a, b| if goes_on() { op_function::or(a, b) } else { Some(false) };
            Bdd::binary_op_nested(left, right, |variable| is_bound[variable.to_index()], and, or)
        })
    }

    /// Whether the code is `code`, or with `or_more` at least that.
    pub fn code(self, bits: Bits, code: u32, or_more: bool) -> Outcome<Bdd> {
        let (mut rest, mut nodes) = (BddPointer::one(), Vec::new());
        for (variable, is_set) in bits.spelling(code).rev() {
            let other = BddPointer::from_bool(or_more && !is_set);
            if rest != other {
                let (low, high) = if is_set { (other, rest) } else { (rest, other) };
                nodes.push(BddNode::mk_node(variable, low, high));
                rest = BddPointer::from_index(nodes.len() + 1);
            }
        }
        self.diagram(nodes.into_iter())
    }

    pub fn same(self, left: Location, right: Location) -> Outcome<Bdd> {
        match (left, right) {
            _ if left == right => self.constant(true),
            (Location::Value(_), Location::Value(_)) => self.constant(false),
            (Location::Bits(bits), Location::Value(value))
            | (Location::Value(value), Location::Bits(bits)) => {
                self.code(bits, value, value + 1 == bits.domain)
            }
            (Location::Bits(a), Location::Bits(b)) => {
                let mut equal = self.constant(true)?;
                for starts in (a.start..a.end()).zip(b.start..b.end()).rev() {
                    let bit = |start| self.code(Bits { start, domain: 2 }, 1, false);
                    let agree = self.apply(&bit(starts.0)?, &bit(starts.1)?, op_function::iff)?;
                    equal = self.and(&equal, &agree)?;
                }
                let is_last = |bits: Bits| self.code(bits, bits.domain - 1, true);
                self.or(&equal, &self.and(&is_last(a)?, &is_last(b)?)?)
            }
        }
    }

    /// All of `operands`, or else any. The smallest are joined first.
    pub fn join(self, mut operands: Vec<Bdd>, all: bool) -> Outcome<Bdd> {
        operands.sort_by_key(|operand| std::cmp::Reverse(operand.size()));
        while let Some(smallest) = operands.pop() {
            let Some(next) = operands.pop() else { return Ok(smallest) };
            let both = if all { self.and(&smallest, &next) } else { self.or(&smallest, &next) }?;
            operands.insert(operands.partition_point(|other| other.size() >= both.size()), both);
        }
        self.constant(all)
    }

    /// `∃ variables. all conjuncts`. From the last variable up, each goes with just the conjuncts that
    /// mention it, so the order in which they were written plays no part.
    pub fn project(self, conjuncts: Vec<Bdd>, is_bound: &[bool]) -> Outcome<Bdd> {
        let with_support = |diagram: Bdd| {
            let variables = diagram.pointers().skip(2).map(|node| diagram.var_of(node).to_index());
            let mut support: Vec<usize> =
                variables.filter(|&variable| is_bound[variable]).collect();
            support.sort_unstable();
            support.dedup();
            (diagram, support)
        };
        let mut waiting: Vec<(Bdd, Vec<usize>)> = conjuncts.into_iter().map(with_support).collect();
        while let Some(last) = waiting.iter().filter_map(|own| own.1.last().copied()).max() {
            let bucket = waiting.extract_if(.., |own| own.1.last() == Some(&last));
            let mut bucket: Vec<Bdd> = bucket.map(|own| own.0).collect();
            let mut goes = is_bound.to_vec();
            waiting.iter().flat_map(|own| &own.1).for_each(|&variable| goes[variable] = false);
            self.meter.charge(waiting.len())?;
            bucket.sort_by_key(Bdd::size);
            let largest = bucket.pop().map_or_else(|| self.constant(true), Ok)?;
            let projected = self.and_exists(&self.join(bucket, true)?, &largest, &goes)?;
            if projected.is_false() {
                return Ok(projected);
            }
            waiting.push(with_support(projected));
        }
        self.join(waiting.into_iter().map(|own| own.0).collect(), true)
    }
}
