//! How many finite and infinite values each sort has, worked out by fixed points.
//!
//! The analysis follows Zaiser and Ong, "The Extended Theory of Trees and Algebraic
//! (Co)datatypes", and adds sorts with one constructor or one value, and the nesting of
//! datatypes with codatatypes.

use super::digraph::{Scc, components};
use super::id::Id;
use super::name::Spelling;
use super::signature::{
    Census, Declaration, Infinite, MANY, MOST_SCALARS, Signature, Sort, SortId, SortKind, SymbolId,
};

/// Why a declaration has no meaning. The numbers are positions in the declared group.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum SortFault {
    /// No well-founded value can be built.
    Empty(usize),
    /// A datatype and a codatatype contain each other, so it is unclear which cycles are values.
    Mixed(usize, usize),
}

impl Signature {
    /// Adds sorts that may refer to each other, numbered from [`next_sort`](Self::next_sort).
    /// On a fault nothing is added. The constructors of one sort must have distinct names.
    pub fn declare(&mut self, mut group: Vec<Declaration>) -> Result<(), SortFault> {
        let (first_sort, first_symbol) = (self.sorts.len(), self.next_symbol());
        for declaration in group.drain(..) {
            let sort = self.next_sort();
            let constructors = declaration.constructors.into_iter().map(|(name, fields)| {
                let id = self.intern(Spelling::Word(name), fields.len(), sort);
                let (selectors, fields): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
                let symbol = &mut self.symbols[id.index()];
                (symbol.selectors, symbol.fields) = (selectors.into(), fields.into());
                id
            });
            let constructors = constructors.collect();
            let (kind, census) = match declaration.kind {
                SortKind::Tree | SortKind::Atoms => (SortKind::Atoms, Census::open(false)),
                _ if self.finite_only => (SortKind::Data, Census::default()),
                kind => (kind, Census::default()),
            };
            self.sorts.push(Sort { name: declaration.name, kind, constructors, census });
        }
        let fresh: Vec<SortId> = self.sorts.ids().skip(first_sort).collect();
        if let Err(fault) = take(self, &fresh) {
            self.sorts.truncate(first_sort);
            self.forget_symbols(first_symbol);
            return Err(fault);
        }
        self.any_closed = true;
        Ok(())
    }

    /// The same sorts and symbols, with or without infinite values. `kinds` are those that the closed
    /// sorts were declared with, and a fault's numbers are positions among them.
    pub fn with_domain(
        &self,
        finite_only: bool,
        kinds: impl Iterator<Item = SortKind>,
    ) -> Result<Self, SortFault> {
        let (mut this, declared) = (self.clone(), Vec::from_iter(self.sorts.ids().skip(1)));
        (this.finite_only, this.sorts[SortId::TREE].census) =
            (finite_only, Census::open(!finite_only));
        for (&sort, kind) in declared.iter().zip(kinds) {
            this.sorts[sort].kind = if finite_only { SortKind::Data } else { kind };
            this.sorts[sort].census = Census::default();
        }
        take(&mut this, &declared).map(|()| this)
    }
}

/// Fills in the census of the consecutive sorts `fresh`.
fn take(signature: &mut Signature, fresh: &[SortId]) -> Result<(), SortFault> {
    let Some(first) = fresh.first().map(|sort| sort.index()) else { return Ok(()) };
    let mut contains = Vec::new();
    for (whole, &sort) in fresh.iter().enumerate() {
        let constructors = signature.sort(sort).constructors.iter();
        let fields = constructors.flat_map(|&constructor| &signature.symbol(constructor).fields);
        contains
            .extend(fields.filter_map(|field| Some((whole, field.index().checked_sub(first)?))));
    }
    // Components come with the sorts of their fields before them.
    for Scc { members, is_cycle: recursive } in components(fresh.len(), contains) {
        let sorts: Vec<SortId> = members.into_iter().map(|member| fresh[member]).collect();
        let of_kind = |kind| sorts.iter().find(|&&sort| signature.sort(sort).kind == kind);
        let codata = match (of_kind(SortKind::Data), of_kind(SortKind::Codata)) {
            (Some(a), Some(b)) => {
                return Err(SortFault::Mixed(a.index() - first, b.index() - first));
            }
            (_, codata) => codata.is_some(),
        };
        if of_kind(SortKind::Atoms).is_some() {
            continue;
        }
        let mut component = Component { signature, sorts: &sorts, recursive, codata };
        component.count().map_err(|sort| SortFault::Empty(sort.index() - first))?;
    }
    Ok(())
}

/// Sorts that all contain each other.
struct Component<'a> {
    signature: &'a mut Signature,
    sorts: &'a [SortId],
    recursive: bool,
    codata: bool,
}

