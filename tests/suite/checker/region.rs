//! Regions: the sets of tuples that formulas define, and the operations of logic on them.

use super::budget::{Budget, Limited};
use super::decide::Domain;
use super::pattern::Pattern;

/// A pattern without some strictly smaller ones. It holds the pattern's generic tuple.
#[derive(Clone)]
struct Cell {
    pattern: Pattern,
    except: Vec<Pattern>,
}

/// A union of cells, all of one width.
#[derive(Clone, Default)]
pub struct Region(Vec<Cell>);

impl Region {
    pub fn of(pattern: Pattern) -> Region {
        Region(vec![Cell { pattern, except: Vec::new() }])
    }

    pub fn all(width: usize) -> Region {
        Region::of(Pattern::any(width))
    }

    /// Exact, since no cell is empty.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Computes with regions over one domain, within one budget.
pub struct Algebra {
    pub domain: Domain,
    pub budget: Budget,
}

impl Algebra {
    pub fn new(domain: Domain) -> Algebra {
        Algebra { domain, budget: Budget::full() }
    }

    fn meet(&mut self, a: &Pattern, b: &Pattern) -> Limited<Option<Pattern>> {
        a.meet(b, self.domain, &mut self.budget)
    }

    /// Adds to `region` the tuples of `pattern` that are in none of `excluded`.
    fn add<'a>(
        &mut self,
        region: &mut Region,
        pattern: Pattern,
        excluded: impl IntoIterator<Item = &'a Pattern>,
    ) -> Limited<()> {
        let mut except = Vec::new();
        for other in excluded {
            if pattern.within(other, &mut self.budget)? {
                return Ok(());
            }
            if let Some(common) = self.meet(&pattern, other)?
                && !common.within_any(&except, &mut self.budget)?
            {
                remove_if(&mut except, |old| old.within(&common, &mut self.budget))?;
                except.push(common);
            }
        }
        self.add_cell(region, Cell { pattern, except })
    }

    /// Adds a cell. Dropping the cells that this makes redundant only saves time.
    fn add_cell(&mut self, region: &mut Region, cell: Cell) -> Limited<()> {
        if !self.covered(&cell.pattern, &cell.except, &region.0)? {
            let new = std::slice::from_ref(&cell);
            remove_if(&mut region.0, |old| self.covered(&old.pattern, &old.except, new))?;
            region.0.push(cell);
        }
        Ok(())
    }

    /// Whether `cells` hold every tuple of `pattern` that is in none of `except`.
    ///
    /// Some cell must hold the generic tuple. That cell then holds the whole pattern but for its
    /// own exceptions, and these are strictly smaller patterns to ask about in turn.
    fn covered(&mut self, pattern: &Pattern, except: &[Pattern], cells: &[Cell]) -> Limited<bool> {
        for cell in cells {
            if pattern.within(&cell.pattern, &mut self.budget)?
                && !pattern.within_any(&cell.except, &mut self.budget)?
            {
                for gap in &cell.except {
                    if let Some(rest) = self.meet(pattern, gap)?
                        && !rest.within_any(except, &mut self.budget)?
                        && !self.covered(&rest, except, cells)?
                    {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn subset(&mut self, a: &Region, b: &Region) -> Limited<bool> {
        for cell in &a.0 {
            if !self.covered(&cell.pattern, &cell.except, &b.0)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn union(&mut self, mut a: Region, b: Region) -> Limited<Region> {
        for cell in b.0 {
            self.add_cell(&mut a, cell)?;
        }
        Ok(a)
    }

    pub fn intersection(&mut self, a: &Region, b: &Region) -> Limited<Region> {
        let mut result = Region::default();
        for left in &a.0 {
            for right in &b.0 {
                if let Some(common) = self.meet(&left.pattern, &right.pattern)? {
                    self.add(&mut result, common, left.except.iter().chain(&right.except))?;
                }
            }
        }
        Ok(result)
    }

    pub fn complement(&mut self, region: &Region, width: usize) -> Limited<Region> {
        let mut result = Region::all(width);
        for cell in &region.0 {
            let mut outside = Region::default();
            self.add(&mut outside, Pattern::any(width), [&cell.pattern])?;
            for gap in &cell.except {
                self.add(&mut outside, gap.clone(), [])?;
            }
            result = self.intersection(&result, &outside)?;
        }
        Ok(result)
    }

    /// Quantifies existentially over all variables but the first `width`.
    ///
    /// The holes that only the dropped variables reach are best filled generically. That escapes
    /// every exception that asks anything of them, so an exception stays only if it is decided
    /// by the variables that stay.
    pub fn project(&mut self, region: &Region, width: usize) -> Limited<Region> {
        let mut result = Region::default();
        for cell in &region.0 {
            let mut except = Vec::new();
            for gap in &cell.except {
                let shadow = gap.project(width);
                if let Some(above) = self.meet(&cell.pattern, &shadow)?
                    && above.within(gap, &mut self.budget)?
                {
                    except.push(shadow);
                }
            }
            self.add(&mut result, cell.pattern.project(width), &except)?;
        }
        Ok(result)
    }
}

fn remove_if<T>(items: &mut Vec<T>, mut unwanted: impl FnMut(&T) -> Limited<bool>) -> Limited<()> {
    for item in std::mem::take(items) {
        if !unwanted(&item)? {
            items.push(item);
        }
    }
    Ok(())
}
