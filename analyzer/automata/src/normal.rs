//! Trimming, completion and top-down determinisation.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::{
    Alphabet, Automaton, Budget, Builder, Exhausted, Rule, State, StateId, Symbol,
    emptiness::inhabited, ids::Interner,
};

/// A transition is looked up and allocated, besides a step for each argument.
const TRANSITION_STEPS: usize = 8;
/// A set of states is hashed and allocated.
const SUBSET_STEPS: usize = 8;
/// A rule of such a set is sorted among the others, besides a step for each argument.
const SORTED_RULE_STEPS: usize = 4;

impl Automaton {
    /// Without the states that no accepting run uses. The others keep their order.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = a | f(Never); Never = f(Never); Unused = b".parse()?;
    /// assert_eq!(automaton.trim().states().len(), 1);
    /// # Ok::<(), SyntaxError>(())
    /// ```
    #[must_use]
    pub fn trim(&self) -> Self {
        let is_useful = self.usefulness();
        let kept = |state: StateId| if is_useful[state.index()] { Some(state) } else { None };
        self.quotient(kept, |_, _| true)
    }

    /// For each state, whether [`Automaton::trim`] keeps it.
    #[doc(hidden)]
    pub fn usefulness(&self) -> Vec<bool> {
        let states: Vec<&State> = self.states.iter().map(|state| &**state).collect();
        let ranks = inhabited(&states, |state| Some(state.index()));
        let is_inhabited = |state: &StateId| ranks[state.index()].is_some();
        let mut is_useful = vec![false; states.len()];
        let mut pending: Vec<StateId> = self.finals.iter().copied().filter(is_inhabited).collect();
        while let Some(state) = pending.pop() {
            if is_useful[state.index()] {
                continue;
            }
            is_useful[state.index()] = true;
            for rule in &self[state].rules {
                if rule.args.iter().all(is_inhabited) {
                    pending.extend_from_slice(&rule.args);
                }
            }
        }
        is_useful
    }

    /// With one more state, which is not final, for every tuple that has no transition.
    pub fn complete(&self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let known: FxHashSet<&Rule> = self.transitions().map(|(rule, _)| rule).collect();
        let tuples = |symbol: Symbol, states: usize| {
            states.saturating_pow(self.alphabet.arity(symbol).try_into().unwrap_or(u32::MAX))
        };
        let needed = self.alphabet.symbols().map(|symbol| tuples(symbol, self.states.len()));
        if needed.fold(0, usize::saturating_add) == known.len() {
            return Ok(self.clone());
        }
        let mut builder = Builder::over(&self.alphabet);
        builder.append(self);
        let sink = builder.state();
        let states = self.states.len() + 1;
        for symbol in self.alphabet.symbols() {
            let arity = self.alphabet.arity(symbol);
            budget.spend(tuples(symbol, states).saturating_mul(TRANSITION_STEPS + arity))?;
            for number in 0..tuples(symbol, states) {
                // The arguments are the digits of the number, in base `states`.
                let mut rule = Rule::new(symbol, []);
                let mut rest = number;
                for _ in 0..arity {
                    rule.args.push(StateId::new(rest % states));
                    rest /= states;
                }
                if !known.contains(&rule) {
                    builder.transition(symbol, rule.args, sink);
                }
            }
        }
        Ok(builder.finish())
    }

    /// The least language around this one that a deterministic top-down automaton accepts: the terms
    /// whose every path is a path of an accepted term. It is exact if it is included in this one.
    /// This is the subset construction from the top down, and exponential at worst.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let budget = &mut Budget::unlimited();
    /// let swapped: Automaton = "S = f(a, b) | f(b, a)".parse()?;
    /// let closure = swapped.path_closure(budget)?;
    /// assert_eq!(closure.not_included_in(&swapped, budget)?.unwrap().text(closure.alphabet(), 80), "f(a, a)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn path_closure(&self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let trimmed = self.trim();
        let mut builder = Builder::over(&self.alphabet);
        let mut sets: Interner<StateId, Vec<StateId>> = Interner::default();
        let start = sets.intern(trimmed.finals.clone());
        let mut done = 0;
        while done < sets.len() {
            let target = builder.state();
            done += 1;
            let mut rules: Vec<&Rule> =
                sets[target].iter().flat_map(|&state| &trimmed[state].rules).collect();
            let sorting: usize = rules.iter().map(|rule| SORTED_RULE_STEPS + rule.args.len()).sum();
            budget.spend(SUBSET_STEPS + sorting)?;
            rules.sort_by_key(|rule| rule.symbol);
            // f(S1, …, Sn) → S, where Si has the i-th argument of each rule for f of a state in S.
            for group in rules.chunk_by(|a, b| a.symbol == b.symbol) {
                let mut args = Vec::new();
                for position in 0..group[0].args.len() {
                    let mut states: Vec<_> = group.iter().map(|rule| rule.args[position]).collect();
                    states.sort_unstable();
                    states.dedup();
                    states.shrink_to_fit();
                    args.push(sets.intern(states));
                }
                builder.transition(group[0].symbol, args, target);
            }
        }
        builder.accept(start);
        Ok(builder.finish().trim())
    }

    /// The same automaton over an alphabet that starts with the given one. If the two differ in
    /// their [stand-ins](crate::Store::export), it is the same language, with new stand-ins.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let a: Automaton = "S = a".parse()?;
    /// let b: Automaton = "S = b".parse()?;
    /// assert!(a.rejected(&mut Budget::unlimited())?.is_none());
    /// assert!(a.over(b.alphabet()).rejected(&mut Budget::unlimited())?.is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn over(&self, alphabet: &Alphabet) -> Self {
        if !alphabet.agrees_with(&self.alphabet) {
            let nothing = Builder::over(alphabet).finish();
            let [_, language] = nothing.aligned(self).expect("the alphabets do not agree");
            return language;
        }
        let mut builder = Builder::over(alphabet);
        builder.append(self);
        builder.finish()
    }

    /// Merges each state into its representative, and drops those without one and the rules that
    /// mention them or are not wanted.
    pub(crate) fn quotient(
        &self,
        representative: impl Fn(StateId) -> Option<StateId>,
        is_wanted: impl Fn(&Rule, StateId) -> bool,
    ) -> Self {
        let mut builder = Builder::over(&self.alphabet);
        let mut kept = vec![None; self.states.len()];
        for state in self.states() {
            if representative(state) == Some(state) {
                debug_assert!(self[state].has_only_rules(), "only rules are copied");
                kept[state.index()] = Some(builder.state());
            }
        }
        let moved = |&state: &StateId| kept[representative(state)?.index()];
        for state in self.finals.iter().filter_map(moved) {
            builder.accept(state);
        }
        for (rule, target) in self.transitions() {
            if is_wanted(rule, target)
                && let Some(target) = moved(&target)
                && let Some(args) =
                    rule.args.iter().map(moved).collect::<Option<SmallVec<[_; 4]>>>()
            {
                builder.transition(rule.symbol, args, target);
            }
        }
        builder.finish()
    }
}
