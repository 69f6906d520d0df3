//! Bytes to text, however an editor saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Unmarked UTF-16 is told by its zero bytes. In its first units, those on one side must outnumber
/// the others by this ratio, and be in at least that part of the units.
const SNIFFED_UNITS: usize = 512;
const CLEAR_RATIO: usize = 4;

/// UTF-8, or UTF-16 with or without a byte-order mark. Bytes that are neither become U+FFFD,
/// which the readers accept in a comment and report anywhere else.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let encoding = Encoding::for_bom(bytes).map_or_else(|| guess(bytes), |(encoding, _)| encoding);
    encoding.decode_with_bom_removal(bytes).0.into_owned()
}

/// Programs are mostly ASCII, which in UTF-16 has a zero in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let units = || bytes.chunks_exact(2).take(SNIFFED_UNITS);
    let zeros = |position: usize| units().filter(|unit| unit[position] == 0).count();
    match (zeros(0), zeros(1)) {
        (first, second)
            if second > CLEAR_RATIO * first && CLEAR_RATIO * second > units().count() =>
        {
            UTF_16LE
        }
        (first, second)
            if first > CLEAR_RATIO * second && CLEAR_RATIO * first > units().count() =>
        {
            UTF_16BE
        }
        _ => UTF_8,
    }
}

/// `text` with every line ending as `\n`.
pub(crate) fn unify_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Whether `c` separates tokens. Word processors and web pages leave invisible ones behind, and
/// old editors end a file with Ctrl-Z.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{1a}')
}
