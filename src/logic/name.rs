//! Names, and how a symbol is spelt in the input language.

use std::fmt::{self, Write};

use unicode_normalization::UnicodeNormalization;

pub(crate) type Name = smol_str::SmolStr;

/// How a symbol is written. Two symbols with different spellings are different.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Spelling {
    /// The empty list, `[]`.
    Nil,
    /// The list cell, `[H | T]`.
    Cons,
    /// An identifier or a numeral.
    Word(Name),
    /// Quoted text, held without its quotes and escapes.
    Text(Name),
    /// The only value of its sort, which `_` denotes as well as any term does.
    Only,
}

impl Spelling {
    /// The spelling of `name` that reads back as a symbol with that many arguments.
    pub fn of(name: &str, arity: usize) -> Self {
        let word = is_identifier(name) && name != "_" && (arity > 0 || !looks_like_variable(name));
        if word || is_numeral(name) && arity == 0 {
            Spelling::Word(composed(name))
        } else {
            Spelling::Text(composed(name))
        }
    }

    /// The unquoted spelling whose [`name`](Self::name) this is. Where there is none, it is quoted.
    pub fn unquoted(name: &str, arity: usize) -> Self {
        match (name, arity) {
            ("[]", 0) => Spelling::Nil,
            ("[|]", 2) => Spelling::Cons,
            _ if is_numeral(name) || is_identifier(name) && name != "_" => {
                Spelling::Word(composed(name))
            }
            _ => Spelling::Text(composed(name)),
        }
    }

    /// The symbol's name, without quotes.
    pub fn name(&self) -> &str {
        match self {
            Spelling::Nil => "[]",
            Spelling::Cons => "[|]",
            Spelling::Word(name) | Spelling::Text(name) => name,
            Spelling::Only => "_",
        }
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Spelling::Text(text) = self else { return out.write_str(self.name()) };
        out.write_char('"')?;
        for c in text.chars() {
            match c {
                '"' | '\\' => write!(out, "\\{c}")?,
                '\n' => out.write_str("\\n")?,
                '\r' => out.write_str("\\r")?,
                '\t' => out.write_str("\\t")?,
                c if is_unprintable(c) => write!(out, "\\u{{{:x}}}", u32::from(c))?,
                c => out.write_char(c)?,
            }
        }
        out.write_char('"')
    }
}

/// `name` in Unicode's composed form, so that an accent means the same however it was typed.
pub(crate) fn composed(name: &str) -> Name {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

/// Characters that would move the cursor, break a line, or not be legal XML.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffd}'..='\u{ffff}')
}

pub(crate) fn starts_identifier(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub(crate) fn continues_identifier(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '\'' || unicode_ident::is_xid_continue(c)
}

pub(crate) fn is_identifier(name: &str) -> bool {
    name.starts_with(starts_identifier) && name.chars().all(continues_identifier)
}

/// Whether `name` is digits, with no leading zero.
pub(crate) fn is_numeral(name: &str) -> bool {
    name.bytes().all(|b| b.is_ascii_digit()) && (name == "0" || name.starts_with(|c| c != '0'))
}

/// Whether an undeclared bare name is a variable: `X`, `_tail`, `x`, `u1`, `y_2`, `z'`.
pub(crate) fn looks_like_variable(name: &str) -> bool {
    let mut chars = name.chars();
    match chars.next() {
        Some('u'..='z') => {
            let rest = chars.as_str().trim_end_matches('\'');
            rest != "_"
                && rest.strip_prefix('_').unwrap_or(rest).bytes().all(|b| b.is_ascii_digit())
        }
        Some(first) => first == '_' || first.is_uppercase(),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn textbook_and_prolog_names_are_variables() {
        for name in ["x", "u1", "y_2", "z'", "v12''", "Xs", "_tail", "Été"] {
            assert!(looks_like_variable(name), "{name}");
        }
        for name in ["a", "n", "xs", "zero", "x_", "x1y", "t1", "été"] {
            assert!(!looks_like_variable(name), "{name}");
        }
    }
}
