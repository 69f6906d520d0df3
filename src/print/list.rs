//! Lists with separators.

use std::fmt;

/// Writes each item with `write`, and `separator` between them.
pub(super) fn separated<T>(
    out: &mut fmt::Formatter,
    items: impl IntoIterator<Item = T>,
    separator: &str,
    mut write: impl FnMut(&mut fmt::Formatter, T) -> fmt::Result,
) -> fmt::Result {
    items.into_iter().enumerate().try_for_each(|(position, item)| {
        out.write_str(if position > 0 { separator } else { "" })?;
        write(out, item)
    })
}
