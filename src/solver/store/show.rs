//! Short renderings of the solver's working state, for the trace.

use super::basic::{Mark, Store};
use crate::logic::{Graph, Id, Node, NodeId, Ref, Spelling, SymbolId};
use crate::normalize::{Body, Connective, Part};
use crate::solver::forms::{Env, Form, Pattern, Slot};

/// How many symbols of a term, operands of a connective and levels of a formula are shown.
const SYMBOLS: u32 = 24;
const OPERANDS: usize = 8;
const LEVELS: u32 = 3;

fn join(parts: impl Iterator<Item = String>, separator: &str, empty: &str) -> String {
    let mut parts: Vec<String> = parts.take(OPERANDS + 1).collect();
    if let Some(last) = parts.get_mut(OPERANDS) {
        *last = "...".into();
    }
    if parts.is_empty() { empty.into() } else { parts.join(separator) }
}

pub(super) fn conjunction(parts: impl Iterator<Item = String>) -> String {
    join(parts, " & ", "true")
}

/// A term's name, or else its symbol and arguments.
type View<'a> = &'a dyn Fn(Ref) -> Result<String, (SymbolId, Vec<Ref>)>;

impl Store<'_> {
    fn write(
        &self,
        term: Result<String, (SymbolId, Vec<Ref>)>,
        view: View,
        room: &mut u32,
    ) -> String {
        let (symbol, args) = match term {
            Ok(name) => return name,
            Err(_) if *room == 0 => return "...".into(),
            Err(app) => app,
        };
        *room -= 1;
        let spelling = &self.setting.signature.symbol(symbol).spelling;
        let args = args.iter().map(|&arg| self.write(view(arg), view, room));
        match (spelling, args.len()) {
            (Spelling::Cons, _) => format!("[{}]", join(args, " | ", "")),
            (_, 0) => spelling.to_string(),
            _ => format!("{spelling}({})", join(args, ", ", "")),
        }
    }

    fn name(&self, term: Ref) -> Option<String> {
        Some(self.log.as_ref()?.names.get(&term.node()?)?.to_string())
    }

    fn link_of(&self, term: Ref) -> Ref {
        term.node().map_or(term, |cell| self.cells[cell].link)
    }

    fn view(&self, mut term: Ref) -> Result<String, (SymbolId, Vec<Ref>)> {
        while self.name(term).is_none() && self.app(term).is_none() && self.link_of(term) != term {
            term = self.link_of(term);
        }
        match (self.name(term), self.app(term)) {
            (Some(name), _) => Ok(name),
            (None, Some((symbol, args))) => Err((symbol, args.to_vec())),
            (None, None) => Ok(format!("_{}", term.node().map_or(0, NodeId::index))),
        }
    }

    /// The term as it was written: a variable shows as its name, bound or not.
    pub fn show(&self, term: Ref) -> String {
        self.write(self.view(term), &|term| self.view(term), &mut SYMBOLS.clone())
    }

    /// A variable by its name or number, even if it is bound.
    fn show_variable(&self, term: Ref) -> String {
        match term.node().filter(|&cell| {
            self.is_leaf(cell)
                && self.name(term).is_none()
                && self.app(self.link_of(term)).is_some()
        }) {
            Some(cell) => format!("_{}", cell.index()),
            None => self.show(term),
        }
    }

    /// What the term stands for now.
    pub fn show_value(&self, mut term: Ref) -> String {
        while self.app(term).is_none() && self.link_of(term) != term {
            term = self.link_of(term);
        }
        let top =
            self.app(term).map_or_else(|| self.view(term), |(f, args)| Err((f, args.to_vec())));
        self.write(top, &|term| self.view(term), &mut SYMBOLS.clone())
    }

    /// What the store says about `variables`.
    pub fn show_known(&self, variables: impl Iterator<Item = Ref>) -> String {
        let facts = variables.filter_map(|variable| {
            let (name, value) = (self.show_variable(variable), self.show_value(variable));
            let marked = self
                .link_of(variable)
                .node()
                .is_some_and(|c| self.is_leaf(c) && self.cells[c].finite);
            match name == value {
                true => marked.then(|| format!("finite({name})")),
                false => Some(format!("{name} = {value}")),
            }
        });
        conjunction(facts)
    }

    /// What was added since `mark` about the variables before it.
    pub fn show_changes(&self, mark: Mark) -> String {
        let mut variables: Vec<NodeId> = self.changes(mark).map(|change| change.leaf).collect();
        variables.sort_unstable();
        variables.dedup();
        self.show_known(variables.into_iter().map(Ref::from))
    }

    fn write_in(&self, graph: &Graph, term: Ref, name: &dyn Fn(NodeId) -> String) -> String {
        let view = |term: Ref| match (graph.app(term, self.setting.ground), term.node()) {
            (Some((symbol, args)), _) => Err((symbol, args.to_vec())),
            (None, leaf) => Ok(leaf.map(name).unwrap_or_default()),
        };
        self.write(view(term), &view, &mut SYMBOLS.clone())
    }

    /// The pattern's atoms, and the names of its leaves. A bound leaf is `prefix` and a number.
    fn atoms(
        &self,
        pattern: &Pattern,
        slot: &dyn Fn(Slot) -> String,
        prefix: &str,
    ) -> (Vec<String>, Vec<String>) {
        let graph = pattern.graph();
        let mut names: Vec<String> =
            graph.ids().map(|node| format!("{prefix}{}", node.index())).collect();
        for &(root, term) in pattern.roots.iter().rev() {
            if let Some(node) = term.node() {
                names[node.index()] = slot(root);
            }
        }
        let equations = pattern.roots.iter().filter_map(|&(root, term)| {
            let value = self.write_in(graph, term, &|leaf| names[leaf.index()].clone());
            (slot(root) != value).then(|| format!("{} = {value}", slot(root)))
        });
        let finite =
            graph.ids().filter(|&node| matches!(graph.node(node), Node::Leaf { finite: true, .. }));
        let atoms = equations.chain(finite.map(|leaf| format!("finite({})", names[leaf.index()])));
        (atoms.take(OPERANDS + 1).collect(), names)
    }

    pub fn show_pattern(&self, pattern: &Pattern, env: Env) -> String {
        conjunction(
            self.atoms(pattern, &|slot| self.show_variable(env.get(slot)), "_a").0.into_iter(),
        )
    }

    pub fn show_form(&self, form: &Form, env: Env) -> String {
        let (atoms, leaves) =
            self.atoms(&form.pattern, &|slot| self.show_variable(env.get(slot)), "_a");
        let slot = |slot: Slot| match slot.is_local() {
            true => leaves[slot.node().index()].clone(),
            false => self.show_variable(env.get(slot)),
        };
        let hole =
            |hole| format!("~({})", conjunction(self.atoms(hole, &slot, "_b").0.into_iter()));
        conjunction(atoms.into_iter().chain(form.holes().iter().map(hole)))
    }

    pub fn show_working(&self, working: &Body) -> String {
        self.working(working, LEVELS)
    }

    pub fn show_part(&self, parent: &Body, part: &Part) -> String {
        self.part(parent, part, LEVELS)
    }

    fn term_of(&self, working: &Body, term: Ref) -> String {
        self.write_in(&working.graph, term, &|leaf| {
            let found = working.names.binary_search_by_key(&leaf, |(leaf, _)| *leaf);
            found.map_or("_".into(), |position| working.names[position].1.to_string())
        })
    }

    fn working(&self, working: &Body, levels: u32) -> String {
        let term = |term| self.term_of(working, term);
        let parts = working.parts.iter().map(|part| self.part(working, part, levels));
        if working.connective == Connective::Or {
            return join(parts, " | ", "false");
        }
        let equations =
            working.equations.iter().map(|&(a, b)| format!("{} = {}", term(a), term(b)));
        let finite = working.finite.iter().map(|&a| format!("finite({})", term(a)));
        let body = conjunction(equations.chain(finite).chain(parts));
        let bound = working
            .names
            .iter()
            .filter(|(leaf, name)| name != "_" && working.parameters.binary_search(leaf).is_err());
        match join(bound.map(|(_, name)| name.to_string()), " ", "") {
            bound if bound.is_empty() => body,
            bound => format!("exists {bound}. {body}"),
        }
    }

    fn part(&self, parent: &Body, part: &Part, levels: u32) -> String {
        let sign = if part.negated { "~" } else { "" };
        match &part.label {
            Some(label) => {
                let args = part.args.iter().map(|&arg| self.term_of(parent, arg));
                format!("{sign}{label}({})", join(args, ", ", ""))
            }
            None if levels == 0 => format!("{sign}(...)"),
            None => format!("{sign}({})", self.working(part.body, levels - 1)),
        }
    }
}
