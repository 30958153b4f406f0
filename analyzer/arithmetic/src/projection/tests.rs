use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use super::*;

/// Every variable lies between this and its negation, so that enumeration is complete.
const RADIUS: i64 = 3;
const VARIABLES: usize = 4;

fn points() -> Vec<Valuation> {
    let width = 2 * RADIUS + 1;
    let digits = |code: i64| (0..VARIABLES as u32).map(move |at| code / width.pow(at) % width);
    let point = |code| digits(code).map(|digit| Integer::from(digit - RADIUS)).collect();
    (0..width.pow(VARIABLES as u32)).map(point).collect()
}

fn random_formula(random: &mut Xoshiro256PlusPlus, depth: usize) -> Formula {
    if depth > 0 {
        let parts = vec![random_formula(random, depth - 1), random_formula(random, depth - 1)];
        return match random.random_range(0..5) {
            0 => Formula::Or(parts),
            1 => Formula::Not(Box::new(Formula::And(parts))),
            _ => Formula::And(parts),
        };
    }
    let mut number = || Integer::from(random.random_range(-3..=3_i64));
    let term = Linear::new(Vec::from_iter((0..VARIABLES).map(|at| (at, number()))), number());
    Formula::Atom(match random.random_range(0..8) {
        0 => Constraint::Zero(term),
        1 => Constraint::Multiple(term, random.random_range(2..=4_i64).into()),
        _ => Constraint::NonNegative(term),
    })
}

#[test]
fn the_exact_projection_lies_between_the_projection_and_the_shadow() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let points = points();
    let all_hold = |cube: &[Constraint], point| cube.iter().all(|it| it.holds(point));
    for round in 0..150 {
        let mut parts = vec![random_formula(random, 2)];
        for variable in (0..VARIABLES).map(Linear::variable) {
            parts.push(Formula::at_most(&variable, &RADIUS.into()));
            parts.push(Formula::at_most(&(-RADIUS).into(), &variable));
        }
        let formula = Formula::all(parts);
        let models = Vec::from_iter(points.iter().filter(|point| formula.holds(point)));
        if models.is_empty() {
            continue;
        }
        let model = models[random.random_range(0..models.len())];
        let cube = formula.implicant(model);
        let inside = Vec::from_iter(points.iter().filter(|point| all_hold(&cube, point)));
        assert!(all_hold(&cube, model));
        assert!(inside.iter().all(|point| formula.holds(point)));

        let kept = 1 + round % (VARIABLES - 1);
        let under = project(&cube, model, &|variable| variable < kept);
        let over = shadow(&cube, &|variable| variable < kept, &mut Budget::unlimited()).unwrap();
        assert!(under.iter().chain(&over).all(|it| it.term().variables().all(|at| at < kept)));
        assert!(all_hold(&under, model), "{cube:?} gave {under:?}");
        assert!(inside.iter().all(|point| all_hold(&over, point)), "{cube:?} gave {over:?}");
        let distinct = &points[..(2 * RADIUS as usize + 1).pow(kept as u32)];
        for point in distinct.iter().filter(|point| all_hold(&under, point)) {
            let agrees = |other: &&Valuation| (0..kept).all(|at| other.of(at) == point.of(at));
            assert!(inside.iter().any(agrees), "{cube:?} gave {under:?}");
        }
    }
}

#[test]
fn a_quotient_leaves_no_congruence() {
    let [number, half] = [0, 1].map(Linear::variable);
    let double = &half + &half;
    let formula = Formula::all([
        Formula::at_most(&double, &number),
        Formula::at_most(&number, &(&double + &1.into())),
        Formula::at_most(&3.into(), &half),
    ]);
    let model = Valuation::from_iter([9, 4].map(Integer::from));
    let projection = project(&formula.implicant(&model), &model, &|variable| variable == 0);
    assert_eq!(format!("{projection:?}"), "[X0 >= 6]");
}
