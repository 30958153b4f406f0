//! The checks that the sets do not clear.

use pleach_automata::StateId;
use pleach_flow::{Alarm, Place, Report, Role, Sighting, in_time};
use pleach_lang::{
    ir::{Expr, Failure, Site},
    run::{Heap, Value},
};
use pleach_notation::shorten;
use pleach_verdict::{Counterexample, LONGEST_VALUE, Runner, to_set, to_value};

use super::{Diagnostic, Replay, Severity, wording::Wording};
use crate::explain::placed_steps;

/// How much of a value or set a message quotes.
pub(super) const QUOTED: usize = 60;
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
    let (item, map) = (alarm.item, analysis.source_map(alarm.item));
    let seen = run.and_then(|(runner, run)| Some((runner.heap(), run.fault.value?)));
    let witness = match seen {
        Some((heap, value)) => Some(witness_of(report, alarm, heap, value)),
        None if analysis.options().is_past_cut_off() => None,
        None => smallest_offender(report, alarm),
    };
    let check = witness
        .as_ref()
        .and_then(|witness| witness.sighting)
        .map_or(alarm.first_check(), |sighting| sighting.check);
    let quoted = witness.as_ref().map(|witness| format!("`{}`", shorten(&witness.text, QUOTED)));
    let wording =
        Wording { value: quoted.as_deref(), operand: check.operand, is_certain: run.is_some() };
    let (message, place) = (
        wording.message(analysis, item, alarm.site, alarm.failure),
        analysis.place(item, map.site(alarm.site)),
    );
    let severity = if run.is_some() { Severity::Error } else { Severity::Warning };
    let mut diagnostic = Diagnostic::new(alarm.failure.code(), severity, place, message);
    diagnostic.run = run.map(|(runner, run)| Replay {
        entry: runner.program().function(run.entry).name.as_ref().map(ToString::to_string),
        inputs: run
            .inputs
            .iter()
            .map(|&input| runner.heap().display(input, LONGEST_VALUE))
            .collect(),
    });
    if alarm.failure == Failure::UnassignedVariable {
        diagnostic.related.extend(assignment(report, alarm));
        if diagnostic.related.is_empty() {
            diagnostic.help = meaning_of_unassigned(report, analysis.text(place));
        }
        return diagnostic.with_label("a run can get here without assigning it");
    }
    let Some((witness, quoted)) = witness.zip(quoted) else { return diagnostic };
    if alarm.failure == Failure::NotABoolean && matches!(&*witness.text, "bool" | "boolean") {
        diagnostic.help = Some("as a set, write `true | false`".into());
    }
    let is_long = quoted.chars().count() > QUOTED / 2;
    if let Some(operand) = check.operand {
        let subject = format!("`{}`", excerpt(report, analysis.place(item, map.expr(operand))));
        let is_said = subject == quoted
            || (is_long || subject.ends_with("…`")) && diagnostic.message.contains(&quoted);
        diagnostic.label = (!is_said).then(|| {
            format!("{subject} {} {quoted}", if seen.is_some() { "is" } else { "can be" })
        });
    }
    if let Some(sighting) = witness.sighting {
        let steps = || report.trace_offender(sighting, witness.set).unwrap_or_default();
        diagnostic.path = in_time(|| placed_steps(report, &steps())).unwrap_or_default();
    }
    let origin = diagnostic.path.first().filter(|origin| origin.place != place);
    diagnostic.related.extend(origin.map(|origin| {
        (origin.place, format!("{} {}", if is_long { "the value" } else { &quoted }, origin.event))
    }));
    Diagnostic { value: Some(witness.text), ..diagnostic }
}

fn smallest_offender<'a>(report: &Report<'a>, alarm: &Alarm<'a>) -> Option<Witness<'a>> {
    let analysis = report.analysis();
    let (spare, mut heap) = (analysis.spare_names(), Heap::new());

    let value = {
        let mut sets = analysis.sets();
        let store = sets.store();
        let (all, spare) =
            (store.union(&alarm.offending()), spare.map(|name| store.symbol(&name, 0)));
        to_value(store, &mut heap, &store.automaton().smallest(all, &spare)?)?
    };
    Some(witness_of(report, alarm, &heap, value))
}

fn witness_of<'a>(
    report: &Report<'a>,
    alarm: &Alarm<'a>,
    heap: &Heap,
    value: Value,
) -> Witness<'a> {
    let analysis = report.analysis();
    let set = to_set(analysis.sets().store(), heap, value);
    let sighting = alarm.with_values().find(|sighting| report.holds(sighting.offending, set));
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
    let (locals, roles) = (&analysis.function(main).locals, &analysis.template(main).roles);
    let assigns = |role: &Role| matches!(*role, Role::Assigned(local, _) if locals[local] == name);
    roles.iter().any(assigns).then(|| {
        format!("a function sees only its own variables: pass `{name}` to it as an argument")
    })
}

/// Source text on one short line.
pub(crate) fn excerpt(report: &Report<'_>, place: Place) -> String {
    let analysis = report.analysis();
    shorten(
        &analysis.text(place).split_whitespace().take(QUOTED).collect::<Vec<_>>().join(" "),
        QUOTED / 2,
    )
}
