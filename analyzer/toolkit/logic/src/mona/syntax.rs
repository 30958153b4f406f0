//! The syntax tree. Formulas and terms share one type, as only their names tell them apart.

use std::ops::Range;

use pleach_automata::Alphabet;

use crate::formula::{Order, Step};

pub(super) struct Program {
    pub(super) mode: Mode,
    pub(super) declarations: Vec<Declaration>,
}

pub(super) enum Mode {
    Ws1s,
    S1s,
    Ws2s,
    M2lStr,
    M2lTree,
    Terms(Alphabet),
}

pub(super) enum Declaration {
    Formula(Expr),
    Assert(Expr),
    Variable(Binder),
    Constant(Name, Expr),
    DefaultWhere(Binder),
    /// `allpos` for a set, and `lastpos` for a position.
    Extent(Order, Name),
    Predicate {
        name: Name,
        is_macro: bool,
        parameters: Vec<Binder>,
        body: Expr,
    },
}

pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Range<usize>,
}

pub(super) struct Binder {
    pub(super) name: Name,
    pub(super) order: Order,
    pub(super) restriction: Option<Expr>,
}

pub(super) struct Expr {
    pub(super) kind: Kind,
    pub(super) span: Range<usize>,
}

pub(super) enum Kind {
    Truth(bool),
    Number(isize),
    Root,
    /// A symbol in quotes.
    Label(String),
    /// With no arguments, any name.
    Call(Name, Vec<Expr>),
    /// Single positions, and the ends of intervals.
    Set(Vec<(Expr, Option<Expr>)>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Path(Box<Expr>, Vec<Step>),
    Quantified {
        is_universal: bool,
        binders: Vec<Binder>,
        body: Box<Expr>,
    },
    Let(Vec<(Binder, Expr)>, Box<Expr>),
}

#[derive(Clone, Copy)]
pub(super) enum Unary {
    Not,
    Negative,
    Min,
    Max,
    Empty,
    Restrict,
    /// `pconst`: the set of a number's binary digits.
    Bits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binary {
    Iff,
    Implies,
    In,
    NotIn,
    Sub,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Union,
    Inter,
    Difference,
    Plus,
    Minus,
    Times,
    Divide,
    Modulo,
}
