//! Seeded random problems about functions given by axioms or by recursion, against two oracles.

mod against_search;
mod against_z3;

mod classes;
mod goals;
mod trees;

use crate::checker::Rng;

fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.below(items.len())]
}

/// An integer from `least` to `greatest`.
fn between(rng: &mut Rng, least: i64, greatest: i64) -> i64 {
    least + rng.below((greatest - least + 1) as usize) as i64
}

fn numeral(number: i64) -> String {
    if number < 0 { format!("(- {})", -number) } else { number.to_string() }
}
