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
        Ok(!self
            .solutions(store, &HornClause { head: None, body: atoms.to_vec() }, budget)?
            .is_empty())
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
        let (atoms, mut ways) =
            (connected_order(clause.body.clone()), vec![vec![universe; clause.variable_count()]]);
        for (position, atom) in atoms.iter().enumerate() {
            let (pattern, mut finished) = (atom.to_pattern(), atom.variables());
            atoms[position + 1..]
                .iter()
                .chain(&clause.head)
                .flat_map(Atom::variables)
                .for_each(|later| finished.retain(|&it| it != later));
            let further = ways
                .iter()
                .map(|way| store.matches(&pattern, self.atoms(atom.relation), way, budget));
            ways = further.collect::<Result<Vec<_>, _>>()?.concat();
            ways.iter_mut()
                .for_each(|way| finished.iter().for_each(|&variable| way[variable] = universe));
            ways.sort_unstable();
            ways.dedup();
        }
        Ok(ways)
    }
}
