//! Checks SWI-Prolog projects, without running any of their code.
//!
//! [`Project::load`] reads the files. An [`Analysis`] has the sets of calls and answers, and the warnings.
//! [`Clauses`] are a file's clauses for the normaliser and the prover, which `pleach solve` uses.
//!
//! This crate is internal to the `pleach` command. Its items are not stable.

#![doc(hidden)]

mod analysis;
mod flow;
mod horn;
mod lints;
mod program;
mod sets;
mod silence;
mod table;

pub use pleach_prolog_source::{
    project::{File, Project},
    remark::{Place, Remark},
    syntax::{Highlight, highlights},
};

pub use self::{
    analysis::{Analysis, Findings, Options, Point, Summary},
    horn::{Clauses, GoalAnswer, Predicate, Solved, SuccessSets, answer_goal, success_sets},
};
