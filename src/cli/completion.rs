//! What Tab completes at the prompt: commands, paths after `:load`, and names.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper};

use crate::entry::{COMMANDS, format_names};

const KEYWORDS: [&str; 10] =
    ["codata", "const", "data", "def", "exists", "false", "finite", "forall", "true", "var"];

#[derive(Default)]
pub struct Completion {
    /// Those that have been declared.
    pub names: Vec<String>,
    paths: FilenameCompleter,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = line.get(..end).unwrap_or(line);
        let before =
            typed.trim_end_matches(|c: char| c.is_alphanumeric() || matches!(c, '_' | '\''));
        let is_command = |text: &str| {
            text.split(' ').next_back() == Some(":") && line.trim_start().starts_with(':')
        };
        if let Some((_, path)) = typed.split_once(":load ").or(typed.split_once(":l ")) {
            // The rest of the line is the path, so nothing in it needs an escape.
            let (path, start) = (path.trim_start(), end - path.trim_start().len());
            let quoted = format!("'{}", path.trim_start_matches(['"', '\'']));
            let found = self.paths.complete_path(&quoted, quoted.len())?.1;
            return Ok((start + path.len() + 1 - quoted.len(), found));
        }
        let (start, mut words): (usize, Vec<String>) = if is_command(before) {
            (
                before.len() - 1,
                COMMANDS.iter().filter_map(|own| own.split(' ').next()).map(String::from).collect(),
            )
        } else if before.trim_end().ends_with(":format") {
            (before.len(), format_names().collect())
        } else {
            (before.len(), self.names.iter().cloned().chain(KEYWORDS.map(String::from)).collect())
        };
        words.retain(|word| word.starts_with(&typed[start..]));
        words.sort_unstable();
        words.dedup();
        Ok((
            start,
            words
                .into_iter()
                .map(|word| Pair { display: word.clone(), replacement: word })
                .collect(),
        ))
    }
}

impl Helper for Completion {}

impl rustyline::highlight::Highlighter for Completion {}

impl rustyline::validate::Validator for Completion {}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}
