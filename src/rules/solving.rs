//! Rules 1 to 11, which solve a formula's own basic formula. Throughout, `u ≻ v`.
//!
//! Each returns `None`, and changes nothing, where it does not apply.

use std::mem::replace;

use super::basic::{Atom, Var};
use super::working::{Arena, Redex, Rewrite};

/// (1) `¬¹(∃x̄ u = u ∧ r) ⟹ ¬¹(∃x̄ r)`
pub(super) fn trivial(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let a = &mut arena.indexed(p.formula, 1)?.basic;
    let i = a.atoms.iter().position(|atom| matches!(atom, Atom::Equal(u, v) if u == v))?;
    p.stays([a.atoms.remove(i)])
}

/// (2) `¬¹(∃x̄ v = u ∧ r) ⟹ ¬¹(∃x̄ u = v ∧ r)`
pub(super) fn orient(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let a = &mut arena.indexed(p.formula, 1)?.basic;
    let atom = a.atoms.iter_mut().find(|atom| matches!(atom, Atom::Equal(v, u) if u > v))?;
    let (v, u) = (atom.subject(), atom.right()[0]);
    p.stays([replace(atom, Atom::Equal(u, v))])
}

/// (3) `¬¹(∃x̄ u = v ∧ u = t ∧ r) ⟹ ¬¹(∃x̄ u = v ∧ v = t ∧ r)`
pub(super) fn substitute(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let a = &mut arena.indexed(p.formula, 1)?.basic;
    let (i, j) =
        a.pair(|atom| matches!(atom, Atom::Equal(u, v) if u > v), |_, t| t.is_equation())?;
    let moved = a.atoms[j].about(a.atoms[i].right()[0]);
    p.stays([a.atoms[i].clone(), replace(&mut a.atoms[j], moved)])
}

/// (4) `¬¹(∃x̄ u = f(v̄) ∧ u = g(w̄) ∧ r) ⟹ true`, where `f` and `g` are distinct.
pub(super) fn clash(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let a = &arena.indexed(p.formula, 1)?.basic;
    let (i, j) = a.pair(is_app, |f, g| is_app(g) && f.symbol() != g.symbol())?;
    p.becomes_true([a.atoms[i].clone(), a.atoms[j].clone()])
}

/// (5) `¬¹(∃x̄ u = f(v̄) ∧ u = f(w̄) ∧ r) ⟹ ¬¹(∃x̄ u = f(v̄) ∧ ⋀ vᵢ = wᵢ ∧ r)`
pub(super) fn decompose(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let a = &mut arena.indexed(p.formula, 1)?.basic;
    let (i, j) = a.pair(is_app, |f, g| f.symbol() == g.symbol())?;
    let (kept, dropped) = (a.atoms[i].clone(), a.atoms[j].clone());
    a.atoms
        .splice(j..=j, kept.right().iter().zip(dropped.right()).map(|(&v, &w)| Atom::Equal(v, w)));
    p.stays([kept, dropped])
}

/// (6) `¬¹(∃x̄ a ∧ q) ⟹ ¬²(∃x̄ a ∧ q)`, where the equations of `a` are solved.
pub(super) fn equations_solved(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    arena.indexed(p.formula, 1).filter(|formula| formula.basic.has_solved_equations())?.index = 2;
    p.stays([])
}

/// (7) `¬²(∃x̄ finite(u) ∧ finite(u) ∧ r) ⟹ ¬²(∃x̄ finite(u) ∧ r)`
pub(super) fn repeated_finite(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let a = &mut arena.indexed(p.formula, 2)?.basic;
    let (i, j) = a.pair(Atom::is_finite, |_, other| other.is_finite())?;
    p.stays([a.atoms[i].clone(), a.atoms.remove(j)])
}

/// (8) `¬²(∃x̄ u = v ∧ finite(u) ∧ r) ⟹ ¬²(∃x̄ u = v ∧ finite(v) ∧ r)`
pub(super) fn follow_finite(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let a = &mut arena.indexed(p.formula, 2)?.basic;
    let (i, j) = a.pair(|atom| matches!(atom, Atom::Equal(..)), |_, other| other.is_finite())?;
    let v = a.atoms[i].right()[0];
    p.stays([a.atoms[i].clone(), replace(&mut a.atoms[j], Atom::Finite(v))])
}

/// (9) `¬²(∃x̄ finite(u) ∧ a ∧ q) ⟹ true`, where `u` is reachable from `u` in `a`.
///
/// Where no value of its sort contains itself, `u` needs no `finite(u)`.
pub(super) fn cycle(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    arena.indexed(p.formula, 2)?;
    let a = &arena[p.formula].basic;
    let fini = a.fini();
    let is_finite = |u: &Var| fini.contains(u) || arena.sort(*u).census.well_founded;
    let u = a.on_cycles().into_iter().filter(is_finite).min()?;
    p.becomes_true(a.only(|atom| atom.subject() == u).atoms)
}

/// (10) `¬²(∃x̄ u = f(v̄) ∧ finite(u) ∧ r) ⟹ ¬²(∃x̄ u = f(v̄) ∧ ⋀ finite(vᵢ) ∧ r)`, where `u` is
/// not reachable from `u`.
pub(super) fn descend_finite(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let a = &mut arena.indexed(p.formula, 2)?.basic;
    let cyclic = a.on_cycles();
    let (i, j) = a.pair(is_app, |_, u| u.is_finite() && !cyclic.contains(&u.subject()))?;
    let (equation, finite) = (a.atoms[i].clone(), a.atoms[j].clone());
    a.atoms.splice(j..=j, equation.right().iter().copied().map(Atom::Finite));
    p.stays([equation, finite])
}

/// (11) `¬²(∃x̄ a ∧ q) ⟹ ¬³(∃x̄ a ∧ q)`, where `a` is solved.
pub(super) fn basic_solved(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    arena.indexed(p.formula, 2).filter(|formula| formula.basic.is_solved())?.index = 3;
    p.stays([])
}

fn is_app(atom: &Atom) -> bool {
    atom.symbol().is_some()
}
