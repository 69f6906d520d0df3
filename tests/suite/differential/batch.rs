//! Puts many problems to one process, and sorts its output by problem.

use std::io::Write;
use std::process::{Command, Stdio};

use super::sexp::join;
use crate::support::{command, run_command};

/// What treesolve prints for each SMT-LIB script.
pub fn treesolve(scripts: &[String]) -> Vec<String> {
    replies(scripts, |input| {
        let run = run_command(&mut command(&["--timeout", "30", "-"]), input.as_bytes());
        run.out.replace("\"--\"", "--") + &run.err
    })
}

/// What Z3 prints for each script, with a short time for each check.
pub fn z3(scripts: &[String]) -> Vec<String> {
    replies(scripts, run_z3)
}

/// Unlike `run_command`, this allows a death by a signal: Z3 crashes on a few of the problems.
fn run_z3(input: &str) -> String {
    let mut z3 = Command::new("z3");
    z3.args(["-in", "-t:40", "-T:10"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = z3.stderr(Stdio::null()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || drop(stdin.write_all(input.as_bytes())));
        child.wait_with_output().unwrap()
    });
    String::from_utf8(output.stdout).unwrap()
}

/// If the process stops early, its script gets the reply `stopped` and a new one takes the rest.
fn replies(scripts: &[String], run: impl Fn(&str) -> String) -> Vec<String> {
    let mut replies = Vec::new();
    while replies.len() < scripts.len() {
        let batch = &scripts[replies.len()..scripts.len().min(replies.len() + 100)];
        let framed = batch.iter().map(|script| format!("(push 1)\n{script}(pop 1)(echo \"--\")\n"));
        let input = format!("(set-option :produce-unsat-cores true)\n{}", join(framed, ""));
        let out = run(&input);
        let mut pieces: Vec<_> = out.split("--\n").map(|piece| piece.trim().to_owned()).collect();
        let last = pieces.pop().unwrap();
        if pieces.len() < batch.len() {
            pieces.push(format!("stopped: {last}"));
        }
        replies.extend(pieces);
    }
    replies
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
    (lines.next().unwrap_or(""), join(lines, "\n"))
}

pub fn verdict(satisfiable: bool) -> &'static str {
    if satisfiable { "sat" } else { "unsat" }
}
