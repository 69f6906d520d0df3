//! Resolves the names in one query or clause: variables, constants, constructors and calls.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ast::{
    Binder, CallExpr, Def, Ident, IndexExpr, IndexKind, Located, Operator, Phrase, PhraseKind,
    Quantifier, TermExpr, TermKind,
};
use super::diagnostic::{Diagnostic, DiagnosticKind, Error, Source, Span, quote};
use super::grammar::is_reserved;
use super::hints::{self, HINTED_NAMES};
use super::infer::{Site, SortConstraint, SortConstraints, SortOf};
use super::program::{Program, ProgramInput, Role};
use crate::limits::{Budget, MAX_INDEX, deep};
use crate::logic::{
    Call, Clause, DefinitionId, FamilyIndex, FormulaId, FormulaNode, FxIndexMap, FxIndexSet, Name,
    Query, SortId, Spelling, SymbolId, TermId, TermNode, VarId, is_identifier, looks_like_variable,
};

/// The clause being resolved.
#[derive(Clone, Copy)]
struct Within<'a> {
    id: DefinitionId,
    def: &'a Def,
}

pub(super) struct Resolver<'a> {
    program: &'a mut Program,
    budget: &'a Budget,
    source: Option<Arc<Source>>,
    within: Option<Within<'a>>,
    bound: FxHashMap<Name, VarId>,
    free: FxIndexMap<Name, VarId>,
    /// The `_`s of the atom being resolved.
    anonymous: Vec<VarId>,
    constraints: SortConstraints,
    /// The first few names that were read as constants only for their spelling.
    guessed: FxIndexSet<Name>,
    /// Whether one of them stands where a variable is usual: alone, left of `=`.
    suspicious: bool,
    has_calls: bool,
}

impl<'a> Resolver<'a> {
    fn new(
        program: &'a mut Program,
        budget: &'a Budget,
        source: Option<Arc<Source>>,
        within: Option<Within<'a>>,
    ) -> Self {
        let first = program.formulas.vars.len();
        Resolver {
            program,
            budget,
            source,
            within,
            bound: FxHashMap::default(),
            free: FxIndexMap::default(),
            anonymous: Vec::new(),
            constraints: SortConstraints { vars: first..first, list: Vec::new() },
            guessed: FxIndexSet::default(),
            suspicious: false,
            has_calls: false,
        }
    }

    pub fn query(
        program: &'a mut Program,
        query: &Located,
        budget: &'a Budget,
    ) -> Result<(Query, SortConstraints), Error> {
        let mut this = Resolver::new(program, budget, query.source.clone(), None);
        let formula = this.formula(&query.expr)?;
        let no_variable = this.constraints.vars.is_empty() && !this.has_calls;
        if no_variable || this.suspicious {
            this.program.hints.extend(hints::constants(&this.guessed));
        }
        Ok((Query { formula, free: this.free.into_values().collect() }, this.constraints))
    }

    pub fn clause(
        program: &'a mut Program,
        id: DefinitionId,
        def: &'a Def,
        reading: ProgramInput<'a>,
    ) -> Result<(Clause, SortConstraints), Error> {
        let mut this = Resolver::new(
            program,
            reading.budget,
            reading.source.cloned(),
            Some(Within { id, def }),
        );
        let index = match &def.index {
            Some(IndexExpr { kind: IndexKind::Number(number), .. }) => Some(*number),
            Some(IndexExpr { kind: IndexKind::Lowered(_, 0), .. }) | None => None,
            Some(IndexExpr { span, .. }) => {
                let message = "a clause's own index is a number or a name";
                return Err(this.misuse(*span, message, None).into());
            }
        };
        let (parameters, shadowed) = this.bind(&def.parameters)?;
        if let Some((binder, _)) = def
            .parameters
            .iter()
            .zip(shadowed)
            .find(|(binder, old)| old.is_some() && binder.ident.name != "_")
        {
            let message = format!("the parameter {} appears twice", quote(&binder.ident.name));
            return Err(this.error(DiagnosticKind::Definition, binder.ident.span, message).into());
        }
        // The clauses of a family agree on the sorts of their parameters.
        let own = parameters
            .iter()
            .zip(&def.parameters)
            .map(|(&var, binder)| (SortOf::Var(var), this.site(binder.ident.span)));
        this.constraints.list.push(SortConstraint::Call(id, own.collect()));
        let body = this.formula(&def.body)?;
        Ok((Clause { index, parameters, body }, this.constraints))
    }

