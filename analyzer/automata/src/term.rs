//! Ground terms.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{Alphabet, Symbol};

/// A ground term: a list of nodes in which arguments precede their parent, and the root is last.
///
/// A node may be the argument of several others, so a term of exponential size can still be held.
///
/// ```
/// # use pleach_automata::*;
/// let automaton: Automaton = "S = f(A, A); A = g(a, a)".parse().unwrap();
/// let term: Term = automaton.example().unwrap();
/// assert_eq!((term.size(), term.nodes().len()), (7, 3));
/// ```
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

impl Node {
    pub(crate) fn constant(symbol: Symbol) -> Self {
        Self::Apply(symbol, SmallVec::new())
    }

    /// The symbol and arguments that the toolkit reads: for an integer, its stand-in if it has one.
    pub(crate) fn application(&self, alphabet: &Alphabet) -> Option<(Symbol, &[usize])> {
        match self {
            Self::Int(value) => Some((alphabet.stand_in_for_int(*value)?, &[])),
            Self::Apply(symbol, args) => Some((*symbol, args)),
        }
    }
}

/// What is still to be written of a term.
enum Piece {
    Subterm(usize),
    Mark(&'static str),
}

impl Term {
    /// The nodes, arguments first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Computes a value for each node from those of its arguments, and returns the root's.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(a, g(a))".parse().unwrap();
    /// let height = |_: &Node, args: &[u32]| 1 + args.iter().max().unwrap_or(&0);
    /// assert_eq!(automaton.example().unwrap().fold(height), 3);
    /// ```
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

    /// The number of nodes once it is written out, up to `u64::MAX`.
    pub fn size(&self) -> u64 {
        self.fold(|_, args: &[u64]| args.iter().fold(1, |size, &arg| arg.saturating_add(size)))
    }

    /// In prefix notation, cut with `…` once it is longer than `most_bytes`.
    ///
    /// ```
    /// let automaton: pleach_automata::Automaton = "S = f(a, g(a))".parse().unwrap();
    /// assert_eq!(automaton.example().unwrap().text(automaton.alphabet(), 80), "f(a, g(a))");
    /// assert_eq!(automaton.example().unwrap().text(automaton.alphabet(), 4), "f(a, …");
    /// ```
    pub fn text(&self, alphabet: &Alphabet, most_bytes: usize) -> String {
        let mut text = String::new();
        let mut pending = vec![Piece::Subterm(self.root())];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Mark(mark) => text += mark,
                Piece::Subterm(_) if text.len() > most_bytes => return text + "…",
                Piece::Subterm(position) => match &self.nodes[position] {
                    Node::Int(value) => text += &value.to_string(),
                    Node::Apply(symbol, args) => {
                        text += alphabet.name(*symbol);
                        if !args.is_empty() {
                            pending.push(Piece::Mark(")"));
                        }
                        for (at, &arg) in args.iter().enumerate().rev() {
                            pending.push(Piece::Subterm(arg));
                            pending.push(Piece::Mark(if at == 0 { "(" } else { ", " }));
                        }
                    }
                },
            }
        }
        text
    }

    /// The position of the root among the nodes.
    pub(crate) fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The subterm at `root`, without the nodes that it does not use.
    pub(crate) fn extract(table: &Nodes, root: usize) -> Self {
        Self::gather(|position| table[position].clone(), root)
    }

    /// The same, for any table in which arguments precede their parents.
    pub(crate) fn gather(table: impl Fn(usize) -> Node, root: usize) -> Self {
        let mut used = BTreeSet::from([root]);
        let mut pending = vec![root];
        while let Some(position) = pending.pop() {
            let Node::Apply(_, args) = table(position) else { continue };
            for arg in args {
                if used.insert(arg) {
                    pending.push(arg);
                }
            }
        }
        let used: Vec<usize> = used.into_iter().collect();
        let moved = |&arg: &usize| used.partition_point(|&position| position < arg);
        let nodes = used.iter().map(|&position| match &table(position) {
            Node::Int(value) => Node::Int(*value),
            Node::Apply(symbol, args) => Node::Apply(*symbol, args.iter().map(moved).collect()),
        });
        Self { nodes: nodes.collect() }
    }
}

/// Many terms, with each distinct subterm once.
pub(crate) type Nodes = IndexSet<Node, FxBuildHasher>;

/// The position of a node, which is added if it is new.
pub(crate) fn intern(nodes: &mut Nodes, node: Node) -> usize {
    let (position, _) = nodes.insert_full(node);
    position
}
