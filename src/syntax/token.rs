//! The tokens of the language, as nom parsers.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while_m_n, take_while1};
use nom::character::complete::{anychar, char, digit1, one_of, satisfy};
use nom::combinator::{map_opt, recognize, value};
use nom::multi::{fold_many0, many0_count};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::ast::{Operator, Quantifier};
use super::decode::is_blank;
use crate::logic::{Name, composed, continues_identifier, starts_identifier};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenKind {
    Word,
    /// `?name`.
    Marked,
    Numeral,
    Text,
    Equal,
    NotEqual,
    Not,
    Operator(Operator),
    Quantifier(Quantifier),
    Define,
    /// One of `( ) [ ] , . ; : -`.
    Mark(char),
    End,
    /// Something that the language does not have, and what to write instead.
    Stray(Option<&'static str>),
}

const fn stray(help: &'static str) -> TokenKind {
    TokenKind::Stray(Some(help))
}

const USE_NOT_EQUAL: TokenKind = stray("write `!=` for \"is not equal to\"");
const USE_HASH: TokenKind = stray("a comment starts with `#`");
const NO_ARITHMETIC: TokenKind =
    stray("there is no arithmetic; a number with a sign or a point can be quoted, as \"-1.5\"");

/// Where one spelling starts another, the longer comes first.
const SYMBOLS: &[(&str, TokenKind)] = &[
    ("<->", TokenKind::Operator(Operator::Iff)),
    ("<=>", TokenKind::Operator(Operator::Iff)),
    ("<>", USE_NOT_EQUAL),
    ("<-", stray("implication points to the right: `a -> b`")),
    ("==>", stray("write `->` for implication")),
    ("==", stray("write `=` for equality")),
    ("=>", TokenKind::Operator(Operator::Implies)),
    ("=/=", USE_NOT_EQUAL),
    ("=\\=", USE_NOT_EQUAL),
    ("=", TokenKind::Equal),
    ("&&", TokenKind::Operator(Operator::And)),
    ("&", TokenKind::Operator(Operator::And)),
    ("||", TokenKind::Operator(Operator::Or)),
    ("|", TokenKind::Operator(Operator::Or)),
    ("!==", USE_NOT_EQUAL),
    ("!=", TokenKind::NotEqual),
    ("!", TokenKind::Not),
    ("~=", USE_NOT_EQUAL),
    ("~", TokenKind::Not),
    ("-->", stray("write `->` for implication")),
    ("->", TokenKind::Operator(Operator::Implies)),
    ("--", USE_HASH),
    ("-", TokenKind::Mark('-')),
    (":=", TokenKind::Define),
    (":-", stray("a definition is written `def p(x) := ...;`")),
    (":", TokenKind::Mark(':')),
    ("/\\", TokenKind::Operator(Operator::And)),
    ("/=", USE_NOT_EQUAL),
    ("//", USE_HASH),
    ("/*", USE_HASH),
    ("%", USE_HASH),
    ("\\/", TokenKind::Operator(Operator::Or)),
    ("\\==", USE_NOT_EQUAL),
    ("\\=", USE_NOT_EQUAL),
    ("\\+", stray("write `~` for negation")),
    ("?-", stray("a query is just its formula, with no `?-`")),
    ("≠", TokenKind::NotEqual),
    ("¬", TokenKind::Not),
    ("∧", TokenKind::Operator(Operator::And)),
    ("∨", TokenKind::Operator(Operator::Or)),
    ("→", TokenKind::Operator(Operator::Implies)),
    ("↔", TokenKind::Operator(Operator::Iff)),
    ("∃", TokenKind::Quantifier(Quantifier::Exists)),
    ("∀", TokenKind::Quantifier(Quantifier::Forall)),
    ("–", TokenKind::Mark('-')),
    ("−", TokenKind::Mark('-')),
];

type Lexed<'a, T> = IResult<&'a str, T, ()>;

/// Skips white space and comments.
pub(super) fn skip_blanks(input: &str) -> &str {
    let input = input.trim_ascii_start();
    if input.starts_with(|c: char| c.is_ascii_graphic() && c != '#') {
        return input;
    }
    let comment = preceded(char('#'), take_till(|c| c == '\n'));
    let skipped: Lexed<usize> = many0_count(alt((take_while1(is_blank), comment))).parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

/// The token at the start of `input`, and what follows it.
pub(super) fn token(input: &str) -> (&str, TokenKind) {
    let Some(first) = input.chars().next() else { return (input, TokenKind::End) };
    let after = &input[first.len_utf8()..];
    let lexed = match first {
        '(' | ')' | '[' | ']' | ',' | '.' | ';' => Ok((after, TokenKind::Mark(first))),
        // The commonest operators, without a search.
        '=' if after.starts_with(' ') => Ok((after, TokenKind::Equal)),
        '&' if after.starts_with(' ') => Ok((after, TokenKind::Operator(Operator::And))),
        '0'..='9' => numeral(input),
        '"' | '“' | '”' | '„' => text(input).map(|(rest, _)| (rest, TokenKind::Text)),
        _ if starts_identifier(first) => value(TokenKind::Word, word).parse(input),
        '?' if after.starts_with(starts_identifier) => value(TokenKind::Marked, word).parse(after),
        // A decomposed `≠` starts like `=`.
        _ if input.starts_with("=\u{338}") => Ok((&input["=\u{338}".len()..], TokenKind::NotEqual)),
        _ => {
            let mut symbols = SYMBOLS
                .iter()
                .filter(|(spelling, _)| spelling.as_bytes()[0] == input.as_bytes()[0]);
            symbols
                .find_map(|&(spelling, kind)| Some((input.strip_prefix(spelling)?, kind)))
                .ok_or(nom::Err::Error(()))
        }
    };
    lexed.unwrap_or_else(|_| (after, explain(first, input)))
}

/// Why nothing can be read at the start of `input`.
fn explain(first: char, input: &str) -> TokenKind {
    const ENCODING: TokenKind = stray("this input is not in UTF-8 or UTF-16; save it as UTF-8");
    match first {
        '"' | '“' | '”' | '„' => {
            match text_body(input).map(|(rest, _)| rest.chars().next()) {
                Ok(Some('\\')) => {
                    stray("in quoted text the escapes are \\\" \\\\ \\n \\r \\t and \\u{...}")
                }
                Ok(Some(_)) => ENCODING,
                _ => stray(UNCLOSED_TEXT),
            }
        }
        char::REPLACEMENT_CHARACTER | '\0' => ENCODING,
        '\'' | '‘' | '’' | '`' => stray("text is quoted with double quotes: \"like this\""),
        '+' | '*' | '<' | '>' => NO_ARITHMETIC,
        _ => TokenKind::Stray(None),
    }
}

pub(super) const UNCLOSED_TEXT: &str = "the quoted text has no closing `\"`";

fn is_prime(c: char) -> bool {
    matches!(c, '’' | '′')
}

fn word(input: &str) -> Lexed<'_, &str> {
    take_while(|c| continues_identifier(c) || is_prime(c)).parse(input)
}

fn numeral(input: &str) -> Lexed<'_, TokenKind> {
    let decimal = value(NO_ARITHMETIC, (digit1, char('.'), digit1));
    let glued = (digit1, satisfy(starts_identifier), word);
    let glued = value(stray("a name cannot start with a digit; put it in double quotes"), glued);
    alt((decimal, glued, value(TokenKind::Numeral, digit1))).parse(input)
}

