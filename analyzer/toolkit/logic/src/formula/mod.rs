//! Formulas as a graph in which those that differ only in the names of their variables share a node.
//!
//! A node numbers its free variables from 0, in the order in which they were made, and a formula is a
//! node with variables for those. So renaming takes one step, and a node is compiled once.

mod quantify;
mod terms;

use std::ops::{Not, Range};

use pleach_automata::{Alphabet, Budget, Exhausted, id};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{FxIndexSet, limits::Limits};

pub use self::terms::{Position, Set, Step};

/// What the positions are.
#[derive(Clone, Debug)]
pub enum Domain {
    /// The natural numbers: WS1S.
    Words,
    /// The nodes of the infinite binary tree: WS2S.
    Trees,
    /// The positions of a term. Underneath is a binary tree, with a first child to the left of a node
    /// and its next sibling to the right.
    Terms(Alphabet),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Boolean,
    Position,
    Set,
}

/// A number, with the order in its two lowest bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);

/// An instance of a node, and in the lowest bit whether it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Formula(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u32);

pub(crate) type Variables = SmallVec<[Variable; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Atom(Atom, Variables),
    And(Box<[Formula]>),
    Iff(Formula, Formula),
    /// The free variables after this one have numbers one too high in the body.
    Exists(Variable, Formula),
}

/// Of `x`, or of `x` and `y`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    IsTrue,
    /// The track of `x` stands for a position.
    IsPosition,
    /// `x` is this number. In a tree, 0 is the root.
    At(usize),
    In,
    Equal,
    SameSet,
    /// `x` is less than `y`, or above it.
    Before,
    /// `y` is `x` plus this, which is not 0.
    Offset(usize),
    Child(usize),
    /// The variables are the bits of labels that spell a term, with symbols of these arities.
    Term(Box<[usize]>),
}

/// Where quantifiers end up. [`race`](crate::race) says why there is a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifiers {
    Inward,
    AsWritten,
}

struct Facts {
    /// Atoms, if nothing were shared.
    weight: u32,
    origin: Range<usize>,
}

pub struct Formulas {
    pub(crate) domain: Domain,
    /// Makes S1S of WS1S.
    pub(crate) has_infinite_sets: bool,
    quantifiers: Quantifiers,
    /// The sets that hold the bits of each position's [`label`]. Outside the term, all are 0.
    pub(crate) label_bits: Vec<Variable>,
    nodes: FxIndexSet<Node>,
    facts: Vec<Facts>,
    instances: FxIndexSet<(NodeId, Variables)>,
    variable_count: usize,
    origin: Range<usize>,
    /// Variables looked at so far.
    work: usize,
    /// Atoms asked for so far. No formula weighs more, unless it has shared parts.
    atom_count: usize,
    bytes: usize,
    /// Once it runs out, nothing more is simplified.
    budget: Budget,
    is_exhausted: bool,
    /// The results of [`Formulas::exists`] on heavy formulas.
    quantified: FxHashMap<(Variables, Formula), Formula>,
}

/// The lowest bit says that the position is in the term, and the others number its symbol.
pub(crate) fn label(symbol: usize) -> usize {
    symbol << 1 | 1
}

pub(crate) fn label_width(symbols: usize) -> u32 {
    label(symbols.saturating_sub(1)).ilog2() + 1
}

impl Variable {
    fn new(index: usize, order: Order) -> Self {
        Self(id(index << 2 | order as usize))
    }

    pub fn order(self) -> Order {
        [Order::Boolean, Order::Position, Order::Set][self.0 as usize & 3]
    }

    pub(crate) fn track(self) -> u32 {
        self.0 >> 2
    }

    fn index(self) -> usize {
        self.track() as usize
    }
}

