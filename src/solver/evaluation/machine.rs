//! Runs procedures, and remembers the verdict of each definition on each list of arguments.
//!
//! Backtracking can repeat work that the engine's cases would share. So a body that takes too many steps
//! for one verdict is handed to the engine from then on.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::compile::{Compiler, Procedures};
use super::procedure::{Direction, Field, Input, Instruction, Procedure};
use crate::limits::{Limit, Outcome, deep, lock, spend, spent};
use crate::logic::{Graph, GroundId, GroundTerm, Id, Ref, Referent};
use crate::normalize::{Body, BodyId};
use crate::solver::cases::{Engine, Mode, solve_body};
use crate::solver::store::{Snapshot, Technique};
use crate::solver::tuning::{
    MOST_STEPS, STEPS_PER_INSTRUCTION, TRIAL_VERDICTS, VERDICTS_PER_HIT, WORK_PER_LOOKUP,
    WORK_PER_POSITION,
};

type Arguments = SmallVec<[Ref; 4]>;

/// One body, with all its arguments given.
struct Predicate {
    procedure: Option<Arc<Procedure>>,
    is_abandoned: AtomicBool,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    verdicts: FxHashMap<Arguments, bool>,
    hits: usize,
    /// How often it has been worked out, the work on that, and whether it has ever needed another.
    positions: u64,
    work: u64,
    asks: bool,
}

impl Record {
    fn is_worth_keeping(&self) -> bool {
        self.asks || self.verdicts.len() < TRIAL_VERDICTS.max(VERDICTS_PER_HIT * self.hits)
    }

    fn is_costly(&self) -> bool {
        self.work >= WORK_PER_LOOKUP * self.positions
    }
}

/// What all threads share.
#[derive(Default)]
pub(crate) struct Predicates {
    procedures: Mutex<Procedures>,
    by_body: Mutex<FxHashMap<BodyId, Arc<Predicate>>>,
}

enum Halt {
    Limit(Limit),
    OutOfSteps,
}

/// Whether a solution was accepted, which ends the search for more.
type Accepted = Result<bool, Halt>;

struct Machine<'a> {
    predicates: &'a Predicates,
    engine: &'a Engine<'a>,
    mode: Mode<'a>,
    registers: Vec<Ref>,
    /// How many are left for the verdict in hand.
    steps: usize,
    /// How many verdicts have been asked for.
    asked: u64,
    /// The term that was last matched, as alternatives do one after another.
    last: Option<(Ref, &'a GroundTerm)>,
}

/// One run of a procedure.
#[derive(Clone, Copy)]
struct Activation<'b> {
    body: &'b Body<'b>,
    base: usize,
}

impl<'b> Activation<'b> {
    fn body_at(self, path: &[u32]) -> &'b Body<'b> {
        path.iter().fold(self.body, |body, &part| body.parts[part as usize].body)
    }
}

impl Predicates {
    /// Whether `body` holds of the ground `args`, unless that is for the engine to say.
    pub fn verdict(
        &self,
        engine: &Engine,
        body: &Body,
        args: &[Ref],
        mode: Mode,
    ) -> Outcome<Option<bool>> {
        let mut machine = Machine {
            predicates: self,
            engine,
            mode,
            registers: Vec::new(),
            steps: 0,
            asked: 0,
            last: None,
        };
        machine.evaluate(&*machine.predicate(body)?, body, args)
    }
}

impl<'a> Machine<'a> {
    fn predicate(&self, body: &Body) -> Outcome<Arc<Predicate>> {
        if let Some(predicate) = lock(&self.predicates.by_body).get(&body.id) {
            return Ok(predicate.clone());
        }
        let (setting, runner) = (self.engine.setting, self.mode.runner);
        let procedure =
            Compiler { setting, runner, procedures: &mut lock(&self.predicates.procedures) }
                .procedure(body, &vec![Direction::Given; body.parameters.len()])?;
        let (is_abandoned, record) = Default::default();
        let predicate = Arc::new(Predicate { procedure, is_abandoned, record });
        Ok(lock(&self.predicates.by_body).entry(body.id).or_insert(predicate).clone())
    }

