//! Every check, with what became of it.

use std::collections::BTreeMap;

use pleach_flow::{Item, Place, Report};
use pleach_lang::ir::{Failure, Site};

use crate::diagnostics::{Findings, is_silenced};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SurveyedCheck {
    pub place: Place,
    pub code: &'static str,
    pub verdict: CheckVerdict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckVerdict {
    Proved,
    Silenced,
    Undecided,
    Failing,
}

pub(super) fn verdicts(report: &Report<'_>, findings: &Findings) -> Vec<SurveyedCheck> {
    let analysis = report.analysis();
    let key = |item: Item, site: Site, failure: Failure| {
        let place = analysis.place(item, analysis.source_map(item).site(site));
        (place, failure.code())
    };
    let mut verdicts = BTreeMap::new();
    // Nothing is proved about a function that no entry reaches.
    for &item in &analysis.scope().functions {
        if !report.reached(item).is_speculative {
            for &(site, failure) in &analysis.template(item).check_sites {
                verdicts.insert(key(item, site, failure), CheckVerdict::Proved);
            }
        }
    }
    for alarm in report.alarms() {
        let (place, code) = key(alarm.item, alarm.site, alarm.failure);
        let is_silenced = is_silenced(analysis, place, code);
        let verdict = if is_silenced { CheckVerdict::Silenced } else { CheckVerdict::Proved };
        verdicts.insert((place, code), verdict);
    }
    for failure in findings.diagnostics.iter().filter(|diagnostic| diagnostic.is_failure()) {
        let verdict =
            if failure.run.is_some() { CheckVerdict::Failing } else { CheckVerdict::Undecided };
        verdicts.insert((failure.place, failure.code), verdict);
    }
    let check = |((place, code), verdict)| SurveyedCheck { place, code, verdict };
    verdicts.into_iter().map(check).collect()
}
