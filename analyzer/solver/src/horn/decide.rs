//! Whether a goal can be derived. One thread looks for a proof and another for a model. Only one
//! of them can succeed, so the answer does not depend on their speed.

use pleach_automata::{Budget, Exhausted, Store, race};

use super::{Problem, Verdict, check, refute::Refuter, satisfy};

/// Looks for a ground proof of a goal, and for a regular model in which none holds. Each search has
/// the whole budget. Given enough, a proof is found if there is one, and a model if the clauses are
/// in H1 or have a finite one.
///
/// The problem is undecidable, so give the budget a limit: [`Budget::timeout`] for a duration,
/// [`Budget::until`] for a deadline, or [`Budget::steps`] for the same answer on every machine.
///
/// ```
/// use std::time::Duration;
///
/// use pleach_automata::{Budget, Exhausted, Store};
/// use pleach_solver::{ProblemBuilder, Verdict, decide};
///
/// let mut store = Store::new();
/// let mut builder = ProblemBuilder::new(&mut store);
/// let same = builder.relation("same");
/// let a = builder.constant("a");
/// let b = builder.constant("b");
/// let x = builder.variable();
/// builder.fact(same.of([&x, &x]));
/// builder.goal([same.of([&a, &b])]);
/// let problem = builder.build();
///
/// let one_minute = Budget::timeout(Duration::from_secs(60));
/// assert!(matches!(decide(&mut store, &problem, &one_minute), Verdict::Satisfiable(_)));
///
/// let no_time = Budget::timeout(Duration::ZERO);
/// let verdict = decide(&mut store, &problem, &no_time);
/// assert!(matches!(verdict, Verdict::Unknown(Some(Exhausted::Time))));
/// ```
pub fn decide(store: &mut Store, problem: &Problem, budget: &Budget) -> Verdict {
    let refuter = Refuter::new(store, problem);
    let refute = |budget: &mut Budget| match refuter.run(budget) {
        Ok(Some(steps)) if check::is_proof(&problem.clauses, &steps) => {
            Ok(Some(Verdict::Derivable(steps)))
        }
        Ok(_) => Ok(None),
        // There is no model to wait for.
        Err(Exhausted::Size) => Ok(Some(Verdict::Unknown(Some(Exhausted::Size)))),
        Err(exhausted) => Err(exhausted),
    };
    match race(budget, refute, |budget| satisfy::search(store, problem, budget)) {
        Ok(Some(verdict)) => verdict,
        Ok(None) => Verdict::Unknown(None),
        Err(exhausted) => Verdict::Unknown(Some(exhausted)),
    }
}
