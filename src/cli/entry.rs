//! What a line at the prompt asks for.

use std::path::Path;

use clap::ValueEnum;

use crate::arguments::FormatFlag;
use crate::question::{Ask, Question};

/// Each as it is used. All but the last three go before a formula, and may go before each other.
pub const COMMANDS: [&str; 12] = [
    ":witness F",
    ":count F",
    ":first N F",
    ":all F",
    ":canonical F",
    ":finite F",
    ":format NAME F",
    ":trace F",
    ":stats F",
    ":load FILE",
    ":help",
    ":quit",
];

pub enum Entry<'a> {
    Program(&'a str, Question),
    Load(&'a Path, Question),
    Help,
    Quit,
    /// With how to do better.
    Mistaken(String),
}

fn first_word(text: &str) -> (&str, &str) {
    text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""))
}

impl<'a> Entry<'a> {
    /// Commands change the usual `question`. A bare `help` or `quit` is one too, unless that `is_defined`.
    pub fn read(
        mut text: &'a str,
        mut question: Question,
        is_defined: impl Fn(&str) -> bool,
    ) -> Self {
        match text.trim().trim_end_matches([';', '.']).trim_end_matches("()") {
            word if is_defined(word) => {}
            "help" | "?" => return Entry::Help,
            "quit" | "exit" => return Entry::Quit,
            _ => {}
        }
        while let (word, mut rest) = first_word(text)
            && word.starts_with(':')
        {
            let (argument, after) = first_word(rest);
            match (word, argument.parse(), FormatFlag::from_str(argument, true)) {
                (":quit" | ":q" | ":exit", ..) => return Entry::Quit,
                (":help" | ":h" | ":?", ..) => return Entry::Help,
                _ if rest.is_empty() => return Entry::mistaken(word),
                (":load" | ":l", ..) => {
                    return Entry::Load(Path::new(rest.trim().trim_matches(['"', '\''])), question);
                }
                (":all", ..) => question.ask = Ask::All,
                (":witness", ..) => question.ask = Ask::Witness,
                (":count", ..) => question.ask = Ask::Count,
                (":first", Ok(most), _) => (question.ask, rest) = (Ask::First(most), after),
                (":format", _, Ok(format)) => (question.format, rest) = (format.into(), after),
                (":canonical", ..) => question.canonical = true,
                (":finite", ..) => question.finite = true,
                (":trace", ..) => question.trace = true,
                (":stats", ..) => question.stats = true,
                _ => return Entry::mistaken(word),
            }
            if rest.is_empty() {
                return Entry::mistaken(word);
            }
            text = rest;
        }
        match question.is_printable() {
            true => Entry::Program(text, question),
            false => Entry::Mistaken("a count is a number, so its format is text or json".into()),
        }
    }

    fn mistaken(word: &str) -> Self {
        Entry::Mistaken(match COMMANDS.iter().find(|own| first_word(own).0 == word) {
            Some(usage) if word == ":format" => {
                format!(
                    "write {usage}, with one of {}",
                    format_names().collect::<Vec<_>>().join(", ")
                )
            }
            Some(usage) => format!("write {usage}"),
            None => format!("the commands are {}", COMMANDS.join(", ")),
        })
    }
}

pub fn format_names() -> impl Iterator<Item = String> {
    let formats = FormatFlag::value_variants().iter();
    formats.filter_map(|format| Some(format.to_possible_value()?.get_name().into()))
}
