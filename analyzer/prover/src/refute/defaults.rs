//! The terms that stand where any term of the right sort will do.

use pleach_arithmetic::Integer;
use pleach_automata::{Pattern, Symbol, deep};
use rustc_hash::FxHashMap;

use super::terms::{Args, Root, TermId, Terms};
use crate::{
    signature::{Datatype, Signature, Sort},
    task::Task,
};

/// An argument position of a constructor or relation.
pub(super) type Place = (Symbol, usize);

pub(super) struct Defaults {
    constant: TermId,
    given: FxHashMap<Place, TermId>,
    signature: Signature,
    by_sort: FxHashMap<Sort, TermId>,
}

impl Defaults {
    pub(super) fn new(task: &Task, terms: &mut Terms) -> Self {
        let mut defaults = Self {
            constant: terms.add(&task.constant),
            given: FxHashMap::default(),
            signature: task.signature.clone(),
            by_sort: inhabitants(&task.signature, terms),
        };
        let mut places: Vec<Place> = task.defaults.keys().copied().collect();
        places.sort_unstable();
        for place in places {
            defaults.add_place(place, task, terms);
        }
        defaults
    }

    /// The term for when nothing is known of its place.
    pub(super) fn anywhere(&self) -> TermId {
        self.constant
    }

    pub(super) fn at(&self, place @ (symbol, position): Place) -> TermId {
        let by_sort = || self.by_sort.get(self.signature.arguments(symbol)?.get(position)?);
        *self.given.get(&place).or_else(by_sort).unwrap_or(&self.constant)
    }

    fn add_place(&mut self, place: Place, task: &Task, terms: &mut Terms) -> TermId {
        if !self.given.contains_key(&place)
            && let Some(pattern) = task.defaults.get(&place)
        {
            // Defaults that lead back to this place end here.
            self.given.insert(place, self.at(place));
            let term = self.add_pattern(pattern, place, task, terms);
            self.given.insert(place, term);
        }
        self.at(place)
    }

    fn add_pattern(
        &mut self,
        pattern: &Pattern,
        place: Place,
        task: &Task,
        terms: &mut Terms,
    ) -> TermId {
        match pattern {
            Pattern::Variable(_) => self.add_place(place, task, terms),
            Pattern::Member(_) => terms.add(pattern),
            Pattern::Apply(symbol, patterns) => {
                let mut args = Args::new();
                for (position, arg) in patterns.iter().enumerate() {
                    args.push(deep(|| self.add_pattern(arg, (*symbol, position), task, terms)));
                }
                terms.node(Root::Symbol(*symbol), args)
            }
        }
    }
}

/// A shallow term of each sort that has one.
fn inhabitants(signature: &Signature, terms: &mut Terms) -> FxHashMap<Sort, TermId> {
    let mut known = FxHashMap::default();
    if signature.is_empty() {
        return known;
    }
    known.insert(Sort::Integer, terms.number(&Integer::ZERO));
    let mut missing: Vec<Datatype> = signature.datatypes().collect();
    loop {
        let before = missing.len();
        missing.retain(|&datatype| {
            let built = signature.constructors(datatype).iter().filter_map(|&constructor| {
                let fields = signature.arguments(constructor)?.iter();
                let args = fields.map(|sort| known.get(sort).copied()).collect::<Option<Args>>()?;
                Some((constructor, args))
            });
            let Some((constructor, args)) = built.min_by_key(|(_, args)| args.len()) else {
                return true;
            };
            known.insert(Sort::Datatype(datatype), terms.node(Root::Symbol(constructor), args));
            false
        });
        if missing.len() == before {
            return known;
        }
    }
}
