//! Makes an automaton smaller by simulation, forward and backward, after Clemente and Mayr ("Efficient
//! reduction of nondeterministic automata", 2019).

use super::{
    buchi::Explicit,
    simulation::{Simulation, reversed},
};
use crate::limits::{Bounded, Limits};

/// Past this many steps for a round, the automaton stays as it is.
const ROUND_STEPS: u64 = 400_000_000;

pub(super) fn reduce(automaton: &Explicit, limits: &mut Limits) -> Bounded<Explicit> {
    let size = |it: &Explicit| (it.state_count(), it.edge_count());
    let mut smallest = automaton.trimmed(limits)?;
    loop {
        match limits.attempt(ROUND_STEPS, |limits| round(&smallest, limits))? {
            Some(smaller) if size(&smaller) < size(&smallest) => smallest = smaller,
            _ => return Ok(smallest),
        }
    }
}

/// Whether some states accept makes no difference to the language, but does to simulation.
fn round(automaton: &Explicit, limits: &mut Limits) -> Bounded<Explicit> {
    let mut automaton = both_ways(automaton, limits)?;
    let may_reject = automaton.cyclic(|state| !state.is_accepting);
    automaton.states.iter_mut().zip(may_reject).for_each(|(state, it)| state.is_accepting = !it);
    let mut automaton = both_ways(&automaton, limits)?;
    accept_sparingly(&mut automaton, limits)?;
    both_ways(&automaton, limits)
}

/// A state need not accept if every cycle through it has another that does.
fn accept_sparingly(automaton: &mut Explicit, limits: &mut Limits) -> Bounded<()> {
    let mut last_search = vec![usize::MAX; automaton.state_count()];
    for start in (0..automaton.state_count()).rev() {
        let mut pending = Vec::from_iter(automaton.states[start].is_accepting.then_some(start));
        let mut is_needed = false;
        while let Some(state) = pending.pop().filter(|_| !is_needed) {
            limits.spend(automaton.states[state].edges.len())?;
            for &(_, to) in &automaton.states[state].edges {
                is_needed |= to == start;
                if !automaton.states[to].is_accepting
                    && std::mem::replace(&mut last_search[to], start) != start
                {
                    pending.push(to);
                }
            }
        }
        automaton.states[start].is_accepting = is_needed;
    }
    Ok(())
}

fn both_ways(automaton: &Explicit, limits: &mut Limits) -> Bounded<Explicit> {
    let forward = Simulation::new(automaton, &[], limits)?;
    let automaton = forward.prune(automaton, limits)?.trimmed(limits)?;
    let mirror = reversed(&automaton);
    let backward = Simulation::new(&mirror, &mirror.initial, limits)?;
    let mut automaton = reversed(&backward.prune(&mirror, limits)?);
    // Every initial state is still needed, for what comes after it.
    let first = backward.representatives();
    automaton.initial = mirror.initial.iter().map(|&it| first[it]).collect();
    automaton.trimmed(limits)
}
