//! What the pictures show: for each basic formula of an answer, its trees.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::{AnswerVar, SolvedForm, TermRef, Variable};
use crate::logic::{IdVec, id};

id! {
    /// A mark of a [`Panel`].
    VertexId
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Glyph {
    /// The left side of an equation, above its tree.
    Name,
    Symbol,
    Variable {
        finite: bool,
    },
    /// Stands for the tree of a name, which is drawn elsewhere. This is how cycles show.
    Reference(AnswerVar),
}

pub(super) struct Vertex {
    pub shape: Glyph,
    pub label: String,
    /// The mark above it, and which argument of that it is, if there are several.
    pub parent: Option<(VertexId, Option<usize>)>,
}

/// One basic formula. Marks are in preorder.
pub(super) struct Panel {
    pub excluded: bool,
    pub marks: IdVec<VertexId, Vertex>,
    trees: FxHashMap<AnswerVar, VertexId>,
}

impl Panel {
    /// The positive part of `form`, and then each negated part.
    pub fn of(form: SolvedForm) -> impl Iterator<Item = Panel> {
        let panels =
            std::iter::once((form, false)).chain(form.negations().map(|negation| (negation, true)));
        panels.map(|(form, excluded)| Panel::new(form, excluded))
    }

    /// Where a reference leads.
    pub fn tree_of(&self, name: AnswerVar) -> VertexId {
        self.trees[&name]
    }

    fn new(form: SolvedForm, excluded: bool) -> Panel {
        let mut panel = Panel { excluded, marks: IdVec::default(), trees: FxHashMap::default() };
        let defined: FxHashSet<AnswerVar> = form.equations().map(|(name, _)| name.id).collect();
        let finite: FxHashSet<AnswerVar> =
            form.finite_variables().map(|variable| variable.id).collect();
        let mut drawn = FxHashSet::default();
        let leaf = |variable: Variable| match defined.contains(&variable.id) {
            true => Glyph::Reference(variable.id),
            false => Glyph::Variable { finite: finite.contains(&variable.id) },
        };
        for (name, value) in form.equations() {
            let top = panel.marks.push(Vertex {
                shape: Glyph::Name,
                label: name.to_string(),
                parent: None,
            });
            panel.trees.insert(name.id, panel.marks.next_id());
            let mut pending = vec![(value, (top, None))];
            while let Some((term, parent)) = pending.pop() {
                let (shape, label) = match term {
                    TermRef::Any => (Glyph::Variable { finite: false }, "_".into()),
                    TermRef::Variable(variable) => {
                        drawn.insert(variable.id);
                        (leaf(variable), variable.to_string())
                    }
                    TermRef::Application(app) => {
                        let (arity, mark) = (app.arguments().len(), panel.marks.next_id());
                        let below = app.arguments().rev().zip((1..=arity).rev());
                        pending.extend(below.map(|(argument, number)| {
                            (argument, (mark, (arity > 1).then_some(number)))
                        }));
                        (Glyph::Symbol, app.spelling().to_string())
                    }
                };
                panel.marks.push(Vertex { shape, label, parent: Some(parent) });
            }
        }
        for variable in form.finite_variables().filter(|variable| !drawn.contains(&variable.id)) {
            panel.marks.push(Vertex {
                shape: leaf(variable),
                label: variable.to_string(),
                parent: None,
            });
        }
        if panel.marks.len() == 0 {
            let label = if form.negations().len() == 0 { "true" } else { "anything" };
            panel.marks.push(Vertex { shape: Glyph::Name, label: label.into(), parent: None });
        }
        panel
    }
}
