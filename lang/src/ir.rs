//! A program with its names resolved.
//!
//! Nothing here holds a source position or an index into another item, so an item that is only
//! moved or reformatted compares equal to what it was. Children precede parents in every arena.

use la_arena::{Arena, Idx};
use smol_str::SmolStr;

/// An identifier in NFC, or a string literal with its quotes.
pub type Name = SmolStr;

pub const CONS: Name = Name::new_inline("cons");
pub const NIL: Name = Name::new_inline("nil");
pub const TRUE: Name = Name::new_inline("true");
pub const FALSE: Name = Name::new_inline("false");
pub const UNIT: Name = Name::new_inline("unit");

pub type Local = Idx<Name>;
pub type StmtId = Idx<Stmt>;
pub type ExprId = Idx<Expr>;
pub type PatternId = Idx<Pattern>;
pub type SetId = Idx<Set>;
pub type Block = Box<[StmtId]>;

/// A function, or the main program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Function {
    /// `None` for the main program.
    pub name: Option<Name>,
    pub params: Vec<Param>,
    pub result: Option<SetId>,
    pub body: Block,
    pub locals: Arena<Name>,
    pub stmts: Arena<Stmt>,
    pub exprs: Arena<Expr>,
    pub patterns: Arena<Pattern>,
    pub sets: Arena<Set>,
}

