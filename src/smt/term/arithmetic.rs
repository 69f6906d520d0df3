//! What the operators of arithmetic do to values.

use dashu_ratio::RBig;

use super::op::Op;
use super::value::{ValueId, Values};
use crate::smt::tuning::MOST_BITS;

fn bits(number: &RBig) -> usize {
    64 * (number.numerator().as_sign_words().1.len() + number.denominator().as_words().len())
}

impl Values {
    /// `None` where the result is unspecified, or the arguments are no numbers.
    pub fn arithmetic(&mut self, op: Op, args: &[ValueId]) -> Option<ValueId> {
        let numbers = args.iter().map(|&arg| self.as_number(arg));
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
        Some(self.number(result))
    }
}
