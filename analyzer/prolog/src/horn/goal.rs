//! Decides whether the goal of a program has an answer.

use std::ops::Range;

use pleach_automata::{Budget, Pattern, Store, deep};
use pleach_solver::{HornClause, Problem, Verdict, decide};
use rustc_hash::FxHashMap;

use super::{Clauses, model};

pub enum GoalAnswer {
    /// The success sets alone show that it has none.
    Excluded,
    /// The prover was asked, about the clauses that the goal can reach.
    Searched {
        verdict: Verdict,
        /// The place of each of those clauses, as in [`Clauses::spans`].
        spans: Vec<Range<usize>>,
        /// Those of them that are over-approximated, so that no derivation can use them.
        approximate: Vec<usize>,
    },
}

pub fn answer_goal(program: &Clauses, store: &mut Store, budget: &mut Budget) -> GoalAnswer {
    if program.is_goal_excluded {
        return GoalAnswer::Excluded;
    }
    if let Ok(Some((model, _))) = model::sharpest(program, store, budget)
        && !model.derives_goal()
    {
        return GoalAnswer::Excluded;
    }
    let mut problem = Problem::default();
    let mut spans = Vec::new();
    let mut approximate = Vec::new();
    for (position, origin) in reachable_clauses(&program.problem).into_iter().enumerate() {
        problem.clauses.push(program.problem.clauses[origin].clone());
        spans.push(program.spans[origin].clone());
        if program.problem.approximate.contains(&origin) {
            approximate.push(position);
        }
    }
    problem.approximate = approximate.iter().copied().collect();
    if let Some(clauses) = with_integers_as_constants(&problem.clauses, store) {
        problem.clauses = clauses;
    }
    GoalAnswer::Searched { verdict: decide(store, &problem, budget), spans, approximate }
}

/// The positions of the clauses that the goal can reach, in order.
fn reachable_clauses(problem: &Problem) -> Vec<usize> {
    let mut by_head = FxHashMap::<_, Vec<_>>::default();
    for (position, clause) in problem.clauses.iter().enumerate() {
        let head = clause.head.as_ref().map(|atom| atom.relation);
        by_head.entry(head).or_default().push(position);
    }
    let mut reached = Vec::new();
    // The goal's clauses have no head.
    let mut pending = vec![None];
    while let Some(head) = pending.pop() {
        for position in by_head.remove(&head).unwrap_or_default() {
            reached.push(position);
            for atom in &problem.clauses[position].body {
                pending.push(Some(atom.relation));
            }
        }
    }
    reached.sort_unstable();
    reached
}

/// Most searches for a model take no sets of integers, so single integers become constants.
/// `None` if a wider set could tell the difference.
fn with_integers_as_constants(
    clauses: &[HornClause],
    store: &mut Store,
) -> Option<Vec<HornClause>> {
    let mut clauses = clauses.to_vec();
    for clause in &mut clauses {
        for atom in clause.head.iter_mut().chain(&mut clause.body) {
            for arg in &mut atom.args {
                if !spell_integers(arg, store) {
                    return None;
                }
            }
        }
    }
    Some(clauses)
}

/// Whether every set in the term was a single integer.
fn spell_integers(term: &mut Pattern, store: &mut Store) -> bool {
    match term {
        Pattern::Variable(_) => true,
        Pattern::Apply(_, args) => args.iter_mut().all(|arg| deep(|| spell_integers(arg, store))),
        &mut Pattern::Member(set) => {
            let Some(value) = store[set].ints.as_single().filter(|_| store.is_single(set)) else {
                return false;
            };
            *term = Pattern::Apply(store.symbol(&value.to_string(), 0), Vec::new());
            true
        }
    }
}
