//! What the operators of arrays do to values, and the one id of each array.

use super::enumerate::{Universes, at_least};
use crate::limits::deep;
use crate::logic::SortId;
use crate::smt::term::{Array, Class, Op, Pointwise, Sorts, Value, ValueId, ValueIds, Values};

impl Values {
    /// `None` where the result is unspecified, or has no one id. `sort` is that of the first
    /// argument.
    pub fn theory(
        &mut self,
        sorts: &Sorts,
        op: Op,
        args: &[ValueId],
        sort: SortId,
        universes: &Universes,
    ) -> Option<ValueId> {
        match op {
            Op::ConstArray(_) => Some(self.array(args[0], Vec::new())),
            Op::Select => Some(self.as_array(args[0])?.get(args[1])),
            Op::Store => {
                let Array { default, mut entries } = self.as_array(args[0])?.clone();
                entries.insert(0, (args[1], args[2]));
                self.canonical_array(sorts, default, entries, sort, universes)
            }
            Op::Map(operation) => {
                let arrays: Vec<&Array> =
                    args.iter().map(|&arg| self.as_array(arg)).collect::<Option<_>>()?;
                let apply = |at: &dyn Fn(&Array) -> ValueId| {
                    let mut truths = arrays.iter().map(|array| at(array) == ValueId::TRUE);
                    ValueId::truth(match operation {
                        Pointwise::Not => !truths.any(|truth| truth),
                        Pointwise::And => truths.all(|truth| truth),
                        Pointwise::Or => truths.any(|truth| truth),
                    })
                };
                let keys = arrays.iter().flat_map(|array| &array.entries).map(|entry| entry.0);
                let default = apply(&|array| array.default);
                let entries = keys.map(|key| (key, apply(&|array| array.get(key)))).collect();
                self.canonical_array(sorts, default, entries, sort, universes)
            }
            _ => self.arithmetic(op, args),
        }
    }

    /// The one id of an array. Over a small index sort its default is the value at the first index,
    /// and over any other the value at more than half of them.
    fn canonical_array(
        &mut self,
        sorts: &Sorts,
        default: ValueId,
        entries: Vec<(ValueId, ValueId)>,
        sort: SortId,
        universes: &Universes,
    ) -> Option<ValueId> {
        let value = self.array(default, entries);
        let Class::Array(index, _) = sorts.class(sort) else { return None };
        let (keys, array) = (self.all_values(sorts, index, universes), self.as_array(value)?);
        let Some(keys) = keys else {
            let is_mostly_default =
                2 * (array.entries.len() as u64) < at_least(sorts, index, universes);
            return is_mostly_default.then_some(value);
        };
        let entries: Vec<(ValueId, ValueId)> =
            keys.iter().map(|&key| (key, array.get(key))).collect();
        Some(self.array(entries[0].1, entries))
    }

    /// The id that `value` has once uninterpreted sorts are cut down to `universes`. Arrays that
    /// differ only outside them are then the same.
    pub fn within(
        &mut self,
        sorts: &Sorts,
        value: ValueId,
        sort: SortId,
        universes: &Universes,
    ) -> Option<ValueId> {
        if !sorts.depends_on_sizes(sort) {
            return Some(value);
        } else if self.is_infinite(value) {
            return None;
        }
        let part = |values: &mut Values, value, sort| {
            deep(|| values.within(sorts, value, sort, universes))
        };
        match (self.get(value).clone(), sorts.class(sort)) {
            (Value::Array(Array { default, entries }), Class::Array(index, element)) => {
                let entry =
                    |(key, value)| Some((part(self, key, index)?, part(self, value, element)?));
                let entries = entries.into_iter().map(entry).collect::<Option<_>>()?;
                let default = part(self, default, element)?;
                self.canonical_array(sorts, default, entries, sort, universes)
            }
            (Value::App(constructor, args), _) => {
                let fields = args.into_iter().zip(sorts.fields(constructor).to_vec());
                let args: ValueIds =
                    fields.map(|(arg, field)| part(self, arg, field)).collect::<Option<_>>()?;
                Some(self.app(constructor, &args))
            }
            _ => Some(value),
        }
    }
}
