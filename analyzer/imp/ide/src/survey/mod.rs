//! All that one solution says about a program, as plain data that grows linearly with it.

mod checks;
mod derivation;
mod environments;
mod stops;
mod texts;

use indexmap::IndexSet;
use pleach_automata::{StateId, Store};
use pleach_flow::{Item, Place, Report};
use pleach_notation::{Listing, SetText};
use rustc_hash::FxBuildHasher;

use self::environments::Environments;
use crate::diagnostics::{Findings, findings};

pub use self::{
    checks::{CheckVerdict, SurveyedCheck},
    derivation::Derivation,
    environments::Environment,
    stops::StopKind,
};

#[derive(Debug, Default)]
pub struct Survey {
    pub functions: Vec<SurveyedFunction>,
    /// In source order, and at the same places in both modes.
    pub points: Vec<SurveyedPoint>,
    pub environments: Vec<Environment>,
    /// In source order.
    pub checks: Vec<SurveyedCheck>,
    pub findings: Findings,
    /// Its first states are the sets that everything here refers to by position.
    pub automaton: Listing,
    /// For each of those sets, with types of its own. `None` if it is too long to write.
    pub texts: Vec<Option<SetText>>,
}

#[derive(Debug)]
pub struct SurveyedFunction {
    /// `None` for the main program.
    pub name: Option<String>,
    /// No entry calls it, so it was analysed for any arguments.
    pub is_speculative: bool,
    /// The sets that its clauses call `q_0`, `q_1` and so on.
    pub known: Vec<usize>,
}

#[derive(Debug)]
pub struct SurveyedPoint {
    pub kind: StopKind,
    pub function: usize,
    /// The first line of a statement, branch or function. No two overlap.
    pub header: Place,
    /// The same with the blocks that it heads.
    pub extent: Place,
    /// An environment, or `None` if no run gets here.
    pub before: Option<usize>,
    /// For a branch, the environment inside it.
    pub after: Option<usize>,
    /// What a function or a `return` gives back.
    pub result: Option<usize>,
    pub derivation: Derivation,
}

/// Gives each set its position.
#[derive(Default)]
struct Numbering {
    sets: IndexSet<StateId, FxBuildHasher>,
}

impl Numbering {
    fn of(&mut self, set: StateId) -> usize {
        let (position, _) = self.sets.insert_full(set);
        position
    }

    fn if_inhabited(&mut self, set: StateId) -> Option<usize> {
        (set != Store::EMPTY).then(|| self.of(set))
    }
}

pub fn survey(report: &Report<'_>) -> Survey {
    let analysis = report.analysis();
    let mut survey = Survey { findings: findings(report), ..Survey::default() };
    let mut numbering = Numbering::default();
    for &item in &analysis.scope().functions {
        survey_function(report, item, &mut numbering, &mut survey);
    }
    survey.points.sort_by_key(|point| point.header);
    survey.checks = checks::verdicts(report, &survey.findings);
    let sets: Vec<_> = numbering.sets.into_iter().collect();
    survey.automaton = report.listing(&sets);
    survey.texts = texts::write(report, &sets, &survey.automaton);
    survey
}

fn survey_function(
    report: &Report<'_>,
    item: Item,
    numbering: &mut Numbering,
    survey: &mut Survey,
) {
    let analysis = report.analysis();
    let stops = stops::of(report, item);
    let flows = stops.iter().flat_map(|stop| [stop.before, stop.after]).flatten();
    let environments =
        Environments::record(report, item, flows.collect(), numbering, &mut survey.environments);
    let derivations = derivation::of(report, item, &stops);
    for (stop, derivation) in stops.into_iter().zip(derivations.by_stop) {
        let mut result = None;
        if let Some(set) = stop.result
            && let Some(flow) = stop.before
        {
            result = numbering.if_inhabited(report.joined(item, set, flow.reach));
        }
        survey.points.push(SurveyedPoint {
            kind: stop.kind,
            function: survey.functions.len(),
            header: stop.header,
            extent: stop.extent,
            before: stop.before.and_then(|flow| environments.at(flow)),
            after: stop.after.and_then(|flow| environments.at(flow)),
            result,
            derivation,
        });
    }
    survey.functions.push(SurveyedFunction {
        name: analysis.function(item).name.as_ref().map(ToString::to_string),
        is_speculative: report.reached(item).is_speculative,
        known: derivations.known.into_iter().map(|set| numbering.of(set)).collect(),
    });
}
