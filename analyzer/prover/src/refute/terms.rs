//! Terms in which each distinct subterm is held once.

use indexmap::IndexSet;
use pleach_arithmetic::Integer;
use pleach_automata::{Pattern, StateId, Symbol, deep, id};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A proof's facts are written out as trees, so one may have this many nodes,
const HEAVIEST_FACT: u32 = 1_000_000;
/// and be this deep, as comparing or dropping a [`Pattern`] recurses.
const DEEPEST_FACT: u32 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct TermId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Root {
    Variable(u32),
    Symbol(Symbol),
    /// A set with one member.
    Leaf(StateId),
    /// The integer at this position of [`Terms::numbers`].
    Number(u32),
    /// A goal follows from its argument, which is an atom.
    Wanted,
}

pub(super) type Args = SmallVec<[TermId; 4]>;

#[derive(Clone, Copy)]
struct Measures {
    /// The number of nodes once the term is written out.
    weight: u32,
    depth: u32,
    /// One more than the highest variable.
    variables: u32,
}

#[derive(Default)]
pub(super) struct Terms {
    nodes: IndexSet<(Root, Args), FxBuildHasher>,
    measures: Vec<Measures>,
    numbers: IndexSet<Integer, FxBuildHasher>,
    bytes: usize,
    deepest: u32,
}

impl Terms {
    /// A node with its measures and its share of the hash table.
    const BYTES_PER_NODE: usize = 64;
    /// The stack that a walk takes for each level of a term, with room for the depth to double.
    const BYTES_PER_LEVEL: usize = 2048;

    pub(super) fn add(&mut self, pattern: &Pattern) -> TermId {
        match pattern {
            Pattern::Variable(variable) => self.node(Root::Variable(id(*variable)), Args::new()),
            Pattern::Member(set) => self.node(Root::Leaf(*set), Args::new()),
            Pattern::Apply(symbol, args) => self.apply(*symbol, args),
        }
    }

    pub(super) fn node(&mut self, root: Root, args: Args) -> TermId {
        let (position, is_new) = self.nodes.insert_full((root, args));
        let term = TermId(id(position));
        if is_new {
            let measures = self.measure(term);
            self.measures.push(measures);
            self.deepest = self.deepest.max(measures.depth);
            self.bytes += Self::BYTES_PER_NODE + size_of_val(self.args(term));
        }
        term
    }

    /// The term, if it is held.
    pub(super) fn find(&self, root: Root, args: Args) -> Option<TermId> {
        self.nodes.get_index_of(&(root, args)).map(|position| TermId(id(position)))
    }

    pub(super) fn number(&mut self, value: &Integer) -> TermId {
        let (position, _) = self.numbers.insert_full(value.clone());
        self.node(Root::Number(id(position)), Args::new())
    }

    pub(super) fn numbers(&self) -> Vec<Integer> {
        self.numbers.iter().cloned().collect()
    }

    pub(super) fn root(&self, term: TermId) -> Root {
        self.nodes[term.0 as usize].0
    }

    pub(super) fn args(&self, term: TermId) -> &[TermId] {
        &self.nodes[term.0 as usize].1
    }

    pub(super) fn weight(&self, term: TermId) -> u32 {
        self.measures[term.0 as usize].weight
    }

    /// One more than the term's highest variable.
    pub(super) fn variables(&self, term: TermId) -> u32 {
        self.measures[term.0 as usize].variables
    }

    pub(super) fn is_ground(&self, term: TermId) -> bool {
        self.variables(term) == 0
    }

    /// Whether the term can stand in a proof.
    pub(super) fn is_writable(&self, term: TermId) -> bool {
        let Measures { weight, depth, .. } = self.measures[term.0 as usize];
        weight <= HEAVIEST_FACT && depth <= DEEPEST_FACT
    }

    /// The memory that it takes to hold the terms and to walk them.
    pub(super) fn bytes(&self) -> usize {
        self.bytes + Self::BYTES_PER_LEVEL * self.deepest as usize
    }

    fn apply(&mut self, symbol: Symbol, args: &[Pattern]) -> TermId {
        let args = args.iter().map(|arg| deep(|| self.add(arg))).collect();
        self.node(Root::Symbol(symbol), args)
    }

    fn measure(&self, term: TermId) -> Measures {
        let mut whole = Measures { weight: 1, depth: 1, variables: 0 };
        match self.root(term) {
            Root::Variable(variable) => whole.variables = variable + 1,
            // So that a search by weight favours neither direction.
            Root::Wanted => whole.weight = 0,
            _ => {}
        }
        for arg in self.args(term) {
            let part = self.measures[arg.0 as usize];
            whole.weight = whole.weight.saturating_add(part.weight);
            whole.depth = whole.depth.max(part.depth + 1);
            whole.variables = whole.variables.max(part.variables);
        }
        whole
    }

    /// Writes the term out as a tree, with a variable for an integer as in a proof.
    pub(super) fn pattern(&self, term: TermId) -> Pattern {
        match self.root(term) {
            Root::Variable(number) | Root::Number(number) => Pattern::Variable(number as usize),
            Root::Wanted => unreachable!("a proof has only atoms of the task"),
            Root::Leaf(set) => Pattern::Member(set),
            Root::Symbol(symbol) => {
                let args = self.args(term).iter().map(|&arg| deep(|| self.pattern(arg)));
                Pattern::Apply(symbol, args.collect())
            }
        }
    }
}
