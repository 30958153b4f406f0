//! DPLL(T): a SAT solver chooses bounds, and the simplex says which cannot hold together.
//!
//! A search holds only the part of a circuit that its queries have needed, and can be thrown away.
//! A literal that the present query does not need never reaches the simplex, so the SAT solver may
//! give it a value that is not true of the valuation.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, Theory, TheoryArg, lbool};
use pleach_automata::{Budget, Exhausted};

use super::{
    branching::{self, Refuted, Solution},
    circuit::{Circuit, Literal, Node},
    simplex::{Bound, Level, Reason, Side, Simplex},
};
use crate::{
    integer::Integer,
    linear::{Linear, Valuation},
    refutation::Refutation,
};

/// batsat would keep a third as many learnt clauses as it has others, and here it may have none.
const LEARNT_CLAUSES: i32 = 10_000;
const STEPS_PER_SEARCH: usize = 200;
const STEPS_PER_VARIABLE: usize = 15;
const STEPS_PER_CLAUSE: usize = 8;
const STEPS_PER_ASSIGNMENT: usize = 2;
const STEPS_PER_DECISION: usize = 3;
const STEPS_PER_CONFLICT: usize = 40;
/// Loading a variable again, and learning about it again, costs as much as assigning it this often.
const ASSIGNMENTS_PER_RELOAD: usize = 30;
/// Making a search costs as much as loading this many variables.
const VARIABLES_PER_SEARCH: usize = 32;

/// The answer of [`Solver::check`](crate::Solver::check).
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The clauses and the assumptions hold of these values.
    Satisfiable(Valuation),
    /// These of the assumptions cannot all hold. They are in the order in which they were given.
    Unsatisfiable(Vec<Literal>),
}

/// Lets the theory stop the SAT solver.
#[derive(Default)]
struct Stop(Arc<AtomicBool>);

