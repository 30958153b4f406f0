//! Set constraints.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    time::Instant,
};

use pleach_automata::{Budget, Exhausted, Store};
use pleach_formats::sets::{self, System};
use pleach_solver::{Clauses, Expr, Host, Normaliser, Solution};

use super::{Answer, Solve};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result},
};

/// One operation cannot be interrupted, so this bounds it, and with it the memory.
const MOST_STEPS: u64 = 50_000_000;

impl Solve {
    pub(super) fn sets(&self, input: &Input, store: &mut Store, answer: &mut Answer) -> Result {
        let deadline = self.timeout.deadline();
        let budget = &mut Budget::steps(MOST_STEPS).until(deadline);
        let System { mut constraints, variables } =
            input.parse(|text| sets::read(text, store, budget))?;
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
        let solution =
            solve(&Normaliser::for_predicates(clauses, wanted), Timed { store, deadline })?;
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

fn solve(normaliser: &Normaliser, mut host: Timed<'_>) -> Result<Solution> {
    catch_unwind(AssertUnwindSafe(|| normaliser.solve(&mut host))).map_err(|payload| match payload
        .downcast::<Exhausted>(
    ) {
        Ok(exhausted) => Error::Limit(format!("{exhausted}; `--timeout` allows more")),
        Err(panic) => resume_unwind(panic),
    })
}

/// Stops the normaliser at a deadline, by unwinding.
struct Timed<'a> {
    store: &'a mut Store,
    deadline: Option<Instant>,
}

impl Host for Timed<'_> {
    fn store(&mut self) -> &mut Store {
        self.store
    }

    fn steps(&self) -> u64 {
        MOST_STEPS
    }

    fn poll(&self) {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            resume_unwind(Box::new(Exhausted::Time));
        }
    }
}
