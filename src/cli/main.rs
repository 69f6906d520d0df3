//! The `treesolve` command. It uses the library's public interface and nothing else.

mod arguments;
mod input;
mod output;
mod session;

use std::process::ExitCode;

use arguments::Arguments;
use session::Session;

/// The solver makes many small allocations, often freed on another thread.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let (arguments, inputs) = Arguments::read();
    let mut session = Session::new(&arguments);
    let result = inputs
        .iter()
        .try_for_each(|input| session.run_input(input))
        .and_then(|()| session.finish());
    result.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
