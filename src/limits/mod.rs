//! Limits on time, memory and depth, and the checks that keep long work within them.

mod budget;
mod input;
mod memory;
mod progress;
mod work;

pub(crate) use budget::{Budget, Outcome};
pub use budget::{Cancel, Limit};
pub(crate) use input::{MAX_INDEX, MAX_INPUT, MAX_NESTING};
pub use memory::resident_memory;
pub use progress::Progress;
pub(crate) use work::{deep, lock, spend, spent, toil, toiled};
