//! Errors in the input, and how they are shown.

use std::fmt;
use std::ops::Range;

use codespan_reporting::diagnostic::{self as report, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term;
use codespan_reporting::term::termcolor::Buffer;

use crate::limits::Limit;
use crate::logic::is_unprintable;

/// How many characters of a long line are shown on either side of an error.
const WINDOW: usize = 60;
/// How many characters of a name are quoted, so that a message keeps to a line.
pub(super) const QUOTED: usize = 40;
/// A name is suggested within one edit for this many letters, and within that many edits in all.
const LETTERS_PER_EDIT: usize = 3;
const MOST_EDITS: usize = 3;
/// Edit distance is quadratic, and a name this long was not typed.
const LONGEST_TYPED: usize = 200;

/// Why a call gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong.
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// A limit was reached, or the call was cancelled.
    #[error(transparent)]
    Limit(#[from] Limit),
}

/// What sort of mistake a [`Diagnostic`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// The text does not follow the grammar.
    Syntax,
    /// A name is unknown, declared twice, or used as what it is not.
    Name,
    /// A definition has a free variable, or its recursion does not end.
    Definition,
    /// A term or a declaration is not well sorted.
    Sort,
    /// The input is past one of the fixed limits on size, nesting and indices.
    TooLarge,
}

/// A mistake in the input. It prints with its source line and a caret.
///
/// ```
/// let Err(treesolve::Error::Input(mistake)) = treesolve::solve("x = f(a") else { panic!() };
/// assert_eq!(mistake.position(), Some((1, 8)));
/// assert!(mistake.message().starts_with("expected `,` or `)`"));
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: DiagnosticKind,
    message: String,
    help: Option<String>,
    excerpt: Option<Excerpt>,
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// One input, with `\n` as its only line ending.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

impl Diagnostic {
    pub(crate) fn new(kind: DiagnosticKind, message: impl Into<String>) -> Self {
        Diagnostic(Box::new(Details { kind, message: message.into(), help: None, excerpt: None }))
    }

    pub(crate) fn at(mut self, source: Option<&Source>, span: Span) -> Self {
        self.0.excerpt = source.and_then(|source| Excerpt::new(source, span));
        self
    }

    pub(crate) fn with_help(mut self, help: Option<impl Into<String>>) -> Self {
        self.0.help = help.map(Into::into);
        self
    }

    /// What sort of mistake it is.
    pub fn kind(&self) -> DiagnosticKind {
        self.0.kind
    }

    /// What is wrong, in one line. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// A suggestion, if there is one.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The name of the input that the mistake is in. A formula that was built has none.
    pub fn input_name(&self) -> Option<&str> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.name.as_str())
    }

    /// The line and column, from 1. Columns count characters.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.excerpt.as_ref().map(|excerpt| (excerpt.line, excerpt.column))
    }

    /// The text that [`Display`](fmt::Display) gives, with ANSI colours.
    pub fn to_colored_string(&self) -> String {
        self.render(Buffer::ansi())
    }

    fn render(&self, mut buffer: Buffer) -> String {
        let Details { message, help, excerpt, .. } = &*self.0;
        let report = report::Diagnostic::error()
            .with_message(message)
            .with_labels_iter(
                excerpt.iter().map(|excerpt| Label::primary((), excerpt.marked.clone())),
            )
            .with_notes_iter(help.iter().map(|help| format!("help: {help}")));
        let nowhere = Excerpt::default();
        let excerpt = excerpt.as_ref().unwrap_or(&nowhere);
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), excerpt, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).trim_end().to_owned(),
            Err(_) => format!("error: {message}"),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(Buffer::no_color()))
    }
}

impl std::error::Error for Diagnostic {}

/// Users' text for a message: short, and with nothing in it that a terminal would act on.
pub(crate) fn quote(text: &str) -> String {
    let more = if text.chars().nth(QUOTED).is_some() { "..." } else { "" };
    format!("`{}{more}`", visible(text.chars().take(QUOTED)))
}

/// The same for the start of `text`, which may be far too long to write out.
pub(super) fn quote_start(text: &impl fmt::Display) -> String {
    struct Start(String);
    impl fmt::Write for Start {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.0.push_str(piece);
            self.0.chars().nth(QUOTED).map_or(Ok(()), |_| Err(fmt::Error))
        }
    }
    let mut start = Start(String::new());
    let _ = fmt::write(&mut start, format_args!("{text}"));
    quote(&start.0)
}

fn visible(text: impl Iterator<Item = char>) -> String {
    text.map(|c| if c != '\t' && is_unprintable(c) { char::REPLACEMENT_CHARACTER } else { c })
        .collect()
}

/// "did you mean ...?", if one of `known` is close to `name`.
pub(crate) fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let similar_length = known.filter(|other| {
        other.len().abs_diff(name.len()) <= MOST_EDITS + 1 && name.len() < LONGEST_TYPED
    });
    let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    let (distance, best) = similar_length.map(|other| (distance(other), other)).min()?;
    (distance <= name.len().div_ceil(LETTERS_PER_EDIT).min(MOST_EDITS)
        && distance < name.len().max(best.len()))
    .then(|| format!("did you mean {}?", quote(best)))
}

/// The part of one line around an error.
#[derive(Clone, Debug, Default)]
struct Excerpt {
    name: String,
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

impl Excerpt {
    fn new(source: &Source, span: Span) -> Option<Self> {
        let (before, after) = source.text.split_at_checked(span.start as usize)?;
        let lead = before.rsplit('\n').next()?;
        let rest = after.split('\n').next()?;
        let (inside, tail) =
            rest.split_at_checked(rest.len().min(span.end.saturating_sub(span.start) as usize))?;
        let column = lead.chars().count();
        let mut text = String::from(if column > WINDOW { "..." } else { "" });
        text += &visible(lead.chars().skip(column.saturating_sub(WINDOW)));
        let start = text.len();
        text += &visible(inside.chars().take(WINDOW));
        let marked = start..text.len();
        let mut following = inside.chars().skip(WINDOW).chain(tail.chars());
        text += &visible(following.by_ref().take(WINDOW));
        text += if following.next().is_some() { "..." } else { "" };
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        Some(Excerpt { name: visible(source.name.chars()), line, column: column + 1, text, marked })
    }
}

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(self.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.column)
    }

    fn line_range(&'a self, (): (), line: usize) -> Result<Range<usize>, files::Error> {
        if line == 0 {
            Ok(0..self.text.len())
        } else {
            Err(files::Error::LineTooLarge { given: line, max: 0 })
        }
    }
}
