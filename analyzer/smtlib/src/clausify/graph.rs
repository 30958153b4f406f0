//! Shared terms of constructors and unknowns, and their unification.

use pleach_automata::{Budget, Exhausted, deep};
use rustc_hash::FxHashMap;

use super::theory::Theory;
use crate::{
    signature::{ConstructorId, Signature, SortId},
    term::{Operator, TermId},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NodeId(usize);

/// An unknown has no root.
struct Node {
    root: Option<ConstructorId>,
    args: Vec<NodeId>,
    sort: SortId,
}

/// It only grows. What is known of its unknowns is in a [`Substitution`].
#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    of_term: FxHashMap<TermId, NodeId>,
    shapes: FxHashMap<(Option<NodeId>, ConstructorId), NodeId>,
}

impl Graph {
    /// Whatever is not built by a constructor, such as an `ite` or a sum, is an unknown.
    pub(super) fn node(&mut self, theory: &Theory<'_>, term: TermId) -> NodeId {
        if let Some(&known) = self.of_term.get(&term) {
            return known;
        }
        let terms = &theory.script.terms;
        let sort = terms[term].sort;
        let node = match terms[term].operator {
            Operator::Construct(constructor) if !theory.is_numeric(term) => {
                let args = terms[term].args.iter().map(|&arg| deep(|| self.node(theory, arg)));
                let args = args.collect();
                self.add(Some(constructor), args, sort)
            }
            _ => self.add(None, Vec::new(), sort),
        };
        self.of_term.insert(term, node);
        node
    }

    pub(super) fn known_node(&self, term: TermId) -> NodeId {
        self.of_term[&term]
    }

    /// The constructor over unknowns, which stand for the fields of the subject.
    pub(super) fn shape(
        &mut self,
        signature: &Signature,
        subject: NodeId,
        constructor: ConstructorId,
    ) -> NodeId {
        self.applied(signature, Some(subject), constructor)
    }

    pub(super) fn truth(&mut self, signature: &Signature, truth: bool) -> NodeId {
        self.applied(signature, None, ConstructorId::of_truth(truth))
    }

    pub(super) fn root(&self, node: NodeId) -> Option<ConstructorId> {
        self.nodes[node.0].root
    }

    pub(super) fn args(&self, node: NodeId) -> &[NodeId] {
        &self.nodes[node.0].args
    }

    pub(super) fn sort(&self, node: NodeId) -> SortId {
        self.nodes[node.0].sort
    }

    fn applied(
        &mut self,
        signature: &Signature,
        subject: Option<NodeId>,
        root: ConstructorId,
    ) -> NodeId {
        if let Some(&known) = self.shapes.get(&(subject, root)) {
            return known;
        }
        let args =
            signature.field_sorts(root).map(|sort| self.add(None, Vec::new(), sort)).collect();
        let node = self.add(Some(root), args, signature[root].sort);
        self.shapes.insert((subject, root), node);
        node
    }

    fn add(&mut self, root: Option<ConstructorId>, args: Vec<NodeId>, sort: SortId) -> NodeId {
        self.nodes.push(Node { root, args, sort });
        NodeId(self.nodes.len() - 1)
    }
}

/// Classes of nodes that are equal, as in Huet's algorithm: two applications are merged before
/// their arguments are, so that no pair is visited twice, and cycles are looked for at the end.
#[derive(Clone, Default)]
pub(super) struct Substitution {
    parents: FxHashMap<NodeId, NodeId>,
}

impl Substitution {
    pub(super) fn len(&self) -> usize {
        self.parents.len()
    }

    /// The node that stands for a class. It has a root if any in the class has.
    pub(super) fn find(&mut self, mut node: NodeId) -> NodeId {
        while let Some(&parent) = self.parents.get(&node) {
            if let Some(&grandparent) = self.parents.get(&parent) {
                self.parents.insert(node, grandparent);
                node = grandparent;
            } else {
                node = parent;
            }
        }
        node
    }

    /// False if two constructors clash.
    pub(super) fn unify(
        &mut self,
        graph: &Graph,
        pair: (NodeId, NodeId),
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mut pairs = vec![pair];
        while let Some((left, right)) = pairs.pop() {
            budget.spend(1)?;
            let left = self.find(left);
            let right = self.find(right);
            match (graph.root(left), graph.root(right)) {
                _ if left == right => {}
                (None, _) => _ = self.parents.insert(left, right),
                (_, None) => _ = self.parents.insert(right, left),
                (one, other) if one != other => return Ok(false),
                _ => {
                    self.parents.insert(left, right);
                    let args = graph.args(left).iter().zip(graph.args(right));
                    pairs.extend(args.map(|(&left, &right)| (left, right)));
                }
            }
        }
        Ok(true)
    }

    /// Whether no term has been made a part of itself.
    pub(super) fn is_acyclic(
        &mut self,
        graph: &Graph,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mut is_finished = FxHashMap::default();
        let mut pending: Vec<_> = self.parents.keys().map(|&node| (node, false)).collect();
        while let Some((node, is_leaving)) = pending.pop() {
            budget.spend(1)?;
            let node = self.find(node);
            match is_finished.get(&node) {
                _ if is_leaving => _ = is_finished.insert(node, true),
                Some(true) => {}
                Some(false) => return Ok(false),
                None => {
                    is_finished.insert(node, false);
                    pending.push((node, true));
                    pending.extend(graph.args(node).iter().map(|&arg| (arg, false)));
                }
            }
        }
        Ok(true)
    }
}
