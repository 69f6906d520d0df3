//! The grammar, in nom. It reads one statement at a time, so that earlier answers stand.

use std::cell::Cell;

use TokenKind::{Define, End, Equal, Mark, Marked, NotEqual, Numeral, Stray, Text, Word};
use nom::combinator::opt;
use nom::error::{ErrorKind, ParseError};
use nom::multi::{many0, separated_list1};
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use super::ast::{
    Binder, CallExpr, Constructor, Data, Def, Ident, IndexExpr, IndexKind, Operator, Phrase,
    PhraseKind, Quantifier, Statement, TermExpr, TermKind,
};
use super::diagnostic::{Diagnostic, DiagnosticKind, Error, Source, Span, quote};
use super::token::{TokenKind, UNCLOSED_TEXT, name_of, skip_blanks, token};
use crate::limits::{Budget, MAX_INDEX, MAX_INPUT, MAX_NESTING, deep};
use crate::logic::{Spelling, composed};

/// `None` is a parser declining, which costs nothing; real errors are nom failures.
struct Mistake(Option<Error>);

impl ParseError<&str> for Mistake {
    fn from_error_kind(_: &str, _: ErrorKind) -> Self {
        Mistake(None)
    }

    fn append(_: &str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

type Parsed<'s, T> = IResult<&'s str, T, Mistake>;

fn failure(error: impl Into<Error>) -> nom::Err<Mistake> {
    nom::Err::Failure(Mistake(Some(error.into())))
}

#[derive(Clone, Copy)]
struct Token<'s> {
    kind: TokenKind,
    text: &'s str,
    span: Span,
}

impl Token<'_> {
    fn ident(self) -> Ident {
        Ident { name: name_of(self.kind, self.text), span: self.span }
    }

    /// `and` and `or` are operators only where an operator can stand.
    fn is(self, kind: TokenKind) -> bool {
        match (kind, self.kind) {
            (TokenKind::Operator(Operator::And), Word) => self.text == "and",
            (TokenKind::Operator(Operator::Or), Word) => self.text == "or",
            _ => self.kind == kind,
        }
    }
}

/// Whether a variable or a definition with this name could not be told from a formula.
pub(crate) fn is_reserved(name: &str) -> bool {
    matches!(name, "not" | "exists" | "forall" | "true" | "false" | "finite")
}

pub(crate) struct Grammar<'s> {
    source: &'s Source,
    budget: &'s Budget,
    depth: Cell<u32>,
    ran_out: Cell<bool>,
    /// The last token read, with the input's length at it and the rest: most are looked at twice.
    latest: Cell<Option<(usize, &'s str, Token<'s>)>>,
}

impl<'s> Grammar<'s> {
    pub fn new(source: &'s Source, budget: &'s Budget) -> Self {
        let (depth, ran_out, latest) = Default::default();
        Grammar { source, budget, depth, ran_out, latest }
    }

    /// The statement at `offset`, its first token's span, and the offset after it.
    pub fn next_statement(&self, offset: usize) -> Result<Option<(Statement, Span, usize)>, Error> {
        self.run(offset, |input| {
            let (input, _) = many0(self.eat(Mark(';'))).parse(input)?;
            let first = self.peek(input).1;
            if first.kind == End {
                return Ok((input, None));
            }
            let (input, statement) =
                terminated(|input| self.statement(input), |input| self.end(input)).parse(input)?;
            Ok((input, Some((statement, first.span, self.source.text.len() - input.len()))))
        })
    }

    /// The whole source, as one formula.
    pub fn whole_formula(&self) -> Result<Phrase, Error> {
        self.run(0, |input| {
            let (input, formula) =
                terminated(|input| self.formula(input), |input| self.end(input)).parse(input)?;
            self.expect(input, End, "one formula only").map(|(input, _)| (input, formula))
        })
    }

    /// Whether the source stops inside a statement, or after a definition that has no `;` yet.
    pub fn is_unfinished(&self) -> bool {
        let (mut offset, mut open) = (0, false);
        while let Ok(next) = self.next_statement(offset) {
            let Some((statement, _, end)) = next else { return open };
            open =
                matches!(statement, Statement::Def(_) | Statement::Data(_)) && self.ran_out.get();
            offset = end;
        }
        self.ran_out.get()
    }

