//! The commands that solve: checks, values, cores and solved forms.

use super::interpreter::{Assertion, Interpreter, Response, Status};
use super::read::{Read, Terms, Vocabulary, Wanted, fault};
use super::report::comment;
use crate::limits::Outcome;
use crate::logic::SortId;
use crate::print::symbol;
use crate::smt::base::{Base, eliminate_quantifiers};
use crate::smt::model::{element_name, elements_in, show};
use crate::smt::sexp::{Position, Sexp};
use crate::smt::solution::{Decision, Solution, decide};
use crate::smt::term::{Expr, FunctionId, Has, Op};
use crate::smt::tuning::{CHECKS_PER_UNKNOWN, CORE_CHECKS};
use crate::solver::Resources;
use crate::syntax::quote;

pub(crate) fn verdict_text(is_sat: Option<bool>) -> &'static str {
    is_sat.map_or("unknown", |is_sat| if is_sat { "sat" } else { "unsat" })
}

impl Interpreter {
    fn decide(
        &mut self,
        assertions: &[Expr],
        last: Option<Box<Solution>>,
        resources: Resources,
        explain: bool,
    ) -> Outcome<Decision> {
        let Vocabulary { cx, names, .. } = &mut self.vocabulary;
        let recursive: Vec<FunctionId> =
            names.functions().filter(|&function| cx.functions[function].recursive).collect();
        let mut base = Base::new(cx, &mut self.external, &mut self.kept, self.pace, resources);
        base.notes = explain.then(Vec::new);
        let reused = last.map(|last| last.reused(&mut base, assertions, &recursive)).transpose()?;
        let decision = match reused.flatten() {
            Some(solution) => Ok(Decision::Sat(solution)),
            None => decide(&mut base, assertions, &recursive),
        };
        self.pace.has_hurried |= base.route.has_hurried || base.route.has_departed;
        self.notes.iter_mut().for_each(|all| all.extend(base.notes.take().into_iter().flatten()));
        decision
    }

    pub(super) fn check(
        &mut self,
        assumptions: &[Sexp],
        resources: Resources,
    ) -> Read<Option<bool>> {
        self.status = Status::Open;
        let mut terms = Terms::new(&mut self.vocabulary, resources.budget);
        let assumptions = assumptions.iter().map(|text| {
            Ok(Assertion {
                formula: terms.formula(text)?,
                name: Some(text.to_string()),
                command: None,
            })
        });
        let assumptions = assumptions.collect::<Read<Vec<Assertion>>>()?;
        let decision = match self.unread.or(self.unread_for_good) {
            Some(Position(line, column)) => {
                Decision::Unknown(format!("the command at {line}:{column} could not be read"))
            }
            None => {
                let all = self.assertions.iter().chain(&assumptions).map(|claim| claim.formula);
                let (all, last) = (Vec::from_iter(all), self.solution.take());
                self.decide(&all, last, resources, self.notes.is_some())?
            }
        };
        Ok(self.conclude(decision, assumptions))
    }

    /// Ends the check that its own time limit has stopped.
    pub fn give_up(&mut self) -> Response {
        Response::Checked(self.conclude(Decision::Unknown("timeout".into()), Vec::new()))
    }

    fn conclude(&mut self, decision: Decision, assumptions: Vec<Assertion>) -> Option<bool> {
        let (answer, status) = match decision {
            Decision::Sat(solution) => {
                self.solution = Some(solution);
                (Some(true), Status::Sat)
            }
            Decision::Unsat => (Some(false), Status::Unsat(assumptions)),
            Decision::Unknown(reason) => (None, Status::Unknown(comment(&reason))),
        };
        let note = if let Status::Unknown(reason) = &status {
            format!("unknown: {reason}")
        } else {
            format!("answer: {}", verdict_text(answer))
        };
        self.notes.iter_mut().for_each(|all| all.push(note.clone()));
        self.status = status;
        answer
    }

