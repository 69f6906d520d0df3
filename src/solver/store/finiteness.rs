//! Rules 7 to 11: pushing `finite` down to the leaves, and refusing a cycle below it.

use super::cells::Cells;
use super::tally::Tally;
use crate::limits::spend;
use crate::logic::{NodeId, Ref, Referent};
use crate::rules::Rule;

/// What the next `settle` has to do. All is empty after it.
#[derive(Default)]
pub(super) struct Finiteness {
    /// The terms that must be finite.
    pub pending: Vec<Ref>,
    /// Nodes that a forbidden cycle would have to pass through.
    suspects: Vec<NodeId>,
    path: Vec<(NodeId, usize)>,
}

impl Finiteness {
    /// Takes note that `from` now stands for `to`.
    #[inline(always)]
    pub fn merged(&mut self, cells: &Cells, from: NodeId, to: Ref) {
        if cells[from].finite {
            self.pending.push(from.into());
        }
        if let Some(to) = to.node().filter(|&to| forbids_cycle(cells, to)) {
            self.suspects.push(to);
        }
    }

    /// Ends a batch of equations, which were `solvable`, by solving the `finite` constraints.
    /// Looking for cycles once a batch keeps a long conjunction linear.
    #[inline]
    pub fn settle(&mut self, cells: &mut Cells, tally: &mut Tally, solvable: bool) -> bool {
        if self.pending.is_empty() && self.suspects.is_empty() {
            return solvable;
        }
        let solved = solvable
            && self.push_finite_down(cells, tally)
            && !self.has_forbidden_cycle(cells, tally);
        self.pending.clear();
        self.suspects.clear();
        solved
    }

    /// Rules 7, 8 and 10.
    fn push_finite_down(&mut self, cells: &mut Cells, tally: &mut Tally) -> bool {
        while let Some(term) = self.pending.pop() {
            spend(1);
            let value = cells.find(term);
            tally.follow(Rule::FollowFinite, cells, term, value);
            let cell = match value.term() {
                Referent::Ground(id) if cells.setting.ground.get(id).infinite => return false,
                Referent::Ground(_) => {
                    tally.rule(Rule::DescendFinite, 1);
                    continue;
                }
                Referent::Node(cell) => cell,
            };
            let census = &cells.sort(cell).census;
            if census.finite_values == 0 {
                return false;
            } else if cells[cell].finite {
                tally.rule(Rule::RepeatedFinite, 1);
            } else if census.has_infinite() {
                cells.set_finite(cell);
                if let Some((_, args)) = cells.app(value) {
                    tally.rule(Rule::DescendFinite, 1);
                    self.pending.extend(args.iter().rev());
                    self.suspects.push(cell);
                }
            }
        }
        true
    }

    /// Rule 9, by depth-first search from the nodes that changed.
    fn has_forbidden_cycle(&mut self, cells: &mut Cells, tally: &mut Tally) -> bool {
        let (entered, left) = cells.new_stamps();
        while let Some(suspect) = self.suspects.pop() {
            let mut next = Some(Ref::from(suspect));
            loop {
                spend(1);
                let cell = next.and_then(|term| cells.find(term).node());
                if let Some(cell) = cell.filter(|&cell| forbids_cycle(cells, cell)) {
                    if cells[cell].stamp == entered {
                        self.path.clear();
                        tally.rule(Rule::Cycle, 1);
                        return true;
                    } else if cells[cell].stamp != left {
                        cells[cell].stamp = entered;
                        self.path.push((cell, 0));
                    }
                }
                let Some((cell, position)) = self.path.pop() else { break };
                next = cells.children(cell).get(position).copied();
                match next {
                    Some(_) => self.path.push((cell, position + 1)),
                    None => cells[cell].stamp = left,
                }
            }
        }
        false
    }
}

/// A datatype value is well-founded whether or not anything says `finite`.
#[inline]
fn forbids_cycle(cells: &Cells, cell: NodeId) -> bool {
    !cells.is_leaf(cell)
        && (cells[cell].finite
            || cells.setting.signature.has_well_founded_sorts()
                && cells.sort(cell).census.well_founded)
}
