//! Finds the sharpest regular model of a program that can be afforded.

use pleach_automata::{Budget, Exhausted, Store};
use pleach_solver::{Model, Precision, Solver};

use super::Clauses;

/// What is tried in turn, with its steps. A coarser try gets more, since less comes after it.
const PRECISIONS: [(Precision, u64); 3] =
    [(Precision::Exact, 200_000), (Precision::PerVariable, 400_000), (Precision::Roots, 3_000_000)];

/// Each try gets these too, since a large file is not a hard one.
const STEPS_PER_CLAUSE: u64 = 100;

/// `None` if even the coarsest precision costs too much.
pub(crate) fn sharpest(
    program: &Clauses,
    store: &mut Store,
    budget: &mut Budget,
) -> Result<Option<(Model, Precision)>, Exhausted> {
    let clauses = &program.problem.clauses;
    for (precision, steps) in PRECISIONS {
        budget.poll()?;
        let mut solver = Solver::with_precision(std::mem::take(store), precision);
        for clause in clauses {
            solver.add(clause.clone());
        }
        let steps = steps + STEPS_PER_CLAUSE * clauses.len() as u64;
        let model = budget.attempt(steps, |part| solver.solve_within(part));
        *store = solver.into_store();
        if let Some(model) = model? {
            return Ok(Some((model, precision)));
        }
    }
    Ok(None)
}
