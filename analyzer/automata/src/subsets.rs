//! The subset construction's one step, on bit sets.
//!
//! A set of states, seen from one argument of one symbol, is just the *mask* of that symbol's rules
//! that it fits there. The step is then an intersection of masks. Many sets share a mask, which is
//! what makes product form small, and inclusion and simulation quick.

use fixedbitset::FixedBitSet;

use crate::{Automaton, StateId, Symbol};

pub(crate) struct RuleTable {
    states: usize,
    /// For each symbol: the target of each rule, and their arguments one rule after another.
    symbols: Vec<(Vec<StateId>, Vec<StateId>)>,
}

impl RuleTable {
    pub(crate) fn new(automaton: &Automaton) -> Self {
        let mut symbols = vec![(Vec::new(), Vec::new()); automaton.alphabet.symbols().len()];
        for (rule, target) in automaton.transitions() {
            let (targets, args): &mut (Vec<_>, Vec<_>) = &mut symbols[rule.symbol.index()];
            targets.push(target);
            args.extend_from_slice(&rule.args);
        }
        Self { states: automaton.states.len(), symbols }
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
        let rules = args.chunks((args.len() / targets.len().max(1)).max(1) * usize::BITS as usize);
        let arity = args.len() / targets.len().max(1);
        let block = |rules: &[StateId]| {
            rules[position..]
                .iter()
                .step_by(arity)
                .enumerate()
                .fold(0, |block, (bit, arg)| block | usize::from(set[arg.index()]) << bit)
        };
        FixedBitSet::with_capacity_and_blocks(targets.len(), rules.map(block))
    }

    pub(crate) fn targets(&self, symbol: Symbol, mask: &FixedBitSet) -> FixedBitSet {
        let (targets, mut set) =
            (&self.symbols[symbol.index()].0, FixedBitSet::with_capacity(self.states));
        mask.ones().for_each(|rule| set.insert(targets[rule].index()));
        set
    }
}
