//! SMT-LIB 2.6: its commands, and the state between them.

mod checks;
mod commands;
mod functions;
mod interpreter;
pub(crate) mod read;
mod replay;
mod report;
mod settings;

pub(crate) use checks::verdict_text;

pub(crate) use interpreter::{Command, Interpreter, Response};
