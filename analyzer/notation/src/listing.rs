//! The part of an automaton that some sets use, numbered from zero for writing.

use std::borrow::Cow;

use indexmap::IndexSet;
use pleach_automata::{Automaton, Interval, State, StateId, Store};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::set_text::range_text;

/// A self-contained automaton with names for symbols and positions for states.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub states: Vec<ListedState>,
    /// The position of each set that was asked for.
    pub roots: Vec<usize>,
    /// One for each state, or none at all.
    names: Vec<String>,
    /// The accepting states, if the automaton reads infinite words.
    pub(crate) accepting: Option<Vec<usize>>,
}

#[derive(Clone, Debug, Default)]
pub struct ListedState {
    pub ints: Vec<Interval>,
    /// Sorted by name.
    pub rules: Vec<(String, Vec<usize>)>,
    /// Names with their arities, sorted.
    pub all_except: Option<Vec<(String, usize)>>,
}

impl ListedState {
    /// What a drawing shows of the state: a label and the arguments of each alternative.
    pub(crate) fn alternatives(&self) -> impl Iterator<Item = (String, &[usize])> {
        let mut leaves: Vec<_> = self.ints.iter().map(|&interval| range_text(interval)).collect();
        if let Some(except) = &self.all_except {
            let mut label = String::from("any constructor");
            for (position, (name, _)) in except.iter().enumerate() {
                label += if position == 0 { " but " } else { ", " };
                label += name;
            }
            leaves.push(label);
        }
        let leaves = leaves.into_iter().map(|label| (label, &[][..]));
        let rules = self.rules.iter().map(|(name, args)| (name.clone(), &args[..]));
        leaves.chain(rules)
    }
}

impl Listing {
    pub fn new(automaton: &Automaton, roots: impl IntoIterator<Item = StateId>) -> Self {
        let mut found: IndexSet<StateId, FxBuildHasher> = IndexSet::default();
        let roots = roots.into_iter().map(|root| found.insert_full(root).0).collect();
        let alphabet = automaton.alphabet();
        let mut states = Vec::new();
        while let Some(&state) = found.get_index(states.len()) {
            let State { ints, rules, all_except } = &automaton[state];
            let mut rules: Vec<_> = rules.iter().collect();
            rules.sort_by_key(|rule| alphabet.name(rule.symbol));
            let rules = rules.into_iter().map(|rule| {
                let args = rule.args.iter().map(|&arg| found.insert_full(arg).0).collect();
                (alphabet.name(rule.symbol).to_owned(), args)
            });
            let all_except = all_except.as_ref().map(|except| {
                let mut names: Vec<_> = except
                    .iter()
                    .map(|&symbol| (alphabet.name(symbol).to_owned(), alphabet.arity(symbol)))
                    .collect();
                names.sort();
                names
            });
            states.push(ListedState {
                ints: ints.intervals().to_vec(),
                rules: rules.collect(),
                all_except,
            });
        }
        Self { states, roots, ..Self::default() }
    }

    /// Every state under its own number, with the final ones as roots.
    pub fn whole(automaton: &Automaton) -> Self {
        let roots = automaton.finals().iter().map(|state| state.index()).collect();
        Self { roots, ..Self::new(automaton, automaton.states()) }
    }

    /// Gives the first states these names. Where one is missing, taken or not allowed, the state
    /// gets its number.
    #[must_use]
    pub fn named(self, names: &[String], is_allowed: impl Fn(&str) -> bool) -> Self {
        if names.is_empty() {
            return self;
        }
        Self { names: distinct_names(names, self.states.len(), is_allowed), ..self }
    }

    /// Makes it a Büchi automaton, whose accepting states have a star in their names.
    #[must_use]
    pub fn with_accepting(self, accepting: Vec<usize>) -> Self {
        let mut names = Vec::from_iter((0..self.states.len()).map(|state| format!("q{state}")));
        accepting.iter().for_each(|&state| names[state].push('*'));
        Self { names, accepting: Some(accepting), ..self }
    }

