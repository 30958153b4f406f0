//! From a formula to its minimal automaton, from the atoms up.
//!
//! On trees, every automaton rejects where a first-order variable is not one position. Left open, those
//! inputs would need states of their own, and each projection would multiply them.

use std::rc::Rc;

use pleach_automata::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    diagram::Track,
    formula::{Atom, Formula, Formulas, Node, NodeId, Order, Variable},
    limits::{Bounded, Limits, Overrun},
    machine::{Connective, Machine, Shape},
};

const LOOKAHEAD: usize = 64;
/// What a remembered automaton takes besides its tables.
const KNOWN_BYTES: usize = 4 * Limits::ENTRY_BYTES + size_of::<Machine>();

pub(crate) struct Compiler<'a> {
    formulas: &'a Formulas,
    pub(crate) limits: &'a mut Limits,
    known: FxHashMap<Key, Rc<Machine>>,
    known_bytes: usize,
}

/// A node, whether it is negated, and the track of each of its variables.
type Key = (NodeId, bool, Vec<Track>);

impl<'a> Compiler<'a> {
    pub(crate) fn new(formulas: &'a Formulas, limits: &'a mut Limits) -> Self {
        Self { formulas, limits, known: FxHashMap::default(), known_bytes: 0 }
    }

    pub(crate) fn compile(&mut self, formula: Formula) -> Result<Machine, Overrun> {
        let free = self.formulas.free(&[formula]);
        let rank = |it: &Variable| free.partition_point(|other| other < it) as Track;
        let ranks = self.formulas.arguments(formula).iter().map(rank).collect();
        let machine = deep(|| self.arranged(formula, ranks)).map_err(|overrun| Overrun {
            origin: overrun.origin.or_else(|| Some(self.formulas.origin(formula))),
            ..overrun
        })?;
        self.limits.spend(machine.state_count())?;
        Ok(machine.spread(&Vec::from_iter(free.iter().map(|it| it.track()))))
    }

    /// The machine, rejecting also where one of the variables should be a position and is not.
    pub(crate) fn with_positions(
        &mut self,
        mut machine: Machine,
        variables: impl IntoIterator<Item = (Track, Order)>,
    ) -> Bounded<Machine> {
        let shape = Shape::of(&self.formulas.domain);
        let mut tracks = variables.into_iter().filter(|it| it.1 == Order::Position).map(|it| it.0);
        while let Some(track) = tracks.next() {
            let position = Machine::atom(shape, &Atom::IsPosition, self.limits)?;
            // Each product goes through the whole machine, so a large one takes many variables at once.
            let mut positions = position.clone().spread(&[track]);
            while positions.state_count().pow(2) < machine.state_count()
                && let Some(track) = tracks.next()
            {
                let next = position.clone().spread(&[track]);
                positions = positions.product(Connective::And, &next, self.limits)?;
            }
            machine = machine.product(Connective::And, &positions, self.limits)?;
        }
        Ok(machine)
    }

    /// The formula's node and sign, with the node's variables on these tracks.
    fn arranged(&mut self, formula: Formula, tracks: Vec<Track>) -> Result<Rc<Machine>, Overrun> {
        let key = (self.formulas.node_id(formula), formula.is_negated(), tracks);
        if let Some(machine) = self.known.get(&key) {
            return Ok(Rc::clone(machine));
        }
        let plain: Vec<_> = (0..).take(key.2.len()).collect();
        let machine = if key.2 != plain {
            self.arranged(formula, plain)?.rearrange(&key.2, self.limits)?
        } else if formula.is_negated() {
            let machine = Rc::unwrap_or_clone(self.arranged(!formula, plain)?).complement();
            self.normalised(machine, formula)?
        } else {
            self.node(formula)?
        };
        Ok(self.remember(key, machine)?)
    }

    fn remember(&mut self, key: Key, machine: Machine) -> Bounded<Rc<Machine>> {
        if self.known_bytes > self.limits.most_bytes() / 4 {
            self.known.clear();
            self.limits.release(std::mem::take(&mut self.known_bytes));
        }
        let bytes = machine.bytes() + size_of_val(key.2.as_slice()) + KNOWN_BYTES;
        self.known_bytes += bytes;
        self.limits.begin();
        self.limits.hold(bytes)?;
        let machine = Rc::new(machine);
        self.known.insert(key, Rc::clone(&machine));
        Ok(machine)
    }

