//! The options and the information of a script.

use std::time::Duration;

use super::interpreter::{Interpreter, Response, Status};
use super::read::{Read, expect_count, fault};
use crate::print::string;
use crate::smt::sexp::Sexp;

/// The options that are known, with their values at the start. All that those for producing ask for
/// is always available.
const OPTIONS: [(&str, &str); 14] = [
    (":print-success", "false"),
    (":global-declarations", "false"),
    (":timeout", "0"),
    (":tlimit-per", "0"),
    (":produce-models", "true"),
    (":produce-unsat-cores", "true"),
    (":produce-unsat-assumptions", "true"),
    (":produce-assertions", "true"),
    (":produce-assignments", "true"),
    (":incremental", "true"),
    (":interactive-mode", "true"),
    (":random-seed", "0"),
    (":verbosity", "0"),
    (":diagnostic-output-channel", "\"stderr\""),
];

fn known_option(key: &Sexp) -> Option<(&'static str, &'static str)> {
    let key = key.to_string().replace(":global-decls", ":global-declarations");
    OPTIONS.into_iter().find(|option| option.0 == key)
}

impl Interpreter {
    pub(super) fn set_option(&mut self, key: &Sexp, value: Option<&Sexp>) -> Read<Response> {
        let Some((name, _)) = known_option(key) else {
            return Ok(Response::Text("unsupported".into()));
        };
        let flag = || match value.map(Sexp::word) {
            Some(word @ ("true" | "false")) => Ok(word == "true"),
            _ => fault(key, "this option is `true` or `false`"),
        };
        let text = value.map(Sexp::to_string);
        match name {
            ":print-success" => self.print_success = flag()?,
            ":global-declarations" => self.global_declarations = flag()?,
            ":timeout" | ":tlimit-per" => {
                let number = value.unwrap_or(key);
                let milliseconds = number.to_string().parse().or_else(|_| expect_count(number))?;
                self.check_timeout = Some(Duration::from_millis(milliseconds as u64));
            }
            // pysmt sets this, and cannot read a sort in a value.
            ":diagnostic-output-channel" => {
                self.vocabulary.cx.has_bare_elements = text.as_deref() == Some("\"stdout\"")
            }
            _ => {}
        }
        self.options.extend(text.map(|text| (name, text)));
        Ok(Response::Success)
    }

    pub(super) fn option(&self, key: &Sexp) -> String {
        let value = |(name, first)| self.options.get(name).map_or(first, String::as_str);
        known_option(key).map_or("unsupported", value).into()
    }

    /// In a logic without integers, a numeral is a real.
    pub(super) fn set_logic(&mut self, logic: &Sexp) {
        self.has_only_reals = ["LRA", "NRA", "RDL"].iter().any(|end| logic.word().ends_with(end));
    }

    pub(super) fn info(&self, key: &Sexp) -> Read<String> {
        let value = match (key.to_string().as_str(), &self.status) {
            (":name", _) => string("treesolve"),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("The treesolve authors"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.depth().to_string(),
            (":all-statistics", _) => {
                format!("(:assertions {} :work {})", self.assertions.len(), self.work)
            }
            (":reason-unknown", Status::Unknown(reason)) => string(reason),
            (":reason-unknown", _) => return fault(key, "the last check did not answer `unknown`"),
            _ => return Ok("unsupported".into()),
        };
        Ok(format!("({key} {value})"))
    }
}
