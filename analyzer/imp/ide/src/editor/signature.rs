//! The sets of a function's parameters and result, over all its calls.

use indexmap::IndexSet;
use pleach_automata::StateId;
use pleach_flow::{Item, Report};
use pleach_notation::SetPrinter;

pub(super) struct SignatureText {
    pub(super) params: Vec<String>,
    pub(super) result: String,
    /// The types that those need.
    pub(super) definitions: Vec<String>,
}

impl SignatureText {
    pub(super) fn new(report: &Report<'_>, item: Item) -> Self {
        let SetTexts { mut expressions, definitions } =
            SetTexts::new(report, &signature_sets(report, item));
        let result = expressions.pop().unwrap_or_default();
        Self { params: expressions, result, definitions }
    }
}

/// One for each parameter, and then the result.
pub(super) fn signature_sets(report: &Report<'_>, item: Item) -> Vec<StateId> {
    let template = report.analysis().template(item);
    let sets = template.params.iter().chain([&template.result]);
    sets.map(|&set| report.joined(item, set, template.entry)).collect()
}

/// Several sets, written so that they share their types.
pub(super) struct SetTexts {
    /// One for each set.
    pub(super) expressions: Vec<String>,
    pub(super) definitions: Vec<String>,
}

impl SetTexts {
    pub(super) fn new(report: &Report<'_>, sets: &[StateId]) -> Self {
        let mut printer = SetPrinter::default();
        let mut expressions = Vec::new();
        let mut definitions = IndexSet::new();
        for &set in sets {
            let text = printer.text(&mut report.analysis().sets(), set);
            expressions.push(text.expression);
            definitions.extend(text.definitions);
        }
        Self { expressions, definitions: definitions.into_iter().collect() }
    }
}
