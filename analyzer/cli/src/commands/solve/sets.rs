//! Set constraints.

use pleach_automata::{Budget, Exhausted, Store};
use pleach_formats::sets::{self, Limited, System};
use pleach_solver::{Clauses, Expr, Normaliser};

use super::{Answer, Solve};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result},
};

/// This bounds reading, and each operation of the solver, and with them the memory.
const MOST_STEPS: u64 = 50_000_000;

impl Solve {
    pub(super) fn sets(&self, input: &Input, store: &mut Store, answer: &mut Answer) -> Result {
        let deadline = self.timeout.deadline();
        let budget = &mut Budget::steps(MOST_STEPS).until(deadline);
        let System { mut constraints, variables } =
            input.parse(|text| sets::read(text, store, budget))?;
        if variables.is_empty() && self.goal.is_none() {
            self.nothing_checked("has no constraints");
        }
        let mut goal = None;
        if let Some(text) = &self.goal {
            let option = Input::option("--goal", text);
            let (name, set) = option.parse(|text| sets::read_goal(text, store, budget))?;
            let (variable, set) = (
                *variables.get(name).ok_or_else(|| self.lacks(name))?,
                constraints.add(Expr::Known(set)),
            );
            goal = Some(constraints.add(Expr::Intersect(variable, set)));
        }
        let mut clauses = Clauses::default();
        let translation = clauses.translate(&constraints);
        let wanted = variables.values().copied().chain(goal).map(|set| translation.of(set));
        let budget = Budget::steps(MOST_STEPS).until(deadline);
        let solution =
            Normaliser::for_predicates(clauses, wanted).solve(&mut Limited { store, budget });
        // What is left unsolved is not worth showing, and there is no time to print the rest.
        if solution.exhausted() == Some(Exhausted::Time) {
            return Err(Error::Limit(format!("{}; `--timeout` allows more", Exhausted::Time)));
        }
        if let Some(exhausted) = solution.exhausted() {
            answer
                .notes
                .push(format!("note: the solver {exhausted}, so the sets may hold too much"));
        }
        if let Some(goal) = goal {
            let is_loose = constraints
                .sets()
                .any(|set| matches!(constraints[set], Expr::Arithmetic(..) | Expr::Differs(_)));
            let holds = solution[translation.of(goal)] != Store::EMPTY;
            if holds && is_loose {
                answer.notes.push(
                    "note: the solution has it, but arithmetic and `!=` are over-approximated"
                        .into(),
                );
            }
            return Ok(answer
                .reply((!holds || !is_loose && solution.exhausted().is_none()).then_some(holds)));
        }
        let is_temporary =
            |name: &str| name.strip_prefix('_').is_some_and(|it| it.parse::<u64>().is_ok());
        let shown =
            variables.into_iter().filter(|(name, _)| self.show.is_some() || !is_temporary(name));
        answer.sets = shown.map(|(name, set)| (name, solution[translation.of(set)])).collect();
        self.select(&mut answer.sets)?;
        Ok(if solution.exhausted().is_some() { Outcome::Limit } else { Outcome::Success })
    }
}
