//! Listing the values of a sort.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::deep;
use crate::logic::{FxIndexSet, Graph, Id, MANY, NodeId, Ref, SortId, SymbolId};
use crate::smt::term::{Class, Sorts, Value, ValueId, ValueIds, Values};
use crate::smt::tuning::{MOST_VALUE_TUPLES, MOST_VALUES};

/// The elements of each uninterpreted sort that is taken to be finite.
pub(crate) type Universes = FxHashMap<SortId, Vec<ValueId>>;

impl Values {
    /// All values of the sort, if they are few.
    pub fn all_values(
        &mut self,
        sorts: &Sorts,
        sort: SortId,
        universes: &Universes,
    ) -> Option<Vec<ValueId>> {
        let census = sorts.census(sort);
        match sorts.class(sort) {
            Class::Uninterpreted => universes.get(&sort).cloned(),
            Class::Datatype if census.values == 1 => Some(vec![self.nth_value(sorts, sort, 0)]),
            Class::Datatype
                if !census.recursive
                    && (census.values <= MOST_VALUES as u64 || sorts[sort].has_uninterpreted) =>
            {
                let mut values = Vec::new();
                for constructor in sorts.constructors(sort).to_vec() {
                    let fields = sorts.fields(constructor).to_vec();
                    let tuples = deep(|| self.all_tuples(sorts, &fields, universes))?;
                    values.extend(tuples.iter().map(|args| self.app(constructor, args)));
                }
                Some(values).filter(|values| values.len() <= MOST_VALUES)
            }
            _ => None,
        }
    }

    /// One element for each uninterpreted sort: the first, which is its default.
    pub fn smallest_universes(&mut self, sorts: &Sorts) -> Universes {
        let uninterpreted = sorts.all().filter(|&sort| sorts.class(sort) == Class::Uninterpreted);
        uninterpreted.map(|sort| (sort, vec![self.nth_value(sorts, sort, 0)])).collect()
    }

    /// All ways to take a value of each sort, if they are few.
    pub fn all_tuples(
        &mut self,
        sorts: &Sorts,
        fields: &[SortId],
        universes: &Universes,
    ) -> Option<Vec<ValueIds>> {
        let (mut columns, mut count) = (Vec::new(), 1);
        for &sort in fields {
            let values = self.all_values(sorts, sort, universes)?;
            count = Some(count * values.len()).filter(|&count| count <= MOST_VALUE_TUPLES)?;
            columns.push(values);
        }
        Some(columns.into_iter().fold(vec![ValueIds::new()], |tuples, values| {
            let longer = |tuple: ValueIds| {
                values.iter().map(move |&value| tuple.iter().copied().chain([value]).collect())
            };
            tuples.into_iter().flat_map(longer).collect()
        }))
    }

    /// The sort's values in some order, simple ones first. They differ as long as the sort has
    /// more; arrays aside, which only count as far as their elements do.
    pub fn nth_value(&mut self, sorts: &Sorts, sort: SortId, n: u64) -> ValueId {
        let value = match sorts.class(sort) {
            Class::Int | Class::Real => Value::Number(n.into()),
            Class::String => {
                Value::Text(if n == 0 { "".into() } else { smol_str::format_smolstr!("{n}") })
            }
            Class::Uninterpreted => Value::Element(sort, n as u32),
            Class::Array(_, element) => {
                let default = deep(|| self.nth_value(sorts, element, n));
                return self.array(default, Vec::new());
            }
            Class::Datatype => {
                let n = n % sorts.census(sort).values;
                let value = match self.listed.get(&(sort, n)) {
                    Some(&value) => return value,
                    None if n == 0 => self.simplest_value(sorts, sort),
                    None => deep(|| self.nth_tree(sorts, sort, n)),
                };
                return *self.listed.entry((sort, n)).or_insert(value);
            }
        };
        self.add(value)
    }

    /// The simplest constructor has the first value. After it come those with finitely many,
    /// and then the others take turns.
    fn nth_tree(&mut self, sorts: &Sorts, sort: SortId, n: u64) -> ValueId {
        let simplest = sorts.census(sort).simplest;
        let (mut n, mut endless) = (n - 1, Vec::new());
        for constructor in sorts.constructors(sort).to_vec() {
            let skipped = u64::from(Some(constructor) == simplest);
            match sorts
                .fields(constructor)
                .iter()
                .map(|&field| sorts.census(field).values)
                .fold(1, u64::saturating_mul)
            {
                MANY => endless.push((constructor, skipped)),
                count if n < count - skipped => {
                    return self.nth_app(sorts, constructor, n + skipped);
                }
                count => n -= count - skipped,
            }
        }
        // The simplest goes last, so that its field's number is below `n` even when it recurses.
        endless.sort_by_key(|&(_, skipped)| skipped);
        let turns = endless.len().max(1) as u64;
        match endless.get((n % turns) as usize) {
            Some(&(constructor, skipped)) => self.nth_app(sorts, constructor, n / turns + skipped),
            None => self.simplest_value(sorts, sort),
        }
    }

