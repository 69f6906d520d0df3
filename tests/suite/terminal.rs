//! The prompt, the progress line and colour, through a real pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};

use crate::limits::endless;
use crate::support::{command, run};

fn start(arguments: &[&str], variables: &[(&str, &str)]) -> (tempfile::TempDir, PtySession) {
    let (state, mut command) = (tempfile::tempdir().unwrap(), command(arguments));
    command
        .env("XDG_STATE_HOME", state.path())
        .env("TERM", "xterm")
        .env_remove("NO_COLOR")
        .envs(variables.iter().copied());
    (state, spawn_command(command, Some(60_000)).unwrap())
}

/// Waits for `prompt`, types `line`, and waits for `reply`.
#[track_caller]
fn say(terminal: &mut PtySession, prompt: &str, line: &str, reply: &str) {
    terminal.exp_string(prompt).unwrap();
    terminal.send_line(line).unwrap();
    terminal.exp_string(reply).unwrap();
}

#[test]
fn the_prompt_keeps_definitions_history_and_its_temper() {
    let (_state, mut terminal) = start(&[], &[]);
    let terminal = &mut terminal;
    say(terminal, "tree> ", "def p(x) := x = a", "\n");
    say(terminal, "  ... ", "| x = b;", "\n");
    say(terminal, "tree> ", "p(y) &", "\n");
    say(terminal, "  ... ", "y != a", "y = b\r\n");
    say(terminal, "tree> ", "p(", "\n");
    say(terminal, "  ... ", "", "expected a term");
    say(terminal, "tree> ", "f(z) = f(g(c))", "z = g(c)\r\n");
    say(terminal, "tree> ", "\x1b[A", "z = g(c)\r\n");
    for _ in 0..2 {
        say(terminal, "tree> ", ":load games/pair.tree", "\n");
    }
    say(terminal, "tree> ", "win[1](x)", "x = c(g(0), 0)\r\n");
    say(terminal, "tree> ", ":help", ":load FILE");
    say(terminal, "tree> ", ":quit", "\n");
    terminal.exp_eof().unwrap();
}

#[test]
fn control_c_stops_the_query_and_keeps_the_prompt() {
    let (_state, mut terminal) = start(&["-j", "1"], &[]);
    say(&mut terminal, "tree> ", ":load games/descent.tree", "\n");
    say(&mut terminal, "tree> ", "win[6](x)", "solving: ");
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted").unwrap();
    say(&mut terminal, "tree> ", "move(n(a, a), y)", "y = a\r\n");
    terminal.exp_string("tree> ").unwrap();
    terminal.send_control('d').unwrap();
    terminal.exp_eof().unwrap();
}

#[test]
fn there_is_no_progress_line_off_a_terminal() {
    assert!(!run(&["--timeout", "1.3", "-j", "1", &endless()]).err.contains("solving"));
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let is_colored = |variables| start(&["x = "], variables).1.exp_eof().unwrap().contains('\x1b');
    assert!(is_colored(&[]));
    assert!(!is_colored(&[("NO_COLOR", "1")]));
    assert!(!run(&["x = "]).err.contains('\x1b'));
}

#[test]
fn the_prompt_counts_and_shows_a_family_rising() {
    let (_state, mut terminal) = start(&["--game", "subtraction"], &[]);
    let terminal = &mut terminal;
    say(terminal, "tree> ", ":count win[50](x) &", "\n");
    say(terminal, "  ... ", "y = a", "100\r\n");
    say(terminal, "tree> ", ":first 1 win[2](x)", "more disjuncts");
    say(terminal, "tree> ", ":first win[2](x)", ":first N F");
    say(terminal, "tree> ", ":witness x != a", "x = c1\r\n");
    say(terminal, "tree> ", "win[*](x)", " MB, at win[");
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted; `win[*]` was not found").unwrap();
}

#[test]
fn the_prompt_asks_in_every_way_and_completes() {
    let (_state, mut terminal) = start(&["--witness"], &[]);
    let terminal = &mut terminal;
    say(terminal, "tree> ", ":trace f(x) = g(y)", "rule 4 (clash)");
    say(terminal, "tree> ", ":all :canonical y != b & x = a", "x = a & y != b\r\n");
    say(terminal, "tree> ", ":finite :count x = f(x) | x = a", "1\r\n");
    say(terminal, "tree> ", ":count :format json x = f(x) | x = a", r#""count":"2""#);
    say(terminal, "tree> ", ":stats x = a", "rules applied");
    say(terminal, "tree> ", ":format png x = a", "one of text, program");
    say(terminal, "tree> ", ":lo\t games/subtr\t", "\n");
    say(terminal, "tree> ", ":al\t mo\t(s(0), y)", "y = 0\r\n");
    say(terminal, "tree> ", "help", ":canonical F");
    say(terminal, "tree> ", "def help := a = b;", "\n");
    say(terminal, "tree> ", "help", "false\r\n");
    say(terminal, "tree> ", "quit", "\n");
    terminal.exp_eof().unwrap();
}
