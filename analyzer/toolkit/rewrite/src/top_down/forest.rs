//! Trees that share their equal subtrees, so that exponentially large ones can be held.

use pleach_automata::{Node, Term};

use super::Piece;
use crate::FxIndexSet;

/// Children come before their parents. A node without a label is a hole.
#[derive(Default)]
pub(super) struct Forest(FxIndexSet<(Option<Piece>, Vec<usize>)>);

impl Forest {
    pub(super) fn add(&mut self, label: Option<Piece>, children: Vec<usize>) -> usize {
        self.0.insert_full((label, children)).0
    }

    pub(super) fn add_term(&mut self, term: &Term) -> usize {
        term.fold(|node, children| match *node {
            Node::Apply(symbol, _) => self.add(Some(Piece::Symbol(symbol)), children.into()),
            Node::Int(_) => self.add(None, Vec::new()),
        })
    }

    pub(super) fn label(&self, node: usize) -> Option<Piece> {
        self.0[node].0
    }

    pub(super) fn children(&self, node: usize) -> &[usize] {
        &self.0[node].1
    }

    /// The labels in prefix order.
    pub(super) fn pieces(&self, root: usize) -> impl Iterator<Item = Piece> {
        let mut pending = vec![root];
        let nodes = std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(self.children(node).iter().rev());
            Some(node)
        });
        nodes.filter_map(|node| self.label(node))
    }
}