impl Function {
    /// Whether the function is analysed for all its declared arguments, called or not.
    pub fn is_entry(&self) -> bool {
        self.name.is_none()
            || !self.params.is_empty() && self.params.iter().all(|param| param.set.is_some())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Param {
    pub local: Local,
    pub set: Option<SetId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeDef {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: SetId,
    pub sets: Arena<Set>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stmt {
    Label(Name),
    Assign(Local, ExprId),
    /// A call whose result is dropped.
    Call(ExprId),
    /// The `if` and each `elif`, then the `else` block, which may be empty.
    If {
        arms: Box<[(ExprId, Block)]>,
        otherwise: Block,
    },
    While {
        condition: ExprId,
        body: Block,
    },
    Match {
        subject: ExprId,
        cases: Box<[Case]>,
    },
    Assert(ExprId),
    Assume(ExprId),
    Print(ExprId),
    Return(ExprId),
    Break,
    Continue,
    /// `skip`, and what stands in for a statement with a static error.
    Skip,
}

impl Stmt {
    /// The expressions that the statement itself evaluates, in source order.
    pub fn exprs(&self) -> impl Iterator<Item = ExprId> {
        let (first, arms, cases) = match *self {
            Self::Assign(_, expr)
            | Self::Call(expr)
            | Self::Assert(expr)
            | Self::Assume(expr)
            | Self::Print(expr)
            | Self::Return(expr)
            | Self::While { condition: expr, .. } => (Some(expr), &[][..], &[][..]),
            Self::If { ref arms, .. } => (None, &arms[..], &[][..]),
            Self::Match { subject, ref cases } => (Some(subject), &[][..], &cases[..]),
            Self::Label(_) | Self::Break | Self::Continue | Self::Skip => (None, &[][..], &[][..]),
        };
        first
            .into_iter()
            .chain(arms.iter().map(|arm| arm.0))
            .chain(cases.iter().filter_map(|case| case.guard))
    }

    /// The blocks directly inside, in source order.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (arms, cases, last) = match self {
            Self::If { arms, otherwise } => (&arms[..], &[][..], Some(otherwise)),
            Self::While { body, .. } => (&[][..], &[][..], Some(body)),
            Self::Match { cases, .. } => (&[][..], &cases[..], None),
            _ => (&[][..], &[][..], None),
        };
        arms.iter().map(|arm| &arm.1).chain(cases.iter().map(|case| &case.body)).chain(last)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub pattern: PatternId,
    pub guard: Option<ExprId>,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// Stands in for an expression with a static error.
    Missing,
    Local(Local),
    Int(i64),
    /// `?`
    Choice,
    Input(SetId),
    /// Also `::` and list literals, as `cons` and `nil`.
    Construct {
        name: Name,
        args: Box<[ExprId]>,
    },
    /// The function exists and takes this many arguments.
    Call {
        name: Name,
        args: Box<[ExprId]>,
    },
    /// `index` counts from 0.
    Project {
        name: Name,
        index: usize,
        operand: ExprId,
    },
    Negate(ExprId),
    Arithmetic(Arithmetic, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Is(ExprId, SetId),
    Not(ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
}

impl Expr {
    /// The expressions directly inside, from left to right.
    pub fn operands(&self) -> impl Iterator<Item = ExprId> {
        let (args, pair) = match *self {
            Self::Construct { ref args, .. } | Self::Call { ref args, .. } => {
                (&args[..], [None; 2])
            }
            Self::Project { operand, .. }
            | Self::Negate(operand)
            | Self::Is(operand, _)
            | Self::Not(operand) => (&[][..], [Some(operand), None]),
            Self::Arithmetic(_, left, right)
            | Self::Compare(_, left, right)
            | Self::And(left, right)
            | Self::Or(left, right) => (&[][..], [Some(left), Some(right)]),
            Self::Missing | Self::Local(_) | Self::Int(_) | Self::Choice | Self::Input(_) => {
                (&[][..], [None; 2])
            }
        };
        args.iter().copied().chain(pair.into_iter().flatten())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Arithmetic {
    /// Rounds towards minus infinity. `None` for a divisor of 0, or a result past 64 bits.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        let rounds_up = || left.wrapping_rem(right) != 0 && (left < 0) != (right < 0);
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => {
                left.checked_div(right).map(|quotient| quotient - i64::from(rounds_up()))
            }
            Self::Remainder => {
                (right != 0).then(|| left.wrapping_rem(right) + if rounds_up() { right } else { 0 })
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// `_`, and what stands in for a pattern with a static error.
    Wildcard,
    Bind(Local),
    Int(i64),
    Construct {
        name: Name,
        args: Box<[PatternId]>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Set {
    /// `any`, and what stands in for a set with a static error.
    Any,
    Never,
    /// Both ends count; `None` is an open end, so `int` has two.
    Range(Option<i64>, Option<i64>),
    List(SetId),
    /// The parameter at this position of the enclosing type.
    Param(usize),
    Construct {
        name: Name,
        args: Box<[SetId]>,
    },
    /// The type exists and takes this many arguments.
    Type {
        name: Name,
        args: Box<[SetId]>,
    },
    Union(Box<[SetId]>),
    Intersection(Box<[SetId]>),
    Complement(SetId),
}

impl Set {
    pub fn children(&self) -> &[SetId] {
        match self {
            Self::Any | Self::Never | Self::Range(..) | Self::Param(_) => &[],
            Self::List(child) | Self::Complement(child) => std::slice::from_ref(child),
            Self::Construct { args, .. } | Self::Type { args, .. } => args,
            Self::Union(children) | Self::Intersection(children) => children,
        }
    }
}

/// A place in a function where a run can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Site {
    Expr(ExprId),
    Stmt(StmtId),
    /// The function's `end`.
    End,
}

/// Why a run fails. Each variant says which [`Site`] it is reported at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Failure {
    /// At the projection.
    BadProjection,
    /// At the `match` statement.
    NoMatch,
    /// At the `assert` statement.
    AssertionFailed,
    /// At the operator's expression, once all its operands are evaluated.
    NotAnInteger,
    /// At the condition or operand itself.
    NotABoolean,
    /// At the division or remainder, once both operands are known to be integers.
    DivisionByZero,
    /// At the variable.
    UnassignedVariable,
    /// At the call, once all its arguments are evaluated.
    ArgumentMismatch,
    /// At the `return` statement, or the function's end.
    ReturnMismatch,
}

impl Failure {
    pub const ALL: [Self; 9] = [
        Self::BadProjection,
        Self::NoMatch,
        Self::AssertionFailed,
        Self::NotAnInteger,
        Self::NotABoolean,
        Self::DivisionByZero,
        Self::UnassignedVariable,
        Self::ArgumentMismatch,
        Self::ReturnMismatch,
    ];

    pub fn code(self) -> &'static str {
        match self {
            Self::BadProjection => "bad-projection",
            Self::NoMatch => "no-match",
            Self::AssertionFailed => "assertion-failed",
            Self::NotAnInteger => "not-an-integer",
            Self::NotABoolean => "not-a-boolean",
            Self::DivisionByZero => "division-by-zero",
            Self::UnassignedVariable => "unassigned-variable",
            Self::ArgumentMismatch => "argument-mismatch",
            Self::ReturnMismatch => "return-mismatch",
        }
    }
}
