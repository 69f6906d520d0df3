//! An answer as an SMT-LIB term, and how SMT-LIB spells symbols and strings.

use std::borrow::Cow;
use std::fmt::{self, Formatter, Write};

use super::list::separated;
use crate::answer::{Answer, SolvedForm, TermRef};
use crate::limits::deep;
use crate::logic::{Spelling, is_unprintable};

const RESERVED: [&str; 13] = [
    "!",
    "_",
    "as",
    "BINARY",
    "DECIMAL",
    "exists",
    "HEXADECIMAL",
    "forall",
    "let",
    "match",
    "NUMERAL",
    "par",
    "STRING",
];

pub(crate) fn is_symbol_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte)
}

/// `name` as a symbol, in bars if it needs them. It must not contain a bar itself.
pub(crate) fn symbol(name: &str) -> Cow<'_, str> {
    let simple =
        name.bytes().all(is_symbol_byte) && name.starts_with(|c: char| !c.is_ascii_digit());
    if simple && !RESERVED.contains(&name) { name.into() } else { format!("|{name}|").into() }
}

/// `text` as a string literal, on one line.
pub(crate) fn string(text: &str) -> String {
    let visible = text.chars().map(|c| if is_unprintable(c) { ' ' } else { c });
    format!("\"{}\"", visible.collect::<String>().replace('"', "\"\""))
}

/// A tree symbol as an SMT-LIB symbol. Bars can hold neither `|` nor `\`, so those are written
/// in hexadecimal after `%`, as are `%` itself and characters that do not print.
fn spelling(spelling: &Spelling) -> String {
    let text = match spelling {
        Spelling::Word(name) => return symbol(name).into_owned(),
        Spelling::Text(text) => format!("\"{text}\""),
        other => other.name().replace('|', ":"),
    };
    let mut escaped = String::from("|");
    for c in text.chars() {
        match c {
            c if is_unprintable(c) || "|\\%".contains(c) => {
                _ = write!(escaped, "%{:x};", u32::from(c))
            }
            c => escaped.push(c),
        }
    }
    escaped + "|"
}

/// `(operator items...)`, or less if there is only one or none.
fn variadic(out: &mut Formatter, operator: &str, items: &[String], empty: &str) -> fmt::Result {
    match items {
        [] => out.write_str(empty),
        [only] => out.write_str(only),
        _ => write!(out, "({operator} {})", items.join(" ")),
    }
}

/// Writes `term`. Each `_` in it gets a name, which is added to `bound` with its sort.
fn term(
    out: &mut String,
    term: TermRef,
    sort: &str,
    bound: &mut Vec<(String, String)>,
    count: &mut usize,
) {
    match term {
        TermRef::Variable(variable) => out.push_str(&symbol(variable.name())),
        TermRef::Any => {
            *count += 1;
            let name = format!("?{count}");
            out.push_str(&name);
            bound.push((name, sort.into()));
        }
        TermRef::Application(app) if app.arguments().len() == 0 => {
            out.push_str(&spelling(app.spelling()))
        }
        TermRef::Application(app) => {
            out.extend(["(", &spelling(app.spelling())]);
            for (argument, sort) in app.arguments().zip(&app.data().fields) {
                out.push(' ');
                deep(|| self::term(out, argument, sort, bound, count));
            }
            out.push(')');
        }
    }
}

struct Disjunct<'a>(SolvedForm<'a>);

impl fmt::Display for Disjunct<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut bound: Vec<(String, String)> =
            self.0.bound_variables().map(|v| (v.name().into(), v.sort().into())).collect();
        let (mut conjuncts, mut count) = (Vec::new(), 0);
        for (variable, value) in self.0.equations() {
            let mut equation = format!("(= {} ", symbol(variable.name()));
            term(&mut equation, value, variable.sort(), &mut bound, &mut count);
            conjuncts.push(equation + ")");
        }
        conjuncts.extend(
            self.0
                .finite_variables()
                .map(|variable| format!("(finite {})", symbol(variable.name()))),
        );
        conjuncts
            .extend(self.0.negations().map(|negation| format!("(not {})", Disjunct(negation))));
        if bound.is_empty() {
            return variadic(out, "and", &conjuncts, "true");
        }
        out.write_str("(exists (")?;
        separated(out, &bound, " ", |out, (name, sort)| write!(out, "({name} {})", symbol(sort)))?;
        out.write_str(") ")?;
        variadic(out, "and", &conjuncts, "true")?;
        out.write_str(")")
    }
}

pub(super) fn write(answer: &Answer, out: &mut Formatter) -> fmt::Result {
    variadic(
        out,
        "or",
        &answer.disjuncts().map(|form| Disjunct(form).to_string()).collect::<Vec<_>>(),
        "false",
    )
}
