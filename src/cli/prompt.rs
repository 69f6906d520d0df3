//! The interactive prompt.

use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use treesolve::Script;

use crate::input::Input;
use crate::output::{self, Failure};
use crate::question::Ask;
use crate::session::Session;

const HELP: &str = "\
Type a formula to solve it:       exists y. x = f(y) & y != a
  connectives                     ~  &  |  ->  <->   exists x y. F   forall x. F
  atoms                           s = t   s != t   finite(t)   true   false
  variables                       x, u1, Name, _ (or declare them: var n, m;)
  definitions                     def leaf(x) := x = a | x = b;
  sorts                           data nat = zero | succ(nat);
An unfinished statement goes on to the next line; an empty line ends it.
A definition lasts until you leave, or define it again.

  :count F     the number of solutions of F
  :first N F   at most N disjuncts of its answer
  :witness F   one solution
  :load FILE   read a file
  :help        show this
  :quit        leave (or Ctrl-D)
Ctrl-C stops a running query.";

fn history_file() -> Option<PathBuf> {
    let from =
        |variable| std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder = from("XDG_STATE_HOME")
        .or_else(|| Some(from("HOME")?.join(".local/state")))?
        .join("treesolve");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

fn broken(error: impl std::fmt::Display) -> Failure {
    Failure::Other { message: format!("cannot use the terminal: {error}"), help: None }
}

pub fn run(mut session: Session) -> Result<(), Failure> {
    let (mut editor, history) = (DefaultEditor::new().map_err(broken)?, history_file());
    session.watch.catch_signals(true);
    // The prompt works as well without a history file, so trouble with it is not reported.
    history.iter().for_each(|file| _ = editor.load_history(file));
    output::remark(format_args!("treesolve {}. Type :help for help.", env!("CARGO_PKG_VERSION")));
    while let Some(entry) = read_entry(&mut editor)? {
        let _ = editor.add_history_entry(entry.trim_end());
        history.iter().for_each(|file| _ = editor.append_history(file));
        session.watch.begin();
        let ((word, rest), question) = (first_word(&entry), question(&entry));
        let result = match word {
            _ if question.is_some() => question
                .into_iter()
                .try_for_each(|(ask, text)| session.run_script(Script::new("<prompt>", text), ask)),
            ":quit" | ":q" | ":exit" => break,
            ":help" | ":h" | ":?" => output::answer(HELP),
            ":load" | ":l" if !rest.is_empty() => {
                let file = Input::File(rest.trim().trim_matches(['"', '\'']).into());
                session.run_input(&file)
            }
            _ if word.starts_with(':') => {
                let help = Some("the commands are :count F, :first N F, :witness F, :load FILE, :help and :quit".into());
                Err(Failure::Other {
                    message: format!("cannot run `{}`", entry.trim().escape_debug()),
                    help,
                })
            }
            _ => session.run_script(Script::new("<prompt>", entry), session.arguments.ask()),
        };
        session.watch.pause();
        match result {
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => _ = failure.report(),
            Ok(()) => {}
        }
    }
    Ok(())
}

fn first_word(text: &str) -> (&str, &str) {
    text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""))
}

/// What a command such as `:count F` asks, and of which text.
fn question(entry: &str) -> Option<(Ask, &str)> {
    let (ask, text) = match first_word(entry) {
        (":count", text) => (Ask::Count, text),
        (":witness", text) => (Ask::Witness, text),
        (":first", rest) => (Ask::First(first_word(rest).0.parse().ok()?), first_word(rest).1),
        _ => return None,
    };
    (!text.is_empty()).then_some((ask, text))
}

/// A command, or whole statements. `None` at the end of the input.
fn read_entry(editor: &mut DefaultEditor) -> Result<Option<String>, Failure> {
    let mut entry = String::new();
    loop {
        match editor.readline(if entry.is_empty() { "tree> " } else { "  ... " }) {
            Ok(line) if line.trim().is_empty() && entry.is_empty() => {}
            Ok(line) => {
                entry.extend([&line, "\n"]);
                let text = question(&entry).map_or(entry.as_str(), |question| question.1);
                if line.trim().is_empty() || !Script::new("", text).is_unfinished() {
                    return Ok(Some(entry));
                }
            }
            Err(ReadlineError::Interrupted) => entry.clear(),
            Err(ReadlineError::Eof) => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
            Err(error) => return Err(broken(error)),
        }
    }
}
