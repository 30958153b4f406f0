//! Compiles a program, or the part of it that leads to one check, to Horn clauses.
//!
//! A [`Route`] says where runs start, which calls are followed, and which checks are asked about.
//! `writer` takes its functions in turn. `walk` follows the paths through each on symbols, one `step`
//! at a time, and each `path` from one cut to the next becomes one of the `rules`. The language has no
//! types and the prover needs them, so `sorts` infers some, and `lower` writes the clauses with those.

mod body;
mod datatypes;
mod lower;
mod path;
mod route;
mod rules;
mod sorts;
mod writer;

use pleach_automata::{Budget, Exhausted};
use pleach_flow::Report;
use pleach_runner::Runner;

pub use self::{
    datatypes::source_name,
    lower::Clauses,
    rules::{Cut, Meaning},
};
pub(crate) use self::{route::Route, rules::Direction};
use crate::facts::Facts;

/// Writing a clause, or one part of it, allocates several times.
const STEPS_PER_CLAUSE: usize = 20;

/// The clauses of a whole program, which are unsatisfiable if and only if a check can fail.
pub fn exact_clauses<'a>(
    report: &Report<'a>,
    runner: &mut Runner<'a>,
    budget: &mut Budget,
) -> Result<Clauses, Exhausted> {
    let facts = Facts::new(report, runner);
    let route = Route::whole(&facts, runner);
    clauses(&facts, runner, &route, Direction::Forwards, budget)
}

/// They are satisfiable only if no run along the route fails one of its checks.
pub(crate) fn clauses<'a>(
    facts: &Facts<'_, 'a>,
    runner: &mut Runner<'a>,
    route: &Route,
    direction: Direction,
    budget: &mut Budget,
) -> Result<Clauses, Exhausted> {
    let rules = writer::write(facts, runner, route, budget)?;
    let function_name = |function| match &runner.program.function(function).name {
        Some(name) => name.to_string(),
        None => "main".into(),
    };
    let name = |meaning: &Meaning| match meaning {
        Meaning::Reaches(cut) => format!("at-{}", function_name(cut.function)),
        Meaning::Returns(cut) => format!("rest-of-{}", function_name(cut.function)),
        Meaning::Function(function) => function_name(*function),
        Meaning::Set => "in-set".into(),
        Meaning::Product => "times".into(),
    };
    lower::lower(&rules, direction, runner.store.alphabet(), &name, budget)
}
