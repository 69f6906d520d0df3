//! Decides formulas by computing, from the atoms up, the region that each defines.

use std::collections::BTreeMap;

use super::budget::Limited;
use super::formula::{Formula, Term};
use super::graph::Node;
use super::pattern::Draft;
use super::region::{Algebra, Region};

/// What the variables range over. Either way there are infinitely many symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Trees,
    FiniteTrees,
}

/// Whether a formula holds always, never, or depending on its free variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    True,
    False,
    Open,
}

/// The verdict on a formula, or `None` if the steps ran out.
pub fn verdict(formula: &Formula, domain: Domain) -> Option<Verdict> {
    let scope = Vec::from_iter(formula.free_variables());
    let mut decider = Decider::new(domain);
    let region = decider.region(formula, &scope).ok()?;
    decider.verdict(&region, scope.len()).ok()
}

/// Whether two formulas have the same solutions, or `None` if the steps ran out.
pub fn equivalent(a: &Formula, b: &Formula, domain: Domain) -> Option<bool> {
    let scope = Vec::from_iter(&a.free_variables() | &b.free_variables());
    let mut decider = Decider::new(domain);
    let a = decider.region(a, &scope).ok()?;
    let b = decider.region(b, &scope).ok()?;
    Some(decider.algebra.subset(&a, &b).ok()? && decider.algebra.subset(&b, &a).ok()?)
}

/// Turns formulas into regions. Regions compare only if one decider made them for one scope.
pub struct Decider {
    pub algebra: Algebra,
    symbols: BTreeMap<String, usize>,
}

impl Decider {
    pub fn new(domain: Domain) -> Decider {
        Decider { algebra: Algebra::new(domain), symbols: BTreeMap::new() }
    }

    pub fn verdict(&mut self, region: &Region, width: usize) -> Limited<Verdict> {
        Ok(if region.is_empty() {
            Verdict::False
        } else if self.algebra.subset(&Region::all(width), region)? {
            Verdict::True
        } else {
            Verdict::Open
        })
    }

    /// The values of `scope` that satisfy `formula`, whose free variables must all be in it.
    pub fn region(&mut self, formula: &Formula, scope: &[&str]) -> Limited<Region> {
        self.region_where(formula, true, scope)
    }

    /// The values of `scope` at which `formula` has the truth value `value`.
    fn region_where(&mut self, formula: &Formula, value: bool, scope: &[&str]) -> Limited<Region> {
        let width = scope.len();
        match formula {
            Formula::Bool(constant) if *constant == value => Ok(Region::all(width)),
            Formula::Bool(_) => Ok(Region::default()),
            Formula::Eq(left, right) => {
                let mut draft = Draft::new(width);
                let left = self.node(left, scope, &mut draft);
                let right = self.node(right, scope, &mut draft);
                draft.equal.push((left, right));
                self.atom(draft, value, width)
            }
            Formula::Finite(term) => {
                let mut draft = Draft::new(width);
                let node = self.node(term, scope, &mut draft);
                draft.finite.push(node);
                self.atom(draft, value, width)
            }
            Formula::Not(body) => self.region_where(body, !value, scope),
            Formula::And(parts) => self.combine(value, parts.iter().map(|p| (p, value)), scope),
            Formula::Or(parts) => self.combine(!value, parts.iter().map(|p| (p, value)), scope),
            Formula::Implies(left, right) => {
                self.combine(!value, [(&**left, !value), (&**right, value)], scope)
            }
            Formula::Iff(left, right) => {
                let holds = self.combine(true, [(&**left, true), (&**right, value)], scope)?;
                let fails = self.combine(true, [(&**left, false), (&**right, !value)], scope)?;
                self.algebra.union(holds, fails)
            }
            Formula::Exists(names, body) | Formula::Forall(names, body) => {
                // One witness makes `exists` true, and one counterexample makes `forall` false.
                let decisive = matches!(formula, Formula::Exists(..));
                let mut inner = scope.to_vec();
                inner.extend(names.iter().map(String::as_str));
                let witnesses = self.region_where(body, decisive, &inner)?;
                let decided = self.algebra.project(&witnesses, width)?;
                self.complement_if(value != decisive, decided, width)
            }
        }
    }

    /// Where all of the formulas, or else at least one, have the truth value paired with them.
    fn combine<'a>(
        &mut self,
        all: bool,
        parts: impl IntoIterator<Item = (&'a Formula, bool)>,
        scope: &[&str],
    ) -> Limited<Region> {
        let mut result = if all { Region::all(scope.len()) } else { Region::default() };
        for (part, value) in parts {
            let region = self.region_where(part, value, scope)?;
            result = if all {
                self.algebra.intersection(&result, &region)?
            } else {
                self.algebra.union(result, region)?
            };
        }
        Ok(result)
    }

    fn atom(&mut self, draft: Draft, value: bool, width: usize) -> Limited<Region> {
        let pattern = draft.solve(self.algebra.domain, &mut self.algebra.budget)?;
        self.complement_if(!value, pattern.map(Region::of).unwrap_or_default(), width)
    }

    fn complement_if(&mut self, flip: bool, region: Region, width: usize) -> Limited<Region> {
        if flip { self.algebra.complement(&region, width) } else { Ok(region) }
    }

    fn node(&mut self, term: &Term, scope: &[&str], draft: &mut Draft) -> usize {
        let node = match term {
            Term::Var(name) => {
                let innermost = scope.iter().rposition(|variable| variable == name);
                return innermost.expect("the scope holds every free variable");
            }
            Term::Wildcard => Node::ANY,
            Term::App(symbol, arguments) => {
                let unused = self.symbols.len();
                let number = *self.symbols.entry(symbol.clone()).or_insert(unused);
                let children = arguments.iter().map(|term| self.node(term, scope, draft));
                Node::App(number, children.collect())
            }
        };
        draft.nodes.push(node);
        draft.nodes.len() - 1
    }
}
