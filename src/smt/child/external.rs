//! The base solver for arithmetic and arrays: which program it is, and one question put to it.

use std::io;
use std::path::Path;

use super::process::{Process, Trouble};
use super::purify::Purified;
use super::reply;
use crate::limits::{Budget, Outcome, toil};
use crate::smt::model::{Model, Verdict};
use crate::smt::term::{Context, Expr, Has};
use crate::smt::tuning::{
    BRIEF, CVC5_UNIT, LAST_RESORT, NONLINEAR_WORK, PATIENCE, QUESTION_WORK, STARTING, WORK_PER_BYTE,
};
use crate::syntax::quote;

const INSTALL: &str = "install one with `pip install z3-solver`, or name one with --base-solver";
const SLOW: &str = "the base solver took too long";
const PREAMBLE: &str =
    "(set-option :print-success false)\n(set-option :produce-models true)\n(set-logic ALL)\n";

#[derive(Default)]
pub(crate) struct External {
    /// The user's choice, as a command line.
    command: Option<String>,
    process: Option<Process>,
    kind: Kind,
    /// Whether the solver holds nothing but its preamble.
    is_clean: bool,
    /// Why the solver cannot be used, once that is known.
    pub broken: Option<String>,
    /// Whether the clock has had to stop it in this check. It then gets no more side questions.
    pub was_slow: bool,
    /// The last model, if it was given up for its irrational constants. Those are partial in it.
    pub irrational: Option<Model>,
}

/// The solvers that can be told how much work to do, and all others.
#[derive(Clone, Copy, Default)]
enum Kind {
    Z3,
    Cvc5,
    #[default]
    Other,
}

impl Kind {
    /// By the first word of the file's name, as in `z3-5.5` and `cvc5-Linux`.
    fn of(program: &str) -> Kind {
        let name =
            Path::new(program).file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match name.split(|c: char| !c.is_ascii_alphanumeric()).next() {
            Some("z3") => Kind::Z3,
            Some("cvc5") => Kind::Cvc5,
            _ => Kind::Other,
        }
    }

    /// The `given` arguments, and those that it needs to read our commands from its input.
    fn arguments(self, given: &[String]) -> Vec<String> {
        let needed: &[&str] = match self {
            Kind::Z3 => &["-in", "-smt2"],
            Kind::Cvc5 => &["--lang=smt2", "--incremental", "--arrays-exp"],
            Kind::Other => &[],
        };
        let is_given =
            |own: &str| given.iter().any(|word| word.split('=').next() == own.split('=').next());
        let missing = needed.iter().filter(|own| !is_given(own)).map(|&own| own.into());
        given.iter().cloned().chain(missing).collect()
    }

    /// The option that bounds the work of a check, and how many of Z3's units make one of its own.
    fn work_option(self) -> Option<(&'static str, u32)> {
        match self {
            Kind::Z3 => Some((":rlimit", 1)),
            Kind::Cvc5 => Some((":reproducible-resource-limit", CVC5_UNIT)),
            Kind::Other => None,
        }
    }
}

impl External {
    pub fn new(command: Option<String>) -> Self {
        External { command, ..External::default() }
    }

    /// The same solver, not yet started.
    pub fn unused(&self) -> Self {
        External::new(self.command.clone())
    }

    fn start(&mut self) -> Result<Process, String> {
        let mut start = |program: &str, arguments: &[String]| {
            self.kind = Kind::of(program);
            Process::start(program, &self.kind.arguments(arguments))
        };
        let Some(command) = &self.command else {
            let mut attempts = ["z3", "cvc5"].into_iter().map(|program| start(program, &[]));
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
        } else if self.was_slow && work.is_some() {
            return Ok(Verdict::Unknown(SLOW.into()));
        }
        // It may have a limit of its own, as with `z3 -T:5`.
        self.process.take_if(Process::has_ended);
        let trouble = match self.ask(cx, facts, budget, work) {
            Ok(verdict) => return Ok(verdict),
            Err(trouble) => trouble,
        };
        let had_started = self.process.take().is_some();
        match trouble {
            Trouble::Limit(limit) => Err(limit),
            Trouble::Slow => {
                // A solver that counts its work is stuck, if a whole side question has gone by.
                self.was_slow |= work >= Some(NONLINEAR_WORK) && self.kind.work_option().is_some();
                Ok(Verdict::Unknown(SLOW.into()))
            }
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
        let counted = work.zip(self.kind.work_option());
        let patience =
            work.map(|work| if counted.is_some() { LAST_RESORT } else { PATIENCE } * work);
        script += &match counted {
            Some((work, (option, unit))) => {
                format!(
                    "(set-option {option} {})\n(check-sat)\n(set-option {option} 0)\n",
                    work / unit
                )
            }
            None => "(check-sat)\n".into(),
        };
        toil(QUESTION_WORK + WORK_PER_BYTE * script.len());
        script += if matches!(self.kind, Kind::Z3) { "(get-info :rlimit)\n" } else { "" };
        let (process, mut irrational) = (self.connect(budget)?, None);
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
                    Ok(model) if model.partial.is_empty() => Verdict::Sat(Box::new(model)),
                    Ok(model) => {
                        irrational = Some(model);
                        Verdict::Unknown("the base solver's model has an irrational value, and was not confirmed".into())
                    }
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
        self.irrational = irrational;
        Ok(verdict)
    }
}
