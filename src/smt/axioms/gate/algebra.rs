//! Constructors that are associative, commutative or idempotent, with functions defined by
//! recursion over them: `h(c(x, y)) = g(h(x), h(y))`.
//!
//! If each `g` obeys the laws that `c` does, the tuples of the functions' values, with some tags
//! to tell more of them apart, are a model of the axioms.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::Outcome;
use crate::logic::{FxIndexSet, SortId};
use crate::smt::axioms::axiom::Axiom;
use crate::smt::base::Base;
use crate::smt::model::Evaluator;
use crate::smt::term::{
    Class, Context, Exprs, FunctionId, Has, Lambda, Op, Rewritten, ValueId, ValueIds, for_constants,
};

/// A function on the sort, and its value on `c(x, y)` from its values on `x` and `y`.
type Coordinate = (FunctionId, Lambda);

/// Tuples that are shown to satisfy all the axioms of a problem.
pub(crate) struct Algebra {
    constructor: FunctionId,
    coordinates: Vec<Coordinate>,
    /// How many of the coordinates are functions of the problem. The others are tags.
    defined: usize,
}

impl Algebra {
    pub(super) fn of(base: &mut Base, axioms: &[Axiom]) -> Outcome<Option<Algebra>> {
        let cx = &mut *base.cx;
        let axioms = || axioms.iter().filter(|axiom| !axiom.derived);
        let is_operation = |&function: &FunctionId| {
            let info = &cx.functions[function];
            cx.sorts.class(info.result) == Class::Uninterpreted
                && info.parameters == [info.result; 2]
                && !info.recursive
        };
        let Some(constructor) = axioms().flat_map(|own| &own.functions).copied().find(is_operation)
        else {
            return Ok(None);
        };
        let (laws, definitions): (Vec<&Axiom>, Vec<&Axiom>) =
            axioms().partition(|axiom| axiom.functions == [constructor]);
        let mut coordinates: Vec<Coordinate> = Vec::new();
        for axiom in definitions {
            match homomorphism(cx, axiom, constructor) {
                Some(new) if coordinates.iter().all(|own| own.0 != new.0) => coordinates.push(new),
                _ => return Ok(None),
            }
        }
        for (function, combine) in &coordinates {
            if !obeys(base, &laws, constructor, combine)? {
                base.note(|cx| {
                    let [function, constructor] =
                        [*function, constructor].map(|own| &cx.functions[own].name);
                    format!("{function}: not compatible with the laws of {constructor}")
                });
                return Ok(None);
            }
        }
        let (sort, defined) = (base.cx.functions[constructor].result, coordinates.len());
        for combine in tags(base.cx) {
            if obeys(base, &laws, constructor, &combine)? {
                coordinates.push((base.cx.declare("tag", vec![sort], SortId::INT), combine));
            }
        }
        // A tag makes the tuples infinitely many.
        Ok((coordinates.len() > defined).then_some(Algebra { constructor, coordinates, defined }))
    }

    pub fn constructor(&self) -> FunctionId {
        self.constructor
    }

    pub fn coordinates(&self) -> &[Coordinate] {
        &self.coordinates
    }

    /// The functions of the problem that the tuples interpret.
    pub(super) fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.coordinates[..self.defined].iter().map(|own| own.0).chain([self.constructor])
    }

    /// Whether the elements in the model's tables are different tuples, on which the constructor's
    /// table is right.
    pub(super) fn embeds(&self, mut evaluator: Evaluator) -> Outcome<bool> {
        let entries = |function| evaluator.model.entries(Op::Apply(function));
        let mut elements: FxIndexSet<ValueId> =
            self.functions().flat_map(entries).flat_map(|entry| entry.0).copied().collect();
        elements.extend(entries(self.constructor).map(|entry| entry.1));
        let (mut tuples, mut taken) = (FxHashMap::default(), FxHashSet::default());
        for element in elements {
            let tuple = self.coordinates.iter().map(|own| evaluator.apply(own.0, &[element]));
            match tuple.collect::<Result<Option<ValueIds>, _>>()? {
                Some(tuple) if taken.insert(tuple.clone()) => _ = tuples.insert(element, tuple),
                _ => return Ok(false),
            }
        }
        for (args, value) in evaluator.model.entries(Op::Apply(self.constructor)) {
            for (position, (_, combine)) in self.coordinates.iter().enumerate() {
                let parts = args.iter().map(|arg| tuples[arg][position]);
                let bindings: Vec<_> = combine.parameters.iter().copied().zip(parts).collect();
                if evaluator.value_with(combine.body, &bindings)? != Some(tuples[&value][position])
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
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
        if !is_pattern
            || cx.sorts[cx.sort(head)].has_uninterpreted
            || cx.functions[function].recursive
        {
            return None;
        }
        let parameters = vec![cx.variable("a", cx.sort(head)), cx.variable("b", cx.sort(head))];
        let calls: Exprs = args.iter().map(|&arg| cx.build(Op::Apply(function), &[arg])).collect();
        let body = cx.replace(value, calls.into_iter().zip(parameters.iter().copied()));
        let is_pure = !cx.has(body, Has::DECLARED | Has::RECURSIVE | Has::UNSIZED)
            && !cx.subterms(&[body]).iter().any(|&term| cx.sorts[cx.sort(term)].has_uninterpreted)
            && cx.free(body).iter().all(|variable| parameters.contains(variable));
        is_pure.then_some((function, Lambda { parameters, body }))
    })
}

/// Operations on integers: the sum, the maximum, either side, any function, any symmetric one.
fn tags(cx: &mut Context) -> Vec<Lambda> {
    let int = SortId::INT;
    let [a, b] = ["a", "b"].map(|name| cx.variable(name, int));
    let free = cx.declare("mix", vec![int; 2], int);
    let is_sorted = cx.build(Op::AtMost, &[a, b]);
    let (least, greatest, same) =
        (cx.ite(is_sorted, a, b), cx.ite(is_sorted, b, a), cx.equal(a, b));
    let any = cx.build(Op::Apply(free), &[a, b]);
    let symmetric = cx.build(Op::Apply(free), &[least, greatest]);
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
    bodies.map(|body| Lambda { parameters: vec![a, b], body }).into()
}

/// Whether `laws`, which are equations between terms of the constructor, hold for `combine`.
fn obeys(
    base: &mut Base,
    laws: &[&Axiom],
    constructor: FunctionId,
    combine: &Lambda,
) -> Outcome<bool> {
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
