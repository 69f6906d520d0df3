//! The values that terms have in a model. Equal values have equal ids, infinite trees too.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{
    Graph, GroundId, Id, IdVec, Name, Node, NodeId, Ref, Referent, SortId, SymbolId, closure, id,
    minimise,
};

id! {
    /// A value of [`Values`].
    ValueId
}

pub(crate) type ValueIds = SmallVec<[ValueId; 4]>;

impl ValueId {
    pub const FALSE: ValueId = ValueId(0);
    pub const TRUE: ValueId = ValueId(1);

    pub fn truth(value: bool) -> ValueId {
        ValueId(value.into())
    }

    /// The value, as an argument in a graph for [`Values::add_graph`].
    pub fn as_ref(self) -> Ref {
        GroundId::new(self.index()).into()
    }
}

/// Its entries are sorted, and differ from the default.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Array {
    pub default: ValueId,
    pub entries: Vec<(ValueId, ValueId)>,
}

impl Array {
    pub fn get(&self, key: ValueId) -> ValueId {
        self.entries
            .binary_search_by_key(&key, |entry| entry.0)
            .map_or(self.default, |position| self.entries[position].1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Number(RBig),
    /// With everything but printable ASCII, and `\`, written as `\u{...}`.
    Text(Name),
    Element(SortId, u32),
    App(SymbolId, ValueIds),
    /// With the default that `theory` chooses, so that an array has one id too.
    Array(Array),
}

#[derive(Default)]
pub(crate) struct Values {
    /// Each value, and whether it is an infinite tree.
    all: IdVec<ValueId, (Value, bool)>,
    ids: FxHashMap<Value, ValueId>,
    /// The values of datatypes that have been asked for by their number.
    pub listed: FxHashMap<(SortId, u64), ValueId>,
}

impl Values {
    #[inline]
    pub fn get(&self, value: ValueId) -> &Value {
        &self.all[value].0
    }

    pub fn is_infinite(&self, value: ValueId) -> bool {
        self.all[value].1
    }

    pub fn as_number(&self, value: ValueId) -> Option<&RBig> {
        if let Value::Number(number) = self.get(value) { Some(number) } else { None }
    }

    pub fn as_app(&self, value: ValueId) -> Option<(SymbolId, &[ValueId])> {
        if let Value::App(symbol, args) = self.get(value) { Some((*symbol, args)) } else { None }
    }

    pub fn as_array(&self, value: ValueId) -> Option<&Array> {
        if let Value::Array(array) = self.get(value) { Some(array) } else { None }
    }

    /// About what it costs to compute with the value, in steps of evaluation.
    pub fn weight(&self, value: ValueId) -> usize {
        match self.get(value) {
            Value::Number(number) => 8 * (1 + number.numerator().as_sign_words().1.len()),
            Value::Array(array) => 8 * (1 + array.entries.len()),
            _ => 4,
        }
    }

    pub fn add(&mut self, value: Value) -> ValueId {
        if let Some(&id) = self.ids.get(&value) {
            return id;
        }
        let infinite =
            matches!(&value, Value::App(_, args) if args.iter().any(|&arg| self.is_infinite(arg)));
        let id = self.all.push((value.clone(), infinite));
        self.ids.insert(value, id);
        id
    }

    pub fn number(&mut self, number: RBig) -> ValueId {
        self.add(Value::Number(number))
    }

    pub fn app(&mut self, constructor: SymbolId, args: &[ValueId]) -> ValueId {
        self.add(Value::App(constructor, ValueIds::from_slice(args)))
    }

    /// Where a key comes twice, the first entry counts.
    pub fn array(&mut self, default: ValueId, mut entries: Vec<(ValueId, ValueId)>) -> ValueId {
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by_key(|entry| entry.0);
        entries.retain(|entry| entry.1 != default);
        self.add(Value::Array(Array { default, entries }))
    }

    /// The values that `roots` are made of, themselves included.
    pub fn parts(&self, roots: impl IntoIterator<Item = ValueId>) -> Vec<ValueId> {
        closure(roots, |value, found| match self.get(value) {
            Value::App(_, args) => found.extend(args.iter().copied()),
            Value::Array(array) => found.extend(
                array.entries.iter().flat_map(|&(key, value)| [key, value]).chain([array.default]),
            ),
            _ => {}
        })
    }

    /// The value of each node of `graph`, which has no leaf and may have cycles.
    pub fn add_graph(&mut self, graph: &Graph) -> IdVec<NodeId, ValueId> {
        let mut known: IdVec<NodeId, Option<ValueId>> = IdVec::filled(graph.nodes.len(), None);
        let mut entered = IdVec::filled(graph.nodes.len(), false);
        let mut pending: Vec<(NodeId, bool)> = graph.ids().map(|node| (node, false)).collect();
        while let Some((node, leaving)) = pending.pop() {
            if !leaving && !std::mem::replace(&mut entered[node], true) {
                pending.push((node, true));
                pending.extend(
                    graph.children(node).iter().filter_map(|child| Some((child.node()?, false))),
                );
            } else if let (true, Node::App { symbol, .. }) = (leaving, graph.node(node)) {
                let args: Option<ValueIds> =
                    graph.children(node).iter().map(|&child| resolve(child, &known)).collect();
                known[node] = args.map(|args| self.app(symbol, &args));
            }
        }
        if known.iter().any(Option::is_none) {
            self.add_cycles(graph, &mut known);
        }
        known.iter().map(|value| value.unwrap_or(ValueId::FALSE)).collect()
    }

    /// Minimises the unknown nodes together with all infinite values so far, to find equal ones.
    fn add_cycles(&mut self, graph: &Graph, known: &mut IdVec<NodeId, Option<ValueId>>) {
        let old: Vec<ValueId> = self.all.ids().filter(|&value| self.is_infinite(value)).collect();
        let new: Vec<NodeId> = graph.ids().filter(|&node| known[node].is_none()).collect();
        let of_value = |value: ValueId| {
            old.binary_search(&value).map_or(value.as_ref(), |at| NodeId::new(at).into())
        };
        let of_node =
            |node: NodeId| NodeId::new(old.len() + new.partition_point(|&other| other < node));
        let mut both = Graph::default();
        for (symbol, args) in old.iter().filter_map(|&value| self.as_app(value)) {
            both.add_app(symbol, &args.iter().map(|&arg| of_value(arg)).collect::<Vec<_>>());
        }
        for &node in &new {
            let child = |&child: &Ref| {
                resolve(child, known)
                    .map(of_value)
                    .or(child.node().map(|node| of_node(node).into()))
            };
            if let Node::App { symbol, .. } = graph.node(node) {
                both.add_app(
                    symbol,
                    &graph.children(node).iter().filter_map(child).collect::<Vec<_>>(),
                );
            }
        }
        // The old values are distinct and come first, so they keep their places.
        let ((minimal, image), first) = (minimise(&both), self.all.len());
        let id = |node: NodeId| {
            old.get(node.index())
                .copied()
                .unwrap_or_else(|| ValueId::new(first + node.index() - old.len()))
        };
        for node in minimal.ids().skip(old.len()) {
            let Node::App { symbol, .. } = minimal.node(node) else { continue };
            let args = minimal
                .children(node)
                .iter()
                .filter_map(|&child| child.node().map(id).or_else(|| resolve(child, known)));
            let value = Value::App(symbol, args.collect());
            self.ids.insert(value.clone(), self.all.push((value, true)));
        }
        new.iter().for_each(|&node| known[node] = Some(id(image.of_node(of_node(node)))));
    }
}

fn resolve(term: Ref, known: &IdVec<NodeId, Option<ValueId>>) -> Option<ValueId> {
    match term.term() {
        Referent::Ground(id) => Some(ValueId::new(id.index())),
        Referent::Node(node) => known[node],
    }
}

/// The contents of a string literal in the one spelling that [`Value::Text`] has.
pub(crate) fn canonical_text(literal: &str) -> Name {
    /// The character that an escape at the start of `text` denotes, and the escape's length.
    fn escape(text: &str) -> Option<(u32, usize)> {
        let rest = text.strip_prefix("\\u")?;
        let (digits, extra) = match rest.strip_prefix('{') {
            Some(inner) => (&inner[..inner.bytes().take(6).position(|byte| byte == b'}')?], 4),
            None => (rest.get(..4)?, 2),
        };
        let code = u32::from_str_radix(digits, 16)
            .ok()
            .filter(|&code| code <= 0x2ffff && !digits.starts_with('+'))?;
        Some((code, digits.len() + extra))
    }
    let (mut rest, mut text) = (literal, String::new());
    while let Some(first) = rest.chars().next() {
        let (code, length) = escape(rest).unwrap_or((first.into(), first.len_utf8()));
        match char::from_u32(code) {
            Some(c @ ' '..='~') if c != '\\' => text.push(c),
            _ => text += &format!("\\u{{{code:x}}}"),
        }
        rest = &rest[length..];
    }
    text.into()
}