impl Callbacks for Stop {
    /// batsat goes on after it has learnt the empty clause from a theory.
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        if clause.is_empty() {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    fn stop(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What is known of a literal of the SAT solver.
#[derive(Default)]
struct Meaning {
    bound: Option<Bound>,
    /// How many of the clauses that it implies the SAT solver has.
    loaded_clauses: usize,
    /// The last query that needed it.
    query: u64,
}

pub(super) struct Search {
    sat: batsat::Solver<Stop>,
    simplex: Simplex,
    /// By node of the circuit.
    lits: Vec<Option<Lit>>,
    /// By literal of the SAT solver.
    meanings: Vec<Meaning>,
    /// For each column, its lower bounds in ascending order.
    ladders: Vec<Vec<Lit>>,
    query: u64,
    /// The literals that the last query needed.
    needed: Vec<Literal>,
    /// How often a variable was assigned for a query that did not need it.
    waste: usize,
    work: usize,
    /// All that the SAT solver was told about arithmetic, if it is to be kept.
    pub(super) lemmas: Option<Vec<Refutation>>,
}

impl Search {
    pub(super) fn new() -> Self {
        let options = SolverOpts { min_learnts_lim: LEARNT_CLAUSES, ..SolverOpts::default() };
        Self {
            sat: batsat::Solver::new(options, Stop::default()),
            simplex: Simplex::default(),
            lits: Vec::new(),
            meanings: Vec::new(),
            ladders: Vec::new(),
            query: 0,
            needed: Vec::new(),
            waste: 0,
            work: STEPS_PER_SEARCH,
            lemmas: None,
        }
    }

    /// Whether what earlier queries left behind has cost more than a new search would.
    pub(super) fn is_cluttered(&self) -> bool {
        let fresh = self.needed.len() + VARIABLES_PER_SEARCH;
        self.unneeded_variables() > fresh && self.waste > ASSIGNMENTS_PER_RELOAD * fresh
    }

    fn unneeded_variables(&self) -> usize {
        (self.sat.num_vars() as usize).saturating_sub(self.needed.len())
    }

    pub(super) fn check(
        &mut self,
        circuit: &Circuit,
        assumptions: &[Literal],
        budget: &mut Budget,
    ) -> Result<Outcome, Exhausted> {
        self.load(circuit, assumptions);
        self.waste += self.unneeded_variables();
        budget.spend(std::mem::take(&mut self.work))?;
        let assumed = Vec::from_iter(assumptions.iter().map(|&it| self.lit(circuit, it)));
        self.simplex.restart();
        let stop = Arc::clone(&self.sat.cb().0);
        stop.store(false, Ordering::Relaxed);
        let mut theory = Arithmetic {
            simplex: &mut self.simplex,
            meanings: &self.meanings,
            query: self.query,
            lemmas: &mut self.lemmas,
            budget,
            stop: &stop,
            asserted: 0,
            levels: Vec::new(),
            result: Ok(Valuation::default()),
        };
        let answer = self.sat.solve_limited_th(&mut theory, &assumed);
        if !self.sat.is_ok() {
            return Ok(Outcome::Unsatisfiable(Vec::new()));
        }
        let valuation = theory.result?;
        if answer == lbool::TRUE {
            return Ok(Outcome::Satisfiable(valuation));
        }
        assert!(answer == lbool::FALSE, "only the budget stops the search");
        let mut core = Vec::new();
        for (&literal, &lit) in assumptions.iter().zip(&assumed) {
            if self.sat.unsat_core_contains_lit(!lit) && !core.contains(&literal) {
                core.push(literal);
            }
        }
        Ok(Outcome::Unsatisfiable(core))
    }

    /// The switches that are on after a satisfiable query, sorted.
    pub(super) fn switches_on(&self, circuit: &Circuit) -> Vec<Literal> {
        let mut switches = Vec::new();
        for &literal in &self.needed {
            if !literal.is_negated()
                && matches!(circuit.node(literal), Node::Switch(_))
                && self.lits[literal.node()].is_some_and(|it| self.sat.value_lit(it) == lbool::TRUE)
            {
                switches.push(literal);
            }
        }
        switches.sort_unstable();
        switches
    }

    /// Marks what the query needs, and gives the SAT solver what it lacks of that.
    fn load(&mut self, circuit: &Circuit, assumptions: &[Literal]) {
        self.query += 1;
        self.needed.clear();
        let truth = self.need(circuit, Literal::TRUE);
        let mut clause = vec![truth];
        self.sat.add_clause_reuse(&mut clause);
        for &assumption in assumptions {
            self.need(circuit, assumption);
        }
        let mut visited = 0;
        while let Some(&literal) = self.needed.get(visited) {
            visited += 1;
            let premise = self.lit(circuit, literal);
            let loaded = self.meanings[premise.idx() as usize].loaded_clauses;
            let mut count = 0;
            circuit.for_each_implied(literal, |implied| {
                clause.clear();
                clause.push(!premise);
                for &part in implied {
                    clause.push(self.need(circuit, part));
                }
                self.work += implied.len().div_ceil(2);
                if count >= loaded {
                    self.work += STEPS_PER_CLAUSE;
                    self.sat.add_clause_reuse(&mut clause);
                }
                count += 1;
            });
            self.meanings[premise.idx() as usize].loaded_clauses = count;
        }
    }

    fn need(&mut self, circuit: &Circuit, literal: Literal) -> Lit {
        let lit = self.lit(circuit, literal);
        let meaning = &mut self.meanings[lit.idx() as usize];
        if meaning.query != self.query {
            meaning.query = self.query;
            self.needed.push(literal);
        }
        lit
    }

    fn lit(&mut self, circuit: &Circuit, literal: Literal) -> Lit {
        let positive = match self.lits.get(literal.node()) {
            Some(&Some(lit)) => lit,
            _ => self.add_variable(circuit, literal),
        };
        if literal.is_negated() { !positive } else { positive }
    }

    /// Gives the literal for the node itself. The SAT solver tries false first, so the variable
    /// stands for the literal that is needed: then few needless bounds reach the simplex.
    fn add_variable(&mut self, circuit: &Circuit, needed: Literal) -> Lit {
        self.work += STEPS_PER_VARIABLE;
        let lit = Lit::new(self.sat.new_var(lbool::UNDEF, true), !needed.is_negated());
        if self.lits.len() <= needed.node() {
            self.lits.resize(needed.node() + 1, None);
        }
        self.lits[needed.node()] = Some(lit);
        self.meanings.resize_with(self.meanings.len() + 2, Meaning::default);
        if let Node::NonNegative(term) = circuit.node(needed) {
            self.add_bound(term, lit);
        }
        lit
    }

    /// Makes `lit` mean `term ≥ 0`, and ties it to the next bounds on the same column.
    fn add_bound(&mut self, term: &Linear, lit: Lit) {
        let lower = self.simplex.bound_for(term, Reason::Literal(lit));
        let column = lower.column;
        let limit = &lower.limit - &Integer::ONE;
        let upper = Bound { column, side: Side::Upper, limit, reason: Reason::Literal(!lit) };
        self.ladders.resize_with(self.simplex.column_count(), Vec::new);
        let position =
            self.ladders[column].partition_point(|&it| self.bound(it).limit < lower.limit);
        self.meanings[lit.idx() as usize].bound = Some(lower);
        self.meanings[(!lit).idx() as usize].bound = Some(upper);
        self.ladders[column].insert(position, lit);
        if position > 0 {
            self.add_implication(lit, self.ladders[column][position - 1]);
        }
        if let Some(&stronger) = self.ladders[column].get(position + 1) {
            self.add_implication(stronger, lit);
        }
    }

    fn bound(&self, lit: Lit) -> &Bound {
        self.meanings[lit.idx() as usize].bound.as_ref().expect("the literal is a bound")
    }

    fn add_implication(&mut self, stronger: Lit, weaker: Lit) {
        self.work += STEPS_PER_CLAUSE;
        self.sat.add_clause_reuse(&mut vec![!stronger, weaker]);
        if let Some(mut lemmas) = self.lemmas.take() {
            let summand = |lit| (Integer::ONE, self.simplex.inequality(self.bound(lit)));
            lemmas.push(Refutation::Sum(vec![summand(stronger), summand(!weaker)]));
            self.lemmas = Some(lemmas);
        }
    }
}

/// The theory, for the time of one query.
struct Arithmetic<'a> {
    simplex: &'a mut Simplex,
    meanings: &'a [Meaning],
    query: u64,
    lemmas: &'a mut Option<Vec<Refutation>>,
    budget: &'a mut Budget,
    stop: &'a AtomicBool,
    /// How much of the SAT solver's trail the simplex has seen.
    asserted: usize,
    levels: Vec<(usize, Level)>,
    result: Result<Valuation, Exhausted>,
}

impl Arithmetic<'_> {
    fn check(&mut self, sat: &mut TheoryArg, is_final: bool) {
        if self.result.is_ok()
            && let Err(exhausted) = self.try_check(sat, is_final)
        {
            self.result = Err(exhausted);
            self.stop.store(true, Ordering::Relaxed);
        }
    }

    fn try_check(&mut self, sat: &mut TheoryArg, is_final: bool) -> Result<(), Exhausted> {
        let assigned = &sat.model()[self.asserted..];
        self.budget.spend(STEPS_PER_DECISION + STEPS_PER_ASSIGNMENT * assigned.len())?;
        self.asserted += assigned.len();
        for lit in assigned {
            let meaning = &self.meanings[lit.idx() as usize];
            if meaning.query == self.query
                && let Some(bound) = &meaning.bound
            {
                self.simplex.assert(bound.clone());
            }
        }
        let is_proving = self.lemmas.is_some();
        if is_final {
            match branching::solve(self.simplex, is_proving, self.budget)? {
                Solution::Found(valuation) => self.result = Ok(valuation),
                Solution::Refuted(refuted) => self.raise(refuted, sat)?,
            }
        } else if let Some(conflict) = self.simplex.check(self.budget)? {
            self.raise(Refuted::new(self.simplex, conflict, is_proving), sat)?;
        }
        Ok(())
    }

    fn raise(&mut self, refuted: Refuted, sat: &mut TheoryArg) -> Result<(), Exhausted> {
        if let Some(lemmas) = self.lemmas {
            lemmas.extend(refuted.refutation);
        }
        let clause = Vec::from_iter(refuted.reasons.iter().map(|reason| match reason {
            Reason::Literal(lit) => !*lit,
            Reason::Given | Reason::Split(_) => unreachable!("each bound here has a literal"),
        }));
        // batsat mishandles a conflict of one literal, but one bound alone always has a solution.
        debug_assert!(clause.len() > 1);
        sat.raise_conflict(&clause, false);
        self.budget.spend(STEPS_PER_CONFLICT + STEPS_PER_ASSIGNMENT * clause.len())
    }
}

impl Theory for Arithmetic<'_> {
    fn partial_check(&mut self, sat: &mut TheoryArg) {
        self.check(sat, false);
    }

    fn final_check(&mut self, sat: &mut TheoryArg) {
        self.check(sat, true);
    }

    fn create_level(&mut self) {
        self.levels.push((self.asserted, self.simplex.level()));
    }

    fn pop_levels(&mut self, count: usize) {
        let remaining = self.levels.len() - count;
        let (asserted, level) = self.levels[remaining];
        self.levels.truncate(remaining);
        self.asserted = asserted;
        self.simplex.backtrack(level);
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, _: Lit) -> &[Lit] {
        unreachable!("implications between bounds are clauses, so the theory propagates nothing")
    }
}
