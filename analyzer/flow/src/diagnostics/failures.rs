//! The checks that the sets do not clear.

use indexmap::IndexMap;
use pleach_automata::{StateId, Store};
use pleach_formats::shorten;
use pleach_lang::{
    ir::{Expr, Failure, Site},
    run::{Heap, Value},
};

use super::{Diagnostic, Severity, Wording};
use crate::{
    Place, Replay, Report, Runner,
    db::{Item, Sets},
    generate::{Check, Role, template},
    in_time,
    items::{function, scope, source_map},
    naming::{spare_names, to_set, to_value},
    summary::Visit,
    verdict::Counterexample,
};

/// How much of a value or set a message quotes.
const QUOTED: usize = 60;
/// How much of a value is written where all of it is wanted.
pub(crate) const LONGEST_VALUE: usize = 1 << 20;

/// A place that may fail, with every way in which the sets say so.
pub(crate) struct Alarm<'a> {
    pub(crate) item: Item,
    pub(crate) site: Site,
    pub(crate) failure: Failure,
    sightings: Vec<Sighting<'a>>,
}

#[derive(Clone, Copy)]
struct Sighting<'a> {
    context: usize,
    visit: &'a Visit,
    check: &'a Check,
    offending: StateId,
}

impl<'a> Alarm<'a> {
    pub(crate) fn offending(&self) -> Vec<StateId> {
        self.with_values().map(|sighting| sighting.offending).collect()
    }

    /// The sightings whose offending set holds values, and does not just say that a run gets there.
    fn with_values(&self) -> impl Iterator<Item = Sighting<'a>> {
        self.sightings
            .iter()
            .copied()
            .filter(|sighting| sighting.check.operand.is_some() || self.site == Site::End)
    }
}

/// An offending value.
struct Witness<'a> {
    set: StateId,
    text: String,
    sighting: Option<Sighting<'a>>,
}

