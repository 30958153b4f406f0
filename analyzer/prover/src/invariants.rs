//! Looks for an invariant with one set of measures after another, the poorest first.
//!
//! Each set gives a system over integers, of which only the part is kept that derivations have shown
//! to matter. A derivation that the whole system allows is either real, or shows that these measures
//! cannot tell enough terms apart.

use std::sync::Arc;

use indexmap::IndexSet;
use pleach_arithmetic::{
    Formula,
    system::{Answer, Localisation, Portfolio, Step, weaken},
};
use pleach_automata::{Alphabet, Budget, Exhausted, Symbol};

use crate::{
    abstraction,
    invariant::{Invariant, Measure},
    measures::{
        Family, frame,
        languages::{self, Language},
    },
    refute::replay,
    task::{Proof, Task},
};

const FAMILIES: [&[Family]; 7] = [
    &[],
    &[Family::First],
    &[Family::Sum],
    &[Family::Extremes],
    &[Family::Height],
    &[Family::First, Family::Last],
    &[Family::First, Family::Extremes, Family::Sum, Family::Height, Family::Last],
];
/// Relations with so few arguments are cheaper to solve whole than to find out which matter.
const SMALL_ARITY: usize = 4;
/// Shortening an invariant is given up after about a tenth of a second.
const MOST_FOR_WEAKENING: u64 = 5_000_000;
/// A derivation is replayed even at the end of a turn, with this many more steps.
const OVERTIME: u64 = 5_000_000;

/// What an [`InvariantSearch`] has found.
pub enum Finding {
    /// No goal holds in it.
    Invariant(Invariant),
    /// There is no invariant, as a goal can be derived.
    Proof(Proof),
}

/// The search for an invariant of a task that has a signature.
pub struct InvariantSearch {
    task: Arc<Task>,
    alphabet: Alphabet,
    is_for_reading: bool,
    languages: Vec<Language>,
    /// The measures of each of the families that have been tried.
    tried: Vec<Vec<Vec<Measure>>>,
    /// The poorest first.
    attempts: Vec<Attempt>,
    /// The derivations that have defeated an attempt, but are no proofs. Any other must rule them out.
    spurious: Vec<Vec<Step>>,
}

/// The work on one set of measures.
struct Attempt {
    /// The measures and their ranges.
    frame: Invariant,
    relations: IndexSet<Symbol>,
    localisation: Localisation,
    /// On the present projection.
    portfolio: Option<Portfolio>,
    /// Derivations that are to be ruled out before that is made.
    pending: Vec<Vec<Step>>,
}

impl InvariantSearch {
    /// The alphabet gives measures their names. An invariant that is for reading is shortened.
    pub fn new(task: Arc<Task>, alphabet: &Alphabet, is_for_reading: bool) -> Self {
        let alphabet = alphabet.clone();
        Self {
            alphabet,
            is_for_reading,
            languages: languages::of_goals(&task),
            task,
            tried: Vec::new(),
            attempts: Vec::new(),
            spurious: Vec::new(),
        }
    }

    /// One turn, which can be followed by others. `None` if no measures will do.
    ///
    /// Each attempt gets most of the steps that the poorer ones have left. One more is started in
    /// each turn, and whenever one fails.
    pub fn run(&mut self, budget: &mut Budget) -> Result<Option<Finding>, Exhausted> {
        let mut position = 0;
        let mut may_start = true;
        loop {
            if position == self.attempts.len() {
                if !may_start || !self.start(budget)? {
                    break;
                }
                may_start = position == 0;
            }
            let is_last = position + 1 == self.attempts.len()
                && (!may_start || self.tried.len() == FAMILIES.len());
            let steps = if is_last { budget.remaining() } else { budget.remaining() / 3 * 2 };
            let attempt = &mut self.attempts[position];
            match budget.within(steps, |budget| attempt.run(budget)) {
                Ok(Some(Answer::Safe(interpretation))) => {
                    let attempt = self.attempts.remove(position);
                    return Ok(Some(Finding::Invariant(self.finish(
                        attempt,
                        interpretation,
                        budget,
                    ))));
                }
                Ok(answer) => {
                    self.attempts.remove(position);
                    may_start = true;
                    if let Some(Answer::Unsafe(steps)) = answer
                        && let Some(proof) = self.replay(steps, budget)
                    {
                        return Ok(Some(Finding::Proof(proof)));
                    }
                }
                Err(_) => position += 1,
            }
            budget.poll()?;
        }
        if self.attempts.is_empty() { Ok(None) } else { Err(Exhausted::Steps(budget.spent())) }
    }

    /// Says whether there was another set of measures.
    fn start(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let signature = &self.task.signature;
        while let Some(families) = FAMILIES.get(self.tried.len()) {
            let frame = frame(signature, &self.alphabet, families, &self.languages, budget)?;
            if self.tried.contains(&frame.measures) {
                self.tried.push(frame.measures);
                continue;
            }
            let (system, relations) =
                abstraction::of_clauses(&self.task.clauses, signature, &frame, budget)?;
            let mut localisation = Localisation::new(system, budget)?;
            if localisation.greatest_arity() <= SMALL_ARITY {
                localisation.keep_all();
            }
            self.tried.push(frame.measures.clone());
            let pending = self.spurious.clone();
            self.attempts.push(Attempt {
                frame,
                relations,
                localisation,
                portfolio: None,
                pending,
            });
            return Ok(true);
        }
        Ok(false)
    }

    fn replay(&mut self, steps: Vec<Step>, budget: &Budget) -> Option<Proof> {
        if self.spurious.contains(&steps) {
            return None;
        }
        let proof = replay(&self.task, &steps, &mut budget.clone().extended_by(OVERTIME));
        self.spurious.push(steps);
        proof.ok()?
    }

    fn finish(
        &self,
        attempt: Attempt,
        mut interpretation: Vec<Formula>,
        budget: &Budget,
    ) -> Invariant {
        if let Some(portfolio) = attempt.portfolio.filter(|_| self.is_for_reading) {
            let mut extended = budget.share(0).extended_by(MOST_FOR_WEAKENING);
            weaken(portfolio.system(), &mut interpretation, &mut extended);
        }
        let formulas = attempt.localisation.lift_interpretation(&interpretation);
        Invariant {
            relations: attempt.relations.into_iter().zip(formulas).collect(),
            ..attempt.frame
        }
    }
}

impl Attempt {
    /// An interpretation of the projection, or a derivation in the whole system. `None` if the methods
    /// have given up.
    fn run(&mut self, budget: &mut Budget) -> Result<Option<Answer>, Exhausted> {
        loop {
            while let Some(steps) = self.pending.last() {
                if !self.localisation.refine(steps, budget)? {
                    return Ok(self.pending.pop().map(Answer::Unsafe));
                }
                self.pending.pop();
            }
            let portfolio = match &mut self.portfolio {
                Some(portfolio) => portfolio,
                slot => slot.insert(Portfolio::new(self.localisation.project(budget)?)),
            };
            match portfolio.take_turn(budget)? {
                Some(Answer::Unsafe(mut steps)) => {
                    self.localisation.lift_derivation(&mut steps);
                    self.pending.push(steps);
                    self.portfolio = None;
                }
                Some(safe) => return Ok(Some(safe)),
                // A long derivation may be what points at the missing unit.
                None if portfolio.is_analysed() && self.localisation.keep_all() => {
                    self.portfolio = None
                }
                None if portfolio.is_exhausted() => return Ok(None),
                None => {}
            }
        }
    }
}
