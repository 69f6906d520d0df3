//! Formulas and terms as values: parsed, or built piece by piece.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::limits::Budget;
use crate::logic::{Spelling, composed};
use crate::syntax::{
    Binder, CallExpr, Error, Grammar, Ident, IndexExpr, IndexKind, Located, Operator, Phrase,
    PhraseKind, Quantifier, Source, Span, TermExpr, TermKind, unify_line_ends,
};

/// A term, for building a [`Formula`]. Cloning is cheap.
#[derive(Clone)]
pub struct Term(Arc<TermExpr>);

impl Term {
    fn new(kind: TermKind) -> Self {
        Term(Arc::new(TermExpr { span: Span::default(), kind }))
    }

    fn into_ast(self) -> TermExpr {
        TermExpr { span: Span::default(), kind: TermKind::Shared(self.0) }
    }

    /// The variable with this name, which must be an identifier. It is a variable even where
    /// the same name in text would be a constant.
    pub fn var(name: &str) -> Self {
        Term::new(if name == "_" { TermKind::Anonymous } else { TermKind::Var(composed(name)) })
    }

    /// `_`: a new variable, bound by `exists` right around the atom that it is in.
    pub fn any() -> Self {
        Term::new(TermKind::Anonymous)
    }

    /// A constant. Any name will do: one that would not read back as a constant is quoted.
    pub fn constant(name: &str) -> Self {
        Term::app(name, [])
    }

    /// The constant `"text"`, which differs from the unquoted one.
    pub fn quoted(text: &str) -> Self {
        Term::symbol(text, true, [])
    }

    /// `symbol(arguments)`.
    pub fn app(symbol: &str, arguments: impl IntoIterator<Item = Term>) -> Self {
        let arguments: Box<[TermExpr]> = arguments.into_iter().map(Term::into_ast).collect();
        Term::new(TermKind::Symbol(composed(symbol), arguments))
    }

    /// The term whose [`symbol`](crate::Application::symbol) and
    /// [`is_quoted`](crate::Application::is_quoted) are these, be it a list or quoted text.
    ///
    /// ```
    /// use treesolve::{Term, TermRef};
    ///
    /// fn rebuilt(term: TermRef) -> Term {
    ///     match term {
    ///         TermRef::Application(app) => {
    ///             Term::symbol(app.symbol(), app.is_quoted(), app.arguments().map(rebuilt))
    ///         }
    ///         TermRef::Variable(variable) => Term::var(variable.name()),
    ///         _ => Term::any(),
    ///     }
    /// }
    ///
    /// let answer = treesolve::solve(r#"x = [a, "b"(y), "[]"]"#)?;
    /// let (_, list) = answer.disjuncts().flat_map(|form| form.equations()).next().unwrap();
    /// let again = treesolve::Solver::new().solve(&Term::var("x").equals(rebuilt(list)))?;
    /// assert_eq!(again, answer);
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn symbol(name: &str, is_quoted: bool, arguments: impl IntoIterator<Item = Term>) -> Self {
        let arguments = Vec::from_iter(arguments);
        match is_quoted {
            true => Term::spelt(Spelling::Text(composed(name)), arguments),
            false => Term::spelt(Spelling::unquoted(name, arguments.len()), arguments),
        }
    }

    pub(super) fn spelt(spelling: Spelling, arguments: impl IntoIterator<Item = Term>) -> Self {
        let arguments = arguments.into_iter().map(Term::into_ast).collect();
        Term::new(match spelling {
            Spelling::Cons => TermKind::List(arguments),
            _ => TermKind::App(spelling, arguments),
        })
    }

    /// `[elements]`.
    pub fn list(elements: impl IntoIterator<Item = Term>) -> Self {
        let nil = || TermKind::App(Spelling::Nil, [].into());
        let mut terms: Vec<TermExpr> = elements.into_iter().map(Term::into_ast).collect();
        if terms.is_empty() {
            return Term::new(nil());
        }
        terms.push(TermExpr { span: Span::default(), kind: nil() });
        Term::new(TermKind::List(terms.into()))
    }

    /// `[head | tail]`.
    pub fn cons(head: Term, tail: Term) -> Self {
        Term::new(TermKind::List([head.into_ast(), tail.into_ast()].into()))
    }

    /// `self: sort`, for a variable whose sort cannot be inferred.
    pub fn of_sort(self, sort: &str) -> Self {
        Term::new(TermKind::Sorted(Box::new((self.into_ast(), ident(sort)))))
    }

    /// `self = other`.
    pub fn equals(self, other: Term) -> Formula {
        Formula::new(PhraseKind::Equal(Box::new([self.into_ast(), other.into_ast()])))
    }

    /// `finite(self)`.
    pub fn finite(self) -> Formula {
        Formula::new(PhraseKind::Finite(Box::new(self.into_ast())))
    }
}

pub(super) fn ident(name: &str) -> Ident {
    Ident { name: composed(name), span: Span::default() }
}

pub(super) fn binder(name: impl AsRef<str>) -> Binder {
    Binder { ident: ident(name.as_ref()), sort: None }
}

pub(super) fn index(kind: IndexKind) -> IndexExpr {
    IndexExpr { kind, span: Span::default() }
}

