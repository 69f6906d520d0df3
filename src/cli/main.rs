//! The `treesolve` command. It uses the library's public interface and nothing else.

mod arguments;
mod input;
mod output;
mod prompt;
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
    run(&arguments, &inputs).map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

fn run(arguments: &Arguments, inputs: &[Input]) -> Result<(), Failure> {
    if let Some(script) = arguments.completion_script() {
        return output::answer(script.trim_end());
    } else if inputs.is_empty() && std::io::stdin().is_terminal() {
        return prompt::run(Session::new(arguments, true));
    }
    let mut session = Session::new(arguments, false);
    session.run_inputs(if inputs.is_empty() { &[Input::Stdin] } else { inputs })
}
