//! Reads sorts, and declares each instance of one with parameters when it is first used.

use rustc_hash::FxHashMap;

use super::fault::{Read, expect_symbol, fault};
use super::names::{Meaning, Names, SortName};
use super::shapes::{Shape, Template, TemplateId};
use crate::logic::{Declaration, FxIndexMap, Id, IdVec, Name, SortFault, SortId, SortKind};
use crate::print::symbol;
use crate::smt::sexp::Sexp;
use crate::smt::term::{Class, Context, GroupFault};
use crate::syntax::quote;

/// The most parts in one sort, and the most instances that it may bring with it. A datatype that
/// contains ever larger instances of itself would bring infinitely many.
const MOST_PARTS: usize = 256;
const MOST_INSTANCES: usize = 20_000;

type SortInstance = (TemplateId, Vec<SortId>);

/// The context, with the names that the script has given to things in it.
pub(crate) struct Vocabulary {
    pub cx: Context,
    pub names: Names,
    pub templates: IdVec<TemplateId, Template>,
    /// In the order of their sorts, which come right after the built-in ones.
    instances: FxIndexMap<SortInstance, Name>,
    first_instance: usize,
    tuples: FxHashMap<usize, TemplateId>,
}

impl Vocabulary {
    pub fn new(finite_only: bool) -> Self {
        let (cx, mut templates) = (Context::new(finite_only), IdVec::default());
        templates.push(Template {
            name: "Array".into(),
            arity: 2,
            kind: SortKind::Atoms,
            constructors: Vec::new(),
        });
        let first_instance = cx.sorts.signature.next_sort().index();
        Vocabulary {
            cx,
            names: Names::default(),
            templates,
            instances: FxIndexMap::default(),
            first_instance,
            tuples: FxHashMap::default(),
        }
    }

    /// What `name` means as a sort with this many arguments. The script's own names come first.
    fn sort_name(&mut self, name: &str, arity: usize) -> Option<SortName> {
        self.names.sort(name).cloned().or_else(|| {
            Some(match name {
                "Bool" => SortName::Builtin(SortId::BOOL),
                "Int" => SortName::Builtin(SortId::INT),
                "Real" => SortName::Builtin(SortId::REAL),
                "String" => SortName::Builtin(SortId::STRING),
                "Array" => SortName::Template(TemplateId::ARRAY),
                "Tuple" => SortName::Template(self.tuple(arity)),
                "List" if arity == 1 => self.declare_list(),
                "UnitTuple" => SortName::Template(self.tuple(0)),
                _ => return None,
            })
        })
    }

    /// Z3's lists. They are declared where they are first used, as if by the script.
    fn declare_list(&mut self) -> SortName {
        let (list, element) = (self.templates.next_id(), Shape::Parameter(0));
        let rest = Shape::Applied(list, vec![element.clone()]);
        let fields = vec![("head".into(), element), ("tail".into(), rest)];
        let constructors = vec![("nil".into(), Vec::new()), ("insert".into(), fields)];
        self.templates.push(Template {
            name: "List".into(),
            arity: 1,
            kind: SortKind::Data,
            constructors,
        });
        for (name, meaning) in [
            ("nil", Meaning::Constructor(list, 0)),
            ("insert", Meaning::Constructor(list, 1)),
            ("head", Meaning::Selector(list, 1, 0)),
            ("tail", Meaning::Selector(list, 1, 1)),
        ] {
            self.names.add(&name.into(), meaning);
        }
        self.names.add_sort(&"List".into(), SortName::Template(list));
        SortName::Template(list)
    }

    /// cvc5's tuples with this many fields.
    pub fn tuple(&mut self, arity: usize) -> TemplateId {
        *self.tuples.entry(arity).or_insert_with(|| {
            let (name, constructor) =
                if arity == 0 { ("UnitTuple", "tuple.unit") } else { ("Tuple", "tuple") };
            let fields = (0..arity).map(|position| {
                (smol_str::format_smolstr!("tuple.select.{position}"), Shape::Parameter(position))
            });
            self.templates.push(Template {
                name: name.into(),
                arity,
                kind: SortKind::Data,
                constructors: vec![(constructor.into(), fields.collect())],
            })
        })
    }

    pub fn is_tuple(&self, sort: SortId) -> bool {
        self.instance(sort)
            .is_some_and(|(template, args)| self.tuples.get(&args.len()) == Some(template))
    }

    /// The template that `sort` is an instance of, and its arguments.
    pub fn instance(&self, sort: SortId) -> Option<&SortInstance> {
        self.instances
            .get_index(sort.index().checked_sub(self.first_instance)?)
            .map(|entry| entry.0)
    }

    pub fn instances(&self) -> impl Iterator<Item = (SortId, TemplateId)> {
        self.instances
            .keys()
            .enumerate()
            .map(|(position, instance)| (SortId::new(self.first_instance + position), instance.0))
    }

    pub fn sort(&mut self, text: &Sexp) -> Read<SortId> {
        let shape = self.shape(text, &[], false)?;
        self.instantiate(&shape, &[], text)
    }

    /// With `implicit`, a datatype named alone has `parameters` as its arguments, as before 2.6.
    pub fn shape(&mut self, text: &Sexp, parameters: &[Name], implicit: bool) -> Read<Shape> {
        self.shape_within(text, parameters, implicit, MOST_PARTS)
    }

