//! Unsatisfiability that does not rest on the search.
//!
//! The formula is rewritten to inequalities, and the search offers refutations of sets of them.
//! Each refutation is verified by adding up, and becomes a clause. A SAT solver that knows nothing
//! of arithmetic must then find these clauses to contradict the formula. So the answer depends on
//! this module, the types of numbers, terms and formulas, and batsat.

use std::cell::RefCell;

use batsat::{Callbacks, Lit, SolverInterface, SolverOpts, lbool};
use pleach_automata::{Budget, Exhausted, deep};
use rustc_hash::FxHashMap;

use crate::{
    constraint::Constraint,
    formula::Formula,
    integer::Integer,
    linear::{Linear, Variable},
    refutation::Refutation,
    satisfiability::lemmas_against,
};

/// Rewriting a constraint and encoding it, or adding it to a sum and looking it up.
const STEPS_PER_CONSTRAINT: usize = 30;
/// A decision or a conflict of the SAT solver, with the propagation that follows.
const STEPS_PER_ROUND: usize = 20;
/// batsat's own limit is a third of the other clauses, which is too few for small formulas.
const LEARNT_CLAUSES: i32 = 10_000;

/// Whether the formula has no solution in the integers, by a proof that is verified apart from the
/// search that found it.
pub fn is_certainly_unsatisfiable(
    formula: &Formula,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    budget.spend(1 + STEPS_PER_CONSTRAINT * formula.constraints().count())?;
    let inequalities = with_inequalities_alone(formula);
    if inequalities.is_false() {
        return Ok(true);
    }
    match lemmas_against(&inequalities, budget)? {
        Some(lemmas) => is_refuted_by(&inequalities, &lemmas, budget),
        None => Ok(false),
    }
}

/// A formula that has a solution if the given one has.
fn with_inequalities_alone(formula: &Formula) -> Formula {
    let mut rewriting = Rewriting {
        first_quotient: formula.variables().max().map_or(0, |last| last + 1),
        remainders: FxHashMap::default(),
        definitions: Vec::new(),
    };
    let rewritten = rewriting.rewrite(formula, true);
    Formula::all(rewriting.definitions.into_iter().chain([rewritten]))
}

struct Rewriting {
    first_quotient: Variable,
    /// By dividend and modulus.
    remainders: FxHashMap<(Linear, Integer), Linear>,
    /// Whatever the other variables are, the quotients have values of which these hold.
    definitions: Vec<Formula>,
}

impl Rewriting {
    /// That the formula has this truth value.
    fn rewrite(&mut self, formula: &Formula, truth: bool) -> Formula {
        deep(|| match (formula, truth) {
            (Formula::Atom(constraint), true) => self.constraint(constraint),
            (Formula::Atom(constraint), false) => !self.constraint(constraint),
            (Formula::Not(inner), _) => self.rewrite(inner, !truth),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                Formula::all(parts.iter().map(|part| self.rewrite(part, truth)))
            }
            (Formula::Or(parts), true) | (Formula::And(parts), false) => {
                Formula::any(parts.iter().map(|part| self.rewrite(part, truth)))
            }
        })
    }

    fn constraint(&mut self, constraint: &Constraint) -> Formula {
        match constraint {
            Constraint::NonNegative(_) => constraint.clone().into(),
            Constraint::Zero(term) => between(term, Integer::ZERO, Integer::ZERO),
            Constraint::Multiple(term, modulus) => {
                let modulus = modulus.abs();
                let wanted = (-term.constant()).mod_floor(&modulus);
                let remainder = self.remainder(term.clone().with_constant(Integer::ZERO), modulus);
                between(&remainder, wanted.clone(), wanted)
            }
        }
    }

    /// `dividend − modulus · quotient`, which lies in `0..modulus`.
    fn remainder(&mut self, dividend: Linear, modulus: Integer) -> Linear {
        let quotient = Linear::variable(self.first_quotient + self.remainders.len());
        let entry = self.remainders.entry((dividend, modulus));
        let remainder = entry.or_insert_with_key(|(dividend, modulus)| {
            let remainder = dividend.plus_multiple(&-modulus, &quotient);
            self.definitions.push(between(&remainder, Integer::ZERO, modulus - &Integer::ONE));
            remainder
        });
        remainder.clone()
    }
}