    fn site(&self, span: Span) -> Site {
        Site::new(self.source.as_ref(), span)
    }

    fn site_of(&self, term: &TermExpr) -> Site {
        match &term.kind {
            TermKind::Shared(built) => Site { built: Some(built.clone()), ..Site::default() },
            _ => self.site(term.span),
        }
    }

    fn error(&self, kind: DiagnosticKind, span: Span, message: String) -> Diagnostic {
        self.site(span).error(kind, message)
    }

    /// A mistake in a definition, or in a use of one.
    fn misuse(&self, span: Span, message: impl Into<String>, help: Option<&str>) -> Diagnostic {
        self.error(DiagnosticKind::Definition, span, message.into()).with_help(help)
    }

    /// A query over `tree` alone needs no inference. A clause may meet sorts declared later.
    fn infers(&self) -> bool {
        self.within.is_some() || self.program.signature.has_closed_sorts()
    }

    fn require(&mut self, found: SortOf, expected: SortOf, site: impl FnOnce(&Self) -> Site) {
        if found != expected && self.infers() {
            self.constraints.list.push(SortConstraint::Same { found, expected, site: site(self) });
        }
    }

    fn new_variable(&mut self, name: Name, sort: Option<(SortId, bool)>, span: Span) -> VarId {
        let var = self.program.formulas.var(name, SortId::TREE);
        self.constraints.vars.end += 1;
        match sort {
            Some((sort, true)) => self.constraints.list.push(SortConstraint::Default(var, sort)),
            Some((sort, false)) => {
                self.require(SortOf::Var(var), SortOf::Known(sort), |this| this.site(span))
            }
            None => {}
        }
        var
    }

    fn check_variable_name(&self, name: &str, span: Span) -> Result<(), Diagnostic> {
        if is_identifier(name) && !is_reserved(name) {
            return Ok(());
        }
        let message = format!("{} cannot be the name of a variable", quote(name));
        Err(self.error(DiagnosticKind::Name, span, message))
    }

    /// Brings `binders` into scope. Returns their variables, and those that they hide.
    fn bind(&mut self, binders: &[Binder]) -> Result<(Vec<VarId>, Vec<Option<VarId>>), Diagnostic> {
        let sorts = self.program.binder_sorts(binders, |ident| self.site(ident.span))?;
        let bind = |(Binder { ident, .. }, sort): (&Binder, _)| {
            self.check_variable_name(&ident.name, ident.span)?;
            let var = self.new_variable(ident.name.clone(), sort, ident.span);
            Ok((var, self.bound.insert(ident.name.clone(), var)))
        };
        binders.iter().zip(sorts).map(bind).collect()
    }

    fn formula(&mut self, expr: &Phrase) -> Result<FormulaId, Error> {
        self.budget.check()?;
        deep(|| match &expr.0 {
            PhraseKind::Const(value) => Ok(self.program.formulas.add(FormulaNode::Const(*value))),
            PhraseKind::Equal(sides) => self.equation(&sides[0], &sides[1]),
            PhraseKind::Finite(term) => {
                self.term(term).map(|(term, _)| self.atom(FormulaNode::Finite(term)))
            }
            PhraseKind::Call(call) => self.call(call),
            PhraseKind::Not(inner) => {
                self.formula(inner).map(|inner| self.program.formulas.not(inner))
            }
            PhraseKind::Chain(operator, operands) => self.chain(*operator, operands),
            PhraseKind::Quantified(..) => self.quantified(expr),
            PhraseKind::Shared(shared) => {
                let outer = std::mem::replace(&mut self.source, shared.source.clone());
                let formula = self.formula(&shared.expr);
                self.source = outer;
                formula
            }
        })
    }

