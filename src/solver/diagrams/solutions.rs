//! The diagram of an inquiry, and what can be read off it: a verdict, a solution, all, or their number.

use biodivine_lib_bdd::Bdd;
use dashu_int::UBig;

use super::bits::{Allowance, Bits, Location, Meter, Space};
use super::cubes::{Cubes, Shown};
use super::relations::{Builder, Diagrams, Request};
use super::scalars::{Gap, ScalarId, Scalars, TermBuilder, row, width};
use crate::limits::Outcome;
use crate::logic::{FxIndexSet, Id, Node, NodeId};
use crate::normalize::{Body, BodyId, Connective, Part, Setting};
use crate::solver::cases::{Inquiry, Premise};
use crate::solver::forms::Form;
use crate::solver::store::{Snapshot, Technique};

/// The solutions for the leaves of a context.
pub(crate) struct Diagram<'a> {
    setting: Setting<'a>,
    meter: Meter<'a>,
    diagram: Bdd,
    leaves: Vec<(NodeId, Gap)>,
    scalars: Scalars,
    bits: Vec<Bits>,
}

/// The premises as the parts of one body, unless one is no body.
fn as_parts<'a>(Inquiry { context, premises, .. }: Inquiry<'a>) -> Option<Vec<Part<'a>>> {
    let mut roots = context.roots.iter().copied();
    let part = |premise: &Premise<'a>| match *premise {
        Premise::Body(body, negated) => {
            let args = roots.by_ref().take(body.parameters.len()).collect();
            Some(Part { negated, shared: false, body, args })
        }
        _ => None,
    };
    premises.iter().map(part).collect()
}

pub(crate) fn suits_diagrams(inquiry: Inquiry) -> bool {
    let is_bounded =
        |premise: &Premise| matches!(premise, Premise::Body(body, _) if body.is_bounded);
    inquiry.premises.iter().all(is_bounded)
        && inquiry.context.graph.is_bounded(inquiry.setting.signature)
}

impl Diagrams {
    /// `inquiry` must suit diagrams. Unless it `wants_values`, the leaves are bound by `∃`.
    pub fn solve<'a>(
        &mut self,
        inquiry: Inquiry<'a>,
        wants_values: bool,
        allowance: Allowance<'a>,
    ) -> Outcome<Diagram<'a>> {
        let (setting, graph, meter) =
            (inquiry.setting, &inquiry.context.graph, Meter::new(allowance));
        let (mut leaves, mut start) = (Vec::new(), 0);
        for node in graph.ids().filter(|_| wants_values) {
            if let Node::Leaf { sort, .. } = graph.node(node) {
                leaves.push((node, Gap { sort, start }));
                start += width(setting.signature, sort);
            }
        }
        let parameters = leaves.iter().map(|leaf| leaf.0).collect();
        let parts = as_parts(inquiry).unwrap_or_default();
        // Nothing is kept under its id.
        let root = Body::new(
            setting.signature,
            BodyId::new(0),
            Connective::And,
            graph.clone(),
            parameters,
            parts,
        );
        let mut builder = Builder { diagrams: self, setting, meter: &meter };
        let survey = builder.survey(&root)?;
        let mut request = vec![Request::Anywhere; start];
        // A field is read only after the choice of its constructor.
        let mut order = FxIndexSet::default();
        for own in builder.free_order(&root, &survey)? {
            let above = |own: &ScalarId| survey.scalars[*own].guard.map(|guard| guard.0);
            order.extend(Vec::from_iter(std::iter::successors(Some(own), above)).into_iter().rev());
        }
        order.iter().enumerate().for_each(|(rank, own)| request[own.index()] = Request::Rank(rank));
        let relation = builder.relation(&root, &survey, &request)?;
        inquiry.counts.inspect(|counts| counts.add(Technique::Diagram, 1));
        let bits = relation.locations.iter().filter_map(|location| match location {
            Location::Bits(bits) => Some(*bits),
            Location::Value(_) => None,
        });
        let (bits, scalars) = (bits.collect(), survey.scalars);
        Ok(Diagram { setting, meter, diagram: relation.diagram, leaves, scalars, bits })
    }
}

impl Diagram<'_> {
    /// A value for each leaf.
    pub fn solution(&self) -> Option<Snapshot> {
        let valuation = self.diagram.first_valuation()?;
        let value = |bits: &Bits| {
            let code = bits.spelling(0).fold(0, |code, bit| 2 * code + u32::from(valuation[bit.0]));
            Some(code.min(bits.domain - 1))
        };
        let chosen: Vec<Option<u32>> = self.bits.iter().map(value).collect();
        let mut builder = TermBuilder::new(self.setting, &chosen);
        let roots = self.leaves.iter().map(|leaf| builder.term(leaf.1)).collect();
        Some(Snapshot { roots, graph: builder.graph })
    }

    /// The first `most` of some forms that have no solution in common, and no needless hole.
    pub fn forms(&self, most: usize) -> Outcome<Vec<Form>> {
        let shown = Shown { setting: self.setting, leaves: &self.leaves, bits: &self.bits };
        Cubes::new(&self.diagram, shown, &self.meter).forms(most)
    }

    pub fn count(&self) -> Outcome<UBig> {
        let space = Space { variables: self.diagram.num_vars().into(), meter: &self.meter };
        // One code for each value, and zero for each scalar that means nothing.
        let (mut normal, mut used) = (Vec::new(), 0);
        for (own, &bits) in row(0, self.bits.len()).zip(&self.bits) {
            used += bits.end() - bits.start;
            if !bits.domain.is_power_of_two() {
                normal.push(space.code(bits, bits.domain, true)?.into_not());
            }
            let above = |guard: &(ScalarId, u32)| self.scalars[guard.0].guard;
            for (choice, value) in std::iter::successors(self.scalars[own].guard, above) {
                let choice = Location::Bits(self.bits[choice.index()]);
                let is_meant = space.same(choice, Location::Value(value))?;
                normal.push(space.or(&is_meant, &space.code(bits, 0, false)?)?);
            }
        }
        let counted = space.and(&self.diagram, &space.join(normal, true)?)?;
        Ok(UBig::from_le_bytes(&counted.exact_cardinality().to_bytes_le())
            >> (space.variables - used))
    }
}
