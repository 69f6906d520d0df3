//! What the operators of arithmetic and arrays do to values.

use dashu_ratio::RBig;

use super::enumerate::Universes;
use crate::limits::deep;
use crate::logic::SortId;
use crate::smt::term::{Array, Class, Context, Op, Pointwise, Value, ValueId, ValueIds};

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

    /// `None` where the result is unspecified, or has no one id. `sort` is that of the first
    /// argument.
    pub fn theory(
        &mut self,
        op: Op,
        args: &[ValueId],
        sort: SortId,
        universes: &Universes,
    ) -> Option<ValueId> {
        match op {
            Op::ConstArray(_) => Some(self.values.array(args[0], Vec::new())),
            Op::Select => Some(self.values.as_array(args[0])?.get(args[1])),
            Op::Store => {
                let Array { default, mut entries } = self.values.as_array(args[0])?.clone();
                entries.insert(0, (args[1], args[2]));
                self.canonical_array(default, entries, sort, universes)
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
                self.canonical_array(default, entries, sort, universes)
            }
            _ => self.arithmetic(op, args),
        }
    }

    /// The one id of an array. Over a small index sort its default is the value at the first index,
    /// and over any other the value at more than half of them.
    fn canonical_array(
        &mut self,
        default: ValueId,
        entries: Vec<(ValueId, ValueId)>,
        sort: SortId,
        universes: &Universes,
    ) -> Option<ValueId> {
        let value = self.values.array(default, entries);
        let Class::Array(index, _) = self.class(sort) else { return None };
        let (keys, array) = (self.all_values(index, universes), self.values.as_array(value)?);
        let Some(keys) = keys else {
            let is_mostly_default =
                2 * (array.entries.len() as u64) < self.at_least(index, universes);
            return is_mostly_default.then_some(value);
        };
        let entries: Vec<(ValueId, ValueId)> =
            keys.iter().map(|&key| (key, array.get(key))).collect();
        Some(self.values.array(entries[0].1, entries))
    }

    /// The id that `value` has once uninterpreted sorts are cut down to `universes`. Arrays that
    /// differ only outside them are then the same.
    pub fn within(
        &mut self,
        value: ValueId,
        sort: SortId,
        universes: &Universes,
    ) -> Option<ValueId> {
        if !self.depends_on_sizes(sort) {
            return Some(value);
        } else if self.values.is_infinite(value) {
            return None;
        }
        let part = |cx: &mut Context, value, sort| deep(|| cx.within(value, sort, universes));
        match (self.values.get(value).clone(), self.class(sort)) {
            (Value::Array(Array { default, entries }), Class::Array(index, element)) => {
                let entry =
                    |(key, value)| Some((part(self, key, index)?, part(self, value, element)?));
                let entries = entries.into_iter().map(entry).collect::<Option<_>>()?;
                let default = part(self, default, element)?;
                self.canonical_array(default, entries, sort, universes)
            }
            (Value::App(constructor, args), _) => {
                let fields = args.into_iter().zip(self.fields(constructor).to_vec());
                let args: ValueIds =
                    fields.map(|(arg, field)| part(self, arg, field)).collect::<Option<_>>()?;
                Some(self.values.app(constructor, &args))
            }
            _ => Some(value),
        }
    }
}
