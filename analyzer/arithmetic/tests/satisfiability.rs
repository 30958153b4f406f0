//! Satisfiability against enumeration, on seeded random formulas.

use pleach_arithmetic::{
    Conjunction, Constraint, Formula, Integer, Linear, Literal, Outcome, Solver, Valuation,
    is_certainly_unsatisfiable, satisfy,
};
use pleach_automata::{Budget, Exhausted};
use rand::{RngExt, SeedableRng, rngs::SmallRng};

/// Enumeration tries the values from `-RADIUS` to `RADIUS`.
const RADIUS: i64 = 3;

struct Generator {
    random: SmallRng,
    variables: usize,
    greatest_coefficient: i64,
    /// Coefficients and constants get a small multiple of this added.
    huge: Integer,
}

impl Generator {
    fn new(seed: u64, variables: usize, greatest_coefficient: i64) -> Self {
        let random = SmallRng::seed_from_u64(seed);
        Self { random, variables, greatest_coefficient, huge: Integer::ZERO }
    }

    fn number(&mut self, greatest: i64) -> Integer {
        let small = Integer::from(self.random.random_range(-greatest..=greatest));
        &small + &(&self.huge * &Integer::from(self.random.random_range(-2..=2_i64)))
    }

    fn constraint(&mut self) -> Constraint {
        let mut terms = Vec::new();
        for variable in 0..self.variables {
            if self.random.random_bool(0.7) {
                terms.push((variable, self.number(self.greatest_coefficient)));
            }
        }
        let term = Linear::new(terms, self.number(2 * self.greatest_coefficient));
        match self.random.random_range(0..6) {
            0 => Constraint::Zero(term),
            1 => Constraint::Multiple(term, self.random.random_range(1..=6_i64).into()),
            _ => Constraint::NonNegative(term),
        }
    }

    /// Not simplified in any way.
    fn formula(&mut self, depth: usize) -> Formula {
        let count = self.random.random_range(0..=3);
        match self.random.random_range(0..5) {
            0 if depth > 0 => Formula::And((0..count).map(|_| self.formula(depth - 1)).collect()),
            1 if depth > 0 => Formula::Or((0..=count).map(|_| self.formula(depth - 1)).collect()),
            2 => Formula::Not(Box::new(self.formula(depth.saturating_sub(1)))),
            _ => Formula::Atom(self.constraint()),
        }
    }

    fn problem(&mut self, depth: usize) -> Formula {
        let count = self.random.random_range(2..=8);
        Formula::And((0..count).map(|_| self.formula(depth)).collect())
    }

    fn cube(&self) -> Formula {
        Formula::all((0..self.variables).map(Linear::variable).flat_map(|it| {
            [Formula::at_most(&(-RADIUS).into(), &it), Formula::at_most(&it, &RADIUS.into())]
        }))
    }

    fn points(&self) -> Vec<Valuation> {
        let mut points = vec![Valuation::default()];
        for variable in 0..self.variables {
            for point in std::mem::take(&mut points) {
                for value in -RADIUS..=RADIUS {
                    let mut point = point.clone();
                    point.set(variable, value.into());
                    points.push(point);
                }
            }
        }
        points
    }
}

/// A valuation shows that the answer is right, and so does a verified refutation.
fn decide(formula: &Formula, steps: u64) -> bool {
    let valuation = satisfy(formula, &mut Budget::steps(steps));
    let valuation = valuation.unwrap_or_else(|_| panic!("undecided: {formula:?}"));
    assert!(valuation.iter().all(|it| formula.holds(it)), "{formula:?} of {valuation:?}");
    let is_refuted = is_certainly_unsatisfiable(formula, &mut Budget::steps(2 * steps));
    assert_eq!(is_refuted, Ok(valuation.is_none()), "{formula:?}");
    valuation.is_some()
}

fn agree_with_enumeration(mut generator: Generator, rounds: usize) {
    let points = generator.points();
    let mut satisfiable = 0;
    for _ in 0..rounds {
        let formula = Formula::all([generator.problem(2), generator.cube()]);
        let expected = points.iter().any(|point| formula.holds(point));
        assert_eq!(decide(&formula, 100_000_000), expected, "{formula:?}");
        satisfiable += usize::from(expected);
    }
    assert!(rounds / 5 < satisfiable && satisfiable < rounds * 4 / 5);
}

#[test]
fn bounded_formulas_agree_with_enumeration() {
    agree_with_enumeration(Generator::new(1, 3, 1), 500);
    agree_with_enumeration(Generator::new(2, 3, 6), 1000);
}

#[test]
fn huge_coefficients_agree_with_enumeration() {
    for huge in ["4611686018427387904", "1000000000000000000000000000057"] {
        let huge = huge.parse().unwrap();
        agree_with_enumeration(Generator { huge, ..Generator::new(3, 3, 3) }, 150);
    }
}

