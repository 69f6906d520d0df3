//! Applies a name to arguments: the choice among its meanings, and indexed names.

use super::fault::{Fault, Read, expect_count, expect_symbol, fault};
use super::names::Meaning;
use super::operators::OPERATORS;
use super::shapes::{Shape, TemplateId};
use super::sorts::Vocabulary;
use super::terms::{Argument, Terms, Wanted};
use crate::logic::{Name, SortId, SymbolId};
use crate::smt::sexp::Sexp;
use crate::smt::term::{Expr, Exprs, Op};
use crate::syntax::{closest, quote};

/// A meaning that fits the arguments, with the sorts for its datatype's parameters.
type Choice = (Meaning, Vec<SortId>);

impl Terms<'_> {
    /// Whether `text` is a name that means several things, or a constructor like `nil`.
    fn needs_a_sort(&self, text: &Sexp) -> bool {
        let Some(name) = text.symbol().filter(|&name| self.local(name).is_none()) else {
            return false;
        };
        let mut constants = self
            .vocabulary
            .names
            .meanings(name)
            .iter()
            .filter(|&&meaning| self.signature(meaning).0.is_empty());
        matches!((constants.next(), constants.next()), (Some(_), Some(_)))
            || self.vocabulary.names.meanings(name).iter().any(|meaning| matches!(meaning, Meaning::Constructor(own, _) if self.vocabulary.templates[*own].arity > 0))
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
        let inner = if head.word() == "ite" {
            wanted.sort().map_or(Wanted::Anything, Wanted::Perhaps)
        } else {
            Wanted::Anything
        };
        let mut arguments: Vec<Argument> = Vec::with_capacity(args.len());
        for arg in args {
            arguments.push((
                arg,
                if self.needs_a_sort(arg) { None } else { Some(self.term(arg, inner)?) },
            ));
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
        let message = if meanings.is_empty() && OPERATORS.split(' ').any(|own| own == name) {
            format!("{} has the wrong number of arguments", quote(name))
        } else if arguments.is_empty() && meanings.iter().any(is_constant) {
            format!(
                "the sort of {} is not clear or does not fit here; give it with `as`",
                quote(name)
            )
        } else if meanings.is_empty() {
            let hint = closest(name, self.vocabulary.names.function_names())
                .map(|hint| format!("; {hint}"));
            format!(
                "the symbol {} is not declared, or not supported{}",
                quote(name),
                hint.unwrap_or_default()
            )
        } else {
            let sorts = arguments.iter().map(|argument| {
                argument.1.map_or("?".into(), |term| {
                    self.vocabulary.cx.sorts.signature.sort(self.sort_of(term)).name.clone()
                })
            });
            format!(
                "{} does not take arguments of the sorts ({}), or needs `as` to tell its sort",
                quote(name),
                sorts.collect::<Vec<_>>().join(" ")
            )
        };
        Fault::Input(head.position, message)
    }

    /// The sorts of a meaning's arguments and result, and how many parameters those have.
    fn signature(&self, meaning: Meaning) -> (Vec<Shape>, Shape, usize) {
        let Vocabulary { cx, templates, .. } = &*self.vocabulary;
        match meaning {
            Meaning::Term(term) => (Vec::new(), Shape::Known(cx.sort(term)), 0),
            Meaning::Function(function) => {
                let function = &cx.functions[function];
                (
                    function.parameters.iter().copied().map(Shape::Known).collect(),
                    Shape::Known(function.result),
                    0,
                )
            }
            Meaning::Constructor(template, position) => {
                let fields = templates[template].constructors[position]
                    .1
                    .iter()
                    .map(|field| field.1.clone());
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
                    return fault(
                        text,
                        "this symbol has several meanings here; say which with `as`",
                    );
                }
                (Some(choice), None) => return Ok(Some(choice)),
                _ => {}
            }
        }
        Ok(None)
    }

    pub fn construct(
        &mut self,
        text: &Sexp,
        template: TemplateId,
        sorts: Vec<SortId>,
        arguments: &[Argument],
    ) -> Read<Expr> {
        self.apply(text, (Meaning::Constructor(template, 0), sorts), arguments)
    }

    fn apply(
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
        let args = arguments
            .iter()
            .zip(expected)
            .map(|(&argument, sort)| self.argument(argument, sort))
            .collect::<Read<Exprs>>()?;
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

    /// The constructor of `term`'s sort that has this name.
    pub fn constructor_named(&self, name: &str, term: Expr) -> Option<SymbolId> {
        let cx = &self.vocabulary.cx;
        cx.sorts
            .constructors(cx.sort(term))
            .iter()
            .copied()
            .find(|&own| cx.sorts.signature.symbol(own).spelling.name() == name)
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
                Some((
                    own,
                    cx.sorts
                        .signature
                        .symbol(own)
                        .selectors
                        .iter()
                        .position(|selector| selector == name)?,
                ))
            }),
        };
        match (
            kind,
            field.filter(|&(constructor, field)| field < cx.sorts.fields(constructor).len()),
            arguments,
        ) {
            ("is", _, [_]) => match self.constructor_named(name, subject) {
                Some(constructor) => {
                    Ok(self.vocabulary.cx.build(Op::Tester(constructor), &[subject]))
                }
                None => fault(
                    index,
                    format!(
                        "this is no constructor of {}",
                        self.vocabulary.sort_text(self.sort_of(subject))
                    ),
                ),
            },
            ("tuple.select", Some((constructor, field)), [_]) => {
                Ok(self.vocabulary.cx.selectors(constructor, subject)[field])
            }
            (
                "update" | "update-field" | "tuple.update",
                Some((constructor, field)),
                &[_, value],
            ) => {
                let (value, cx) = (
                    self.argument(value, self.vocabulary.cx.sorts.fields(constructor)[field])?,
                    &mut self.vocabulary.cx,
                );
                let mut fields = cx.selectors(constructor, subject);
                fields[field] = value;
                let (applies, updated) = (
                    cx.build(Op::Tester(constructor), &[subject]),
                    cx.build(Op::Constructor(constructor), &fields),
                );
                Ok(cx.ite(applies, updated, subject))
            }
            ("map", ..) => self.pointwise(text, name, arguments),
            _ => fault(
                text,
                format!(
                    "this use of {} is malformed or not supported",
                    quote(&format!("(_ {kind} {index})"))
                ),
            ),
        }
    }
}
