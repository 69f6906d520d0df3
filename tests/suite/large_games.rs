//! The chess ending, Hex and Connect Four, against plain searches.

use std::collections::BTreeSet;

use treesolve::{Formula, Options, Solver};

use crate::checker::Rng;
use crate::support::{answer_with, command, project_file, read, run, run_command, seeds, smt};
use crate::workloads::boards::{self, Board, EMPTY, FIRST, SECOND};
use crate::workloads::ending;

fn solver(rules: &str) -> Solver {
    let mut solver = Solver::with_options(Options::new().stats(true));
    solver.define(rules).unwrap();
    solver
}

fn formula(text: &str) -> Formula {
    text.parse().unwrap()
}

#[test]
fn the_rook_wins_just_where_a_search_says_on_a_small_board() {
    let (mut solver, levels) = (solver(&ending::rules(4)), ending::wins(4));
    let mut won = BTreeSet::new();
    for (moves, level) in (1..).zip(&levels) {
        won.extend(level.iter().map(|&position| format!("p({})", ending::arguments(position))));
        let count = solver.count(&formula(&format!("win[{moves}](K, R, B)"))).unwrap();
        assert_eq!(count.to_u128(), Some(won.len() as u128), "{moves} moves");
        let at = |moves| {
            formula(&format!("win[{moves}]({})", ending::arguments(level[level.len() / 2])))
        };
        assert_eq!(
            [moves - 1, moves].map(|own| solver.is_satisfiable(&at(own)).unwrap()),
            [false, true]
        );
    }
    let all = solver.solve(&formula("win[*](K, R, B)")).unwrap();
    assert_eq!(
        solver.stats().unwrap().limits().collect::<Vec<_>>(),
        [("win", levels.len() as u32)]
    );
    let listed = Vec::from_iter(won.iter().map(|own| format!("p(K, R, B) = {own}"))).join(" | ");
    solver.define("data position = p(square, square, square);").unwrap();
    assert!(solver.equivalent(&formula(&all.to_string()), &formula(&listed)).unwrap());
}

#[test]
fn the_rook_on_the_full_board_has_one_answer_on_any_number_of_threads() {
    let rules = read("games/rook.tree");
    let [one, two] = [1, 2]
        .map(|jobs| answer_with(Options::new().jobs(jobs), &format!("{rules} win[3](K, R, B)")));
    assert_eq!(one, two);
    let mut solver = solver(&rules);
    let count = |solver: &mut Solver, text: &str| solver.count(&formula(text)).unwrap().to_u128();
    assert_eq!(count(&mut solver, &one), Some(10_040));
    assert_eq!(count(&mut solver, "win[*](K, R, B)"), Some(175_168));
    // Beside a variable of the open sort, the part with bounded sorts still gets a diagram.
    assert_eq!(
        count(&mut solver, "x = a & win[2](K, R, B) | x = b & win[1](K, R, B)"),
        Some(6188 + 1512)
    );
}

#[test]
fn get_qe_shares_cases_too() {
    let bits: String = (0..24).map(|n| format!("(declare-const x{n} Bool)")).collect();
    let parity = |last| (0..last).map(|n| format!(" x{n}")).collect::<String>();
    let [all, but_one] = [parity(24), parity(23)];
    // Its parts have millions of cases, and the answer one.
    let query = format!("(exists ((y Bool)) (and (= y (xor{but_one})) (distinct y (xor{all}))))");
    let solved = smt(&format!("{bits} (get-qe {query})"));
    assert_eq!(smt(&format!("{bits} (assert (distinct x23 {solved})) (check-sat)")), "unsat");
}

/// Holds the game's file against its plain search, on boards with `moves` random moves of each player.
fn assert_agrees(board: &Board, moves: usize) {
    let (mut solver, mut won) = (solver(&read(&format!("games/{}.tree", board.name))), 0);
    for seed in seeds(60) {
        let (mut rng, mut cells) = (Rng::new(seed), vec![EMPTY; board.cells]);
        for player in [FIRST, SECOND].repeat(moves) {
            let free: Vec<usize> = board.moves(&cells).collect();
            cells[free[rng.below(free.len())]] = player;
        }
        let depth = 1 + rng.below(board.cells / 2 - moves);
        let (query, wins) =
            (boards::query(&cells, depth), board.wins(&mut cells, depth, &mut Default::default()));
        assert_eq!(solver.solve(&formula(&query)).unwrap().is_true(), wins, "{query}");
        won += u64::from(wins);
    }
    assert!((seeds(6).end..seeds(54).end).contains(&won), "{won} are won");
}

#[test]
fn connect_four_is_won_just_where_a_search_says() {
    assert_agrees(&boards::CONNECT_FOUR, 5);
}

#[test]
fn hex_is_won_just_where_a_search_says() {
    assert_agrees(&boards::HEX, 3);
}

#[test]
fn every_game_comes_with_the_command() {
    let listed = run(&["--game", "go", "true"]);
    assert_eq!(listed.status, 2);
    for entry in std::fs::read_dir(project_file("games")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".tree") else { continue };
        assert!(listed.err.contains(name), "{}", listed.err);
        // From any folder, and with the query on standard input.
        let query = if name == "rook" { "win[0](x, y, z)" } else { "win[0](x)" };
        let found = run_command(command(&["--game", name]).current_dir("/"), query.as_bytes());
        assert_eq!(found.out, "false\n", "{name}: {}", found.err);
    }
}
