//! Narrows a program to what its goal needs.

use pleach_automata::{Pattern, Store, deep};
use pleach_solver::Problem;
use rustc_hash::FxHashMap;

use super::Program;

impl Program {
    /// The clauses that the goal can reach, and the position that each had.
    ///
    /// Most searches for a model take no sets of integers, so single integers become constants
    /// where no wider set could tell the difference.
    pub fn goal_problem(&self, store: &mut Store) -> (Problem, Vec<usize>) {
        let (clauses, mut by_head) = (&self.problem.clauses, FxHashMap::<_, Vec<_>>::default());
        for (position, clause) in clauses.iter().enumerate() {
            by_head.entry(clause.head.as_ref().map(|it| it.relation)).or_default().push(position);
        }
        let (mut origins, mut pending) = (Vec::new(), vec![None]);
        while let Some(head) = pending.pop() {
            for position in by_head.remove(&head).unwrap_or_default() {
                origins.push(position);
                pending.extend(clauses[position].body.iter().map(|atom| Some(atom.relation)));
            }
        }
        origins.sort_unstable();
        let mut problem = Problem::default();
        problem.clauses = origins.iter().map(|&it| clauses[it].clone()).collect();
        problem.approximate = (0..origins.len())
            .filter(|&it| self.problem.approximate.contains(&origins[it]))
            .collect();
        let mut plain = problem.clauses.clone();
        let atoms = plain.iter_mut().flat_map(|it| it.head.iter_mut().chain(&mut it.body));
        if atoms.flat_map(|atom| &mut atom.args).all(|arg| spell_integers(arg, store)) {
            problem.clauses = plain;
        }
        (problem, origins)
    }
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
