//! Runs inputs through one solver, and prints what comes of them.

use std::collections::HashSet;

use treesolve::{Options, Solver};

use crate::arguments::Arguments;
use crate::input::Input;
use crate::output::{self, Failure};

pub struct Session<'a> {
    arguments: &'a Arguments,
    solver: Solver,
    hints_shown: HashSet<String>,
}

impl<'a> Session<'a> {
    pub fn new(arguments: &'a Arguments) -> Self {
        let jobs = arguments.jobs.map_or(0, usize::from);
        let mut options = Options::new().finite(arguments.finite).stats(arguments.stats).jobs(jobs);
        if arguments.trace {
            options = options.trace(|step| output::remark(step));
        }
        Session { arguments, solver: Solver::with_options(options), hints_shown: HashSet::new() }
    }

    pub fn run_input(&mut self, input: &Input) -> Result<(), Failure> {
        let mut script = input.script()?;
        while let Some(query) = self.solver.read(&mut script)? {
            output::answer(self.solver.solve(&query)?)?;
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

    pub fn finish(&mut self) -> Result<(), Failure> {
        Ok(self.solver.check_declarations()?)
    }

    fn show_hints(&mut self) {
        for hint in self.solver.take_hints() {
            if self.hints_shown.insert(hint.clone()) {
                output::remark(format_args!("hint: {hint}"));
            }
        }
    }
}
