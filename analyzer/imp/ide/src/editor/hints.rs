//! The set of each assignment in view.

use std::ops::Range;

use pleach_automata::Store;
use pleach_flow::{Place, Report, Role};
use pleach_lang::Node;
use pleach_notation::SetText;

use super::hover::fresh_text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// The variable that is assigned.
    pub place: Place,
    pub set: SetText,
}

/// The assignments in a range of the root file that some run makes.
pub fn hints(report: &Report<'_>, range: Range<usize>) -> Vec<Hint> {
    let analysis = report.analysis();
    let mut hints = Vec::new();
    for item in analysis.items_in(range.clone()) {
        let template = analysis.template(item);
        let map = analysis.source_map(item);
        for (set, role) in template.constraints.sets().zip(&template.roles) {
            let Role::Assigned(_, stmt) = *role else { continue };
            let Some(name) = map.name_of(Node::Stmt(stmt)) else { continue };
            let Some(after) = template.points[stmt].after else { continue };
            let place = analysis.place(item, name);
            if !range.contains(&place.start) {
                continue;
            }
            let set = report.joined(item, set, after.reach);
            if set != Store::EMPTY {
                hints.push(Hint { place, set: fresh_text(report, set) });
            }
        }
    }
    hints.sort_by_key(|hint| hint.place);
    hints
}
