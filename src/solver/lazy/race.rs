//! The engine and the search take turns at one inquiry, until either has the answer.
//!
//! The engine never starts again: it calls the search from its own loops. The search gets a share
//! of the work that the engine has done. It grows with the number of cases that the engine has had at
//! once, and shrinks with the part of that work which has led to solved bodies. So a game that is
//! solved level by level is hardly slowed, and a step that blows up soon changes hands.
//!
//! Where all sorts are bounded, a diagram gets a turn whenever the work of those two has doubled. It may
//! do much more than they have, but only in small steps.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use super::inquiry::Investigation;
use crate::limits::{Limit, Outcome, lock, spent, toiled};
use crate::logic::Ref;
use crate::solver::cases::{Contest, Inquiry, Opponent, Premise, Runner};
use crate::solver::diagrams::{Allowance, Diagrams, suits_diagrams};
use crate::solver::forms::Form;
use crate::solver::store::{Pattern, Snapshot};
use crate::solver::tuning::{
    CASES_PER_SHARE, DIAGRAM_SHARE, FIRST_TURN, HEAD_START, LARGE_TERM, MOST_SHARES, SHARES,
    STEP_SHARE, TICK, TURN_GROWTH, is_baseline,
};

/// Which procedures decide an inquiry. All but `Both` are for tests, which hold them against each
/// other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(not(feature = "force-way"), expect(dead_code))]
pub enum Way {
    /// The engine and the search, in turns.
    #[default]
    Both,
    /// The engine alone.
    Cases,
    /// The search alone.
    Search,
    /// The search alone, with every quantifier left to instances for as long as possible.
    Instances,
    /// Both, in the shortest turns.
    Turns,
    /// Diagrams wherever the sorts are bounded, and the engine elsewhere.
    Diagrams,
    /// Evaluation wherever the arguments are known, and the engine elsewhere.
    Evaluation,
}

/// The procedures beside the engine.
#[derive(Clone, Copy)]
pub(crate) struct Contenders<'a> {
    pub way: Way,
    pub diagrams: &'a Mutex<Diagrams>,
    /// The work of the others before a diagram's first turn.
    pub first_diagram: u64,
}

thread_local! {
    /// The count of this thread's work that the search has had its share of.
    static COUNTED: Cell<u64> = const { Cell::new(0) };
}

#[derive(Default)]
struct Standing<'a> {
    search: Option<Investigation<'a>>,
    /// The work that the search has done.
    used: u64,
    /// The work of the engine and the search at the diagram's last turn.
    last_diagram: u64,
    result: Option<Option<Snapshot>>,
}

struct Race<'a> {
    inquiry: Inquiry<'a>,
    way: Way,
    /// If the inquiry suits them.
    diagrams: Option<&'a Mutex<Diagrams>>,
    first_diagram: u64,
    /// If values are wanted, the work within which the engine's are those that count.
    patience: Option<u64>,
    head_start: u64,
    engine_work: AtomicU64,
    unsettled: AtomicU64,
    /// The work that the search may do in all.
    allowed: AtomicU64,
    widest: AtomicUsize,
    is_over: AtomicBool,
    standing: Mutex<Standing<'a>>,
}

impl Way {
    /// Whether the search is to be tried before there is any need.
    pub(crate) fn is_hurried(self) -> bool {
        matches!(self, Way::Search | Way::Instances | Way::Turns)
    }
}

impl Contenders<'_> {
    /// A contender's solution for the leaves of the context, or `Ok` with what `by_cases` finds. That
    /// stands if it takes no more work than `patience`. On one thread the choice depends on counted
    /// work alone.
    pub(crate) fn race<T>(
        self,
        inquiry: Inquiry,
        patience: Option<u64>,
        by_cases: impl FnOnce(Contest) -> Outcome<T>,
    ) -> Outcome<Result<T, Option<Snapshot>>> {
        let (way, alone) = (self.way, Runner::alone(inquiry.setting.budget, u64::MAX));
        let suits =
            matches!(way, Way::Both | Way::Diagrams) && !is_baseline() && suits_diagrams(inquiry);
        match way {
            Way::Diagrams if suits => {
                let allowance = Allowance { runner: alone, step: u64::MAX };
                return Ok(Err(lock(self.diagrams)
                    .solve(inquiry, patience.is_some(), allowance)?
                    .solution()));
            }
            Way::Cases | Way::Diagrams | Way::Evaluation => return by_cases(Contest::None).map(Ok),
            Way::Search | Way::Instances => {
                let mut search =
                    Investigation::new(inquiry, patience.is_some(), way == Way::Search);
                return search.run(alone).map(Err);
            }
            Way::Both | Way::Turns => {}
        }
        let (engine_work, unsettled, allowed, widest, is_over, standing) = Default::default();
        let head_start = if way == Way::Both { HEAD_START * size(inquiry) } else { 0 };
        let race = Race {
            inquiry,
            way,
            diagrams: suits.then_some(self.diagrams),
            first_diagram: self.first_diagram,
            patience,
            head_start,
            engine_work,
            unsettled,
            allowed,
            widest,
            is_over,
            standing,
        };
        COUNTED.set(toiled());
        let by_cases = by_cases(Contest::Running(&race));
        match (by_cases, race.standing.into_inner().unwrap_or_else(PoisonError::into_inner).result)
        {
            (Err(Limit::Time), Some(result)) if race.is_over.into_inner() => Ok(Err(result)),
            (found, _) => found.map(Ok),
        }
    }
}

