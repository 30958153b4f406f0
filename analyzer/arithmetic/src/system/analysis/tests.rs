use std::sync::Arc;

use crate::{Constraint, Formula, Linear, satisfy};
use pleach_automata::Budget;
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use super::{Analysis, weaken};
use crate::system::{Call, Relation, Rule, System};

/// The coefficients of the variables from 0 on, and a constant.
fn term(coefficients: &[i64], constant: i64) -> Linear {
    Linear::new(coefficients.iter().map(|&it| it.into()).enumerate(), constant.into())
}

fn zero(coefficients: &[i64], constant: i64) -> Formula {
    Constraint::Zero(term(coefficients, constant)).into()
}

fn non_negative(coefficients: &[i64], constant: i64) -> Formula {
    Constraint::NonNegative(term(coefficients, constant)).into()
}

/// A rule on relations of two arguments. The head has the last two variables.
fn rule(head: Option<usize>, body: &[usize], constraint: Formula) -> Rule {
    let call = |at: usize, relation| Call { relation, args: vec![2 * at, 2 * at + 1] };
    Rule {
        head: head.map(|relation| call(body.len(), relation)),
        body: body.iter().enumerate().map(|(at, &relation)| call(at, relation)).collect(),
        constraint,
        variables: 2 * body.len() + 2,
    }
}

fn system(relations: usize, rules: Vec<Rule>) -> System {
    System { relations: vec![Relation { arity: 2, classes: Vec::new() }; relations], rules }
}

/// `x` and `y` start at these values.
fn start(x: i64, y: i64) -> Formula {
    Formula::all([zero(&[1], -x), zero(&[0, 1], -y)])
}

/// `x` and `y` grow by these amounts.
fn step(x: i64, y: i64) -> Formula {
    Formula::all([zero(&[1, 0, -1], x), zero(&[0, 1, 0, -1], y)])
}

fn one_loop(start: Formula, step: Formula, fault: Formula) -> System {
    system(1, vec![rule(Some(0), &[], start), rule(Some(0), &[0], step), rule(None, &[0], fault)])
}

fn is_respected(rule: &Rule, interpretation: &[Formula]) -> bool {
    let meaning = |call: &Call| call.instantiate(&interpretation[call.relation]);
    let calls = rule.body.iter().map(meaning).chain(rule.head.iter().map(|it| !meaning(it)));
    let violation = Formula::all(calls.chain([rule.constraint.clone()]));
    satisfy(&violation, &mut Budget::unlimited()).unwrap().is_none()
}

fn is_safe(system: &System, interpretation: &[Formula]) -> bool {
    system.rules.iter().all(|rule| is_respected(rule, interpretation))
}

/// The first safe interpretation, weakened.
fn prove(system: &System) -> Option<Vec<Formula>> {
    let budget = &mut Budget::steps(10_000_000);
    let mut analysis = Analysis::new(Arc::new(system.clone()));
    while let Some(mut interpretation) = analysis.run(budget).unwrap() {
        if is_safe(system, &interpretation) {
            weaken(system, &mut interpretation, budget);
            assert!(is_safe(system, &interpretation));
            return Some(interpretation);
        }
    }
    None
}

#[test]
fn counters_keep_their_ratio() {
    let system = one_loop(start(0, 0), step(1, 2), !zero(&[2, -1], 0));
    assert_eq!(prove(&system), Some(vec![zero(&[2, -1], 0)]));
}

#[test]
fn a_counter_stops_at_its_bound() {
    let step = Formula::all([non_negative(&[-1], 999), step(3, 0)]);
    let system = one_loop(start(0, 7), step, non_negative(&[1], -1003));
    assert_eq!(prove(&system), Some(vec![non_negative(&[-1], 1002)]));
}

#[test]
fn a_counter_keeps_its_remainder() {
    let step = Formula::any([step(6, 0), step(-9, 0)]);
    assert!(prove(&one_loop(start(1, 0), step.clone(), zero(&[1], -77))).is_some());
    assert!(prove(&one_loop(start(1, 0), step, zero(&[1], -76))).is_none());
}

#[test]
fn the_phases_of_a_loop_are_cases() {
    let early = Formula::all([non_negative(&[-1], 49), step(1, 0)]);
    let late = Formula::all([non_negative(&[1], -50), step(1, 1)]);
    let fault = Formula::all([zero(&[1], -100), !zero(&[0, 1], -100)]);
    assert!(prove(&one_loop(start(0, 50), Formula::any([early, late]), fault)).is_some());
}

#[test]
fn unequal_numbers_stay_unequal() {
    let start = Formula::any([start(0, 1), start(1, 0)]);
    assert!(prove(&one_loop(start, step(1, 1), zero(&[1, -1], 0))).is_some());
}

fn random_rule(random: &mut Xoshiro256PlusPlus, head: Option<usize>, calls: usize) -> Rule {
    let body = Vec::from_iter((0..calls).map(|_| random.random_range(0..2)));
    let mut term = |last: &[i64]| {
        let coefficients = Vec::from_iter((0..2 * calls).map(|_| random.random_range(-2..4) / 2));
        term(&[&coefficients, last].concat(), random.random_range(-3..4))
    };
    let guard = Formula::from(Constraint::NonNegative(term(&[])));
    let first = Formula::from(Constraint::Zero(term(&[-1])));
    let [then, otherwise] = [(); 2].map(|()| Formula::from(Constraint::Zero(term(&[0, -1]))));
    let second = [Formula::all([guard.clone(), then]), Formula::all([!guard.clone(), otherwise])];
    rule(
        head,
        &body,
        if head.is_some() { Formula::all([first, Formula::any(second)]) } else { guard },
    )
}

#[test]
fn each_result_is_inductive_however_often_the_search_is_stopped() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut results = 0;
    for _ in 0..25 {
        let shapes = [(Some(0), 0), (Some(0), 1), (Some(1), 1), (Some(1), 2), (None, 2)];
        let mut system =
            system(2, shapes.map(|(head, calls)| random_rule(random, head, calls)).into());
        system.rules.push(random_rule(random, Some(1), 0));
        let mut analysis = Analysis::new(Arc::new(system.clone()));
        for turn in 1..40 {
            match analysis.run(&mut Budget::steps(1000 * turn)) {
                Ok(Some(interpretation)) => {
                    let mut rules = system.rules.iter().filter(|rule| rule.head.is_some());
                    assert!(rules.all(|rule| is_respected(rule, &interpretation)), "{system:?}");
                    results += 1;
                }
                Ok(None) => break,
                Err(_) => {}
            }
        }
    }
    assert!(results > 25, "{results}");
}
