//! The smallest member of a state.

use std::{
    cmp::{Ordering, Reverse},
    collections::BinaryHeap,
};

use crate::{Alphabet, Automaton, Node, StateId, Symbol, Term, graph::Graph, term::Nodes};

impl Automaton {
    /// A member with the fewest nodes, by Knuth's generalisation of Dijkstra's algorithm.
    ///
    /// Ties go to the integer nearest zero, then to names in alphabetical order, so the answer
    /// depends on the set and not on its automaton. The open part of a state is represented by the
    /// first of the constants in `spare` that it admits.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(S) | b | a".parse().unwrap();
    /// let term = automaton.smallest(automaton.finals()[0], &[]).unwrap();
    /// assert_eq!(term.text(automaton.alphabet(), 80), "a");
    /// ```
    pub fn smallest(&self, state: StateId, spare: &[Symbol]) -> Option<Term> {
        let states = self.numbered([state]);
        let position =
            |state: &StateId| states.get_index_of(state).expect("children are reachable");
        let stand_in =
            |index: usize| spare.iter().find(|&&symbol| self[states[index]].is_open_to(symbol));

        let mut queue = BinaryHeap::new();
        // For each rule: its state, its arguments still unsettled, and its size so far.
        let mut waiting: Vec<(usize, usize, u64)> = Vec::new();
        let mut uses = Vec::new();
        for (index, &state) in states.iter().enumerate() {
            if !self[state].ints.is_empty() || stand_in(index).is_some() {
                queue.push(Reverse((1, index)));
            }
            for rule in &self[state].rules {
                if rule.args.is_empty() {
                    queue.push(Reverse((1, index)));
                }
                uses.extend(rule.args.iter().map(|arg| (position(arg), waiting.len())));
                waiting.push((index, rule.args.len(), 1));
            }
        }
        let uses = Graph::from_edges(states.len(), &uses);

        let mut nodes = Nodes::default();
        let mut settled: Vec<Option<(u64, usize)>> = vec![None; states.len()];
        while let Some(Reverse((size, index))) = queue.pop() {
            if settled[index].is_some() {
                continue;
            }
            let state = &self[states[index]];
            let built = state.rules.iter().filter_map(|rule| {
                let args: Option<Vec<_>> =
                    rule.args.iter().map(|arg| settled[position(arg)]).collect();
                let args = args?;
                let total = args.iter().fold(1, |total: u64, arg| total.saturating_add(arg.0));
                (total == size)
                    .then(|| Node::Apply(rule.symbol, args.iter().map(|arg| arg.1).collect()))
            });
            let node = stand_in(index)
                .map(|&symbol| Node::Apply(symbol, Default::default()))
                .or_else(|| state.ints.nearest_zero().map(Node::Int))
                .or_else(|| built.min_by(|a, b| compare(&self.alphabet, &nodes, a, b)))?;
            let node = nodes.insert_full(node).0;
            if index == 0 {
                return Some(Term::extract(&nodes, node));
            }
            settled[index] = Some((size, node));
            for rule in uses.successors(index) {
                let (owner, missing, total) = &mut waiting[rule];
                *missing -= 1;
                *total = total.saturating_add(size);
                if *missing == 0 {
                    queue.push(Reverse((*total, *owner)));
                }
            }
        }
        None
    }
}

/// Equal subterms are one node, so the first difference lies down a single path.
fn compare<'a>(
    alphabet: &Alphabet,
    nodes: &'a Nodes,
    mut a: &'a Node,
    mut b: &'a Node,
) -> Ordering {
    loop {
        match (a, b) {
            (Node::Int(a), Node::Int(b)) => return (a.abs(), *a < 0).cmp(&(b.abs(), *b < 0)),
            (Node::Int(_), Node::Apply(..)) => return Ordering::Less,
            (Node::Apply(..), Node::Int(_)) => return Ordering::Greater,
            (Node::Apply(f, xs), Node::Apply(g, ys)) if f != g => {
                return (alphabet.name(*f), xs.len()).cmp(&(alphabet.name(*g), ys.len()));
            }
            (Node::Apply(_, xs), Node::Apply(_, ys)) => {
                match xs.iter().zip(ys).find(|(x, y)| x != y) {
                    Some((&x, &y)) => (a, b) = (&nodes[x], &nodes[y]),
                    None => return Ordering::Equal,
                }
            }
        }
    }
}
