//! Automata with awkward names and wide symbols, written, read back and complemented.

use pleach_automata::{Automaton, Budget, Builder};
use pleach_formats::timbuk;
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::SliceRandom};

use crate::programs::seeds;

type Random = Xoshiro256PlusPlus;

const NAMES: &str = "Ops Vars Const TRS Set Automaton Regexp SRegexp Transducer Homomorphism Rules \
    Approximation Equations Patterns States Description Final Prior Transitions final - -- a- > * \
    *a a* = [ ] q[0--3] q0 q1 0 _ | ; ' é";

fn names(rng: &mut Random, count: usize) -> Vec<String> {
    let mut names: Vec<_> = NAMES.split_whitespace().map(String::from).collect();
    names.shuffle(rng);
    names.truncate(count);
    names
}

fn automaton(
    rng: &mut Random,
    signature: &[(String, usize)],
    states: usize,
    rules: usize,
) -> Automaton {
    let mut builder = Builder::default();
    let states: Vec<_> = (0..states).map(|_| builder.state()).collect();
    let symbols: Vec<_> =
        signature.iter().map(|(name, arity)| builder.symbol(name, *arity)).collect();
    for rule in 0..rules {
        let at = rule % symbols.len();
        let mut state = || states[rng.random_range(0..states.len())];
        let args: Vec<_> = (0..signature[at].1).map(|_| state()).collect();
        builder.transition(symbols[at], args, state());
    }
    for &state in &states {
        if rng.random() {
            builder.accept(state);
        }
    }
    builder.build(&mut Budget::unlimited()).unwrap()
}

#[test]
fn what_is_written_reads_back_the_same() {
    for seed in seeds(2000) {
        let rng = &mut Random::seed_from_u64(seed);
        let mut symbols = names(rng, 4);
        if rng.random_ratio(1, 4) {
            symbols[0] = "%".into();
        }
        let signature: Vec<_> =
            symbols.into_iter().map(|name| (name, rng.random_range(0..3))).collect();
        let states = names(rng, 5);
        let name = names(rng, 1).remove(0);
        let rules = rng.random_range(0..8);
        let written = automaton(rng, &signature, states.len(), rules);
        let text = timbuk::write_named(&written, &name, &states);

        let read = timbuk::read(&text).unwrap_or_else(|error| panic!("{error:?} in\n{text}"));
        let [read] = &read[..] else { panic!("several automata in\n{text}") };
        assert_eq!((&read.name, &read.states), (&name, &states), "in\n{text}");
        assert_eq!(read.automaton.alphabet().symbols().len(), signature.len(), "in\n{text}");
        assert_eq!(read.automaton.finals(), written.finals(), "in\n{text}");
        let again = read.automaton.over(written.alphabet());
        assert!(again.transitions().eq(written.transitions()), "in\n{text}");
    }
}

#[test]
fn a_compact_complement_is_the_complement() {
    let signature =
        [("a", 0), ("b", 0), ("g", 1), ("wide", 7)].map(|(name, arity)| (name.into(), arity));
    let mut compact = 0;
    for seed in seeds(60) {
        let budget = &mut Budget::unlimited();
        let language = automaton(&mut Random::seed_from_u64(seed), &signature, 3, 8);
        let complement = language.determinise(budget).unwrap().complement();
        let others = complement.to_compact_automaton(budget).unwrap();
        assert!(language.common_term([&others], budget).unwrap().is_none(), "{language}");
        assert!(language.union(&others).rejected(budget).unwrap().is_none(), "{language}");
        assert!(others.transition_count() <= 10_000, "{language}");
        compact += usize::from(complement.state_count() > 3);
    }
    assert!(compact > 10, "too few automata had too many tuples to list");
}
