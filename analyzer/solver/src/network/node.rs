//! One node of the network, and what depends on it.

use std::ops::{Index, IndexMut};

use pleach_automata::{Interval, State, StateId, Symbol};
use smallvec::SmallVec;

use super::{NodeId, Set, set::RuleId};

pub(super) struct Node<K> {
    /// Its integers and open part. The rules are in `rules`.
    pub(super) state: State,
    pub(super) rules: SmallVec<[RuleId; 4]>,
    /// Integers that are in the node but not yet in `state`, and that no listener has seen.
    pub(super) fresh_ints: SmallVec<[Interval; 1]>,
    pub(super) is_inhabited: bool,
    pub(super) waiters: SmallVec<[Waiter<K>; 2]>,
    pub(super) listeners: SmallVec<[Listener<K>; 2]>,
    /// The first `synced` listeners have seen the first `sent` rules, and all of `state` unless
    /// `has_opened` is set. Later listeners have seen nothing.
    pub(super) synced: u32,
    pub(super) sent: u32,
    pub(super) has_opened: bool,
    pub(super) is_queued: bool,
    /// Whether another node has taken over its members and its listeners.
    pub(super) is_merged: bool,
    /// Whether all its members come from one other set.
    pub(super) is_copy: bool,
    /// What it is the intersection of, if it is one.
    pub(super) conjunction: Option<Conjunction>,
}

/// Something to do once.
#[derive(Clone, Copy)]
pub(super) enum Waiter<K> {
    Enable(K),
    IntsGrew(K),
    Matched { key: K, rule: RuleId },
    Rule { rule: RuleId, to: NodeId },
    Merge { rule: RuleId, to: NodeId },
}

/// Something to do with every member of a node.
#[derive(Clone, Copy)]
pub(super) enum Listener<K> {
    Copy { to: NodeId },
    Push { symbol: Symbol, index: u32, to: NodeId },
    Meet { other: Set, to: NodeId },
    Ints { key: K },
    Rules { symbol: Symbol, key: K },
}

pub(super) struct Nodes<K>(Vec<Node<K>>);

impl<K> Nodes<K> {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    pub(super) fn add(&mut self) -> NodeId {
        self.0.push(Node {
            state: State::default(),
            rules: SmallVec::new(),
            fresh_ints: SmallVec::new(),
            is_inhabited: false,
            waiters: SmallVec::new(),
            listeners: SmallVec::new(),
            synced: 0,
            sent: 0,
            has_opened: false,
            is_queued: false,
            is_merged: false,
            is_copy: false,
            conjunction: None,
        });
        NodeId::new(self.0.len() - 1)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = NodeId> + use<K> {
        (0..self.0.len()).map(NodeId::new)
    }
}

impl<K> Index<NodeId> for Nodes<K> {
    type Output = Node<K>;

    fn index(&self, node: NodeId) -> &Node<K> {
        &self.0[node.index()]
    }
}

impl<K> IndexMut<NodeId> for Nodes<K> {
    fn index_mut(&mut self, node: NodeId) -> &mut Node<K> {
        &mut self.0[node.index()]
    }
}

/// What an intersection is the intersection of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Conjunction {
    /// Sorted, and none of them merged or an intersection.
    pub(super) nodes: SmallVec<[NodeId; 2]>,
    pub(super) finished: StateId,
}
