//! Reads terms: binders, `match`, annotations, and the choice among a name's meanings.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Meaning;
use super::operators::OPERATORS;
use super::sorts::{Shape, TemplateId, Vocabulary};
use super::{Fault, Read, expect_count, expect_list, expect_symbol, fault};
use crate::expr::context::{Expr, Exprs, Op};
use crate::expr::sexp::{Kind, Sexp};
use crate::expr::value::{Value, canonical_text};
use crate::limits::{Budget, deep};
use crate::logic::name::Name;
use crate::logic::signature::{SortId, SymbolId};
use crate::syntax::diagnostic::{closest, quote};

pub(super) struct Terms<'a> {
    pub vocabulary: &'a mut Vocabulary,
    pub budget: &'a Budget,
    locals: FxHashMap<Name, Vec<Expr>>,
}

/// What is known of a term's sort from outside it.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Anything,
    /// It only settles which meaning an ambiguous name has.
    Perhaps(SortId),
    /// From `as`.
    Exactly(SortId),
}

impl Wanted {
    pub fn sort(self) -> Option<SortId> {
        if let Wanted::Perhaps(sort) | Wanted::Exactly(sort) = self { Some(sort) } else { None }
    }
}

/// An argument, unless it is a name like `nil` that needs the others to tell its sort.
pub(super) type Argument<'s> = (&'s Sexp, Option<Expr>);

/// A meaning that fits the arguments, with the sorts for its datatype's parameters.
type Choice = (Meaning, Vec<SortId>);

impl<'a> Terms<'a> {
    pub fn new(vocabulary: &'a mut Vocabulary, budget: &'a Budget) -> Self {
        Terms { vocabulary, budget, locals: FxHashMap::default() }
    }

    pub fn sort_of(&self, term: Expr) -> SortId {
        self.vocabulary.cx.sort(term)
    }

    pub fn formula(&mut self, text: &Sexp) -> Read<Expr> {
        self.term_of(text, self.vocabulary.cx.builtin.boolean)
    }

    pub fn term_of(&mut self, text: &Sexp, sort: SortId) -> Read<Expr> {
        let term = self.term(text, Wanted::Perhaps(sort))?;
        self.convert(term, sort, text)
    }

    /// `term` as one of `sort`. An integer will do for a real.
    pub fn convert(&mut self, term: Expr, sort: SortId, text: &Sexp) -> Read<Expr> {
        let (own, cx) = (self.sort_of(term), &mut self.vocabulary.cx);
        match (own, sort) {
            _ if own == sort => Ok(term),
            pair if pair == (cx.builtin.int, cx.builtin.real) => Ok(cx.build(Op::ToReal, &[term])),
            _ => fault(
                text,
                format!(
                    "expected a term of sort {}, found one of sort {}",
                    self.vocabulary.sort_text(sort),
                    self.vocabulary.sort_text(own)
                ),
            ),
        }
    }

    /// Reads with `bindings` in scope.
    pub fn with<T>(
        &mut self,
        bindings: &[(Name, Expr)],
        read: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        bindings
            .iter()
            .for_each(|(name, term)| self.locals.entry(name.clone()).or_default().push(*term));
        let result = read(self);
        bindings.iter().for_each(|(name, _)| _ = self.locals.get_mut(name).and_then(Vec::pop));
        result
    }

    /// `((name Sort) ...)`, as new variables.
    pub fn variables(&mut self, list: &Sexp) -> Read<Vec<(Name, Expr)>> {
        let variable = |text: &Sexp| {
            let [name, sort] = expect_list(text)? else {
                return fault(text, "expected a variable and its sort");
            };
            let (name, sort) = (expect_symbol(name)?, self.vocabulary.sort(sort)?);
            Ok((name.clone(), self.vocabulary.cx.variable(name.clone(), sort)))
        };
        expect_list(list)?.iter().map(variable).collect()
    }

    pub fn term(&mut self, text: &Sexp, wanted: Wanted) -> Read<Expr> {
        self.budget.check()?;
        let cx = &mut self.vocabulary.cx;
        match &text.kind {
            Kind::Number(digits) => Ok(cx.number(
                text.number().unwrap_or_default(),
                if digits.contains('.') { cx.builtin.real } else { cx.builtin.int },
            )),
            Kind::Text(literal) => {
                let value = cx.values.add(Value::Text(canonical_text(literal)));
                Ok(cx.quote(value, cx.builtin.string))
            }
            Kind::Symbol(_) | Kind::Quoted(_) => self.application(text, text, &[], wanted),
            Kind::List(_) => deep(|| self.compound(text, wanted)),
            Kind::Bits(_) => fault(text, "bit vectors are not supported"),
            Kind::Keyword(_) => fault(text, "expected a term, found a keyword"),
        }
    }

