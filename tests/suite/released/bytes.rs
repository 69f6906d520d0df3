//! Answers against the digests of what commit 782c434 printed. People keep these bytes in their
//! own snapshot tests, so a digest is never recorded again.

use sha2::{Digest, Sha256};
use treesolve::{Format, Options, Script, Solver};

use crate::support::{output_of, read, smt, table, z3_is_installed};

/// The first 16 digits that `sha256sum` prints.
fn digest(output: &str) -> String {
    Sha256::digest(output)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A file as it is, or the queries of a table.
fn program(path: &str) -> String {
    let queries = |name, column: usize| {
        table(name).iter().map(|row| format!("{};\n", row[column])).collect::<String>()
    };
    match path {
        "tests/data/open.tsv" => queries("open.tsv", 1),
        "tests/data/answers.tsv" => queries("answers.tsv", 0),
        _ => read(path),
    }
}

/// Checks the rows of `trees.tsv` whose file is, or is not, a game.
fn check_trees(of_games: bool) -> usize {
    let mut rows = table("released/trees.tsv");
    rows.retain(|row| row[0].starts_with("games/") == of_games);
    for row in &rows {
        let (text, flags) = (program(&row[0]) + &row[1], &row[2]);
        let mut solver = Solver::with_options(Options::new().finite(flags.contains("--finite")));
        let (mut script, mut answers) = (Script::new("test", text), Vec::new());
        while let Some(query) = solver.read(&mut script).unwrap() {
            let ask = if flags.contains("--witness") { Solver::witness } else { Solver::solve };
            answers.push(ask(&mut solver, &query).unwrap());
        }
        for (format, recorded) in [Format::Text, Format::Json, Format::Smt2].iter().zip(&row[3..]) {
            let lines = answers.iter().map(|answer| format!("{}\n", answer.format(*format)));
            assert_eq!(&digest(&lines.collect::<String>()), recorded, "{format:?} of {row:?}");
        }
    }
    rows.len()
}

#[test]
fn answers_and_witnesses_keep_their_bytes() {
    assert_eq!(check_trees(false), 17);
}

#[test]
fn games_keep_their_bytes() {
    assert_eq!(check_trees(true), 17);
}

#[test]
fn smtlib_responses_keep_their_bytes() {
    let rows = table("released/smtlib.tsv");
    assert!(rows.len() > 200);
    for row in rows {
        let output = match (row[0].as_str(), row[1].as_str()) {
            ("tests/data/sorted.tsv", _) => {
                table("sorted.tsv").iter().map(|row| smt(&row[4]) + "\n").collect()
            }
            (_, "z3") if !z3_is_installed() => continue,
            (path, base) => output_of(path, base == "z3"),
        };
        assert_eq!(digest(&output), row[2], "{}:\n{output}", row[0]);
    }
}
