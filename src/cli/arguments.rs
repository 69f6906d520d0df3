//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::input::Input;

/// Solves first-order constraints over finite and infinite trees.
#[derive(Parser)]
#[command(name = "treesolve", version)]
pub struct Arguments {
    /// A `.tree` file, `-` for standard input, or program text. All are read in order, as one
    /// program
    #[arg(value_name = "INPUT")]
    inputs: Vec<OsString>,

    /// Read a file with any name
    #[arg(short, long = "file", value_name = "PATH")]
    files: Vec<PathBuf>,

    /// Let every variable range over finite trees only
    #[arg(long)]
    pub finite: bool,

    /// Show each rule applied, by the paper's number
    #[arg(long)]
    pub trace: bool,

    /// Show counts, time and memory for each query
    #[arg(long)]
    pub stats: bool,

    /// The most threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

impl Arguments {
    /// The arguments, and the inputs in the order that they were given. Exits on bad usage.
    pub fn read() -> (Arguments, Vec<Input>) {
        let matches = Arguments::command().get_matches();
        let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let positions = |id| matches.indices_of(id).into_iter().flatten();
        let mut inputs: Vec<(usize, Input)> =
            positions("inputs").zip(arguments.inputs.iter().map(Input::from_argument)).collect();
        inputs.extend(positions("files").zip(arguments.files.iter().cloned().map(Input::File)));
        inputs.sort_by_key(|&(position, _)| position);
        let mut inputs: Vec<Input> = inputs.into_iter().map(|(_, input)| input).collect();
        if inputs.is_empty() {
            inputs.push(Input::Stdin);
        }
        (arguments, inputs)
    }
}
