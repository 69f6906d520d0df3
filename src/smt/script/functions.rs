//! The commands that declare and define.

use super::interpreter::{Interpreter, Status};
use super::read::{Meaning, Read, Terms, expect_list, expect_symbol, fault};
use crate::logic::{Name, SortId, SortKind};
use crate::smt::sexp::Sexp;
use crate::smt::term::{Expr, FunctionId, Lambda};
use crate::solver::Resources;
use crate::syntax::quote;

impl Interpreter {
    /// Runs `command` if it is a declaration or a definition, and returns whether it is.
    pub(super) fn declaration(&mut self, command: &Sexp, resources: Resources) -> Read<bool> {
        let ((word, args), vocabulary) = (command.form(), &mut self.vocabulary);
        let kind = if word.starts_with("declare-co") { SortKind::Codata } else { SortKind::Data };
        match (word, args) {
            ("declare-sort", [name, arity @ ..]) if arity.len() <= 1 => {
                vocabulary.declare_sort(name, arity.first())?
            }
            ("define-sort", [name, parameters, body]) => {
                vocabulary.define_sort(name, parameters, body)?
            }
            ("declare-datatype" | "declare-codatatype", [name, body]) => {
                vocabulary.declare_datatype(kind, name, body)?
            }
            ("declare-datatypes" | "declare-codatatypes", [heads, bodies]) => {
                vocabulary.declare_datatypes(kind, heads, bodies)?
            }
            ("declare-const", [name, sort]) => _ = self.declare(name, Vec::new(), sort)?,
            ("declare-fun", [name, parameters, sort]) => {
                let parameters = expect_list(parameters)?
                    .iter()
                    .map(|sort| vocabulary.sort(sort))
                    .collect::<Read<_>>()?;
                self.declare(name, parameters, sort)?;
            }
            ("define-const", [name, sort, body]) => {
                self.define(name, None, sort, body, resources)?
            }
            ("define-fun", [name, parameters, sort, body]) => {
                self.define(name, Some(parameters), sort, body, resources)?
            }
            ("define-fun-rec", [head @ .., body]) => {
                self.define_recursive(command, &[head], std::slice::from_ref(body), resources)?
            }
            ("define-funs-rec", [heads, bodies]) => {
                let heads =
                    expect_list(heads)?.iter().map(expect_list).collect::<Read<Vec<_>>>()?;
                self.define_recursive(command, &heads, expect_list(bodies)?, resources)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A name may be used again only with other sorts.
    fn check_new<'s>(
        &self,
        name: &'s Sexp,
        parameters: &[SortId],
        result: SortId,
    ) -> Read<&'s Name> {
        let (symbol, cx) = (expect_symbol(name)?, &self.vocabulary.cx);
        let is_same = |meaning: &Meaning| match *meaning {
            Meaning::Function(other) => {
                cx.functions[other].parameters == parameters && cx.functions[other].result == result
            }
            Meaning::Term(term) => parameters.is_empty() && cx.sort(term) == result,
            Meaning::Constructor(..) | Meaning::Selector(..) => false,
        };
        let is_core = matches!(
            symbol.as_str(),
            "true" | "false" | "not" | "and" | "or" | "=>" | "xor" | "=" | "distinct" | "ite"
        ) && result == SortId::BOOL;
        match is_core || self.vocabulary.names.meanings(symbol).iter().any(is_same) {
            true => fault(name, format!("{} is already declared", quote(symbol))),
            false => Ok(symbol),
        }
    }

    pub(super) fn declare(
        &mut self,
        name: &Sexp,
        parameters: Vec<SortId>,
        result: &Sexp,
    ) -> Read<FunctionId> {
        let result = self.vocabulary.sort(result)?;
        let name = self.check_new(name, &parameters, result)?;
        let function = self.vocabulary.cx.declare(name.clone(), parameters, result);
        self.vocabulary.names.add(name, Meaning::Function(function));
        Ok(function)
    }

    pub(super) fn define(
        &mut self,
        name: &Sexp,
        parameters: Option<&Sexp>,
        result: &Sexp,
        body: &Sexp,
        resources: Resources,
    ) -> Read<()> {
        let mut terms = Terms::new(&mut self.vocabulary, resources.budget);
        let bindings = parameters.map_or(Ok(Vec::new()), |list| terms.variables(list))?;
        let sort = terms.vocabulary.sort(result)?;
        let body = terms.with(&bindings, |terms| terms.term_of(body, sort))?;
        let (parameters, sorts): (Vec<Expr>, Vec<SortId>) =
            bindings.iter().map(|binding| (binding.1, terms.sort_of(binding.1))).unzip();
        if parameters.is_empty() {
            let name = self.check_new(name, &[], sort)?;
            self.vocabulary.names.add(name, Meaning::Term(body));
        } else {
            let function = self.declare(name, sorts, result)?;
            self.vocabulary.cx.functions[function].definition = Some(Lambda { parameters, body });
        }
        Ok(())
    }

    pub(super) fn define_recursive(
        &mut self,
        command: &Sexp,
        heads: &[&[Sexp]],
        bodies: &[Sexp],
        resources: Resources,
    ) -> Read<()> {
        let mut functions = Vec::new();
        for head in heads {
            let ([name, parameters, result], true) = (head, heads.len() == bodies.len()) else {
                let message = "expected a name, parameters, a sort and a body for each function";
                return fault(command, message);
            };
            let bindings =
                Terms::new(&mut self.vocabulary, resources.budget).variables(parameters)?;
            let function = self.declare(
                name,
                bindings.iter().map(|binding| self.vocabulary.cx.sort(binding.1)).collect(),
                result,
            )?;
            self.vocabulary.cx.functions[function].recursive = true;
            functions.push((function, bindings));
        }
        for ((function, bindings), body) in functions.into_iter().zip(bodies) {
            let sort = self.vocabulary.cx.functions[function].result;
            let body = Terms::new(&mut self.vocabulary, resources.budget)
                .with(&bindings, |terms| terms.term_of(body, sort))?;
            let parameters = bindings.into_iter().map(|binding| binding.1).collect();
            self.vocabulary.cx.functions[function].definition = Some(Lambda { parameters, body });
        }
        self.status = Status::Open;
        Ok(())
    }
}
