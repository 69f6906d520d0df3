//! The games, against a plain search over their positions.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use treesolve::{Options, Solver};

use crate::checker::{self, Domain, Verdict};
use crate::support::{answer_with, read};

fn ask(game: &str, query: &str) -> String {
    let program = read(&format!("games/{game}.tree")) + query;
    let answer = answer_with(Options::new().jobs(2), &program);
    assert_eq!(
        answer,
        answer_with(Options::new().jobs(1), &program),
        "threads changed {game} {query}"
    );
    answer
}

/// The disjuncts of the answer, which must all differ.
fn solutions(game: &str, query: &str) -> BTreeSet<String> {
    let answer = ask(game, query);
    let lines: BTreeSet<String> = answer.split("\n| ").map(String::from).collect();
    assert_eq!(lines.len(), answer.lines().count());
    lines
}

/// A game in which whoever cannot move loses.
struct Search<P, M> {
    moves: M,
    known: HashMap<(P, u32), bool>,
}

impl<P: Copy + Eq + Hash, M: Fn(P) -> Vec<P>> Search<P, M> {
    fn new(moves: M) -> Self {
        Search { moves, known: HashMap::new() }
    }

    fn wins(&mut self, position: P, k: u32) -> bool {
        if let Some(&known) = self.known.get(&(position, k)) {
            return known;
        }
        let wins = k > 0
            && (self.moves)(position)
                .into_iter()
                .any(|next| (self.moves)(next).into_iter().all(|reply| self.wins(reply, k - 1)));
        *self.known.entry((position, k)).or_insert(wins)
    }

    fn winning(
        &mut self,
        positions: impl Iterator<Item = P>,
        k: u32,
        spell: impl Fn(P) -> String,
    ) -> BTreeSet<String> {
        positions
            .filter(|&position| self.wins(position, k))
            .map(|position| format!("x = {}", spell(position)))
            .collect()
    }
}

fn heap(size: u32) -> String {
    format!("{}0{}", "s(".repeat(size as usize), ")".repeat(size as usize))
}

fn smaller(heap: u32, most: u32) -> impl Iterator<Item = u32> {
    (1..=most).filter_map(move |taken| heap.checked_sub(taken))
}

#[test]
fn pair() {
    // Take one from i or j; where j is 1, adding one to i is the move on i, and an even i grows
    // anyway.
    let mut search = Search::new(|(i, j): (u32, u32)| match (j, i % 2) {
        (0, _) => smaller(i, 1).map(|i| (i, 0)).collect(),
        (_, 1) => vec![(i + 1, 1), (i, 0)],
        _ => vec![(i + 1, 1), (i + 1, 0)],
    });
    let spell = |(i, j)| {
        format!(
            "c({}, {j})",
            (0..i).fold("0".to_owned(), |inner, n| format!(
                "{}({inner})",
                ["g", "f"][n as usize % 2]
            ))
        )
    };
    for k in [1, 2, 4, 5, 7, 10, 20, 40] {
        let expected = search.winning((0..2 * k + 5).flat_map(|i| [(i, 0), (i, 1)]), k, spell);
        assert_eq!(expected.len(), k as usize);
        assert_eq!(solutions("pair", &format!("win[{k}](x)")), expected);
    }
}

#[test]
fn subtraction() {
    let mut search = Search::new(|n| smaller(n, 2).collect());
    for k in [1, 2, 3, 10, 40, 150] {
        assert_eq!(
            solutions("subtraction", &format!("win[{k}](x)")),
            search.winning(0..4 * k + 4, k, heap)
        );
    }
}

#[test]
fn queen() {
    let mut search = Search::new(|(a, b): (u32, u32)| {
        let both = smaller(a, 2).zip(smaller(b, 2));
        smaller(a, 2).map(|a| (a, b)).chain(smaller(b, 2).map(|b| (a, b))).chain(both).collect()
    });
    let spell = |(a, b)| format!("p({}, {})", heap(a), heap(b));
    for k in [1, 2, 3, 4, 12] {
        let positions = (0..4 * k + 2).flat_map(|a| (0..4 * k + 2).map(move |b| (a, b)));
        assert_eq!(
            solutions("queen", &format!("win[{k}](x)")),
            search.winning(positions, k, spell)
        );
    }
    for position in [(17, 20), (18, 18), (25, 3)] {
        assert_eq!(
            ask("queen", &format!("win[14]({})", spell(position))),
            search.wins(position, 14).to_string()
        );
    }
}

