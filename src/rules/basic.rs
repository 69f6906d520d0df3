//! Basic formulas (Definition 4.2.1), and what is reachable in them (Definition 4.2.6).

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{FxIndexSet, SymbolId, closure, components, id};

id! {
    /// A variable. The order of the ids is the paper's `≻`.
    Var
}

pub(super) type Vars = FxHashSet<Var>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    /// `u = v`
    Equal(Var, Var),
    /// `u = f(v₁, ..., vₙ)`
    App(Var, SymbolId, Vec<Var>),
    /// `finite(u)`
    Finite(Var),
}

impl Atom {
    /// The `u` of each kind.
    pub fn subject(&self) -> Var {
        let (Atom::Equal(u, _) | Atom::App(u, ..) | Atom::Finite(u)) = *self;
        u
    }

    /// The variables of an equation's right side.
    pub fn right(&self) -> &[Var] {
        match self {
            Atom::Equal(_, v) => std::slice::from_ref(v),
            Atom::App(_, _, args) => args,
            Atom::Finite(_) => &[],
        }
    }

    pub fn is_equation(&self) -> bool {
        !self.is_finite()
    }

    pub fn is_finite(&self) -> bool {
        matches!(self, Atom::Finite(_))
    }

    pub fn symbol(&self) -> Option<SymbolId> {
        if let Atom::App(_, f, _) = self { Some(*f) } else { None }
    }

    /// The same atom about `u`.
    pub fn about(&self, u: Var) -> Atom {
        match self {
            Atom::Equal(_, v) => Atom::Equal(u, *v),
            Atom::App(_, f, args) => Atom::App(u, *f, args.clone()),
            Atom::Finite(_) => Atom::Finite(u),
        }
    }

    pub fn renamed(&self, new: impl Fn(Var) -> Var) -> Atom {
        match self {
            Atom::Equal(u, v) => Atom::Equal(new(*u), new(*v)),
            Atom::App(u, f, args) => Atom::App(new(*u), *f, args.iter().map(|&v| new(v)).collect()),
            Atom::Finite(u) => Atom::Finite(new(*u)),
        }
    }
}

/// A conjunction of atoms. Their order means nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Basic {
    pub atoms: Vec<Atom>,
}

impl FromIterator<Atom> for Basic {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        Basic { atoms: atoms.into_iter().collect() }
    }
}

impl Basic {
    /// The atoms that `keep` accepts.
    pub fn only(&self, keep: impl Fn(&Atom) -> bool) -> Basic {
        self.atoms.iter().filter(|atom| keep(atom)).cloned().collect()
    }

    pub fn equations(&self) -> impl Iterator<Item = &Atom> {
        self.atoms.iter().filter(|atom| atom.is_equation())
    }

    /// `Lhs(α)`
    pub fn lhs(&self) -> Vars {
        self.equations().map(Atom::subject).collect()
    }

    /// `FINI(α)`
    pub fn fini(&self) -> Vars {
        self.atoms.iter().filter(|atom| atom.is_finite()).map(Atom::subject).collect()
    }

    /// Each occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.atoms
            .iter()
            .flat_map(|atom| [atom.subject()].into_iter().chain(atom.right().iter().copied()))
    }

    /// How many occurrences of variables it has.
    pub fn size(&self) -> usize {
        self.atoms.iter().map(|atom| 1 + atom.right().len()).sum()
    }

    /// The positions of two atoms about one variable: the earliest that `first` accepts, and
    /// another that `second` accepts beside it.
    pub fn pair(
        &self,
        first: impl Fn(&Atom) -> bool,
        second: impl Fn(&Atom, &Atom) -> bool,
    ) -> Option<(usize, usize)> {
        let accepted = self.atoms.iter().enumerate().rev().filter(|(_, atom)| first(atom));
        let earliest: FxHashMap<Var, usize> =
            accepted.map(|(i, atom)| (atom.subject(), i)).collect();
        self.atoms.iter().enumerate().find_map(|(j, atom)| {
            let &i = earliest.get(&atom.subject())?;
            (i != j && second(&self.atoms[i], atom)).then_some((i, j))
        })
    }

    /// Whether the left sides are distinct, and `u ≻ v` in each `u = v`.
    pub fn has_solved_equations(&self) -> bool {
        self.lhs().len() == self.equations().count()
            && !self.atoms.iter().any(|atom| matches!(atom, Atom::Equal(u, v) if u <= v))
    }

    /// Whether its equations are solved, and no variable has two atoms.
    pub fn is_solved(&self) -> bool {
        let subjects: Vars = self.atoms.iter().map(Atom::subject).collect();
        self.has_solved_equations() && subjects.len() == self.atoms.len()
    }

    /// Whether two solved formulas have the same atoms.
    pub fn is_same(&self, other: &Basic) -> bool {
        self.atoms.len() == other.atoms.len()
            && self.atoms.iter().collect::<FxHashSet<_>>() == other.atoms.iter().collect()
    }

    /// The variables of `start`, and all that its solved equations lead to from them.
    pub fn reachable_from(&self, start: impl IntoIterator<Item = Var>) -> Vars {
        let right: FxHashMap<Var, &[Var]> =
            self.equations().map(|atom| (atom.subject(), atom.right())).collect();
        let next = |u, found: &mut FxIndexSet<Var>| {
            found.extend(right.get(&u).copied().unwrap_or_default())
        };
        closure(start, next).into_iter().collect()
    }

    /// The variables that are reachable from themselves.
    pub fn on_cycles(&self) -> Vars {
        let left: FxIndexSet<Var> = self.equations().map(Atom::subject).collect();
        let edges = self.atoms.iter().flat_map(|atom| {
            let number = |v: &Var| left.get_index_of(v);
            atom.right().iter().filter_map(move |v| number(&atom.subject()).zip(number(v)))
        });
        let cycles = components(left.len(), edges).into_iter().filter(|one| one.is_cycle);
        cycles.flat_map(|cycle| cycle.members).map(|member| left[member]).collect()
    }

    /// `∃x̄′ α′`: what the free variables of `∃x̄ α` reach, where `x̄` is `bound`.
    pub fn reachable_part(&self, bound: &[Var]) -> (Vec<Var>, Basic) {
        let quantified: Vars = bound.iter().copied().collect();
        let reached = self.reachable_from(self.variables().filter(|u| !quantified.contains(u)));
        let bound = bound.iter().copied().filter(|x| reached.contains(x)).collect();
        (bound, self.only(|atom| reached.contains(&atom.subject())))
    }
}
