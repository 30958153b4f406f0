//! The checks that the sets do not clear, and the code that they show no run to reach.

use indexmap::IndexMap;
use pleach_automata::{StateId, Store};
use pleach_lang::ir::{Failure, Site};
use rustc_hash::FxHashSet;

use crate::{
    db::Item,
    generate::{Check, Probe, template},
    report::Report,
    summary::Visit,
    trace::Step,
};

/// A place that may fail, with every way in which the sets say so.
pub struct Alarm<'a> {
    pub item: Item,
    pub site: Site,
    pub failure: Failure,
    sightings: Vec<Sighting<'a>>,
}

/// One check in one call, for which the sets say that it may fail.
#[derive(Clone, Copy)]
pub struct Sighting<'a> {
    context: usize,
    visit: &'a Visit,
    pub check: &'a Check,
    pub offending: StateId,
}

impl<'a> Alarm<'a> {
    /// The first of the checks that raised it.
    pub fn first_check(&self) -> &'a Check {
        self.sightings[0].check
    }

    /// The values that may make it fail.
    pub fn offending(&self) -> Vec<StateId> {
        self.with_values().map(|sighting| sighting.offending).collect()
    }

    /// The sightings whose offending set holds values, and does not just say that a run gets there.
    pub fn with_values(&self) -> impl Iterator<Item = Sighting<'a>> {
        self.sightings
            .iter()
            .copied()
            .filter(|sighting| sighting.check.operand.is_some() || self.site == Site::End)
    }
}

impl<'a> Report<'a> {
    /// Those of one function after another, in source order.
    pub fn alarms(&self) -> Vec<Alarm<'a>> {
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

    /// How a value gets to a check. `value` has one member.
    pub fn trace_offender(&self, sighting: Sighting<'_>, value: StateId) -> Option<Vec<Step>> {
        let context = self.context(sighting.context);
        let instance = context.plan(self.db).instances[sighting.visit.instance as usize];
        self.trace(context, instance.of(sighting.check.offending), value)
    }

    /// The probes of a function that some run reaches. `None` if all are, or if no run enters it.
    pub fn reached_probes(&self, item: Item) -> Option<FxHashSet<Probe>> {
        let visits = self.reached(item).visits;
        let &(_, first) = visits.first()?;
        let mut unreached = first.unreached.to_vec();
        for (_, visit) in visits {
            if unreached.is_empty() {
                break;
            }
            unreached.retain(|probe| visit.unreached.binary_search(probe).is_ok());
        }
        if unreached.is_empty() && !first.has_gaps {
            return None;
        }
        let mut reached = FxHashSet::default();
        for (position, &(probe, _)) in (0..).zip(&template(self.db, item).probes) {
            if unreached.binary_search(&position).is_err() {
                reached.insert(probe);
            }
        }
        Some(reached)
    }
}
