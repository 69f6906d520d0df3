//! Writes a model as `get-model` shows it.

use std::fmt::Write;

use dashu_ratio::RBig;

use super::read::{Meaning, Names, SortName, TemplateId, Vocabulary};
use crate::limits::{Budget, Outcome, deep};
use crate::logic::{SortId, SymbolId};
use crate::print::symbol;
use crate::smt::model::{
    Evaluator, Functions, Model, Writer, default_term, element_name, names_in, operator, show,
    unused,
};
use crate::smt::term::{Context, Expr, FunctionId, Lambda, Op, Value, ValueId};
use crate::syntax::quote;

/// The functions that give the values of division by zero, under the names that Z3 gives them.
const BY_ZERO: [(Op, &str); 3] =
    [(Op::IntDivide, "div0"), (Op::Modulo, "mod0"), (Op::Divide, "/0")];

impl Vocabulary {
    /// Notes the functions that would not read back without their sorts. No value has one.
    pub fn mark_ambiguous_functions(&mut self) {
        for function in self.names.functions() {
            let own = &self.cx.functions[function];
            let is_rival = |meaning: &Meaning| match *meaning {
                Meaning::Function(other) => {
                    other != function && self.cx.functions[other].parameters == own.parameters
                }
                Meaning::Term(_) => own.parameters.is_empty(),
                Meaning::Constructor(..) | Meaning::Selector(..) => false,
            };
            if self.names.meanings(&own.name).iter().any(is_rival) {
                self.cx.ambiguous.insert(Op::Apply(function));
            }
        }
    }

    /// The same for constructors and selectors, and the functions that share their names.
    pub fn mark_ambiguous_constructors(&mut self) {
        for (sort, id) in self.instances().collect::<Vec<_>>() {
            let template = &self.templates[id];
            for ((name, fields), constructor) in
                template.constructors.iter().zip(self.cx.sorts.constructors(sort).to_vec())
            {
                let mut meanings = self.names.meanings(name).to_vec();
                meanings.retain(|meaning| !matches!(meaning, Meaning::Selector(..)));
                let is_told = |parameter| fields.iter().any(|field| field.1.mentions(parameter));
                if meanings.len() > 1 || !(0..template.arity).all(is_told) {
                    self.cx.ambiguous.insert(Op::Constructor(constructor));
                }
                let sorts = self.cx.sorts.fields(constructor).to_vec();
                let own = (name, Op::Constructor(constructor), sorts);
                let selectors = (0..)
                    .zip(fields)
                    .map(|(at, field)| (&field.0, Op::Selector(constructor, at), vec![sort]));
                for (name, op, parameters) in selectors.chain([own]) {
                    for meaning in self.names.meanings(name) {
                        if let Meaning::Function(rival) = *meaning
                            && self.cx.functions[rival].parameters == parameters
                        {
                            self.cx.ambiguous.extend([op, Op::Apply(rival)]);
                        }
                    }
                }
            }
        }
    }

    /// The total `model` of `assertions`, or why it has no text that means the same.
    pub fn model_text(
        &mut self,
        model: &Model,
        assertions: &[Expr],
        budget: &Budget,
    ) -> Outcome<Result<String, String>> {
        self.mark_ambiguous_functions();
        let is_in_scope = |(_, id): &(SortId, TemplateId)| {
            let meaning = self.names.sort(&self.templates[*id].name);
            matches!(meaning, Some(SortName::Template(own)) if own == id)
        };
        let in_scope: Vec<SortId> = self.instances().filter(is_in_scope).map(|own| own.0).collect();
        let (cx, names) = (&mut self.cx, &self.names);
        let (declared, written): (Functions, Functions) =
            names.functions().partition(|&function| cx.functions[function].definition.is_none());
        let divisions = divisions_by_zero(cx, model, assertions, budget)?;
        let mut report = Report { cx, names, model, written, text: "(\n".into(), hidden: None };
        declared.into_iter().for_each(|function| report.function(function));
        for (op, name) in BY_ZERO.into_iter().filter(|own| divisions.contains(&own.0)) {
            report.division(op, name);
        }
        report.comments(&in_scope);
        Ok(match report.hidden {
            Some(name) => {
                Err(format!("it needs {}, to which the script gives another meaning", quote(&name)))
            }
            None => Ok(report.text + ")"),
        })
    }
}

