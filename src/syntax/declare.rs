//! `data` and `codata` declarations. A run of them may refer to each other in any order.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Binder, Data, Ident};
use super::diagnostic::{Diagnostic, DiagnosticKind, closest, quote};
use super::infer::Site;
use super::program::{DeclaredSort, Program, ProgramInput, Role};
use crate::logic::{
    Declaration, DefinitionId, Id, Name, SortFault, SortId, SortKind, closure, is_identifier,
    is_numeral,
};

impl Program {
    pub(super) fn sort_named(&self, ident: &Ident, site: Site) -> Result<SortId, Diagnostic> {
        self.sorts.get(&ident.name).copied().ok_or_else(|| {
            let help = closest(&ident.name, self.sorts.keys().map(Name::as_str));
            site.error(
                DiagnosticKind::Sort,
                format!("there is no sort named {}", quote(&ident.name)),
            )
            .with_help(help)
        })
    }

    /// Each binder's sort, and whether it is only a default: in `x, y: nat`, `x` is a `nat`
    /// unless its uses say otherwise.
    pub(super) fn binder_sorts(
        &self,
        binders: &[Binder],
        site: impl Fn(&Ident) -> Site,
    ) -> Result<Vec<Option<(SortId, bool)>>, Diagnostic> {
        let (mut sorts, mut following) = (vec![None; binders.len()], None);
        for (binder, sort) in binders.iter().zip(&mut sorts).rev() {
            if let Some(ident) = &binder.sort {
                following = Some(self.sort_named(ident, site(ident))?);
            }
            *sort = following.map(|sort| (sort, binder.sort.is_none()));
        }
        Ok(sorts)
    }

    pub(super) fn declare_sort(
        &mut self,
        data: Data,
        reading: ProgramInput,
    ) -> Result<(), Diagnostic> {
        if reading.redefining && self.is_declared_as(&data) {
            return Ok(());
        }
        check_names(&data)?;
        self.waiting.push(DeclaredSort { data: Arc::new(data), source: reading.source.cloned() });
        let names: FxHashSet<&Name> = self.waiting.iter().map(|own| &own.data.name.name).collect();
        let constructors = self.waiting.iter().rev().flat_map(|own| &own.data.constructors);
        let mut fields = constructors.flat_map(|c| &c.fields);
        let complete = fields
            .all(|(_, sort)| self.sorts.contains_key(&sort.name) || names.contains(&sort.name));
        if complete { self.declare_waiting_sorts() } else { Ok(()) }
    }

    /// Whether `data` repeats a declaration, as it does when a file is loaded again.
    fn is_declared_as(&self, data: &Data) -> bool {
        let Some(sort) = self.sorts.get(&data.name.name).map(|&sort| self.signature.sort(sort))
        else {
            return false;
        };
        let old = sort.constructors.iter().map(|&constructor| self.signature.symbol(constructor));
        let old = old.map(|symbol| {
            (symbol.spelling.name(), symbol.fields.iter().map(Some).collect::<Vec<_>>())
        });
        let new = data.constructors.iter().map(|c| {
            (c.name.name.as_str(), c.fields.iter().map(|f| self.sorts.get(&f.1.name)).collect())
        });
        let finite_only = !self.signature.sort(SortId::TREE).census.has_infinite();
        (finite_only || data.codata == (sort.kind == SortKind::Codata)) && old.eq(new)
    }

    pub fn declare_waiting_sorts(&mut self) -> Result<(), Diagnostic> {
        let group = std::mem::take(&mut self.waiting);
        if group.is_empty() {
            return Ok(());
        }
        let first = self.signature.next_sort().index();
        let mut new: FxHashMap<&Name, SortId> = FxHashMap::default();
        for (position, own) in group.iter().enumerate() {
            let name = &own.data.name.name;
            if self.sorts.contains_key(name)
                || new.insert(name, SortId::new(first + position)).is_some()
            {
                let problem = if name == "tree" { "is built in" } else { "is already declared" };
                return Err(own
                    .site(&own.data.name)
                    .error(DiagnosticKind::Sort, format!("the sort {} {problem}", quote(name))));
            }
        }
        self.check_constructors(&group)?;
        let declaration = |own @ DeclaredSort { data, .. }: &DeclaredSort| {
            let field = |(name, sort): &(Option<Ident>, Ident)| {
                let sort = new
                    .get(&sort.name)
                    .map_or_else(|| self.sort_named(sort, own.site(sort)), |&id| Ok(id))?;
                Ok((name.as_ref().map(|name| name.name.clone()).unwrap_or_default(), sort))
            };
            let constructors = data.constructors.iter().map(|c| {
                Ok((
                    c.name.name.clone(),
                    c.fields.iter().map(field).collect::<Result<_, Diagnostic>>()?,
                ))
            });
            Ok(Declaration {
                name: data.name.name.clone(),
                kind: kind(data),
                constructors: constructors.collect::<Result<_, Diagnostic>>()?,
            })
        };
        let declarations = group.iter().map(declaration).collect::<Result<_, Diagnostic>>()?;
        self.signature.declare(declarations).map_err(|fault| explain(&fault, &group))?;
        for (position, DeclaredSort { data, .. }) in group.iter().enumerate() {
            let sort = SortId::new(first + position);
            self.sorts.insert(data.name.name.clone(), sort);
            for (constructor, &symbol) in
                data.constructors.iter().zip(&self.signature.sort(sort).constructors)
            {
                self.constructors.entry(constructor.name.name.clone()).or_default().push(symbol);
            }
        }
        self.declared.extend(group);
        self.revise(DefinitionId::new(0));
        Ok(())
    }

