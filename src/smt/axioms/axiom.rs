//! Recognition, first part: quantified formulas as clauses, and each clause as a constraint on
//! the points of one function.

use smallvec::SmallVec;

use crate::limits::{Budget, Outcome};
use crate::logic::FxIndexSet;
use crate::smt::model::Evaluator;
use crate::smt::term::{Context, Expr, Exprs, FunctionId, Has, Op, ValueId, ValueIds};
use crate::smt::tuning::MOST_CLAUSES;

/// `∀ variables. body`.
#[derive(Clone)]
pub(crate) struct Axiom {
    pub variables: Exprs,
    pub body: Expr,
    /// The declared and recursive functions that it applies to variables.
    pub functions: Vec<FunctionId>,
    pub readings: Vec<Reading>,
    /// Whether it follows from the others, so that no model needs to be checked against it.
    pub derived: bool,
}

/// An axiom, seen as saying what `function` may be at some points, given the other functions.
#[derive(Clone)]
pub(crate) struct Reading {
    pub function: FunctionId,
    /// The function's terms with variables. No argument has such a term of any function.
    pub invocations: Vec<Expr>,
    /// Whether each argument is a variable or is closed, and every variable is an argument.
    pub is_flat: bool,
}

/// Arguments of a function, and a term for its value there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub args: Exprs,
    pub value: Expr,
}

impl Point {
    pub fn of(cx: &Context, term: Expr) -> Point {
        Point { args: cx.parts(term).1, value: term }
    }

    /// An entry of the table of `function`.
    pub fn quoted(
        cx: &mut Context,
        function: FunctionId,
        args: &[ValueId],
        value: ValueId,
    ) -> Point {
        let (parameters, result) = cx.sorts_of(Op::Apply(function));
        let args = args.iter().zip(parameters).map(|(&arg, sort)| cx.quote(arg, sort)).collect();
        Point { args, value: cx.quote(value, result) }
    }
}

/// The terms of declared and recursive functions in `formula` that have a variable.
pub(crate) fn open_applications(cx: &Context, formula: Expr) -> Vec<(FunctionId, Expr)> {
    let terms = cx
        .subterms_where(&[formula], |term| cx.has(term, Has::EXTENSION))
        .into_iter()
        .filter(|&term| !cx.is_closed(term));
    terms
        .filter_map(|term| {
            if let Op::Apply(function) = cx.op(term) { Some((function, term)) } else { None }
        })
        .collect()
}

impl Axiom {
    pub fn new(cx: &Context, body: Expr, derived: bool) -> Axiom {
        let variables = Exprs::from_slice(cx.free(body));
        let applications = open_applications(cx, body);
        let functions: FxIndexSet<FunctionId> =
            applications.iter().map(|application| application.0).collect();
        let reading = |&function: &FunctionId| {
            let invocations: Vec<Expr> =
                applications.iter().filter(|own| own.0 == function).map(|own| own.1).collect();
            let args = || invocations.iter().flat_map(|&invocation| cx.args(invocation)).copied();
            let is_own = |arg| cx.free(arg).iter().all(|variable| variables.contains(variable));
            let is_plain = args()
                .all(|arg| is_own(arg) && (cx.is_closed(arg) || !cx.has(arg, Has::EXTENSION)));
            let is_flat = args().all(|arg| cx.is_closed(arg) || variables.contains(&arg))
                && variables.iter().all(|&v| args().any(|arg| arg == v));
            (is_plain && !cx.functions[function].recursive).then_some(Reading {
                function,
                invocations,
                is_flat,
            })
        };
        let mut readings: Vec<Reading> = functions.iter().filter_map(reading).collect();
        // `g` in `f(x) > g(x + 1)` belongs further down the chain.
        let has_variables_only = |reading: &Reading| {
            reading
                .invocations
                .iter()
                .flat_map(|&term| cx.args(term))
                .all(|&arg| cx.is_closed(arg) || variables.contains(&arg))
        };
        if readings.iter().any(|reading| reading.is_flat) {
            readings.retain(has_variables_only);
        }
        Axiom { variables, body, functions: functions.into_iter().collect(), readings, derived }
    }

    pub fn formula(&self, cx: &mut Context) -> Expr {
        cx.forall(&self.variables, self.body)
    }

    pub fn reading(&self, function: FunctionId) -> Option<&Reading> {
        self.readings.iter().find(|reading| reading.function == function)
    }

