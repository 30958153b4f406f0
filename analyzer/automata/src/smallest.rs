//! The smallest member of a state.

use std::{
    cmp::{Ordering, Reverse},
    collections::BinaryHeap,
};

use smallvec::SmallVec;

use crate::{
    Alphabet, Automaton, Node, Rule, StateId, Symbol, Term,
    graph::Graph,
    term::{Nodes, intern},
};

impl Automaton {
    /// A member with the fewest nodes, by Knuth's generalisation of Dijkstra's algorithm ("A
    /// generalization of Dijkstra's algorithm", 1977). Each rule enters the queue at most once.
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
        let spare_for =
            |index: usize| spare.iter().find(|&&symbol| self[states[index]].is_open_to(symbol));

        let mut queue = BinaryHeap::new();
        let mut waiting: Vec<WaitingRule> = Vec::new();
        let mut uses = Vec::new();
        for (index, &state) in states.iter().enumerate() {
            if !self[state].ints.is_empty() || spare_for(index).is_some() {
                queue.push(Reverse((1, index)));
            }
            for rule in &self[state].rules {
                if rule.args.is_empty() {
                    queue.push(Reverse((1, index)));
                }
                for arg in &rule.args {
                    uses.push((position(arg), waiting.len()));
                }
                waiting.push(WaitingRule { owner: index, missing: rule.args.len(), size: 1 });
            }
        }
        let uses = Graph::from_edges(states.len(), &uses);

        let mut nodes = Nodes::default();
        let mut settled: Vec<Option<Member>> = vec![None; states.len()];
        while let Some(Reverse((size, index))) = queue.pop() {
            if settled[index].is_some() {
                continue;
            }
            let state = &self[states[index]];
            // The rule's smallest term, if that has this size.
            let built = |rule: &Rule| {
                let mut args = SmallVec::new();
                let mut total: u64 = 1;
                for arg in &rule.args {
                    let member = settled[position(arg)]?;
                    args.push(member.node);
                    total = total.saturating_add(member.size);
                }
                if total == size { Some(Node::Apply(rule.symbol, args)) } else { None }
            };
            let node = if let Some(&symbol) = spare_for(index) {
                Node::constant(symbol)
            } else if let Some(value) = state.ints.nearest_zero() {
                Node::Int(value)
            } else {
                let terms = state.rules.iter().filter_map(built);
                terms.min_by(|a, b| compare(&self.alphabet, &nodes, a, b))?
            };
            let node = intern(&mut nodes, node);
            if index == 0 {
                return Some(Term::extract(&nodes, node));
            }
            settled[index] = Some(Member { size, node });
            for rule in uses.successors(index) {
                let rule = &mut waiting[rule];
                rule.missing -= 1;
                rule.size = rule.size.saturating_add(size);
                if rule.missing == 0 {
                    queue.push(Reverse((rule.size, rule.owner)));
                }
            }
        }
        None
    }
}

struct WaitingRule {
    /// The position of its state.
    owner: usize,
    /// How many of its arguments are still unsettled.
    missing: usize,
    /// Of its root and its settled arguments.
    size: u64,
}

/// The smallest member of a settled state.
#[derive(Clone, Copy)]
struct Member {
    size: u64,
    node: usize,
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
                let Some((&x, &y)) = xs.iter().zip(ys).find(|(x, y)| x != y) else {
                    return Ordering::Equal;
                };
                a = &nodes[x];
                b = &nodes[y];
            }
        }
    }
}
