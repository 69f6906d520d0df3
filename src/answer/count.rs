//! The number of solutions. Factors are multiplied, and the forms of each are cut into disjoint regions.

use std::fmt;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::limits::{Limit, Outcome, deep};
use crate::logic::{FxIndexMap, NodeId, Ref, Signature, SortId};
use crate::solver::cases::{Runner, enter, has_solution, restore, split_of, try_case};
use crate::solver::forms::{Form, Negation, Negations, Solved, is_excluded_by, own_negations};
use crate::solver::store::{Env, Fit, Pattern, Store};
use crate::solver::{Factoring, Posed};

/// Each sort can square the size of the one before. A number of more bits is taken to fill the memory.
const MOST_BITS: usize = 1 << 26;

/// How many solutions a formula has. It prints as a number of any size, or as `infinite`.
///
/// ```
/// let mut solver = treesolve::Solver::new();
/// let count = solver.count(&"(x = a | x = b) & (y = f(y) | y = f(f(y)) | y = x)".parse()?)?;
/// assert_eq!((count.to_string(), count.to_u128()), ("4".into(), Some(4)));
/// assert!(solver.count(&"x != a".parse()?)?.is_infinite());
/// # Ok::<(), treesolve::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Count(Option<UBig>);

impl Count {
    const ZERO: Count = Count(Some(UBig::ZERO));
    const ONE: Count = Count(Some(UBig::ONE));
    const INFINITE: Count = Count(None);

    /// Whether there are infinitely many.
    pub fn is_infinite(&self) -> bool {
        self.0.is_none()
    }

    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        self.0.as_ref()?.try_into().ok()
    }

    fn add(&mut self, other: Count) {
        self.0 = self.0.take().zip(other.0).map(|(a, b)| a + b);
    }

    fn times(self, other: Count) -> Outcome<Count> {
        match (self.0, other.0) {
            (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => Ok(Count::ZERO),
            (Some(a), Some(b)) if a.bit_len() + b.bit_len() > MOST_BITS => Err(Limit::Memory),
            (a, b) => Ok(Count(a.zip(b).map(|(a, b)| a * b))),
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(number) => number.fmt(out),
            None => out.pad("infinite"),
        }
    }
}

pub(crate) fn count_solutions(posed: &Posed) -> Outcome<Count> {
    posed.end_patience();
    let mut product = match posed.factoring()? {
        Factoring::Empty => return Ok(Count::ZERO),
        Factoring::Whole => return count_whole(posed),
        Factoring::Product(product) => product,
    };
    let mut count = Counter::new(posed.runner()).region(&mut product.store, &product.loose, &[])?;
    for factor in &product.factors {
        if count != Count::ZERO {
            count = count.times(count_solutions(&posed.about(factor))?)?;
        }
    }
    Ok(count)
}

fn count_whole(posed: &Posed) -> Outcome<Count> {
    let variables: Vec<Ref> = posed.context.graph.ids().map(Ref::from).collect();
    posed.in_turns(
        |mode| Counter::new(mode.runner).union(&mut posed.store(), &variables, posed.forms(mode)?),
        |diagram| Ok(Count(Some(diagram.count()?))),
    )
}

/// Each of its methods counts the values of the `variables` in some part of the store's solutions.
struct Counter<'a> {
    runner: Runner<'a>,
    /// The values of each sort, or only its finite ones.
    sizes: FxHashMap<(SortId, bool), Count>,
}

impl<'a> Counter<'a> {
    fn new(runner: Runner<'a>) -> Self {
        Counter { runner, sizes: FxHashMap::default() }
    }

    fn union(&mut self, store: &mut Store, variables: &[Ref], forms: Vec<Form>) -> Outcome<Count> {
        let (solved, mut total) = (Solved::of(forms), Count::ZERO);
        // One infinite form spares cutting any.
        for is_cut in [false, true] {
            total = Count::ZERO;
            for (position, form) in (0..).zip(solved.items()) {
                let count = enter(store, form, |store, own| {
                    let others =
                        if is_cut { solved.meeting(store, Env::own()) } else { Default::default() };
                    let earlier = others.into_iter().filter(|&other| other < position);
                    let earlier: Vec<&Form> = earlier.map(|other| solved.get(other)).collect();
                    self.outside(store, variables, own.into_iter().collect(), &earlier)
                });
                total.add(count.unwrap_or(Ok(Count::ZERO))?);
                if total.is_infinite() {
                    return Ok(total);
                }
            }
        }
        Ok(total)
    }

