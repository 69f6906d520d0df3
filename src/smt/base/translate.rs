//! Terms to the tree engine's formulas.
//!
//! A selector on the wrong constructor is some fixed but unknown function. The engine cannot say
//! that, so there are two translations: one that is implied, in which each atom picks the unknown
//! values that suit it, and one that implies, in which it must hold for all of them. Where every
//! selector is guarded they agree.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::limits::{Budget, Limit, deep};
use crate::logic::{
    Call, Clause, Definition, DefinitionId, FamilyIndex, FormulaId, FormulaNode, Formulas,
    FxIndexMap, SortId, Spelling, SymbolId, TermId, TermNode, VarId,
};
use crate::smt::model::show;
use crate::smt::term::{Context, Expr, FunctionId, Has, Op, ValueId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    Upper,
    Lower,
}

impl Bound {
    fn flipped(self) -> Bound {
        if self == Bound::Upper { Bound::Lower } else { Bound::Upper }
    }
}

pub(super) enum Obstacle {
    Limit(Limit),
    /// Arithmetic, or a declared function, on a quantified variable.
    NotTrees,
}

impl From<Limit> for Obstacle {
    fn from(limit: Limit) -> Self {
        Obstacle::Limit(limit)
    }
}

type Translated<T> = Result<T, Obstacle>;

/// The variables that stand for the compound terms of one atom, and what defines them.
#[derive(Default)]
struct Helpers {
    vars: Vec<VarId>,
    definitions: Vec<FormulaId>,
    terms: FxHashMap<Expr, TermId>,
    values: FxHashMap<ValueId, TermId>,
}

pub(super) struct Translator<'a> {
    pub cx: &'a mut Context,
    budget: &'a Budget,
    pub formulas: Formulas,
    /// The closed terms that the engine sees as free variables.
    pub parameters: FxIndexMap<Expr, VarId>,
    /// The literal that each of the engine's constants stands for.
    pub literals: FxHashMap<SymbolId, Expr>,
    /// Whether closed selectors and choices are translated, and not taken as parameters.
    pub reads_closed_terms: bool,
    scope: FxHashMap<Expr, VarId>,
    done: FxHashMap<(Expr, Bound, SmallVec<[VarId; 4]>), FormulaId>,
    shared: FxHashSet<FormulaId>,
    definitions: FxHashMap<(FunctionId, Bound), DefinitionId>,
    in_definition: bool,
}

impl<'a> Translator<'a> {
    pub fn new(cx: &'a mut Context, budget: &'a Budget) -> Self {
        let (formulas, parameters, literals, scope, done, shared, definitions) = Default::default();
        Translator {
            cx,
            budget,
            formulas,
            parameters,
            literals,
            scope,
            done,
            shared,
            definitions,
            in_definition: false,
            reads_closed_terms: false,
        }
    }

    pub fn formula(&mut self, expr: Expr, bound: Bound) -> Translated<FormulaId> {
        self.budget.check()?;
        let bound = if self.cx.has(expr, Has::SELECTOR) { bound } else { Bound::Upper };
        let scope = self.cx.free(expr).iter().filter_map(|variable| self.scope.get(variable));
        let key = (expr, bound, scope.copied().collect());
        let may_share = !(self.in_definition && self.cx.is_closed(expr));
        if may_share && let Some(&formula) = self.done.get(&key) {
            // It gets a second parent, so it moves behind a node that says so.
            if self.shared.insert(formula) && self.cx.size(expr) > 1 {
                let moved = self.formulas.add(self.formulas.nodes[formula].clone());
                if !matches!(
                    self.formulas.nodes[moved],
                    FormulaNode::Equal(..) | FormulaNode::Call(_)
                ) {
                    self.formulas.nodes[formula] = FormulaNode::Shared(moved);
                }
            }
            return Ok(formula);
        }
        let formula = deep(|| self.connective(expr, bound))?;
        if may_share {
            self.done.insert(key, formula);
        }
        Ok(formula)
    }

