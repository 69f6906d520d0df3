//! One lazy evaluation of the facts. It finds their value, and the choices that this depends on.

use smallvec::SmallVec;

use super::choices::{Causes, Choices, Chosen, HoleId};
use super::code::{Action, ActionId, Compiled, RoutineId};
use crate::limits::deep;
use crate::logic::{Id, IdVec, SymbolId, id};
use crate::smt::model::Universes;
use crate::smt::term::{Context, Expr, Op, ValueId, ValueIds};

id! {
    /// A value that is worked out when it is first needed.
    ThunkId
}

/// Where a frame, or the fields of a node, start among the [`Heap`]'s places.
type Start = u32;

/// A value, as far as its root.
#[derive(Clone, Copy, PartialEq)]
enum Root {
    Known(ValueId),
    Node(SymbolId, Start),
    /// It stays a hole until its root matters, so it can be seen to equal itself.
    Hole(HoleId),
}

#[derive(Clone, Copy)]
enum Thunk {
    Delayed(ActionId, Start),
    Done(Root, Causes),
}

#[derive(Default)]
pub(super) struct Heap {
    thunks: IdVec<ThunkId, Thunk>,
    places: Vec<Option<ThunkId>>,
}

/// `None` where evaluation cannot go on: at a quantifier, or with no fuel or choices left.
type Evaluated<T> = Option<(T, Causes)>;

pub(super) struct LazyEvaluation<'a> {
    pub cx: &'a mut Context,
    pub code: &'a Compiled,
    pub choices: &'a mut Choices,
    pub heap: &'a mut Heap,
    pub fuel: u64,
}

