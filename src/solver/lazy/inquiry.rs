//! One inquiry, as a search that can be stopped and taken up again.

use super::rounds::Subproblem;
use super::schemas::{Library, Matches, Prop, TreeId, TreeIds, VariableKind};
use crate::limits::Outcome;
use crate::logic::{Id, IdVec, Node, NodeId, Ref, Referent, components};
use crate::solver::cases::{Inquiry, Premise, Runner};
use crate::solver::store::Snapshot;

pub(super) struct Investigation<'a> {
    library: Library<'a>,
    /// The search under way, and the formula to try if it finds nothing.
    search: Subproblem<'a>,
    fallback: Option<Prop>,
    wanted: Vec<TreeId>,
}

impl<'a> Investigation<'a> {
    /// With `wants_values`, a solution is one for the nodes of the context, which are all leaves,
    /// and is finite if any is.
    pub fn new(inquiry: Inquiry<'a>, wants_values: bool, is_eager: bool) -> Self {
        let mut library = Library::new(inquiry, is_eager);
        let (nodes, mut conjuncts) = context(&mut library, inquiry.context);
        let term = |library: &mut Library, root: Ref| match root.term() {
            Referent::Ground(id) => library.reader.ground(id),
            Referent::Node(node) => nodes[node.index()],
        };
        let roots: Vec<TreeId> =
            inquiry.context.roots.iter().map(|&root| term(&mut library, root)).collect();
        let mut roots = roots.into_iter();
        for &premise in inquiry.premises {
            conjuncts.push(match premise {
                Premise::Body(body, negated) => {
                    let args: TreeIds = roots.by_ref().take(body.parameters.len()).collect();
                    library.formula(body, args).negated_if(negated)
                }
                Premise::Hole(hole) => {
                    let args: TreeIds = roots.by_ref().take(hole.roots.len()).collect();
                    !library.reader.pattern(hole, |slot| {
                        args[hole.roots.partition_point(|root| root.0 < slot)]
                    })
                }
                Premise::Forms(forms, negated) => {
                    library.reader.forms(forms, &nodes).negated_if(negated)
                }
            });
        }
        let (dag, wanted) =
            (&mut library.reader.dag, if wants_values { nodes } else { Vec::new() });
        let any = dag.all(conjuncts.iter().copied());
        conjuncts.extend(wanted.iter().map(|&own| dag.finite(own)));
        let finite = dag.all(conjuncts);
        let search = Subproblem::new(&library, finite, Snapshot::default(), wanted.clone());
        Investigation { library, search, fallback: (finite != any).then_some(any), wanted }
    }

    pub fn run(&mut self, runner: Runner) -> Outcome<Option<Snapshot>> {
        loop {
            if let Some((valuation, _)) = self.search.run(&mut self.library, runner)? {
                return Ok(Some(valuation.snapshot(&self.wanted)));
            }
            let Some(root) = self.fallback.take() else { return Ok(None) };
            self.search =
                Subproblem::new(&self.library, root, Snapshot::default(), self.wanted.clone());
        }
    }
}

/// A term for each node of `context`, and what must hold of those. A leaf is a variable, and so is
/// each node of a cycle.
fn context(library: &mut Library, context: &Snapshot) -> (Vec<TreeId>, Vec<Prop>) {
    let (reader, graph) = (&mut library.reader, &context.graph);
    let below = |node| graph.children(node).iter().filter_map(|child| child.node());
    let edges =
        graph.ids().flat_map(|node| below(node).map(move |child| (node.index(), child.index())));
    let mut is_cyclic = IdVec::<NodeId, bool>::filled(graph.nodes.len(), false);
    for tangle in components(graph.nodes.len(), edges).into_iter().filter(|own| own.is_cycle) {
        tangle.members.into_iter().for_each(|member| is_cyclic[NodeId::new(member)] = true);
    }
    let (mut matches, mut conditions) = (Matches::new(graph), Vec::new());
    for node in graph.ids() {
        let (sort, finite) = match graph.node(node) {
            Node::Leaf { sort, finite } => (sort, finite),
            Node::App { symbol, .. } if is_cyclic[node] => {
                (reader.dag.signature.symbol(symbol).sort, false)
            }
            Node::App { .. } => continue,
        };
        let variable = reader.dag.variable(VariableKind::Parameter, node.index(), sort);
        conditions.extend(finite.then(|| reader.dag.finite(variable)));
        matches.terms[node] = Some(variable);
    }
    let terms: Vec<TreeId> =
        graph.ids().filter_map(|node| reader.build(&mut matches, node.into())).collect();
    for node in graph.ids().filter(|&node| is_cyclic[node]) {
        let Node::App { symbol, .. } = graph.node(node) else { continue };
        let args = graph
            .children(node)
            .iter()
            .filter_map(|&arg| reader.build(&mut matches, arg))
            .collect();
        let built = reader.dag.app(symbol, args);
        conditions.push(reader.dag.equal(terms[node.index()], built));
    }
    (terms, conditions)
}