    fn negated(&mut self, expr: Expr, bound: Bound) -> Translated<FormulaId> {
        let formula = self.formula(expr, bound.flipped())?;
        Ok(self.formulas.not(formula))
    }

    fn connective(&mut self, expr: Expr, bound: Bound) -> Translated<FormulaId> {
        let (op, args) = self.cx.parts(expr);
        Ok(match op {
            Op::Constructor(_) => self.formulas.add(FormulaNode::Const(expr == Expr::TRUE)),
            Op::Not => self.negated(args[0], bound)?,
            Op::And | Op::Or => {
                let parts = args
                    .iter()
                    .map(|&arg| self.formula(arg, bound))
                    .collect::<Translated<Vec<_>>>()?;
                if op == Op::And { self.formulas.and(parts) } else { self.formulas.or(parts) }
            }
            Op::Ite | Op::Equal if self.cx.is_formula(args[1]) => {
                let then = [self.formula(args[0], bound)?, self.formula(args[1], bound)?];
                let last = if op == Op::Ite {
                    self.formula(args[2], bound)?
                } else {
                    self.negated(args[1], bound)?
                };
                let otherwise = [self.negated(args[0], bound)?, last];
                let cases = [self.formulas.and(then), self.formulas.and(otherwise)];
                self.formulas.or(cases)
            }
            Op::Forall => {
                let (variables, body) = self.cx.binder(expr);
                let (vars, body) = self.binding(&variables, body, bound)?;
                self.formulas.forall(vars, body)
            }
            _ => self.atom(expr, bound)?,
        })
    }

    fn binding(
        &mut self,
        variables: &[Expr],
        body: Expr,
        bound: Bound,
    ) -> Translated<(Vec<VarId>, FormulaId)> {
        if variables.iter().any(|&variable| self.cx.sorts[self.cx.sort(variable)].has_array) {
            return Err(Obstacle::NotTrees);
        }
        let (mut vars, mut hidden) = (Vec::new(), Vec::new());
        for &variable in variables {
            let name = match self.cx.op(variable) {
                Op::Variable(id) => self.cx.variables[id].0.clone(),
                _ => "_".into(),
            };
            let var = self.formulas.var(name, self.cx.sort(variable));
            vars.push(var);
            hidden.extend(self.scope.insert(variable, var).map(|outer| (variable, outer)));
        }
        let body = self.formula(body, bound)?;
        self.scope.extend(hidden);
        Ok((vars, body))
    }

    /// The engine solves a predicate once if it mentions nothing but its parameters.
    fn is_kept(&self, op: Op) -> bool {
        let pure = |body| {
            self.cx.is_formula(body)
                && !self.cx.has(body, Has::DECLARED | Has::RECURSIVE | Has::THEORY)
        };
        self.cx.macro_of(op).is_some_and(|definition| pure(definition.body))
    }

    fn atom(&mut self, expr: Expr, bound: Bound) -> Translated<FormulaId> {
        let ((op, args), mut atom) = (self.cx.parts(expr), Helpers::default());
        let core = match op {
            Op::Equal if !self.cx.sorts[self.cx.sort(args[0])].has_array => {
                let equation = FormulaNode::Equal(
                    self.term(args[0], &mut atom)?,
                    self.term(args[1], &mut atom)?,
                );
                self.formulas.add(equation)
            }
            Op::Tester(constructor) => {
                let term = self.term(args[0], &mut atom)?;
                self.built_by(term, constructor, None)
            }
            Op::Apply(function) if self.is_kept(op) => {
                let args =
                    args.iter().map(|&arg| self.term(arg, &mut atom)).collect::<Translated<_>>()?;
                let call = Call {
                    definition: self.definition(function, bound)?,
                    index: FamilyIndex::Fixed(0),
                    args,
                };
                self.formulas.add(FormulaNode::Call(Box::new(call)))
            }
            Op::Apply(_) if self.cx.macro_of(op).is_some() => {
                let body = self.expanded(expr);
                let body = self.formula(body, bound)?;
                return Ok(self.formulas.and([body]));
            }
            _ => {
                let term = match op {
                    Op::Variable(_) | Op::Selector(..) => self.term(expr, &mut atom)?,
                    _ => self.parameter(expr)?,
                };
                let truth = self.term(Expr::TRUE, &mut atom)?;
                self.formulas.add(FormulaNode::Equal(term, truth))
            }
        };
        if atom.vars.is_empty() {
            return Ok(core);
        }
        let for_all = bound == Bound::Lower;
        atom.definitions.push(if for_all { self.formulas.not(core) } else { core });
        let body = self.formulas.and(atom.definitions);
        let some = self.formulas.exists(atom.vars, body);
        Ok(if for_all { self.formulas.not(some) } else { some })
    }

