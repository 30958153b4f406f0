//! Incremental queries about formulas.

use pleach_automata::{Budget, Exhausted};

use super::{
    circuit::{Circuit, Literal},
    conjunction::Conjunction,
    search::{Outcome, Search},
};
use crate::{formula::Formula, linear::Valuation, refutation::Refutation};

/// Decides formulas under changing assumptions, and keeps what it learns.
///
/// ```
/// # use pleach_arithmetic::*;
/// # use pleach_automata::Budget;
/// let x = Linear::variable(0);
/// let mut solver = Solver::default();
/// solver.assert(&Formula::less(&Linear::from(3), &x));
/// let is_small = solver.literal(&Formula::less(&x, &Linear::from(4)));
/// let outcome = solver.check(&[is_small], &mut Budget::unlimited());
/// assert!(matches!(outcome, Ok(Outcome::Unsatisfiable(core)) if core == [is_small]));
/// ```
#[derive(Default)]
pub struct Solver {
    circuit: Circuit,
    search: Option<Box<Search>>,
    /// The last satisfying assignment.
    valuation: Valuation,
    switches_on: Vec<Literal>,
}

impl Solver {
    /// Makes the formula hold from now on.
    pub fn assert(&mut self, formula: &Formula) {
        for conjunct in formula.conjuncts() {
            let disjuncts = match conjunct {
                Formula::Or(parts) => parts,
                _ => std::slice::from_ref(conjunct),
            };
            let clause = Vec::from_iter(disjuncts.iter().map(|part| self.literal(part)));
            self.add_clause(&clause);
        }
    }

    /// A literal that is equivalent to the formula. Equal formulas share one. It costs a query
    /// nothing unless that assumes it, or needs a clause with it.
    pub fn literal(&mut self, formula: &Formula) -> Literal {
        self.circuit.literal(formula)
    }

    /// A switch. A clause with its negation is left out of the queries that neither assume the
    /// switch nor need a clause that could turn it on.
    pub fn fresh_literal(&mut self) -> Literal {
        self.circuit.switch()
    }

    /// Makes one of the literals hold from now on.
    pub fn add_clause(&mut self, literals: &[Literal]) {
        self.circuit.add_clause(literals);
    }

    /// Whether all that was asserted can hold together with the assumptions. It can be asked again
    /// after an error.
    pub fn check(
        &mut self,
        assumptions: &[Literal],
        budget: &mut Budget,
    ) -> Result<Outcome, Exhausted> {
        budget.spend(self.circuit.take_work())?;
        self.search.take_if(|search| search.is_cluttered());
        let search = self.search.get_or_insert_with(|| Box::new(Search::new()));
        let outcome = search.check(&self.circuit, assumptions, budget)?;
        if let Outcome::Satisfiable(valuation) = &outcome {
            self.valuation.clone_from(valuation);
            self.switches_on = search.switches_on(&self.circuit);
            debug_assert!(assumptions.iter().all(|&assumption| self.holds(assumption)));
        }
        Ok(outcome)
    }

    /// Whether the literal holds in the last satisfying assignment, even if it was made since.
    pub fn holds(&self, literal: Literal) -> bool {
        self.circuit.holds(literal, &self.valuation, &self.switches_on)
    }
}

/// Values of which the formula holds, if there are any.
pub fn satisfy(formula: &Formula, budget: &mut Budget) -> Result<Option<Valuation>, Exhausted> {
    budget.spend(1 + formula.constraints().count())?;
    if formula.holds(&Valuation::default()) {
        return Ok(Some(Valuation::default()));
    }
    if formula.is_false() {
        return Ok(None);
    }
    if formula.conjuncts().iter().all(|conjunct| matches!(conjunct, Formula::Atom(_))) {
        let mut conjunction = Conjunction::default();
        for constraint in formula.constraints() {
            conjunction.assert(constraint);
        }
        return conjunction.solve(budget);
    }
    let mut solver = Solver::default();
    solver.assert(formula);
    Ok(match solver.check(&[], budget)? {
        Outcome::Satisfiable(valuation) => Some(valuation),
        Outcome::Unsatisfiable(_) => None,
    })
}

/// For a formula of inequalities alone: facts of arithmetic that contradict it by propositional
/// reasoning, or `None` if it is satisfiable.
pub(crate) fn lemmas_against(
    formula: &Formula,
    budget: &mut Budget,
) -> Result<Option<Vec<Refutation>>, Exhausted> {
    let mut solver = Solver::default();
    solver.assert(formula);
    budget.spend(solver.circuit.take_work())?;
    let mut search = Search::new();
    search.lemmas = Some(Vec::new());
    Ok(match search.check(&solver.circuit, &[], budget)? {
        Outcome::Satisfiable(_) => None,
        Outcome::Unsatisfiable(_) => search.lemmas,
    })
}
