//! Tree automata completion with a file's own approximation, after Feuillade, Genet and Viet Triem
//! Tong ("Reachability analysis over term rewriting systems", 2004), and Genet and Rusu
//! ("Equational approximations for tree automata completion", 2010). It need not end.

use std::collections::HashMap;

use indexmap::IndexSet;
use pleach_automata::{Alphabet, Automaton, Budget, Builder, Pattern, Rule, StateId, deep};

use crate::{
    Bounded,
    matching::{Bindings, Substitution, bind, is_consistent, matches},
    rules::{RewriteRule, missing_steps},
};

/// Each round copies every transition into a builder, and sorts it there.
const STEPS_PER_TRANSITION: usize = 4;

#[derive(Clone, Debug, Default)]
pub struct Approximation {
    /// The problem's, and after it a symbol for each name of a state.
    pub alphabet: Alphabet,
    /// The names of the start automaton's states.
    pub states: Vec<String>,
    /// Transitions of the start automaton that are used before any rule.
    pub prior: HashMap<Rule, StateId>,
    /// States that accept the two sides of an instance are merged.
    pub equations: Vec<(Pattern, Pattern)>,
    pub rules: Vec<NormalisationRule>,
}

/// Where a new transition matches `when`, an argument that matches one of `then` gets that state.
#[derive(Clone, Debug)]
pub struct NormalisationRule {
    pub when: (Pattern, Pattern),
    pub then: Vec<(Pattern, Pattern)>,
}

struct Completion<'a> {
    approximation: &'a Approximation,
    /// Hands out states, and has no transitions.
    blank: Builder,
    named: HashMap<String, StateId>,
    /// The state that was made for a left side.
    made: HashMap<Rule, StateId>,
    transitions: IndexSet<(Rule, StateId)>,
    epsilons: IndexSet<(StateId, StateId)>,
}

pub(crate) fn complete(
    rules: &[RewriteRule],
    start: &Automaton,
    approximation: &Approximation,
    budget: &mut Budget,
) -> Bounded<Automaton> {
    let mut blank = Builder::over(start.alphabet());
    for _ in start.states() {
        blank.state();
    }
    for &state in start.finals() {
        blank.accept(state);
    }
    let mut completion = Completion {
        approximation,
        blank,
        named: approximation.states.iter().cloned().zip(start.states()).collect(),
        made: approximation.prior.clone(),
        transitions: start.transitions().map(|(rule, state)| (rule.clone(), state)).collect(),
        epsilons: IndexSet::new(),
    };
    loop {
        let automaton = completion.automaton(budget)?;
        let size = completion.size();
        for (right, state) in missing_steps(rules, &automaton, budget)? {
            completion.normalise(&right, state);
        }
        if completion.size() == size {
            return Ok(automaton.trim());
        }
        completion.merge(budget)?;
    }
}

