//! Remarks on a query or a clause that is legal, but may not mean what its writer thought.

use rustc_hash::FxHashSet;

use super::diagnostic::{QUOTED, quote};
use crate::logic::{
    Checkpoint, DefinitionId, FormulaNode, Formulas, FxIndexSet, Id, Name, Signature, Spelling,
    SymbolId, TermId, TermNode, VarId, closure, is_numeral, looks_like_variable,
};

/// A hint lists no more names than fit its line.
pub(super) const HINTED_NAMES: usize = 6;
/// A larger number is not spelt out as an example.
const SPELT_OUT: usize = 6;

/// The numbers in a definition, and the definitions that it calls.
#[derive(Clone, Default)]
pub(super) struct Mentions {
    callees: FxIndexSet<DefinitionId>,
    numerals: FxHashSet<SymbolId>,
    /// A symbol that is usual for the next number.
    successor: Option<SymbolId>,
}

/// The query or clause that was resolved last.
#[derive(Clone, Copy)]
pub(super) struct Latest<'a> {
    pub signature: &'a Signature,
    pub formulas: &'a Formulas,
    pub start: Checkpoint,
}

/// `names`, and the one of two phrases that suits their number.
fn listed<'a>(names: impl Iterator<Item = &'a Name>, [one, several]: [&str; 2]) -> String {
    let names: Vec<String> = names.map(|name| quote(name)).collect();
    format!("{} {}", names.join(", "), if names.len() == 1 { one } else { several })
}

/// For `names` that were read as constants only for their spelling.
pub(super) fn constants(names: &FxIndexSet<Name>) -> Option<String> {
    let first: String = names.first()?.chars().take(QUOTED).collect();
    let reading = listed(names.iter(), ["is read as a constant", "are read as constants"]);
    Some(format!(
        "{reading}; a variable starts with a capital, is one of `u` to `z`, or is declared with `var {first};`"
    ))
}

impl Latest<'_> {
    fn word(&self, symbol: SymbolId) -> Option<(&str, usize)> {
        let symbol = self.signature.symbol(symbol);
        matches!(symbol.spelling, Spelling::Word(_))
            .then(|| (symbol.spelling.name(), symbol.fields.len()))
    }

    pub fn note_in(self, mentions: &mut Mentions) {
        for term in self.formulas.terms_since(self.start) {
            let &TermNode::App(symbol, _) = term else { continue };
            match self.word(symbol) {
                Some(("s" | "succ" | "suc" | "S", 1)) => mentions.successor = Some(symbol),
                Some((name, 0)) if is_numeral(name) => _ = mentions.numerals.insert(symbol),
                _ => {}
            }
        }
        for node in self.formulas.nodes_since(self.start) {
            if let FormulaNode::Call(call) = node {
                mentions.callees.insert(call.definition);
            }
        }
    }

    /// For variables that a quantifier binds in vain. The first few variables are `parameters`.
    pub fn unused_variables(self, parameters: usize) -> Option<String> {
        let (first, vars) = (self.start.first_variable().index(), &self.formulas.vars);
        let mut is_used = vec![false; vars.len() - first];
        for term in self.formulas.terms_since(self.start) {
            if let TermNode::Var(var) = term {
                is_used[var.index() - first] = true;
            }
        }
        let unused = (first..).zip(is_used).skip(parameters).filter(|(_, is_used)| !is_used);
        let names = unused.map(|(var, _)| &vars[VarId::new(var)].name);
        let mut names = FxIndexSet::from_iter(names.filter(|name| !name.starts_with('_')));
        names.truncate(HINTED_NAMES);
        let is_run_together = |name: &&&Name| {
            (2..QUOTED).contains(&name.len())
                && name.split_inclusive(|_| true).all(looks_like_variable)
        };
        let advice = names.iter().find(is_run_together).map_or(String::new(), |name| {
            let apart = Vec::from_iter(name.split_inclusive(|_| true)).join(" ");
            format!("; for several variables, write `{apart}`")
        });
        let phrases = ["is bound but never used", "are bound but never used"];
        (!names.is_empty()).then(|| listed(names.iter().copied(), phrases) + &advice)
    }

    /// For a numeral that reaches a definition which counts with a successor, and never mentions it.
    pub fn numbers<'m>(self, mentions: impl Fn(DefinitionId) -> &'m Mentions) -> Option<String> {
        let mut own = Mentions::default();
        self.note_in(&mut own);
        own.numerals.retain(|&numeral| self.word(numeral) != Some(("0", 0)));
        if own.numerals.is_empty() {
            return None;
        }
        own.callees.iter().find_map(|&callee| {
            let reached = closure([callee], |id, found| found.extend(&mentions(id).callees));
            let successor = reached.iter().find_map(|&id| mentions(id).successor)?;
            let is_strange = |symbol: &SymbolId| {
                own.numerals.contains(symbol)
                    && !reached.iter().any(|&id| mentions(id).numerals.contains(symbol))
            };
            let numeral = self.constants_given_to(callee).into_iter().find(is_strange)?;
            let (number, next) = (self.word(numeral)?.0, self.word(successor)?.0);
            let example = match number.parse() {
                Ok(count) if count <= SPELT_OUT => {
                    format!("{}0{}", format!("{next}(").repeat(count), ")".repeat(count))
                }
                _ => format!("{next}({next}(...{next}(0)...))"),
            };
            Some(format!(
                "{} is a constant with no arithmetic, and {} counts with `{next}(...)`; write `{example}`",
                quote(number),
                quote(&self.formulas.definitions[callee].name)
            ))
        })
    }

    /// Those in the arguments of `callee`, and in equations with a variable of these.
    fn constants_given_to(self, callee: DefinitionId) -> Vec<SymbolId> {
        let leaves = |roots: Vec<TermId>| {
            let (mut variables, mut constants) = (FxHashSet::default(), Vec::new());
            closure(roots, |term, found| match &self.formulas.terms[term] {
                TermNode::Var(var) => _ = variables.insert(*var),
                TermNode::App(symbol, args) if args.is_empty() => constants.push(*symbol),
                TermNode::App(_, args) => found.extend(args),
            });
            (variables, constants)
        };
        let arguments = self.formulas.nodes_since(self.start).flat_map(|node| match node {
            FormulaNode::Call(call) if call.definition == callee => &call.args[..],
            _ => &[],
        });
        let (passed, mut given) = leaves(arguments.copied().collect());
        for node in self.formulas.nodes_since(self.start) {
            if let &FormulaNode::Equal(left, right) = node {
                let (variables, constants) = leaves(vec![left, right]);
                if !variables.is_disjoint(&passed) {
                    given.extend(constants);
                }
            }
        }
        given
    }
}
