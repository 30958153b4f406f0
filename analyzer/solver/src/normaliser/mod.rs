//! Turns clauses into automaton states, one group of mutually dependent predicates at a time.
//!
//! A predicate outside any cycle has operands that are already normal, so each of its clauses is
//! one remembered operation on the store. Only cycles are saturated.

mod saturation;

use std::ops::Index;

use pleach_automata::{
    Exhausted, StateId, Store,
    graph::{Components, Graph},
    id,
};
use smallvec::SmallVec;

pub use self::saturation::Memory;
use crate::{Body, Clause, Clauses, Host, Predicate};

/// Most components are a single remembered operation, which costs less than reading the clock.
const COMPONENTS_BETWEEN_POLLS: usize = 16;

/// The component of a predicate that no wanted one depends on.
const UNNEEDED: u32 = u32::MAX;

/// Clauses in dependency order, ready to be solved any number of times.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Normaliser {
    clauses: Clauses,
    by_head: Graph,
    components: Components,
    pub(crate) places: Vec<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) component: u32,
    pub(crate) position: u32,
    /// Whether anything outside the predicate's own cycle reads its set.
    pub(crate) exported: bool,
}

/// The set of each wanted predicate. Index it with a [`Predicate`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub(crate) states: Vec<StateId>,
    pub(crate) exhausted: Option<Exhausted>,
    pub(crate) coarsened: Vec<Predicate>,
    pub(crate) collapsed: usize,
}

impl Solution {
    /// Whether some sets are larger than the least model because the steps ran out.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted
    }

    /// The predicates at which the steps ran out, in order. Only their sets, and those that depend
    /// on them, may be too large for that reason.
    pub fn coarsened(&self) -> &[Predicate] {
        &self.coarsened
    }

    /// How many cycles of epsilon clauses became one predicate each. That is every cycle of
    /// unguarded ones, and those that closed later in a saturation long enough to look for them.
    pub fn collapsed_cycles(&self) -> usize {
        self.collapsed
    }
}

impl Index<Predicate> for Solution {
    type Output = StateId;

    fn index(&self, predicate: Predicate) -> &StateId {
        &self.states[predicate.index()]
    }
}

impl Normaliser {
    /// Prepares to solve for every predicate.
    pub fn new(clauses: Clauses) -> Self {
        let all = clauses.predicates();
        Self::for_predicates(clauses, all)
    }

    /// Prepares to solve for some predicates only. The solution says nothing about the others.
    pub fn for_predicates(
        mut clauses: Clauses,
        wanted: impl IntoIterator<Item = Predicate>,
    ) -> Self {
        clauses.clauses.shrink_to_fit();
        let heads: Vec<_> = clauses
            .clauses
            .iter()
            .enumerate()
            .map(|(at, clause)| (clause.head.index(), at))
            .collect();
        let by_head = Graph::from_edges(clauses.predicates, &heads);
        let dependencies = Graph::new(clauses.predicates, |head| {
            by_head.successors(head).flat_map(|at| {
                let clause = &clauses.clauses[at];
                clause.guard.iter().chain(clause.body.operands()).map(|predicate| predicate.index())
            })
        });
        let unplaced = Place { component: UNNEEDED, position: 0, exported: false };
        let mut places = vec![unplaced; clauses.predicates];
        let roots: Vec<usize> = wanted.into_iter().map(Predicate::index).collect();
        for &root in &roots {
            places[root].exported = true;
        }
        let components = dependencies.components(roots);
        for (number, component) in components.iter().enumerate() {
            for (position, member) in component.members().enumerate() {
                places[member].component = id(number);
                places[member].position = id(position);
            }
            for operand in component.members().flat_map(|member| dependencies.successors(member)) {
                if places[operand].component != id(number) {
                    places[operand].exported = true;
                }
            }
        }
        Self { clauses, by_head, components, places }
    }

    /// The clauses being solved.
    pub fn clauses(&self) -> &Clauses {
        &self.clauses
    }

    /// The clauses with this head.
    pub fn defining(&self, head: Predicate) -> impl ExactSizeIterator<Item = &Clause> + Clone {
        self.by_head.successors(head.index()).map(|at| &self.clauses.clauses[at])
    }

    /// The keys of the [`Body::External`] clauses whose arguments depend on their own result. The
    /// host cannot be asked about those, so they stand for any value.
    pub fn cyclic_externals(&self) -> impl Iterator<Item = u32> {
        self.clauses.clauses.iter().filter_map(|clause| match &clause.body {
            Body::External(key, args) => {
                let component = self.places[clause.head.index()].component;
                let is_cyclic =
                    args.iter().any(|arg| self.places[arg.index()].component == component);
                if is_cyclic && component != UNNEEDED { Some(*key) } else { None }
            }
            _ => None,
        })
    }