    fn compound(&mut self, text: &Sexp, wanted: Wanted) -> Read<Expr> {
        match text.form() {
            ("let", [bindings, body]) => {
                let binding = |text: &Sexp| match expect_list(text)? {
                    [name, term] => {
                        Ok((expect_symbol(name)?.clone(), self.term(term, Wanted::Anything)?))
                    }
                    _ => fault(text, "expected a name and a term"),
                };
                let bindings =
                    expect_list(bindings)?.iter().map(binding).collect::<Read<Vec<_>>>()?;
                let mut names = FxHashSet::default();
                if let Some((name, _)) = bindings.iter().find(|(name, _)| !names.insert(name)) {
                    return fault(text, format!("this `let` binds {} twice", quote(name)));
                }
                self.with(&bindings, |this| this.term(body, wanted))
            }
            (quantifier @ ("forall" | "exists"), [variables, body]) => {
                let bindings = self.variables(variables)?;
                let (body, cx) =
                    (self.with(&bindings, |this| this.formula(body))?, &mut self.vocabulary.cx);
                let variables: Exprs = bindings.into_iter().map(|binding| binding.1).collect();
                Ok(if quantifier == "forall" {
                    cx.forall(&variables, body)
                } else {
                    cx.exists(&variables, body)
                })
            }
            ("match", [subject, cases]) => self.cases(subject, cases, wanted),
            ("!", [inner, attributes @ ..]) => {
                let term = self.term(inner, wanted)?;
                for name in labels(attributes) {
                    if !self.vocabulary.cx.is_closed(term)
                        || !self.vocabulary.names.meanings(expect_symbol(name)?).is_empty()
                    {
                        return fault(name, "a named term must be closed, and its name new");
                    }
                    self.vocabulary.names.add(expect_symbol(name)?, Meaning::Term(term));
                }
                Ok(term)
            }
            ("as", _) => self.application(text, text, &[], wanted),
            (word @ ("let" | "forall" | "exists" | "match" | "!" | "_"), _) => {
                fault(text, format!("this use of `{word}` is malformed or not supported"))
            }
            _ => match expect_list(text)?.split_first() {
                Some((head, args)) => self.application(text, head, args, wanted),
                None => fault(text, "expected a term, found `()`"),
            },
        }
    }

    fn cases(&mut self, subject: &Sexp, cases: &Sexp, mut wanted: Wanted) -> Read<Expr> {
        let value = self.term(subject, Wanted::Anything)?;
        let (mut open, mut branches) =
            (self.vocabulary.cx.constructors(self.sort_of(value)).to_vec(), Vec::new());
        if open.is_empty() {
            return fault(subject, "expected a term of a datatype");
        }
        for case in expect_list(cases)? {
            let [pattern, body] = expect_list(case)? else {
                return fault(case, "expected a pattern and a term");
            };
            let (head, names) =
                pattern.list().and_then(<[Sexp]>::split_first).unwrap_or((pattern, &[]));
            let (head, cx) = (expect_symbol(head)?, &mut self.vocabulary.cx);
            let named = cx
                .constructors(cx.sort(value))
                .iter()
                .copied()
                .find(|&own| cx.signature.symbol(own).spelling.name() == head);
            let (guard, bindings) =
                match named.filter(|&constructor| cx.fields(constructor).len() == names.len()) {
                    Some(constructor) => {
                        open.retain(|&other| other != constructor);
                        let names = names
                            .iter()
                            .map(|name| expect_symbol(name).cloned())
                            .collect::<Read<Vec<_>>>()?;
                        (
                            cx.build(Op::Tester(constructor), &[value]),
                            names.into_iter().zip(cx.selectors(constructor, value)).collect(),
                        )
                    }
                    None if pattern.list().is_some() => {
                        return fault(
                            pattern,
                            "this is no constructor of the sort, with one name for each field",
                        );
                    }
                    None => {
                        open.clear();
                        (Expr::TRUE, vec![(head.clone(), value)])
                    }
                };
            let term = self.with(&bindings, |this| this.term(body, wanted))?;
            wanted = Wanted::Perhaps(self.sort_of(term));
            branches.push((guard, (body, Some(term))));
        }
        if let Some(&missing) = open.first() {
            return fault(
                cases,
                format!(
                    "no case covers {}",
                    quote(self.vocabulary.cx.signature.symbol(missing).spelling.name())
                ),
            );
        }
        let (guards, bodies): (Vec<Expr>, Vec<Argument>) = branches.into_iter().unzip();
        let backwards = guards.into_iter().zip(self.of_one_sort(&bodies, wanted)?).rev();
        backwards
            .reduce(|(_, rest), (guard, body)| (guard, self.vocabulary.cx.ite(guard, body, rest)))
            .map_or_else(|| fault(cases, "expected a case"), |all| Ok(all.1))
    }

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

