//! What the variables of a clause may be at one point.
//!
//! A variable has a set, or stands for a term of the clause. That keeps what `=` says: narrowing either side
//! narrows the other. See Le Charlier and Van Hentenryck's domain of patterns (1994).

use pleach_automata::{Pattern, StateId, Store, deep};

use crate::sets::Sets;

#[derive(Clone, Copy)]
enum Binding<'p> {
    Set(StateId),
    Term(&'p Pattern),
}

#[derive(Clone)]
pub(crate) struct Environment<'p>(Vec<Binding<'p>>);

/// Works on environments. Once its steps are spent, it learns nothing more, which is sound.
pub(crate) struct Unifier<'s> {
    pub(crate) sets: &'s mut Sets,
    pub(crate) steps: &'s mut u64,
}

impl<'p> Environment<'p> {
    pub(crate) fn new(variables: usize) -> Self {
        Self(vec![Binding::Set(Store::ANY); variables])
    }

    /// For a variable that nothing refers to yet.
    pub(crate) fn assign(&mut self, variable: usize, set: StateId) {
        self.0[variable] = Binding::Set(set);
    }

    fn resolve(&self, mut term: &'p Pattern) -> &'p Pattern {
        while let &Pattern::Variable(variable) = term
            && let Binding::Term(bound) = self.0[variable]
        {
            term = bound;
        }
        term
    }
}

impl Unifier<'_> {
    fn spend(&mut self) -> bool {
        *self.steps = self.steps.saturating_sub(1);
        *self.steps > 0
    }

    pub(crate) fn variable(&mut self, environment: &Environment<'_>, variable: usize) -> StateId {
        match environment.0[variable] {
            Binding::Set(set) => set,
            Binding::Term(term) => self.value(environment, term),
        }
    }

    pub(crate) fn value<'p>(
        &mut self,
        environment: &Environment<'p>,
        term: &'p Pattern,
    ) -> StateId {
        match environment.resolve(term) {
            &Pattern::Member(set) => set,
            &Pattern::Variable(variable) => self.variable(environment, variable),
            Pattern::Apply(..) if !self.spend() => Store::ANY,
            Pattern::Apply(functor, args) => {
                let args =
                    Vec::from_iter(args.iter().map(|arg| deep(|| self.value(environment, arg))));
                self.sets.store.construct(*functor, &args)
            }
        }
    }

    /// Takes the term to be in the set. False if it cannot be.
    pub(crate) fn narrow<'p>(
        &mut self,
        environment: &mut Environment<'p>,
        term: &'p Pattern,
        set: StateId,
    ) -> bool {
        if set == Store::ANY || !self.spend() {
            return true;
        }
        let (functor, args) = match environment.resolve(term) {
            &Pattern::Member(own) => return self.sets.meet(own, set) != Store::EMPTY,
            &Pattern::Variable(variable) => {
                let own = self.variable(environment, variable);
                let narrowed = if own == Store::ANY { set } else { self.sets.meet(own, set) };
                environment.assign(variable, narrowed);
                return narrowed != Store::EMPTY;
            }
            Pattern::Apply(functor, args) => (*functor, args),
        };
        let state = self.sets.store.state(set);
        match state.rules_for(functor) {
            [] => state.is_open_to(functor),
            [only] => args
                .iter()
                .zip(&only.args)
                .all(|(arg, &part)| deep(|| self.narrow(environment, arg, part))),
            _ => {
                let own = self.value(environment, term);
                let common = self.sets.meet(own, set);
                common != Store::EMPTY
                    && args.iter().enumerate().all(|(position, arg)| {
                        let part = self.sets.store.project(common, functor, position);
                        deep(|| self.narrow(environment, arg, part))
                    })
            }
        }
    }

    pub(crate) fn narrow_all<'p>(
        &mut self,
        environment: &mut Environment<'p>,
        terms: &'p [Pattern],
        sets: &[StateId],
    ) -> bool {
        terms.iter().zip(sets).all(|(term, &set)| self.narrow(environment, term, set))
    }

    /// False if the terms cannot be equal.
    pub(crate) fn unify<'p>(
        &mut self,
        environment: &mut Environment<'p>,
        left: &'p Pattern,
        right: &'p Pattern,
    ) -> bool {
        if !self.spend() {
            return true;
        }
        match (environment.resolve(left), environment.resolve(right)) {
            (Pattern::Variable(first), Pattern::Variable(second)) if first == second => true,
            (&Pattern::Member(set), term) | (term, &Pattern::Member(set)) => {
                self.narrow(environment, term, set)
            }
            (&Pattern::Variable(variable), term) | (term, &Pattern::Variable(variable)) => {
                // Prolog would build a cyclic term, so the equation is dropped rather than refuted.
                if self.may_occur(environment, variable, term) {
                    return true;
                }
                let set = self.variable(environment, variable);
                environment.0[variable] = Binding::Term(term);
                self.narrow(environment, term, set)
            }
            (Pattern::Apply(first, left), Pattern::Apply(second, right)) => {
                first == second
                    && left.iter().zip(right).all(|(a, b)| deep(|| self.unify(environment, a, b)))
            }
        }
    }

    fn may_occur<'p>(
        &mut self,
        environment: &Environment<'p>,
        variable: usize,
        term: &'p Pattern,
    ) -> bool {
        match environment.resolve(term) {
            Pattern::Apply(_, args) => {
                !self.spend()
                    || args.iter().any(|it| deep(|| self.may_occur(environment, variable, it)))
            }
            other => *other == Pattern::Variable(variable),
        }
    }

    /// Adds what another environment says of each variable. False if both cannot hold.
    pub(crate) fn learn<'p>(
        &mut self,
        environment: &mut Environment<'p>,
        other: &Environment<'p>,
    ) -> bool {
        (0..other.0.len()).all(|variable| {
            let set = self.variable(other, variable);
            match environment.0[variable] {
                Binding::Term(term) => self.narrow(environment, term, set),
                Binding::Set(own) => {
                    let narrowed = if own == Store::ANY { set } else { self.sets.meet(own, set) };
                    environment.assign(variable, narrowed);
                    narrowed != Store::EMPTY
                }
            }
        })
    }

    /// What holds after any of several branches.
    pub(crate) fn join<'p>(
        &mut self,
        mut branches: Vec<Environment<'p>>,
    ) -> Option<Environment<'p>> {
        if branches.len() < 2 {
            return branches.pop();
        }
        let mut joined = branches[0].clone();
        for (variable, binding) in joined.0.iter_mut().enumerate() {
            let is_same = |branch: &Environment<'p>| match (*binding, branch.0[variable]) {
                (Binding::Set(first), Binding::Set(second)) => first == second,
                (Binding::Term(first), Binding::Term(second)) => std::ptr::eq(first, second),
                _ => false,
            };
            if !branches.iter().all(is_same) {
                let sets =
                    Vec::from_iter(branches.iter().map(|branch| self.variable(branch, variable)));
                let union = self.sets.store.union(&sets);
                *binding = Binding::Set(self.sets.bounded(union));
            }
        }
        Some(joined)
    }
}
