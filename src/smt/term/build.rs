//! Building terms, with the simplifications that look at one level only.

use dashu_ratio::RBig;

use super::context::{Context, Expr, Exprs};
use super::op::Op;
use super::value::{Value, ValueId};
use crate::limits::deep;
use crate::logic::{SortId, SymbolId};

impl Expr {
    pub fn truth(value: bool) -> Expr {
        if value { Expr::TRUE } else { Expr::FALSE }
    }
}

impl Context {
    /// `op(args)`, which must be well sorted.
    pub fn build(&mut self, op: Op, args: &[Expr]) -> Expr {
        match op {
            Op::Not => self.not(args[0]),
            Op::And | Op::Or => self.connect(op, args.iter().copied()),
            Op::Equal => self.equal(args[0], args[1]),
            Op::Ite => self.ite(args[0], args[1], args[2]),
            Op::Forall => self.forall(&args[..args.len() - 1], args[args.len() - 1]),
            Op::Tester(constructor) => match self.op(args[0]) {
                Op::Constructor(head) => Expr::truth(head == constructor),
                _ if self.sorts.constructors(self.sort(args[0])).len() == 1 => Expr::TRUE,
                _ => self.intern(op, args),
            },
            Op::Selector(constructor, field)
                if self.op(args[0]) == Op::Constructor(constructor) =>
            {
                self.args(args[0])[field as usize]
            }
            Op::Add | Op::Multiply if args.len() == 1 => args[0],
            Op::AtMost | Op::Less if args[0] == args[1] => Expr::truth(op == Op::AtMost),
            _ => self.fold_numbers(op, args).unwrap_or_else(|| self.intern(op, args)),
        }
    }

    fn fold_numbers(&mut self, op: Op, args: &[Expr]) -> Option<Expr> {
        let literal = |&arg: &Expr| match self.op(arg) {
            Op::Literal(value, sort) if op.is_theory() && self.sorts.is_numeric(sort) => {
                Some(value)
            }
            _ => None,
        };
        let values: Vec<ValueId> = args.iter().map(literal).collect::<Option<_>>()?;
        let value = self.values.arithmetic(op, &values)?;
        let sort = match op {
            Op::AtMost | Op::Less => return Some(Expr::truth(value == ValueId::TRUE)),
            Op::Divide | Op::ToReal => SortId::REAL,
            Op::ToInt => SortId::INT,
            _ => self.sort(args[0]),
        };
        Some(self.intern(Op::Literal(value, sort), &[]))
    }

    pub fn not(&mut self, formula: Expr) -> Expr {
        match self.op(formula) {
            Op::Not => self.args(formula)[0],
            Op::Constructor(_) => Expr::truth(formula == Expr::FALSE),
            _ => self.intern(Op::Not, &[formula]),
        }
    }

    /// `formula`, or with `false` its negation.
    pub fn signed(&mut self, formula: Expr, positive: bool) -> Expr {
        if positive { formula } else { self.not(formula) }
    }

    fn connect(&mut self, op: Op, operands: impl IntoIterator<Item = Expr>) -> Expr {
        let neutral = Expr::truth(op == Op::And);
        let mut operands: Exprs =
            operands.into_iter().filter(|&operand| operand != neutral).collect();
        operands.dedup();
        match operands[..] {
            [] => neutral,
            [only] => only,
            _ if operands.contains(&Expr::truth(op == Op::Or)) => Expr::truth(op == Op::Or),
            _ => self.intern(op, &operands),
        }
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.connect(Op::And, operands)
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        self.connect(Op::Or, operands)
    }

    pub fn implies(&mut self, premise: Expr, conclusion: Expr) -> Expr {
        let fails = self.not(premise);
        self.or([fails, conclusion])
    }

    pub fn equal(&mut self, left: Expr, right: Expr) -> Expr {
        let (left, right) = (left.min(right), left.max(right));
        match (self.op(left), self.op(right)) {
            _ if left == right => Expr::TRUE,
            _ if left <= Expr::TRUE => self.signed(right, left == Expr::TRUE),
            (Op::Constructor(a), Op::Constructor(b)) if a != b => Expr::FALSE,
            (Op::Literal(..), Op::Literal(..)) => Expr::FALSE,
            _ => self.intern(Op::Equal, &[left, right]),
        }
    }

    pub fn differ(&mut self, left: Expr, right: Expr) -> Expr {
        let equal = self.equal(left, right);
        self.not(equal)
    }

    /// That the terms are equal, one by one.
    pub fn all_equal(&mut self, left: &[Expr], right: &[Expr]) -> Expr {
        let equations: Exprs = left.iter().zip(right).map(|(&a, &b)| self.equal(a, b)).collect();
        self.and(equations)
    }

