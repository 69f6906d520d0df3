//! Formula to normalized formula (section 4.3): flat equations, `∃`, `∧` and `¬`.
//!
//! Each normalized formula has its own variables and names those of its parent only through
//! arguments, so the paper's discipline (section 4.1) holds by construction. A definition becomes
//! one normalized formula for each index in use, however often it is called.

use rustc_hash::FxHashMap;
use typed_arena::Arena;

use super::body::{Body, Connective, Part};
use super::catalogue::{Catalogue, InstanceCursor};
use super::families::{Course, Family, Members, course};
use super::frame::{Frame, Normalized};
use crate::limits::{Budget, Limit, Outcome, deep, spend};
use crate::logic::{
    Call, DefinitionId, FamilyIndex, FormulaId, FormulaNode, Formulas, FxIndexMap, FxIndexSet,
    Ground, Id, Query, Ref, Signature, SortId, TermId, TermNode, VarId, VarSort,
};

/// Why a call cannot be unfolded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CallFault {
    /// `k-N` with this value of `k` is below zero.
    BelowZero(u32),
    NoClause(u32),
    /// The family is reached at the second index while it is being unfolded at the first.
    NotLowered(u32, u32),
    /// The family needs its own limit.
    OwnLimit,
    /// It has no limit, since it goes round in this many steps.
    Repeats(u32),
    /// It has none up to the highest index.
    Unsettled,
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
/// less those that cannot matter. With `close`, they are bound by `∃` instead. Beside it is the index
/// at which each family settled whose limit it needs. For those, `holds` decides closed formulas.
pub(crate) fn normalize<'w>(
    setting: Setting,
    formulas: &Formulas,
    query: &Query,
    close: bool,
    arena: &'w Arena<Body<'w>>,
    catalogue: &mut Catalogue,
    holds: &mut dyn FnMut(&Body) -> Outcome<bool>,
) -> Result<(Normalized<'w>, Vec<(DefinitionId, u32)>), NormalizeError> {
    let (instances, unfolding, lowered, limits) = Default::default();
    let mut normalizer = Normalizer {
        setting,
        formulas,
        arena,
        catalogue,
        holds,
        instances,
        unfolding,
        lowered,
        limits,
    };
    let (mut scope, mut frame) = (Scope::default(), Frame::new(Connective::And));
    frame.bind(if close { &query.free } else { &[] });
    for &var in &query.free {
        normalizer.variable(&scope, &mut frame, var);
    }
    normalizer.conjoin(&mut scope, &mut frame, (query.formula, true))?;
    let limits = normalizer.limits.iter().map(|(family, &index)| (family.0, index)).collect();
    Ok((normalizer.finish(None, frame), limits))
}

/// A formula, or with `false` its negation.
type Signed = (FormulaId, bool);

