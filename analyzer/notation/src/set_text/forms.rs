//! Finds one description for each set: a union of types, lists, ranges and constructor terms.
//!
//! States with equal sets share a description, which makes the printed grammar small and
//! independent of how the automaton was reached. That takes exact inclusion tests, so it has a
//! budget. Past the budget, states are described by their rules as they stand.

use pleach_automata::{
    Budget, Exhausted, IntSet, Interval, Node, Rule, State, StateId, Store, Symbol,
};
use rustc_hash::FxHashMap;

use super::{NamedSet, Scope, boxes};

/// For one set and all that it mentions. Printing must stay quick beside solving.
const STEPS_PER_SET: u64 = 200_000;
/// The store remembers its answers and charges nothing for them, so each question has a price of
/// its own: comparing a set with an earlier one, tidying it, and comparing it with a type.
const COMPARISON_STEPS: usize = 16;
const TIDYING_STEPS: usize = 8;
const TYPE_STEPS: usize = 4;
/// Rules are sorted by the start of their smallest members, which may be huge as trees.
const SORT_KEY_NODES: usize = 32;
/// A set is compared with only so many earlier ones, which keeps a long listing linear.
const MOST_COMPARED: usize = 16;
/// More rules than this with one root are neither regrouped nor sorted.
const MOST_TIDIED: usize = 32;

#[derive(Clone, Debug)]
pub(super) enum Part {
    Any,
    Ints(Interval),
    Type(String, Vec<StateId>),
    List(StateId),
    Term(Rule),
    Not(StateId),
}

impl Part {
    pub(super) fn children(&self) -> &[StateId] {
        match self {
            Self::Any | Self::Ints(_) => &[],
            Self::Type(_, args) => args,
            Self::Term(rule) => &rule.args,
            Self::List(only) | Self::Not(only) => std::slice::from_ref(only),
        }
    }

    fn children_mut(&mut self) -> &mut [StateId] {
        match self {
            Self::Any | Self::Ints(_) => &mut [],
            Self::Type(_, args) => args,
            Self::Term(rule) => &mut rule.args,
            Self::List(only) | Self::Not(only) => std::slice::from_mut(only),
        }
    }
}

#[derive(Default)]
pub(super) struct Forms {
    /// Whether there is no budget at all.
    pub(super) is_plain: bool,
    /// For each state seen, the first one with the same set: its class.
    classes: FxHashMap<StateId, StateId>,
    /// Classes by what equal sets have in common. Whether a state is shallow is part of the key
    /// so that nothing under a `~` is ever replaced by something recursive.
    alike: FxHashMap<(IntSet, Vec<Symbol>, bool), Vec<StateId>>,
    parts: FxHashMap<StateId, Vec<Part>>,
}

impl Forms {
    /// The union that makes up a class. Its children are classes too.
    pub(super) fn parts(&self, class: StateId) -> &[Part] {
        &self.parts[&class]
    }

    /// Describes a set and all that it mentions, and returns its class.
    pub(super) fn describe(&mut self, scope: &mut dyn Scope, set: StateId) -> StateId {
        let budget = &mut Budget::steps(if self.is_plain { 0 } else { STEPS_PER_SET });
        let root = self.class(scope.store(), set, budget);
        let mut pending = vec![root];
        while let Some(class) = pending.pop() {
            scope.poll();
            if self.parts.contains_key(&class) {
                continue;
            }
            let mut parts = tidy_parts(scope, class, budget)
                .unwrap_or_else(|_| plain_parts(scope.store(), class));
            for child in parts.iter_mut().flat_map(Part::children_mut) {
                *child = self.class(scope.store(), *child, budget);
                pending.push(*child);
            }
            self.parts.insert(class, parts);
        }
        root
    }

    fn class(&mut self, store: &mut Store, set: StateId, budget: &mut Budget) -> StateId {
        if store.is_single(set) {
            return set;
        }
        *self.classes.entry(set).or_insert_with(|| {
            let key = (store[set].ints.clone(), roots(&store[set]), store.is_shallow(set));
            let alike = self.alike.entry(key).or_default();
            for &other in alike.iter().rev().take(MOST_COMPARED) {
                match budget
                    .spend(COMPARISON_STEPS)
                    .and_then(|()| store.is_equal(set, other, budget))
                {
                    Ok(true) => return other,
                    Ok(false) => {}
                    Err(_) => break,
                }
            }
            alike.push(set);
            set
        })
    }
}

fn roots(state: &State) -> Vec<Symbol> {
    state.groups().map(|group| group[0].symbol).collect()
}

/// The state's own rules.
fn plain_parts(store: &mut Store, set: StateId) -> Vec<Part> {
    if set == Store::ANY {
        return vec![Part::Any];
    }
    let state = store.state(set);
    let mut parts = leaf_parts(store, &state);
    let mut rules = state.rules.clone();
    rules.sort_by(|a, b| store.alphabet().name(a.symbol).cmp(store.alphabet().name(b.symbol)));
    parts.extend(rules.into_iter().map(Part::Term));
    parts
}

/// The state's integers and its open part.
fn leaf_parts(store: &mut Store, state: &State) -> Vec<Part> {
    let mut ints: Vec<_> = state.ints.intervals().iter().copied().map(Part::Ints).collect();
    if let Some(except) = &state.all_except {
        let mut left_out: Vec<_> = except.iter().map(|&symbol| store.rooted(symbol)).collect();
        if state.ints.is_all() {
            ints.clear();
        } else {
            left_out.push(Store::INT);
        }
        ints.push(Part::Not(store.union(&left_out)));
    }
    ints
}

