//! Closures and verdicts against bounded rewriting, on random systems.

use std::collections::HashSet;

use pleach_automata::{Alphabet, Budget, Pattern};
use pleach_rewrite::{Problem, System, Target, Verdict, successors, timbuk::read_specification};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus as Random};

use crate::programs::seeds;

fn term(rng: &mut Random, depth: usize, leaves: &[&str]) -> String {
    match rng.random_range(0..if depth == 0 { 1 } else { 4 }) {
        0 => leaves[rng.random_range(0..leaves.len())].into(),
        1 => format!("g({})", term(rng, depth - 1, leaves)),
        2 => format!("h({})", term(rng, depth - 1, leaves)),
        _ => format!("f({}, {})", term(rng, depth - 1, leaves), term(rng, depth - 1, leaves)),
    }
}

fn specification(rng: &mut Random) -> String {
    let mut text = String::from("Ops f:2 g:1 h:1 a:0 b:0 Vars x y TRS R");
    for _ in 0..rng.random_range(1..4) {
        let left = term(rng, 2, &["a", "b", "x", "x", "y"]);
        let leaves: Vec<_> =
            ["x", "y"].into_iter().filter(|it| left.contains(it)).chain(["a", "b"]).collect();
        if left != "x" && left != "y" {
            text += &format!("\n{left} -> {}", term(rng, 2, &leaves));
        }
    }
    let [first, second] = [3, 2].map(|depth| term(rng, depth, &["a", "b"]));
    let equations =
        if rng.random() { "Equations E Rules g(x) = x h(x) = x f(x, y) = x" } else { "" };
    format!(
        "{text}\nSet S {first} {second}\nPatterns {}\n{equations}",
        term(rng, 2, &["a", "b", "x", "y"])
    )
}

#[test]
fn closures_hold_what_rewriting_reaches() {
    for seed in seeds(40) {
        let text = specification(&mut Random::seed_from_u64(seed));
        let mut spec = read_specification(&text, &Alphabet::default()).unwrap();
        let (system, start) = (spec.system.unwrap(), spec.languages.remove(0).automaton);
        let System::Rules(rules) = system.clone() else { unreachable!() };
        let (problem, budget) = (
            Problem { system, start, approximation: spec.approximation },
            &mut Budget::unlimited(),
        );
        let first = problem.start.terms(2, budget).unwrap();
        let mut pending: Vec<Pattern> =
            first.iter().map(|it| it.to_pattern(budget).unwrap()).collect();
        let (mut reached, mut is_whole) = (HashSet::new(), true);
        while let Some(term) = pending.pop() {
            if term.subpatterns().count() > 14 || reached.len() > 300 {
                is_whole = false;
            } else if reached.insert(term.clone()) {
                pending.extend(successors(&rules, &term));
            }
        }

        let mut closures = Vec::from_iter(problem.closure(&mut Budget::steps(3_000_000)));
        assert!(!closures.is_empty(), "no closure for\n{text}");
        let target = Target::Pattern(spec.patterns.remove(0).1);
        match problem.decide(&target, &[], &mut Budget::steps(200_000)) {
            Verdict::Unreachable(closure) => closures.push(closure),
            Verdict::Reachable(terms) => {
                assert!(!is_whole || terms.iter().all(|it| reached.contains(it)), "{text}")
            }
            Verdict::Unknown(cause) => {
                assert!(cause.is_some(), "evidence was rejected for\n{text}")
            }
        }
        for closure in closures {
            assert!(
                reached.iter().all(|it| closure.automaton.accepts(&it.to_term().unwrap())),
                "{text}"
            );
            if closure.is_exact && is_whole {
                assert_eq!(
                    closure.automaton.terms(1000, budget).unwrap().len(),
                    reached.len(),
                    "{text}"
                );
            }
        }
    }
}
