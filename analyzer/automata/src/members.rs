//! Lists a state's members, smallest first.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{
    Automaton, Budget, Exhausted, IntSet, Interval, Node, Rule, StateId, Symbol, Term, deep,
    graph::Graph,
    term::{Nodes, intern},
};

/// Past this size an interval has listed more integers than anyone can ask for.
const LARGEST_INT: usize = 64;
/// Each split of a size between arguments looks in tables that are too large for the cache.
const SPLIT_STEPS: usize = 4;

impl Automaton {
    /// Up to `limit` members in order of size, and whether those are all that there are.
    ///
    /// So that no one argument takes up the whole list, an integer counts as the larger the further
    /// it is from its interval's member nearest zero. The open part of a state is represented by
    /// those of the `spare` symbols that it admits and that are constants.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = a | f(a)".parse().unwrap();
    /// let (terms, is_complete) = automaton.members(automaton.finals()[0], 9, &[], &mut Budget::unlimited());
    /// assert_eq!((terms.len(), is_complete), (2, true));
    /// ```
    pub fn members(
        &self,
        state: StateId,
        limit: usize,
        spare: &[Symbol],
        budget: &mut Budget,
    ) -> (Vec<Term>, bool) {
        let mut lister = Lister {
            automaton: self,
            spare,
            limit: limit.saturating_add(1),
            budget,
            nodes: Nodes::default(),
            levels: FxHashMap::default(),
            tuples: FxHashMap::default(),
        };
        let largest = self.largest_size(state);
        let mut found = Vec::new();
        let mut is_complete = largest.is_some();
        for size in 1..=largest.unwrap_or(usize::MAX) {
            let Ok(level) = lister.level(state, size) else {
                is_complete = false;
                break;
            };
            found.extend_from_slice(&level);
            if found.len() > limit {
                is_complete = false;
                break;
            }
        }
        found.truncate(limit);
        let terms = found.into_iter().map(|root| Term::extract(&lister.nodes, root)).collect();
        (terms, is_complete)
    }

    /// `None` for an infinite set. Every state must be inhabited or have no rule.
    pub(crate) fn largest_size(&self, state: StateId) -> Option<usize> {
        let states = self.numbered([state]);
        let position =
            |state: StateId| states.get_index_of(&state).expect("children are reachable");
        let graph = Graph::new(states.len(), |index| self[states[index]].children().map(position));
        let mut sizes = vec![0_usize; states.len()];
        for component in graph.components([0]).iter() {
            let state = &self[states[component.first()]];
            let ints =
                (1..=LARGEST_INT).rfind(|&size| ints_of_size(&state.ints, size).next().is_some());
            if component.cyclic || state.all_except.is_some() || ints == Some(LARGEST_INT) {
                return None;
            }
            let size = |rule: &Rule| {
                rule.args.iter().map(|&arg| sizes[position(arg)]).fold(1, usize::saturating_add)
            };
            sizes[component.first()] = state.rules.iter().map(size).chain(ints).max().unwrap_or(0);
        }
        Some(sizes[0])
    }
}

/// Size 1 is each interval's member nearest zero, and size `n` those from `2^(n-2)` further out.
fn ints_of_size(ints: &IntSet, size: usize) -> impl Iterator<Item = i128> {
    let end = if size <= LARGEST_INT { 1_i128 << (size - 1) } else { 0 };
    ints.intervals().iter().flat_map(move |&Interval { low, high }| {
        let centre = 0.clamp(low, high);
        let farthest = (high - centre).max(centre - low);
        let distances = end / 2..end.min(farthest + 1);
        let values = distances.flat_map(move |distance| {
            let sides = if distance == 0 { 1 } else { 2 };
            [centre + distance, centre - distance].into_iter().take(sides)
        });
        values.filter(move |value| (low..=high).contains(value))
    })
}

type Tuples = Rc<[SmallVec<[usize; 2]>]>;

struct Lister<'a> {
    automaton: &'a Automaton,
    spare: &'a [Symbol],
    limit: usize,
    budget: &'a mut Budget,
    nodes: Nodes,
    levels: FxHashMap<(StateId, usize), Rc<[usize]>>,
    tuples: FxHashMap<(&'a [StateId], usize), Tuples>,
}

impl<'a> Lister<'a> {
    /// The members of exactly this size.
    fn level(&mut self, state: StateId, size: usize) -> Result<Rc<[usize]>, Exhausted> {
        self.budget.spend(1)?;
        if let Some(known) = self.levels.get(&(state, size)) {
            return Ok(Rc::clone(known));
        }
        let alphabet = &self.automaton.alphabet;
        let held = &self.automaton[state];
        let mut candidates: Vec<Node> =
            ints_of_size(&held.ints, size).take(self.limit).map(Node::Int).collect();
        if size == 1 {
            for &symbol in self.spare {
                if alphabet.arity(symbol) == 0 && held.is_open_to(symbol) {
                    candidates.push(Node::constant(symbol));
                }
            }
        }
        let mut rules: Vec<&Rule> = held.rules.iter().collect();
        rules.sort_by_key(|rule| alphabet.name(rule.symbol));
        for rule in rules {
            for args in self.tuples(&rule.args, size - 1)?.iter() {
                candidates.push(Node::Apply(rule.symbol, args.clone()));
            }
        }
        self.budget.spend(candidates.len())?;
        let mut seen = FxHashSet::default();
        let mut members = Vec::new();
        for node in candidates {
            if members.len() == self.limit {
                break;
            }
            let member = intern(&mut self.nodes, node);
            if seen.insert(member) {
                members.push(member);
            }
        }
        let members: Rc<[usize]> = members.into();
        self.levels.insert((state, size), Rc::clone(&members));
        Ok(members)
    }

    /// The tuples of members whose sizes add up to `size`.
    fn tuples(&mut self, states: &'a [StateId], size: usize) -> Result<Tuples, Exhausted> {
        let Some((&last, others)) = states.split_last() else {
            return Ok(if size == 0 { Rc::new([SmallVec::new()]) } else { Rc::new([]) });
        };
        if let Some(known) = self.tuples.get(&(states, size)) {
            return Ok(Rc::clone(known));
        }
        let mut tuples = Vec::new();
        // Each member has at least one node, and the empty tuple has none.
        let end = if others.is_empty() { size.min(1) } else { size };
        for others_size in others.len()..end {
            self.budget.spend(SPLIT_STEPS)?;
            let starts = deep(|| self.tuples(others, others_size))?;
            if starts.is_empty() {
                continue;
            }
            let ends = deep(|| self.level(last, size - others_size))?;
            let pairs = starts.iter().flat_map(|start| {
                ends.iter().map(|&end| start.iter().copied().chain([end]).collect())
            });
            tuples.extend(pairs.take(self.limit - tuples.len()));
        }
        self.budget.spend(tuples.len())?;
        let tuples: Tuples = tuples.into();
        self.tuples.insert((states, size), Rc::clone(&tuples));
        Ok(tuples)
    }
}
