//! Ground terms.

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

    /// The subterm at `root` of a table of nodes, without the nodes that it does not use.
    pub(crate) fn extract<'a>(table: impl Fn(usize) -> &'a Node, root: usize) -> Self {
        let mut used = vec![false; root + 1];
        used[root] = true;
        for position in (0..=root).rev() {
            if let (true, Node::Apply(_, args)) = (used[position], table(position)) {
                args.iter().for_each(|&arg| used[arg] = true);
            }
        }
        let mut moved = vec![0; root + 1];
        let mut nodes = Vec::new();
        for position in (0..=root).filter(|&position| used[position]) {
            moved[position] = nodes.len();
            nodes.push(match table(position) {
                Node::Int(value) => Node::Int(*value),
                Node::Apply(symbol, args) => {
                    Node::Apply(*symbol, args.iter().map(|&arg| moved[arg]).collect())
                }
            });
        }
        Self { nodes }
    }
}
