//! An answer as an SVG picture: a frame for each disjunct, with its negations inside.

use std::fmt::{self, Formatter};

use super::page::{CAPTION, Flowed, GAP, HALF_HEIGHT, Placed, SCREEN, Spot, half_width};
use super::picture::{Glyph, Panel};
use crate::answer::{Answer, SolvedForm};

/// No more than these are drawn: disjuncts, and negated parts of one disjunct.
const MOST_FRAMES: usize = 100;
const MOST_NEGATIONS: usize = 24;
/// The width that a line about those left out needs.
const NOTICE: i64 = 300;
/// The radius of an arrow's corners.
const BEND: i64 = 6;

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

/// The lines through `spots` meet at right angles, which are rounded.
fn write_arrow(spots: &[Spot; 5], out: &mut Formatter) -> fmt::Result {
    let towards = |(x, y): Spot, other: Spot| {
        (x + BEND * (other.0 - x).signum(), y + BEND * (other.1 - y).signum())
    };
    write!(out, r#"<path class="back" d="M{} {}"#, spots[0].0, spots[0].1)?;
    for bend in spots.windows(3) {
        let ((x, y), before, after) =
            (bend[1], towards(bend[1], bend[0]), towards(bend[1], bend[2]));
        write!(out, "L{} {}Q{x} {y} {} {}", before.0, before.1, after.0, after.1)?;
    }
    writeln!(out, r#"L{} {}"/>"#, spots[4].0, spots[4].1)
}

fn write_notice((x, y): Spot, count: usize, what: &str, out: &mut Formatter) -> fmt::Result {
    let (plural, verb) = if count == 1 { ("", "is") } else { ("s", "are") };
    writeln!(
        out,
        r#"<text class="caption" x="{x}" y="{y}">{count} more {what}{plural} {verb} not shown</text>"#
    )
}

impl Placed {
    fn write_edges(&self, out: &mut Formatter) -> fmt::Result {
        for (mark, &(x, y)) in self.panel.marks.iter().zip(self.centres.iter()) {
            if let Some((parent, _)) = mark.parent {
                let (above_x, above_y) = self.centres[parent];
                let end =
                    if matches!(mark.shape, Glyph::Reference(_)) { y } else { y - HALF_HEIGHT };
                writeln!(out, r#"<path d="M{above_x} {}L{x} {end}"/>"#, above_y + HALF_HEIGHT)?;
            }
        }
        self.arrows.iter().try_for_each(|arrow| write_arrow(arrow, out))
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

/// One disjunct.
struct Card {
    panels: Vec<Placed>,
    rows: Flowed,
    /// How many negated parts are left out.
    hidden: usize,
}

impl Card {
    fn new(form: SolvedForm) -> Self {
        let panels = Vec::from_iter(Panel::of(form).take(1 + MOST_NEGATIONS).map(Placed::new));
        let size =
            |own: &Placed| (own.size.0, own.size.1 + if own.panel.excluded { 2 * GAP } else { 0 });
        let hidden = 1 + form.negations().len() - panels.len();
        Card { rows: Flowed::on_a_page(panels.iter().map(size)), panels, hidden }
    }

    fn size(&self) -> Spot {
        let (width, height) = self.rows.size;
        if self.hidden > 0 { (width.max(NOTICE), height + CAPTION) } else { (width, height) }
    }

    fn write(&self, (left, top): Spot, caption: Option<&str>, out: &mut Formatter) -> fmt::Result {
        for (placed, &((x, y), _)) in self.panels.iter().zip(&self.rows.boxes) {
            let (excluded, (width, height)) = (placed.panel.excluded, placed.size);
            // A later row does not start with the positive part, which has a margin of its own.
            let (x, y) = (x + if y > 0 { GAP / 2 } else { 0 }, y + if excluded { GAP } else { 0 });
            writeln!(out, r#"<g transform="translate({} {})">"#, left + x, top + y)?;
            if excluded {
                write!(
                    out,
                    r#"<rect class="excluded" width="{width}" height="{height}" rx="6"/>"#
                )?;
                writeln!(out, r#"<text class="caption no" x="8" y="17">but not</text>"#)?;
            } else if let Some(caption) = caption {
                writeln!(out, r#"<text class="caption" x="8" y="17">{caption}</text>"#)?;
            }
            placed.write_edges(out)?;
            placed.write_marks(out)?;
            out.write_str("</g>\n")?;
        }
        if self.hidden > 0 {
            write_notice((left + 8, top + self.size().1 - 10), self.hidden, "negated part", out)?;
        }
        Ok(())
    }
}

pub(super) fn write(answer: &Answer, out: &mut Formatter) -> fmt::Result {
    let cards = Vec::from_iter(answer.disjuncts().take(MOST_FRAMES).map(Card::new));
    let (column, hidden) =
        (Flowed::new(cards.iter().map(Card::size), 0), answer.disjuncts().len() - cards.len());
    let is_column = column.size.1 <= SCREEN;
    let page = if is_column { column } else { Flowed::on_a_page(cards.iter().map(Card::size)) };
    let width = page.size.0.max(96 + GAP) + GAP;
    let height = (page.size.1 + 2 * GAP).max(48) + if hidden > 0 { CAPTION } else { 0 };
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, r##"<style>{STYLE}</style><rect width="100%" height="100%" fill="#fff"/>"##)?;
    out.write_str(r#"<marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">"#)?;
    writeln!(out, r##"<polygon points="0,0 8,4 0,8" fill="#b25e09"/></marker>"##)?;
    if cards.is_empty() {
        writeln!(out, r#"<text class="name" x="{}" y="29">false</text>"#, width / 2)?;
    }
    for (number, (card, &((x, y), height))) in cards.iter().zip(&page.boxes).enumerate() {
        let (x, y, width) =
            (GAP + x, GAP + y, if is_column { width - 2 * GAP } else { card.size().0 });
        writeln!(
            out,
            r#"<rect class="case" x="{x}" y="{y}" width="{width}" height="{height}" rx="6"/>"#
        )?;
        card.write(
            (x, y),
            (cards.len() > 1).then_some(if number == 0 { "either" } else { "or" }),
            out,
        )?;
    }
    if hidden > 0 {
        write_notice((GAP, height - GAP), hidden, "disjunct", out)?;
    }
    out.write_str("</svg>")
}
