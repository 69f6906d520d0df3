//! Reads the values that models have and SMT-LIB lacks: elements of uninterpreted sorts, and
//! infinite trees.

use super::fault::{Read, fault};
use super::terms::Terms;
use crate::logic::{FxIndexSet, Graph, Id, NodeId, Ref, SortId};
use crate::smt::model::{Evaluator, Model, element_prefix};
use crate::smt::sexp::Sexp;
use crate::smt::term::{Class, Context, Expr, Op};

const NO_VALUE: &str = "`mu` must have a value of a codatatype, made of constructors and literals";

impl Terms<'_> {
    /// The element that `(as name sort)` is, where elements may be named.
    pub fn element(&mut self, name: &Sexp, sort: SortId) -> Option<Expr> {
        let name = name.symbol().filter(|name| self.local(name).is_none())?;
        let (elements, cx) = (self.elements.as_mut()?, &mut self.vocabulary.cx);
        if !self.vocabulary.names.meanings(name).is_empty()
            || cx.sorts.class(sort) != Class::Uninterpreted
        {
            return None;
        }
        let digits = name.strip_prefix(&element_prefix(cx, sort))?;
        let number = digits.parse::<u32>().ok().filter(|number| number.to_string() == digits)?;
        let value = cx.values.nth_value(&cx.sorts, sort, number.into());
        elements.push(cx.quote(value, sort));
        elements.last().copied()
    }

    /// The same for `name` alone, if only one sort has such an element.
    pub fn bare_element(&mut self, name: &Sexp) -> Option<Expr> {
        let (cx, text) = (&self.vocabulary.cx, name.symbol().filter(|own| own.starts_with('@'))?);
        let has_it = |&sort: &SortId| {
            cx.sorts.class(sort) == Class::Uninterpreted
                && text.starts_with(&element_prefix(cx, sort))
        };
        let sorts = Vec::from_iter(self.vocabulary.instances().map(|own| own.0).filter(has_it));
        if let [sort] = sorts[..] { self.element(name, sort) } else { None }
    }

    /// Whether `(mu binder body)` is an infinite value, and no call of the script's own `mu`.
    pub fn is_cycle(&self, binder: &Sexp) -> bool {
        let name = || binder.list()?.first()?.list()?.first()?.symbol();
        self.vocabulary.names.meanings("mu").is_empty()
            || name().is_some_and(|own| own.starts_with('@'))
    }

    /// `(mu ((name Sort)) body)`. Inside another, it is its variable until the outermost is read.
    pub fn cycle(&mut self, text: &Sexp, binder: &Sexp, body: &Sexp) -> Read<Expr> {
        let bindings = self.variables(binder)?;
        let [(_, variable)] = bindings[..] else { return fault(binder, "`mu` binds one name") };
        let is_outermost = self.cycles.is_empty();
        self.cycles.insert(variable, variable);
        let sort = self.sort_of(variable);
        let body = self.with(&bindings, |this| this.term_of(body, sort))?;
        self.cycles.insert(variable, body);
        if !is_outermost {
            return Ok(variable);
        }
        let value = self.solution(variable)?;
        self.cycles.clear();
        value.map_or_else(|| fault(text, NO_VALUE), Ok)
    }

    /// The value of `root` by the equations of `cycles`, if they give it one.
    fn solution(&mut self, root: Expr) -> Read<Option<Expr>> {
        let (model, mut graph) = (Model::default(), Graph::default());
        let mut evaluator = Evaluator::new(&mut self.vocabulary.cx, &model, self.budget);
        let meaning = |term: Expr| self.cycles.get(&term).copied().unwrap_or(term);
        let mut nodes: FxIndexSet<Expr> = [meaning(root)].into_iter().collect();
        for &variable in self.cycles.keys() {
            let (cx, sort) = (&*evaluator.cx, evaluator.cx.sort(variable));
            if cx.sorts.census(sort).well_founded || cx.sorts.depends_on_sizes(sort) {
                return Ok(None);
            }
        }
        while let Some(&term) = nodes.get_index(graph.nodes.len()) {
            let (Op::Constructor(constructor), args) = evaluator.cx.parts(term) else {
                return Ok(None);
            };
            let mut children = Vec::new();
            for arg in args.into_iter().map(meaning) {
                let cx = &*evaluator.cx;
                children.push(if !cx.is_closed(arg) {
                    Ref::from(NodeId::new(nodes.insert_full(arg).0))
                } else if !is_value(cx, arg) {
                    return Ok(None);
                } else {
                    let Some(value) = evaluator.value(arg)? else { return Ok(None) };
                    value.as_ref()
                });
            }
            graph.add_app(constructor, &children);
        }
        let cx = &mut self.vocabulary.cx;
        let value = cx.values.add_graph(&graph)[NodeId::new(0)];
        Ok(Some(cx.quote(value, cx.sort(root))))
    }
}

fn is_value(cx: &Context, term: Expr) -> bool {
    cx.subterms(&[term]).into_iter().all(|part| {
        matches!(cx.op(part), Op::Constructor(_) | Op::Literal(..) | Op::ConstArray(_) | Op::Store)
    })
}
