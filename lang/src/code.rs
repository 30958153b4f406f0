//! Functions as flat register instructions, which fix the order of evaluation in one place.
//!
//! - The registers are the function's locals, in order, and then temporaries. No temporary is live
//!   at an [`Instruction::Statement`].
//! - An instruction reads all its operands before it writes, so a target may also be an operand.
//! - Every operand is assigned: a local is read only after its [`Instruction::Require`].
//! - Control starts at address 0 and never runs off the end. Only loops jump backwards.

mod compiler;
mod slice;

use std::fmt;

pub use self::slice::Slice;
use crate::ir::{
    Arithmetic, Comparison, ExprId, Failure, Function, Local, Name, SetId, Site, StmtId,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    pub instructions: Box<[Instruction]>,
    pub locals: usize,
    /// Locals and temporaries together.
    pub registers: usize,
}

impl Code {
    pub fn compile(function: &Function) -> Self {
        compiler::compile(function, None)
    }

    /// The first registers are then the slice's locals.
    pub fn compile_slice(function: &Function, slice: &Slice) -> Self {
        compiler::compile(function, Some(slice))
    }
}

/// A position among a function's instructions.
pub type Address = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(u32);

impl Register {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<Local> for Register {
    fn from(local: Local) -> Self {
        Self(local.into_raw().into_u32())
    }
}

impl fmt::Debug for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

/// Each instruction goes on to the next unless it says otherwise. One with a `site` can fail there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// The point before a statement. A loop passes its own only on entry.
    Statement(StmtId),
    /// Fails if the local is unassigned.
    Require {
        local: Register,
        site: Site,
    },
    Int {
        target: Register,
        value: i64,
    },
    Copy {
        target: Register,
        source: Register,
    },
    Construct {
        target: Register,
        name: Name,
        args: Box<[Register]>,
    },
    /// Fails if the operand has another constructor.
    Project {
        target: Register,
        name: Name,
        index: usize,
        operand: Register,
        site: Site,
    },
    /// Fails if the operand is not an integer.
    Negate {
        target: Register,
        operand: Register,
        site: Site,
    },
    /// Fails if an operand is not an integer, and then if a divisor is 0.
    Arithmetic {
        target: Register,
        operator: Arithmetic,
        left: Register,
        right: Register,
        site: Site,
    },
    /// An ordering fails if an operand is not an integer; `==` and `!=` never fail.
    Compare {
        target: Register,
        operator: Comparison,
        left: Register,
        right: Register,
        site: Site,
    },
    Is {
        target: Register,
        operand: Register,
        set: SetId,
        /// What the operand holds the value of.
        tested: ExprId,
    },
    Choice {
        target: Register,
    },
    Input {
        target: Register,
        set: SetId,
    },
    /// Fails if an argument is outside its parameter's set.
    Call {
        target: Register,
        name: Name,
        args: Box<[Register]>,
        site: Site,
    },
    /// Fails if the condition is not a boolean.
    Branch {
        condition: Register,
        if_true: Address,
        if_false: Address,
        site: Site,
    },
    /// Jumps unless the subject is this integer.
    MatchInt {
        subject: Register,
        value: i64,
        otherwise: Address,
    },
    /// Jumps unless the subject has this constructor; if it has, puts its arguments in `fields`,
    /// which are temporaries.
    MatchConstructor {
        subject: Register,
        name: Name,
        fields: Box<[Register]>,
        otherwise: Address,
    },
    Jump(Address),
    /// Always fails: an `assert` of `false`, or a `match` that has no case for `subject`.
    Fail {
        failure: Failure,
        subject: Option<Register>,
        site: Site,
    },
    /// Quietly ends the run: an `assume` of `false`, or an expression with a static error.
    Discard,
    Print(Register),
    /// Fails if the value is outside the function's declared result.
    Return {
        value: Register,
        site: Site,
    },
}

impl Instruction {
    /// Where it fails, if it can.
    pub fn site(&self) -> Option<Site> {
        match *self {
            Self::Require { site, .. }
            | Self::Project { site, .. }
            | Self::Negate { site, .. }
            | Self::Arithmetic { site, .. }
            | Self::Compare { site, .. }
            | Self::Call { site, .. }
            | Self::Branch { site, .. }
            | Self::Fail { site, .. }
            | Self::Return { site, .. } => Some(site),
            _ => None,
        }
    }
}