    fn run<T>(
        &self,
        offset: usize,
        mut parser: impl FnMut(&'s str) -> Parsed<'s, T>,
    ) -> Result<T, Error> {
        if self.source.text.len() > MAX_INPUT {
            let message = format!(
                "{} is larger than the input size limit of {} MB",
                self.source.name,
                MAX_INPUT >> 20
            );
            return Err(Diagnostic::new(DiagnosticKind::TooLarge, message).into());
        }
        match parser(&self.source.text[offset..]) {
            Ok((_, value)) => Ok(value),
            Err(nom::Err::Failure(Mistake(Some(error)))) => Err(error),
            Err(_) => Err(Diagnostic::new(DiagnosticKind::Syntax, "expected a statement").into()),
        }
    }

    fn offset(&self, rest: &str) -> u32 {
        (self.source.text.len() - rest.len()) as u32
    }

    #[inline]
    fn peek(&self, input: &'s str) -> (&'s str, Token<'s>) {
        match self.latest.get() {
            Some((length, rest, token)) if length == input.len() => (rest, token),
            _ => self.read_token(input),
        }
    }

    fn read_token(&self, input: &'s str) -> (&'s str, Token<'s>) {
        let start = skip_blanks(input);
        let (rest, kind) = token(start);
        // The end of the input is shown right after the last token, not after the last comment.
        let span = match kind {
            End => Span { start: self.offset(input), end: self.offset(input) },
            _ => Span { start: self.offset(start), end: self.offset(rest) },
        };
        let token = Token { kind, text: &start[..start.len() - rest.len()], span };
        self.latest.set(Some((input.len(), rest, token)));
        (rest, token)
    }

    fn eat(&self, kind: TokenKind) -> impl Fn(&'s str) -> Parsed<'s, Token<'s>> + Copy {
        move |input| match self.peek(input) {
            (rest, token) if token.is(kind) => Ok((rest, token)),
            _ => Err(nom::Err::Error(Mistake(None))),
        }
    }

    fn expect(&self, input: &'s str, kind: TokenKind, what: &str) -> Parsed<'s, Token<'s>> {
        self.eat(kind)(input).map_err(|_| self.expected(input, what, None))
    }

    fn error(&self, span: Span, message: &str, help: Option<&str>) -> nom::Err<Mistake> {
        let error = Diagnostic::new(DiagnosticKind::Syntax, message);
        failure(error.at(Some(self.source), span).with_help(help))
    }

    fn too_large(&self, span: Span, message: String) -> nom::Err<Mistake> {
        failure(Diagnostic::new(DiagnosticKind::TooLarge, message).at(Some(self.source), span))
    }

    fn expected(&self, input: &'s str, what: &str, help: Option<&str>) -> nom::Err<Mistake> {
        let token = self.peek(input).1;
        self.ran_out.set(matches!(token.kind, End | Stray(Some(UNCLOSED_TEXT))));
        let found = match (token.kind, token.text.chars().next()) {
            (Stray(_), Some(c)) if !c.is_ascii_graphic() => {
                format!("{} (U+{:04X})", quote(token.text), u32::from(c))
            }
            (End, _) => "the end of the input".into(),
            _ => quote(token.text),
        };
        let help = if let Stray(Some(help)) = token.kind { Some(help) } else { help };
        self.error(token.span, &format!("expected {what}, found {found}"), help)
    }

    /// An error after a complete formula, with the likely cause.
    fn expected_after_formula(&self, input: &'s str, what: &str) -> nom::Err<Mistake> {
        let help = match self.peek(input).1.kind {
            Mark(',') => Some("write `&` for \"and\""),
            Mark('.') => {
                Some("a statement ends with `;`, not with `.`, and the last needs neither")
            }
            Equal | NotEqual => {
                Some("equations do not chain; write `x = y & y = z`, or `<->` between formulas")
            }
            Define => Some("a definition starts with `def`"),
            Mark(';') => Some("`;` ends a statement; write `|` for \"or\""),
            Word => Some("an operator or a `;` is missing before this"),
            _ => None,
        };
        self.expected(input, what, help)
    }

    fn end(&self, input: &'s str) -> Parsed<'s, ()> {
        let (rest, token) = self.peek(input);
        self.ran_out.set(token.kind == End);
        match token.kind {
            End | Mark(';') => Ok((rest, ())),
            _ => Err(self.expected_after_formula(input, "an operator or `;`")),
        }
    }

    /// Runs `parser` one level further in.
    fn nested<T>(
        &self,
        input: &'s str,
        parser: impl FnOnce(&'s str) -> Parsed<'s, T>,
    ) -> Parsed<'s, T> {
        self.budget.check().map_err(failure)?;
        if self.depth.get() > MAX_NESTING {
            let message = format!("this is deeper than the nesting limit of {MAX_NESTING} levels");
            return Err(self.too_large(self.peek(input).1.span, message));
        }
        self.depth.set(self.depth.get() + 1);
        let parsed = deep(|| parser(input));
        self.depth.set(self.depth.get() - 1);
        parsed
    }

    /// `item, item, ...`, up to and including the closing `)`.
    fn rest_of_list<T>(
        &self,
        input: &'s str,
        item: impl Fn(&'s str) -> Parsed<'s, T>,
    ) -> Parsed<'s, Vec<T>> {
        let close = |input| self.expect(input, Mark(')'), "`,` or `)`");
        terminated(separated_list1(self.eat(Mark(',')), item), close).parse(input)
    }

    /// `(item, ...)`, `()` or nothing.
    fn optional_list<T>(
        &self,
        input: &'s str,
        item: impl Fn(&'s str) -> Parsed<'s, T>,
    ) -> Parsed<'s, Vec<T>> {
        let Ok((inside, _)) = self.eat(Mark('('))(input) else {
            return Ok((input, Vec::new()));
        };
        match self.eat(Mark(')'))(inside) {
            Ok((rest, _)) => Ok((rest, Vec::new())),
            Err(_) => self.rest_of_list(inside, item),
        }
    }

    fn name(&self, input: &'s str, what: &str) -> Parsed<'s, Ident> {
        self.expect(input, Word, what).map(|(rest, token)| (rest, token.ident()))
    }

    fn statement(&self, input: &'s str) -> Parsed<'s, Statement> {
        let (rest, keyword) = self.peek(input);
        let next = self.peek(rest).1.kind;
        // These words are ordinary symbols wherever they do not start a statement.
        let declares = matches!(next, Word | End);
        match keyword.text {
            "var" if declares => {
                self.binders(rest).map(|(rest, binders)| (rest, Statement::Var(binders)))
            }
            "const" if declares => self
                .names(rest, |input| self.name(input, "a name"))
                .map(|(rest, names)| (rest, Statement::Const(names))),
            "def" if declares => self.def(rest).map(|(rest, def)| (rest, Statement::Def(def))),
            "data" | "codata" if declares => self
                .data(rest, keyword.text == "codata")
                .map(|(rest, data)| (rest, Statement::Data(data))),
            "solve" if !matches!(next, Equal | NotEqual) => {
                self.formula(rest).map(|(rest, query)| (rest, Statement::Solve(query)))
            }
            _ => self.formula(input).map(|(rest, query)| (rest, Statement::Solve(query))),
        }
    }

    /// One or more `item`s, with or without commas.
    fn names<T>(
        &self,
        input: &'s str,
        item: impl Fn(&'s str) -> Parsed<'s, T>,
    ) -> Parsed<'s, Vec<T>> {
        let separator = |input| {
            self.eat(Mark(','))(input)
                .or_else(|_| nom::combinator::peek(self.eat(Word)).parse(input))
        };
        let (input, first) = item(input)?;
        let (input, mut rest) = many0(preceded(separator, &item)).parse(input)?;
        rest.insert(0, first);
        rest.shrink_to_fit();
        Ok((input, rest))
    }

    fn binders(&self, input: &'s str) -> Parsed<'s, Vec<Binder>> {
        self.names(input, |input| self.binder(input))
    }

    fn binder(&self, input: &'s str) -> Parsed<'s, Binder> {
        let (input, ident) = self.name(input, "a variable")?;
        self.sort_annotation(input)
            .map(|(rest, sort)| (rest, Binder { ident, sort: sort.map(Box::new) }))
    }

    fn sort_annotation(&self, input: &'s str) -> Parsed<'s, Option<Ident>> {
        opt(preceded(self.eat(Mark(':')), |input| self.name(input, "a sort"))).parse(input)
    }

    fn def(&self, input: &'s str) -> Parsed<'s, Def> {
        let (input, name) = self.name(input, "the definition's name")?;
        let (input, index) = self.optional_index(input, false)?;
        let (input, parameters) = self.optional_list(input, |input| self.binder(input))?;
        let help = Some("a definition is written `def p(x) := ...;`");
        let (input, _) = self.eat(Define)(input).map_err(|_| self.expected(input, "`:=`", help))?;
        self.formula(input).map(|(rest, body)| (rest, Def { name, index, parameters, body }))
    }

    fn data(&self, input: &'s str, codata: bool) -> Parsed<'s, Data> {
        let (input, name) = self.name(input, "the sort's name")?;
        let (input, _) = self.expect(input, Equal, "`=`")?;
        let field = |input| {
            let (input, first) = self.name(input, "a sort")?;
            self.sort_annotation(input).map(|(rest, second)| match second {
                Some(sort) => (rest, (Some(first), sort)),
                None => (rest, (None, first)),
            })
        };
        let constructor = |input| {
            let numeral = self.eat(Numeral)(input).map(|(rest, token)| (rest, token.ident()));
            let (input, name) = numeral.or_else(|_| self.name(input, "a constructor"))?;
            self.optional_list(input, field)
                .map(|(rest, fields)| (rest, Constructor { name, fields }))
        };
        let bar = self.eat(TokenKind::Operator(Operator::Or));
        let (input, constructors) =
            preceded(opt(bar), separated_list1(bar, constructor)).parse(input)?;
        Ok((input, Data { codata, name, constructors }))
    }

    fn optional_index(&self, input: &'s str, is_call: bool) -> Parsed<'s, Option<IndexExpr>> {
        const FORMS: Option<&str> = Some("an index is `N`, `k` or `k-N`, or in a call `*`");
        let number = |input| {
            let (rest, token) =
                self.eat(Numeral)(input).map_err(|_| self.expected(input, "an index", FORMS))?;
            let message = || format!("this is above the index limit of {MAX_INDEX}");
            let number = token.text.parse().ok().filter(|&number| number <= MAX_INDEX);
            Ok((rest, number.ok_or_else(|| self.too_large(token.span, message()))?))
        };
        let Ok((input, open)) = self.eat(Mark('['))(input) else {
            return Ok((input, None));
        };
        // Anywhere else a star is a mistake, with a hint of its own.
        let (after, first) = self.peek(input);
        let (input, kind) = match first.kind {
            _ if is_call && first.text == "*" => (after, IndexKind::Limit),
            Word => opt(preceded(self.eat(Mark('-')), number))
                .map(|by| IndexKind::Lowered(first.ident().name, by.unwrap_or(0)))
                .parse(after)?,
            _ => number.map(IndexKind::Number).parse(input)?,
        };
        let (input, close) = self.eat(Mark(']'))(input).map_err(|_| {
            let found = self.peek(input).1;
            self.ran_out.set(found.kind == End);
            self.error(found.span, "expected `]` after the index", FORMS)
        })?;
        Ok((input, Some(IndexExpr { kind, span: open.span.to(close.span) })))
    }

    fn formula(&self, input: &'s str) -> Parsed<'s, Phrase> {
        let (input, first) = self.unary(input)?;
        self.chain(input, first, Operator::Iff)
    }

    fn operator(&self, input: &'s str) -> Option<(&'s str, Operator)> {
        let (rest, token) = self.peek(input);
        let all = [Operator::And, Operator::Or, Operator::Implies, Operator::Iff];
        all.into_iter()
            .find(|&operator| token.is(TokenKind::Operator(operator)))
            .map(|operator| (rest, operator))
    }

    /// Precedence climbing: continues `first` with all operators as tight as `loosest`.
    fn chain(
        &self,
        mut input: &'s str,
        mut first: Phrase,
        loosest: Operator,
    ) -> Parsed<'s, Phrase> {
        while let Some((_, operator)) =
            self.operator(input).filter(|&(_, operator)| operator >= loosest)
        {
            let operand = |input| {
                let (input, operand) = self.unary(input)?;
                match operator.tighter() {
                    Some(tighter) => self.chain(input, operand, tighter),
                    None => Ok((input, operand)),
                }
            };
            let mut operands;
            (input, operands) =
                many0(preceded(self.eat(TokenKind::Operator(operator)), operand)).parse(input)?;
            operands.insert(0, first);
            first = Phrase(PhraseKind::Chain(operator, operands.into()));
        }
        Ok((input, first))
    }

    fn unary(&self, input: &'s str) -> Parsed<'s, Phrase> {
        self.nested(input, |input| {
            let (rest, token) = self.peek(input);
            match (token.kind, token.text) {
                (TokenKind::Not, _) | (Word, "not") => self
                    .unary(rest)
                    .map(|(rest, inner)| (rest, Phrase(PhraseKind::Not(Box::new(inner))))),
                (TokenKind::Quantifier(quantifier), _) => self.quantified(rest, quantifier),
                (Word, "exists") => self.quantified(rest, Quantifier::Exists),
                (Word, "forall") => self.quantified(rest, Quantifier::Forall),
                (Mark('('), _) => {
                    let (rest, inner) = self.formula(rest)?;
                    let unclosed = |_| self.expected_after_formula(rest, "an operator or `)`");
                    Ok((self.eat(Mark(')'))(rest).map_err(unclosed)?.0, inner))
                }
                (Word | Numeral | Text | Marked | Mark('['), _) => self.atom(input),
                _ => Err(self.expected(input, "a formula", None)),
            }
        })
    }

    fn quantified(&self, input: &'s str, quantifier: Quantifier) -> Parsed<'s, Phrase> {
        let (input, binders) = self.binders(input)?;
        let help = Some("a quantifier's variables end with a dot: `forall x y. x = y`");
        let (input, _) = self.eat(Mark('.'))(input)
            .map_err(|_| self.expected(input, "`.` after the variables", help))?;
        let (input, body) = self.formula(input)?;
        Ok((input, Phrase(PhraseKind::Quantified(quantifier, binders.into(), Box::new(body)))))
    }

    #[inline(never)]
    fn atom(&self, input: &'s str) -> Parsed<'s, Phrase> {
        let call =
            |name, index, args| Phrase(PhraseKind::Call(Box::new(CallExpr { name, index, args })));
        let (after, first) = self.peek(input);
        if first.kind == Word && matches!(self.peek(after).1.kind, Mark('[')) {
            let (after, index) = self.optional_index(after, true)?;
            let (rest, args) = self.optional_list(after, |input| self.term(input))?;
            return Ok((rest, call(first.ident(), index, args.into())));
        }
        if first.kind == Word
            && !is_reserved(first.text)
            && let Ok((rest, _)) = (self.eat(Mark('(')), self.eat(Mark(')'))).parse(after)
        {
            return Ok((rest, call(first.ident(), None, [].into())));
        }
        let (input, mut left) = self.term(input)?;
        let (rest, relation) = self.peek(input);
        if let Equal | NotEqual = relation.kind {
            let (rest, right) = self.term(rest)?;
            let equal = Phrase(PhraseKind::Equal(Box::new([left, right])));
            let negated = |equal| Phrase(PhraseKind::Not(Box::new(equal)));
            return Ok((rest, if relation.kind == Equal { equal } else { negated(equal) }));
        }
        let no_relation = || self.expected(input, "`=` or `!=`", None);
        let args = match std::mem::take(&mut left.kind) {
            _ if first.kind != Word
                || matches!(relation.kind, Stray(_)) && !is_reserved(first.text) =>
            {
                return Err(no_relation());
            }
            TermKind::Bare(_) => Vec::new(),
            TermKind::App(_, args) => args.into_vec(),
            _ => return Err(no_relation()),
        };
        let atom = match (first.text, <[TermExpr; 1]>::try_from(args)) {
            ("finite", Ok([term])) => Phrase(PhraseKind::Finite(Box::new(term))),
            ("finite", _) => {
                return Err(self.error(left.span, "expected one term in `finite(...)`", None));
            }
            ("true" | "false", Err(args)) if args.is_empty() => {
                Phrase(PhraseKind::Const(first.text == "true"))
            }
            (_, args) => call(first.ident(), None, args.map_or_else(Into::into, Into::into)),
        };
        Ok((input, atom))
    }

    fn term(&self, input: &'s str) -> Parsed<'s, TermExpr> {
        self.budget.check().map_err(failure)?;
        let (rest, token) = self.peek(input);
        let (rest, kind) = match token.kind {
            Word if token.text == "_" => (rest, TermKind::Anonymous),
            Marked => (rest, TermKind::Marked(composed(&token.text[1..]))),
            Numeral | Word | Text => self.application(rest, token)?,
            Mark('[') => self.nested(rest, |input| self.list(input))?,
            other => {
                let help = match other {
                    Mark('-') => Some("a number with a sign can be quoted, as \"-1\""),
                    Mark('(') => Some("a tuple needs a symbol, as in `pair(a, b)`"),
                    _ => None,
                };
                return Err(self.expected(input, "a term", help));
            }
        };
        let term =
            TermExpr { span: Span { start: token.span.start, end: self.offset(rest) }, kind };
        self.sort_annotation(rest).map(|(rest, sort)| match sort {
            Some(sort) => {
                (rest, TermExpr { span: term.span, kind: TermKind::Sorted(Box::new((term, sort))) })
            }
            None => (rest, term),
        })
    }

    fn application(&self, input: &'s str, head: Token) -> Parsed<'s, TermKind> {
        let (input, args) = match self.eat(Mark('('))(input) {
            Ok((inside, _)) => {
                self.nested(inside, |inside| self.rest_of_list(inside, |input| self.term(input)))?
            }
            Err(_) => (input, Vec::new()),
        };
        let name = name_of(head.kind, head.text);
        let kind = match head.kind {
            Text => TermKind::App(Spelling::Text(name), args.into()),
            Word if args.is_empty() => TermKind::Bare(name),
            _ => TermKind::App(Spelling::Word(name), args.into()),
        };
        Ok((input, kind))
    }

    /// A list, after its `[`.
    fn list(&self, input: &'s str) -> Parsed<'s, TermKind> {
        let nil = || TermKind::App(Spelling::Nil, [].into());
        if let Ok((rest, _)) = self.eat(Mark(']'))(input) {
            return Ok((rest, nil()));
        }
        let (input, mut terms) =
            separated_list1(self.eat(Mark(',')), |input| self.term(input)).parse(input)?;
        let (input, tail) = match self.peek(input) {
            (rest, bar) if bar.text == "|" => {
                self.term(rest).map(|(rest, tail)| (rest, Some(tail)))?
            }
            _ => (input, None),
        };
        let what = if tail.is_some() { "`]`" } else { "`,`, `|` or `]`" };
        let (input, close) = self.expect(input, Mark(']'), what)?;
        terms.push(tail.unwrap_or_else(|| TermExpr { span: close.span, kind: nil() }));
        Ok((input, TermKind::List(terms.into())))
    }
}

impl Operator {
    fn tighter(self) -> Option<Operator> {
        match self {
            Operator::Iff => Some(Operator::Implies),
            Operator::Implies => Some(Operator::Or),
            Operator::Or => Some(Operator::And),
            Operator::And => None,
        }
    }
}
