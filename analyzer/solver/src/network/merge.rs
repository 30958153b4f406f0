//! Keeps sets from growing without bound, by merging their rules that have the same root.
//!
//! Saturation passes every rule along every copy, and each intersection on a cycle makes new
//! variants of the rules that go round it. Once merging is on, a node that has a few rules for a
//! constructor `f` takes no more. It gets a hull `f(F1, …, Fn)` in their place, and their arguments
//! flow into the `Fi`. So a set keeps its constructors and the sort of each argument, and forgets
//! which arguments go together. This is the Cartesian approximation of Heintze and Jaffar, applied
//! only to the nodes that are wide.
//!
//! Nodes that hold the same rules share a hull, so there are few, and recursive sets fold into
//! themselves. Rules that never meet in a wide node stay apart, as do lists of different things.

use pleach_automata::Exhausted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Network, NodeId, RuleId, Set, SetRule};
use crate::Host;

/// A node keeps this many rules of one constructor as they are, which covers most joins of branches.
const RULES_PER_ROOT: usize = 4;
/// A value that goes round a cycle may pass any subset of its tests, and each subset would be an
/// intersection of its own. This allows for the value and one test against a growing set.
const NODES_PER_INTERSECTION: usize = 2;

pub(super) struct Merging {
    /// Until this many steps have been taken, sets may be as wide as they like.
    start: u64,
    /// Whether a set that is too wide after that is coarsened. Otherwise the work ends there.
    is_allowed: bool,
    has_merged: bool,
    /// The hull that a rule is merged into, should it come to a wide node. A hull is its own.
    hulls: FxHashMap<RuleId, RuleId>,
    /// The rules whose arguments flow into those of their hull.
    absorbed: FxHashSet<RuleId>,
}

impl Merging {
    pub(super) fn never() -> Self {
        Self {
            start: u64::MAX,
            is_allowed: false,
            has_merged: false,
            hulls: FxHashMap::default(),
            absorbed: FxHashSet::default(),
        }
    }
}

impl<H: Host, K: Copy> Network<H, K> {
    /// Makes the network run out as soon as, after so many steps, it finds something to merge.
    pub(crate) fn stop_if_wide_after(&mut self, steps: u64) {
        self.merging.start = steps;
    }

    /// Lets the network over-approximate its wide sets.
    pub(crate) fn allow_merging(&mut self) {
        self.merging.start = 0;
        self.merging.is_allowed = true;
    }

    /// `a ∩ b` for the arguments of two rules, or one of the two if that intersects too many nodes.
    pub(super) fn meet_arguments(&mut self, a: Set, b: Set) -> Result<Set, Exhausted> {
        if self.spent < self.merging.start {
            return self.meet(a, b);
        }
        let of_a = self.conjunction(a).nodes;
        let of_b = self.conjunction(b).nodes;
        let of_both = of_a.len() + of_b.iter().filter(|node| !of_a.contains(node)).count();
        if of_both <= NODES_PER_INTERSECTION.max(of_a.len()).max(of_b.len()) {
            return self.meet(a, b);
        }
        self.begin_merge()?;
        // Each pair of rules is met from both sides, which should give one result.
        Ok(if (of_a.len(), &of_a) > (of_b.len(), &of_b) { a } else { b })
    }

    fn begin_merge(&mut self) -> Result<(), Exhausted> {
        if !self.merging.is_allowed {
            return Err(Exhausted::Steps(self.merging.start));
        }
        self.merging.has_merged = true;
        Ok(())
    }

    #[inline]
    pub(super) fn must_merge(&self, rule: RuleId, to: NodeId) -> bool {
        self.spent >= self.merging.start && self.is_too_wide_for(rule, to)
    }

    /// An intersection or a mere copy is no wider than its operands make it. Merging there would
    /// only undo the test that it stands for.
    fn is_too_wide_for(&self, rule: RuleId, to: NodeId) -> bool {
        let node = &self.nodes[to];
        node.conjunction.is_none()
            && !node.is_copy
            && !self.rules[rule].args.is_empty()
            && self.with_same_root(rule, to).nth(RULES_PER_ROOT - 1).is_some()
            && self.merging.hulls.get(&rule) != Some(&rule)
    }

    /// Gives a node a hull that holds the rule.
    pub(super) fn merge_rule(&mut self, rule: RuleId, to: NodeId) -> Result<(), Exhausted> {
        self.begin_merge()?;
        let to = self.find(to);
        let hull = self.hull_for(rule, to);
        if self.merging.absorbed.insert(rule) {
            let args = self.rules[rule].args.clone();
            let fields = self.rules[hull].args.clone();
            self.spend(args.len())?;
            for (arg, field) in args.into_iter().zip(fields) {
                self.copy(arg, field.as_node().expect("the arguments of a hull are nodes"))?;
            }
        }
        self.add_when_inhabited(hull, to);
        Ok(())
    }

    /// What an intersection leaves of a rule belongs with that rule.
    pub(super) fn inherit_hull(&mut self, rule: RuleId, part: &SetRule) {
        if self.merging.has_merged
            && let Some(&hull) = self.merging.hulls.get(&rule)
        {
            let part = self.rules.intern(part.clone());
            self.merging.hulls.entry(part).or_insert(hull);
        }
    }

    /// The rule's hull, or else that of a rule beside it in the node, or else a new one.
    fn hull_for(&mut self, rule: RuleId, node: NodeId) -> RuleId {
        if let Some(&hull) = self.merging.hulls.get(&rule) {
            return hull;
        }
        let neighbours: Vec<RuleId> = self.with_same_root(rule, node).collect();
        let known = neighbours.iter().find_map(|other| self.merging.hulls.get(other).copied());
        let hull = known.unwrap_or_else(|| self.new_hull(rule));
        for member in neighbours.into_iter().chain([rule, hull]) {
            self.merging.hulls.entry(member).or_insert(hull);
        }
        hull
    }

    fn new_hull(&mut self, like: RuleId) -> RuleId {
        let symbol = self.rules[like].symbol;
        let arity = self.rules[like].args.len();
        let hull = SetRule::new(symbol, (0..arity).map(|_| Set::from(self.node())));
        self.rules.intern(hull)
    }

    fn with_same_root(&self, rule: RuleId, node: NodeId) -> impl Iterator<Item = RuleId> {
        let symbol = self.rules[rule].symbol;
        let rules = self.nodes[node].rules.iter().copied();
        rules.filter(move |&other| self.rules[other].symbol == symbol)
    }
}
