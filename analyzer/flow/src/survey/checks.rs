//! Every check, with what became of it.

use std::collections::BTreeMap;

use pleach_lang::ir::{Failure, Site};

use crate::{
    Findings, Place, Report,
    db::Item,
    generate::template,
    items::{scope, source_map},
};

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
    let key = |item: Item, site: Site, failure: Failure| {
        (report.analysis.place(item, source_map(report.db, item).site(site)), failure.code())
    };
    let mut verdicts = BTreeMap::new();
    // Nothing is proved about a function that no entry reaches.
    for &item in &scope(report.db).functions {
        if !report.reached(item).is_speculative {
            for &(site, failure) in &template(report.db, item).check_sites {
                verdicts.insert(key(item, site, failure), CheckVerdict::Proved);
            }
        }
    }
    for alarm in report.alarms() {
        let (place, code) = key(alarm.item, alarm.site, alarm.failure);
        let is_silenced = report.analysis.is_silenced(place, code);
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