/// The query, or one instance of a definition.
#[derive(Default)]
struct Scope<'w> {
    definition: Option<DefinitionId>,
    cursor: Option<InstanceCursor>,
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
    catalogue: &'a mut Catalogue,
    holds: &'a mut dyn FnMut(&Body) -> Outcome<bool>,
    instances: FxHashMap<(Family, u32), Instance<'w>>,
    /// The lowest index at which each definition is being unfolded.
    unfolding: FxHashMap<DefinitionId, u32>,
    /// The calls at `k-N` that each family has been seen to make.
    lowered: FxHashMap<Family, FxIndexSet<(Family, u32)>>,
    /// Those that this query needs.
    limits: FxIndexMap<Family, u32>,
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
            Ok(self.finish(scope.cursor.as_mut(), *frame))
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
            Ok((false, self.finish(scope.cursor.as_mut(), *frame)))
        })
    }

    fn instance(
        &mut self,
        scope: &Scope<'w>,
        site: FormulaId,
        call: &Call,
    ) -> Result<Instance<'w>, NormalizeError> {
        let family =
            (call.definition, call.args.iter().map(|&arg| self.sort_of_term(scope, arg)).collect());
        if let (FamilyIndex::Lowered(by), Some(caller)) = (call.index, scope.definition) {
            let callees = self.lowered.entry((caller, scope.parameter_sorts.clone())).or_default();
            callees.insert((Family::clone(&family), by));
        }
        let index = match call.index {
            FamilyIndex::Limit => self.limit(site, &family)?,
            index => index
                .within(scope.index)
                .ok_or(NormalizeError::Call(site, CallFault::BelowZero(scope.index)))?,
        };
        self.member(site, family, index)
    }

    /// The first index from which `family` no longer changes.
    fn limit(&mut self, site: FormulaId, family: &Family) -> Result<u32, NormalizeError> {
        let fault = |fault| Err(NormalizeError::Call(site, fault));
        if self.unfolding.contains_key(&family.0) {
            return fault(CallFault::OwnLimit);
        }
        // Inside a definition, the members past the limit may call that one again, which is an error.
        let kept = self.catalogue.limits.get(family).filter(|_| self.unfolding.is_empty());
        if let Some(&index) = self.limits.get(family).or(kept) {
            return Ok(*self.limits.entry(family.clone()).or_insert(index));
        }
        let progress = &self.setting.budget.progress;
        let outer = progress.family();
        let course = course(&mut Settling { normalizer: self, site }, family)?;
        progress.set(outer);
        match course {
            Course::SettlesAt(index) => {
                self.catalogue.limits.insert(family.clone(), index);
                Ok(*self.limits.entry(family.clone()).or_insert(index))
            }
            Course::Repeats(period) => fault(CallFault::Repeats(period)),
            Course::Unsettled => fault(CallFault::Unsettled),
        }
    }

    fn member(
        &mut self,
        site: FormulaId,
        family: Family,
        index: u32,
    ) -> Result<Instance<'w>, NormalizeError> {
        let fault = |fault| NormalizeError::Call(site, fault);
        let (definition, key) = (family.0, (family, index));
        let outer = self.unfolding.get(&definition).copied();
        if let Some(outer) = outer.filter(|&outer| outer <= index) {
            return Err(fault(CallFault::NotLowered(outer, index)));
        } else if let Some(instance) = self.instances.get(&key) {
            return Ok(instance.clone());
        }
        let clause = self.formulas.definitions[definition].clause(index);
        let clause = clause.ok_or(fault(CallFault::NoClause(index)))?;
        self.unfolding.insert(definition, index);
        let (parameter_sorts, shared) = (key.0.1.clone(), FxHashMap::default());
        let cursor = Some(self.catalogue.start(key.clone()));
        let mut inner =
            Scope { definition: Some(definition), cursor, index, parameter_sorts, shared };
        let normalized = self.conjunction(&mut inner, &[(clause.body, true)]);
        match outer {
            Some(outer) => self.unfolding.insert(definition, outer),
            None => self.unfolding.remove(&definition),
        };
        let Normalized { body, parameters } = normalized?;
        let position: FxHashMap<VarId, usize> =
            clause.parameters.iter().copied().zip(0..).collect();
        let instance = (body, parameters.iter().map(|var| position[var]).collect());
        Ok(self.instances.entry(key).or_insert(instance).clone())
    }

    fn finish(&mut self, cursor: Option<&mut InstanceCursor>, frame: Frame<'w>) -> Normalized<'w> {
        frame.finish(self.setting.signature, self.arena, || self.catalogue.next(cursor))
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

/// The members of families, for the call of a limit at `site`.
struct Settling<'n, 'a, 'w> {
    normalizer: &'n mut Normalizer<'a, 'w>,
    site: FormulaId,
}

impl Members for Settling<'_, '_, '_> {
    type Error = NormalizeError;

    fn last_fixed(&self, family: &Family) -> u32 {
        let clauses = &self.normalizer.formulas.definitions[family.0].clauses;
        clauses.iter().filter_map(|clause| clause.index).max().unwrap_or(0)
    }

    fn callees(
        &mut self,
        family: &Family,
        index: u32,
    ) -> Result<Vec<(Family, u32)>, NormalizeError> {
        self.normalizer.member(self.site, family.clone(), index)?;
        Ok(self.normalizer.lowered.get(family).into_iter().flatten().cloned().collect())
    }

    fn agree(&mut self, family: &Family, [a, b]: [u32; 2]) -> Result<bool, NormalizeError> {
        let mut member = |index| self.normalizer.member(self.site, family.clone(), index);
        let members = [member(a)?, member(b)?];
        for first_fails in [false, true] {
            let mut frame = Frame::new(Connective::And);
            frame.bind(&Vec::from_iter((0..family.1.len()).map(VarId::new)));
            for ((body, positions), negated) in members.iter().zip([first_fails, !first_fails]) {
                let args = positions
                    .iter()
                    .map(|&at| frame.leaf(VarId::new(at), family.1[at]).into())
                    .collect();
                frame.parts.push(Part { negated, shared: true, body, args });
            }
            let difference = self.normalizer.finish(None, frame).body;
            if (self.normalizer.holds)(difference)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_undefined(error: &NormalizeError) -> bool {
        matches!(error, NormalizeError::Call(_, CallFault::BelowZero(_) | CallFault::NoClause(_)))
    }

    fn report(&mut self, family: &Family, index: u32) {
        let name = &self.normalizer.formulas.definitions[family.0].name;
        self.normalizer.setting.budget.progress.set(Some((name.to_string(), index)));
    }
}
