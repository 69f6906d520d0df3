//! Models and values after `sat`: they are true, or the reply says that there is none to show.

use treesolve::{Options, SmtSolver};

use crate::read_back::{declaring_elements, refutation};
use crate::support::{read, smt, z3, z3_is_installed};

const TICKETS: &str = "(declare-sort U 0) (declare-fun ticket (Int) U)
    (assert (forall ((i Int) (j Int)) (=> (= (ticket i) (ticket j)) (= i j))))";

fn model(script: &str) -> String {
    let output = smt(&format!("{script}\n(get-model)"));
    output.strip_prefix("sat\n").unwrap_or_else(|| panic!("{script}\ngave {output}")).into()
}

fn assert_reads_back(script: &str) {
    let model = model(script);
    assert_eq!(z3(&refutation(script, &model)), "unsat", "{script}\ngave {model}");
}

#[test]
fn models_are_total_functions_that_satisfy_the_axioms() {
    if !z3_is_installed() {
        return;
    }
    let names = [
        "bounded-up-then-down",
        "chain-not-inherited",
        "contract-twice-any",
        "contractinj-order-reversed",
        "guarded-crosses-guards",
        "lipschitz-only-at-one-point",
        "monotone-int-two-arguments",
        "monotone-poset-swap",
        "monotone-real-max-dropped",
        "overlap-valley",
        "piecewise-jump-at-border",
        "relation-two-steps",
        "slope-bend",
        "slopevalue-short-climb",
        "square-negative-value",
        "total-one-successor-left",
    ];
    names
        .into_iter()
        .for_each(|name| assert_reads_back(&read(&format!("tests/data/extensions/{name}.smt2"))));
    assert_reads_back(&read("tests/data/spellings/monotone-nested-forall.smt2"));
}

#[test]
fn made_up_names_capture_none_of_the_script() {
    if !z3_is_installed() {
        return;
    }
    let scripts = [
        "(declare-datatype Nat ((z) (s (p Nat)))) (declare-const x!1 Int) (declare-fun f (Int Nat) Int)
         (assert (forall ((k Int) (n Nat)) (= (f k (s n)) x!1))) (assert (= x!1 7))",
        "(declare-datatype E ((x!1) (x!1!) (other))) (declare-fun f (E) E)
         (assert (= (f other) x!1)) (assert (= (f x!1) x!1!)) (assert (= (f x!1!) other))",
        "(declare-datatype Nat ((z) (s (p Nat)))) (declare-fun f!rest (Nat) Int) (declare-fun f (Nat) Int)
         (assert (forall ((n Nat)) (= (f (s n)) (f!rest n)))) (assert (distinct (f z) (f!rest z)))",
    ];
    scripts.into_iter().for_each(|script| assert_reads_back(&format!("{script} (check-sat)")));
}

#[test]
fn an_overloaded_constant_is_written_with_its_sort() {
    let script =
        "(declare-datatype Nat ((z) (s (p Nat)))) (declare-const c Nat) (declare-const c Bool)
        (declare-fun f (Nat) Nat) (assert (forall ((n Nat)) (= (f (s n)) (as c Nat)))) (check-sat)";
    assert!(model(script).contains("(as c Nat)"));
}

#[test]
fn division_by_zero_is_part_of_the_model() {
    if !z3_is_installed() {
        return;
    }
    for (sort, operator, name) in
        [("Int", "div", "div0"), ("Int", "mod", "mod0"), ("Real", "/", "/0")]
    {
        let script = |operator| {
            format!("(declare-const n {sort}) (assert (= ({operator} n 0) 5)) (check-sat)")
        };
        let model = model(&script(operator));
        assert_eq!(smt(&refutation(&script(name), &model)), "unsat", "{model}");
    }
    let by_two = "(declare-const n Int) (define-fun over ((a Int) (b Int)) Int (div a b))
        (assert (= n 2)) (assert (= (over 7 n) 3)) (check-sat)";
    assert_eq!(model(by_two), "(\n  (define-fun n () Int 2)\n)");
    let taken = "(declare-const div0 Int) (assert (= (div div0 0) 5)) (check-sat)";
    assert!(model(taken).contains("(define-fun div0! ("));
}

#[test]
fn a_function_that_is_known_at_some_points_only_is_not_printed() {
    let reply = model(&format!("{TICKETS} (check-sat)"));
    assert!(reply.starts_with("(error") && reply.contains("a total `ticket` exists"), "{reply}");
}

/// Asks for each term in a command of its own, and returns the replies as assertions.
fn values(script: &str, terms: &[&str]) -> String {
    let questions: String = terms.iter().map(|term| format!("(get-value ({term}))")).collect();
    let output = smt(&format!("{script} (check-sat) {questions}"));
    let replies = output.strip_prefix("sat\n").unwrap_or_else(|| panic!("{output}")).lines();
    assert!(!output.contains("(error"), "{output}");
    replies.map(|reply| format!("(assert (= {}))\n", &reply[2..reply.len() - 2])).collect()
}

