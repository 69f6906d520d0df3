//! Reads forms off a diagram. Each node is written in the shortest of three ways: a line for each value
//! that leads on, one line without the values that do not, or one line without all that fails below.

use std::rc::Rc;

use biodivine_lib_bdd::{Bdd, BddPointer};
use rustc_hash::FxHashMap;

use super::bits::{Bits, Meter};
use super::scalars::{Gap, TermBuilder};
use crate::limits::{Outcome, deep};
use crate::logic::{FxIndexMap, NodeId};
use crate::normalize::Setting;
use crate::solver::forms::Form;
use crate::solver::store::{Pattern, Slot};
use crate::solver::tuning::{ATOMS_PER_HOLE, WORK_PER_PATTERN};

/// The variables of an answer, and the bits of their scalars.
#[derive(Clone, Copy)]
pub(super) struct Shown<'a> {
    pub setting: Setting<'a>,
    pub leaves: &'a [(NodeId, Gap)],
    pub bits: &'a [Bits],
}

/// The size of a list of forms, or of holes. It may be far too large to write.
#[derive(Clone, Copy, Default)]
struct Extent {
    lines: f64,
    atoms: f64,
}

impl Extent {
    /// These and `copies` of `other`, which has `atoms` more in each line.
    fn with(self, copies: usize, other: Extent, atoms: f64) -> Extent {
        let times = |own: f64| (copies as f64 * own).min(f64::from(f32::MAX));
        let atoms = self.atoms + times(other.atoms + atoms * other.lines);
        Extent { lines: self.lines + times(other.lines), atoms }
    }
}

/// The values of a scalar that lead to one node.
struct Exit {
    values: Vec<u32>,
    next: BddPointer,
    /// Whether they are written by excluding the others.
    excludes: bool,
}

#[derive(Default)]
struct Junction {
    scalar: usize,
    branches: Vec<Exit>,
    /// Whether it is written as one line with holes.
    is_holed: bool,
    forms: Extent,
    holes: Extent,
}

pub(super) struct Cubes<'a> {
    diagram: &'a Bdd,
    shown: Shown<'a>,
    meter: &'a Meter<'a>,
    /// The scalar that each variable is a bit of.
    owners: Vec<usize>,
    junctions: FxHashMap<BddPointer, Rc<Junction>>,
    /// The line being written: its choices, and those of each hole.
    chosen: Vec<Option<u32>>,
    holes: Vec<Vec<(usize, u32)>>,
    forms: Vec<Form>,
    most: usize,
}

impl<'a> Cubes<'a> {
    pub fn new(diagram: &'a Bdd, shown: Shown<'a>, meter: &'a Meter<'a>) -> Self {
        let mut owners = vec![0; diagram.num_vars().into()];
        shown
            .bits
            .iter()
            .enumerate()
            .for_each(|(own, bits)| owners[bits.start..bits.end()].fill(own));
        let line = Extent { lines: 1.0, atoms: 0.0 };
        let terminals = [
            (BddPointer::zero(), Junction { holes: line, ..Junction::default() }),
            (BddPointer::one(), Junction { forms: line, ..Junction::default() }),
        ];
        let junctions = terminals.into_iter().map(|(node, own)| (node, Rc::new(own))).collect();
        let (chosen, holes, forms) = (vec![None; shown.bits.len()], Vec::new(), Vec::new());
        Cubes { diagram, shown, meter, owners, junctions, chosen, holes, forms, most: 0 }
    }

    pub fn forms(mut self, most: usize) -> Outcome<Vec<Form>> {
        let Extent { lines, atoms } = self.junction(self.diagram.root_pointer())?.forms;
        self.meter.foresee((atoms * (most as f64 / lines).min(1.0)) as u64)?;
        self.most = most;
        self.write(self.diagram.root_pointer())?;
        Ok(self.forms)
    }

