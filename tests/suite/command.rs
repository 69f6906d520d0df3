//! The command line: inputs, options, streams and exit statuses.

use std::process::Stdio;

use crate::support::{command, run, run_command, temporary_file};

#[test]
fn inputs_are_read_in_order_as_one_program() {
    let (_folder, path) = temporary_file("definitions.txt", "def p(x) := x = a; p(y)");
    let arguments = ["var n;", "-f", &path, "-", "games/subtraction.tree", "q(n) | move(n, a)"];
    let run = run_command(&mut command(&arguments), b"def q(x) := p(x);");
    assert_eq!(
        (run.status, run.out.as_str(), run.err.as_str()),
        (0, "y = a\nn = a\n| n = s(a)\n| n = s(s(a))\n", "")
    );
}

#[test]
fn with_no_input_it_reads_standard_input() {
    assert_eq!(run_command(&mut command(&[]), b"x = f(f(x)); false").out, "x = f(x)\nfalse\n");
}

#[test]
fn answers_before_an_error_stand() {
    let run = run(&["x = a; y = ; z = c"]);
    assert_eq!((run.status, run.out.as_str()), (1, "x = a\n"));
    assert!(run.err.contains("<argument>:1:12"), "{}", run.err);
}

#[test]
fn bad_usage_is_status_2() {
    for arguments in [
        &["--nonsense"][..],
        &["-j", "0", "true"],
        &["--jobs"],
        &["--timeout", "nan"],
        &["--memory", "0"],
    ] {
        let run = run(arguments);
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{arguments:?}");
    }
}

#[test]
fn only_answers_go_to_standard_output() {
    let run = run(&["--trace", "--stats", "--finite", "f(x) = f(f(x))", "n = s(m)"]);
    assert_eq!((run.status, run.out.as_str()), (0, "false\nfalse\n"));
    for expected in ["rule 5 (decompose)", "rule 9: 1", "time: ", "memory: ", "hint: `n`, `m`"] {
        assert!(run.err.contains(expected), "{expected} is not in {}", run.err);
    }
}

#[test]
fn a_witness_goes_back_into_its_query() {
    let query = "x = f(y, z) & y != z & y != c1 & ~finite(z)";
    let witness = run(&["--witness", query]).out;
    assert_eq!(witness, "x = f(c2, z) & y = c2 & z = c3(z)\n");
    assert_eq!(run(&[&format!("({witness}) -> {query}")]).out, "true\n");
    assert_eq!(run(&["--witness", "x = f(x) & finite(x)", "exists x. x = a"]).out, "false\ntrue\n");
}

#[test]
fn a_missing_file_gets_a_pointed_hint() {
    for (argument, hint) in [
        ("games/pairs.tree", "did you mean games/pair.tree?"),
        ("games/pair", "did you mean games/pair.tree?"),
        ("LICENSE", "-f LICENSE"),
    ] {
        let run = run(&[argument]);
        assert_eq!((run.status, run.out.as_str()), (1, ""));
        assert!(run.err.contains(hint), "{}", run.err);
    }
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    assert!(run(&["--help"]).out.contains("Examples:\n  treesolve '"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&["--completions", shell]).out.contains("witness"), "{shell}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = command(&["games/subtraction.tree", "win[200](x)"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
