//! Questions about the automata that the analysis hands out.

use std::collections::HashMap;

use pleach_automata::{Budget, Rule, State, StateId, Store};
use pleach_lang::run::{Heap, Value, View};
use pleach_notation::Listing;

/// Reads the listing just as its documentation says.
pub(crate) fn holds(
    listing: &Listing,
    state: usize,
    heap: &Heap,
    value: Value,
    known: &mut HashMap<(usize, Value), bool>,
) -> bool {
    if let Some(&answer) = known.get(&(state, value)) {
        return answer;
    }
    let listed = &listing.states[state];
    let answer = match heap.view(value) {
        View::Int(value) => {
            listed.ints.iter().any(|range| (range.low..=range.high).contains(&value.into()))
        }
        View::Term(name, args) => {
            listed
                .all_except
                .as_ref()
                .is_some_and(|except| except.iter().all(|symbol| symbol.0 != *name))
                || listed.rules.iter().any(|(symbol, states)| {
                    symbol == name
                        && states
                            .iter()
                            .zip(args)
                            .all(|(&state, &arg)| holds(listing, state, heap, arg, known))
                })
        }
    };
    known.insert((state, value), answer);
    answer
}

/// Whether the first listing's only set lies inside the second's, unless that is too hard to tell.
pub(crate) fn is_subset(small: &Listing, large: &Listing) -> Option<bool> {
    let mut store = Store::new();
    let (small, large) = (import(&mut store, small), import(&mut store, large));
    store.is_subset(small, large, &mut Budget::steps(200_000)).ok()
}

fn import(store: &mut Store, listing: &Listing) -> StateId {
    let drafts = listing.states.iter().map(|state| {
        let rules = state.rules.iter().map(|(name, args)| {
            Rule::new(store.symbol(name, args.len()), args.iter().map(|&arg| StateId::draft(arg)))
        });
        let rules = rules.collect();
        let all_except = state.all_except.as_ref().map(|except| {
            let mut symbols: Vec<_> =
                except.iter().map(|(name, arity)| store.symbol(name, *arity)).collect();
            symbols.sort();
            symbols
        });
        State { ints: state.ints.iter().copied().collect(), rules, all_except }
    });
    let drafts = drafts.collect();
    store.import(drafts)[listing.roots[0]]
}
