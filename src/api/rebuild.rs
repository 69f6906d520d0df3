//! An answer as a formula again.

use super::formula::{Formula, Term};
use crate::answer::{Answer, AnswerTerm, SolvedForm, TermData, Variable};
use crate::logic::IdVec;

/// The formula that the answer prints as. Its variables keep their sorts, and stay variables whatever
/// their names.
///
/// ```
/// use treesolve::{Formula, Solver, Term};
///
/// let mut solver = Solver::new();
/// let answer = solver.solve(&Term::var("n").equals(Term::app("s", [Term::var("m")])))?;
/// let next = Formula::from(&answer) & Term::var("m").equals(Term::constant("0"));
/// assert_eq!(solver.solve(&next)?.to_string(), "n = s(0) & m = 0");
/// # Ok::<(), treesolve::Error>(())
/// ```
impl From<&Answer> for Formula {
    fn from(answer: &Answer) -> Self {
        // Arguments come before the terms that use them.
        let mut terms = IdVec::<AnswerTerm, Term>::default();
        for term in answer.terms.iter() {
            terms.push(match term {
                TermData::Var(var) => variable(answer.variable(*var)),
                TermData::Any => Term::any(),
                TermData::App(symbol, args) => Term::spelt(
                    answer.symbols[*symbol].spelling.clone(),
                    args.iter().map(|&arg| terms[arg].clone()),
                ),
            });
        }
        Formula::any(answer.disjuncts().map(|form| conjunction(form, &terms)))
    }
}

fn variable(variable: Variable) -> Term {
    match variable.sort() {
        "tree" => Term::var(variable.name()),
        sort => Term::var(variable.name()).of_sort(sort),
    }
}

fn conjunction(form: SolvedForm, terms: &IdVec<AnswerTerm, Term>) -> Formula {
    let equations = form.data.equations.iter();
    let equations = equations
        .map(|&(left, right)| variable(form.answer.variable(left)).equals(terms[right].clone()));
    let finite = form.finite_variables().map(|own| variable(own).finite());
    let negations = form.negations().map(|part| !conjunction(part, terms));
    let atoms = Formula::all(equations.chain(finite).chain(negations));
    Formula::exists(form.bound_variables().map(Variable::name), atoms)
}
