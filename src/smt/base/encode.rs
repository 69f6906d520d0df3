//! Formulas to clauses, and terms to nodes.
//!
//! A term of a small enumeration is one literal for each value, so the SAT solver reasons about
//! it alone; it gets a node only as an argument or a result of a function. A tester is the
//! equation `t = c(sel₁(t), ...)`.

use batsat::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{Budget, Outcome, deep};
use crate::logic::{FxIndexMap, FxIndexSet, SortId, SymbolId};
use crate::search::{ENode, ENodes, Finding, Head, Search};
use crate::smt::term::{Context, Expr, Op};
use crate::smt::tuning::SMALL_ENUMERATION;

/// A search, and the formulas and terms that its literals and nodes stand for.
pub(super) struct Encoding {
    pub search: Search,
    /// The operators that the search knows by number.
    pub ops: FxIndexSet<Op>,
    literals: FxHashMap<Expr, Lit>,
    pub nodes: FxIndexMap<Expr, ENode>,
    /// For a term of a small enumeration, whether it is each constructor.
    pub choices: FxIndexMap<Expr, Vec<Lit>>,
    split: FxHashSet<Expr>,
    is_small: FxHashMap<SortId, bool>,
}

impl Encoding {
    pub fn new() -> Self {
        let (ops, literals, nodes, choices, split, is_small) = Default::default();
        Encoding { search: Search::new(), ops, literals, nodes, choices, split, is_small }
    }
}

pub(super) struct Encoder<'a> {
    pub cx: &'a mut Context,
    pub budget: &'a Budget,
    pub encoding: &'a mut Encoding,
}