/// The kinds of division whose value at zero can matter to the model.
fn divisions_by_zero(
    cx: &mut Context,
    model: &Model,
    assertions: &[Expr],
    budget: &Budget,
) -> Outcome<Vec<Op>> {
    let divisions = |cx: &Context, roots: &[Expr]| {
        let mut terms = model.reach(cx, roots.iter().copied());
        terms.retain(|&term| cx.may_divide_by_zero(term));
        terms
    };
    if divisions(cx, assertions).is_empty() {
        return Ok(Vec::new());
    }
    // Inside a `define-fun`, a divisor has no value of its own.
    let all = cx.and(assertions.iter().copied());
    let all = cx.expand_all(all, budget)?;
    let (terms, mut found) = (divisions(cx, &[all]), Vec::new());
    let mut evaluator = Evaluator::new(cx, model, budget);
    for term in terms {
        let (op, args) = evaluator.cx.parts(term);
        let divisor = evaluator.value(args[1])?.and_then(|own| evaluator.cx.values.as_number(own));
        if divisor.is_none_or(|number| number.is_zero()) {
            found.push(op);
        }
    }
    Ok(found)
}

/// The built-in names in the text of a literal, each with the sorts of its arguments.
fn literal_names(cx: &Context, value: ValueId, sort: SortId) -> Vec<(String, Vec<SortId>)> {
    let mut names = Vec::new();
    for part in cx.values.parts([value]) {
        match cx.values.get(part) {
            Value::Number(number) => {
                // Inside a tree, a number may be of either sort.
                let sorts = [SortId::INT, SortId::REAL].into_iter();
                let signed =
                    sorts.filter(|&own| *number < RBig::ZERO && (own == sort || part != value));
                names.extend(signed.map(|own| ("-".into(), vec![own])));
                if !number.is_int() {
                    names.push(("/".into(), vec![SortId::REAL; 2]));
                }
            }
            Value::Element(..) => names.extend(element_name(cx, part).map(|own| (own, Vec::new()))),
            Value::Text(_) | Value::App(..) | Value::Array(_) => {}
        }
    }
    names
}

/// A symbol in bars may hold a line break, which would end a comment.
pub(super) fn comment(text: &str) -> String {
    text.replace(['\n', '\r'], " ")
}

struct Report<'a> {
    cx: &'a mut Context,
    names: &'a Names,
    model: &'a Model,
    written: Functions,
    text: String,
    /// A name that the text needs, and that a function of the script would take over.
    hidden: Option<String>,
}

