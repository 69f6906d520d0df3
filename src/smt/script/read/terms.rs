//! Reads terms: literals, binders, `match` and annotations.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::{Read, expect_list, expect_symbol, fault};
use super::sorts::Vocabulary;
use crate::limits::{Budget, deep};
use crate::logic::{Name, SortId};
use crate::smt::sexp::{Sexp, SexpKind};
use crate::smt::term::{Expr, Exprs, Op, Value, canonical_text};
use crate::syntax::quote;

pub(crate) struct Terms<'a> {
    pub vocabulary: &'a mut Vocabulary,
    pub budget: &'a Budget,
    locals: FxHashMap<Name, Exprs>,
    /// The body of each `mu` inside the outermost one that is being read.
    pub cycles: FxHashMap<Expr, Expr>,
    /// The elements named so far, if any may be. They have a meaning in one model only.
    pub elements: Option<Vec<Expr>>,
}

/// What is known of a term's sort from outside it.
#[derive(Clone, Copy)]
pub(crate) enum Wanted {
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

impl<'a> Terms<'a> {
    pub fn new(vocabulary: &'a mut Vocabulary, budget: &'a Budget) -> Self {
        let (locals, cycles) = Default::default();
        Terms { vocabulary, budget, locals, cycles, elements: None }
    }

    pub fn sort_of(&self, term: Expr) -> SortId {
        self.vocabulary.cx.sort(term)
    }

    pub fn formula(&mut self, text: &Sexp) -> Read<Expr> {
        self.term_of(text, SortId::BOOL)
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
            pair if pair == (SortId::INT, SortId::REAL) => Ok(cx.build(Op::ToReal, &[term])),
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
        bindings.iter().for_each(|(name, _)| _ = self.locals.get_mut(name).and_then(Exprs::pop));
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
            SexpKind::Number(digits) => Ok(cx.number(
                text.number().unwrap_or_default(),
                if digits.contains('.') { SortId::REAL } else { SortId::INT },
            )),
            SexpKind::Text(literal) => {
                let value = cx.values.add(Value::Text(canonical_text(literal)));
                Ok(cx.quote(value, SortId::STRING))
            }
            SexpKind::Symbol(_) | SexpKind::Quoted(_) => self.application(text, text, &[], wanted),
            SexpKind::List(_) => deep(|| self.compound(text, wanted)),
            SexpKind::Bits(_) => fault(text, "bit vectors are not supported"),
            SexpKind::Keyword(_) => fault(text, "expected a term, found a keyword"),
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
                let body = self.with(&bindings, |this| this.formula(body))?;
                let cx = &mut self.vocabulary.cx;
                let variables: Exprs = bindings.into_iter().map(|binding| binding.1).collect();
                Ok(if quantifier == "forall" {
                    cx.forall(&variables, body)
                } else {
                    cx.exists(&variables, body)
                })
            }
            ("mu", [binder, body]) if self.is_cycle(binder) => self.cycle(text, binder, body),
            ("match", [subject, cases]) => self.cases(subject, cases, wanted),
            ("!", [inner, attributes @ ..]) => {
                let term = self.term(inner, wanted)?;
                for name in labels(attributes) {
                    if self.elements.as_ref().is_some_and(|all| !all.is_empty()) {
                        let message = "a name would outlive the model whose elements this names";
                        return fault(name, message);
                    }
                    if !self.vocabulary.cx.is_closed(term)
                        || !self.vocabulary.names.meanings(expect_symbol(name)?).is_empty()
                    {
                        return fault(name, "a named term must be closed, and its name new");
                    }
                    self.vocabulary.names.add_label(expect_symbol(name)?, term);
                }
                Ok(term)
            }
            ("_", [_, index]) if index.to_string() == "0" => {
                self.application(text, text, &[], wanted)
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
        let mut open = self.vocabulary.cx.sorts.constructors(self.sort_of(value)).to_vec();
        let mut branches = Vec::new();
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
            let (guard, bindings) = match cx.constructor_named(head, value) {
                Some(constructor) if cx.sorts.fields(constructor).len() == names.len() => {
                    open.retain(|&other| other != constructor);
                    let names = names.iter().map(|name| expect_symbol(name).cloned());
                    let names = names.collect::<Read<Vec<_>>>()?.into_iter();
                    let guard = cx.build(Op::Tester(constructor), &[value]);
                    (guard, names.zip(cx.selectors(constructor, value)).collect())
                }
                _ if pattern.list().is_some() => {
                    let message =
                        "this is no constructor of the sort, with one name for each field";
                    return fault(pattern, message);
                }
                _ => {
                    open.clear();
                    (Expr::TRUE, vec![(head.clone(), value)])
                }
            };
            let term = self.with(&bindings, |this| this.term(body, wanted))?;
            wanted = Wanted::Perhaps(self.sort_of(term));
            branches.push((guard, (body, Some(term))));
        }
        if let Some(&missing) = open.first() {
            let message = format!(
                "no case covers {}",
                quote(self.vocabulary.cx.sorts.symbol(missing).spelling.name())
            );
            return fault(cases, message);
        }
        let (guards, bodies): (Vec<Expr>, Vec<Argument>) = branches.into_iter().unzip();
        let backwards = guards.into_iter().zip(self.of_one_sort(&bodies, wanted)?).rev();
        backwards
            .reduce(|(_, rest), (guard, body)| (guard, self.vocabulary.cx.ite(guard, body, rest)))
            .map_or_else(|| fault(cases, "expected a case"), |all| Ok(all.1))
    }

    pub fn local(&self, name: &str) -> Option<Expr> {
        self.locals.get(name)?.last().copied()
    }
}

/// The values of the `:named` attributes.
pub(crate) fn labels(attributes: &[Sexp]) -> impl Iterator<Item = &Sexp> {
    attributes
        .windows(2)
        .filter(|pair| matches!(&pair[0].kind, SexpKind::Keyword(key) if key == ":named"))
        .map(|pair| &pair[1])
}
