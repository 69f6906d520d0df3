//! Writes a model as `get-model` shows it.

use std::fmt::Write;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::names::Meaning;
use super::sorts::Vocabulary;
use crate::expr::context::{Context, Expr, Exprs, FunctionId, Op};
use crate::expr::model::Model;
use crate::expr::write::Writer;
use crate::limits::deep;

impl Vocabulary {
    /// Notes the constructors that would not read back without their sorts.
    pub fn mark_ambiguous_constructors(&mut self) {
        for (sort, id) in self.instances().collect::<Vec<_>>() {
            let template = &self.templates[id];
            for ((name, fields), constructor) in
                template.constructors.iter().zip(self.cx.constructors(sort).to_vec())
            {
                let is_overloaded = self
                    .names
                    .meanings(name)
                    .iter()
                    .filter(|meaning| !matches!(meaning, Meaning::Selector(..)))
                    .count()
                    > 1;
                if is_overloaded
                    || !(0..template.arity)
                        .all(|parameter| fields.iter().any(|field| field.1.mentions(parameter)))
                {
                    self.cx.ambiguous.insert(constructor);
                }
            }
        }
    }

    pub fn model_text(&mut self, model: &Model) -> String {
        let declared: Vec<FunctionId> = self
            .names
            .functions()
            .filter(|&function| self.cx.functions[function].definition.is_none())
            .collect();
        let own = self
            .names
            .functions()
            .filter(|function| self.cx.functions[*function].definition.is_some())
            .collect();
        let mut report =
            Report { cx: &mut self.cx, model, written: own, text: String::from("(\n") };
        declared.into_iter().for_each(|function| report.function(function));
        let Report { cx, mut text, .. } = report;
        let mut sizes: Vec<_> =
            model.universes.iter().filter(|(sort, _)| **sort > cx.builtin.string).collect();
        sizes.sort();
        for (&sort, elements) in sizes {
            let _ = writeln!(
                text,
                "  ; the size of {} is {}",
                comment(&cx.signature.sort(sort).name),
                elements.len()
            );
        }
        for (&op, table) in &model.tables {
            let Op::Selector(constructor, field) = op else { continue };
            for (args, &value) in table {
                let whole = cx.quote(args[0], cx.signature.symbol(constructor).sort);
                let (term, value) = (
                    cx.build(op, &[whole]),
                    cx.quote(value, cx.fields(constructor)[field as usize]),
                );
                let _ = writeln!(
                    text,
                    "  ; {} is {}",
                    comment(&cx.show(term)),
                    comment(&cx.show(value))
                );
            }
        }
        text + ")"
    }
}

/// A symbol in bars may hold a line break, which would end a comment.
pub(super) fn comment(text: &str) -> String {
    text.replace(['\n', '\r'], " ")
}

struct Report<'a> {
    cx: &'a mut Context,
    model: &'a Model,
    written: IndexSet<FunctionId, FxBuildHasher>,
    text: String,
}

impl Report<'_> {
    fn callees(&self, body: Expr) -> Vec<FunctionId> {
        self.cx
            .subterms(&[body])
            .into_iter()
            .filter_map(|term| self.cx.op(term).function())
            .collect()
    }

    /// `name (parameters) Sort`
    fn head(&self, function: FunctionId, parameters: &[Expr]) -> String {
        let writer = Writer::new(self.cx, false);
        format!(
            "{} {} {}",
            writer.function(function),
            writer.binders(parameters),
            writer.sort(self.cx.functions[function].result)
        )
    }

    /// Writes `function`, after those that it calls.
    fn function(&mut self, function: FunctionId) {
        if self.written.contains(&function) {
            return;
        } else if self.cx.functions[function].recursive {
            return self.recursive_functions(function);
        }
        self.written.insert(function);
        let sorts = self.cx.functions[function].parameters.clone();
        let parameters: Exprs = (1..)
            .zip(sorts)
            .map(|(number, sort)| self.cx.variable(format!("x!{number}"), sort))
            .collect();
        let body = self.model.function_term(self.cx, function, &parameters);
        self.callees(body).into_iter().for_each(|callee| deep(|| self.function(callee)));
        // A function that its axioms define has been written under its own name by now.
        if matches!(self.cx.op(body), Op::Apply(twin) if self.cx.functions[twin].recursive && self.cx.functions[twin].name == self.cx.functions[function].name)
        {
            return;
        } else if self.model.partial.contains(&function) {
            let name = comment(&self.cx.functions[function].name);
            let _ = writeln!(
                self.text,
                "  ; {name} extends to satisfy its axioms, but only its listed points are given here"
            );
        }
        let _ = writeln!(
            self.text,
            "  (define-fun {} {})",
            self.head(function, &parameters),
            self.cx.show(body)
        );
    }

    fn recursive_functions(&mut self, first: FunctionId) {
        let (mut group, mut others, mut next) =
            (IndexSet::<FunctionId, FxBuildHasher>::from_iter([first]), Vec::new(), 0);
        while let Some(definition) = group
            .get_index(next)
            .and_then(|&function| self.cx.functions[function].definition.as_ref())
        {
            let new = self
                .callees(definition.body)
                .into_iter()
                .filter(|callee| !self.written.contains(callee));
            let (recursive, plain): (Vec<_>, Vec<_>) =
                new.partition(|&callee| self.cx.functions[callee].recursive);
            group.extend(recursive);
            others.extend(plain);
            next += 1;
        }
        self.written.extend(&group);
        others.into_iter().for_each(|function| self.function(function));
        let definitions = || {
            group.iter().filter_map(|&function| {
                Some((function, self.cx.functions[function].definition.as_ref()?))
            })
        };
        let heads: Vec<String> = definitions()
            .map(|(function, definition)| self.head(function, &definition.parameters))
            .collect();
        let bodies = definitions()
            .map(|(_, definition)| self.cx.show(definition.body))
            .collect::<Vec<_>>()
            .join(" ");
        let _ = match &heads[..] {
            [head] => writeln!(self.text, "  (define-fun-rec {head} {bodies})"),
            _ => writeln!(self.text, "  (define-funs-rec (({})) ({bodies}))", heads.join(") (")),
        };
    }
}
