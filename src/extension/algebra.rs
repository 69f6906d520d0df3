//! The class of constructors that are associative, commutative or idempotent, with functions
//! defined by recursion over them: `h(c(x, y)) = g(h(x), h(y))`.
//!
//! The compatibility condition is that each `g` obeys the laws that `c` does. Then the tuples of
//! the functions' values, with some tags to tell more of them apart, are a model of the axioms.
//! What is left to ask is whether the goal holds when equal tuples are equal elements.

use super::axiom::Axiom;
use super::base::{Base, Question, Verdict};
use super::problem::{Origin, Problem};
use super::recursion::{Recursion, for_constants};
use crate::expr::context::{Context, Definition, Expr, Exprs, FunctionId, Has, Op};
use crate::expr::model::Model;
use crate::expr::rewrite::Rewritten;
use crate::expr::sorts::Class;
use crate::limits::Limit;

/// Each pair of terms gets a fact.
const MOST_TERMS: usize = 200;

/// A function on the sort, and its value on `c(x, y)` from its values on `x` and `y`.
type Coordinate = (FunctionId, Definition);

/// A model of the goal that is part of a model of the axioms, if they are of this class and the
/// tags suffice.
pub(super) fn model(
    base: &mut Base,
    recursion: &Recursion,
    problem: &Problem,
) -> Result<Option<Model>, Limit> {
    let axioms: Vec<&Axiom> = problem.axioms.iter().filter(|axiom| !axiom.derived).collect();
    let is_operation = |cx: &Context, function: FunctionId| {
        let info = &cx.functions[function];
        cx.class(info.result) == Class::Uninterpreted
            && info.parameters == [info.result; 2]
            && !info.recursive
    };
    let Some(constructor) =
        problem.extension_functions(base.cx).into_iter().find(|&f| is_operation(base.cx, f))
    else {
        return Ok(None);
    };
    let (laws, definitions): (Vec<&Axiom>, Vec<&Axiom>) =
        axioms.into_iter().partition(|axiom| axiom.functions == [constructor]);
    let Some(mut coordinates) = definitions
        .iter()
        .map(|axiom| homomorphism(base.cx, axiom, constructor))
        .collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    let mut functions: Vec<FunctionId> =
        coordinates.iter().map(|coordinate| coordinate.0).collect();
    functions.sort_unstable();
    functions.dedup();
    if functions.len() < coordinates.len()
        || recursion.known.values().any(|known| {
            known.uses.contains(&constructor) || functions.iter().any(|f| known.uses.contains(f))
        })
    {
        return Ok(None);
    }
    for (function, combine) in &coordinates {
        if !obeys(base, &laws, constructor, combine)? {
            base.note(|cx| {
                format!(
                    "{}: not compatible with the laws of {}",
                    cx.functions[*function].name, cx.functions[constructor].name
                )
            });
            return Ok(None);
        }
    }
    let sort = base.cx.functions[constructor].result;
    for combine in tags(base.cx) {
        if obeys(base, &laws, constructor, &combine)? {
            coordinates.push((base.cx.declare("tag", vec![sort], base.cx.builtin.int), combine));
        }
    }
    let cx = &mut *base.cx;
    let terms: Vec<Expr> =
        cx.subterms(&problem.goal).into_iter().filter(|&term| cx.sort(term) == sort).collect();
    let is_hidden = |term: Expr| {
        cx.sort(term) != sort && cx.sorts[cx.sort(term)].has_uninterpreted
            || cx.has(term, Has::QUANTIFIER | Has::RECURSIVE)
    };
    if terms.len() > MOST_TERMS || cx.subterms(&problem.goal).into_iter().any(is_hidden) {
        return Ok(None);
    }
    let (tuple, mut facts) = (
        |cx: &mut Context, term: Expr| {
            coordinates.iter().map(|own| cx.build(Op::Apply(own.0), &[term])).collect::<Exprs>()
        },
        problem.goal.clone(),
    );
    for (position, &term) in terms.iter().enumerate() {
        let own = tuple(cx, term);
        for &other in &terms[..position] {
            let theirs = tuple(cx, other);
            let (same_tuple, same) = (cx.all_equal(&own, &theirs), cx.equal(term, other));
            facts.push(cx.implies(same_tuple, same));
        }
        if cx.op(term) == Op::Apply(constructor) {
            let [left, right] = [0, 1].map(|side| tuple(cx, cx.args(term)[side]));
            let combined: Exprs = coordinates
                .iter()
                .zip(left.into_iter().zip(right))
                .map(|(own, (a, b))| cx.instantiate(&own.1, &[a, b]))
                .collect();
            facts.push(cx.all_equal(&own, &combined));
        }
    }
    let mut tagged = Problem::default();
    tagged.add(base, recursion, &facts, Origin::Input)?;
    let Verdict::Sat(mut model) = base.solve(&tagged.goal, Question::ASIDE)? else {
        return Ok(None);
    };
    model.partial.extend(functions.into_iter().chain([constructor]));
    base.note(|cx| {
        format!(
            "{}: its laws are compatible with the functions defined over it",
            cx.functions[constructor].name
        )
    });
    Ok(base.first_unmet(&model, &tagged.goal)?.is_none().then_some(*model))
}

