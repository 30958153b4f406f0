//! The checks that the sets do not clear, and the code that they show no run to reach.

use indexmap::IndexMap;
use pleach_automata::{StateId, Store};
use pleach_lang::ir::{Failure, Site};
use rustc_hash::FxHashSet;

use super::{
    Report,
    gather::Occurrence,
    trace::{Step, trace},
};
use crate::queries::{
    db::Item,
    generate::{
        output::{Check, Probe, ProbeId},
        template,
    },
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
    pub(super) occurrence: Occurrence<'a>,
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
        let sightings = self.sightings.iter().copied();
        sightings.filter(|sighting| sighting.check.operand.is_some() || self.site == Site::End)
    }
}

impl<'a> Report<'a> {
    /// Those of one function after another, in source order. In a function that no entry reaches,
    /// only the checks that certainly fail count.
    pub fn alarms(&self) -> Vec<Alarm<'a>> {
        let mut alarms = IndexMap::new();
        for (item, reached) in self.notable() {
            for &occurrence in reached.visits {
                for &(check, offending) in &occurrence.visit.alarms {
                    let check = &template(self.db, item).checks[check];
                    let sighting = Sighting { occurrence, check, offending };
                    if reached.is_speculative && !self.is_certain(sighting) {
                        continue;
                    }
                    let Check { site, failure, .. } = *check;
                    let new = Alarm { item, site, failure, sightings: Vec::new() };
                    alarms.entry((item, site, failure)).or_insert(new).sightings.push(sighting);
                }
            }
        }
        alarms.into_values().collect()
    }

    /// Whether every run that gets to the check fails there.
    fn is_certain(&self, sighting: Sighting<'_>) -> bool {
        let passed = self.instance(sighting.occurrence).of(sighting.check.passed);
        self.full_solution(sighting.occurrence.context)[passed] == Store::EMPTY
    }

    /// How a value gets to a check. `value` has one member.
    pub fn trace_offender(&self, sighting: Sighting<'_>, value: StateId) -> Option<Vec<Step>> {
        trace(self, sighting.occurrence, sighting.check.offending, value)
    }

    /// The probes of a function that some run reaches. `None` if all are, or if no run enters it.
    pub fn reached_probes(&self, item: Item) -> Option<FxHashSet<Probe>> {
        let (first, others) = self.reached(item).visits.split_first()?;
        let mut unreached = first.visit.unreached.to_vec();
        for other in others {
            if unreached.is_empty() {
                break;
            }
            unreached.retain(|probe| other.visit.unreached.binary_search(probe).is_ok());
        }
        if unreached.is_empty() && !first.visit.has_gaps {
            return None;
        }
        let mut reached = FxHashSet::default();
        for (position, probed) in template(self.db, item).probes.iter().enumerate() {
            if unreached.binary_search(&ProbeId::new(position)).is_err() {
                reached.insert(probed.probe);
            }
        }
        Some(reached)
    }
}
