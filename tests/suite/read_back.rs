//! Puts a printed model, or printed values, back into the script that they came from.

use std::collections::BTreeSet;

use crate::differential::sexp::{Sexp, join};

fn commands(script: &str) -> Vec<Sexp> {
    let lines = script.lines().filter(|line| !line.trim_start().starts_with(';'));
    Sexp::parse(&format!("({})", join(lines, "\n"))).items().to_vec()
}

/// `text`, with each `(as @U_n U)` replaced by what `element` makes of `U` and `n`.
fn with_elements(text: &Sexp, element: &mut impl FnMut(&str, &str) -> String) -> String {
    match text.items() {
        [Sexp::Atom(word), Sexp::Atom(name), sort] if &**word == "as" && name.starts_with('@') => {
            element(sort.head(), name.rsplit('_').next().unwrap())
        }
        _ if matches!(text, Sexp::Atom(_)) => text.to_string(),
        items => format!("({})", join(items.iter().map(|item| with_elements(item, element)), " ")),
    }
}

/// `assertions`, with different constants for the elements of `U` that they name.
pub fn declaring_elements(assertions: &str) -> String {
    let mut names = BTreeSet::new();
    let mut element = |_: &str, number: &str| {
        names.insert(format!("element{number}"));
        format!("element{number}")
    };
    let text = join(commands(assertions).iter().map(|own| with_elements(own, &mut element)), "\n");
    let mut script = join(names.iter().map(|name| format!("(declare-const {name} U)\n")), "");
    if names.len() > 1 {
        script += &format!("(assert (distinct {}))\n", join(&names, " "));
    }
    script + &text + "\n"
}

fn defined(definition: &Sexp) -> Vec<&str> {
    match definition.head() {
        "define-funs-rec" => definition.arguments()[0].items().iter().map(Sexp::head).collect(),
        _ => vec![definition.arguments()[0].head()],
    }
}

fn mentions(text: &Sexp, name: &str) -> bool {
    match text {
        Sexp::Atom(own) => &**own == name,
        Sexp::List(items) => items.iter().any(|item| mentions(item, name)),
    }
}

/// A script that is satisfiable if `model` does not satisfy the assertions of `script`. Each
/// uninterpreted sort becomes a datatype of the size that the model gives it.
pub fn refutation(script: &str, model: &str) -> String {
    let size = |sort: &str| {
        let (_, rest) = model.split_once(&format!("; the size of {sort} is "))?;
        rest.lines().next()?.parse::<usize>().ok()
    };
    let mut elements = BTreeSet::new();
    let mut element = |sort: &str, number: &str| match size(sort) {
        Some(_) => {
            elements.insert((sort.to_owned(), number.to_owned()));
            format!("{sort}!{number}")
        }
        None => format!("({sort}!at {number})"),
    };
    let given = commands(&with_elements(&commands(model)[0], &mut element));
    let (mut text, mut definitions, mut assertions) =
        (String::new(), given[0].items().to_vec(), Vec::new());
    for command in commands(script) {
        match command.head() {
            "declare-sort" => {
                let sort = command.arguments()[0].head();
                let mut named: BTreeSet<String> =
                    elements.iter().filter(|own| own.0 == sort).map(|own| own.1.clone()).collect();
                let constructors =
                    size(sort).map_or(format!("({sort}!at ({sort}!number Int))"), |size| {
                        let mut others = (0..).map(|number: usize| number.to_string());
                        while named.len() < size {
                            named.extend(others.next());
                        }
                        join(named.iter().map(|number| format!("({sort}!{number})")), " ")
                    });
                text += &format!("(declare-datatype {sort} ({constructors}))\n");
            }
            "assert" => assertions.push(command.arguments()[0].clone()),
            word if word.contains("datatype") || word == "define-sort" => {
                text += &format!("{command}\n")
            }
            word if word.starts_with("define-") => definitions.push(command),
            _ => {}
        }
    }
    while !definitions.is_empty() {
        let waits = |own: &Sexp| {
            let mut others = definitions.iter().filter(|&other| other != own).flat_map(defined);
            others.any(|name| mentions(own.items().last().unwrap(), name))
        };
        let ready = definitions.iter().position(|own| !waits(own)).unwrap_or(0);
        text += &format!("{}\n", definitions.remove(ready));
    }
    text + &format!("(assert (not (and true {})))\n(check-sat)", join(assertions, " "))
}
