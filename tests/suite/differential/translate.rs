//! Rewrites an SMT-LIB formula without selectors, `let` or `match` in the tree language.

use super::sexp::{Sexp, join};
use super::signature::{Signature, Sorted};

/// The declarations that a query over these free variables needs.
pub fn preamble(signature: &Signature, variables: &[Sorted]) -> String {
    let lines = variables.iter().map(|(name, sort)| format!("var {name}: {sort};\n"));
    signature.tree() + &join(lines, "")
}

pub fn to_tree(signature: &Signature, formula: &Sexp) -> String {
    let arguments = formula.arguments();
    let part = |index: usize| to_tree(signature, &arguments[index]);
    let parts = |separator| format!("({})", join((0..arguments.len()).map(part), separator));
    match formula.head() {
        "not" => format!("~{}", part(0)),
        "and" => parts(" & "),
        "or" => parts(" | "),
        "=>" => parts(" -> "),
        "xor" => format!("~{}", parts(" <-> ")),
        "ite" => format!("({0} & {1} | ~{0} & {2})", part(0), part(1), part(2)),
        "=" if is_formula(&arguments[0]) => parts(" <-> "),
        "=" => {
            let links = (1..arguments.len()).map(|at| format!("{} = {}", part(at - 1), part(at)));
            format!("({})", join(links, " & "))
        }
        "distinct" => {
            let pairs = (0..arguments.len()).flat_map(|at| (0..at).map(move |other| (other, at)));
            format!("({})", join(pairs.map(|(a, b)| format!("{} != {}", part(a), part(b))), " & "))
        }
        "_" => {
            let name = formula.items()[0].items()[2].head();
            match signature.constructor(name).unwrap().fields.len() {
                0 => format!("({} = {name})", part(0)),
                arity => format!("({} = {name}({}))", part(0), vec!["_"; arity].join(", ")),
            }
        }
        quantifier @ ("exists" | "forall") => {
            let bound = arguments[0].items().iter().map(|pair| join(pair.items(), ": "));
            format!("({quantifier} {}. {})", join(bound, ", "), part(1))
        }
        name if arguments.is_empty() => name.into(),
        name => format!("{name}{}", parts(", ")),
    }
}

fn is_formula(expression: &Sexp) -> bool {
    let heads = "true false not and or => xor ite = distinct _ exists forall finite";
    heads.split(' ').any(|head| head == expression.head())
}
