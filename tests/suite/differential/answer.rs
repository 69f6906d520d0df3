//! Reads a printed answer of the tree language back as SMT-LIB formulas.

use super::sexp::{Sexp, call, join};
use super::signature::Signature;

/// A conjunction under an existential quantifier.
#[derive(Clone)]
pub struct Form {
    bound: Vec<String>,
    pub parts: Vec<String>,
}

impl Form {
    pub fn formula(&self, signature: &Signature) -> Sexp {
        let body = call("and", &self.parts);
        let parsed = Sexp::parse(&body);
        if self.bound.is_empty() {
            return parsed;
        }
        let sorted = |name: &String| {
            let sort = field_sort(signature, name, &parsed);
            format!("({name} {})", sort.unwrap_or_else(|| panic!("{name} is loose in {body}")))
        };
        Sexp::parse(&format!("(exists ({}) {body})", join(self.bound.iter().map(sorted), " ")))
    }
}

/// The sort of a constructor's field in which `name` stands.
fn field_sort<'a>(signature: &'a Signature, name: &str, within: &Sexp) -> Option<&'a String> {
    let position = within.arguments().iter().position(|argument| argument.head() == name);
    match (signature.constructor(within.head()), position) {
        (Some(constructor), Some(field)) => Some(&constructor.fields[field]),
        _ => within.arguments().iter().find_map(|part| field_sort(signature, name, part)),
    }
}

pub fn disjuncts(signature: &Signature, answer: &str) -> Vec<Form> {
    let lines = answer.lines().filter(|line| *line != "false");
    let read = |line: &str| {
        let spaced = line.replace('(', " ( ").replace(')', " ) ").replace('~', " ~ ");
        let spaced = spaced.replace([',', '|'], " ").replace('.', " . ");
        let tokens = spaced.split_whitespace().rev().collect();
        let mut reader = Reader { signature, tokens, blanks: 0 };
        let form = if reader.eat("(") { reader.rest_of_group() } else { reader.form() };
        assert!(reader.tokens.is_empty(), "cannot read {line}");
        form
    };
    lines.map(read).collect()
}

struct Reader<'a> {
    signature: &'a Signature,
    /// The next one is last.
    tokens: Vec<&'a str>,
    blanks: usize,
}

impl Reader<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| *next == token).is_some()
    }

    fn rest_of_group(&mut self) -> Form {
        let form = self.form();
        assert!(self.eat(")"));
        form
    }

    fn form(&mut self) -> Form {
        let mut bound = Vec::new();
        if self.eat("exists") {
            while !self.eat(".") {
                bound.push(self.tokens.pop().unwrap().into());
            }
        }
        let mut parts = vec![self.part()];
        while self.eat("&") {
            parts.push(self.part());
        }
        Form { bound, parts }
    }

    fn part(&mut self) -> String {
        if self.eat("true") {
            return "true".into();
        }
        if self.eat("~") {
            assert!(self.eat("("));
            return format!("(not {})", self.rest_of_group().formula(self.signature));
        }
        let mut bound = Vec::new();
        let left = self.term(&mut bound);
        let negated = self.eat("!=");
        assert!(negated || self.eat("="));
        let parts = vec![format!("(= {left} {})", self.term(&mut bound))];
        let atom = Form { bound, parts }.formula(self.signature);
        if negated { format!("(not {atom})") } else { atom.to_string() }
    }

    /// Each `_` becomes a new variable, which is added to `bound`.
    fn term(&mut self, bound: &mut Vec<String>) -> String {
        if self.eat("_") {
            self.blanks += 1;
            bound.push(format!("b{}", self.blanks));
            return format!("b{}", self.blanks);
        }
        let (head, mut arguments) = (self.tokens.pop().unwrap(), Vec::new());
        if self.eat("(") {
            while !self.eat(")") {
                arguments.push(self.term(bound));
            }
        }
        call(head, &arguments)
    }
}
