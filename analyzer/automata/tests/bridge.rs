//! Random sets of a store, carried to the toolkit and back. Each engine checks the other.

use pleach_automata::{Automaton, Budget, IntSet, Rule, State, StateId, Store, Symbol, Term};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

const USUAL_CASES: u64 = 300;
/// A fault should fail a test, not fill the memory.
const MOST_STEPS: u64 = 20_000_000;
/// A store is slow to compare a few large products, which antichains then decide.
const STORE_STEPS: u64 = 50_000;
const DRAFTS: usize = 3;
/// The last two are what stand-ins would be called.
const ROOTS: [(&str, usize); 6] =
    [("a", 0), ("f", 1), ("g", 1), ("pair", 2), ("<other>", 0), ("<0>", 0)];
/// The ends of the 64-bit range are next to the points that stand for all beyond.
const BOUNDS: [Option<i64>; 7] =
    [None, Some(i64::MIN), Some(-1), Some(0), Some(1), Some(5), Some(i64::MAX)];

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("PLEACH_CASES").map_or(USUAL_CASES, |cases| cases.parse().unwrap())
}

/// A set in a store of its own, which knows only some of the roots.
fn random_set(rng: &mut Xoshiro256PlusPlus) -> (Store, StateId) {
    let mut store = Store::new();
    let mut symbols: Vec<Symbol> = Vec::new();
    for (name, arity) in ROOTS {
        if rng.random_ratio(2, 3) {
            symbols.push(store.symbol(name, arity));
        }
    }
    let mut drafts = vec![State::default(); DRAFTS];
    for draft in &mut drafts {
        if rng.random_ratio(1, 2) {
            draft.ints = IntSet::range(*BOUNDS.choose(rng).unwrap(), *BOUNDS.choose(rng).unwrap());
        }
        if rng.random_ratio(1, 4) {
            draft.all_except = Some(symbols.iter().copied().filter(|_| rng.random()).collect());
        }
        for _ in 0..rng.random_range(0..4) {
            let Some(&symbol) = symbols.choose(rng) else { break };
            let arity = store.alphabet().arity(symbol);
            let args = (0..arity).map(|_| StateId::draft(rng.random_range(0..DRAFTS)));
            draft.rules.push(Rule::new(symbol, args));
        }
    }
    let set = store.import(drafts)[0];
    (store, set)
}

#[track_caller]
fn assert_language(store: &mut Store, automaton: &Automaton, set: StateId, seed: u64) {
    let adopted = store.adopt_language(automaton);
    let is_equal =
        store.is_equal(adopted, set, &mut Budget::steps(STORE_STEPS)).unwrap_or_else(|_| {
            let budget = &mut Budget::steps(MOST_STEPS);
            store.export(adopted).not_equivalent_to(&store.export(set), budget).unwrap().is_none()
        });
    assert!(is_equal, "seed {seed}");
}

fn text(term: Option<Term>, automaton: &Automaton) -> Option<String> {
    term.map(|term| term.text(automaton.alphabet(), 80))
}

#[test]
fn a_round_trip_keeps_the_language() {
    for seed in seeds() {
        let budget = &mut Budget::steps(MOST_STEPS);
        let (mut store, set) = random_set(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let exported = store.export(set);
        assert_eq!(exported.is_empty(), set == Store::EMPTY, "seed {seed}");
        let minimal = exported.determinise(budget).unwrap().minimise(budget).unwrap();
        let (members, _) = store.automaton().members(set, 5, &[], &mut Budget::steps(500));
        for term in members {
            assert!(exported.accepts(&term) && minimal.accepts(&term), "seed {seed}");
        }
        assert_language(&mut store, &exported, set, seed);
        assert_language(&mut store, &minimal.to_automaton(budget).unwrap(), set, seed);
        assert_language(&mut store, &exported.reduce(budget).unwrap(), set, seed);
        assert_language(&mut store, &exported.complete(budget).unwrap(), set, seed);

        let rest = store.complement(set, budget).unwrap();
        assert_language(
            &mut store,
            &minimal.complement().to_automaton(budget).unwrap(),
            rest,
            seed,
        );
        let is_universal = exported.rejected(budget).unwrap().is_none();
        assert_eq!(is_universal, rest == Store::EMPTY, "seed {seed}");
    }
}

#[test]
fn the_engines_agree_on_sets_from_different_stores() {
    for seed in seeds() {
        let budget = &mut Budget::steps(MOST_STEPS);
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut store, a) = random_set(rng);
        let (other_store, other_set) = random_set(rng);
        let left = store.export(a);
        let right = other_store.export(other_set);
        let b = store.adopt(other_store.automaton(), other_set);

        let either = store.union(&[a, b]);
        let both = store.intersection(a, b, budget).unwrap();
        let rest = store.difference(a, b, budget).unwrap();
        assert_language(&mut store, &left.union(&right), either, seed);
        assert_language(&mut store, &left.intersection(&right, budget).unwrap(), both, seed);
        assert_language(&mut store, &left.difference(&right, budget).unwrap(), rest, seed);
        assert_language(&mut store, &left.over(right.alphabet()), a, seed);

        let outside = left.not_included_in(&right, budget).unwrap();
        let common = left.common_term([&right], budget).unwrap();
        assert_eq!(outside.is_none(), rest == Store::EMPTY, "seed {seed}");
        assert_eq!(common.is_none(), both == Store::EMPTY, "seed {seed}");
        for witness in outside.iter().chain(&common) {
            assert!(left.accepts(witness), "seed {seed}");
        }
    }
}

#[test]
fn an_open_part_admits_symbols_that_the_store_never_had() {
    let budget = &mut Budget::steps(MOST_STEPS);
    let anything = Store::new().export(Store::ANY);
    let naturals: Automaton = "N = z | s(N)".parse().unwrap();
    assert!(naturals.not_included_in(&anything, budget).unwrap().is_none());
    let common = naturals.common_term([&anything], budget).unwrap();
    assert_eq!(text(common, &naturals).as_deref(), Some("z"));
    let common = anything.common_term([&naturals], budget).unwrap();
    assert_eq!(text(common, &anything).as_deref(), Some("<other>"));
}

#[test]
fn every_final_state_is_adopted() {
    let budget = &mut Budget::steps(MOST_STEPS);
    let even: Automaton = "E = z | s(s(E))".parse().unwrap();
    let odd: Automaton = "O = s(z) | s(s(O))".parse().unwrap();
    let naturals: Automaton = "N = z | s(N)".parse().unwrap();
    let mut store = Store::new();
    let set = store.adopt_language(&even.union(&odd));
    assert!(store.export(set).not_equivalent_to(&naturals, budget).unwrap().is_none());
}

#[test]
fn copies_of_a_stores_automaton_keep_integers_and_open_parts() {
    let budget = &mut Budget::steps(MOST_STEPS);
    let mut store = Store::new();
    let f = store.symbol("f", 1);
    let rooted = store.rooted(f);
    let set = store.complement(rooted, budget).unwrap();
    let other: Automaton = "S = g(a)".parse().unwrap();
    let whole = store.automaton().clone();
    for copy in [whole.over(other.alphabet()), whole.union(&other), whole.complete(budget).unwrap()]
    {
        assert_eq!(store.adopt(&copy, set), set);
    }
    assert!(whole.to_string().contains("cannot spell"));
}
