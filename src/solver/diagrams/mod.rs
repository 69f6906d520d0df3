//! Where every variable has a bounded sort, a formula's cases are shared in a decision diagram.
//! Rule 16 is then `apply`, and rule 15 is projection.

mod bits;
mod cubes;
mod order;
mod plan;
mod relations;
mod scalars;
mod solutions;

pub(crate) use bits::{Allowance, Bits, Location, Meter, Space};
pub(crate) use relations::Diagrams;
pub(crate) use solutions::{Diagram, suits_diagrams};
