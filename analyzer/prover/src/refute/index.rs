//! A discrimination tree (McCune, "Experiments with discrimination-tree indexing and path indexing
//! for term retrieval", 1992). It finds the terms that may unify with a query, or subsume it, from
//! the first symbols of each in preorder.

use pleach_automata::id;
use smallvec::{SmallVec, smallvec};

use super::{
    terms::Root,
    unify::{Bank, Placed},
};

/// Only this many symbols of a term are looked at.
const DEPTH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    root: Root,
    arity: usize,
}

/// All variables look alike.
const VARIABLE: Key = Key { root: Root::Variable(0), arity: 0 };

pub(super) type Candidates = SmallVec<[usize; 8]>;

pub(super) struct Index {
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Node {
    /// Sorted.
    children: SmallVec<[(Key, u32); 1]>,
    entries: Vec<u32>,
}

impl Node {
    fn search(&self, key: Key) -> Result<usize, usize> {
        self.children.binary_search_by_key(&key, |&(key, _)| key)
    }

    fn child(&self, key: Key) -> Option<u32> {
        let (_, child) = self.children[self.search(key).ok()?];
        Some(child)
    }
}

/// A node that a search has come to.
struct Visit {
    node: u32,
    /// How many keys of the query have been matched.
    matched: usize,
    /// How many terms of the tree are still to be skipped, as a variable of the query matches them.
    skipping: usize,
}

impl Index {
    pub(super) fn new() -> Self {
        Self { nodes: vec![Node::default()] }
    }

    pub(super) fn insert(&mut self, bank: &mut Bank, term: Placed, entry: usize) {
        let mut node = 0;
        for key in keys(bank, term) {
            node = match self.nodes[node].search(key) {
                Ok(position) => self.nodes[node].children[position].1 as usize,
                Err(position) => {
                    let child = self.nodes.len();
                    self.nodes[node].children.insert(position, (key, id(child)));
                    self.nodes.push(Node::default());
                    bank.hold(size_of::<Node>());
                    child
                }
            };
        }
        self.nodes[node].entries.push(id(entry));
    }

    /// The entries that may unify with the query.
    pub(super) fn unifiable(&self, bank: &mut Bank, query: Placed) -> Candidates {
        self.candidates(bank, query, true)
    }

    /// The entries of which the query may be an instance.
    pub(super) fn generalisations(&self, bank: &mut Bank, query: Placed) -> Candidates {
        self.candidates(bank, query, false)
    }

    fn candidates(&self, bank: &mut Bank, query: Placed, binds_query: bool) -> Candidates {
        let keys = keys(bank, query);
        let mut found = Candidates::new();
        let mut pending: SmallVec<[Visit; 16]> =
            smallvec![Visit { node: 0, matched: 0, skipping: 0 }];
        while let Some(Visit { node, matched, skipping }) = pending.pop() {
            let node = &self.nodes[node as usize];
            bank.work += 1;
            found.extend(node.entries.iter().map(|&entry| entry as usize));
            let mut visit =
                |node, matched, skipping| pending.push(Visit { node, matched, skipping });
            match keys.get(matched) {
                _ if skipping > 0 => {
                    for &(key, child) in &node.children {
                        visit(child, matched, skipping - 1 + key.arity);
                    }
                }
                None => {
                    for &(_, child) in &node.children {
                        visit(child, matched, 0);
                    }
                }
                Some(&VARIABLE) if binds_query => {
                    for &(key, child) in &node.children {
                        visit(child, matched + 1, key.arity);
                    }
                }
                Some(&key) => {
                    if let Some(child) = node.child(VARIABLE) {
                        visit(child, end_of_term(&keys, matched), 0);
                    }
                    if key != VARIABLE
                        && let Some(child) = node.child(key)
                    {
                        visit(child, matched + 1, 0);
                    }
                }
            }
        }
        found
    }
}

fn keys(bank: &Bank, term: Placed) -> SmallVec<[Key; DEPTH]> {
    fn write(bank: &Bank, placed: Placed, keys: &mut SmallVec<[Key; DEPTH]>) {
        let (term, offset) = bank.resolve(placed);
        let args = bank.terms.args(term);
        keys.push(match bank.terms.root(term) {
            Root::Variable(_) => VARIABLE,
            root => Key { root, arity: args.len() },
        });
        for &arg in args {
            if keys.len() == DEPTH {
                break;
            }
            write(bank, (arg, offset), keys);
        }
    }
    let mut keys = SmallVec::new();
    write(bank, term, &mut keys);
    keys
}

/// The position after the term that starts at `start`.
fn end_of_term(keys: &[Key], start: usize) -> usize {
    let mut position = start;
    let mut unread = 1;
    while unread > 0 && position < keys.len() {
        unread = unread - 1 + keys[position].arity;
        position += 1;
    }
    position
}