impl LazyEvaluation<'_> {
    pub fn run(&mut self) -> Evaluated<bool> {
        self.heap.thunks.truncate(0);
        self.heap.places.clear();
        let facts = &self.code.bodies[RoutineId::new(0)];
        self.heap.places.resize(facts.places, None);
        self.truth(facts.root, 0)
    }

    fn delay(&mut self, step: ActionId, frame: Start) -> Option<ThunkId> {
        let Heap { thunks, places } = self.heap;
        match self.code.steps[step] {
            Action::Parameter(at) => places[frame as usize + at],
            Action::Shared(at, inner) => Some(
                *places[frame as usize + at]
                    .get_or_insert_with(|| thunks.push(Thunk::Delayed(inner, frame))),
            ),
            _ => Some(thunks.push(Thunk::Delayed(step, frame))),
        }
    }

    /// A row of `length` new places, which starts with the `steps`.
    fn row(&mut self, steps: &[ActionId], frame: Start, length: usize) -> Start {
        let start = self.heap.places.len();
        for &step in steps {
            let thunk = self.delay(step, frame);
            self.heap.places.push(thunk);
        }
        self.heap.places.resize(start + length, None);
        self.fuel = self.fuel.saturating_sub(length as u64 / 2);
        start as Start
    }

    fn force(&mut self, thunk: ThunkId) -> Evaluated<Root> {
        let (head, causes) = match self.heap.thunks[thunk] {
            Thunk::Done(head, causes) => return Some((head, causes)),
            Thunk::Delayed(step, frame) => deep(|| self.eval(step, frame))?,
        };
        self.heap.thunks[thunk] = Thunk::Done(head, causes);
        Some((head, causes))
    }

    fn eval(&mut self, mut step: ActionId, mut frame: Start) -> Evaluated<Root> {
        let (code, mut causes) = (self.code, 0);
        let (head, last) = loop {
            self.fuel = self.fuel.checked_sub(1)?;
            match &code.steps[step] {
                Action::Value(value) => break (Root::Known(*value), 0),
                Action::Opaque => return None,
                Action::Parameter(_) | Action::Shared(..) => {
                    let thunk = self.delay(step, frame)?;
                    break self.force(thunk)?;
                }
                Action::Call(body, args) => {
                    let body = &code.bodies[*body];
                    (step, frame) = (body.root, self.row(args, frame, body.places));
                }
                Action::Operation(Op::Ite, args, _) => {
                    let (holds, why) = self.truth(args[0], frame)?;
                    (step, causes) = (args[if holds { 1 } else { 2 }], causes | why);
                }
                Action::Operation(op, args, term) => {
                    break deep(|| self.operation(*op, args, *term, frame))?;
                }
            }
        };
        Some((head, causes | last))
    }

    fn truth(&mut self, step: ActionId, frame: Start) -> Evaluated<bool> {
        let evaluated = deep(|| self.eval(step, frame))?;
        let (head, causes) = self.root(evaluated)?;
        Some((head == Root::Known(ValueId::TRUE), causes))
    }

    /// The same value, and not as a hole.
    fn root(&mut self, (head, causes): (Root, Causes)) -> Evaluated<Root> {
        let Root::Hole(hole) = head else { return Some((head, causes)) };
        let (chosen, own) = self.choices.look_at(self.cx, hole, &self.code.measured)?;
        let head = match chosen {
            Chosen::Atom(value) => Root::Known(value),
            Chosen::Constructor(constructor, first) => {
                let Heap { thunks, places } = self.heap;
                let start = places.len() as Start;
                let fields = first.index()..first.index() + self.cx.sorts.fields(constructor).len();
                let field = |at| Some(thunks.push(Thunk::Done(Root::Hole(HoleId::new(at)), 0)));
                places.extend(fields.map(field));
                Root::Node(constructor, start)
            }
        };
        Some((head, causes | own))
    }

    fn constructor(&self, head: Root) -> Option<SymbolId> {
        match head {
            Root::Node(constructor, _) => Some(constructor),
            Root::Known(value) => self.cx.values.as_app(value).map(|app| app.0),
            Root::Hole(_) => None,
        }
    }

    fn field(&mut self, head: Root, at: usize) -> Evaluated<Root> {
        match head {
            Root::Node(_, start) => self.force(self.heap.places[start as usize + at]?),
            Root::Known(value) => Some((Root::Known(self.cx.values.as_app(value)?.1[at]), 0)),
            Root::Hole(_) => None,
        }
    }

    fn operation(
        &mut self,
        op: Op,
        args: &[ActionId],
        term: Expr,
        frame: Start,
    ) -> Evaluated<Root> {
        let known = |(holds, causes)| (Root::Known(ValueId::truth(holds)), causes);
        let mut heads: SmallVec<[(Root, Causes); 2]> = SmallVec::new();
        match op {
            Op::Constructor(own) => {
                return Some((Root::Node(own, self.row(args, frame, args.len())), 0));
            }
            Op::Not => return self.truth(args[0], frame).map(|(holds, why)| known((!holds, why))),
            Op::And | Op::Or => {
                let (decisive, mut all) = (op == Op::Or, 0);
                for &arg in args {
                    let (holds, causes) = self.truth(arg, frame)?;
                    if holds == decisive {
                        return Some(known((decisive, causes)));
                    }
                    all |= causes;
                }
                return Some(known((!decisive, all)));
            }
            _ => {}
        }
        for &arg in args {
            heads.push(self.eval(arg, frame)?);
        }
        if op == Op::Equal {
            return self.equal(heads[0], heads[1]).map(known);
        } else if let Op::Tester(wanted) | Op::Selector(wanted, _) = op {
            let (head, causes) = self.root(heads[0])?;
            match (op, self.constructor(head) == Some(wanted)) {
                (Op::Selector(_, at), true) => {
                    return self.field(head, at as usize).map(|(part, own)| (part, causes | own));
                }
                (Op::Tester(_), holds) => return Some(known((holds, causes))),
                _ => {}
            }
        }
        self.strict(op, &heads, term)
    }

    /// An operation that needs all of its arguments. Where it is unspecified, its value is a hole.
    fn strict(&mut self, op: Op, heads: &[(Root, Causes)], term: Expr) -> Evaluated<Root> {
        let (mut values, mut causes) = (ValueIds::new(), 0);
        for &head in heads {
            let (value, own) = self.whole(head)?;
            values.push(value);
            causes |= own;
        }
        let cx = &mut *self.cx;
        let value = cx.args(term).first().map(|&first| cx.sort(first)).filter(|_| op.is_theory());
        let value = value
            .and_then(|sort| cx.values.theory(&cx.sorts, op, &values, sort, &Universes::default()));
        if let Some(value) = value {
            // Large numbers and arrays cost more.
            self.fuel = self.fuel.saturating_sub(cx.values.weight(value) as u64);
            return Some((Root::Known(value), causes));
        }
        op.is_partly_free()
            .then(|| (Root::Hole(self.choices.entry(op, values, cx.sort(term))), causes))
    }

    fn whole(&mut self, evaluated: (Root, Causes)) -> Evaluated<ValueId> {
        self.fuel = self.fuel.checked_sub(1)?;
        let (head, mut causes) = self.root(evaluated)?;
        if let Root::Known(value) = head {
            return Some((value, causes));
        }
        let (constructor, mut args) = (self.constructor(head)?, ValueIds::new());
        for at in 0..self.cx.sorts.fields(constructor).len() {
            let field = self.field(head, at)?;
            let (value, own) = deep(|| self.whole(field))?;
            args.push(value);
            causes |= own;
        }
        Some((self.cx.values.app(constructor, &args), causes))
    }

    /// Two trees differ for the causes on the way to one place, whatever the other places hold.
    fn equal(&mut self, left: (Root, Causes), right: (Root, Causes)) -> Evaluated<bool> {
        self.fuel = self.fuel.checked_sub(1)?;
        if left.0 == right.0 {
            return Some((true, left.1 | right.1));
        }
        let ((left, a), (right, b)) = (self.root(left)?, self.root(right)?);
        let (constructor, mut all) = match (left, right, self.constructor(left)) {
            (Root::Known(_), Root::Known(_), _) => return Some((left == right, a | b)),
            (.., Some(own)) if self.constructor(right) == Some(own) => (own, a | b),
            _ => return Some((false, a | b)),
        };
        for at in 0..self.cx.sorts.fields(constructor).len() {
            let fields = (self.field(left, at)?, self.field(right, at)?);
            let (is_same, causes) = deep(|| self.equal(fields.0, fields.1))?;
            if !is_same {
                return Some((false, a | b | causes));
            }
            all |= causes;
        }
        Some((true, all))
    }
}