    fn junction(&mut self, node: BddPointer) -> Outcome<Rc<Junction>> {
        if let Some(junction) = self.junctions.get(&node) {
            return Ok(junction.clone());
        }
        let scalar = self.owners[self.diagram.var_of(node).to_index()];
        let (bits, mut targets) = (self.shown.bits[scalar], FxIndexMap::<_, Vec<u32>>::default());
        self.meter.charge(bits.domain as usize)?;
        (0..bits.domain).for_each(|own| {
            targets.entry(bits.follow(self.diagram, node, own)).or_default().push(own)
        });
        let mut junction = Junction { scalar, ..Junction::default() };
        // A line repeats all that was chosen above.
        let width = self.shown.bits.len() as f64;
        let length = |own: Extent| own.atoms + own.lines * width;
        for (next, values) in targets {
            let others = f64::from(bits.domain) - values.len() as f64;
            let below = deep(|| self.junction(next))?;
            let listed = junction.forms.with(values.len(), below.forms, 1.0);
            let excluding = junction.forms.with(1, below.forms, others * (1.0 + ATOMS_PER_HOLE));
            let excludes = values.len() > 1 && length(excluding) < length(listed);
            junction.forms = if excludes { excluding } else { listed };
            junction.holes = junction.holes.with(values.len(), below.holes, 1.0);
            junction.branches.push(Exit { values, next, excludes });
        }
        let holed = Extent {
            lines: 1.0,
            atoms: junction.holes.atoms + junction.holes.lines * ATOMS_PER_HOLE,
        };
        if length(holed) < length(junction.forms) {
            (junction.is_holed, junction.forms) = (true, holed);
        }
        Ok(self.junctions.entry(node).or_insert(Rc::new(junction)).clone())
    }

    /// Adds the forms of `node`, under the line so far.
    fn write(&mut self, node: BddPointer) -> Outcome<()> {
        if node.is_zero() || self.forms.len() >= self.most {
            return Ok(());
        }
        let (junction, count) = (self.junction(node)?, self.holes.len());
        if node.is_one() || junction.is_holed {
            self.add_holes(node, &mut Vec::new())?;
            let form = self.form()?;
            self.forms.push(form);
            self.holes.truncate(count);
            return Ok(());
        }
        let scalar = junction.scalar;
        for Exit { values, next, excludes } in &junction.branches {
            if *excludes {
                let all = 0..self.shown.bits[scalar].domain;
                let others = all.filter(|value| values.binary_search(value).is_err());
                self.holes.extend(others.map(|value| vec![(scalar, value)]));
                deep(|| self.write(*next))?;
                self.holes.truncate(count);
                continue;
            }
            for &value in values {
                self.chosen[scalar] = Some(value);
                deep(|| self.write(*next))?;
            }
            self.chosen[scalar] = None;
        }
        Ok(())
    }

    /// Adds a hole for each way on from `path` that fails.
    fn add_holes(&mut self, node: BddPointer, path: &mut Vec<(usize, u32)>) -> Outcome<()> {
        self.meter.charge(path.len())?;
        self.holes.extend(node.is_zero().then(|| path.clone()));
        let junction = self.junction(node)?;
        for branch in junction.branches.iter().filter(|branch| !branch.next.is_one()) {
            for &value in &branch.values {
                path.push((junction.scalar, value));
                deep(|| self.add_holes(branch.next, path))?;
                path.pop();
            }
        }
        Ok(())
    }

    fn form(&self) -> Outcome<Form> {
        self.meter.charge((WORK_PER_PATTERN + self.chosen.len() / 4) * (1 + self.holes.len()))?;
        let outer = self.shown.leaves.iter().map(|&(leaf, gap)| (Slot::outer(leaf), gap));
        let (positive, gaps) = pattern(self.shown.setting, &self.chosen, outer);
        let mut chosen = vec![None; self.chosen.len()];
        let hole = |choices: &Vec<(usize, u32)>| {
            choices.iter().for_each(|&(scalar, value)| chosen[scalar] = Some(value));
            let hole = pattern(self.shown.setting, &chosen, gaps.iter().copied()).0;
            choices.iter().for_each(|&(scalar, _)| chosen[scalar] = None);
            hole
        };
        Ok(Form::new(positive, self.holes.iter().map(hole).collect()))
    }
}

/// What `chosen` says of the `variables`, which are sorted, and all that it leaves open.
fn pattern(
    setting: Setting,
    chosen: &[Option<u32>],
    variables: impl Iterator<Item = (Slot, Gap)>,
) -> (Pattern, Vec<(Slot, Gap)>) {
    let (mut builder, mut pattern, mut open) =
        (TermBuilder::new(setting, chosen), Pattern::default(), Vec::new());
    for (slot, gap) in variables {
        match builder.is_open(gap) {
            true => open.push((slot, gap)),
            false => pattern.roots.push((slot, builder.term(gap))),
        }
    }
    open.extend(builder.gaps.iter().map(|&(leaf, gap)| (Slot::local(leaf), gap)));
    pattern.graph = (!builder.graph.nodes.is_empty()).then(|| Box::new(builder.graph));
    (pattern, open)
}
