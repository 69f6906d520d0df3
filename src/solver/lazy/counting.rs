//! Finds terms that are to differ though they have too few values, and says so.

use super::schemas::{Dag, Prop, PropData, TreeId, TreeIds};
use crate::limits::{Budget, Outcome};
use crate::logic::{FxIndexMap, SortId};
use crate::search::Comparisons;

/// Formulas that are always true, and help where the signed `atoms` are wanted.
pub(super) fn counting_lemmas(
    dag: &mut Dag,
    atoms: &[Prop],
    budget: &Budget,
) -> Outcome<Vec<Prop>> {
    let (signature, mut lemmas) = (dag.signature, Vec::new());
    let is_constant = |own| signature.symbol(own).fields.is_empty();
    let mut by_sort: FxIndexMap<SortId, Comparisons<TreeId>> = FxIndexMap::default();
    for &atom in atoms {
        let (left, right) = match *dag.prop(atom) {
            PropData::Equal(left, right) => (left, right),
            PropData::Is(own, tree) if is_constant(own) => (tree, dag.app(own, TreeIds::new())),
            _ => continue,
        };
        by_sort.entry(dag.sort(left)).or_default().add(left, right, atom.is_positive());
    }
    for (sort, comparisons) in by_sort {
        for crowd in comparisons.crowds(signature.sort(sort).census.values, budget)? {
            let (mut ways, homes) = crowd.lemma(|left, right| dag.equal(left, right));
            ways.extend(homes.into_iter().map(|home| !dag.any(home)));
            lemmas.push(dag.any(ways));
        }
    }
    Ok(lemmas)
}
