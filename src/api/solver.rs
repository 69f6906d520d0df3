//! The solver: a program's declarations, and the questions that can be asked against them.

use std::fmt;
use std::sync::Arc;

use super::formula::Formula;
use super::options::Options;
use super::script::Script;
use super::stats::Stats;
use crate::answer::{Answer, Count, all_solutions, count_solutions, first_solutions, one_solution};
use crate::limits::{Budget, MAX_INDEX, Outcome};
use crate::logic::FormulaNode;
use crate::normalize::{CallFault, NormalizeError};
use crate::solver::cases::Threads;
use crate::solver::{Goal, Posed, pose};
use crate::syntax::{
    Diagnostic, DiagnosticKind, Error, Grammar, Program, ProgramInput, Span, quote,
};

/// Solves formulas, against the declarations and definitions that it has read.
///
/// It never prints and never exits. After an error it is as it was before the failed statement.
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
pub struct Solver {
    program: Program,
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
            threads: Threads::new(options.jobs),
            options,
            stats: None,
        }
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
            let reading =
                ProgramInput { source: &script.source, redefining: script.redefining, budget };
            if let Some(query) = self.program.accept(statement, reading)? {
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

    /// Checks that every sort and family that was mentioned ahead of its declaration has one by
    /// now. A query checks those that it needs in any case.
    pub fn check_declarations(&mut self) -> Result<(), Error> {
        Ok(self.program.finish()?)
    }

    /// All solutions of `formula`.
    pub fn solve(&mut self, formula: &Formula) -> Result<Answer, Error> {
        self.run(formula, Goal::All, |posed, _| all_solutions(posed))
    }

    /// At most `most` disjuncts, each of which lies within the solutions of `formula`. The rest is not
    /// computed, so they need not be among those of [`solve`](Self::solve).
    ///
    /// ```
    /// let choices: Vec<_> = (0..70).map(|n| format!("(x{n} = a | x{n} = b)")).collect();
    /// let answer = treesolve::Solver::new().first(&choices.join(" & ").parse()?, 3)?;
    /// assert!(answer.disjuncts().len() == 3 && answer.has_more());
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn first(&mut self, formula: &Formula, most: usize) -> Result<Answer, Error> {
        self.run(formula, Goal::All, |posed, _| first_solutions(posed, most))
    }

    /// The number of solutions of `formula`: of values for its free variables under which it holds.
    pub fn count(&mut self, formula: &Formula) -> Result<Count, Error> {
        self.run(formula, Goal::All, |posed, _| count_solutions(posed))
    }

    /// One solution, as an answer that fixes every free variable, or `false`. It is finite if any
    /// solution is, and has new symbols where any tree would do.
    ///
    /// ```
    /// let witness = treesolve::Solver::new().witness(&"x = f(y) & ~finite(y)".parse()?)?;
    /// assert_eq!(witness.to_string(), "x = f(y) & y = c1(y)");
    /// # Ok::<(), treesolve::Error>(())
    /// ```
    pub fn witness(&mut self, formula: &Formula) -> Result<Answer, Error> {
        self.run(formula, Goal::All, |posed, program| {
            one_solution(posed, &program.declared_names())
        })
    }

    /// Whether `formula` has a solution. This can be much quicker than listing them.
    pub fn is_satisfiable(&mut self, formula: &Formula) -> Result<bool, Error> {
        self.run(formula, Goal::Verdict, |posed, _| posed.has_solution())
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

    fn run<T>(
        &mut self,
        formula: &Formula,
        goal: Goal,
        work: impl FnOnce(&Posed, &Program) -> Outcome<T>,
    ) -> Result<T, Error> {
        let meters = self.options.meters();
        let resources = meters.resources(&self.threads);
        let result = self.program.with_query(&formula.0, &meters.budget, |program, query| {
            let Program { signature, formulas, .. } = program;
            pose(signature, formulas, query, goal, resources, |posed| work(posed, program))
                .map_err(|failure| explain(program, failure))
        });
        self.stats = meters.stats();
        result
    }
}

fn explain(program: &Program, failure: NormalizeError) -> Error {
    let (call, fault) = match failure {
        NormalizeError::Limit(limit) => return limit.into(),
        NormalizeError::Call(call, fault) => (call, fault),
    };
    let definition = match &program.formulas.nodes[call] {
        FormulaNode::Call(call) => Some(&program.formulas.definitions[call.definition]),
        _ => None,
    };
    let name = quote(definition.map_or("", |definition| &definition.name));
    let (message, help) = match fault {
        CallFault::NoClause(_)
            if definition.is_some_and(|definition| definition.clauses.is_empty()) =>
        {
            return program
                .undefined_at_call(call, definition.map_or("", |definition| &definition.name))
                .into();
        }
        CallFault::NoClause(index) => (
            format!("{name} has no clause for the index {index}"),
            "a clause with a name for its index, as in `p[k]`, matches every index",
        ),
        CallFault::BelowZero(index) => (
            format!("the index of {name} falls below zero when the clause is used at {index}"),
            "clauses are tried in order, so the base cases must come first",
        ),
        CallFault::NotLowered(outer, inner) => (
            format!(
                "the recursion does not lower the index: {name} at {outer} needs {name} at {inner}"
            ),
            "every chain of calls from a family back to itself must lower its index",
        ),
        CallFault::OwnLimit => (
            format!("{name} needs its own limit"),
            "every chain of calls from a family back to itself must lower its index",
        ),
        CallFault::Repeats(period) => (
            format!("{name} has no limit: it repeats every {period} indices, and never settles"),
            "a family has a limit if it stops changing from some index on",
        ),
        CallFault::Unsettled => (
            format!("{name} is not seen to settle by the index limit of {MAX_INDEX}"),
            "a family has a limit if it stops changing from some index on",
        ),
    };
    program.error_at_call(call, message, help).into()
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