/// A first-order formula over trees. Cloning is cheap.
///
/// Names get their meaning from the [`Solver`](crate::Solver) that is asked, so formulas from
/// different places combine by name. `&`, `|` and `!` are the connectives.
///
/// ```
/// use treesolve::{Formula, Solver, Term};
///
/// let (x, y) = (Term::var("x"), Term::var("y"));
/// let built = Formula::exists(["y"], x.equals(Term::app("f", [y.clone()])) & !y.finite());
/// assert_eq!(built.to_string(), "exists y. x = f(y) & ~finite(y)");
///
/// let parsed: Formula = "x = f(_) & ~finite(x)".parse()?;
/// assert!(Solver::new().equivalent(&built, &parsed)?);
/// # Ok::<(), treesolve::Error>(())
/// ```
#[derive(Clone)]
pub struct Formula(pub(crate) Arc<Located>);

impl Formula {
    fn new(kind: PhraseKind) -> Self {
        Formula(Arc::new(Located { source: None, expr: Phrase(kind) }))
    }

    pub(super) fn into_ast(self) -> Phrase {
        Phrase(PhraseKind::Shared(self.0))
    }

    fn chain(operator: Operator, operands: impl IntoIterator<Item = Formula>) -> Self {
        let mut operands: Vec<Formula> = operands.into_iter().collect();
        match operands.len() {
            0 | 1 => operands.pop().unwrap_or_else(|| Formula::from(operator == Operator::And)),
            _ => Formula::new(PhraseKind::Chain(
                operator,
                operands.into_iter().map(Formula::into_ast).collect(),
            )),
        }
    }

    fn quantified(
        quantifier: Quantifier,
        variables: impl IntoIterator<Item = impl AsRef<str>>,
        body: Formula,
    ) -> Self {
        let binders: Box<[Binder]> = variables.into_iter().map(binder).collect();
        if binders.is_empty() {
            body
        } else {
            Formula::new(PhraseKind::Quantified(quantifier, binders, Box::new(body.into_ast())))
        }
    }

    /// The conjunction of `formulas`: `true` if there are none.
    pub fn all(formulas: impl IntoIterator<Item = Formula>) -> Self {
        Formula::chain(Operator::And, formulas)
    }

    /// The disjunction of `formulas`: `false` if there are none.
    pub fn any(formulas: impl IntoIterator<Item = Formula>) -> Self {
        Formula::chain(Operator::Or, formulas)
    }

    /// `self -> conclusion`.
    pub fn implies(self, conclusion: Formula) -> Self {
        Formula::chain(Operator::Implies, [self, conclusion])
    }

    /// `self <-> other`.
    pub fn iff(self, other: Formula) -> Self {
        Formula::chain(Operator::Iff, [self, other])
    }

    /// `exists variables. body`.
    pub fn exists(variables: impl IntoIterator<Item = impl AsRef<str>>, body: Formula) -> Self {
        Formula::quantified(Quantifier::Exists, variables, body)
    }

    /// `forall variables. body`.
    pub fn forall(variables: impl IntoIterator<Item = impl AsRef<str>>, body: Formula) -> Self {
        Formula::quantified(Quantifier::Forall, variables, body)
    }

    /// `name(arguments)` or `name[index](arguments)`, for a definition that the solver has.
    pub fn call(name: &str, index: Option<u32>, arguments: impl IntoIterator<Item = Term>) -> Self {
        Formula::indexed(name, index.map(IndexKind::Number), arguments)
    }

    /// `name[k-by](arguments)`, in the [clause](crate::Solver::define_clause) for every index `k`.
    pub fn lowered(name: &str, by: u32, arguments: impl IntoIterator<Item = Term>) -> Self {
        Formula::indexed(name, Some(IndexKind::lowered(by)), arguments)
    }

    /// `name[*](arguments)`: the member of a family from which it no longer changes.
    pub fn limit(name: &str, arguments: impl IntoIterator<Item = Term>) -> Self {
        Formula::indexed(name, Some(IndexKind::Limit), arguments)
    }

    fn indexed(
        name: &str,
        kind: Option<IndexKind>,
        arguments: impl IntoIterator<Item = Term>,
    ) -> Self {
        let args = arguments.into_iter().map(Term::into_ast).collect();
        Formula::new(PhraseKind::Call(Box::new(CallExpr {
            name: ident(name),
            index: kind.map(index),
            args,
        })))
    }
}

impl From<bool> for Formula {
    fn from(value: bool) -> Self {
        Formula::new(PhraseKind::Const(value))
    }
}

impl FromStr for Formula {
    type Err = Error;

    /// Parses one formula. For declarations and definitions, see [`Script`](crate::Script).
    fn from_str(text: &str) -> Result<Self, Error> {
        let source =
            Arc::new(Source { name: "<formula>".into(), text: unify_line_ends(text.into()) });
        let expr = Grammar::new(&source, &Budget::unlimited()).whole_formula()?;
        Ok(Formula(Arc::new(Located { source: Some(source), expr })))
    }
}

impl std::ops::Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula::new(PhraseKind::Not(Box::new(self.into_ast())))
    }
}

impl std::ops::BitAnd for Formula {
    type Output = Formula;

    fn bitand(self, other: Formula) -> Formula {
        Formula::all([self, other])
    }
}

impl std::ops::BitOr for Formula {
    type Output = Formula;

    fn bitor(self, other: Formula) -> Formula {
        Formula::any([self, other])
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expr.fmt(out)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