    /// The finite fields are the low digits of `n`, and one infinite field takes the rest.
    fn nth_app(&mut self, sorts: &Sorts, constructor: SymbolId, mut n: u64) -> ValueId {
        let fields = sorts.fields(constructor).to_vec();
        let mut digits = vec![0; fields.len()];
        for (digit, &field) in
            digits.iter_mut().zip(&fields).filter(|(_, field)| sorts.census(**field).values < MANY)
        {
            (*digit, n) = (n % sorts.census(field).values, n / sorts.census(field).values);
        }
        let endless =
            (0..fields.len()).filter(|&position| sorts.census(fields[position]).values == MANY);
        if let Some(position) =
            endless.min_by_key(|&position| distance_to_choice(sorts, fields[position]))
        {
            digits[position] = n;
        }
        let args: ValueIds = fields
            .iter()
            .zip(digits)
            .map(|(&field, digit)| self.nth_value(sorts, field, digit))
            .collect();
        self.app(constructor, &args)
    }

    fn simplest_value(&mut self, sorts: &Sorts, sort: SortId) -> ValueId {
        let mut needed: FxIndexSet<SortId> = [sort].into_iter().collect();
        let mut graph = Graph::default();
        while let Some(constructor) =
            needed.get_index(graph.nodes.len()).and_then(|&sort| sorts.census(sort).simplest)
        {
            let fields = sorts.fields(constructor).to_vec();
            let arg = |field: SortId| match sorts.class(field) {
                Class::Datatype => Ref::from(NodeId::new(needed.insert_full(field).0)),
                _ => self.nth_value(sorts, field, 0).as_ref(),
            };
            let args: Vec<Ref> = fields.into_iter().map(arg).collect();
            graph.add_app(constructor, &args);
        }
        self.add_graph(&graph)[NodeId::new(0)]
    }
}

/// A number of values that the sort is sure to have. With `MANY`, it has at least 2⁶⁴ - 1.
pub(crate) fn at_least(sorts: &Sorts, sort: SortId, universes: &Universes) -> u64 {
    count_within(sorts, sort, universes, &mut FxHashMap::default())
}

fn count_within(
    sorts: &Sorts,
    sort: SortId,
    universes: &Universes,
    counts: &mut FxHashMap<SortId, u64>,
) -> u64 {
    let (info, census) = (sorts[sort], sorts.census(sort));
    if let Some(&count) = counts.get(&sort) {
        return count;
    } else if !info.has_array && (!info.has_uninterpreted || universes.is_empty()) {
        return census.values;
    }
    // Inside itself, a sort counts as one value.
    counts.insert(sort, 1);
    let mut of = |part: SortId| deep(|| count_within(sorts, part, universes, counts));
    let count = match info.class {
        Class::Array(index, element) => of(element).saturating_pow(of(index).min(64) as u32),
        Class::Datatype if census.recursive && census.well_founded => MANY,
        Class::Datatype => {
            let fields = sorts.constructors(sort).iter().map(|&own| sorts.fields(own));
            let each =
                fields.map(|all| all.iter().map(|&own| of(own)).fold(1, u64::saturating_mul));
            each.fold(0, u64::saturating_add)
        }
        _ => universes.get(&sort).map_or(MANY, |elements| elements.len() as u64),
    };
    counts.insert(sort, count);
    count
}

/// Through how many records one must go to a place where values can differ. Counting towards
/// the nearest one is what makes `n` shrink.
fn distance_to_choice(sorts: &Sorts, sort: SortId) -> usize {
    let (mut queue, mut seen) = (VecDeque::from([(sort, 0)]), FxHashSet::default());
    while let Some((sort, distance)) = queue.pop_front() {
        match sorts.constructors(sort) {
            [] => return distance,
            [only] => {
                let new = sorts.fields(*only).iter().filter(|&&field| seen.insert(field));
                queue.extend(new.map(|&field| (field, distance + 1)));
            }
            _ => return distance + 1,
        }
    }
    usize::MAX
}
