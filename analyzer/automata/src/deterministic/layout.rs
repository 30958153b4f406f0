//! Explores a deterministic automaton that is given by functions, and lays out its tables.

use std::hash::Hash;

use fixedbitset::FixedBitSet;

use super::{Deterministic, Diagram, GroupId, Level, NodeId};
use crate::{
    Alphabet, Automaton, Budget, Exhausted, StateId, Symbol,
    ids::{IdVec, Interner},
    subsets::RuleTable,
};

/// Passing so many nodes whose rows are up to date costs about one step.
const NODES_PER_STEP: usize = 8;
/// An edge intersects two masks a word at a time, which is this many times cheaper than making one.
const EDGE_DISCOUNT: usize = 8;

/// A deterministic automaton that is not yet laid out, with keys for its states, groups and nodes.
pub(super) trait Source {
    type State: Hash + Eq;
    type Group: Hash + Eq;
    type Node: Hash + Eq;

    /// The steps that finding one group or one result takes.
    fn cost(&self, symbol: Symbol) -> usize;
    fn start(&self, symbol: Symbol) -> Self::Node;
    fn group(&self, symbol: Symbol, depth: usize, state: &Self::State) -> Self::Group;
    fn next(
        &self,
        symbol: Symbol,
        depth: usize,
        node: &Self::Node,
        group: &Self::Group,
    ) -> Self::Node;
    fn result(&self, symbol: Symbol, node: &Self::Node) -> Self::State;
    fn is_final(&self, state: &Self::State) -> bool;
}

/// Numbers all that can be reached, in an order that depends on the symbols' names alone.
pub(super) fn lay_out<S: Source>(
    alphabet: &Alphabet,
    source: &S,
    budget: &mut Budget,
) -> Result<Deterministic, Exhausted> {
    let arities = alphabet.symbols().map(|symbol| alphabet.arity(symbol));
    budget.spend(arities.fold(0, usize::saturating_add))?;
    let mut by_name: Vec<_> = alphabet.symbols().collect();
    by_name.sort_by_key(|&symbol| (alphabet.name(symbol), alphabet.arity(symbol)));
    let mut diagrams: Vec<_> = alphabet
        .symbols()
        .map(|symbol| GrowingDiagram::new(source, symbol, alphabet.arity(symbol)))
        .collect();
    let mut states = Interner::default();
    loop {
        let before = states.len();
        for symbol in &by_name {
            diagrams[symbol.index()].grow(source, &mut states, budget)?;
        }
        if states.len() == before {
            break;
        }
    }
    Ok(Deterministic {
        alphabet: alphabet.clone(),
        is_final: states.values().map(|state| source.is_final(state)).collect(),
        diagrams: diagrams.into_iter().map(|growing| growing.diagram).collect(),
    })
}

/// One symbol's diagram so far, with the keys behind its ids.
struct GrowingDiagram<S: Source> {
    symbol: Symbol,
    diagram: Diagram,
    /// For each level and the one after the last.
    nodes: Vec<Interner<NodeId, S::Node>>,
    /// For each level.
    groups: Vec<Interner<GroupId, S::Group>>,
}

impl<S: Source> GrowingDiagram<S> {
    fn new(source: &S, symbol: Symbol, arity: usize) -> Self {
        let diagram = Diagram { levels: vec![Level::default(); arity], results: IdVec::default() };
        let mut nodes: Vec<_> = (0..=arity).map(|_| Interner::default()).collect();
        nodes[0].intern(source.start(symbol));
        let groups = (0..arity).map(|_| Interner::default()).collect();
        Self { symbol, diagram, nodes, groups }
    }

    /// Takes in the states that are new since the last call, and adds those that they lead to.
    fn grow(
        &mut self,
        source: &S,
        states: &mut Interner<StateId, S::State>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let symbol = self.symbol;
        let cost = source.cost(symbol);
        for (depth, level) in self.diagram.levels.iter_mut().enumerate() {
            let groups = &mut self.groups[depth];
            let [nodes, next_nodes, ..] = &mut self.nodes[depth..] else {
                unreachable!("there is a level after the last")
            };
            let fresh_states = states.values_after(level.groups.len());
            budget.spend(nodes.len() / NODES_PER_STEP + cost * fresh_states.len())?;
            level.groups.extend(
                fresh_states.map(|state| groups.intern(source.group(symbol, depth, state))),
            );
            while level.next.len() < nodes.len() {
                level.next.push(IdVec::default());
            }
            for (node, row) in nodes.values().zip(level.next.values_mut()) {
                let fresh_groups = groups.values_after(row.len());
                budget.spend(fresh_groups.len() * (1 + cost / EDGE_DISCOUNT))?;
                row.extend(
                    fresh_groups
                        .map(|group| next_nodes.intern(source.next(symbol, depth, node, group))),
                );
            }
        }
        let results = &mut self.diagram.results;
        let fresh_ends = self.nodes[self.groups.len()].values_after(results.len());
        budget.spend(1 + cost * fresh_ends.len())?;
        results.extend(fresh_ends.map(|node| states.intern(source.result(symbol, node))));
        Ok(())
    }
}

/// The subset construction. A state is a set of states, and a group or a node is a mask of rules.
pub(super) struct Subsets<'a> {
    finals: &'a [StateId],
    rules: RuleTable,
}

impl<'a> Subsets<'a> {
    pub(super) fn new(automaton: &'a Automaton) -> Self {
        Self { finals: automaton.finals(), rules: RuleTable::new(automaton) }
    }
}

impl Source for Subsets<'_> {
    type State = FixedBitSet;
    type Group = FixedBitSet;
    type Node = FixedBitSet;

    fn cost(&self, symbol: Symbol) -> usize {
        self.rules.cost(symbol)
    }

    fn start(&self, symbol: Symbol) -> FixedBitSet {
        self.rules.all(symbol)
    }

    fn group(&self, symbol: Symbol, depth: usize, state: &FixedBitSet) -> FixedBitSet {
        self.rules.mask(symbol, depth, state)
    }

    fn next(&self, _: Symbol, _: usize, node: &FixedBitSet, group: &FixedBitSet) -> FixedBitSet {
        node & group
    }

    fn result(&self, symbol: Symbol, node: &FixedBitSet) -> FixedBitSet {
        self.rules.targets(symbol, node)
    }

    fn is_final(&self, state: &FixedBitSet) -> bool {
        self.finals.iter().any(|last| state[last.index()])
    }
}