impl Report<'_> {
    fn callees(&self, body: Expr) -> Vec<FunctionId> {
        let terms = self.cx.subterms(&[body]).into_iter();
        terms.filter_map(|term| self.cx.op(term).function()).collect()
    }

    /// `name (parameters) Sort`, and the body. No parameter has the name of a symbol in the body.
    fn definition(&mut self, name: &str, Lambda { parameters, body }: &Lambda) -> (String, String) {
        let symbols = names_in(self.cx, *body);
        let rename = |&parameter: &Expr| match self.cx.op(parameter) {
            Op::Variable(id) => {
                Some((id, unused(&self.cx.variables[id].0, |own| symbols.contains(own))))
            }
            _ => None,
        };
        for (id, name) in parameters.iter().filter_map(rename).collect::<Vec<_>>() {
            self.cx.variables[id].0 = name.into();
        }
        let mut terms = self.cx.subterms(&[*body]).into_iter();
        self.hidden = self.hidden.take().or_else(|| terms.find_map(|term| self.hidden_name(term)));
        let writer = Writer::new(self.cx, false);
        let (binders, sort) = (writer.binders(parameters), writer.sort(self.cx.sort(*body)));
        (format!("{} {binders} {sort}", symbol(name)), show(self.cx, *body))
    }

    /// A built-in name on top of `term`, if the script has a function of that name that fits.
    fn hidden_name(&self, term: Expr) -> Option<String> {
        let cx = &*self.cx;
        let arguments = || cx.args(term).iter().map(|&arg| cx.sort(arg)).collect();
        let uses: Vec<(String, Vec<SortId>)> = match cx.op(term) {
            Op::Literal(value, sort) => literal_names(cx, value, sort),
            Op::ConstArray(_) => vec![("const".into(), arguments())],
            op => operator(op).map(|name| (name.into(), arguments())).into_iter().collect(),
        };
        let is_hidden = |(name, sorts): &(String, Vec<SortId>)| {
            let is_constructor = |&own: &SymbolId| {
                cx.sorts.symbol(own).spelling.name() == name && cx.sorts.fields(own) == sorts
            };
            self.names.meanings(name).iter().any(|meaning| match *meaning {
                _ if sorts.is_empty() => true,
                Meaning::Function(own) => cx.functions[own].parameters == *sorts,
                Meaning::Constructor(..) => {
                    cx.sorts.all().flat_map(|own| cx.sorts.constructors(own)).any(is_constructor)
                }
                Meaning::Term(_) | Meaning::Selector(..) => false,
            })
        };
        uses.into_iter().find(is_hidden).map(|own| own.0)
    }

    fn define(&mut self, name: &str, definition: &Lambda) {
        let (head, body) = self.definition(name, definition);
        let _ = writeln!(self.text, "  (define-fun {head} {body})");
    }

    fn is_taken(&self, name: &str) -> bool {
        !self.names.meanings(name).is_empty()
    }

    fn is_from_script(&self, function: FunctionId) -> bool {
        let meanings = self.names.meanings(&self.cx.functions[function].name);
        meanings.iter().any(|meaning| matches!(*meaning, Meaning::Function(own) if own == function))
    }

    /// Writes `function`, after those that it calls.
    fn function(&mut self, function: FunctionId) {
        if self.written.contains(&function) {
            return;
        } else if self.cx.functions[function].recursive {
            return self.recursive_functions(function);
        }
        self.written.insert(function);
        let name = self.cx.functions[function].name.clone();
        if !self.is_from_script(function) {
            let functions = &self.cx.functions;
            let is_rival = |other: &FunctionId, name: &str| {
                *other != function
                    && functions[*other].name == name
                    && functions[*other].parameters == functions[function].parameters
            };
            let is_taken = |name: &str| {
                self.is_taken(name) || self.written.iter().any(|other| is_rival(other, name))
            };
            self.cx.functions[function].name = unused(&name, is_taken).into();
        }
        let parameters =
            self.cx.parameters(&self.cx.functions[function].parameters.clone()).to_vec();
        let body = self.model.function_term(self.cx, function, &parameters);
        // A function that its axioms define is written as the recursive one that stands for it.
        let twin = self.cx.op(body).function().filter(|&own| {
            let info = &self.cx.functions[own];
            info.recursive && info.name == name && !self.is_from_script(own)
        });
        if let Some(twin) = twin
            && self.cx.ambiguous.contains(&Op::Apply(function))
        {
            self.cx.ambiguous.insert(Op::Apply(twin));
        }
        self.callees(body).into_iter().for_each(|callee| deep(|| self.function(callee)));
        if twin.is_none() {
            let name = self.cx.functions[function].name.clone();
            self.define(&name, &Lambda { parameters, body });
        }
    }

    fn recursive_functions(&mut self, first: FunctionId) {
        let (mut group, mut definitions, mut others) =
            (Functions::from_iter([first]), Vec::new(), Vec::new());
        while let Some(&function) = group.get_index(definitions.len())
            && let Some(definition) = self.cx.functions[function].definition.clone()
        {
            let mut new = self.callees(definition.body);
            new.retain(|callee| !self.written.contains(callee));
            let (recursive, plain): (Vec<_>, Vec<_>) =
                new.into_iter().partition(|&callee| self.cx.functions[callee].recursive);
            group.extend(recursive);
            others.extend(plain);
            definitions.push((function, self.cx.functions[function].name.clone(), definition));
        }
        // One of the others may call a member of the group, which then goes before it.
        others.into_iter().for_each(|function| self.function(function));
        definitions.retain(|own| self.written.insert(own.0));
        let (heads, bodies): (Vec<String>, Vec<String>) = definitions
            .iter()
            .map(|(_, name, definition)| self.definition(name, definition))
            .unzip();
        let bodies = bodies.join(" ");
        let _ = match &heads[..] {
            [head] => writeln!(self.text, "  (define-fun-rec {head} {bodies})"),
            _ => writeln!(self.text, "  (define-funs-rec (({})) ({bodies}))", heads.join(") (")),
        };
    }

    fn division(&mut self, op: Op, name: &str) {
        let (sorts, result) = self.cx.sorts_of(op);
        let parameters = self.cx.parameters(&sorts).to_vec();
        let otherwise = default_term(self.cx, result);
        let body = self.model.lookup_term(self.cx, op, &parameters, otherwise);
        self.define(&unused(name, |name| self.is_taken(name)), &Lambda { parameters, body });
    }

    /// What SMT-LIB has no definition for: finite sizes, and selectors on other constructors.
    fn comments(&mut self, sorts: &[SortId]) {
        let (cx, text) = (&mut *self.cx, &mut self.text);
        for (&sort, elements) in
            sorts.iter().filter_map(|sort| self.model.universes.get_key_value(sort))
        {
            let name = comment(cx.sorts.name(sort));
            let _ = writeln!(text, "  ; the size of {name} is {}", elements.len());
        }
        for (&op, table) in self.model.tables.iter().filter(|own| matches!(own.0, Op::Selector(..)))
        {
            let (sorts, result) = cx.sorts_of(op);
            for (args, &value) in table {
                let whole = cx.quote(args[0], sorts[0]);
                let terms = [cx.build(op, &[whole]), cx.quote(value, result)];
                let [term, value] = terms.map(|own| comment(&show(cx, own)));
                let _ = writeln!(text, "  ; {term} is {value}");
            }
        }
    }
}
