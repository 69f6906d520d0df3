//! The two steps that closed sorts add to the paper's rules, after Zaiser and Ong.
//!
//! The paper has one sort, with infinitely many symbols. It relies on that twice: `finite(u)` can
//! be made true or false, and rule 15 can give `x̄″` values that avoid every child that mentions
//! it.

use super::basic::{Atom, Var, Vars};
use super::nesting::Decomposition;
use super::working::{Arena, Redex, Rewrite, Working};
use crate::logic::{FxIndexSet, Infinite, MANY, Sort, SymbolId};

/// `finite(u)` is dropped if the sort of `u` has only finite values, and is false if it has none.
pub(super) fn finite_by_sort(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    arena.indexed(p.formula, 2)?;
    let census = |atom: &Atom| &arena.sort(atom.subject()).census;
    let is_settled = |atom: &Atom| !census(atom).has_infinite() || census(atom).finite_values == 0;
    let atoms = &arena[p.formula].basic.atoms;
    let i = atoms.iter().position(|atom| atom.is_finite() && is_settled(atom))?;
    if census(&atoms[i]).has_infinite() {
        return p.becomes_true([atoms[i].clone()]);
    }
    p.stays([arena[p.formula].basic.atoms.remove(i)])
}

/// `¬⁴(∃x̄ a ∧ q) ⟹ ⋀ ¬¹(∃x̄ȳᵢ a ∧ caseᵢ ∧ q₀)*`, where rule 15 would drop a child that `x̄″` may
/// not be able to avoid. The cases cover the values of a variable of `x̄″` in that child.
pub(super) fn split(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    if !arena.signature.has_closed_sorts() {
        return None;
    }
    let Decomposition { unconstrained, children, .. } = Decomposition::of(arena, p.formula)?;
    let formula = arena[p.formula].clone();
    let fini = formula.basic.fini();
    let (u, said) = children.iter().find_map(|child| {
        let mentioned = child.basic.variables().filter(|u| unconstrained.contains(u));
        let mentioned: FxIndexSet<Var> = mentioned.collect();
        let mut first = None;
        for u in mentioned {
            arena.spend(child.size())?;
            let said = said_of(u, child);
            if avoids(arena.sort(u), fini.contains(&u), said) {
                return None;
            }
            first.get_or_insert((u, said));
        }
        first
    })?;
    let sort = arena.sort(u);
    let cases = match sort.census.only_value {
        Some(value) => vec![built_by(arena, u, value)],
        None if said == Said::Finite && sort.census.recursive => {
            vec![(Vec::new(), vec![Atom::Finite(u)]), only_infinite_value(arena, u)]
        }
        None => sort.constructors.iter().map(|&f| built_by(arena, u, f)).collect(),
    };
    let cases = cases.into_iter().map(|(bound, atoms)| {
        let mut case = Working { index: 1, ..formula.clone() };
        case.bound.extend(bound);
        case.basic.atoms.extend(atoms);
        arena.add_renamed(&case)
    });
    p.becomes(cases.collect::<Option<_>>()?)
}

/// What a child says of one of its free variables.
#[derive(Clone, Copy, PartialEq)]
enum Said {
    /// It has at most one value, given those of the other free variables.
    Value,
    /// It starts with a certain symbol.
    Symbol,
    /// Only that it is finite.
    Finite,
}

fn said_of(u: Var, Working { bound, basic, .. }: &Working) -> Said {
    let (lhs, bound) = (basic.lhs(), Vars::from_iter(bound.iter().copied()));
    let others = lhs.iter().copied().filter(|&v| v != u && !bound.contains(&v));
    if basic.reachable_from(others).contains(&u) {
        Said::Value
    } else if !lhs.contains(&u) {
        Said::Finite
    } else if basic.reachable_from([u]).iter().any(|y| bound.contains(y) && !lhs.contains(y)) {
        Said::Symbol
    } else {
        Said::Value
    }
}

/// Whether a variable of `sort` can avoid any number of children that say such a thing of it.
fn avoids(sort: &Sort, is_finite: bool, said: Said) -> bool {
    match said {
        Said::Value if is_finite => sort.census.finite_values == MANY,
        Said::Value => sort.census.values == MANY,
        Said::Symbol => !sort.is_closed(),
        Said::Finite => sort.census.infinite_values == Infinite::Many,
    }
}

/// `∃ȳ u = f(ȳ)`
fn built_by(arena: &mut Arena, u: Var, f: SymbolId) -> (Vec<Var>, Vec<Atom>) {
    let fields = arena.signature.symbol(f).fields.iter();
    let args: Vec<Var> = fields.map(|&field| arena.variable("_".into(), field)).collect();
    (args.clone(), vec![Atom::App(u, f, args)])
}

/// Says that `u`, whose recursive sort has one infinite value, is that value: it goes round the
/// sorts that contain each other, with no choice on the way.
fn only_infinite_value(arena: &mut Arena, u: Var) -> (Vec<Var>, Vec<Atom>) {
    let (mut bound, mut atoms, mut v) = (Vec::new(), Vec::new(), u);
    while let Some((f, field)) = arena.sort(v).census.endless {
        let (args, equation) = built_by(arena, v, f);
        v = args[field];
        bound.extend(args);
        atoms.extend(equation);
        if arena.variables[v].1 == arena.variables[u].1 {
            break;
        }
    }
    atoms.push(Atom::Equal(v, u));
    (bound, atoms)
}
