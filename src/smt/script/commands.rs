//! Runs commands against the stack of assertions.

use super::interpreter::{Assertion, Interpreter, Level, Status};
use super::read::{Fault, Read, Terms, expect_count, expect_list, fault, labels};
use crate::limits::Outcome;
use crate::print::string;
use crate::smt::model::show;
use crate::smt::sexp::{Position, Sexp, SexpKind};
use crate::solver::Resources;
use crate::syntax::quote;

/// For telling wrong arguments from an unknown command.
const COMMANDS: &str = "set-logic set-info set-option declare-sort define-sort declare-datatype \
    declare-codatatype declare-datatypes declare-codatatypes declare-const declare-fun define-const \
    define-fun define-fun-rec define-funs-rec assert push pop reset-assertions reset exit \
    check-sat-assuming get-model get-value get-unsat-core get-unsat-assumptions get-qe \
    get-assertions get-info get-option echo";

/// Options that are accepted, and change nothing: all that they ask for is always available.
const ALWAYS_ON: [&str; 9] = [
    ":produce-models",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":produce-assertions",
    ":incremental",
    ":interactive-mode",
    ":random-seed",
    ":verbosity",
    ":diagnostic-output-channel",
];

pub(crate) enum Response {
    Success,
    /// Whether there is a model, if that is known.
    Checked(Option<bool>),
    Text(String),
    Error(String),
    Exit,
}

impl Interpreter {
    /// The response to text that is no command. It may have been meant as an assertion.
    pub(super) fn malformed(&mut self, position: Position, message: &str) -> Response {
        self.unread.get_or_insert(position);
        self.status = Status::Open;
        error(position, message)
    }

    /// After an error or a limit, the command has declared nothing.
    pub(super) fn respond(&mut self, command: &Sexp, resources: Resources) -> Outcome<Response> {
        let (names, word) = (self.vocabulary.names.count(), command.form().0);
        let fault = match self.run(command, resources) {
            Ok(response) => return Ok(response),
            Err(fault) => fault,
        };
        self.vocabulary.names.truncate(names);
        let only_declares = word.starts_with("declare-")
            || matches!(word, "define-fun" | "define-const" | "define-sort");
        if !only_declares && !is_query(word) && !matches!(word, "pop" | "echo") {
            self.unread.get_or_insert(command.position);
            self.status = Status::Open;
            if self.global_declarations && word.starts_with("define-") {
                self.unread_for_good.get_or_insert(command.position);
            }
        }
        match fault {
            Fault::Limit(limit) => Err(limit),
            Fault::Input(position, message) => Ok(error(position, &message)),
        }
    }

    fn run(&mut self, command: &Sexp, resources: Resources) -> Read<Response> {
        let (word, args) = command.form();
        match (word, args) {
            _ if self.declaration(command, resources)? => {}
            ("set-logic", [_]) | ("set-info", [_, ..]) => {}
            ("set-option", [key, value @ ..]) => return self.set_option(key, value.first()),

            ("assert", [text]) => {
                let formula = Terms::new(&mut self.vocabulary, resources.budget).formula(text)?;
                let name = if let ("!", [_, attributes @ ..]) = text.form() {
                    labels(attributes).next().map(Sexp::to_string)
                } else {
                    None
                };
                self.assertions.push(Assertion { formula, name });
                self.status = Status::Open;
            }
            ("push", [] | [_]) => {
                let count = args.first().map_or(Ok(1), expect_count)?;
                let (names, assertions) = (self.vocabulary.names.count(), self.assertions.len());
                if count > 0 {
                    self.levels.push(Level { count, names, assertions, unread: self.unread });
                }
            }
            ("pop", [] | [_]) => self.pop(args.first().map_or(Ok(1), expect_count)?, command)?,
            ("reset-assertions", []) => {
                self.levels = vec![Level { count: 1, names: 0, assertions: 0, unread: None }];
                self.pop(1, command)?;
            }
            ("reset", []) => {
                // The reply follows the setting that the client sent the command under.
                let reply = if self.print_success {
                    Response::Text("success".into())
                } else {
                    Response::Success
                };
                *self = Interpreter::new(
                    self.finite_only,
                    std::mem::take(&mut self.external),
                    self.notes.is_some(),
                );
                return Ok(reply);
            }
            ("check-sat", assumptions) => {
                return self.check(assumptions, resources).map(Response::Checked);
            }
            ("check-sat-assuming", [assumptions]) => {
                return self.check(expect_list(assumptions)?, resources).map(Response::Checked);
            }
            ("exit", []) => return Ok(Response::Exit),
            _ => return self.query(command, resources).map(Response::Text),
        }
        Ok(Response::Success)
    }

