//! Inclusion with antichains, after Bouajjani, Habermehl, Holík, Touili and Vojnar
//! ("Antichain-based universality and inclusion testing over nondeterministic finite tree
//! automata", 2008). Exponential at worst: the problem is EXPTIME-complete.
//!
//! A pair of a state of the left automaton and a set of states of the right one stands for a term
//! that reaches both. For each state, only pairs with minimal sets can lead to a counterexample.

use std::{cmp::Reverse, collections::BinaryHeap};

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{
    Automaton, Budget, Builder, Exhausted, Node, Rule, StateId, Symbol, Term, graph::Graph, id,
    subsets::RuleTable,
};

/// The first pairs are taken smallest term first, which gives the best counterexamples. After that
/// the smallest set comes first, as it is the least likely to be superseded.
const TAKEN_BY_SIZE: usize = 200;

impl Automaton {
    /// A small term that this automaton accepts and the other does not; `None` if this one's
    /// language is included in the other's. Symbols are matched by name and arity, and the term is
    /// over this automaton's alphabet.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (all, even): (Automaton, Automaton) = ("N = z | s(N)".parse()?, "E = z | s(s(E))".parse()?);
    /// assert!(even.not_included_in(&all, &mut Budget::unlimited())?.is_none());
    /// assert_eq!(all.not_included_in(&even, &mut Budget::unlimited())?.unwrap().text(all.alphabet(), 80), "s(z)");
    /// assert!(all.not_included_in(&even, &mut Budget::steps(1)).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn not_included_in(
        &self,
        other: &Self,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Exhausted> {
        let other = other.over(&self.alphabet);
        let mut search = Search::new(self, &other);
        Ok(search.run(budget)?.map(|pair| search.witness(pair)))
    }

    /// A small term that only one of the two accepts, with the automaton that does, whose alphabet
    /// it is over. `None` if they are equivalent.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (one, other): (Automaton, Automaton) = ("N = z | s(N)".parse()?, "N = z | s(z) | s(s(N))".parse()?);
    /// assert!(one.not_equivalent_to(&other, &mut Budget::unlimited())?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn not_equivalent_to<'a>(
        &'a self,
        other: &'a Self,
        budget: &mut Budget,
    ) -> Result<Option<(Term, &'a Self)>, Exhausted> {
        match self.not_included_in(other, budget)? {
            Some(term) => Ok(Some((term, self))),
            None => Ok(other.not_included_in(self, budget)?.map(|term| (term, other))),
        }
    }

    /// A small term over the alphabet that is not accepted; `None` if the automaton is universal.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let even: Automaton = "E = z | s(s(E))".parse()?;
    /// assert_eq!(even.rejected(&mut Budget::unlimited())?.unwrap().text(even.alphabet(), 80), "s(z)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rejected(&self, budget: &mut Budget) -> Result<Option<Term>, Exhausted> {
        let mut all = Builder::over(&self.alphabet);
        let start = all.state();
        all.production(start, &crate::Pattern::Variable(0));
        all.accept(start);
        all.build(budget)?.not_included_in(self, budget)
    }
}

struct Pair {
    state: StateId,
    set: u32,
    /// The root of its term, and the pairs of the arguments.
    term: (Symbol, SmallVec<[u32; 2]>),
    size: u64,
}

/// A mask, and the pairs that gave it.
type Partial = (u32, SmallVec<[u32; 2]>);

struct Search<'a> {
    left: &'a Automaton,
    right: RuleTable,
    right_finals: FixedBitSet,
    rules: Vec<(&'a Rule, StateId)>,
    /// For each state, the rules that have it as an argument.
    uses: Graph,
    sets: IndexSet<FixedBitSet, FxBuildHasher>,
    masks: IndexSet<FixedBitSet, FxBuildHasher>,
    mask_of: FxHashMap<(Symbol, u32, u32), u32>,
    meets: FxHashMap<(u32, u32), u32>,
    targets: FxHashMap<(Symbol, u32), u32>,
    pairs: Vec<Pair>,
    offered: FxHashSet<(StateId, u32)>,
    /// For each state, the minimal pairs among those that have had their turn.
    settled: Vec<Vec<u32>>,
    queue: BinaryHeap<Reverse<(u32, u64, u32)>>,
    taken: usize,
}

impl<'a> Search<'a> {
    fn new(left: &'a Automaton, right: &Automaton) -> Self {
        let useful = left.numbered(left.finals.iter().copied());
        let rules: Vec<_> =
            left.transitions().filter(|(_, target)| useful.contains(target)).collect();
        let uses = rules.iter().enumerate().flat_map(|(number, (rule, _))| {
            let distinct =
                rule.args.iter().enumerate().filter(|&(at, arg)| !rule.args[..at].contains(arg));
            distinct.map(move |(_, arg)| (arg.index(), number))
        });
        let uses = Graph::from_edges(left.states.len(), &uses.collect::<Vec<_>>());
        let (sets, masks, mask_of, meets, targets, pairs, offered, queue) = Default::default();
        let (right_finals, settled) = (
            right.finals.iter().map(|state| state.index()).collect(),
            vec![Vec::new(); left.states.len()],
        );
        Self {
            left,
            right: RuleTable::new(right),
            right_finals,
            rules,
            uses,
            sets,
            masks,
            mask_of,
            meets,
            targets,
            pairs,
            offered,
            settled,
            queue,
            taken: 0,
        }
    }