    fn chain(&mut self, operator: Operator, operands: &[Phrase]) -> Result<FormulaId, Error> {
        let mut parts =
            operands.iter().map(|operand| self.formula(operand)).collect::<Result<Vec<_>, _>>()?;
        let formulas = &mut self.program.formulas;
        if operator == Operator::Implies {
            parts.iter_mut().rev().skip(1).for_each(|premise| *premise = formulas.not(*premise));
        }
        Ok(match (operator, &parts[..]) {
            (Operator::Iff, &[first, ref rest @ ..]) => {
                rest.iter().fold(first, |left, &right| formulas.iff(left, right))
            }
            (Operator::And, _) => formulas.and(parts),
            _ => formulas.or(parts),
        })
    }

    fn quantified(&mut self, mut expr: &Phrase) -> Result<FormulaId, Error> {
        let (mut prefix, mut hidden) = (Vec::new(), Vec::new());
        while let PhraseKind::Quantified(quantifier, binders, body) = &expr.0 {
            let (vars, outer) = self.bind(binders)?;
            prefix.push((*quantifier == Quantifier::Forall, vars));
            hidden.extend(binders.iter().zip(outer));
            expr = body;
        }
        let matrix = self.formula(expr)?;
        for (binder, hidden) in hidden.into_iter().rev() {
            match hidden {
                Some(var) => self.bound.insert(binder.ident.name.clone(), var),
                None => self.bound.remove(&binder.ident.name),
            };
        }
        Ok(self.program.formulas.quantify(prefix, matrix))
    }

    /// Adds `atom`, with its `_`s bound around it.
    fn atom(&mut self, atom: FormulaNode) -> FormulaId {
        let atom = self.program.formulas.add(atom);
        self.program.formulas.exists(std::mem::take(&mut self.anonymous), atom)
    }

    fn equation(&mut self, left: &TermExpr, right: &TermExpr) -> Result<FormulaId, Error> {
        let ((a, expected), (b, found)) = (self.term(left)?, self.term(right)?);
        self.require(found, expected, |this| this.site_of(right));
        // `a` to `e` are constants in textbooks too.
        if let TermKind::Bare(name) = &left.kind
            && !matches!(name.as_bytes(), [b'a'..=b'e'])
        {
            let both_fixed = matches!((expected, found), (SortOf::Known(_), SortOf::Known(_)));
            self.suspicious |= both_fixed && self.guessed.contains(name);
        }
        Ok(self.atom(FormulaNode::Equal(a, b)))
    }

    fn call(&mut self, call: &CallExpr) -> Result<FormulaId, Error> {
        let definition = self.callee(call)?;
        let index = self.index(call, definition)?;
        let (mut args, mut sorts) = (Vec::new(), Vec::new());
        for arg in &call.args {
            let (term, sort) = self.term(arg)?;
            args.push(term);
            sorts.push((sort, self.site_of(arg)));
        }
        if self.infers() {
            self.constraints.list.push(SortConstraint::Call(definition, sorts));
        }
        if let Some(caller) = self.within.map(|within| within.id) {
            let callers = &mut self.program.headers[definition].callers;
            callers.extend(Some(caller).filter(|caller| callers.last() != Some(caller)));
        }
        self.has_calls = true;
        let site = self.site(
            call.name.span.to(call.index.as_ref().map_or(call.name.span, |index| index.span)),
        );
        self.program.call_sites.insert(self.program.formulas.nodes.next_id(), site);
        Ok(self.atom(FormulaNode::Call(Box::new(Call { definition, index, args }))))
    }

    fn callee(&mut self, call: &CallExpr) -> Result<DefinitionId, Diagnostic> {
        let Ident { name, span } = &call.name;
        let id = match self.program.definitions.get(name) {
            Some(&id) => id,
            // Families may call each other, so one may be mentioned before its first clause.
            None if self.within.is_some() && call.index.is_some() => {
                self.program.add_header(name.clone(), true, call.args.len(), self.site(*span))
            }
            None => return Err(self.program.undefined(name, &self.site(*span))),
        };
        let arity = self.program.headers[id].scheme.len();
        let problem = match (self.program.formulas.definitions[id].indexed, call.index.is_some()) {
            (true, false) => format!("needs an index, as in `{name}[3]`"),
            (false, true) => "takes no index".into(),
            _ if arity != call.args.len() => {
                format!("takes {}, not {}", arguments(arity), call.args.len())
            }
            _ => return Ok(id),
        };
        Err(self.error(DiagnosticKind::Definition, *span, format!("{} {problem}", quote(name))))
    }

