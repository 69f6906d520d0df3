//! Puts many problems to one process, and sorts its output by problem.

use std::process::Command;

use crate::support::{Run, command, run_command};

const END: &str = "end-of-problem";
const LIMIT_REACHED: i32 = 3;

/// What keeps one script from the next.
#[derive(Clone, Copy)]
pub enum Apart {
    ByPop,
    ByReset,
}

/// What treesolve prints for each script, with `stopped` first if it alone takes over `seconds`.
pub fn ours(scripts: &[String], apart: Apart, seconds: &str) -> Vec<String> {
    let start = || command(&["--timeout", seconds, "-"]);
    replies(scripts, apart, start, |run| run.status == LIMIT_REACHED)
}

/// What Z3 prints for each script, with `milliseconds` for each check, and with `stopped` first if
/// it crashes or hangs.
pub fn z3(scripts: &[String], apart: Apart, milliseconds: u32) -> Vec<String> {
    let start = || {
        // The shell turns a signal into a status.
        let mut command = Command::new("sh");
        command.args(["-c", &format!("z3 -in -t:{milliseconds} -T:10; exit")]);
        command
    };
    replies(scripts, apart, start, |run| run.status > 128 || run.out.ends_with("timeout\n"))
}

/// If a process ends early, which it `may_stop` to do, a new one takes the rest.
fn replies(
    scripts: &[String],
    apart: Apart,
    start: impl Fn() -> Command,
    may_stop: impl Fn(&Run) -> bool,
) -> Vec<String> {
    let (first, before, after) = match apart {
        Apart::ByPop => ("(set-option :produce-unsat-cores true)", "(push 1)", "(pop 1)"),
        Apart::ByReset => ("", "(set-logic ALL)", "(reset)"),
    };
    let mut all = Vec::new();
    while all.len() < scripts.len() {
        let batch = &scripts[all.len()..scripts.len().min(all.len() + 100)];
        let framed =
            batch.iter().map(|script| format!("{before}\n{script}\n(echo \"{END}\"){after}\n"));
        let run =
            run_command(&mut start(), (first.to_owned() + &framed.collect::<String>()).as_bytes());
        let pieces = run.out.split(END).map(|piece| piece.trim_matches(['"', '\n', '\r']));
        let mut pieces: Vec<String> = pieces.map(String::from).collect();
        let unfinished = pieces.pop().unwrap();
        if let Some(script) = batch.get(pieces.len()) {
            assert!(may_stop(&run), "status {} on\n{script}\n{}", run.status, run.err);
            if pieces.is_empty() {
                pieces.push(format!("stopped\n{unfinished}{}", run.err));
            }
        }
        all.extend(pieces);
    }
    all
}

/// The answer to each query of the tree language, or what stopped the run.
pub fn tree(options: &[&str], preamble: &str, queries: &[String]) -> Result<Vec<String>, String> {
    let program = format!("{preamble}{};\n", queries.join(";\n"));
    let run = run_command(command(options).args(["--timeout", "30", "-"]), program.as_bytes());
    let answers: Vec<_> =
        run.out.replace("\n| ", "\t").lines().map(|line| line.replace('\t', "\n| ")).collect();
    if run.status == 0 && answers.len() == queries.len() {
        return Ok(answers);
    }
    let query = queries.get(answers.len()).unwrap_or(&program);
    Err(format!("{preamble}{query}\nstopped with status {}: {}", run.status, run.err))
}

/// The first line of a reply, and the rest without comments.
pub fn verdict_and_rest(reply: &str) -> (&str, String) {
    let mut lines = reply.lines().filter(|line| !line.trim_start().starts_with(';'));
    (lines.next().unwrap_or(""), lines.collect::<Vec<_>>().join("\n"))
}

/// `Some(true)` for `sat`, `Some(false)` for `unsat`, and `None` for `unknown` or `stopped`.
pub fn is_sat(reply: &str, problem: &str) -> Option<bool> {
    match reply.lines().next() {
        Some("sat") => Some(true),
        Some("unsat") => Some(false),
        Some("unknown" | "stopped") => None,
        _ => panic!("{problem}\ngave {reply}"),
    }
}

pub fn verdict(satisfiable: bool) -> &'static str {
    if satisfiable { "sat" } else { "unsat" }
}
