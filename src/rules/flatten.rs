//! Any formula as a normalized one (Property 4.3.3): flat equations under `¬`, `∧` and `∃`.
//!
//! Definitions and shared parts are written out, so the result can be far larger than the input.

use rustc_hash::FxHashMap;

use super::basic::{Atom, Var};
use super::working::{Arena, Working, WorkingId};
use crate::limits::deep;
use crate::logic::{
    Call, DefinitionId, FamilyIndex, FormulaId, FormulaNode, Formulas, Query, TermId, TermNode,
    VarId, VarSort,
};

/// The query, or one use of a definition.
#[derive(Default)]
struct Unfolding {
    index: u32,
    arguments: Vec<Var>,
    variables: FxHashMap<VarId, Var>,
}

struct Flattener<'f, 'a> {
    arena: &'f mut Arena<'a>,
    formulas: &'f Formulas,
    /// An index at which each family has settled whose limit is needed.
    limits: &'f [(DefinitionId, u32)],
}

/// The negation of `query`, with `¬⁰` throughout. With `close`, its free variables are bound by
/// `∃`. `None` if that is too much work, or a call in it cannot be unfolded.
pub(super) fn negation(
    arena: &mut Arena,
    formulas: &Formulas,
    query: &Query,
    close: bool,
    limits: &[(DefinitionId, u32)],
) -> Option<WorkingId> {
    let (mut this, mut scope) = (Flattener { arena, formulas, limits }, Unfolding::default());
    // As in the paper's examples, the first free variable is the greatest.
    let free = query.free.iter().rev().map(|&var| this.bind(&mut scope, var));
    let mut top = Working { bound: free.collect::<Option<_>>()?, ..Working::default() };
    if !close {
        top.bound.clear();
    }
    this.conjoin(&mut scope, &mut top, query.formula, true)?;
    // Step 8: lifting the quantifiers has broken the discipline.
    arena.add_renamed(&top)
}

impl Flattener<'_, '_> {
    fn bind(&mut self, scope: &mut Unfolding, var: VarId) -> Option<Var> {
        self.arena.spend(1)?;
        let sort = match self.formulas.vars[var].sort {
            VarSort::Known(sort) => sort,
            VarSort::OfParameter(position) => self.arena.variables[scope.arguments[position]].1,
        };
        let u = self.arena.variable(self.formulas.vars[var].name.clone(), sort);
        scope.variables.insert(var, u);
        Some(u)
    }

    /// Adds `formula`, or its negation, to the body of `p`. Quantifiers are lifted (steps 5 and 6).
    fn conjoin(
        &mut self,
        scope: &mut Unfolding,
        p: &mut Working,
        formula: FormulaId,
        positive: bool,
    ) -> Option<()> {
        self.arena.spend(1)?;
        deep(|| {
            match (&self.formulas.nodes[formula], positive) {
                (FormulaNode::Const(value), _) if *value == positive => {}
                (FormulaNode::Not(inner), _) => self.conjoin(scope, p, *inner, !positive)?,
                (FormulaNode::Shared(inner), _) => self.conjoin(scope, p, *inner, positive)?,
                (FormulaNode::And(parts), true) | (FormulaNode::Or(parts), false) => {
                    parts.iter().try_for_each(|&part| self.conjoin(scope, p, part, positive))?;
                }
                (FormulaNode::Exists(vars, body), true) => {
                    for &var in vars {
                        p.bound.push(self.bind(scope, var)?);
                    }
                    self.conjoin(scope, p, *body, true)?;
                }
                (&FormulaNode::Equal(left, right), true) => self.equation(scope, p, left, right)?,
                (&FormulaNode::Finite(term), true) => {
                    let u = self.named(scope, p, term)?;
                    p.basic.atoms.push(Atom::Finite(u));
                }
                (FormulaNode::Call(call), true) => self.unfold(scope, p, call)?,
                // Step 2: all else is the negation of one of the above.
                _ => {
                    let mut child = Working::default();
                    self.conjoin(scope, &mut child, formula, !positive)?;
                    p.children.push(self.arena.add(child));
                }
            }
            Some(())
        })
    }

    fn unfold(&mut self, scope: &Unfolding, p: &mut Working, call: &Call) -> Option<()> {
        let settled = self.limits.iter().filter(|own| own.0 == call.definition).map(|own| own.1);
        let index = if call.index == FamilyIndex::Limit {
            settled.max()
        } else {
            call.index.within(scope.index)
        }?;
        let clause = self.formulas.definitions[call.definition].clause(index)?;
        let arguments: Vec<Var> =
            call.args.iter().map(|&arg| self.named(scope, p, arg)).collect::<Option<_>>()?;
        let variables = clause.parameters.iter().copied().zip(arguments.clone()).collect();
        self.conjoin(&mut Unfolding { index, arguments, variables }, p, clause.body, true)
    }

    fn equation(
        &mut self,
        scope: &Unfolding,
        p: &mut Working,
        left: TermId,
        right: TermId,
    ) -> Option<()> {
        let (left, right) = match (&self.formulas.terms[left], &self.formulas.terms[right]) {
            (TermNode::App(..), TermNode::Var(_)) => (right, left),
            _ => (left, right),
        };
        let u = self.named(scope, p, left)?;
        self.equate(scope, p, u, right)
    }

    /// A variable that is equal to `term` (step 1).
    fn named(&mut self, scope: &Unfolding, p: &mut Working, term: TermId) -> Option<Var> {
        self.arena.spend(1)?;
        match &self.formulas.terms[term] {
            TermNode::Var(var) => scope.variables.get(var).copied(),
            TermNode::App(f, _) => {
                let u = self.arena.variable("_".into(), self.arena.signature.symbol(*f).sort);
                p.bound.push(u);
                deep(|| self.equate(scope, p, u, term))?;
                Some(u)
            }
        }
    }

    /// Adds `u = term`, as flat equations.
    fn equate(&mut self, scope: &Unfolding, p: &mut Working, u: Var, term: TermId) -> Option<()> {
        match (&self.formulas.terms[term], self.arena.sort(u).census.only_value) {
            (TermNode::Var(var), _) => {
                p.basic.atoms.push(Atom::Equal(u, *scope.variables.get(var)?))
            }
            // All terms of a sort with one value are the constant that stands for it.
            (TermNode::App(..), Some(value)) => p.basic.atoms.push(Atom::App(u, value, Vec::new())),
            (TermNode::App(f, args), None) => {
                // It comes before the equations of its arguments.
                let place = p.basic.atoms.len();
                p.basic.atoms.push(Atom::Equal(u, u));
                let args =
                    args.iter().map(|&arg| self.named(scope, p, arg)).collect::<Option<_>>()?;
                p.basic.atoms[place] = Atom::App(u, *f, args);
            }
        }
        Some(())
    }
}
