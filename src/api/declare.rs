//! Sorts and definitions that are built, where [`Solver::define`] takes them as text.

use super::formula::{Formula, binder, ident, index};
use super::solver::Solver;
use crate::syntax::{Constructor, Data, Def, Error, IndexExpr, IndexKind, Statement};

impl Solver {
    /// `data name = constructors`. Each of those is a name, and the sort of each of its fields.
    /// Consecutive declarations may refer to each other.
    ///
    /// ```
    /// let mut solver = treesolve::Solver::new();
    /// solver.declare_data("nat", [("zero", vec![]), ("succ", vec!["nat"])])?;
    /// solver.declare_codata("stream", [("cons", ["nat", "stream"])])?;
    /// assert!(solver.solve(&"x = zero | x = succ(_)".parse()?)?.is_true());
    /// assert!(solver.is_satisfiable(&"x = cons(zero, x)".parse()?)?);
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn declare_data(
        &mut self,
        name: &str,
        constructors: impl IntoIterator<
            Item = (impl AsRef<str>, impl IntoIterator<Item = impl AsRef<str>>),
        >,
    ) -> Result<(), Error> {
        self.accept_built(Statement::Data(data(name, constructors)))
    }

    /// `codata name = constructors`, as for [`declare_data`](Self::declare_data).
    pub fn declare_codata(
        &mut self,
        name: &str,
        constructors: impl IntoIterator<
            Item = (impl AsRef<str>, impl IntoIterator<Item = impl AsRef<str>>),
        >,
    ) -> Result<(), Error> {
        self.accept_built(Statement::Data(Data { codata: true, ..data(name, constructors) }))
    }

    /// `def name(parameters) := body`.
    ///
    /// ```
    /// use treesolve::{Formula, Solver};
    ///
    /// let mut solver = Solver::new();
    /// let answer = solver.solve(&"exists y. x = f(y) & y != a".parse()?)?;
    /// solver.define_formula("known", ["x"], Formula::from(&answer))?;
    /// assert!(solver.solve(&"known(f(b)) & ~known(f(a))".parse()?)?.is_true());
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn define_formula(
        &mut self,
        name: &str,
        parameters: impl IntoIterator<Item = impl AsRef<str>>,
        body: Formula,
    ) -> Result<(), Error> {
        self.accept_built(def(name, None, parameters, body))
    }

    /// `def name[only](parameters) := body`, or with `None` the clause `name[k]` for every index.
    /// There, [`Formula::lowered`] calls a member at `k-N`.
    ///
    /// ```
    /// use treesolve::{Formula, Solver, Term};
    ///
    /// let (n, m) = (|| Term::var("n"), || Term::var("m"));
    /// let next = n().equals(Term::app("s", [m()])) & Formula::lowered("is", 1, [m()]);
    /// let mut solver = Solver::new();
    /// solver.define_clause("is", Some(0), ["n"], n().equals(Term::constant("0")))?;
    /// solver.define_clause("is", None, ["n"], Formula::exists(["m"], next))?;
    /// assert_eq!(solver.solve(&"is[2](x)".parse()?)?.to_string(), "x = s(s(0))");
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn define_clause(
        &mut self,
        name: &str,
        only: Option<u32>,
        parameters: impl IntoIterator<Item = impl AsRef<str>>,
        body: Formula,
    ) -> Result<(), Error> {
        let kind = only.map_or(IndexKind::lowered(0), IndexKind::Number);
        self.accept_built(def(name, Some(index(kind)), parameters, body))
    }
}

fn data(
    name: &str,
    constructors: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item = impl AsRef<str>>)>,
) -> Data {
    let constructors = constructors.into_iter().map(|(name, fields)| Constructor {
        name: ident(name.as_ref()),
        fields: fields.into_iter().map(|sort| (None, ident(sort.as_ref()))).collect(),
    });
    Data { codata: false, name: ident(name), constructors: constructors.collect() }
}

fn def(
    name: &str,
    index: Option<IndexExpr>,
    parameters: impl IntoIterator<Item = impl AsRef<str>>,
    body: Formula,
) -> Statement {
    let parameters = parameters.into_iter().map(binder).collect();
    Statement::Def(Def { name: ident(name), index, parameters, body: body.into_ast() })
}
