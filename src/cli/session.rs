//! Runs inputs through one solver, and prints what comes of them.

use std::collections::HashSet;
use std::sync::Arc;

use treesolve::{Error, Options, Script, Solver};

use crate::arguments::Arguments;
use crate::input::Input;
use crate::output::{self, Failure};
use crate::watch::Watch;

pub struct Session<'a> {
    arguments: &'a Arguments,
    pub watch: Arc<Watch>,
    solver: Solver,
    interactive: bool,
    hints_shown: HashSet<String>,
}

impl<'a> Session<'a> {
    pub fn new(arguments: &'a Arguments, interactive: bool) -> Self {
        let watch = Watch::start(arguments, interactive);
        let jobs = arguments.jobs.map_or(0, usize::from);
        let mut options = Options::new()
            .finite(arguments.finite)
            .stats(arguments.stats)
            .jobs(jobs)
            .cancel(watch.cancel.clone());
        options = arguments.timeout.into_iter().fold(options, Options::timeout);
        options = arguments.memory_bytes().into_iter().fold(options, Options::memory);
        if arguments.trace {
            options = options.trace(|step| output::remark(step));
        }
        Session {
            arguments,
            watch,
            solver: Solver::with_options(options),
            interactive,
            hints_shown: HashSet::new(),
        }
    }

    /// Runs `inputs` as one program, under one time limit.
    pub fn run_inputs(&mut self, inputs: &[Input]) -> Result<(), Failure> {
        self.watch.begin();
        let result = inputs.iter().try_for_each(|input| self.run_input(input));
        let result = result
            .and_then(|()| self.solver.check_declarations().map_err(|error| self.failure(error)));
        self.watch.pause();
        result
    }

    fn run_input(&mut self, input: &Input) -> Result<(), Failure> {
        let script = input.script(input.open()?)?;
        self.run_script(script).map_err(|failure| match failure {
            Failure::Input { mistake, .. } => Failure::Input { mistake, hint: input.file_hint() },
            other => other,
        })
    }

    pub fn run_script(&mut self, script: Script) -> Result<(), Failure> {
        let mut script = if self.interactive { script.redefining() } else { script };
        while let Some(text) = self.next_answer(&mut script).map_err(|error| self.failure(error))? {
            output::answer(text)?;
            self.show_hints();
            self.solver
                .stats()
                .filter(|_| self.arguments.stats)
                .into_iter()
                .for_each(output::remark);
        }
        self.show_hints();
        Ok(())
    }

    fn next_answer(&mut self, script: &mut Script) -> Result<Option<String>, Error> {
        self.watch.during(|| {
            let Some(query) = self.solver.read(script)? else { return Ok(None) };
            let answer = if self.arguments.witness {
                self.solver.witness(&query)
            } else {
                self.solver.solve(&query)
            }?;
            Ok(Some(answer.format(self.arguments.format.into()).to_string()))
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
