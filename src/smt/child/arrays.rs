//! Constant and mapped arrays over index sorts that may be small.
//!
//! Z3 takes some such sorts to be infinite, so that no `store`s can cover the array: records of
//! uninterpreted elements, and sorts with arrays in them. Its `unsat` is then not to be trusted.

use crate::logic::MANY;
use crate::smt::model::{Universes, at_least};
use crate::smt::term::{Class, Context, Expr, Exprs, Has, Op, Pointwise, Rewritten};

/// What the base solver's `unsat` of some facts is worth.
pub(crate) enum Refutation {
    Stands,
    /// It stands if this is unsatisfiable too.
    Needs(Expr),
    Doubtful,
}

/// With `infinite`, uninterpreted sorts are known to be infinite.
pub(crate) fn weigh(cx: &mut Context, facts: &[Expr], infinite: bool) -> Refutation {
    let (mut names, mut definitions) = (Rewritten::default(), Vec::new());
    for array in cx.subterms_where(facts, |term| cx.has(term, Has::THEORY)) {
        let (Op::ConstArray(_) | Op::Map(_), Class::Array(index, _)) =
            (cx.op(array), cx.sorts.class(cx.sort(array)))
        else {
            continue;
        };
        let info = cx.sorts[index];
        if info.class == Class::Uninterpreted || !info.has_array && !info.has_uninterpreted {
            continue;
        }
        let smallest =
            if infinite { Universes::default() } else { cx.values.smallest_universes(&cx.sorts) };
        if at_least(&cx.sorts, index, &smallest) == MANY {
            continue;
        } else if info.has_array {
            return Refutation::Doubtful;
        }
        // The array is given by what it holds at every index.
        let (mut variables, at) = (cx.free(array).to_vec(), cx.variable("index", index));
        let sorts = variables.iter().map(|&variable| cx.sort(variable)).collect();
        let function = cx.declare("array", sorts, cx.sort(array));
        let name = cx.build(Op::Apply(function), &variables);
        let (held, element) = (cx.build(Op::Select, &[name, at]), element_at(cx, array, at));
        let holds = cx.equal(held, element);
        names.insert(array, name);
        variables.push(at);
        definitions.push(cx.forall(&variables, holds));
    }
    if names.is_empty() {
        return Refutation::Stands;
    }
    let all = cx.and(facts.iter().copied().chain(definitions));
    Refutation::Needs(cx.with_subterms(all, &mut names))
}

fn element_at(cx: &mut Context, array: Expr, index: Expr) -> Expr {
    let (Op::Map(operation), sets) = cx.parts(array) else { return cx.args(array)[0] };
    let members: Exprs = sets.iter().map(|&set| cx.build(Op::Select, &[set, index])).collect();
    match operation {
        Pointwise::Not => cx.not(members[0]),
        Pointwise::And => cx.and(members),
        Pointwise::Or => cx.or(members),
    }
}