impl Component<'_> {
    fn count(&mut self) -> Result<(), SortId> {
        self.find_finite_values();
        self.find_values()?;
        self.count_finite_values();
        self.find_infinite_values();
        let many = self.recursive && !self.is_one_value();
        let few_infinite = self.recursive && self.codata && self.has_one_endless_path();
        for &sort in self.sorts {
            let values = match (self.recursive, many) {
                (false, _) => self.sum(sort, |census| census.values),
                (true, true) => MANY,
                (true, false) => 1,
            };
            let few = if self.recursive { few_infinite || !many } else { self.few_infinite(sort) };
            let only_value = (values == 1).then(|| self.only_value(sort));
            let scalars = self.scalars(sort);
            let is_finite = values == 1 || !self.recursive && self.has_finite_fields(sort);
            let census = self.signature.census_mut(sort);
            census.is_finite = is_finite;
            if census.has_infinite() && few {
                census.infinite_values = Infinite::Few;
            }
            (census.values, census.only_value, census.scalars) = (values, only_value, scalars);
            (census.recursive, census.well_founded) = (self.recursive, !self.codata);
        }
        Ok(())
    }

    fn constructors(&self, sort: SortId) -> impl Iterator<Item = (SymbolId, &[SortId])> {
        let constructors = self.signature.sort(sort).constructors.iter();
        constructors.map(|&constructor| (constructor, &*self.signature.symbol(constructor).fields))
    }

    fn census(&self, sort: SortId) -> &Census {
        &self.signature.sort(sort).census
    }

    fn is_member(&self, sort: SortId) -> bool {
        self.sorts.binary_search(&sort).is_ok()
    }

    /// The sum over the constructors of the product over their fields.
    fn sum(&self, sort: SortId, count: impl Fn(&Census) -> u64) -> u64 {
        let product = |fields: &[SortId]| {
            fields.iter().map(|&field| count(self.census(field))).fold(1, u64::saturating_mul)
        };
        self.constructors(sort).map(|(_, fields)| product(fields)).fold(0, u64::saturating_add)
    }

    fn has_finite_fields(&self, sort: SortId) -> bool {
        let mut fields = self.constructors(sort).flat_map(|(_, fields)| fields);
        fields.all(|&field| self.census(field).is_finite)
    }

    fn scalars(&self, sort: SortId) -> Option<u32> {
        let choices = self.signature.sort(sort).constructors.len();
        let mut fields = self.constructors(sort).flat_map(|(_, fields)| fields);
        let scalars = fields.try_fold(u32::from(choices > 1), |sum, &field| {
            Some(sum.saturating_add(self.census(field).scalars?))
        });
        scalars.filter(|&scalars| {
            !self.recursive && choices.max(scalars as usize) <= MOST_SCALARS as usize
        })
    }

    /// Applies `find` in rounds, recording what it finds, until it finds nothing more.
    fn fixed_point<T>(
        &mut self,
        find: impl Fn(&Self, SortId) -> Option<T>,
        record: impl Fn(&mut Census, T),
    ) {
        loop {
            let found = self.sorts.iter().filter_map(|&sort| Some((sort, find(self, sort)?)));
            let found: Vec<_> = found.collect();
            if found.is_empty() {
                return;
            }
            for (sort, value) in found {
                record(self.signature.census_mut(sort), value);
            }
        }
    }

    /// For a sort with no `simplest` yet, the smallest constructor whose fields all pass.
    fn buildable(&self, sort: SortId, passes: impl Fn(SortId) -> bool) -> Option<SymbolId> {
        if self.census(sort).simplest.is_some() {
            return None;
        }
        let usable =
            self.constructors(sort).filter(|(_, fields)| fields.iter().all(|&field| passes(field)));
        usable.min_by_key(|(_, fields)| fields.len()).map(|(constructor, _)| constructor)
    }

    fn find_finite_values(&mut self) {
        self.fixed_point(
            |this, sort| this.buildable(sort, |field| this.census(field).finite_values > 0),
            |census, simplest| (census.simplest, census.finite_values) = (Some(simplest), MANY),
        );
    }

    fn find_values(&mut self) -> Result<(), SortId> {
        self.fixed_point(
            |this, sort| {
                let built = |field| this.census(field).simplest.is_some();
                this.buildable(sort, |field| this.codata || !this.is_member(field) || built(field))
            },
            |census, simplest| census.simplest = Some(simplest),
        );
        self.sorts
            .iter()
            .find(|&&sort| self.census(sort).simplest.is_none())
            .map_or(Ok(()), |&s| Err(s))
    }

    /// Counts start at `MANY`, and only those that depend on no cycle come down.
    fn count_finite_values(&mut self) {
        self.fixed_point(
            |this, sort| {
                let count = this.sum(sort, |census| census.finite_values);
                (count < this.census(sort).finite_values).then_some(count)
            },
            |census, count| census.finite_values = count,
        );
    }

    fn find_infinite_values(&mut self) {
        self.fixed_point(
            |this, sort| {
                let endless = |&field: &SortId| {
                    this.codata && this.is_member(field) || this.census(field).has_infinite()
                };
                let step = |(symbol, fields): (_, &[SortId])| {
                    Some((symbol, fields.iter().position(endless)?))
                };
                if this.census(sort).has_infinite() {
                    None
                } else {
                    this.constructors(sort).find_map(step)
                }
            },
            |census, step| (census.endless, census.infinite_values) = (Some(step), Infinite::Many),
        );
    }

    /// A recursive sort has one value if there is never a choice, and otherwise infinitely many.
    fn is_one_value(&self) -> bool {
        let fixed = |&field: &SortId| self.is_member(field) || self.census(field).values == 1;
        self.sorts.iter().all(|&sort| {
            self.constructors(sort).count() == 1
                && self.constructors(sort).all(|(_, fields)| fields.iter().all(fixed))
        })
    }

    /// Whether an infinite value can only go round the component, with no choice on the way.
    fn has_one_endless_path(&self) -> bool {
        self.sorts.iter().all(|&sort| {
            let infinite = |&&field: &&SortId| self.census(field).has_infinite();
            let all_fields = self.constructors(sort).flat_map(|(_, fields)| fields);
            let fixed = |&field: &SortId| self.is_member(field) || self.census(field).values == 1;
            all_fields.filter(infinite).count() == 1
                && self.constructors(sort).all(|(_, fields)| {
                    !fields.iter().any(|field| infinite(&field)) || fields.iter().all(fixed)
                })
        })
    }

    /// Whether a sort that is not recursive has only finitely many infinite values.
    fn few_infinite(&self, sort: SortId) -> bool {
        self.constructors(sort).all(|(_, fields)| {
            let unbounded = fields.iter().filter(|&&f| self.census(f).values == MANY).count();
            fields.iter().map(|&field| self.census(field)).all(|field| {
                match field.infinite_values {
                    Infinite::None => true,
                    Infinite::Few => unbounded == usize::from(field.values == MANY),
                    Infinite::Many => false,
                }
            })
        })
    }

    fn only_value(&mut self, sort: SortId) -> SymbolId {
        let constant = self.constructors(sort).find(|(_, fields)| fields.is_empty());
        match constant {
            Some((constant, _)) => constant,
            None => self.signature.intern(Spelling::Only, 0, sort),
        }
    }
}

