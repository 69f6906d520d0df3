//! Terms and values as SMT-LIB text.

use std::fmt::Write;

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::deep;
use crate::logic::{Id, SortId, SymbolId};
use crate::print::symbol;
use crate::smt::term::{Class, Context, Expr, FunctionId, Op, Pointwise, Value, ValueId};
use crate::smt::tuning::{BRIEF, BRIEF_LIMIT, PLAIN_SIZE, UNNAMED_SIZE};

pub(crate) struct Writer<'a> {
    cx: &'a Context,
    /// Whether everything goes by a number, as it does for a base solver, and not by its name.
    numbered: bool,
    /// Terms that have a name where the writer now is.
    pub names: FxHashMap<Expr, String>,
    pub out: String,
}

/// `expr`, with the user's names.
pub(crate) fn show(cx: &Context, expr: Expr) -> String {
    let mut writer = Writer::new(cx, false);
    writer.scope(expr);
    writer.out
}

/// The same, cut short for a message.
pub(crate) fn show_briefly(cx: &Context, expr: Expr) -> String {
    let text = show(cx, expr);
    if text.len() > BRIEF_LIMIT {
        text.chars().take(BRIEF).chain(" ...".chars()).collect()
    } else {
        text
    }
}

/// What comes before the number in the name of an element of an uninterpreted sort.
pub(crate) fn element_prefix(cx: &Context, sort: SortId) -> String {
    let name = cx.sorts.name(sort).chars();
    format!("@{}_", name.filter(char::is_ascii_alphanumeric).collect::<String>())
}

pub(crate) fn element_name(cx: &Context, value: ValueId) -> Option<String> {
    let Value::Element(sort, number) = cx.values.get(value) else { return None };
    Some(format!("{}{number}", element_prefix(cx, *sort)))
}

/// The names of the functions, constructors and selectors that the text of `expr` has.
pub(crate) fn names_in(cx: &Context, expr: Expr) -> FxHashSet<&str> {
    let constructor = |own: SymbolId| cx.sorts.symbol(own).spelling.name();
    let mut names = FxHashSet::default();
    for term in cx.subterms(&[expr]) {
        match cx.op(term) {
            Op::Apply(function) => names.extend([cx.functions[function].name.as_str()]),
            Op::Constructor(own) | Op::Tester(own) => names.extend([constructor(own)]),
            Op::Selector(own, field) => {
                names.extend([cx.sorts.symbol(own).selectors[field as usize].as_str()])
            }
            Op::Literal(value, _) => {
                let parts = cx.values.parts([value]).into_iter();
                names.extend(parts.filter_map(|part| Some(constructor(cx.values.as_app(part)?.0))))
            }
            _ => {}
        }
    }
    names
}

impl<'a> Writer<'a> {
    pub fn new(cx: &'a Context, numbered: bool) -> Self {
        Writer { cx, numbered, names: FxHashMap::default(), out: String::new() }
    }

    pub fn sort(&self, sort: SortId) -> String {
        match self.cx.sorts.class(sort) {
            Class::Array(index, element) => {
                deep(|| format!("(Array {} {})", self.sort(index), self.sort(element)))
            }
            _ if self.numbered && sort > SortId::STRING => format!("s{}", sort.index()),
            _ => self.cx.sorts.name(sort).to_string(),
        }
    }

    pub fn function(&self, function: FunctionId) -> String {
        if self.numbered {
            format!("f{}", function.index())
        } else {
            symbol(&self.cx.functions[function].name).into()
        }
    }

    pub fn constructor(&self, constructor: SymbolId) -> String {
        let info = self.cx.sorts.symbol(constructor);
        if self.numbered && info.sort != SortId::BOOL {
            format!("c{}", constructor.index())
        } else {
            symbol(info.spelling.name()).into()
        }
    }

    pub fn selector(&self, constructor: SymbolId, field: usize) -> String {
        let name = &self.cx.sorts.symbol(constructor).selectors[field];
        if self.numbered {
            format!("c{}_{field}", constructor.index())
        } else {
            symbol(name).into()
        }
    }

