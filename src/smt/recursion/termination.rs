//! Recursive definitions: whether they terminate, and their unfolding.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::Outcome;
use crate::logic::{FxIndexSet, SortKind};
use crate::smt::base::Base;
use crate::smt::model::{Model, next_digit};
use crate::smt::term::{Context, Expr, FunctionId, Has, Lambda, Op};

/// The most choices of decreasing arguments that are tried for one group of functions.
const MOST_CHOICES: usize = 256;

/// What is known of one recursive function.
#[derive(Clone)]
pub(crate) struct Known {
    /// With every `define-fun` expanded.
    pub definition: Lambda,
    pub terminates: bool,
    /// The argument whose datatype value gets smaller, or else the first that is a datatype.
    structural: Option<usize>,
    /// The declared functions and constants that it depends on.
    pub uses: FxHashSet<FunctionId>,
    /// Whether its value can depend on anything that the definitions leave open.
    is_open: bool,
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
}

pub(super) type Renaming = FxHashMap<FunctionId, FunctionId>;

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
        let ((op, args), guard) =
            (cx.parts(term), cx.or(reached.remove(&term).unwrap_or_default()));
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

fn applied(cx: &Context, body: Expr) -> impl Iterator<Item = FunctionId> {
    cx.subterms(&[body]).into_iter().filter_map(|term| cx.op(term).function())
}

/// A call inside a group: from which function, the call, and its guard.
type Edge = (usize, Expr, Expr);

impl Recursion {
    /// Adds `functions`, which may call each other and those added before.
    pub fn add(&mut self, base: &mut Base, functions: &[FunctionId]) -> Outcome<()> {
        let functions: FxIndexSet<FunctionId> = functions.iter().copied().collect();
        let (mut graph, mut definitions) = (DiGraph::<(), ()>::new(), Vec::new());
        functions.iter().for_each(|_| _ = graph.add_node(()));
        for (caller, &function) in functions.iter().enumerate() {
            let Some(mut definition) = base.cx.functions[function].definition.clone() else {
                // It is then in a group, and not known to terminate.
                self.groups.push(vec![function]);
                return Ok(());
            };
            definition.body = base.cx.expand_all(definition.body, base.budget())?;
            // The evaluator must meet the guards in the order in which they are analysed here.
            base.cx.functions[function].definition = Some(definition.clone());
            for callee in applied(base.cx, definition.body)
                .filter_map(|callee| functions.get_index_of(&callee))
            {
                graph.update_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
            }
            definitions.push(definition);
        }
        for mut nodes in petgraph::algo::kosaraju_scc(&graph) {
            nodes.sort();
            let group: Vec<(FunctionId, Lambda)> = nodes
                .iter()
                .map(|node| (functions[node.index()], definitions[node.index()].clone()))
                .collect();
            self.add_group(base, group)?;
        }
        Ok(())
    }

    fn add_group(&mut self, base: &mut Base, group: Vec<(FunctionId, Lambda)>) -> Outcome<()> {
        let (mut uses, mut terminates, mut is_open) = (FxHashSet::default(), true, false);
        for (_, Lambda { body, .. }) in &group {
            is_open |= base.cx.has(*body, Has::DECLARED | Has::SELECTOR | Has::UNSIZED);
            is_open |= base.cx.subterms(&[*body]).iter().any(|&term| {
                base.cx.may_divide_by_zero(term) || base.cx.depends_on_sizes(base.cx.sort(term))
            });
            for callee in applied(base.cx, *body) {
                uses.extend((!base.cx.functions[callee].recursive).then_some(callee));
                if let Some(known) = self.known.get(&callee) {
                    uses.extend(&known.uses);
                    (terminates, is_open) =
                        (terminates && known.terminates, is_open || known.is_open);
                }
            }
        }
        let measure = decreasing_arguments(base, &group)?;
        self.groups.push(group.iter().map(|member| member.0).collect());
        for (member, (function, definition)) in group.into_iter().enumerate() {
            let is_tree = |&position: &usize| {
                definition.parameters.get(position).is_some_and(|&p| {
                    base.cx.signature.sort(base.cx.sort(p)).kind == SortKind::Data
                })
            };
            let structural = measure.as_ref().map(|positions| positions[member]).filter(is_tree);
            let known = Known {
                definition,
                terminates: terminates && measure.is_some(),
                structural,
                uses: uses.clone(),
                is_open,
                lemmas: Vec::new(),
            };
            self.known.insert(function, known);
        }
        Ok(())
    }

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

