//! Damaged evidence is rejected.
//!
//! Damage may leave evidence that is still right. So each problem has a neighbour with the other
//! verdict, for which no such evidence can be right, and that is where it must always be rejected.

use pleach_arithmetic::{Formula, Integer, Linear};
use pleach_automata::{Budget, Pattern, Store};
use pleach_prover::{Expression, Sort};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus as Rng};

use super::check::is_verified;
use crate::{ConstrainedLemma, Lemma, Problem, ProblemBuilder, Verdict, decide};

const SEEDS: u64 = 12;
const DAMAGES_PER_SEED: usize = 25;

/// `weight` gives a list `start`, and `step` more for each element. The goal is a list whose weight
/// is `wanted`, beside another weight of the same list if `twice`.
fn weights(store: &mut Store, start: i64, step: i64, wanted: i64, twice: bool) -> Problem {
    let mut builder = ProblemBuilder::new(store);
    let lists = builder.datatype("list");
    let list = Sort::Datatype(lists);
    let nil = builder.sorted_constructor(lists, "nil", []).of([]);
    let cons = builder.sorted_constructor(lists, "cons", [Sort::Integer, list]);
    let weight = builder.sorted_relation("weight", [list, Sort::Integer]);
    let head = builder.variable();
    let tail = builder.variable();
    let (m, m_value) = builder.integer_variable();
    let (n, n_value) = builder.integer_variable();
    builder.rule_where(weight.of([&nil, &n]), [], &Formula::equal(&n_value, &start.into()));
    builder.rule_where(
        weight.of([&cons.of([&head, &tail]), &n]),
        [weight.of([&tail, &m])],
        &Formula::equal(&n_value, &(&m_value + &step.into())),
    );
    if twice {
        let body = [weight.of([&tail, &m]), weight.of([&tail, &n])];
        builder.goal_where(body, &Formula::equal(&(&n_value - &m_value), &wanted.into()));
    } else {
        builder.goal_where([weight.of([&tail, &n])], &Formula::equal(&n_value, &wanted.into()));
    }
    builder.build()
}

fn is_accepted(store: &mut Store, problem: &Problem, verdict: &Verdict) -> bool {
    is_verified(store, problem, verdict, &mut Budget::unlimited()).unwrap()
}

/// The evidence is right for `own`. Damaged, it is mostly rejected there, and always for `other`.
fn assert_rejected(
    store: &mut Store,
    own: &Problem,
    other: &Problem,
    verdict: &Verdict,
    rng: &mut Rng,
) {
    assert!(is_accepted(store, own, verdict));
    assert!(!is_accepted(store, other, verdict));
    let mut rejected = 0;
    for _ in 0..DAMAGES_PER_SEED {
        let mut damaged = verdict.clone();
        for _ in 0..rng.random_range(1..=2) {
            damage(store, &mut damaged, rng);
        }
        assert!(!is_accepted(store, other, &damaged), "{damaged:?}");
        rejected += usize::from(!is_accepted(store, own, &damaged));
    }
    assert!(rejected > DAMAGES_PER_SEED / 3, "only {rejected} were rejected");
}

fn damage(store: &mut Store, verdict: &mut Verdict, rng: &mut Rng) {
    match verdict {
        Verdict::Derivable(steps) => {
            let position = rng.random_range(0..steps.len());
            let numeral = store.symbol(&rng.random_range(-5..20).to_string(), 0);
            match (rng.random_range(0..4), &mut steps[position]) {
                (0, step) => step.clause = rng.random_range(0..4),
                (1, step) => step.premises.fill(rng.random_range(0..=position)),
                (_, step) if step.fact.is_some() => {
                    let args = &mut step.fact.as_mut().unwrap().args;
                    args[rng.random_range(0..2)] = Pattern::Apply(numeral, Vec::new());
                }
                (_, step) => step.premises.clear(),
            }
        }
        Verdict::Invariant(invariant) => match rng.random_range(0..4) {
            0 => invariant.ranges[0] = damaged(&invariant.ranges[0], rng),
            1 => {
                let measures = &mut invariant.measures[0];
                let position = rng.random_range(0..measures.len());
                measures[position].cases[rng.random_range(0..2)] = Expression::Linear(term(rng));
            }
            _ => invariant.relations[0] = damaged(&invariant.relations[0], rng),
        },
        Verdict::Descent(lemmas) => {
            let ConstrainedLemma { lemma, constraint } = &mut lemmas[rng.random_range(0..2)];
            match rng.random_range(0..4) {
                0 => lemma.selected = rng.random_range(0..3),
                1 => lemma.atoms.truncate(1),
                _ => *constraint = damaged(constraint, rng),
            }
        }
        _ => unreachable!("these problems have no other evidence"),
    }
}

