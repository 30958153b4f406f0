//! The clauses of one cycle, and the node of the network that stands for each predicate.

use std::borrow::Cow;

use pleach_automata::{
    Exhausted, StateId, Store, deep,
    graph::{Component, Graph},
};

use super::network::Network;
use crate::{
    Body, Host, Normaliser, Predicate, Solution, classes::representatives, normaliser::evaluate,
};

/// A component's clauses, simplified by what is already solved.
pub(super) struct Cycle<'a> {
    normaliser: &'a Normaliser,
    component: Component<'a>,
    number: u32,
    pub(super) steps: Vec<Step<'a>>,
    /// Every solved set that the clauses read. The result depends on nothing else.
    pub(super) inputs: Vec<StateId>,
}

/// A clause that may still fire. Its guard, if it has one, lies in the cycle.
pub(super) struct Step<'a> {
    pub(super) head: Predicate,
    pub(super) body: Cow<'a, Body>,
    pub(super) guard: Option<Predicate>,
}

impl<'a> Cycle<'a> {
    pub(super) fn new(
        normaliser: &'a Normaliser,
        component: Component<'a>,
        host: &mut dyn Host,
        solution: &mut Solution,
    ) -> Self {
        let number = normaliser.places[component.first()].component;
        let size = component.members().len();
        let mut cycle = Self {
            normaliser,
            component,
            number,
            steps: Vec::with_capacity(size * 2),
            inputs: Vec::with_capacity(size),
        };
        for clause in
            component.members().flat_map(|member| normaliser.defining(Predicate::new(member)))
        {
            let guard = clause.guard.filter(|&guard| cycle.position(guard).is_some());
            if let Some(solved) = clause.guard.filter(|_| guard.is_none()) {
                let is_open = solution[solved] != Store::EMPTY;
                cycle.inputs.push(if is_open { Store::ANY } else { Store::EMPTY });
                if !is_open {
                    continue;
                }
            }
            let (operands, before) = (clause.body.operands(), cycle.inputs.len());
            for &operand in operands {
                if cycle.position(operand).is_none() {
                    cycle.inputs.push(solution[operand]);
                }
            }
            let mut body = Cow::Borrowed(&clause.body);
            if cycle.inputs.len() - before == operands.len() {
                let state = evaluate(&clause.body, host, solution);
                cycle.inputs.push(state);
                body = Cow::Owned(Body::Known(state));
            }
            cycle.steps.push(Step { head: clause.head, body, guard });
        }
        cycle
    }

    pub(super) fn size(&self) -> usize {
        self.component.members().len()
    }

    /// Where a predicate stands among the members, if it is one.
    pub(super) fn position(&self, predicate: Predicate) -> Option<usize> {
        let place = self.normaliser.places[predicate.index()];
        (place.component == self.number).then_some(place.position as usize)
    }

    pub(super) fn head_position(&self, step: usize) -> usize {
        self.normaliser.places[self.steps[step].head.index()].position as usize
    }

    pub(super) fn exported(&self) -> impl Iterator<Item = Predicate> {
        self.component
            .members()
            .filter(|&member| self.normaliser.places[member].exported)
            .map(Predicate::new)
    }
}

/// Predicates on a cycle of copies share a node. So does a predicate with the one copy or
/// intersection that defines it, which makes filtering a set twice as cheap as once.
pub(super) struct Binding<'a> {
    cycle: &'a Cycle<'a>,
    solution: &'a Solution,
    nodes: Vec<Option<StateId>>,
    /// The clauses that sharing has not already accounted for.
    pub(super) remaining: Vec<usize>,
    pub(super) collapsed: usize,
}

impl<'a> Binding<'a> {
    /// `taken` marks the clauses that are known to fire.
    pub(super) fn new(
        cycle: &'a Cycle<'a>,
        solution: &'a Solution,
        taken: &[bool],
        network: &mut Network<&mut dyn Host>,
    ) -> Result<Self, Exhausted> {
        let (classes, collapsed) = collapse_copies(cycle, taken);
        let heads: Vec<_> =
            (0..cycle.steps.len()).map(|step| (classes[cycle.head_position(step)], step)).collect();
        let remaining = Vec::with_capacity(cycle.steps.len());
        let binding =
            Self { cycle, solution, nodes: vec![None; cycle.size()], remaining, collapsed };
        let mut binder = Binder {
            binding,
            classes,
            steps: Graph::from_edges(cycle.size(), &heads),
            taken,
            network,
        };
        for position in 0..cycle.size() {
            binder.binding.nodes[position] = Some(binder.bind(position)?);
        }
        Ok(binder.binding)
    }

    /// A solved predicate's state, or a member's node.
    pub(super) fn of(&self, predicate: Predicate) -> StateId {
        match self.cycle.position(predicate) {
            Some(position) => self.nodes[position].expect("every member is bound"),
            None => self.solution[predicate],
        }
    }
}

struct Binder<'a, 'b, 'c> {
    binding: Binding<'a>,
    classes: Vec<usize>,
    steps: Graph,
    taken: &'b [bool],
    network: &'b mut Network<&'c mut dyn Host>,
}

impl Binder<'_, '_, '_> {
    fn bind(&mut self, position: usize) -> Result<StateId, Exhausted> {
        let class = self.classes[position];
        if let Some(node) = self.binding.nodes[class] {
            return Ok(node);
        }
        // Whatever comes back here is a subset of itself and of nothing else.
        self.binding.nodes[class] = Some(Store::EMPTY);
        let cycle = self.binding.cycle;
        let mut steps = self.steps.successors(class);
        let only = steps.next().filter(|&step| steps.len() == 0 && self.taken[step]);
        drop(steps);
        let node = match only.map(|step| &*cycle.steps[step].body) {
            Some(&Body::Known(state)) => state,
            Some(&Body::Epsilon(from)) => self.operand(from)?,
            Some(&Body::Alternation([a, b])) => {
                let (a, b) = (self.operand(a)?, self.operand(b)?);
                self.network.meet(a, b)?
            }
            Some(&Body::Except(a, state)) => {
                let a = self.operand(a)?;
                self.network.except(a, state)?
            }
            _ => {
                self.binding.remaining.extend(self.steps.successors(class));
                self.network.node()
            }
        };
        self.binding.nodes[class] = Some(node);
        Ok(node)
    }

    fn operand(&mut self, predicate: Predicate) -> Result<StateId, Exhausted> {
        match self.binding.cycle.position(predicate) {
            Some(position) => deep(|| self.bind(position)),
            None => Ok(self.binding.solution[predicate]),
        }
    }
}

/// A representative for each member, and the number of cycles of copies found.
fn collapse_copies(cycle: &Cycle<'_>, taken: &[bool]) -> (Vec<usize>, usize) {
    let copy = |step: usize| match *cycle.steps[step].body {
        Body::Epsilon(from) if taken[step] => {
            Some((cycle.head_position(step), cycle.position(from)?))
        }
        _ => None,
    };
    let copies: Vec<_> = (0..cycle.steps.len()).filter_map(copy).collect();
    // Positions are a total order, so a cycle needs a copy in each direction.
    if copies.iter().all(|(to, from)| to < from) || copies.iter().all(|(to, from)| to > from) {
        return ((0..cycle.size()).collect(), 0);
    }
    let components =
        Graph::from_edges(cycle.size(), &copies).components(copies.iter().map(|copy| copy.0));
    let cycles = || components.iter().filter(|component| component.cyclic);
    let links = cycles()
        .flat_map(|component| component.members().map(move |member| (component.first(), member)));
    (representatives(cycle.size(), links), cycles().count())
}