#[test]
fn nim() {
    let mut search = Search::new(|heaps: [u32; 3]| {
        let with = |at: usize, size| {
            std::array::from_fn(|other| if other == at { size } else { heaps[other] })
        };
        (0..3).flat_map(|at| smaller(heaps[at], 3).map(move |size| with(at, size))).collect()
    });
    for k in 1..=4 {
        let n = 6 * k;
        let positions = (0..n * n * n).map(|code| [code / n / n, code / n % n, code % n]);
        let expected =
            search.winning(positions, k, |heaps| format!("n({})", heaps.map(heap).join(", ")));
        assert_eq!(solutions("nim", &format!("win[{k}](x)")), expected);
    }
}

type Board = [char; 9];

fn has_line(board: Board, player: char) -> bool {
    let lines =
        [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8], [0, 4, 8], [2, 4, 6]];
    lines.iter().any(|line| line.iter().all(|&cell| board[cell] == player))
}

fn marks(board: Board, player: char) -> impl Iterator<Item = Board> {
    (0..9)
        .filter(move |&cell| board[cell] == 'e')
        .map(move |cell| std::array::from_fn(|at| if at == cell { player } else { board[at] }))
}

fn x_wins(board: Board, k: u32) -> bool {
    let playing = k > 0 && !has_line(board, 'X') && !has_line(board, 'O');
    playing
        && marks(board, 'X').any(|next| {
            has_line(next, 'X')
                || next.contains(&'e') && marks(next, 'O').all(|reply| x_wins(reply, k - 1))
        })
}

#[test]
fn tic_tac_toe() {
    let spell = |board: Board| format!("b({})", board.map(String::from).join(", "));
    let empty = ['e'; 9];
    for board in
        [empty].into_iter().chain(marks(empty, 'X').take(2).flat_map(|board| marks(board, 'O')))
    {
        assert_eq!(
            ask("tictactoe", &format!("win[5]({})", spell(board))),
            x_wins(board, 5).to_string()
        );
    }
    assert!(!x_wins(empty, 5));
    let boards = (0..3usize.pow(9))
        .map(|code| std::array::from_fn(|at| ['e', 'X', 'O'][code / 3usize.pow(at as u32) % 3]));
    let expected =
        boards.filter(|&board| x_wins(board, 2)).map(|board| format!("s = {}", spell(board)));
    assert_eq!(solutions("tictactoe", "win[2](s) & board(s)"), expected.collect());
}

/// Three nodes, each a leaf or `n` of two nodes. Node 0 is the position.
type Shape = [Option<[usize; 2]>; 3];

fn same_tree(shape: Shape, a: usize, b: usize, depth: u32) -> bool {
    match (shape[a], shape[b]) {
        (Some(left), Some(right)) => {
            depth == 0 || (0..2).all(|side| same_tree(shape, left[side], right[side], depth - 1))
        }
        (left, right) => left == right,
    }
}

#[test]
fn descent() {
    let mut solver = Solver::new();
    solver.define(&read("games/descent.tree")).unwrap();
    for k in [1, 2] {
        let answer = ask("descent", &format!("win[{k}](x)"));
        for code in (0..1000).step_by(3) {
            let shape: Shape = [code / 100, code / 10 % 10, code % 10]
                .map(|digit| (digit < 9).then_some([digit / 3, digit % 3]));
            let moves = |node: usize| {
                shape[node]
                    .into_iter()
                    .flatten()
                    .filter(|&child| !same_tree(shape, node, child, 3))
                    .collect()
            };
            let wins = Search::new(moves).wins(0, k);
            let equations = (0..3).map(|node| match shape[node] {
                Some([left, right]) => format!("w{node} = n(w{left}, w{right})"),
                None => format!("w{node} = a"),
            });
            let position = format!(
                "exists x w0 w1 w2. x = w0 & {}",
                equations.collect::<Vec<_>>().join(" & ")
            );
            let listed = checker::verdict(
                &checker::parse(&format!("{position} & ({answer})")).unwrap(),
                Domain::Trees,
            );
            assert_eq!(
                listed,
                Some(if wins { Verdict::True } else { Verdict::False }),
                "{position}"
            );
            assert_eq!(
                solver
                    .is_satisfiable(&format!("{position} & win[{k}](x)").parse().unwrap())
                    .unwrap(),
                wins
            );
        }
    }
}
