//! Whether a goal can be derived. One thread looks for a proof and another for a model. Only one
//! of them can succeed, so the answer does not depend on their speed.

use std::{
    collections::{HashMap, HashSet},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use pleach_automata::{Budget, Exhausted, Pattern, Store, Symbol};

use super::{
    Atom, HornClause, Lemma, Model, Precision, Solver, check,
    descent::{self, Selection},
    finite::FiniteSearch,
    refute::Refuter,
};

/// Clauses with goals among them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Problem {
    /// The clauses.
    pub clauses: Vec<HornClause>,
    /// The positions of clauses that only bound the truth from above. No proof uses them.
    pub approximate: HashSet<usize>,
    /// For a sorted problem: a ground term for each argument of each symbol and relation, for when
    /// any term of the right sort will do.
    pub defaults: HashMap<(Symbol, usize), Pattern>,
    /// Whether to go on looking for a model where [`Verdict::Underivable`] could be given.
    pub needs_model: bool,
}

/// What [`decide`] found. Either kind of evidence has been verified.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// A goal can be derived, so the clauses are unsatisfiable. The last step is the goal.
    Derivable(Vec<ProofStep>),
    /// No goal holds in this model of the clauses.
    Satisfiable(Model),
    /// No goal can be derived, so the clauses are satisfiable too, but no regular model was found.
    Underivable(Vec<Lemma>),
    /// None of these was found: with the limit that was reached, unless the methods themselves gave out.
    Unknown(Option<Exhausted>),
}

/// A ground instance of a clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProofStep {
    /// The clause's position in the problem.
    pub clause: usize,
    /// Its head, or `None` for a goal.
    pub fact: Option<Atom>,
    /// For each atom of its body, the earlier step that has that fact.
    pub premises: Vec<usize>,
}

/// Looks for a ground proof of a goal, and for a regular model in which none holds. Each search has
/// the whole budget. Given enough, a proof is found if there is one, and a model if the clauses are
/// in H1 or have a finite one.
///
/// ```
/// use pleach_automata::{Budget, Pattern, Store};
/// use pleach_solver::{Atom, HornClause, Problem, Verdict, decide};
///
/// let mut store = Store::new();
/// let [same, a, b] = [("same", 2), ("a", 0), ("b", 0)].map(|(name, arity)| store.symbol(name, arity));
/// let atom = |args| Atom { relation: same, args };
/// let mut problem = Problem::default();
/// problem.clauses.push(HornClause { head: Some(atom(vec![Pattern::Variable(0); 2])), body: vec![] });
/// problem.clauses.push(HornClause { head: None, body: vec![atom([a, b].map(|it| Pattern::Apply(it, vec![])).to_vec())] });
/// assert!(matches!(decide(&mut store, &problem, &Budget::unlimited()), Verdict::Satisfiable(_)));
/// ```
pub fn decide(store: &mut Store, problem: &Problem, budget: &Budget) -> Verdict {
    let is_over = Arc::new(AtomicBool::new(false));
    let budget = budget.clone().unless(Arc::clone(&is_over));
    let refuter = Refuter::new(store, problem);
    let finish = |found: bool| is_over.fetch_or(found, Ordering::Relaxed);
    let (proof, model) = std::thread::scope(|threads| {
        let proving = threads.spawn(|| {
            let proof = refuter
                .run(budget.clone())
                .map(|steps| steps.filter(|steps| check::is_proof(&problem.clauses, steps)));
            finish(matches!(proof, Ok(Some(_))));
            proof
        });
        let model = find_model(store, problem, budget.clone());
        finish(matches!(model, Ok(Some(_))));
        (proving.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), model)
    });
    match (proof, model) {
        (Ok(Some(steps)), _) => Verdict::Derivable(steps),
        (_, Ok(Some(verdict))) => verdict,
        (proof, model) => Verdict::Unknown(proof.err().or(model.err())),
    }
}

/// The normaliser, the search for a finite model and infinite descent take turns, each time with
/// more steps.
fn find_model(
    store: &mut Store,
    Problem { clauses, needs_model, .. }: &Problem,
    mut budget: Budget,
) -> Result<Option<Verdict>, Exhausted> {
    /// Its memory grows with its steps.
    const MOST_NORMALISING: u64 = 20_000_000;
    let mut precisions = vec![Precision::PerVariable, Precision::Exact];
    let (mut finite, mut steps) = (FiniteSearch::new(store, clauses), 100_000_u64);
    let mut selections = vec![Selection::Oldest, Selection::Largest, Selection::Newest];
    selections.retain(|_| !needs_model && !clauses.iter().any(HornClause::mentions_sets));
    while !precisions.is_empty() || finite.is_some() || !selections.is_empty() {
        for precision in std::mem::take(&mut precisions) {
            let mut solver = Solver::with_precision(std::mem::take(store), precision);
            clauses.iter().for_each(|clause| solver.add(clause.clone()));
            let solved = solver.solve(budget.share(steps));
            *store = solver.into_store();
            match solved {
                Ok(model)
                    if !model.derives_goal()
                        && check::is_model(store, clauses, &model, &mut budget)? =>
                {
                    return Ok(Some(Verdict::Satisfiable(model)));
                }
                Ok(_) if precision == Precision::Exact && clauses.iter().all(HornClause::is_h1) => {
                    return Ok(None);
                }
                Ok(_) => {}
                Err(_) => precisions.extend((steps < MOST_NORMALISING).then_some(precision)),
            }
            budget.spend(steps as usize)?;
        }
        match finite
            .as_mut()
            .map(|search| search.run(store, &mut budget.share(steps.saturating_mul(8))))
        {
            Some(Ok(Some(model))) if check::is_model(store, clauses, &model, &mut budget)? => {
                return Ok(Some(Verdict::Satisfiable(model)));
            }
            Some(Ok(_)) => finite = None,
            Some(Err(_)) | None => budget.spend(steps as usize)?,
        }
        for selection in std::mem::take(&mut selections) {
            match descent::lemmas(clauses, selection, &mut budget.share(steps)) {
                Ok(Some(lemmas)) if check::is_descent(clauses, &lemmas, &mut budget)? => {
                    return Ok(Some(Verdict::Underivable(lemmas)));
                }
                Ok(_) => {}
                Err(_) => selections.push(selection),
            }
            budget.spend(steps as usize)?;
        }
        steps = steps.saturating_mul(3);
    }
    Ok(None)
}