fn between(term: &Linear, least: Integer, greatest: Integer) -> Formula {
    Formula::all([Formula::at_most(&least.into(), term), Formula::at_most(term, &greatest.into())])
}

/// `¬(t ≥ 0)  ⇔  −t − 1 ≥ 0`
fn complement(term: &Linear) -> Linear {
    &Linear::from(-1) - term
}

/// Whether the refutation is right. If so, `premises` cannot all hold together with `cases`.
fn verify<'a>(
    refutation: &'a Refutation,
    cases: &mut Vec<Linear>,
    premises: &mut Vec<&'a Linear>,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    match refutation {
        Refutation::Sum(summands) => {
            budget.spend(summands.len() * (STEPS_PER_CONSTRAINT + cases.len()))?;
            let mut sum = Linear::default();
            for (factor, inequality) in summands {
                if !factor.is_positive() {
                    return Ok(false);
                }
                sum = sum.plus_multiple(factor, inequality);
                if !cases.contains(inequality) {
                    premises.push(inequality);
                }
            }
            Ok(sum.as_constant().is_some_and(Integer::is_negative))
        }
        Refutation::Split { term, if_non_negative, if_negative } => {
            for (case, inner) in [(term.clone(), if_non_negative), (complement(term), if_negative)]
            {
                cases.push(case);
                let is_right = deep(|| verify(inner, cases, premises, budget))?;
                cases.pop();
                if !is_right {
                    return Ok(false);
                }
            }
            Ok(true)
        }
    }
}

/// Whether the lemmas are right, and contradict the formula.
fn is_refuted_by(
    formula: &Formula,
    lemmas: &[Refutation],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let options = SolverOpts { min_learnts_lim: LEARNT_CLAUSES, ..SolverOpts::default() };
    let sat = batsat::Solver::new(options, Spending(RefCell::new(budget)));
    let mut encoding = Encoding { sat, inequalities: FxHashMap::default() };
    let root = encoding.literal(formula);
    encoding.sat.add_clause_reuse(&mut vec![root]);
    for lemma in lemmas {
        let mut premises = Vec::new();
        if !verify(lemma, &mut Vec::new(), &mut premises, encoding.sat.cb_mut().0.get_mut())? {
            return Ok(false);
        }
        let mut clause = Vec::from_iter(premises.iter().map(|it| !encoding.inequality(it)));
        encoding.sat.add_clause_reuse(&mut clause);
    }
    let answer = encoding.sat.solve_limited(&[]);
    if answer == lbool::UNDEF {
        encoding.sat.cb_mut().0.get_mut().poll()?;
    }
    Ok(answer == lbool::FALSE)
}

struct Spending<'a>(RefCell<&'a mut Budget>);

impl Callbacks for Spending<'_> {
    fn stop(&self) -> bool {
        self.0.borrow_mut().spend(STEPS_PER_ROUND).is_err()
    }
}

/// Any solution of the formula gives an assignment that satisfies the clauses: each literal gets
/// the truth value of what it stands for.
struct Encoding<'a> {
    sat: batsat::Solver<Spending<'a>>,
    inequalities: FxHashMap<Linear, Lit>,
}

impl Encoding<'_> {
    fn fresh(&mut self) -> Lit {
        Lit::new(self.sat.new_var_default(), true)
    }

    fn inequality(&mut self, term: &Linear) -> Lit {
        if let Some(&known) = self.inequalities.get(term) {
            return known;
        }
        let literal = self.fresh();
        self.inequalities.insert(term.clone(), literal);
        self.inequalities.insert(complement(term), !literal);
        literal
    }

    fn literal(&mut self, formula: &Formula) -> Lit {
        deep(|| match formula {
            Formula::Atom(Constraint::NonNegative(term)) => self.inequality(term),
            Formula::Atom(_) | Formula::Not(_) => unreachable!("only inequalities are left"),
            Formula::And(parts) => {
                let all = self.fresh();
                for part in parts {
                    let part = self.literal(part);
                    self.sat.add_clause_reuse(&mut vec![!all, part]);
                }
                all
            }
            Formula::Or(parts) => {
                let any = self.fresh();
                let mut clause = vec![!any];
                clause.extend(parts.iter().map(|part| self.literal(part)));
                self.sat.add_clause_reuse(&mut clause);
                any
            }
        })
    }
}
