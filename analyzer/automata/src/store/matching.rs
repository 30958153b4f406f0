//! The instances of a pattern within a set.

use super::Store;
use crate::{Budget, Exhausted, Pattern, StateId, deep};

/// Copying so many variables' sets costs about one step.
const VARIABLES_PER_STEP: usize = 16;

impl Store {
    /// The instances of a pattern with each variable in its set. A variable that occurs twice may
    /// take a different member each time.
    pub fn instances(&mut self, pattern: &Pattern, variables: &[StateId]) -> StateId {
        match pattern {
            Pattern::Variable(variable) => variables[*variable],
            Pattern::Member(state) => *state,
            Pattern::Apply(symbol, args) => {
                let args: Vec<_> =
                    args.iter().map(|arg| deep(|| self.instances(arg, variables))).collect();
                self.construct(*symbol, &args)
            }
        }
    }

    /// All ways to narrow the variables' sets so that every instance of the pattern lies in `set`.
    /// Together they cover all such instances, and none has an empty set. This is exact for
    /// repeated variables too.
    ///
    /// ```
    /// use pleach_automata::{Budget, Pattern, Store};
    ///
    /// let mut store = Store::new();
    /// let pair = store.symbol("pair", 2);
    /// let set = store.construct(pair, &[Store::INT, Store::ANY]);
    /// let doubled = Pattern::Apply(pair, vec![Pattern::Variable(0); 2]);
    /// assert_eq!(store.matches(&doubled, set, &[Store::ANY], &mut Budget::unlimited()), Ok(vec![vec![Store::INT]]));
    /// ```
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        set: StateId,
        variables: &[StateId],
        budget: &mut Budget,
    ) -> Result<Vec<Vec<StateId>>, Exhausted> {
        budget.spend(1 + variables.len() / VARIABLES_PER_STEP)?;
        if set == Self::ANY && !matches!(pattern, Pattern::Member(Self::EMPTY)) {
            return Ok(vec![variables.to_vec()]);
        }
        let (symbol, args) = match *pattern {
            Pattern::Apply(symbol, ref args) => (symbol, args),
            Pattern::Member(state) => {
                if self.intersection(state, set, budget)? == Self::EMPTY {
                    return Ok(Vec::new());
                }
                return Ok(vec![variables.to_vec()]);
            }
            // X ∈ S narrows X to X ∩ S.
            Pattern::Variable(variable) => {
                let common = self.intersection(variables[variable], set, budget)?;
                if common == Self::EMPTY {
                    return Ok(Vec::new());
                }
                let mut narrowed = variables.to_vec();
                narrowed[variable] = common;
                return Ok(vec![narrowed]);
            }
        };
        let state = self.state(set);
        if state.is_open_to(symbol) {
            return Ok(vec![variables.to_vec()]);
        }
        // f(p1, …, pn) ∈ S if S has a rule f(S1, …, Sn) with each pi ∈ Si.
        let mut found = Vec::new();
        for rule in state.rules_for(symbol) {
            let mut substitutions = vec![variables.to_vec()];
            for (arg, &within) in args.iter().zip(&rule.args) {
                for sets in std::mem::take(&mut substitutions) {
                    substitutions.extend(deep(|| self.matches(arg, within, &sets, budget))?);
                }
            }
            found.append(&mut substitutions);
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
