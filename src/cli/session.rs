//! Runs inputs through the solvers, and prints what comes of them.

use std::collections::HashSet;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use treesolve::{Error, Options, Script, SmtReader, SmtSolver, Solver};

use crate::arguments::Arguments;
use crate::input::Input;
use crate::output::{self, Failure};
use crate::question::{Printed, Question};
use crate::sniff;
use crate::watch::Watch;

pub struct Session<'a> {
    pub arguments: &'a Arguments,
    pub watch: Arc<Watch>,
    /// Those that are the same for every question.
    options: Options,
    pub solver: Solver,
    /// Started by the first input in SMT-LIB.
    smt: Option<SmtSolver>,
    has_smt_errors: bool,
    interactive: bool,
    hints_shown: HashSet<String>,
}

impl<'a> Session<'a> {
    pub fn new(arguments: &'a Arguments, interactive: bool) -> Self {
        let watch = Watch::start(arguments, interactive);
        let jobs = arguments.jobs.map_or(0, usize::from);
        let mut options =
            Options::new().jobs(jobs).cancel(watch.cancel.clone()).progress(watch.progress.clone());
        options = arguments.timeout.into_iter().fold(options, Options::timeout);
        options = arguments.check_timeout.into_iter().fold(options, Options::check_timeout);
        options = arguments.memory_bytes().into_iter().fold(options, Options::memory);
        options = arguments
            .base_solver
            .iter()
            .fold(options.explain(arguments.explain), Options::base_solver);
        Session {
            arguments,
            watch,
            solver: Solver::with_options(arguments.question().options(&options)),
            options,
            smt: None,
            has_smt_errors: false,
            interactive,
            hints_shown: HashSet::new(),
        }
    }

    /// Runs `inputs` as one program, under one time limit.
    pub fn run_inputs(&mut self, inputs: &[Input]) -> Result<(), Failure> {
        self.watch.begin();
        let result =
            inputs.iter().try_for_each(|input| self.run_input(input, self.arguments.question()));
        let result = result
            .and_then(|()| self.solver.check_declarations().map_err(|error| self.failure(error)));
        self.watch.pause();
        result.and(if self.has_smt_errors { Err(Failure::Answered) } else { Ok(()) })
    }

    pub fn run_input(&mut self, input: &Input, question: Question) -> Result<(), Failure> {
        let (mut reader, mut start) = (BufReader::new(input.open()?), Vec::new());
        let is_smtlib =
            input.is_named_smtlib().map_or_else(|| sniff::is_smtlib(&mut reader, &mut start), Ok);
        let is_smtlib = is_smtlib.map_err(|error| input.unreadable(&error))?;
        let is_stream = matches!(input, Input::Stdin) && !sniff::is_wide(&start);
        let reader = io::Cursor::new(start).chain(reader);
        if is_smtlib && is_stream {
            return self.run_commands(SmtReader::new(reader), input);
        } else if is_smtlib {
            return self.run_commands(SmtReader::from_bytes(&input.bytes(reader)?), input);
        }
        let script = Script::from_bytes(input.name(), &input.bytes(reader)?);
        self.run_script(script, question).map_err(|failure| match failure {
            Failure::Input { mistake, .. } => Failure::Input { mistake, hint: input.file_hint() },
            other => other,
        })
    }

    pub fn run_script(&mut self, script: Script, question: Question) -> Result<(), Failure> {
        self.solver
            .set_options(question.options(&self.options))
            .map_err(|error| self.failure(error))?;
        let mut script = if self.interactive { script.redefining() } else { script };
        while let Some(printed) =
            self.next_answer(&mut script, question).map_err(|error| self.failure(error))?
        {
            output::answer(printed.text)?;
            if printed.has_more {
                output::remark("more disjuncts were left out");
            }
            self.show_hints();
            self.solver.stats().filter(|_| question.stats).into_iter().for_each(output::remark);
        }
        self.show_hints();
        Ok(())
    }

    /// Answers each command as it comes. Time spent waiting for the next does not count.
    fn run_commands(
        &mut self,
        mut commands: SmtReader<impl BufRead>,
        input: &Input,
    ) -> Result<(), Failure> {
        if self.smt.is_none() && !self.interactive {
            self.watch.catch_signals(false);
        }
        while let Some(command) =
            self.watch.waiting(matches!(input, Input::Stdin), || commands.next())
        {
            let command = command.map_err(|error| input.unreadable(&error))?;
            let question = self.arguments.question();
            let new = || SmtSolver::with_options(question.options(&self.options));
            let solver = self.smt.get_or_insert_with(new);
            let reply = self.watch.during_command(command.is_check(), || solver.execute(&command));
            if command.is_check()
                && matches!(reply, Err(Error::Limit(_)))
                && self.watch.owes_verdict()
            {
                solver.unfinished_explanation().iter().for_each(output::remark);
                output::answer("unknown")?;
            }
            let stats = solver.stats().cloned();
            let reply = reply.map_err(|error| self.failure(error))?;
            reply.explanation().iter().for_each(output::remark);
            reply.text().into_iter().try_for_each(output::answer)?;
            stats.filter(|_| question.stats).into_iter().for_each(output::remark);
            self.has_smt_errors |= reply.is_error();
            if reply.is_exit() {
                break;
            }
        }
        Ok(())
    }

    fn next_answer(
        &mut self,
        script: &mut Script,
        question: Question,
    ) -> Result<Option<Printed>, Error> {
        self.watch.during(|| {
            let query = self.solver.read(script)?;
            query.map(|query| question.answer(&mut self.solver, &query)).transpose()
        })
    }

    fn failure(&self, error: Error) -> Failure {
        match error {
            Error::Input(mistake) => Failure::Input { mistake, hint: None },
            Error::Limit(limit) => Failure::Limit(self.watch.describe(limit)),
            other => Failure::Other { message: other.to_string(), help: None },
        }
    }

    fn show_hints(&mut self) {
        for hint in self.solver.take_hints() {
            if self.hints_shown.insert(hint.clone()) || self.interactive {
                output::hint(hint);
            }
        }
    }
}
