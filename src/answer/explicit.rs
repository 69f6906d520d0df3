//! Writes forms out as an [`Answer`]: explicit solved forms with nested terms and named variables.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::Layout;
use super::order::Collation;
use super::solved_form::{
    Answer, AnswerSymbol, AnswerTerm, AnswerVar, FormData, SymbolData, TermData, VarData,
};
use crate::limits::{Outcome, deep, spend};
use crate::logic::{Id, IdVec, Name, Node, NodeId, Ref, SortId, Spelling, SymbolId};
use crate::normalize::Setting;
use crate::solver::forms::Form;
use crate::solver::store::{Pattern, Slot};

/// `forms`, whose outer slots are positions in `free`. Without an `order` they are written as they come.
/// No bound variable gets the name of a free one, or one that `is_symbol`.
pub(crate) fn explicit_answer(
    setting: Setting,
    free: &[(Name, SortId)],
    forms: &[Form],
    order: Option<Collation>,
    is_symbol: &dyn Fn(&str) -> bool,
) -> Outcome<Answer> {
    let names = free.iter().map(|(name, _)| name.as_str());
    let names: FxHashSet<&str> = names.filter(|name| name.starts_with('v')).collect();
    let answer = Answer { free: free.len(), ..Answer::default() };
    let mut writer = AnswerWriter {
        setting,
        answer,
        order,
        is_taken: &|name| names.contains(name) || is_symbol(name),
        next_name: 1,
        symbols: FxHashMap::default(),
        ground: FxHashMap::default(),
    };
    for (name, sort) in free {
        writer.add_variable(name.clone(), *sort);
    }
    for form in order.map_or_else(|| forms.iter().collect(), |order| order.sorted_forms(forms)) {
        let disjunct = writer.disjunct(form)?;
        writer.answer.disjuncts.push(disjunct);
    }
    Ok(writer.answer.with_marks())
}

struct AnswerWriter<'a> {
    setting: Setting<'a>,
    answer: Answer,
    order: Option<Collation<'a>>,
    is_taken: &'a dyn Fn(&str) -> bool,
    next_name: usize,
    symbols: FxHashMap<SymbolId, AnswerSymbol>,
    ground: FxHashMap<Ref, AnswerTerm>,
}

/// One pattern being written.
struct Draft {
    layout: Layout,
    names: IdVec<NodeId, Option<AnswerVar>>,
    terms: IdVec<NodeId, Option<AnswerTerm>>,
    /// Leaves that need a name even if they are mentioned only once.
    wanted: IdVec<NodeId, bool>,
    /// Leaves that are finite, where that is not known from outside.
    finite: IdVec<NodeId, bool>,
    /// Bound variables whose equations are still to be written.
    undefined: VecDeque<(AnswerVar, NodeId)>,
    data: FormData,
}

