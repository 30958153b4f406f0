//! The subset construction's one step, on bit sets.
//!
//! A set of states, seen from one argument of one symbol, is just the *mask* of that symbol's rules
//! that it fits there. The step is then an intersection of masks. Many sets share a mask, which is
//! what makes product form small, and inclusion and simulation quick.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;

use crate::{Automaton, StateId, Symbol, graph::Graph};

pub(crate) struct RuleTable {
    states: usize,
    /// For each symbol: the target of each rule, and their arguments one rule after another.
    symbols: Vec<(Vec<StateId>, Vec<StateId>)>,
    /// For each argument of a symbol with many rules, the rules that have each state there.
    uses: Vec<OnceCell<Vec<Graph>>>,
}

impl RuleTable {
    pub(crate) fn new(automaton: &Automaton) -> Self {
        let mut symbols = vec![(Vec::new(), Vec::new()); automaton.alphabet.symbols().len()];
        for (rule, target) in automaton.transitions() {
            let (targets, args): &mut (Vec<_>, Vec<_>) = &mut symbols[rule.symbol.index()];
            targets.push(target);
            args.extend_from_slice(&rule.args);
        }
        let uses = symbols.iter().map(|_| OnceCell::new()).collect();
        Self { states: automaton.states.len(), symbols, uses }
    }

    /// About how many steps one operation on a symbol's masks takes.
    pub(crate) fn cost(&self, symbol: Symbol) -> usize {
        1 + (self.symbols[symbol.index()].0.len() + self.states / 64) / 32
    }

    pub(crate) fn all(&self, symbol: Symbol) -> FixedBitSet {
        let mut all = FixedBitSet::with_capacity(self.symbols[symbol.index()].0.len());
        all.insert_range(..);
        all
    }

    /// The symbol's rules whose argument at this position is in the set.
    pub(crate) fn mask(&self, symbol: Symbol, position: usize, set: &FixedBitSet) -> FixedBitSet {
        let (targets, args) = &self.symbols[symbol.index()];
        let (arity, mut mask) =
            (args.len() / targets.len().max(1), FixedBitSet::with_capacity(targets.len()));
        let column = |position| {
            args.iter().skip(position).step_by(arity.max(1)).map(|arg| arg.index()).zip(0..)
        };
        // An index has an entry for each state, which a rare symbol is not worth.
        if targets.len() * 32 <= self.states {
            column(position).for_each(|(state, rule)| mask.set(rule, set[state]));
        } else {
            let index =
                |position| Graph::from_edges(self.states, &column(position).collect::<Vec<_>>());
            let uses = &self.uses[symbol.index()].get_or_init(|| (0..arity).map(index).collect())
                [position];
            set.ones().for_each(|state| uses.successors(state).for_each(|rule| mask.insert(rule)));
        }
        mask
    }

    pub(crate) fn targets(&self, symbol: Symbol, mask: &FixedBitSet) -> FixedBitSet {
        let (targets, mut set) =
            (&self.symbols[symbol.index()].0, FixedBitSet::with_capacity(self.states));
        mask.ones().for_each(|rule| set.insert(targets[rule].index()));
        set
    }
}
