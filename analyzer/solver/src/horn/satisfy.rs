//! Looks for evidence that no goal can be derived. The normaliser, the search for a finite model,
//! infinite descent, saturation and the search for an invariant take turns, each time with more steps.

use std::sync::Arc;

use pleach_arithmetic::Formula;
use pleach_automata::{Budget, Exhausted, Store};
use pleach_prover::{
    Task,
    descent::Descent,
    invariants::{Finding, InvariantSearch},
    refute::{Refuter, Saturation},
};

use super::{
    HornClause, Precision, Problem, Solver, Verdict,
    check::is_verified,
    finite::FiniteSearch,
    task::{descent_verdict, proof_steps, saturation_verdict},
};

/// The steps of each method's first turn: enough for most small problems to end in it.
const FIRST_TURN: u64 = 100_000;
/// The normaliser starts again at each turn. At this rate, the repeated work is half of the last.
const GROWTH: u64 = 3;
/// A step of the SAT solver takes about an eighth of the time of the others'.
const FINITE_WEIGHT: u64 = 8;
/// Where there are integers, invariants settle most problems, so they get several turns' worth.
const INVARIANT_WEIGHT: u64 = 6;
const INVARIANT_WEIGHT_WITHOUT_INTEGERS: u64 = 2;
/// A saturated set says less than a model, so the other methods have a head start.
const FIRST_SATURATING_TURN: u64 = 2_000_000;
/// The memory of the normaliser and of the checker grows with their steps.
const MOST_NORMALISING: u64 = 20_000_000;
const MOST_CHECKING: u64 = 50_000_000;

enum Method {
    Normalise(Precision),
    Finite(Box<FiniteSearch>),
    Descent(Box<Descent>),
    Saturation(Box<Saturation>),
    Invariant(Box<InvariantSearch>),
}

/// How one turn of a method ended, if its steps did not run out.
enum Progress {
    Found(Verdict),
    /// The method can find nothing.
    Failed,
    /// No method can, as a goal is derivable.
    Refuted,
}

/// `None` if all methods gave out.
pub(super) fn search(
    store: &mut Store,
    problem: &Problem,
    task: &Task,
    budget: &mut Budget,
) -> Result<Option<Verdict>, Exhausted> {
    let mut methods = methods(store, problem, task, budget)?;
    let mut steps = FIRST_TURN;
    while !methods.is_empty() {
        for mut method in std::mem::take(&mut methods) {
            if matches!(method, Method::Saturation(_)) && steps < FIRST_SATURATING_TURN {
                methods.push(method);
                continue;
            }
            let allowed = steps.saturating_mul(method.weight(task));
            match budget.within(allowed, |budget| method.run(store, problem, task, budget)) {
                Ok(Progress::Found(verdict)) => {
                    let check = |budget: &mut Budget| is_verified(store, problem, &verdict, budget);
                    match budget.attempt(MOST_CHECKING, check)? {
                        Some(true) => return Ok(Some(verdict)),
                        outcome => debug_assert!(outcome.is_none(), "wrong evidence: {verdict:?}"),
                    }
                }
                Ok(Progress::Refuted) => return Ok(None),
                Ok(Progress::Failed) | Err(Exhausted::Memory | Exhausted::Size) => {}
                Err(_) => {
                    budget.poll()?;
                    if steps < MOST_NORMALISING || !matches!(method, Method::Normalise(_)) {
                        methods.push(method);
                    }
                }
            }
        }
        steps = steps.saturating_mul(GROWTH);
    }
    Ok(None)
}

fn methods(
    store: &mut Store,
    problem: &Problem,
    task: &Task,
    budget: &mut Budget,
) -> Result<Vec<Method>, Exhausted> {
    let shared = Arc::new(task.clone());
    let mut methods = Vec::new();
    if !task.has_constraints() || may_have_regular_model(task, budget)? {
        methods.extend([Precision::PerVariable, Precision::Exact].map(Method::Normalise));
        if let Some(search) = FiniteSearch::new(store, &problem.clauses) {
            methods.push(Method::Finite(Box::new(search)));
        }
    }
    if !problem.needs_model && !problem.clauses.iter().any(HornClause::mentions_sets) {
        methods.extend(Descent::strategies(&shared).into_iter().map(Box::new).map(Method::Descent));
        if !task.has_constraints() {
            methods.extend(
                Saturation::strategies(task).into_iter().map(Box::new).map(Method::Saturation),
            );
        }
    }
    if task.has_constraints() || !task.signature.is_empty() {
        let search =
            Method::Invariant(Box::new(InvariantSearch::new(shared, store.alphabet(), true)));
        // An invariant is a model, which descent does not give. Without integers, a regular one is
        // likelier.
        methods.insert(if task.has_constraints() { 0 } else { methods.len() }, search);
    }
    Ok(methods)
}

/// A regular model ignores the constraints, so there is none if a goal follows without them.
fn may_have_regular_model(task: &Task, budget: &mut Budget) -> Result<bool, Exhausted> {
    let mut unconstrained = task.clone();
    for clause in &mut unconstrained.clauses {
        clause.constraint = Formula::TRUE;
        clause.is_exact = true;
    }
    let proof = budget.attempt(FIRST_TURN, |budget| Refuter::new(&unconstrained).run(budget))?;
    Ok(proof.flatten().is_none())
}

impl Method {
    fn weight(&self, task: &Task) -> u64 {
        match self {
            Self::Finite(_) => FINITE_WEIGHT,
            Self::Invariant(_) if task.has_constraints() => INVARIANT_WEIGHT,
            Self::Invariant(_) => INVARIANT_WEIGHT_WITHOUT_INTEGERS,
            Self::Normalise(_) | Self::Descent(_) | Self::Saturation(_) => 1,
        }
    }

    fn run(
        &mut self,
        store: &mut Store,
        problem: &Problem,
        task: &Task,
        budget: &mut Budget,
    ) -> Result<Progress, Exhausted> {
        let verdict = match self {
            Self::Normalise(precision) => {
                return normalise(store, problem, task, *precision, budget);
            }
            Self::Finite(search) => search.run(store, budget)?.map(Verdict::Satisfiable),
            Self::Descent(search) => search.run(budget)?.map(descent_verdict),
            Self::Saturation(search) => search.run(budget)?.map(saturation_verdict),
            Self::Invariant(search) => search.run(budget)?.map(|finding| match finding {
                Finding::Invariant(invariant) => Verdict::Invariant(invariant),
                Finding::Proof(proof) => Verdict::Derivable(proof_steps(store, proof)),
            }),
        };
        Ok(verdict.map_or(Progress::Failed, Progress::Found))
    }
}

fn normalise(
    store: &mut Store,
    Problem { clauses, .. }: &Problem,
    task: &Task,
    precision: Precision,
    budget: &mut Budget,
) -> Result<Progress, Exhausted> {
    let mut solver = Solver::with_precision(std::mem::take(store), precision);
    for clause in clauses {
        solver.add(clause.clone());
    }
    let solved = solver.solve_within(budget);
    *store = solver.into_store();
    let model = solved?;
    if !model.derives_goal() {
        return Ok(Progress::Found(Verdict::Satisfiable(model)));
    }
    let is_least_model = precision == Precision::Exact
        && !task.has_constraints()
        && clauses.iter().all(HornClause::is_h1);
    Ok(if is_least_model { Progress::Refuted } else { Progress::Failed })
}
