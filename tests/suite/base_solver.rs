//! The external base solver: what it is told, and what happens when it misbehaves.

#![cfg(unix)]

use crate::support::{
    Run, command, is_installed, run, run_command, temporary_file, z3_is_installed,
};

const PROBLEM: &str = "(declare-fun secret (Int) Int) (declare-const a Int)
    (assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (secret x) (secret y)))))
    (assert (< (secret a) (secret 5))) (check-sat) (get-info :reason-unknown)";

/// Passes the first two questions, which only show that a solver is there.
const POLITE: &str =
    "wait_for() { while read -r line; do case $line in $1*) return;; esac; done; exit; }
    wait_for '(check-sat'; echo sat; wait_for '(check-sat'; echo unsat; wait_for '(check-sat'";

fn with_script(script: &str, options: &[&str]) -> (tempfile::TempDir, Run) {
    let (folder, path) =
        temporary_file("a solver.sh", format!("cd \"$(dirname \"$0\")\"\n{script}"));
    (folder, run(&[options, &["--base-solver", &format!("sh '{path}'"), PROBLEM]].concat()))
}

#[test]
fn a_missing_solver_is_named_with_how_to_install_one() {
    for arguments in [&[PROBLEM][..], &["--base-solver", "no-such-solver; echo sat", PROBLEM]] {
        let run = run_command(command(arguments).env("PATH", ""), b"");
        assert!(
            run.status == 0
                && run.out.starts_with("unknown\n")
                && run.out.contains("pip install z3-solver"),
            "{}",
            run.out
        );
    }
}

