//! Answers go to standard output, and all else to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::{LazyLock, Mutex, PoisonError};

use clap::builder::styling::{AnsiColor, Style};
use treesolve::Diagnostic;

pub const LIMIT_STATUS: u8 = 3;

/// Held while an answer is written, so that a limit never cuts one short.
pub static WRITING: Mutex<()> = Mutex::new(());

/// Follows `NO_COLOR`, `CLICOLOR_FORCE`, `TERM` and whether standard error is a terminal.
static COLOR: LazyLock<bool> =
    LazyLock::new(|| anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never);

/// Why a run ended early.
pub enum Failure {
    Input {
        mistake: Diagnostic,
        hint: Option<String>,
    },
    Limit(String),
    Output(io::Error),
    /// SMT-LIB commands have been answered with errors.
    Answered,
    Other {
        message: String,
        help: Option<String>,
    },
}

impl Failure {
    /// Tells the user, and returns the exit status.
    pub fn report(&self) -> ExitCode {
        match self {
            Failure::Input { mistake, hint: remark_after } => {
                remark(if *COLOR { mistake.to_colored_string() } else { mistake.to_string() });
                remark_after.iter().for_each(hint);
            }
            Failure::Limit(message) => {
                error(message);
                return ExitCode::from(LIMIT_STATUS);
            }
            Failure::Output(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Failure::Output(cause) => error(format_args!("cannot write the answer: {cause}")),
            Failure::Answered => {}
            Failure::Other { message, help } => {
                error(message);
                help.iter().for_each(hint);
            }
        }
        ExitCode::FAILURE
    }
}

pub fn answer(text: impl Display) -> Result<(), Failure> {
    let text = format!("{text}\n");
    let _writing = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(Failure::Output)
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
pub fn remark(text: impl Display) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn error(text: impl Display) {
    labelled("error", AnsiColor::BrightRed, text);
}

pub fn hint(text: impl Display) {
    labelled("hint", AnsiColor::Cyan, text);
}

fn labelled(label: &str, color: AnsiColor, text: impl Display) {
    let style = if *COLOR { color.on_default().bold() } else { Style::new() };
    remark(format_args!("{style}{label}{style:#}: {text}"));
}
