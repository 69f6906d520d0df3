//! An answer as one line of JSON. Terms are a flat table, so that no reader meets deep nesting.

use std::fmt::{self, Formatter};

use super::list::separated;
use crate::answer::{Answer, SolvedForm, TermData, Variable};
use crate::logic::{Id, Spelling};

/// Goes up only if a field is removed or changes its meaning.
const VERSION: u32 = 1;

fn string(out: &mut Formatter, text: &str) -> fmt::Result {
    let quoted = serde_json::to_string(text).map_err(|_| fmt::Error)?;
    // JSON allows these in a string, but some readers of lines break at them.
    let breaks = ['\u{85}', '\u{2028}', '\u{2029}'];
    quoted.split_inclusive(breaks).try_for_each(|piece| {
        match piece.chars().next_back().filter(|c| breaks.contains(c)) {
            Some(last) => {
                write!(out, "{}\\u{:04x}", &piece[..piece.len() - last.len_utf8()], u32::from(last))
            }
            None => out.write_str(piece),
        }
    })
}

/// `"name":[...]`
fn list<T>(
    out: &mut Formatter,
    name: &str,
    items: impl IntoIterator<Item = T>,
    write: impl FnMut(&mut Formatter, T) -> fmt::Result,
) -> fmt::Result {
    write!(out, "\"{name}\":[")?;
    separated(out, items, ",", write)?;
    out.write_str("]")
}

/// `{"key":"text"`, with the object left open.
fn open(out: &mut Formatter, key: &str, text: &str) -> fmt::Result {
    write!(out, "{{\"{key}\":")?;
    string(out, text)
}

fn variable(out: &mut Formatter, variable: Variable) -> fmt::Result {
    open(out, "name", variable.name())?;
    out.write_str(",\"sort\":")?;
    string(out, variable.sort())?;
    out.write_str("}")
}

fn form(out: &mut Formatter, solved: SolvedForm) -> fmt::Result {
    out.write_str("{")?;
    list(out, "bound", solved.bound_variables(), variable)?;
    out.write_str(",")?;
    list(out, "equations", &solved.data.equations, |out, &(left, term)| {
        open(out, "variable", solved.answer.variable(left).name())?;
        write!(out, ",\"term\":{}}}", term.index())
    })?;
    out.write_str(",")?;
    list(out, "finite", solved.finite_variables(), |out, variable| string(out, variable.name()))?;
    out.write_str(",")?;
    list(out, "negations", solved.negations(), form)?;
    out.write_str("}")
}

fn term(out: &mut Formatter, answer: &Answer, term: &TermData) -> fmt::Result {
    match term {
        TermData::Any => open(out, "kind", "any")?,
        TermData::Var(var) => {
            out.write_str("{\"kind\":\"variable\",\"name\":")?;
            string(out, answer.variable(*var).name())?;
        }
        TermData::App(symbol, args) => {
            let spelling = &answer.symbols[*symbol].spelling;
            out.write_str("{\"kind\":\"symbol\",\"name\":")?;
            string(out, spelling.name())?;
            write!(out, ",\"quoted\":{},", matches!(spelling, Spelling::Text(_)))?;
            list(out, "arguments", args, |out, arg| write!(out, "{}", arg.index()))?;
        }
    }
    out.write_str("}")
}

pub(super) fn write(answer: &Answer, out: &mut Formatter) -> fmt::Result {
    let result = match (answer.is_true(), answer.is_false()) {
        (true, _) => "true",
        (_, true) => "false",
        _ => "open",
    };
    write!(out, "{{\"version\":{VERSION},\"result\":\"{result}\",\"text\":")?;
    string(out, &answer.to_string())?;
    answer.more.into_iter().try_for_each(|more| write!(out, ",\"more\":{more}"))?;
    out.write_str(",")?;
    list(out, "variables", answer.free_variables(), variable)?;
    out.write_str(",")?;
    list(out, "disjuncts", answer.disjuncts(), form)?;
    out.write_str(",")?;
    list(out, "terms", answer.terms.iter(), |out, data| term(out, answer, data))?;
    out.write_str("}")
}
