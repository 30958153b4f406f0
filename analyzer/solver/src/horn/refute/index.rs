//! A discrimination tree: finds the terms that may unify with a query, or subsume it, from the
//! first symbols of each in preorder.

use smallvec::SmallVec;

use super::terms::{Bank, Placed, Root};

/// Only this many symbols of a term are looked at.
const DEPTH: usize = 24;

/// A root and its arity. All variables look alike.
type Key = (Root, usize);

const VARIABLE: Key = (Root::Variable(0), 0);

pub(super) struct Index {
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Node {
    /// Sorted.
    children: SmallVec<[(Key, u32); 1]>,
    entries: Vec<u32>,
}

impl Index {
    pub(super) fn new() -> Self {
        Self { nodes: vec![Node::default()] }
    }

    pub(super) fn insert(&mut self, bank: &mut Bank, term: Placed, entry: usize) {
        let (mut node, before) = (0, self.nodes.len());
        for key in keys(bank, term) {
            let fresh = pleach_automata::id(self.nodes.len());
            let children = &mut self.nodes[node].children;
            let at = children.binary_search_by_key(&key, |child| child.0).unwrap_or_else(|at| {
                children.insert(at, (key, fresh));
                at
            });
            node = children[at].1 as usize;
            self.nodes.resize_with(self.nodes.len().max(node + 1), Node::default);
        }
        self.nodes[node].entries.push(pleach_automata::id(entry));
        bank.charge(4 * (self.nodes.len() - before));
    }

    /// With `binds_query`, the entries that may unify; without, those that may be more general.
    pub(super) fn candidates(
        &self,
        bank: &mut Bank,
        query: Placed,
        binds_query: bool,
    ) -> SmallVec<[usize; 8]> {
        let (keys, mut found) = (keys(bank, query), SmallVec::new());
        // A node, the position in the query, and how many terms of the tree are still to be skipped.
        let mut pending: SmallVec<[(u32, usize, usize); 16]> = SmallVec::from_slice(&[(0, 0, 0)]);
        while let Some((node, at, skipping)) = pending.pop() {
            let Node { children, entries } = &self.nodes[node as usize];
            bank.work += 1;
            entries.iter().for_each(|&entry| found.push(entry as usize));
            let child = |key: Key| {
                children
                    .binary_search_by_key(&key, |child| child.0)
                    .ok()
                    .map(|position| children[position].1)
            };
            match keys.get(at) {
                _ if skipping > 0 => pending.extend(
                    children.iter().map(|&((_, arity), child)| (child, at, skipping - 1 + arity)),
                ),
                None => pending.extend(children.iter().map(|child| (child.1, at, 0))),
                Some(&VARIABLE) if binds_query => pending
                    .extend(children.iter().map(|&((_, arity), child)| (child, at + 1, arity))),
                Some(&key) => {
                    if let Some(child) = child(VARIABLE) {
                        pending.push((child, end_of_term(&keys, at), 0));
                    }
                    if let Some(child) = child(key).filter(|_| key != VARIABLE) {
                        pending.push((child, at + 1, 0));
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
        let (root, args) = (bank.root(term), bank.args(term));
        keys.push(if let Root::Variable(_) = root { VARIABLE } else { (root, args.len()) });
        for &arg in args {
            if keys.len() < DEPTH {
                write(bank, (arg, offset), keys);
            }
        }
    }
    let mut keys = SmallVec::new();
    write(bank, term, &mut keys);
    keys
}

fn end_of_term(keys: &[Key], mut at: usize) -> usize {
    let mut open = 1;
    while open > 0 && at < keys.len() {
        (open, at) = (open - 1 + keys[at].1, at + 1);
    }
    at
}
