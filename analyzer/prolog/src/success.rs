//! What each predicate can succeed on.

use std::ops::Range;

use pleach_automata::{Budget, Exhausted, StateId, Store};
use pleach_solver::Precision;

use crate::{
    model,
    program::{Predicate, Program},
    remark::Remark,
    warnings,
};

pub struct SuccessSets<'a> {
    /// For each predicate of the file, in its order, a set of atoms that has all its answers.
    pub sets: Vec<(&'a Predicate, StateId)>,
    /// Without a solution, each set has every atom of its predicate. The error is `None` if solving
    /// cost too much though the caller's budget lasted.
    pub solved: Result<Solved, Option<Exhausted>>,
}

/// How sharp the sets are, and what they show.
pub struct Solved {
    pub precision: Precision,
    /// The clauses that are over-approximated at any precision.
    pub outside_h1: Vec<Range<usize>>,
    pub warnings: Vec<Remark>,
    /// How many clause bodies cost too much to check for warnings.
    pub unchecked_bodies: usize,
}

pub fn success_sets<'a>(
    program: &'a Program,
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
        Ok(Some((model, precision))) => {
            let (warnings, unchecked_bodies) = warnings::find(program, &model, store, budget);
            Ok(Solved { precision, outside_h1: outside_h1(program), warnings, unchecked_bodies })
        }
        Ok(None) => Err(None),
        Err(exhausted) => Err(Some(exhausted)),
    };
    SuccessSets { sets, solved }
}

fn outside_h1(program: &Program) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    for (clause, span) in program.problem.clauses.iter().zip(&program.spans) {
        if !clause.is_h1() {
            spans.push(span.clone());
        }
    }
    spans
}
