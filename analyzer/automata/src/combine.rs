//! Union, intersection and difference. Symbols are matched by name and arity, and a result's
//! alphabet starts with that of its first operand, except that [stand-ins](crate::Store::export) are
//! made anew if the operands differ in them.
//!
//! Both products are built from the bottom up, so they have only pairs that some term reaches.
//! Intersection is quadratic at worst, and difference exponential in its second operand.

use std::hash::Hash;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    Alphabet, Automaton, Budget, Builder, Exhausted, Rule, StateId, Symbol, Term,
    ids::{IdVec, Interner},
    subsets::RuleTable,
};

/// What the subset construction gets at first: enough for all but large differences.
const FIRST_ROUND_STEPS: u64 = 4_000_000;
/// Each round starts again, so rounds grow fast enough for the last to outweigh all the others.
const ROUND_GROWTH: u64 = 4;
/// The complement is for wide symbols, where it wins by far or not at all, so it gets this many
/// times fewer steps.
const COMPLEMENT_DISCOUNT: u64 = 4;
/// A transition of a product is allocated, and its target looked up.
const TRANSITION_STEPS: usize = 8;

impl Automaton {
    /// Accepts what either does.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        if let Some([left, right]) = self.aligned(other) {
            return left.union(&right);
        }
        let mut builder = Builder::over(&self.alphabet);
        builder.append(self);
        builder.append(other);
        builder.finish()
    }

    /// Accepts what both do. Only pairs of states that some term reaches are built.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let twos: Automaton = "S = s(s(S)) | s(s(z))".parse()?;
    /// let threes: Automaton = "S = z | s(s(s(S)))".parse()?;
    /// assert_eq!(twos.intersection(&threes, &mut Budget::unlimited())?.example().unwrap().size(), 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn intersection(&self, other: &Self, budget: &mut Budget) -> Result<Self, Exhausted> {
        if let Some([left, right]) = self.aligned(other) {
            return left.intersection(&right, budget);
        }
        let other = other.over(&self.alphabet);
        let left = RuleIndex::new(self);
        let right = RuleIndex::new(&other);
        let mut product = Product::over(&other.alphabet);
        // The constants go first, and then each pair takes its turn.
        let mut settled = 0;
        product.join(&left.constants, &right.constants, settled, budget)?;
        while settled < product.pairs.len() {
            let (a, b) = product.pairs[StateId::new(settled)];
            settled += 1;
            if let Some(left_uses) = left.by_arg.get(&a)
                && let Some(right_uses) = right.by_arg.get(&b)
            {
                product.join(left_uses, right_uses, settled, budget)?;
            }
        }
        Ok(product.finish(|a, &b| self.is_final(a) && other.is_final(b)))
    }

    /// A smallest term that this automaton and all the others accept.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let [a, b, c] = ["S = a | b", "S = b | c", "S = c | a"].map(|text| text.parse::<Automaton>().unwrap());
    /// assert!(a.common_term([&b], &mut Budget::unlimited())?.is_some());
    /// assert!(a.common_term([&b, &c], &mut Budget::unlimited())?.is_none());
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn common_term<'a>(
        &self,
        others: impl IntoIterator<Item = &'a Self>,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Exhausted> {
        let mut common = self.trim();
        for other in others {
            common = common.intersection(other, budget)?;
        }
        Ok(common.example().map(|term| self.own_term(term, &common.alphabet)))
    }

    /// Accepts what this one does and the other does not. The other is determinised only as far as
    /// this one's terms lead, unless intersecting with its compact complement is much cheaper.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let all: Automaton = "N = z | s(N)".parse()?;
    /// let even: Automaton = "E = z | s(s(E))".parse()?;
    /// assert_eq!(all.difference(&even, &mut Budget::unlimited())?.example().unwrap().size(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn difference(&self, other: &Self, budget: &mut Budget) -> Result<Self, Exhausted> {
        if let Some([left, right]) = self.aligned(other) {
            return left.difference(&right, budget);
        }
        let by_subsets = |budget: &mut Budget| SubsetProduct::difference(self, other, budget);
        let by_complement = |budget: &mut Budget| {
            let other = other.over(&self.alphabet).determinise(budget)?.minimise(budget)?;
            self.intersection(&other.complement().to_compact_automaton(budget)?, budget)
        };
        let mut steps = FIRST_ROUND_STEPS;
        loop {
            if let Some(found) = budget.attempt(steps, by_subsets)? {
                return Ok(found);
            }
            if let Some(found) = budget.attempt(steps / COMPLEMENT_DISCOUNT, by_complement)? {
                return Ok(found);
            }
            steps = steps.saturating_mul(ROUND_GROWTH);
        }
    }
}

/// An automaton under construction whose states are pairs.
struct Product<T> {
    pairs: Interner<StateId, (StateId, T)>,
    builder: Builder,
}

impl<T: Hash + Eq> Product<T> {
    fn over(alphabet: &Alphabet) -> Self {
        Self { pairs: Interner::default(), builder: Builder::over(alphabet) }
    }

    fn transition(&mut self, symbol: Symbol, args: Vec<StateId>, target: (StateId, T)) {
        let target = self.pairs.intern(target);
        self.builder.reserve_states(self.pairs.len());
        self.builder.transition(symbol, args, target);
    }

