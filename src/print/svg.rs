//! An answer as an SVG picture: a row for each disjunct, with its negations beside it.

use std::fmt::{self, Formatter};

use unicode_width::UnicodeWidthStr;

use super::picture::{Glyph, Panel, Vertex, VertexId};
use crate::answer::Answer;
use crate::logic::IdVec;

/// Lengths, in pixels.
const CHARACTER: i64 = 9;
const HALF_HEIGHT: i64 = 13;
const LEVEL: i64 = 52;
const GAP: i64 = 12;
const MARGIN: i64 = 26;
/// The room for a panel's caption.
const CAPTION: i64 = 24;

const STYLE: &str = "text{font:14px monospace;text-anchor:middle;fill:#1f2933;white-space:pre}\
    .caption{font:12px sans-serif;text-anchor:start;fill:#52606d}.name{font-weight:bold}\
    .note{font:11px sans-serif;fill:#1b7a43}.no{fill:#b3261e}\
    .case{fill:#fff;stroke:#9aa5b1}.excluded{fill:#fdf1f0;stroke:#b3261e;stroke-dasharray:5 3}\
    .symbol{fill:#e6f0fb;stroke:#2f6db3}.variable{fill:#fff;stroke:#52606d}\
    .finite{fill:#e4f6ea;stroke:#1b7a43;stroke-width:2.5}path{fill:none;stroke:#52606d}\
    .back{stroke:#b25e09;stroke-width:1.5;marker-end:url(#tip)}";

