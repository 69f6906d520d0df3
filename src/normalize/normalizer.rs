//! Formula to normalized formula (section 4.3): flat equations, `∃`, `∧` and `¬`.
//!
//! Each normalized formula has its own variables and names those of its parent only through
//! arguments, so the paper's discipline (section 4.1) holds by construction. A definition becomes
//! one normalized formula for each index in use, however often it is called.

use rustc_hash::FxHashMap;
use typed_arena::Arena;

use super::body::{Body, BodyId, Connective, Part};
use super::frame::{Frame, Normalized};
use crate::limits::{Budget, Limit, deep, spend};
use crate::logic::{
    Call, DefinitionId, FormulaId, FormulaNode, Formulas, Ground, Id, Query, Ref, Signature,
    SortId, TermId, TermNode, VarId, VarSort,
};

/// Why a call cannot be unfolded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CallFault {
    /// `k-N` with this value of `k` is below zero.
    BelowZero(u32),
    NoClause(u32),
    /// The family is reached at the second index while it is being unfolded at the first.
    NotLowered(u32, u32),
}

#[derive(Debug)]
pub(crate) enum NormalizeError {
    Limit(Limit),
    Call(FormulaId, CallFault),
}

impl From<Limit> for NormalizeError {
    fn from(limit: Limit) -> Self {
        NormalizeError::Limit(limit)
    }
}

/// What the query shares with the normalizer and the solver.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub signature: &'a Signature,
    pub ground: &'a Ground,
    pub budget: &'a Budget,
}

/// The query as a normalized formula whose parameters are its free variables, in their order,
/// less those that cannot matter. With `close`, they are bound by `∃` instead.
pub(crate) fn normalize<'w>(
    setting: Setting,
    formulas: &Formulas,
    query: &Query,
    close: bool,
    arena: &'w Arena<Body<'w>>,
) -> Result<Normalized<'w>, NormalizeError> {
    let mut normalizer = Normalizer {
        setting,
        formulas,
        arena,
        instances: FxHashMap::default(),
        unfolding: FxHashMap::default(),
    };
    let (mut scope, mut frame) = (Scope::default(), Frame::new(Connective::And));
    frame.bind(if close { &query.free } else { &[] });
    for &var in &query.free {
        normalizer.variable(&scope, &mut frame, var);
    }
    normalizer.conjoin(&mut scope, &mut frame, (query.formula, true))?;
    Ok(normalizer.finish(frame))
}

/// A formula, or with `false` its negation.
type Signed = (FormulaId, bool);

/// The query, or one instance of a definition.
#[derive(Default)]
struct Scope<'w> {
    index: u32,
    parameter_sorts: Vec<SortId>,
    shared: FxHashMap<FormulaId, Normalized<'w>>,
}

/// An instance of a definition, and the position of the argument for each of its parameters.
type Instance<'w> = (&'w Body<'w>, Vec<usize>);

struct Normalizer<'a, 'w> {
    setting: Setting<'a>,
    formulas: &'a Formulas,
    arena: &'w Arena<Body<'w>>,
    instances: FxHashMap<(DefinitionId, u32, Vec<SortId>), Instance<'w>>,
    /// The lowest index at which each definition is being unfolded.
    unfolding: FxHashMap<DefinitionId, u32>,
}

