//! Runs commands against the stack of assertions.

use super::interpreter::{Assertion, Interpreter, Level, Response, Status};
use super::read::{Fault, Read, Terms, expect_count, expect_list, fault, labels};
use crate::limits::Outcome;
use crate::print::string;
use crate::smt::sexp::{Malformed, Position, Sexp, SexpKind};
use crate::solver::Resources;
use crate::syntax::quote;

/// For telling wrong arguments from an unknown command.
const COMMANDS: &str = "set-logic set-info set-option declare-sort define-sort declare-datatype \
    declare-codatatype declare-datatypes declare-codatatypes declare-const declare-fun define-const \
    define-fun define-fun-rec define-funs-rec assert push pop reset-assertions reset exit \
    check-sat-assuming get-model get-value get-unsat-core get-unsat-assumptions get-qe \
    get-assertions get-assignment check-sat-using get-info get-option echo";

/// Commands of other solvers that assert nothing, and that we do not run.
const HARMLESS: &str = "get-proof simplify eval apply labels display help get-objectives";

impl Interpreter {
    /// The response to text that is no command. It may have been meant as an assertion.
    pub(super) fn malformed(
        &mut self,
        Malformed { position, message, head }: &Malformed,
    ) -> Response {
        if !asserts_nothing(head) {
            self.unread.get_or_insert(*position);
        }
        if !asserts_nothing(head) || head.starts_with("check-") {
            self.status = Status::Open;
        }
        error(*position, message)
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
        if !only_declares && !asserts_nothing(word) && word != "pop" {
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
            ("set-logic", [logic]) => self.set_logic(logic),
            // Z3 prints the last two for symbols that its assertions no longer have.
            ("set-info" | "model-add" | "model-del", [_, ..]) => {}
            ("set-option", [key, value @ ..]) => return self.set_option(key, value.first()),

            ("assert", [text]) => {
                let formula = Terms::new(&mut self.vocabulary, resources.budget).formula(text)?;
                let name = if let ("!", [_, attributes @ ..]) = text.form() {
                    labels(attributes).next().map(Sexp::to_string)
                } else {
                    None
                };
                self.assertions.push(Assertion { formula, name, command: None });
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
            ("check-sat-using", [_, ..]) => {
                return self.check(&[], resources).map(Response::Checked);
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
                let commands = self.assertions.iter().filter_map(|own| own.command.as_deref());
                let written = commands.flatten().flat_map(|own| own.form().1).map(Sexp::to_string);
                Ok(format!("({})", written.collect::<Vec<_>>().join("\n ")))
            }
            ("get-assignment", []) => self.assignment(command, resources),
            ("get-info", [key]) => self.info(key),
            ("get-option", [key]) => Ok(self.option(key)),
            ("echo", [text @ Sexp { kind: SexpKind::Text(_), .. }]) => Ok(text.to_string()),
            (word, _) if is_among(HARMLESS, word) => Ok("unsupported".into()),
            ("", _) => fault(command, "expected a command"),
            (word, _) if is_among(COMMANDS, word) => {
                fault(command, format!("{} has the wrong arguments", quote(word)))
            }
            (word, _) => fault(command, format!("the command {} is not supported", quote(word))),
        }
    }

    pub(super) fn depth(&self) -> usize {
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

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

fn asserts_nothing(word: &str) -> bool {
    ["get-", "set-", "check-", "model-"].iter().any(|prefix| word.starts_with(prefix))
        || word == "echo"
        || is_among(HARMLESS, word)
}

pub(crate) fn error(Position(line, column): Position, message: &str) -> Response {
    Response::Error(format!("(error {})", string(&format!("{line}:{column}: {message}"))))
}
