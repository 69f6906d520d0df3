//! Holes that wait to be met with a store.

use smallvec::SmallVec;

use super::discrimination::{Barred, Candidates};
use super::index::Indexed;
use crate::logic::Node;
use crate::solver::store::{Env, Pattern, Store};
use crate::solver::tuning::{ITEMS_PER_HOLE, MOST_BARRED};

/// Negated patterns that a store's solutions must avoid, held by reference until they are needed.
#[derive(Clone, Copy)]
pub(crate) enum Negation<'a> {
    One(&'a Pattern, Env<'a>),
    All(&'a Indexed<Pattern>, Env<'a>),
}

pub(crate) type Negations<'a> = SmallVec<[Negation<'a>; 4]>;

/// `holes`, which are over the store's own variables.
pub(crate) fn own_negations(holes: &[Pattern]) -> Negations<'_> {
    holes.iter().map(|hole| Negation::One(hole, Env::own())).collect()
}

impl<T: AsRef<Pattern>> Indexed<T> {
    /// The items that may have a solution in common with the store and `negation`. Holes such as
    /// `x = f(_)` often rule out a whole branch of the tree.
    #[inline]
    pub fn meeting_outside(
        &self,
        store: &mut Store,
        env: Env,
        negation: Option<Negation>,
    ) -> Candidates {
        let barred = &match negation {
            Some(Negation::All(holes, env))
                if self.items().len() > ITEMS_PER_HOLE * holes.items().len() =>
            {
                barred_symbols(store, holes.items(), env)
            }
            _ => Vec::new(),
        };
        self.meeting_unbarred(&mut store.cells, env, barred)
    }
}

/// What the holes of the form `x = f(_, ..., _)` say.
fn barred_symbols(store: &mut Store, holes: &[Pattern], env: Env) -> Vec<Barred> {
    let barred = |hole: &Pattern| {
        let (&[(slot, term)], graph) = (&hole.roots[..], hole.graph()) else { return None };
        let (symbol, args) = graph.app(term, store.cells.setting.ground)?;
        let is_any = |&node: &Node| matches!(node, Node::Leaf { finite: false, .. });
        // With a leaf for each argument and no other node, the arguments are distinct leaves.
        let is_general = graph.nodes.len() <= args.len() + 1
            && graph.nodes.iter().copied().filter(is_any).count() == args.len();
        is_general.then(|| (store.cells.find(env.get(slot)), symbol))
    };
    holes.iter().take(MOST_BARRED).filter_map(barred).collect()
}
