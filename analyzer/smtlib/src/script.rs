//! A script once it is read: what it asks, with `push` and `pop` already worked out.

use std::ops::Range;

use pleach_notation::ReadError;

use crate::{
    signature::{FunctionId, Signature},
    term::{TermId, Terms},
};

#[derive(Debug)]
pub struct Script {
    pub signature: Signature,
    pub terms: Terms,
    /// Those that call for a response. There is always a [`Command::Check`] among them.
    pub commands: Vec<Command>,
    pub(crate) assertions: Vec<Assertion>,
}

#[derive(Debug)]
pub struct Assertion {
    /// A closed formula.
    pub term: TermId,
    /// What evidence calls it.
    pub name: String,
    pub span: Range<usize>,
    /// The one below it on the stack of assertions.
    pub(crate) previous: Option<usize>,
}

#[derive(Debug)]
pub enum Command {
    Check(Check),
    /// With the functions that are in scope.
    GetModel(Vec<FunctionId>),
    GetProof,
    /// A model or a proof, whichever the last query has.
    GetCertificate(Vec<FunctionId>),
    GetReasonUnknown,
    /// A response that does not depend on any verdict, as that of `echo`.
    Print(String),
    /// A command that cannot be carried out. The checks that depend on it have an obstacle.
    Refused(ReadError),
}

/// Whether some assertions are satisfiable.
#[derive(Debug)]
pub struct Check {
    /// A `query` is answered the other way round: `sat` means that it is derivable.
    pub is_query: bool,
    /// Why some of its assertions or declarations could not be read.
    pub obstacle: Option<ReadError>,
    pub(crate) top: Option<usize>,
}

impl Script {
    pub fn checks(&self) -> impl Iterator<Item = &Check> {
        self.commands.iter().filter_map(|command| match command {
            Command::Check(check) => Some(check),
            _ => None,
        })
    }

    /// What is asserted at a check, oldest first.
    pub fn assertions(&self, check: &Check) -> Result<Vec<&Assertion>, ReadError> {
        if let Some(obstacle) = &check.obstacle {
            return Err(obstacle.clone());
        }
        let mut assertions = Vec::new();
        let mut next = check.top;
        while let Some(index) = next {
            assertions.push(&self.assertions[index]);
            next = self.assertions[index].previous;
        }
        assertions.reverse();
        Ok(assertions)
    }
}
