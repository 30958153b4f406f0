//! Reduction by simulation, after Abdulla, Bouajjani, Holík, Kaati and Vojnar ("Computing
//! simulations over tree automata", 2008). Polynomial time, and a bit for each pair of states.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::{Automaton, Budget, Exhausted, Rule, StateId, subsets::RuleTable};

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
        let mut current = self.trim();
        loop {
            let (before, down) =
                ((current.states.len(), current.transition_count()), current.downward(budget)?);
            let is_below = |a: &Rule, b: &Rule| {
                a.args.iter().zip(&b.args).all(|(a, b)| down[a.index()][b.index()])
            };
            budget.spend(
                current
                    .states
                    .iter()
                    .flat_map(|state| state.groups())
                    .map(|group| group.len().pow(2) / 8)
                    .sum(),
            )?;
            let is_maximal = |rule: &Rule, target| {
                current[target]
                    .rules_for(rule.symbol)
                    .iter()
                    .all(|rival| !is_below(rule, rival) || is_below(rival, rule))
            };
            let classes = representatives(&down);
            current = current.quotient(|state| Some(classes[state.index()]), is_maximal).trim();
            let classes = representatives(&current.upward(budget)?);
            current = current.quotient(|state| Some(classes[state.index()]), |_, _| true);
            if (current.states.len(), current.transition_count()) == before {
                return Ok(current);
            }
        }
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
            self.finals.iter().for_each(|state| above[state.index()] &= &finals);
            for uses in contexts.values() {
                budget.spend(uses.len() * (1 + uses.len() / 8 + above.len() / 2048))?;
                for &(filler, target) in uses {
                    let mut allowed = FixedBitSet::with_capacity(above.len());
                    allowed.extend(
                        uses.iter().filter(|other| above[target][other.1]).map(|other| other.0),
                    );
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
        budget.spend(self.states.len().saturating_pow(2) / 16)?;
        let mut everything = FixedBitSet::with_capacity(self.states.len());
        everything.insert_range(..);
        let (mut above, mut size) = (vec![everything; self.states.len()], usize::MAX);
        loop {
            round(&mut above, budget)?;
            let smaller = above.iter().map(|set| set.count_ones(..)).sum();
            if std::mem::replace(&mut size, smaller) == smaller {
                return Ok(above);
            }
        }
    }
}

fn representatives(above: &Simulation) -> Vec<StateId> {
    let first_twin =
        |state: usize| above[state].ones().find(|&other| above[other][state]).unwrap_or(state);
    (0..above.len()).map(first_twin).map(StateId::new).collect()
}
