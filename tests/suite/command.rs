//! The command line: inputs, options, streams and exit statuses.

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
    for arguments in [&["--nonsense"][..], &["-j", "0", "true"], &["--jobs"]] {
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