    fn local(&self, name: &str) -> Option<Expr> {
        self.locals.get(name)?.last().copied()
    }

    fn application(
        &mut self,
        text: &Sexp,
        head: &Sexp,
        args: &[Sexp],
        wanted: Wanted,
    ) -> Read<Expr> {
        if let ("as", [name, sort]) = head.form() {
            let sort = self.vocabulary.sort(sort)?;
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
        if let Some(term) = self.local(name).filter(|_| args.is_empty()) {
            return Ok(term);
        }
        let meanings = self.vocabulary.names.meanings(name).to_vec();
        match self.choose(text, &meanings, &arguments, wanted)? {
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
                    self.vocabulary.cx.signature.sort(self.sort_of(term)).name.clone()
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
        let (builtin, mut sorts) = (vocabulary.cx.builtin, vec![None; arity]);
        let known = shapes
            .iter()
            .zip(arguments)
            .filter_map(|(shape, argument)| Some((shape, self.sort_of(argument.1?))));
        let (integers, others): (Vec<_>, Vec<_>) = known.partition(|pair| pair.1 == builtin.int);
        let mut pairs = result.map(|sort| (&own, sort)).into_iter().chain(others).chain(integers);
        let fits = shapes.len() == arguments.len()
            && pairs.all(|(shape, sort)| {
                vocabulary.fits(shape, sort, &mut sorts)
                    || loosely
                        && sort == builtin.int
                        && !std::ptr::eq(shape, &own)
                        && vocabulary.fits(shape, builtin.real, &mut sorts)
            });
        Some((meaning, sorts.into_iter().collect::<Option<_>>().filter(|_| fits)?))
    }

    fn choose(
        &self,
        text: &Sexp,
        meanings: &[Meaning],
        arguments: &[Argument],
        wanted: Wanted,
    ) -> Read<Option<Choice>> {
        let results = match wanted {
            Wanted::Anything => &[None][..],
            Wanted::Perhaps(sort) => &[Some(sort), None],
            Wanted::Exactly(sort) => &[Some(sort)],
        };
        for (result, loosely) in
            results.iter().flat_map(|&result| [(result, false), (result, true)])
        {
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
            Ok::<_, Fault>((self.vocabulary.cx.constructors(sort)[position], sort))
        };
        let (op, expected) = match meaning {
            Meaning::Term(term) => return Ok(term),
            Meaning::Function(function) => {
                (Op::Apply(function), self.vocabulary.cx.functions[function].parameters.clone())
            }
            Meaning::Constructor(template, position) => constructor(template, position)
                .map(|(own, _)| (Op::Constructor(own), self.vocabulary.cx.fields(own).to_vec()))?,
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
        cx.constructors(cx.sort(term))
            .iter()
            .copied()
            .find(|&own| cx.signature.symbol(own).spelling.name() == name)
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
                Some((cx.constructors(cx.sort(subject))[0], expect_count(index)?))
            }
            _ => cx.constructors(cx.sort(subject)).iter().find_map(|&own| {
                Some((
                    own,
                    cx.signature
                        .symbol(own)
                        .selectors
                        .iter()
                        .position(|selector| selector == name)?,
                ))
            }),
        };
        match (
            kind,
            field.filter(|&(constructor, field)| field < cx.fields(constructor).len()),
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
                    self.argument(value, self.vocabulary.cx.fields(constructor)[field])?,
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

/// The values of the `:named` attributes.
pub(super) fn labels(attributes: &[Sexp]) -> impl Iterator<Item = &Sexp> {
    attributes
        .windows(2)
        .filter(|pair| matches!(&pair[0].kind, Kind::Keyword(key) if key == ":named"))
        .map(|pair| &pair[1])
}
