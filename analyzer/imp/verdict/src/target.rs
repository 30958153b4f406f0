//! What the search and the proof both speak of.

use indexmap::IndexSet;
use pleach_lang::{
    ir::{Failure, Site},
    run::{Fault, FunctionId, Value},
};
use rustc_hash::FxBuildHasher;

/// A check, as the interpreter knows it.
pub(crate) type Target = (FunctionId, Site, Failure);

pub(crate) type Functions = IndexSet<FunctionId, FxBuildHasher>;

/// A run that the interpreter has been seen to fail.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub entry: FunctionId,
    pub inputs: Vec<Value>,
    pub fault: Fault,
}
