//! What each predicate can succeed on.

use std::ops::Range;

use pleach_automata::{Budget, Exhausted, StateId, Store};
use pleach_solver::Precision;

use super::{Clauses, Predicate, model};

pub struct SuccessSets<'a> {
    /// For each predicate of the file, in its order, a set of atoms that has all its answers.
    pub sets: Vec<(&'a Predicate, StateId)>,
    /// Without a solution, each set has every atom of its predicate. The error is `None` if solving
    /// cost too much though the caller's budget lasted.
    pub solved: Result<Solved, Option<Exhausted>>,
}

/// How sharp the sets are.
pub struct Solved {
    pub precision: Precision,
    /// The clauses that are over-approximated at any precision.
    pub outside_h1: Vec<Range<usize>>,
}

pub fn success_sets<'a>(
    program: &'a Clauses,
    store: &mut Store,
    budget: &mut Budget,
) -> SuccessSets<'a> {
    let found = model::sharpest(program, store, budget);
    let mut sets = Vec::new();
    for (&relation, predicate) in &program.predicates {
        let set = match &found {
            Ok(Some((model, _))) if !predicate.is_open => model.atoms(relation),
            _ => store.rooted(relation),
        };
        sets.push((predicate, set));
    }
    let solved = match found {
        Ok(Some((_, precision))) => Ok(Solved { precision, outside_h1: outside_h1(program) }),
        Ok(None) => Err(None),
        Err(exhausted) => Err(Some(exhausted)),
    };
    SuccessSets { sets, solved }
}

fn outside_h1(program: &Clauses) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    for (clause, span) in program.problem.clauses.iter().zip(&program.spans) {
        if !clause.is_h1() {
            spans.push(span.clone());
        }
    }
    spans
}
