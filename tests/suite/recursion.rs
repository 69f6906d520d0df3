//! Recursive functions: termination, small counterexamples, and proofs by induction.

use crate::checker::Rng;
use crate::support::{seeds, smt, z3_is_installed};

const SORTS: &str =
    "(declare-datatype N ((z) (s (p N)))) (declare-datatype L ((nil) (cons (hd N) (tl L))))";
const FUNCTIONS: &str = "
    (define-fun-rec add ((a N) (b N)) N (match a ((z b) ((s c) (s (add c b))))))
    (define-fun-rec le ((a N) (b N)) Bool (or (= a z) (and (distinct b z) (le (p a) (p b)))))
    (define-fun-rec len ((l L)) N (ite (= l nil) z (s (len (tl l)))))
    (define-fun-rec cat ((l L) (m L)) L (match l ((nil m) ((cons h t) (cons h (cat t m))))))
    (define-fun-rec rev ((l L)) L (match l ((nil nil) ((cons h t) (cat (rev t) (cons h nil))))))
    (define-fun-rec skip ((n N) (l L)) L (ite (or (= n z) (= l nil)) l (skip (p n) (tl l))))
    (define-fun-rec put ((n N) (l L)) L
      (match l ((nil (cons n nil)) ((cons h t) (ite (le n h) (cons n l) (cons h (put n t)))))))
    (define-fun-rec sort ((l L)) L (match l ((nil nil) ((cons h t) (put h (sort t))))))";

fn refute(more: &str, claim: &str) -> String {
    smt(&format!(
        "{SORTS} {FUNCTIONS} {more} (assert (not (forall ((a N) (b N) (k L) (l L) (m L)) {claim}))) (check-sat)"
    ))
}

#[test]
fn laws_are_proved_by_induction() {
    for law in [
        "(= (cat (cat k l) m) (cat k (cat l m)))",
        "(= (add a b) (add b a))",
        "(= (rev (rev l)) l)",
        "(= (len (sort l)) (len l))",
        "(or (le a b) (le b a))",
        "(= (skip (len l) (cat l m)) m)",
    ] {
        assert_eq!(refute("", law), "unsat", "{law}");
    }
    let tree = "(declare-datatype T ((leaf) (fork (x T) (y T))))
        (define-fun-rec flip ((t T)) T (ite (= t leaf) t (fork (flip (y t)) (flip (x t)))))";
    assert_eq!(refute(tree, "(forall ((t T)) (= (flip (flip t)) t))"), "unsat");
}

#[test]
fn a_constant_of_a_definition_or_an_axiom_is_not_taken_to_be_smallest() {
    // Each holds at the smallest value, and its step holds if `c` may shrink with the argument.
    let defined = "(declare-const c N) (define-fun-rec at ((n N)) Bool (or (= n z) (and (le n c) (at (p n)))))";
    assert_eq!(refute(defined, "(=> (at c) (le c (s (s z))))"), "sat");
    let bounded = "(declare-const c N) (declare-fun big (N) Bool) (assert (forall ((n N)) (=> (big n) (le n c))))";
    assert_eq!(refute(bounded, "(=> (big (s (s (s z)))) (le c (s (s z))))"), "sat");
}

#[test]
fn there_is_no_induction_on_a_codatatype() {
    let script = "(declare-codatatype C ((end) (more (next C)))) (declare-const c C)
        (define-fun-rec ends ((c C)) Bool (or (= c end) (ends (next c)))) (assert (not (ends c))) (check-sat)";
    assert_eq!(smt(script), "unknown");
}

#[test]
fn counterexamples_are_found_far_from_the_smallest_values() {
    let eight = format!("{}z{}", "(s ".repeat(8), ")".repeat(8));
    let claim = format!("(=> (= (rev l) l) (le {eight} (len l)) (= (sort l) l))");
    assert_eq!(refute("", &claim), "sat");
    if z3_is_installed() {
        let script = "(define-fun-rec tri ((n Int)) Int (ite (<= n 0) 0 (+ n (tri (- n 1)))))
            (declare-const n Int) (assert (= (tri n) 1830)) (check-sat) (get-value (n))";
        assert_eq!(smt(script), "sat\n((n 60))");
    }
}