    /// The `name` of `op`, with the sort of its result where the arguments might not tell it.
    fn qualified(&self, op: Op, name: String, sort: SortId) -> String {
        let ambiguous = !self.numbered && self.cx.ambiguous.contains(&op);
        if ambiguous { format!("(as {name} {})", self.sort(sort)) } else { name }
    }

    fn head(&self, constructor: SymbolId) -> String {
        let sort = self.cx.sorts.symbol(constructor).sort;
        self.qualified(Op::Constructor(constructor), self.constructor(constructor), sort)
    }

    pub fn variable(&self, variable: Expr) -> String {
        match self.cx.op(variable) {
            Op::Variable(id) if !self.numbered => symbol(&self.cx.variables[id].0).into(),
            _ => format!("v{}", variable.index()),
        }
    }

    /// `((x Sort) ...)`
    pub fn binders(&self, variables: &[Expr]) -> String {
        let each = variables.iter().map(|&variable| {
            format!("({} {})", self.variable(variable), self.sort(self.cx.sort(variable)))
        });
        format!("({})", each.collect::<Vec<_>>().join(" "))
    }

    /// Writes `expr`, inside a `let` for each large subterm that it has twice.
    pub fn scope(&mut self, expr: Expr) {
        let cx = self.cx;
        let mut shared = Vec::new();
        if cx.size(expr) > PLAIN_SIZE {
            let is_inner = |term: Expr| !self.names.contains_key(&term);
            let subterms =
                cx.subterms_where(&[expr], |term| is_inner(term) && cx.op(term) != Op::Forall);
            let mut uses: FxHashMap<Expr, u32> = FxHashMap::default();
            let parents =
                subterms.iter().filter(|&&term| is_inner(term) && cx.op(term) != Op::Forall);
            parents
                .flat_map(|&term| cx.args(term))
                .for_each(|&arg| *uses.entry(arg).or_default() += 1);
            shared.extend(subterms.into_iter().filter(|term| {
                is_inner(*term) && cx.size(*term) > UNNAMED_SIZE && uses.get(term) > Some(&1)
            }));
        }
        let taken = if self.numbered || shared.is_empty() {
            FxHashSet::default()
        } else {
            names_in(cx, expr)
        };
        for &term in &shared {
            let name = unused(&format!("?t{}", term.index()), |name| taken.contains(name));
            let _ = write!(self.out, "(let (({name} ");
            self.term(term);
            self.out.push_str(")) ");
            self.names.insert(term, name);
        }
        self.term(expr);
        for term in shared {
            self.names.remove(&term);
            self.out.push(')');
        }
    }

    fn term(&mut self, expr: Expr) {
        if let Some(name) = self.names.get(&expr) {
            return self.out.push_str(name);
        }
        let (cx, args) = (self.cx, self.cx.args(expr));
        let head = match cx.op(expr) {
            Op::Variable(_) => self.variable(expr),
            Op::Literal(value, sort) => return self.value(value, sort, &mut Vec::new()),
            Op::Forall => return self.quantifier(expr),
            Op::Apply(function) => {
                self.qualified(Op::Apply(function), self.function(function), cx.sort(expr))
            }
            Op::Constructor(constructor) => self.head(constructor),
            op @ Op::Selector(constructor, field) => {
                self.qualified(op, self.selector(constructor, field as usize), cx.sort(expr))
            }
            Op::Tester(constructor) => format!("(_ is {})", self.constructor(constructor)),
            Op::ConstArray(sort) => format!("(as const {})", self.sort(sort)),
            op => operator(op).unwrap_or_default().into(),
        };
        if args.is_empty() {
            return self.out.push_str(&head);
        }
        self.out.extend(["(", &head]);
        // An equation reads best with its value on the right.
        let swapped = cx.op(expr) == Op::Equal
            && matches!(cx.op(args[0]), Op::Constructor(_) | Op::Literal(..));
        for position in 0..args.len() {
            self.out.push(' ');
            deep(|| self.term(args[if swapped { 1 - position } else { position }]));
        }
        self.out.push(')');
    }

