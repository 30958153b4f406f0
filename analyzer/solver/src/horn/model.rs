//! Regular models.

use indexmap::IndexMap;
use pleach_automata::{Budget, Exhausted, StateId, Store, Symbol};
use rustc_hash::FxBuildHasher;

use super::{Atom, HornClause, jobs::connected_order};

/// A regular set of tuples for each relation, as states of the store that it was found in.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(super) relations: IndexMap<Symbol, StateId, FxBuildHasher>,
    /// If there are any, all terms fall into these disjoint sets, within which no relation tells
    /// them apart. Otherwise a variable ranges over everything.
    pub(super) classes: Vec<StateId>,
    pub(super) derives_goal: bool,
}

impl Model {
    /// The atoms that hold, as terms with the relation at their root.
    pub fn atoms(&self, relation: Symbol) -> StateId {
        self.relations.get(&relation).copied().unwrap_or(Store::EMPTY)
    }

    /// Whether the body of some goal clause holds.
    pub fn derives_goal(&self) -> bool {
        self.derives_goal
    }

    /// Whether some values of the variables make all the atoms hold.
    pub fn satisfies(
        &self,
        store: &mut Store,
        atoms: &[Atom],
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let goal = HornClause { head: None, body: atoms.to_vec() };
        let solutions = self.solutions(store, &goal, budget)?;
        Ok(!solutions.is_empty())
    }

    /// Sets for the head's variables that together cover just the solutions of the body.
    pub(super) fn solutions(
        &self,
        store: &mut Store,
        clause: &HornClause,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<StateId>>, Exhausted> {
        let universe =
            if self.classes.is_empty() { Store::ANY } else { store.union(&self.classes) };
        let atoms = connected_order(clause.body.clone());
        let mut last_use = vec![0; clause.variable_count()];
        for (position, atom) in atoms.iter().chain(&clause.head).enumerate() {
            for variable in atom.variables() {
                last_use[variable] = position;
            }
        }
        let mut solutions = vec![vec![universe; last_use.len()]];
        for (position, atom) in atoms.iter().enumerate() {
            let pattern = atom.to_pattern();
            let mut finished = atom.variables();
            finished.retain(|&variable| last_use[variable] == position);
            for solution in std::mem::take(&mut solutions) {
                solutions.extend(store.matches(
                    &pattern,
                    self.atoms(atom.relation),
                    &solution,
                    budget,
                )?);
            }
            // Forgetting what nothing reads any more lets solutions that differ only there merge.
            for solution in &mut solutions {
                for &variable in &finished {
                    solution[variable] = universe;
                }
            }
            solutions.sort_unstable();
            solutions.dedup();
        }
        Ok(solutions)
    }
}
