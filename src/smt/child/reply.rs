//! Reads the base solver's values into a model. Nothing in them is trusted: the model is checked.

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::deep;
use crate::logic::{Id, Name, SortId};
use crate::smt::model::{Model, Universes};
use crate::smt::sexp::{Sexp, SexpKind};
use crate::smt::term::{
    Class, Context, Expr, Op, Pointwise, Value, ValueId, ValueIds, canonical_text,
};

/// The model in `reply`, which answers `get-value` for `asked`; or the text that cannot be read.
pub(super) fn model(
    cx: &mut Context,
    asked: &[(Expr, String)],
    reply: &Sexp,
) -> Result<Model, String> {
    let pairs =
        reply.list().filter(|pairs| pairs.len() == asked.len()).ok_or_else(|| reply.to_string())?;
    let mut reader = ValueReader {
        cx,
        elements: FxHashMap::default(),
        taken: FxHashSet::default(),
        counters: FxHashMap::default(),
        bound: FxHashMap::default(),
    };
    let (mut values, mut model) = (FxHashMap::default(), Model::default());
    for (&(term, _), pair) in asked.iter().zip(pairs) {
        let Some([_, text]) = pair.list() else { return Err(pair.to_string()) };
        // Literal elements are asked for first, and keep their numbers.
        if let (Op::Literal(element, sort), Class::Uninterpreted) =
            (reader.cx.op(term), reader.cx.sorts.class(reader.cx.sort(term)))
        {
            reader.elements.insert((sort, name_of_element(text)), element);
            reader.taken.insert(element);
        }
        if let (Op::Apply(constant), []) = (reader.cx.op(term), reader.cx.args(term))
            && is_irrational(text)
        {
            model.partial.insert(constant);
            continue;
        }
        reader.bound.clear();
        values.insert(
            term,
            reader.value(text, reader.cx.sort(term)).ok_or_else(|| text.to_string())?,
        );
    }
    for &(term, _) in asked.iter().filter(|(term, _)| cx.op(*term).is_partly_free()) {
        let Some(args) =
            cx.args(term).iter().map(|arg| values.get(arg).copied()).collect::<Option<ValueIds>>()
        else {
            continue;
        };
        let is_specified = match cx.op(term) {
            Op::Apply(_) => false,
            Op::Selector(constructor, _) => {
                cx.values.as_app(args[0]).is_some_and(|(head, _)| head == constructor)
            }
            _ => cx.values.as_number(args[1]).is_some_and(|divisor| !divisor.is_zero()),
        };
        if !is_specified && let Some(&value) = values.get(&term) {
            model.set(cx.op(term), args, value);
        }
    }
    Ok(model)
}

/// Whether it is a root of a polynomial, as Z3 or cvc5 writes one.
fn is_irrational(text: &Sexp) -> bool {
    match text.form() {
        ("_", [kind, ..]) => kind.word() == "real_algebraic_number",
        (head, _) => head == "root-obj",
    }
}

fn name_of_element(text: &Sexp) -> String {
    if let ("as", [name, _]) = text.form() { name.to_string() } else { text.to_string() }
}

/// What a `let` or a `lambda` binds.
#[derive(Clone, Copy)]
enum Binding<'s> {
    Text(&'s Sexp),
    Value(ValueId, SortId),
}

struct ValueReader<'a, 's> {
    cx: &'a mut Context,
    elements: FxHashMap<(SortId, String), ValueId>,
    taken: FxHashSet<ValueId>,
    counters: FxHashMap<SortId, u64>,
    bound: FxHashMap<&'s Name, Binding<'s>>,
}

