//! Looks for evidence that no goal can be derived. The normaliser, the search for a finite model
//! and infinite descent take turns, each time with more steps.

use pleach_automata::{Budget, Exhausted, Store};

use super::{
    HornClause, Precision, Problem, Solver, Verdict, check,
    descent::{self, Selection},
    finite::FiniteSearch,
};

/// The steps of each method's first turn: enough for most small problems to end in it.
const FIRST_TURN: u64 = 100_000;
/// Most methods start again at each turn. At this rate, the repeated work is half of the last turn.
const GROWTH: u64 = 3;
/// A step of the SAT solver takes about an eighth of the time of the others'.
const FINITE_WEIGHT: u64 = 8;
/// The memory of the normaliser and of the checker grows with their steps.
const MOST_NORMALISING: u64 = 20_000_000;
const MOST_CHECKING: u64 = 50_000_000;

enum Method {
    Normalise(Precision),
    Finite(Box<FiniteSearch>),
    Descent(Selection),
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
    budget: &mut Budget,
) -> Result<Option<Verdict>, Exhausted> {
    let clauses = &problem.clauses;
    let mut methods = methods(store, problem);
    let mut steps = FIRST_TURN;
    while !methods.is_empty() {
        for mut method in std::mem::take(&mut methods) {
            let allowed = steps.saturating_mul(method.weight());
            match budget.within(allowed, |budget| method.run(store, clauses, budget)) {
                Ok(Progress::Found(verdict)) => {
                    let check = |budget: &mut Budget| is_verified(store, clauses, &verdict, budget);
                    if budget.attempt(MOST_CHECKING, check)? == Some(true) {
                        return Ok(Some(verdict));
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

fn methods(store: &mut Store, problem: &Problem) -> Vec<Method> {
    let mut methods = Vec::from([Precision::PerVariable, Precision::Exact].map(Method::Normalise));
    if let Some(search) = FiniteSearch::new(store, &problem.clauses) {
        methods.push(Method::Finite(Box::new(search)));
    }
    if !problem.needs_model && !problem.clauses.iter().any(HornClause::mentions_sets) {
        methods.extend(
            [Selection::Oldest, Selection::Largest, Selection::Newest].map(Method::Descent),
        );
    }
    methods
}

impl Method {
    fn weight(&self) -> u64 {
        match self {
            Self::Finite(_) => FINITE_WEIGHT,
            Self::Normalise(_) | Self::Descent(_) => 1,
        }
    }

    fn run(
        &mut self,
        store: &mut Store,
        clauses: &[HornClause],
        budget: &mut Budget,
    ) -> Result<Progress, Exhausted> {
        let verdict = match self {
            Self::Normalise(precision) => return normalise(store, clauses, *precision, budget),
            Self::Finite(search) => search.run(store, budget)?.map(Verdict::Satisfiable),
            Self::Descent(selection) => {
                descent::lemmas(clauses, *selection, budget)?.map(Verdict::Underivable)
            }
        };
        Ok(verdict.map_or(Progress::Failed, Progress::Found))
    }
}

fn normalise(
    store: &mut Store,
    clauses: &[HornClause],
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
        Ok(Progress::Found(Verdict::Satisfiable(model)))
    } else if precision == Precision::Exact && clauses.iter().all(HornClause::is_h1) {
        Ok(Progress::Refuted)
    } else {
        Ok(Progress::Failed)
    }
}

fn is_verified(
    store: &mut Store,
    clauses: &[HornClause],
    verdict: &Verdict,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    match verdict {
        Verdict::Satisfiable(model) => check::is_model(store, clauses, model, budget),
        Verdict::Underivable(lemmas) => check::is_descent(clauses, lemmas, budget),
        Verdict::Derivable(_) | Verdict::Unknown(_) => Ok(false),
    }
}
