//! Rewrite rules, and one step of them on a term or on a language.

use std::collections::HashSet;

use pleach_automata::{Automaton, Budget, Builder, Pattern, StateId, deep};

use crate::{
    Bounded,
    matching::{Bindings, bind, instantiate, is_consistent, is_linear, ways},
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
    let at_root = rules.iter().filter_map(|rule| {
        let mut bindings = Bindings::new();
        bind(&rule.left, term, &mut bindings)
            .then(|| rule.right.substitute(&mut |it| bindings[&it].clone()))
    });
    let mut all: Vec<_> = at_root.collect();
    if let Pattern::Apply(symbol, args) = term {
        for (position, arg) in args.iter().enumerate() {
            all.extend(deep(|| successors(rules, arg)).into_iter().map(|next| {
                Pattern::Apply(
                    *symbol,
                    [&args[..position], &[next], &args[position + 1..]].concat(),
                )
            }));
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
    for (rule, state) in
        rules.iter().flat_map(|rule| automaton.states().map(move |state| (rule, state)))
    {
        for way in ways(automaton, &rule.left, state, budget)? {
            // A repeated variable needs a term that its states share.
            let can_agree = |a: &(usize, StateId), b: &(usize, StateId)| {
                a == b || a.0 != b.0 || overlaps.contains(&(a.1, b.1))
            };
            let right = instantiate(&rule.right, &way);
            if way.iter().all(|a| way.iter().all(|b| can_agree(a, b)))
                && ways(automaton, &right, state, budget)?.is_empty()
            {
                missing.push((right, state));
            }
        }
    }
    Ok(missing)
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
    language.states().for_each(|_| _ = image.state());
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
    for (state, rule) in
        language.states().flat_map(|state| rules.iter().map(move |rule| (state, rule)))
    {
        for way in
            ways(&language, &rule.left, state, budget)?.iter().filter(|way| is_consistent(way))
        {
            image.production(stepped[state.index()], &instantiate(&rule.right, way));
        }
    }
    language.finals().iter().for_each(|state| image.accept(stepped[state.index()]));
    Ok(image.build(budget)?.not_included_in(&language, budget)?.is_none())
}

/// The pairs of states that accept a term in common.
fn overlaps(automaton: &Automaton, budget: &mut Budget) -> Bounded<HashSet<(StateId, StateId)>> {
    let mut pairs = HashSet::new();
    loop {
        let known = pairs.len();
        for ((rule, a), b) in
            automaton.transitions().flat_map(|it| automaton.states().map(move |b| (it, b)))
        {
            let others = automaton[b].rules_for(rule.symbol);
            budget.spend(1 + others.len())?;
            if others.iter().any(|other| {
                rule.args.iter().zip(&other.args).all(|(&a, &b)| pairs.contains(&(a, b)))
            }) {
                pairs.insert((a, b));
            }
        }
        if pairs.len() == known {
            return Ok(pairs);
        }
    }
}
