//! Ground terms.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{Alphabet, Budget, Exhausted, Pattern, Store, Symbol, deep};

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
///
/// ```
/// # use pleach_automata::*;
/// let zero = Store::new().automaton().smallest(Store::INT, &[]).unwrap();
/// assert_eq!(zero.nodes(), [Node::Int(0)]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// An integer.
    Int(i128),
    /// A constructor, with the positions of its arguments among the term's nodes.
    Apply(Symbol, SmallVec<[usize; 2]>),
}

impl Term {
    /// The nodes, arguments first.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(a)".parse().unwrap();
    /// let a = automaton.alphabet().find("a", 0).unwrap();
    /// assert_eq!(automaton.example().unwrap().nodes()[0], Node::Apply(a, Default::default()));
    /// ```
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
    ///
    /// ```
    /// assert_eq!("S = f(a, a)".parse::<pleach_automata::Automaton>().unwrap().example().unwrap().size(), 3);
    /// ```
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
        let (mut text, mut pending) = (String::new(), vec![Ok(self.nodes.len() - 1)]);
        while let Some(next) = pending.pop() {
            match next.map(|position| &self.nodes[position]) {
                Ok(_) if text.len() > most_bytes => return text + "…",
                Ok(Node::Int(value)) => text += &value.to_string(),
                Ok(Node::Apply(symbol, args)) => {
                    text += alphabet.name(*symbol);
                    pending.extend(args.first().map(|_| Err(")")));
                    pending.extend(
                        args.iter().enumerate().rev().flat_map(|(at, &arg)| {
                            [Ok(arg), Err(if at == 0 { "(" } else { ", " })]
                        }),
                    );
                }
                Err(mark) => text += mark,
            }
        }
        text
    }

    /// The term written out as a tree, at a step for each node. An integer becomes [`Store::INT`].
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let term = "S = f(a, a)".parse::<Automaton>()?.example().unwrap();
    /// assert_eq!(term.to_pattern(&mut Budget::unlimited())?.subpatterns().count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_pattern(&self, budget: &mut Budget) -> Result<Pattern, Exhausted> {
        fn tree(nodes: &[Node], position: usize) -> Pattern {
            match &nodes[position] {
                Node::Int(_) => Pattern::Member(Store::INT),
                Node::Apply(symbol, args) => Pattern::Apply(
                    *symbol,
                    args.iter().map(|&arg| deep(|| tree(nodes, arg))).collect(),
                ),
            }
        }
        budget
            .spend(self.size().saturating_mul(8).try_into().unwrap_or(usize::MAX))
            .map(|()| tree(&self.nodes, self.nodes.len() - 1))
    }

    /// The subterm at `root`, without the nodes that it does not use.
    pub(crate) fn extract(table: &Nodes, root: usize) -> Self {
        Self::gather(|position| table[position].clone(), root)
    }

    /// The same, for any table in which arguments precede their parents.
    pub(crate) fn gather(table: impl Fn(usize) -> Node, root: usize) -> Self {
        let (mut used, mut pending) = (BTreeSet::from([root]), vec![root]);
        while let Some(position) = pending.pop() {
            if let Node::Apply(_, args) = &table(position) {
                pending.extend(args.iter().filter(|&&arg| used.insert(arg)));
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
