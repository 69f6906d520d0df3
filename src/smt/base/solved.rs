//! The engine's answers as terms without quantifiers, written with testers and selectors.

use rustc_hash::FxHashMap;

use crate::answer::{Answer, AnswerVar, SolvedForm, TermRef};
use crate::limits::deep;
use crate::logic::SymbolId;
use crate::smt::term::{Context, Expr, Exprs, Op};

pub(super) struct AnswerReader<'a> {
    pub cx: &'a mut Context,
    pub literals: &'a FxHashMap<SymbolId, Expr>,
    /// A bound variable stands for the first place at which it occurs.
    pub places: FxHashMap<AnswerVar, Expr>,
}

impl AnswerReader<'_> {
    /// `answer`, whose free variables stand for `parameters`.
    pub fn answer(&mut self, answer: &Answer, parameters: impl Iterator<Item = Expr>) -> Expr {
        self.places.extend(answer.free_variables().map(|variable| variable.id).zip(parameters));
        let disjuncts: Exprs = answer.disjuncts().map(|form| self.form(form)).collect();
        self.cx.or(disjuncts)
    }

    fn form(&mut self, form: SolvedForm) -> Expr {
        let mut conjuncts = Vec::new();
        for (variable, value) in form.equations() {
            // A bound variable's equation comes after its first occurrence.
            let place = self.places[&variable.id];
            if let Some(whole) = self.describe(place, value, &mut conjuncts) {
                conjuncts.push(self.cx.equal(place, whole));
            }
        }
        for negation in form.negations() {
            let holds = self.form(negation);
            conjuncts.push(self.cx.not(holds));
        }
        self.cx.and(conjuncts)
    }

    /// `term` itself if all its variables have a place. Otherwise adds to `conjuncts` what it
    /// says of `place`.
    fn describe(&mut self, place: Expr, term: TermRef, conjuncts: &mut Vec<Expr>) -> Option<Expr> {
        match term {
            TermRef::Any => None,
            TermRef::Variable(variable) => Some(*self.places.entry(variable.id).or_insert(place))
                .filter(|&first| first != place),
            TermRef::Application(app) => {
                let constructor = app.data().id;
                if let Some(&literal) = self.literals.get(&constructor) {
                    return Some(literal);
                }
                let (start, fields) = (conjuncts.len(), self.cx.selectors(constructor, place));
                conjuncts.push(self.cx.build(Op::Tester(constructor), &[place]));
                let parts: Vec<Option<Expr>> = deep(|| {
                    fields
                        .iter()
                        .zip(app.arguments())
                        .map(|(&field, arg)| self.describe(field, arg, conjuncts))
                        .collect()
                });
                if let Some(args) = parts.iter().copied().collect::<Option<Exprs>>() {
                    conjuncts.truncate(start);
                    return Some(self.cx.build(Op::Constructor(constructor), &args));
                }
                for (field, part) in fields.into_iter().zip(parts) {
                    conjuncts.extend(part.map(|part| self.cx.equal(field, part)));
                }
                None
            }
        }
    }
}