    fn node(&mut self, formula: Formula) -> Result<Machine, Overrun> {
        let formulas = self.formulas;
        let shape = Shape::of(&self.formulas.domain);
        Ok(match *formulas.node(formula) {
            Node::Atom(ref atom, _) => {
                let machine = Machine::atom(shape, atom, self.limits)?;
                self.normalised(machine, formula)?
            }
            Node::And(ref parts) => self.conjunction(parts)?,
            Node::Iff(a, b) => {
                let a = self.compile(a)?;
                let machine = self.joined(a, Connective::Iff, b)?;
                self.normalised(machine, formula)?
            }
            // A sentence asks only whether there is a witness, which needs no determinisation.
            Node::Exists(_, body) if formulas.arguments(formula).is_empty() => {
                Machine::constant(shape, self.is_satisfiable(body)?)
            }
            Node::Exists(variable, body) => {
                let machine = self.compile(body)?;
                let bound = (shape == Shape::Word).then_some((variable.track(), variable.order()));
                self.with_positions(machine, bound)?.project(variable.track(), self.limits)?
            }
        })
    }

    fn is_satisfiable(&mut self, mut formula: Formula) -> Result<bool, Overrun> {
        let is_one_to_one =
            |it| self.formulas.free(&[it]).len() == self.formulas.arguments(it).len();
        while let Node::Exists(_, body) = *self.formulas.node(formula)
            && !formula.is_negated()
            && is_one_to_one(formula)
        {
            formula = body;
        }
        let machine = self.compile(formula)?;
        let free = self.formulas.free(&[formula]);
        let free = free.iter().map(|it| (it.track(), it.order()));
        Ok(!self.with_positions(machine, free)?.is_always(false))
    }

    fn normalised(&mut self, machine: Machine, formula: Formula) -> Bounded<Machine> {
        let orders = self.formulas.arguments(formula).iter().map(|it| it.order());
        match Shape::of(&self.formulas.domain) {
            Shape::Word => Ok(machine),
            Shape::Tree => self.with_positions(machine, (0..).zip(orders)),
        }
    }

    fn conjunction(&mut self, parts: &[Formula]) -> Result<Machine, Overrun> {
        let mut parts = self.schedule(parts).into_iter();
        let Some(first) = parts.next() else {
            return Ok(Machine::constant(Shape::of(&self.formulas.domain), true));
        };
        let mut machine = self.compile(first)?;
        for part in parts {
            if machine.is_always(false) {
                break;
            }
            machine = self.joined(machine, Connective::And, part)?;
        }
        Ok(machine)
    }

    /// Light parts first, as they may settle the matter, and of the next few the one that brings the
    /// fewest new variables.
    fn schedule(&self, parts: &[Formula]) -> Vec<Formula> {
        let mut parts = parts.to_vec();
        let mut seen = FxHashSet::default();
        parts.sort_by_key(|&it| self.formulas.weight(it));
        for next in 0..parts.len() {
            let new = |&at: &usize| {
                self.formulas.arguments(parts[at]).iter().filter(|it| !seen.contains(*it)).count()
            };
            let best = (next..parts.len()).take(LOOKAHEAD).min_by_key(new).unwrap_or(next);
            parts[next..=best].rotate_right(1);
            seen.extend(self.formulas.arguments(parts[next]).iter().copied());
        }
        parts
    }

    fn joined(
        &mut self,
        machine: Machine,
        connective: Connective,
        formula: Formula,
    ) -> Result<Machine, Overrun> {
        self.limits.begin();
        self.limits.hold(machine.bytes())?;
        let other = self.compile(formula)?;
        self.limits.hold(other.bytes())?;
        let product = machine.product(connective, &other, self.limits)?;
        self.limits.release(machine.bytes() + other.bytes());
        Ok(product)
    }
}
