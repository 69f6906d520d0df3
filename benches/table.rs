//! Prints the tables of `docs/performance.md`:
//! `cargo bench --features bench-baseline --bench table [FILTER]`.
//!
//! Each figure is the best of several runs of a whole process. The runs that a row compares take
//! turns, so that noise on the machine falls on all of them alike.

mod workloads;

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;
use workloads::spelling::in_tree_language;
use workloads::{boards, ending};

const LIMIT: &str = "10";
/// The variable that names the file to measure, for the copy that [`megabytes`] starts.
const MEASURED: &str = "TREESOLVE_BENCH_MEASURED";

/// The best run of a command so far.
#[derive(Clone, Copy)]
struct Figure {
    time: Duration,
    /// A hash of the output, or `None` if it gave no answer within the limit.
    answer: Option<u64>,
}

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.answer, self.time.as_secs_f64()) {
            (None, _) => write!(out, "none in {LIMIT} s"),
            (_, seconds) if seconds < 1.0 => write!(out, "{:.1} ms", seconds * 1e3),
            (_, seconds) => write!(out, "{seconds:.2} s"),
        }
    }
}

fn fingerprint(output: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    output.hash(&mut hasher);
    hasher.finish()
}

fn run(command: &mut Command, folder: &Path) -> Figure {
    let output = folder.join("output");
    command.stdout(std::fs::File::create(&output).expect("a scratch file")).stderr(Stdio::null());
    let start = Instant::now();
    let status = command.status().expect("the command starts");
    let (time, text) = (start.elapsed(), std::fs::read(&output).expect("a scratch file"));
    let answered =
        status.success() && !text.ends_with(b"timeout\n") && !text.starts_with(b"unknown");
    Figure { time, answer: answered.then(|| fingerprint(&text)) }
}

/// Runs the commands in turn, `rounds` times. One that is slow or fails is not run again.
fn compare(commands: &mut [Command], rounds: usize, folder: &Path) -> Vec<Figure> {
    let mut best: Vec<Figure> = commands.iter_mut().map(|command| run(command, folder)).collect();
    for _ in 1..rounds {
        for (command, best) in commands
            .iter_mut()
            .zip(&mut best)
            .filter(|(_, best)| best.answer.is_some() && best.time.as_secs() < 6)
        {
            *best = std::cmp::min_by_key(*best, run(command, folder), |figure| figure.time);
        }
    }
    best
}

fn treesolve(arguments: &[&str], file: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_treesolve"));
    command.args(arguments).arg(file);
    command
}

/// The build that `TREESOLVE_BENCH_AGAINST` names, or else this one with its techniques off.
fn baseline(file: &Path) -> Command {
    if let Some(other) = std::env::var_os("TREESOLVE_BENCH_AGAINST") {
        let mut command = Command::new(other);
        command.args(["-j", "2"]).arg(file);
        return command;
    }
    let mut command = treesolve(&["--timeout", LIMIT], file);
    command.env("TREESOLVE_BENCH_BASELINE", "1");
    command
}

fn z3(file: &Path) -> Option<Command> {
    Command::new("z3").arg("--version").output().ok()?;
    let mut command = Command::new("z3");
    command.arg(format!("-T:{LIMIT}")).arg(file);
    Some(command)
}

/// The peak memory of a run on `file`. A child's peak starts at its parent's size, so a fresh copy
/// of this program starts it.
fn megabytes(file: &Path) -> String {
    let this = std::env::current_exe().expect("this program's path");
    let output = Command::new(this).env(MEASURED, file).output().expect("the command starts");
    String::from_utf8_lossy(&output.stdout).into()
}

fn main() {
    if let Some(file) = std::env::var_os(MEASURED) {
        let child = treesolve(&["-j", "2"], file.as_ref()).stdout(Stdio::null()).spawn();
        let usage = child.and_then(|mut child| child.wait4()).expect("the command starts");
        return print!("{}", usage.rusage.maxrss >> 20);
    }
    let filter =
        std::env::args().skip(1).find(|argument| !argument.starts_with("--")).unwrap_or_default();
    let folder = tempfile::tempdir().expect("a scratch folder");
    engine_table(&filter, folder.path());
    games_table(&filter, folder.path());
    canonical_table(&filter, folder.path());
    queries_table(&filter, folder.path());
    wide_table(&filter, folder.path());
    smt_table(&filter, folder.path());
}

