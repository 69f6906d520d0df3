//! Chooses how each body is solved: by cases, by evaluation or by a diagram. The choice goes by counted
//! work, and needs no option.

use std::sync::Mutex;

use super::cases::{ByCases, Engine, Inquiry, Mode, Premise, Referee, Runner, Solve, solve_body};
use super::diagrams::{Allowance, Diagram, Diagrams, suits_diagrams};
use super::evaluation::Predicates;
use super::forms::Form;
use super::lazy::{Contenders, Way};
use super::store::Snapshot;
use super::tuning::{
    ANSWER_PATIENCE, DIAGRAM_SHARE, ENGINE_SHARE, FIRST_DIAGRAM, FIRST_TURN, is_baseline,
};
use crate::limits::{Outcome, lock, spent};
use crate::normalize::Body;

/// The work on bodies that suit diagrams.
#[derive(Clone, Copy)]
struct Score {
    /// All of the engine's, and how much it may do before any diagram is tried.
    engine: u64,
    patience: u64,
    /// That of diagrams, in steps that were not finished.
    wasted: u64,
}

/// The procedures beside the engine, for one query.
pub(crate) struct Methods<'a> {
    way: Way,
    predicates: &'a Predicates,
    diagrams: &'a Mutex<Diagrams>,
    /// Whether an earlier query has left some.
    had_diagrams: bool,
    score: Mutex<Score>,
}

impl<'a> Methods<'a> {
    pub fn new(way: Way, predicates: &'a Predicates, diagrams: &'a Mutex<Diagrams>) -> Self {
        let score = Mutex::new(Score { engine: 0, patience: ANSWER_PATIENCE, wasted: 0 });
        let had_diagrams = !lock(diagrams).is_empty();
        Methods { way, predicates, diagrams, had_diagrams, score }
    }

    /// For a question whose answer no release has printed by the engine.
    pub fn end_patience(&self) {
        lock(&self.score).patience = 0;
    }

    /// Gives the engine this much, unless its patience has been ended. Returns what it has.
    pub fn set_patience(&self, work: u64) -> u64 {
        let patience = &mut lock(&self.score).patience;
        *patience = if *patience == 0 { 0 } else { work };
        *patience
    }

    pub fn contenders(&self) -> Contenders<'_> {
        let first_diagram = if self.had_diagrams { FIRST_TURN } else { FIRST_DIAGRAM };
        Contenders { way: self.way, diagrams: self.diagrams, first_diagram }
    }

    /// Whether a diagram may solve `body`, or a part of it. Forms then depend on counts of work, which
    /// are the same each time only on one thread.
    pub fn may_use_diagrams(&self, body: &Body) -> bool {
        match self.way {
            Way::Both => body.has_diagram() && !is_baseline(),
            Way::Diagrams => true,
            _ => false,
        }
    }

    /// What `by_cases` finds of `inquiry`, or else what `read` makes of its diagram.
    /// They take turns, and each keeps the bodies that it has finished.
    pub fn in_turns<T>(
        &self,
        inquiry: Inquiry,
        mode: Mode,
        mut by_cases: impl FnMut(Mode) -> Outcome<T>,
        read: impl Fn(Diagram) -> Outcome<T>,
    ) -> Outcome<T> {
        let is_worthwhile =
            |own: &Premise| matches!(own, Premise::Body(body, _) if self.may_use_diagrams(body));
        if mode.is_in_turns
            || !inquiry.premises.iter().any(is_worthwhile)
            || !suits_diagrams(inquiry)
        {
            return by_cases(mode);
        }
        let runner = Runner { threads: None, ..mode.runner };
        let by_diagram = |runner: Runner, step| {
            let diagram = lock(self.diagrams).solve(inquiry, true, Allowance { runner, step });
            read(diagram?)
        };
        if self.way == Way::Diagrams {
            return by_diagram(runner, u64::MAX);
        }
        let Score { engine, patience, .. } = *lock(&self.score);
        let mut turn = patience.saturating_sub(engine);
        loop {
            if turn > 0 {
                let start = spent();
                let found = runner
                    .within(turn, |runner| by_cases(Mode { runner, is_in_turns: true, ..mode }))?;
                lock(&self.score).engine += spent() - start;
                if let Some(found) = found {
                    return Ok(found);
                }
            }
            let (Score { engine, wasted, .. }, start) = (*lock(&self.score), spent());
            turn = engine.max(FIRST_TURN);
            let work = (DIAGRAM_SHARE * turn).saturating_sub(wasted);
            if work >= FIRST_TURN
                && let Some(found) = runner.within(work, |runner| by_diagram(runner, turn))?
            {
                return Ok(found);
            }
            lock(&self.score).wasted += turn.min(spent() - start);
            // The engine starts the body again at each turn, so after a step that blew up it gets a long one.
            turn *= if spent() - start < work { ENGINE_SHARE } else { 1 };
        }
    }
}

impl Referee for Methods<'_> {
    fn decide(&self, inquiry: Inquiry, by_cases: ByCases) -> Outcome<bool> {
        Ok(self.contenders().race(inquiry, None, by_cases)?.unwrap_or_else(|found| found.is_some()))
    }
}

impl Solve for Methods<'_> {
    fn solve(
        &self,
        engine: &Engine,
        body: &Body,
        context: &Snapshot,
        mode: Mode,
    ) -> Outcome<Vec<Form>> {
        let is_ground = context.graph.nodes.is_empty();
        // A verdict that is yet to be raced for comes back here, and diagrams take part in that race.
        if mode.runner.is_ready() && context.graph.leaves() == 0 {
            let is_in_turns = mode.is_in_turns || body.is_bounded;
            return solve_body(engine, body, context, Mode { is_in_turns, ..mode });
        }
        let evaluates = match self.way {
            Way::Both => mode.repeated && !is_baseline(),
            way => way == Way::Evaluation,
        };
        let by_cases = |mode: Mode| {
            let verdict = (is_ground && evaluates)
                .then(|| self.predicates.verdict(engine, body, &context.roots, mode));
            match verdict.transpose()?.flatten() {
                Some(holds) => Ok(Vec::from_iter(holds.then(Form::default))),
                None => solve_body(engine, body, context, mode),
            }
        };
        let premises = &[Premise::Body(body, false)];
        let inquiry = Inquiry { setting: engine.setting, counts: engine.counts, context, premises };
        self.in_turns(inquiry, mode, by_cases, |diagram| diagram.forms(usize::MAX))
    }
}