    /// Leaves the infinite values out of every sort, or lets them in again.
    pub fn set_finite_only(&mut self, finite_only: bool) -> Result<(), Diagnostic> {
        if finite_only != self.signature.is_finite_only() {
            let kinds = self.declared.iter().map(|own| kind(&own.data));
            let signature = self.signature.with_domain(finite_only, kinds);
            self.signature = signature.map_err(|fault| explain(&fault, &self.declared))?;
            self.revise(DefinitionId::new(0));
        }
        Ok(())
    }

    /// The declarations of the sorts with these `names`, and of all that they contain, in order.
    pub fn declarations<'a>(&self, names: impl Iterator<Item = &'a str>) -> Vec<Arc<Data>> {
        let sorts =
            closure(names.filter_map(|name| self.sorts.get(name).copied()), |sort, found| {
                let constructors = self.signature.sort(sort).constructors.iter();
                found.extend(constructors.flat_map(|&own| &self.signature.symbol(own).fields));
            });
        let mut positions =
            Vec::from_iter(sorts.iter().filter_map(|sort| sort.index().checked_sub(1)));
        positions.sort_unstable();
        positions.into_iter().map(|position| self.declared[position].data.clone()).collect()
    }

    fn check_constructors(&self, group: &[DeclaredSort]) -> Result<(), Diagnostic> {
        let mut seen = FxHashSet::default();
        for (constructor, own) in
            group.iter().flat_map(|own| own.data.constructors.iter().map(move |c| (c, own)))
        {
            let (name, arity) = (&constructor.name.name, constructor.fields.len());
            let mut old = self.constructors.get(name).into_iter().flatten();
            let problem = if !seen.insert((name, arity))
                || old.any(|&old| self.signature.symbol(old).fields.len() == arity)
            {
                "is already a constructor"
            } else if name == "_" || matches!(self.roles.get(name), Some(Role::Variable(_))) {
                "is a variable"
            } else {
                continue;
            };
            return Err(own
                .site(&constructor.name)
                .error(DiagnosticKind::Name, format!("{} {problem}", quote(name))));
        }
        Ok(())
    }
}

fn kind(data: &Data) -> SortKind {
    if data.codata { SortKind::Codata } else { SortKind::Data }
}

/// A declaration that was built must be one that could have been written.
fn check_names(
    Data { name: Ident { name, .. }, constructors, .. }: &Data,
) -> Result<(), Diagnostic> {
    let mut constructors = constructors.iter().map(|own| &own.name.name).peekable();
    let (name, problem) = if !is_identifier(name) {
        (name, "cannot be the name of a sort")
    } else if constructors.peek().is_none() {
        (name, "needs at least one constructor")
    } else if let Some(name) = constructors.find(|own| !is_identifier(own) && !is_numeral(own)) {
        (name, "cannot be the name of a constructor")
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(DiagnosticKind::Name, format!("{} {problem}", quote(name))))
}

fn explain(fault: &SortFault, group: &[DeclaredSort]) -> Diagnostic {
    let name = |position: usize| quote(&group[position].data.name.name);
    let (position, message, help) = match *fault {
        SortFault::Empty(position) => {
            let help = match group[position].data.codata {
                true => "all its values are infinite, and `--finite` leaves those out",
                false => {
                    "add a constructor that does not contain the sort, or declare it with `codata`"
                }
            };
            (position, format!("the sort {} has no finite value", name(position)), help)
        }
        SortFault::Mixed(data, codata) => {
            let message = format!(
                "the datatype {} and the codatatype {} contain each other",
                name(data),
                name(codata)
            );
            (
                data,
                message,
                "either kind may contain the other, but sorts that contain each other must be of one kind",
            )
        }
    };
    let own = &group[position];
    own.site(&own.data.name).error(DiagnosticKind::Sort, message).with_help(Some(help))
}
