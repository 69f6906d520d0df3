//! The games that come with the command.

macro_rules! games {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../games/", $name, ".tree")))),*]
    };
}

/// The name and the definitions of each.
pub const GAMES: [(&str, &str); 9] = games![
    "connect-four",
    "descent",
    "hex",
    "nim",
    "pair",
    "queen",
    "rook",
    "subtraction",
    "tictactoe"
];
