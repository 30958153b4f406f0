//! Matches patterns against terms and against states.

use std::collections::BTreeMap;

use pleach_automata::{Automaton, Budget, Pattern, StateId, deep};

use crate::Bounded;

pub(crate) type Bindings = BTreeMap<usize, Pattern>;

/// A state for each occurrence of a variable, from left to right.
pub(crate) type Way = Vec<(usize, StateId)>;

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

/// Each way in which the pattern's variables can stand for states so that it runs to `state`.
pub(crate) fn ways(
    automaton: &Automaton,
    pattern: &Pattern,
    state: StateId,
    budget: &mut Budget,
) -> Bounded<Vec<Way>> {
    let (symbol, args) = match pattern {
        Pattern::Variable(variable) => return Ok(vec![vec![(*variable, state)]]),
        Pattern::Member(member) => return Ok(Vec::from_iter((*member == state).then(Vec::new))),
        Pattern::Apply(symbol, args) => (*symbol, args),
    };
    let mut all = Vec::new();
    for rule in automaton[state].rules_for(symbol) {
        let mut partial = vec![Vec::new()];
        for (arg, &child) in args.iter().zip(&rule.args) {
            if !partial.is_empty() {
                partial = concatenations(
                    &partial,
                    &deep(|| ways(automaton, arg, child, budget))?,
                    budget,
                )?;
            }
        }
        all.append(&mut partial);
    }
    all.sort_unstable();
    all.dedup();
    Ok(all)
}

/// Whether each variable has just one state.
pub(crate) fn is_consistent(way: &Way) -> bool {
    way.iter().all(|&(variable, state)| state_of(way, variable) == Some(state))
}

pub(crate) fn state_of(way: &Way, variable: usize) -> Option<StateId> {
    way.iter().find(|it| it.0 == variable).map(|it| it.1)
}

/// The pattern with a state in place of each variable that the way has.
pub(crate) fn instantiate(pattern: &Pattern, way: &Way) -> Pattern {
    pattern.substitute(&mut |it| state_of(way, it).map_or(Pattern::Variable(it), Pattern::Member))
}

/// Each head followed by each tail.
pub(crate) fn concatenations<T: Clone>(
    heads: &[Vec<T>],
    tails: &[Vec<T>],
    budget: &mut Budget,
) -> Bounded<Vec<Vec<T>>> {
    budget.spend(1 + heads.len().saturating_mul(tails.len()).saturating_mul(8))?;
    Ok(heads
        .iter()
        .flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat()))
        .collect())
}

pub(crate) fn is_linear(pattern: &Pattern) -> bool {
    let mut variables = pattern.variables();
    variables.sort_unstable();
    variables.windows(2).all(|pair| pair[0] != pair[1])
}
