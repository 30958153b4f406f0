//! Set constraints as general Horn clauses, so that a [`Solver`] can take both.

use pleach_automata::{Budget, Exhausted, Pattern, Store, Symbol};

use super::{Atom, HornClause, Solver};
use crate::{Body, Clause, Clauses, Constraints, Predicate, SetId};

/// The variable of a clause's guard. Those of the rest are numbered from one.
const WITNESS: Pattern = Pattern::Variable(0);

impl Solver {
    /// Adds set constraints, and gives the unary relation that stands for each of their sets.
    /// Arithmetic counts as any integer here, and [`Expr::Differs`](crate::Expr::Differs) as any
    /// value; a [`Normaliser`](crate::Normaliser) is sharper on those.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// # use pleach_solver::*;
    /// let (mut solver, mut constraints) = (Solver::new(Store::new()), Constraints::default());
    /// let [a, b] = ["a", "b"].map(|name| solver.store().symbol(name, 0));
    /// let (set, budget) = (constraints.construct(a, &[]), &mut Budget::unlimited());
    /// let relation = solver.add_constraints(&constraints, budget)?(set);
    /// let model = solver.solve(Budget::unlimited())?;
    /// for (symbol, holds) in [(a, true), (b, false)] {
    ///     let atom = Atom { relation, args: vec![Pattern::Apply(symbol, vec![])] };
    ///     assert_eq!(model.satisfies(solver.store(), &[atom], budget)?, holds);
    /// }
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn add_constraints(
        &mut self,
        constraints: &Constraints,
        budget: &mut Budget,
    ) -> Result<impl Fn(SetId) -> Symbol + use<>, Exhausted> {
        let mut clauses = Clauses::default();
        let translation = clauses.translate(constraints);
        let system = self.next_system();
        let mut relations = Vec::new();
        for predicate in clauses.predicates() {
            relations.push(self.store().symbol(&format!("set {system}.{}", predicate.index()), 1));
        }
        for clause in clauses.clauses() {
            self.add_simple(clause, &relations, budget)?;
        }
        Ok(move |set| relations[translation.of(set).index()])
    }

    fn add_simple(
        &mut self,
        clause: &Clause,
        relations: &[Symbol],
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let holds = |predicate: Predicate, arg| Atom {
            relation: relations[predicate.index()],
            args: vec![arg],
        };
        let operands = clause.body.operands();
        // Q1(x1), …, Qn(xn)
        let each_operand = || {
            let numbered = operands.iter().enumerate();
            numbered.map(|(position, &operand)| holds(operand, variable(position)))
        };
        let mut body = Vec::new();
        let member = match clause.body {
            // P(f(x1, …, xn)) ⇐ Q1(x1), …, Qn(xn)
            Body::Pop(symbol, _) => {
                body.extend(each_operand());
                flat_term(symbol, operands.len())
            }
            // P(x) ⇐ Q1(x), …, Qn(x)
            Body::Epsilon(_) | Body::Alternation(_) => {
                for &operand in operands {
                    body.push(holds(operand, variable(0)));
                }
                variable(0)
            }
            // P(xi) ⇐ Q(f(x1, …, xn))
            Body::Push { symbol, index, from } => {
                let arity = self.store().alphabet().arity(symbol);
                body.push(holds(from, flat_term(symbol, arity)));
                variable(index as usize)
            }
            // P(x) ⇐ Q(x), outside(x), where the one fact about `outside` is the complement.
            Body::Except(from, state) => {
                let complement = self.store().complement(state, budget)?;
                let outside = self.store().symbol(&format!("outside {}", state.index()), 1);
                let fact = Atom { relation: outside, args: vec![Pattern::Member(complement)] };
                self.add(HornClause { head: Some(fact), body: Vec::new() });
                body.push(holds(from, variable(0)));
                body.push(Atom { relation: outside, args: vec![variable(0)] });
                variable(0)
            }
            Body::Known(state) => Pattern::Member(state),
            // P(any integer) ⇐ Q1(x1), Q2(x2)
            Body::Arithmetic(..) => {
                body.extend(each_operand());
                Pattern::Member(Store::INT)
            }
            // P(any value) ⇐ Q1(x1), …, Qn(xn)
            Body::Differs(_) | Body::External(..) => {
                body.extend(each_operand());
                Pattern::Member(Store::ANY)
            }
        };
        if let Some(guard) = clause.guard {
            body.push(holds(guard, WITNESS));
        }
        self.add(HornClause { head: Some(holds(clause.head, member)), body });
        Ok(())
    }
}

/// The variable of the argument at this position.
fn variable(position: usize) -> Pattern {
    Pattern::Variable(position + 1)
}

/// `symbol(x1, …, xn)`
fn flat_term(symbol: Symbol, arity: usize) -> Pattern {
    Pattern::Apply(symbol, (0..arity).map(variable).collect())
}