fn term(rng: &mut Rng) -> Linear {
    let variable = (rng.random_range(0..4), Integer::from(rng.random_range(-2..=2)));
    Linear::new([variable], rng.random_range(-3..=3).into())
}

fn damaged(formula: &Formula, rng: &mut Rng) -> Formula {
    let bound = Formula::at_most(&term(rng), &term(rng));
    match rng.random_range(0..5) {
        0 => Formula::from(rng.random_bool(0.5)),
        1 => Formula::all([formula.clone(), bound]),
        2 => Formula::any([formula.clone(), bound]),
        3 => !formula.clone(),
        _ => formula.substitute(&mut |variable| &Linear::variable(variable) + &term(rng)),
    }
}

#[test]
fn damaged_proofs_and_invariants_are_rejected() {
    for seed in 0..SEEDS {
        let mut rng = Rng::seed_from_u64(seed);
        let mut store = Store::new();
        let start = rng.random_range(-3..=3);
        let step = rng.random_range(2..=4);
        let reached = start + step * rng.random_range(1..=3);
        let derivable = weights(&mut store, start, step, reached, false);
        let safe = weights(&mut store, start, step, reached + 1, false);

        let proof = decide(&mut store, &derivable, &Budget::unlimited());
        assert!(matches!(proof, Verdict::Derivable(_)), "{proof:?}");
        assert_rejected(&mut store, &derivable, &safe, &proof, &mut rng);

        let needs_model = Problem { needs_model: true, ..safe };
        let invariant = decide(&mut store, &needs_model, &Budget::unlimited());
        assert!(matches!(invariant, Verdict::Invariant(_)), "{invariant:?}");
        assert_rejected(&mut store, &needs_model, &derivable, &invariant, &mut rng);
    }
}

#[test]
fn damaged_lemmas_are_rejected() {
    for seed in 0..SEEDS {
        let mut rng = Rng::seed_from_u64(seed);
        let mut store = Store::new();
        let safe = weights(&mut store, 0, 1, 1, true);
        let derivable = weights(&mut store, 0, 1, 0, true);
        assert_rejected(&mut store, &safe, &derivable, &one_weight_for_each_list(&safe), &mut rng);
    }
}

/// The goal, and what is left of it for each constructor once its first atom has been unfolded.
fn one_weight_for_each_list(problem: &Problem) -> Verdict {
    let [nil, cons] = [0, 1].map(|clause| problem.clauses[clause].head.clone().unwrap());
    let goal = problem.clauses[2].body.clone();
    let differs_by = |first, second, difference: i64| {
        Formula::equal(&(&Linear::variable(second) - &Linear::variable(first)), &difference.into())
    };
    let lemma = |atoms, selected, constraint| ConstrainedLemma {
        lemma: Lemma { atoms, selected },
        constraint,
    };
    let shorter = problem.clauses[1].body[0].clone();
    Verdict::Descent(vec![
        lemma(goal, 0, differs_by(1, 2, 1)),
        lemma(vec![cons, shorter], 0, differs_by(3, 2, 2)),
        lemma(vec![nil], 0, Formula::equal(&Linear::variable(0), &1.into())),
    ])
}

#[test]
fn an_ill_sorted_problem_gets_no_verdict() {
    let mut store = Store::new();
    let mut problem = weights(&mut store, 0, 1, 2, false);
    problem.clauses[2].body[0].args.reverse();
    assert!(matches!(decide(&mut store, &problem, &Budget::unlimited()), Verdict::Unknown(None)));
}