    /// The solution of the last check, and what works on it.
    fn solution<'s>(
        &'s mut self,
        command: &Sexp,
        resources: Resources<'s>,
    ) -> Read<(&'s mut Solution, Base<'s>)> {
        let (Status::Sat, Some(solution)) = (&self.status, &mut self.solution) else {
            return fault(command, "there is no model: the last check did not answer `sat`");
        };
        self.vocabulary.mark_ambiguous_constructors();
        let cx = &mut self.vocabulary.cx;
        Ok((solution, Base::new(cx, &mut self.external, &mut self.kept, self.pace, resources)))
    }

    pub(super) fn model(&mut self, command: &Sexp, resources: Resources) -> Read<String> {
        let (solution, mut base) = self.solution(command, resources)?;
        let model = solution.total_model(&mut base)?.cloned();
        let assertions = solution.assertions().to_vec();
        let text = match model {
            Ok(model) => self.vocabulary.model_text(&model, &assertions, resources.budget)?,
            Err(reason) => Err(reason),
        };
        text.or_else(|reason| {
            fault(command, comment(&format!("the model cannot be written: {reason}")))
        })
    }

    pub(super) fn values(
        &mut self,
        command: &Sexp,
        texts: &[Sexp],
        resources: Resources,
    ) -> Read<String> {
        let mut reader = Terms::new(&mut self.vocabulary, resources.budget);
        reader.elements = Some(Vec::new());
        let terms = texts.iter().map(|text| reader.term(text, Wanted::Anything));
        let (terms, elements) = (terms.collect::<Read<Vec<_>>>()?, reader.elements);
        let has_only_reals = self.has_only_reals;
        let (solution, mut base) = self.solution(command, resources)?;
        for element in elements.into_iter().flatten() {
            if !solution.keep_element(base.cx, element) {
                let name = quote(&show(base.cx, element));
                return fault(command, format!("the model has no element {name}"));
            }
        }
        let mut values = Vec::new();
        for (text, term) in texts.iter().zip(terms) {
            let Some(value) = solution.value(&mut base, term)? else {
                return fault(text, "the value of this term in the model cannot be worked out");
            };
            let is_integer = |&own: &Expr| base.cx.sort(own) == SortId::INT;
            let is_numeral = |&own: &Expr| !is_integer(&own) || !base.cx.op(own).is_partly_free();
            let is_real = has_only_reals
                && is_integer(&term)
                && base.cx.subterms(&[term]).iter().all(is_numeral);
            values.push(if is_real { base.cx.build(Op::ToReal, &[value]) } else { value });
        }
        let (Vocabulary { cx, names, .. }, mut pairs) = (&self.vocabulary, Vec::new());
        for (text, value) in texts.iter().zip(values) {
            let mut elements = elements_in(cx, &cx.subterms(&[value]), [])
                .into_iter()
                .filter_map(|own| element_name(cx, own.1));
            if let Some(name) = elements.find(|name| !names.meanings(name).is_empty()) {
                let message = format!(
                    "its value needs {}, to which the script gives another meaning",
                    quote(&name)
                );
                return fault(text, message);
            }
            pairs.push(format!("({text} {})", show(cx, value)));
        }
        Ok(format!("({})", pairs.join(" ")))
    }

    /// The truth of each named formula.
    pub(super) fn assignment(&mut self, command: &Sexp, resources: Resources) -> Read<String> {
        let labels = Vec::from_iter(self.vocabulary.names.labels());
        let (solution, mut base) = self.solution(command, resources)?;
        let mut pairs = Vec::new();
        for (name, term) in labels {
            if base.cx.is_formula(term) {
                let Some(value) = solution.value(&mut base, term)? else {
                    return fault(
                        command,
                        format!("the value of {} cannot be worked out", quote(&name)),
                    );
                };
                pairs.push(format!("({} {})", symbol(&name), show(base.cx, value)));
            }
        }
        Ok(format!("({})", pairs.join(" ")))
    }

    /// Drops assumptions, and perhaps named assertions, in ever smaller runs while the rest stay `unsat`.
    pub(super) fn core(
        &mut self,
        command: &Sexp,
        of_assumptions: bool,
        resources: Resources,
    ) -> Read<String> {
        let Status::Unsat(assumptions) = &self.status else {
            return fault(command, "there is no core: the last check did not answer `unsat`");
        };
        let all = self
            .assertions
            .iter()
            .map(|claim| (claim, !of_assumptions && claim.name.is_some()))
            .chain(assumptions.iter().map(|claim| (claim, true)));
        let (core, fixed): (Vec<_>, Vec<_>) =
            all.map(|(claim, is_candidate)| (claim.clone(), is_candidate)).partition(|pair| pair.1);
        let (mut core, mut checks): (Vec<Assertion>, _) =
            (core.into_iter().map(|pair| pair.0).collect(), 0);
        let mut run = core.len().next_power_of_two();
        while run > 0 {
            let mut start = 0;
            while start < core.len() && checks < CORE_CHECKS {
                let end = core.len().min(start + run);
                let kept = core[..start].iter().chain(&core[end..]);
                let rest = fixed.iter().map(|pair| &pair.0).chain(kept).map(|claim| claim.formula);
                match self.decide(&Vec::from_iter(rest), None, resources, false)? {
                    Decision::Unsat => _ = core.drain(start..end),
                    Decision::Sat(_) => start = end,
                    Decision::Unknown(_) => (start, checks) = (end, checks + CHECKS_PER_UNKNOWN),
                }
                checks += 1;
            }
            run /= 2;
        }
        Ok(format!(
            "({})",
            core.into_iter().filter_map(|claim| claim.name).collect::<Vec<_>>().join(" ")
        ))
    }

    pub(super) fn solved_form(&mut self, text: &Sexp, resources: Resources) -> Read<String> {
        let formula = Terms::new(&mut self.vocabulary, resources.budget).formula(text)?;
        self.vocabulary.mark_ambiguous_constructors();
        self.vocabulary.mark_ambiguous_functions();
        let cx = &mut self.vocabulary.cx;
        if cx.has(formula, Has::UNSIZED) {
            return fault(text, "the answer could depend on the size of an uninterpreted sort");
        }
        match eliminate_quantifiers(cx, formula, resources)? {
            Some(bounds) if bounds.lower == bounds.upper => Ok(show(cx, bounds.upper)),
            Some(_) => {
                fault(text, "the answer depends on a selector applied to the wrong constructor")
            }
            None => fault(
                text,
                "a quantified variable is under arithmetic or a function, so this is not about trees alone",
            ),
        }
    }
}
