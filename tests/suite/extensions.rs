//! Local extensions and recursive functions, on problems with known answers.

use crate::support::{output_of, project_file, read, run, smt, table, z3_is_installed};

/// The first line of the answer to a file.
fn answer(path: &str, may_use_z3: bool) -> String {
    output_of(path, may_use_z3).lines().next().unwrap_or_default().into()
}

#[test]
fn every_class_is_decided_and_no_trap_is_fallen_into() {
    let (rows, has_z3) = (table("extensions/manifest.tsv"), z3_is_installed());
    assert_eq!(rows.len(), 103);
    for row in rows.iter().filter(|row| has_z3 || row[2] == "trees") {
        let (path, may_give_up) = (format!("tests/data/extensions/{}", row[0]), row[4] == "sound");
        let answer = answer(&path, row[2] != "trees");
        assert!(answer == row[3] || answer == "unknown" && may_give_up, "{path}: {answer}");
    }
}

/// Checks the files of a folder against the answers in their first lines, and counts them.
fn check_labelled(folder: &str, is_wanted: impl Fn(&str) -> bool) -> usize {
    let (mut faults, mut count, has_z3) = (Vec::new(), 0, z3_is_installed());
    for entry in std::fs::read_dir(project_file(folder)).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if !is_wanted(&name) {
            continue;
        }
        let path = format!("{folder}/{name}");
        let script = read(&path);
        let mut allowed: Vec<&str> = script[2..script.find(':').unwrap()].split(" or ").collect();
        allowed.extend((!has_z3).then_some("unknown"));
        let answer = answer(&path, true);
        faults.extend((!allowed.contains(&answer.as_str())).then(|| format!("{path}: {answer}")));
        count += 1;
    }
    assert!(faults.is_empty(), "{faults:#?}");
    count
}

#[test]
fn other_spellings_of_the_classes_are_decided() {
    assert!(check_labelled("tests/data/spellings", |name| !name.starts_with("trap-")) > 85);
}

#[test]
fn traps_beside_the_classes_get_no_wrong_answer() {
    assert!(check_labelled("tests/data/spellings", |name| name.starts_with("trap-")) > 45);
}

#[test]
fn a_hypothesis_that_fails_gives_no_wrong_answer() {
    assert!(check_labelled("tests/data/faults", |_| true) > 15);
}

#[test]
fn unknown_comes_with_its_reason() {
    let endless = "(declare-datatype N ((z) (s (p N)))) (define-fun-rec up ((n N)) Bool (up (s n))) (assert (up z))";
    assert!(
        smt(&format!("{endless} (check-sat) (get-info :reason-unknown)"))
            .starts_with("unknown\n(:reason-unknown \"`up` is not structurally recursive")
    );
    assert_eq!(smt(&format!("{endless} (assert (not (up (s (s z))))) (check-sat)")), "unsat");
    if z3_is_installed() {
        let strict = "(declare-fun f (Int) Int) (assert (forall ((x Int) (y Int)) (=> (< x y) (< (f x) (f y)))))
            (assert (forall ((x Int)) (< (f x) 1000000))) (check-sat) (get-info :reason-unknown)";
        assert!(
            smt(strict)
                .starts_with("unknown\n(:reason-unknown \"the side condition for `f` failed"),
            "{}",
            smt(strict)
        );
    }
}

#[test]
fn explain_shows_the_chain_the_classes_the_guards_and_the_reduced_problem() {
    if !z3_is_installed() {
        return;
    }
    let explained =
        |name: &str| run(&["--explain", &format!("tests/data/extensions/{name}.smt2")]).err;
    let chain = explained("chain-not-inherited");
    for part in [
        "chain of extensions: base < g < f",
        "g: local, of class `order`",
        "f: local, of class `single invocation`",
        "reduced problem",
    ] {
        assert!(chain.contains(part), "{part} is not in {chain}");
    }
    assert!(explained("guard-slopes-differ-nonlinear").contains("f: locality guard (forall"));
    assert!(
        explained("generated-even-size").contains("size: by induction, (= (mod (size t) 2) 1)")
    );
}

#[test]
fn a_large_table_is_checked_beyond_its_neighbours() {
    if !z3_is_installed() {
        return;
    }
    // Neighbouring points differ, so only a look at all pairs finds the two that must not be equal.
    let injective = "(declare-fun f (Int) Int) (assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))";
    let table: String = (0..120).map(|n| format!("(assert (= (f {n}) {n}))")).collect();
    let last = |bound: &str| {
        smt(&format!("{injective} {table} (assert (<= 117 (f 500) {bound})) (check-sat)"))
    };
    assert_eq!([last("119"), last("120")], ["unsat", "sat"]);
}
