//! Takes statements into a program: roles, clauses and queries.

use super::ast::{Def, Ident, Located, Statement};
use super::diagnostic::{Diagnostic, DiagnosticKind, Error, quote};
use super::grammar::is_reserved;
use super::hints::Latest;
use super::infer::{SortConstraints, most_general};
use super::program::{Program, ProgramInput, Role};
use super::resolve::Resolver;
use crate::limits::Budget;
use crate::logic::{Checkpoint, Clause, DefinitionId, Id, Query, SymbolId, is_identifier};

impl Program {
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
                return Ok(Some(Located { source: reading.source.cloned(), expr }));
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

    /// Runs `work` on the resolved `formula`, and tells it whether that calls a definition.
    /// The program then forgets it, and all new symbols.
    pub fn with_query<T>(
        &mut self,
        formula: &Located,
        budget: &Budget,
        work: impl FnOnce(&mut Self, &Query, bool) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (checkpoint, first) = (self.checkpoint(), self.formulas.nodes.next_id());
        let result = Resolver::query(self, formula, budget).and_then(|(query, constraints)| {
            if self.signature.has_closed_sorts() {
                constraints.solve(
                    &[],
                    &self.signature,
                    |id| &self.headers[id].scheme,
                    &mut self.formulas,
                )?;
            }
            self.add_hints(checkpoint.0, 0);
            let has_calls = self.call_sites.range(first..).next().is_some();
            work(self, &query, has_calls)
        });
        self.restore(checkpoint);
        result
    }

    /// Remarks on what was resolved since `start`, which has this many `parameters`.
    fn add_hints(&mut self, start: Checkpoint, parameters: usize) {
        let latest = Latest { signature: &self.signature, formulas: &self.formulas, start };
        self.hints.extend(latest.unused_variables(parameters));
        self.hints.extend(latest.numbers(|id| &self.headers[id].mentions));
    }

    fn checkpoint(&self) -> (Checkpoint, SymbolId) {
        (self.formulas.checkpoint(), self.signature.next_symbol())
    }

    fn restore(&mut self, (checkpoint, symbol): (Checkpoint, SymbolId)) {
        self.formulas.restore(checkpoint);
        self.signature.forget_symbols(symbol);
        self.call_sites.split_off(&self.formulas.nodes.next_id());
        let definitions = self.formulas.definitions.len();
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

    fn define(&mut self, def: &Def, reading: ProgramInput) -> Result<(), Error> {
        let checkpoint = self.checkpoint();
        let before = self.definitions.get(&def.name.name).copied();
        let added = self.header_for(def, reading).map_err(Error::from).and_then(|id| {
            let (clause, constraints) = Resolver::clause(self, id, def, reading)?;
            self.add_clause(id, clause, constraints, reading.redefining)?;
            let (Program { signature, formulas, headers, .. }, start) = (&mut *self, checkpoint.0);
            if formulas.definitions[id].clauses.len() == 1 {
                headers[id].mentions = Default::default();
            }
            Latest { signature, formulas, start }.note_in(&mut headers[id].mentions);
            self.add_hints(start, def.parameters.len());
            Ok(())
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
        } else if !is_identifier(name) {
            return error("cannot be the name of a definition");
        }
        if let Some(&id) = self.definitions.get(name) {
            let was_indexed = self.formulas.definitions[id].indexed;
            let had = self.headers[id].scheme.len();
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
        let clauses = &mut self.formulas.definitions[id].clauses;
        let constraints = &mut self.headers[id].constraints;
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
            self.revise(id);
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
