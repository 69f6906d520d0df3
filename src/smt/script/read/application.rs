//! Applies a name to arguments: the choice among its meanings, and indexed names.

use super::fault::{Fault, Read, expect_count, expect_symbol, fault};
use super::names::Meaning;
use super::operators::OPERATORS;
use super::shapes::{Shape, TemplateId};
use super::sorts::Vocabulary;
use super::terms::{Argument, Terms, Wanted};
use crate::logic::{Name, SortId};
use crate::smt::sexp::Sexp;
use crate::smt::term::{Expr, Function, Op};
use crate::syntax::{closest, quote};

/// A meaning that fits the arguments, with the sorts for its datatype's parameters.
type Choice = (Meaning, Vec<SortId>);

impl Terms<'_> {
    /// Whether `text` is a name that means several things, or a constructor like `nil`.
    fn needs_a_sort(&self, text: &Sexp) -> bool {
        let Some(name) = text.symbol().filter(|&name| self.local(name).is_none()) else {
            return false;
        };
        let meanings = self.vocabulary.names.meanings(name);
        let is_generic = |meaning: &Meaning| matches!(meaning, Meaning::Constructor(own, _) if self.vocabulary.templates[*own].arity > 0);
        meanings.iter().filter(|&&meaning| self.signature(meaning).0.is_empty()).count() > 1
            || meanings.iter().any(is_generic)
    }

    pub fn application(
        &mut self,
        text: &Sexp,
        head: &Sexp,
        args: &[Sexp],
        wanted: Wanted,
    ) -> Read<Expr> {
        if let ("as", [name, sort]) = head.form() {
            let sort = self.vocabulary.sort(sort)?;
            if let (Some(element), []) = (self.element(name, sort), args) {
                return Ok(element);
            }
            let term = self.application(text, name, args, Wanted::Exactly(sort))?;
            return self.convert(term, sort, text);
        }
        // Z3 writes a recursive function so.
        if let ("_", [name, index]) = head.form()
            && name.symbol().is_some_and(|own| !self.vocabulary.names.meanings(own).is_empty())
            && index.to_string() == "0"
        {
            return self.application(text, name, args, wanted);
        } else if let (Some(element), []) = (self.bare_element(head), args) {
            return Ok(element);
        }
        let inner = if head.word() == "ite" {
            wanted.sort().map_or(Wanted::Anything, Wanted::Perhaps)
        } else {
            Wanted::Anything
        };
        let mut arguments: Vec<Argument> = Vec::with_capacity(args.len());
        for arg in args {
            let term = if self.needs_a_sort(arg) { None } else { Some(self.term(arg, inner)?) };
            arguments.push((arg, term));
        }
        if let ("_", [kind, index]) = head.form() {
            return self.indexed(text, kind.word(), index, &arguments);
        }
        let name = expect_symbol(head)?;
        if let (Some(term), []) = (self.local(name), args) {
            return Ok(term);
        }
        let meanings = self.vocabulary.names.meanings(name).to_vec();
        // An integer becomes a real only if no meaning takes it as it is, built-in ones included.
        let may_widen =
            matches!(wanted, Wanted::Exactly(_)) || !self.is_integer_operation(name, &arguments);
        match self.choose(text, &meanings, &arguments, wanted, may_widen)? {
            Some(choice) => self.apply(text, choice, &arguments),
            None => self
                .operator(text, name, &arguments, wanted)?
                .map_or_else(|| Err(self.misfit(head, &meanings, &arguments)), Ok),
        }
    }

    fn misfit(&self, head: &Sexp, meanings: &[Meaning], arguments: &[Argument]) -> Fault {
        let name = head.symbol().map_or("", Name::as_str);
        let is_constant = |&meaning: &Meaning| self.signature(meaning).0.is_empty();
        let (quoted, Vocabulary { cx, names, .. }) = (quote(name), &*self.vocabulary);
        let message = if meanings.is_empty() && OPERATORS.split(' ').any(|own| own == name) {
            format!("{quoted} has the wrong number of arguments")
        } else if arguments.is_empty() && meanings.iter().any(is_constant) {
            format!("the sort of {quoted} is not clear or does not fit here; give it with `as`")
        } else if meanings.is_empty() {
            let hint = closest(name, names.function_names()).map(|hint| format!("; {hint}"));
            format!(
                "the symbol {quoted} is not declared, or not supported{}",
                hint.unwrap_or_default()
            )
        } else {
            let sort = |own: &Argument| own.1.map_or("?", |term| cx.sorts.name(cx.sort(term)));
            let sorts = arguments.iter().map(sort).collect::<Vec<_>>().join(" ");
            let problem = format!("does not take arguments of the sorts ({sorts})");
            format!("{quoted} {problem}, or needs `as` to tell its sort")
        };
        Fault::Input(head.position, message)
    }

    /// The sorts of a meaning's arguments and result, and how many parameters those have.
    fn signature(&self, meaning: Meaning) -> (Vec<Shape>, Shape, usize) {
        let Vocabulary { cx, templates, .. } = &*self.vocabulary;
        match meaning {
            Meaning::Term(term) => (Vec::new(), Shape::Known(cx.sort(term)), 0),
            Meaning::Function(function) => {
                let Function { parameters, result, .. } = &cx.functions[function];
                (parameters.iter().copied().map(Shape::Known).collect(), Shape::Known(*result), 0)
            }
            Meaning::Constructor(template, position) => {
                let fields = templates[template].constructors[position].1.iter();
                let fields = fields.map(|field| field.1.clone());
                (fields.collect(), self.vocabulary.generic(template), templates[template].arity)
            }
            Meaning::Selector(template, position, field) => (
                vec![self.vocabulary.generic(template)],
                templates[template].constructors[position].1[field].1.clone(),
                templates[template].arity,
            ),
        }
    }

    /// The sorts for the meaning's parameters, if it fits. With `loosely`, integers may be reals.
    fn fit(
        &self,
        meaning: Meaning,
        arguments: &[Argument],
        result: Option<SortId>,
        loosely: bool,
    ) -> Option<Choice> {
        let ((shapes, own, arity), vocabulary) = (self.signature(meaning), &*self.vocabulary);
        let mut sorts = vec![None; arity];
        let known = shapes
            .iter()
            .zip(arguments)
            .filter_map(|(shape, argument)| Some((shape, self.sort_of(argument.1?))));
        let (integers, others): (Vec<_>, Vec<_>) = known.partition(|pair| pair.1 == SortId::INT);
        let mut pairs = result.map(|sort| (&own, sort)).into_iter().chain(others).chain(integers);
        let fits = shapes.len() == arguments.len()
            && pairs.all(|(shape, sort)| {
                vocabulary.fits(shape, sort, &mut sorts)
                    || loosely
                        && sort == SortId::INT
                        && !std::ptr::eq(shape, &own)
                        && vocabulary.fits(shape, SortId::REAL, &mut sorts)
            });
        if fits { Some((meaning, sorts.into_iter().collect::<Option<_>>()?)) } else { None }
    }

    fn choose(
        &self,
        text: &Sexp,
        meanings: &[Meaning],
        arguments: &[Argument],
        wanted: Wanted,
        may_widen: bool,
    ) -> Read<Option<Choice>> {
        let mut attempts = vec![(wanted.sort(), false), (wanted.sort(), true)];
        if let Wanted::Perhaps(sort) = wanted {
            if sort == SortId::REAL {
                attempts.insert(1, (Some(SortId::INT), false));
            }
            attempts.extend([(None, false), (None, true)]);
        }
        for (result, loosely) in attempts.into_iter().filter(|attempt| may_widen || !attempt.1) {
            let mut choices = meanings
                .iter()
                .filter_map(|&meaning| self.fit(meaning, arguments, result, loosely));
            match (choices.next(), choices.next()) {
                (Some(_), Some(_)) => {
                    let message = "this symbol has several meanings here; say which with `as`";
                    return fault(text, message);
                }
                (Some(choice), None) => return Ok(Some(choice)),
                _ => {}
            }
        }
        Ok(None)
    }

    pub fn apply(
        &mut self,
        text: &Sexp,
        (meaning, sorts): Choice,
        arguments: &[Argument],
    ) -> Read<Expr> {
        let mut constructor = |template: TemplateId, position: usize| {
            let sort =
                self.vocabulary.instantiate(&self.vocabulary.generic(template), &sorts, text)?;
            Ok::<_, Fault>((self.vocabulary.cx.sorts.constructors(sort)[position], sort))
        };
        let (op, expected) = match meaning {
            Meaning::Term(term) => return Ok(term),
            Meaning::Function(function) => {
                (Op::Apply(function), self.vocabulary.cx.functions[function].parameters.clone())
            }
            Meaning::Constructor(template, position) => {
                constructor(template, position).map(|(own, _)| {
                    (Op::Constructor(own), self.vocabulary.cx.sorts.fields(own).to_vec())
                })?
            }
            Meaning::Selector(template, position, field) => constructor(template, position)
                .map(|(own, sort)| (Op::Selector(own, field as u32), vec![sort]))?,
        };
        let args = self.of_sorts(arguments, expected)?;
        Ok(self.vocabulary.cx.build(op, &args))
    }

    pub fn argument(&mut self, (text, term): Argument, sort: SortId) -> Read<Expr> {
        match term {
            Some(term) => self.convert(term, sort, text),
            None => self.term_of(text, sort),
        }
    }

    /// An argument whose sort nothing else tells.
    pub fn alone(&mut self, (text, term): Argument) -> Read<Expr> {
        term.map_or_else(|| self.term(text, Wanted::Anything), Ok)
    }

    /// `((_ kind index) arguments)`.
    fn indexed(
        &mut self,
        text: &Sexp,
        kind: &str,
        index: &Sexp,
        arguments: &[Argument],
    ) -> Read<Expr> {
        let Some(&first) = arguments.first() else { return fault(text, "expected an argument") };
        let subject = self.alone(first)?;
        let cx = &self.vocabulary.cx;
        let name = index
            .symbol()
            .or_else(|| index.list()?.iter().find(|part| part.word() != "as")?.symbol())
            .map_or("", Name::as_str);
        let field = match kind {
            "tuple.select" | "tuple.update" if self.vocabulary.is_tuple(cx.sort(subject)) => {
                Some((cx.sorts.constructors(cx.sort(subject))[0], expect_count(index)?))
            }
            _ => cx.sorts.constructors(cx.sort(subject)).iter().find_map(|&own| {
                let selectors = &cx.sorts.symbol(own).selectors;
                Some((own, selectors.iter().position(|selector| selector == name)?))
            }),
        };
        let field = field.filter(|&(own, field)| field < cx.sorts.fields(own).len());
        match (kind, field, arguments) {
            ("is", _, [_]) => {
                let Some(constructor) = self.vocabulary.cx.constructor_named(name, subject) else {
                    let sort = self.vocabulary.sort_text(self.sort_of(subject));
                    return fault(index, format!("this is no constructor of {sort}"));
                };
                Ok(self.vocabulary.cx.build(Op::Tester(constructor), &[subject]))
            }
            ("tuple.select", Some((constructor, field)), [_]) => {
                Ok(self.vocabulary.cx.selectors(constructor, subject)[field])
            }
            (
                "update" | "update-field" | "tuple.update",
                Some((constructor, field)),
                &[_, value],
            ) => {
                let value =
                    self.argument(value, self.vocabulary.cx.sorts.fields(constructor)[field])?;
                let cx = &mut self.vocabulary.cx;
                let mut fields = cx.selectors(constructor, subject);
                fields[field] = value;
                let applies = cx.build(Op::Tester(constructor), &[subject]);
                let updated = cx.build(Op::Constructor(constructor), &fields);
                Ok(cx.ite(applies, updated, subject))
            }
            ("divisible", _, [_]) => {
                let Some(divisor) = index.number().filter(|own| own.is_int() && !own.is_zero())
                else {
                    return fault(index, "expected an integer above zero");
                };
                let (dividend, cx) = (self.argument(first, SortId::INT)?, &mut self.vocabulary.cx);
                let [divisor, zero] = [divisor, 0.into()].map(|own| cx.number(own, SortId::INT));
                let rest = cx.build(Op::Modulo, &[dividend, divisor]);
                Ok(cx.equal(rest, zero))
            }
            ("map", ..) => self.pointwise(text, name, arguments),
            _ => {
                let name = quote(&format!("(_ {kind} {index})"));
                fault(text, format!("this use of {name} is malformed or not supported"))
            }
        }
    }
}