    pub fn ite(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        if condition == Expr::TRUE || then == otherwise {
            then
        } else if condition == Expr::FALSE {
            otherwise
        } else if then <= Expr::TRUE {
            let condition = self.signed(condition, then == Expr::TRUE);
            self.connect(if then == Expr::TRUE { Op::Or } else { Op::And }, [condition, otherwise])
        } else if otherwise <= Expr::TRUE {
            let condition = self.signed(condition, otherwise == Expr::FALSE);
            self.connect(if otherwise == Expr::TRUE { Op::Or } else { Op::And }, [condition, then])
        } else {
            self.intern(Op::Ite, &[condition, then, otherwise])
        }
    }

    /// No sort is empty, so variables that do not occur are left out.
    pub fn forall(&mut self, variables: &[Expr], body: Expr) -> Expr {
        let mut args: Exprs =
            variables.iter().copied().filter(|&variable| self.mentions(body, variable)).collect();
        args.push(body);
        if args.len() == 1 { body } else { self.intern(Op::Forall, &args) }
    }

    pub fn exists(&mut self, variables: &[Expr], body: Expr) -> Expr {
        let fails = self.not(body);
        let never = self.forall(variables, fails);
        self.not(never)
    }

    /// The variables and the body of a `Forall`.
    pub fn binder(&self, quantified: Expr) -> (Exprs, Expr) {
        let args = self.args(quantified);
        (Exprs::from_slice(&args[..args.len() - 1]), args[args.len() - 1])
    }

    pub fn number(&mut self, number: impl Into<RBig>, sort: SortId) -> Expr {
        let value = self.values.number(number.into());
        self.intern(Op::Literal(value, sort), &[])
    }

    pub fn as_number(&self, expr: Expr) -> Option<&RBig> {
        match self.op(expr) {
            Op::Literal(value, _) => self.values.as_number(value),
            _ => None,
        }
    }

    /// Whether `term` is a division, and by anything but a numeral other than zero.
    pub fn may_divide_by_zero(&self, term: Expr) -> bool {
        matches!(self.op(term), Op::Divide | Op::IntDivide | Op::Modulo)
            && self.as_number(self.args(term)[1]).is_none_or(RBig::is_zero)
    }

    pub fn scale(&mut self, factor: impl Into<RBig>, term: Expr) -> Expr {
        let factor = self.number(factor, self.sort(term));
        self.build(Op::Multiply, &[factor, term])
    }

    pub fn plus(&mut self, term: Expr, offset: impl Into<RBig>) -> Expr {
        let offset = self.number(offset, self.sort(term));
        self.build(Op::Add, &[term, offset])
    }

    /// Each field of `term`, as if it were built by `constructor`.
    pub fn selectors(&mut self, constructor: SymbolId, term: Expr) -> Exprs {
        (0..self.sorts.fields(constructor).len() as u32)
            .map(|field| self.build(Op::Selector(constructor, field), &[term]))
            .collect()
    }

    /// A term that denotes `value`.
    pub fn quote(&mut self, value: ValueId, sort: SortId) -> Expr {
        self.quote_with(value, sort, &mut Default::default())
    }

    /// The literal of an infinite tree as its constructor on literals. Other terms stay.
    pub fn opened(&mut self, literal: Expr) -> Expr {
        let Op::Literal(value, _) = self.op(literal) else { return literal };
        let Value::App(constructor, args) = self.values.get(value).clone() else { return literal };
        let fields = args.into_iter().zip(self.sorts.fields(constructor).to_vec());
        let args: Exprs = fields.map(|(arg, field)| self.quote(arg, field)).collect();
        self.intern(Op::Constructor(constructor), &args)
    }

    fn quote_with(
        &mut self,
        value: ValueId,
        sort: SortId,
        done: &mut rustc_hash::FxHashMap<(ValueId, SortId), Expr>,
    ) -> Expr {
        if let Some(&term) = done.get(&(value, sort)) {
            return term;
        }
        let term = deep(|| match self.values.get(value).clone() {
            Value::App(constructor, args) if !self.values.is_infinite(value) => {
                let fields = self.sorts.fields(constructor).to_vec();
                let args: Exprs = args
                    .iter()
                    .zip(fields)
                    .map(|(&arg, field)| self.quote_with(arg, field, done))
                    .collect();
                self.intern(Op::Constructor(constructor), &args)
            }
            Value::Array(array) => {
                let [index, element] = self.sorts.parts_of(sort)[..] else { return Expr::FALSE };
                let default = self.quote_with(array.default, element, done);
                let constant = self.intern(Op::ConstArray(sort), &[default]);
                array.entries.iter().fold(constant, |array, &(key, value)| {
                    let args = [
                        array,
                        self.quote_with(key, index, done),
                        self.quote_with(value, element, done),
                    ];
                    self.intern(Op::Store, &args)
                })
            }
            _ => self.intern(Op::Literal(value, sort), &[]),
        });
        *done.entry((value, sort)).or_insert(term)
    }
}
