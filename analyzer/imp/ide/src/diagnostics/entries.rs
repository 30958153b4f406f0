//! Code that no entry reaches, and that therefore goes unchecked.

use pleach_flow::{FileId, Item, Report};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Diagnostic, Severity};

impl Diagnostic {
    pub const UNUSED_FUNCTION: &'static str = "unused-function";
}

pub(super) fn unused_functions(report: &Report<'_>) -> Vec<Diagnostic> {
    let analysis = report.analysis();
    let mut unused = analysis.unused_functions().to_vec();
    unused.retain(|&item| analysis.file_of(item) == FileId::ROOT);
    if !analysis.has_main_program() {
        unused = would_be_programs(report, unused);
    }
    unused.into_iter().filter_map(|item| unused_function(report, item)).collect()
}

/// A library's functions wait for their callers. But one that takes no parameters, and has checks
/// in or below it, was probably meant to be run.
fn would_be_programs(report: &Report<'_>, mut unused: Vec<Item>) -> Vec<Item> {
    let analysis = report.analysis();
    unused.retain(|&item| analysis.function(item).params.is_empty());
    if unused.is_empty() {
        return unused;
    }
    let functions = &analysis.scope().functions;
    let mut callers: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
    for &caller in functions {
        for &callee in &analysis.outline(caller).calls {
            callers.entry(callee).or_default().push(caller);
        }
    }
    let callers_of = |item: Item| callers.get(&item).into_iter().flatten().copied();

    let mut pending = functions.clone();
    pending.retain(|&item| !analysis.template(item).check_sites.is_empty());
    let mut leads_to_check = FxHashSet::default();
    while let Some(item) = pending.pop() {
        if leads_to_check.insert(item) {
            pending.extend(callers_of(item));
        }
    }

    unused.retain(|&item| {
        let is_main = analysis.function(item).name.as_deref() == Some("main");
        let is_called = callers_of(item).any(|caller| caller != item);
        is_main || (!is_called && leads_to_check.contains(&item))
    });
    unused
}

fn unused_function(report: &Report<'_>, item: Item) -> Option<Diagnostic> {
    let analysis = report.analysis();
    let place = analysis.place(item, analysis.source_map(item).name?);
    let function = analysis.function(item);
    let name = function.name.as_ref()?;
    let message = format!("the function `{name}` is never used");
    let warning = Diagnostic::new(Diagnostic::UNUSED_FUNCTION, Severity::Warning, place, message);
    if function.params.is_empty() {
        let help = format!(
            "a program starts at its top-level statements: add the statement `{name}()` there"
        );
        Some(warning.with_label("no run gets here, so nothing in it is proved").with_help(help))
    } else {
        let help = "call it, remove it, or make it an entry by declaring a set for each parameter";
        Some(warning.with_help(help))
    }
}
