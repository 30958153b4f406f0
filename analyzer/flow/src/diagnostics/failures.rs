//! The checks that the sets do not clear.

use indexmap::IndexMap;
use pleach_automata::{StateId, Store};
use pleach_formats::shorten;
use pleach_lang::{
    ir::{Expr, Failure, Site},
    run::Heap,
};

use super::{Diagnostic, Severity, Wording};
use crate::{
    Place, Report,
    db::{Item, Sets},
    generate::{Check, Role, template},
    items::{function, scope, source_map},
    naming::{spare_constants, to_value},
    summary::{Visit, full_solution},
    trace::Step,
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

impl<'a> Report<'a> {
    pub(crate) fn alarms(&self) -> Vec<Alarm<'a>> {
        let mut alarms = IndexMap::<_, Vec<_>>::new();
        for &item in &scope(self.db).functions {
            let reached = self.reached(item);
            for &(context, visit) in &reached.visits {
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
        full_solution(self.db, context)[instance.of(check.passed)] == Store::EMPTY
    }

    pub(crate) fn describe(&self, alarm: &Alarm<'a>) -> Diagnostic {
        let (item, map) = (alarm.item, source_map(self.db, alarm.item));
        let witness = self.smallest_offender(alarm);
        let Sighting { context, visit, check, .. } =
            witness.as_ref().map_or(alarm.sightings[0], |witness| witness.0);
        let quoted = witness.as_ref().map(|witness| format!("`{}`", shorten(&witness.2, QUOTED)));
        let wording =
            Wording { value: quoted.as_deref(), operand: check.operand, is_certain: false };
        let message = wording.message(self.db, item, alarm.site, alarm.failure);
        let place = self.analysis.place(item, map.site(alarm.site));
        let mut diagnostic =
            Diagnostic::new(alarm.failure.code(), Severity::Warning, place, message);
        if alarm.failure == Failure::UnassignedVariable {
            diagnostic.related.extend(self.assignment(alarm));
            return diagnostic.with_label("some runs get here without assigning it");
        }
        let Some(((_, value, text), quoted)) = witness.zip(quoted) else { return diagnostic };
        if let Some(operand) = check.operand {
            let subject =
                format!("`{}`", self.excerpt(self.analysis.place(item, map.expr(operand))));
            let is_long = subject.ends_with("…`") || quoted.len() > QUOTED / 2;
            diagnostic.label = (subject != quoted
                && !(is_long && diagnostic.message.contains(&quoted)))
            .then(|| format!("{subject} can be {quoted}"));
            let offending: Vec<_> =
                alarm.sightings.iter().map(|sighting| sighting.offending).collect();
            let offending = Sets::new(self.db).store().union(&offending);
            if offending != value {
                let text =
                    pleach_formats::SetPrinter::default().text(&mut Sets::new(self.db), offending);
                let is_short = text.definitions.is_empty() && text.expression.len() <= QUOTED;
                diagnostic
                    .notes
                    .extend(is_short.then(|| format!("the offending values are `{text}`")));
            }
        }
        let context = self.context(context);
        let predicate =
            context.plan(self.db).instances[visit.instance as usize].of(check.offending);
        let origin = self.trace(context, predicate, value).and_then(|steps| {
            self.origin(steps[0], if quoted.len() > QUOTED / 2 { "the value" } else { &quoted })
        });
        diagnostic.related.extend(origin.filter(|origin| origin.0 != place));
        Diagnostic { value: Some(text), ..diagnostic }
    }

    /// A smallest offending value, as a set and as text, and where it was seen.
    fn smallest_offender(&self, alarm: &Alarm<'a>) -> Option<(Sighting<'a>, StateId, String)> {
        let has_values =
            |sighting: &&Sighting<'_>| sighting.check.operand.is_some() || alarm.site == Site::End;
        let sightings = || alarm.sightings.iter().filter(has_values);
        let spare = spare_constants(self.db);
        let mut sets = Sets::new(self.db);
        let (budget, store) = (&mut sets.budget(), sets.store());
        let all = store.union(&sightings().map(|sighting| sighting.offending).collect::<Vec<_>>());
        let term = store.automaton().smallest(all, &spare)?;
        let single = store.single(&term);
        let sighting = sightings()
            .find(|sighting| store.is_subset(single, sighting.offending, budget) == Ok(true))?;
        let mut heap = Heap::new();
        let value = to_value(store, &mut heap, &term)?;
        Some((*sighting, single, heap.display(value, LONGEST_VALUE)))
    }

    fn origin(&self, Step { item, role, .. }: Step, value: &str) -> Option<(Place, String)> {
        let (function, map) = (function(self.db, item), source_map(self.db, item));
        let (span, label) = match role {
            Role::Value(expr) => match &function.exprs[expr] {
                Expr::Input(_) => (map.expr(expr), format!("{value} can come from this input")),
                Expr::Call { name, .. } => (
                    map.expr(expr),
                    format!("{value} can come from the declared result of `{name}`"),
                ),
                _ => (map.expr(expr), format!("{value} is made here")),
            },
            Role::Param(local) => {
                let position = function.params.iter().position(|param| param.local == local)?;
                (map.params[position], format!("{value} can come from this parameter"))
            }
            Role::Returned(site) => {
                (map.site(site), format!("{value} is returned when the function reaches its end"))
            }
            _ => return None,
        };
        Some((self.analysis.place(item, span), label))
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
