//! The interactive prompt.

use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};
use treesolve::Script;

use crate::completion::Completion;
use crate::entry::Entry;
use crate::input::Input;
use crate::output::{self, Failure};
use crate::session::Session;

type LineEditor = Editor<Completion, DefaultHistory>;

const HELP: &str = "\
Type a formula to solve it:       exists y. x = f(y) & y != a
  connectives                     ~  &  |  ->  <->   exists x y. F   forall x. F
  atoms                           s = t   s != t   finite(t)   true   false
  variables                       x, u1, Name, _ (or declare them: var n, m;)
  definitions                     def leaf(x) := x = a | x = b;
  sorts                           data nat = zero | succ(nat);
An unfinished statement goes on to the next line; an empty line ends it.
A definition lasts until you leave, or define it again.

These go before a formula F, before each other, or before :load:
  :witness F       one solution
  :count F         the number of solutions
  :first N F       at most N disjuncts
  :all F           all solutions, whatever the command line asked for
  :canonical F     the canonical form
  :finite F        over finite trees only
  :format NAME F   as text, program, json, smt2, dot or svg
  :trace F         with the rules, step by step
  :stats F         with counts, time and memory

  :load FILE       read a file
  :help            show this (or help)
  :quit            leave (or quit, or Ctrl-D)
Tab completes commands, names and paths. Ctrl-C stops a running query.";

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
    let config = Config::builder().completion_type(CompletionType::List).build();
    let (mut editor, history) = (LineEditor::with_config(config).map_err(broken)?, history_file());
    editor.set_helper(Some(Completion::default()));
    session.watch.catch_signals(true);
    // The prompt works as well without a history file, so trouble with it is not reported.
    history.iter().for_each(|file| _ = editor.load_history(file));
    output::remark(format_args!("treesolve {}. Type :help for help.", env!("CARGO_PKG_VERSION")));
    while let Some(text) = read_entry(&mut editor, &session)? {
        let _ = editor.add_history_entry(text.trim_end());
        history.iter().for_each(|file| _ = editor.append_history(file));
        session.watch.begin();
        let result = match entry(&text, &session) {
            Entry::Program(text, question) => {
                session.run_script(Script::new("<prompt>", text), question)
            }
            Entry::Load(path, question) => session.run_input(&Input::File(path.into()), question),
            Entry::Help => output::answer(HELP),
            Entry::Quit => break,
            Entry::Mistaken(help) => Err(Failure::Other {
                message: format!("cannot run `{}`", text.trim().escape_debug()),
                help: Some(help),
            }),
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

fn entry<'a>(text: &'a str, session: &Session) -> Entry<'a> {
    let is_defined = |word: &str| session.solver.names().any(|name| name == word);
    Entry::read(text, session.arguments.question(), is_defined)
}

/// A command, or whole statements. `None` at the end of the input.
fn read_entry(editor: &mut LineEditor, session: &Session) -> Result<Option<String>, Failure> {
    if let Some(completion) = editor.helper_mut() {
        completion.names = session.solver.names().map(String::from).collect();
    }
    let mut text = String::new();
    loop {
        match editor.readline(if text.is_empty() { "tree> " } else { "  ... " }) {
            Ok(line) if line.trim().is_empty() && text.is_empty() => {}
            Ok(line) => {
                text.extend([&line, "\n"]);
                let goes_on = matches!(entry(&text, session), Entry::Program(program, _) if Script::new("", program).is_unfinished());
                if line.trim().is_empty() || !goes_on {
                    return Ok(Some(text));
                }
            }
            Err(ReadlineError::Interrupted) => text.clear(),
            Err(ReadlineError::Eof) => return Ok(Some(text).filter(|text| !text.is_empty())),
            Err(error) => return Err(broken(error)),
        }
    }
}