#[test]
fn values_at_new_points_fit_the_axioms_and_each_other() {
    if !z3_is_installed() {
        return;
    }
    let pairing = "(declare-sort U 0) (declare-fun mk (U U) U) (declare-fun fst (U) U) (declare-fun snd (U) U)
        (declare-const a U) (declare-const b U) (assert (distinct a b))
        (assert (forall ((x U) (y U)) (and (= (fst (mk x y)) x) (= (snd (mk x y)) y))))";
    let words = "(declare-sort U 0) (declare-fun c (U U) U) (declare-fun n (U) Int)
        (declare-const a U) (declare-const b U) (assert (= (n a) (n b) 1)) (assert (distinct (c a b) (c b a)))
        (assert (forall ((x U) (y U) (z U)) (= (c x (c y z)) (c (c x y) z))))
        (assert (forall ((x U) (y U)) (= (n (c x y)) (+ (n x) (n y)))))";
    let cells = "(declare-fun f (Int Int) Int) (assert (= (f 0 0) 0))
        (assert (forall ((x Int) (y Int) (u Int) (v Int)) (=> (= (f x y) (f u v)) (and (= x u) (= y v)))))";
    let cases: [(&str, &[&str], &str); 4] = [
        (
            TICKETS,
            &["(ticket 1)", "(ticket 2)", "(ticket 3)", "(ticket (+ 1 1))"],
            "(distinct (ticket 1) (ticket 2) (ticket 3))",
        ),
        (
            pairing,
            &["a", "b", "(mk a b)", "(mk b a)", "(fst (mk b a))"],
            "(and (distinct (mk a b) (mk b a)) (= (fst (mk b a)) b))",
        ),
        (
            words,
            &["(c a (c b a))", "(c (c a b) a)", "(n (c a (c b a)))"],
            "(and (= (c a (c b a)) (c (c a b) a)) (= (n (c a (c b a))) 3))",
        ),
        (
            cells,
            &["(f 1 0)", "(f 0 1)", "(f 0 0)", "(f (f 1 0) 7)"],
            "(distinct (f 0 0) (f 0 1) (f 1 0) (f (f 1 0) 7))",
        ),
    ];
    for (script, terms, claim) in cases {
        let declarations = &script[..script.find("(assert").unwrap()];
        let equations = declaring_elements(&values(script, terms));
        let checks =
            format!("{declarations} {equations} (check-sat) (assert (not {claim})) (check-sat)");
        assert_eq!(z3(&checks), "sat\nunsat", "{checks}");
    }
}

#[test]
fn a_term_with_a_quantifier_has_a_value() {
    let script =
        "(declare-datatype Nat ((z) (s (p Nat)))) (declare-const n Nat) (assert (= n (s z)))";
    let term = "(ite (exists ((m Nat)) (= n (s (s m)))) z n)";
    assert_eq!(values(script, &[term]), format!("(assert (= {term} (s z)))\n"));
}

#[test]
fn printed_values_read_back() {
    let streams = "(declare-codatatype Tree ((leaf) (node (l Tree) (r Tree)))) (declare-const t Tree) (declare-const u Tree)
        (assert (= t (node u t))) (assert (= u (node u (node leaf t))))";
    let equations = values(streams, &["t", "u"]);
    assert!(equations.matches("(mu ").count() > 2, "{equations}");
    let denied = equations.replacen("(=", "(distinct", 1);
    assert_eq!(
        smt(&format!("{streams} (push) {equations} (check-sat) (pop) {denied} (check-sat)")),
        "sat\nunsat"
    );
    for value in
        ["(mu ((@0 Nat)) (s @0))", "(mu ((@0 Conat)) @0)", "(mu ((@0 Conat)) (ite b @0 (c @0)))"]
    {
        let sorts = "(declare-datatype Nat ((z) (s (p Nat)))) (declare-codatatype Conat ((o) (c (q Conat))))";
        let reply = smt(&format!("{sorts} (declare-const b Bool) (assert (= {value} {value}))"));
        assert!(reply.contains("`mu` must have a value"), "{value}: {reply}");
    }
}

#[test]
fn a_model_has_every_function_after_those_that_it_calls() {
    if !z3_is_installed() {
        return;
    }
    assert_reads_back(
        "(declare-datatype N ((z) (s (p N)))) (declare-fun f (N) Int) (declare-fun g (N) Int) (declare-fun h (N) Int)
         (assert (= (h z) 0)) (assert (forall ((x N)) (= (h (s x)) (+ 1 (h x)))))
         (assert (forall ((x N)) (> (g x) (h x))))
         (assert (forall ((x N)) (= (f (s x)) (+ (f x) (g x) (h x))))) (check-sat)",
    );
    let overloaded = "(declare-fun f (Int) Int)
        (define-fun-rec f ((n Int) (a Int)) Int (ite (<= n 0) a (f (- n 1) (+ a n))))
        (assert (forall ((x Int)) (= (f x) (f x x)))) (check-sat)";
    assert!(model(overloaded).contains("(define-fun f ((x!1 Int)) Int (f x!1 x!1))"));
}

