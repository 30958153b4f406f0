//! The product of two transducers, built from the final states down.

use std::collections::HashMap;

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Pattern, Symbol, deep};

use super::{Transducer, Transition};
use crate::{Bounded, matching::concatenations};

/// An output is held and written as a tree.
const MOST_OUTPUT_SYMBOLS: usize = 1_000_000;

/// A stored transition, and each symbol of its output, cost memory more than time.
const STEPS_PER_TRANSITION: usize = 32;
const STEPS_PER_OUTPUT_SYMBOL: usize = 16;

/// How the second transducer reads an output of the first: a state for each occurrence of a
/// variable, and its own output.
#[derive(Clone)]
struct Reading {
    occurrences: Vec<(usize, usize)>,
    output: Pattern,
}

type ByTarget<'a> = HashMap<(usize, Symbol), Vec<&'a Transition>>;

impl Transducer {
    /// Exact if this one is linear or the second is deterministic.
    pub(super) fn then(&self, second: &Self, budget: &mut Budget) -> Bounded<Self> {
        let mut firsts = vec![Vec::new(); self.state_count];
        for transition in &self.transitions {
            firsts[transition.target].push(transition);
        }
        let mut seconds = ByTarget::new();
        for transition in &second.transitions {
            seconds.entry((transition.target, transition.symbol)).or_default().push(transition);
        }
        // The second has no state where the first one's output is dropped.
        let mut states = IndexSet::new();
        for &first_final in &self.finals {
            for &second_final in &second.finals {
                states.insert((first_final, Some(second_final)));
            }
        }
        let finals = (0..states.len()).collect();
        let mut transitions = IndexSet::new();
        let mut target = 0;
        while let Some(&(first, state)) = states.get_index(target) {
            for Transition { symbol, args, output, .. } in &firsts[first] {
                let readings = match state {
                    Some(state) => readings(&seconds, output, state, budget)?,
                    None => vec![Reading { occurrences: Vec::new(), output: output.clone() }],
                };
                for reading in readings {
                    budget.spend(STEPS_PER_TRANSITION + reading.occurrences.len().pow(2))?;
                    if !reading.is_consistent() {
                        continue;
                    }
                    let mut pairs = Vec::new();
                    for (position, &arg) in args.iter().enumerate() {
                        let (pair, _) = states.insert_full((arg, reading.state_of(position)));
                        pairs.push(pair);
                    }
                    let output = reading.output;
                    transitions.insert(Transition { symbol: *symbol, args: pairs, target, output });
                }
            }
            target += 1;
        }
        // One alphabet extends the other.
        let is_first_larger = self.alphabet.symbols().len() > second.alphabet.symbols().len();
        let alphabet = if is_first_larger { &self.alphabet } else { &second.alphabet };
        let product = Self {
            alphabet: alphabet.clone(),
            state_count: states.len(),
            finals,
            transitions: transitions.into_iter().collect(),
        };
        product.without_empty_states(budget)
    }

    /// An image would otherwise miss that a dropped argument has to exist.
    fn without_empty_states(mut self, budget: &mut Budget) -> Bounded<Self> {
        let mut is_inhabited = vec![false; self.state_count];
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            budget.spend(self.transitions.len())?;
            for Transition { args, target, .. } in self.transitions.iter().rev() {
                if !is_inhabited[*target] && args.iter().all(|&arg| is_inhabited[arg]) {
                    is_inhabited[*target] = true;
                    has_grown = true;
                }
            }
        }
        self.transitions.retain(|it| it.args.iter().all(|&arg| is_inhabited[arg]));
        Ok(self)
    }
}

impl Reading {
    fn state_of(&self, variable: usize) -> Option<usize> {
        let &(_, state) = self.occurrences.iter().find(|&&(other, _)| other == variable)?;
        Some(state)
    }

    /// Whether each variable has just one state.
    fn is_consistent(&self) -> bool {
        self.occurrences.iter().all(|&(variable, state)| self.state_of(variable) == Some(state))
    }
}

fn readings(
    rules: &ByTarget<'_>,
    input: &Pattern,
    state: usize,
    budget: &mut Budget,
) -> Bounded<Vec<Reading>> {
    let Pattern::Apply(symbol, args) = input else {
        let occurrences = input.variables().into_iter().map(|variable| (variable, state)).collect();
        return Ok(vec![Reading { occurrences, output: input.clone() }]);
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
            let sizes: Vec<_> =
                choice.iter().map(|reading| reading.output.subpatterns().count()).collect();
            let size = transition.output.subpatterns().map(|part| match part {
                Pattern::Variable(at) => sizes[*at],
                _ => 1,
            });
            let size = size.fold(0, usize::saturating_add);
            if size > MOST_OUTPUT_SYMBOLS {
                return Err(Exhausted::Size);
            }
            budget.spend(STEPS_PER_OUTPUT_SYMBOL * size)?;
            let output = transition.output.substitute(&mut |at| choice[at].output.clone());
            let occurrences = choice.into_iter().flat_map(|reading| reading.occurrences).collect();
            all.push(Reading { occurrences, output });
        }
    }
    Ok(all)
}
