//! What the operators of arithmetic and arrays do to values.

use dashu_ratio::RBig;

use super::context::{Context, Op, Pointwise};
use super::sorts::Class;
use super::value::{Array, ValueId};
use crate::logic::census::MANY;
use crate::logic::signature::SortId;

/// Products with more bits than this are left alone, since squaring soon fills any memory.
const MOST_BITS: usize = 1 << 16;

fn bits(number: &RBig) -> usize {
    64 * (number.numerator().as_sign_words().1.len() + number.denominator().as_words().len())
}

impl Context {
    /// `None` where the result is unspecified, or the arguments are no numbers.
    pub fn arithmetic(&mut self, op: Op, args: &[ValueId]) -> Option<ValueId> {
        let numbers = args.iter().map(|&arg| self.values.as_number(arg));
        let numbers: smallvec::SmallVec<[&RBig; 4]> = numbers.collect::<Option<_>>()?;
        // The remainder is never negative.
        let quotient = |a: &RBig, b: &RBig| {
            RBig::from(if *b > RBig::ZERO { (a / b).floor() } else { (a / b).ceil() })
        };
        let result = match (op, &numbers[..]) {
            (Op::AtMost, [a, b]) => return Some(ValueId::truth(a <= b)),
            (Op::Less, [a, b]) => return Some(ValueId::truth(a < b)),
            (Op::Add, all) => all.iter().fold(RBig::ZERO, |sum, &term| sum + term),
            (Op::Multiply | Op::Divide, all)
                if all.iter().map(|&factor| bits(factor)).sum::<usize>() > MOST_BITS =>
            {
                return None;
            }
            (Op::Multiply, all) => all.iter().fold(RBig::ONE, |product, &factor| product * factor),
            (Op::Divide | Op::IntDivide | Op::Modulo, [_, b]) if b.is_zero() => return None,
            (Op::Divide, &[a, b]) => a / b,
            (Op::IntDivide, &[a, b]) => quotient(a, b),
            (Op::Modulo, &[a, b]) => a - quotient(a, b) * b,
            (Op::ToReal, [_]) => return Some(args[0]),
            (Op::ToInt, [a]) => RBig::from(a.floor()),
            _ => return None,
        };
        drop(numbers);
        Some(self.values.number(result))
    }

    /// `None` where the result is unspecified. `sort` is that of the first argument.
    pub fn theory(&mut self, op: Op, args: &[ValueId], sort: SortId) -> Option<ValueId> {
        let has_exact_keys =
            || self.parts_of(sort).first().is_some_and(|&index| !self.sorts[index].has_array);
        match op {
            Op::ConstArray(_) => Some(self.values.array(args[0], Vec::new())),
            Op::Select | Op::Store | Op::Map(_) if !has_exact_keys() => None,
            Op::Select => Some(self.values.as_array(args[0])?.get(args[1])),
            Op::Store => {
                let Array { default, mut entries } = self.values.as_array(args[0])?.clone();
                entries.insert(0, (args[1], args[2]));
                Some(self.canonical(default, entries, sort))
            }
            Op::Map(operation) => {
                let arrays: Vec<&Array> =
                    args.iter().map(|&arg| self.values.as_array(arg)).collect::<Option<_>>()?;
                let apply = |at: &dyn Fn(&Array) -> ValueId| {
                    let mut truths = arrays.iter().map(|array| at(array) == ValueId::TRUE);
                    ValueId::truth(match operation {
                        Pointwise::Not => !truths.any(|truth| truth),
                        Pointwise::And => truths.all(|truth| truth),
                        Pointwise::Or => truths.any(|truth| truth),
                    })
                };
                let keys = arrays.iter().flat_map(|array| &array.entries).map(|entry| entry.0);
                let (default, entries) = (
                    apply(&|array| array.default),
                    keys.map(|key| (key, apply(&|array| array.get(key)))).collect(),
                );
                Some(self.canonical(default, entries, sort))
            }
            _ => self.arithmetic(op, args),
        }
    }

    /// Over a small index sort, the default is the value at the first index.
    fn canonical(
        &mut self,
        default: ValueId,
        entries: Vec<(ValueId, ValueId)>,
        sort: SortId,
    ) -> ValueId {
        let value = self.values.array(default, entries);
        let Class::Array(index, _) = self.class(sort) else { return value };
        let (Some(keys), Some(array)) =
            (self.all_values(index, &Default::default()), self.values.as_array(value))
        else {
            return value;
        };
        let entries: Vec<(ValueId, ValueId)> =
            keys.iter().map(|&key| (key, array.get(key))).collect();
        self.values.array(entries[0].1, entries)
    }

    /// Whether two values of `sort` with different ids are sure to be different.
    pub fn has_exact_ids(&mut self, sort: SortId) -> bool {
        let (mut pending, mut seen) = (vec![sort], rustc_hash::FxHashSet::default());
        while let Some(sort) = pending.pop() {
            if !self.sorts[sort].has_array || !seen.insert(sort) {
                continue;
            }
            if let Class::Array(index, _) = self.class(sort) {
                let info = self.sorts[index];
                let infinite = self.signature.sort(index).census.values == MANY;
                if info.has_array
                    || info.has_uninterpreted
                    || !infinite && self.all_values(index, &Default::default()).is_none()
                {
                    return false;
                }
            }
            pending.extend(self.parts_of(sort));
        }
        true
    }
}
