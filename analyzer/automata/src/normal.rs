//! Trimming, completion and top-down determinisation.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{Alphabet, Automaton, Budget, Builder, Exhausted, Rule, StateId, emptiness::inhabited};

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
        self.quotient(|state| is_useful[state.index()].then_some(state), |_, _| true)
    }

    /// For each state, whether [`Automaton::trim`] keeps it.
    #[doc(hidden)]
    pub fn usefulness(&self) -> Vec<bool> {
        let ranks =
            inhabited(&self.states.iter().map(|state| &**state).collect::<Vec<_>>(), |state| {
                Some(state.index())
            });
        let is_inhabited = |state: &StateId| ranks[state.index()].is_some();
        let (mut is_useful, mut pending) = (
            vec![false; self.states.len()],
            self.finals.iter().copied().filter(is_inhabited).collect::<Vec<_>>(),
        );
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_useful[state.index()], true) {
                pending.extend(
                    self[state]
                        .rules
                        .iter()
                        .filter(|rule| rule.args.iter().all(is_inhabited))
                        .flat_map(|rule| &rule.args),
                );
            }
        }
        is_useful
    }

    /// With one more state, which is not final, for every tuple that has no transition.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(a)".parse()?;
    /// assert_eq!(automaton.complete(&mut Budget::unlimited())?.transition_count(), 4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn complete(&self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let known: FxHashSet<&Rule> = self.transitions().map(|transition| transition.0).collect();
        let tuples = |symbol, states: usize| {
            states.saturating_pow(self.alphabet.arity(symbol).try_into().unwrap_or(u32::MAX))
        };
        if self
            .alphabet
            .symbols()
            .map(|symbol| tuples(symbol, self.states.len()))
            .fold(0, usize::saturating_add)
            == known.len()
        {
            return Ok(self.clone());
        }
        let mut builder = Builder::default();
        let _ = builder.append(self);
        self.finals.iter().for_each(|&state| builder.accept(state));
        let (sink, states) = (builder.state(), self.states.len() + 1);
        for symbol in self.alphabet.symbols() {
            budget.spend(tuples(symbol, states).saturating_mul(8 + self.alphabet.arity(symbol)))?;
            for number in 0..tuples(symbol, states) {
                let digits = std::iter::successors(Some(number), |rest| Some(rest / states))
                    .map(|rest| StateId::new(rest % states));
                let rule = Rule::new(symbol, digits.take(self.alphabet.arity(symbol)));
                if !known.contains(&rule) {
                    builder.transition(symbol, rule.args, sink);
                }
            }
        }
        Ok(builder.finish())
    }

    /// The least language around this one that a deterministic top-down automaton accepts: the terms
    /// whose every path is a path of an accepted term. It is exact if it is included in this one.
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
        let (trimmed, mut builder) = (self.trim(), Builder::over(&self.alphabet));
        let mut sets = IndexSet::<Vec<StateId>, FxBuildHasher>::from_iter([trimmed.finals.clone()]);
        let mut done = 0;
        while let Some(set) = sets.get_index(done) {
            let mut rules: Vec<&Rule> =
                set.iter().flat_map(|&state| &trimmed[state].rules).collect();
            budget.spend(8 + rules.iter().map(|rule| 4 + rule.args.len()).sum::<usize>())?;
            rules.sort_by_key(|rule| rule.symbol);
            let target = builder.state();
            for group in rules.chunk_by(|a, b| a.symbol == b.symbol) {
                let below = |position: usize| {
                    let states: std::collections::BTreeSet<_> =
                        group.iter().map(|rule| rule.args[position]).collect();
                    StateId::new(sets.insert_full(states.into_iter().collect()).0)
                };
                builder.transition(group[0].symbol, (0..group[0].args.len()).map(below), target);
            }
            done += 1;
        }
        builder.accept(StateId::new(0));
        Ok(builder.finish().trim())
    }

    /// The same automaton over an alphabet that starts with the given one.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (a, b): (Automaton, Automaton) = ("S = a".parse()?, "S = b".parse()?);
    /// assert!(a.rejected(&mut Budget::unlimited())?.is_none());
    /// assert!(a.over(b.alphabet()).rejected(&mut Budget::unlimited())?.is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn over(&self, alphabet: &Alphabet) -> Self {
        let mut builder = Builder::over(alphabet);
        let _ = builder.append(self);
        self.finals.iter().for_each(|&state| builder.accept(state));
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
        let kept: Vec<_> = self
            .states()
            .map(|state| (representative(state) == Some(state)).then(|| builder.state()))
            .collect();
        let moved = |&state: &StateId| kept[representative(state)?.index()];
        self.finals.iter().filter_map(moved).for_each(|state| builder.accept(state));
        for (rule, target) in self.transitions().filter(|&(rule, target)| is_wanted(rule, target)) {
            if let (Some(target), Some(args)) = (
                moved(&target),
                rule.args.iter().map(moved).collect::<Option<smallvec::SmallVec<[_; 4]>>>(),
            ) {
                builder.transition(rule.symbol, args, target);
            }
        }
        builder.finish()
    }
}
