//! The base solver for arithmetic and arrays: which program it is, and one question put to it.

use std::io;
use std::path::Path;

use super::process::{Process, Trouble};
use super::purify::Purified;
use super::reply;
use crate::limits::{Budget, Outcome};
use crate::smt::model::Verdict;
use crate::smt::term::{Context, Expr, Has};
use crate::smt::tuning::{BRIEF, LAST_RESORT, PATIENCE, STARTING};
use crate::syntax::quote;

const INSTALL: &str = "install one with `pip install z3-solver`, or name one with --base-solver";
const PREAMBLE: &str =
    "(set-option :print-success false)\n(set-option :produce-models true)\n(set-logic ALL)\n";

#[derive(Default)]
pub(crate) struct External {
    /// The user's choice, as a command line.
    command: Option<String>,
    process: Option<Process>,
    /// Whether the running solver is Z3, which counts its work.
    is_z3: bool,
    /// Whether the solver holds nothing but its preamble.
    is_clean: bool,
    /// Why the solver cannot be used, once that is known.
    pub broken: Option<String>,
}

fn stem(program: &str) -> Option<&str> {
    Path::new(program).file_stem()?.to_str()
}

/// The arguments that make a known solver read commands from its input.
fn usual_arguments(program: &str) -> Vec<String> {
    let arguments: &[&str] = match stem(program) {
        Some("z3") => &["-in", "-smt2"],
        Some("cvc5") => &["--lang=smt2", "--incremental"],
        _ => &[],
    };
    arguments.iter().map(|&argument| argument.into()).collect()
}

impl External {
    pub fn new(command: Option<String>) -> Self {
        External { command, ..External::default() }
    }

    fn start(&mut self) -> Result<Process, String> {
        let mut start = |program: &str, arguments: &[String]| {
            self.is_z3 = stem(program) == Some("z3");
            Process::start(program, arguments)
        };
        let Some(command) = &self.command else {
            let mut attempts =
                ["z3", "cvc5"].into_iter().map(|program| start(program, &usual_arguments(program)));
            return match attempts.find(|attempt| {
                !attempt.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
            }) {
                Some(attempt) => attempt.map_err(|error| format!("could not be started: {error}")),
                None => Err("was not found: neither z3 nor cvc5 is on PATH".into()),
            };
        };
        let words = if Path::new(command).is_file() {
            Some(vec![command.clone()])
        } else {
            shlex::split(command)
        };
        let Some((program, arguments)) = words.as_deref().and_then(<[String]>::split_first) else {
            return Err(format!("{} is not a command", quote(command)));
        };
        let arguments = if arguments.is_empty() { &usual_arguments(program) } else { arguments };
        start(program, arguments)
            .map_err(|error| format!("{} could not be started: {error}", quote(program)))
    }

    /// A running solver that has shown that it can tell `sat` from `unsat`.
    fn connect(&mut self, budget: &Budget) -> Result<&mut Process, Trouble> {
        let process = match self.process.take() {
            Some(process) => process,
            None => {
                let mut process = self.start().map_err(Trouble::Failed)?;
                for (commands, expected) in [
                    (format!("{PREAMBLE}(push 1)\n(check-sat)\n"), "sat"),
                    ("(assert false)\n(check-sat)\n(pop 1)\n".into(), "unsat"),
                ] {
                    let reply =
                        process.ask(commands, budget, STARTING).map_err(
                            |trouble| match trouble {
                                Trouble::Slow => Trouble::Failed("does not answer".into()),
                                other => other,
                            },
                        )?;
                    if reply.word() != expected {
                        return Err(Trouble::Failed(format!(
                            "answered {} where `{expected}` is right",
                            quote(&reply.to_string())
                        )));
                    }
                }
                self.is_clean = true;
                process
            }
        };
        Ok(self.process.insert(process))
    }

    /// Decides `facts`, which call no `define-fun`. It gives up after `work`, in Z3's units.
    pub fn solve(
        &mut self,
        cx: &mut Context,
        facts: &[Expr],
        budget: &Budget,
        work: Option<u32>,
    ) -> Outcome<Verdict> {
        if let Some(reason) = &self.broken {
            return Ok(Verdict::Unknown(reason.clone()));
        }
        let trouble = match self.ask(cx, facts, budget, work) {
            Ok(verdict) => return Ok(verdict),
            Err(trouble) => trouble,
        };
        let had_started = self.process.take().is_some();
        match trouble {
            Trouble::Limit(limit) => Err(limit),
            Trouble::Slow => Ok(Verdict::Unknown("the base solver took too long".into())),
            Trouble::Failed(what) => {
                let reason = format!("the base solver for arithmetic and arrays {what}; {INSTALL}");
                self.broken = (!had_started).then(|| reason.clone());
                Ok(Verdict::Unknown(reason))
            }
        }
    }

    fn ask(
        &mut self,
        cx: &mut Context,
        facts: &[Expr],
        budget: &Budget,
        work: Option<u32>,
    ) -> Result<Verdict, Trouble> {
        self.connect(budget)?;
        let Purified { mut script, asked } = Purified::new(cx, facts);
        // Solvers keep their best methods for quantifiers and products for a script with no scopes.
        let is_scoped = !facts.iter().any(|&fact| cx.has(fact, Has::QUANTIFIER | Has::NONLINEAR));
        script.insert_str(0, if is_scoped { "(push 1)\n" } else { "" });
        if !std::mem::replace(&mut self.is_clean, is_scoped) || !is_scoped {
            script.insert_str(0, &format!("(reset)\n{PREAMBLE}"));
        }
        let (each, counted) = if self.is_z3 { (LAST_RESORT, work) } else { (PATIENCE, None) };
        let patience = work.map(|work| each * work);
        script += &match counted {
            Some(work) => {
                format!("(set-option :rlimit {work})\n(check-sat)\n(set-option :rlimit 0)\n")
            }
            None => "(check-sat)\n".into(),
        };
        let process = self.connect(budget)?;
        let answer = process.ask(script, budget, patience)?;
        let verdict = match answer.word() {
            "unsat" => Verdict::Unsat,
            "unknown" if counted.is_some() => {
                Verdict::Unknown("the base solver gave up within the work allowed".into())
            }
            "unknown" => Verdict::Unknown(format!(
                "the base solver answered `unknown`; for another, {INSTALL}"
            )),
            "sat" if asked.is_empty() => Verdict::Sat(Box::default()),
            "sat" => {
                let names: Vec<&str> = asked.iter().map(|(_, name)| name.as_str()).collect();
                let values = process.ask(
                    format!("(get-value ({}))\n", names.join(" ")),
                    budget,
                    patience,
                )?;
                match reply::model(cx, &asked, &values) {
                    Ok(model) => Verdict::Sat(Box::new(model)),
                    Err(value) => Verdict::Unknown(format!(
                        "the base solver's model has a value that cannot be checked: {}",
                        quote(&value)
                    )),
                }
            }
            _ => {
                return Err(Trouble::Failed(format!(
                    "answered {}",
                    answer.to_string().chars().take(BRIEF).collect::<String>()
                )));
            }
        };
        process.tell(if is_scoped { "(pop 1)\n" } else { "" });
        Ok(verdict)
    }
}
