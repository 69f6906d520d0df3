//! Sorts as a script writes them, with parameters.

use crate::logic::{Name, SortId, SortKind, id};

id! {
    /// A sort symbol that takes parameters, or takes none.
    TemplateId
}

impl TemplateId {
    pub const ARRAY: TemplateId = TemplateId(0);
}

/// A sort that may mention parameters.
#[derive(Clone, PartialEq)]
pub(crate) enum Shape {
    Parameter(usize),
    Known(SortId),
    Applied(TemplateId, Vec<Shape>),
}

pub(crate) struct Template {
    pub name: Name,
    pub arity: usize,
    /// `Atoms` for an uninterpreted sort.
    pub kind: SortKind,
    pub constructors: Vec<(Name, Vec<(Name, Shape)>)>,
}

impl Shape {
    pub fn parts(&self) -> usize {
        if let Shape::Applied(_, args) = self {
            1 + args.iter().map(Shape::parts).sum::<usize>()
        } else {
            1
        }
    }

    pub fn with(&self, args: &[Shape]) -> Shape {
        match self {
            Shape::Parameter(position) => args[*position].clone(),
            Shape::Known(_) => self.clone(),
            Shape::Applied(template, inner) => {
                Shape::Applied(*template, inner.iter().map(|shape| shape.with(args)).collect())
            }
        }
    }

    pub fn mentions(&self, parameter: usize) -> bool {
        *self == Shape::Parameter(parameter)
            || matches!(self, Shape::Applied(_, args) if args.iter().any(|arg| arg.mentions(parameter)))
    }
}