impl<'a> Report<'a> {
    pub(crate) fn alarms(&self) -> Vec<Alarm<'a>> {
        let mut alarms = IndexMap::<_, Vec<_>>::new();
        for (item, reached) in self.notable() {
            for &(context, visit) in reached.visits {
                for &(position, offending) in &visit.alarms {
                    let check = &template(self.db, item).checks[position as usize];
                    let sighting = Sighting { context, visit, check, offending };
                    if !reached.is_speculative || self.is_certain(sighting) {
                        alarms.entry((item, check.site, check.failure)).or_default().push(sighting);
                    }
                }
            }
        }
        alarms
            .into_iter()
            .map(|((item, site, failure), sightings)| Alarm { item, site, failure, sightings })
            .collect()
    }

    /// Whether every run that gets to the check fails there.
    fn is_certain(&self, Sighting { context, visit, check, .. }: Sighting<'_>) -> bool {
        let context = self.context(context);
        let instance = context.plan(self.db).instances[visit.instance as usize];
        context.full_solution(self.db)[instance.of(check.passed)] == Store::EMPTY
    }

    /// An error if a failing run is given, and otherwise a warning.
    pub(super) fn describe(
        &self,
        alarm: &Alarm<'a>,
        run: Option<(&Runner<'_>, &Counterexample)>,
    ) -> Diagnostic {
        let (item, map) = (alarm.item, source_map(self.db, alarm.item));
        let seen = run.and_then(|(runner, run)| Some((&runner.heap, run.fault.value?)));
        let witness = match seen {
            Some((heap, value)) => Some(self.witness(alarm, heap, value)),
            None if self.analysis.options().is_past_cut_off() => None,
            None => self.smallest_offender(alarm),
        };
        let check = witness
            .as_ref()
            .and_then(|witness| witness.sighting)
            .unwrap_or(alarm.sightings[0])
            .check;
        let quoted =
            witness.as_ref().map(|witness| format!("`{}`", shorten(&witness.text, QUOTED)));
        let wording =
            Wording { value: quoted.as_deref(), operand: check.operand, is_certain: run.is_some() };
        let (message, place) = (
            wording.message(self.db, item, alarm.site, alarm.failure),
            self.analysis.place(item, map.site(alarm.site)),
        );
        let severity = if run.is_some() { Severity::Error } else { Severity::Warning };
        let mut diagnostic = Diagnostic::new(alarm.failure.code(), severity, place, message);
        diagnostic.run = run.map(|(runner, run)| Replay {
            entry: runner.program.function(run.entry).name.as_ref().map(ToString::to_string),
            inputs: run
                .inputs
                .iter()
                .map(|&input| runner.heap.display(input, LONGEST_VALUE))
                .collect(),
        });
        if alarm.failure == Failure::UnassignedVariable {
            diagnostic.related.extend(self.assignment(alarm));
            if diagnostic.related.is_empty() {
                diagnostic.help = self.meaning_of_unassigned(self.analysis.text(place));
            }
            return diagnostic.with_label("a run can get here without assigning it");
        }
        let Some((witness, quoted)) = witness.zip(quoted) else { return diagnostic };
        if alarm.failure == Failure::NotABoolean && matches!(&*witness.text, "bool" | "boolean") {
            diagnostic.help = Some("as a set, write `true | false`".into());
        }
        let is_long = quoted.chars().count() > QUOTED / 2;
        if let Some(operand) = check.operand {
            let subject =
                format!("`{}`", self.excerpt(self.analysis.place(item, map.expr(operand))));
            let is_said = subject == quoted
                || (is_long || subject.ends_with("…`")) && diagnostic.message.contains(&quoted);
            diagnostic.label = (!is_said).then(|| {
                format!("{subject} {} {quoted}", if seen.is_some() { "is" } else { "can be" })
            });
        }
        if let Some(Sighting { context, visit, check, .. }) = witness.sighting {
            let context = self.context(context);
            let predicate =
                context.plan(self.db).instances[visit.instance as usize].of(check.offending);
            let steps = || self.trace(context, predicate, witness.set).unwrap_or_default();
            diagnostic.path = in_time(|| self.path(&steps())).unwrap_or_default();
        }
        let origin = diagnostic.path.first().filter(|origin| origin.place != place);
        diagnostic.related.extend(origin.map(|origin| {
            (
                origin.place,
                format!("{} {}", if is_long { "the value" } else { &quoted }, origin.event),
            )
        }));
        Diagnostic { value: Some(witness.text), ..diagnostic }
    }

    fn smallest_offender(&self, alarm: &Alarm<'a>) -> Option<Witness<'a>> {
        let (spare, mut heap) = (spare_names(self.db), Heap::new());

        let value = {
            let mut sets = Sets::new(self.db);
            let store = sets.store();
            let (all, spare) =
                (store.union(&alarm.offending()), spare.map(|name| store.symbol(&name, 0)));
            to_value(store, &mut heap, &store.automaton().smallest(all, &spare)?)?
        };
        Some(self.witness(alarm, &heap, value))
    }

    fn witness(&self, alarm: &Alarm<'a>, heap: &Heap, value: Value) -> Witness<'a> {
        let set = to_set(Sets::new(self.db).store(), heap, value);
        let sighting = alarm.with_values().find(|sighting| self.holds(sighting.offending, set));
        Witness { set, text: heap.display(value, LONGEST_VALUE), sighting }
    }

    /// The first place that assigns the variable of an `unassigned-variable` alarm.
    fn assignment(&self, alarm: &Alarm<'_>) -> Option<(Place, String)> {
        let Site::Expr(expr) = alarm.site else { return None };
        let Expr::Local(read) = function(self.db, alarm.item).exprs[expr] else { return None };
        let map = source_map(self.db, alarm.item);
        let span = template(self.db, alarm.item).roles.iter().find_map(|role| match *role {
            Role::Assigned(local, stmt) if local == read => Some(map.stmt(stmt)),
            Role::Bound(local, pattern) if local == read => Some(map.pattern(pattern)),
            _ => None,
        })?;
        Some((
            self.analysis.place(alarm.item, span),
            "it is assigned here, but not on every path".into(),
        ))
    }

    /// What may have been meant by a variable that its function never assigns.
    fn meaning_of_unassigned(&self, name: &str) -> Option<String> {
        let lower = name.to_lowercase();
        if ["true", "false", "nil", "none", "null"].contains(&&*lower) {
            return Some(format!("a constant starts with a lower-case letter: write `{lower}`"));
        }
        let main = scope(self.db).functions[0];
        let (locals, roles) = (&function(self.db, main).locals, &template(self.db, main).roles);
        let assigns =
            |role: &Role| matches!(*role, Role::Assigned(local, _) if locals[local] == name);
        roles.iter().any(assigns).then(|| {
            format!("a function sees only its own variables: pass `{name}` to it as an argument")
        })
    }

    /// Source text on one short line.
    pub(crate) fn excerpt(&self, place: Place) -> String {
        shorten(
            &self
                .analysis
                .text(place)
                .split_whitespace()
                .take(QUOTED)
                .collect::<Vec<_>>()
                .join(" "),
            QUOTED / 2,
        )
    }
}