    fn index(&self, call: &CallExpr, callee: DefinitionId) -> Result<FamilyIndex, Diagnostic> {
        let def = self.within.map(|within| within.def);
        let (index, lowers) = match call.index.as_ref().map(|index| (&index.kind, index.span)) {
            None => (FamilyIndex::Fixed(0), false),
            Some((IndexKind::Limit, _)) => (FamilyIndex::Limit, false),
            Some((IndexKind::Number(number) | IndexKind::Lowered(_, number), span))
                if *number > MAX_INDEX =>
            {
                let message = format!("{number} is above the index limit of {MAX_INDEX}");
                return Err(self.error(DiagnosticKind::TooLarge, span, message));
            }
            Some((&IndexKind::Number(number), _)) => {
                let own = def.and_then(|def| def.index.as_ref()).map(|own| &own.kind);
                let lowers = |own| !matches!(own, &IndexKind::Number(own) if own <= number);
                (FamilyIndex::Fixed(number), own.is_some_and(lowers))
            }
            Some((IndexKind::Lowered(name, by), _))
                if def.and_then(Def::index_name) == Some(name) =>
            {
                (FamilyIndex::Lowered(*by), *by > 0)
            }
            Some((IndexKind::Lowered(..), span)) => {
                let help = "an index is a number, or the index of the clause that it is in";
                return Err(self.misuse(span, "this index is not known here", Some(help)));
            }
        };
        if !lowers && self.within.is_some_and(|within| within.id == callee) {
            let message =
                format!("{} is recursive, but does not lower an index", quote(&call.name.name));
            let help = "recursion needs a family, as in `def p[0](x) := ...; def p[k](x) := ... p[k-1](y) ...;`";
            return Err(self.misuse(call.name.span, message, Some(help)));
        }
        Ok(index)
    }

    fn term(&mut self, term: &TermExpr) -> Result<(TermId, SortOf), Error> {
        self.budget.check()?;
        let var = match &term.kind {
            TermKind::Anonymous => {
                let var = self.new_variable("_".into(), None, term.span);
                self.anonymous.push(var);
                var
            }
            TermKind::Var(name) | TermKind::Marked(name) => self.variable(name, term.span)?,
            TermKind::Bare(name) if self.is_variable(name) => self.variable(name, term.span)?,
            TermKind::Bare(name) => {
                self.note_constant(name, term.span)?;
                return self.application(Spelling::Word(name.clone()), &[], term.span);
            }
            TermKind::App(spelling, args) => {
                return deep(|| self.application(spelling.clone(), args, term.span));
            }
            TermKind::Symbol(name, args) => {
                let declared = self.program.constructors.contains_key(name)
                    || matches!(self.program.roles.get(name), Some(Role::Constant));
                let spelling = if declared {
                    Spelling::Word(name.clone())
                } else {
                    Spelling::of(name, args.len())
                };
                return deep(|| self.application(spelling, args, term.span));
            }
            TermKind::List(terms) => return deep(|| self.list(terms)),
            TermKind::Shared(term) => return deep(|| self.term(term)),
            TermKind::Sorted(sorted) => {
                let sort =
                    SortOf::Known(self.program.sort_named(&sorted.1, self.site(sorted.1.span))?);
                let (inner, found) = self.term(&sorted.0)?;
                let is_built = matches!(sorted.0.kind, TermKind::Shared(_));
                self.require(found, sort, |this| {
                    this.site_of(if is_built { &sorted.0 } else { term })
                });
                return Ok((inner, sort));
            }
        };
        Ok((self.program.formulas.terms.push(TermNode::Var(var)), SortOf::Var(var)))
    }