    /// Those that avoid `negations` and the `forms`. To avoid a form is to miss its pattern, or to be in a
    /// hole of it and in no earlier one.
    fn outside<'n>(
        &mut self,
        store: &mut Store,
        variables: &[Ref],
        mut negations: Negations<'n>,
        forms: &[&'n Form],
    ) -> Outcome<Count> {
        let mut total = Count::ZERO;
        self.runner.check()?;
        if !forms.is_empty() && negations.iter().any(|&own| is_excluded_by(store, own)) {
            return Ok(total);
        }
        for (position, &form) in forms.iter().enumerate() {
            let in_holes = store.assuming(&form.pattern, Env::own(), |store, env| {
                let mut negations = negations.clone();
                for hole in form.holes() {
                    let rest = store.assuming(hole, env, |store, _| {
                        deep(|| {
                            self.outside(
                                store,
                                variables,
                                negations.clone(),
                                &forms[position + 1..],
                            )
                        })
                    });
                    total.add(rest.unwrap_or(Ok(Count::ZERO))?);
                    negations.push(Negation::One(hole, env));
                }
                Ok(())
            });
            in_holes.transpose()?;
            match store.fit(&form.pattern, Env::own()) {
                Fit::Implied => return Ok(total),
                Fit::Possible => negations.push(Negation::One(&form.pattern, Env::own())),
                Fit::Impossible => {}
            }
        }
        if let Some(holes) = restore(store, self.runner, &negations)? {
            total.add(self.region(store, variables, &holes)?);
        }
        Ok(total)
    }

    /// Those outside `holes`, which say only what they add to the store.
    fn region(
        &mut self,
        store: &mut Store,
        variables: &[Ref],
        holes: &[Pattern],
    ) -> Outcome<Count> {
        self.runner.check()?;
        let (mut sizes, mut split) = (FxIndexMap::default(), None);
        for leaf in store.cells.leaves(variables.iter().copied()) {
            let (signature, sort) = (store.cells.setting.signature, store.cells.sort_id(leaf));
            let size = self.size(signature, sort, store.cells[leaf].finite)?;
            if size.is_infinite() {
                let Some(cases) = split_of(store, holes, leaf) else {
                    let is_empty = !has_solution(store, self.runner, holes)?;
                    return Ok(if is_empty { Count::ZERO } else { size });
                };
                split.get_or_insert((leaf, cases));
            }
            sizes.insert(leaf, size);
        }
        let Some((leaf, cases)) = split else { return self.finite_region(store, &sizes, holes) };
        let mut total = Count::ZERO;
        for case in cases {
            if !total.is_infinite() {
                total.add(store.briefly(|store| {
                    match try_case(store, self.runner, leaf, case, holes)? {
                        Some(holes) => deep(|| self.region(store, variables, &holes)),
                        None => Ok(Count::ZERO),
                    }
                })?);
            }
        }
        Ok(total)
    }

    /// The same, where each variable has this many values. Holes that are linked by variables are taken
    /// away from the product of those, each without what a later one has.
    fn finite_region(
        &mut self,
        store: &mut Store,
        sizes: &FxIndexMap<NodeId, Count>,
        holes: &[Pattern],
    ) -> Outcome<Count> {
        let numbers = |hole: &Pattern| {
            Vec::from_iter(hole.slots().filter_map(|own| sizes.get_index_of(&own.node())))
        };
        let mut linked = UnionFind::<usize>::new(sizes.len());
        holes.iter().for_each(|hole| {
            numbers(hole).windows(2).for_each(|own| _ = linked.union(own[0], own[1]))
        });
        let mut parts: FxIndexMap<usize, (Vec<Ref>, Vec<Pattern>)> = FxIndexMap::default();
        for (number, &leaf) in sizes.keys().enumerate() {
            parts.entry(linked.find_mut(number)).or_default().0.push(leaf.into());
        }
        for hole in holes {
            let part =
                numbers(hole).first().and_then(|&number| parts.get_mut(&linked.find_mut(number)));
            part.into_iter().for_each(|part| part.1.push(hole.clone()));
        }
        let mut total = Count::ONE;
        for (variables, holes) in parts.into_values() {
            let mut own = variables.iter().filter_map(|variable| sizes.get(&variable.node()?));
            let (all, mut within) =
                (own.try_fold(Count::ONE, |all, own| all.times(own.clone()))?, Count::ZERO);
            for (position, hole) in holes.iter().enumerate() {
                let later = own_negations(&holes[position + 1..]);
                let count = store.assuming(hole, Env::own(), |store, _| {
                    deep(|| self.outside(store, &variables, later, &[]))
                });
                within.add(count.unwrap_or(Ok(Count::ZERO))?);
            }
            total = total.times(Count(all.0.zip(within.0).map(|(all, within)| all - within)))?;
        }
        Ok(total)
    }

    fn size(&mut self, signature: &Signature, id: SortId, finite: bool) -> Outcome<Count> {
        let (sort, mut total) = (signature.sort(id), Count::ZERO);
        if let Some(size) = self.sizes.get(&(id, finite)) {
            return Ok(size.clone());
        } else if sort.census.values == 1 {
            return Ok(Count::ONE);
        } else if !sort.is_closed() {
            return Ok(Count::INFINITE);
        }
        // That stands if the sort is met again on the way.
        self.sizes.insert((id, finite), Count::INFINITE);
        for &constructor in &sort.constructors {
            self.runner.check()?;
            let mut fields = signature.symbol(constructor).fields.iter();
            if !finite
                || fields.clone().all(|&field| signature.sort(field).census.finite_values > 0)
            {
                let field =
                    |all: Count, &field| all.times(deep(|| self.size(signature, field, finite))?);
                total.add(fields.try_fold(Count::ONE, field)?);
            }
        }
        self.sizes.insert((id, finite), total.clone());
        Ok(total)
    }
}
