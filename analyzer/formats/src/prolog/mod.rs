//! Reads Prolog into Horn clauses that cover all its answers.

mod builtins;
mod goal;
mod grammar;
mod lexer;
mod operators;
mod parser;
mod source;
mod steps;
mod term;
mod translate;
mod warnings;

use std::ops::Range;

use indexmap::IndexMap;
use pleach_automata::{Store, Symbol};
use pleach_solver::Problem;

use self::{parser::Parser, source::Source};
use crate::syntax::Read;

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub problem: Problem,
    /// For each clause of the problem, the clause of the file that it comes from.
    pub spans: Vec<Range<usize>>,
    /// Those that the file has clauses for, in its order.
    pub predicates: IndexMap<Symbol, Predicate>,
    pub remarks: Vec<Remark>,
    bodies: Vec<warnings::Body>,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: String,
    pub arity: usize,
    /// Whether it may have clauses that were not read, and so may succeed on anything.
    pub is_open: bool,
}

#[derive(Clone, Debug)]
pub struct Remark {
    pub code: &'static str,
    pub message: String,
    pub span: Range<usize>,
}

impl Remark {
    const NEVER_SUCCEEDS: &str = "never-succeeds";
    const UNREADABLE: &str = "unreadable-clause";
    pub const NOT_FOLLOWED: &str = "not-followed";
}

/// Only the goal can be refused. What is wrong with the file is among the remarks.
pub fn read(text: &str, goal: Option<&str>, store: &mut Store) -> Read<Program> {
    let mut parser = Parser::new(text);
    let source = Source::read(&mut parser);
    let goal = goal.map(|goal| parser.goal(goal)).transpose()?;
    let program = translate::program(&source, goal.as_ref(), store);
    Ok(Program { remarks: source.remarks, ..program })
}
