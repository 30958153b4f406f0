//! Random H1 programs against bottom-up evaluation over terms of bounded depth.

use std::collections::HashSet;

use pleach_automata::{Budget, Pattern, Store, Symbol};
use pleach_solver::{Atom, HornClause, Model, Precision, Problem, Solver, Verdict, decide};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use crate::programs::seeds;

const VARIABLES: usize = 3;

struct Generator {
    rng: Xoshiro256PlusPlus,
    constructors: [(Symbol, usize); 4],
    relations: [(Symbol, usize); 3],
}

impl Generator {
    fn term(&mut self, depth: usize) -> Pattern {
        if self.rng.random_ratio(1, 2) {
            return Pattern::Variable(self.rng.random_range(0..VARIABLES));
        }
        let (symbol, arity) =
            self.constructors[self.rng.random_range(0..if depth == 0 { 2 } else { 4 })];
        Pattern::Apply(symbol, (0..arity).map(|_| self.term(depth - 1)).collect())
    }

    fn atom(&mut self) -> Atom {
        let (relation, arity) = self.relations[self.rng.random_range(0..3)];
        Atom { relation, args: (0..arity).map(|_| self.term(1)).collect() }
    }

    fn clause(&mut self) -> HornClause {
        let length = self.rng.random_range(0..3);
        HornClause { head: Some(self.atom()), body: (0..length).map(|_| self.atom()).collect() }
    }

    /// The terms of depth at most one.
    fn universe(&self) -> Vec<Pattern> {
        let [a, b, f, g] = self.constructors.map(|it| it.0);
        let mut terms = vec![Pattern::Apply(a, vec![]), Pattern::Apply(b, vec![])];
        for x in 0..2 {
            terms.push(Pattern::Apply(f, vec![terms[x].clone()]));
            for y in 0..2 {
                terms.push(Pattern::Apply(g, vec![terms[x].clone(), terms[y].clone()]));
            }
        }
        terms
    }
}

fn tuples(universe: &[Pattern], length: usize) -> Vec<Vec<Pattern>> {
    (0..length).fold(vec![Vec::new()], |tuples, _| {
        tuples
            .iter()
            .flat_map(|tuple| {
                universe.iter().map(move |it| [&tuple[..], std::slice::from_ref(it)].concat())
            })
            .collect()
    })
}

/// All that follows with each variable in the universe.
fn bottom_up(clauses: &[HornClause], universe: &[Pattern]) -> HashSet<Pattern> {
    let (mut facts, assignments) = (HashSet::new(), tuples(universe, VARIABLES));
    loop {
        let before = facts.len();
        for (clause, values) in
            clauses.iter().flat_map(|clause| assignments.iter().map(move |it| (clause, it)))
        {
            let ground = |atom: &Atom| atom.to_pattern().substitute(&mut |it| values[it].clone());
            if clause.body.iter().all(|atom| facts.contains(&ground(atom))) {
                facts.extend(clause.head.as_ref().map(ground));
            }
        }
        if facts.len() == before {
            return facts;
        }
    }
}

fn has(store: &mut Store, model: &Model, atom: &Atom) -> bool {
    model.satisfies(store, std::slice::from_ref(atom), &mut Budget::unlimited()).unwrap()
}

#[test]
fn h1_programs_get_their_least_model() {
    let mut derived = 0;
    for seed in seeds(100) {
        let mut store = Store::new();
        let mut symbol = |(name, arity)| (store.symbol(name, arity), arity);
        let constructors = [("a", 0), ("b", 0), ("f", 1), ("g", 2)].map(&mut symbol);
        let relations = [("p", 1), ("q", 1), ("r", 2)].map(&mut symbol);
        let mut generator =
            Generator { rng: Xoshiro256PlusPlus::seed_from_u64(seed), constructors, relations };
        let clauses: Vec<_> = std::iter::repeat_with(|| generator.clause())
            .filter(HornClause::is_h1)
            .take(7)
            .collect();
        let universe = generator.universe();
        let facts = bottom_up(&clauses, &universe);
        let solve = |precision, at_a_time| {
            let mut solver = Solver::with_precision(store.clone(), precision);
            let models = clauses.chunks(at_a_time).map(|chunk| {
                chunk.iter().for_each(|clause| solver.add(clause.clone()));
                solver.solve(Budget::unlimited()).unwrap()
            });
            let model = models.collect::<Vec<_>>().pop().unwrap();
            (solver.into_store(), model)
        };
        let mut models = [
            (Precision::Exact, 7),
            (Precision::Exact, 1),
            (Precision::PerVariable, 3),
            (Precision::Roots, 7),
        ]
        .map(|it| solve(it.0, it.1));
        for (relation, arity) in relations {
            for args in tuples(&universe, arity) {
                let atom = Atom { relation, args };
                let [exact, stepwise, apart, roots] =
                    models.each_mut().map(|(store, model)| has(store, model, &atom));
                assert!(exact == stepwise && (!exact || apart && roots), "seed {seed}: {atom:?}");
                if facts.contains(&atom.to_pattern()) {
                    assert!(exact, "seed {seed}: {atom:?} is missing");
                    derived += 1;
                } else if exact {
                    // It may need deeper terms, so it is held to a checked proof instead.
                    let mut problem = Problem::default();
                    problem.clauses.extend(
                        clauses
                            .iter()
                            .cloned()
                            .chain([HornClause { head: None, body: vec![atom.clone()] }]),
                    );
                    let verdict = decide(&mut store.clone(), &problem, &Budget::steps(20_000_000));
                    assert!(
                        matches!(verdict, Verdict::Derivable(_)),
                        "seed {seed}: {atom:?} is extra"
                    );
                }
            }
        }
    }
    assert!(derived > 500, "only {derived} facts were derived");
}
