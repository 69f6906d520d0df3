//! Helpers that the tests share.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, OnceLock};

use treesolve::{Diagnostic, Error, Options, Script, Solver};

pub fn project_file(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn read(path: &str) -> String {
    std::fs::read_to_string(project_file(path)).unwrap()
}

/// The rows of a file in `tests/data`, without its header.
pub fn table(name: &str) -> Vec<Vec<String>> {
    let text = read(&format!("tests/data/{name}"));
    text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
}

/// The answer to each query of `program`.
pub fn try_answers(options: Options, program: &str) -> Result<Vec<String>, Error> {
    let (mut solver, mut script) = (Solver::with_options(options), Script::new("test", program));
    let mut answers = Vec::new();
    while let Some(query) = solver.read(&mut script)? {
        answers.push(solver.solve(&query)?.to_string());
    }
    solver.check_declarations().map(|()| answers)
}

pub fn answer_with(options: Options, program: &str) -> String {
    try_answers(options, program).unwrap_or_else(|error| panic!("{error}")).join("\n")
}

pub fn answer(program: &str) -> String {
    answer_with(Options::new(), program)
}

pub fn mistake(program: &str) -> Diagnostic {
    match try_answers(Options::new(), program) {
        Err(Error::Input(mistake)) => mistake,
        other => panic!("{program} gave {other:?}"),
    }
}

/// What a run of the command left behind.
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_treesolve"));
    command.args(arguments).current_dir(project_file(""));
    command
}

pub fn run_command(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The command need not read all of its input.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().expect("killed by a signal"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

pub fn run(arguments: &[&str]) -> Run {
    run_command(&mut command(arguments), b"")
}

/// All that the command prints for a file, which is run only once however many tests ask. No clock
/// stops it: the search is bounded by work.
pub fn output_of(path: &str, may_use_z3: bool) -> String {
    type Outputs = BTreeMap<(String, bool), Arc<OnceLock<String>>>;
    static OUTPUTS: Mutex<Outputs> = Mutex::new(BTreeMap::new());
    let output = OUTPUTS.lock().unwrap().entry((path.into(), may_use_z3)).or_default().clone();
    let run = || {
        let mut command = command(&[path]);
        if !may_use_z3 {
            command.env("PATH", "");
        }
        let run = run_command(&mut command, b"");
        run.out + &run.err
    };
    output.get_or_init(run).clone()
}

/// A new file with these contents, in a folder of its own.
pub fn temporary_file(name: &str, contents: impl AsRef<[u8]>) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, contents).unwrap();
    (folder, path.to_str().unwrap().to_owned())
}

/// The seeds of a property test: `count` of them, times `TREESOLVE_SEEDS` if that is set.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("TREESOLVE_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// Whether `z3` is on the path. Tests that need it pass without it, except under `tests/run`.
pub fn z3_is_installed() -> bool {
    is_installed("z3", &["--version"], "TREESOLVE_REQUIRE_Z3")
}

/// Whether `program` succeeds on these arguments, as it must if the variable `required` is set.
pub fn is_installed(program: &str, arguments: &[&str], required: &str) -> bool {
    let found =
        Command::new(program).args(arguments).output().is_ok_and(|run| run.status.success());
    assert!(found || std::env::var_os(required).is_none(), "{program} {arguments:?} fails");
    found
}

/// The responses to an SMT-LIB script, one to a line, without the last line break.
pub fn smt(script: &str) -> String {
    treesolve::SmtSolver::new().run(script).unwrap().trim_end().to_owned()
}

/// What Z3 answers within a few seconds.
pub fn z3(script: &str) -> String {
    run_command(Command::new("z3").args(["-in", "-T:10"]), script.as_bytes())
        .out
        .trim_end()
        .to_owned()
}
