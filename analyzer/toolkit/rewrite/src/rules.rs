//! Rewrite rules, and one step of them on a term or on a language.

use std::collections::HashSet;

use pleach_automata::{Automaton, Budget, Builder, Pattern, Rule, StateId, deep};

use crate::{
    Bounded,
    matching::{Bindings, Substitution, bind, instantiate, is_consistent, is_linear, matches},
};

/// The left side is no variable, and has every variable of the right side.
#[derive(Clone, Debug)]
pub struct RewriteRule {
    pub left: Pattern,
    pub right: Pattern,
}

impl RewriteRule {
    /// Such rules, and so ground ones, keep a language regular (Salomaa, 1988; Coquidé, Dauchet,
    /// Gilleron and Vágvölgyi, 1991).
    pub(crate) fn is_linear_and_right_shallow(&self) -> bool {
        let is_flat =
            |arg: &Pattern| matches!(arg, Pattern::Variable(_)) || arg.variables().is_empty();
        let is_shallow = match &self.right {
            Pattern::Apply(_, args) => args.iter().all(is_flat),
            _ => true,
        };
        is_shallow && is_linear(&self.left) && is_linear(&self.right)
    }
}

/// What a ground term rewrites to in one step.
pub fn successors(rules: &[RewriteRule], term: &Pattern) -> Vec<Pattern> {
    let mut all = Vec::new();
    for rule in rules {
        let mut bindings = Bindings::new();
        if bind(&rule.left, term, &mut bindings) {
            all.push(rule.right.substitute(&mut |variable| bindings[&variable].clone()));
        }
    }
    if let Pattern::Apply(symbol, args) = term {
        for (position, arg) in args.iter().enumerate() {
            for next in deep(|| successors(rules, arg)) {
                let args = [&args[..position], &[next], &args[position + 1..]].concat();
                all.push(Pattern::Apply(*symbol, args));
            }
        }
    }
    all
}

/// Whether one step leads from a ground term to another. No instance of a right side is built.
pub(crate) fn is_step(
    rules: &[RewriteRule],
    from: &Pattern,
    to: &Pattern,
    budget: &mut Budget,
) -> Bounded<bool> {
    budget.spend(rules.len() + from.subpatterns().count())?;
    let is_at_root = rules.iter().any(|rule| {
        let mut bindings = Bindings::new();
        bind(&rule.left, from, &mut bindings) && bind(&rule.right, to, &mut bindings)
    });
    let (Pattern::Apply(symbol, before), Pattern::Apply(other, after)) = (from, to) else {
        return Ok(is_at_root);
    };
    if is_at_root || symbol != other {
        return Ok(is_at_root);
    }
    let changed: Vec<_> = (0..before.len()).filter(|&at| before[at] != after[at]).collect();
    for position in 0..before.len() {
        if changed.iter().all(|&at| at == position)
            && deep(|| is_step(rules, &before[position], &after[position], budget))?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The right sides, over states, that a state lacks though it accepts an instance of the left side.
pub(crate) fn missing_steps(
    rules: &[RewriteRule],
    automaton: &Automaton,
    budget: &mut Budget,
) -> Bounded<Vec<(Pattern, StateId)>> {
    let is_left_linear = rules.iter().all(|rule| is_linear(&rule.left));
    let overlaps = if is_left_linear { HashSet::new() } else { overlaps(automaton, budget)? };
    let mut missing = Vec::new();
    for rule in rules {
        for state in automaton.states() {
            for substitution in matches(automaton, &rule.left, state, budget)? {
                if !may_have_instance(&substitution, &overlaps) {
                    continue;
                }
                let right = instantiate(&rule.right, &substitution);
                if matches(automaton, &right, state, budget)?.is_empty() {
                    missing.push((right, state));
                }
            }
        }
    }
    Ok(missing)
}

/// A repeated variable needs a term that its states share.
fn may_have_instance(substitution: &Substitution, overlaps: &HashSet<(StateId, StateId)>) -> bool {
    for &(variable, state) in substitution {
        for &(other_variable, other_state) in substitution {
            if variable == other_variable
                && state != other_state
                && !overlaps.contains(&(state, other_state))
            {
                return false;
            }
        }
    }
    true
}

/// Whether no step leaves the language. It is enough that no step leaves a state.
///
/// Failing that, the automaton is made deterministic. Then equal subterms have equal states, and
/// terms of one state can stand in for each other, so the answer is exact for any rules.
pub(crate) fn is_closed(
    rules: &[RewriteRule],
    language: &Automaton,
    budget: &mut Budget,
) -> Bounded<bool> {
    if missing_steps(rules, language, budget)?.is_empty() {
        return Ok(true);
    }
    let language = language.determinise(budget)?.minimise(budget)?.to_automaton(budget)?;
    // First the automaton's own states, then one for each with a step made somewhere below it.
    let mut image = Builder::over(language.alphabet());
    for _ in language.states() {
        image.state();
    }
    let stepped: Vec<_> = language.states().map(|_| image.state()).collect();
    for (rule, state) in language.transitions() {
        budget.spend(1 + rule.args.len().pow(2))?;
        image.transition(rule.symbol, rule.args.clone(), state);
        for position in 0..rule.args.len() {
            let mut args = rule.args.clone();
            args[position] = stepped[args[position].index()];
            image.transition(rule.symbol, args, stepped[state.index()]);
        }
    }
    for state in language.states() {
        for rule in rules {
            for substitution in matches(&language, &rule.left, state, budget)? {
                if is_consistent(&substitution) {
                    let right = instantiate(&rule.right, &substitution);
                    image.production(stepped[state.index()], &right);
                }
            }
        }
    }
    for state in language.finals() {
        image.accept(stepped[state.index()]);
    }
    Ok(image.build(budget)?.not_included_in(&language, budget)?.is_none())
}

/// The pairs of states that accept a term in common.
fn overlaps(automaton: &Automaton, budget: &mut Budget) -> Bounded<HashSet<(StateId, StateId)>> {
    let mut pairs = HashSet::new();
    loop {
        let known = pairs.len();
        for (rule, state) in automaton.transitions() {
            for other_state in automaton.states() {
                let others = automaton[other_state].rules_for(rule.symbol);
                budget.spend(1 + others.len())?;
                let overlaps = |other: &Rule| {
                    rule.args.iter().zip(&other.args).all(|(&a, &b)| pairs.contains(&(a, b)))
                };
                if others.iter().any(overlaps) {
                    pairs.insert((state, other_state));
                }
            }
        }
        if pairs.len() == known {
            return Ok(pairs);
        }
    }
}