    fn evaluate(
        &mut self,
        predicate: &Predicate,
        body: &Body,
        args: &[Ref],
    ) -> Outcome<Option<bool>> {
        let (Some(procedure), false) = (&predicate.procedure, predicate.is_abandoned.load(Relaxed))
        else {
            return Ok(None);
        };
        let (runner, steps) =
            (self.mode.runner, MOST_STEPS + STEPS_PER_INSTRUCTION * procedure.size);
        runner.check()?;
        self.engine.counts.inspect(|counts| counts.add(Technique::Evaluate, 1));
        let (outer_steps, base) = (std::mem::replace(&mut self.steps, steps), self.registers.len());
        self.registers.extend_from_slice(args);
        self.registers.resize(base + procedure.registers, GroundId::new(0).into());
        let verdict = runner.settling(|| {
            match deep(|| self.run(&procedure.code.0, Activation { body, base }, &mut |_| Ok(true)))
            {
                Ok(holds) => Ok(Some(holds)),
                Err(Halt::Limit(limit)) => Err(limit),
                Err(Halt::OutOfSteps) => {
                    predicate.is_abandoned.store(true, Relaxed);
                    Ok(None)
                }
            }
        });
        spend((steps - std::mem::replace(&mut self.steps, outer_steps)) / 2);
        self.registers.truncate(base);
        verdict
    }

    fn ask(&mut self, body: &Body, args: Arguments) -> Outcome<bool> {
        let (predicate, engine) = (self.predicate(body)?, self.engine);
        self.asked += 1;
        let mut record = lock(&predicate.record);
        let (is_kept, is_costly) = (record.is_worth_keeping(), record.is_costly());
        if let Some(&holds) = is_kept.then(|| record.verdicts.get(&args)).flatten() {
            record.hits += 1;
            return Ok(holds);
        }
        drop(record);
        if let Some(holds) = is_costly.then(|| engine.holds_in_general(body, &args)).flatten() {
            return Ok(holds);
        }
        let (asked, start) = (self.asked, spent());
        let holds = match self.evaluate(&predicate, body, &args)? {
            Some(holds) => holds,
            None => {
                self.asked += 1;
                let context = Snapshot { roots: args.clone(), graph: Graph::default() };
                !solve_body(engine, body, &context, self.mode)?.is_empty()
            }
        };
        let mut record = lock(&predicate.record);
        record.asks |= self.asked > asked;
        (record.positions, record.work) = (record.positions + 1, record.work + spent() - start);
        record.verdicts.extend(is_kept.then_some((args, holds)));
        let positions = record.positions;
        drop(record);
        if is_costly {
            engine.try_in_general(body, positions, WORK_PER_POSITION, self.mode)?;
        }
        Ok(holds)
    }

    #[inline]
    fn read(&self, at: Activation, value: Input) -> Ref {
        match value {
            Input::Register(register) => self.registers[at.base + register.index()],
            Input::Ground(term) => term,
        }
    }