    fn shape_within(
        &mut self,
        text: &Sexp,
        parameters: &[Name],
        implicit: bool,
        depth_left: usize,
    ) -> Read<Shape> {
        let too_large = || fault(text, format!("this sort has more than {MOST_PARTS} parts"));
        let (head, args) = text.list().and_then(<[Sexp]>::split_first).unwrap_or((text, &[]));
        let (name, Some(depth_left)) = (expect_symbol(head)?, depth_left.checked_sub(1)) else {
            return too_large();
        };
        if args.is_empty()
            && let Some(position) = parameters.iter().position(|parameter| parameter == name)
        {
            return Ok(Shape::Parameter(position));
        }
        let Some(meaning) = self.sort_name(name, args.len()) else {
            let message =
                format!("the sort {} is not declared, or not supported", quote(&text.to_string()));
            return fault(text, message);
        };
        let mut args = args
            .iter()
            .map(|arg| self.shape_within(arg, parameters, implicit, depth_left))
            .collect::<Read<Vec<_>>>()?;
        let arity = match meaning {
            SortName::Builtin(_) => 0,
            SortName::Template(template) => self.templates[template].arity,
            SortName::Alias(arity, _) => arity,
        };
        if implicit && args.is_empty() && arity == parameters.len() {
            args = (0..arity).map(Shape::Parameter).collect();
        }
        let shape = match meaning {
            _ if args.len() != arity => {
                let message =
                    format!("the sort {} takes {arity} arguments, not {}", quote(name), args.len());
                return fault(text, message);
            }
            SortName::Builtin(sort) => Shape::Known(sort),
            SortName::Template(template) => Shape::Applied(template, args),
            SortName::Alias(_, body) => body.with(&args),
        };
        if shape.parts() > MOST_PARTS { too_large() } else { Ok(shape) }
    }

    /// The sort that `shape` is for `args`. It is declared if it is new, with all that it needs.
    pub fn instantiate(&mut self, shape: &Shape, args: &[SortId], at: &Sexp) -> Read<SortId> {
        let (first, mut group) = (self.instances.len(), Vec::new());
        let sort = self.reserve(shape, args);
        while let Some(((template, args), name)) = self
            .instances
            .get_index(first + group.len())
            .map(|(key, name)| (key.clone(), name.clone()))
        {
            if group.len() > MOST_INSTANCES || name.matches('(').count() > MOST_PARTS {
                self.instances.truncate(first);
                let message =
                    "this sort contains ever larger instances of itself, or too many sorts";
                return fault(at, message);
            }
            let kind = self.templates[template].kind;
            let constructors = self.templates[template].constructors.clone();
            let constructors = constructors.into_iter().map(|(name, fields)| {
                (
                    name,
                    fields
                        .into_iter()
                        .map(|(name, shape)| (name, self.reserve(&shape, &args)))
                        .collect(),
                )
            });
            let class = match kind {
                _ if template == TemplateId::ARRAY => Class::Array(args[0], args[1]),
                SortKind::Data | SortKind::Codata => Class::Datatype,
                _ => Class::Uninterpreted,
            };
            group.push((Declaration { name, kind, constructors: constructors.collect() }, class));
        }
        let Some(Err(problem)) = (!group.is_empty()).then(|| self.cx.sorts.declare(group)) else {
            return Ok(sort);
        };
        let name = |position: usize| quote(&self.instances[first + position]);
        let message = match problem {
            GroupFault::Census(SortFault::Empty(position)) => format!(
                "the datatype {} is not well-founded: it has no finite value",
                name(position)
            ),
            GroupFault::OwnIndex(position) => {
                format!("the sort {} contains arrays that it indexes", name(position))
            }
            GroupFault::Endless(position) => {
                format!("every value of {} would contain itself through an array", name(position))
            }
            GroupFault::Census(SortFault::Mixed(data, codata)) => format!(
                "the datatype {} and the codatatype {} contain each other",
                name(data),
                name(codata)
            ),
        };
        self.instances.truncate(first);
        fault(at, message)
    }

    /// The sort's id, which it gets now if it has none.
    fn reserve(&mut self, shape: &Shape, args: &[SortId]) -> SortId {
        let (template, inner) = match shape {
            Shape::Parameter(position) => return args[*position],
            Shape::Known(sort) => return *sort,
            Shape::Applied(template, inner) => (*template, inner),
        };
        let key =
            (template, inner.iter().map(|shape| self.reserve(shape, args)).collect::<Vec<_>>());
        let position = self.instances.get_index_of(&key).unwrap_or_else(|| {
            let name_of = |sort: &SortId| match sort.index().checked_sub(self.first_instance) {
                Some(position) => format!(" {}", self.instances[position]),
                None => format!(" {}", self.cx.sorts.signature.sort(*sort).name),
            };
            let head = symbol(&self.templates[template].name);
            let arguments = key.1.iter().map(name_of).collect::<String>();
            let name = if arguments.is_empty() {
                head.into()
            } else {
                smol_str::format_smolstr!("({head}{arguments})")
            };
            self.instances.insert_full(key, name).0
        });
        SortId::new(self.first_instance + position)
    }

    /// Whether `sort` is an instance of `shape`. It fills in `args` as it goes.
    pub fn fits(&self, shape: &Shape, sort: SortId, args: &mut [Option<SortId>]) -> bool {
        match shape {
            Shape::Parameter(position) => *args[*position].get_or_insert(sort) == sort,
            Shape::Known(known) => *known == sort,
            Shape::Applied(template, inner) => self.instance(sort).is_some_and(|own| {
                own.0 == *template
                    && inner.iter().zip(&own.1).all(|(shape, &sort)| self.fits(shape, sort, args))
            }),
        }
    }

    /// `template`, applied to its own parameters.
    pub fn generic(&self, template: TemplateId) -> Shape {
        Shape::Applied(
            template,
            (0..self.templates[template].arity).map(Shape::Parameter).collect(),
        )
    }

    pub fn sort_text(&self, sort: SortId) -> String {
        quote(self.cx.sorts.name(sort))
    }
}