    pub fn name(&self, state: usize) -> Cow<'_, str> {
        self.names.get(state).map_or_else(|| format!("q{state}").into(), Cow::from)
    }

    /// The sets over a finite alphabet, for formats that have neither integers nor open states.
    ///
    /// Integers become one constant for each stretch that no state tells apart. The constructors
    /// that neither the states nor `symbols` mention become the one constant `other`.
    pub fn closed(
        store: &Store,
        roots: impl IntoIterator<Item = StateId>,
        symbols: &[(String, usize)],
    ) -> Self {
        let mut listing = Self::new(store.automaton(), roots);
        let mut signature = listing.signature();
        signature.extend_from_slice(symbols);
        signature.sort();
        signature.dedup();
        let mut taken: IndexSet<String> = signature.iter().map(|(name, _)| name.clone()).collect();
        let mut fresh = |mut name: String| {
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            name
        };
        if listing.states.iter().any(|state| state.all_except.is_some()) {
            signature.push((fresh("other".into()), 0));
            listing.states.push(ListedState {
                ints: store[Store::ANY].ints.intervals().to_vec(),
                rules: Vec::new(),
                all_except: Some(Vec::new()),
            });
        }
        let any = listing.states.len().saturating_sub(1);
        let intervals = listing.states.iter().flat_map(|state| &state.ints);
        let mut cuts: Vec<i128> =
            intervals.flat_map(|interval| [interval.low, interval.high + 1]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let stretches: Vec<String> =
            cuts.windows(2).map(|pair| fresh(stretch_name(pair[0], pair[1] - 1))).collect();
        for state in &mut listing.states {
            for interval in std::mem::take(&mut state.ints) {
                let from = cuts.partition_point(|&cut| cut < interval.low);
                let to = cuts.partition_point(|&cut| cut <= interval.high);
                for name in &stretches[from..to] {
                    state.rules.push((name.clone(), Vec::new()));
                }
            }
            let Some(except) = state.all_except.take() else { continue };
            for symbol @ (name, arity) in &signature {
                if except.binary_search(symbol).is_err() {
                    state.rules.push((name.clone(), vec![any; *arity]));
                }
            }
        }
        listing
    }

    /// The symbols that the states mention, sorted, with their arities.
    pub fn signature(&self) -> Vec<(String, usize)> {
        let mut symbols = Vec::new();
        for state in &self.states {
            for (name, args) in &state.rules {
                symbols.push((name.clone(), args.len()));
            }
            if let Some(except) = &state.all_except {
                symbols.extend_from_slice(except);
            }
        }
        symbols.sort();
        symbols.dedup();
        symbols
    }
}

/// A name for each of `count` states: the wanted one if it is allowed and still free.
pub fn distinct_names(
    wanted: &[String],
    count: usize,
    is_allowed: impl Fn(&str) -> bool,
) -> Vec<String> {
    let reserved: FxHashSet<&str> = wanted.iter().map(String::as_str).collect();
    let mut names: IndexSet<String, FxBuildHasher> = IndexSet::default();
    for state in 0..count {
        let mut name = match wanted.get(state).filter(|name| !name.is_empty() && is_allowed(name)) {
            Some(name) if names.insert(name.clone()) => continue,
            Some(name) if !name.ends_with(')') => format!("{name}_{state}"),
            _ => format!("q{state}"),
        };
        while reserved.contains(&*name) || names.contains(&name) || !is_allowed(&name) {
            name.push('_');
        }
        names.insert(name);
    }
    names.into_iter().collect()
}

fn stretch_name(low: i128, high: i128) -> String {
    let bound = |value: i128| value.to_string().replace('-', "minus");
    match (low, high) {
        (Interval::BELOW, Interval::ABOVE) => "int".into(),
        (Interval::BELOW, _) => format!("int_to_{}", bound(high)),
        (_, Interval::ABOVE) => format!("int_from_{}", bound(low)),
        _ if low == high => format!("int_{}", bound(low)),
        _ => format!("int_{}_to_{}", bound(low), bound(high)),
    }
}