    fn quantifier(&mut self, quantified: Expr) {
        let (variables, body) = self.cx.binder(quantified);
        let rebinds = |term: &Expr, _: &mut String| {
            variables.iter().any(|&variable| self.cx.mentions(*term, variable))
        };
        let hidden: Vec<(Expr, String)> = self.names.extract_if(rebinds).collect();
        let _ = write!(self.out, "(forall {} ", self.binders(&variables));
        deep(|| self.scope(body));
        self.out.push(')');
        self.names.extend(hidden);
    }

    /// A cycle is written as cvc5 does, with `(mu ((@n Sort)) ...)` around it.
    fn value(&mut self, value: ValueId, sort: SortId, enclosing: &mut Vec<(ValueId, bool)>) {
        let cx = self.cx;
        match cx.values.get(value) {
            Value::Number(number) => self.out.push_str(&numeral(number, sort == SortId::REAL)),
            Value::Text(text) => _ = write!(self.out, "\"{}\"", text.replace('"', "\"\"")),
            Value::Element(..) if self.numbered => _ = write!(self.out, "e{}", value.index()),
            Value::Element(..) if cx.has_bare_elements => self.out.extend(element_name(cx, value)),
            Value::Element(_, number) => {
                let (prefix, sort) = (element_prefix(cx, sort), self.sort(sort));
                let _ = write!(self.out, "(as {prefix}{number} {sort})");
            }
            Value::App(constructor, args) if args.is_empty() => {
                self.out.push_str(&self.head(*constructor))
            }
            Value::App(constructor, args) => {
                if let Some(depth) = enclosing.iter().rposition(|outer| outer.0 == value) {
                    enclosing[depth].1 = true;
                    let _ = write!(self.out, "@{depth}");
                    return;
                }
                let start = self.out.len();
                enclosing.push((value, false));
                self.out.extend(["(", &self.head(*constructor)]);
                for (&arg, &field) in args.iter().zip(cx.sorts.fields(*constructor)) {
                    self.out.push(' ');
                    deep(|| self.value(arg, field, enclosing));
                }
                self.out.push(')');
                if enclosing.pop().is_some_and(|(_, is_referred_to)| is_referred_to) {
                    self.out.insert_str(
                        start,
                        &format!("(mu ((@{} {})) ", enclosing.len(), self.sort(sort)),
                    );
                    self.out.push(')');
                }
            }
            Value::Array(array) => {
                let [index, element] = cx.sorts.parts_of(sort)[..] else { return };
                let (stores, sort) = ("(store ".repeat(array.entries.len()), self.sort(sort));
                let _ = write!(self.out, "{stores}((as const {sort}) ");
                self.value(array.default, element, enclosing);
                self.out.push(')');
                for (part, sort, after) in array
                    .entries
                    .iter()
                    .flat_map(|&(key, value)| [(key, index, ""), (value, element, ")")])
                {
                    self.out.push(' ');
                    self.value(part, sort, enclosing);
                    self.out.push_str(after);
                }
            }
        }
    }
}

/// `name`, with as many `!` after it as it needs not to be taken.
pub(crate) fn unused(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = name.to_owned();
    while is_taken(&name) {
        name.push('!');
    }
    name
}

fn numeral(number: &RBig, real: bool) -> String {
    let point = if real { ".0" } else { "" };
    match number {
        _ if *number < RBig::ZERO => format!("(- {})", numeral(&-number, real)),
        _ if number.is_int() => format!("{}{point}", number.numerator()),
        _ => format!("(/ {}.0 {}.0)", number.numerator(), number.denominator()),
    }
}

pub(crate) fn operator(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Equal => "=",
        Op::Ite => "ite",
        Op::Add => "+",
        Op::Multiply => "*",
        Op::Divide => "/",
        Op::IntDivide => "div",
        Op::Modulo => "mod",
        Op::AtMost => "<=",
        Op::Less => "<",
        Op::ToReal => "to_real",
        Op::ToInt => "to_int",
        Op::Select => "select",
        Op::Store => "store",
        Op::Map(Pointwise::Not) => "(_ map not)",
        Op::Map(Pointwise::And) => "(_ map and)",
        Op::Map(Pointwise::Or) => "(_ map or)",
        _ => return None,
    })
}