    /// Finds the least model. It is exact but for [`Body::Arithmetic`] and [`Host::budget`].
    pub fn solve(&self, host: &mut dyn Host) -> Solution {
        self.solve_again(host, &mut Memory::default())
    }

    /// The same, without saturating a cycle whose inputs are as they were last time. One memory
    /// must stay with one normaliser and one store.
    pub fn solve_again(&self, host: &mut dyn Host, memory: &mut Memory) -> Solution {
        let states = vec![Store::EMPTY; self.clauses.predicates];
        let mut solution =
            Solution { states, exhausted: None, coarsened: Vec::new(), collapsed: 0 };
        for (number, component) in self.components.iter().enumerate() {
            if number % COMPONENTS_BETWEEN_POLLS == COMPONENTS_BETWEEN_POLLS - 1 {
                host.poll();
                if let Err(exhausted) = host.budget().poll() {
                    self.give_up(number, exhausted, &mut solution);
                    break;
                }
            }
            let earlier = solution.exhausted.take();
            if component.cyclic {
                saturation::solve(self, component, host, &mut solution, memory);
            } else {
                self.solve_acyclic(Predicate::new(component.first()), host, &mut solution);
            }
            if solution.exhausted.is_some() {
                solution.coarsened.extend(component.members().map(Predicate::new));
            } else {
                solution.exhausted = earlier;
            }
        }
        solution.coarsened.sort_unstable();
        solution
    }

    /// `P` is the union of the bodies of its clauses whose guards hold.
    fn solve_acyclic(&self, head: Predicate, host: &mut dyn Host, solution: &mut Solution) {
        let mut parts: SmallVec<[StateId; 4]> = SmallVec::new();
        for clause in self.defining(head) {
            if clause.guard.is_none_or(|guard| solution[guard] != Store::EMPTY) {
                parts.push(evaluate(&clause.body, host, solution));
            }
        }
        solution.states[head.index()] = match parts[..] {
            [only] => only,
            _ => host.store().union(&parts),
        };
    }

    /// Lets the components from `first` on hold every value.
    fn give_up(&self, first: usize, exhausted: Exhausted, solution: &mut Solution) {
        solution.exhausted = Some(exhausted);
        for component in self.components.iter().skip(first) {
            for member in component.members() {
                solution.states[member] = Store::ANY;
                solution.coarsened.push(Predicate::new(member));
            }
        }
    }
}

/// The set of a body whose operands are all solved.
pub(crate) fn evaluate(body: &Body, host: &mut dyn Host, solution: &mut Solution) -> StateId {
    let states = |predicates: &[Predicate]| -> SmallVec<[StateId; 4]> {
        predicates.iter().map(|&predicate| solution[predicate]).collect()
    };
    match *body {
        Body::Known(state) => state,
        // P = Q
        Body::Epsilon(from) => solution[from],
        // Every other form is strict.
        _ if body.operands().iter().any(|&operand| solution[operand] == Store::EMPTY) => {
            Store::EMPTY
        }
        // P = f(Q1, …, Qn)
        Body::Pop(symbol, ref args) => host.store().construct(symbol, &states(args)),
        // P = f.i(Q)
        Body::Push { symbol, index, from } => {
            host.store().project(solution[from], symbol, index as usize)
        }
        Body::External(key, ref args) => host.external(key, &states(args)),
        // P ⊇ { x ∘ y | x ∈ Q, y ∈ R }
        Body::Arithmetic(operator, [a, b]) => {
            let store = host.store();
            store.ints(operator.apply(&store[solution[a]].ints, &store[solution[b]].ints))
        }
        // P = Q ∩ R
        Body::Alternation([a, b]) => {
            let budget = &mut host.budget();
            let both = host.store().intersection(solution[a], solution[b], budget);
            or_superset(both, solution[a], solution)
        }
        // P = Q \ S
        Body::Except(from, state) => {
            let budget = &mut host.budget();
            let rest = host.store().difference(solution[from], state, budget);
            or_superset(rest, solution[from], solution)
        }
        // Every value differs from one of two.
        Body::Differs(from) if !host.store().is_single(solution[from]) => Store::ANY,
        Body::Differs(from) => {
            let budget = &mut host.budget();
            let others = host.store().complement(solution[from], budget);
            or_superset(others, Store::ANY, solution)
        }
    }
}

/// Where the budget ran out, a larger set stands in, and the solution says so.
fn or_superset(
    result: Result<StateId, Exhausted>,
    superset: StateId,
    solution: &mut Solution,
) -> StateId {
    match result {
        Ok(state) => state,
        Err(exhausted) => {
            solution.exhausted = Some(exhausted);
            superset
        }
    }
}
