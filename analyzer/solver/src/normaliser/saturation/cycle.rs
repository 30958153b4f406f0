//! The clauses of one cycle, simplified by what is already solved.

use std::{borrow::Cow, ops::Index};

use pleach_automata::{StateId, Store, graph::Component, id};

use crate::{Body, Clause, Host, Normaliser, Predicate, Solution, normaliser::evaluate};

/// A member is defined by one clause, or at a join by two. Few have more.
const CLAUSES_PER_MEMBER: usize = 2;

pub(super) struct Cycle<'a> {
    normaliser: &'a Normaliser,
    component: Component<'a>,
    /// The component's place in the normaliser's order.
    number: u32,
    steps: Vec<Step<'a>>,
    /// Every solved set that the clauses read. The result depends on nothing else.
    pub(super) inputs: Vec<StateId>,
}

/// A clause that may still fire. Its guard, if it has one, lies in the cycle.
pub(super) struct Step<'a> {
    pub(super) head: Predicate,
    pub(super) body: Cow<'a, Body>,
    pub(super) guard: Option<Predicate>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct StepId(u32);

impl StepId {
    pub(super) fn new(index: usize) -> Self {
        Self(id(index))
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl<'a> Cycle<'a> {
    pub(super) fn new(
        normaliser: &'a Normaliser,
        component: Component<'a>,
        host: &mut dyn Host,
        solution: &mut Solution,
    ) -> Self {
        let size = component.members().len();
        let mut cycle = Self {
            normaliser,
            component,
            number: normaliser.places[component.first()].component,
            steps: Vec::with_capacity(size * CLAUSES_PER_MEMBER),
            inputs: Vec::with_capacity(size),
        };
        for member in component.members() {
            for clause in normaliser.defining(Predicate::new(member)) {
                cycle.add(clause, host, solution);
            }
        }
        cycle
    }

    /// The number of members.
    pub(super) fn size(&self) -> usize {
        self.component.members().len()
    }

    pub(super) fn steps(&self) -> impl ExactSizeIterator<Item = StepId> + use<> {
        (0..self.steps.len()).map(StepId::new)
    }

    pub(super) fn contains(&self, predicate: Predicate) -> bool {
        self.position(predicate).is_some()
    }

    /// Where a predicate stands among the members, if it is one.
    pub(super) fn position(&self, predicate: Predicate) -> Option<usize> {
        let place = self.normaliser.places[predicate.index()];
        if place.component == self.number { Some(place.position as usize) } else { None }
    }

    pub(super) fn head_position(&self, step: StepId) -> usize {
        self.normaliser.places[self[step].head.index()].position as usize
    }

    pub(super) fn exported(&self) -> impl Iterator<Item = Predicate> {
        self.component
            .members()
            .filter(|&member| self.normaliser.places[member].exported)
            .map(Predicate::new)
    }

    /// A solved guard is decided now, and so is a body whose operands are all solved.
    fn add(&mut self, clause: &'a Clause, host: &mut dyn Host, solution: &mut Solution) {
        let mut guard = clause.guard;
        if let Some(solved) = guard
            && !self.contains(solved)
        {
            if solution[solved] == Store::EMPTY {
                self.inputs.push(Store::EMPTY);
                return;
            }
            // Which members it has does not matter.
            self.inputs.push(Store::ANY);
            guard = None;
        }
        let mut is_solved = true;
        for &operand in clause.body.operands() {
            if self.contains(operand) {
                is_solved = false;
            } else {
                self.inputs.push(solution[operand]);
            }
        }
        let mut body = Cow::Borrowed(&clause.body);
        if is_solved {
            let state = evaluate(&clause.body, host, solution);
            self.inputs.push(state);
            body = Cow::Owned(Body::Known(state));
        }
        self.steps.push(Step { head: clause.head, body, guard });
    }
}

impl<'a> Index<StepId> for Cycle<'a> {
    type Output = Step<'a>;

    fn index(&self, step: StepId) -> &Step<'a> {
        &self.steps[step.index()]
    }
}