#[test]
fn unbounded_formulas_are_decided_within_a_small_budget() {
    let mut generator = Generator::new(4, 4, 6);
    let points = generator.points();
    for round in 0..2000 {
        let formula = generator.problem(round % 2);
        if !decide(&formula, 1_000_000) {
            assert!(!points.iter().any(|point| formula.holds(point)), "{formula:?}");
        }
    }
}

#[test]
fn a_conjunction_forgets_what_is_undone() {
    let mut generator = Generator::new(5, 3, 4);
    let points = generator.points();
    let budget = &mut Budget::unlimited();
    for _ in 0..40 {
        let mut conjunction = Conjunction::default();
        let mut marks = Vec::new();
        let mut asserted = Vec::new();
        for _ in 0..60 {
            if !marks.is_empty() && generator.random.random_bool(0.25) {
                let kept = generator.random.random_range(0..marks.len());
                conjunction.undo(marks[kept]);
                marks.truncate(kept);
                asserted.truncate(kept);
            }
            let constraint = generator.constraint();
            marks.push(conjunction.mark());
            conjunction.assert(&constraint);
            asserted.push(Formula::Atom(constraint));
            let formula = Formula::And(asserted.clone());
            match generator.random.random_range(0..4) {
                0 => {}
                1 => drop(conjunction.solve(&mut Budget::steps(40))),
                2 if conjunction.may_hold(budget).unwrap() => {}
                2 => assert!(!decide(&formula, 10_000_000)),
                _ => match conjunction.solve(budget).unwrap() {
                    Some(valuation) => assert!(formula.holds(&valuation), "{formula:?}"),
                    None => assert!(!points.iter().any(|it| formula.holds(it)), "{formula:?}"),
                },
            }
        }
    }
}

/// Asks again with more steps until there is an answer.
fn check_in_instalments(solver: &mut Solver, assumptions: &[Literal]) -> Outcome {
    let mut steps = 50;
    loop {
        match solver.check(assumptions, &mut Budget::steps(steps)) {
            Ok(outcome) => return outcome,
            Err(exhausted) => assert_eq!(exhausted, Exhausted::Steps(steps)),
        }
        steps *= 2;
    }
}

#[test]
fn incremental_queries_agree_with_enumeration() {
    const SWITCHES: usize = 3;
    for seed in 0..30 {
        let mut generator = Generator::new(seed, 2, 3);
        let mut solver = Solver::default();
        solver.assert(&generator.cube());
        // Enumeration takes a switch for a further variable that is 0 or 1.
        let mut points = generator.points();
        let mut known = Vec::new();
        for variable in 2..2 + SWITCHES {
            let meaning = Formula::less(&0.into(), &Linear::variable(variable));
            known.push((solver.fresh_literal(), meaning));
            for mut point in points.clone() {
                point.set(variable, Integer::ONE);
                points.push(point);
            }
        }
        let mut clauses = Vec::new();
        for round in 0..150 {
            let formula = generator.formula(2);
            known.push((solver.literal(&formula), formula.clone()));
            assert_eq!(solver.literal(&formula), known[known.len() - 1].0);
            let mut chosen = Vec::new();
            for among in [SWITCHES, known.len(), known.len(), SWITCHES, known.len()] {
                let (literal, meaning) = known[generator.random.random_range(0..among)].clone();
                match generator.random.random_range(0..3) {
                    0 => chosen.push((literal, meaning)),
                    1 => chosen.push((!literal, !meaning)),
                    _ => {}
                }
            }
            let literals = Vec::from_iter(chosen.iter().map(|&(literal, _)| literal));
            if round % 10 == 0 && chosen.len() > 1 {
                solver.add_clause(&literals);
                points.retain(|point| chosen.iter().any(|(_, meaning)| meaning.holds(point)));
                clauses.push(literals);
                continue;
            }
            match check_in_instalments(&mut solver, &literals) {
                Outcome::Satisfiable(valuation) => {
                    assert!(generator.cube().holds(&valuation));
                    assert!(literals.iter().all(|&literal| solver.holds(literal)));
                    assert!(clauses.iter().all(|it| it.iter().any(|&it| solver.holds(it))));
                    for (literal, meaning) in &known[SWITCHES..] {
                        assert_eq!(solver.holds(*literal), meaning.holds(&valuation));
                    }
                }
                Outcome::Unsatisfiable(core) => {
                    assert!(core.iter().all(|literal| literals.contains(literal)));
                    chosen.retain(|(literal, _)| core.contains(literal));
                    let core = Formula::all(chosen.into_iter().map(|(_, meaning)| meaning));
                    assert!(!points.iter().any(|point| core.holds(point)), "{core:?}");
                }
            }
        }
    }
}
