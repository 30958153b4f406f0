//! Regroups rules with one root in a way that depends only on the terms that they build.

use pleach_automata::{Budget, Exhausted, Rule, State, StateId, Store, deep};

/// For each set of remaining arguments that some first argument allows, the rule with every first
/// argument that allows at least those; and so on from left to right.
pub(super) fn maximal(
    store: &mut Store,
    group: &[Rule],
    budget: &mut Budget,
) -> Result<Vec<Rule>, Exhausted> {
    maximal_from(store, group.to_vec(), 0, budget)
}

/// The rules have `any` in every argument before `position`.
fn maximal_from(
    store: &mut Store,
    rules: Vec<Rule>,
    position: usize,
    budget: &mut Budget,
) -> Result<Vec<Rule>, Exhausted> {
    if rules.len() == 1 || position == rules[0].args.len() {
        return Ok(rules[..1].to_vec());
    }
    let mut regions = Vec::new();
    for (region, mut rest) in regions_at(store, &rules, position, budget)? {
        for rule in &mut rest {
            rule.args[position] = Store::ANY;
        }
        regions.push((region, union_of(store, rest)));
    }
    budget.spend(regions.len().pow(2))?;
    let mut found = Vec::new();
    'regions: for (index, &(_, rest)) in regions.iter().enumerate() {
        let mut allowing = Vec::new();
        for (other, &(region, other_rest)) in regions.iter().enumerate() {
            if store.is_subset(rest, other_rest, budget)? {
                if other < index && store.is_subset(other_rest, rest, budget)? {
                    continue 'regions;
                }
                allowing.push(region);
            }
        }
        let arg = store.union(&allowing);
        let rest = store[rest].rules.clone();
        for mut rule in deep(|| maximal_from(store, rest, position + 1, budget))? {
            rule.args[position] = arg;
            found.push(rule);
        }
    }
    Ok(found)
}

/// Splits the values at one argument into disjoint sets, each with the rules that admit it.
fn regions_at(
    store: &mut Store,
    rules: &[Rule],
    position: usize,
    budget: &mut Budget,
) -> Result<Vec<(StateId, Vec<Rule>)>, Exhausted> {
    let mut regions: Vec<(StateId, Vec<Rule>)> = Vec::new();
    for rule in rules {
        let mut unseen = rule.args[position];
        budget.spend(regions.len())?;
        for (region, admitting) in std::mem::take(&mut regions) {
            let inside = store.intersection(region, rule.args[position], budget)?;
            let outside = store.difference(region, rule.args[position], budget)?;
            unseen = store.difference(unseen, region, budget)?;
            regions.push((inside, admitting.iter().chain([rule]).cloned().collect()));
            regions.push((outside, admitting));
        }
        regions.push((unseen, vec![rule.clone()]));
        regions.retain(|(region, _)| *region != Store::EMPTY);
    }
    Ok(regions)
}

/// Drops each rule that the others cover together.
pub(super) fn drop_redundant(
    store: &mut Store,
    rules: &mut Vec<Rule>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    for index in (0..rules.len()).rev() {
        budget.spend(rules.len())?;
        let rule = rules.remove(index);
        let own = store.construct(rule.symbol, &rule.args);
        let others = union_of(store, rules.clone());
        if !store.is_subset(own, others, budget)? {
            rules.insert(index, rule);
        }
    }
    Ok(())
}

fn union_of(store: &mut Store, rules: Vec<Rule>) -> StateId {
    store.insert(State { rules, ..State::default() })
}
