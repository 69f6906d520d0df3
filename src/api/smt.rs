//! SMT-LIB through the library: a reader of commands, and a solver that runs them.

use std::fmt;
use std::io::{self, BufRead};
use std::sync::Arc;
use std::time::Duration;

use super::options::Options;
use super::stats::Stats;
use crate::limits::Limit;
use crate::smt::child::External;
use crate::smt::script::{Command, Interpreter, Response, verdict_text};
use crate::smt::{ReadError, SexpReader};
use crate::solver::cases::Threads;
use crate::syntax::{Diagnostic, DiagnosticKind, Error, decode};

/// One SMT-LIB command, or text that was meant as one and gets an error in reply.
pub struct SmtCommand(Arc<Command>);

impl SmtCommand {
    /// Whether it is `check-sat`, or one of its variants.
    pub fn is_check(&self) -> bool {
        matches!(self.word(), "check-sat" | "check-sat-assuming" | "check-sat-using")
    }

    fn word(&self) -> &str {
        (*self.0).as_ref().map_or("", |command| command.form().0)
    }
}

/// Splits a stream into commands. It never reads past the command that it returns, so it suits a
/// client that waits for each reply.
pub struct SmtReader<R>(SexpReader<R>);

impl<R: BufRead> SmtReader<R> {
    /// Reads UTF-8 from `input`.
    pub fn new(input: R) -> Self {
        SmtReader(SexpReader::new(input))
    }
}

impl SmtReader<io::Cursor<String>> {
    /// Reads the contents of a file, in UTF-8 or UTF-16. Comments may be in any encoding.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        SmtReader::new(io::Cursor::new(decode(bytes)))
    }
}

impl<R: BufRead> Iterator for SmtReader<R> {
    type Item = io::Result<SmtCommand>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(match self.0.next().transpose()? {
            Ok(command) => Ok(SmtCommand(Arc::new(Ok(command)))),
            Err(ReadError::Syntax(malformed)) => Ok(SmtCommand(Arc::new(Err(malformed)))),
            Err(ReadError::Io(error)) => Err(error),
        })
    }
}

/// What a check answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SmtVerdict {
    /// The assertions have a model.
    Sat,
    /// They have none.
    Unsat,
    /// `(get-info :reason-unknown)` says why.
    Unknown,
}

/// What a command answers.
#[derive(Clone, Debug)]
pub struct SmtReply {
    text: Option<String>,
    verdict: Option<SmtVerdict>,
    is_error: bool,
    is_exit: bool,
    explanation: Vec<String>,
}

impl SmtReply {
    /// The response as the standard spells it, unless there is none to print.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// For a check, its answer.
    ///
    /// ```
    /// use treesolve::{SmtReader, SmtSolver, SmtVerdict};
    ///
    /// let mut solver = SmtSolver::new();
    /// let commands = SmtReader::from_bytes(b"(check-sat) (assert false) (check-sat)").flatten();
    /// let verdicts = commands.map(|command| Ok(solver.execute(&command)?.verdict()));
    /// assert_eq!(
    ///     verdicts.collect::<Result<Vec<_>, treesolve::Error>>()?,
    ///     [Some(SmtVerdict::Sat), None, Some(SmtVerdict::Unsat)]
    /// );
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn verdict(&self) -> Option<SmtVerdict> {
        self.verdict
    }

    /// Whether the response is `(error ...)`.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// Whether the command was `exit`.
    pub fn is_exit(&self) -> bool {
        self.is_exit
    }

    /// For a check, how the answer was reached, if [`Options::explain`] is set. It is for people,
    /// and its wording may change between releases.
    pub fn explanation(&self) -> &[String] {
        &self.explanation
    }
}

/// Runs SMT-LIB commands. `docs/smtlib.md` says what it decides.
///
/// For arithmetic and arrays it starts a [base solver](Options::base_solver), which ends when this
/// is dropped.
///
/// ```
/// let output = treesolve::SmtSolver::new().run(
///     "(declare-datatype Nat ((zero) (succ (pred Nat))))
///      (declare-const n Nat)
///      (assert (forall ((m Nat)) (=> (= n (succ m)) (= m (succ zero)))))
///      (assert (distinct n zero))
///      (check-sat)
///      (get-value (n))",
/// )?;
/// assert_eq!(output, "sat\n((n (succ (succ zero))))\n");
/// # Ok::<(), treesolve::Error>(())
/// ```
pub struct SmtSolver {
    interpreter: Interpreter,
    options: Options,
    threads: Arc<Threads>,
    stats: Option<Stats>,
}

