//! Arrays over records of uninterpreted elements.
//!
//! Z3 takes such a record to have infinitely many values, so that no `store`s can cover a constant
//! or mapped array over it. Its `unsat` holds for every size only without those two operators.

use crate::expr::context::{Context, Expr, Exprs, Has, Op, Pointwise};
use crate::expr::rewrite::Rewritten;
use crate::expr::sorts::Class;

/// `facts`, with each such array given by what it holds at every index. `None` if there is none.
pub(super) fn by_index(cx: &mut Context, facts: &[Expr]) -> Option<Expr> {
    let (mut names, mut definitions) = (Rewritten::default(), Vec::new());
    for array in cx.subterms_where(facts, |term| cx.has(term, Has::THEORY)) {
        let (Op::ConstArray(_) | Op::Map(_), Class::Array(index, _)) =
            (cx.op(array), cx.class(cx.sort(array)))
        else {
            continue;
        };
        let may_be_small = cx.sorts[index].has_uninterpreted && !cx.is_infinite(index, false);
        if may_be_small && cx.class(index) != Class::Uninterpreted {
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
    }
    if names.is_empty() {
        return None;
    }
    let all = cx.and(facts.iter().copied().chain(definitions));
    Some(cx.with_subterms(all, &mut names))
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
