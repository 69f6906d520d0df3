//! Takes functions off the top of a chain. Each one's axioms must be in a class, given the axioms
//! that are left, and none of those may depend on it.

use rustc_hash::FxHashMap;

use super::classes::classify;
use super::fixed::Fixed;
use super::points::Points;
use super::selectors;
use super::side::Side;
use crate::limits::Outcome;
use crate::logic::FxIndexSet;
use crate::smt::axioms::axiom::{Axiom, Point};
use crate::smt::axioms::constraints::Constraints;
use crate::smt::axioms::truth::Truth;
use crate::smt::model::{Functions, Model};
use crate::smt::term::{Expr, FunctionId, Op, ValueIds};

/// Terms of each function that its side condition may take as known. Any choice is sound.
pub(crate) type Anchors = FxHashMap<FunctionId, FxIndexSet<Expr>>;

/// Functions whose axioms are shown to be in a class. The first is the one that they invoke.
#[derive(Clone)]
pub(crate) struct Link {
    functions: Vec<FunctionId>,
    axioms: Vec<Axiom>,
}

impl Link {
    pub fn functions(&self) -> &[FunctionId] {
        &self.functions
    }

    pub fn axioms(&self) -> &[Axiom] {
        &self.axioms
    }
}

/// A function whose side condition was not shown.
pub(crate) struct Obstruction<'p> {
    pub function: FunctionId,
    pub axioms: Vec<&'p Axiom>,
    pub has_pairs: bool,
    /// Arguments at which a table could not be extended.
    pub obstacle: Option<ValueIds>,
}

#[derive(Default)]
pub(crate) struct Chain<'p> {
    /// From the top.
    pub links: Vec<Link>,
    /// The axioms that no link has.
    pub rest: Vec<Fixed<'p>>,
    pub failures: Vec<Obstruction<'p>>,
}

impl Chain<'_> {
    /// Whether an axiom is left that depends on `function`. If not, it may keep its default values.
    pub fn needs(&self, function: FunctionId) -> bool {
        self.links.iter().any(|link| link.functions.contains(&function))
            || self.rest.iter().any(|fixed| fixed.partial.contains(&function))
    }
}

/// Everything on which a side condition depends.
#[derive(PartialEq, Eq, Hash)]
struct Premises {
    function: FunctionId,
    own: Vec<Expr>,
    lower: Vec<Expr>,
    anchors: Vec<Point>,
    is_infinite: bool,
}

/// The side conditions asked so far: each was shown, or was not and may have an obstacle.
#[derive(Default)]
pub(super) struct Conditions(FxHashMap<Premises, Result<(), Option<ValueIds>>>);

impl Conditions {
    pub fn chain<'p>(
        &mut self,
        truth: &mut Truth,
        axioms: &'p [Axiom],
        anchors: &Anchors,
    ) -> Outcome<Chain<'p>> {
        let rest = Fixed::all(truth, axioms)?;
        let mut chain = Chain { rest, ..Chain::default() };
        while let Some(functions) = self.top(truth, &mut chain, anchors)? {
            let own = chain.rest.extract_if(.., |fixed| fixed.partial.contains(&functions[0]));
            let axioms = own.map(|fixed| fixed.axiom).collect();
            chain.links.push(Link { functions, axioms });
        }
        Ok(chain)
    }

    fn top(
        &mut self,
        truth: &mut Truth,
        chain: &mut Chain,
        anchors: &Anchors,
    ) -> Outcome<Option<Vec<FunctionId>>> {
        let (model, rest) = (truth.model, &chain.rest);
        let invoked = rest.iter().flat_map(|fixed| &fixed.axiom.functions).copied();
        let open: Functions = invoked.filter(|function| model.partial.contains(function)).collect();
        for function in open.into_iter().rev() {
            let (own, lower): (Vec<&Fixed>, Vec<&Fixed>) =
                rest.iter().partition(|fixed| fixed.partial.contains(&function));
            if !own.iter().all(|fixed| fixed.isolates(truth.base.cx, model, function)) {
                continue;
            }
            let found = selectors::of_constructor(truth.base, model, function, &own, &lower)?;
            if found.is_some() {
                truth.base.note(|cx| {
                    let name = &cx.functions[function].name;
                    format!("{name}: a free constructor with selectors; its sort can be infinite")
                });
                return Ok(found);
            }
            let Err(obstacle) = self.condition(truth, function, [&own, &lower], anchors)? else {
                return Ok(Some(vec![function]));
            };
            let has_pairs = own.iter().any(|fixed| {
                fixed.axiom.reading(function).is_some_and(|reading| reading.invocations.len() > 1)
            });
            let axioms = own.iter().map(|fixed| fixed.given).collect();
            chain.failures.push(Obstruction { function, axioms, has_pairs, obstacle });
        }
        Ok(None)
    }

    fn condition(
        &mut self,
        truth: &mut Truth,
        function: FunctionId,
        axioms: [&[&Fixed]; 2],
        anchors: &Anchors,
    ) -> Outcome<Result<(), Option<ValueIds>>> {
        let [own, lower] =
            axioms.map(|all| all.iter().map(|fixed| fixed.axiom.clone()).collect::<Vec<_>>());
        let bodies = |all: &[Axiom]| all.iter().map(|axiom| axiom.body).collect();
        let premises = Premises {
            function,
            own: bodies(&own),
            lower: bodies(&lower),
            anchors: entries_at(truth, function, anchors)?,
            is_infinite: truth.model.universes.is_empty(),
        };
        if let Some(outcome) = self.0.get(&premises) {
            return Ok(outcome.clone());
        }
        let Some(constraints) = Constraints::new(function, &own, premises.anchors.clone()) else {
            return Ok(Err(None));
        };
        let side = Side { base: truth.base, recursion: truth.recursion, lower };
        let mut points = Points::new(side, constraints, premises.is_infinite);
        let outcome = classify(&mut points)?.ok_or(points.obstacle).map(|(class, condition)| {
            truth.base.note(|cx| {
                let name = &cx.functions[function].name;
                format!("{name}: local, of class `{class}`; side condition shown: {condition}")
            })
        });
        Ok(self.0.entry(premises).or_insert(outcome).clone())
    }
}

/// The entries of the function's table that its anchors denote.
fn entries_at(truth: &mut Truth, function: FunctionId, anchors: &Anchors) -> Outcome<Vec<Point>> {
    let model: &Model = truth.model;
    let (mut evaluator, mut points) = (truth.base.evaluator(model), Vec::new());
    for &term in anchors.get(&function).into_iter().flatten() {
        let args = evaluator.cx.parts(term).1;
        if let Some(args) = evaluator.values(&args)?
            && let Some(value) = model.get(Op::Apply(function), &args)
        {
            points.push(Point::quoted(evaluator.cx, function, &args, value));
        }
    }
    Ok(points)
}
