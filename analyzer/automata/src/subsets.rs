//! The subset construction's one step, on bit sets.
//!
//! A set of states, seen from one argument of one symbol, is just the *mask* of that symbol's rules
//! that it fits there. The step is then an intersection of masks. Many sets share a mask, which is
//! what makes product form small, and inclusion and simulation quick.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;

use crate::{Automaton, StateId, Symbol, graph::Graph};

/// Going through so many rules of a mask costs about one step.
const RULES_PER_STEP: usize = 32;
/// A set of states is cleared and hashed a word at a time, which costs about as much as one rule.
const STATES_PER_WORD: usize = 64;
/// An index has an entry for each state. A symbol with fewer rules than one for so many states is
/// not worth that.
const STATES_PER_INDEXED_RULE: usize = 32;

pub(crate) struct RuleTable {
    states: usize,
    symbols: Vec<SymbolRules>,
}

#[derive(Clone, Default)]
struct SymbolRules {
    targets: Vec<StateId>,
    /// The arguments, one rule after another.
    args: Vec<StateId>,
    /// For each position, the rules that have each state there.
    uses: OnceCell<Vec<Graph>>,
}

impl SymbolRules {
    /// There must be a rule.
    fn arity(&self) -> usize {
        self.args.len() / self.targets.len()
    }

    /// Each rule's argument at one position.
    fn column(&self, position: usize) -> impl Iterator<Item = StateId> {
        self.args.iter().copied().skip(position).step_by(self.arity())
    }

    fn index(&self, states: usize) -> Vec<Graph> {
        let mut index = Vec::new();
        for position in 0..self.arity() {
            let edges: Vec<_> = self.column(position).map(StateId::index).zip(0..).collect();
            index.push(Graph::from_edges(states, &edges));
        }
        index
    }
}

impl RuleTable {
    pub(crate) fn new(automaton: &Automaton) -> Self {
        let mut symbols = vec![SymbolRules::default(); automaton.alphabet.symbols().len()];
        for (rule, target) in automaton.transitions() {
            let rules = &mut symbols[rule.symbol.index()];
            rules.targets.push(target);
            rules.args.extend_from_slice(&rule.args);
        }
        Self { states: automaton.states.len(), symbols }
    }

    /// About how many steps one operation on a symbol's masks takes.
    pub(crate) fn cost(&self, symbol: Symbol) -> usize {
        let rules = self.symbols[symbol.index()].targets.len();
        1 + (rules + self.states / STATES_PER_WORD) / RULES_PER_STEP
    }

    /// The mask of all the symbol's rules.
    pub(crate) fn all(&self, symbol: Symbol) -> FixedBitSet {
        let mut all = FixedBitSet::with_capacity(self.symbols[symbol.index()].targets.len());
        all.insert_range(..);
        all
    }

    /// The symbol's rules whose argument at this position is in the set.
    pub(crate) fn mask(&self, symbol: Symbol, position: usize, set: &FixedBitSet) -> FixedBitSet {
        let rules = &self.symbols[symbol.index()];
        let mut mask = FixedBitSet::with_capacity(rules.targets.len());
        if rules.targets.is_empty() {
            return mask;
        }
        if rules.targets.len() * STATES_PER_INDEXED_RULE <= self.states {
            for (rule, state) in rules.column(position).enumerate() {
                mask.set(rule, set[state.index()]);
            }
        } else {
            let uses = &rules.uses.get_or_init(|| rules.index(self.states))[position];
            for state in set.ones() {
                for rule in uses.successors(state) {
                    mask.insert(rule);
                }
            }
        }
        mask
    }

    /// The targets of the rules in a mask.
    pub(crate) fn targets(&self, symbol: Symbol, mask: &FixedBitSet) -> FixedBitSet {
        let targets = &self.symbols[symbol.index()].targets;
        let mut set = FixedBitSet::with_capacity(self.states);
        for rule in mask.ones() {
            set.insert(targets[rule].index());
        }
        set
    }
}
