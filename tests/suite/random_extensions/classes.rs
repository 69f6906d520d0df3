//! Random axioms of each class of local extensions, each with a random ground goal.

use super::{between, numeral, pick};
use crate::checker::Rng;

/// What the goal's terms are made of.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Int,
    Real,
    /// Integers, and a relation `r` in place of the functions `f` and `g`.
    Relation,
    /// Trees, with a predicate `odd` defined by recursion.
    Tree,
    /// Lists, with their length.
    List,
    /// An uninterpreted sort, with a relation `r`.
    Sort,
}

/// In `axioms`, `x`, `y` and `z` are universal, `K` is a small positive number, `L` is a larger
/// one, and `N` is a small one of either sign.
pub struct Class {
    pub name: &'static str,
    domain: Domain,
    axioms: &'static [&'static str],
}

const fn class(name: &'static str, domain: Domain, axioms: &'static [&'static str]) -> Class {
    Class { name, domain, axioms }
}

const MONOTONE: &str = "(=> (<= x y) (<= (f x) (f y)))";
const INJECTIVE: &str = "(=> (= (f x) (f y)) (= x y))";
const SLOPE: &str = "(=> (< x y) (<= (* K (- y x)) (- (f y) (f x)) (* L (- y x))))";
const SAME_LENGTH: &str = "(=> (= (len x) (len y)) (= (len (f x)) (len (f y))))";

pub const LOCAL: &[Class] = &[
    class("free", Domain::Int, &[]),
    class("monotone integers", Domain::Int, &[MONOTONE]),
    class("antitone reals", Domain::Real, &["(or (> x y) (>= (f x) (f y)))"]),
    class("monotone with bounds", Domain::Int, &[MONOTONE, "(<= (- x K) (f x) (+ x L))"]),
    class(
        "monotone on a poset",
        Domain::Sort,
        &[
            "(and (r x x) (=> (r x y) (r y x) (= x y)) (=> (r x y) (r y z) (r x z)))",
            "(=> (r x y) (r (f x) (f y)))",
        ],
    ),
    class(
        "guarded bounds",
        Domain::Real,
        &["(=> (< x N) (<= x (f x) N))", "(=> (>= x N) (< (f x) (- x K)))"],
    ),
    class("Lipschitz at a point", Domain::Int, &["(<= (abs (- (f x) (f c))) (* K (abs (- x c))))"]),
    class("slope", Domain::Real, &[SLOPE]),
    class("slope with bounds", Domain::Real, &[SLOPE, "(<= (* K x) (f x) (+ (* K x) L))"]),
    class("contract", Domain::Int, &["(<= x (* K (f x)) (+ x L))"]),
    class("contract with a further variable", Domain::Int, &["(=> (< y x) (> (f x) (+ y N)))"]),
    class("contract with a guard", Domain::Int, &["(=> (<= 0 x L) (<= x (f x) c))"]),
    class("congruence", Domain::Int, &["(=> (= (mod x L) (mod y L)) (= (f x) (f y)))"]),
    class("injective", Domain::Int, &[INJECTIVE]),
    class("injective with a contract", Domain::Int, &[INJECTIVE, "(> (f x) (+ x N))"]),
    class(
        "disjoint pieces",
        Domain::Int,
        &["(=> (and (<= x y) (< y N)) (<= (f x) (f y)))", "(=> (>= x N) (<= 0 (f x) K))"],
    ),
    class(
        "overlapping pieces",
        Domain::Real,
        &["(=> (<= x y N) (>= (f x) (f y)))", "(=> (<= N x y) (<= (f x) (f y)))"],
    ),
    class("chain", Domain::Int, &[MONOTONE, "(<= (f x) (g x) (+ (f x) K))"]),
    class(
        "relation between bounds",
        Domain::Relation,
        &["(=> (< (+ x L) y) (r x y))", "(=> (r x y) (<= x y))"],
    ),
    class(
        "total relation",
        Domain::Relation,
        &["(exists ((w Int)) (r x w))", "(=> (r x y) (<= x y (+ x K)))"],
    ),
    class(
        "functional relation",
        Domain::Relation,
        &["(=> (r x y) (r x z) (= y z))", "(=> (and (> x N) (= y (+ x K))) (r x y))"],
    ),
    class("selectors", Domain::Sort, &["(= (g (f x)) x)"]),
    class("shallow", Domain::Tree, &["(= (f (node x y)) (node y x))"]),
    class("tail", Domain::Tree, &["(= (f (node x y)) (f y))"]),
    class("injective on trees", Domain::Tree, &[INJECTIVE]),
    class("congruence on trees", Domain::Tree, &["(=> (= (odd x) (odd y)) (= (f x) (f y)))"]),
    class(
        "congruence and monotonicity in length",
        Domain::List,
        &[SAME_LENGTH, "(=> (<= (len x) (len y)) (<= (len (f x)) (len (f y))))"],
    ),
    class(
        "congruence and a contract on length",
        Domain::List,
        &[SAME_LENGTH, "(<= (len (f x)) (+ (len x) K))"],
    ),
];

/// Axioms whose instances on the goal's terms do not decide it.
pub const NOT_LOCAL: &[Class] = &[
    class("strictly monotone", Domain::Int, &["(=> (< x y) (< (f x) (f y)))"]),
    class("monotone and injective", Domain::Int, &[MONOTONE, INJECTIVE]),
    class(
        "monotone with falling bounds",
        Domain::Real,
        &[MONOTONE, "(=> (<= 0 x L) (<= (- x) (f x) (- K x)))"],
    ),
    class(
        "injective with little room",
        Domain::Int,
        &[INJECTIVE, "(=> (<= 0 x L) (<= 0 (f x) (+ K 1)))"],
    ),
    class("contract with gaps", Domain::Int, &["(<= x (* L (f x)) (+ x K))"]),
    class(
        "slope on an interval",
        Domain::Real,
        &["(=> (<= 0 x y L) (<= (- y x) (- (f y) (f x))))", "(=> (<= 0 x L) (<= 0 (f x) (+ K 2)))"],
    ),
];

impl Domain {
    fn sort(self) -> &'static str {
        match self {
            Domain::Int | Domain::Relation => "Int",
            Domain::Real => "Real",
            Domain::Tree | Domain::List | Domain::Sort => "S",
        }
    }

    fn declarations(self) -> String {
        let (sort, own) = (
            self.sort(),
            match self {
                Domain::Tree => {
                    "(declare-datatype S ((leaf) (node (left S) (right S))))
(define-fun-rec odd ((t S)) Bool (ite (= t leaf) true (xor (odd (left t)) (odd (right t)))))\n"
                }
                Domain::List => {
                    "(declare-datatype S ((nil) (cons (hd Int) (tl S))))
(define-fun-rec len ((l S)) Int (ite (= l nil) 0 (+ 1 (len (tl l)))))\n"
                }
                Domain::Sort => "(declare-sort S 0)\n",
                _ => "",
            },
        );
        format!(
            "{own}(declare-fun f ({sort}) {sort}) (declare-fun g ({sort}) {sort})
(declare-fun r ({sort} {sort}) Bool)
(declare-const a {sort}) (declare-const b {sort}) (declare-const c {sort})\n"
        )
    }

    /// A term without `f` or `g`.
    fn argument(self, rng: &mut Rng) -> String {
        let name = *pick(rng, &["a", "a", "b", "c"]);
        match (self, rng.below(4)) {
            (Domain::Sort, _) | (_, 0 | 1) => name.into(),
            (Domain::Tree, 2) => "leaf".into(),
            (Domain::Tree, _) => format!("(node {name} {})", self.argument(rng)),
            (Domain::List, 2) => "nil".into(),
            (Domain::List, _) => format!("(cons {} {name})", rng.below(2)),
            (_, 2) => numeral(between(rng, -3, 3)),
            _ => format!("(+ {name} {})", numeral(between(rng, -2, 2))),
        }
    }

    fn term(self, rng: &mut Rng, functions: &[&str]) -> String {
        let calls = if self == Domain::Relation { 0 } else { *pick(rng, &[0, 1, 1, 1, 1, 2]) };
        (0..calls).fold(self.argument(rng), |term, _| format!("({} {term})", pick(rng, functions)))
    }

    fn literal(self, rng: &mut Rng, functions: &[&str]) -> String {
        let (s, t) = (self.term(rng, functions), self.term(rng, functions));
        let atom = match (self, rng.below(4)) {
            (_, 0) | (Domain::Tree | Domain::Sort, 1) => format!("(= {s} {t})"),
            (Domain::Relation | Domain::Sort, _) => format!("(r {s} {t})"),
            (Domain::Tree, _) => format!("(odd {s})"),
            (Domain::List, _) => format!("(< (len {s}) (len {t}))"),
            _ => format!("(< {s} (+ {t} {}))", numeral(between(rng, -2, 2))),
        };
        if rng.below(5) < 2 { format!("(not {atom})") } else { atom }
    }
}

