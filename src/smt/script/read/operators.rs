//! The built-in operators: Core, arithmetic, arrays and tuples.

use super::fault::{Read, fault};
use super::names::Meaning;
use super::terms::{Argument, Terms, Wanted};
use crate::logic::SortId;
use crate::smt::sexp::Sexp;
use crate::smt::term::{Class, Context, Expr, Exprs, Op, Pointwise};

/// For telling a wrong number of arguments from an unknown name.
pub(super) const OPERATORS: &str = "true false not => xor = distinct ite select store + - * / div mod abs < <= > >= to_real to_int is_int";

impl Terms<'_> {
    /// Each argument, as a term of the sort beside it.
    pub fn of_sorts(
        &mut self,
        arguments: &[Argument],
        sorts: impl IntoIterator<Item = SortId>,
    ) -> Read<Exprs> {
        arguments.iter().zip(sorts).map(|(&argument, sort)| self.argument(argument, sort)).collect()
    }

    fn all_of(&mut self, arguments: &[Argument], sort: SortId) -> Read<Exprs> {
        self.of_sorts(arguments, std::iter::repeat(sort))
    }

    /// The arguments, which must have one sort. Integers among reals become reals.
    pub fn of_one_sort(&mut self, arguments: &[Argument], wanted: Wanted) -> Read<Exprs> {
        let sorts = || arguments.iter().filter_map(|argument| Some(self.sort_of(argument.1?)));
        let sort =
            match sorts().find(|&sort| sort != SortId::INT).or(sorts().next()).or(wanted.sort()) {
                Some(sort) => sort,
                None => self.alone(arguments[0]).map(|first| self.sort_of(first))?,
            };
        self.all_of(arguments, sort)
    }

    /// Whether `name` is a built-in operator that takes `arguments` with their integers as they
    /// are.
    pub fn is_integer_operation(&self, name: &str, arguments: &[Argument]) -> bool {
        let cx = &self.vocabulary.cx;
        let sort = |argument: &Argument| argument.1.map(|term| cx.sort(term));
        let integers = |all: &[Argument]| all.iter().all(|own| sort(own) == Some(SortId::INT));
        match (name, arguments) {
            ("+" | "-" | "*", [_, ..])
            | ("abs" | "to_real", [_])
            | ("mod", [_, _])
            | ("div" | "<" | "<=" | ">" | ">=" | "=" | "distinct", [_, _, ..]) => {
                integers(arguments)
            }
            ("ite", [condition, _, _]) => {
                sort(condition) == Some(SortId::BOOL) && integers(&arguments[1..])
            }
            ("select", [array, _]) | ("store", [array, _, _]) => {
                matches!(sort(array).map(|own| cx.sorts.class(own)), Some(Class::Array(index, element))
                    if arguments[1..].iter().zip([index, element]).all(|(own, part)| sort(own) == Some(part)))
            }
            _ => false,
        }
    }

    /// `name(arguments)`, if that is a built-in operator with a fitting number of arguments.
    pub fn operator(
        &mut self,
        text: &Sexp,
        name: &str,
        arguments: &[Argument],
        wanted: Wanted,
    ) -> Read<Option<Expr>> {
        Ok(Some(match (name, arguments) {
            ("true" | "false", []) => Expr::truth(name == "true"),
            ("not", [_]) | ("and" | "or", _) | ("=>" | "implies" | "xor", [_, _, ..]) => {
                let operands = self.all_of(arguments, SortId::BOOL)?;
                connective(&mut self.vocabulary.cx, name, operands)
            }
            ("=" | "iff", [_, _, ..]) => {
                let terms = self.of_one_sort(arguments, Wanted::Anything)?;
                self.vocabulary.cx.all_equal(&terms, &terms[1..])
            }
            ("distinct", [_, ..]) => self.distinct(arguments)?,
            ("ite", [condition, branches @ ..]) if branches.len() == 2 => {
                let condition = self.argument(*condition, SortId::BOOL)?;
                let branches = self.of_one_sort(branches, wanted)?;
                self.vocabulary.cx.ite(condition, branches[0], branches[1])
            }
            ("select", [_, _]) | ("store", [_, _, _]) => {
                let array = self.alone(arguments[0])?;
                let class = self.vocabulary.cx.sorts.class(self.sort_of(array));
                let Class::Array(index, element) = class else {
                    return fault(arguments[0].0, "expected an array");
                };
                let mut args = self.of_sorts(&arguments[1..], [index, element])?;
                args.insert(0, array);
                self.vocabulary
                    .cx
                    .build(if name == "select" { Op::Select } else { Op::Store }, &args)
            }
            ("const", &[element]) => match wanted
                .sort()
                .map(|sort| (sort, self.vocabulary.cx.sorts.class(sort)))
            {
                Some((sort, Class::Array(_, own))) => self
                    .argument(element, own)
                    .map(|element| self.vocabulary.cx.build(Op::ConstArray(sort), &[element]))?,
                _ => return fault(text, "expected `((as const (Array ...)) value)`"),
            },
            ("tuple", _) | ("tuple.unit", []) => {
                let sort = |&argument| self.alone(argument).map(|field| self.sort_of(field));
                let sorts = arguments.iter().map(sort).collect::<Read<Vec<_>>>()?;
                let constructor = Meaning::Constructor(self.vocabulary.tuple(sorts.len()), 0);
                self.apply(text, (constructor, sorts), arguments)?
            }
            (_, &[subject]) if name.starts_with("is-") => {
                let subject = self.alone(subject)?;
                let Some(constructor) =
                    self.vocabulary.cx.constructor_named(&name["is-".len()..], subject)
                else {
                    return Ok(None);
                };
                self.vocabulary.cx.build(Op::Tester(constructor), &[subject])
            }
            // Some solvers read `-1` as a number, though it is a symbol.
            (_, []) if name.starts_with('-') => match name.parse::<i128>() {
                Ok(number) if number.unsigned_abs() <= u64::MAX.into() => {
                    self.vocabulary.cx.number(number, SortId::INT)
                }
                _ => return Ok(None),
            },
            _ => return self.arithmetic(name, arguments),
        }))
    }

    fn distinct(&mut self, arguments: &[Argument]) -> Read<Expr> {
        let (terms, cx) = (self.of_one_sort(arguments, Wanted::Anything)?, &mut self.vocabulary.cx);
        if terms.len() as u64 > cx.sorts.census(cx.sort(terms[0])).values {
            return Ok(Expr::FALSE);
        }
        let mut pairs = Vec::new();
        for (position, &second) in terms.iter().enumerate() {
            self.budget.check()?;
            pairs.extend(terms[..position].iter().map(|&first| cx.differ(first, second)));
        }
        Ok(cx.and(pairs))
    }

    fn arithmetic(&mut self, name: &str, arguments: &[Argument]) -> Read<Option<Expr>> {
        let terms = match (name, arguments) {
            ("div", [_, _, ..]) | ("mod", [_, _]) => self.all_of(arguments, SortId::INT)?,
            ("/", [_, _, ..]) | ("to_real" | "to_int" | "is_int", [_]) => {
                self.all_of(arguments, SortId::REAL)?
            }
            ("+" | "-" | "*", [_, ..]) | ("abs", [_]) | ("<" | "<=" | ">" | ">=", [_, _, ..]) => {
                self.of_one_sort(arguments, Wanted::Anything)?
            }
            _ => return Ok(None),
        };
        let (cx, first, rest) = (&mut self.vocabulary.cx, terms[0], &terms[1..]);
        if !cx.sorts.is_numeric(cx.sort(first)) {
            return fault(arguments[0].0, "expected an integer or a real");
        }
        Ok(Some(match name {
            "+" => cx.build(Op::Add, &terms),
            "*" => cx.build(Op::Multiply, &terms),
            "-" if rest.is_empty() => cx.scale(-1, first),
            "-" => {
                let negated = rest.iter().map(|&term| cx.scale(-1, term));
                let summands: Exprs = [first].into_iter().chain(negated).collect();
                cx.build(Op::Add, &summands)
            }
            "div" | "mod" | "/" => {
                let op = match name {
                    "/" => Op::Divide,
                    "div" => Op::IntDivide,
                    _ => Op::Modulo,
                };
                rest.iter().fold(first, |dividend, &divisor| cx.build(op, &[dividend, divisor]))
            }
            "abs" => {
                let (zero, negated) = (cx.number(0, cx.sort(first)), cx.scale(-1, first));
                let is_negative = cx.build(Op::Less, &[first, zero]);
                cx.ite(is_negative, negated, first)
            }
            "to_real" => first,
            "to_int" => cx.build(Op::ToInt, &terms),
            "is_int" => {
                let floor = cx.build(Op::ToInt, &terms);
                let floor = cx.build(Op::ToReal, &[floor]);
                cx.equal(first, floor)
            }
            _ => {
                let op = if name.ends_with('=') { Op::AtMost } else { Op::Less };
                let (low, high) = if name.starts_with('<') { (0, 1) } else { (1, 0) };
                let links: Exprs =
                    terms.windows(2).map(|pair| cx.build(op, &[pair[low], pair[high]])).collect();
                cx.and(links)
            }
        }))
    }

    /// `((_ map name) sets...)`, for a Boolean connective.
    pub fn pointwise(&mut self, text: &Sexp, name: &str, arguments: &[Argument]) -> Read<Expr> {
        let (sets, cx) = (self.of_one_sort(arguments, Wanted::Anything)?, &mut self.vocabulary.cx);
        Ok(match (name, &sets[..]) {
            _ if !cx.sorts.is_set(cx.sort(sets[0])) => {
                return fault(text, "`map` is supported on arrays of Booleans only");
            }
            ("not", [_]) => cx.build(Op::Map(Pointwise::Not), &sets),
            ("and" | "or", &[first, ref rest @ ..]) => {
                let op = Op::Map(if name == "and" { Pointwise::And } else { Pointwise::Or });
                rest.iter().fold(first, |all, &set| cx.build(op, &[all, set]))
            }
            ("=>", &[premise, conclusion]) => {
                let fails = cx.build(Op::Map(Pointwise::Not), &[premise]);
                cx.build(Op::Map(Pointwise::Or), &[fails, conclusion])
            }
            _ => return fault(text, "`map` is supported for `not`, `and`, `or` and `=>` only"),
        })
    }
}

fn connective(cx: &mut Context, name: &str, mut operands: Exprs) -> Expr {
    match name {
        "not" => cx.not(operands[0]),
        "and" => cx.and(operands),
        "or" => cx.or(operands),
        "xor" => operands.into_iter().fold(Expr::FALSE, |parity, next| cx.differ(parity, next)),
        _ => {
            let premises = operands.len() - 1;
            operands[..premises].iter_mut().for_each(|premise| *premise = cx.not(*premise));
            cx.or(operands)
        }
    }
}
