//! SMT-LIB: its commands and syntax, what is decided, and what is honestly left `unknown`.

use crate::support::{
    command, project_file, run, run_command, smt, table, temporary_file, z3, z3_is_installed,
};

const LIST: &str =
    "(declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))
    (declare-datatype Nat ((zero) (succ (pred Nat))))
    (declare-const n Nat) (declare-const l (List Nat))";

#[track_caller]
fn all_give(cases: &[(&str, &str)]) {
    for (commands, expected) in cases {
        assert_eq!(smt(&format!("{LIST} {commands}")), *expected, "{commands}");
    }
}

#[test]
fn sorted_cases_are_all_decided() {
    let rows = table("sorted.tsv");
    assert_eq!(rows.len(), 300);
    rows.iter().for_each(|row| assert_eq!(smt(&row[4]), row[1], "{}", row[4]));
}

#[test]
fn the_games_have_exactly_their_listed_solutions() {
    let files: Vec<_> = std::fs::read_dir(project_file("games/smt"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert_eq!(files.len(), 7);
    files.iter().for_each(|file| {
        assert_eq!(run(&[file.to_str().unwrap()]).out, "unsat\n", "{}", file.display())
    });
}

#[test]
fn the_syntax_of_real_files_is_read() {
    all_give(&[
        (
            "(declare-datatypes (A) ((Box empty (full (item A) (rest Box))))) (assert (is-full (full n empty))) (check-sat)",
            "sat",
        ),
        (
            "(declare-datatypes () ((E a b))) (declare-const e E) (check-sat-assuming ((distinct e a) (not (is-b e))))",
            "unsat",
        ),
        (
            "(assert (= l (cons zero nil))) (assert (and (= (tail l) (as nil (List Nat))))) (check-sat)",
            "sat",
        ),
        (
            "(assert (match l ((nil false) ((cons h t) (match h ((zero false) (_ true))))))) (check-sat) (get-value ((= (head l) zero)))",
            "sat\n(((= (head l) zero) false))",
        ),
        ("(assert (let ((n zero) (m n)) (distinct n m))) (assert (= n zero)) (check-sat)", "unsat"),
        (
            "(assert ((_ is cons) l)) (assert (distinct n (head ((_ update head) l n)))) (check-sat)",
            "unsat",
        ),
        ("(declare-fun pred (Bool) Bool) (assert (pred (= (pred n) n))) (check-sat)", "sat"),
        (
            "(define-sort L (X) (List X)) (declare-const |a b| (L Nat)) (assert (= |a b| |l|)) (check-sat)",
            "sat",
        ),
        (
            "(assert (! (xor true false true) :named bad :weight 3)) (check-sat) (get-unsat-core)",
            "unsat\n(bad)",
        ),
        ("(assert (=> false true false)) (assert (= true (not false) true)) (check-sat)", "sat"),
        (
            "(assert (or (distinct 0.50 (/ 1 2)) (distinct \"\\u{41}\" \"A\") (= (- 1) 1))) (check-sat)",
            "unsat",
        ),
        (
            "(assert (forall ((i Int) (s String)) (exists ((j Int)) (distinct i j 7)))) (check-sat)",
            "unsat",
        ),
        (
            "(set-logic NO_SUCH_LOGIC) (set-option :no-such-option 1) (check-sat)",
            "unsupported\nsat",
        ),
    ]);
}

#[test]
fn the_stack_scopes_assertions_and_names() {
    all_give(&[
        (
            "(push 2) (assert false) (check-sat) (pop 1) (check-sat) (get-info :assertion-stack-levels)",
            "unsat\nsat\n(:assertion-stack-levels 1)",
        ),
        (
            "(push) (declare-const b Bool) (pop) (declare-const b Nat) (assert (= b n)) (check-sat)",
            "sat",
        ),
        (
            "(set-option :global-declarations true) (push) (declare-const b Bool) (pop) (assert b) (check-sat)",
            "sat",
        ),
        ("(assert false) (reset-assertions) (declare-const n Bool) (assert n) (check-sat)", "sat"),
        ("(assert false) (reset) (declare-sort Nat 0) (check-sat) (exit) (check-sat)", "sat"),
        (
            "(set-option :print-success true) (push 1) (echo \"a\"\"b\") (exit)",
            "success\nsuccess\n\"a\"\"b\"\nsuccess",
        ),
    ]);
}

#[test]
fn selectors_on_the_wrong_constructor_are_unspecified_functions() {
    all_give(&[
        ("(assert (= (pred zero) (succ zero))) (check-sat)", "sat"),
        ("(assert (= n zero)) (assert (distinct (pred n) (pred zero))) (check-sat)", "unsat"),
        (
            "(assert (forall ((m Nat)) (=> ((_ is succ) m) (= (succ (pred m)) m)))) (check-sat)",
            "sat",
        ),
        ("(assert (forall ((m Nat)) (distinct (pred m) m))) (check-sat)", "sat"),
        ("(assert (exists ((m Nat)) (= (pred m) m))) (check-sat)", "sat"),
        ("(assert (forall ((m Nat)) (= (pred m) zero))) (check-sat)", "unsat"),
    ]);
}

#[test]
fn an_uninterpreted_sort_may_have_any_size() {
    let sort = "(declare-sort U 0) (declare-const a U) (declare-const b U)";
    let cases = [
        ("(assert (forall ((x U)) (= x a)))", "sat"),
        ("(assert (forall ((x U)) (= x a))) (assert (distinct a b))", "unsat"),
        (
            "(assert (forall ((x U) (y U)) (exists ((z U)) (and (distinct x z) (distinct y z)))))",
            "sat",
        ),
    ];
    cases.iter().for_each(|(commands, expected)| {
        assert_eq!(smt(&format!("{sort} {commands} (check-sat)")), *expected, "{commands}")
    });
}

#[test]
fn codatatype_values_are_equal_when_bisimilar() {
    let streams = "(declare-codatatype S ((cons (head Bool) (tail S)))) (declare-const a S) (declare-const b S) (assert (= a (cons true a)))";
    assert_eq!(
        smt(&format!(
            "{streams} (assert (= b (cons true (cons true b)))) (assert (distinct a b)) (check-sat)"
        )),
        "unsat"
    );
    assert_eq!(
        smt(&format!("{streams} (check-sat) (get-value (a))")),
        "sat\n((a (mu ((@0 S)) (cons true @0))))"
    );
}

#[test]
fn a_definition_used_many_times_is_solved_once() {
    let level =
        |k: usize| format!("(define-fun p{} ((x T)) Bool (and (p{k} (f x)) (p{k} (g x))))", k + 1);
    let levels: String = (0..80).map(level).collect();
    let script = format!(
        "(declare-datatype T ((a) (f (u T)) (g (v T)))) (declare-const c T) (define-fun p0 ((x T)) Bool (distinct x a)) {levels}"
    );
    assert_eq!(smt(&format!("{script} (assert (not (p80 c))) (check-sat)")), "unsat");
}

#[test]
fn what_could_not_be_read_makes_later_checks_unknown() {
    let script = "(push)\n(assert (bvult #b0 #b1))\n(check-sat)\n(get-info :reason-unknown)\n(pop)\n(check-sat)\n(asert false)\n(check-sat)";
    let expected = "(error \"2:16: bit vectors are not supported\")\nunknown\n(:reason-unknown \"the command at 2:1 could not be read\")\nsat\n\
                    (error \"7:1: the command `asert` is not supported\")\nunknown\n";
    let run = run_command(&mut command(&[]), script.as_bytes());
    assert_eq!((run.out.as_str(), run.status), (expected, 1));
}

#[test]
fn mistakes_are_errors_with_a_position() {
    let cases = [
        ("(assert (= n l))", "expected a term of sort `Nat`"),
        ("(assert (= nil nil))", "give it with `as`"),
        ("(assert (= true))", "`=` has the wrong number of arguments"),
        ("(assert)", "`assert` has the wrong arguments"),
        ("(assert (let ((x true) (x false)) x))", "binds `x` twice"),
        ("(echo \"abc", "the string that starts here never ends"),
        ("(assert (suc n))", "did you mean `succ`?"),
        ("(assert (match n ((zero true))))", "no case covers `succ`"),
        ("(declare-const n Nat)", "already declared"),
        ("(declare-datatype Bad ((bad (again Bad))))", "not well-founded"),
        (
            "(declare-datatype Big (par (T) ((stop) (go (on (Big (List T)))))))",
            "ever larger instances",
        ),
        ("(get-model)", "no model"),
        ("(pop 1)", "the depth is 0"),
        ("(assert true", "never closed"),
        (")", "closes nothing"),
        ("(declare-const |\"\n| Nope)", "`Nope` is not declared"),
    ];
    for (commands, text) in cases {
        let reply = smt(&format!("{LIST}\n{commands}"));
        assert!(
            reply.starts_with("(error \"") && reply.lines().count() == 1 && reply.contains(text),
            "{commands}: {reply}"
        );
    }
}

#[test]
fn status_lines_are_never_believed() {
    assert_eq!(smt("(set-info :status sat) (assert false) (check-sat)"), "unsat");
}

#[test]
fn cores_name_what_is_needed_and_no_more() {
    let named =
        "(declare-const p Bool) (declare-const q Bool) (assert (! (=> p (= n zero)) :named first))
        (assert (! (= l nil) :named idle)) (assert (! ((_ is succ) n) :named second))";
    all_give(&[(
        &format!(
            "{named} (check-sat-assuming ((not q) p)) (get-unsat-core) (get-unsat-assumptions)"
        ),
        "unsat\n(first second p)\n(p)",
    )]);
}

#[test]
fn get_qe_uses_testers_and_selectors() {
    let query = "(exists ((m Nat) (t (List Nat))) (and (= l (cons (succ m) t)) (distinct m n)))";
    let solved = smt(&format!("{LIST} (get-qe {query})"));
    assert_eq!(solved, "(and ((_ is cons) l) ((_ is succ) (head l)) (not (= n (pred (head l)))))");
}

#[test]
fn answers_are_written_as_smt_lib_terms() {
    let term = run(&["--format", "smt2", "data Nat = zero | succ(pred: Nat); var n; n = succ(_) & n != succ(zero) | n = zero & x = n"]).out;
    assert_eq!(
        term,
        "(or (exists ((v1 Nat)) (and (= n (succ v1)) (not (= v1 zero)))) (and (= n zero) (= x zero)))\n"
    );
    if z3_is_installed() {
        let same =
            format!("(= {term} (or (and (= n x) (= x zero)) (distinct n zero (succ zero))))");
        assert_eq!(
            z3(&format!(
                "(declare-datatype Nat ((zero) (succ (pred Nat)))) (declare-const n Nat) (declare-const x Nat) (assert (not {same})) (check-sat)"
            )),
            "unsat"
        );
    }
    assert_eq!(
        run(&["--format", "smt2", r#"x = ["a|b\\) \n"]"#]).out,
        "(= x (|[:]| |\"a%7c;b%5c;) %a;\"| |[]|))\n"
    );
}

#[test]
fn deep_terms_and_formulas_are_read_and_solved() {
    let nest =
        |open: &str, inner: &str| format!("{}{inner}{}", open.repeat(100_000), ")".repeat(100_000));
    assert_eq!(smt(&format!("{LIST} (assert (= n {})) (check-sat)", nest("(succ ", "n"))), "unsat");
    assert_eq!(
        smt(&format!(
            "{LIST} (assert {}) (check-sat)",
            nest("(let ((n (succ n))) ", "(distinct n zero)")
        )),
        "sat"
    );
    assert_eq!(
        smt(&format!(
            "{LIST} (assert (forall ((m Nat)) {})) (check-sat)",
            nest("(or (= m n) ", "false")
        )),
        "unsat"
    );
}

#[test]
fn files_and_streams_are_recognised_however_they_were_saved() {
    let script = "\u{feff}; caf\u{e9}\r\n(assert\u{a0}false)\r(check-sat)";
    let wide: Vec<u8> = script.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [script.as_bytes(), &wide, b"; caf\xe9\n(assert false)(check-sat)"] {
        assert_eq!(run(&[&temporary_file("PROBLEM.SMT2", bytes).1]).out, "unsat\n");
        assert_eq!(run(&["-f", &temporary_file("problem.txt", bytes).1]).out, "unsat\n");
        assert_eq!(run_command(&mut command(&["-"]), bytes).out, "unsat\n");
    }
    assert_eq!(
        run_command(&mut command(&[]), b"(push(x) = y & (exit = z))").out,
        "y = push(x) & z = exit\n"
    );
}

#[test]
fn a_real_client_drives_it_over_a_pipe() {
    use easy_smt::{ContextBuilder, Response};
    let mut client = ContextBuilder::new().solver(env!("CARGO_BIN_EXE_treesolve")).build().unwrap();
    let colours =
        client.list(["red", "green"].map(|name| client.list(vec![client.atom(name)])).to_vec());
    client
        .raw_send(client.list(vec![
            client.atom("declare-datatype"),
            client.atom("Colour"),
            colours,
        ]))
        .unwrap();
    assert_eq!(client.raw_recv().unwrap(), client.atom("success"));
    let (x, red) = (client.declare_const("x", client.atom("Colour")).unwrap(), client.atom("red"));
    client.assert(client.not(client.eq(x, red))).unwrap();
    client.push().unwrap();
    client.assert(client.eq(x, red)).unwrap();
    assert_eq!(client.check().unwrap(), Response::Unsat);
    client.pop().unwrap();
    assert_eq!(client.check().unwrap(), Response::Sat);
    assert_eq!(client.get_value(vec![x]).unwrap(), [(x, client.atom("green"))]);
}

#[test]
fn limits_stop_the_search() {
    // Pigeons in Boolean variables, whose symmetry nothing breaks.
    let at = |pigeon: usize, hole: usize| format!("p{pigeon}_{hole}");
    let mut script = String::from("(check-sat)");
    for pigeon in 0..=16 {
        script.extend((0..16).map(|hole| format!("(declare-const {} Bool)", at(pigeon, hole))));
        script += &format!(
            "(assert (or {}))",
            (0..16).map(|hole| at(pigeon, hole)).collect::<Vec<_>>().join(" ")
        );
        script.extend((0..16 * pigeon).map(|n| {
            format!("(assert (not (and {} {})))", at(pigeon, n % 16), at(n / 16, n % 16))
        }));
    }
    let run = run_command(&mut command(&["--timeout", "1"]), (script + "(check-sat)").as_bytes());
    assert_eq!((run.status, run.out.as_str()), (3, "sat\nunknown\n"));
}

#[test]
fn a_codatatype_that_only_branches_has_many_values() {
    let bits = "(declare-codatatype Bits ((o (after-o Bits)) (i (after-i Bits))))
        (declare-const a Bits) (declare-const b Bits) (declare-const c Bits) (declare-const d Bits)";
    assert_eq!(smt(&format!("{bits} (assert (distinct a b c d)) (check-sat)")), "sat");
}