impl Default for SmtSolver {
    fn default() -> Self {
        SmtSolver::with_options(Options::new())
    }
}

impl SmtSolver {
    /// A solver with the default [`Options`].
    pub fn new() -> Self {
        Self::default()
    }

    /// A solver with these options. Their limits are for each command.
    pub fn with_options(options: Options) -> Self {
        let interpreter = Interpreter::new(
            options.finite,
            External::new(options.base_solver.clone()),
            options.explain,
        );
        SmtSolver { interpreter, threads: Threads::new(options.jobs), options, stats: None }
    }

    /// Runs one command. A mistake in it is a reply, as the standard has it, and no `Err`.
    pub fn execute(&mut self, command: &SmtCommand) -> Result<SmtReply, Error> {
        let is_sooner = |own: &Duration| self.options.timeout.is_none_or(|all| *own < all);
        let own_limit = self.interpreter.check_timeout.or(self.options.check_timeout);
        let own_limit =
            own_limit.filter(|own| command.is_check() && !own.is_zero() && is_sooner(own));
        let meters = match own_limit {
            Some(timeout) => self.options.clone().timeout(timeout).meters(),
            None => self.options.meters(),
        };
        self.interpreter.notes.iter_mut().for_each(Vec::clear);
        let response = self.interpreter.execute(&command.0, meters.resources(&self.threads));
        let is_costly = command.is_check() || command.word() == "get-qe";
        self.stats = if is_costly { meters.stats() } else { None };
        let response = match response {
            Err(Limit::Time) if own_limit.is_some() => self.interpreter.give_up(),
            response => response?,
        };
        let explanation = self.interpreter.notes.as_mut().map(std::mem::take).unwrap_or_default();
        let is_error = matches!(response, Response::Error(_));
        let is_exit = matches!(response, Response::Exit);
        let verdict = match response {
            Response::Checked(Some(true)) => Some(SmtVerdict::Sat),
            Response::Checked(Some(false)) => Some(SmtVerdict::Unsat),
            Response::Checked(None) => Some(SmtVerdict::Unknown),
            _ => None,
        };
        let text = match response {
            Response::Checked(is_sat) => Some(verdict_text(is_sat).into()),
            Response::Text(text) | Response::Error(text) => Some(text),
            Response::Success | Response::Exit => {
                self.interpreter.print_success.then(|| "success".into())
            }
        };
        Ok(SmtReply { text, verdict, is_error, is_exit, explanation })
    }

    /// Runs the commands of `script` up to its end or an `exit`, and returns the responses, one
    /// to a line.
    pub fn run(&mut self, script: &str) -> Result<String, Error> {
        let mut output = String::new();
        for command in SmtReader::new(script.as_bytes()) {
            // Reading from memory fails only at the limit on the size of a command.
            let too_large =
                |error: io::Error| Diagnostic::new(DiagnosticKind::TooLarge, error.to_string());
            let reply = self.execute(&command.map_err(too_large)?)?;
            output.extend(reply.text().into_iter().flat_map(|text| [text, "\n"]));
            if reply.is_exit() {
                break;
            }
        }
        Ok(output)
    }

    /// How far the last command got, if it was a check that a limit has ended with an `Err`, and
    /// [`Options::explain`] is set.
    pub fn unfinished_explanation(&self) -> &[String] {
        self.interpreter.notes.as_deref().unwrap_or_default()
    }

    /// What the last command cost, if it was a check and [`Options::stats`] is set.
    pub fn stats(&self) -> Option<&Stats> {
        self.stats.as_ref()
    }
}

impl fmt::Debug for SmtSolver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("SmtSolver").field("options", &self.options).finish_non_exhaustive()
    }
}

impl fmt::Debug for SmtCommand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Ok(command) => fmt::Display::fmt(command, out),
            Err(malformed) => write!(out, "<{}>", malformed.message),
        }
    }
}

impl<R> fmt::Debug for SmtReader<R> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("SmtReader").finish_non_exhaustive()
    }
}
