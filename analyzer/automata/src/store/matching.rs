//! The instances of a pattern within a set.

use super::Store;
use crate::{Budget, Exhausted, Pattern, StateId, deep};

impl Store {
    /// The instances of a pattern with each variable in its set. A variable that occurs twice may
    /// take a different member each time.
    ///
    /// ```
    /// use pleach_automata::{Pattern, Store};
    ///
    /// let mut store = Store::new();
    /// let s = store.symbol("s", 1);
    /// let instances = store.instances(&Pattern::Apply(s, vec![Pattern::Variable(0)]), &[Store::INT]);
    /// assert_eq!(instances, store.construct(s, &[Store::INT]));
    /// ```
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

    /// The ways to narrow the variables' sets so that every instance of the pattern lies in `set`.
    /// Together they cover all such instances, and none has an empty set. This is exact for
    /// repeated variables too.
    ///
    /// ```
    /// use pleach_automata::{Budget, Pattern, Store};
    ///
    /// let mut store = Store::new();
    /// let pair = store.symbol("pair", 2);
    /// let set = store.construct(pair, &[Store::INT, Store::ANY]);
    /// let twins = Pattern::Apply(pair, vec![Pattern::Variable(0); 2]);
    /// assert_eq!(store.matches(&twins, set, &[Store::ANY], &mut Budget::unlimited()), Ok(vec![vec![Store::INT]]));
    /// ```
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        set: StateId,
        variables: &[StateId],
        budget: &mut Budget,
    ) -> Result<Vec<Vec<StateId>>, Exhausted> {
        budget.spend(1 + variables.len() / 16)?;
        let (symbol, args) = match pattern {
            _ if set == Self::ANY && !matches!(pattern, Pattern::Member(Self::EMPTY)) => {
                return Ok(vec![variables.to_vec()]);
            }
            Pattern::Apply(symbol, args) => (*symbol, args),
            &Pattern::Member(state) => {
                return Ok(Vec::from_iter(
                    (self.intersection(state, set, budget)? != Self::EMPTY)
                        .then(|| variables.to_vec()),
                ));
            }
            &Pattern::Variable(variable) => {
                let mut narrowed = variables.to_vec();
                narrowed[variable] = self.intersection(variables[variable], set, budget)?;
                return Ok(Vec::from_iter((narrowed[variable] != Self::EMPTY).then_some(narrowed)));
            }
        };
        let (state, mut found) = (self.state(set), Vec::new());
        if state.is_open_to(symbol) {
            return Ok(vec![variables.to_vec()]);
        }
        for rule in state.rules_for(symbol) {
            let mut ways = vec![variables.to_vec()];
            for (arg, &within) in args.iter().zip(&rule.args) {
                let further =
                    ways.iter().map(|way| deep(|| self.matches(arg, within, way, budget)));
                ways = further.collect::<Result<Vec<_>, _>>()?.concat();
            }
            found.append(&mut ways);
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
