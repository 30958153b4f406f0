//! What the search and the proof both speak of.

use indexmap::IndexSet;
use pleach_lang::{
    ir::{Failure, Site},
    run::{Fault, FunctionId, Value},
};
use rustc_hash::FxBuildHasher;

/// A check, as the interpreter knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub function: FunctionId,
    pub site: Site,
    pub failure: Failure,
}

impl Target {
    /// The check that a run failed.
    pub fn of(fault: &Fault) -> Self {
        Self { function: fault.function, site: fault.site, failure: fault.failure }
    }
}

pub type Functions = IndexSet<FunctionId, FxBuildHasher>;

/// A run that the interpreter has been seen to fail.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub entry: FunctionId,
    pub inputs: Vec<Value>,
    pub fault: Fault,
}
