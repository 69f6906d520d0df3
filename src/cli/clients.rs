//! The arguments that clients pass to Z3 and cvc5, as our own.

use std::ffi::OsString;
use std::path::Path;

/// They ask for what is always so.
const IDLE: [&str; 11] = [
    "-in",
    "-smt2",
    "-nw",
    "-q",
    "--quiet",
    "--incremental",
    "--interactive",
    "--no-interactive",
    "--produce-models",
    "--produce-unsat-cores",
    "--produce-assignments",
];
const SWITCHES: [&str; 8] = [
    "auto_config",
    "model",
    "model_validate",
    "proof",
    "smtlib2_compliant",
    "type_check",
    "unsat_core",
    "well_sorted_check",
];
const STATISTICS: [&str; 2] = ["-st", "--stats-internal"];

/// The start of each that has a number, our flag for it, and how many of its units make one of ours.
const LIMITS: [(&str, &str, f64); 6] = [
    ("-T:", "--timeout", 1.0),
    ("-t:", "--check-timeout", 1000.0),
    ("-memory:", "--memory", 1.0),
    ("--tlimit=", "--timeout", 1000.0),
    ("--tlimit-per=", "--check-timeout", 1000.0),
    ("timeout=", "--check-timeout", 1000.0),
];

/// `arguments`, which start with the command's name. What is not known here stays, for `clap`.
pub fn translated(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut all: Vec<OsString> = Vec::new();
    for argument in arguments {
        match all.last_mut() {
            Some(last) if ["--lang", "--tlimit", "--tlimit-per"].iter().any(|own| last == own) => {
                last.extend(["=".as_ref(), argument.as_os_str()]);
            }
            _ => all.push(argument),
        }
    }
    let rest = all.split_off(all.iter().position(|own| own == "--").unwrap_or(all.len()));
    let words = || all.iter().filter_map(|own| own.to_str());
    let is_client = words().any(|word| word.starts_with('-') && flag(word).is_some());
    let has_script = words().any(|word| word.ends_with(".smt2"));
    let mut ours = Vec::from_iter(all.first().cloned());
    for pair in all.windows(2) {
        let is_value = ["-f", "--file", "--base-solver"].iter().any(|own| pair[0] == *own);
        let word = pair[1].to_str().filter(|_| !is_value).unwrap_or_default();
        let is_parameter = is_parameter(word, is_client, has_script);
        match flag(word).filter(|_| is_parameter || word.starts_with('-')) {
            Some(own) => ours.extend(own.map(OsString::from)),
            None if is_parameter => {}
            None => ours.push(pair[1].clone()),
        }
    }
    [ours, rest].concat()
}

/// For a flag of theirs, ours if it has one. A limit of zero is none.
fn flag(word: &str) -> Option<Option<String>> {
    let language = word.strip_prefix("--lang=");
    if IDLE.contains(&word) || language.is_some_and(|name| name.starts_with("smt")) {
        return Some(None);
    } else if STATISTICS.contains(&word) {
        return Some(Some("--stats".into()));
    }
    LIMITS.iter().find_map(|&(start, ours, units)| {
        let number: u64 = word.strip_prefix(start)?.parse().ok()?;
        Some((number > 0).then(|| format!("{ours}={}", number as f64 / units)))
    })
}

/// Whether `word` is Z3's `name=value`. On its own, `x=a` is a formula.
fn is_parameter(word: &str, is_client: bool, has_script: bool) -> bool {
    let is_plain = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_alphanumeric())
            && part.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    word.split_once('=').is_some_and(|(name, value)| {
        let is_switch = has_script && SWITCHES.contains(&name) && matches!(value, "true" | "false");
        let is_file =
            word.ends_with(".smt2") || word.ends_with(".tree") || Path::new(word).exists();
        is_plain(name)
            && is_plain(value)
            && !is_file
            && (is_client || is_switch || name.contains('.'))
    })
}
