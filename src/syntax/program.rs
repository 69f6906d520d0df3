//! A program's declarations so far, and the queries asked against them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ast::{Data, Def, Ident, Located, Statement};
use super::diagnostic::{Diagnostic, DiagnosticKind, Error, Source, closest, quote};
use super::grammar::is_reserved;
use super::infer::{Scheme, Site, SortConstraints, most_general};
use super::resolve::Resolver;
use crate::limits::Budget;
use crate::logic::{
    Checkpoint, Clause, Definition, DefinitionId, FormulaId, Formulas, FxIndexMap, Id, IdVec, Name,
    Query, Signature, SortId, SymbolId,
};

/// What `var` or `const` says of a name.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// With its sort, and whether that is only a default.
    Variable(Option<(SortId, bool)>),
    Constant,
}

/// What checking needs to know of a definition.
pub(super) struct Header {
    pub scheme: Scheme,
    /// For each clause.
    constraints: Vec<SortConstraints>,
    pub callers: Vec<DefinitionId>,
    /// Where it was first mentioned, which for a family may be before its first clause.
    site: Site,
}

pub(crate) struct Program {
    pub signature: Signature,
    pub formulas: Formulas,
    pub(super) roles: FxHashMap<Name, Role>,
    pub(super) definitions: FxIndexMap<Name, DefinitionId>,
    pub(super) headers: IdVec<DefinitionId, Header>,
    pub(super) sorts: FxIndexMap<Name, SortId>,
    pub(super) constructors: FxHashMap<Name, Vec<SymbolId>>,
    /// Sorts that wait for the declaration of a sort that they mention.
    pub(super) waiting: Vec<(Data, Arc<Source>)>,
    pub(super) call_sites: FxHashMap<FormulaId, Site>,
    /// Remarks on input that is legal but may not mean what its writer thought.
    pub hints: Vec<String>,
}

/// An input being read, and whether it may replace earlier definitions.
#[derive(Clone, Copy)]
pub(crate) struct ProgramInput<'a> {
    pub source: &'a Arc<Source>,
    pub redefining: bool,
    pub budget: &'a Budget,
}

impl ProgramInput<'_> {
    pub(super) fn site(self, ident: &Ident) -> Site {
        Site { source: Some(self.source.clone()), span: ident.span }
    }
}

impl Program {
    pub fn new(finite_only: bool) -> Self {
        Program {
            signature: Signature::new(finite_only),
            formulas: Formulas::default(),
            roles: FxHashMap::default(),
            definitions: FxIndexMap::default(),
            headers: IdVec::default(),
            sorts: [("tree".into(), SortId::TREE)].into_iter().collect(),
            constructors: FxHashMap::default(),
            waiting: Vec::new(),
            call_sites: FxHashMap::default(),
            hints: Vec::new(),
        }
    }

    /// Takes in a declaration, or hands back a query. After an error the program is as it was.
    pub fn accept(
        &mut self,
        statement: Statement,
        reading: ProgramInput,
    ) -> Result<Option<Located>, Error> {
        if !matches!(statement, Statement::Data(_)) {
            self.declare_waiting_sorts()?;
        }
        match statement {
            Statement::Solve(expr) => {
                return Ok(Some(Located { source: Some(reading.source.clone()), expr }));
            }
            Statement::Data(data) => self.declare_sort(data, reading)?,
            Statement::Def(def) => self.define(&def, reading)?,
            Statement::Var(binders) => {
                let sorts = self.binder_sorts(&binders, |ident| reading.site(ident))?;
                let roles = binders
                    .iter()
                    .zip(sorts)
                    .map(|(binder, sort)| (&binder.ident, Role::Variable(sort)));
                self.assign_roles(roles.collect(), reading)?;
            }
            Statement::Const(names) => self
                .assign_roles(names.iter().map(|name| (name, Role::Constant)).collect(), reading)?,
        }
        Ok(None)
    }

    /// Checks that nothing was mentioned and then never declared.
    pub fn finish(&mut self) -> Result<(), Diagnostic> {
        self.declare_waiting_sorts()?;
        let mut all = self.definitions.iter();
        match all.find(|&(_, &id)| self.formulas.definitions[id].clauses.is_empty()) {
            Some((name, &id)) => Err(self.undefined(name, &self.headers[id].site)),
            None => Ok(()),
        }
    }

