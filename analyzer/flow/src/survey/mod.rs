//! All that one solution says about a program, as plain data that grows linearly with it.

mod checks;
mod derivation;
mod environments;
mod stops;
mod texts;

use indexmap::IndexSet;
use pleach_automata::{StateId, Store};
use pleach_formats::{Listing, SetText};
use rustc_hash::FxBuildHasher;

use self::environments::Environments;
pub use self::{
    checks::{CheckVerdict, SurveyedCheck},
    derivation::Derivation,
    environments::Environment,
    stops::StopKind,
};
use crate::{
    Findings, Place, Report,
    db::Item,
    items::{function, scope},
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
struct Numbering(IndexSet<StateId, FxBuildHasher>);

impl Numbering {
    fn of(&mut self, set: StateId) -> usize {
        self.0.insert_full(set).0
    }

    fn if_inhabited(&mut self, set: StateId) -> Option<usize> {
        (set != Store::EMPTY).then(|| self.of(set))
    }
}

impl Report<'_> {
    pub fn full_survey(&self) -> Survey {
        let mut survey = Survey { findings: self.findings(), ..Survey::default() };
        let mut numbering = Numbering::default();
        for &item in &scope(self.db).functions {
            self.survey_function(item, &mut numbering, &mut survey);
        }
        survey.points.sort_by_key(|point| point.header);
        survey.checks = checks::verdicts(self, &survey.findings);
        let sets: Vec<_> = numbering.0.into_iter().collect();
        survey.automaton = self.listing(&sets);
        survey.texts = texts::write(self, &sets, &survey.automaton);
        survey
    }

    fn survey_function(&self, item: Item, numbering: &mut Numbering, survey: &mut Survey) {
        let stops = stops::of(self, item);
        let flows = stops.iter().flat_map(|stop| [stop.before, stop.after]).flatten();
        let environments =
            Environments::record(self, item, flows.collect(), numbering, &mut survey.environments);
        let (derivations, known) = derivation::of(self, item, &stops);
        for (stop, derivation) in stops.into_iter().zip(derivations) {
            let result = stop.result.zip(stop.before);
            survey.points.push(SurveyedPoint {
                kind: stop.kind,
                function: survey.functions.len(),
                header: stop.header,
                extent: stop.extent,
                before: stop.before.and_then(|flow| environments.at(flow)),
                after: stop.after.and_then(|flow| environments.at(flow)),
                result: result.and_then(|(set, flow)| {
                    numbering.if_inhabited(self.joined(item, set, flow.reach))
                }),
                derivation,
            });
        }
        survey.functions.push(SurveyedFunction {
            name: function(self.db, item).name.as_ref().map(ToString::to_string),
            is_speculative: self.reached(item).is_speculative,
            known: known.into_iter().map(|set| numbering.of(set)).collect(),
        });
    }
}
