//! Writes a formula back as text, with the brackets that it needs and no others.

use std::fmt::{self, Display, Formatter};

use super::ast::{
    Binder, CallExpr, Constructor, Data, IndexKind, Operator, Phrase, PhraseKind, Quantifier,
    TermExpr, TermKind,
};
use crate::limits::deep;
use crate::logic::Spelling;

fn separated<T: Display>(out: &mut Formatter, items: &[T], separator: &str) -> fmt::Result {
    items
        .iter()
        .enumerate()
        .try_for_each(|(at, item)| write!(out, "{}{item}", if at > 0 { separator } else { "" }))
}

fn arguments<T: Display>(out: &mut Formatter, args: &[T]) -> fmt::Result {
    if args.is_empty() {
        return Ok(());
    }
    out.write_str("(")?;
    separated(out, args, ", ")?;
    out.write_str(")")
}

impl Display for TermExpr {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        deep(|| match &self.kind {
            TermKind::Anonymous => out.write_str("_"),
            TermKind::Bare(name) | TermKind::Var(name) => out.write_str(name),
            TermKind::Marked(name) => write!(out, "?{name}"),
            TermKind::App(spelling, args) => {
                write!(out, "{spelling}").and_then(|()| arguments(out, args))
            }
            TermKind::Symbol(name, args) => write!(out, "{}", Spelling::of(name, args.len()))
                .and_then(|()| arguments(out, args)),
            TermKind::List(terms) => {
                let Some((tail, elements)) = terms.split_last() else { return out.write_str("[]") };
                out.write_str("[")?;
                separated(out, elements, ", ")?;
                match tail.kind {
                    TermKind::App(Spelling::Nil, _) => out.write_str("]"),
                    _ => write!(out, " | {tail}]"),
                }
            }
            TermKind::Sorted(sorted) => write!(out, "{}: {}", sorted.0, sorted.1.name),
            TermKind::Shared(term) => term.fmt(out),
        })
    }
}

impl Display for Binder {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(&self.ident.name)?;
        self.sort.iter().try_for_each(|sort| write!(out, ": {}", sort.name))
    }
}

impl Display for CallExpr {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(&self.name.name)?;
        match self.index.as_ref().map(|index| &index.kind) {
            Some(IndexKind::Limit) => out.write_str("[*]")?,
            Some(IndexKind::Lowered(variable, 0)) => write!(out, "[{variable}]")?,
            Some(IndexKind::Lowered(variable, by)) => write!(out, "[{variable}-{by}]")?,
            Some(IndexKind::Number(number)) => write!(out, "[{number}]")?,
            None => {}
        }
        arguments(out, &self.args)
    }
}

impl Display for Constructor {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let fields = self.fields.iter().map(|(name, sort)| match name {
            Some(name) => format!("{}: {}", name.name, sort.name),
            None => sort.name.to_string(),
        });
        out.write_str(&self.name.name)?;
        arguments(out, &Vec::from_iter(fields))
    }
}

impl Display for Data {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{} {} = ", if self.codata { "codata" } else { "data" }, self.name.name)?;
        separated(out, &self.constructors, " | ")
    }
}

impl Phrase {
    fn unshared(&self) -> &PhraseKind {
        let mut expr = self;
        while let PhraseKind::Shared(shared) = &expr.0 {
            expr = &shared.expr;
        }
        &expr.0
    }

    /// Writes the formula as an operand of `outer`, or of `~` for `None`.
    fn operand(&self, out: &mut Formatter, outer: Option<Operator>) -> fmt::Result {
        match self.unshared() {
            PhraseKind::Chain(inner, _) if outer.is_some_and(|outer| *inner > outer) => {
                self.fmt(out)
            }
            PhraseKind::Chain(..) | PhraseKind::Quantified(..) => write!(out, "({self})"),
            _ => self.fmt(out),
        }
    }
}

impl Display for Phrase {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        deep(|| match &self.0 {
            PhraseKind::Const(value) => write!(out, "{value}"),
            PhraseKind::Equal(sides) => write!(out, "{} = {}", sides[0], sides[1]),
            PhraseKind::Finite(term) => write!(out, "finite({term})"),
            PhraseKind::Not(inner) => match inner.unshared() {
                PhraseKind::Equal(sides) => write!(out, "{} != {}", sides[0], sides[1]),
                _ => out.write_str("~").and_then(|()| inner.operand(out, None)),
            },
            PhraseKind::Chain(operator, operands) => {
                operands.iter().enumerate().try_for_each(|(at, operand)| {
                    out.write_str(match operator {
                        _ if at == 0 => "",
                        Operator::And => " & ",
                        Operator::Or => " | ",
                        Operator::Implies => " -> ",
                        Operator::Iff => " <-> ",
                    })?;
                    operand.operand(out, Some(*operator))
                })
            }
            PhraseKind::Quantified(quantifier, binders, body) => {
                out.write_str(if *quantifier == Quantifier::Exists {
                    "exists "
                } else {
                    "forall "
                })?;
                separated(
                    out,
                    binders,
                    if binders.iter().any(|binder| binder.sort.is_some()) { ", " } else { " " },
                )?;
                write!(out, ". {body}")
            }
            PhraseKind::Call(call) => call.fmt(out),
            PhraseKind::Shared(shared) => shared.expr.fmt(out),
        })
    }
}
