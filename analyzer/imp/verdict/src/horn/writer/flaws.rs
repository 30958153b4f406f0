//! The ways in which the values of an expression can be outside a set.
//!
//! The complement of a declared type has a case for every part that could be wrong, and a proof would
//! have to rule out each. The sets have done that for nearly all, so only the others are kept.

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Rule, State, StateId, Store};

/// A set that has every member of `values` that is not in `wanted`, and no member of `wanted`.
pub(super) fn flaws(
    store: &mut Store,
    values: StateId,
    wanted: StateId,
    budget: &mut Budget,
) -> Result<StateId, Exhausted> {
    let mut pairs = IndexSet::from([(values, wanted)]);
    let mut drafts = Vec::new();
    while let Some(&(values, wanted)) = pairs.get_index(drafts.len()) {
        drafts.push(draft(store, values, wanted, &mut pairs, budget)?);
    }
    Ok(store.import(drafts)[0])
}

fn draft(
    store: &mut Store,
    values: StateId,
    wanted: StateId,
    pairs: &mut IndexSet<(StateId, StateId)>,
    budget: &mut Budget,
) -> Result<State, Exhausted> {
    let [given, allowed] = [values, wanted].map(|set| store.state(set));
    if given.all_except.is_some() {
        let complement = store.complement(wanted, budget)?;
        return Ok(State::clone(&store[complement]));
    }
    let mut flaws = State { ints: given.ints.difference(&allowed.ints), ..State::default() };
    for group in given.groups().filter(|group| !allowed.is_open_to(group[0].symbol)) {
        let symbol = group[0].symbol;
        budget.spend(group.len())?;
        let [rule] = allowed.rules_for(symbol) else {
            let rooted = store.rooted(symbol);
            let others = store.difference(rooted, wanted, budget)?;
            flaws.rules.extend_from_slice(&store[others].rules);
            continue;
        };
        for (position, &wanted_part) in rule.args.iter().enumerate() {
            let part = store.project(values, symbol, position);
            if !store.is_subset(part, wanted_part, budget)? {
                let mut args = vec![Store::ANY; rule.args.len()];
                args[position] = StateId::draft(pairs.insert_full((part, wanted_part)).0);
                flaws.rules.push(Rule::new(symbol, args));
            }
        }
    }
    Ok(flaws)
}
