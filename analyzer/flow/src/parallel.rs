//! Work on all cores, for programs that are large enough to repay it.

use std::sync::Once;

use rayon::prelude::*;

use crate::db::{Database, Db, Program};

/// So many are worth starting threads for.
pub(crate) const MANY_CHUNKS: usize = 256;

/// The stack for a thread that analyses. salsa, and dropping a deep term, recurse with no chance to grow
/// it on the way. Pages that are never touched cost nothing.
pub const STACK_BYTES: usize = 256 << 20;

/// Gives rayon's threads that stack. It has no effect once rayon has been used.
pub fn start_threads() {
    static STARTED: Once = Once::new();
    STARTED
        .call_once(|| _ = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build_global());
}

impl Database {
    pub(crate) fn is_large(&self) -> bool {
        Program::get(self).chunks(self).len() >= MANY_CHUNKS
    }

    /// The items that pass a test, in their order.
    pub(crate) fn filter<T: Copy + Send + Sync>(
        &self,
        items: &[T],
        test: impl Fn(&dyn Db, T) -> bool + Sync,
    ) -> Vec<T> {
        if !self.is_large() {
            return items.iter().copied().filter(|&item| test(self, item)).collect();
        }
        start_threads();
        let passed = |db: &mut Self, &item: &T| test(db, item).then_some(item);
        items.par_iter().map_with(self.clone(), passed).flatten_iter().collect()
    }

    /// Runs queries side by side that are about to be asked in turn.
    pub(crate) fn prepare(&self, queries: &[fn(&dyn Db)]) {
        if self.is_large() {
            start_threads();
            queries.par_iter().for_each_with(self.clone(), |db, query| query(db));
        }
    }
}
