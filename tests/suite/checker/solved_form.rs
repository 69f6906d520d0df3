//! The conditions on a disjunct that can be read off its text.

use std::collections::BTreeSet;

use super::disjunct::{Disjunct, Part};

/// Checks that the disjunct is an explicit solved form and names no variable without need.
pub fn check_solved_form(disjunct: &Disjunct) -> Result<(), String> {
    let Disjunct { positive, negated } = disjunct;
    let outer: BTreeSet<&str> = positive.defined().chain(positive.uses()).collect();
    for part in negated {
        if let Some(name) = part.bound.iter().find(|&name| outer.contains(name)) {
            return Err(format!("a negated part shadows `{name}`"));
        }
        check_bound(part, &[])?;
    }
    check_bound(positive, negated)?;
    check_left_sides(positive, negated)
}

fn repeated<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let mut seen = BTreeSet::new();
    names.into_iter().find(|&name| !seen.insert(name))
}

/// Checks the variables that `part` binds. The parts `inner` lie under its quantifier.
fn check_bound(part: &Part, inner: &[Part]) -> Result<(), String> {
    if let Some(name) = repeated(part.bound.iter().copied()) {
        return Err(format!("`{name}` is bound twice"));
    }
    let reached = part.reachable(part.defined().filter(|name| !part.bound.contains(name)));
    let mut uses = part.uses();
    uses.extend(inner.iter().flat_map(|part| part.defined().chain(part.uses())));
    for &name in &part.bound {
        if part.aliases.iter().any(|&(a, b)| a == name || b == name) {
            return Err(format!("`{name}` needs no name: it equals another variable"));
        }
        if !reached.contains(name) {
            return Err(format!("`{name}` is not reachable"));
        }
        if uses.iter().filter(|&&used| used == name).count() < 2 && !part.on_cycle(name) {
            return Err(format!("`{name}` needs no name: it is used once"));
        }
    }
    Ok(())
}

/// Checks that the equations between variables can be turned so that all left sides are distinct
/// and none is an argument of `finite`, in the positive part and in its equations joined with each
/// negated part.
///
/// That needs these equations to form a forest. Turning them then amounts to choosing in each tree
/// a root, the one variable that is not their left side. A variable that is defined or said to be
/// finite has to be that root, so it is *pinned*.
fn check_left_sides(positive: &Part, negated: &[Part]) -> Result<(), String> {
    let mut pinned = Vec::from_iter(positive.defined().chain(positive.finite.iter().copied()));
    check_forest(&positive.aliases, &pinned)?;
    for part in negated {
        let own = Vec::from_iter(part.defined().chain(part.finite.iter().copied()));
        let joined = [positive.aliases.as_slice(), &part.aliases].concat();
        check_forest(&joined, &Vec::from_iter(positive.defined().chain(own.iter().copied())))?;
        // The positive part is turned once for all negated parts, so their pins must agree.
        let outer = |name: &&str| positive.aliases.iter().any(|(a, b)| a == name || b == name);
        let mut links = Part::default();
        links.aliases.clone_from(&part.aliases);
        for name in links.reachable(positive.defined().chain(own)).into_iter().filter(outer) {
            if !pinned.contains(&name) {
                pinned.push(name);
            }
        }
    }
    check_forest(&positive.aliases, &pinned)
}

/// Checks that `aliases` form a forest with at most one of `pinned` in each tree.
fn check_forest(aliases: &[(&str, &str)], pinned: &[&str]) -> Result<(), String> {
    let mut forest = Part::default();
    for &(a, b) in aliases {
        if forest.reachable([a]).contains(b) {
            return Err(format!("left sides clash: `{a} = {b}` closes a loop of variables"));
        }
        forest.aliases.push((a, b));
    }
    match repeated(pinned.iter().flat_map(|&name| forest.reachable([name]))) {
        Some(name) => Err(format!("left sides clash, with each other or `finite`, at `{name}`")),
        None => Ok(()),
    }
}
