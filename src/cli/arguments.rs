//! The command line.

use std::ffi::OsString;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, ValueEnum, ValueHint};
use clap_complete::Shell;

use crate::clients::translated;
use crate::games::GAMES;
use crate::input::Input;
use crate::question::{Ask, Question};

const EXAMPLES: &str = "\
Examples:
  treesolve 'exists y. x = f(y) & y != a'      all solutions
  treesolve --witness 'x != a & ~finite(x)'    one solution
  treesolve --canonical 'y = b & x = a'        the same bytes for equivalent queries
  treesolve --game pair 'win[2](x)'            a query against a game's definitions
  treesolve --game rook --count 'win[*](K, R, B)'
                                               how many positions are won at all
  treesolve --format svg 'x = f(x, _)'         a picture
  treesolve --explain problem.smt2             an SMT-LIB script
  treesolve                                    a prompt

Exit status: 0 answered, 1 bad input, 2 bad usage, 3 a limit was reached.";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum FormatFlag {
    Text,
    Program,
    Json,
    Smt2,
    Dot,
    Svg,
}

impl From<FormatFlag> for treesolve::Format {
    fn from(format: FormatFlag) -> Self {
        match format {
            FormatFlag::Text => Self::Text,
            FormatFlag::Program => Self::Program,
            FormatFlag::Json => Self::Json,
            FormatFlag::Smt2 => Self::Smt2,
            FormatFlag::Dot => Self::Dot,
            FormatFlag::Svg => Self::Svg,
        }
    }
}

/// Solves first-order constraints over finite and infinite trees.
#[derive(Parser)]
#[command(name = "treesolve", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Arguments {
    /// A .tree or .smt2 file, - for standard input, or program text; all are read in order, as one
    /// program
    #[arg(value_name = "INPUT", value_hint = ValueHint::FilePath)]
    inputs: Vec<OsString>,

    /// Read a file with any name
    #[arg(short, long = "file", value_name = "PATH", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Read the definitions of a game that comes with the command, before all inputs
    #[arg(long, value_name = "NAME", value_parser = GAMES.map(|game| game.0))]
    game: Option<String>,

    /// Let every variable range over finite trees only
    #[arg(long)]
    finite: bool,

    /// Print the same bytes for equivalent queries, in every release
    #[arg(long)]
    canonical: bool,

    /// Print one solution, not all
    #[arg(long)]
    witness: bool,

    /// Print the number of solutions, or `infinite`
    #[arg(long, conflicts_with = "witness")]
    count: bool,

    /// Print at most N disjuncts, and do not compute the rest
    #[arg(long, value_name = "N", conflicts_with_all = ["witness", "count"])]
    first: Option<NonZeroUsize>,

    /// The form of the answers
    #[arg(long, value_enum, default_value = "text")]
    format: FormatFlag,

    /// Show each rule applied, by the paper's number
    #[arg(long)]
    pub trace: bool,

    /// Show counts, time and memory for each query
    #[arg(long)]
    stats: bool,

    /// For SMT-LIB: show how each answer was reached, or why it is `unknown`
    #[arg(long)]
    pub explain: bool,

    /// The SMT solver for arithmetic and arrays [default: z3 or cvc5, from PATH]
    #[arg(long, value_name = "COMMAND", value_hint = ValueHint::CommandString)]
    pub base_solver: Option<String>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,

    /// For SMT-LIB: let a check answer `unknown` after this long, and go on
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub check_timeout: Option<Duration>,

    /// Stop at this much memory [default: most of what is free]
    #[arg(long, value_name = "MB")]
    memory: Option<NonZeroU32>,

    /// The most threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<Shell>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("expected a number of seconds above zero, such as 2.5")
}

impl Arguments {
    /// The arguments, and the inputs in the order that they were given. Exits on bad usage.
    pub fn read() -> (Arguments, Vec<Input>) {
        let matches = Arguments::command().get_matches_from(translated(std::env::args_os()));
        let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let positions = |id| matches.indices_of(id).into_iter().flatten();
        let mut inputs: Vec<(usize, Input)> =
            positions("inputs").zip(arguments.inputs.iter().map(Input::from_argument)).collect();
        inputs.extend(positions("files").zip(arguments.files.iter().cloned().map(Input::File)));
        inputs.sort_by_key(|&(position, _)| position);
        if !arguments.question().is_printable() {
            let message = "'--count' prints a number, so '--format' must be 'text' or 'json'";
            Arguments::command().error(ErrorKind::ArgumentConflict, message).exit();
        }
        let game = GAMES.into_iter().find(|game| Some(game.0) == arguments.game.as_deref());
        let game = game.map(|(name, text)| Input::Game(name, text));
        (arguments, game.into_iter().chain(inputs.into_iter().map(|(_, input)| input)).collect())
    }

    pub fn question(&self) -> Question {
        let ask = match self.first {
            Some(most) => Ask::First(most),
            None if self.count => Ask::Count,
            None if self.witness => Ask::Witness,
            None => Ask::All,
        };
        let Arguments { finite, canonical, trace, stats, .. } = *self;
        Question { ask, format: self.format.into(), finite, canonical, trace, stats }
    }

    pub fn memory_bytes(&self) -> Option<u64> {
        self.memory.map(|megabytes| u64::from(megabytes.get()) << 20)
    }

    pub fn completion_script(&self) -> Option<String> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.completions?,
            &mut Arguments::command(),
            "treesolve",
            &mut script,
        );
        Some(String::from_utf8_lossy(&script).into_owned())
    }
}
