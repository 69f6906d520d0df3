//! A script that was quick in an earlier release prints the same models.
//!
//! Those depend on the route of every check so far, through the order in which terms were made. So
//! checks hurry only until something is to be shown. If any has, the script is then run again on the
//! plain route, and it stays there for as long as it is still quick.

use std::mem::discriminant;
use std::sync::Arc;

use super::interpreter::{Command, Interpreter, Response};
use crate::limits::{Outcome, spent};
use crate::solver::{PATIENCE, Resources};

impl Interpreter {
    pub fn execute(&mut self, command: &Arc<Command>, resources: Resources) -> Outcome<Response> {
        let word = command.as_ref().as_ref().map_or("", |command| command.form().0);
        let shows = matches!(word, "get-model" | "get-value" | "get-qe" | "get-assignment");
        if shows && !resources.way.is_hurried() && self.history.is_some() {
            self.become_patient(resources)?;
        }
        self.history.iter_mut().for_each(|history| history.push(command.clone()));
        // Threads would make the count of work vary.
        let (start, is_counted) = (spent(), word != "get-qe");
        let resources = if is_counted { resources.alone() } else { resources };
        let response = match command.as_ref() {
            Ok(command) => self.respond(command, resources),
            Err(malformed) => Ok(self.malformed(malformed)),
        };
        if let ("assert", Ok(Response::Success), Some(last)) =
            (word, &response, self.assertions.last_mut())
        {
            last.command = Some(command.clone());
        }
        self.work += if is_counted { spent() - start } else { 0 };
        if self.work > PATIENCE || response.is_err() {
            (self.history, self.pace.is_patient) = (None, false);
        }
        response
    }

    /// If the plain route is not quick after all, or meets a limit, the script goes on as it was.
    fn become_patient(&mut self, resources: Resources) -> Outcome<()> {
        let history = self.history.take().unwrap_or_default();
        if !self.pace.has_hurried {
            self.pace.is_patient = true;
            return Ok(());
        }
        // The child's models depend on all that it has been asked.
        let mut again = Interpreter::new(self.finite_only, self.external.unused(), false);
        (again.history, again.pace.is_patient) = (None, true);
        for command in &history {
            let outcome = again.execute(command, Resources { trace: None, ..resources });
            if !again.pace.is_patient {
                return outcome.map(drop);
            }
        }
        // The answer that has been given stands, with its model.
        if discriminant(&again.status) != discriminant(&self.status) {
            return Ok(());
        }
        again.notes = self.notes.take();
        *self = again;
        Ok(())
    }
}
