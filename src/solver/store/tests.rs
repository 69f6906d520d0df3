//! The store on its own: `x` and `y` are its two variables.

use super::basic::{Fit, Store};
use super::extract::LeafNames;
use super::pattern::Env;
use crate::limits::Budget;
use crate::logic::{Graph, Ground, Ref, Signature, SortId, Spelling};
use crate::normalize::Setting;

#[test]
fn what_was_added_comes_out_as_a_minimal_pattern_and_is_undone() {
    let (mut signature, mut graph) = (Signature::new(false), Graph::default());
    let f = signature.intern(Spelling::Word("f".into()), 1, SortId::TREE);
    let [x, y] = [(); 2].map(|()| Ref::from(graph.add_leaf(SortId::TREE, false)));
    let [fx, fy] = [x, y].map(|variable| Ref::from(graph.add_app(f, &[variable])));
    let (ground, budget) = (Ground::default(), Budget::unlimited());
    let mut store = Store::of(
        &graph,
        Setting { signature: &signature, ground: &ground, budget: &budget },
        None,
    );
    let start = store.cells.mark();
    assert!(store.unify(x, fy) && store.unify(y, fx) && store.settle(true));
    let cycle = store.walk().added_since(start, |_| true, &mut LeafNames::new());
    assert_eq!((cycle.roots.len(), cycle.graph().nodes.len()), (2, 1));
    assert!(store.fit(&cycle, Env::own()) == Fit::Implied);
    store.cells.undo(start);
    assert!(store.fit(&cycle, Env::own()) == Fit::Possible && store.cells.find(x) == x);
    store.require_finite(y);
    assert!(store.settle(true) && store.fit(&cycle, Env::own()) == Fit::Impossible);
}
