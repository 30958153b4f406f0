//! The checks that the sets do not clear.

use pleach_automata::StateId;
use pleach_flow::{Alarm, Place, Report, Role, Sighting, in_time};
use pleach_lang::{
    ir::{Expr, Failure, Site},
    run::{Heap, Value},
};
use pleach_runner::{Counterexample, LONGEST_VALUE, Runner, to_set, to_value};

use super::{
    Diagnostic, Replay, Severity,
    wording::{EXCERPT_WIDTH, Wording, excerpt, quote},
};
use crate::explain::placed_steps;

/// An offending value.
struct Witness<'a> {
    set: StateId,
    text: String,
    sighting: Option<Sighting<'a>>,
}

/// An error if a failing run is given, and otherwise a warning.
pub(super) fn describe<'a>(
    report: &Report<'a>,
    alarm: &Alarm<'a>,
    run: Option<(&Runner<'_>, &Counterexample)>,
) -> Diagnostic {
    let analysis = report.analysis();
    let map = analysis.source_map(alarm.item);
    let seen = run.and_then(|(runner, run)| Some((runner.heap(), run.fault.value?)));
    let witness = match seen {
        Some((heap, value)) => Some(witness_of(report, alarm.with_values(), heap, value)),
        None if analysis.options().is_past_cut_off() => None,
        None => smallest_offender(report, alarm),
    };
    let sighting = witness.as_ref().and_then(|witness| witness.sighting);
    let check = sighting.map_or(alarm.first_check(), |sighting| sighting.check);
    let quoted = witness.as_ref().map(|witness| quote(&witness.text));
    let wording =
        Wording { value: quoted.as_deref(), operand: check.operand, is_certain: run.is_some() };
    let message = wording.message(analysis, alarm.item, alarm.site, alarm.failure);
    let place = analysis.place(alarm.item, map.site(alarm.site));
    let severity = if run.is_some() { Severity::Error } else { Severity::Warning };
    let mut diagnostic = Diagnostic::new(alarm.failure.code(), severity, place, message);
    diagnostic.run = run.map(|(runner, run)| replay(runner, run));

    if alarm.failure == Failure::UnassignedVariable {
        match assignment(report, alarm) {
            Some(assignment) => diagnostic.related.push(assignment),
            None => diagnostic.help = meaning_of_unassigned(report, analysis.text(place)),
        }
        return diagnostic.with_label("a run can get here without assigning it");
    }
    let Some((witness, quoted)) = witness.zip(quoted) else { return diagnostic };
    if alarm.failure == Failure::NotABoolean && matches!(&*witness.text, "bool" | "boolean") {
        diagnostic.help = Some("as a set, write `true | false`".into());
    }
    if let Some(operand) = check.operand {
        let operand = excerpt(report, analysis.place(alarm.item, map.expr(operand)));
        diagnostic.label = operand_label(&diagnostic.message, &operand, &quoted, seen.is_some());
    }
    add_path(report, &witness, &quoted, &mut diagnostic);
    Diagnostic { value: Some(witness.text), ..diagnostic }
}

fn replay(runner: &Runner<'_>, run: &Counterexample) -> Replay {
    let entry = runner.program().function(run.entry).name.as_ref().map(ToString::to_string);
    let inputs = run.inputs.iter().map(|&input| runner.heap().display(input, LONGEST_VALUE));
    Replay { entry, inputs: inputs.collect() }
}

/// Says which value the operand has, unless that would only repeat the source or the message.
fn operand_label(message: &str, operand: &str, quoted: &str, is_seen: bool) -> Option<String> {
    let subject = format!("`{operand}`");
    let is_unwieldy = is_long(quoted) || subject.ends_with("…`");
    if subject == quoted || (is_unwieldy && message.contains(quoted)) {
        return None;
    }
    let verb = if is_seen { "is" } else { "can be" };
    Some(format!("{subject} {verb} {quoted}"))
}

