//! An answer as a formula of the input language, one disjunct a line.

use std::fmt::{self, Debug, Display, Formatter};

use crate::answer::{Answer, Application, SolvedForm, TermRef, Variable};
use crate::logic::Spelling;

impl Display for Answer {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if self.is_false() {
            return out.write_str("false");
        }
        let several = self.disjuncts().len() > 1;
        for (position, form) in self.disjuncts().enumerate() {
            out.write_str(if position > 0 { "\n| " } else { "" })?;
            // A quantifier would run on into the next disjunct.
            if several && form.bound_variables().len() > 0 {
                write!(out, "({form})")?
            } else {
                Display::fmt(&form, out)?
            }
        }
        Ok(())
    }
}

impl Display for SolvedForm<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if self.bound_variables().len() > 0 {
            out.write_str("exists")?;
            self.bound_variables().try_for_each(|variable| write!(out, " {variable}"))?;
            out.write_str(". ")?;
        }
        let mut separators = std::iter::once("").chain(std::iter::repeat(" & "));
        let mut and = || separators.next().unwrap_or_default();
        self.equations()
            .try_for_each(|(variable, value)| write!(out, "{}{variable} = {value}", and()))?;
        self.finite_variables()
            .try_for_each(|variable| write!(out, "{}finite({variable})", and()))?;
        for negation in self.negations() {
            let is_atom = negation.atoms() == 1 && negation.bound_variables().len() == 0;
            match negation.equations().next() {
                Some((variable, value)) if is_atom => {
                    write!(out, "{}{variable} != {value}", and())?
                }
                None if is_atom => write!(out, "{}~{negation}", and())?,
                _ => write!(out, "{}~({negation})", and())?,
            }
        }
        out.write_str(if self.atoms() == 0 { "true" } else { "" })
    }
}

/// What is left to write of a term.
enum Piece<'a> {
    Term(TermRef<'a>),
    /// The rest of a list, after an element.
    Tail(TermRef<'a>),
    Text(&'static str),
}

fn is_spelt(term: Application, spelling: &Spelling) -> bool {
    term.spelling() == spelling
}

impl Display for TermRef<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut pieces = vec![Piece::Term(*self)];
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Term(TermRef::Any) => out.write_str("_")?,
                Piece::Term(TermRef::Variable(variable)) => Display::fmt(&variable, out)?,
                Piece::Term(TermRef::Application(cell))
                | Piece::Tail(TermRef::Application(cell))
                    if is_spelt(cell, &Spelling::Cons) =>
                {
                    out.write_str(if matches!(piece, Piece::Term(_)) { "[" } else { ", " })?;
                    pieces.extend(cell.arguments().next_back().map(Piece::Tail));
                    pieces.extend(cell.arguments().next().map(Piece::Term));
                }
                Piece::Tail(TermRef::Application(nil)) if is_spelt(nil, &Spelling::Nil) => {
                    out.write_str("]")?
                }
                Piece::Tail(tail) => {
                    pieces.extend([Piece::Text("]"), Piece::Term(tail), Piece::Text(" | ")])
                }
                Piece::Term(TermRef::Application(term)) => {
                    Display::fmt(term.spelling(), out)?;
                    let mut after = ")";
                    for argument in term.arguments().rev() {
                        pieces.extend([Piece::Text(after), Piece::Term(argument)]);
                        after = ", ";
                    }
                    out.write_str(if after == ")" { "" } else { "(" })?;
                }
            }
        }
        Ok(())
    }
}

impl Display for Application<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Display::fmt(&TermRef::Application(*self), out)
    }
}

macro_rules! debug_as_text {
    ($($name:ty),*) => {$(
        impl Debug for $name {
            fn fmt(&self, out: &mut Formatter) -> fmt::Result {
                Display::fmt(self, out)
            }
        }
    )*};
}
debug_as_text!(Answer, SolvedForm<'_>, TermRef<'_>, Application<'_>, Variable<'_>);
