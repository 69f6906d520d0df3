//! King and rook against king by a plain search backwards from the mates, on a board of any size.

/// A file and a rank, from 0.
pub type Square = (usize, usize);
/// The white king, the rook and the black king.
pub type Position = [Square; 3];

/// `games/rook.tree`, on a board with so many lines.
pub fn rules(size: usize) -> String {
    let text = super::read("games/rook.tree");
    let lines: Vec<String> = (1..=size).map(|n| format!("l{n}")).collect();
    let steps: Vec<String> =
        lines.windows(2).map(|own| format!("A = {} & B = {}", own[0], own[1])).collect();
    let statement = |own: &str| match own.trim_start() {
        own if own.starts_with("def next(") => format!("def next(A, B) := {}", steps.join(" | ")),
        own if own.starts_with("data line") => format!("data line = {}", lines.join(" | ")),
        own => own.into(),
    };
    let code: String =
        text.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n");
    code.split(';').map(statement).collect::<Vec<_>>().join(";\n")
}

fn is_near(a: Square, b: Square) -> bool {
    a.0.abs_diff(b.0) <= 1 && a.1.abs_diff(b.1) <= 1
}

/// Whether a rook goes from one square to the other, past no `obstacle`.
fn slides(from: Square, to: Square, obstacle: Square) -> bool {
    let is_past = from.min(to) < obstacle && obstacle < from.max(to);
    from != to && (from.0 == to.0 && !is_past || from.1 == to.1 && !(is_past && obstacle.1 == to.1))
}

fn is_legal([king, rook, black]: Position) -> bool {
    !is_near(king, black) && rook != king && rook != black
}

fn is_check([king, rook, black]: Position) -> bool {
    slides(rook, black, king)
}

/// For each number of moves from 1, the positions that White wins in just that many.
pub fn wins(size: usize) -> Vec<Vec<Position>> {
    let squares: Vec<Square> = (0..size * size).map(|n| (n / size, n % size)).collect();
    let number =
        |position: Position| position.iter().fold(0, |n, own| (n * size + own.0) * size + own.1);
    let nth =
        |n: usize| [n / size.pow(4), n / size.pow(2), n].map(|own| squares[own % squares.len()]);
    let around =
        |from: Square| squares.iter().copied().filter(move |&to| to != from && is_near(from, to));
    let neighbours: Vec<Vec<Square>> = squares.iter().map(|&own| around(own).collect()).collect();
    let steps = |from: Square| neighbours[from.0 * size + from.1].iter().copied();
    let (mut is_won, mut levels) = (vec![false; size.pow(6)], Vec::new());
    loop {
        let loses = |position @ [king, rook, black]: Position| {
            let replies = steps(black).map(|to| [king, rook, to]);
            let mut replies =
                replies.filter(|&own| !is_near(king, own[2]) && !is_check(own)).peekable();
            let is_stalemate = replies.peek().is_none() && !is_check(position);
            is_legal(position) && !is_stalemate && replies.all(|own| is_won[number(own)])
        };
        let is_lost: Vec<bool> = (0..is_won.len()).map(|n| loses(nth(n))).collect();
        let is_new = |&position: &Position| {
            let [king, rook, black] = position;
            let lines = (0..size).flat_map(|line| [(rook.0, line), (line, rook.1)]);
            let by_rook = lines.filter(|&to| slides(rook, to, king) && slides(rook, to, black));
            let mut moves =
                steps(king).map(|to| [to, rook, black]).chain(by_rook.map(|to| [king, to, black]));
            !is_won[number(position)]
                && is_legal(position)
                && !is_check(position)
                && moves.any(|own| is_lost[number(own)])
        };
        let level: Vec<Position> = (0..is_won.len()).map(nth).filter(is_new).collect();
        if level.is_empty() {
            return levels;
        }
        level.iter().for_each(|&position| is_won[number(position)] = true);
        levels.push(level);
    }
}

/// The arguments of `win`.
pub fn arguments(position: Position) -> String {
    position.map(|(file, rank)| format!("at(l{}, l{})", file + 1, rank + 1)).join(", ")
}
