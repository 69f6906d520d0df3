//! Answers: disjunctions of explicit solved forms (Definition 4.4.6), ready to walk or print.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::logic::{Id, IdVec, Name, Spelling, SymbolId, id};
use crate::syntax::Data;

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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VarData {
    pub name: Name,
    pub sort: Name,
    /// Whether it is written `?name`, and whether `name: sort`.
    pub is_marked: bool,
    pub shows_sort: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct SymbolData {
    pub id: SymbolId,
    pub spelling: Spelling,
    /// The name of each argument's sort.
    pub fields: Box<[Name]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TermData {
    Var(AnswerVar),
    Any,
    App(AnswerSymbol, smallvec::SmallVec<[AnswerTerm; 4]>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct FormData {
    pub bound: Vec<AnswerVar>,
    pub equations: Vec<(AnswerVar, AnswerTerm)>,
    pub finite: Vec<AnswerVar>,
    /// These have no negations of their own.
    pub negations: Vec<FormData>,
}

/// All solutions of a query: a disjunction of [`SolvedForm`]s.
///
/// It prints, with [`Display`](fmt::Display), as a formula that reads back under the query's declarations.
/// [`Format::Program`](crate::Format::Program) adds those, and a [`Formula`](crate::Formula) can be made
/// [`from`](From::from) it.
///
/// Two answers are equal if they have the same free variables and disjuncts, in the same order. With
/// [`Options::canonical`](crate::Options::canonical), that is if they have the same solutions.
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
    /// The declarations of the sorts in it.
    pub(crate) sorts: Vec<Arc<Data>>,
}

impl PartialEq for Answer {
    fn eq(&self, other: &Self) -> bool {
        self.content() == other.content()
    }
}

impl Eq for Answer {}

impl Hash for Answer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.content().hash(state);
    }
}

impl Answer {
    /// All that does not depend on the solver that gave it.
    fn content(&self) -> impl Eq + Hash {
        let symbols = Vec::from_iter(self.symbols.iter().map(|own| (&own.spelling, &own.fields)));
        (self.free, self.has_more(), &self.vars, symbols, &self.terms, &self.disjuncts)
    }

    /// Marks each free variable that has the name of one of its constants.
    pub(super) fn with_marks(mut self) -> Self {
        let constants = self.symbols.iter().filter(|own| own.fields.is_empty());
        let constants: FxHashSet<&Spelling> = constants.map(|own| &own.spelling).collect();
        for var in (0..self.free).map(AnswerVar::new) {
            self.vars[var].is_marked =
                constants.contains(&Spelling::Word(self.vars[var].name.clone()));
        }
        self
    }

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

    /// The query's free variables, in order of first occurrence. A canonical answer has only those that
    /// it mentions, in order of their names.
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
    /// [`Term::symbol`](crate::Term::symbol) makes a term with it again.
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
        let VarData { name, sort, is_marked, shows_sort } = &self.answer.vars[self.id];
        out.write_str(if *is_marked { "?" } else { "" })?;
        out.write_str(name)?;
        if *shows_sort { write!(out, ": {sort}") } else { Ok(()) }
    }
}
