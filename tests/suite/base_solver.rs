//! The external base solver: what it is told, and what happens when it misbehaves.

#![cfg(unix)]

use crate::support::{Run, command, run, run_command, temporary_file, z3_is_installed};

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
    assert_eq!((run.status, run.out.as_str()), (3, ""));
    for pid in std::fs::read_to_string(folder.path().join("pids")).unwrap().split_whitespace() {
        let is_gone = || {
            !std::fs::read_to_string(format!("/proc/{pid}/stat"))
                .is_ok_and(|stat| !stat.contains(") Z"))
        };
        let waits =
            std::iter::repeat_with(|| std::thread::sleep(std::time::Duration::from_millis(10)));
        assert!(waits.take(500).any(|()| is_gone()), "{pid} is still running");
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
