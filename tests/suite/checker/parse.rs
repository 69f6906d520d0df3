//! Reads one formula in the ASCII spelling that answers use.

use super::formula::{Formula, NIL, Term};

const PUNCTUATION: [&str; 13] =
    ["<->", "->", "!=", "=", "~", "&", "|", "(", ")", "[", "]", ",", "."];
const KEYWORDS: [&str; 5] = ["true", "false", "finite", "exists", "forall"];

/// Reads a formula without definitions or declarations.
pub fn parse(text: &str) -> Result<Formula, String> {
    let mut parser = Parser { tokens: tokens(text)?, next: 0, bound: Vec::new() };
    let formula = parser.formula()?;
    if parser.next < parser.tokens.len() {
        return Err(parser.expected("the end"));
    }
    Ok(formula)
}

fn tokens(text: &str) -> Result<Vec<&str>, String> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let span = |inside: fn(char) -> bool| rest.find(|c| !inside(c)).unwrap_or(rest.len());
        let length = match first {
            '#' => span(|c| c != '\n'),
            '"' => quoted_length(rest).ok_or("quoted text is not closed")?,
            '0'..='9' => span(|c| c.is_ascii_digit()),
            _ if starts_name(first) => span(|c| c.is_ascii_alphanumeric() || "_'".contains(c)),
            _ => PUNCTUATION
                .iter()
                .find(|&mark| rest.starts_with(mark))
                .ok_or_else(|| format!("unexpected character `{first}`"))?
                .len(),
        };
        if first != '#' {
            tokens.push(&rest[..length]);
        }
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (at, '"') => return Some(at + 1),
            (_, '\\') => _ = characters.next(),
            _ => {}
        }
    }
}

fn starts_name(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_'
}

fn is_name(token: &str) -> bool {
    token.starts_with(starts_name) && token != "_" && !KEYWORDS.contains(&token)
}

/// Whether a name is a variable even where nothing binds it: `X`, `_a`, `u1`, `y_2`, `z'`.
fn looks_like_variable(name: &str) -> bool {
    let (first, suffix) = name.split_at(1);
    let suffix = suffix.trim_end_matches('\'');
    let digits = suffix.strip_prefix('_').filter(|d| !d.is_empty()).unwrap_or(suffix);
    name.starts_with(|c: char| c.is_ascii_uppercase() || c == '_')
        || ("uvwxyz".contains(first) && digits.chars().all(|c| c.is_ascii_digit()))
}

struct Parser<'a> {
    tokens: Vec<&'a str>,
    next: usize,
    bound: Vec<String>,
}

impl<'a> Parser<'a> {
    /// The next token, which is empty at the end.
    fn peek(&self) -> &'a str {
        self.tokens.get(self.next).copied().unwrap_or("")
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn expected(&self, what: &str) -> String {
        match self.peek() {
            "" => format!("expected {what}, found the end"),
            token => format!("expected {what}, found `{token}`"),
        }
    }

    /// One item or more, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        item: fn(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn formula(&mut self) -> Result<Formula, String> {
        let left = self.implication()?;
        if self.eat("<->") {
            return Ok(Formula::Iff(left.into(), self.formula()?.into()));
        }
        Ok(left)
    }

    fn implication(&mut self) -> Result<Formula, String> {
        let left = self.disjunction()?;
        if self.eat("->") {
            return Ok(Formula::Implies(left.into(), self.implication()?.into()));
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Result<Formula, String> {
        let mut parts = self.separated("|", Self::conjunction)?;
        Ok(if parts.len() == 1 { parts.remove(0) } else { Formula::Or(parts) })
    }

    fn conjunction(&mut self) -> Result<Formula, String> {
        let mut parts = self.separated("&", Self::unary)?;
        Ok(if parts.len() == 1 { parts.remove(0) } else { Formula::And(parts) })
    }

    fn unary(&mut self) -> Result<Formula, String> {
        if self.eat("~") {
            Ok(Formula::Not(self.unary()?.into()))
        } else if self.eat("exists") {
            self.quantified(Formula::Exists)
        } else if self.eat("forall") {
            self.quantified(Formula::Forall)
        } else if self.eat("(") {
            let inner = self.formula()?;
            self.expect(")")?;
            Ok(inner)
        } else {
            self.atom()
        }
    }

    fn quantified(
        &mut self,
        quantifier: fn(Vec<String>, Box<Formula>) -> Formula,
    ) -> Result<Formula, String> {
        let outer = self.bound.len();
        loop {
            if !is_name(self.peek()) {
                return Err(self.expected("a variable"));
            }
            self.bound.push(self.peek().into());
            self.next += 1;
            if self.eat(".") {
                break;
            }
            self.eat(",");
        }
        let body = self.formula()?;
        Ok(quantifier(self.bound.split_off(outer), body.into()))
    }

    fn atom(&mut self) -> Result<Formula, String> {
        if self.eat("true") {
            return Ok(Formula::Bool(true));
        }
        if self.eat("false") {
            return Ok(Formula::Bool(false));
        }
        if self.eat("finite") {
            self.expect("(")?;
            let term = self.term()?;
            self.expect(")")?;
            return Ok(Formula::Finite(term));
        }
        let left = self.term()?;
        if self.eat("!=") {
            return Ok(Formula::Not(Formula::Eq(left, self.term()?).into()));
        }
        self.expect("=")?;
        Ok(Formula::Eq(left, self.term()?))
    }

    fn term(&mut self) -> Result<Term, String> {
        if self.eat("_") {
            return Ok(Term::Wildcard);
        }
        if self.eat("[") {
            return self.list();
        }
        let token = self.peek();
        let literal = token.starts_with(|c: char| c == '"' || c.is_ascii_digit());
        if !literal && !is_name(token) {
            return Err(self.expected("a term"));
        }
        self.next += 1;
        if literal {
            Ok(Term::constant(token))
        } else if self.eat("(") {
            let arguments = self.separated(",", Self::term)?;
            self.expect(")")?;
            Ok(Term::App(token.into(), arguments))
        } else if looks_like_variable(token) || self.bound.iter().any(|name| name == token) {
            Ok(Term::Var(token.into()))
        } else {
            Ok(Term::constant(token))
        }
    }

    /// A list, after its opening bracket.
    fn list(&mut self) -> Result<Term, String> {
        if self.eat("]") {
            return Ok(Term::constant(NIL));
        }
        let items = self.separated(",", Self::term)?;
        let tail = if self.eat("|") { self.term()? } else { Term::constant(NIL) };
        self.expect("]")?;
        Ok(Term::list(items, tail))
    }
}