impl Formula {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 != 0
    }

    fn negated_if(self, is_negated: bool) -> Self {
        Self(self.0 ^ u32::from(is_negated))
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

impl Formulas {
    pub fn new(domain: Domain, quantifiers: Quantifiers, budget: Budget) -> Self {
        let bits =
            if let Domain::Terms(it) = &domain { label_width(it.symbols().len()) } else { 0 };
        let mut formulas = Self {
            domain,
            has_infinite_sets: false,
            quantifiers,
            label_bits: Vec::new(),
            nodes: FxIndexSet::default(),
            facts: Vec::new(),
            instances: FxIndexSet::default(),
            variable_count: 0,
            origin: 0..0,
            work: 0,
            atom_count: 0,
            bytes: 0,
            budget,
            is_exhausted: false,
            quantified: FxHashMap::default(),
        };
        let truth = formulas.add(Node::And([].into()), Variables::new());
        debug_assert_eq!(truth, Formula::TRUE);
        formulas.label_bits = (0..bits).map(|_| formulas.variable(Order::Set)).collect();
        formulas
    }

    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    pub fn quantifiers(&self) -> Quantifiers {
        self.quantifiers
    }

    /// Whether the formulas so far were made within the budget, and fit into the memory.
    pub fn check(&mut self, limits: &mut Limits) -> Result<(), Exhausted> {
        self.budget.spend(1)?;
        limits.begin();
        limits.allocate(self.bytes)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Grows with the time taken so far.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Says where the formulas that are made from now on were written. Gives the place before.
    pub fn set_origin(&mut self, origin: Range<usize>) -> Range<usize> {
        std::mem::replace(&mut self.origin, origin)
    }

    pub fn variable(&mut self, order: Order) -> Variable {
        self.variable_count += 1;
        Variable::new(self.variable_count - 1, order)
    }

    /// The formula that a Boolean variable is.
    pub fn boolean(&mut self, variable: Variable) -> Formula {
        self.atom(Atom::IsTrue, &[variable])
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let parts: FxIndexSet<_> = parts.into_iter().filter(|&it| it != Formula::TRUE).collect();
        if parts.iter().any(|&part| part == Formula::FALSE || parts.contains(&!part)) {
            return Formula::FALSE;
        }
        if parts.len() <= 1 {
            return parts.first().copied().unwrap_or(Formula::TRUE);
        }
        let (parts, free) = self.localise(parts.into_iter().collect());
        self.add(Node::And(parts.into()), free)
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        !self.and(parts.into_iter().map(Not::not))
    }

    pub fn implies(&mut self, premise: Formula, conclusion: Formula) -> Formula {
        self.or([!premise, conclusion])
    }

    pub fn iff(&mut self, a: Formula, b: Formula) -> Formula {
        let is_negated = a.is_negated() != b.is_negated();
        let result = match [a, b].map(|it| it.negated_if(it.is_negated())) {
            [a, b] if a == b => Formula::TRUE,
            [Formula::TRUE, other] | [other, Formula::TRUE] => other,
            sides => {
                let (sides, free) = self.localise(sides.into());
                self.add(Node::Iff(sides[0], sides[1]), free)
            }
        };
        result.negated_if(is_negated)
    }

    pub fn mentions(&self, formula: Formula, variable: Variable) -> bool {
        self.arguments(formula).contains(&variable)
    }

    /// Replaces free variables by others of the same order.
    pub fn rename(&mut self, formula: Formula, renaming: impl Fn(Variable) -> Variable) -> Formula {
        let arguments = self.arguments(formula).iter().map(|&it| renaming(it)).collect();
        self.instance(self.node_id(formula), arguments).negated_if(formula.is_negated())
    }

    pub(crate) fn atom(&mut self, atom: Atom, arguments: &[Variable]) -> Formula {
        self.atom_count += 1;
        let local = arguments.iter().enumerate().map(|(at, it)| Variable::new(at, it.order()));
        self.add(Node::Atom(atom, local.collect()), arguments.into())
    }

    pub(crate) fn node_id(&self, formula: Formula) -> NodeId {
        self.instances[formula.0 as usize >> 1].0
    }

    pub(crate) fn node(&self, formula: Formula) -> &Node {
        &self.nodes[self.node_id(formula).0 as usize]
    }

    /// What stands for each of the node's free variables.
    pub(crate) fn arguments(&self, formula: Formula) -> &[Variable] {
        &self.instances[formula.0 as usize >> 1].1
    }

    pub(crate) fn weight(&self, formula: Formula) -> u32 {
        self.facts[self.node_id(formula).0 as usize].weight
    }

    pub(crate) fn origin(&self, formula: Formula) -> Range<usize> {
        self.facts[self.node_id(formula).0 as usize].origin.clone()
    }

    /// The free variables of some formulas, in order.
    pub(crate) fn free(&self, formulas: &[Formula]) -> Variables {
        let mut free: Variables =
            formulas.iter().flat_map(|&it| self.arguments(it)).copied().collect();
        free.sort_unstable();
        free.dedup();
        free
    }

    /// The formulas with their variables numbered from 0, and those variables.
    fn localise(&mut self, mut formulas: Vec<Formula>) -> (Vec<Formula>, Variables) {
        let free = self.free(&formulas);
        let local =
            |it: Variable| Variable::new(free.partition_point(|&other| other < it), it.order());
        for formula in formulas.iter_mut() {
            *formula = self.rename(*formula, local);
        }
        (formulas, free)
    }

    /// The parts of a conjunction or an equivalence, over its own variables and without its sign.
    fn parts(&mut self, formula: Formula) -> Vec<Formula> {
        let parts = match self.node(formula) {
            Node::And(parts) => parts.to_vec(),
            Node::Iff(a, b) => vec![*a, *b],
            Node::Atom(..) | Node::Exists(..) => Vec::new(),
        };
        let arguments = Variables::from(self.arguments(formula));
        parts.into_iter().map(|part| self.rename(part, |it| arguments[it.index()])).collect()
    }

    fn add(&mut self, node: Node, arguments: Variables) -> Formula {
        let weight = match &node {
            Node::Atom(..) => 1,
            Node::And(parts) => {
                parts.iter().fold(0, |sum, &it| self.weight(it).saturating_add(sum))
            }
            Node::Iff(a, b) => self.weight(*a).saturating_add(self.weight(*b)),
            Node::Exists(_, body) => self.weight(*body),
        };
        let part_bytes = if let Node::And(parts) = &node { size_of_val(&**parts) } else { 0 };
        let (node, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.bytes += 4 * Limits::ENTRY_BYTES + part_bytes;
            self.facts.push(Facts { weight, origin: self.origin.clone() });
        }
        self.instance(NodeId(id(node)), arguments)
    }

    fn instance(&mut self, node: NodeId, arguments: Variables) -> Formula {
        self.count_work(8 + arguments.len());
        let bytes = 2 * (Limits::ENTRY_BYTES + size_of_val(arguments.as_slice()));
        let (instance, is_new) = self.instances.insert_full((node, arguments));
        if is_new {
            self.bytes += bytes;
        }
        Formula(id(instance << 1))
    }

    fn count_work(&mut self, steps: usize) {
        self.work += steps;
        self.is_exhausted = self.budget.spend(steps).is_err();
    }
}