    /// Runs `work` on the resolved `formula`, which the program then forgets.
    pub fn with_query<T>(
        &mut self,
        formula: &Located,
        budget: &Budget,
        work: impl FnOnce(&Self, &Query) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.declare_waiting_sorts()?;
        let checkpoint = self.formulas.checkpoint();
        let result = Resolver::query(self, formula, budget).and_then(|(query, constraints)| {
            if self.signature.has_closed_sorts() {
                constraints.solve(
                    &[],
                    &self.signature,
                    |id| &self.headers[id].scheme,
                    &mut self.formulas,
                )?;
            }
            work(self, &query)
        });
        self.restore(checkpoint);
        result
    }

    /// The names that read as something other than a new constant.
    pub fn declared_names(&self) -> Vec<Name> {
        self.roles.keys().cloned().collect()
    }

    /// An error at the call `call`.
    pub fn error_at_call(&self, call: FormulaId, message: String, help: &str) -> Diagnostic {
        self.call_site(call).error(DiagnosticKind::Definition, message).with_help(Some(help))
    }

    /// The error for a call to a family that has no clause at all.
    pub fn undefined_at_call(&self, call: FormulaId, name: &str) -> Diagnostic {
        self.undefined(name, &self.call_site(call))
    }

    fn call_site(&self, call: FormulaId) -> Site {
        self.call_sites.get(&call).cloned().unwrap_or_default()
    }

    pub(super) fn undefined(&self, name: &str, site: &Site) -> Diagnostic {
        let defined = self
            .definitions
            .iter()
            .filter(|&(_, &id)| !self.formulas.definitions[id].clauses.is_empty());
        let known = defined.map(|(name, _)| name.as_str()).chain(["finite", "true", "false"]);
        let help = match name {
            "dif" | "distinct" => "write `X != Y` for \"X and Y differ\"".into(),
            "acyclic_term" => "write `finite(X)`".into(),
            _ => closest(name, known).unwrap_or(
                "a formula is an equation, `finite(t)`, or a name given by `def`".into(),
            ),
        };
        site.error(DiagnosticKind::Name, format!("there is no definition named {}", quote(name)))
            .with_help(Some(help))
    }

    fn restore(&mut self, checkpoint: Checkpoint) {
        self.formulas.restore(checkpoint);
        let (formulas, definitions) = (self.formulas.nodes.len(), self.formulas.definitions.len());
        self.call_sites.retain(|call, _| call.index() < formulas);
        if self.headers.len() > definitions {
            self.headers.truncate(definitions);
            self.definitions.retain(|_, id| id.index() < definitions);
        }
    }

    fn assign_roles(
        &mut self,
        roles: Vec<(&Ident, Role)>,
        reading: ProgramInput,
    ) -> Result<(), Diagnostic> {
        for (ident, role) in &roles {
            let is_variable = matches!(role, Role::Variable(_));
            let conflict = match self.roles.get(&ident.name) {
                _ if ident.name == "_" || is_variable && is_reserved(&ident.name) => "reserved",
                _ if is_variable && self.constructors.contains_key(&ident.name) => "a constructor",
                Some(Role::Constant) if is_variable && !reading.redefining => {
                    "already declared a constant"
                }
                Some(Role::Variable(_)) if !is_variable && !reading.redefining => {
                    "already declared a variable"
                }
                _ => continue,
            };
            return Err(reading
                .site(ident)
                .error(DiagnosticKind::Name, format!("{} is {conflict}", quote(&ident.name))));
        }
        self.roles.extend(roles.into_iter().map(|(ident, role)| (ident.name.clone(), role)));
        Ok(())
    }

    /// Adds a definition that has no clause yet.
    pub(super) fn add_header(
        &mut self,
        name: Name,
        indexed: bool,
        arity: usize,
        site: Site,
    ) -> DefinitionId {
        self.headers.push(Header {
            scheme: most_general(arity),
            constraints: Vec::new(),
            callers: Vec::new(),
            site,
        });
        let id = self.formulas.definitions.push(Definition {
            name: name.clone(),
            indexed,
            clauses: Vec::new(),
        });
        self.definitions.insert(name, id);
        id
    }

