//! Problems in TPTP, answered in the words of the SZS ontology.

mod includes;

use std::collections::HashSet;

use clap::ValueEnum;
use pleach_automata::{Budget, Exhausted, Store};
use pleach_formats::horn::tptp::{Fault, Theory};
use pleach_solver::Verdict;

use self::includes::{Library, Refusal};
use super::{Answer, Solve, evidence, horn::outcome};
use crate::{
    input::Input,
    outcome::{Error, Result},
};

/// How a proof is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum ProofForm {
    /// Numbered steps, and then a TSTP derivation
    Both,
    /// Only numbered steps
    Steps,
    /// Only a TSTP derivation between SZS markers
    Tstp,
}

impl Solve {
    pub(super) fn tptp(&self, input: &Input, store: &mut Store, answer: &mut Answer) -> Result {
        let mut budget = self.timeout.search_budget();
        let theory =
            self.theory(input, store, &mut budget).map_err(|Refusal { status, error }| {
                answer.verdict = self.szs_status(status);
                error
            })?;
        if let Some(goal) = &self.goal {
            return self.horn_goal(goal, theory.named, &budget, store, answer);
        }
        let clauses = &theory.named.problem.clauses;
        if !theory.has_conjecture && clauses.iter().all(|clause| clause.head.is_some()) {
            self.nothing_checked("has no conjecture and no negative clause");
        }
        let verdict = self.horn_verdict(&theory.named, &budget, store, answer)?;
        let status = match (verdict.is_derivable(), theory.has_conjecture) {
            (Some(true), true) => "Theorem",
            (Some(true), false) => "Unsatisfiable",
            (Some(false), true) => "CounterSatisfiable",
            (Some(false), false) => "Satisfiable",
            (None, _) => match verdict {
                Verdict::Unknown(Some(Exhausted::Time)) => "Timeout",
                _ => "GaveUp",
            },
        };
        answer.verdict = self.szs_status(status);
        tidy_model(&theory, store, answer);
        if let Verdict::Derivable(steps) = &verdict
            && self.proof != ProofForm::Steps
        {
            let mut lines = vec![self.szs("output start CNFRefutation")];
            lines.extend(theory.refutation(steps, store));
            lines.push(self.szs("output end CNFRefutation"));
            answer.tstp = Some(lines.join("\n"));
        }
        Ok(outcome(&verdict))
    }

    /// The first line, unless `--goal` asks for a plain answer.
    pub(super) fn szs_status(&self, status: &str) -> Option<String> {
        self.goal.is_none().then(|| self.szs(&format!("status {status}")))
    }

    fn szs(&self, words: &str) -> String {
        format!("% SZS {words} for {}", self.file.file_stem().unwrap_or_default().display())
    }

    fn theory(
        &self,
        input: &Input,
        store: &mut Store,
        budget: &mut Budget,
    ) -> std::result::Result<Theory, Refusal> {
        let library = Library::load(input)?;
        let mut formulas = library.formulas();
        if self.goal.is_some() {
            formulas.retain(|(_, formula)| !formula.is_conjecture());
        }
        let paths: Vec<_> = formulas.iter().map(|(file, _)| file.path.to_string_lossy()).collect();
        let sourced: Vec<_> =
            paths.iter().zip(&formulas).map(|(path, &(_, formula))| (&**path, formula)).collect();
        Theory::new(&sourced, store, budget).map_err(|Fault { formula, status, error }| Refusal {
            status,
            error: formulas[formula].0.error(&error),
        })
    }
}

/// The status for a file that cannot be read.
pub(super) fn unreadable_status(error: &Error) -> &'static str {
    if matches!(error, Error::Limit(_)) { "GaveUp" } else { "InputError" }
}

/// Leaves out of a model the predicates that clausifying made up, and the ill-sorted atoms.
fn tidy_model(theory: &Theory, store: &mut Store, answer: &mut Answer) {
    /// The model is right without this, so it gets little time.
    const MOST_STEPS: u64 = 5_000_000;
    let made_up: HashSet<_> =
        theory.definitions.iter().map(|&symbol| evidence::label(store, symbol)).collect();
    answer.sets.retain(|(label, _)| !made_up.contains(label));
    if answer.sets.is_empty() {
        return;
    }
    let Some(well_sorted) = theory.well_sorted_atoms(store) else { return };
    let budget = &mut Budget::steps(MOST_STEPS);
    for (_, set) in &mut answer.sets {
        match store.intersection(*set, well_sorted, budget) {
            Ok(atoms) => *set = atoms,
            Err(_) => {
                answer.notes.push("note: the sets may also hold ill-sorted atoms".into());
                return;
            }
        }
    }
}