#[test]
fn termination_is_shown_by_any_descent() {
    let cases = [
        (
            "(f ((l L) (m L)) L (ite (= l nil) m (ite (= m nil) l (ite (le (hd l) (hd m))
            (cons (hd l) (f (tl l) (cons (hd m) (tl m)))) (cons (hd m) (f l (tl m)))))))",
            true,
        ),
        ("(f ((a N) (b N)) N (ite (= a z) (s b) (f (p a) (ite (= b z) (s z) (f a (p b))))))", true),
        ("(f ((l L) (m L)) L (ite (= l nil) m (cons (hd l) (f m (tl l)))))", true),
        ("(f ((l L)) N (ite (or (= l nil) (= (tl l) nil)) z (s (f (cons z (tl (tl l)))))))", true),
        ("(f ((l L)) Bool (not (exists ((h N) (t L)) (and (= l (cons h t)) (f t)))))", true),
        ("(f ((i Int) (n Int)) Int (ite (>= i n) 0 (+ 1 (f (+ i 2) (+ n 1)))))", true),
        ("(f ((i Int)) Int (ite (< i (- 5)) 0 (+ 1 (f (- i 1)))))", true),
        ("(f ((l L) (m L)) N (ite (= l nil) z (s (f (tl l) (cons z m)))))", true),
        // None of these has a solution.
        ("(f ((l L) (m L)) N (ite (= l nil) z (s (f (cons z m) (tl l)))))", false),
        ("(f ((l L)) N (ite (= l nil) z (s (f (cons z (tl l))))))", false),
        (
            "(f ((a N) (b N)) N (s (add (ite (= a z) z (f (p a) (s b))) (ite (= b z) z (f (s a) (p b))))))",
            false,
        ),
        ("(f ((i Int) (n Int)) N (ite (>= i n) z (s (f (+ i 1) (+ n 1)))))", false),
        ("(f ((i Int) (n Int)) N (ite (= i n) z (s (f (+ i 1) n))))", false),
        ("(f ((l L)) Bool (not (exists ((h N) (t L)) (and (= t (cons h l)) (f (tl t))))))", false),
    ];
    for (definition, terminates) in
        cases.into_iter().filter(|own| !own.0.contains("Int") || z3_is_installed())
    {
        let answer =
            smt(&format!("{SORTS} {FUNCTIONS} (define-fun-rec {} (check-sat)", &definition[1..]));
        assert_eq!(answer == "sat", terminates, "{definition}: {answer}");
    }
}

#[test]
fn a_function_that_is_not_reached_and_has_a_solution_blocks_nothing() {
    for (definition, has_solution) in [
        ("f ((n N)) N (ite (le n (s z)) n (f (s n)))", true),
        ("f ((n N)) Bool (and (f (s n)) (not (not (forall ((m N)) (f m)))))", true),
        ("f ((n N)) Bool (not (f n))", false),
        ("f ((n N)) Bool (= (f n) (le (s n) n))", false),
        ("f ((n N)) N (ite (= (f n) z) (s z) z)", false),
        ("f ((n N)) N (s (f (s n)))", false),
    ] {
        let script = format!(
            "{SORTS} {FUNCTIONS} (define-fun-rec {definition}) (declare-const c N) (assert (le c z))"
        );
        let out = smt(&format!("{script} (check-sat) (get-value (c)) (get-value ((f (s (s c)))))"));
        assert_eq!(out.starts_with("sat\n((c z))\n(error"), has_solution, "{definition}: {out}");
        assert_eq!(out.starts_with("sat"), has_solution, "{definition}: {out}");
    }
}