fn engine_table(filter: &str, folder: &Path) {
    println!("| Work | `-j 2` | Memory | `-j 1` | Baseline | Z3 |\n|---|---|---|---|---|---|");
    let file = folder.join("program.tree");
    for workload in workloads::all().into_iter().filter(|workload| workload.name.contains(filter)) {
        std::fs::write(&file, workload.program).expect("a scratch file");
        let mut commands =
            vec![treesolve(&["-j", "2"], &file), treesolve(&["-j", "1"], &file), baseline(&file)];
        commands.extend(workload.smt.and_then(|file| z3(file.as_ref())));
        let figures = compare(&mut commands, if workload.slow { 3 } else { 7 }, folder);
        assert!(
            figures[0].answer == figures[1].answer,
            "threads changed the answer to {}",
            workload.name
        );
        let z3 = figures.get(3).map(Figure::to_string).unwrap_or_default();
        println!(
            "| {} | {} | {} MB | {} | {} | {z3} |",
            workload.name,
            figures[0],
            megabytes(&file),
            figures[1],
            figures[2]
        );
    }
}

fn assert_answers(name: &str, figures: &[Figure], expected: &str) {
    let mut answers = figures.iter().filter_map(|figure| figure.answer);
    let expected = fingerprint(expected.as_bytes());
    assert!(answers.all(|found| found == expected), "a wrong answer to {name}");
}

/// Each game beside a plain search, which runs in this process and takes turns with the command.
fn games_table(filter: &str, folder: &Path) {
    println!("\n| Game | treesolve | Memory | Plain search | Ratio |\n|---|---|---|---|---|");
    let file = folder.join("program.tree");
    let row = |name: &str, game: &str, query: &str, plain: &dyn Fn() -> Option<bool>| {
        if !name.contains(filter) {
            return;
        }
        std::fs::write(&file, workloads::read(&format!("games/{game}.tree")) + query)
            .expect("a scratch file");
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..3 {
            let (start, verdict) = (Instant::now(), plain());
            theirs.push(Figure { time: start.elapsed(), answer: Some(0) });
            ours.push(run(&mut treesolve(&["-j", "2"], &file), folder));
            verdict.inspect(|verdict| assert_answers(name, &ours, &format!("{verdict}\n")));
        }
        let [ours, theirs] =
            [ours, theirs].map(|all| all.into_iter().min_by_key(|own| own.time).expect("three"));
        let ratio = ours.time.div_duration_f64(theirs.time);
        println!("| {name} | {ours} | {} MB | {theirs} | {ratio:.1} |", megabytes(&file));
    };
    let all_wins = || std::hint::black_box(ending::wins(8)).is_empty().then_some(false);
    for index in ["16", "*"] {
        row(
            &format!("rook win[{index}], every position"),
            "rook",
            &format!("win[{index}](K, R, B)"),
            &all_wins,
        );
    }
    let position = [(0, 0), (1, 1), (2, 2)];
    let is_won = || Some(ending::wins(8).concat().contains(&position));
    row(
        "rook win[16], one position",
        "rook",
        &format!("win[16]({})", ending::arguments(position)),
        &is_won,
    );
    for board in [boards::CONNECT_FOUR, boards::HEX] {
        let (cells, depth) = (vec![boards::EMPTY; board.cells], board.cells / 2);
        let wins = || Some(board.wins(&mut cells.clone(), depth, &mut Default::default()));
        row(
            &format!("{}, empty board", board.name),
            board.name,
            &boards::query(&cells, depth),
            &wins,
        );
    }
}