    fn query(&mut self, command: &Sexp, resources: Resources) -> Read<String> {
        match command.form() {
            ("get-model", []) => self.model(command, resources),
            ("get-value", [terms]) => self.values(command, expect_list(terms)?, resources),
            ("get-unsat-core", []) => self.core(command, false, resources),
            ("get-unsat-assumptions", []) => self.core(command, true, resources),
            ("get-qe", [text]) => self.solved_form(text, resources),
            ("get-assertions", []) => {
                let shown =
                    self.assertions.iter().map(|own| show(&self.vocabulary.cx, own.formula));
                Ok(format!("({})", shown.collect::<Vec<_>>().join("\n ")))
            }
            ("get-info", [key]) => self.info(key),
            ("get-option", [key]) => Ok(match key.to_string().as_str() {
                ":print-success" => self.print_success.to_string(),
                ":global-declarations" => self.global_declarations.to_string(),
                key if ALWAYS_ON[..5].contains(&key) => "true".into(),
                _ => "unsupported".into(),
            }),
            ("echo", [text @ Sexp { kind: SexpKind::Text(_), .. }]) => Ok(text.to_string()),
            ("get-proof" | "get-assignment" | "simplify" | "eval", _) => Ok("unsupported".into()),
            ("", _) => fault(command, "expected a command"),
            (word, _) if COMMANDS.split(' ').any(|known| known == word) => {
                fault(command, format!("{} has the wrong arguments", quote(word)))
            }
            (word, _) => fault(command, format!("the command {} is not supported", quote(word))),
        }
    }

    fn set_option(&mut self, key: &Sexp, value: Option<&Sexp>) -> Read<Response> {
        let flag = || match value.map(Sexp::word) {
            Some(word @ ("true" | "false")) => Ok(word == "true"),
            _ => fault(key, "this option is `true` or `false`"),
        };
        match key.to_string().as_str() {
            ":print-success" => self.print_success = flag()?,
            ":global-declarations" | ":global-decls" => self.global_declarations = flag()?,
            key if ALWAYS_ON.contains(&key) => {}
            _ => return Ok(Response::Text("unsupported".into())),
        }
        Ok(Response::Success)
    }

    fn info(&self, key: &Sexp) -> Read<String> {
        let value = match (key.to_string().as_str(), &self.status) {
            (":name", _) => string("treesolve"),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("The treesolve authors"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.depth().to_string(),
            (":reason-unknown", Status::Unknown(reason)) => string(reason),
            (":reason-unknown", _) => return fault(key, "the last check did not answer `unknown`"),
            _ => return Ok("unsupported".into()),
        };
        Ok(format!("({key} {value})"))
    }

    fn depth(&self) -> usize {
        self.levels.iter().map(|level| level.count).sum()
    }

    fn pop(&mut self, mut count: usize, command: &Sexp) -> Read<()> {
        let depths = self.levels.iter().rev().scan(0, |sum, level| {
            *sum += level.count;
            Some(*sum)
        });
        if [0].into_iter().chain(depths).all(|depth| depth < count) {
            return fault(command, format!("cannot pop {count}: the depth is {}", self.depth()));
        }
        while count > 0
            && let Some(level) = self.levels.last_mut()
        {
            let taken = count.min(level.count);
            (count, level.count, self.unread) = (count - taken, level.count - taken, level.unread);
            self.assertions.truncate(level.assertions);
            if !self.global_declarations {
                self.vocabulary.names.truncate(level.names);
            }
            self.levels.pop_if(|level| level.count == 0);
            self.status = Status::Open;
        }
        Ok(())
    }
}

fn is_query(word: &str) -> bool {
    ["get-", "set-", "check-"].iter().any(|prefix| word.starts_with(prefix))
}

pub(crate) fn error(Position(line, column): Position, message: &str) -> Response {
    Response::Error(format!("(error {})", string(&format!("{line}:{column}: {message}"))))
}
