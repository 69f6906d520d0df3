//! Recursive definitions, and what has been found out about them. `recursion` does the finding.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, Expr, Lambda};
use super::op::{FunctionId, Has, Op};

/// What is known of one recursive function.
#[derive(Clone)]
pub(crate) struct Known {
    /// With every `define-fun` expanded.
    pub definition: Lambda,
    /// Whether the calls within its group come to an end, and whether all calls that it leads to do.
    pub descends: bool,
    pub terminates: bool,
    /// The argument whose datatype value gets smaller, or else the first that is a datatype.
    pub structural: Option<usize>,
    /// The declared functions and constants that it depends on.
    pub uses: FxHashSet<FunctionId>,
    /// Whether its value can depend on anything that the definitions leave open.
    pub is_open: bool,
    /// Facts about `f(parameters)`, proved by induction.
    pub lemmas: Vec<Expr>,
}

#[derive(Clone, Default)]
pub(crate) struct Recursion {
    pub known: FxHashMap<FunctionId, Known>,
    /// Groups of functions that call each other, each after those that it calls.
    pub groups: Vec<Vec<FunctionId>>,
    /// The recursive function that stands for each declared one that its axioms define.
    pub renaming: Renaming,
    /// Declared functions that an axiom spells out, each with its term.
    pub spelled_out: Vec<(FunctionId, Lambda)>,
    /// Functions that are in neither list. They have a solution, and no assertion depends on them.
    pub aside: FxHashSet<FunctionId>,
}

pub(crate) type Renaming = FxHashMap<FunctionId, FunctionId>;

impl Recursion {
    pub fn terminates(&self, function: FunctionId) -> bool {
        self.known.get(&function).is_some_and(|known| known.terminates)
    }

    /// Why no model is known to exist, if a definition is not shown to terminate.
    pub fn non_terminating(&self, cx: &Context) -> Option<String> {
        let function = *self.groups.iter().flatten().find(|&&own| !self.terminates(own))?;
        let name = &cx.functions[function].name;
        Some(format!(
            "`{name}` is not structurally recursive and may not terminate, and unfolding it refuted nothing"
        ))
    }

    pub fn is_self_contained(&self, function: FunctionId) -> bool {
        self.known.get(&function).is_some_and(|known| !known.is_open)
    }

    pub fn structural_argument(&self, function: FunctionId) -> Option<usize> {
        self.known.get(&function)?.structural
    }

    fn known_at(&self, cx: &Context, call: Expr) -> Option<&Known> {
        if let Op::Apply(function) = cx.op(call) { self.known.get(&function) } else { None }
    }

    /// The body of the call's function, for its arguments.
    pub fn unfold(&self, cx: &mut Context, call: Expr) -> Expr {
        self.known_at(cx, call)
            .map_or(call, |known| cx.instantiate(&known.definition, &cx.parts(call).1))
    }

    pub fn lemmas_at(&self, cx: &mut Context, call: Expr) -> Vec<Expr> {
        let Some(Known { definition, lemmas, .. }) = self.known_at(cx, call) else {
            return Vec::new();
        };
        let pairs: Vec<(Expr, Expr)> =
            definition.parameters.iter().copied().zip(cx.parts(call).1).collect();
        lemmas.iter().map(|&lemma| cx.replace(lemma, pairs.iter().copied())).collect()
    }

    /// `function` on its own parameters.
    pub fn generic_call(&self, cx: &mut Context, function: FunctionId) -> Expr {
        cx.build(Op::Apply(function), &self.known[&function].definition.parameters)
    }
}

/// Each call in `expr` of a recursive function that is `wanted`, with the condition under which
/// evaluation reaches it.
pub(crate) fn guarded_calls(
    cx: &mut Context,
    expr: Expr,
    wanted: impl Fn(FunctionId) -> bool,
) -> Vec<(Expr, Expr)> {
    let mut reached: FxHashMap<Expr, Vec<Expr>> = [(expr, vec![Expr::TRUE])].into_iter().collect();
    let mut calls = Vec::new();
    for term in cx.subterms_where(&[expr], |term| cx.has(term, Has::RECURSIVE)).into_iter().rev() {
        if !cx.has(term, Has::RECURSIVE) {
            continue;
        }
        let (op, args) = cx.parts(term);
        let guard = cx.or(reached.remove(&term).unwrap_or_default());
        if matches!(op, Op::Apply(function) if cx.functions[function].recursive && wanted(function))
        {
            calls.push((term, guard));
        }
        // The evaluator takes operands without a recursive call first, and then goes from the left.
        let (plain, recursive): (Vec<Expr>, Vec<Expr>) =
            args.iter().partition(|&&arg| !cx.has(arg, Has::RECURSIVE));
        // A binder that hides a variable of the guard makes the guard say nothing about it.
        let is_hidden =
            op == Op::Forall && cx.binder(term).0.iter().any(|&v| cx.mentions(guard, v));
        let mut so_far = if is_hidden { Expr::TRUE } else { guard };
        for (position, arg) in
            if matches!(op, Op::And | Op::Or) { [plain, recursive].concat() } else { args.to_vec() }
                .into_iter()
                .enumerate()
        {
            let condition = if op == Op::Ite && position > 0 {
                cx.signed(args[0], position == 1)
            } else {
                Expr::TRUE
            };
            reached.entry(arg).or_default().push(cx.and([so_far, condition]));
            if matches!(op, Op::And | Op::Or) {
                let undecided = cx.signed(arg, op == Op::And);
                so_far = cx.and([so_far, undecided]);
            }
        }
    }
    calls
}
