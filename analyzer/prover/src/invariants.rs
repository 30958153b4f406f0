//! Looks for an invariant with one set of measures after another, the poorest first.
//!
//! Each set gives a system over integers, on which abstract interpretation and property-directed
//! reachability take turns. A derivation in the system is either real, or shows that these
//! measures cannot tell enough terms apart.

use std::sync::Arc;

use indexmap::IndexSet;
use pleach_arithmetic::{
    Formula, satisfy,
    system::{
        Step, System,
        analysis::{Analysis, ranges, weaken},
        pdr::{Answer, Pdr},
    },
};
use pleach_automata::{Alphabet, Budget, Exhausted, Symbol};

use crate::{
    abstraction,
    invariant::Invariant,
    measures::{Family, measures},
    refute::replay,
    task::{Proof, Task},
};

const FAMILIES: [&[Family]; 6] = [
    &[],
    &[Family::Sum],
    &[Family::Ends],
    &[Family::Extremes],
    &[Family::Height],
    &[Family::Sum, Family::Ends, Family::Extremes, Family::Height],
];
/// Ranges only sharpen, so they are given up after about a tenth of a second,
const MOST_FOR_RANGES: u64 = 5_000_000;
/// and so is shortening an invariant.
const MOST_FOR_WEAKENING: u64 = 5_000_000;
/// What has been found is looked into even at the end of a turn, with this many more steps.
const OVERTIME: u64 = 5_000_000;

/// What an [`InvariantSearch`] has found.
pub enum Finding {
    /// No goal holds in it.
    Invariant(Invariant),
    /// There is no invariant, as a goal can be derived.
    Proof(Proof),
}

/// The search for an invariant of a task that has a signature.
pub struct InvariantSearch<'a> {
    task: &'a Task,
    /// The sets of measures that have not been tried yet, the richest first.
    untried: Vec<Invariant>,
    /// The poorest first.
    attempts: Vec<Attempt>,
}

/// The work on one set of measures.
struct Attempt {
    /// The measures and their ranges.
    frame: Invariant,
    system: Arc<System>,
    relations: IndexSet<Symbol>,
    analysis: Option<Analysis>,
    pdr: Option<Pdr>,
}

impl<'a> InvariantSearch<'a> {
    /// The alphabet gives measures their names.
    pub fn new(task: &'a Task, alphabet: &Alphabet) -> Self {
        let mut untried: Vec<Invariant> = Vec::new();
        for families in FAMILIES {
            let measures = measures(&task.signature, alphabet, families);
            if untried.iter().all(|frame| frame.measures != measures) {
                let ranges = vec![Formula::TRUE; measures.len()];
                untried.push(Invariant { measures, ranges, ..Invariant::default() });
            }
        }
        untried.reverse();
        Self { task, untried, attempts: Vec::new() }
    }

    /// One turn, which can be followed by others. `None` if no measures will do.
    ///
    /// Each attempt gets half of the steps that the poorer ones have left. One more is started in
    /// each turn, and whenever one fails.
    pub fn run(&mut self, budget: &mut Budget) -> Result<Option<Finding>, Exhausted> {
        let mut position = 0;
        let mut may_start = true;
        loop {
            if position == self.attempts.len() {
                if !may_start && position > 0 {
                    break;
                }
                may_start = false;
                if !self.start(budget)? {
                    break;
                }
            }
            let is_last =
                position + 1 == self.attempts.len() && (!may_start || self.untried.is_empty());
            let steps = if is_last { budget.remaining() } else { budget.remaining() / 2 };
            let attempt = &mut self.attempts[position];
            match budget.within(steps, |budget| attempt.run(budget)) {
                Ok(Some(Answer::Safe(interpretation))) => {
                    let invariant = self.attempts.remove(position).finish(interpretation, budget);
                    return Ok(Some(Finding::Invariant(invariant)));
                }
                Ok(answer) => {
                    self.attempts.remove(position);
                    may_start = true;
                    if let Some(Answer::Unsafe(steps)) = answer
                        && let Some(proof) = self.replay(&steps, budget)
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
        let Some(mut frame) = self.untried.last().cloned() else { return Ok(false) };
        let signature = &self.task.signature;
        let datatypes = abstraction::of_datatypes(signature, &frame);
        let is_affordable = budget.remaining() >= MOST_FOR_RANGES;
        match budget.within(MOST_FOR_RANGES, |budget| ranges(&datatypes, budget)) {
            Ok(ranges) => frame.ranges = ranges,
            Err(exhausted) if !is_affordable => return Err(exhausted),
            Err(_) => budget.poll()?,
        }
        let (system, relations) =
            abstraction::of_clauses(&self.task.clauses, signature, &frame, budget)?;
        let system = Arc::new(system);
        let analysis = Some(Analysis::new(Arc::clone(&system)));
        let pdr = Some(Pdr::new(Arc::clone(&system)));
        self.untried.pop();
        self.attempts.push(Attempt { frame, system, relations, analysis, pdr });
        Ok(true)
    }

    fn replay(&self, steps: &[Step], budget: &Budget) -> Option<Proof> {
        let mut extended = budget.clone().extended_by(OVERTIME);
        replay(self.task, steps, &mut extended).ok()?
    }
}

impl Attempt {
    /// `None` if both methods have given up.
    fn run(&mut self, budget: &mut Budget) -> Result<Option<Answer>, Exhausted> {
        let steps = if self.pdr.is_some() { budget.remaining() / 2 } else { budget.remaining() };
        match budget.within(steps, |budget| self.analyse(budget)) {
            Ok(Some(interpretation)) => return Ok(Some(Answer::Safe(interpretation))),
            Ok(None) | Err(Exhausted::Memory | Exhausted::Size) => self.analysis = None,
            Err(_) => budget.poll()?,
        }
        match self.pdr.as_mut().map(|pdr| pdr.run(budget)) {
            Some(Err(Exhausted::Memory | Exhausted::Size)) | None => self.pdr = None,
            Some(answer) => return answer.map(Some),
        }
        if self.analysis.is_some() { Err(Exhausted::Steps(budget.spent())) } else { Ok(None) }
    }

    /// A safe interpretation, if the analysis finds one. The others help `pdr`.
    fn analyse(&mut self, budget: &mut Budget) -> Result<Option<Vec<Formula>>, Exhausted> {
        let Some(analysis) = &mut self.analysis else { return Ok(None) };
        while let Some(interpretation) = analysis.run(budget)? {
            if let Some(pdr) = &mut self.pdr {
                pdr.assume(&interpretation);
            }
            let mut extended = budget.clone().extended_by(OVERTIME);
            if is_safe(&self.system, &interpretation, &mut extended)? {
                return Ok(Some(interpretation));
            }
        }
        Ok(None)
    }

    fn finish(self, mut interpretation: Vec<Formula>, budget: &Budget) -> Invariant {
        let mut extended = budget.share(0).extended_by(MOST_FOR_WEAKENING);
        weaken(&self.system, &mut interpretation, &mut extended);
        Invariant {
            relations: self.relations.into_iter().zip(interpretation).collect(),
            ..self.frame
        }
    }
}

fn is_safe(
    system: &System,
    interpretation: &[Formula],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    for goal in system.rules.iter().filter(|rule| rule.head.is_none()) {
        let body = goal.body.iter().map(|call| call.instantiate(&interpretation[call.relation]));
        if satisfy(&Formula::all(body.chain([goal.constraint.clone()])), budget)?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}
