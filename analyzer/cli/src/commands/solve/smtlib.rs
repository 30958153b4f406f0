//! Problems in SMT-LIB.

use pleach_automata::Store;
use pleach_formats::horn::smtlib;

use super::{
    Answer, Solve, evidence,
    horn::{Signature, outcome},
};
use crate::{
    input::Input,
    outcome::{Error, Result},
};

impl Solve {
    pub(super) fn smtlib(&self, input: &Input, store: &mut Store, answer: &mut Answer) -> Result {
        let budget = self.timeout.search_budget();
        let named = smtlib::read(&input.text, store).map_err(|error| {
            let error = input.error(&error);
            if let Error::Limit(_) = error {
                answer.verdict = Some("unknown".into());
            }
            error
        })?;
        if let Some(goal) = &self.goal {
            return self.horn_goal(goal, named, Signature::Declared, &budget, store, answer);
        }
        let verdict = self.horn_verdict(&named, &budget, store, answer)?;
        let word = match evidence::is_derivable(&verdict) {
            Some(true) => "unsat",
            Some(false) => "sat",
            None => "unknown",
        };
        answer.verdict = Some(word.into());
        Ok(outcome(&verdict))
    }
}