    fn finish(mut self, is_final: impl Fn(StateId, &T) -> bool) -> Automaton {
        for (pair, (left, right)) in self.pairs.iter() {
            if is_final(*left, right) {
                self.builder.accept(pair);
            }
        }
        self.builder.finish().trim()
    }
}

impl Product<StateId> {
    /// `f(p1, …, pn) → p` and `f(q1, …, qn) → q` give `f((p1, q1), …, (pn, qn)) → (p, q)`, once
    /// all of those pairs are among the first `settled`.
    fn join(
        &mut self,
        left: &Uses<'_>,
        right: &Uses<'_>,
        settled: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        for (place, rules) in left {
            let Some(others) = right.get(place) else { continue };
            budget.spend(rules.len() * others.len())?;
            for &(rule, target) in rules {
                for &(other, other_target) in others {
                    if let Some(args) = self.settled_args(rule, other, settled) {
                        budget.spend(TRANSITION_STEPS)?;
                        self.transition(rule.symbol, args, (target, other_target));
                    }
                }
            }
        }
        Ok(())
    }

    fn settled_args(&self, rule: &Rule, other: &Rule, settled: usize) -> Option<Vec<StateId>> {
        let mut args = Vec::new();
        for (&left, &right) in rule.args.iter().zip(&other.args) {
            args.push(self.pairs.find(&(left, right)).filter(|pair| pair.index() < settled)?);
        }
        Some(args)
    }
}

/// The product of one automaton with the subset construction of another.
struct SubsetProduct {
    product: Product<FixedBitSet>,
    right: RuleTable,
    /// For each state of the left automaton, its pairs that have had their turn.
    settled: IdVec<StateId, Vec<StateId>>,
}

impl SubsetProduct {
    fn difference(
        left: &Automaton,
        right: &Automaton,
        budget: &mut Budget,
    ) -> Result<Automaton, Exhausted> {
        let right = right.over(&left.alphabet);
        let left = left.trim();
        let index = RuleIndex::new(&left);
        let mut this = Self {
            product: Product::over(&right.alphabet),
            right: RuleTable::new(&right),
            settled: IdVec::filled(Vec::new(), left.states.len()),
        };
        for &(rule, target) in index.constants.values().flatten() {
            this.apply(rule, target, None, budget)?;
        }
        let mut done = 0;
        while done < this.product.pairs.len() {
            let pair = StateId::new(done);
            done += 1;
            let (state, _) = this.product.pairs[pair];
            this.settled[state].push(pair);
            let Some(uses) = index.by_arg.get(&state) else { continue };
            for (&(_, position), rules) in uses {
                for &(rule, target) in rules {
                    this.apply(rule, target, Some((position, pair)), budget)?;
                }
            }
        }
        let is_rejected = |set: &FixedBitSet| right.finals.iter().all(|state| !set[state.index()]);
        Ok(this.product.finish(|state, set| left.is_final(state) && is_rejected(set)))
    }

    /// `f(p1, …, pn) → p` gives `f((p1, S1), …, (pn, Sn)) → (p, f(S1, …, Sn))`, with the `fresh`
    /// pair at its position and all settled ones at the others.
    fn apply(
        &mut self,
        rule: &Rule,
        target: StateId,
        fresh: Option<(usize, StateId)>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let symbol = rule.symbol;
        // The arguments so far, with the mask of the right automaton's rules that they fit.
        let mut partials = vec![(self.right.all(symbol), Vec::new())];
        for (position, &arg) in rule.args.iter().enumerate() {
            let choices = match &fresh {
                Some((at, pair)) if *at == position => std::slice::from_ref(pair),
                _ => &self.settled[arg],
            };
            let steps_each = self.right.cost(symbol) + TRANSITION_STEPS * partials.len();
            budget.spend(choices.len() * steps_each)?;
            let mut masks = Vec::with_capacity(choices.len());
            for &pair in choices {
                let (_, set) = &self.product.pairs[pair];
                masks.push(self.right.mask(symbol, position, set));
            }
            for (fitting, args) in std::mem::take(&mut partials) {
                for (mask, &pair) in masks.iter().zip(choices) {
                    partials.push((&fitting & mask, [&args[..], &[pair]].concat()));
                }
            }
        }
        for (fitting, args) in partials {
            self.product.transition(symbol, args, (target, self.right.targets(symbol, &fitting)));
        }
        Ok(())
    }
}

/// Rules with their targets, by symbol and by the position at which they use some state.
type Uses<'a> = IndexMap<(Symbol, usize), Vec<(&'a Rule, StateId)>, FxBuildHasher>;

#[derive(Default)]
struct RuleIndex<'a> {
    /// All at position 0.
    constants: Uses<'a>,
    by_arg: FxHashMap<StateId, Uses<'a>>,
}

impl<'a> RuleIndex<'a> {
    fn new(automaton: &'a Automaton) -> Self {
        let mut index = Self::default();
        for (rule, target) in automaton.transitions() {
            if rule.args.is_empty() {
                index.constants.entry((rule.symbol, 0)).or_default().push((rule, target));
            }
            for (position, &arg) in rule.args.iter().enumerate() {
                let uses = index.by_arg.entry(arg).or_default();
                uses.entry((rule.symbol, position)).or_default().push((rule, target));
            }
        }
        index
    }
}
