//! Verifies evidence before it is believed. It rests only on the store and on [`super::resolution`].

use pleach_automata::{Budget, Exhausted, Pattern, Store};

use super::{
    Atom, HornClause, Lemma, Model, ProofStep,
    resolution::{Values, is_covered, is_instance, resolvent},
};

/// Whether each step is a ground instance of its clause, resting on earlier steps, and the last is
/// a goal.
pub(super) fn is_proof<'a>(clauses: &[HornClause], steps: &'a [ProofStep]) -> bool {
    let follows = |(position, step): (usize, &'a ProofStep)| {
        let Some(clause) = clauses.get(step.clause) else { return false };
        let mut values = Values::default();
        let mut fits = |atom: Option<&Atom>, fact: Option<&'a Atom>| match (atom, fact) {
            (Some(atom), Some(fact)) => {
                fact.variables().is_empty() && is_instance(atom, fact, &mut values)
            }
            (atom, fact) => atom.is_none() && fact.is_none(),
        };
        fits(clause.head.as_ref(), step.fact.as_ref())
            && clause.body.len() == step.premises.len()
            && clause.body.iter().zip(&step.premises).all(|(atom, &premise)| {
                premise < position && fits(Some(atom), steps[premise].fact.as_ref())
            })
    };
    steps.last().is_some_and(|last| last.fact.is_none()) && steps.iter().enumerate().all(follows)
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
        let mut ways = model.solutions(store, clause, budget)?;
        let Some(head) = &clause.head else {
            if ways.is_empty() {
                continue;
            }
            return Ok(false);
        };
        // A repeated variable counts below as two, which is harmless once it keeps to one class.
        let variables = head.variables();
        let repeated = variables.iter().enumerate().filter(|&(at, variable)| {
            variables[..at].contains(variable) && !model.classes.is_empty()
        });
        for (_, &variable) in repeated {
            let split =
                ways.iter().flat_map(|way| model.classes.iter().map(move |&class| (way, class)));
            let split = split.map(|(way, class)| {
                store.matches(&Pattern::Variable(variable), class, way, budget)
            });
            ways = split.collect::<Result<Vec<_>, _>>()?.concat();
        }
        let pattern = head.to_pattern();
        for way in ways {
            let instances = store.instances(&pattern, &way);
            if !store.is_subset(instances, model.atoms(head.relation), budget)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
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