impl Encoder<'_> {
    /// Whether there is a model in which `assumptions` hold. The search then has it.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Outcome<bool> {
        loop {
            match self.encoding.search.solve(&self.cx.sorts.signature, assumptions, self.budget)? {
                Finding::Model => return Ok(true),
                Finding::Core(_) => return Ok(false),
                Finding::Split(nodes) => {
                    let terms = self
                        .encoding
                        .nodes
                        .iter()
                        .filter(|(_, node)| nodes.binary_search(node).is_ok());
                    let terms: Vec<Expr> = terms.map(|(&term, _)| term).collect();
                    terms.into_iter().try_for_each(|term| self.split(term))?;
                }
            }
        }
    }

    pub fn assert(&mut self, fact: Expr) -> Outcome<()> {
        if let (Op::Not, &[inner]) = (self.cx.op(fact), self.cx.args(fact))
            && let (Op::Equal, &[left, right]) = (self.cx.op(inner), self.cx.args(inner))
            && self.is_small(self.cx.sort(left))
        {
            let (left, right) = (self.choice(left)?, self.choice(right)?);
            left.into_iter()
                .zip(right)
                .for_each(|(a, b)| self.encoding.search.add_clause([!a, !b]));
            return Ok(());
        }
        let refutations = self.cx.conjuncts(fact, false);
        let literals = refutations
            .into_iter()
            .map(|part| Ok(!self.literal(part)?))
            .collect::<Result<Vec<_>, _>>()?;
        self.encoding.search.add_clause(literals);
        Ok(())
    }

    fn is_small(&mut self, sort: SortId) -> bool {
        *self.encoding.is_small.entry(sort).or_insert_with(|| {
            self.cx.sorts.constructors(sort).len() <= SMALL_ENUMERATION
                && self.cx.sorts.is_enumeration(sort)
        })
    }

    pub fn literal(&mut self, formula: Expr) -> Outcome<Lit> {
        if let Some(&literal) = self.encoding.literals.get(&formula) {
            return Ok(literal);
        }
        self.budget.check()?;
        let literal = deep(|| self.new_literal(formula))?;
        self.encoding.literals.insert(formula, literal);
        Ok(literal)
    }

    fn new_literal(&mut self, formula: Expr) -> Outcome<Lit> {
        let (op, args) = self.cx.parts(formula);
        Ok(match op {
            Op::Constructor(_) => self.encoding.search.truth ^ (formula == Expr::FALSE),
            Op::Not => !self.literal(args[0])?,
            Op::And | Op::Or => {
                let parts = args
                    .iter()
                    .map(|&arg| Ok(self.literal(arg)? ^ (op == Op::Or)))
                    .collect::<Result<Vec<_>, _>>()?;
                let all = self.encoding.search.new_literal();
                parts.iter().for_each(|&part| self.encoding.search.add_clause([!all, part]));
                self.encoding.search.add_clause(parts.into_iter().map(|part| !part).chain([all]));
                all ^ (op == Op::Or)
            }
            Op::Ite => {
                let (condition, then, otherwise) =
                    (self.literal(args[0])?, self.literal(args[1])?, self.literal(args[2])?);
                self.select(condition, then, otherwise)
            }
            Op::Equal if self.cx.is_formula(args[0]) => {
                let (left, right) = (self.literal(args[0])?, self.literal(args[1])?);
                self.select(left, right, !right)
            }
            Op::Equal => self.equal(args[0], args[1])?,
            Op::Tester(constructor) => {
                let is_built = self.tester(constructor, args[0])?;
                if !self.cx.sorts.fields(constructor).is_empty() {
                    self.split(args[0])?;
                }
                is_built
            }
            _ => self.choice(formula)?[1],
        })
    }

    fn select(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let result = self.encoding.search.new_literal();
        for (guard, branch) in [(condition, then), (!condition, otherwise)] {
            self.encoding.search.add_clause([!guard, !branch, result]);
            self.encoding.search.add_clause([!guard, branch, !result]);
        }
        result
    }

    fn tester(&mut self, constructor: SymbolId, term: Expr) -> Outcome<Lit> {
        let fields = self.cx.selectors(constructor, term);
        let rebuilt = self.cx.build(Op::Constructor(constructor), &fields);
        let equation = self.cx.equal(term, rebuilt);
        self.literal(equation)
    }

    /// Says that `term` is built by one of its sort's constructors.
    fn split(&mut self, term: Expr) -> Outcome<()> {
        if matches!(self.cx.op(term), Op::Constructor(_)) || !self.encoding.split.insert(term) {
            return Ok(());
        }
        let constructors = self.cx.sorts.constructors(self.cx.sort(term)).to_vec();
        let cases = constructors
            .into_iter()
            .map(|constructor| self.tester(constructor, term))
            .collect::<Result<Vec<_>, _>>()?;
        self.encoding.search.add_clause(cases);
        Ok(())
    }

    fn equal(&mut self, left: Expr, right: Expr) -> Outcome<Lit> {
        if !self.is_small(self.cx.sort(left)) {
            let (left, right) = (self.node(left)?, self.node(right)?);
            return Ok(self.encoding.search.equal(left, right));
        }
        let (left, right) = (self.choice(left)?, self.choice(right)?);
        let fixed = |own: &[Lit], other: &[Lit]| {
            own.iter()
                .position(|&literal| literal == self.encoding.search.truth)
                .map(|value| other[value])
        };
        if let Some(literal) = fixed(&left, &right).or(fixed(&right, &left)) {
            return Ok(literal);
        }
        let equal = self.encoding.search.new_literal();
        for (a, b) in left.into_iter().zip(right) {
            [[!a, !b, equal], [!equal, !a, b], [!equal, a, !b]]
                .into_iter()
                .for_each(|clause| self.encoding.search.add_clause(clause));
        }
        Ok(equal)
    }

    /// The literals of a term of a small enumeration, of which exactly one is true.
    fn choice(&mut self, term: Expr) -> Outcome<Vec<Lit>> {
        if let Some(literals) = self.encoding.choices.get(&term) {
            return Ok(literals.clone());
        }
        let op = self.cx.op(term);
        let constructors = self.cx.sorts.constructors(self.cx.sort(term)).to_vec();
        let is_application = is_application(self.cx, term);
        let literals = match op {
            Op::Constructor(own) => constructors
                .iter()
                .map(|&other| self.encoding.search.truth ^ (other != own))
                .collect(),
            _ if self.cx.is_formula(term) && !is_application && !matches!(op, Op::Apply(_)) => {
                self.literal(term).map(|truth| vec![!truth, truth])?
            }
            _ if constructors.len() == 2 => {
                let second = self.encoding.search.new_literal();
                vec![!second, second]
            }
            _ => {
                let literals: Vec<Lit> =
                    constructors.iter().map(|_| self.encoding.search.new_literal()).collect();
                self.encoding.search.add_clause(literals.iter().copied());
                for (position, &first) in literals.iter().enumerate() {
                    literals[..position]
                        .iter()
                        .for_each(|&second| self.encoding.search.add_clause([!first, !second]));
                }
                literals
            }
        };
        self.encoding.choices.insert(term, literals.clone());
        if is_application {
            self.node(term)?;
        } else if op == Op::Ite && !self.cx.is_formula(term) {
            deep(|| self.define_ite(term))?;
        }
        Ok(literals)
    }

    fn define_ite(&mut self, term: Expr) -> Outcome<()> {
        let args = self.cx.parts(term).1;
        let condition = self.literal(args[0])?;
        for (guard, branch) in [(condition, args[1]), (!condition, args[2])] {
            let equal = self.equal(term, branch)?;
            self.encoding.search.add_clause([!guard, equal]);
        }
        Ok(())
    }

    fn add_node(&mut self, op: Option<Op>, args: &[ENode], sort: SortId) -> ENode {
        let head = op.map(|op| match op {
            Op::Constructor(constructor) => Head::Constructor(constructor),
            Op::Selector(constructor, field) => Head::Selector(constructor, field),
            Op::Literal(..) => Head::Value(self.encoding.ops.insert_full(op).0 as u32),
            _ => Head::Function(self.encoding.ops.insert_full(op).0 as u32),
        });
        self.encoding.search.add_term(&self.cx.sorts.signature, head, args, sort)
    }

    fn node(&mut self, term: Expr) -> Outcome<ENode> {
        match self.encoding.nodes.get(&term) {
            Some(&node) => Ok(node),
            None => self.budget.check().and_then(|()| deep(|| self.new_node(term))),
        }
    }

    fn new_node(&mut self, term: Expr) -> Outcome<ENode> {
        let ((op, args), sort) = (self.cx.parts(term), self.cx.sort(term));
        if self.cx.sorts.census(sort).values == 1 {
            let only = self.cx.values.nth_value(&self.cx.sorts, sort, 0);
            let node = self.add_node(Some(Op::Literal(only, sort)), &[], sort);
            return Ok(*self.encoding.nodes.entry(term).or_insert(node));
        }
        let is_value = matches!(op, Op::Constructor(_) | Op::Literal(..));
        let has_head = is_value || is_application(self.cx, term);
        let known = if has_head { &args[..] } else { &[] };
        let arg_nodes = known.iter().map(|&arg| self.node(arg)).collect::<Outcome<ENodes>>()?;
        // Splitting an argument may have led back here.
        if let Some(&node) = self.encoding.nodes.get(&term) {
            return Ok(node);
        }
        let node = self.add_node(has_head.then_some(op), &arg_nodes, sort);
        self.encoding.nodes.insert(term, node);
        match op {
            Op::Selector(..) => self.split(args[0])?,
            Op::Ite if !self.is_small(sort) => self.define_ite(term)?,
            _ => {}
        }
        if !is_value && self.is_small(sort) {
            for (literal, constructor) in
                self.choice(term)?.into_iter().zip(self.cx.sorts.constructors(sort).to_vec())
            {
                let value = self.cx.build(Op::Constructor(constructor), &[]);
                let value = self.node(value)?;
                self.encoding.search.define(literal, node, value);
            }
        }
        Ok(node)
    }
}

/// Whether congruence applies to the term: it is a function, not a connective, on arguments.
fn is_application(cx: &Context, term: Expr) -> bool {
    (cx.op(term).is_partly_free() || cx.op(term).is_theory()) && !cx.args(term).is_empty()
}