#[test]
fn a_model_that_the_script_would_misread_is_not_printed() {
    if !z3_is_installed() {
        return;
    }
    for (script, name) in [
        ("(define-fun - ((x Int)) Int x) (declare-const c Int) (assert (< c 0))", "`-`"),
        ("(declare-fun / (Real Real) Real) (declare-const c Real) (assert (< 0.0 c 1.0))", "`/`"),
        (
            "(declare-sort U 0) (declare-const @U_1 U) (declare-const c U) (assert (distinct c @U_1))",
            "`@U_1`",
        ),
    ] {
        let reply = model(&format!("{script} (check-sat)"));
        assert!(reply.starts_with("(error") && reply.contains(name), "{reply}");
    }
}

#[test]
fn a_sort_that_recurses_through_arrays_has_a_value_or_is_refused() {
    let declare =
        |kind, constructors| format!("(declare-{kind} T ({constructors})) (declare-const t T)");
    for kind in ["datatype", "codatatype"] {
        let script = declare(kind, "(node (parts (Array Int T))) (leaf)");
        assert_eq!(values(&script, &["t"]), "(assert (= t leaf))\n");
        assert!(smt(&declare(kind, "(node (parts (Array Int T)))")).contains("through an array"));
        assert!(
            smt(&declare(kind, "(node (parts (Array T Bool))) (leaf)")).contains("that it indexes")
        );
    }
    let mut finite = SmtSolver::with_options(Options::new().finite(true));
    let reply = finite.run(&declare("codatatype", "(node (parts (Array Int T))) (next (rest T))"));
    assert!(reply.unwrap().contains("through an array"));
    let stream = declare("codatatype", "(node (parts (Array Int T))) (next (rest T))");
    assert_eq!(values(&stream, &["t"]), "(assert (= t (mu ((@0 T)) (next @0))))\n");
}

#[test]
fn an_element_belongs_to_its_model() {
    let second = "(as @U_1 U)";
    let replies =
        values(TICKETS, &["(ticket 1)", "(ticket 2)", &format!("(= (ticket 2) {second})")]);
    assert!(replies.contains(&format!("(= (ticket 2) {second}) true")), "{replies}");
    for (commands, error) in [
        ("(declare-const @U_0 U) (check-sat) (get-value (@U_0))".into(), "another meaning"),
        (format!("(assert (= {second} {second}))"), "not declared"),
        (format!("(check-sat) (get-value ((! {second} :named e)))"), "would outlive the model"),
        (
            format!(
                "(assert (forall ((x U) (y U)) (= x y))) (check-sat) (get-value ((= {second} {second})))"
            ),
            "no element",
        ),
    ] {
        let reply = smt(&format!("(declare-sort U 0) {commands}"));
        assert!(reply.contains(error), "{reply}");
    }
}

#[test]
fn overloaded_names_in_a_model_read_back() {
    let sorts = "(declare-datatype N ((z) (s (p N))))";
    for script in [
        "(declare-fun p (N) Bool) (declare-fun f (N) Bool) (assert (forall ((n N)) (= (f (s n)) ((as p Bool) n))))",
        "(declare-fun f (N) Bool) (declare-fun f (N) N)
         (assert (forall ((n N)) ((as f Bool) (s n)))) (assert (forall ((n N)) (= ((as f N) (s n)) n)))",
    ] {
        let script = format!("{sorts} {script} (check-sat)");
        let model = model(&script);
        assert_eq!(smt(&refutation(&script, &model)), "unsat", "{model}");
    }
}

#[test]
fn a_model_has_only_the_sorts_in_scope() {
    let script = "(push 1) (declare-sort U 0) (declare-const old U) (pop 1)
        (declare-sort U 0) (declare-const u U) (assert (forall ((x U)) (= x u))) (check-sat)";
    assert_eq!(model(script).matches("the size of U").count(), 1);
}

#[test]
fn a_reply_about_a_codatatype_blocks_no_later_one() {
    if z3_is_installed() {
        let script = "(declare-codatatype C ((z) (s (p C)))) (declare-const c C) (declare-fun f (Int Int) Int)
            (assert (forall ((x Int) (y Int) (u Int) (v Int))
              (and (>= (f x y) 0) (=> (= (f x y) (f u v)) (and (= x u) (= y v))))))";
        assert_eq!(values(script, &["(f 1 1)", "c", "(f 2 2)"]).lines().count(), 3);
    }
}
