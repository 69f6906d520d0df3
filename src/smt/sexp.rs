//! Reads S-expressions from a stream, never further than the one asked for.

use std::fmt::{self, Display};
use std::io::{self, BufRead};

use crate::limits::{MAX_INPUT, MAX_NESTING, deep};
use crate::logic::Name;
use crate::print::{is_symbol_byte, symbol};
use crate::syntax::{is_blank, quote};

/// Line and column, from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position(pub u32, pub u32);

pub(crate) struct Sexp {
    pub position: Position,
    pub kind: SexpKind,
}

#[derive(PartialEq)]
pub(crate) enum SexpKind {
    Symbol(Name),
    /// A symbol in bars, which is never a reserved word.
    Quoted(Name),
    Keyword(Name),
    /// Digits, perhaps with a point.
    Number(Name),
    /// `#b...` or `#x...`.
    Bits(Name),
    Text(Name),
    List(Vec<Sexp>),
}

impl PartialEq for Sexp {
    fn eq(&self, other: &Self) -> bool {
        deep(|| self.kind == other.kind)
    }
}

impl Drop for Sexp {
    fn drop(&mut self) {
        if let SexpKind::List(items) = &mut self.kind {
            deep(|| drop(std::mem::take(items)));
        }
    }
}

impl Sexp {
    pub fn symbol(&self) -> Option<&Name> {
        if let SexpKind::Symbol(name) | SexpKind::Quoted(name) = &self.kind {
            Some(name)
        } else {
            None
        }
    }

    /// The symbol, if it could be a reserved word, and otherwise nothing.
    pub fn word(&self) -> &str {
        if let SexpKind::Symbol(name) = &self.kind { name } else { "" }
    }

    pub fn list(&self) -> Option<&[Sexp]> {
        if let SexpKind::List(items) = &self.kind { Some(items) } else { None }
    }

    /// The word that a list starts with, and its other items.
    pub fn form(&self) -> (&str, &[Sexp]) {
        self.list()
            .and_then(<[Sexp]>::split_first)
            .map_or(("", &[]), |(head, rest)| (head.word(), rest))
    }

    /// The value of a numeral or a decimal.
    pub fn number(&self) -> Option<dashu_ratio::RBig> {
        let SexpKind::Number(digits) = &self.kind else { return None };
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let numerator = format!("{whole}{fraction}").parse().ok()?;
        Some(dashu_ratio::RBig::from_parts(
            numerator,
            dashu_int::UBig::from(10u8).pow(fraction.len()),
        ))
    }
}

impl Display for Sexp {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.kind {
            SexpKind::Symbol(text)
            | SexpKind::Keyword(text)
            | SexpKind::Number(text)
            | SexpKind::Bits(text) => out.write_str(text),
            SexpKind::Quoted(name) => out.write_str(&symbol(name)),
            SexpKind::Text(text) => write!(out, "\"{}\"", text.replace('"', "\"\"")),
            SexpKind::List(items) => {
                out.write_str("(")?;
                items.iter().enumerate().try_for_each(|(at, item)| {
                    deep(|| write!(out, "{}{item}", if at > 0 { " " } else { "" }))
                })?;
                out.write_str(")")
            }
        }
    }
}

/// Text that is no expression.
pub(crate) struct Malformed {
    pub position: Position,
    pub message: String,
    /// The word after its first bracket, if that much was read.
    pub head: String,
}

pub(crate) enum ReadError {
    Io(io::Error),
    /// Reading can go on after the expression that this was in.
    Syntax(Malformed),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        ReadError::Io(error)
    }
}

enum Lexeme {
    Open,
    Close,
    Atom(SexpKind),
    Bad(String),
}

/// The bytes of one token, which are seldom many.
type Bytes = smallvec::SmallVec<[u8; 32]>;

pub(crate) struct SexpReader<R> {
    input: R,
    position: Position,
    after_return: bool,
    /// Bytes read for the current expression.
    taken: usize,
}

impl<R: BufRead> SexpReader<R> {
    pub fn new(input: R) -> Self {
        SexpReader { input, position: Position(1, 1), after_return: false, taken: 0 }
    }

    pub fn input(&mut self) -> &mut R {
        &mut self.input
    }

    /// The next expression, or `None` at the end of the input.
    pub fn next(&mut self) -> Result<Option<Sexp>, ReadError> {
        let (mut open, mut depth, mut fault): (Vec<(Position, Vec<Sexp>)>, u64, _) =
            (Vec::new(), 0, None);
        self.taken = 0;
        loop {
            let Some((position, token)) = self.token()? else {
                let unclosed = open
                    .first()
                    .map(|own| malformed(own.0, "this `(` is never closed".into(), &[]));
                return fault.or(unclosed).map_or(Ok(None), Err);
            };
            depth = depth.saturating_add_signed(
                i64::from(matches!(token, Lexeme::Open))
                    - i64::from(matches!(token, Lexeme::Close)),
            );
            let item = match token {
                _ if depth > MAX_NESTING.into() => {
                    Err(format!("this is deeper than the nesting limit of {MAX_NESTING} levels"))
                }
                Lexeme::Bad(message) => Err(message),
                Lexeme::Atom(kind) => Ok(Some(Sexp { position, kind })),
                Lexeme::Open => {
                    open.push((position, Vec::new()));
                    Ok(None)
                }
                Lexeme::Close => open
                    .pop()
                    .map(|(position, mut items)| {
                        items.shrink_to_fit();
                        Some(Sexp { position, kind: SexpKind::List(items) })
                    })
                    .ok_or("this `)` closes nothing".into()),
            };
            match (item, open.last_mut()) {
                (Err(message), _) => {
                    let outermost = open.first().map_or(&[][..], |own| &own.1);
                    fault.get_or_insert_with(|| malformed(position, message, outermost));
                }
                (Ok(Some(item)), Some((_, items))) => items.push(item),
                (Ok(Some(item)), None) if depth == 0 => return fault.map_or(Ok(Some(item)), Err),
                (Ok(_), _) => {}
            }
            if depth == 0 {
                return fault.map_or(Ok(None), Err);
            }
        }
    }

