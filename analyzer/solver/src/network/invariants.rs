//! What holds of every node between two steps. Debug builds check a node when it is exported and
//! after cycles are collapsed, both of which read it anyway.

use super::{Listener, Network, NodeId, propagate::SCANNED};
use crate::Host;

impl<H: Host, K: Copy> Network<H, K> {
    pub(super) fn check_node(&self, id: NodeId) {
        if cfg!(debug_assertions) {
            self.check_members(id);
            self.check_listeners(id);
            self.check_conjunction(id);
        }
    }

    fn check_members(&self, id: NodeId) {
        let node = &self.nodes[id];
        let has_ints = !node.state.ints.is_empty() || !node.fresh_ints.is_empty();
        let has_members = has_ints || !node.rules.is_empty() || node.state.all_except.is_some();
        if node.is_merged {
            assert!(node.is_inhabited, "only inhabited nodes are merged");
            assert!(!has_members && node.listeners.is_empty(), "a merged node keeps nothing");
        } else {
            assert_eq!(node.is_inhabited, has_members);
        }
        assert!(!node.is_inhabited || node.waiters.is_empty(), "a waiter was not woken");
        for (position, &rule) in node.rules.iter().enumerate() {
            let is_productive = self.rules[rule].args.iter().all(|&arg| self.is_inhabited(arg));
            assert!(is_productive, "a rule has an empty argument");
            assert!(position < SCANNED || self.facts.contains(&(id, rule)));
        }
    }

    fn check_listeners(&self, id: NodeId) {
        let node = &self.nodes[id];
        let sent = node.sent as usize;
        let synced = node.synced as usize;
        assert!(sent <= node.rules.len() && synced <= node.listeners.len());
        if node.is_inhabited && !node.is_queued && !node.listeners.is_empty() {
            let is_all_sent = sent == node.rules.len() && !node.has_opened;
            assert!(is_all_sent && synced == node.listeners.len(), "a node should be queued");
        }
        for &listener in &node.listeners {
            match listener {
                Listener::Copy { to } => {
                    assert!(to != id && !self.nodes[to].is_merged);
                    assert!(self.nodes[to].conjunction.is_none(), "a copy into an intersection");
                    assert!(self.copies.contains(&(id.into(), to)));
                }
                Listener::Meet { other, to } => {
                    assert!(other.as_node().is_none_or(|other| !self.nodes[other].is_merged));
                    assert!(self.nodes[to].conjunction.is_some());
                }
                Listener::Push { .. } | Listener::Ints { .. } | Listener::Rules { .. } => {}
            }
        }
    }

    fn check_conjunction(&self, id: NodeId) {
        let Some(conjunction) = &self.nodes[id].conjunction else { return };
        assert!(conjunction.nodes.is_sorted_by(|a, b| a < b));
        for &operand in &conjunction.nodes {
            assert!(!self.nodes[operand].is_merged && self.nodes[operand].conjunction.is_none());
        }
    }
}
