//! Merges the nodes of a graph that are equal as trees, by Hopcroft's partition refinement.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Graph, Node, NodeId, Ref};
use super::id::{Id, IdVec, id};
use crate::limits::spend;

id! {
    /// A set of nodes not yet told apart.
    BlockId
}

/// Refinement visits a node about this often.
const WORK_PER_NODE: usize = 8;

/// Where each node of a graph went.
pub(crate) struct Image(IdVec<NodeId, NodeId>);

impl Image {
    pub fn of_node(&self, node: NodeId) -> NodeId {
        self.0[node]
    }

    pub fn of(&self, term: Ref) -> Ref {
        term.node().map_or(term, |node| self.0[node].into())
    }
}

/// The smallest graph with the same trees. Leaves stay distinct, and nodes keep their order.
pub(crate) fn minimise(graph: &Graph) -> (Graph, Image) {
    spend(WORK_PER_NODE * graph.nodes.len());
    let mut partition = Partition::by_label(graph);
    if partition.blocks.len() < graph.nodes.len() {
        partition.refine(graph);
    }
    let mut first: IdVec<BlockId, Option<NodeId>> = IdVec::filled(partition.blocks.len(), None);
    let mut kept = Vec::new();
    let image = graph.ids().map(|node| {
        *first[partition.block[node]].get_or_insert_with(|| {
            kept.push(node);
            NodeId::new(kept.len() - 1)
        })
    });
    let image = Image(image.collect());
    let mut minimal = Graph::default();
    for node in kept {
        let args: SmallVec<[Ref; 4]> =
            graph.children(node).iter().map(|&arg| image.of(arg)).collect();
        match graph.node(node) {
            Node::Leaf { sort, finite } => minimal.add_leaf(sort, finite),
            Node::App { symbol, .. } => minimal.add_app(symbol, &args),
        };
    }
    (minimal, image)
}

/// A range of `members`, whose first `marked` are about to be split off.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    end: u32,
    marked: u32,
}

struct Partition {
    members: Vec<NodeId>,
    position: IdVec<NodeId, u32>,
    block: IdVec<NodeId, BlockId>,
    blocks: IdVec<BlockId, Block>,
}

impl Partition {
    /// Tells nodes apart by their symbols and ground arguments.
    fn by_label(graph: &Graph) -> Self {
        let mut blocks: IdVec<BlockId, Block> = IdVec::default();
        let mut labels = FxHashMap::default();
        let empty = Block { start: 0, end: 0, marked: 0 };
        let block = graph.ids().map(|node| {
            let id = match graph.node(node) {
                Node::Leaf { .. } => blocks.push(empty),
                Node::App { symbol, .. } => {
                    let ground =
                        |&arg: &Ref| if arg.is_ground() { arg } else { NodeId::new(0).into() };
                    let args: SmallVec<[Ref; 4]> =
                        graph.children(node).iter().map(ground).collect();
                    *labels.entry((symbol, args)).or_insert_with(|| blocks.push(empty))
                }
            };
            blocks[id].end += 1;
            id
        });
        let block: IdVec<NodeId, BlockId> = block.collect();
        let mut start = 0;
        for id in blocks.ids() {
            let size = blocks[id].end;
            blocks[id] = Block { start, end: start, marked: 0 };
            start += size;
        }
        let mut members: Vec<NodeId> = graph.ids().collect();
        let position = graph.ids().map(|node| {
            let end = &mut blocks[block[node]].end;
            members[*end as usize] = node;
            *end += 1;
            *end - 1
        });
        Partition { position: position.collect(), members, block, blocks }
    }

    fn refine(&mut self, graph: &Graph) {
        let parents = Parents::of(graph);
        let mut splitters: Vec<BlockId> = self.blocks.ids().collect();
        let (mut edges, mut touched) = (Vec::new(), Vec::new());
        while let Some(splitter) = splitters.pop() {
            let Block { start, end, .. } = self.blocks[splitter];
            edges.clear();
            edges.extend(
                self.members[start as usize..end as usize].iter().flat_map(|&n| parents.get(n)),
            );
            edges.sort_by_key(|&(position, _): &(u32, NodeId)| position);
            for same_position in edges.chunk_by(|a, b| a.0 == b.0) {
                touched.extend(same_position.iter().filter_map(|&(_, parent)| self.mark(parent)));
                splitters.extend(touched.drain(..).filter_map(|block| self.split(block)));
            }
        }
    }

    /// Returns the node's block if this is its first mark.
    fn mark(&mut self, node: NodeId) -> Option<BlockId> {
        let id = self.block[node];
        let block = &mut self.blocks[id];
        let (from, to) = (self.position[node], block.start + block.marked);
        block.marked += 1;
        self.members.swap(from as usize, to as usize);
        self.position[self.members[from as usize]] = from;
        self.position[node] = to;
        (block.marked == 1).then_some(id)
    }

    /// The smaller half becomes the new block, which is what makes the whole O(n log n).
    fn split(&mut self, id: BlockId) -> Option<BlockId> {
        let Block { start, end, marked } = self.blocks[id];
        let middle = start + marked;
        self.blocks[id].marked = 0;
        if middle == end {
            return None;
        }
        let mut halves =
            [(start, middle), (middle, end)].map(|(start, end)| Block { start, end, marked: 0 });
        halves.sort_by_key(|half| half.end - half.start);
        self.blocks[id] = halves[1];
        let new = self.blocks.push(halves[0]);
        for &node in &self.members[halves[0].start as usize..halves[0].end as usize] {
            self.block[node] = new;
        }
        Some(new)
    }
}

/// For each node, the argument positions at which it occurs, and in which nodes.
struct Parents {
    starts: Vec<u32>,
    edges: Vec<(u32, NodeId)>,
}

impl Parents {
    fn of(graph: &Graph) -> Self {
        let mut starts = vec![0u32; graph.nodes.len() + 1];
        graph.args.iter().filter_map(|arg| arg.node()).for_each(|child| starts[child.index()] += 1);
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut edges = vec![(0, NodeId::new(0)); graph.args.len()];
        for parent in graph.ids() {
            for (position, arg) in (0..).zip(graph.children(parent)) {
                if let Some(child) = arg.node() {
                    starts[child.index()] -= 1;
                    edges[starts[child.index()] as usize] = (position, parent);
                }
            }
        }
        Parents { starts, edges }
    }

    fn get(&self, node: NodeId) -> &[(u32, NodeId)] {
        &self.edges[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}
