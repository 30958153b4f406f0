//! A program as Horn clauses, with the places that they come from.

use std::ops::Range;

use indexmap::IndexMap;
use pleach_automata::Symbol;
use pleach_solver::Problem;

use crate::{remark::Remark, steps::Step};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub problem: Problem,
    /// For each clause of the problem, the clause of the file that it comes from. Those of the goal
    /// have an empty span.
    pub spans: Vec<Range<usize>>,
    /// Those that the file has clauses for, in its order.
    pub predicates: IndexMap<Symbol, Predicate>,
    pub remarks: Vec<Remark>,
    pub(crate) bodies: Vec<Body>,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    pub arity: usize,
    /// Whether it may have clauses that were not read, and so may succeed on anything.
    pub is_open: bool,
}

/// The body of a clause, or a branch or a negated goal within it.
#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub(crate) owner: Option<Symbol>,
    pub(crate) is_whole: bool,
    /// Steps that have succeeded before.
    pub(crate) context: Vec<Step>,
    pub(crate) steps: Vec<Step>,
}