    fn is_variable(&self, name: &str) -> bool {
        self.bound.contains_key(name)
            || match self.program.roles.get(name) {
                Some(role) => matches!(role, Role::Variable(_)),
                None => looks_like_variable(name) && self.constructor(name, 0).is_none(),
            }
    }

    fn variable(&mut self, name: &Name, span: Span) -> Result<VarId, Diagnostic> {
        if let Some(&var) = self.bound.get(name).or_else(|| self.free.get(name)) {
            return Ok(var);
        }
        if let Some(Within { def, .. }) = self.within {
            let message = format!(
                "{} is a free variable in the definition of {}",
                quote(name),
                quote(&def.name.name)
            );
            let help = "make it a parameter, bind it with a quantifier, or declare it with `const`";
            return Err(self.misuse(span, message, Some(help)));
        }
        self.check_variable_name(name, span)?;
        let sort = match self.program.roles.get(name) {
            Some(Role::Variable(sort)) => *sort,
            _ => None,
        };
        let var = self.new_variable(name.clone(), sort, span);
        self.free.insert(name.clone(), var);
        Ok(var)
    }

    fn note_constant(&mut self, name: &Name, span: Span) -> Result<(), Diagnostic> {
        let index = self.within.and_then(|within| within.def.index_name());
        if self.program.roles.contains_key(name) || self.program.constructors.contains_key(name) {
            return Ok(());
        } else if index == Some(name) {
            return Err(self.misuse(
                span,
                format!("the index {} is not a term", quote(name)),
                None,
            ));
        } else if self.guessed.len() < HINTED_NAMES {
            self.guessed.insert(name.clone());
        }
        Ok(())
    }

    fn constructor(&self, name: &str, arity: usize) -> Option<SymbolId> {
        let mut constructors = self.program.constructors.get(name)?.iter().copied();
        constructors
            .find(|&constructor| self.program.signature.symbol(constructor).fields.len() == arity)
    }

    fn symbol(
        &mut self,
        spelling: Spelling,
        arity: usize,
        span: Span,
    ) -> Result<SymbolId, Diagnostic> {
        if let Spelling::Word(name) = &spelling
            && let Some(known) = self.program.constructors.get(name)
        {
            return self.constructor(name, arity).ok_or_else(|| {
                let takes = arguments(self.program.signature.symbol(known[0]).fields.len());
                self.error(
                    DiagnosticKind::Sort,
                    span,
                    format!("the constructor {} takes {takes}, not {arity}", quote(name)),
                )
            });
        }
        Ok(self.program.signature.intern(spelling, arity, SortId::TREE))
    }

    fn application(
        &mut self,
        spelling: Spelling,
        args: &[TermExpr],
        span: Span,
    ) -> Result<(TermId, SortOf), Error> {
        let symbol = self.symbol(spelling, args.len(), span)?;
        let mut terms = SmallVec::with_capacity(args.len());
        for (position, arg) in args.iter().enumerate() {
            terms.push(self.term_of(arg, self.program.signature.symbol(symbol).fields[position])?);
        }
        let sort = SortOf::Known(self.program.signature.symbol(symbol).sort);
        Ok((self.program.formulas.terms.push(TermNode::App(symbol, terms)), sort))
    }

    fn term_of(&mut self, term: &TermExpr, sort: SortId) -> Result<TermId, Error> {
        let (id, found) = self.term(term)?;
        self.require(found, SortOf::Known(sort), |this| this.site_of(term));
        Ok(id)
    }

    fn list(&mut self, terms: &[TermExpr]) -> Result<(TermId, SortOf), Error> {
        let cons = self.program.signature.intern(Spelling::Cons, 2, SortId::TREE);
        let terms = terms
            .iter()
            .map(|term| self.term_of(term, SortId::TREE))
            .collect::<Result<Vec<_>, _>>()?;
        let cell = |tail, head| {
            self.program.formulas.terms.push(TermNode::App(cons, smallvec::smallvec![head, tail]))
        };
        match terms.into_iter().rev().reduce(cell) {
            Some(list) => Ok((list, SortOf::Known(SortId::TREE))),
            None => self.application(Spelling::Nil, &[], Span::default()),
        }
    }
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
