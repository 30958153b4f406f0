//! From a model of the clauses, which knows no sorts, to sets of well-sorted atoms.

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, IntSet, Rule, State, StateId, Store, Symbol};
use pleach_solver::Model;

use crate::{
    clausify::Clauses,
    signature::{FunctionId, Signature, SortId},
};

/// The atoms of one of the script's relations.
#[derive(Clone, Copy, Debug)]
pub struct SortedSet {
    pub function: FunctionId,
    pub relation: Symbol,
    pub atoms: StateId,
}

impl Clauses {
    /// The product of the model with the sorts.
    ///
    /// A finite model knows only the constructors that the clauses have. Any other is then taken
    /// to build a term that is just like one of its constants, which keeps every clause true.
    /// So is every number.
    pub fn sorted_sets(
        &self,
        signature: &Signature,
        model: &Model,
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Vec<SortedSet>, Exhausted> {
        let stand_in = self.stand_in(model, store);
        let mut pairs = IndexSet::<(StateId, SortId)>::new();
        let relations = &self.vocabulary.relations;
        // The drafts of the relations come first, and then one for each pair.
        let product = |pairs: &mut IndexSet<_>, symbol, args: &[StateId], sorts: &[SortId]| {
            let args = args.iter().zip(sorts).map(|(&state, &sort)| {
                StateId::draft(relations.len() + pairs.insert_full((state, sort)).0)
            });
            Rule::new(symbol, args)
        };
        let mut drafts = Vec::new();
        for (&function, &relation) in relations {
            let sorts = &signature[function].parameters;
            let tuples = arguments(&store[model.atoms(relation)], relation, sorts.len());
            budget.spend(tuples.len())?;
            let rules = tuples.iter().map(|args| product(&mut pairs, relation, args, sorts));
            drafts.push(State { rules: rules.collect(), ..State::default() });
        }
        while let Some(&(state, sort)) = pairs.get_index(drafts.len() - relations.len()) {
            if self.vocabulary.booleans.is_numeric(sort) {
                let is_member = match stand_in {
                    Some(constant) => !arguments(&store[state], constant, 0).is_empty(),
                    None => state != Store::EMPTY,
                };
                let ints =
                    if is_member { store[Store::ANY].ints.clone() } else { IntSet::default() };
                drafts.push(State { ints, ..State::default() });
                continue;
            }
            let mut rules = Vec::new();
            for constructor in &signature[sort].constructors {
                let symbol = self.vocabulary.constructors[constructor];
                let sorts: Vec<_> = signature.field_sorts(*constructor).collect();
                let tuples = match stand_in {
                    Some(constant) if self.unused.contains(constructor) => {
                        let is_member = !arguments(&store[state], constant, 0).is_empty();
                        vec![vec![Store::ANY; sorts.len()]; usize::from(is_member)]
                    }
                    _ => arguments(&store[state], symbol, sorts.len()),
                };
                budget.spend(1 + tuples.len())?;
                rules.extend(tuples.iter().map(|args| product(&mut pairs, symbol, args, &sorts)));
            }
            drafts.push(State { rules, ..State::default() });
        }
        let sets = relations.iter().zip(store.import(drafts));
        Ok(sets
            .map(|((&function, &relation), atoms)| SortedSet { function, relation, atoms })
            .collect())
    }

    /// A constant of the model, unless the model knows of all terms.
    fn stand_in(&self, model: &Model, store: &mut Store) -> Option<Symbol> {
        let relation = self.universe?;
        let universe = store.project(model.atoms(relation), relation, 0);
        if store[universe].all_except.is_some() {
            return None;
        }
        store[universe].rules.iter().find(|rule| rule.args.is_empty()).map(|rule| rule.symbol)
    }
}

/// The products of sets that together hold the arguments of a state's terms with this root.
fn arguments(state: &State, root: Symbol, arity: usize) -> Vec<Vec<StateId>> {
    if state.is_open_to(root) {
        return vec![vec![Store::ANY; arity]];
    }
    state.rules_for(root).iter().map(|rule| rule.args.to_vec()).collect()
}
