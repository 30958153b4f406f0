//! Writes a [`Problem`] the way one would on paper.

use pleach_automata::{Pattern, Store, Symbol};
use rustc_hash::FxHashMap;

use super::{Atom, HornClause, Problem};

/// Declares the symbols of a [`Problem`] and collects its clauses.
///
/// ```
/// use pleach_automata::{Budget, Store};
/// use pleach_solver::{ProblemBuilder, Verdict, decide};
///
/// let mut store = Store::new();
/// let mut builder = ProblemBuilder::new(&mut store);
/// let zero = builder.constant("zero");
/// let next = builder.constructor("next");
/// let even = builder.relation("even");
/// let x = builder.variable();
/// let x_plus_one = next.of([&x]);
/// let x_plus_two = next.of([&x_plus_one]);
///
/// builder.fact(even.of([&zero]));
/// builder.rule(even.of([&x_plus_two]), [even.of([&x])]);
/// // Are two numbers in a row ever both even?
/// builder.goal([even.of([&x]), even.of([&x_plus_one])]);
/// let problem = builder.build();
///
/// let verdict = decide(&mut store, &problem, &Budget::unlimited());
/// assert!(matches!(verdict, Verdict::Satisfiable(_)));
/// ```
///
/// Arities are part of the types, so a wrong number of arguments does not compile. Where they are
/// known only at run time, push [`HornClause`]s onto [`Problem::clauses`].
pub struct ProblemBuilder<'a> {
    store: &'a mut Store,
    problem: Problem,
    variables: usize,
}

/// A relation between `N` terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relation<const N: usize>(Symbol);

/// A constructor of terms with `N` arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor<const N: usize>(Symbol);

impl<'a> ProblemBuilder<'a> {
    /// Starts a problem whose symbols live in this store.
    pub fn new(store: &'a mut Store) -> Self {
        Self { store, problem: Problem::default(), variables: 0 }
    }

    /// Declares a relation. The same name and arity always give the same one.
    pub fn relation<const N: usize>(&mut self, name: &str) -> Relation<N> {
        Relation(self.store.symbol(name, N))
    }

    /// Declares a constructor. The same name and arity always give the same one.
    pub fn constructor<const N: usize>(&mut self, name: &str) -> Constructor<N> {
        Constructor(self.store.symbol(name, N))
    }

    /// The term of a constructor without arguments.
    pub fn constant(&mut self, name: &str) -> Pattern {
        self.constructor(name).of([])
    }

    /// A new variable. Each clause quantifies it afresh, so any number of clauses may use it.
    pub fn variable(&mut self) -> Pattern {
        let variable = Pattern::Variable(self.variables);
        self.variables += 1;
        variable
    }

    /// States that the atom holds for all values of its variables. Like [`Self::rule`] and
    /// [`Self::goal`], it gives the clause's position, by which a proof refers to it.
    pub fn fact(&mut self, atom: Atom) -> usize {
        self.clause(Some(atom), [])
    }

    /// States that the head holds wherever all of the body does.
    pub fn rule(&mut self, head: Atom, body: impl IntoIterator<Item = Atom>) -> usize {
        self.clause(Some(head), body)
    }

    /// Asks whether some values of the variables make all of the body hold.
    pub fn goal(&mut self, body: impl IntoIterator<Item = Atom>) -> usize {
        self.clause(None, body)
    }

    /// The problem, for [`decide`](crate::decide) or a [`Solver`](crate::Solver).
    pub fn build(self) -> Problem {
        self.problem
    }

    /// The cost of a clause grows with its highest variable, so each numbers its own from zero.
    fn clause(&mut self, head: Option<Atom>, body: impl IntoIterator<Item = Atom>) -> usize {
        let mut numbers = FxHashMap::default();
        let mut renumber = |variable: usize| {
            let next = numbers.len();
            Pattern::Variable(*numbers.entry(variable).or_insert(next))
        };
        let head = head.map(|atom| atom.substitute(&mut renumber));
        let body = body.into_iter().map(|atom| atom.substitute(&mut renumber)).collect();
        self.problem.clauses.push(HornClause { head, body });
        self.problem.clauses.len() - 1
    }
}

impl<const N: usize> Relation<N> {
    /// The atom that says that the relation holds of these terms.
    pub fn of(self, args: [&Pattern; N]) -> Atom {
        Atom { relation: self.0, args: args.into_iter().cloned().collect() }
    }

    /// Its name in the store, as [`Model::atoms`](crate::Model::atoms) takes it.
    pub fn symbol(self) -> Symbol {
        self.0
    }
}

impl<const N: usize> Constructor<N> {
    /// The term with this root and these arguments.
    pub fn of(self, args: [&Pattern; N]) -> Pattern {
        Pattern::Apply(self.0, args.into_iter().cloned().collect())
    }

    /// Its name in the store.
    pub fn symbol(self) -> Symbol {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_clause_numbers_its_own_variables() {
        let mut store = Store::new();
        let mut builder = ProblemBuilder::new(&mut store);
        let edge = builder.relation("edge");
        let [x, y, z] = std::array::from_fn(|_| builder.variable());
        assert_eq!(builder.rule(edge.of([&x, &y]), [edge.of([&y, &x])]), 0);
        assert_eq!(builder.rule(edge.of([&z, &x]), [edge.of([&x, &z])]), 1);
        let clauses = builder.build().clauses;
        assert_eq!(clauses[0], clauses[1]);
        assert_eq!(clauses[1].variable_count(), 2);
    }
}