    #[inline]
    fn look_up(&mut self, term: Ref) -> Option<&'a GroundTerm> {
        if let (true, Referent::Ground(id)) =
            (self.last.is_none_or(|last| last.0 != term), term.term())
        {
            self.last = Some((term, self.engine.setting.ground.get(id)));
        }
        self.last.map(|last| last.1)
    }

    #[inline]
    fn step(&mut self) -> Result<(), Halt> {
        self.steps = self.steps.checked_sub(1).ok_or(Halt::OutOfSteps)?;
        Ok(())
    }

    /// Offers each solution of `code` to `accept`, until it takes one.
    fn run(
        &mut self,
        mut code: &[Instruction],
        at: Activation,
        accept: &mut dyn FnMut(&mut Self) -> Accepted,
    ) -> Accepted {
        while let Some((instruction, rest)) = code.split_first() {
            self.step()?;
            let holds = match instruction {
                Instruction::Any(_) | Instruction::Each(..) | Instruction::Call(..) => {
                    return deep(|| match rest {
                        [] => self.branch(instruction, at, accept),
                        _ => self.branch(instruction, at, &mut |this| this.run(rest, at, accept)),
                    });
                }
                Instruction::Test(holds, code) => match &code.0[..] {
                    [only @ Instruction::Equal(..)] => self.succeeds(only, at) == *holds,
                    code => deep(|| self.run(code, at, &mut |_| Ok(true)))? == *holds,
                },
                Instruction::Ask(path, args) => {
                    let args = args.iter().map(|&arg| self.read(at, arg)).collect();
                    self.ask(at.body_at(path), args).map_err(Halt::Limit)?
                }
                _ => self.succeeds(instruction, at),
            };
            if !holds {
                return Ok(false);
            }
            code = rest;
        }
        deep(|| accept(self))
    }

    /// For the instructions that neither branch nor run others.
    #[inline(always)]
    fn succeeds(&mut self, instruction: &Instruction, at: Activation) -> bool {
        let setting = &self.engine.setting;
        match instruction {
            Instruction::Equal(left, right) => {
                return self.read(at, *left) == self.read(at, *right);
            }
            Instruction::Finite(term) => {
                return self.look_up(self.read(at, *term)).is_some_and(|own| !own.infinite);
            }
            Instruction::Match(term, symbol, fields) => {
                let Some(term) =
                    self.look_up(self.read(at, *term)).filter(|term| term.symbol == *symbol)
                else {
                    return false;
                };
                let args = term.args.as_slice();
                for &(position, field) in fields {
                    let arg = args[position as usize];
                    match field {
                        Field::Equals(value) if self.read(at, value) != arg => return false,
                        Field::Equals(_) => {}
                        Field::Into(to) => self.registers[at.base + to.index()] = arg,
                    }
                }
            }
            Instruction::Copy(from, to) => {
                self.registers[at.base + to.index()] = self.read(at, *from)
            }
            Instruction::Build(symbol, args, to) => {
                // The arguments are gathered past the last register.
                let start = self.registers.len();
                args.iter().for_each(|&arg| self.registers.push(self.read(at, arg)));
                let term =
                    setting.ground.intern(setting.signature, *symbol, &self.registers[start..]);
                self.registers.truncate(start);
                self.registers[at.base + to.index()] = term;
            }
            _ => {}
        }
        true
    }

    fn branch(
        &mut self,
        instruction: &Instruction,
        at: Activation,
        accept: &mut dyn FnMut(&mut Self) -> Accepted,
    ) -> Accepted {
        match instruction {
            Instruction::Any(alternatives) => {
                for alternative in alternatives {
                    self.step()?;
                    // Most alternatives fail at once, and need no call.
                    let rest = match alternative.0.split_first() {
                        Some((first @ (Instruction::Equal(..) | Instruction::Match(..)), rest)) => {
                            self.succeeds(first, at).then_some(rest)
                        }
                        _ => Some(&alternative.0[..]),
                    };
                    if let Some(rest) = rest
                        && self.run(rest, at, accept)?
                    {
                        return Ok(true);
                    }
                }
            }
            Instruction::Each(values, to) => {
                for &value in values.iter() {
                    self.step()?;
                    self.registers[at.base + to.index()] = value;
                    if accept(self)? {
                        return Ok(true);
                    }
                }
            }
            Instruction::Call(callee, path, args) => {
                let inner = Activation { body: at.body_at(path), base: self.registers.len() };
                self.registers.resize(inner.base + callee.registers, GroundId::new(0).into());
                for &(own, arg) in args {
                    if let Field::Equals(value) = arg {
                        self.registers[inner.base + own.index()] = self.read(at, value);
                    }
                }
                let accepted = self.run(&callee.code.0, inner, &mut |this| {
                    for &(own, arg) in args {
                        if let Field::Into(to) = arg {
                            this.registers[at.base + to.index()] =
                                this.read(inner, Input::Register(own));
                        }
                    }
                    accept(this)
                });
                self.registers.truncate(inner.base);
                return accepted;
            }
            _ => {}
        }
        Ok(false)
    }
}