/// Adds how the witness gets to the check, and points at where it comes from.
fn add_path<'a>(
    report: &Report<'a>,
    witness: &Witness<'a>,
    quoted: &str,
    diagnostic: &mut Diagnostic,
) {
    let Some(sighting) = witness.sighting else { return };
    let path = in_time(|| {
        let steps = report.trace_offender(sighting, witness.set).unwrap_or_default();
        placed_steps(report, &steps)
    });
    diagnostic.path = path.unwrap_or_default();
    if let Some(origin) = diagnostic.path.first()
        && origin.place != diagnostic.place
    {
        let subject = if is_long(quoted) { "the value" } else { quoted };
        diagnostic.related.push((origin.place, format!("{subject} {}", origin.event)));
    }
}

/// Whether a quoted value is too long to say twice.
fn is_long(quoted: &str) -> bool {
    quoted.chars().count() > EXCERPT_WIDTH
}

/// Sets that were coarsened give no example, since it may be a value that no run can make.
fn smallest_offender<'a>(report: &Report<'a>, alarm: &Alarm<'a>) -> Option<Witness<'a>> {
    let analysis = report.analysis();
    let mut sightings: Vec<_> = alarm.with_values().collect();
    sightings.retain(|&sighting| in_time(|| report.is_coarsened(sighting)) == Ok(false));
    let offending: Vec<_> = sightings.iter().map(|sighting| sighting.offending).collect();
    let spare = analysis.spare_names();
    let mut heap = Heap::new();
    let value = {
        let mut sets = analysis.sets();
        let store = sets.store();
        let all = store.union(&offending);
        let spare = spare.map(|name| store.symbol(&name, 0));
        let smallest = store.automaton().smallest(all, &spare)?;
        to_value(store, &mut heap, &smallest)?
    };
    Some(witness_of(report, sightings, &heap, value))
}

fn witness_of<'a>(
    report: &Report<'a>,
    sightings: impl IntoIterator<Item = Sighting<'a>>,
    heap: &Heap,
    value: Value,
) -> Witness<'a> {
    let analysis = report.analysis();
    let set = to_set(analysis.sets().store(), heap, value);
    let sighting = sightings.into_iter().find(|sighting| report.holds(sighting.offending, set));
    Witness { set, text: heap.display(value, LONGEST_VALUE), sighting }
}

/// The first place that assigns the variable of an `unassigned-variable` alarm.
fn assignment(report: &Report<'_>, alarm: &Alarm<'_>) -> Option<(Place, String)> {
    let analysis = report.analysis();
    let Site::Expr(expr) = alarm.site else { return None };
    let Expr::Local(read) = analysis.function(alarm.item).exprs[expr] else { return None };
    let map = analysis.source_map(alarm.item);
    let span = analysis.template(alarm.item).roles.iter().find_map(|role| match *role {
        Role::Assigned(local, stmt) if local == read => Some(map.stmt(stmt)),
        Role::Bound(local, pattern) if local == read => Some(map.pattern(pattern)),
        _ => None,
    })?;
    Some((analysis.place(alarm.item, span), "it is assigned here, but not on every path".into()))
}

/// What may have been meant by a variable that its function never assigns.
fn meaning_of_unassigned(report: &Report<'_>, name: &str) -> Option<String> {
    let analysis = report.analysis();
    let lower = name.to_lowercase();
    if ["true", "false", "nil", "none", "null"].contains(&&*lower) {
        return Some(format!("a constant starts with a lower-case letter: write `{lower}`"));
    }
    let main = analysis.scope().functions[0];
    let locals = &analysis.function(main).locals;
    let roles = &analysis.template(main).roles;
    let assigns = |role: &Role| matches!(*role, Role::Assigned(local, _) if locals[local] == name);
    if !roles.iter().any(assigns) {
        return None;
    }
    Some(format!("a function sees only its own variables: pass `{name}` to it as an argument"))
}
