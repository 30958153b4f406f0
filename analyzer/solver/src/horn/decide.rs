//! Whether a goal can be derived. One thread looks for a proof and another for a model. Only one
//! of them can succeed, so the answer does not depend on their speed.

use pleach_automata::{Budget, Exhausted, Store, race};

use super::{Problem, Verdict, check, refute::Refuter, satisfy};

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
