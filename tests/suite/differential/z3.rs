//! Verdicts, models, cores and solved forms over datatypes are compared with Z3.

use std::collections::BTreeSet;

use super::generate::{Features, Generator, declarations};
use super::sexp::{Sexp, join};
use super::signature::{Signature, pick};
use super::tally::Tally;
use crate::batch::Apart::ByPop;
use crate::batch::{self, verdict_and_rest};
use crate::checker::Rng;
use crate::support::{seeds, z3_is_installed};

const GUARDED: Features =
    Features { quantifiers: true, sugar: true, unguarded_selectors: false, finite: false };
const GROUND: Features = Features { quantifiers: false, unguarded_selectors: true, ..GUARDED };

struct Problem {
    sorts: String,
    declarations: String,
    definitions: String,
    assertions: Vec<String>,
    /// Terms whose values are asked for.
    terms: Vec<String>,
}

impl Problem {
    fn preamble(&self) -> String {
        format!("{}{}{}", self.sorts, self.declarations, self.definitions)
    }

    fn script(&self) -> String {
        let assertions = self.assertions.iter().enumerate();
        let named = assertions.map(|(at, one)| format!("(assert (! {one} :named a{at}))\n"));
        let terms = self.terms.join(" ");
        let questions = format!("(get-value ({terms}))\n(get-model)\n(get-unsat-core)\n");
        format!("{}{}(check-sat)\n{questions}", self.preamble(), join(named, ""))
    }

    /// A script that is satisfiable if the values and the model are right.
    fn under_model(&self, values: &Sexp, model: &Sexp) -> String {
        let text = format!("{values} {model}");
        let abstract_values: BTreeSet<_> =
            text.split(' ').filter(|word| word.starts_with("@U_")).collect();
        let mut script = self.sorts.clone();
        script += &join(abstract_values.iter().map(|one| format!("(declare-const {one} U)\n")), "");
        if abstract_values.len() > 1 {
            script += &format!("(assert (distinct {}))\n", join(&abstract_values, " "));
        }
        script += &format!("{}\n{}", join(model.items(), "\n"), self.definitions);
        let pairs = self.terms.iter().zip(values.items());
        let equations = pairs.map(|(term, pair)| format!("(= {term} {})", pair.items()[1]));
        script + &check(self.assertions.iter().cloned().chain(equations))
    }

    /// A script that is unsatisfiable if the core is right.
    fn under_core(&self, core: &Sexp) -> String {
        let index = |name: &Sexp| name.head()[1..].parse::<usize>().unwrap();
        self.preamble()
            + &check(core.items().iter().map(|name| self.assertions[index(name)].clone()))
    }
}

fn check(assertions: impl IntoIterator<Item = String>) -> String {
    join(assertions.into_iter().map(|one| format!("(assert {one})\n")), "") + "(check-sat)\n"
}

/// Z3 is given treesolve's model or core, and must then reach the same verdict.
fn compare(count: u64, must_decide: bool, problem: impl Fn(Rng) -> Problem) {
    if !z3_is_installed() {
        return;
    }
    let problems: Vec<_> = seeds(count).map(|seed| problem(Rng::new(seed))).collect();
    let scripts: Vec<_> = problems.iter().map(Problem::script).collect();
    let (mut tally, mut claims, mut checks) = (Tally::default(), Vec::new(), Vec::new());
    for (problem, reply) in problems.iter().zip(batch::ours(&scripts, ByPop, "30")) {
        let report = format!("{}gave {reply}", problem.script());
        let (verdict, rest) = verdict_and_rest(&reply);
        let rest = join(rest.lines().filter(|line| !line.starts_with("(error")), "\n");
        match (verdict, Sexp::parse(&format!("({rest})")).items()) {
            ("sat", [values, model]) => checks.push(problem.under_model(values, model)),
            ("unsat", [core]) => checks.push(problem.under_core(core)),
            _ => {
                tally.check("undecided", verdict == "unknown" && !must_decide, || report);
                continue;
            }
        }
        claims.push((verdict.to_owned(), report));
    }
    for ((verdict, report), reply) in claims.iter().zip(batch::z3(&checks, ByPop, 40)) {
        if is_decided(&reply) {
            tally.check(verdict, reply == *verdict, || format!("{report}\nZ3 says {reply}"));
        }
    }
    tally.finish(&["sat", "unsat"], problems.len() / 12);
}