/// About how much there is to read before the search can start.
fn size(inquiry: Inquiry) -> u64 {
    let term = |&term: &Ref| inquiry.setting.ground.size(term).clamp(1, LARGE_TERM.into()) as usize;
    let pattern = |own: &Pattern| -> usize {
        own.roots.iter().map(|root| &root.1).chain(&own.graph().args).map(term).sum()
    };
    let form = |own: &Form| own.holes().iter().chain([&own.pattern]).map(pattern).sum::<usize>();
    let size = |premise: &Premise| match premise {
        Premise::Body(body, _) => body.graph.nodes.len() + body.parts.len(),
        Premise::Hole(hole) => pattern(hole),
        Premise::Forms(forms, _) => forms.iter().map(form).sum(),
    };
    (inquiry.context.graph.nodes.len() + inquiry.premises.iter().map(size).sum::<usize>()) as u64
}

impl Race<'_> {
    /// Gives the search its share of `work`, which the engine has just done.
    fn pay(&self, work: u64) -> Outcome<()> {
        let total = self.engine_work.fetch_add(work, Relaxed) + work;
        let unsettled = self.unsettled.fetch_add(work, Relaxed) + work;
        let for_width = (self.widest.load(Relaxed) as u64 / CASES_PER_SHARE).min(MOST_SHARES);
        let scaled = |shares: u64| shares * unsettled / total.max(1);
        let (shares, first_turn) = match self.way {
            Way::Turns => (SHARES, 1),
            _ => (scaled(scaled(for_width)).max(1), FIRST_TURN),
        };
        let earned = work.min(total.saturating_sub(self.head_start)) * shares / SHARES;
        let allowed = self.allowed.fetch_add(earned, Relaxed) + earned;
        // A thread that finds the search at work goes on with the engine's.
        let Ok(mut standing) = self.standing.try_lock() else { return Ok(()) };
        let (turn, start) = (allowed.saturating_sub(standing.used), spent());
        if standing.result.is_none() && turn >= first_turn.max(standing.used / TURN_GROWTH) {
            let (budget, is_eager) = (self.inquiry.setting.budget, self.way == Way::Both);
            let new = || Investigation::new(self.inquiry, self.patience.is_some(), is_eager);
            match standing.search.get_or_insert_with(new).run(Runner::alone(budget, start + turn)) {
                Err(Limit::Time) => budget.poll()?,
                result => (standing.result, standing.search) = (Some(result?), None),
            }
            standing.used += spent() - start;
        }
        let others = total.saturating_sub(self.head_start) + standing.used;
        if standing.result.is_none() && others >= self.first_diagram.max(2 * standing.last_diagram)
        {
            (standing.last_diagram, standing.result) = (others, self.try_diagram(others)?);
        }
        let stands =
            |result: &Option<Snapshot>| result.is_none() || total > self.patience.unwrap_or(0);
        self.is_over.store(standing.result.as_ref().is_some_and(stands), Relaxed);
        Ok(())
    }

    /// The diagram's turn, when the `others` have done this much work.
    fn try_diagram(&self, others: u64) -> Outcome<Option<Option<Snapshot>>> {
        // The engine may be at work on a diagram of its own.
        let Some(Ok(mut diagrams)) = self.diagrams.map(Mutex::try_lock) else { return Ok(None) };
        Runner::alone(self.inquiry.setting.budget, u64::MAX).within(
            DIAGRAM_SHARE * others / 2,
            |runner| {
                let allowance = Allowance { runner, step: others / STEP_SHARE };
                Ok(diagrams.solve(self.inquiry, self.patience.is_some(), allowance)?.solution())
            },
        )
    }
}

impl Opponent for Race<'_> {
    #[inline]
    fn take_turn(&self) -> Outcome<()> {
        let work = toiled() - COUNTED.get();
        if work >= TICK || self.way == Way::Turns {
            // A helper's count may go back to before this race.
            let paid = self.pay(work.min(TICK * TICK));
            COUNTED.set(toiled());
            paid?;
        }
        if self.is_over.load(Relaxed) { Err(Limit::Time) } else { Ok(()) }
    }

    fn unsettled(&self) -> u64 {
        self.unsettled.load(Relaxed)
    }

    fn settle(&self, unsettled: u64) {
        if unsettled < self.unsettled() {
            self.unsettled.fetch_min(unsettled, Relaxed);
        }
    }

    fn note_cases(&self, count: usize) {
        if count > self.widest.load(Relaxed) {
            self.widest.fetch_max(count, Relaxed);
        }
    }
}