impl<'s> ValueReader<'_, 's> {
    fn value(&mut self, text: &'s Sexp, sort: SortId) -> Option<ValueId> {
        // Taking the binding out while it is read is what stops one that refers to itself.
        if let Some((name, bound)) = text.symbol().and_then(|name| self.bound.remove_entry(name)) {
            let value = match bound {
                Binding::Text(text) => deep(|| self.value(text, sort))?,
                Binding::Value(value, own) if own == sort => value,
                Binding::Value(..) => return None,
            };
            self.bound.insert(name, Binding::Value(value, sort));
            return Some(value);
        }
        deep(|| match (text.form(), self.cx.sorts.class(sort)) {
            (("let", [bindings, body]), _) => {
                for binding in bindings.list()? {
                    let [name, text] = binding.list()? else { return None };
                    self.bound.insert(name.symbol()?, Binding::Text(text));
                }
                self.value(body, sort)
            }
            (("ite", [condition, then, otherwise]), _) => self
                .truth(condition)
                .and_then(|holds| self.value(if holds { then } else { otherwise }, sort)),
            (("as", [inner, _]), _) => self.value(inner, sort),
            (_, Class::Int | Class::Real) => {
                let number =
                    number(text).filter(|number| number.is_int() || sort == SortId::REAL)?;
                Some(self.cx.values.number(number))
            }
            (_, Class::String) => {
                if let SexpKind::Text(text) = &text.kind {
                    Some(self.cx.values.add(Value::Text(canonical_text(text))))
                } else {
                    None
                }
            }
            (_, Class::Uninterpreted) => {
                text.symbol().map(|_| self.element(name_of_element(text), sort))
            }
            (_, Class::Array(index, element)) => self.array(text, sort, index, element),
            _ if sort == SortId::BOOL => self.connective(text).map(ValueId::truth),
            _ => self.application(text, sort),
        })
    }

    fn truth(&mut self, text: &'s Sexp) -> Option<bool> {
        self.value(text, SortId::BOOL).map(|value| value == ValueId::TRUE)
    }

    /// Besides `true` and `false`, the formulas that a `lambda` lists its arguments with.
    fn connective(&mut self, text: &'s Sexp) -> Option<bool> {
        match (text.word(), text.form()) {
            ("true" | "false", _) => Some(text.word() == "true"),
            (_, ("not", [inner])) => self.truth(inner).map(|holds| !holds),
            (_, ("and", parts)) => {
                parts.iter().try_fold(true, |all, part| Some(self.truth(part)? && all))
            }
            (_, ("or", parts)) => {
                parts.iter().try_fold(false, |any, part| Some(self.truth(part)? || any))
            }
            (_, ("=", sides @ [left, right])) => {
                let sort = sides.iter().find_map(|side| {
                    if let Binding::Value(_, sort) = self.bound.get(side.symbol()?)? {
                        Some(*sort)
                    } else {
                        None
                    }
                })?;
                Some(self.value(left, sort)? == self.value(right, sort)?)
            }
            _ => None,
        }
    }

    fn element(&mut self, name: String, sort: SortId) -> ValueId {
        *self.elements.entry((sort, name)).or_insert_with(|| {
            loop {
                let counter = self.counters.entry(sort).or_default();
                let element = self.cx.values.nth_value(
                    &self.cx.sorts,
                    sort,
                    std::mem::replace(counter, *counter + 1),
                );
                if self.taken.insert(element) {
                    break element;
                }
            }
        })
    }

    fn application(&mut self, text: &'s Sexp, sort: SortId) -> Option<ValueId> {
        let (head, args) = text.list().map_or(Some((text, &[][..])), <[Sexp]>::split_first)?;
        let number: usize = name_of_element(head).strip_prefix('c')?.parse().ok()?;
        let constructor =
            *self.cx.sorts.constructors(sort).iter().find(|own| own.index() == number)?;
        let fields = self.cx.sorts.fields(constructor).to_vec();
        if fields.len() != args.len() {
            return None;
        }
        let values = args.iter().zip(fields).map(|(arg, field)| self.value(arg, field));
        let args: ValueIds = values.collect::<Option<_>>()?;
        Some(self.cx.values.app(constructor, &args))
    }

    fn array(
        &mut self,
        text: &'s Sexp,
        sort: SortId,
        index: SortId,
        element: SortId,
    ) -> Option<ValueId> {
        let (head, args) = text.list()?.split_first()?;
        let (op, sorts) = match (head.word(), head.form(), args) {
            ("lambda", _, [parameters, body]) => {
                return self.lambda(
                    parameters.list()?.first()?.list()?.first()?.symbol()?,
                    body,
                    sort,
                );
            }
            ("store", _, [_, _, _]) => (Op::Store, vec![sort, index, element]),
            (_, ("as", _), [_]) => (Op::ConstArray(sort), vec![element]),
            (_, ("_", [_, function]), [_, ..]) if self.cx.sorts.is_set(sort) => {
                let name = function.list().and_then(<[Sexp]>::first).unwrap_or(function).word();
                let operations =
                    [("not", Pointwise::Not), ("and", Pointwise::And), ("or", Pointwise::Or)];
                (
                    Op::Map(operations.into_iter().find(|known| known.0 == name)?.1),
                    vec![sort; args.len()],
                )
            }
            _ => return None,
        };
        let args: ValueIds = args
            .iter()
            .zip(sorts)
            .map(|(arg, sort)| self.value(arg, sort))
            .collect::<Option<_>>()?;
        self.cx.values.theory(&self.cx.sorts, op, &args, sort, &Universes::default())
    }

    /// A function of few arguments is an array, and so is one that only compares its argument with
    /// values.
    fn lambda(&mut self, parameter: &'s Name, body: &'s Sexp, sort: SortId) -> Option<ValueId> {
        let [index, element] = self.cx.sorts.parts_of(sort)[..] else { return None };
        let all = self.cx.values.all_values(&self.cx.sorts, index, &Universes::default());
        let (mut pending, mut keys) = (vec![body], Vec::new());
        while let Some(text) = pending.pop() {
            match text.form() {
                ("=", [left, right]) => keys.push(
                    self.value(if left.symbol() == Some(parameter) { right } else { left }, index)?,
                ),
                _ if text.symbol() == Some(parameter) => keys.extend(all.as_ref()?),
                _ => pending.extend(text.list().into_iter().flatten()),
            }
        }
        let other = (0..=keys.len() as u64)
            .map(|n| self.cx.values.nth_value(&self.cx.sorts, index, n))
            .find(|value| !keys.contains(value))
            .or(keys.first().copied())?;
        let mut at = |key: ValueId| {
            self.bound.insert(parameter, Binding::Value(key, index));
            self.value(body, element)
        };
        let default = at(other)?;
        let entries = keys.iter().map(|&key| Some([key, at(key)?])).collect::<Option<Vec<_>>>()?;
        let constant = self.cx.values.array(default, Vec::new());
        entries.into_iter().try_fold(constant, |array, [key, value]| {
            self.cx.values.theory(
                &self.cx.sorts,
                Op::Store,
                &[array, key, value],
                sort,
                &Universes::default(),
            )
        })
    }
}

fn number(text: &Sexp) -> Option<RBig> {
    deep(|| match text.form() {
        ("-", [inner]) => number(inner).map(|number| -number),
        ("/", [numerator, denominator]) => {
            Some(number(numerator)? / number(denominator).filter(|number| !number.is_zero())?)
        }
        _ => text.number(),
    })
}
