//! Verifies evidence before it is believed. It rests only on the store and on [`super::resolution`].

use pleach_automata::{Budget, Exhausted, Pattern, StateId, Store};

use super::{
    HornClause, Lemma, Model, ProofStep,
    resolution::{Values, is_covered, is_instance, resolvent},
};

/// Whether each step is a ground instance of its clause, resting on earlier steps, and the last is
/// a goal.
pub(super) fn is_proof(clauses: &[HornClause], steps: &[ProofStep]) -> bool {
    let ends_in_goal = steps.last().is_some_and(|last| last.fact.is_none());
    ends_in_goal && (0..steps.len()).all(|at| follows(clauses, &steps[..at], &steps[at]))
}

/// Whether one substitution turns the step's clause into its fact and those of its premises.
fn follows(clauses: &[HornClause], earlier: &[ProofStep], step: &ProofStep) -> bool {
    let Some(clause) = clauses.get(step.clause) else { return false };
    if clause.body.len() != step.premises.len() {
        return false;
    }
    let mut pairs = Vec::new();
    match (&clause.head, &step.fact) {
        (Some(head), Some(fact)) => pairs.push((head, fact)),
        (None, None) => {}
        _ => return false,
    }
    for (atom, &premise) in clause.body.iter().zip(&step.premises) {
        let Some(ProofStep { fact: Some(fact), .. }) = earlier.get(premise) else { return false };
        pairs.push((atom, fact));
    }
    let mut values = Values::default();
    for (atom, fact) in pairs {
        if !fact.variables().is_empty() || !is_instance(atom, fact, &mut values) {
            return false;
        }
    }
    true
}

/// Whether the lemmas cover every goal, and every unfolding of their own selected atoms.
pub(super) fn is_descent(
    clauses: &[HornClause],
    lemmas: &[Lemma],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    if clauses.iter().any(HornClause::mentions_sets) {
        return Ok(false);
    }
    for goal in clauses.iter().filter(|clause| clause.head.is_none()) {
        if !is_covered(&goal.body, lemmas, budget)? {
            return Ok(false);
        }
    }
    for lemma in lemmas {
        budget.spend(clauses.len())?;
        for clause in clauses {
            if let Some(rest) = resolvent(&lemma.atoms, lemma.selected, clause, budget)?
                && !is_covered(&rest, lemmas, budget)?
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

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
