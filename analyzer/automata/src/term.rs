//! Ground terms.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::Symbol;

/// A ground term: a list of nodes in which arguments precede their parent, and the root is last.
///
/// A node may be the argument of several others, so a term of exponential size can still be held.
#[derive(Clone, Debug)]
pub struct Term {
    pub(crate) nodes: Vec<Node>,
}

/// One subterm of a [`Term`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// An integer.
    Int(i128),
    /// A constructor, with the positions of its arguments among the term's nodes.
    Apply(Symbol, SmallVec<[usize; 2]>),
}

impl Term {
    /// The nodes, arguments first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Computes a value for each node from those of its arguments, and returns the root's.
    pub fn fold<T: Clone>(&self, mut visit: impl FnMut(&Node, &[T]) -> T) -> T {
        let mut values: Vec<T> = Vec::with_capacity(self.nodes.len());
        let mut args = Vec::new();
        for node in &self.nodes {
            args.clear();
            if let Node::Apply(_, positions) = node {
                args.extend(positions.iter().map(|&position| values[position].clone()));
            }
            values.push(visit(node, &args));
        }
        values.pop().expect("a term has a root")
    }

    /// The subterm at `root`, without the nodes that it does not use.
    pub(crate) fn extract(table: &Nodes, root: usize) -> Self {
        let (mut used, mut pending) = (BTreeSet::from([root]), vec![root]);
        while let Some(position) = pending.pop() {
            if let Node::Apply(_, args) = &table[position] {
                pending.extend(args.iter().filter(|&&arg| used.insert(arg)));
            }
        }
        let used: Vec<usize> = used.into_iter().collect();
        let moved = |&arg: &usize| used.partition_point(|&position| position < arg);
        let nodes = used.iter().map(|&position| match &table[position] {
            Node::Int(value) => Node::Int(*value),
            Node::Apply(symbol, args) => Node::Apply(*symbol, args.iter().map(moved).collect()),
        });
        Self { nodes: nodes.collect() }
    }
}

/// Many terms, with each distinct subterm once.
pub(crate) type Nodes = IndexSet<Node, FxBuildHasher>;