fn escaped(label: &str) -> String {
    label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn half_width(mark: &Vertex) -> i64 {
    match mark.shape {
        Glyph::Reference(_) => 4,
        _ => (mark.label.width() as i64 * CHARACTER / 2 + 8).max(HALF_HEIGHT),
    }
}

/// A panel with the centre of each mark. Each subtree has a column to itself.
struct Placed {
    panel: Panel,
    centres: IdVec<VertexId, (i64, i64)>,
    /// The mark at the top of each mark's tree.
    tops: IdVec<VertexId, VertexId>,
    width: i64,
    height: i64,
}

impl Placed {
    fn new(panel: Panel) -> Self {
        let marks = &panel.marks;
        let (mut below, mut spans) = (IdVec::filled(marks.len(), 0), IdVec::filled(marks.len(), 0));
        for id in marks.ids().rev() {
            // An arrow that leaves a reference swings out beside it.
            let swing = if matches!(marks[id].shape, Glyph::Reference(_)) { 2 * GAP } else { 0 };
            spans[id] = i64::max(below[id], 2 * half_width(&marks[id]) + GAP + swing);
            marks[id].parent.into_iter().for_each(|(parent, _)| below[parent] += spans[id]);
        }
        let (mut centres, mut next_child) =
            (IdVec::<VertexId, (i64, i64)>::default(), IdVec::<VertexId, i64>::default());
        let (mut right, mut bottom, mut tops) = (MARGIN, 0, IdVec::<VertexId, VertexId>::default());
        for id in marks.ids() {
            let (cursor, y) = match marks[id].parent {
                Some((parent, _)) => (&mut next_child[parent], centres[parent].1 + LEVEL),
                None => (&mut right, CAPTION + HALF_HEIGHT + 4),
            };
            let left = std::mem::replace(cursor, *cursor + spans[id]);
            centres.push((left + spans[id] / 2, y));
            next_child.push(left + (spans[id] - below[id]) / 2);
            tops.push(marks[id].parent.map_or(id, |(parent, _)| tops[parent]));
            bottom = bottom.max(y);
        }
        Placed {
            panel,
            centres,
            tops,
            width: (right + MARGIN).max(96),
            height: bottom + HALF_HEIGHT + MARGIN,
        }
    }

    fn write_edges(&self, out: &mut Formatter) -> fmt::Result {
        for ((mark, &(x, y)), &top) in
            self.panel.marks.iter().zip(self.centres.iter()).zip(self.tops.iter())
        {
            if let Some((parent, _)) = mark.parent {
                let (above_x, above_y) = self.centres[parent];
                let end =
                    if matches!(mark.shape, Glyph::Reference(_)) { y } else { y - HALF_HEIGHT };
                writeln!(out, r#"<path d="M{above_x} {}L{x} {end}"/>"#, above_y + HALF_HEIGHT)?;
            }
            if let Glyph::Reference(name) = mark.shape {
                let target = self.panel.tree_of(name);
                let (to_x, to_y) = self.centres[target];
                // Up its own tree the arrow goes round the outside; to another tree, the near side.
                let own_tree = self.tops[target] == top;
                let leaves = if (x >= to_x) == own_tree { 1 } else { -1 };
                let arrives = if x >= to_x { 1 } else { -1 };
                let end = to_x + arrives * (half_width(&self.panel.marks[target]) + 1);
                let first = x + leaves * 44;
                let second = if own_tree { x + arrives * 44 } else { end + arrives * 44 };
                writeln!(
                    out,
                    r#"<path class="back" d="M{x} {y}C{first} {} {second} {to_y} {end} {to_y}"/>"#,
                    y + 8
                )?;
            }
        }
        Ok(())
    }

    fn write_marks(&self, out: &mut Formatter) -> fmt::Result {
        for (mark, &(x, y)) in self.panel.marks.iter().zip(self.centres.iter()) {
            let (class, radius) = match mark.shape {
                Glyph::Reference(_) => {
                    writeln!(out, r##"<circle cx="{x}" cy="{y}" r="3" fill="#b25e09"/>"##)?;
                    continue;
                }
                Glyph::Name => {
                    writeln!(
                        out,
                        r#"<text class="name" x="{x}" y="{}">{}</text>"#,
                        y + 7,
                        escaped(&mark.label)
                    )?;
                    continue;
                }
                Glyph::Symbol => ("symbol", 4),
                Glyph::Variable { finite } => {
                    (if finite { "finite" } else { "variable" }, HALF_HEIGHT)
                }
            };
            let (half, top) = (half_width(mark), y - HALF_HEIGHT);
            write!(
                out,
                r#"<rect class="{class}" x="{}" y="{top}" width="{}" height="{}" rx="{radius}"/>"#,
                x - half,
                2 * half,
                2 * HALF_HEIGHT
            )?;
            writeln!(out, r#"<text x="{x}" y="{}">{}</text>"#, y + 5, escaped(&mark.label))?;
            if class == "finite" {
                writeln!(
                    out,
                    r#"<text class="note" x="{x}" y="{}">finite</text>"#,
                    y + HALF_HEIGHT + 13
                )?;
            }
        }
        Ok(())
    }
}

fn row_size(row: &[Placed]) -> (i64, i64) {
    let height = row
        .iter()
        .map(|placed| placed.height + if placed.panel.excluded { 2 * GAP } else { 0 })
        .max();
    (row.iter().map(|placed| placed.width + GAP).sum(), height.unwrap_or(0))
}

pub(super) fn write(answer: &Answer, out: &mut Formatter) -> fmt::Result {
    let rows =
        answer.disjuncts().map(|form| Panel::of(form).into_iter().map(Placed::new).collect());
    let rows: Vec<Vec<Placed>> = rows.collect();
    let inner = rows.iter().map(|row| row_size(row).0).max().unwrap_or(96);
    let width = inner + 2 * GAP;
    let height = (GAP + rows.iter().map(|row| row_size(row).1 + GAP).sum::<i64>()).max(48);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, r##"<style>{STYLE}</style><rect width="100%" height="100%" fill="#fff"/>"##)?;
    out.write_str(r#"<marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">"#)?;
    writeln!(out, r##"<polygon points="0,0 8,4 0,8" fill="#b25e09"/></marker>"##)?;
    if rows.is_empty() {
        writeln!(out, r#"<text class="name" x="{}" y="29">false</text>"#, width / 2)?;
    }
    let mut top = GAP;
    for (number, row) in rows.iter().enumerate() {
        let (mut left, height) = (GAP, row_size(row).1);
        writeln!(
            out,
            r#"<rect class="case" x="{GAP}" y="{top}" width="{inner}" height="{height}" rx="6"/>"#
        )?;
        for placed in row {
            let Placed { panel, width, height, .. } = placed;
            writeln!(
                out,
                r#"<g transform="translate({left} {})">"#,
                top + if panel.excluded { GAP } else { 0 }
            )?;
            if panel.excluded {
                write!(
                    out,
                    r#"<rect class="excluded" width="{width}" height="{height}" rx="6"/>"#
                )?;
                writeln!(out, r#"<text class="caption no" x="8" y="17">but not</text>"#)?;
            } else if rows.len() > 1 {
                writeln!(
                    out,
                    r#"<text class="caption" x="8" y="17">{}</text>"#,
                    if number == 0 { "either" } else { "or" }
                )?;
            }
            placed.write_edges(out)?;
            placed.write_marks(out)?;
            out.write_str("</g>\n")?;
            left += width + GAP;
        }
        top += height + GAP;
    }
    out.write_str("</svg>")
}
