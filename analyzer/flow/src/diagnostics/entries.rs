//! Code that no entry reaches, and that therefore goes unchecked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Diagnostic, Severity};
use crate::{
    Analysis, FileId, Report,
    db::Item,
    generate::template,
    items::{function, outline, scope, source_map},
    program::call_graph,
};

impl Diagnostic {
    pub const UNUSED_FUNCTION: &'static str = "unused-function";
}

impl Analysis {
    /// Whether the root file has top-level statements. Without them it is a library.
    pub fn has_main_program(&self) -> bool {
        !function(&self.db, scope(&self.db).functions[0]).body.is_empty()
    }

    /// Whether there is any code from which the analysis starts.
    pub fn has_entry(&self) -> bool {
        // The main program counts among the entries even when it is empty.
        self.has_main_program() || call_graph(&self.db).entries.len() > 1
    }
}

impl Report<'_> {
    pub(super) fn unused_functions(&self) -> Vec<Diagnostic> {
        let mut unused = call_graph(self.db).unused.clone();
        unused.retain(|&item| self.analysis.file_of(item) == FileId::ROOT);
        if !self.analysis.has_main_program() {
            unused = self.would_be_programs(unused);
        }
        unused.into_iter().filter_map(|item| self.unused_function(item)).collect()
    }

    /// A library's functions wait for their callers. But one that takes no parameters, and has checks
    /// in or below it, was probably meant to be run.
    fn would_be_programs(&self, mut unused: Vec<Item>) -> Vec<Item> {
        unused.retain(|&item| function(self.db, item).params.is_empty());
        if unused.is_empty() {
            return unused;
        }
        let functions = &scope(self.db).functions;
        let mut callers: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
        for &caller in functions {
            for &callee in &outline(self.db, caller).calls {
                callers.entry(callee).or_default().push(caller);
            }
        }
        let callers_of = |item: Item| callers.get(&item).into_iter().flatten().copied();

        let mut pending = functions.clone();
        pending.retain(|&item| !template(self.db, item).check_sites.is_empty());
        let mut leads_to_check = FxHashSet::default();
        while let Some(item) = pending.pop() {
            if leads_to_check.insert(item) {
                pending.extend(callers_of(item));
            }
        }

        unused.retain(|&item| {
            let is_main = function(self.db, item).name.as_deref() == Some("main");
            let is_called = callers_of(item).any(|caller| caller != item);
            is_main || !is_called && leads_to_check.contains(&item)
        });
        unused
    }

    fn unused_function(&self, item: Item) -> Option<Diagnostic> {
        let place = self.analysis.place(item, source_map(self.db, item).name?);
        let function = function(self.db, item);
        let name = function.name.as_ref()?;
        let message = format!("the function `{name}` is never used");
        let warning =
            Diagnostic::new(Diagnostic::UNUSED_FUNCTION, Severity::Warning, place, message);
        if function.params.is_empty() {
            let help = format!(
                "a program starts at its top-level statements: add the statement `{name}()` there"
            );
            Some(warning.with_label("no run gets here, so nothing in it is proved").with_help(help))
        } else {
            let help =
                "call it, remove it, or make it an entry by declaring a set for each parameter";
            Some(warning.with_help(help))
        }
    }
}
