//! S-expressions, which serve as the terms, formulas and values of these tests.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Sexp {
    Atom(Rc<str>),
    List(Rc<[Sexp]>),
}

impl Sexp {
    /// The first expression of `text`, which has no comment and no quoted space or parenthesis.
    pub fn parse(text: &str) -> Sexp {
        let mut open = vec![Vec::new()];
        for token in text.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
            let item = match token {
                "(" => {
                    open.push(Vec::new());
                    continue;
                }
                ")" => Sexp::List(open.pop().unwrap().into()),
                _ => Sexp::Atom(token.into()),
            };
            open.last_mut().unwrap().push(item);
        }
        open[0][0].clone()
    }

    /// `head` applied to `arguments`, or `head` alone if there are none.
    pub fn apply(head: &Sexp, arguments: Vec<Sexp>) -> Sexp {
        if arguments.is_empty() {
            return head.clone();
        }
        Sexp::List([head.clone()].into_iter().chain(arguments).collect())
    }

    pub fn items(&self) -> &[Sexp] {
        match self {
            Sexp::Atom(_) => std::slice::from_ref(self),
            Sexp::List(items) => items,
        }
    }

    /// The leftmost atom.
    pub fn head(&self) -> &str {
        match self {
            Sexp::Atom(name) => name,
            Sexp::List(items) => items[0].head(),
        }
    }

    pub fn arguments(&self) -> &[Sexp] {
        &self.items()[1..]
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sexp::Atom(name) => out.write_str(name),
            Sexp::List(items) => write!(out, "({})", join(items.iter(), " ")),
        }
    }
}

pub fn join(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// The text of `head` applied to `arguments`, or of `head` alone if there are none.
pub fn call(head: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { head.into() } else { format!("({head} {})", arguments.join(" ")) }
}
