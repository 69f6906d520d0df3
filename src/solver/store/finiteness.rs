//! Rules 7 to 11: pushing `finite` down to the leaves, and refusing a cycle below it.

use super::basic::Store;
use super::record::Rule;
use super::show::conjunction;
use crate::limits::spend;
use crate::logic::{NodeId, Ref, Referent};

impl Store<'_> {
    /// Adds `finite(term)`, to be solved by the next [`settle`](Self::settle).
    pub fn require_finite(&mut self, term: Ref) {
        self.scratch.finite.push(term);
    }

    /// Ends a batch of equations, which were `solvable`, by solving the `finite` constraints.
    /// Looking for cycles once a batch keeps a long conjunction linear.
    #[inline]
    pub fn settle(&mut self, solvable: bool) -> bool {
        if self.scratch.finite.is_empty() && self.scratch.suspects.is_empty() {
            return solvable;
        }
        let solved = solvable && self.push_finite_down() && !self.has_forbidden_cycle();
        self.scratch.finite.clear();
        self.scratch.suspects.clear();
        solved
    }

    /// A datatype value is well-founded whether or not anything says `finite`.
    #[inline]
    pub(super) fn forbids_cycle(&self, cell: NodeId) -> bool {
        !self.is_leaf(cell)
            && (self.cells[cell].finite
                || self.setting.signature.has_well_founded_sorts()
                    && self.sort(cell).census.well_founded)
    }

    /// Rules 7, 8 and 10.
    fn push_finite_down(&mut self) -> bool {
        while let Some(term) = self.scratch.finite.pop() {
            spend(1);
            let value = self.find(term);
            let finite = |store: &Self, term| format!("finite({})", store.show(term));
            if self.log.is_some() && self.is_other_variable(term, value) {
                self.note(Rule::FollowFinite, |s| {
                    format!("{} becomes {}", finite(s, term), finite(s, value))
                });
            }
            let cell = match value.term() {
                Referent::Ground(id) if self.setting.ground.get(id).infinite => return false,
                Referent::Ground(_) => {
                    self.note(Rule::DescendFinite, |s| {
                        format!("finite({}) holds", s.show_value(value))
                    });
                    continue;
                }
                Referent::Node(cell) => cell,
            };
            let census = &self.sort(cell).census;
            if census.finite_values == 0 {
                return false;
            } else if self.cells[cell].finite {
                self.note(Rule::RepeatedFinite, |s| {
                    format!("{} is already known", finite(s, term))
                });
            } else if census.has_infinite() {
                self.set_finite(cell);
                if let Some((_, args)) = self.app(value) {
                    let args: smallvec::SmallVec<[Ref; 4]> = args.into();
                    self.note(Rule::DescendFinite, |s| {
                        let parts = conjunction(args.iter().map(|&arg| finite(s, arg)));
                        format!("finite({}) becomes {parts}", s.show_value(value))
                    });
                    self.scratch.finite.extend(args.iter().rev());
                    self.scratch.suspects.push(cell);
                }
            }
        }
        true
    }

    /// Rule 9, by depth-first search from the nodes that changed.
    fn has_forbidden_cycle(&mut self) -> bool {
        let (entered, left) = self.new_stamps();
        while let Some(suspect) = self.scratch.suspects.pop() {
            let mut next = Some(Ref::from(suspect));
            loop {
                spend(1);
                let cell = next.and_then(|term| self.find(term).node());
                if let Some(cell) = cell.filter(|&cell| self.forbids_cycle(cell)) {
                    if self.cells[cell].stamp == entered {
                        self.scratch.path.clear();
                        self.note(Rule::Cycle, |s| {
                            format!(
                                "{} contains itself, so it is not finite",
                                s.show_value(cell.into())
                            )
                        });
                        return true;
                    } else if self.cells[cell].stamp != left {
                        self.cells[cell].stamp = entered;
                        self.scratch.path.push((cell, 0));
                    }
                }
                let Some((cell, position)) = self.scratch.path.pop() else { break };
                next = self.children(cell).get(position).copied();
                match next {
                    Some(_) => self.scratch.path.push((cell, position + 1)),
                    None => self.cells[cell].stamp = left,
                }
            }
        }
        false
    }
}