fn closers(opener: char) -> &'static str {
    match opener {
        '"' => "\"",
        '„' => "\"“”",
        _ => "\"”",
    }
}

/// The opening quote, and as much of the text as is well formed.
fn text_body(input: &str) -> Lexed<'_, (char, String)> {
    let (input, opener) = anychar(input)?;
    let hex =
        delimited(tag("u{"), take_while_m_n(1, 6, |c: char| c.is_ascii_hexdigit()), char('}'));
    let escape = alt((
        value('"', one_of("\"“”")),
        char('\\'),
        value('\n', char('n')),
        value('\r', char('r')),
        value('\t', char('t')),
        map_opt(hex, |digits| u32::from_str_radix(digits, 16).ok().and_then(char::from_u32)),
    ));
    let plain =
        satisfy(|c| c != '\\' && c != char::REPLACEMENT_CHARACTER && !closers(opener).contains(c));
    let push = |mut text: String, c| {
        text.push(c);
        text
    };
    fold_many0(alt((plain, preceded(char('\\'), escape))), String::new, push)
        .map(|text| (opener, text))
        .parse(input)
}

fn text(input: &str) -> Lexed<'_, String> {
    let (input, (opener, text)) = text_body(input)?;
    recognize(one_of(closers(opener))).parse(input).map(|(rest, _)| (rest, text))
}

/// The name that a word, a numeral or quoted text stands for.
pub(super) fn name_of(kind: TokenKind, spelling: &str) -> Name {
    match kind {
        TokenKind::Text => {
            text(spelling).map_or_else(|_| Name::default(), |(_, text)| composed(&text))
        }
        TokenKind::Numeral => Some(spelling.trim_start_matches('0'))
            .filter(|digits| !digits.is_empty())
            .unwrap_or("0")
            .into(),
        _ if spelling.is_ascii() => spelling.into(),
        _ => composed(&spelling.replace(is_prime, "'")),
    }
}
