//! From a term with shared parts to a pattern, which is a tree.

use crate::{Budget, Exhausted, Node, Pattern, Store, Term, deep};

/// Each node of a pattern is an allocation of its own.
const PATTERN_NODE_STEPS: u64 = 8;

impl Term {
    /// The term written out as a tree, at a cost for each node. An integer becomes [`Store::INT`].
    pub fn to_pattern(&self, budget: &mut Budget) -> Result<Pattern, Exhausted> {
        fn tree(nodes: &[Node], position: usize) -> Pattern {
            match &nodes[position] {
                Node::Int(_) => Pattern::Member(Store::INT),
                Node::Apply(symbol, args) => Pattern::Apply(
                    *symbol,
                    args.iter().map(|&arg| deep(|| tree(nodes, arg))).collect(),
                ),
            }
        }
        let steps = self.size().saturating_mul(PATTERN_NODE_STEPS);
        budget.spend(steps.try_into().unwrap_or(usize::MAX))?;
        Ok(tree(&self.nodes, self.root()))
    }
}
