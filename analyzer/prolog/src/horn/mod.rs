//! One file as Horn clauses, whose least model holds every ground instance of every answer.

mod goal;
mod model;
mod steps;
mod success;
mod terms;
mod translate;

use std::ops::Range;

use indexmap::IndexMap;
use pleach_automata::Symbol;
use pleach_solver::Problem;

pub use self::{
    goal::{GoalAnswer, answer_goal},
    success::{Solved, SuccessSets, success_sets},
};

#[derive(Clone, Debug, Default)]
pub struct Clauses {
    pub problem: Problem,
    /// For each clause of the problem, the clause of the file that it comes from. Those of the goal
    /// have an empty span.
    pub spans: Vec<Range<usize>>,
    /// Those that the file has clauses for, in its order.
    pub predicates: IndexMap<Symbol, Predicate>,
    /// Whether the sets of calls and answers show already that the goal has no answer.
    is_goal_excluded: bool,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    pub arity: usize,
    /// Whether it may have clauses that were not read, and so may succeed on anything.
    pub is_open: bool,
}
