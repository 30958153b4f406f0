//! An invariant from the other end: the terms that cannot reach the target.
//!
//! A deterministic automaton sorts all terms into classes that some given languages cannot tell
//! apart. Whenever a right side runs to a class, its left side is given that class too. No state is
//! added, so this ends, with an automaton for every ancestor of the target and perhaps more.

use std::collections::HashMap;

use indexmap::IndexSet;
use pleach_automata::{Automaton, Budget, Builder, Pattern, Rule, StateId, deep};

use crate::{
    Bounded,
    matching::{concatenations, instantiate, state_of, ways},
    rules::RewriteRule,
};

pub(crate) fn non_ancestors(
    rules: &[RewriteRule],
    target: &Automaton,
    observer: &Automaton,
    budget: &mut Budget,
) -> Bounded<Automaton> {
    let classes =
        target.union(observer).determinise(budget)?.to_automaton(budget)?.complete(budget)?;
    let class_of = classes.transitions().collect();
    let (mut builder, mut added) = (Builder::over(classes.alphabet()), IndexSet::new());
    for state in classes.states() {
        builder.state();
        if classes.smallest(state, &[]).is_some_and(|term| target.accepts(&term)) {
            builder.accept(state);
        }
    }
    classes
        .transitions()
        .for_each(|(rule, state)| builder.transition(rule.symbol, rule.args.clone(), state));
    loop {
        budget.spend(classes.transition_count() + added.len())?;
        let (ancestors, known) = (builder.clone().build(budget)?, added.len());
        for (rule, state) in
            rules.iter().flat_map(|rule| classes.states().map(move |state| (rule, state)))
        {
            let mut ways = ways(&ancestors, &rule.right, state, budget)?;
            // A variable that the rule drops can be in any class.
            for variable in rule.left.variables().into_iter().collect::<IndexSet<_>>() {
                if ways.first().is_some_and(|way| state_of(way, variable).is_none()) {
                    let all: Vec<_> =
                        classes.states().map(|class| vec![(variable, class)]).collect();
                    ways = concatenations(&ways, &all, budget)?;
                }
            }
            for left in
                ways.iter().filter_map(|way| root_rule(&instantiate(&rule.left, way), &class_of))
            {
                if added.insert((left.clone(), state)) {
                    builder.transition(left.symbol, left.args, state);
                }
            }
        }
        if added.len() == known {
            return ancestors
                .determinise(budget)?
                .minimise(budget)?
                .complement()
                .to_compact_automaton(budget);
        }
    }
}

/// The term's root over the classes of its arguments.
fn root_rule(term: &Pattern, class_of: &HashMap<&Rule, StateId>) -> Option<Rule> {
    let Pattern::Apply(symbol, args) = term else { return None };
    let class = |arg: &Pattern| match arg {
        Pattern::Member(class) => Some(*class),
        _ => class_of.get(&deep(|| root_rule(arg, class_of))?).copied(),
    };
    Some(Rule::new(*symbol, args.iter().map(class).collect::<Option<Vec<_>>>()?))
}
