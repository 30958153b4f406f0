//! Looks for a word that one automaton accepts and another does not, in two ways at once: through as much of
//! a parity automaton as the first one reads, and by [antichains](super::antichains).

use pleach_automata::{Budget, race};

use super::{
    acceptance::{self, Disjunct, Marked, marks},
    antichains,
    buchi::{Buchi, Explicit, State, sorted},
    lasso::Lasso,
    safra::Safra,
    simulation::Simulation,
};
use crate::{
    FxIndexSet,
    limits::{Bounded, Limits},
};

/// For each state and edge, the steps of a first try without simulation.
const FIRST_STEPS: u64 = 200;
/// Simulation may take so many.
const SIMULATION_STEPS: u64 = 2_000_000_000;
/// The product is searched for a lasso whenever it has grown by this factor.
const GROWTH: usize = 4;

type Witness = Option<Lasso<usize>>;

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Parity,
    ParityWithSimulation,
    Antichains,
    /// A short try of the first, and then the other two at once.
    Fastest,
}

impl Method {
    pub const ALL: [Self; 4] =
        [Self::Parity, Self::ParityWithSimulation, Self::Antichains, Self::Fastest];

    pub(super) fn counterexample(
        self,
        left: &Explicit,
        right: &Explicit,
        limits: &mut Limits,
    ) -> Bounded<Witness> {
        let both = left.clone().beside(right);
        let starts = both.initial.split_at(left.initial.len());
        match self {
            Self::Parity => by_parity(&both, starts, None, limits),
            Self::ParityWithSimulation => {
                match limits
                    .attempt(SIMULATION_STEPS, |limits| Simulation::new(&both, &[], limits))?
                {
                    Some(it) => by_parity(&it.prune(&both, limits)?, starts, Some(&it), limits),
                    None => by_parity(&both, starts, None, limits),
                }
            }
            Self::Antichains => antichains::counterexample(left, right, limits),
            Self::Fastest => {
                let steps = FIRST_STEPS * (both.state_count() + both.edge_count()) as u64;
                if let Some(answer) =
                    limits.attempt(steps, |limits| by_parity(&both, starts, None, limits))?
                {
                    return Ok(answer);
                }
                let limits = &*limits;
                let thread = |method: Self| {
                    move |budget: &mut Budget| {
                        method
                            .counterexample(left, right, &mut limits.for_thread(budget, 2))
                            .map(Some)
                    }
                };
                let answer = race(
                    limits.budget(),
                    thread(Self::Antichains),
                    thread(Self::ParityWithSimulation),
                )?;
                Ok(answer.expect("each method ends in an answer or an error"))
            }
        }
    }
}

/// An edge of the product is marked with twice its priority, plus 1 if the left automaton accepts.
fn by_parity(
    both: &Explicit,
    (left, right): (&[usize], &[usize]),
    simulation: Option<&Simulation>,
    limits: &mut Limits,
) -> Bounded<Witness> {
    let mut safra = Safra::new(both, right, simulation);
    let mut pairs = FxIndexSet::from_iter(left.iter().map(|&state| (state, 0)));
    let mut product = Buchi { initial: (0..pairs.len()).collect(), states: Vec::new() };
    let mut next_search = 64;
    while let Some(&(from, tree)) = pairs.get_index(product.states.len()) {
        let is_matched = simulation.is_some_and(|it| {
            safra.trees[tree].members.iter().any(|&(state, _)| it.above[from].contains(state))
        });
        let mut edges = Vec::new();
        for &(class, to) in both.states[from].edges.iter().filter(|_| !is_matched) {
            let (priority, next) = safra.step(tree, class, limits)?;
            let mark = 2 * priority + usize::from(both.states[to].is_accepting);
            edges.push(((class, mark), pairs.insert_full((to, next)).0));
        }
        limits.spend(2 * edges.len())?;
        limits.allocate(6 * Limits::ENTRY_BYTES + 4 * size_of_val(edges.as_slice()))?;
        product.states.push(State { is_accepting: false, edges });
        let done = product.states.len();
        if done == next_search && done < pairs.len() {
            next_search *= GROWTH;
            product.states.resize_with(pairs.len(), State::default);
            if let Some(lasso) = rejected_lasso(&product, limits)? {
                return Ok(Some(lasso));
            }
            product.states.truncate(done);
        }
    }
    rejected_lasso(&product, limits)
}

fn rejected_lasso(product: &Marked<usize>, limits: &mut Limits) -> Bounded<Witness> {
    let priorities = sorted(product.edges().map(|(_, (_, mark), _)| mark / 2).collect());
    let count = priorities.last().map_or(0, |it| 2 * it + 2);
    let even = priorities.into_iter().filter(|it| it % 2 == 0);
    let disjuncts = Vec::from_iter(even.map(|least| Disjunct {
        allowed: marks(count, |it| it / 2 >= least),
        needed: vec![marks(count, |it| it / 2 == least), marks(count, |it| it % 2 == 1)],
    }));
    limits.apart(|limits| Ok(acceptance::to_buchi(product, &disjuncts, limits)?.lasso()))
}
