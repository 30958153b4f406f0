//! The store of an analysis, for the layers above.

use pleach_automata::{Budget, StateId, Store};
use pleach_notation::NamedSet;

use super::{Analysis, deadline::unwind_if_past_cut_off};
use crate::queries::{
    db::Access,
    naming::{is_taken, types_like},
};

/// Holds the store's lock from the first use of [`Sets::store`] until it is dropped. As a printer's
/// scope, it puts sets into the program's own words.
pub struct Sets<'a> {
    analysis: &'a Analysis,
    access: Access<'a>,
}

impl<'a> Sets<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Self {
        Self { analysis, access: Access::new(&analysis.db) }
    }

    pub fn store(&mut self) -> &mut Store {
        self.access.store()
    }

    /// For one operation on sets.
    pub fn budget(&self) -> Budget {
        self.access.budget()
    }
}

impl pleach_notation::Scope for Sets<'_> {
    fn store(&mut self) -> &mut Store {
        self.access.store()
    }

    fn types_like(&mut self, set: StateId) -> Vec<NamedSet> {
        types_like(&mut self.access, set)
    }

    fn is_taken(&mut self, name: &str) -> bool {
        is_taken(self.access.db(), name)
    }

    fn poll(&self) {
        unwind_if_past_cut_off(self.analysis);
    }
}
