//! The solver: a program's declarations, and the questions that can be asked against them.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::asking::{Asking, Reuse};
use super::formula::Formula;
use super::options::Options;
use super::script::Script;
use super::shelf::Shelf;
use super::stats::Stats;
use crate::answer::{
    Answer, Count, OneSolution, all_solutions, canonical_solutions, count_solutions,
    first_solutions,
};
use crate::limits::{Budget, Outcome};
use crate::solver::cases::Threads;
use crate::solver::{Goal, Posed};
use crate::syntax::{
    Diagnostic, DiagnosticKind, Error, Grammar, Program, ProgramInput, Span, Statement,
};

/// Solves formulas, against the declarations and definitions that it has read.
///
/// It never prints and never exits. After an error it is as it was before the failed statement.
///
/// What it works out about a definition is kept for later queries, while that takes less than half of the
/// [memory](Options::memory). No answer depends on earlier queries. A clone has the definitions read so
/// far, and shares the threads and what is kept, so give each thread of your own a clone.
///
/// ```
/// let mut solver = treesolve::Solver::new();
/// solver.define(
///     "def nat[0](n) := n = 0;
///      def nat[k](n) := n = 0 | exists m. n = s(m) & nat[k-1](m);",
/// )?;
/// let answer = solver.solve(&"nat[2](x) & x != 0".parse()?)?;
/// assert_eq!(answer.to_string(), "x = s(0)\n| x = s(s(0))");
/// # Ok::<(), treesolve::Error>(())
/// ```
#[derive(Clone)]
pub struct Solver {
    program: Program,
    shelf: Shelf,
    options: Options,
    threads: Arc<Threads>,
    stats: Option<Stats>,
}

impl Default for Solver {
    fn default() -> Self {
        Solver::with_options(Options::new())
    }
}

impl Solver {
    /// A solver with the default [`Options`].
    pub fn new() -> Self {
        Self::default()
    }

    /// A solver with these options.
    pub fn with_options(options: Options) -> Self {
        Solver {
            program: Program::new(options.finite),
            shelf: Shelf::default(),
            threads: Threads::new(options.jobs),
            options,
            stats: None,
        }
    }

