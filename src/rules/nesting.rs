//! Rules 12 to 16, which work between a formula and its children: top-down propagation, and then
//! bottom-up elimination of quantifiers and of depth.

use super::basic::{Atom, Var, Vars};
use super::working::{Arena, Redex, Rewrite, Working, WorkingId};

/// (12) `¬⁴(∃x̄ a ∧ q ∧ ¬⁰(∃ȳ r)) ⟹ ¬⁴(∃x̄ a ∧ q ∧ ¬¹(∃ȳ a ∧ r))`. The redex is the child.
pub(super) fn propagate(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    arena.indexed(p.formula, 0)?;
    let a = arena.indexed(p.parent, 4)?.basic.clone();
    arena[p.formula].basic.atoms.extend(a.atoms);
    arena[p.formula].index = 1;
    p.stays([])
}

/// (13) `¬⁴(∃x̄ a ∧ a′ ∧ q ∧ ¬³(∃ȳ a″ ∧ r)) ⟹ ¬⁴(∃x̄ a ∧ a′ ∧ q ∧ ¬⁴(∃ȳ a ∧ r))`, where `a` and
/// `a″` are equations with the same left sides, and `a′` has no equation. The redex is the child.
pub(super) fn restore(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    arena.indexed(p.formula, 3)?;
    let a = arena.indexed(p.parent, 4)?.basic.only(Atom::is_equation);
    let (lhs, child) = (a.lhs(), &mut arena[p.formula]);
    let r = child.basic.only(|atom| !(atom.is_equation() && lhs.contains(&atom.subject())));
    (child.index, child.basic.atoms) = (4, [a.atoms, r.atoms].concat());
    p.stays([])
}

/// (14) `¬⁴(∃x̄ a ∧ q ∧ ¬⁵(∃ȳ a)) ⟹ true`
pub(super) fn contradiction(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    arena.indexed(p.formula, 4)?;
    let Working { basic: a, children, .. } = &arena[p.formula];
    children
        .iter()
        .find(|&&child| arena[child].is_final_leaf() && arena[child].basic.is_same(a))?;
    p.becomes_true([])
}

/// (15) `¬⁴(∃x̄ a ∧ ⋀ ¬⁵(∃ȳᵢ bᵢ)) ⟹ ¬⁵(∃x̄′ a′ ∧ ⋀ ¬⁵(∃ȳ′ᵢ b′ᵢ)*)`, where no `bᵢ` is `a`. Only the
/// children in `K` stay: those in whose `b′ᵢ` no variable of `x̄″` occurs.
pub(super) fn eliminate(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let Decomposition { reachable, unconstrained, children } = Decomposition::of(arena, p.formula)?;
    let in_k = |child: &Working| !child.basic.variables().any(|u| unconstrained.contains(&u));
    let mut kept = Vec::new();
    for (old, child) in arena[p.formula].children.clone().into_iter().zip(children) {
        // Only a child that has taken over a quantifier breaks the discipline.
        let own: Vars = arena[old].bound.iter().copied().collect();
        match (in_k(&child), child.bound.iter().all(|y| own.contains(y))) {
            (true, true) => kept.push(arena.add(child)),
            (true, false) => kept.push(arena.add_renamed(&child)?),
            (false, _) => {}
        }
    }
    arena[p.formula] = Working { children: kept, ..reachable };
    p.stays([])
}

/// (16) `¬⁴(∃x̄ a ∧ q ∧ ¬⁵(∃ȳ b ∧ ⋀ ¬⁵(∃z̄ᵢ cᵢ)))`
/// `⟹ ¬⁴(∃x̄ a ∧ q ∧ ¬⁵(∃ȳ b)) ∧ ⋀ ¬⁴(∃x̄ȳz̄ᵢ cᵢ ∧ q₀)*`,
/// where there is at least one `cᵢ`, and `q₀` is `q` with `¬⁰` throughout.
pub(super) fn distribute(arena: &mut Arena, p: Redex) -> Option<Rewrite> {
    let Working { bound: x, children: mut q, .. } = arena.indexed(p.formula, 4)?.clone();
    let at =
        q.iter().position(|&child| arena[child].index == 5 && !arena[child].is_final_leaf())?;
    let (child, mut result) = (q.remove(at), vec![p.formula]);
    for case in std::mem::take(&mut arena[child].children) {
        let bound = [&x[..], &arena[child].bound, &arena[case].bound].concat();
        let basic = arena[case].basic.clone();
        result.push(arena.add_renamed(&Working { index: 4, bound, basic, children: q.clone() })?);
    }
    p.becomes(result)
}

/// The parts of a formula that rule 15 speaks of.
pub(super) struct Decomposition {
    /// `¬⁵(∃x̄′ a′)`
    pub reachable: Working,
    /// `x̄″`: the variables of `x̄` that are neither reachable nor the left side of an equation.
    pub unconstrained: Vars,
    /// Each `¬⁵(∃ȳ′ᵢ b′ᵢ)`
    pub children: Vec<Working>,
}

impl Decomposition {
    /// `None` unless the formula is `¬⁴(∃x̄ a ∧ ⋀ ¬⁵(∃ȳᵢ bᵢ))`, and no `bᵢ` is `a`.
    pub fn of(arena: &Arena, formula: WorkingId) -> Option<Decomposition> {
        let Working { index, bound: x, basic: a, children } = &arena[formula];
        let children = children.iter().map(|&child| &arena[child]);
        if *index != 4 || children.clone().any(|b| !b.is_final_leaf() || b.basic.is_same(a)) {
            return None;
        }
        let final_leaf = |(bound, basic)| Working { index: 5, bound, basic, children: Vec::new() };
        let reachable = final_leaf(a.reachable_part(x));
        let (x1, lhs, fini) = (Vars::from_iter(reachable.bound.clone()), a.lhs(), a.fini());
        let (x3, x2): (Vars, Vars) =
            x.iter().filter(|u| !x1.contains(u)).partition(|u| lhs.contains(u));
        let in_a2 = |atom: &Atom| {
            atom.is_finite() && x2.contains(&atom.subject()) && fini.contains(&atom.subject())
        };
        let children = children.map(|child| {
            let quantified: Vec<Var> = child.bound.iter().chain(&x3).copied().collect();
            final_leaf(child.basic.only(|atom| !in_a2(atom)).reachable_part(&quantified))
        });
        Some(Decomposition { reachable, children: children.collect(), unconstrained: x2 })
    }
}
