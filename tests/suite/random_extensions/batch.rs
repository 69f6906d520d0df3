//! Runs many SMT-LIB problems in one process, and splits what it prints.

use std::process::Command;

use crate::support::{command, run_command};

const END: &str = "end-of-problem";

fn script(problems: &[String]) -> Vec<u8> {
    let framed = |problem| format!("(set-logic ALL)\n{problem}\n(echo \"{END}\")\n(reset)\n");
    problems.iter().map(framed).collect::<String>().into_bytes()
}

/// The output for each problem that was finished.
fn replies(out: &str) -> Vec<String> {
    let mut replies: Vec<String> =
        out.split(END).map(|reply| reply.trim_matches(['"', '\n', '\r']).to_owned()).collect();
    replies.pop();
    replies
}

/// Our reply to each problem. One that alone takes more than `seconds` counts as `unknown`.
pub fn ours(problems: &[String], seconds: &str) -> Vec<String> {
    const LIMIT_REACHED: i32 = 3;
    let mut all = Vec::new();
    while all.len() < problems.len() {
        let run = run_command(
            &mut command(&["--timeout", seconds, "-"]),
            &script(&problems[all.len()..]),
        );
        let mut finished = replies(&run.out);
        if run.status == LIMIT_REACHED && finished.is_empty() {
            finished.push("unknown".into());
        }
        all.extend(finished);
        assert!(
            run.status == LIMIT_REACHED || all.len() == problems.len(),
            "status {} on\n{}\n{}",
            run.status,
            problems[all.len()],
            run.err
        );
    }
    all
}

/// Z3's reply to each problem, after a short search. One on which it crashes counts as `unknown`.
pub fn z3(problems: &[String]) -> Vec<String> {
    let mut all = Vec::new();
    while all.len() < problems.len() {
        // The shell turns a signal into a status.
        let mut command = Command::new("sh");
        let run = run_command(
            command.args(["-c", "z3 -in -t:60; exit"]),
            &script(&problems[all.len()..]),
        );
        all.extend(replies(&run.out));
        if all.len() < problems.len() {
            assert!(run.status > 128, "{}{}", run.out, run.err);
            all.push("unknown".into());
        }
    }
    all
}

/// `Some(true)` for `sat`, `Some(false)` for `unsat`, and `None` for `unknown`.
pub fn verdict(reply: &str, problem: &str) -> Option<bool> {
    match reply.lines().next() {
        Some("sat") => Some(true),
        Some("unsat") => Some(false),
        Some("unknown") => None,
        _ => panic!("{problem}\ngave {reply}"),
    }
}
