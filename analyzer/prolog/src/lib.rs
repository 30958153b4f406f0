//! Reads Prolog into Horn clauses that cover all its answers, and analyses those.
//!
//! [`read`] gives a [`Program`]. [`success_sets`] says what each of its predicates can succeed on,
//! and [`answer_goal`] whether its goal has an answer.
//!
//! This crate is internal to the `pleach` command. Its items are not stable.

#![doc(hidden)]

mod builtins;
mod goal;
mod grammar;
mod lexer;
mod model;
mod operators;
mod parser;
mod program;
mod remark;
mod source;
mod steps;
mod success;
mod term;
mod translate;
mod warnings;

use pleach_automata::Store;
use pleach_notation::Read;

pub use self::{
    goal::{GoalAnswer, answer_goal},
    program::{Predicate, Program},
    remark::Remark,
    success::{Solved, SuccessSets, success_sets},
};
use self::{parser::Parser, source::Source};

/// Only the goal can be refused. What is wrong with the file is among the remarks.
pub fn read(text: &str, goal: Option<&str>, store: &mut Store) -> Read<Program> {
    let mut parser = Parser::new(text);
    let source = Source::read(&mut parser);
    let goal = goal.map(|goal| parser.goal(goal)).transpose()?;
    let program = translate::program(&source, goal.as_ref(), store);
    Ok(Program { remarks: source.remarks, ..program })
}
