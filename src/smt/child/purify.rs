//! A reduced problem as a script for the base solver.
//!
//! Each term of an extension function becomes a constant, with the instances of congruence. Where
//! those would be too many, the function stays as a free symbol. No user's name is passed on.

use std::fmt::Write;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::logic::{FxIndexMap, FxIndexSet, Id, SortId, closure};
use crate::smt::model::Writer;
use crate::smt::term::{Class, Context, Expr, FunctionId, Has, Op};
use crate::smt::tuning::{INLINED_SIZE, PAIRED_TERMS};

pub(super) struct Purified {
    /// Declarations and assertions.
    pub script: String,
    /// The terms whose values make a model, and what the script calls them.
    pub asked: Vec<(Expr, String)>,
}

impl Purified {
    pub fn new(cx: &mut Context, facts: &[Expr]) -> Self {
        let mut applications: FxIndexMap<FunctionId, Vec<Expr>> = FxIndexMap::default();
        for term in cx.subterms(facts) {
            if let Op::Apply(function) = cx.op(term) {
                applications.entry(function).or_default().push(term);
            }
        }
        let (mut facts, mut constants, mut functions) =
            (facts.to_vec(), FxHashSet::default(), Vec::new());
        for (function, terms) in applications {
            if terms.len() > PAIRED_TERMS || terms.iter().any(|&term| !cx.is_closed(term)) {
                functions.push(function);
                continue;
            }
            for (position, &first) in terms.iter().enumerate() {
                for &second in &terms[..position] {
                    let premise = cx.all_equal(&cx.parts(first).1, &cx.parts(second).1);
                    let conclusion = cx.equal(first, second);
                    facts.push(cx.implies(premise, conclusion));
                }
            }
            constants.extend(terms);
        }
        Purifier { cx, writer: Writer::new(cx, true) }.write(&facts, &constants, &functions)
    }
}

struct Purifier<'a> {
    cx: &'a Context,
    writer: Writer<'a>,
}

impl Purifier<'_> {
    fn write(
        mut self,
        facts: &[Expr],
        constants: &FxHashSet<Expr>,
        functions: &[FunctionId],
    ) -> Purified {
        let cx = self.cx;
        let terms = cx.subterms(facts);
        self.declare(terms.iter().map(|&term| cx.sort(term)));
        for &function in functions {
            let (info, name) = (&cx.functions[function], self.writer.function(function));
            let parameters: Vec<String> =
                info.parameters.iter().map(|&sort| self.writer.sort(sort)).collect();
            let result = self.writer.sort(info.result);
            let _ = writeln!(
                self.writer.out,
                "(declare-fun {name} ({}) {result})",
                parameters.join(" ")
            );
        }
        let mut asked: FxIndexSet<Expr> = self.declare_elements(&terms).into_iter().collect();
        let mut uses: FxHashMap<Expr, u32> = FxHashMap::default();
        for &term in &terms {
            cx.args(term).iter().for_each(|&arg| *uses.entry(arg).or_default() += 1);
            let op = cx.op(term);
            let in_a_table = op.is_partly_free() && !op.is_theory() || cx.may_divide_by_zero(term);
            if in_a_table && cx.is_closed(term) && !cx.has(term, Has::QUANTIFIER) {
                asked.extend(cx.args(term).iter().copied().chain([term]));
            }
        }
        for &term in terms.iter().filter(|&&term| cx.is_closed(term)) {
            let (name, sort) = (format!("t{}", term.index()), self.writer.sort(cx.sort(term)));
            if constants.contains(&term) {
                let _ = writeln!(self.writer.out, "(declare-fun {name} () {sort})");
            } else if asked.contains(&term)
                || cx.size(term) > INLINED_SIZE && uses.get(&term) > Some(&1)
            {
                let _ = write!(self.writer.out, "(define-fun {name} () {sort} ");
                self.writer.scope(term);
                self.writer.out.push_str(")\n");
            } else {
                continue;
            }
            self.writer.names.insert(term, name);
        }
        for &fact in facts.iter().filter(|&&fact| fact != Expr::TRUE) {
            self.writer.out.push_str("(assert ");
            self.writer.scope(fact);
            self.writer.out.push_str(")\n");
        }
        let asked = asked.into_iter().map(|term| (term, format!("t{}", term.index()))).collect();
        Purified { script: self.writer.out, asked }
    }

    fn declare(&mut self, sorts: impl Iterator<Item = SortId>) {
        let cx = self.cx;
        let mut sorts = closure(sorts, |sort, found| found.extend(cx.sorts.parts_of(sort)));
        sorts.sort();
        let (mut heads, mut bodies) = (String::new(), String::new());
        for sort in sorts.into_iter().filter(|&sort| sort != SortId::BOOL) {
            let name = self.writer.sort(sort);
            if cx.sorts.class(sort) == Class::Uninterpreted {
                let _ = writeln!(self.writer.out, "(declare-sort {name} 0)");
            } else if cx.sorts.class(sort) == Class::Datatype {
                let _ = write!(heads, "({name} 0)");
                bodies.push('(');
                for &constructor in cx.sorts.constructors(sort) {
                    let field = |(position, &sort)| {
                        format!(
                            " ({} {})",
                            self.writer.selector(constructor, position),
                            self.writer.sort(sort)
                        )
                    };
                    let fields: String =
                        cx.sorts.fields(constructor).iter().enumerate().map(field).collect();
                    let _ = write!(bodies, "({}{fields})", self.writer.constructor(constructor));
                }
                bodies.push(')');
            }
        }
        if !heads.is_empty() {
            let _ = writeln!(self.writer.out, "(declare-datatypes ({heads}) ({bodies}))");
        }
    }

    /// Declares the literal elements of uninterpreted sorts, as different constants.
    fn declare_elements(&mut self, terms: &[Expr]) -> Vec<Expr> {
        let (mut elements, mut by_sort) =
            (Vec::new(), IndexMap::<SortId, Vec<String>, FxBuildHasher>::default());
        for &term in terms {
            if let Op::Literal(value, sort) = self.cx.op(term)
                && self.cx.sorts.class(sort) == Class::Uninterpreted
            {
                let (name, sort_name) = (format!("e{}", value.index()), self.writer.sort(sort));
                let _ = writeln!(self.writer.out, "(declare-fun {name} () {sort_name})");
                by_sort.entry(sort).or_default().push(name);
                elements.push(term);
            }
        }
        for names in by_sort.values().filter(|names| names.len() > 1) {
            let _ = writeln!(self.writer.out, "(assert (distinct {}))", names.join(" "));
        }
        elements
    }
}
