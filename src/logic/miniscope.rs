//! Moves a long quantifier prefix in to the operands that need it.
//!
//! A working formula lists its free variables, so n alternations over one matrix would cost n².

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{FormulaId, FormulaNode, Formulas, TermNode, VarId};

/// A shorter prefix is left alone.
const LONG_PREFIX: usize = 8;

/// One quantifier: whether it is universal, and its variables.
pub(crate) type Quantification = (bool, Vec<VarId>);

/// An operand, and the blocks whose variables are free in it.
type Operand = (FormulaId, BTreeSet<usize>);

impl Formulas {
    /// `prefix`, outermost first, applied to `matrix`.
    pub fn quantify(&mut self, prefix: Vec<Quantification>, matrix: FormulaId) -> FormulaId {
        let (conjunction, operands) = match &self.nodes[matrix] {
            FormulaNode::And(operands) if prefix.len() >= LONG_PREFIX => (true, operands.to_vec()),
            FormulaNode::Or(operands) if prefix.len() >= LONG_PREFIX => (false, operands.to_vec()),
            _ => {
                return prefix
                    .into_iter()
                    .rev()
                    .fold(matrix, |body, block| self.apply(block, body));
            }
        };
        let block_of = prefix
            .iter()
            .enumerate()
            .flat_map(|(at, (_, vars))| vars.iter().map(move |&var| (var, at)));
        let block_of: FxHashMap<VarId, usize> = block_of.collect();
        // Each operand waits at its innermost block.
        let mut waiting: Vec<Vec<Operand>> = vec![Vec::new(); prefix.len() + 1];
        let place = |(_, blocks): &Operand| blocks.last().map_or(0, |block| block + 1);
        for operand in operands {
            let operand = (
                operand,
                self.variables(operand)
                    .iter()
                    .filter_map(|var| block_of.get(var).copied())
                    .collect(),
            );
            waiting[place(&operand)].push(operand);
        }
        for block in prefix.into_iter().rev() {
            let (parts, mut sets): (Vec<_>, Vec<_>) = waiting.pop().into_iter().flatten().unzip();
            sets.sort_by_key(BTreeSet::len);
            let Some(mut blocks) = sets.pop() else { continue };
            blocks.extend(sets.into_iter().flatten());
            blocks.pop_last();
            let body = if conjunction { self.and(parts) } else { self.or(parts) };
            let operand = (self.apply(block, body), blocks);
            waiting[place(&operand)].push(operand);
        }
        let parts: Vec<FormulaId> = waiting.into_iter().flatten().map(|(part, _)| part).collect();
        if conjunction { self.and(parts) } else { self.or(parts) }
    }

    fn apply(&mut self, (universal, vars): Quantification, body: FormulaId) -> FormulaId {
        if universal { self.forall(vars, body) } else { self.exists(vars, body) }
    }

    /// All variables that occur in `formula`, free or not.
    fn variables(&self, formula: FormulaId) -> Vec<VarId> {
        let (mut formulas, mut terms, mut vars) = (vec![formula], Vec::new(), Vec::new());
        let (mut seen_formulas, mut seen_terms) = (FxHashSet::default(), FxHashSet::default());
        while let Some(formula) = formulas.pop() {
            match &self.nodes[formula] {
                FormulaNode::Const(_) => {}
                FormulaNode::Equal(left, right) => terms.extend([*left, *right]),
                FormulaNode::Finite(term) => terms.push(*term),
                FormulaNode::Call(call) => terms.extend(&call.args),
                FormulaNode::Not(inner) | FormulaNode::Exists(_, inner) => formulas.push(*inner),
                FormulaNode::And(parts) | FormulaNode::Or(parts) => formulas.extend(parts),
                FormulaNode::Shared(inner) => {
                    formulas.extend(seen_formulas.insert(formula).then_some(inner))
                }
            }
        }
        while let Some(term) = terms.pop() {
            match &self.terms[term] {
                TermNode::Var(var) => vars.push(*var),
                TermNode::App(_, args) if args.len() < 2 || seen_terms.insert(term) => {
                    terms.extend(args)
                }
                TermNode::App(..) => {}
            }
        }
        vars
    }
}
