//! Finds what may be changed in place, as by `setarg/3`. What one goal says of it need not hold at the next.
//!
//! Where the key or the functor is evident, nothing is known of that field in any term of the program.
//! Otherwise nothing is known of the variables that the term passes through.

use pleach_prolog_source::{
    project::Clause,
    syntax::{Form, Key, Name, Term},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::{Closures, Passed, parameters};
use crate::table;

#[derive(Default)]
pub(super) struct Mutation {
    /// For each name, the arities and positions of the arguments that its predicates may change.
    arguments: FxHashMap<Name, FxHashSet<(usize, usize)>>,
    /// The global variables and attributes whose terms may change. `None` is any.
    slots: FxHashSet<Option<Name>>,
    /// The arguments that are given a closure which changes terms.
    changing_closures: FxHashSet<(Key, usize)>,
    /// For each clause, the variables whose terms may change.
    pub(super) variables: Vec<FxHashSet<usize>>,
    pub(super) keys: FxHashSet<Name>,
    pub(super) functors: FxHashSet<Key>,
}

enum Field {
    Key(Name),
    OfFunctor(Key),
}

/// What a goal changes, if its clause shows that.
fn evident_field(goal: &Term, clause: &Clause) -> Option<Field> {
    match goal.view() {
        ("b_set_dict" | "nb_set_dict" | "nb_link_dict", [key, _, _]) => {
            Some(Field::Key(key.atom()?.clone()))
        }
        (
            "setarg" | "nb_setarg" | "nb_linkarg",
            [_, Term { form: form @ Form::Variable(_), .. }, _],
        ) => {
            let mut goals = clause.body.conjuncts().into_iter();
            goals.find_map(|earlier| match earlier.view() {
                ("=", [variable, term]) if variable.form == *form => {
                    term.key().map(Field::OfFunctor)
                }
                _ => None,
            })
        }
        _ => None,
    }
}

/// The name and the term of a goal that reads or writes a global variable or an attribute.
fn slot(goal: &Term) -> Option<(Option<Name>, &Term)> {
    match goal.view() {
        ("b_getval" | "b_setval" | "nb_getval" | "nb_current" | "nb_linkval", [name, term])
        | ("get_attr" | "put_attr", [_, name, term]) => Some((name.atom().cloned(), term)),
        _ => None,
    }
}

impl Mutation {
    pub(super) fn new(clauses: &[&Clause]) -> Self {
        let mut mutation = Self::default();
        for (key, is_mutated) in table::mutators() {
            mutation
                .arguments
                .entry(key.name.clone())
                .or_default()
                .extend((0..key.arity).filter(|&it| is_mutated[it]).map(|it| (key.arity, it)));
        }
        for clause in clauses {
            clause.body.visit(&mut |goal| match evident_field(goal, clause) {
                Some(Field::Key(key)) => _ = mutation.keys.insert(key),
                Some(Field::OfFunctor(functor)) => _ = mutation.functors.insert(functor),
                None => {}
            });
        }
        let closures = Closures::new(clauses);
        let passed = Vec::from_iter(clauses.iter().map(|it| closures.passed(it)));
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            mutation.variables.clear();
            for (clause, passed) in clauses.iter().zip(&passed) {
                let passed = mutation.changing_among(passed, clause);
                for it in &passed {
                    has_grown |= mutation.changing_closures.insert(it.argument.clone());
                }
                let changing = mutation.changing_variables(clause, &passed);
                has_grown |= !changing.is_empty() && mutation.add_escapes(clause, &changing);
                mutation.variables.push(changing);
            }
        }
        mutation
    }

    /// Notes the arguments and slots through which a clause's changes go further. Says whether any is new.
    fn add_escapes(&mut self, clause: &Clause, changing: &FxHashSet<usize>) -> bool {
        let changes = |term: &Term| term.variables().iter().any(|it| changing.contains(it));
        let mut is_new = false;
        clause.body.visit(&mut |part| {
            if let Some((name, _)) = slot(part).filter(|(_, term)| changes(term)) {
                is_new |= self.slots.insert(name);
            }
        });
        let Some((_, head)) = &clause.head else { return is_new };
        for position in (0..head.args.len()).filter(|&it| changes(&head.args[it])) {
            let known = self.arguments.entry(head.name().into()).or_default();
            is_new |= known.insert((head.args.len(), position));
        }
        is_new
    }

    /// The closures that may change an argument of theirs.
    fn changing_among<'p, 'c>(
        &self,
        passed: &'p [Passed<'c>],
        clause: &Clause,
    ) -> Vec<&'p Passed<'c>> {
        if passed.is_empty() {
            return Vec::new();
        }
        let changes = |closure: &Term| {
            let mut known = self.arguments.get(closure.name()).into_iter().flatten();
            known.any(|&(arity, _)| arity > closure.args.len())
        };
        let given = parameters(clause).filter(|(it, _)| self.changing_closures.contains(it));
        let mut holders = Vec::from_iter(given.map(|(_, variable)| variable));
        clause.body.visit(&mut |part| match part.view() {
            ("=", [holder, closure]) if changes(closure) => holders.extend(holder.variable()),
            _ => {}
        });
        let is_held = |closure: &Term| closure.variable().is_some_and(|it| holders.contains(&it));
        passed.iter().filter(|it| changes(it.closure) || is_held(it.closure)).collect()
    }

    fn changing_variables(&self, clause: &Clause, closures: &[&Passed<'_>]) -> FxHashSet<usize> {
        let mut changing = FxHashSet::from_iter(closures.iter().flat_map(|it| it.goal.variables()));
        clause.body.visit(&mut |part| {
            if let Some((name, term)) = slot(part)
                && self.slots.iter().any(|it| it.is_none() || name.is_none() || *it == name)
            {
                changing.extend(term.variables());
            }
            let known = self.arguments.get(part.name());
            let known = known.filter(|_| evident_field(part, clause).is_none());
            for &(arity, position) in known.into_iter().flatten() {
                // It may be a nonterminal within a term that is translated later.
                if [part.args.len(), part.args.len() + 2].contains(&arity) {
                    changing.extend(part.args.get(position).into_iter().flat_map(Term::variables));
                }
            }
        });
        if !changing.is_empty() {
            add_sharing(clause, &mut changing);
        }
        changing
    }
}

/// A term may be part of another that it is unified with, or that the goal which makes it is given.
fn add_sharing(clause: &Clause, changing: &mut FxHashSet<usize>) {
    let mut seen = FxHashSet::from_iter(clause.head.iter().flat_map(|(_, head)| head.variables()));
    // For each goal, the variables that may share with others in it, and all of its variables.
    let mut links = Vec::new();
    let mut pending = vec![&clause.body];
    while let Some(goal) = pending.pop() {
        if matches!(goal.name(), "," | ";" | "->" | "*->" | "\\+") {
            pending.extend(goal.args.iter().rev());
            continue;
        }
        let variables = goal.variables();
        let made = Vec::from_iter(variables.iter().copied().filter(|&it| seen.insert(it)));
        match goal.name() {
            "functor" | "compound_name_arity" | "length" => {}
            "=" | "arg" | "=.." | "get_dict" | "member" | "memberchk" => {
                links.push((variables.clone(), variables))
            }
            _ => links.push((made, variables)),
        }
    }
    while let Some(position) =
        links.iter().position(|(sharing, _)| sharing.iter().any(|it| changing.contains(it)))
    {
        changing.extend(links.swap_remove(position).1);
    }
}
