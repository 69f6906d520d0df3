//! What the interpreter remembers between commands.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::read::Vocabulary;
use crate::smt::base::{Kept, Pace};
use crate::smt::child::External;
use crate::smt::sexp::{Malformed, Position, Sexp};
use crate::smt::solution::Solution;
use crate::smt::term::Expr;

/// A command, or text that was meant as one, with what is wrong with it.
pub(crate) type Command = Result<Sexp, Malformed>;

pub(crate) enum Response {
    Success,
    /// Whether there is a model, if that is known.
    Checked(Option<bool>),
    Text(String),
    Error(String),
    Exit,
}

/// A formula, and what a core calls it.
#[derive(Clone)]
pub(super) struct Assertion {
    pub(super) formula: Expr,
    pub(super) name: Option<String>,
    /// The command that asserted it.
    pub(super) command: Option<Arc<Command>>,
}

/// What `pop` goes back to, and how many levels were pushed there.
pub(super) struct Level {
    pub(super) count: usize,
    pub(super) names: usize,
    pub(super) assertions: usize,
    pub(super) unread: Option<Position>,
}

#[derive(Default)]
pub(super) enum Status {
    #[default]
    Open,
    Sat,
    /// With the assumptions.
    Unsat(Vec<Assertion>),
    Unknown(String),
}

pub(crate) struct Interpreter {
    pub(super) vocabulary: Vocabulary,
    pub(super) assertions: Vec<Assertion>,
    pub(super) levels: Vec<Level>,
    /// The first assertion in force that could not be read, and the first such global definition.
    pub(super) unread: Option<Position>,
    pub(super) unread_for_good: Option<Position>,
    pub(super) status: Status,
    /// That of the last check, which the next one may build on.
    pub(super) solution: Option<Box<Solution>>,
    pub(super) external: External,
    pub(super) kept: Kept,
    pub(super) pace: Pace,
    /// The work of all commands so far, and the commands themselves while they may be run again.
    pub(super) work: u64,
    pub(super) history: Option<Vec<Arc<Command>>>,
    pub(super) finite_only: bool,
    pub(super) global_declarations: bool,
    pub(super) has_only_reals: bool,
    /// The options that have been set, as they were written.
    pub(super) options: FxHashMap<&'static str, String>,
    /// The limit for a check, if the script has set one. Zero is no limit.
    pub check_timeout: Option<Duration>,
    pub print_success: bool,
    /// How the last check came out, if that is wanted.
    pub notes: Option<Vec<String>>,
}

impl Interpreter {
    pub fn new(finite_only: bool, external: External, explain: bool) -> Self {
        Interpreter {
            vocabulary: Vocabulary::new(finite_only),
            assertions: Vec::new(),
            levels: Vec::new(),
            unread: None,
            unread_for_good: None,
            status: Status::Open,
            solution: None,
            external,
            kept: Kept::default(),
            pace: Pace::default(),
            work: 0,
            history: Some(Vec::new()),
            finite_only,
            global_declarations: false,
            has_only_reals: false,
            options: FxHashMap::default(),
            check_timeout: None,
            print_success: false,
            notes: explain.then(Vec::new),
        }
    }
}
