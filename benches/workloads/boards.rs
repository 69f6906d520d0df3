//! Connect Four and Hex by a plain search with a table of positions: what one would write without a solver.

use rustc_hash::FxHashMap;

pub const EMPTY: u8 = b'e';
pub const FIRST: u8 = b'i';
pub const SECOND: u8 = b'o';

/// The rules of a game whose board is a list of cells, in the order of its file in `games/`.
pub struct Board {
    pub name: &'static str,
    pub cells: usize,
    is_playable: fn(&[u8], usize) -> bool,
    has_won: fn(&[u8], u8) -> bool,
}

pub const CONNECT_FOUR: Board = Board {
    name: "connect-four",
    cells: 20,
    is_playable: |cells, at| cells[at] == EMPTY && (at % 4 == 0 || cells[at - 1] != EMPTY),
    has_won: |cells, player| {
        let is_line = |start: usize, step: usize| (0..4).all(|n| cells[start + n * step] == player);
        (0..5).any(|column| is_line(4 * column, 1))
            || (0..8).any(|start| is_line(start, 4))
            || (0..2).any(|column| is_line(4 * column, 5) || is_line(4 * column + 3, 3))
    },
};

pub const HEX: Board = Board {
    name: "hex",
    cells: 16,
    is_playable: |cells, at| cells[at] == EMPTY,
    has_won: |cells, player| {
        // A flood over sets of cells, from the top to the bottom or from the left to the right.
        let own = (0..16).filter(|&at| cells[at] == player).fold(0u32, |set, at| set | 1 << at);
        let (start, goal) = if player == FIRST { (0x000f, 0xf000) } else { (0x1111, 0x8888) };
        let (mut reached, mut before) = (own & start, 0);
        while reached != before {
            let (leftward, rightward) = (reached & !0x1111, reached & !0x8888);
            let next = reached << 4
                | reached >> 4
                | leftward >> 1
                | leftward << 3
                | rightward << 1
                | rightward >> 3;
            (before, reached) = (reached, reached | own & next);
        }
        reached & goal != 0
    },
};

/// Whether the first player wins from each position, which is packed with the number of moves left.
pub type Verdicts = FxHashMap<u64, bool>;

impl Board {
    pub fn moves(&self, cells: &[u8]) -> impl Iterator<Item = usize> + use<> {
        let playable = (0..self.cells).filter(|&at| (self.is_playable)(cells, at));
        let set = playable.fold(0u32, |set, at| set | 1 << at);
        (0..self.cells).filter(move |at| set >> at & 1 == 1)
    }

    /// Whether the first player, who is to move, wins within `depth` moves.
    pub fn wins(&self, cells: &mut [u8], depth: usize, known: &mut Verdicts) -> bool {
        if depth == 0 {
            return false;
        }
        let code = |cell| u64::from(cell == FIRST) + 2 * u64::from(cell == SECOND);
        let key = cells.iter().fold(depth as u64, |key, &cell| 4 * key + code(cell));
        if let Some(&wins) = known.get(&key) {
            return wins;
        }
        let wins = !(self.has_won)(cells, SECOND)
            && self.moves(cells).any(|at| {
                after(cells, at, FIRST, |cells| {
                    (self.has_won)(cells, FIRST) || self.loses(cells, depth - 1, known)
                })
            });
        known.insert(key, wins);
        wins
    }

    /// Whether the second player has a move, and each leads to such a win.
    fn loses(&self, cells: &mut [u8], depth: usize, known: &mut Verdicts) -> bool {
        let mut replies = self.moves(cells).peekable();
        replies.peek().is_some()
            && replies.all(|at| after(cells, at, SECOND, |cells| self.wins(cells, depth, known)))
    }
}

fn after(cells: &mut [u8], at: usize, player: u8, look: impl FnOnce(&mut [u8]) -> bool) -> bool {
    cells[at] = player;
    let found = look(cells);
    cells[at] = EMPTY;
    found
}

/// The query `win[depth]` of a position.
pub fn query(cells: &[u8], depth: usize) -> String {
    let cells: Vec<String> = cells.iter().map(|&cell| char::from(cell).into()).collect();
    format!("win[{depth}](b({}))", cells.join(", "))
}
