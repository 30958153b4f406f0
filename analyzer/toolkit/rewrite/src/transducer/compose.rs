//! The product of two transducers, built from the final states down.

use std::collections::HashMap;

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Pattern, Symbol, deep};

use super::{Transducer, Transition};
use crate::{Bounded, matching::concatenations};

/// An output is held and written as a tree.
const MOST_OUTPUT_SYMBOLS: usize = 1_000_000;

/// How the second transducer reads an output of the first: a state for each occurrence of a
/// variable, and its own output.
type Reading = (Vec<(usize, usize)>, Pattern);

type ByTarget<'a> = HashMap<(usize, Symbol), Vec<&'a Transition>>;

impl Transducer {
    /// Exact if this one is linear or the second is deterministic.
    pub(super) fn then(&self, second: &Self, budget: &mut Budget) -> Bounded<Self> {
        let (mut firsts, mut seconds) = (vec![Vec::new(); self.state_count], ByTarget::new());
        self.transitions.iter().for_each(|it| firsts[it.target].push(it));
        second
            .transitions
            .iter()
            .for_each(|it| seconds.entry((it.target, it.symbol)).or_default().push(it));
        // The second has no state where the first one's output is dropped.
        let mut states: IndexSet<_> = self
            .finals
            .iter()
            .flat_map(|&a| second.finals.iter().map(move |&b| (a, Some(b))))
            .collect();
        let (finals, mut transitions, mut target) =
            ((0..states.len()).collect(), IndexSet::new(), 0);
        while let Some(&(first, state)) = states.get_index(target) {
            for Transition { symbol, args, output, .. } in &firsts[first] {
                let readings = match state {
                    Some(state) => readings(&seconds, output, state, budget)?,
                    None => vec![(Vec::new(), output.clone())],
                };
                for (way, output) in readings {
                    budget.spend(32 + way.len().pow(2))?;
                    let state_of = |at| way.iter().find(|it| it.0 == at).map(|it| it.1);
                    if way.iter().all(|&(at, state)| state_of(at) == Some(state)) {
                        let args = args
                            .iter()
                            .enumerate()
                            .map(|(at, &arg)| states.insert_full((arg, state_of(at))).0);
                        transitions.insert(Transition {
                            symbol: *symbol,
                            args: args.collect(),
                            target,
                            output,
                        });
                    }
                }
            }
            target += 1;
        }
        let alphabet =
            [&self.alphabet, &second.alphabet].into_iter().max_by_key(|it| it.symbols().len());
        let (alphabet, transitions) =
            (alphabet.cloned().unwrap_or_default(), transitions.into_iter().collect());
        Self { alphabet, state_count: states.len(), finals, transitions }
            .without_empty_states(budget)
    }

    /// An image would otherwise miss that a dropped argument has to exist.
    fn without_empty_states(mut self, budget: &mut Budget) -> Bounded<Self> {
        let (mut is_inhabited, mut has_grown) = (vec![false; self.state_count], true);
        while std::mem::take(&mut has_grown) {
            budget.spend(self.transitions.len())?;
            for Transition { args, target, .. } in self.transitions.iter().rev() {
                if !is_inhabited[*target] && args.iter().all(|&arg| is_inhabited[arg]) {
                    (is_inhabited[*target], has_grown) = (true, true);
                }
            }
        }
        self.transitions.retain(|it| it.args.iter().all(|&arg| is_inhabited[arg]));
        Ok(self)
    }
}

fn readings(
    rules: &ByTarget<'_>,
    input: &Pattern,
    state: usize,
    budget: &mut Budget,
) -> Bounded<Vec<Reading>> {
    let Pattern::Apply(symbol, args) = input else {
        return Ok(vec![(
            input.variables().into_iter().map(|at| (at, state)).collect(),
            input.clone(),
        )]);
    };
    let mut all = Vec::new();
    for transition in rules.get(&(state, *symbol)).into_iter().flatten() {
        let mut choices = vec![Vec::new()];
        for (arg, &state) in args.iter().zip(&transition.args) {
            let below: Vec<_> = deep(|| readings(rules, arg, state, budget))?
                .into_iter()
                .map(|it| vec![it])
                .collect();
            choices = concatenations(&choices, &below, budget)?;
        }
        for choice in choices {
            // Copying can make the output far larger than its parts, so it is paid for first.
            let sizes: Vec<_> = choice.iter().map(|it| it.1.subpatterns().count()).collect();
            let size = transition.output.subpatterns().map(|part| match part {
                Pattern::Variable(at) => sizes[*at],
                _ => 1,
            });
            let size = size.fold(0, usize::saturating_add);
            if size > MOST_OUTPUT_SYMBOLS {
                return Err(Exhausted::Size);
            }
            budget.spend(16 * size)?;
            let output = transition.output.substitute(&mut |at| choice[at].1.clone());
            all.push((choice.into_iter().flat_map(|it| it.0).collect(), output));
        }
    }
    Ok(all)
}