fn canonical_table(filter: &str, folder: &Path) {
    println!("\n| Work | Default | `--canonical` | Ratio |\n|---|---|---|---|");
    let file = folder.join("program.tree");
    let is_game =
        |name: &str| ["win[", "tic-tac-toe", "open.tsv"].iter().any(|own| name.contains(own));
    let small = workloads::all()
        .into_iter()
        .filter(|own| is_game(&own.name))
        .map(|own| (own.name, own.program));
    let rook = ["4", "16", "*"].map(|index| {
        (
            format!("rook win[{index}]"),
            workloads::read("games/rook.tree") + &format!("win[{index}](K, R, B)"),
        )
    });
    for (name, program) in
        small.chain(rook).filter(|own| format!("canonical {}", own.0).contains(filter))
    {
        std::fs::write(&file, program).expect("a scratch file");
        let figures =
            compare(&mut [treesolve(&[], &file), treesolve(&["--canonical"], &file)], 5, folder);
        let ratio = figures[1].time.div_duration_f64(figures[0].time);
        println!("| {name} | {} | {} | {ratio:.1} |", figures[0], figures[1]);
    }
}

/// Each query has symbols of its own, and `#` is its number.
fn queries_table(filter: &str, folder: &Path) {
    println!("\n| Queries | 2,000 | 20,000 | Ratio |\n|---|---|---|---|");
    let plain = "x = f#(y) & y != a# & y != g#(_);";
    let rows = [
        ("all solutions", &[][..], plain),
        ("`--witness`", &["--witness"], plain),
        ("`--canonical`", &["--canonical"], plain),
        ("about a game", &[], "win[3](x) | move(f#(a#), x);"),
        (
            "each with a definition",
            &["--witness"],
            "const k#; def p#(x) := x != k#; p#(x) & x = f#(_);",
        ),
    ];
    for (name, flags, query) in
        rows.into_iter().filter(|row| format!("queries {}", row.0).contains(filter))
    {
        let mut commands = [2_000, 20_000].map(|count| {
            let queries: String = (0..count).map(|n| query.replace('#', &n.to_string())).collect();
            let file = folder.join(format!("{count}.tree"));
            std::fs::write(&file, workloads::read("games/subtraction.tree") + &queries)
                .expect("a scratch file");
            treesolve(flags, &file)
        });
        let figures = compare(&mut commands, 5, folder);
        let ratio = figures[1].time.div_duration_f64(figures[0].time);
        println!("| {name} | {} | {} | {ratio:.1} |", figures[0], figures[1]);
    }
}

fn wide_table(filter: &str, folder: &Path) {
    println!("\n| Sentence | Answer | As a `.tree` | As SMT-LIB | Z3 |\n|---|---|---|---|---|");
    let [tree, smt] = ["program.tree", "problem.smt2"].map(|name| folder.join(name));
    for (name, script, answer) in
        workloads::wide::all().into_iter().filter(|problem| problem.0.contains(filter))
    {
        std::fs::write(&tree, in_tree_language(&script)).expect("a scratch file");
        std::fs::write(&smt, script).expect("a scratch file");
        let ours = [&tree, &smt].map(|file| treesolve(&["--timeout", LIMIT], file));
        let figures = compare(&mut Vec::from_iter(ours.into_iter().chain(z3(&smt))), 3, folder);
        assert_answers(name, &figures[..1], &format!("{}\n", answer == "sat"));
        assert_answers(name, &figures[1..], &format!("{answer}\n"));
        let z3 = figures.get(2).map(Figure::to_string).unwrap_or_default();
        println!("| {name} | {answer} | {} | {} | {z3} |", figures[0], figures[1]);
    }
}

fn smt_table(filter: &str, folder: &Path) {
    println!("\n| Problem | Answer | treesolve | Z3 |\n|---|---|---|---|");
    let file = folder.join("problem.smt2");
    for (name, script, answer) in
        workloads::smt::all().into_iter().filter(|problem| problem.0.contains(filter))
    {
        std::fs::write(&file, &script).expect("a scratch file");
        let mut commands: Vec<Command> =
            [treesolve(&["--timeout", LIMIT], &file)].into_iter().chain(z3(&file)).collect();
        let figures = compare(&mut commands, 3, folder);
        let checks = script.matches("(check-sat)").count();
        assert_answers(&name, &figures, &format!("{answer}\n").repeat(checks));
        println!(
            "| {name} | {answer} | {} | {} |",
            figures[0],
            figures.get(1).map(Figure::to_string).unwrap_or_default()
        );
    }
}