/// A term, and its value in Rust. A number is a list of one element.
struct Term(String, Box<Valued>);
type Valued = dyn Fn(&[Vec<u8>; 4]) -> Vec<u8>;

fn term(random: &mut Rng, is_list: bool, depth: u32) -> Term {
    type Meaning = fn(&[Vec<u8>]) -> Vec<u8>;
    let numbers: [(&str, &[bool], Meaning); 4] = [
        ("z", &[], |_| vec![0]),
        ("s", &[false], |x| vec![x[0][0] + 1]),
        ("add", &[false, false], |x| vec![x[0][0] + x[1][0]]),
        ("len", &[true], |x| vec![x[0].len() as u8]),
    ];
    let lists: [(&str, &[bool], Meaning); 6] = [
        ("nil", &[], |_| Vec::new()),
        ("cons", &[false, true], |x| x.concat()),
        ("cat", &[true, true], |x| x.concat()),
        ("rev", &[true], |x| x[0].iter().rev().copied().collect()),
        ("skip", &[false, true], |x| x[1].iter().skip(x[0][0].into()).copied().collect()),
        ("put", &[false, true], |x| {
            let at = x[1].iter().take_while(|&&own| own < x[0][0]).count();
            [&x[1][..at], &x[0], &x[1][at..]].concat()
        }),
    ];
    if depth == 0 || random.below(5) == 0 {
        let at = 2 * usize::from(is_list) + usize::from(random.below(4) == 0);
        return Term(["a", "b", "l", "m"][at].into(), Box::new(move |values| values[at].clone()));
    }
    let choices = if is_list { &lists[..] } else { &numbers };
    let (name, sorts, meaning) = choices[random.below(choices.len())];
    let args = Vec::from_iter(sorts.iter().map(|&own| term(random, own, depth - 1)));
    let texts = String::from_iter(args.iter().map(|arg| format!(" {}", arg.0)));
    let text = if args.is_empty() { name.into() } else { format!("({name}{texts})") };
    Term(
        text,
        Box::new(move |values| meaning(&Vec::from_iter(args.iter().map(|arg| arg.1(values))))),
    )
}

/// Each equation holds on the smallest values, so that it takes a proof or a search.
#[test]
fn random_equations_agree_with_trying_small_values() {
    let lists =
        [&[][..], &[0], &[1], &[1, 0], &[0, 2], &[2, 1, 1], &[0, 1, 2, 0], &[5, 3, 4, 1, 0, 2]];
    let mut all = Vec::new();
    for (l, m) in lists.iter().flat_map(|l| lists.iter().map(move |m| (l, m))) {
        all.extend((0..25).map(|n| [vec![n / 5], vec![n % 5], l.to_vec(), m.to_vec()]));
    }
    let is_tiny = |values: &&[Vec<u8>; 4]| {
        values.iter().all(|own| own.iter().all(|&n| n == 0) && own.len() < 2)
    };
    let mut verdicts = Vec::new();
    for seed in seeds(30) {
        let random = &mut Rng::new(seed);
        let pairs = std::iter::repeat_with(|| [0; 2].map(|_| term(random, seed % 2 == 0, 3)));
        let is_close = |[x, y]: &[Term; 2]| {
            x.0 != y.0 && all.iter().filter(is_tiny).all(|own| x.1(own) == y.1(own))
        };
        let [left, right] = { pairs }.find(is_close).unwrap();
        let (claim, holds) = (
            format!("(= {} {})", left.0, right.0),
            all.iter().all(|own| left.1(own) == right.1(own)),
        );
        let verdict = refute("", &claim);
        assert_ne!(verdict, if holds { "sat" } else { "unsat" }, "{claim}");
        verdicts.push(verdict);
    }
    for decided in ["sat", "unsat"] {
        assert!(
            verdicts.iter().filter(|own| *own == decided).count() * 5 > verdicts.len(),
            "{verdicts:?}"
        );
    }
}
