//! Inclusion with antichains, after Bouajjani, Habermehl, Holík, Touili and Vojnar
//! ("Antichain-based universality and inclusion testing over nondeterministic finite tree
//! automata", 2008). Exponential at worst: the problem is EXPTIME-complete.
//!
//! A pair of a state of the left automaton and a set of states of the right one stands for a term
//! that reaches both. For each state, only pairs with minimal sets can lead to a counterexample.

use std::{cmp::Reverse, collections::BinaryHeap};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{
    Automaton, Budget, Builder, Exhausted, Node, Rule, StateId, Symbol, Term,
    graph::Graph,
    id,
    ids::{Id, IdVec, Interner, typed_id},
    subsets::RuleTable,
};

/// The first pairs are taken smallest term first, which gives the best counterexamples. After that
/// the smallest set comes first, as it is the least likely to be superseded.
const TAKEN_BY_SIZE: usize = 200;
/// A test for subsumption follows a hash and a look in a table, however short the antichain is.
const SUBSUMPTION_STEPS: usize = 4;
/// Most sets of an antichain are told apart by their first word, so this many take one step.
const SETS_PER_STEP: usize = 4;
/// Comparing two sets of so many states costs one more step.
const STATES_PER_STEP: usize = 512;
/// Scanning so many partial tuples for a mask costs about one step.
const PARTIALS_PER_STEP: usize = 16;

impl Automaton {
    /// A small term that this automaton accepts and the other does not; `None` if this one's
    /// language is included in the other's. Symbols are matched by name and arity, and the term is
    /// over this automaton's alphabet.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let all: Automaton = "N = z | s(N)".parse()?;
    /// let even: Automaton = "E = z | s(s(E))".parse()?;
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
        if let Some([left, right]) = self.aligned(other) {
            let witness = left.not_included_in(&right, budget)?;
            return Ok(witness.map(|term| self.own_term(term, &left.alphabet)));
        }
        let other = other.over(&self.alphabet);
        let mut search = Search::new(self, &other);
        Ok(search.run(budget)?.map(|pair| search.witness(pair)))
    }

    /// A small term that only one of the two accepts, with the automaton that does, whose alphabet
    /// it is over. `None` if they are equivalent.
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

typed_id!(PairId);
typed_id! {
    /// A set of states of the right automaton.
    SetId
}
typed_id! {
    /// A set of the right automaton's rules for one symbol.
    MaskId
}
typed_id! {
    /// A rule of the left automaton.
    RuleId
}

struct Pair {
    state: StateId,
    set: SetId,
    /// The root of its term.
    symbol: Symbol,
    args: SmallVec<[PairId; 2]>,
    /// The number of nodes of its term.
    size: u64,
}

/// Pairs for some arguments of a rule, and the right automaton's rules that they fit.
struct Partial {
    mask: MaskId,
    args: SmallVec<[PairId; 2]>,
}

/// The order in which pairs take their turn.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// Counts as 0 for the first [`TAKEN_BY_SIZE`] turns.
    set_size: u32,
    term_size: u64,
    pair: PairId,
}

struct Search<'a> {
    left: &'a Automaton,
    right: RuleTable,
    right_finals: FixedBitSet,
    rules: IdVec<RuleId, (&'a Rule, StateId)>,
    /// For each state, the rules that have it as an argument.
    uses: Graph,
    sets: Interner<SetId, FixedBitSet>,
    masks: Interner<MaskId, FixedBitSet>,
    /// By symbol, position and the set there.
    mask_of: FxHashMap<(Symbol, u32, SetId), MaskId>,
    meets: FxHashMap<(MaskId, MaskId), MaskId>,
    targets: FxHashMap<(Symbol, MaskId), SetId>,
    pairs: IdVec<PairId, Pair>,
    offered: FxHashSet<(StateId, SetId)>,
    /// For each state, the minimal pairs among those that have had their turn.
    antichains: IdVec<StateId, Vec<PairId>>,
    queue: BinaryHeap<Reverse<Priority>>,
    taken: usize,
}

impl<'a> Search<'a> {
    fn new(left: &'a Automaton, right: &Automaton) -> Self {
        let useful = left.numbered(left.finals.iter().copied());
        let rules: IdVec<RuleId, _> =
            left.transitions().filter(|(_, target)| useful.contains(target)).collect();
        let mut uses = Vec::new();
        for (rule_id, (rule, _)) in rules.iter() {
            for (position, arg) in rule.args.iter().enumerate() {
                if !rule.args[..position].contains(arg) {
                    uses.push((arg.index(), rule_id.index()));
                }
            }
        }
        Self {
            left,
            right: RuleTable::new(right),
            right_finals: right.finals.iter().map(|state| state.index()).collect(),
            rules,
            uses: Graph::from_edges(left.states.len(), &uses),
            sets: Interner::default(),
            masks: Interner::default(),
            mask_of: FxHashMap::default(),
            meets: FxHashMap::default(),
            targets: FxHashMap::default(),
            pairs: IdVec::default(),
            offered: FxHashSet::default(),
            antichains: IdVec::filled(Vec::new(), left.states.len()),
            queue: BinaryHeap::new(),
            taken: 0,
        }
    }

