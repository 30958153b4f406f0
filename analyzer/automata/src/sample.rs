//! Random members of a state.

use indexmap::IndexSet;
use rand::{Rng, RngExt, seq::IndexedRandom};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    Automaton, Interval, Node, Rule, StateId, Symbol, Term, deep,
    emptiness::inhabited,
    term::{Nodes, intern},
};

/// A term that has room to grow may still stop once in so many times, so that short ones turn up.
const STOPS_ONCE_IN: u32 = 16;

/// Where an integer is drawn from, each as likely as the others. Faults gather at the ends of a
/// range and near zero, and small numbers keep loops short.
const REGIONS: [Region; 8] = [
    Region::Low,
    Region::High,
    Region::Anywhere,
    Region::Near(1000),
    Region::Near(20),
    Region::Near(20),
    Region::Near(NEAREST),
    Region::Near(NEAREST),
];
/// Also for a region that an open end rules out.
const NEAREST: i128 = 3;

#[derive(Clone, Copy)]
enum Region {
    Low,
    High,
    Anywhere,
    /// At most so far from the member nearest zero.
    Near(i128),
}

/// Draws members of one state. The distribution is not uniform: it is meant for testing, and
/// favours small integers and the ends of ranges.
///
/// ```
/// # use pleach_automata::*;
/// # use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// let automaton: Automaton = "T = leaf | node(T, T)".parse().unwrap();
/// let sampler = Sampler::new(&automaton, automaton.finals()[0], &[]);
/// let term = sampler.sample(&automaton, 20, &mut Xoshiro256PlusPlus::seed_from_u64(1));
/// assert!(automaton.accepts(&term.unwrap()));
/// ```
#[derive(Clone, Debug)]
pub struct Sampler {
    states: IndexSet<StateId, FxBuildHasher>,
    ranks: Vec<Option<usize>>,
    spare: Vec<Symbol>,
}

impl Sampler {
    /// The open part of a state is represented by those of the `spare` symbols that it admits.
    pub fn new(automaton: &Automaton, state: StateId, spare: &[Symbol]) -> Self {
        let states = automaton.numbered([state]);
        let held: Vec<_> = states.iter().map(|&state| &automaton[state]).collect();
        let ranks = inhabited(&held, |state| states.get_index_of(&state));
        Self { states, ranks, spare: spare.to_vec() }
    }

    /// A member that has about `size` nodes if the set allows, or `None` if there is none.
    pub fn sample(&self, automaton: &Automaton, size: usize, rng: &mut impl Rng) -> Option<Term> {
        let mut draw = Draw {
            sampler: self,
            automaton,
            rng,
            nodes: Nodes::default(),
            endings: FxHashMap::default(),
        };
        let root = draw.member(self.states[0], size)?;
        Some(Term::extract(&draw.nodes, root))
    }

    fn rank(&self, state: StateId) -> Option<usize> {
        self.ranks[self.states.get_index_of(&state)?]
    }
}

struct Draw<'a, R> {
    sampler: &'a Sampler,
    automaton: &'a Automaton,
    rng: &'a mut R,
    nodes: Nodes,
    /// Members drawn for states that need further nodes after the size was used up. Using them
    /// again keeps a draw cheap even when the smallest member is exponential.
    endings: FxHashMap<StateId, usize>,
}

enum Choice<'a> {
    Int(Interval),
    Rule(&'a Rule),
    Spare(Symbol),
}

impl<'a, R: Rng> Draw<'a, R> {
    fn member(&mut self, state: StateId, size: usize) -> Option<usize> {
        if size == 0
            && let Some(&ending) = self.endings.get(&state)
        {
            return Some(ending);
        }
        let node = match *self.choices(state, size)?.choose(self.rng)? {
            Choice::Int(interval) => Node::Int(self.integer(interval)),
            Choice::Spare(symbol) => Node::constant(symbol),
            Choice::Rule(rule) => {
                let nested = rule.args.iter().filter(|&&arg| self.can_grow(arg)).count();
                let share = size.saturating_sub(1) / nested.max(1);
                let args = rule.args.iter().map(|&arg| deep(|| self.member(arg, share)));
                Node::Apply(rule.symbol, args.collect::<Option<_>>()?)
            }
        };
        let has_args = matches!(&node, Node::Apply(_, args) if !args.is_empty());
        let node = intern(&mut self.nodes, node);
        if size == 0 && has_args {
            self.endings.insert(state, node);
        }
        Some(node)
    }

    /// The roots to choose from; `None` if the state has no member.
    fn choices(&mut self, state: StateId, size: usize) -> Option<Vec<Choice<'a>>> {
        let rank = self.sampler.rank(state)?;
        let grows = size > 1
            && self.can_grow(state)
            && self.rng.random_ratio(STOPS_ONCE_IN - 1, STOPS_ONCE_IN);
        let state = &self.automaton[state];
        // Once the size is used up, ranks must fall, so that the draw ends.
        let is_usable = |&arg: &StateId| {
            self.sampler.rank(arg).is_some_and(|arg_rank| size > 1 || arg_rank < rank)
        };
        let rules = state.rules.iter().filter(|rule| rule.args.iter().all(is_usable));
        let mut choices: Vec<_> = rules.map(Choice::Rule).collect();
        let has_args =
            |choice: &Choice<'_>| matches!(choice, Choice::Rule(rule) if !rule.args.is_empty());
        if grows && choices.iter().any(has_args) {
            choices.retain(has_args);
            return Some(choices);
        }
        for &interval in state.ints.intervals() {
            choices.push(Choice::Int(interval));
        }
        for &symbol in &self.sampler.spare {
            if state.is_open_to(symbol) && self.automaton.alphabet.arity(symbol) == 0 {
                choices.push(Choice::Spare(symbol));
            }
        }
        Some(choices)
    }

    fn can_grow(&self, state: StateId) -> bool {
        self.automaton[state].children().next().is_some()
    }

    fn integer(&mut self, Interval { low, high }: Interval) -> i128 {
        let has_low = low != Interval::BELOW;
        let has_high = high != Interval::ABOVE;
        let reach = match REGIONS[self.rng.random_range(0..REGIONS.len())] {
            Region::Low if has_low => return low,
            Region::High if has_high => return high,
            Region::Anywhere if has_low && has_high => return self.rng.random_range(low..=high),
            Region::Near(reach) => reach,
            Region::Low | Region::High | Region::Anywhere => NEAREST,
        };
        let centre = 0.clamp(low, high);
        self.rng.random_range((centre - reach).max(low)..=(centre + reach).min(high))
    }
}
