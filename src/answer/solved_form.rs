//! Answers: disjunctions of explicit solved forms (Definition 4.4.6), ready to walk or print.

use std::fmt;

use crate::logic::{Id, IdVec, Name, Spelling, SymbolId, id};

id! {
    /// A variable of an [`Answer`]. The free ones come first.
    AnswerVar
}
id! {
    /// A term of an [`Answer`].
    AnswerTerm
}
id! {
    /// A symbol of an [`Answer`].
    AnswerSymbol
}

#[derive(Clone, Debug)]
pub(crate) struct VarData {
    pub name: Name,
    pub sort: Name,
}

#[derive(Clone, Debug)]
pub(crate) struct SymbolData {
    pub id: SymbolId,
    pub spelling: Spelling,
    /// The name of each argument's sort.
    pub fields: Box<[Name]>,
}

#[derive(Clone, Debug)]
pub(crate) enum TermData {
    Var(AnswerVar),
    Any,
    App(AnswerSymbol, smallvec::SmallVec<[AnswerTerm; 4]>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct FormData {
    pub bound: Vec<AnswerVar>,
    pub equations: Vec<(AnswerVar, AnswerTerm)>,
    pub finite: Vec<AnswerVar>,
    /// These have no negations of their own.
    pub negations: Vec<FormData>,
}

/// All solutions of a query: a disjunction of [`SolvedForm`]s.
///
/// It prints, with [`Display`](fmt::Display), as a formula that reads back as input.
///
/// ```
/// use treesolve::TermRef;
///
/// let answer = treesolve::solve("exists y. x = f(y) & y != a")?;
/// assert_eq!(answer.to_string(), "exists v1. x = f(v1) & v1 != a");
///
/// let form = answer.disjuncts().next().unwrap();
/// let (variable, value) = form.equations().next().unwrap();
/// assert_eq!(variable.name(), "x");
/// assert!(matches!(value, TermRef::Application(f) if f.symbol() == "f"));
/// assert_eq!(form.negations().len(), 1);
/// # Ok::<(), treesolve::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Answer {
    pub(crate) vars: IdVec<AnswerVar, VarData>,
    pub(crate) free: usize,
    pub(crate) symbols: IdVec<AnswerSymbol, SymbolData>,
    /// Equal subterms may be stored once, but written out the answer is small too.
    pub(crate) terms: IdVec<AnswerTerm, TermData>,
    pub(crate) disjuncts: Vec<FormData>,
    /// If only the first disjuncts were asked for, whether there are more.
    pub(crate) more: Option<bool>,
}

impl Answer {
    /// Whether the query holds for all values of its free variables.
    pub fn is_true(&self) -> bool {
        self.disjuncts().any(|form| form.atoms() == 0)
    }

    /// Whether the query has no solution.
    pub fn is_false(&self) -> bool {
        self.disjuncts.is_empty() && !self.has_more()
    }

    /// Whether [`Solver::first`](crate::Solver::first) has left disjuncts out.
    pub fn has_more(&self) -> bool {
        self.more == Some(true)
    }

    /// The query's free variables, in order of first occurrence.
    pub fn free_variables(&self) -> impl ExactSizeIterator<Item = Variable<'_>> {
        (0..self.free).map(|index| self.variable(AnswerVar::new(index)))
    }

    /// The solved forms: none for `false`, and one that says nothing for `true`.
    pub fn disjuncts(&self) -> impl ExactSizeIterator<Item = SolvedForm<'_>> {
        self.disjuncts.iter().map(|data| SolvedForm { answer: self, data })
    }

    pub(crate) fn variable(&self, id: AnswerVar) -> Variable<'_> {
        Variable { answer: self, id }
    }

    pub(crate) fn term(&self, id: AnswerTerm) -> TermRef<'_> {
        match &self.terms[id] {
            TermData::Var(var) => TermRef::Variable(self.variable(*var)),
            TermData::Any => TermRef::Any,
            TermData::App(symbol, args) => {
                TermRef::Application(Application { answer: self, symbol: *symbol, args })
            }
        }
    }
}

/// `exists bound. equations & finite & ~negation & ...`: one disjunct of an [`Answer`], or one
/// of a disjunct's negated parts.
#[derive(Clone, Copy)]
pub struct SolvedForm<'a> {
    pub(crate) answer: &'a Answer,
    pub(crate) data: &'a FormData,
}

impl<'a> SolvedForm<'a> {
    /// The existentially quantified variables.
    pub fn bound_variables(self) -> impl ExactSizeIterator<Item = Variable<'a>> {
        self.data.bound.iter().map(move |&var| self.answer.variable(var))
    }

    /// The equations. No variable is the left side of two. An infinite tree is a variable that
    /// occurs, perhaps through other equations, in its own right side.
    pub fn equations(self) -> impl ExactSizeIterator<Item = (Variable<'a>, TermRef<'a>)> {
        let answer = self.answer;
        self.data.equations.iter().map(|&(var, term)| (answer.variable(var), answer.term(term)))
    }

    /// The variables that must be finite trees. None is the left side of an equation.
    pub fn finite_variables(self) -> impl ExactSizeIterator<Item = Variable<'a>> {
        self.data.finite.iter().map(move |&var| self.answer.variable(var))
    }

    /// The parts that must not hold. They have no negations of their own.
    pub fn negations(self) -> impl ExactSizeIterator<Item = SolvedForm<'a>> {
        self.data.negations.iter().map(move |data| SolvedForm { answer: self.answer, data })
    }

    pub(crate) fn atoms(self) -> usize {
        self.data.equations.len() + self.data.finite.len() + self.data.negations.len()
    }
}

/// A free or bound variable of an [`Answer`].
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    answer: &'a Answer,
    pub(crate) id: AnswerVar,
}

impl<'a> Variable<'a> {
    /// Its name. Within one disjunct, different variables have different names.
    pub fn name(self) -> &'a str {
        &self.answer.vars[self.id].name
    }

    /// The name of its sort: `tree`, unless the program declares others.
    pub fn sort(self) -> &'a str {
        &self.answer.vars[self.id].sort
    }

    /// Whether it is a free variable of the query.
    pub fn is_free(self) -> bool {
        self.id.index() < self.answer.free
    }
}

/// A term of an [`Answer`].
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum TermRef<'a> {
    /// A named variable.
    Variable(Variable<'a>),
    /// `_`: any tree.
    Any,
    /// A constant, or a symbol with arguments.
    Application(Application<'a>),
}

/// A symbol with its arguments.
#[derive(Clone, Copy)]
pub struct Application<'a> {
    answer: &'a Answer,
    pub(crate) symbol: AnswerSymbol,
    args: &'a [AnswerTerm],
}

impl<'a> Application<'a> {
    /// The symbol's name, without quotes. Lists are made of `[]` and `[|]`.
    pub fn symbol(self) -> &'a str {
        self.spelling().name()
    }

    /// Whether the symbol is quoted text: `"a"` and `a` are different symbols.
    pub fn is_quoted(self) -> bool {
        matches!(self.spelling(), Spelling::Text(_))
    }

    /// The arguments; none for a constant.
    pub fn arguments(self) -> impl DoubleEndedIterator<Item = TermRef<'a>> + ExactSizeIterator {
        self.args.iter().map(move |&arg| self.answer.term(arg))
    }

    pub(crate) fn data(self) -> &'a SymbolData {
        &self.answer.symbols[self.symbol]
    }

    pub(crate) fn spelling(self) -> &'a Spelling {
        &self.answer.symbols[self.symbol].spelling
    }
}

impl fmt::Display for Variable<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