    fn define(&mut self, def: &Def, reading: ProgramInput) -> Result<(), Error> {
        let (checkpoint, before) =
            (self.formulas.checkpoint(), self.definitions.get(&def.name.name).copied());
        let added = self.header_for(def, reading).map_err(Error::from).and_then(|id| {
            let (clause, constraints) = Resolver::clause(self, id, def, reading)?;
            Ok(self.add_clause(id, clause, constraints, reading.redefining)?)
        });
        if added.is_err() {
            self.restore(checkpoint);
            self.definitions.extend(before.map(|id| (def.name.name.clone(), id)));
        }
        added
    }

    /// The definition that `def` is a clause of.
    fn header_for(&mut self, def: &Def, reading: ProgramInput) -> Result<DefinitionId, Diagnostic> {
        let (name, site) = (&def.name.name, reading.site(&def.name));
        let (indexed, arity) = (def.index.is_some(), def.parameters.len());
        let error = |problem: &str| {
            Err(site.error(DiagnosticKind::Definition, format!("{} {problem}", quote(name))))
        };
        if is_reserved(name) || name == "_" {
            return error("is reserved");
        }
        if let Some(&id) = self.definitions.get(name) {
            let (was_indexed, had) =
                (self.formulas.definitions[id].indexed, self.headers[id].scheme.len());
            match (indexed == was_indexed && arity == had, reading.redefining) {
                (true, redefining) if indexed || redefining => return Ok(id),
                (_, true) => {}
                _ if indexed && was_indexed => {
                    return error(&format!("has {had} parameters elsewhere, and {arity} here"));
                }
                _ => return error("is already defined"),
            }
        }
        Ok(self.add_header(name.clone(), indexed, arity, site))
    }

    fn add_clause(
        &mut self,
        id: DefinitionId,
        clause: Clause,
        constraints: SortConstraints,
        redefining: bool,
    ) -> Result<(), Diagnostic> {
        let clauses = &self.formulas.definitions[id].clauses;
        let replaced = clauses.iter().position(|old| redefining && old.index == clause.index);
        if replaced.is_none()
            && clauses.iter().any(|old| old.index.is_none() || old.index == clause.index)
        {
            let name = quote(&self.formulas.definitions[id].name);
            self.hints.push(format!("a clause of {name} is never used: clauses are tried in order, and an earlier one matches first"));
        }
        let position = replaced.unwrap_or(clauses.len());
        let old = self.splice(id, position, Some((clause, constraints)));
        let inferred = if old.is_some() { self.infer_all() } else { self.infer_from(vec![id]) };
        if inferred.is_err() {
            self.splice(id, position, old);
            self.infer_all()?;
        }
        inferred
    }

    /// Puts `new` in place of the clause at `position`, either of which may be missing.
    fn splice(
        &mut self,
        id: DefinitionId,
        position: usize,
        new: Option<(Clause, SortConstraints)>,
    ) -> Option<(Clause, SortConstraints)> {
        let (clauses, constraints) =
            (&mut self.formulas.definitions[id].clauses, &mut self.headers[id].constraints);
        let old = (position < clauses.len())
            .then(|| (clauses.remove(position), constraints.remove(position)));
        if let Some(new) = new {
            clauses.insert(position, new.0);
            constraints.insert(position, new.1);
        }
        old
    }

    fn infer_all(&mut self) -> Result<(), Diagnostic> {
        for id in self.headers.ids() {
            self.headers[id].scheme = most_general(self.headers[id].scheme.len());
        }
        self.infer_from(self.headers.ids().rev().collect())
    }

    /// Schemes only ever become more specific, so this ends.
    fn infer_from(&mut self, mut stale: Vec<DefinitionId>) -> Result<(), Diagnostic> {
        while let Some(id) = stale.pop() {
            for position in 0..self.headers[id].constraints.len() {
                let parameters = self.formulas.definitions[id].clauses[position].parameters.clone();
                let constraints = &self.headers[id].constraints[position];
                let scheme = constraints.solve(
                    &parameters,
                    &self.signature,
                    |id| &self.headers[id].scheme,
                    &mut self.formulas,
                )?;
                if scheme != self.headers[id].scheme {
                    self.headers[id].scheme = scheme;
                    let callers = self.headers[id]
                        .callers
                        .iter()
                        .filter(|caller| caller.index() < self.headers.len());
                    stale.extend(callers.chain([&id]));
                }
            }
        }
        Ok(())
    }
}