    /// Makes each renamed function, in `model`, the recursive one that stands for it.
    pub fn interpret_renamed(&self, cx: &mut Context, model: &mut Model) {
        for (&declared, &defined) in &self.renaming {
            let parameters = self.known[&defined].definition.parameters.clone();
            let body = cx.build(Op::Apply(defined), &parameters);
            model.tables.shift_remove(&Op::Apply(declared));
            model.completions.insert(declared, Lambda { parameters, body });
        }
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
}

/// For each function, an argument such that every cycle of calls makes it smaller.
fn decreasing_arguments(
    base: &mut Base,
    group: &[(FunctionId, Lambda)],
) -> Outcome<Option<Vec<usize>>> {
    let member = |function| group.iter().position(|member| member.0 == function);
    let mut edges: Vec<Edge> = Vec::new();
    for (caller, (_, definition)) in group.iter().enumerate() {
        edges.extend(
            guarded_calls(base.cx, definition.body, |callee| member(callee).is_some())
                .into_iter()
                .map(|(call, guard)| (caller, call, guard)),
        );
    }
    let arities: Vec<usize> = group.iter().map(|member| member.1.parameters.len().max(1)).collect();
    'choices: for mut choice in
        0..arities.iter().fold(1, |all: usize, &arity| all.saturating_mul(arity)).min(MOST_CHOICES)
    {
        let positions: Vec<usize> =
            arities.iter().map(|&arity| next_digit(&mut choice, arity)).collect();
        let mut same_size = DiGraph::<(), ()>::new();
        group.iter().for_each(|_| _ = same_size.add_node(()));
        for &(caller, call, guard) in &edges {
            let (Op::Apply(function), parameters) = (base.cx.op(call), &group[caller].1.parameters)
            else {
                continue;
            };
            let callee = member(function).unwrap_or(caller);
            let (Some(&arg), Some(&parameter)) =
                (base.cx.args(call).get(positions[callee]), parameters.get(positions[caller]))
            else {
                continue 'choices;
            };
            if arg == parameter {
                same_size.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
            } else if !is_smaller(base, arg, parameter, guard)? {
                continue 'choices;
            }
        }
        if !petgraph::algo::is_cyclic_directed(&same_size) {
            return Ok(Some(positions));
        }
    }
    Ok(None)
}

/// Whether, under `guard`, `arg` is a proper part of `parameter`, or a smaller natural number.
fn is_smaller(base: &mut Base, arg: Expr, parameter: Expr, guard: Expr) -> Outcome<bool> {
    let cx = &mut *base.cx;
    let mut conditions = Vec::new();
    if [arg, parameter].iter().all(|&term| cx.sort(term) == cx.builtin.int) {
        let zero = cx.number(0, cx.builtin.int);
        conditions.extend([
            cx.build(Op::AtMost, &[zero, parameter]),
            cx.build(Op::Less, &[arg, parameter]),
        ]);
    } else {
        let mut part = arg;
        while let (Op::Selector(constructor, _), &[whole]) = (cx.op(part), cx.args(part)) {
            if cx.signature.sort(cx.sort(whole)).kind != SortKind::Data {
                return Ok(false);
            }
            conditions.push(cx.build(Op::Tester(constructor), &[whole]));
            part = whole;
        }
        if part != parameter {
            return Ok(false);
        }
    }
    let conclusion = cx.and(conditions);
    let claim = cx.implies(guard, conclusion);
    let claim = for_constants(cx, claim);
    base.is_valid(claim)
}

/// `formula`, with a new constant for each free variable.
pub(crate) fn for_constants(cx: &mut Context, formula: Expr) -> Expr {
    let pairs: Vec<(Expr, Expr)> = cx
        .free(formula)
        .to_vec()
        .into_iter()
        .map(|variable| (variable, cx.constant("any", cx.sort(variable))))
        .collect();
    cx.replace(formula, pairs)
}
