//! The answers to tests of membership, which a heap keeps from one test to the next.

use rustc_hash::FxHashMap;

use super::value::{FunctionId, Value};
use crate::ir::SetId;

/// What is known about one heap's values and one program's sets.
#[derive(Clone, Debug, Default)]
pub(super) struct Memo {
    pub(super) program: u64,
    pub(super) instances: Vec<Instance>,
    pub(super) instance_indices: FxHashMap<Instance, usize>,
    pub(super) answers: FxHashMap<Goal, Answer>,
}

impl Memo {
    /// The room that the answers take, in the heap's unit.
    pub(super) fn cells(&self) -> usize {
        self.answers.len() * size_of::<(Goal, Answer)>().div_ceil(size_of::<Value>())
    }
}

/// A type with its arguments. There are finitely many, as recursion passes them on unchanged.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub(super) type_index: usize,
    pub(super) args: Box<[Closure]>,
}

/// A set, with what is needed to look up its nodes and parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Closure {
    pub(super) scope: Scope,
    pub(super) set: SetId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Scope {
    Function(FunctionId),
    Instance(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub(super) set: Closure,
    pub(super) value: Value,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Answer {
    Final(bool),
    /// False for now. Holds the goal's position on the trail.
    Provisional(usize),
}
