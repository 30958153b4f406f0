//! Regular models. The constraints of the clauses are not needed: a clause that holds without its
//! constraint holds with it.

use pleach_automata::{Budget, Exhausted, Pattern, StateId, Store};

use crate::{HornClause, Model};

/// Whether every clause holds in the model, goals included.
pub(super) fn is_model(
    store: &mut Store,
    clauses: &[HornClause],
    model: &Model,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    if !model.classes.is_empty() && !has_all_terms(store, clauses, model, budget)? {
        return Ok(false);
    }
    for clause in clauses {
        if !holds(store, clause, model, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether the model has the head for each solution of the body. A goal may have no solution.
fn holds(
    store: &mut Store,
    clause: &HornClause,
    model: &Model,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let mut solutions = model.solutions(store, clause, budget)?;
    let Some(head) = &clause.head else { return Ok(solutions.is_empty()) };
    // A repeated variable counts below as two, which is harmless once it keeps to one class.
    if !model.classes.is_empty() {
        let variables = head.variables();
        for (position, &variable) in variables.iter().enumerate() {
            if variables[..position].contains(&variable) {
                solutions = split_by_class(store, &solutions, variable, model, budget)?;
            }
        }
    }
    let pattern = head.to_pattern();
    for solution in solutions {
        let instances = store.instances(&pattern, &solution);
        if !store.is_subset(instances, model.atoms(head.relation), budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The same solutions, cut so that in each the variable lies within one class.
fn split_by_class(
    store: &mut Store,
    solutions: &[Vec<StateId>],
    variable: usize,
    model: &Model,
    budget: &mut Budget,
) -> Result<Vec<Vec<StateId>>, Exhausted> {
    let mut split = Vec::new();
    for solution in solutions {
        for &class in &model.classes {
            split.extend(store.matches(&Pattern::Variable(variable), class, solution, budget)?);
        }
    }
    Ok(split)
}

/// Whether the classes are inhabited, and closed under the constructors of the clauses.
fn has_all_terms(
    store: &mut Store,
    clauses: &[HornClause],
    model: &Model,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let universe = store.union(&model.classes);
    for term in clauses.iter().flat_map(HornClause::terms) {
        let built = match term {
            Pattern::Variable(_) => continue,
            Pattern::Member(set) => *set,
            Pattern::Apply(symbol, args) => store.construct(*symbol, &vec![universe; args.len()]),
        };
        if !store.is_subset(built, universe, budget)? {
            return Ok(false);
        }
    }
    Ok(universe != Store::EMPTY)
}