    /// The options in force.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Uses these options from now on. It fails, and changes nothing, only if a sort that has been declared
    /// has no meaning under their [`finite`](Options::finite).
    ///
    /// ```
    /// use std::time::Duration;
    /// use treesolve::{Error, Limit, Solver};
    ///
    /// let (mut solver, query) = (Solver::new(), "x = a".parse()?);
    /// let usual = solver.options().clone();
    /// solver.set_options(usual.clone().timeout(Duration::ZERO))?;
    /// assert!(matches!(solver.solve(&query), Err(Error::Limit(Limit::Time))));
    /// solver.set_options(usual)?;
    /// assert_eq!(solver.solve(&query)?.to_string(), "x = a");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn set_options(&mut self, options: Options) -> Result<(), Error> {
        self.change(|program| program.set_finite_only(options.finite))?;
        if options.jobs != self.options.jobs {
            self.threads = Threads::new(options.jobs);
        }
        self.options = options;
        Ok(())
    }

    /// The names that have been declared: of definitions, sorts, constructors, variables and constants.
    /// They come in order, and each once.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        BTreeSet::from_iter(self.program.names().map(|name| name.as_str())).into_iter()
    }

    /// Takes in the script's declarations and definitions up to its next query, and returns that.
    /// After an error, the rest of the script is skipped.
    pub fn read(&mut self, script: &mut Script) -> Result<Option<Formula>, Error> {
        Ok(self.next_query(script, &self.options.budget())?.map(|(query, _)| query))
    }

    fn next_query(
        &mut self,
        script: &mut Script,
        budget: &Budget,
    ) -> Result<Option<(Formula, Span)>, Error> {
        let grammar = Grammar::new(&script.source, budget);
        let mut offset = std::mem::replace(&mut script.offset, script.source.text.len());
        while let Some((statement, span, end)) = grammar.next_statement(offset)? {
            let reading = ProgramInput {
                source: Some(&script.source),
                redefining: script.redefining,
                budget,
            };
            if let Some(query) = self.change(|program| program.accept(statement, reading))? {
                script.offset = end;
                return Ok(Some((Formula(Arc::new(query)), span)));
            }
            offset = end;
        }
        Ok(None)
    }

    /// Takes in `text`, which holds declarations and definitions but no query.
    pub fn define(&mut self, text: &str) -> Result<(), Error> {
        let mut script = Script::new("<definitions>", text);
        match self.next_query(&mut script, &self.options.budget())? {
            Some((_, span)) => {
                let error = Diagnostic::new(
                    DiagnosticKind::Syntax,
                    "expected a declaration or a definition, found a query",
                );
                Err(error.at(Some(&script.source), span).into())
            }
            None => Ok(()),
        }
    }

    pub(super) fn accept_built(&mut self, statement: Statement) -> Result<(), Error> {
        let reading =
            ProgramInput { source: None, redefining: false, budget: &self.options.budget() };
        self.change(|program| program.accept(statement, reading)).map(drop)
    }

    /// Every change to the program goes through here, so that nothing stale is kept.
    fn change<T>(&mut self, change: impl FnOnce(&mut Program) -> T) -> T {
        let result = change(&mut self.program);
        self.program.revised.take().into_iter().for_each(|first| self.shelf.revise(first));
        result
    }

    /// Checks that every sort and family that was mentioned ahead of its declaration has one by
    /// now. A query checks those that it needs in any case.
    pub fn check_declarations(&mut self) -> Result<(), Error> {
        Ok(self.change(Program::finish)?)
    }

    /// All solutions of `formula`.
    pub fn solve(&mut self, formula: &Formula) -> Result<Answer, Error> {
        if self.options.canonical {
            return self.canonical(formula, None);
        }
        self.answer(formula, Reuse::If(|posed| !posed.counts_work()), all_solutions)
    }

    /// At most `most` disjuncts, each of which lies within the solutions of `formula`. The rest is not
    /// computed, so they need not be among those of [`solve`](Self::solve). With [`Options::canonical`] it is, and
    /// they are the first of those.
    ///
    /// ```
    /// let choices: Vec<_> = (0..70).map(|n| format!("(x{n} = a | x{n} = b)")).collect();
    /// let answer = treesolve::Solver::new().first(&choices.join(" & ").parse()?, 3)?;
    /// assert!(answer.disjuncts().len() == 3 && answer.has_more());
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn first(&mut self, formula: &Formula, most: usize) -> Result<Answer, Error> {
        if self.options.canonical {
            return self.canonical(formula, Some(most));
        }
        self.answer(formula, Reuse::Never, |posed| first_solutions(posed, most))
    }

    /// The number of solutions of `formula`: of values for its free variables under which it holds.
    pub fn count(&mut self, formula: &Formula) -> Result<Count, Error> {
        self.run(formula, Goal::All, Reuse::ALWAYS, count_solutions, |count, _, _| Ok(count))
    }

    /// One solution, as an answer that fixes every free variable, or `false`. It is finite if any
    /// solution is, and has new symbols where any tree would do. With [`Options::canonical`] it is picked from
    /// that answer.
    ///
    /// ```
    /// let witness = treesolve::Solver::new().witness(&"x = f(y) & ~finite(y)".parse()?)?;
    /// assert_eq!(witness.to_string(), "x = f(y) & y = c1(y)");
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn witness(&mut self, formula: &Formula) -> Result<Answer, Error> {
        let is_canonical = self.options.canonical;
        let reuse = if is_canonical { Reuse::CANONICAL } else { Reuse::Never };
        let work = |posed: &Posed| OneSolution::of(posed, is_canonical);
        self.run(formula, Goal::All, reuse, work, |witness, program, budget| {
            let (signature, has_role) = program.signature_and_roles();
            witness.answer(signature, budget, has_role).map(|answer| with_sorts(answer, program))
        })
    }

    /// Whether `formula` has a solution. This can be much quicker than listing them.
    pub fn is_satisfiable(&mut self, formula: &Formula) -> Result<bool, Error> {
        self.run(
            formula,
            Goal::Verdict,
            Reuse::ALWAYS,
            |posed| posed.has_solution(),
            |found, _, _| Ok(found),
        )
    }

    /// Whether every solution of `premise` is one of `conclusion`.
    pub fn implies(&mut self, premise: &Formula, conclusion: &Formula) -> Result<bool, Error> {
        Ok(!self.is_satisfiable(&(premise.clone() & !conclusion.clone()))?)
    }

    /// Whether the two formulas have the same solutions.
    pub fn equivalent(&mut self, left: &Formula, right: &Formula) -> Result<bool, Error> {
        Ok(!self.is_satisfiable(&!left.clone().iff(right.clone()))?)
    }

    /// Removes and returns the remarks on input that was legal, but may not mean what its writer
    /// thought, such as `n = s(m)`, which has no variable.
    pub fn take_hints(&mut self) -> Vec<String> {
        std::mem::take(&mut self.program.hints)
    }

    /// What the last question cost, if [`Options::stats`] is set.
    pub fn stats(&self) -> Option<&Stats> {
        self.stats.as_ref()
    }

    fn canonical(&mut self, formula: &Formula, most: Option<usize>) -> Result<Answer, Error> {
        let work = |posed: &Posed| canonical_solutions(posed, most);
        self.run(
            formula,
            Goal::All,
            Reuse::CANONICAL,
            work,
            |(answer, is_guaranteed), program, _| {
                if !is_guaranteed {
                    program.hints.push(NO_GUARANTEE.into());
                }
                Ok(with_sorts(answer, program))
            },
        )
    }

    fn answer(
        &mut self,
        formula: &Formula,
        reuse: Reuse,
        work: impl Fn(&Posed) -> Outcome<Answer>,
    ) -> Result<Answer, Error> {
        self.run(formula, Goal::All, reuse, work, |answer, program, _| {
            Ok(with_sorts(answer, program))
        })
    }

    /// What `finish` makes of the result of `work`, while the program still has the query's symbols.
    fn run<T, U>(
        &mut self,
        formula: &Formula,
        goal: Goal,
        reuse: Reuse,
        work: impl Fn(&Posed) -> Outcome<T>,
        finish: impl FnOnce(T, &mut Program, &Budget) -> Outcome<U>,
    ) -> Result<U, Error> {
        self.change(Program::declare_waiting_sorts)?;
        let (meters, Solver { program, shelf, threads, .. }) = (self.options.meters(), &mut *self);
        let result = program.with_query(&formula.0, &meters.budget, |program, query, has_calls| {
            let asking = Asking { program, query, goal, meters: &meters, threads };
            let found = asking.run(shelf, has_calls.then_some(reuse), work)?;
            Ok(finish(found, program, &meters.budget)?)
        });
        self.stats = meters.stats();
        result
    }
}

const NO_GUARANTEE: &str = "an equivalent query may print other bytes: the canonical form is guaranteed only \
    if the variables that matter are all of sort `tree`, or all of finite sorts that are not huge";

fn with_sorts(answer: Answer, program: &Program) -> Answer {
    Answer { sorts: program.declarations(answer.free_variables().map(|own| own.sort())), ..answer }
}

impl fmt::Debug for Solver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solver").field("options", &self.options).finish_non_exhaustive()
    }
}

/// All solutions of one formula, with the default [`Options`].
///
/// ```
/// assert_eq!(treesolve::solve("f(x, g(y)) = f(g(z), x)")?.to_string(), "x = g(y) & z = y");
/// # Ok::<(), treesolve::Error>(())
/// ```
pub fn solve(formula: &str) -> Result<Answer, Error> {
    Solver::new().solve(&formula.parse()?)
}