#[test]
fn a_solver_that_misbehaves_gives_unknown_with_the_cause() {
    let cases = [
        ("exit 1".into(), "ended without an answer"),
        ("while read -r line; do echo unsat; done".into(), "answered `unsat` where `sat` is right"),
        (format!("{POLITE}; kill -9 $$"), "ended without an answer"),
        (format!("{POLITE}; echo unknown; cat >/dev/null"), "answered `unknown`"),
        (format!("{POLITE}; echo '}}{{'; cat >/dev/null"), "not SMT-LIB"),
        (
            format!("{POLITE}; echo sat; wait_for '(get-value'; echo '(nonsense)'; cat >/dev/null"),
            "cannot be checked",
        ),
    ];
    for (script, cause) in cases {
        let run = with_script(&script, &[]).1;
        assert!(
            run.status == 0 && run.out.starts_with("unknown\n") && run.out.contains(cause),
            "{script}: {}",
            run.out
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_solver_that_hangs_is_stopped_at_the_limit_with_its_children() {
    let (folder, run) =
        with_script(&format!("{POLITE}; sleep 600 & echo $$ $! >pids; wait"), &["--timeout", "2"]);
    assert_eq!((run.status, run.out.as_str()), (3, "unknown\n"));
    assert_all_end(&folder.path().join("pids"));
}

#[cfg(target_os = "linux")]
fn comes_true(holds: impl Fn() -> bool) -> bool {
    let waits = std::iter::repeat_with(|| std::thread::sleep(std::time::Duration::from_millis(10)));
    waits.take(3000).any(|()| holds())
}

#[cfg(target_os = "linux")]
fn assert_all_end(pids: &std::path::Path) {
    for pid in std::fs::read_to_string(pids).unwrap().split_whitespace() {
        let stat = || std::fs::read_to_string(format!("/proc/{pid}/stat"));
        assert!(
            comes_true(|| !stat().is_ok_and(|stat| !stat.contains(") Z"))),
            "{pid} is still running"
        );
    }
}

#[test]
fn the_solver_never_sees_the_axioms() {
    if z3_is_installed() {
        let (folder, run) = with_script("tee heard | z3 -in", &[]);
        let heard = std::fs::read_to_string(folder.path().join("heard")).unwrap();
        assert!(run.out.starts_with("sat\n") && heard.contains("(assert"));
        assert!(
            !heard.contains("secret") && !heard.contains("forall") && !heard.contains("(Int) Int"),
            "{heard}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_solver_ends_when_we_are_killed() {
    let script = format!(
        "cd \"$(dirname \"$0\")\"\n{POLITE}; sleep 600 & echo $$ $! >new; mv new pids; wait"
    );
    let (folder, path) = temporary_file("solver.sh", script);
    let mut ours = command(&["--base-solver", &format!("sh '{path}'"), PROBLEM]).spawn().unwrap();
    let pids = folder.path().join("pids");
    let has_started = comes_true(|| pids.exists());
    ours.kill().unwrap();
    ours.wait().unwrap();
    assert!(has_started);
    assert_all_end(&pids);
}

#[test]
fn a_known_solver_gets_the_arguments_that_it_lacks() {
    use std::os::unix::fs::PermissionsExt;
    for (name, given, expected) in [
        ("z3", " -T:5", "-T:5 -in -smt2"),
        ("z3-5.5", " -in", "-in -smt2"),
        ("cvc5-Linux", " --lang=smt2.6", "--lang=smt2.6 --incremental --arrays-exp"),
        ("z3x", "", ""),
    ] {
        let (folder, path) = temporary_file(name, "#!/bin/sh\necho \"$*\" >\"$0.heard\"");
        // A copy by another process, since a file that we may still hold open cannot be run.
        std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
        let copy = folder.path().join(format!("{name}.sh"));
        assert!(std::process::Command::new("cp").arg(&path).arg(&copy).status().unwrap().success());
        run(&["--base-solver", &format!("'{}'{given}", copy.display()), PROBLEM]);
        assert_eq!(std::fs::read_to_string(format!("{path}.sh.heard")).unwrap().trim(), expected);
    }
}

#[test]
fn a_lambda_is_read_as_the_array_that_it_is_or_not_at_all() {
    let with_value = |sort: &str, value: &str, claim: &str| {
        let reply = format!(
            "{POLITE}; echo sat; wait_for '(get-value'; echo '((a {value}))'; cat >/dev/null"
        );
        let (_folder, path) = temporary_file("solver.sh", reply);
        let script = format!(
            "(declare-const a (Array {sort} Bool)) (assert (distinct a ((as const (Array {sort} Bool)) {claim})))
             (check-sat) (get-value ((select a false) (select a true))) (get-info :reason-unknown)"
        );
        run(&["--base-solver", &format!("sh '{path}'"), &script]).out
    };
    let identity = with_value("Bool", "(lambda ((x Bool)) x)", "false");
    assert!(
        identity.starts_with("sat\n(((select a false) false) ((select a true) true))"),
        "{identity}"
    );
    let half = with_value("Int", "(lambda ((x Int)) (<= 3 x))", "false");
    assert!(half.starts_with("unknown\n") && half.contains("cannot be checked"), "{half}");
}

#[test]
fn an_irrational_value_is_confirmed_and_not_shown() {
    if z3_is_installed() {
        let script = "(declare-const d Real) (declare-const s Real) (assert (= s 3.0))
            (assert (= (* d d) (* 2.0 s s))) (check-sat) (get-value (s)) (get-model)";
        let out = run(&[script]).out;
        assert!(
            out.starts_with("sat\n((s 3.0))\n(error") && out.contains("`d` is irrational"),
            "{out}"
        );
    }
    let lie = format!(
        "{POLITE}; echo sat; wait_for '(get-value'; echo '((x (root-obj (+ (^ x 2) 1) 1)) (y 0.0))'; exit"
    );
    let (_folder, path) = temporary_file("solver.sh", lie);
    let script = "(declare-const x Real) (declare-const y Real) (assert (< (* x x) (- (* y y)))) (check-sat)";
    assert_eq!(run(&["--base-solver", &format!("sh '{path}'"), script]).out, "unknown\n");
}

#[test]
fn cvc5_is_a_base_solver() {
    if !is_installed("cvc5", &["--version"], "TREESOLVE_REQUIRE_CVC5") {
        return;
    }
    let arrays = "(declare-const a (Array Int Int)) (declare-const i Int)
        (assert (= a (store ((as const (Array Int Int)) 4) 1 9))) (assert (> (select a i) 4))
        (check-sat) (get-value (i)) (check-sat-assuming ((= (select a 2) 5)))";
    let lengths = "(declare-datatype L ((nil) (cons (head Int) (tail L)))) (declare-const l L)
        (define-fun-rec len ((l L)) Int (ite (= l nil) 0 (+ 1 (len (tail l)))))
        (check-sat-assuming ((< (len l) 0))) (check-sat-assuming ((= (len l) 7)))";
    for (script, expected) in
        [(PROBLEM, "sat\n"), (arrays, "sat\n((i 1))\nunsat\n"), (lengths, "unsat\nsat\n")]
    {
        let out = run(&["--base-solver", "cvc5", script]).out;
        assert!(out.starts_with(expected), "{out}");
    }
}