impl AnswerWriter<'_> {
    fn add_variable(&mut self, name: Name, sort: SortId) -> AnswerVar {
        let sort = self.setting.signature.sort(sort).name.clone();
        self.answer.vars.push(VarData { name, sort, is_marked: false, shows_sort: false })
    }

    fn disjunct(&mut self, form: &Form) -> Outcome<FormData> {
        self.setting.budget.check()?;
        self.next_name = 1;
        let free = |slot: Slot| (AnswerVar::new(slot.node().index()), false);
        let mentioned = form.holes().iter().flat_map(Pattern::slots).filter(|slot| slot.is_local());
        let mut positive = self.basic(&form.pattern, free, mentioned.map(Slot::node));
        let holes = form.holes();
        for hole in self.order.map_or_else(|| holes.iter().collect(), |own| own.sorted_holes(holes))
        {
            self.setting.budget.check()?;
            let variable = |slot: Slot| {
                let leaf = slot.is_local().then(|| positive.layout.image.of_node(slot.node()));
                leaf.and_then(|leaf| Some((positive.names[leaf]?, positive.finite[leaf])))
                    .unwrap_or(free(slot))
            };
            let mut negation = self.basic(hole, variable, std::iter::empty()).data;
            negation.equations.shrink_to_fit();
            positive.data.negations.push(negation);
        }
        Ok(positive.data)
    }

    /// `variable` gives each slot's variable, and whether it is known to be finite.
    fn basic(
        &mut self,
        pattern: &Pattern,
        variable: impl Fn(Slot) -> (AnswerVar, bool),
        mentioned: impl Iterator<Item = NodeId>,
    ) -> Draft {
        let mut roots: Vec<_> =
            pattern.roots.iter().map(|&(slot, term)| (variable(slot), term)).collect();
        roots.sort_by_key(|&((var, _), _)| var);
        let layout = Layout::new(
            pattern.graph(),
            roots.iter().map(|root| root.1).collect(),
            self.setting.ground,
        );
        let roots: Vec<_> =
            roots.iter().map(|root| root.0).zip(layout.roots.iter().copied()).collect();
        let size = layout.graph.nodes.len();
        let known = roots.iter().filter(|((_, finite), _)| *finite).map(|root| root.1);
        let finite = new_finite_leaves(&layout, known.collect());
        let mut wanted = finite.clone();
        mentioned.for_each(|leaf| wanted[layout.image.of_node(leaf)] = true);
        let (names, terms) = (IdVec::filled(size, None), IdVec::filled(size, None));
        let mut basic = Draft {
            layout,
            names,
            terms,
            wanted,
            finite,
            undefined: VecDeque::new(),
            data: FormData::default(),
        };
        for &((var, _), term) in &roots {
            if let Some(node) =
                term.node().filter(|&node| basic.layout.named[node] || basic.layout.is_leaf(node))
            {
                basic.names[node].get_or_insert(var);
            }
        }
        let mut uses = FxHashMap::<Ref, u8>::default();
        for &((var, _), term) in &roots {
            let name = term.node().and_then(|node| basic.names[node]);
            match (term.node(), name) {
                (Some(leaf), Some(name)) if basic.layout.is_leaf(leaf) => {
                    let seen = uses.entry(term).or_default();
                    *seen = seen.saturating_add(1);
                    // Two variables that are only equal read best in the order they came.
                    let only_equal =
                        *seen == 2 && basic.layout.mentions[leaf] == 2 && !basic.wanted[leaf];
                    let (left, right) = if only_equal { (name, var) } else { (var, name) };
                    if left != right {
                        basic
                            .data
                            .equations
                            .push((left, self.answer.terms.push(TermData::Var(right))));
                    }
                }
                _ => {
                    let value = if name == Some(var) {
                        self.definition(&mut basic, term)
                    } else {
                        self.term(&mut basic, term)
                    };
                    basic.data.equations.push((var, value));
                }
            }
        }
        while let Some((var, node)) = basic.undefined.pop_front() {
            let value = self.definition(&mut basic, node.into());
            basic.data.equations.push((var, value));
        }
        let finite = basic.finite.ids().filter(|&leaf| basic.finite[leaf]);
        basic.data.finite = finite.filter_map(|leaf| basic.names[leaf]).collect();
        basic.data.finite.sort_unstable();
        basic
    }

    /// `term` as it is written where it is mentioned.
    fn term(&mut self, basic: &mut Draft, term: Ref) -> AnswerTerm {
        spend(1);
        let known =
            term.node().map_or_else(|| self.ground.get(&term).copied(), |node| basic.terms[node]);
        if let Some(known) = known {
            return known;
        }
        let Some(node) = term.node() else {
            let written = self.definition(basic, term);
            return *self.ground.entry(term).or_insert(written);
        };
        let layout = &basic.layout;
        let repeated = layout.is_leaf(node) && (basic.wanted[node] || layout.mentions[node] > 1);
        let written = if layout.named[node] || repeated {
            let name = basic.names[node].unwrap_or_else(|| self.bind(basic, node));
            self.answer.terms.push(TermData::Var(name))
        } else {
            self.definition(basic, term)
        };
        *basic.terms[node].insert(written)
    }

    /// The outermost symbol of `term`, with its arguments.
    fn definition(&mut self, basic: &mut Draft, term: Ref) -> AnswerTerm {
        let signature = self.setting.signature;
        let app = basic.layout.graph.app(term, self.setting.ground);
        let Some((symbol, args)) =
            app.filter(|&(symbol, _)| signature.symbol(symbol).spelling != Spelling::Only)
        else {
            return self.answer.terms.push(TermData::Any);
        };
        let args: smallvec::SmallVec<[Ref; 4]> = args.into();
        let args = deep(|| args.iter().map(|&arg| self.term(basic, arg)).collect());
        let symbol = *self.symbols.entry(symbol).or_insert_with(|| {
            let (id, symbol) = (symbol, signature.symbol(symbol));
            let fields =
                symbol.fields.iter().map(|&field| signature.sort(field).name.clone()).collect();
            self.answer.symbols.push(SymbolData { id, spelling: symbol.spelling.clone(), fields })
        });
        self.answer.terms.push(TermData::App(symbol, args))
    }

    /// Gives `node` a new bound variable.
    fn bind(&mut self, basic: &mut Draft, node: NodeId) -> AnswerVar {
        let name = loop {
            let name = smol_str::format_smolstr!("v{}", self.next_name);
            self.next_name += 1;
            if !(self.is_taken)(&name) {
                break name;
            }
        };
        let var = match basic.layout.graph.node(node) {
            Node::Leaf { sort, .. } => self.add_variable(name, sort),
            Node::App { symbol, .. } => {
                let var = self.add_variable(name, self.setting.signature.symbol(symbol).sort);
                basic.undefined.push_back((var, node));
                var
            }
        };
        basic.data.bound.push(var);
        *basic.names[node].insert(var)
    }
}

/// The finite leaves that are not below any of the terms `known` to be finite.
fn new_finite_leaves(layout: &Layout, mut known: Vec<Ref>) -> IdVec<NodeId, bool> {
    let graph = &layout.graph;
    let mut implied = IdVec::filled(graph.nodes.len(), false);
    while let Some(term) = known.pop() {
        if let Some(node) = term.node().filter(|&node| !implied[node]) {
            implied[node] = true;
            known.extend(graph.children(node));
        }
    }
    graph
        .ids()
        .map(|node| !implied[node] && matches!(graph.node(node), Node::Leaf { finite: true, .. }))
        .collect()
}