    #[inline]
    fn peek(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map(|bytes| bytes.first().copied()),
            }
        }
    }

    /// Takes bytes as long as they are `wanted`, and at most `most`.
    fn take(
        &mut self,
        most: usize,
        wanted: impl Fn(u8) -> bool,
        mut keep: Option<&mut Bytes>,
    ) -> io::Result<()> {
        for _ in 0..most {
            let Some(byte) = self.peek()?.filter(|&byte| wanted(byte)) else { break };
            self.input.consume(1);
            self.taken += 1;
            if self.taken > MAX_INPUT {
                return Err(io::Error::other(format!(
                    "a command is larger than the input size limit of {} MB",
                    MAX_INPUT >> 20
                )));
            }
            let Position(line, column) = self.position;
            self.position = match byte {
                b'\n' if self.after_return => self.position,
                b'\n' | b'\r' => Position(line.saturating_add(1), 1),
                _ => Position(line, column.saturating_add(u32::from(byte & 0xc0 != 0x80))),
            };
            self.after_return = byte == b'\r';
            keep.iter_mut().for_each(|kept| kept.push(byte));
        }
        Ok(())
    }

    fn token(&mut self) -> io::Result<Option<(Position, Lexeme)>> {
        loop {
            self.take(usize::MAX, |byte| byte.is_ascii_whitespace() || byte == 0x1a, None)?;
            let (position, mut bytes) = (self.position, Bytes::new());
            let Some(first) = self.peek()? else { return Ok(None) };
            self.take(
                1,
                |_| true,
                (!matches!(first, b'(' | b')' | b';' | b'|' | b'"')).then_some(&mut bytes),
            )?;
            let token = match first {
                b'(' => Lexeme::Open,
                b')' => Lexeme::Close,
                b';' => {
                    self.take(usize::MAX, |byte| byte != b'\n' && byte != b'\r', None)?;
                    continue;
                }
                b'|' | b'"' => self.quoted(first)?,
                0x80.. => {
                    self.take(3, |byte| byte & 0xc0 == 0x80, Some(&mut bytes))?;
                    match String::from_utf8_lossy(&bytes) {
                        text if text.chars().all(is_blank) => continue,
                        text => Lexeme::Bad(format!(
                            "`{text}` may only appear in a comment, a string or a symbol in bars"
                        )),
                    }
                }
                _ => {
                    self.take(
                        usize::MAX,
                        |byte| is_symbol_byte(byte) || matches!(byte, b'#' | b'\''),
                        Some(&mut bytes),
                    )?;
                    plain(&String::from_utf8_lossy(&bytes))
                }
            };
            return Ok(Some((position, token)));
        }
    }

    /// A string or a symbol in bars, after its opening `quote`.
    fn quoted(&mut self, quote: u8) -> io::Result<Lexeme> {
        let mut bytes = Bytes::new();
        loop {
            self.take(usize::MAX, |byte| byte != quote, Some(&mut bytes))?;
            if self.peek()?.is_none() {
                return Ok(Lexeme::Bad(format!(
                    "the {} that starts here never ends",
                    if quote == b'|' { "symbol" } else { "string" }
                )));
            }
            self.take(1, |_| true, None)?;
            if quote == b'|' || self.peek()? != Some(quote) {
                break;
            }
            self.take(1, |_| true, Some(&mut bytes))?;
        }
        // Bytes that are not UTF-8 are read as Latin-1, so that different ones stay different.
        let text = String::from_utf8(bytes.into_vec())
            .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect());
        Ok(Lexeme::Atom(if quote == b'|' {
            SexpKind::Quoted(text.into())
        } else {
            SexpKind::Text(text.into())
        }))
    }
}

fn malformed(position: Position, message: String, read: &[Sexp]) -> ReadError {
    ReadError::Syntax(Malformed {
        position,
        message,
        head: read.first().map_or("", Sexp::word).into(),
    })
}

fn plain(text: &str) -> Lexeme {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    Lexeme::Atom(match text.as_bytes() {
        [b':', _, ..] => SexpKind::Keyword(text.into()),
        [b'#', b'b' | b'x', _, ..] => SexpKind::Bits(text.into()),
        [b'0'..=b'9', ..] if text.splitn(2, '.').all(is_digits) => SexpKind::Number(text.into()),
        [first, ..] if is_symbol_byte(*first) && !first.is_ascii_digit() => {
            SexpKind::Symbol(text.into())
        }
        _ => {
            return Lexeme::Bad(format!("{} is no symbol, keyword or number", quote(text)));
        }
    })
}