    /// Pairs take their turn in the order of their terms' sizes.
    fn run(&mut self, budget: &mut Budget) -> Result<Option<u32>, Exhausted> {
        for number in 0..self.rules.len() {
            if self.rules[number].0.args.is_empty() {
                let all = id(self.masks.insert_full(self.right.all(self.rules[number].0.symbol)).0);
                self.offer(number, (all, SmallVec::new()), budget)?;
            }
        }
        while let Some(pair) = self.next_pair() {
            let Pair { state, set, .. } = self.pairs[pair as usize];
            if self.is_covered(state, set, budget)? {
                continue;
            }
            let set = &self.sets[set as usize];
            if self.left.is_final(state) && set.is_disjoint(&self.right_finals) {
                return Ok(Some(pair));
            }
            self.settled[state.index()].retain(|&other| {
                !set.is_subset(&self.sets[self.pairs[other as usize].set as usize])
            });
            self.settled[state.index()].push(pair);
            for number in self.uses.successors(state.index()).collect::<Vec<_>>() {
                let args = &self.rules[number].0.args;
                if args.iter().all(|arg| !self.settled[arg.index()].is_empty()) {
                    (0..args.len())
                        .filter(|&position| args[position] == state)
                        .try_for_each(|position| self.apply(number, position, pair, budget))?;
                }
            }
        }
        Ok(None)
    }

    fn next_pair(&mut self) -> Option<u32> {
        self.taken += 1;
        if self.taken == TAKEN_BY_SIZE {
            std::mem::take(&mut self.queue)
                .into_iter()
                .for_each(|Reverse((.., pair))| self.enqueue(pair));
        }
        self.queue.pop().map(|Reverse((.., pair))| pair)
    }

    fn enqueue(&mut self, pair: u32) {
        let Pair { set, size, .. } = self.pairs[pair as usize];
        let states =
            if self.taken < TAKEN_BY_SIZE { 0 } else { self.sets[set as usize].count_ones(..) };
        self.queue.push(Reverse((id(states), size, pair)));
    }

    /// Applies a rule to the new pair at one position and to all settled ones at the others.
    fn apply(
        &mut self,
        number: usize,
        position: usize,
        pair: u32,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let rule = self.rules[number].0;
        let first = self.mask(rule.symbol, position, pair, budget)?;
        let mut partials: SmallVec<[Partial; 4]> =
            SmallVec::from_elem((first, SmallVec::from_elem(pair, rule.args.len())), 1);
        for (other, arg) in rule.args.iter().enumerate().filter(|&(other, _)| other != position) {
            let mut longer: SmallVec<[Partial; 4]> = SmallVec::new();
            for at in 0..self.settled[arg.index()].len() {
                let settled = self.settled[arg.index()][at];
                let mask = self.mask(rule.symbol, other, settled, budget)?;
                budget.spend(partials.len() * (1 + longer.len() / 16))?;
                for (known, args) in &partials {
                    let both = self.meet(*known, mask);
                    if longer.iter().all(|partial| partial.0 != both) {
                        longer.push((both, args.clone()));
                        longer.last_mut().expect("just pushed").1[other] = settled;
                    }
                }
            }
            partials = longer;
        }
        partials.into_iter().try_for_each(|partial| self.offer(number, partial, budget))
    }

    fn mask(
        &mut self,
        symbol: Symbol,
        position: usize,
        pair: u32,
        budget: &mut Budget,
    ) -> Result<u32, Exhausted> {
        let key = (symbol, id(position), self.pairs[pair as usize].set);
        if let Some(&known) = self.mask_of.get(&key) {
            return Ok(known);
        }
        budget.spend(self.right.cost(symbol))?;
        let mask = id(self
            .masks
            .insert_full(self.right.mask(symbol, position, &self.sets[key.2 as usize]))
            .0);
        Ok(*self.mask_of.entry(key).or_insert(mask))
    }

    fn meet(&mut self, a: u32, b: u32) -> u32 {
        *self.meets.entry((a.min(b), a.max(b))).or_insert_with(|| {
            let both = &self.masks[a as usize] & &self.masks[b as usize];
            id(self.masks.insert_full(both).0)
        })
    }

    fn offer(
        &mut self,
        number: usize,
        (mask, args): Partial,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (&Rule { symbol, .. }, state) = self.rules[number];
        let set = *self.targets.entry((symbol, mask)).or_insert_with(|| {
            id(self.sets.insert_full(self.right.targets(symbol, &self.masks[mask as usize])).0)
        });
        if self.offered.insert((state, set)) && !self.is_covered(state, set, budget)? {
            let size = args
                .iter()
                .fold(1, |size: u64, &arg| size.saturating_add(self.pairs[arg as usize].size));
            self.pairs.push(Pair { state, set, term: (symbol, args), size });
            self.enqueue(id(self.pairs.len() - 1));
        }
        Ok(())
    }

    fn is_covered(&self, state: StateId, set: u32, budget: &mut Budget) -> Result<bool, Exhausted> {
        let (settled, set) = (&self.settled[state.index()], &self.sets[set as usize]);
        budget.spend(4 + settled.len() / 4 + set.len() / 512)?;
        Ok(settled
            .iter()
            .any(|&other| self.sets[self.pairs[other as usize].set as usize].is_subset(set)))
    }

    /// A pair's arguments are older than it is, so the pairs are already a table of terms.
    fn witness(&self, pair: u32) -> Term {
        let node = |position: usize| {
            let (symbol, args) = &self.pairs[position].term;
            Node::Apply(*symbol, args.iter().map(|&arg| arg as usize).collect())
        };
        Term::gather(node, pair as usize)
    }
}
