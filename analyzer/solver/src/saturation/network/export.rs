//! Turns nodes into finished states of the store.

use pleach_automata::{Rule, State, StateId, Store};

use super::{Kind, Network, NodeId, RuleId, Set};
use crate::Host;

/// The draft for each node that the roots reach.
struct Numbering {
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
            drafts: vec![None; self.nodes.len()],
            order: Vec::new(),
            holders: vec![None; self.rules.len()],
        };
        let mut states: Vec<StateId> =
            roots.iter().map(|&root| self.draft(root, &mut numbering)).collect();
        let mut drafts = Vec::with_capacity(numbering.order.len());
        while let Some(&node) = numbering.order.get(drafts.len()) {
            self.check_node(node);
            let count = self.nodes[node].rules.len();
            let mut rules = Vec::with_capacity(count);
            for position in 0..count {
                let rule = self.rules[self.nodes[node].rules[position]].clone();
                let args = rule.args.iter().map(|&arg| self.draft(arg, &mut numbering));
                rules.push(Rule::new(rule.symbol, args));
            }
            drafts.push(State { rules, ..self.nodes[node].state.clone() });
        }
        let imported = self.store().import(drafts);
        for state in &mut states {
            if let Some(draft) = state.as_draft() {
                *state = imported[draft];
            }
        }
        states
    }

    /// What [`Store::import`] is to know a set by.
    fn draft(&mut self, set: Set, numbering: &mut Numbering) -> StateId {
        let mut node = match self.canonical(set).kind() {
            Kind::Finished(state) => return state,
            Kind::Node(node) if !self.nodes[node].is_inhabited => return Store::EMPTY,
            Kind::Node(node) => node,
        };
        // Most nodes only say that some place is reached, all with the same one rule.
        if let Some(rule) = self.only_rule(node) {
            node = *numbering.holders[rule.index()].get_or_insert(node);
        }
        if let Some(draft) = numbering.drafts[node.index()] {
            return draft;
        }
        let draft = StateId::draft(numbering.order.len());
        numbering.order.push(node);
        numbering.drafts[node.index()] = Some(draft);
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
