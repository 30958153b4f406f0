//! Matches patterns against terms and against states.

use std::collections::BTreeMap;

use pleach_automata::{Automaton, Budget, Pattern, StateId, deep};

use crate::Bounded;

/// A stored combination costs memory more than time.
const COMBINATION_STEPS: usize = 8;

pub(crate) type Bindings = BTreeMap<usize, Pattern>;

/// A state for each occurrence of a variable, from left to right.
pub(crate) type Substitution = Vec<(usize, StateId)>;

pub(crate) fn bind(pattern: &Pattern, term: &Pattern, bindings: &mut Bindings) -> bool {
    match (pattern, term) {
        (Pattern::Variable(variable), _) => {
            bindings.entry(*variable).or_insert_with(|| term.clone()) == term
        }
        (Pattern::Apply(symbol, patterns), Pattern::Apply(other, terms)) => {
            symbol == other
                && patterns.iter().zip(terms).all(|(it, term)| deep(|| bind(it, term, bindings)))
        }
        _ => pattern == term,
    }
}

/// Each substitution under which the pattern runs to `state`.
pub(crate) fn matches(
    automaton: &Automaton,
    pattern: &Pattern,
    state: StateId,
    budget: &mut Budget,
) -> Bounded<Vec<Substitution>> {
    let (symbol, args) = match pattern {
        Pattern::Variable(variable) => return Ok(vec![vec![(*variable, state)]]),
        Pattern::Member(member) if *member == state => return Ok(vec![Substitution::new()]),
        Pattern::Member(_) => return Ok(Vec::new()),
        Pattern::Apply(symbol, args) => (*symbol, args),
    };
    let mut all = Vec::new();
    for rule in automaton[state].rules_for(symbol) {
        let mut partial = vec![Vec::new()];
        for (arg, &child) in args.iter().zip(&rule.args) {
            if partial.is_empty() {
                break;
            }
            let below = deep(|| matches(automaton, arg, child, budget))?;
            partial = concatenations(&partial, &below, budget)?;
        }
        all.append(&mut partial);
    }
    all.sort_unstable();
    all.dedup();
    Ok(all)
}

/// Whether each variable has just one state.
pub(crate) fn is_consistent(substitution: &Substitution) -> bool {
    substitution.iter().all(|&(variable, state)| state_of(substitution, variable) == Some(state))
}

pub(crate) fn state_of(substitution: &Substitution, variable: usize) -> Option<StateId> {
    substitution.iter().find(|it| it.0 == variable).map(|it| it.1)
}

/// The pattern with a state in place of each variable that the substitution has.
pub(crate) fn instantiate(pattern: &Pattern, substitution: &Substitution) -> Pattern {
    pattern.substitute(&mut |it| {
        state_of(substitution, it).map_or(Pattern::Variable(it), Pattern::Member)
    })
}

/// Each head followed by each tail.
pub(crate) fn concatenations<T: Clone>(
    heads: &[Vec<T>],
    tails: &[Vec<T>],
    budget: &mut Budget,
) -> Bounded<Vec<Vec<T>>> {
    let count = heads.len().saturating_mul(tails.len());
    budget.spend(count.saturating_mul(COMBINATION_STEPS).saturating_add(1))?;
    let mut all = Vec::new();
    for head in heads {
        for tail in tails {
            all.push([&head[..], tail].concat());
        }
    }
    Ok(all)
}

pub(crate) fn is_linear(pattern: &Pattern) -> bool {
    let mut variables = pattern.variables();
    variables.sort_unstable();
    variables.windows(2).all(|pair| pair[0] != pair[1])
}
