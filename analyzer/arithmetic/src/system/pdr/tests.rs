use crate::{Constraint, Integer, Linear, satisfy};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use super::*;
use crate::system::{Call, Relation, Rule};

/// All relations here have two arguments. The head's are the variables 0 and 1, those of the first
/// call 2 and 3, and so on.
fn rule(head: Option<usize>, body: &[usize], parts: impl IntoIterator<Item = Formula>) -> Rule {
    let call = |slot: usize, relation| Call { relation, args: vec![2 * slot, 2 * slot + 1] };
    Rule {
        head: head.map(|relation| call(0, relation)),
        body: body.iter().enumerate().map(|(at, &relation)| call(at + 1, relation)).collect(),
        constraint: Formula::all(parts),
        variables: 2 * body.len() + 2,
    }
}

fn system(relations: usize, rules: Vec<Rule>) -> Arc<System> {
    let relations = vec![Relation { arity: 2, classes: Vec::new() }; relations];
    Arc::new(System { relations, rules })
}

fn term(coefficients: &[i64], constant: i64) -> Linear {
    Linear::new(coefficients.iter().map(|&it| Integer::from(it)).enumerate(), constant.into())
}

fn zero(coefficients: &[i64], constant: i64) -> Formula {
    Constraint::Zero(term(coefficients, constant)).into()
}

fn non_negative(coefficients: &[i64], constant: i64) -> Formula {
    Constraint::NonNegative(term(coefficients, constant)).into()
}

fn is_satisfiable(parts: Vec<Formula>) -> bool {
    satisfy(&Formula::all(parts), &mut Budget::unlimited()).unwrap().is_some()
}

/// Runs the search in growing slices, checks its answer, and tells whether that is safe.
fn decide(system: &Arc<System>, assumed: &[Formula]) -> Option<bool> {
    let mut pdr = Pdr::new(Arc::clone(system));
    pdr.assume(assumed);
    match (4..22).find_map(|power| pdr.run(&mut Budget::steps(1 << power)).ok())? {
        Answer::Safe(interpretation) => {
            let meaning = |call: &Call| call.instantiate(&interpretation[call.relation]);
            for rule in &system.rules {
                let mut parts = vec![rule.constraint.clone()];
                parts.extend(rule.body.iter().map(meaning));
                parts.extend(rule.head.iter().map(|head| !meaning(head)));
                assert!(!is_satisfiable(parts), "{interpretation:?} violates {rule:?}");
            }
            Some(true)
        }
        Answer::Unsafe(steps) => {
            let mut parts = Vec::new();
            assert!(unfold(system, &steps, steps.len() - 1, &mut parts, &mut 0).is_none());
            assert!(is_satisfiable(parts), "{steps:?} is no derivation in {system:?}");
            Some(false)
        }
    }
}

/// Collects the constraints of the step's tree over fresh variables, and gives its conclusion.
fn unfold(
    system: &System,
    steps: &[Step],
    at: usize,
    parts: &mut Vec<Formula>,
    variables: &mut usize,
) -> Option<Call> {
    let rule = &system.rules[steps[at].rule];
    let offset = *variables;
    *variables += rule.variables;
    parts.push(rule.constraint.substitute(&mut |variable| Linear::variable(offset + variable)));
    assert_eq!(rule.body.len(), steps[at].premises.len());
    for (call, &premise) in rule.body.iter().zip(&steps[at].premises) {
        let derived = unfold(system, steps, premise, parts, variables).unwrap();
        assert_eq!(derived.relation, call.relation);
        for (arg, value) in call.args.iter().zip(derived.args) {
            parts.push(Formula::equal(&Linear::variable(offset + arg), &Linear::variable(value)));
        }
    }
    let head = rule.head.as_ref()?;
    Some(Call { relation: head.relation, args: head.args.iter().map(|it| offset + it).collect() })
}

/// Two counters that start at 0 and grow by 1 and by 2, with these goals.
fn counters(goals: impl IntoIterator<Item = Formula>) -> Arc<System> {
    let mut rules = vec![
        rule(Some(0), &[], [zero(&[1], 0), zero(&[0, 1], 0)]),
        rule(Some(0), &[0], [zero(&[-1, 0, 1], 1), zero(&[0, -1, 0, 1], 2)]),
    ];
    rules.extend(goals.into_iter().map(|goal| rule(None, &[0], [goal])));
    system(1, rules)
}

#[test]
fn a_relation_is_found_that_the_goal_does_not_mention() {
    let goal = Formula::all([zero(&[0, 0, 1], -1000), non_negative(&[0, 0, 0, -1], 1999)]);
    assert_eq!(decide(&counters([goal]), &[]), Some(true));
}

#[test]
fn a_deep_goal_does_not_hold_up_a_shallow_one() {
    let goals = [zero(&[0, 0, 1], -1_000_000), zero(&[0, 0, 1], -5)];
    assert_eq!(decide(&counters(goals), &[]), Some(false));
}

#[test]
fn a_safe_answer_includes_what_was_assumed() {
    let system = counters([zero(&[0, 0, 2, -1], 7)]);
    assert_eq!(decide(&system, &[zero(&[2, -1], 0)]), Some(true));
}

#[test]
fn answers_on_random_systems_are_right() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut counts = [0; 2];
    for _ in 0..160 {
        let mut rules = Vec::new();
        for (position, calls) in [0, 0, 1, 1, 2, 1, 2].into_iter().enumerate() {
            let body: Vec<usize> = (0..calls).map(|_| random.random_range(0..2)).collect();
            let mut value = || {
                let mut coefficients = vec![0, 0];
                coefficients.extend((0..2 * calls).map(|_| random.random_range(-1..=1)));
                term(&coefficients, random.random_range(-3..=3))
            };
            let mut parts = vec![Formula::at_most(&value(), &value())];
            let head = (position < 5).then_some(position % 2);
            if calls == 0 {
                parts.clear();
            }
            for arg in 0..2 {
                let arg = if head.is_some() { Linear::variable(arg) } else { value() };
                parts.push(Formula::equal(&arg, &value()));
            }
            rules.push(rule(head, &body, parts));
        }
        if let Some(is_safe) = decide(&system(2, rules), &[]) {
            counts[usize::from(is_safe)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 15), "{counts:?}");
}
