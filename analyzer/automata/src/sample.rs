//! Random members of a state.

use indexmap::IndexSet;
use rand::{Rng, RngExt, seq::IndexedRandom};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    Automaton, Interval, Node, Rule, StateId, Symbol, Term, deep, emptiness::inhabited, term::Nodes,
};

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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// # use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// let (store, mut rng) = (Store::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    /// let sampler = Sampler::new(store.automaton(), Store::INT, &[]);
    /// assert!(matches!(sampler.sample(store.automaton(), 1, &mut rng).unwrap().nodes(), [Node::Int(_)]));
    /// ```
    pub fn new(automaton: &Automaton, state: StateId, spare: &[Symbol]) -> Self {
        let states = automaton.numbered([state]);
        let held: Vec<_> = states.iter().map(|&state| &automaton[state]).collect();
        let ranks = inhabited(&held, |state| states.get_index_of(&state));
        Self { states, ranks, spare: spare.to_vec() }
    }

    /// A member that has about `size` nodes if the set allows, or `None` if there is none.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// # use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// let automaton: Automaton = "S = f(S)".parse().unwrap();
    /// let sampler = Sampler::new(&automaton, automaton.finals()[0], &[]);
    /// assert!(sampler.sample(&automaton, 5, &mut Xoshiro256PlusPlus::seed_from_u64(1)).is_none());
    /// ```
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

impl<R: Rng> Draw<'_, R> {
    fn member(&mut self, state: StateId, size: usize) -> Option<usize> {
        if let Some(&ending) = self.endings.get(&state).filter(|_| size == 0) {
            return Some(ending);
        }
        let (held, rank) = (&self.automaton[state], self.sampler.rank(state)?);
        let grows = size > 1 && held.children().next().is_some() && self.rng.random_ratio(15, 16);
        let rules = held.rules.iter().filter(|rule| {
            let usable = |arg: &StateId| {
                self.sampler.rank(*arg).is_some_and(|other| size > 1 || other < rank)
            };
            rule.args.iter().all(usable)
        });
        let mut choices: Vec<_> = rules.map(Choice::Rule).collect();
        if grows
            && choices
                .iter()
                .any(|choice| matches!(choice, Choice::Rule(rule) if !rule.args.is_empty()))
        {
            choices.retain(|choice| matches!(choice, Choice::Rule(rule) if !rule.args.is_empty()));
        } else {
            choices.extend(held.ints.intervals().iter().copied().map(Choice::Int));
            let spare =
                self.sampler.spare.iter().copied().filter(|&symbol| held.is_open_to(symbol));
            choices.extend(
                spare
                    .filter(|&symbol| self.automaton.alphabet.arity(symbol) == 0)
                    .map(Choice::Spare),
            );
        }
        let node = match *choices.choose(self.rng)? {
            Choice::Int(interval) => Node::Int(self.integer(interval)),
            Choice::Spare(symbol) => Node::Apply(symbol, Default::default()),
            Choice::Rule(rule) => {
                let nested = rule
                    .args
                    .iter()
                    .filter(|&&arg| self.automaton[arg].children().next().is_some())
                    .count();
                let share = size.saturating_sub(1) / nested.max(1);
                let args = rule.args.iter().map(|&arg| deep(|| self.member(arg, share)));
                Node::Apply(rule.symbol, args.collect::<Option<_>>()?)
            }
        };
        let is_leaf = !matches!(&node, Node::Apply(_, args) if !args.is_empty());
        let node = self.nodes.insert_full(node).0;
        if size == 0 && !is_leaf {
            self.endings.insert(state, node);
        }
        Some(node)
    }

    fn integer(&mut self, Interval { low, high }: Interval) -> i128 {
        let reach = match self.rng.random_range(0..8) {
            0 if low != Interval::BELOW => return low,
            1 if high != Interval::ABOVE => return high,
            2 if low != Interval::BELOW && high != Interval::ABOVE => {
                return self.rng.random_range(low..=high);
            }
            3 => 1000,
            4 | 5 => 20,
            _ => 3,
        };
        let centre = 0.clamp(low, high);
        self.rng.random_range((centre - reach).max(low)..=(centre + reach).min(high))
    }
}
