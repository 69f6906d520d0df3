//! Declarations of sorts: uninterpreted, defined, and datatypes in the 2.6 and the older syntax.

use rustc_hash::FxHashSet;

use super::fault::{Read, expect_count, expect_list, expect_symbol, fault};
use super::names::{Meaning, SortName};
use super::shapes::{Shape, Template};
use super::sorts::Vocabulary;
use crate::logic::{Name, SortId, SortKind};
use crate::smt::sexp::Sexp;
use crate::syntax::quote;

/// One datatype as it is written.
struct Written<'a> {
    name: &'a Sexp,
    parameters: Vec<Name>,
    constructors: &'a [Sexp],
}

fn symbols(list: &Sexp) -> Read<Vec<Name>> {
    expect_list(list)?.iter().map(|name| expect_symbol(name).cloned()).collect()
}

fn written<'a>(name: &'a Sexp, body: &'a Sexp) -> Read<Written<'a>> {
    Ok(match body.form() {
        ("par", [parameters, constructors]) => Written {
            name,
            parameters: symbols(parameters)?,
            constructors: expect_list(constructors)?,
        },
        _ => Written { name, parameters: Vec::new(), constructors: expect_list(body)? },
    })
}

impl Vocabulary {
    fn add_sort(&mut self, name: &Sexp, meaning: SortName) -> Read<()> {
        let symbol = expect_symbol(name)?;
        if self.names.sort(symbol).is_some() || symbol == "Bool" {
            return fault(name, format!("the sort {} is already declared", quote(symbol)));
        }
        self.names.add_sort(symbol, meaning);
        Ok(())
    }

    pub fn declare_sort(&mut self, name: &Sexp, arity: Option<&Sexp>) -> Read<()> {
        let (symbol, arity) = (expect_symbol(name)?.clone(), arity.map_or(Ok(0), expect_count)?);
        let template = self.templates.push(Template {
            name: symbol,
            arity,
            kind: SortKind::Atoms,
            constructors: Vec::new(),
        });
        self.add_sort(name, SortName::Template(template))
    }

    pub fn define_sort(&mut self, name: &Sexp, parameters: &Sexp, body: &Sexp) -> Read<()> {
        let parameters = symbols(parameters)?;
        let shape = self.shape(body, &parameters, false)?;
        self.add_sort(name, SortName::Alias(parameters.len(), shape))
    }

    pub fn declare_datatype(&mut self, kind: SortKind, name: &Sexp, body: &Sexp) -> Read<()> {
        self.declare_all(kind, &[written(name, body)?], false)
    }

    pub fn declare_datatypes(&mut self, kind: SortKind, heads: &Sexp, bodies: &Sexp) -> Read<()> {
        let (head_list, body_list) = (expect_list(heads)?, expect_list(bodies)?);
        if head_list.iter().all(|head| head.symbol().is_some()) {
            let old = body_list.iter().map(|body| match expect_list(body)?.split_first() {
                Some((name, constructors)) => {
                    Ok(Written { name, parameters: symbols(heads)?, constructors })
                }
                None => fault(body, "expected a datatype's name and its constructors"),
            });
            return self.declare_all(kind, &old.collect::<Read<Vec<_>>>()?, true);
        } else if head_list.len() != body_list.len() {
            let message = format!(
                "expected {} lists of constructors, found {}",
                head_list.len(),
                body_list.len()
            );
            return fault(bodies, message);
        }
        let mut all = Vec::new();
        for (head, body) in head_list.iter().zip(body_list) {
            let [name, arity] = expect_list(head)? else {
                return fault(head, "expected a name and a number of parameters");
            };
            let datatype = written(name, body)?;
            if datatype.parameters.len() != expect_count(arity)? {
                let message = format!("this datatype has {} parameters", datatype.parameters.len());
                return fault(arity, message);
            }
            all.push(datatype);
        }
        self.declare_all(kind, &all, false)
    }

    fn declare_all(&mut self, kind: SortKind, datatypes: &[Written], implicit: bool) -> Read<()> {
        let mut templates = Vec::new();
        for Written { name, parameters, .. } in datatypes {
            let template = self.templates.push(Template {
                name: expect_symbol(name)?.clone(),
                arity: parameters.len(),
                kind,
                constructors: Vec::new(),
            });
            self.add_sort(name, SortName::Template(template))?;
            templates.push(template);
        }
        for (datatype, &template) in datatypes.iter().zip(&templates) {
            let mut seen = FxHashSet::default();
            for (position, text) in datatype.constructors.iter().enumerate() {
                let (name, fields) =
                    text.list().and_then(<[Sexp]>::split_first).unwrap_or((text, &[]));
                let fields = fields
                    .iter()
                    .map(|field| self.field(field, &datatype.parameters, implicit))
                    .collect::<Read<Vec<_>>>()?;
                let name = expect_symbol(name)?;
                if !seen.insert((name.clone(), true))
                    || !fields.iter().all(|field| seen.insert((field.0.clone(), false)))
                {
                    let message =
                        "this datatype already has a constructor or a selector of that name";
                    return fault(text, message);
                }
                self.names.add(name, Meaning::Constructor(template, position));
                fields.iter().enumerate().for_each(|(field, (name, _))| {
                    self.names.add(name, Meaning::Selector(template, position, field))
                });
                self.templates[template].constructors.push((name.clone(), fields));
            }
        }
        // Whether a datatype has values does not depend on its arguments.
        for (datatype, template) in datatypes.iter().zip(templates) {
            self.instantiate(
                &self.generic(template),
                &vec![SortId::BOOL; datatype.parameters.len()],
                datatype.name,
            )?;
        }
        Ok(())
    }

    fn field(&mut self, text: &Sexp, parameters: &[Name], implicit: bool) -> Read<(Name, Shape)> {
        let [name, sort] = expect_list(text)? else {
            return fault(text, "expected a selector and its sort");
        };
        Ok((expect_symbol(name)?.clone(), self.shape(sort, parameters, implicit)?))
    }
}