    fn expanded(&mut self, call: Expr) -> Expr {
        let (op, args) = self.cx.parts(call);
        self.cx
            .macro_of(op)
            .cloned()
            .map_or(call, |definition| self.cx.instantiate(&definition, &args))
    }

    fn definition(&mut self, function: FunctionId, bound: Bound) -> Translated<DefinitionId> {
        let definition =
            self.cx.macro_of(Op::Apply(function)).cloned().ok_or(Obstacle::NotTrees)?;
        let bound = if self.cx.has(definition.body, Has::SELECTOR) { bound } else { Bound::Upper };
        if let Some(&id) = self.definitions.get(&(function, bound)) {
            return Ok(id);
        }
        let outer = std::mem::replace(&mut self.in_definition, true);
        let (parameters, body) = self.binding(&definition.parameters, definition.body, bound)?;
        self.in_definition = outer;
        let name = self.cx.functions[function].name.clone();
        let clauses = vec![Clause { index: None, parameters, body }];
        let id = self.formulas.definitions.push(Definition { name, indexed: false, clauses });
        Ok(*self.definitions.entry((function, bound)).or_insert(id))
    }

    /// `term = constructor(_, ..., _)`, with one field perhaps given.
    fn built_by(
        &mut self,
        term: TermId,
        constructor: SymbolId,
        given: Option<(u32, TermId)>,
    ) -> FormulaId {
        let mut vars = Vec::new();
        let field =
            |(position, &sort): (u32, &SortId)| match given.filter(|given| given.0 == position) {
                Some((_, term)) => term,
                None => {
                    vars.push(self.formulas.var("_".into(), sort));
                    self.formulas.terms.push(TermNode::Var(vars[vars.len() - 1]))
                }
            };
        let args = (0..).zip(self.cx.sorts.fields(constructor)).map(field).collect();
        let built = self.formulas.terms.push(TermNode::App(constructor, args));
        let equation = self.formulas.add(FormulaNode::Equal(term, built));
        self.formulas.exists(vars, equation)
    }

    fn parameter(&mut self, expr: Expr) -> Translated<TermId> {
        if !self.cx.is_closed(expr)
            || self.in_definition
            || self.cx.sorts[self.cx.sort(expr)].has_array
        {
            return Err(Obstacle::NotTrees);
        }
        let name = match self.cx.op(expr) {
            Op::Apply(function) if self.cx.args(expr).is_empty() => {
                self.cx.functions[function].name.clone()
            }
            _ => smol_str::format_smolstr!("term{}", self.parameters.len()),
        };
        let var = *self
            .parameters
            .entry(expr)
            .or_insert_with(|| self.formulas.var(name, self.cx.sort(expr)));
        Ok(self.formulas.terms.push(TermNode::Var(var)))
    }

    fn helper(&mut self, sort: SortId, atom: &mut Helpers) -> TermId {
        atom.vars.push(self.formulas.var("_".into(), sort));
        self.formulas.terms.push(TermNode::Var(atom.vars[atom.vars.len() - 1]))
    }

