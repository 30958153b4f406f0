//! Writes a [`Problem`] the way one would on paper.

use pleach_arithmetic::{Formula, Linear};
use pleach_automata::{Pattern, Store, Symbol};
use pleach_prover::{Datatype, Sort};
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
///
/// With integers, every symbol needs its sorts. Here a list never has a negative length:
///
/// ```
/// use pleach_automata::{Budget, Store};
/// use pleach_solver::{Formula, ProblemBuilder, Sort, Verdict, decide};
///
/// let mut store = Store::new();
/// let mut builder = ProblemBuilder::new(&mut store);
/// let lists = builder.datatype("list");
/// let list = Sort::Datatype(lists);
/// let nil = builder.sorted_constructor(lists, "nil", []).of([]);
/// let cons = builder.sorted_constructor(lists, "cons", [Sort::Integer, list]);
/// let length = builder.sorted_relation("length", [list, Sort::Integer]);
/// let [head, tail] = [builder.variable(), builder.variable()];
/// let (m, m_value) = builder.integer_variable();
/// let (n, n_value) = builder.integer_variable();
///
/// let is_zero = Formula::equal(&n_value, &0.into());
/// builder.rule_where(length.of([&nil, &n]), [], &is_zero);
/// let is_next = Formula::equal(&n_value, &(&m_value + &1.into()));
/// let longer = cons.of([&head, &tail]);
/// builder.rule_where(length.of([&longer, &n]), [length.of([&tail, &m])], &is_next);
/// builder.goal_where([length.of([&tail, &n])], &Formula::less(&n_value, &0.into()));
/// let problem = builder.build();
///
/// let verdict = decide(&mut store, &problem, &Budget::unlimited());
/// assert!(matches!(verdict, Verdict::Invariant(_)));
/// ```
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

    /// Declares a datatype, as yet without constructors.
    pub fn datatype(&mut self, name: &str) -> Datatype {
        self.problem.signature.add_datatype(name)
    }

    /// Declares a constructor of a datatype, with the sorts of its fields.
    pub fn sorted_constructor<const N: usize>(
        &mut self,
        datatype: Datatype,
        name: &str,
        fields: [Sort; N],
    ) -> Constructor<N> {
        let constructor = self.constructor(name);
        self.problem.signature.add_constructor(datatype, constructor.symbol(), &fields);
        constructor
    }

    /// Declares a relation, with the sorts of its arguments.
    pub fn sorted_relation<const N: usize>(
        &mut self,
        name: &str,
        arguments: [Sort; N],
    ) -> Relation<N> {
        let relation = self.relation(name);
        self.problem.signature.add_relation(relation.symbol(), &arguments);
        relation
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

    /// A new variable for an integer: as an argument, and as a term for constraints.
    pub fn integer_variable(&mut self) -> (Pattern, Linear) {
        let value = Linear::variable(self.variables);
        (self.variable(), value)
    }

    /// States that the atom holds for all values of its variables. Like [`Self::rule`] and
    /// [`Self::goal`], it gives the clause's position, by which a proof refers to it.
    pub fn fact(&mut self, atom: Atom) -> usize {
        self.clause(Some(atom), [], &Formula::TRUE)
    }

    /// States that the head holds wherever all of the body does.
    pub fn rule(&mut self, head: Atom, body: impl IntoIterator<Item = Atom>) -> usize {
        self.clause(Some(head), body, &Formula::TRUE)
    }

    /// Asks whether some values of the variables make all of the body hold.
    pub fn goal(&mut self, body: impl IntoIterator<Item = Atom>) -> usize {
        self.clause(None, body, &Formula::TRUE)
    }

    /// States that the head holds wherever the body and the constraint do.
    pub fn rule_where(
        &mut self,
        head: Atom,
        body: impl IntoIterator<Item = Atom>,
        constraint: &Formula,
    ) -> usize {
        self.clause(Some(head), body, constraint)
    }

    /// Asks whether some values of the variables make the body and the constraint hold.
    pub fn goal_where(
        &mut self,
        body: impl IntoIterator<Item = Atom>,
        constraint: &Formula,
    ) -> usize {
        self.clause(None, body, constraint)
    }

    /// The problem, for [`decide`](crate::decide) or a [`Solver`](crate::Solver).
    pub fn build(self) -> Problem {
        self.problem
    }

    /// The cost of a clause grows with its highest variable, so each numbers its own from zero.
    fn clause(
        &mut self,
        head: Option<Atom>,
        body: impl IntoIterator<Item = Atom>,
        constraint: &Formula,
    ) -> usize {
        let mut numbers = FxHashMap::default();
        let mut number = |variable: usize| {
            let next = numbers.len();
            *numbers.entry(variable).or_insert(next)
        };
        let mut renumber = |atom: Atom| atom.substitute(&mut |it| Pattern::Variable(number(it)));
        let head = head.map(&mut renumber);
        let body = body.into_iter().map(renumber).collect();
        let position = self.problem.clauses.len();
        self.problem.clauses.push(HornClause { head, body });
        if !constraint.is_true() {
            let constraint = constraint.substitute(&mut |it| Linear::variable(number(it)));
            self.problem.constraints.insert(position, constraint);
        }
        position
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
