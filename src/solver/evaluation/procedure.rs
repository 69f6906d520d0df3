//! A body as instructions over registers, each of which holds a ground term.

use std::sync::Arc;

use crate::limits::deep;
use crate::logic::{Id, Ref, SymbolId, id};

id! {
    /// A register of a [`Procedure`]. It is written once on each path.
    Register
}

/// What a caller does with a parameter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    Given,
    /// Each solution gives it a value.
    Wanted,
    /// It is bound by `∃`.
    Ignored,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Input {
    Register(Register),
    Ground(Ref),
}

/// An argument of a term that is matched, or of a call.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Equals(Input),
    Into(Register),
}

pub(super) enum Instruction {
    Equal(Input, Input),
    Finite(Input),
    Copy(Input, Register),
    /// The term has this symbol. Only the arguments that matter are listed, by position.
    Match(Input, SymbolId, Box<[(u32, Field)]>),
    Build(SymbolId, Box<[Input]>, Register),
    /// One solution for each value.
    Each(Arc<[Ref]>, Register),
    /// The solutions of each alternative in turn.
    Any(Box<[Code]>),
    /// Whether there is a solution, or with `false` whether there is none.
    Test(bool, Code),
    /// A body with all arguments given, whose verdict is remembered. The path leads to it from the
    /// body of the procedure, by the position of each part.
    Ask(Box<[u32]>, Box<[Input]>),
    /// The solutions of a procedure that is too large to copy, and the path to its body.
    Call(Arc<Procedure>, Box<[u32]>, Box<[(Register, Field)]>),
}

/// Instructions that all have to succeed.
#[derive(Default)]
pub(super) struct Code(pub Vec<Instruction>);

impl Drop for Code {
    fn drop(&mut self) {
        deep(|| self.0.clear());
    }
}

pub(super) struct Procedure {
    pub code: Code,
    /// How many it has. Those of the parameters come first.
    pub registers: usize,
    /// About how many instructions it has, and how many solutions it may have.
    pub size: usize,
    pub solutions: u64,
}

/// Copies a procedure into its caller.
pub(super) struct Inliner<'a> {
    /// What each parameter is there.
    pub parameters: &'a [Input],
    /// The caller's register for the first that is no parameter.
    pub first_free: usize,
    /// The position of the part among those of the caller.
    pub part: u32,
}

impl Inliner<'_> {
    fn value(&self, value: Input) -> Input {
        let Input::Register(own) = value else { return value };
        match own.index().checked_sub(self.parameters.len()) {
            Some(local) => Input::Register(Register::new(self.first_free + local)),
            None => self.parameters[own.index()],
        }
    }

    /// A given parameter is never written, and any other is a register of the caller.
    fn target(&self, register: Register) -> Register {
        match self.value(Input::Register(register)) {
            Input::Register(own) => own,
            Input::Ground(_) => register,
        }
    }

    fn fields<K: Copy>(&self, fields: &[(K, Field)]) -> Box<[(K, Field)]> {
        let field = |&(key, field): &(K, Field)| match field {
            Field::Equals(value) => (key, Field::Equals(self.value(value))),
            Field::Into(register) => (key, Field::Into(self.target(register))),
        };
        fields.iter().map(field).collect()
    }

    pub fn code(&self, code: &Code) -> Code {
        deep(|| Code(code.0.iter().map(|instruction| self.instruction(instruction)).collect()))
    }

    fn instruction(&self, instruction: &Instruction) -> Instruction {
        use Instruction::{Any, Ask, Build, Call, Copy, Each, Equal, Finite, Match, Test};
        let values = |values: &[Input]| values.iter().map(|&own| self.value(own)).collect();
        let path = |path: &[u32]| [&[self.part], path].concat().into();
        match instruction {
            Equal(left, right) => Equal(self.value(*left), self.value(*right)),
            Finite(term) => Finite(self.value(*term)),
            Copy(from, to) => Copy(self.value(*from), self.target(*to)),
            Match(term, symbol, fields) => Match(self.value(*term), *symbol, self.fields(fields)),
            Build(symbol, args, to) => Build(*symbol, values(args), self.target(*to)),
            Each(values, to) => Each(values.clone(), self.target(*to)),
            Any(alternatives) => Any(alternatives.iter().map(|own| self.code(own)).collect()),
            Test(holds, code) => Test(*holds, self.code(code)),
            Ask(steps, args) => Ask(path(steps), values(args)),
            Call(callee, steps, args) => Call(callee.clone(), path(steps), self.fields(args)),
        }
    }
}
