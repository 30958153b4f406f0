//! The reasons why a machine stops.

use super::{FunctionId, Value};
use crate::ir::{Failure, SetId, Site, StmtId};

/// After an event that ends the run, resuming gives the same event again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// Waits to be [supplied](super::Machine::supply) with `true` or `false`.
    NeedsChoice,
    /// Waits to be [supplied](super::Machine::supply) with a value that the set
    /// [contains](super::Program::contains).
    NeedsInput {
        function: FunctionId,
        set: SetId,
    },
    Print(Value),
    /// The machine is about to run this statement of its [function](super::Machine::function).
    Point(StmtId),
    Finished(Value),
    /// An `assume` was false.
    Discarded,
    Failed(Fault),
    Limit(Limit),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub function: FunctionId,
    pub site: Site,
    pub failure: Failure,
    /// The operand, subject, argument or result at fault. An `assert` or an unassigned variable
    /// has none.
    pub value: Option<Value>,
    /// The calls that led here, outermost first, each with the function that makes it.
    pub calls: Vec<(FunctionId, Site)>,
}

/// A run that stops at a limit has neither failed nor finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Limit {
    /// The fuel ran out. The run can go on with more.
    Steps,
    CallDepth,
    HeapSize,
    /// A result does not fit in 64 bits.
    IntegerOverflow,
}

/// Which statements raise an [`Event::Point`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Points {
    None,
    Labels,
    All,
}
