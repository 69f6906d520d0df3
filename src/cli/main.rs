//! The `treesolve` command. It uses the library's public interface and nothing else.

mod arguments;
mod clients;
mod completion;
mod entry;
mod games;
mod input;
mod output;
mod prompt;
mod question;
mod session;
mod sniff;
mod watch;

use std::io::IsTerminal;
use std::process::ExitCode;

use arguments::Arguments;
use input::Input;
use output::Failure;
use session::Session;

/// The solver makes many small allocations, often freed on another thread.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let (arguments, inputs) = Arguments::read();
    run(&arguments, inputs).map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

fn run(arguments: &Arguments, mut inputs: Vec<Input>) -> Result<(), Failure> {
    if let Some(script) = arguments.completion_script() {
        return output::answer(script.trim_end());
    }
    // A game asks nothing.
    let has_no_query = inputs.iter().all(|input| matches!(input, Input::Game(..)));
    if has_no_query && std::io::stdin().is_terminal() {
        let mut session = Session::new(arguments, true);
        session.run_inputs(&inputs)?;
        return prompt::run(session);
    }
    inputs.extend(has_no_query.then_some(Input::Stdin));
    Session::new(arguments, false).run_inputs(&inputs)
}
