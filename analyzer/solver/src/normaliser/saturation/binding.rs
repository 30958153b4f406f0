//! The set of the network that stands for each predicate of a cycle.
//!
//! Predicates on a cycle of unguarded copies share a node. So does a predicate with the one copy or
//! intersection that defines it, which makes filtering a set twice as cheap as once. This is
//! off-line variable substitution (Rountev and Chandra, 2000).

use pleach_automata::{Exhausted, deep, graph::Graph};

use super::cycle::{Cycle, StepId};
use crate::{
    Body, Host, Predicate, Solution,
    classes::representatives,
    network::{Network, NodeId, Set},
};

pub(super) struct Binding<'a> {
    cycle: &'a Cycle<'a>,
    solution: &'a Solution,
    /// By position in the cycle. `None` only while the binding is made.
    sets: Vec<Option<Set>>,
    /// For each member, the one that stands for its cycle of copies.
    classes: Vec<usize>,
    /// From each class to the steps whose head is in it.
    definitions: Graph,
    /// The clauses that sharing has not already accounted for.
    pub(super) remaining: Vec<StepId>,
    pub(super) collapsed_cycles: usize,
}

impl<'a> Binding<'a> {
    pub(super) fn new(
        cycle: &'a Cycle<'a>,
        solution: &'a Solution,
        network: &mut Network<impl Host, StepId>,
    ) -> Result<Self, Exhausted> {
        let (classes, collapsed_cycles) = collapse_copies(cycle);
        let heads: Vec<_> =
            cycle.steps().map(|step| (classes[cycle.head_position(step)], step.index())).collect();
        let mut binding = Self {
            cycle,
            solution,
            sets: vec![None; cycle.size()],
            classes,
            definitions: Graph::from_edges(cycle.size(), &heads),
            remaining: Vec::with_capacity(heads.len()),
            collapsed_cycles,
        };
        for position in 0..cycle.size() {
            let set = binding.bind(position, network)?;
            binding.sets[position] = Some(set);
        }
        Ok(binding)
    }

    /// A solved predicate's state, or what a member is bound to.
    pub(super) fn of(&self, predicate: Predicate) -> Set {
        match self.cycle.position(predicate) {
            Some(position) => self.sets[position].expect("every member is bound"),
            None => Set::finished(self.solution[predicate]),
        }
    }

    /// The node that one of the remaining clauses adds to.
    pub(super) fn head(&self, step: StepId) -> NodeId {
        self.of(self.cycle[step].head).as_node().expect("a remaining clause has its own node")
    }

    /// Whether no other clause adds to this one's node.
    pub(super) fn is_only_definition(&self, step: StepId) -> bool {
        self.only_definition(self.classes[self.cycle.head_position(step)]).is_some()
    }

    fn only_definition(&self, class: usize) -> Option<StepId> {
        let mut steps = self.definitions.successors(class);
        if steps.len() == 1 { steps.next().map(StepId::new) } else { None }
    }

    fn bind(
        &mut self,
        position: usize,
        network: &mut Network<impl Host, StepId>,
    ) -> Result<Set, Exhausted> {
        let class = self.classes[position];
        if let Some(set) = self.sets[class] {
            return Ok(set);
        }
        // Whatever comes back here is a subset of itself and of nothing else.
        self.sets[class] = Some(Set::EMPTY);
        let cycle = self.cycle;
        let definition = self.only_definition(class).filter(|&step| cycle[step].guard.is_none());
        let set = match definition.map(|step| &*cycle[step].body) {
            Some(&Body::Known(state)) => Set::finished(state),
            Some(&Body::Epsilon(from)) => self.operand(from, network)?,
            Some(&Body::Alternation([a, b])) => {
                let a = self.operand(a, network)?;
                let b = self.operand(b, network)?;
                network.meet(a, b)?
            }
            Some(&Body::Except(from, state)) => {
                let from = self.operand(from, network)?;
                network.except(from, state)?
            }
            _ => {
                self.remaining.extend(self.definitions.successors(class).map(StepId::new));
                network.node().into()
            }
        };
        self.sets[class] = Some(set);
        Ok(set)
    }

    fn operand(
        &mut self,
        predicate: Predicate,
        network: &mut Network<impl Host, StepId>,
    ) -> Result<Set, Exhausted> {
        match self.cycle.position(predicate) {
            Some(position) => deep(|| self.bind(position, network)),
            None => Ok(Set::finished(self.solution[predicate])),
        }
    }
}

/// A representative for each member, and the number of cycles of unguarded copies.
fn collapse_copies(cycle: &Cycle<'_>) -> (Vec<usize>, usize) {
    let mut copies = Vec::new();
    for step in cycle.steps() {
        if let Body::Epsilon(from) = *cycle[step].body
            && cycle[step].guard.is_none()
            && let Some(from) = cycle.position(from)
        {
            copies.push((cycle.head_position(step), from));
        }
    }
    // Positions are a total order, so a cycle needs a copy in each direction.
    if copies.iter().all(|(to, from)| to < from) || copies.iter().all(|(to, from)| to > from) {
        return ((0..cycle.size()).collect(), 0);
    }
    let graph = Graph::from_edges(cycle.size(), &copies);
    let components = graph.components(copies.iter().map(|&(to, _)| to));
    let mut links = Vec::new();
    let mut cycles = 0;
    for component in components.iter().filter(|component| component.cyclic) {
        for member in component.members() {
            links.push((component.first(), member));
        }
        cycles += 1;
    }
    (representatives(cycle.size(), links), cycles)
}
