//! Tells SMT-LIB from the tree language by its first command, reading no further than that.

use std::io::{self, BufRead};

/// How commands start. No formula starts with `(` and one of these and goes on as a command does.
const COMMANDS: [&str; 13] = [
    "set-",
    "declare-",
    "define-",
    "check-sat",
    "get-",
    "assert",
    "push",
    "pop",
    "reset",
    "echo",
    "exit",
    "simplify",
    "eval",
];

/// The most bytes that are looked at.
const PATIENCE: usize = 1 << 20;

/// Reads from `input` into `start` until it is clear whether the text is SMT-LIB.
pub fn is_smtlib(input: &mut impl BufRead, start: &mut Vec<u8>) -> io::Result<bool> {
    loop {
        let more = input.fill_buf()?;
        let length = more.len();
        start.extend_from_slice(more);
        input.consume(length);
        match judge(start) {
            None if length > 0 && start.len() < PATIENCE => {}
            verdict => return Ok(verdict.unwrap_or(false)),
        }
    }
}

/// Whether the bytes look like UTF-16, which cannot be read a command at a time.
pub fn is_wide(start: &[u8]) -> bool {
    start.iter().take(8).any(|&byte| byte == 0)
}

/// `None` if more text is needed.
fn judge(bytes: &[u8]) -> Option<bool> {
    // Zeros are the other half of UTF-16. A byte-order mark and odd spaces read as spaces.
    let text: String = bytes
        .iter()
        .filter(|&&byte| byte != 0)
        .map(|&byte| if byte.is_ascii() { char::from(byte) } else { ' ' })
        .collect();
    let mut rest = text.trim_start();
    while rest.starts_with(';') {
        rest = rest[rest.find(['\n', '\r'])?..].trim_start();
    }
    let Some(inside) = rest.strip_prefix('(').map(str::trim_start) else {
        return (!rest.is_empty()).then_some(false);
    };
    let (word, after) =
        inside.split_at(inside.find(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_')?);
    if word.contains('-') {
        return Some(
            COMMANDS.iter().any(|command| command.contains('-') && word.starts_with(command))
                || word == "reset-assertions",
        );
    }
    let next = after.trim_start().chars().next()?;
    Some(
        COMMANDS.contains(&word)
            && !"=!&|-<".contains(next)
            && (next != '(' || after.starts_with(char::is_whitespace) || word == "assert"),
    )
}
