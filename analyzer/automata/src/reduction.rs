//! Reduction by simulation, after Abdulla, Bouajjani, Holík, Kaati and Vojnar ("Computing
//! simulations over tree automata", 2008). Polynomial time, and a bit for each pair of states.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::{Automaton, Budget, Exhausted, Rule, StateId, subsets::RuleTable};

/// Comparing two rules, or two uses of a context, reads a few bits: so many take one step.
const COMPARISONS_PER_STEP: usize = 8;
/// Clearing and intersecting a set of so many states costs about one step.
const STATES_PER_STEP: usize = 2048;
/// The relation has a bit for each pair of states. A step for every two bytes bounds its memory.
const PAIRS_PER_STEP: usize = 16;

/// For each state, those that simulate it.
type Simulation = Vec<FixedBitSet>;

impl Automaton {
    /// An equivalent automaton that is no larger. It merges the states that simulate each other
    /// downwards or upwards, and drops the rules that others simulate, until nothing changes.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A, C) | f(B, C); A = a; B = b; C = c".parse()?;
    /// assert_eq!(automaton.reduce(&mut Budget::unlimited())?.states().len(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reduce(&self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let size = |automaton: &Self| (automaton.states.len(), automaton.transition_count());
        let mut current = self.trim();
        loop {
            let before = size(&current);
            current = current.reduced_downwards(budget)?;
            let merged_into = representatives(&current.upward(budget)?);
            current = current.quotient(|state| Some(merged_into[state.index()]), |_, _| true);
            if size(&current) == before {
                return Ok(current);
            }
        }
    }

    fn reduced_downwards(&self, budget: &mut Budget) -> Result<Self, Exhausted> {
        let above = self.downward(budget)?;
        let groups = self.states.iter().flat_map(|state| state.groups());
        budget.spend(groups.map(|group| group.len().pow(2) / COMPARISONS_PER_STEP).sum())?;
        let is_below = |a: &Rule, b: &Rule| {
            a.args.iter().zip(&b.args).all(|(a, b)| above[a.index()][b.index()])
        };
        let is_maximal = |rule: &Rule, target: StateId| {
            let others = self[target].rules_for(rule.symbol);
            others.iter().all(|other| !is_below(rule, other) || is_below(other, rule))
        };
        let merged_into = representatives(&above);
        Ok(self.quotient(|state| Some(merged_into[state.index()]), is_maximal).trim())
    }

    /// What simulates the target of `f(p1, …, pn)` must be reached by `f` from what simulates each `pi`.
    fn downward(&self, budget: &mut Budget) -> Result<Simulation, Exhausted> {
        let table = RuleTable::new(self);
        self.refine(budget, |above, budget| {
            let mut masks = FxHashMap::default();
            for (rule, target) in self.transitions() {
                budget.spend(table.cost(rule.symbol))?;
                let mut fitting = table.all(rule.symbol);
                for (position, arg) in rule.args.iter().enumerate() {
                    fitting &= &*masks
                        .entry((rule.symbol, position, arg))
                        .or_insert_with(|| table.mask(rule.symbol, position, &above[arg.index()]));
                }
                above[target.index()] &= table.targets(rule.symbol, &fitting);
            }
            Ok(())
        })
    }

    /// What simulates a state must fit each of its contexts, and lead to what simulates the target.
    fn upward(&self, budget: &mut Budget) -> Result<Simulation, Exhausted> {
        let mut contexts: FxHashMap<(Rule, usize), Vec<(usize, usize)>> = FxHashMap::default();
        for (rule, target) in self.transitions() {
            for position in 0..rule.args.len() {
                let mut context = rule.clone();
                let filler = std::mem::replace(&mut context.args[position], StateId::new(0));
                contexts
                    .entry((context, position))
                    .or_default()
                    .push((filler.index(), target.index()));
            }
        }
        let mut finals = FixedBitSet::with_capacity(self.states.len());
        finals.extend(self.finals.iter().map(|state| state.index()));
        self.refine(budget, |above, budget| {
            for state in &self.finals {
                above[state.index()] &= &finals;
            }
            for uses in contexts.values() {
                let steps_each =
                    1 + uses.len() / COMPARISONS_PER_STEP + above.len() / STATES_PER_STEP;
                budget.spend(uses.len() * steps_each)?;
                for &(filler, target) in uses {
                    let mut allowed = FixedBitSet::with_capacity(above.len());
                    for &(other_filler, other_target) in uses {
                        if above[target][other_target] {
                            allowed.insert(other_filler);
                        }
                    }
                    above[filler] &= allowed;
                }
            }
            Ok(())
        })
    }

    /// The greatest relation that `round` leaves as it is.
    fn refine(
        &self,
        budget: &mut Budget,
        round: impl Fn(&mut Simulation, &mut Budget) -> Result<(), Exhausted>,
    ) -> Result<Simulation, Exhausted> {
        budget.spend(self.states.len().saturating_pow(2) / PAIRS_PER_STEP)?;
        let mut everything = FixedBitSet::with_capacity(self.states.len());
        everything.insert_range(..);
        let mut above = vec![everything; self.states.len()];
        let mut size = usize::MAX;
        loop {
            round(&mut above, budget)?;
            let smaller = above.iter().map(|set| set.count_ones(..)).sum();
            if smaller == size {
                return Ok(above);
            }
            size = smaller;
        }
    }
}

/// For each state, the first that it simulates and that simulates it.
fn representatives(above: &Simulation) -> Vec<StateId> {
    let first_equivalent =
        |state: usize| above[state].ones().find(|&other| above[other][state]).unwrap_or(state);
    (0..above.len()).map(first_equivalent).map(StateId::new).collect()
}
