//! Random problems over a few integers, against bottom-up evaluation.

use std::collections::HashSet;

use pleach_automata::{Budget, Store};
use pleach_solver::{
    Constraint, Formula, Integer, Linear, Problem, ProblemBuilder, Sort, Valuation, Verdict, decide,
};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus as Rng};

const VARIABLES: usize = 4;
/// Every variable lies between 0 and this, so that the least model can be listed.
const GREATEST: i64 = 4;
const SEEDS: u64 = 150;

fn constraint(rng: &mut Rng, values: &[Linear]) -> Formula {
    let mut term = Linear::from(rng.random_range(-3..=3));
    for _ in 0..2 {
        let factor = Integer::from([-2, -1, -1, 1, 1, 2][rng.random_range(0..6)]);
        term = term.plus_multiple(&factor, &values[rng.random_range(0..VARIABLES)]);
    }
    match rng.random_range(0..8) {
        0 => Constraint::Multiple(term, rng.random_range(2..=3).into()).into(),
        1 => !Formula::from(Constraint::Zero(term)),
        2 => Formula::any([constraint(rng, values), constraint(rng, values)]),
        3 | 4 => Constraint::NonNegative(term).into(),
        _ => Constraint::Zero(term).into(),
    }
}

fn problem(store: &mut Store, rng: &mut Rng) -> Problem {
    let mut builder = ProblemBuilder::new(store);
    let relations = ["p", "q"].map(|name| builder.sorted_relation(name, [Sort::Integer; 2]));
    let (variables, values): (Vec<_>, Vec<_>) =
        (0..VARIABLES).map(|_| builder.integer_variable()).unzip();
    let bounds = Formula::all(values.iter().flat_map(|value| {
        [Formula::at_most(&0.into(), value), Formula::at_most(value, &GREATEST.into())]
    }));
    // The number of atoms in each body. The last clause is the goal.
    let bodies = [0, 0, 1, 1, 2, 1];
    for (position, atoms) in bodies.into_iter().enumerate() {
        let condition =
            Formula::all([bounds.clone(), constraint(rng, &values), constraint(rng, &values)]);
        let mut atom = || {
            let args = [(); 2].map(|()| &variables[rng.random_range(0..VARIABLES)]);
            relations[rng.random_range(0..2)].of(args)
        };
        let body: Vec<_> = (0..atoms).map(|_| atom()).collect();
        if position + 1 == bodies.len() {
            builder.goal_where(body, &condition);
        } else {
            builder.rule_where(atom(), body, &condition);
        }
    }
    builder.build()
}

fn is_derivable(problem: &Problem) -> bool {
    let base = GREATEST + 1;
    let digits =
        |number: i64| (0..VARIABLES).map(move |place| number / base.pow(place as u32) % base);
    let valuations: Vec<Valuation> = (0..base.pow(VARIABLES as u32))
        .map(|number| digits(number).map(Integer::from).collect())
        .collect();
    let mut facts = HashSet::new();
    loop {
        let known = facts.len();
        for (position, clause) in problem.clauses.iter().enumerate() {
            for valuation in valuations.iter().filter(|it| problem.constraint(position).holds(it)) {
                let ground = |atom: &pleach_solver::Atom| {
                    let variables = atom.to_pattern().variables().into_iter();
                    (atom.relation, Vec::from_iter(variables.map(|it| valuation.of(it).clone())))
                };
                if clause.body.iter().all(|atom| facts.contains(&ground(atom))) {
                    let Some(head) = &clause.head else { return true };
                    facts.insert(ground(head));
                }
            }
        }
        if facts.len() == known {
            return false;
        }
    }
}

#[test]
fn verdicts_agree_with_enumeration() {
    let mut counts = [0; 2];
    for seed in 0..SEEDS {
        let mut store = Store::new();
        let problem = problem(&mut store, &mut Rng::seed_from_u64(seed));
        let verdict = decide(&mut store, &problem, &Budget::steps(100_000_000));
        assert!(!matches!(verdict, Verdict::Unknown(_)), "seed {seed}: {verdict:?}");
        let expected = is_derivable(&problem);
        assert_eq!(matches!(verdict, Verdict::Derivable(_)), expected, "seed {seed}: {verdict:?}");
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count > SEEDS / 10), "{counts:?}");
}
