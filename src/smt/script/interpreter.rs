//! What the interpreter remembers between commands.

use super::read::Vocabulary;
use crate::smt::base::Kept;
use crate::smt::child::External;
use crate::smt::sexp::Position;
use crate::smt::solution::Solution;
use crate::smt::term::Expr;

/// A formula, and what a core calls it.
#[derive(Clone)]
pub(super) struct Assertion {
    pub(super) formula: Expr,
    pub(super) name: Option<String>,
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
    pub(super) finite_only: bool,
    pub(super) global_declarations: bool,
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
            finite_only,
            global_declarations: false,
            print_success: false,
            notes: explain.then(Vec::new),
        }
    }
}