#[cfg(test)]
mod tests {

    use super::*;

    /// Declares sorts 1, 2, ... from their constructors' field sorts, where 0 is `tree`.
    fn declare(sorts: &[(SortKind, &[&[usize]])]) -> Result<Signature, SortFault> {
        let declaration = |&(kind, constructors): &(SortKind, &[&[usize]])| {
            let constructor = |(n, fields): (usize, &&[usize])| {
                (
                    format!("c{n}").into(),
                    fields.iter().map(|&f| ("".into(), SortId::new(f))).collect(),
                )
            };
            let constructors = constructors.iter().enumerate().map(constructor).collect();
            Declaration { name: "s".into(), kind, constructors }
        };
        let mut signature = Signature::new(false);
        signature.declare(sorts.iter().map(declaration).collect()).map(|()| signature)
    }

    #[test]
    fn counts_match_those_worked_out_on_paper() {
        use SortKind::{Codata, Data};
        let signature = declare(&[
            (Data, &[&[], &[]]),       // 1: bit
            (Codata, &[&[], &[2]]),    // 2: conat
            (Codata, &[&[3]]),         // 3: one endless value
            (Codata, &[&[1, 4]]),      // 4: stream of bits
            (Data, &[&[], &[4, 5]]),   // 5: list of streams
            (Data, &[&[1, 1], &[3]]),  // 6: two bits, or the endless value
            (Data, &[&[1, 2]]),        // 7: a bit and a conat
            (Data, &[&[2, 2]]),        // 8: two conats
            (Codata, &[&[], &[3, 9]]), // 9: colist of the endless value
            (Data, &[&[], &[10]]),     // 10: nat
        ])
        .unwrap();
        let expected = [
            (2, 2, Infinite::None),
            (MANY, MANY, Infinite::Few),
            (1, 0, Infinite::Few),
            (MANY, 0, Infinite::Many),
            (MANY, 1, Infinite::Many),
            (5, 4, Infinite::Few),
            (MANY, MANY, Infinite::Few),
            (MANY, MANY, Infinite::Many),
            (MANY, 1, Infinite::Many),
            (MANY, MANY, Infinite::None),
        ];
        for (n, expected) in (1..).zip(expected) {
            let census = &signature.sort(SortId::new(n)).census;
            assert_eq!(
                (census.values, census.finite_values, census.infinite_values),
                expected,
                "{n}"
            );
        }
    }

    #[test]
    fn empty_and_mixed_sorts_are_faults() {
        let empty = declare(&[(SortKind::Data, &[&[0, 1]])]);
        assert_eq!(empty.err(), Some(SortFault::Empty(0)));
        let mixed = declare(&[(SortKind::Data, &[&[], &[2]]), (SortKind::Codata, &[&[1]])]);
        assert_eq!(mixed.err(), Some(SortFault::Mixed(0, 1)));
    }
}