/// `h` and `g`, for the axiom `h(c(x, y)) = g(h(x), h(y))`.
fn homomorphism(cx: &mut Context, axiom: &Axiom, constructor: FunctionId) -> Option<Coordinate> {
    let (Op::Equal, &[a, b], 2) = (cx.op(axiom.body), cx.args(axiom.body), axiom.variables.len())
    else {
        return None;
    };
    [(a, b), (b, a)].into_iter().find_map(|(head, value)| {
        let (Op::Apply(function), &[built]) = (cx.op(head), cx.args(head)) else { return None };
        let (op, args) = cx.parts(built);
        let is_pattern = op == Op::Apply(constructor)
            && args[0] != args[1]
            && args.iter().all(|arg| axiom.variables.contains(arg));
        (is_pattern
            && !cx.sorts[cx.sort(head)].has_uninterpreted
            && !cx.functions[function].recursive)
            .then_some(())?;
        let parameters = vec![cx.variable("a", cx.sort(head)), cx.variable("b", cx.sort(head))];
        let calls: Exprs = args.iter().map(|&arg| cx.build(Op::Apply(function), &[arg])).collect();
        let body = cx.replace(value, calls.into_iter().zip(parameters.iter().copied()));
        let is_pure = !cx.has(body, Has::DECLARED | Has::RECURSIVE | Has::UNSIZED)
            && cx.free(body).iter().all(|variable| parameters.contains(variable));
        is_pure.then_some((function, Definition { parameters, body }))
    })
}

/// Operations on integers: the sum, the maximum, either side, any function, any symmetric one.
fn tags(cx: &mut Context) -> Vec<Definition> {
    let int = cx.builtin.int;
    let ([a, b], free) =
        (["a", "b"].map(|name| cx.variable(name, int)), cx.declare("mix", vec![int; 2], int));
    let is_sorted = cx.build(Op::AtMost, &[a, b]);
    let (least, greatest, same) =
        (cx.ite(is_sorted, a, b), cx.ite(is_sorted, b, a), cx.equal(a, b));
    let (any, symmetric) =
        (cx.build(Op::Apply(free), &[a, b]), cx.build(Op::Apply(free), &[least, greatest]));
    let bodies = [
        cx.build(Op::Add, &[a, b]),
        greatest,
        least,
        a,
        b,
        any,
        symmetric,
        cx.ite(same, a, symmetric),
        cx.ite(same, a, any),
    ];
    bodies.map(|body| Definition { parameters: vec![a, b], body }).into()
}

/// Whether `laws`, which are equations between terms of the constructor, hold for `combine`.
fn obeys(
    base: &mut Base,
    laws: &[&Axiom],
    constructor: FunctionId,
    combine: &Definition,
) -> Result<bool, Limit> {
    let (cx, mut translated) = (&mut *base.cx, Vec::new());
    for law in laws {
        let mut images = Rewritten::default();
        for term in cx.subterms(&[law.body]) {
            let args: Exprs = cx.args(term).iter().map(|arg| images[arg]).collect();
            let image = match cx.op(term) {
                Op::Variable(_) => cx.variable("any", cx.sort(combine.body)),
                Op::Apply(function) if function == constructor => cx.instantiate(combine, &args),
                Op::Equal if term == law.body => cx.equal(args[0], args[1]),
                _ => return Ok(false),
            };
            images.insert(term, image);
        }
        translated.push(images[&law.body]);
    }
    let all = cx.and(translated);
    let all = for_constants(cx, all);
    base.is_valid(all)
}