fn tidy_parts(
    scope: &mut dyn Scope,
    set: StateId,
    budget: &mut Budget,
) -> Result<Vec<Part>, Exhausted> {
    budget.spend(TIDYING_STEPS)?;
    if matches!(set, Store::EMPTY | Store::ANY | Store::INT) {
        return Ok(plain_parts(scope.store(), set));
    }
    if let Some(named) = whole_type(scope, set, budget)? {
        return Ok(vec![named]);
    }
    let mut rest = State::clone(&scope.store()[set]);
    let mut named = Vec::new();
    if rest.all_except.is_some() {
        let complement = scope.store().complement(set, budget)?;
        if complement == Store::EMPTY {
            return Ok(vec![Part::Any]);
        }
        if can_stand_under_not(scope, complement, budget)? {
            return Ok(vec![Part::Not(complement)]);
        }
    } else if rest.rules.len() > 1 {
        for candidate in scope.types_like(set) {
            if take_out(scope.store(), &mut rest, candidate.set, budget)? {
                named.push(Part::Type(candidate.name, candidate.args));
            }
        }
    }
    let store = scope.store();
    if let Some((element, list)) = list_like(store, set)
        && take_out(store, &mut rest, list, budget)?
    {
        named.push(Part::List(element));
    }
    let mut parts = leaf_parts(store, &rest);
    let mut groups: Vec<&[Rule]> = rest.groups().collect();
    groups.sort_by_key(|group| store.alphabet().name(group[0].symbol));
    for group in groups {
        parts.extend(tidy_rules(store, group, budget)?.into_iter().map(Part::Term));
    }
    parts.append(&mut named);
    Ok(parts)
}

fn whole_type(
    scope: &mut dyn Scope,
    set: StateId,
    budget: &mut Budget,
) -> Result<Option<Part>, Exhausted> {
    for NamedSet { name, args, set: named } in scope.types_like(set) {
        budget.spend(TYPE_STEPS)?;
        if scope.store().is_equal(set, named, budget)? {
            return Ok(Some(Part::Type(name, args)));
        }
    }
    Ok(None)
}

/// Whether a set can be written without a new recursive type, which `~` could not be applied to.
fn can_stand_under_not(
    scope: &mut dyn Scope,
    set: StateId,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    if scope.store().is_shallow(set) {
        return Ok(true);
    }
    if let Some(named) = whole_type(scope, set, budget)? {
        return Ok(named.children().iter().all(|&arg| scope.store().is_shallow(arg)));
    }
    let store = scope.store();
    match list_like(store, set) {
        Some((element, list)) if store.is_shallow(element) => store.is_equal(set, list, budget),
        _ => Ok(false),
    }
}

/// The only `list(E)` that the lists in a set could be equal to, and its `E`.
fn list_like(store: &mut Store, set: StateId) -> Option<(StateId, StateId)> {
    let nil = store.alphabet().find("nil", 0)?;
    let cons = store.alphabet().find("cons", 2)?;
    if store.is_shallow(set)
        || store[set].rules_for(nil).is_empty()
        || store[set].rules_for(cons).is_empty()
    {
        return None;
    }
    let element = store.project(set, cons, 0);
    let rules = vec![Rule::new(nil, []), Rule::new(cons, [element, StateId::draft(0)])];
    Some((element, store.import(vec![State { rules, ..State::default() }])[0]))
}

/// Removes the rules with the roots of `part`, if it has several and they make up exactly `part`.
fn take_out(
    store: &mut Store,
    state: &mut State,
    part: StateId,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let roots = roots(&store[part]);
    budget.spend(roots.len())?;
    if roots.len() < 2 || roots.iter().any(|&root| state.rules_for(root).is_empty()) {
        return Ok(false);
    }
    let (taken, kept) =
        state.rules.iter().cloned().partition(|rule| roots.binary_search(&rule.symbol).is_ok());
    let taken = store.insert(State { rules: taken, ..State::default() });
    let is_equal = store.is_equal(taken, part, budget)?;
    if is_equal {
        state.rules = kept;
    }
    Ok(is_equal)
}

/// Few rules for the same terms, in the order of their smallest members.
fn tidy_rules(
    store: &mut Store,
    group: &[Rule],
    budget: &mut Budget,
) -> Result<Vec<Rule>, Exhausted> {
    if group.len() == 1 || group.len() > MOST_TIDIED {
        return Ok(group.to_vec());
    }
    let mut rules = boxes::maximal(store, group, budget)?;
    sort(store, &mut rules, budget)?;
    boxes::drop_redundant(store, &mut rules, budget)?;
    if rules.len() > group.len() {
        rules = group.to_vec();
        sort(store, &mut rules, budget)?;
    }
    Ok(rules)
}

fn sort(store: &mut Store, rules: &mut [Rule], budget: &mut Budget) -> Result<(), Exhausted> {
    let spare = store.symbol("~", 0);
    for rule in rules.iter() {
        budget.spend(store.automaton().reachable(rule.args.iter().copied()).len())?;
    }
    rules.sort_by_cached_key(|rule| {
        rule.args.iter().map(|&arg| sort_key(store, arg, spare)).collect::<Vec<_>>()
    });
    Ok(())
}

/// The first nodes of the smallest member, as it would be written.
fn sort_key(store: &Store, set: StateId, spare: Symbol) -> Vec<(&str, i128)> {
    let Some(term) = store.automaton().smallest(set, &[spare]) else { return Vec::new() };
    let mut key = Vec::new();
    let mut pending = vec![term.nodes().len() - 1];
    while let Some(position) = pending.pop()
        && key.len() < SORT_KEY_NODES
    {
        key.push(match &term.nodes()[position] {
            Node::Int(value) => ("", *value),
            Node::Apply(symbol, args) => {
                pending.extend(args.iter().rev());
                (store.alphabet().name(*symbol), 0)
            }
        });
    }
    key
}
