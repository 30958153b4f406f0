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
/// Tidying compares sets, so it ends once all large sets together have this many rules.
const TIDIED_RULES: u64 = 10_000;
/// Past this many, the text would be more than a page can load.
const WRITTEN_RULES: u64 = 1_000_000;

pub(super) fn write(
    report: &Report<'_>,
    sets: &[StateId],
    listing: &Listing,
) -> Vec<Option<SetText>> {
    let analysis = report.analysis();
    let most_tidied = analysis.options().scaled(TIDIED_RULES);
    let most_written = analysis.options().scaled(WRITTEN_RULES);
    let mut spent = 0;
    let mut texts = Vec::with_capacity(sets.len());
    for (&set, &root) in sets.iter().zip(&listing.roots) {
        let most = if spent < most_written { u64::MAX } else { SMALL };
        let rules = rule_count(listing, root, most);
        if rules > SMALL {
            spent += rules;
        }
        // A shared printer would compare each set with all that came before.
        let printer = if rules <= SMALL || spent <= most_tidied {
            Some(SetPrinter::default())
        } else if spent <= most_written {
            Some(SetPrinter::plain())
        } else {
            None
        };
        texts.push(printer.map(|mut printer| printer.text(&mut analysis.sets(), set)));
    }
    texts
}

/// Stops counting once it is past `most`.
fn rule_count(listing: &Listing, root: usize, most: u64) -> u64 {
    let mut found = IndexSet::from([root]);
    let mut next = 0;
    let mut count = 0;
    while next < found.len() && count <= most {
        let rules = &listing.states[found[next]].rules;
        found.extend(rules.iter().flat_map(|(_, args)| args));
        count += rules.len() as u64;
        next += 1;
    }
    count
}