impl Class {
    /// The axioms, a goal, and `check-sat`.
    pub fn problem(&self, rng: &mut Rng) -> String {
        let numbers =
            [('K', between(rng, 1, 2)), ('L', between(rng, 2, 4)), ('N', between(rng, -2, 2))];
        let mut text = self.domain.declarations();
        for axiom in self.axioms {
            let body = numbers.iter().fold(axiom.to_string(), |body, &(name, number)| {
                body.replace(name, &numeral(number))
            });
            let variables: Vec<String> = ["x", "y", "z"]
                .into_iter()
                .filter(|&name| body.split([' ', '(', ')']).any(|word| word == name))
                .map(|name| format!("({name} {})", self.domain.sort()))
                .collect();
            text += &format!("(assert (forall ({}) {body}))\n", variables.join(" "));
        }
        let has_g = self.axioms.iter().any(|axiom| axiom.contains("(g "));
        let functions: &[&str] = if has_g { &["f", "g"] } else { &["f"] };
        for _ in 0..between(rng, 3, 7) {
            let mut clause = self.domain.literal(rng, functions);
            if rng.below(5) == 0 {
                clause = format!("(or {clause} {})", self.domain.literal(rng, functions));
            }
            text += &format!("(assert {clause})\n");
        }
        text + "(check-sat)"
    }
}
