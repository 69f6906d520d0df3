//! Answers go to standard output, and all else to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use treesolve::Error;

/// Why a run ended early.
pub enum Failure {
    Solver(Error),
    Unreadable(String),
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Solver(error)
    }
}

impl Failure {
    /// Tells the user, and returns the exit status.
    pub fn report(&self) -> ExitCode {
        match self {
            Failure::Solver(Error::Input(mistake)) => remark(mistake),
            Failure::Solver(error) => {
                remark(format_args!("error: {error}"));
                return ExitCode::from(3);
            }
            Failure::Unreadable(message) => remark(format_args!("error: {message}")),
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Failure::Output(error) => {
                remark(format_args!("error: cannot write the answer: {error}"))
            }
        }
        ExitCode::FAILURE
    }
}

pub fn answer(text: impl Display) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    writeln!(out, "{text}").and_then(|()| out.flush()).map_err(Failure::Output)
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
pub fn remark(text: impl Display) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