impl Completion<'_> {
    fn size(&self) -> usize {
        self.transitions.len() + self.epsilons.len()
    }

    fn automaton(&self, budget: &mut Budget) -> Bounded<Automaton> {
        budget.spend(STEPS_PER_TRANSITION * self.size())?;
        let mut builder = self.blank.clone();
        for (rule, state) in &self.transitions {
            builder.transition(rule.symbol, rule.args.clone(), *state);
        }
        for &(from, to) in &self.epsilons {
            builder.epsilon(from, to);
        }
        builder.build(budget)
    }

    fn normalise(&mut self, term: &Pattern, target: StateId) {
        match term {
            Pattern::Apply(symbol, args) => {
                let args: Vec<_> =
                    args.iter().map(|arg| deep(|| self.state_for(arg, (term, target)))).collect();
                self.transitions.insert((Rule::new(*symbol, args), target));
            }
            Pattern::Member(state) => {
                self.epsilons.insert((*state, target));
            }
            Pattern::Variable(_) => {}
        }
    }

    fn state_for(&mut self, term: &Pattern, parent: (&Pattern, StateId)) -> StateId {
        if let Some(state) = self.known(term) {
            return state;
        }
        let named = self
            .name_for(term, parent)
            .map(|name| *self.named.entry(name).or_insert_with(|| self.blank.state()));
        let state = named.unwrap_or_else(|| self.blank.state());
        self.normalise(term, state);
        if let (None, Some((rule, _))) = (named, self.transitions.last()) {
            self.made.insert(rule.clone(), state);
        }
        state
    }

    fn known(&self, term: &Pattern) -> Option<StateId> {
        match term {
            Pattern::Apply(symbol, args) => {
                let args: Option<Vec<_>> =
                    args.iter().map(|arg| deep(|| self.known(arg))).collect();
                self.made.get(&Rule::new(*symbol, args?)).copied()
            }
            Pattern::Member(state) => Some(*state),
            Pattern::Variable(_) => None,
        }
    }

    /// What the first normalisation rule that applies calls the argument's state.
    fn name_for(&self, arg: &Pattern, (parent, target): (&Pattern, StateId)) -> Option<String> {
        let alphabet = &self.approximation.alphabet;
        let resolve = |pattern: &Pattern| self.with_states(pattern);
        for rule in &self.approximation.rules {
            let mut bindings = Bindings::new();
            let applies = bind(&resolve(&rule.when.0), parent, &mut bindings)
                && bind(&resolve(&rule.when.1), &Pattern::Member(target), &mut bindings);
            if !applies {
                continue;
            }
            for (left, state) in &rule.then {
                let mut bindings = bindings.clone();
                if !bind(&resolve(left), arg, &mut bindings) {
                    continue;
                }
                let state = state.substitute(&mut |variable| {
                    bindings.get(&variable).cloned().unwrap_or(Pattern::Variable(variable))
                });
                let Pattern::Member(id) = state else { return Some(state.text(alphabet)) };
                if let Some((name, _)) = self.named.iter().find(|&(_, &named)| named == id) {
                    return Some(name.clone());
                }
            }
        }
        None
    }

    fn with_states(&self, pattern: &Pattern) -> Pattern {
        let Pattern::Apply(symbol, args) = pattern else { return pattern.clone() };
        match self.named.get(self.approximation.alphabet.name(*symbol)) {
            Some(&state) if args.is_empty() => Pattern::Member(state),
            _ => Pattern::Apply(
                *symbol,
                args.iter().map(|arg| deep(|| self.with_states(arg))).collect(),
            ),
        }
    }

    /// Equations look through no ε-rule, which would merge a term with what it rewrites to.
    fn merge(&mut self, budget: &mut Budget) -> Bounded<()> {
        let epsilons = std::mem::take(&mut self.epsilons);
        let automaton = self.automaton(budget)?;
        self.epsilons = epsilons;
        for (left, right) in &self.approximation.equations {
            let lefts = matches_by_state(&automaton, left, budget)?;
            let rights = matches_by_state(&automaton, right, budget)?;
            for (left_state, left_matches) in &lefts {
                for (right_state, right_matches) in &rights {
                    budget.spend(1 + left_matches.len() * right_matches.len())?;
                    if have_consistent_pair(left_matches, right_matches) {
                        self.identify(*left_state.min(right_state), *left_state.max(right_state));
                    }
                }
            }
        }
        Ok(())
    }

    fn identify(&mut self, kept: StateId, gone: StateId) {
        if kept == gone {
            return;
        }
        let moved = |state: StateId| if state == gone { kept } else { state };
        let rule = |(rule, state): (Rule, StateId)| {
            (Rule::new(rule.symbol, rule.args.into_iter().map(moved)), moved(state))
        };
        self.transitions = self.transitions.drain(..).map(rule).collect();
        let mut made: Vec<_> = self.made.drain().map(rule).collect();
        made.sort();
        self.made.extend(made);
        self.epsilons =
            self.epsilons.drain(..).map(|(from, to)| (moved(from), moved(to))).collect();
        // The state that is gone may be final or named, or part of a merge that is still to come.
        self.epsilons.extend([(kept, gone), (gone, kept)]);
    }
}

fn matches_by_state(
    automaton: &Automaton,
    pattern: &Pattern,
    budget: &mut Budget,
) -> Bounded<Vec<(StateId, Vec<Substitution>)>> {
    let mut all = Vec::new();
    for state in automaton.states() {
        all.push((state, matches(automaton, pattern, state, budget)?));
    }
    Ok(all)
}

fn have_consistent_pair(lefts: &[Substitution], rights: &[Substitution]) -> bool {
    lefts.iter().any(|left| rights.iter().any(|right| is_consistent(&[&left[..], right].concat())))
}
