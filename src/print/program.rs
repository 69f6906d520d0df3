//! An answer as a whole program: the declarations that it needs, and then its text.

use std::fmt::{self, Formatter};

use rustc_hash::FxHashSet;

use super::list::separated;
use crate::answer::Answer;
use crate::logic::{FxIndexSet, Name, Spelling, looks_like_variable};

pub(super) fn write(answer: &Answer, out: &mut Formatter) -> fmt::Result {
    answer.sorts.iter().try_for_each(|sort| writeln!(out, "{sort};"))?;
    let constructors = answer.sorts.iter().flat_map(|sort| &sort.constructors);
    let constructors: FxHashSet<&Name> = constructors.map(|own| &own.name.name).collect();
    let constants = answer.symbols.iter().filter_map(|symbol| match &symbol.spelling {
        Spelling::Word(name) if symbol.fields.is_empty() => Some(name),
        _ => None,
    });
    let constants =
        constants.filter(|name| looks_like_variable(name) && !constructors.contains(name));
    declare(out, "const", FxIndexSet::from_iter(constants))?;
    // A variable that `var` cannot declare is marked where it stands.
    let (mut marked, mut variables) = (answer.clone(), Vec::new());
    for own in answer.free_variables() {
        let var = &mut marked.vars[own.id];
        if var.is_marked || constructors.contains(&var.name) {
            (var.is_marked, var.shows_sort) = (true, var.sort != "tree");
        } else if var.sort != "tree" || !looks_like_variable(&var.name) {
            variables.push(own);
        }
    }
    // Before a name with a sort, one without would take that sort.
    let has_sorts = variables.iter().any(|own| own.sort() != "tree");
    let binders = variables.iter().map(|own| match has_sorts {
        true => format!("{own}: {}", own.sort()),
        false => own.to_string(),
    });
    declare(out, "var", binders)?;
    write!(out, "{marked};")
}

fn declare(
    out: &mut Formatter,
    keyword: &str,
    names: impl IntoIterator<Item = impl fmt::Display>,
) -> fmt::Result {
    let mut names = names.into_iter().peekable();
    if names.peek().is_none() {
        return Ok(());
    }
    write!(out, "{keyword} ")?;
    separated(out, names, ", ", |out, name| name.fmt(out))?;
    out.write_str(";\n")
}
