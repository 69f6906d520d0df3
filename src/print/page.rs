//! Where everything goes in a picture: marks and arrows in a panel, panels in a frame, frames on a page.
//! Lengths are in pixels.

use unicode_width::UnicodeWidthStr;

use super::picture::{Glyph, Panel, Vertex, VertexId};
use crate::logic::{FxIndexMap, IdVec};

const CHARACTER: i64 = 9;
pub(super) const HALF_HEIGHT: i64 = 13;
const LEVEL: i64 = 52;
pub(super) const GAP: i64 = 12;
const MARGIN: i64 = 26;
/// The room for a panel's caption, or for a line of text.
pub(super) const CAPTION: i64 = 24;
/// The distance of the first lane of arrows from the lowest mark, which clears its note, and between lanes.
const FIRST_LANE: i64 = HALF_HEIGHT + 22;
const LANE: i64 = 7;
/// Up to this, boxes stay in one row or one column. It is about what a screen shows.
pub(super) const SCREEN: i64 = 1200;

pub(super) type Spot = (i64, i64);

pub(super) fn half_width(mark: &Vertex) -> i64 {
    match mark.shape {
        Glyph::Reference(_) => 4,
        _ => (mark.label.width() as i64 * CHARACTER / 2 + 8).max(HALF_HEIGHT),
    }
}

/// A panel with the centre of each mark. Each subtree has a column to itself.
///
/// So nothing lies below a leaf, and nothing beside a root. An arrow meets no mark, since it goes down from
/// its leaf, along a lane below all trees, and up a gutter beside the tree that it points to.
pub(super) struct Placed {
    pub panel: Panel,
    pub centres: IdVec<VertexId, Spot>,
    /// The start, the corners and the end of each.
    pub arrows: Vec<[Spot; 5]>,
    pub size: Spot,
}

impl Placed {
    pub fn new(panel: Panel) -> Self {
        let marks = &panel.marks;
        let (mut below, mut spans) = (IdVec::filled(marks.len(), 0), IdVec::filled(marks.len(), 0));
        let mut sources = FxIndexMap::<VertexId, Vec<VertexId>>::default();
        for id in marks.ids().rev() {
            spans[id] = i64::max(below[id], 2 * half_width(&marks[id]) + GAP);
            marks[id].parent.into_iter().for_each(|(parent, _)| below[parent] += spans[id]);
            if let Glyph::Reference(name) = marks[id].shape {
                sources.entry(panel.tree_of(name)).or_default().push(id);
            }
        }
        let (mut centres, mut next_child) = (IdVec::<VertexId, Spot>::default(), IdVec::default());
        let (mut right, mut bottom, mut gutters) = (MARGIN, 0, Vec::new());
        for id in marks.ids() {
            let (cursor, y) = match marks[id].parent {
                Some((parent, _)) => (&mut next_child[parent], centres[parent].1 + LEVEL),
                None => (&mut right, CAPTION + HALF_HEIGHT + 4),
            };
            let left = std::mem::replace(cursor, *cursor + spans[id]);
            centres.push((left + spans[id] / 2, y));
            next_child.push(left + (spans[id] - below[id]) / 2);
            bottom = bottom.max(y);
            if sources.contains_key(&id) {
                gutters.push((id, right + GAP));
                right += 2 * GAP;
            }
        }
        // Each lane is free from its own point on.
        let (mut lanes, mut arrows) = (Vec::<i64>::new(), Vec::new());
        for (target, gutter) in gutters {
            let starts = sources[&target].iter().map(|&source| centres[source]);
            let across = starts.clone().map(|start| start.0);
            let (left, end) =
                (across.clone().fold(gutter, i64::min), across.fold(gutter, i64::max));
            let lane = lanes.iter().position(|&free| free < left).unwrap_or(lanes.len());
            lanes.resize(lanes.len().max(lane + 1), 0);
            lanes[lane] = end;
            let (depth, (x, y)) = (bottom + FIRST_LANE + LANE * lane as i64, centres[target]);
            let tip = (x + half_width(&marks[target]) + 1, y);
            arrows
                .extend(starts.map(|own| [own, (own.0, depth), (gutter, depth), (gutter, y), tip]));
        }
        let lanes = if lanes.is_empty() { 0 } else { LANE * (1 + lanes.len() as i64) };
        let size = ((right + MARGIN).max(96), bottom + HALF_HEIGHT + MARGIN + lanes);
        Placed { panel, centres, arrows, size }
    }
}

/// Boxes from left to right, in rows.
pub(super) struct Flowed {
    /// The corner of each, and the height of its row.
    pub boxes: Vec<(Spot, i64)>,
    /// With a gap after each box, and between the rows.
    pub size: Spot,
}

impl Flowed {
    /// A row ends before it would be `wider`, but has at least one box.
    pub fn new(sizes: impl Iterator<Item = Spot>, wider: i64) -> Self {
        let (mut boxes, mut width) = (Vec::<(Spot, i64)>::new(), 0);
        let (mut left, mut top, mut height) = (0, 0, 0);
        for size in sizes {
            if left > 0 && left + size.0 > wider {
                (left, top, height) = (0, top + height + GAP, 0);
            }
            boxes.push(((left, top), 0));
            (left, height) = (left + size.0 + GAP, height.max(size.1));
            boxes.iter_mut().rev().take_while(|own| own.0.1 == top).for_each(|own| own.1 = height);
            width = width.max(left);
        }
        Flowed { boxes, size: (width, top + height) }
    }

    /// About as wide as a page on its side, if one row would be wider than a screen.
    pub fn on_a_page(sizes: impl Iterator<Item = Spot> + Clone) -> Self {
        let area: f64 = sizes.clone().map(|own| (own.0 + GAP) as f64 * (own.1 + GAP) as f64).sum();
        Flowed::new(sizes, SCREEN.max((1.5 * area).sqrt() as i64))
    }
}
