//! Counting: more terms than there are values for them cannot all differ.
//!
//! Clause learning needs exponentially many conflicts to find that out. Said as one more clause it
//! is true of any terms, so it may be added wherever their equations stand in a formula.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::tuning::{CLIQUE_CANDIDATES, CLIQUE_STEPS, MOST_CROWDS, SMALLEST_CROWD, TERMS_PER_STEP};
use crate::limits::{Budget, Outcome, deep, spend};
use crate::logic::{FxIndexMap, FxIndexSet};

/// Of the `pigeons`, two are equal or one is none of the `holes`, since those are fewer.
pub(crate) struct Crowd<T> {
    pub pigeons: Vec<T>,
    /// `None` for all the values of their sort.
    pub holes: Option<Vec<T>>,
}

impl<T: Copy> Crowd<T> {
    /// The equations between pigeons, and for each pigeon those with the holes.
    pub fn lemma<E>(&self, mut equal: impl FnMut(T, T) -> E) -> (Vec<E>, Vec<Vec<E>>) {
        let (mut shared, mut homes) = (Vec::new(), Vec::new());
        for (position, &pigeon) in self.pigeons.iter().enumerate() {
            shared.extend(self.pigeons[..position].iter().map(|&other| equal(other, pigeon)));
            let home = |holes: &Vec<T>| holes.iter().map(|&hole| equal(pigeon, hole)).collect();
            homes.extend(self.holes.as_ref().map(home));
        }
        (shared, homes)
    }
}

/// What some formula wants of terms of one sort.
pub(crate) struct Comparisons<T> {
    apart: FxIndexMap<T, FxHashSet<T>>,
    alike: FxIndexMap<T, Vec<T>>,
}

impl<T> Default for Comparisons<T> {
    fn default() -> Self {
        Comparisons { apart: FxIndexMap::default(), alike: FxIndexMap::default() }
    }
}

impl<T: Copy + Eq + Hash> Comparisons<T> {
    pub fn add(&mut self, left: T, right: T, are_equal: bool) {
        for (own, other) in [(left, right), (right, left)] {
            match are_equal {
                true => self.alike.entry(own).or_default().push(other),
                false => _ = self.apart.entry(own).or_default().insert(other),
            }
        }
    }

    /// Terms that are all to differ, and outnumber those that they are to equal, or else the
    /// `values` of their sort.
    pub fn crowds(mut self, values: u64, budget: &Budget) -> Outcome<Vec<Crowd<T>>> {
        let (mut crowds, values) = (Vec::new(), usize::try_from(values).unwrap_or(usize::MAX));
        for _ in 0..MOST_CROWDS {
            let mut terms: Vec<T> = self.apart.keys().copied().collect();
            terms.retain(|term| self.apart[term].len() + 1 >= SMALLEST_CROWD);
            terms.sort_by_key(|term| std::cmp::Reverse(self.apart[term].len()));
            terms.truncate(CLIQUE_CANDIDATES);
            let row = |a: &T| terms.iter().map(|b| self.apart[a].contains(b)).collect();
            let adjacent: Vec<Vec<bool>> = terms.iter().map(row).collect();
            let clique = large_clique(&adjacent, values, budget)?;
            let pigeons: Vec<T> = clique.into_iter().map(|at| terms[at]).collect();
            if pigeons.len() < SMALLEST_CROWD {
                break;
            }
            pigeons.iter().for_each(|pigeon| _ = self.apart.swap_remove(pigeon));
            let alike = pigeons.iter().filter_map(|pigeon| self.alike.get(pigeon)).flatten();
            let alike: FxIndexSet<T> =
                alike.copied().filter(|own| !pigeons.contains(own)).collect();
            if values < pigeons.len() {
                crowds.push(Crowd { pigeons, holes: None });
            } else if (1..pigeons.len()).contains(&alike.len()) {
                crowds.push(Crowd { pigeons, holes: Some(Vec::from_iter(alike)) });
            }
        }
        Ok(crowds)
    }
}

/// As large a clique as a bounded search finds. One with more than `enough` members ends it.
pub(crate) fn large_clique(
    adjacent: &[Vec<bool>],
    enough: usize,
    budget: &Budget,
) -> Outcome<Vec<usize>> {
    let (current, best) = Default::default();
    let mut search = CliqueSearch { adjacent, enough, budget, steps: CLIQUE_STEPS, current, best };
    search.extend((0..adjacent.len()).collect())?;
    Ok(search.best)
}

/// Branch and bound, with a greedy colouring as the bound.
struct CliqueSearch<'a> {
    adjacent: &'a [Vec<bool>],
    /// A clique larger than this ends the search.
    enough: usize,
    budget: &'a Budget,
    steps: u32,
    current: Vec<usize>,
    best: Vec<usize>,
}

impl CliqueSearch<'_> {
    fn extend(&mut self, candidates: Vec<usize>) -> Outcome<()> {
        spend(candidates.len());
        self.budget.check()?;
        if self.current.len() > self.best.len() {
            self.best = self.current.clone();
        }
        let mut colours: Vec<Vec<usize>> = Vec::new();
        for term in candidates {
            match colours
                .iter_mut()
                .find(|colour| colour.iter().all(|&other| !self.adjacent[term][other]))
            {
                Some(colour) => colour.push(term),
                None => colours.push(vec![term]),
            }
        }
        let mut coloured: Vec<(usize, usize)> = (1..)
            .zip(colours)
            .flat_map(|(bound, terms)| terms.into_iter().map(move |term| (bound, term)))
            .collect();
        while let Some((_, term)) =
            coloured.pop().filter(|&(bound, _)| self.current.len() + bound > self.best.len())
        {
            if self.steps == 0 || self.best.len() > self.enough {
                break;
            }
            self.steps = self.steps.saturating_sub(1 + coloured.len() as u32 / TERMS_PER_STEP);
            self.current.push(term);
            let next = coloured
                .iter()
                .map(|&(_, other)| other)
                .filter(|&other| self.adjacent[term][other])
                .collect();
            deep(|| self.extend(next))?;
            self.current.pop();
        }
        Ok(())
    }
}
