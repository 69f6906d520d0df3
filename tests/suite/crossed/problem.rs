//! One problem: a few sorts, two functions on them, perhaps a recursive one, axioms and a goal.

use std::collections::BTreeSet;

use super::axioms::Axiom;
use super::terms::Feature::{self, *};
use super::terms::Sort::{self, *};
use super::terms::Terms;
use crate::checker::Rng;

const MOST_INSTANCES: usize = 40;

/// What a script may need, each after what it needs itself.
const DECLARATIONS: &str = "\
(declare-datatype Unit ((unit)))
(declare-datatype Two ((left) (right)))
(declare-sort U 0)
(declare-datatype List ((nil) (cons (hd Int) (tl List))))
(declare-datatype Row ((end) (more (first U) (rest Row))))
(declare-codatatype Conat ((z) (s (pred Conat))))
(declare-const p Bool)
(declare-const i Int)
(declare-const e Real)
(declare-const side Two)
(declare-const u U)
(declare-const v U)
(declare-const l List)
(declare-const c Conat)
(declare-const inf Conat)
(declare-const set Set)
(declare-const a Table)
(declare-const b Table)
(define-fun none () Set ((as const Set) false))
(define-fun-rec len ((k List)) Int (match k ((nil 0) ((cons h t) (+ 1 (len t))))))
(define-fun-rec contents ((k List)) Set (match k ((nil none) ((cons h t) (store (contents t) h true)))))";

pub struct Problem {
    /// The functions, the axioms and the goal.
    text: String,
    /// Assertions that follow from the axioms.
    pub instances: String,
    /// Terms whose values are asked for, one at a time.
    pub asked: Vec<String>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\n', '(', ')']).filter(|word| !word.is_empty())
}

impl Problem {
    pub fn new(mut rng: Rng) -> Problem {
        let features = [(); 2].map(|()| Feature::ALL[rng.below(Feature::ALL.len())]);
        let (sorts, functions, closed) = Default::default();
        let mut terms = Terms { rng, features, sorts, functions, closed };
        let from = terms.pick(features[0].sorts()[0]);
        let owner = if from == Conat || features[1] == Cycles {
            features[0]
        } else {
            terms.pick(&[features[0], features[0], features[1]])
        };
        let to = terms.pick(owner.sorts()[1]);
        terms.sorts = vec![from, to, to];
        terms.sorts.extend(terms.sorts.iter().any(|sort| matches!(sort, Row | Table)).then_some(U));
        let mut text = String::new();
        for name in ["f", "g"].into_iter().take(1 + usize::from(terms.one_in(4))) {
            terms.functions.push((name, from, to));
            text += &format!("(declare-fun {name} ({from:?}) {to:?})\n");
        }
        if terms.has_numbers() && terms.often(Overloads, 20) {
            text += &format!("(declare-fun {} (Real Real) Real)\n", terms.pick(&["div", "mod"]));
        }
        if terms.often(Recursion, 8) || terms.often(Bounded, 8) {
            text += &terms.recursion();
        }
        let count = if terms.often(Tables, 50) { 0 } else { terms.pick(&[1, 1, 2]) };
        let mut axioms: Vec<Axiom> = (0..count).map(|_| terms.axiom()).collect();
        if terms.sorts.contains(&U) && !terms.one_in(4) {
            axioms.push(terms.bound());
        }
        let mut assertions: Vec<String> = axioms.iter().map(Axiom::formula).collect();
        let literals = terms.pick(&[0, 0, 1, 2]).max(usize::from(count == 0));
        assertions.extend((0..literals).map(|_| terms.literal(&[], 1)));
        text.extend(assertions.iter().map(|formula| format!("(assert {formula})\n")));
        let instances = axioms.iter().map(|axiom| instances(&mut terms, axiom)).collect();
        let asked = [(); 2].map(|()| format!("(f {})", terms.pick(Terms::atoms(from)))).into();
        Problem { text, instances, asked }
    }

    /// The problem, with `extra` assertions.
    pub fn script(&self, extra: &str) -> String {
        let mut script = format!("{}{extra}", self.text);
        let mut used: BTreeSet<&str> = words(&self.text).chain(words(&self.instances)).collect();
        used.extend(self.asked.iter().flat_map(|term| words(term)));
        if used.contains("inf") {
            script.insert_str(0, "(assert (= inf (s inf)))\n");
        }
        for line in DECLARATIONS.lines().rev() {
            // A datatype is needed for its constructors too.
            let count = if line.contains("datatype") { 4 } else { 1 };
            if words(line).skip(1).take(count).any(|name| used.contains(name)) {
                used.extend(words(line));
                script = format!("{line}\n{script}");
            }
            used.extend(used.contains("Table").then_some("U"));
        }
        // Z3 has a `Set` and a `List` of its own.
        let script = script.replace("Set", "(Array Int Bool)").replace("Table", "(Array U Int)");
        script.replace("List", "Lst") + "(check-sat)"
    }

    /// The problem, its values and its model.
    pub fn questions(&self) -> String {
        let values = self.asked.iter().map(|term| format!("\n(get-value ({term}))"));
        format!("{}{}\n(get-model)", self.script(""), values.collect::<String>())
    }
}

/// Instances at the closed terms that the problem has, and at the sorts' own.
fn instances(terms: &mut Terms, axiom: &Axiom) -> String {
    let closed = terms.closed.clone();
    let column = |&(_, sort): &(&str, Sort)| -> Vec<&str> {
        let own = closed.iter().filter(|term| term.0 == sort).map(|term| term.1.as_str());
        own.chain(Terms::atoms(sort).iter().copied()).collect()
    };
    let columns: Vec<Vec<&str>> = axiom.variables.iter().map(column).collect();
    let mut instance = |_| {
        let tuple: Vec<&str> = columns.iter().map(|column| terms.pick(column)).collect();
        format!("(assert {})\n", axiom.instance(&tuple))
    };
    (0..MOST_INSTANCES).map(&mut instance).collect::<BTreeSet<_>>().into_iter().collect()
}
