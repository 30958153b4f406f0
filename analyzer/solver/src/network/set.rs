//! What the network computes with: sets, which are finished or still growing, and rules over them.

use std::ops::Index;

use indexmap::IndexSet;
use pleach_automata::{Rule, StateId, Store, Symbol};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A set that is still growing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(super) fn new(index: usize) -> Self {
        Self(pleach_automata::id(index))
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A finished state of the store, or a node of the network.
///
/// This is [`Kind`] packed into 32 bits, as rules are hashed and compared all the time. A node
/// borrows the encoding of a draft, which never leaves this file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Set(StateId);

pub(super) enum Kind {
    Finished(StateId),
    Node(NodeId),
}

impl Set {
    pub(crate) const EMPTY: Self = Self(Store::EMPTY);
    pub(crate) const ANY: Self = Self(Store::ANY);

    pub(crate) fn finished(state: StateId) -> Self {
        debug_assert!(state.as_draft().is_none(), "a draft is not a state of the store");
        Self(state)
    }

    pub(crate) fn as_finished(self) -> Option<StateId> {
        match self.kind() {
            Kind::Finished(state) => Some(state),
            Kind::Node(_) => None,
        }
    }

    pub(crate) fn as_node(self) -> Option<NodeId> {
        match self.kind() {
            Kind::Finished(_) => None,
            Kind::Node(node) => Some(node),
        }
    }

    pub(super) fn kind(self) -> Kind {
        match self.0.as_draft() {
            Some(index) => Kind::Node(NodeId::new(index)),
            None => Kind::Finished(self.0),
        }
    }
}

impl From<NodeId> for Set {
    fn from(node: NodeId) -> Self {
        Self(StateId::draft(node.index()))
    }
}

/// The terms `symbol(t1, …, tn)` with each `ti` in `args[i]`: a [`Rule`] that may mention nodes.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetRule {
    pub(crate) symbol: Symbol,
    pub(crate) args: SmallVec<[Set; 4]>,
}

impl SetRule {
    pub(super) fn new(symbol: Symbol, args: impl IntoIterator<Item = Set>) -> Self {
        Self { symbol, args: args.into_iter().collect() }
    }

    pub(super) fn finished(rule: &Rule) -> Self {
        Self::new(rule.symbol, rule.args.iter().map(|&arg| Set::finished(arg)))
    }
}

// The derived clone would copy the arguments one at a time.
impl Clone for SetRule {
    fn clone(&self) -> Self {
        Self { symbol: self.symbol, args: SmallVec::from_slice(&self.args) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct RuleId(u32);

impl RuleId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Each distinct rule once, so that nodes hold and pass on only ids.
pub(super) struct Rules(IndexSet<SetRule, FxBuildHasher>);

impl Rules {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self(IndexSet::with_capacity_and_hasher(capacity, FxBuildHasher))
    }

    pub(super) fn intern(&mut self, rule: SetRule) -> RuleId {
        let (index, _) = self.0.insert_full(rule);
        RuleId(pleach_automata::id(index))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }
}

impl Index<RuleId> for Rules {
    type Output = SetRule;

    fn index(&self, rule: RuleId) -> &SetRule {
        &self.0[rule.index()]
    }
}