impl<'w> Normalizer<'_, 'w> {
    /// Adds `formula` to the conjunction that `frame` is building.
    fn conjoin(
        &mut self,
        scope: &mut Scope<'w>,
        frame: &mut Frame<'w>,
        formula: Signed,
    ) -> Result<(), NormalizeError> {
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            self.setting.budget.check()?;
            let (id, positive) = self.strip(formula);
            match (&self.formulas.nodes[id], positive) {
                (FormulaNode::Const(value), _) if *value == positive => {}
                (FormulaNode::And(parts), true) | (FormulaNode::Or(parts), false) => {
                    pending.extend(parts.iter().rev().map(|&part| (part, positive)));
                }
                (FormulaNode::Exists(vars, body), true) => {
                    frame.bind(vars);
                    pending.push((*body, true));
                }
                (&FormulaNode::Equal(left, right), true) => {
                    let equation = (self.term(scope, frame, left), self.term(scope, frame, right));
                    frame.equations.push(equation);
                }
                (&FormulaNode::Finite(term), true) => {
                    let term = self.term(scope, frame, term);
                    frame.finite.push(term);
                }
                _ => self.add_part(scope, frame, (id, positive))?,
            }
        }
        Ok(())
    }

    /// Removes leading negations, and connectives with a single operand.
    fn strip(&self, (mut id, mut positive): Signed) -> Signed {
        loop {
            match &self.formulas.nodes[id] {
                FormulaNode::Not(inner) => (id, positive) = (*inner, !positive),
                FormulaNode::And(parts) | FormulaNode::Or(parts) if parts.len() == 1 => {
                    id = parts[0]
                }
                _ => return (id, positive),
            }
        }
    }

    fn add_part(
        &mut self,
        scope: &mut Scope<'w>,
        frame: &mut Frame<'w>,
        formula: Signed,
    ) -> Result<(), NormalizeError> {
        let (id, positive) = self.strip(formula);
        let (negated, shared, child) = match (&self.formulas.nodes[id], positive) {
            (FormulaNode::Call(call), _) => {
                let (body, positions) = self.instance(scope, id, call)?;
                let args =
                    positions.iter().map(|&at| self.term(scope, frame, call.args[at])).collect();
                frame.parts.push(Part { negated: !positive, shared: true, body, args });
                return Ok(());
            }
            (&FormulaNode::Shared(inner), _) => {
                if !scope.shared.contains_key(&id) {
                    let child = self.conjunction(scope, &[(inner, true)])?;
                    scope.shared.insert(id, child);
                }
                (!positive, true, scope.shared[&id].clone())
            }
            (&FormulaNode::Const(value), _) => {
                (value != positive, false, self.conjunction(scope, &[])?)
            }
            (FormulaNode::Or(_), true) | (FormulaNode::And(_), false) => {
                let (negated, child) = self.disjunction(scope, (id, positive))?;
                (negated, false, child)
            }
            (FormulaNode::Or(_), false) => (false, false, self.conjunction(scope, &[(id, false)])?),
            _ => (!positive, false, self.conjunction(scope, &[(id, true)])?),
        };
        let args = child.parameters.iter().map(|&var| self.variable(scope, frame, var)).collect();
        frame.parts.push(Part { negated, shared, body: child.body, args });
        Ok(())
    }

    fn conjunction(
        &mut self,
        scope: &mut Scope<'w>,
        conjuncts: &[Signed],
    ) -> Result<Normalized<'w>, NormalizeError> {
        deep(|| {
            let mut frame = Box::new(Frame::new(Connective::And));
            for &conjunct in conjuncts {
                self.conjoin(scope, &mut frame, conjunct)?;
            }
            Ok(self.finish(*frame))
        })
    }

    /// A normalized formula for the disjunction `formula`, and whether it is to be negated.
    fn disjunction(
        &mut self,
        scope: &mut Scope<'w>,
        formula: Signed,
    ) -> Result<(bool, Normalized<'w>), NormalizeError> {
        let (mut pending, mut alternatives) = (vec![formula], Vec::new());
        while let Some(formula) = pending.pop() {
            let (id, positive) = self.strip(formula);
            match (&self.formulas.nodes[id], positive) {
                (FormulaNode::Or(parts), true) | (FormulaNode::And(parts), false) => {
                    pending.extend(parts.iter().rev().map(|&part| (part, positive)));
                }
                (FormulaNode::Const(value), _) if *value != positive => {}
                _ => alternatives.push((id, positive)),
            }
        }
        // In `¬(α ∧ ¬q)` the atoms α are propagated into q, and several make one negated part.
        let is_atom =
            |id| matches!(self.formulas.nodes[id], FormulaNode::Equal(..) | FormulaNode::Finite(_));
        let premises =
            alternatives.iter().filter(|&&(id, positive)| !positive && is_atom(id)).count();
        if premises > 1 || premises == 1 && !alternatives.iter().all(|&(id, _)| is_atom(id)) {
            let negations: Vec<Signed> =
                alternatives.iter().map(|&(id, sign)| (id, !sign)).collect();
            return Ok((true, self.conjunction(scope, &negations)?));
        }
        deep(|| {
            let mut frame = Box::new(Frame::new(Connective::Or));
            for alternative in alternatives {
                self.add_part(scope, &mut frame, alternative)?;
            }
            Ok((false, self.finish(*frame)))
        })
    }

    fn instance(
        &mut self,
        scope: &Scope<'w>,
        site: FormulaId,
        call: &Call,
    ) -> Result<Instance<'w>, NormalizeError> {
        let fault = |fault| NormalizeError::Call(site, fault);
        let index =
            call.index.within(scope.index).ok_or(fault(CallFault::BelowZero(scope.index)))?;
        let outer = self.unfolding.get(&call.definition).copied();
        if let Some(outer) = outer.filter(|&outer| outer <= index) {
            return Err(fault(CallFault::NotLowered(outer, index)));
        }
        let sorts = call.args.iter().map(|&arg| self.sort_of_term(scope, arg)).collect();
        let key = (call.definition, index, sorts);
        if let Some(instance) = self.instances.get(&key) {
            return Ok(instance.clone());
        }
        let clause = self.formulas.definitions[call.definition].clause(index);
        let clause = clause.ok_or(fault(CallFault::NoClause(index)))?;
        self.unfolding.insert(call.definition, index);
        let mut inner = Scope { index, parameter_sorts: key.2.clone(), ..Scope::default() };
        let Normalized { body, parameters } =
            self.conjunction(&mut inner, &[(clause.body, true)])?;
        match outer {
            Some(outer) => self.unfolding.insert(call.definition, outer),
            None => self.unfolding.remove(&call.definition),
        };
        let position: FxHashMap<VarId, usize> =
            clause.parameters.iter().copied().zip(0..).collect();
        let instance = (body, parameters.iter().map(|var| position[var]).collect());
        Ok(self.instances.entry(key).or_insert(instance).clone())
    }

    fn finish(&self, frame: Frame<'w>) -> Normalized<'w> {
        frame.finish(self.arena, BodyId::new(self.arena.len()))
    }

    fn sort_of_var(&self, scope: &Scope, var: VarId) -> SortId {
        match self.formulas.vars[var].sort {
            VarSort::Known(sort) => sort,
            VarSort::OfParameter(position) => scope.parameter_sorts[position],
        }
    }

    fn sort_of_term(&self, scope: &Scope, term: TermId) -> SortId {
        match &self.formulas.terms[term] {
            TermNode::Var(var) => self.sort_of_var(scope, *var),
            TermNode::App(symbol, _) => self.setting.signature.symbol(*symbol).sort,
        }
    }

    /// All terms of a sort with one value are that value, so the solver never sees a variable of
    /// it.
    fn only_value(&self, sort: SortId) -> Option<Ref> {
        let Setting { signature, ground, .. } = self.setting;
        signature.sort(sort).census.only_value.map(|symbol| ground.intern(signature, symbol, &[]))
    }

    fn variable(&self, scope: &Scope, frame: &mut Frame, var: VarId) -> Ref {
        spend(1);
        let sort = self.sort_of_var(scope, var);
        self.only_value(sort).unwrap_or_else(|| frame.leaf(var, sort).into())
    }

    /// Flattens `term` into the frame's graph.
    fn term(&self, scope: &Scope, frame: &mut Frame, term: TermId) -> Ref {
        let Setting { signature, ground, .. } = self.setting;
        let (symbol, args) = match &self.formulas.terms[term] {
            TermNode::Var(var) => return self.variable(scope, frame, *var),
            TermNode::App(symbol, args) => (*symbol, args),
        };
        if let Some(known) =
            self.only_value(signature.symbol(symbol).sort).or(frame.flattened(term))
        {
            return known;
        }
        let args: smallvec::SmallVec<[Ref; 4]> =
            deep(|| args.iter().map(|&arg| self.term(scope, frame, arg)).collect());
        let flat = if args.iter().all(|arg| arg.is_ground()) {
            ground.intern(signature, symbol, &args)
        } else {
            frame.graph.add_app(symbol, &args).into()
        };
        // Only terms that branch can be exponentially larger than their graph.
        if args.len() > 1 {
            frame.remember(term, flat);
        }
        flat
    }
}
