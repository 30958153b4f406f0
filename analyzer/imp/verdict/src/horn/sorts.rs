//! Gives each argument a sort, by unification: two places have the same sort if a value can pass
//! between them. A sort has the roots that some rule puts there.

use ena::unify::InPlaceUnificationTable;
use indexmap::IndexMap;
use pleach_automata::{Budget, Exhausted, Symbol, deep};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rules::{Atom, RelationId, Rules, Term, Variable};
use crate::classes::Class;

pub(super) type SortId = Class;

/// What the values of a sort can be.
#[derive(Clone, Debug, Default)]
pub(super) struct Roots {
    pub(super) has_integers: bool,
    /// Whether it also has terms whose roots no rule mentions there.
    pub(super) is_open: bool,
    pub(super) constructors: IndexMap<Symbol, Vec<SortId>, FxBuildHasher>,
}

#[derive(Default)]
pub(super) struct Sorts {
    classes: InPlaceUnificationTable<SortId>,
    /// Only those of representatives count.
    roots: Vec<Roots>,
    arguments: FxHashMap<RelationId, Vec<SortId>>,
    /// By the position of the rule.
    variables: FxHashMap<(usize, Variable), SortId>,
    /// For each rule, the sort of each pair of terms that differ.
    pub(super) differences: Vec<Vec<SortId>>,
}

impl Sorts {
    pub(super) fn infer(rules: &Rules, budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut sorts = Self::default();
        let mut open = Vec::new();
        for (position, rule) in rules.rules.iter().enumerate() {
            for atom in rule.from.iter().chain(&rule.conditions.atoms).chain(&rule.to) {
                sorts.add_atom(position, atom, budget)?;
            }
            for term in &rule.conditions.open {
                let sort = sorts.fresh();
                sorts.add_term(position, term, sort, budget)?;
                open.push(sort);
            }
            let mut differences = Vec::new();
            for [left, right] in &rule.conditions.different {
                let sort = sorts.fresh();
                sorts.add_term(position, left, sort, budget)?;
                sorts.add_term(position, right, sort, budget)?;
                differences.push(sort);
            }
            sorts.differences.push(differences);
        }
        // The parts of any value are any values.
        while let Some(sort) = open.pop() {
            let roots = sorts.roots_mut(sort);
            if !std::mem::replace(&mut roots.is_open, true) {
                roots.has_integers = true;
                open.extend(roots.constructors.values().flatten());
            }
        }
        Ok(sorts)
    }

    /// The one id that stands for the sort.
    pub(super) fn find(&mut self, sort: SortId) -> SortId {
        self.classes.find(sort)
    }

    pub(super) fn roots(&mut self, sort: SortId) -> &Roots {
        self.roots_mut(sort)
    }

    pub(super) fn arguments(&self, relation: RelationId) -> &[SortId] {
        &self.arguments[&relation]
    }

    /// `None` if no term of the rule has the variable.
    pub(super) fn of_variable(&self, rule: usize, variable: Variable) -> Option<SortId> {
        self.variables.get(&(rule, variable)).copied()
    }

    fn roots_mut(&mut self, sort: SortId) -> &mut Roots {
        &mut self.roots[self.classes.find(sort).position()]
    }

    fn fresh(&mut self) -> SortId {
        self.roots.push(Roots::default());
        self.classes.new_key(())
    }

    fn add_atom(&mut self, rule: usize, atom: &Atom, budget: &mut Budget) -> Result<(), Exhausted> {
        if !self.arguments.contains_key(&atom.relation) {
            let sorts = atom.args.iter().map(|_| self.fresh()).collect();
            self.arguments.insert(atom.relation, sorts);
        }
        for (position, arg) in atom.args.iter().enumerate() {
            self.add_term(rule, arg, self.arguments[&atom.relation][position], budget)?;
        }
        Ok(())
    }

    fn add_term(
        &mut self,
        rule: usize,
        term: &Term,
        sort: SortId,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        budget.spend(1)?;
        match term {
            Term::Variable(variable) => {
                let earlier = *self.variables.entry((rule, *variable)).or_insert(sort);
                self.unify(earlier, sort);
            }
            Term::Number(_) => self.roots_mut(sort).has_integers = true,
            Term::Apply(symbol, args) => {
                let fields = match self.roots(sort).constructors.get(symbol) {
                    Some(fields) => fields.clone(),
                    None => args.iter().map(|_| self.fresh()).collect(),
                };
                self.roots_mut(sort).constructors.insert(*symbol, fields.clone());
                for (arg, field) in args.iter().zip(fields) {
                    deep(|| self.add_term(rule, arg, field, budget))?;
                }
            }
        }
        Ok(())
    }

    fn unify(&mut self, first: SortId, second: SortId) {
        let mut pending = vec![(first, second)];
        while let Some((first, second)) = pending.pop() {
            if self.classes.unioned(first, second) {
                continue;
            }
            let mut larger = std::mem::take(self.roots_mut(first));
            let mut smaller = std::mem::take(self.roots_mut(second));
            if larger.constructors.len() < smaller.constructors.len() {
                std::mem::swap(&mut larger, &mut smaller);
            }
            larger.has_integers |= smaller.has_integers;
            for (symbol, fields) in smaller.constructors {
                let known = larger.constructors.entry(symbol).or_insert_with(|| fields.clone());
                pending.extend(known.iter().copied().zip(fields));
            }
            self.classes.union(first, second);
            *self.roots_mut(first) = larger;
        }
    }
}
