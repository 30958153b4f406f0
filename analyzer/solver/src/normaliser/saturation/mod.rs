//! Normalises one cycle of clauses.
//!
//! This is the saturation of Nielson, Nielson and Seidl ("Normalizable Horn clauses, strongly
//! recognizable relations, and Spi", 2002): epsilon, push and alternation clauses are resolved
//! against pop clauses until they yield no new one. Only alternation can make that exponential.
//!
//! - [`cycle`] simplifies the clauses by what is already solved.
//! - [`crate::network`] holds the pop clauses and passes on each new one.
//! - [`binding`] gives each predicate its node there, sharing nodes where it can.
//! - [`pass`] feeds the clauses to the network, each once its guard holds.
//! - [`widening`] makes arithmetic converge.

mod binding;
mod cycle;
mod pass;
mod widening;

use pleach_automata::{Exhausted, StateId, Store, graph::Component};
use rustc_hash::FxHashMap;

use self::{
    cycle::Cycle,
    pass::{Fixed, Pass, Precision},
};
use crate::{Host, Normaliser, Solution};

/// How often the cycle is solved again to win back what widening gave away. Narrowing need not
/// end by itself, and nearly all that it wins comes in the first passes.
const NARROWINGS: usize = 4;

/// The latest inputs and results of each cycle that a [`Normaliser`] has solved.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    /// A cycle is known by its first predicate.
    cycles: FxHashMap<usize, Solved>,
}

#[derive(Clone, Debug)]
struct Solved {
    inputs: Vec<StateId>,
    /// The set of each exported predicate.
    states: Vec<StateId>,
}

/// Solves the component's exported predicates.
pub(crate) fn solve(
    normaliser: &Normaliser,
    component: Component<'_>,
    host: &mut dyn Host,
    solution: &mut Solution,
    memory: &mut Memory,
) {
    let cycle = Cycle::new(normaliser, component, host, solution);
    if let Some(solved) = memory.cycles.get(&component.first())
        && solved.inputs == cycle.inputs
    {
        record(&cycle, &solved.states, solution);
        return;
    }
    let mut result = narrow(&cycle, host, solution, Precision::Exact);
    for coarser in [Precision::Merged, Precision::Roots] {
        if let Err(exhausted) = result {
            solution.exhausted = Some(exhausted);
            result = narrow(&cycle, host, solution, coarser);
        }
    }
    let states = result.unwrap_or_else(|_| vec![Store::ANY; cycle.size()]);
    record(&cycle, &states, solution);
    if solution.exhausted.is_none() {
        memory.cycles.insert(component.first(), Solved { inputs: cycle.inputs, states });
    }
}

fn record(cycle: &Cycle<'_>, states: &[StateId], solution: &mut Solution) {
    for (predicate, &state) in cycle.exported().zip(states) {
        solution.states[predicate.index()] = state;
    }
}

/// Each pass holds the least model, so fixing a widened clause at what it makes of one pass's
/// sets is sound for the next.
fn narrow(
    cycle: &Cycle<'_>,
    host: &mut dyn Host,
    solution: &mut Solution,
    precision: Precision,
) -> Result<Vec<StateId>, Exhausted> {
    let mut fixed = Fixed::default();
    let mut narrowings = 0;
    loop {
        let mut pass = Pass::new(cycle, host, solution, &fixed, precision)?;
        pass.run()?;
        let tighter = pass.tighter();
        if tighter == fixed || narrowings == NARROWINGS {
            let states = pass.export();
            solution.collapsed += pass.collapsed_cycles();
            return Ok(states);
        }
        fixed = tighter;
        narrowings += 1;
    }
}
