//! The abstract state at one instruction.

use pleach_lang::code::Register;

use super::domain::Value;

/// A function with argument classes: a position in the tabulation's calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CallId(usize);

impl CallId {
    pub(super) fn new(index: usize) -> Self {
        Self(index)
    }

    pub(super) fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// Which function and argument classes this state belongs to.
    pub(super) call: CallId,
    pub(super) address: usize,
    pub(super) registers: Box<[Value]>,
}

impl State {
    pub(super) fn get(&self, register: Register) -> Value {
        self.registers[register.index()]
    }

    pub(super) fn set(&mut self, register: Register, value: Value) {
        self.registers[register.index()] = value;
    }

    /// A copy with another value in one register.
    pub(super) fn with(&self, register: Register, value: Value) -> Self {
        let mut state = self.clone();
        state.set(register, value);
        state
    }
}
