//! Lists a state's members, smallest first.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{
    Automaton, Budget, Exhausted, IntSet, Node, Rule, StateId, Symbol, Term, deep, graph::Graph,
    term::Nodes,
};

/// Past this size an interval has listed more integers than anyone can ask for.
const LARGEST_INT: usize = 64;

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
        let (nodes, levels, tuples) = Default::default();
        let mut lister = Lister {
            automaton: self,
            spare,
            limit: limit.saturating_add(1),
            budget,
            nodes,
            levels,
            tuples,
        };
        let largest = self.largest_size(state);
        let mut found = Vec::new();
        let mut is_complete = largest.is_some();
        for size in 1..=largest.unwrap_or(usize::MAX) {
            let level = lister.level(state, size);
            found.extend(level.iter().flat_map(|level| level.iter()));
            if level.is_err() || found.len() > limit {
                is_complete = false;
                break;
            }
        }
        (
            found.iter().take(limit).map(|&root| Term::extract(&lister.nodes, root)).collect(),
            is_complete,
        )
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
                rule.args
                    .iter()
                    .fold(1, |sum: usize, &arg| sum.saturating_add(sizes[position(arg)]))
            };
            sizes[component.first()] = state.rules.iter().map(size).chain(ints).max().unwrap_or(0);
        }
        Some(sizes[0])
    }
}

/// Size 1 is each interval's member nearest zero, and size `n` those from `2^(n-2)` further out.
fn ints_of_size(ints: &IntSet, size: usize) -> impl Iterator<Item = i128> {
    let end = if size <= LARGEST_INT { 1_i128 << (size - 1) } else { 0 };
    ints.intervals().iter().flat_map(move |interval| {
        let centre = 0.clamp(interval.low, interval.high);
        let distances = end / 2..end.min((interval.high - centre).max(centre - interval.low) + 1);
        let values =
            distances.flat_map(move |far| [Some(centre + far), (far > 0).then_some(centre - far)]);
        values.flatten().filter(|value| (interval.low..=interval.high).contains(value))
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
        let (alphabet, held) = (&self.automaton.alphabet, &self.automaton[state]);
        let mut members: Vec<Node> =
            ints_of_size(&held.ints, size).take(self.limit).map(Node::Int).collect();
        let spare = self
            .spare
            .iter()
            .filter(|&&symbol| size == 1 && alphabet.arity(symbol) == 0 && held.is_open_to(symbol));
        members.extend(spare.map(|&symbol| Node::Apply(symbol, SmallVec::new())));
        let mut rules: Vec<&Rule> = held.rules.iter().collect();
        rules.sort_by_key(|rule| alphabet.name(rule.symbol));
        for rule in rules {
            members.extend(
                self.tuples(&rule.args, size - 1)?
                    .iter()
                    .map(|args| Node::Apply(rule.symbol, args.clone())),
            );
        }
        self.budget.spend(members.len())?;
        let mut seen = FxHashSet::default();
        let members = members
            .into_iter()
            .map(|node| self.nodes.insert_full(node).0)
            .filter(|&node| seen.insert(node));
        let members: Rc<[usize]> = members.take(self.limit).collect();
        self.levels.insert((state, size), Rc::clone(&members));
        Ok(members)
    }

    /// The tuples of members whose sizes add up to `size`.
    fn tuples(&mut self, states: &'a [StateId], size: usize) -> Result<Tuples, Exhausted> {
        let Some((&last, others)) = states.split_last() else {
            return Ok(std::iter::repeat_n(SmallVec::new(), usize::from(size == 0)).collect());
        };
        if let Some(known) = self.tuples.get(&(states, size)) {
            return Ok(Rc::clone(known));
        }
        let mut tuples = Vec::new();
        for others_size in others.len()..if others.is_empty() { size.min(1) } else { size } {
            // Each turn looks in tables that are too large for the cache.
            self.budget.spend(4)?;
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