    /// What the axiom says when its invocations are at `points`. Variables that are no argument
    /// stay quantified.
    pub fn at(&self, cx: &mut Context, reading: &Reading, points: &[&Point]) -> Expr {
        let (mut bindings, mut others) = (Vec::<(Expr, Expr)>::new(), Vec::<(Expr, Expr)>::new());
        for (&invocation, point) in reading.invocations.iter().zip(points) {
            for (&pattern, &arg) in cx.args(invocation).iter().zip(&point.args) {
                let binds = self.variables.contains(&pattern)
                    && bindings.iter().all(|bound| bound.0 != pattern);
                if binds { &mut bindings } else { &mut others }.push((pattern, arg));
            }
        }
        let premises: Exprs = others
            .into_iter()
            .map(|(pattern, arg)| {
                let pattern = cx.replace(pattern, bindings.iter().copied());
                cx.equal(pattern, arg)
            })
            .collect();
        let mut left = self.variables.clone();
        left.retain(|variable| bindings.iter().all(|bound| bound.0 != *variable));
        let values =
            reading.invocations.iter().copied().zip(points.iter().map(|point| point.value));
        let body = cx.replace(self.body, bindings.into_iter().chain(values));
        let premise = cx.and(premises);
        let instance = cx.implies(premise, body);
        cx.forall(&left, instance)
    }

    /// Whether evaluation alone shows what [`at`](Self::at) says, for these arguments of the
    /// invocations.
    pub fn holds_at<'v>(
        &self,
        evaluator: &mut Evaluator,
        reading: &Reading,
        points: impl Iterator<Item = &'v ValueIds>,
    ) -> Outcome<bool> {
        if !reading.is_flat {
            return Ok(false);
        }
        let mut bindings: SmallVec<[(Expr, ValueId); 8]> = SmallVec::new();
        for (&invocation, args) in reading.invocations.iter().zip(points) {
            for (position, &value) in args.iter().enumerate() {
                let pattern = evaluator.cx.args(invocation)[position];
                let fixed = match bindings.iter().find(|bound| bound.0 == pattern) {
                    _ if evaluator.cx.is_closed(pattern) => evaluator.value(pattern)?,
                    bound => bound.map(|bound| bound.1),
                };
                if fixed.is_some_and(|fixed| fixed != value) {
                    return Ok(true);
                }
                bindings.push((pattern, value));
            }
        }
        Ok(evaluator.value_with(self.body, &bindings)? == Some(ValueId::TRUE))
    }

    /// The instance for `terms`, one for each variable.
    pub fn instance(&self, cx: &mut Context, terms: &[Expr]) -> Expr {
        cx.replace(self.body, self.variables.iter().copied().zip(terms.iter().copied()))
    }
}

/// The bodies of clauses that together say `quantified`. Conjunctions are taken apart, and inner
/// universal quantifiers moved out, as far as that separates terms of extension functions.
pub(crate) fn clauses(cx: &mut Context, quantified: Expr, budget: &Budget) -> Outcome<Vec<Expr>> {
    let body = cx.binder(quantified).1;
    let (mut pending, mut finished) = (vec![cx.expand_all(body, budget)?], Vec::new());
    while let Some(clause) = pending.pop() {
        budget.check()?;
        let mut literals: Vec<Expr> =
            cx.conjuncts(clause, false).into_iter().map(|premise| cx.not(premise)).collect();
        let is_alone = literals.len() == 1;
        let worthwhile =
            |cx: &Context, literal| is_alone || cx.has(literal, Has::EXTENSION | Has::UNSIZED);
        let may_split = pending.len() + finished.len() < MOST_CLAUSES;
        let split = (0..literals.len()).find_map(|at| {
            (may_split && worthwhile(cx, literals[at]))
                .then(|| Some((at, pieces(cx, literals[at])?)))
                .flatten()
        });
        let Some((position, pieces)) = split else {
            finished.push(cx.or(literals));
            continue;
        };
        for piece in pieces.into_iter().rev() {
            literals[position] = piece;
            pending.push(cx.or(literals.iter().copied()));
        }
    }
    finished.retain(|&clause| clause != Expr::TRUE);
    Ok(finished)
}

/// Formulas whose conjunction, for all values of any new variables, is `literal`.
fn pieces(cx: &mut Context, literal: Expr) -> Option<Vec<Expr>> {
    let (atom, positive) =
        if cx.op(literal) == Op::Not { (cx.args(literal)[0], false) } else { (literal, true) };
    match (cx.parts(atom), positive) {
        ((Op::And, _), true) | ((Op::Or, _), false) => Some(cx.conjuncts(literal, true)),
        ((Op::Forall, _), true) => Some(vec![cx.rebind(atom).1]),
        ((Op::Ite, args), _) => {
            let (then, otherwise) = (cx.signed(args[1], positive), cx.signed(args[2], positive));
            Some(vec![cx.implies(args[0], then), cx.or([args[0], otherwise])])
        }
        _ => None,
    }
}
