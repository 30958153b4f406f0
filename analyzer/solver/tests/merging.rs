//! Merging wide sets against solving them exactly.

use pleach_automata::{Budget, StateId, Store};
use pleach_solver::{Body, Clauses, Host, Normaliser, Predicate};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

const CONSTANTS: usize = 6;
/// The sets on the cycle. They come after those of the constants.
const SETS: usize = 8;

struct Limited {
    store: Store,
    steps: u64,
}

impl Host for Limited {
    fn store(&mut self) -> &mut Store {
        &mut self.store
    }

    fn budget(&self) -> Budget {
        Budget::steps(self.steps)
    }
}

/// Each is a choice of form, the head, and two operands.
type System = Vec<(u8, usize, usize, usize)>;

/// Most clauses build pairs, so that the sets are wide.
fn clauses(store: &mut Store, system: &System) -> (Clauses, Vec<Predicate>) {
    let mut clauses = Clauses::default();
    let pair = store.symbol("pair", 2);
    let all: Vec<_> = (0..CONSTANTS + SETS).map(|_| clauses.predicate()).collect();
    let (constants, sets) = all.split_at(CONSTANTS);
    for (at, &constant) in constants.iter().enumerate() {
        let symbol = store.symbol(&format!("c{at}"), 0);
        clauses.add(constant, Body::Pop(symbol, Default::default()), None);
        clauses.add(sets[at], Body::Epsilon(constant), None);
    }
    for &(form, head, a, b) in system {
        let body = match form {
            0 | 1 => Body::Push { symbol: pair, index: form.into(), from: all[a] },
            2 => Body::Alternation([all[a], all[b]]),
            3 => Body::Epsilon(all[a]),
            _ => Body::Pop(pair, [all[a], all[b]].into_iter().collect()),
        };
        clauses.add(sets[head], body, None);
    }
    (clauses, sets.to_vec())
}

/// The constants, their pairs, and the pairs of one of those and a constant.
fn small_terms(store: &mut Store) -> Vec<StateId> {
    let pair = store.symbol("pair", 2);
    let mut terms = Vec::new();
    for at in 0..CONSTANTS {
        let symbol = store.symbol(&format!("c{at}"), 0);
        terms.push(store.construct(symbol, &[]));
    }
    for left in 0..CONSTANTS + CONSTANTS * CONSTANTS {
        for right in 0..CONSTANTS {
            terms.push(store.construct(pair, &[terms[left], terms[right]]));
        }
    }
    terms
}

fn holds(store: &Store, set: StateId, term: StateId) -> bool {
    let root = &store[term].rules[0];
    store[set].is_open_to(root.symbol)
        || store[set].rules_for(root.symbol).iter().any(|rule| {
            rule.args.iter().zip(&root.args).all(|(&set, &term)| holds(store, set, term))
        })
}

#[test]
fn merging_only_adds_terms() {
    let operand = || 0..CONSTANTS + SETS;
    let systems = prop::collection::vec((0..16_u8, 0..SETS, operand(), operand()), 30..50);
    let config = Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let merged_sets = std::cell::Cell::new(0);
    proptest!(config, |(system in systems)| {
        let mut host = Limited { store: Store::new(), steps: 100_000 };
        let (clauses, sets) = clauses(&mut host.store, &system);
        let normaliser = Normaliser::new(clauses);
        let exact = normaliser.solve(&mut host);
        prop_assume!(exact.exhausted().is_none());
        host.steps = 100;
        let coarse = normaliser.solve(&mut host);
        let terms = small_terms(&mut host.store);
        for set in sets {
            for &term in &terms {
                let store = &host.store;
                prop_assert!(!holds(store, exact[set], term) || holds(store, coarse[set], term));
            }
            if coarse.coarsened().contains(&set) && coarse[set] != Store::ANY {
                merged_sets.set(merged_sets.get() + 1);
            }
        }
    });
    assert!(merged_sets.get() > 50, "only {} sets were merged", merged_sets.get());
}
