//! A part of a function, to be compiled by itself.

use crate::ir::{Local, StmtId};

/// Some statements, with all that they are inside of. A slice's code is as small as the slice, however
/// large the function.
#[derive(Clone, Debug)]
pub struct Slice {
    /// Sorted, with the exits.
    statements: Vec<StmtId>,
    exits: Vec<StmtId>,
    locals: Vec<Local>,
}

impl Slice {
    /// An exit is a statement that is not run, but quietly ends the run. The locals must include the
    /// parameters, and all that the other statements read and assign.
    pub fn new(
        mut statements: Vec<StmtId>,
        mut exits: Vec<StmtId>,
        mut locals: Vec<Local>,
    ) -> Self {
        statements.extend(&exits);
        statements.sort_unstable();
        exits.sort_unstable();
        locals.sort_unstable();
        locals.dedup();
        Self { statements, exits, locals }
    }

    /// Those that are run.
    pub fn statements(&self) -> impl Iterator<Item = StmtId> {
        self.statements.iter().copied().filter(|&stmt| !self.is_exit(stmt))
    }

    /// In the order of their registers.
    pub fn locals(&self) -> &[Local] {
        &self.locals
    }

    pub(super) fn is_exit(&self, stmt: StmtId) -> bool {
        self.exits.binary_search(&stmt).is_ok()
    }

    pub(super) fn position(&self, local: Local) -> usize {
        self.locals.binary_search(&local).expect("a slice has the locals of its statements")
    }

    /// What it has of a block, whose statements are in ascending order.
    pub(super) fn within(&self, block: &[StmtId]) -> Vec<StmtId> {
        debug_assert!(block.first() <= block.last());
        let (fewer, more) = if block.len() < self.statements.len() {
            (block, &self.statements[..])
        } else {
            (&self.statements[..], block)
        };
        fewer.iter().copied().filter(|stmt| more.binary_search(stmt).is_ok()).collect()
    }
}
