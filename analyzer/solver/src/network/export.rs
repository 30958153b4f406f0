//! Turns nodes into finished states of the store.

use pleach_automata::{Rule, State, StateId, Store};

use super::{Collapse, Kind, Network, NodeId, Nodes, RuleId, Set};
use crate::Host;

/// The draft for each node that the roots reach.
struct Numbering<'a, K> {
    nodes: &'a Nodes<K>,
    collapse: &'a mut Collapse,
    drafts: Vec<Option<StateId>>,
    /// The node of each draft.
    order: Vec<NodeId>,
    /// For each rule, the first node found to hold it and nothing else.
    holders: Vec<Option<NodeId>>,
}

impl<H: Host, K: Copy> Network<H, K> {
    /// Moves sets into the store. The network must be quiet.
    pub(crate) fn export(&mut self, roots: &[Set]) -> Vec<StateId> {
        debug_assert!(self.is_quiet());
        let mut numbering = Numbering {
            nodes: &self.nodes,
            collapse: &mut self.collapse,
            drafts: vec![None; self.nodes.len()],
            order: Vec::new(),
            holders: vec![None; self.rules.len()],
        };
        let mut states: Vec<StateId> = roots.iter().map(|&root| numbering.draft(root)).collect();
        let mut drafts = Vec::with_capacity(numbering.order.len());
        while let Some(&node) = numbering.order.get(drafts.len()) {
            let node = &self.nodes[node];
            let mut rules = Vec::with_capacity(node.rules.len());
            for &rule in &node.rules {
                let rule = &self.rules[rule];
                rules.push(Rule::new(
                    rule.symbol,
                    rule.args.iter().map(|&arg| numbering.draft(arg)),
                ));
            }
            drafts.push(State { rules, ..node.state.clone() });
        }
        for node in numbering.order {
            self.check_node(node);
        }
        let imported = self.store().import(drafts);
        for state in &mut states {
            if let Some(draft) = state.as_draft() {
                *state = imported[draft];
            }
        }
        states
    }
}

impl<K> Numbering<'_, K> {
    /// What [`Store::import`] is to know a set by.
    fn draft(&mut self, set: Set) -> StateId {
        let mut node = match set.kind() {
            Kind::Finished(state) => return state,
            Kind::Node(node) if !self.nodes[node].is_inhabited => return Store::EMPTY,
            Kind::Node(node) => self.collapse.find(self.nodes, node),
        };
        // Most nodes only say that some place is reached, all with the same one rule.
        if let Some(rule) = self.only_rule(node) {
            node = *self.holders[rule.index()].get_or_insert(node);
        }
        if let Some(draft) = self.drafts[node.index()] {
            return draft;
        }
        let draft = StateId::draft(self.order.len());
        self.order.push(node);
        self.drafts[node.index()] = Some(draft);
        draft
    }

    fn only_rule(&self, node: NodeId) -> Option<RuleId> {
        let node = &self.nodes[node];
        match node.rules[..] {
            [only] if node.state.ints.is_empty() && node.state.all_except.is_none() => Some(only),
            _ => None,
        }
    }
}
