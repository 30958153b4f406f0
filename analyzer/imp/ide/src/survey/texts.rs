//! The text of many sets, within limits on the work and the length of them all.
//!
//! A list that grows by one element on each line has a linear automaton but quadratic text. So
//! large sets are first written tidily, then by their rules as they stand, and at last not at all.

use indexmap::IndexSet;
use pleach_automata::StateId;
use pleach_flow::Report;
use pleach_notation::{Listing, SetPrinter, SetText};

/// A set with no more rules than this is always written tidily.
const SMALL: u64 = 100;
/// Both count the rules of all large sets together.
const TIDIED_RULES: u64 = 10_000;
const WRITTEN_RULES: u64 = 1_000_000;

pub(super) fn write(
    report: &Report<'_>,
    sets: &[StateId],
    listing: &Listing,
) -> Vec<Option<SetText>> {
    let [tidied, written] =
        [TIDIED_RULES, WRITTEN_RULES].map(|rules| report.analysis().options().scaled(rules));
    let mut spent = 0;
    let text = |(&set, &root): (&StateId, &usize)| {
        let rules = rule_count(listing, root, if spent < written { u64::MAX } else { SMALL });
        spent += if rules > SMALL { rules } else { 0 };
        // A shared printer would compare each set with all that came before.
        let mut printer = match () {
            () if rules <= SMALL || spent <= tidied => SetPrinter::default(),
            () if spent <= written => SetPrinter::plain(),
            () => return None,
        };
        Some(printer.text(&mut report.analysis().sets(), set))
    };
    sets.iter().zip(&listing.roots).map(text).collect()
}

/// Stops counting once it is past `most`.
fn rule_count(listing: &Listing, root: usize, most: u64) -> u64 {
    let mut found = IndexSet::from([root]);
    let (mut next, mut count) = (0, 0);
    while let Some(&state) = found.get_index(next).filter(|_| count <= most) {
        let rules = &listing.states[state].rules;
        found.extend(rules.iter().flat_map(|(_, args)| args));
        (next, count) = (next + 1, count + rules.len() as u64);
    }
    count
}
