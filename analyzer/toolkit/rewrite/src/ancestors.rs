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
    matching::{Substitution, concatenations, instantiate, matches, state_of},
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
    let mut builder = Builder::over(classes.alphabet());
    for state in classes.states() {
        builder.state();
        if classes.smallest(state, &[]).is_some_and(|term| target.accepts(&term)) {
            builder.accept(state);
        }
    }
    for (rule, state) in classes.transitions() {
        builder.transition(rule.symbol, rule.args.clone(), state);
    }
    let mut added = IndexSet::new();
    loop {
        budget.spend(classes.transition_count() + added.len())?;
        let ancestors = builder.clone().build(budget)?;
        let known = added.len();
        // l → r    rσ →* q
        // ───────────────
        //     lσ → q
        for rule in rules {
            for state in classes.states() {
                let found = matches(&ancestors, &rule.right, state, budget)?;
                for substitution in with_dropped_variables(found, rule, &classes, budget)? {
                    let left = instantiate(&rule.left, &substitution);
                    if let Some(left) = root_rule(&left, &class_of)
                        && added.insert((left.clone(), state))
                    {
                        builder.transition(left.symbol, left.args, state);
                    }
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

/// A variable that the rule drops can be in any class.
fn with_dropped_variables(
    mut substitutions: Vec<Substitution>,
    rule: &RewriteRule,
    classes: &Automaton,
    budget: &mut Budget,
) -> Bounded<Vec<Substitution>> {
    let variables: IndexSet<_> = rule.left.variables().into_iter().collect();
    for variable in variables {
        if substitutions.first().is_some_and(|first| state_of(first, variable).is_none()) {
            let choices: Vec<_> = classes.states().map(|class| vec![(variable, class)]).collect();
            substitutions = concatenations(&substitutions, &choices, budget)?;
        }
    }
    Ok(substitutions)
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