    /// Finds a pair of a final state and a set without one.
    fn run(&mut self, budget: &mut Budget) -> Result<Option<PairId>, Exhausted> {
        for rule_id in self.rules.ids() {
            let (rule, _) = self.rules[rule_id];
            if rule.args.is_empty() {
                let mask = self.masks.intern(self.right.all(rule.symbol));
                self.offer(rule_id, Partial { mask, args: SmallVec::new() }, budget)?;
            }
        }
        while let Some(pair) = self.next_pair() {
            let Pair { state, set, .. } = self.pairs[pair];
            if self.is_subsumed(state, set, budget)? {
                continue;
            }
            let set = &self.sets[set];
            if self.left.is_final(state) && set.is_disjoint(&self.right_finals) {
                return Ok(Some(pair));
            }
            let antichain = &mut self.antichains[state];
            antichain.retain(|&other| !set.is_subset(&self.sets[self.pairs[other].set]));
            antichain.push(pair);
            let uses: Vec<_> = self.uses.successors(state.index()).map(RuleId::new).collect();
            for rule_id in uses {
                let (rule, _) = self.rules[rule_id];
                if rule.args.iter().any(|&arg| self.antichains[arg].is_empty()) {
                    continue;
                }
                for (position, &arg) in rule.args.iter().enumerate() {
                    if arg == state {
                        self.apply(rule_id, position, pair, budget)?;
                    }
                }
            }
        }
        Ok(None)
    }

    fn next_pair(&mut self) -> Option<PairId> {
        self.taken += 1;
        if self.taken == TAKEN_BY_SIZE {
            for Reverse(waiting) in std::mem::take(&mut self.queue) {
                self.enqueue(waiting.pair);
            }
        }
        let Reverse(next) = self.queue.pop()?;
        Some(next.pair)
    }

    fn enqueue(&mut self, pair: PairId) {
        let Pair { set, size, .. } = self.pairs[pair];
        let set_size = if self.taken < TAKEN_BY_SIZE { 0 } else { self.sets[set].count_ones(..) };
        self.queue.push(Reverse(Priority { set_size: id(set_size), term_size: size, pair }));
    }

    /// `f(p1, …, pn) → p` and the pairs `(pi, Si)` give `(p, f(S1, …, Sn))`. The `fresh` pair is at
    /// one position, and the others take all of their antichains.
    fn apply(
        &mut self,
        rule_id: RuleId,
        fresh_position: usize,
        fresh: PairId,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (rule, _) = self.rules[rule_id];
        let mask = self.mask(rule.symbol, fresh_position, fresh, budget)?;
        let mut partials: SmallVec<[Partial; 4]> = SmallVec::new();
        partials.push(Partial { mask, args: SmallVec::from_elem(fresh, rule.args.len()) });
        for (position, &arg) in rule.args.iter().enumerate() {
            if position == fresh_position {
                continue;
            }
            let mut longer: SmallVec<[Partial; 4]> = SmallVec::new();
            for at in 0..self.antichains[arg].len() {
                let pair = self.antichains[arg][at];
                let fitting = self.mask(rule.symbol, position, pair, budget)?;
                budget.spend(partials.len() * (1 + longer.len() / PARTIALS_PER_STEP))?;
                for partial in &partials {
                    let mask = self.meet(partial.mask, fitting);
                    if longer.iter().all(|known| known.mask != mask) {
                        let mut args = partial.args.clone();
                        args[position] = pair;
                        longer.push(Partial { mask, args });
                    }
                }
            }
            partials = longer;
        }
        for partial in partials {
            self.offer(rule_id, partial, budget)?;
        }
        Ok(())
    }

    fn mask(
        &mut self,
        symbol: Symbol,
        position: usize,
        pair: PairId,
        budget: &mut Budget,
    ) -> Result<MaskId, Exhausted> {
        let set = self.pairs[pair].set;
        let key = (symbol, id(position), set);
        if let Some(&known) = self.mask_of.get(&key) {
            return Ok(known);
        }
        budget.spend(self.right.cost(symbol))?;
        let mask = self.masks.intern(self.right.mask(symbol, position, &self.sets[set]));
        self.mask_of.insert(key, mask);
        Ok(mask)
    }

    fn meet(&mut self, a: MaskId, b: MaskId) -> MaskId {
        *self.meets.entry((a.min(b), a.max(b))).or_insert_with(|| {
            let both = &self.masks[a] & &self.masks[b];
            self.masks.intern(both)
        })
    }

    /// Queues the pair that a rule gives on these arguments, unless it is known or subsumed.
    fn offer(
        &mut self,
        rule_id: RuleId,
        Partial { mask, args }: Partial,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (&Rule { symbol, .. }, state) = self.rules[rule_id];
        let set = *self
            .targets
            .entry((symbol, mask))
            .or_insert_with(|| self.sets.intern(self.right.targets(symbol, &self.masks[mask])));
        if self.offered.insert((state, set)) && !self.is_subsumed(state, set, budget)? {
            let size = args.iter().map(|&arg| self.pairs[arg].size).fold(1, u64::saturating_add);
            let pair = self.pairs.push(Pair { state, set, symbol, args, size });
            self.enqueue(pair);
        }
        Ok(())
    }

    /// `(p, S)` subsumes `(p, T)` if `S ⊆ T`.
    fn is_subsumed(
        &self,
        state: StateId,
        set: SetId,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let antichain = &self.antichains[state];
        let set = &self.sets[set];
        budget.spend(
            SUBSUMPTION_STEPS + antichain.len() / SETS_PER_STEP + set.len() / STATES_PER_STEP,
        )?;
        Ok(antichain.iter().any(|&other| self.sets[self.pairs[other].set].is_subset(set)))
    }

    /// A pair's arguments are older than it is, so the pairs are already a table of terms.
    fn witness(&self, pair: PairId) -> Term {
        let node = |position: usize| {
            let Pair { symbol, args, .. } = &self.pairs[PairId::new(position)];
            Node::Apply(*symbol, args.iter().map(|arg| arg.index()).collect())
        };
        Term::gather(node, pair.index())
    }
}