/// An error counts, since it means that Z3 cannot read what treesolve printed.
fn is_decided(reply: &str) -> bool {
    reply != "unknown" && !reply.starts_with("stopped") && !reply.contains("canceled")
}

fn datatypes(rng: &mut Rng, bases: &[&[&str]]) -> Signature {
    let base = *pick(rng, bases);
    Signature::recursive(rng, base, &["data"])
}

fn quantified(mut rng: Rng, bases: &[&[&str]], features: Features) -> Problem {
    let signature = datatypes(&mut rng, bases);
    let mut generator = Generator::new(rng, &signature, features);
    let variables = generator.variable_of_each_sort(1);
    Problem {
        sorts: signature.smtlib(),
        declarations: declarations(&variables),
        definitions: join((0..generator.rng.below(2)).map(|_| generator.define_function()), ""),
        assertions: vec![generator.quantified(3), generator.quantified(2), generator.formula(1)],
        terms: variables.into_iter().map(|(name, _)| name).collect(),
    }
}

fn ground(
    rng: Rng,
    signature: &Signature,
    count: usize,
    assertion: impl Fn(&mut Generator) -> String,
) -> Problem {
    let mut generator = Generator::new(rng, signature, GROUND);
    let extra = 2 + generator.rng.below(6);
    let constants = declarations(&generator.variable_of_each_sort(extra));
    let functions = join((0..generator.rng.below(4)).map(|_| generator.declare_function()), "");
    Problem {
        sorts: signature.smtlib(),
        declarations: constants + &functions,
        definitions: join((0..generator.rng.below(2)).map(|_| generator.define_function()), ""),
        assertions: (0..count).map(|_| assertion(&mut generator)).collect(),
        terms: (0..4).map(|_| generator.any_term()).collect(),
    }
}

#[test]
fn guarded_quantified_problems_are_decided() {
    compare(80, true, |rng| quantified(rng, &[&[], &[], &["Bool"], &["Int"]], GUARDED));
}

#[test]
fn unguarded_selectors_are_never_decided_wrongly() {
    let features = Features { unguarded_selectors: true, ..GUARDED };
    compare(60, false, |rng| quantified(rng, &[&[], &["Bool"], &["Int"]], features));
}

#[test]
fn uninterpreted_sorts_may_be_finite() {
    compare(60, false, |rng| quantified(rng, &[&["U"]], GUARDED));
}

#[test]
fn ground_problems_are_decided() {
    compare(200, true, |mut rng| {
        let signature = match rng.below(4) {
            0 => Signature::finite(&mut rng, &["Bool"]),
            _ => datatypes(&mut rng, &[&[], &["Bool"], &["U"], &["Int", "U"]]),
        };
        let count = 4 + rng.below(16);
        ground(rng, &signature, count, |generator| {
            format!("(or {} {})", generator.formula(1), generator.literal())
        })
    });
}

#[test]
fn disequalities_over_enumerations_are_decided() {
    compare(100, true, |mut rng| {
        let (signature, count) = (Signature::enumerations(&mut rng), 10 + rng.below(35));
        ground(rng, &signature, count, |generator| match generator.rng.below(8) {
            0 => format!("(or {} {})", generator.literal(), generator.literal()),
            _ => generator.disequality(),
        })
    });
}

#[test]
fn get_qe_is_equivalent_to_its_argument() {
    if !z3_is_installed() {
        return;
    }
    let problem = |seed| quantified(Rng::new(seed), &[&[], &["Bool"], &["Int"]], GUARDED);
    let problems: Vec<_> = seeds(60).map(problem).collect();
    let script = |one: &Problem| format!("{}(get-qe {})\n", one.preamble(), one.assertions[0]);
    let forms = batch::ours(&problems.iter().map(script).collect::<Vec<_>>(), ByPop, "30");
    let differ = |(one, form): (&Problem, &String)| {
        one.preamble() + &check([format!("(distinct {} {form})", one.assertions[0])])
    };
    let replies =
        batch::z3(&problems.iter().zip(&forms).map(differ).collect::<Vec<_>>(), ByPop, 40);
    let mut tally = Tally::default();
    for ((problem, form), reply) in problems.iter().zip(&forms).zip(replies) {
        if is_decided(&reply) {
            let outcome = if form == "true" || form == "false" { "constant" } else { "open" };
            let report = || format!("{}gave {form}\nZ3 says {reply}", script(problem));
            tally.check(outcome, reply == "unsat", report);
        }
    }
    tally.finish(&["constant", "open"], problems.len() / 12);
}
