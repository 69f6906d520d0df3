//! Local extensions and recursive functions, on problems with known answers.

use crate::support::{
    command, project_file, read, run, run_command, smt, table, z3, z3_is_installed,
};

/// The first line of the answer to a file. Where it `may_give_up`, it is soon made to.
fn answer(path: &str, may_give_up: bool, may_use_z3: bool) -> String {
    let mut command = command(&[path]);
    if may_give_up {
        command.args(["--timeout", "1"]);
    }
    if !may_use_z3 {
        command.env("PATH", "");
    }
    let run = run_command(&mut command, b"");
    if may_give_up && run.err.contains("time limit") {
        return "unknown".into();
    }
    run.out.lines().next().unwrap_or(&run.err).into()
}

#[test]
fn every_class_is_decided_and_no_trap_is_fallen_into() {
    let (rows, has_z3) = (table("extensions/manifest.tsv"), z3_is_installed());
    assert_eq!(rows.len(), 103);
    for row in rows.iter().filter(|row| has_z3 || row[2] == "trees") {
        let (path, may_give_up) = (format!("tests/data/extensions/{}", row[0]), row[4] == "sound");
        let answer = answer(&path, may_give_up, row[2] != "trees");
        assert!(answer == row[3] || answer == "unknown" && may_give_up, "{path}: {answer}");
    }
}

#[test]
fn other_spellings_make_no_difference() {
    let (mut faults, mut count, has_z3) = (Vec::new(), 0, z3_is_installed());
    for entry in std::fs::read_dir(project_file("tests/data/spellings")).unwrap() {
        let path = format!("tests/data/spellings/{}", entry.unwrap().file_name().display());
        let script = read(&path);
        let mut allowed: Vec<&str> = script[2..script.find(':').unwrap()].split(" or ").collect();
        allowed.extend((!has_z3).then_some("unknown"));
        let answer = answer(&path, allowed.contains(&"unknown"), true);
        faults.extend((!allowed.contains(&answer.as_str())).then(|| format!("{path}: {answer}")));
        count += 1;
    }
    assert!(faults.is_empty() && count > 100, "{faults:#?}");
}

/// `script`, with the definitions of `model` in place of its declarations.
fn with_model(script: &str, model: &str) -> String {
    let is_declaration =
        |line: &&str| line.starts_with("(declare-fun") || line.starts_with("(declare-const");
    let is_sort =
        |line: &&str| line.starts_with("(declare-datatype") || line.starts_with("(define-fun-rec");
    let (sorts, rest): (Vec<&str>, Vec<&str>) =
        script.lines().filter(|line| !is_declaration(line)).partition(is_sort);
    format!(
        "{}\n{}\n{}",
        sorts.join("\n"),
        &model[1..model.len() - 1],
        rest.join("\n").replace("(set-logic ALL)", "")
    )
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
        "monotone-real-max-dropped",
        "overlap-valley",
        "piecewise-jump-at-border",
        "relation-two-steps",
        "slope-bend",
        "slopevalue-short-climb",
        "square-negative-value",
        "total-one-successor-left",
    ];
    for name in names {
        let script = read(&format!("tests/data/extensions/{name}.smt2"));
        let output = smt(&format!("{script} (get-model)"));
        let model = output.strip_prefix("sat\n").unwrap();
        assert!(!model.contains("only its listed points"), "{name}: {model}");
        assert_eq!(z3(&with_model(&script, model)), "sat", "{name}: {model}");
    }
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