    fn term(&mut self, expr: Expr, atom: &mut Helpers) -> Translated<TermId> {
        if let Some(&term) = atom.terms.get(&expr) {
            return Ok(term);
        }
        self.budget.check()?;
        let term = deep(|| self.new_term(expr, atom))?;
        Ok(*atom.terms.entry(expr).or_insert(term))
    }

    fn new_term(&mut self, expr: Expr, atom: &mut Helpers) -> Translated<TermId> {
        let ((op, args), sort) = (self.cx.parts(expr), self.cx.sort(expr));
        let is_read = self.reads_closed_terms
            && !matches!(op, Op::Apply(_))
            && !self.cx.has(expr, Has::THEORY);
        let is_parameter = self.cx.is_closed(expr) && !self.in_definition && !is_read;
        let (condition, then, otherwise) = match op {
            Op::Variable(_) => {
                return Ok(self
                    .formulas
                    .terms
                    .push(TermNode::Var(*self.scope.get(&expr).ok_or(Obstacle::NotTrees)?)));
            }
            Op::Literal(value, _) => return Ok(self.value(value, sort, atom)),
            Op::Constructor(constructor) => {
                let args =
                    args.iter().map(|&arg| self.term(arg, atom)).collect::<Translated<_>>()?;
                return Ok(self.formulas.terms.push(TermNode::App(constructor, args)));
            }
            Op::Apply(_) if self.cx.macro_of(op).is_some() && !self.cx.is_formula(expr) => {
                let body = self.expanded(expr);
                return self.term(body, atom);
            }
            _ if is_parameter && !self.cx.has(expr, Has::QUANTIFIER) => {
                return self.parameter(expr);
            }
            Op::Selector(constructor, field) => {
                let (whole, part) = (self.term(args[0], atom)?, self.helper(sort, atom));
                let right = self.built_by(whole, constructor, Some((field, part)));
                let any = self.built_by(whole, constructor, None);
                let cases = [right, self.formulas.not(any)];
                let is_record = self.cx.sorts.constructors(self.cx.sort(args[0])).len() == 1;
                atom.definitions.push(if is_record { right } else { self.formulas.or(cases) });
                return Ok(part);
            }
            Op::Ite => (args[0], args[1], args[2]),
            _ if self.cx.is_formula(expr) => (expr, Expr::TRUE, Expr::FALSE),
            _ => return self.parameter(expr),
        };
        let result = self.helper(sort, atom);
        let mut cases = Vec::new();
        for (holds, branch) in [(true, then), (false, otherwise)] {
            let guard = if holds {
                self.formula(condition, Bound::Upper)?
            } else {
                self.negated(condition, Bound::Upper)?
            };
            let equation = FormulaNode::Equal(result, self.term(branch, atom)?);
            let case = [guard, self.formulas.add(equation)];
            cases.push(self.formulas.and(case));
        }
        atom.definitions.push(self.formulas.or(cases));
        Ok(result)
    }

    /// An infinite tree is the one solution of its equations.
    fn value(&mut self, value: ValueId, sort: SortId, atom: &mut Helpers) -> TermId {
        let Some((constructor, args)) =
            self.cx.values.as_app(value).map(|(head, args)| (head, args.to_vec()))
        else {
            let literal = self.cx.quote(value, sort);
            let symbol = self.cx.sorts.signature.intern(
                Spelling::Word(show(self.cx, literal).into()),
                0,
                sort,
            );
            self.literals.insert(symbol, literal);
            return self.formulas.terms.push(TermNode::App(symbol, SmallVec::new()));
        };
        if let Some(&term) = atom.values.get(&value) {
            return term;
        }
        let name = self.helper(sort, atom);
        atom.values.insert(value, name);
        let fields = self.cx.sorts.fields(constructor).to_vec();
        let args = deep(|| {
            args.into_iter().zip(fields).map(|(arg, field)| self.value(arg, field, atom)).collect()
        });
        let built = self.formulas.terms.push(TermNode::App(constructor, args));
        atom.definitions.push(self.formulas.add(FormulaNode::Equal(name, built)));
        name
    }
}
