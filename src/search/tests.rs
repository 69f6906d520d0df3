//! One search that is asked many questions, against a fresh one for each.

use super::incremental::{Finding, Search};
use super::node::Head;
use crate::limits::Budget;
use crate::logic::{Signature, SortId, Spelling};

/// A pool of 24 equations among variables, `f` and `g` of them, and a free function of those.
fn equations(signature: &mut Signature, seed: usize) -> (Search, Vec<batsat::Lit>) {
    let [f, g] = ["f", "g"].map(|name| {
        Head::Constructor(signature.intern(Spelling::Word(name.into()), 1, SortId::TREE))
    });
    let mut search = Search::new();
    let mut terms = [(); 3].map(|()| search.add_term(signature, None, &[], SortId::TREE)).to_vec();
    for (at, head) in [f, f, g, Head::Function(0), Head::Function(0), f].into_iter().enumerate() {
        terms.push(search.add_term(
            signature,
            Some(head),
            &[terms[draw(seed, at) % terms.len()]],
            SortId::TREE,
        ));
    }
    let pick = |at| terms[draw(seed, at) % terms.len()];
    let pool =
        (0..24).map(|at| search.equal(pick(at + 100), pick(at + 200)) ^ (at % 2 == 0)).collect();
    (search, pool)
}

fn draw(seed: usize, position: usize) -> usize {
    (std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (seed, position, seed)) >> 20)
        as usize
}

#[test]
fn assumptions_and_cores_agree_with_clauses_from_scratch() {
    let (budget, mut cores) = (Budget::unlimited(), 0);
    for seed in 0..200 {
        let mut signature = Signature::new(seed % 2 == 0);
        let (mut search, pool) = equations(&mut signature, seed);
        let mut clauses = Vec::new();
        for round in 0..8 {
            let pick = |at: usize| pool[draw(seed, 1000 * round + at + 300) % pool.len()];
            clauses.push(vec![pick(0), pick(1), pick(2)]);
            search.add_clause(clauses[round].clone());
            let assumptions = [3, 4, 5].map(pick);
            let (has_model, assumed) =
                match search.solve(&signature, &assumptions, &budget).unwrap() {
                    Finding::Core(core) => (false, core),
                    _ => (true, assumptions.to_vec()),
                };
            assert!(
                assumed
                    .iter()
                    .all(|&one| assumptions.contains(&one) && (!has_model || search.holds(one)))
            );
            let mut fresh = equations(&mut signature, seed).0;
            clauses
                .iter()
                .cloned()
                .chain(assumed.iter().map(|&one| vec![one]))
                .for_each(|all| fresh.add_clause(all));
            assert_eq!(
                matches!(fresh.solve(&signature, &[], &budget).unwrap(), Finding::Model),
                has_model
            );
            cores += usize::from(!has_model);
        }
    }
    assert!((200..1400).contains(&cores), "{cores}");
}
