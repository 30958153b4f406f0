//! The solved program, and the ways to read it.

pub(crate) mod alarms;
mod coarsening;
mod gather;
pub(crate) mod links;
#[cfg(test)]
mod tests;
pub(crate) mod trace;
pub(crate) mod values;

use std::{cell::RefCell, sync::Arc};

use pleach_automata::{Budget, StateId};
use pleach_notation::{Listing, SetPrinter, SetText};
use pleach_solver::Solution;

use self::gather::{Gathered, Occurrence, gather};
use crate::{
    analysis::{
        Analysis,
        deadline::{OutOfTime, or_unwind},
    },
    base::{ids::id_type, source::Place},
    queries::{
        db::{Database, Item},
        generate::template,
        items::source_map,
        plan::{Instance, Question},
        program::share_group,
    },
    summaries::{
        solver::Solver,
        summary::{ContextId, Summary},
    },
};

/// The solved program, as of one revision.
///
/// Solving finds only the sets that the checks need. The others are solved when they are first
/// read, so reading a report that has a deadline belongs inside [`in_time`](crate::in_time).
pub struct Report<'a> {
    analysis: &'a Analysis,
    db: &'a Database,
    solver: Solver<'a>,
    gathered: Gathered<'a>,
    printer: RefCell<SetPrinter>,
}

id_type!(
    /// One of the ways in which a function is entered.
    pub VisitId
);

/// How runs enter a function.
#[derive(Clone, Copy)]
pub struct Reached<'r, 'a> {
    visits: &'r [Occurrence<'a>],
    /// No entry has a chain of calls to the function, so it was analysed for any arguments.
    pub is_speculative: bool,
}

impl Reached<'_, '_> {
    /// Whether the sets let any run enter the function.
    pub fn is_entered(&self) -> bool {
        !self.visits.is_empty()
    }

    /// Whether it is entered, and has a written set that was too costly to work out.
    pub fn is_too_complex(&self) -> bool {
        self.visits.iter().any(|occurrence| occurrence.visit.is_too_complex)
    }
}

impl Analysis {
    /// Solves the program. It may have static errors: what they affect counts as any value.
    pub fn try_report(&self) -> Result<Report<'_>, OutOfTime> {
        let solver = self.solver();
        let gathered = gather(self, solver)?;
        Ok(Report { analysis: self, db: self.db(), solver, gathered, printer: RefCell::default() })
    }

    /// The same for an analysis without a deadline, or inside [`in_time`](crate::in_time).
    pub fn report(&self) -> Report<'_> {
        or_unwind(self.try_report())
    }
}

impl<'a> Report<'a> {
    pub fn analysis(&self) -> &'a Analysis {
        self.analysis
    }

    pub fn reached(&self, item: Item) -> Reached<'_, 'a> {
        Reached {
            visits: self.gathered.visits(item),
            is_speculative: self.gathered.is_speculative(item),
        }
    }

    /// The functions about which there may be something to say, in source order.
    pub fn notable(&self) -> impl Iterator<Item = (Item, Reached<'_, 'a>)> {
        self.gathered.notable.iter().map(|&item| (item, self.reached(item)))
    }

    /// Whether there were too many different calls to keep all apart.
    pub fn is_merged(&self) -> bool {
        self.gathered.is_merged
    }

    /// The functions in which a budget made some set larger than it had to be.
    pub fn imprecise(&self) -> impl Iterator<Item = Item> {
        self.gathered.imprecise.iter().copied()
    }

    /// Whether a function is imprecise for lack of steps, of which a larger budget gives more. The
    /// other cause is the fixed limit on copies of functions.
    pub fn ran_out_of_steps(&self, item: Item) -> bool {
        let mut visits = self.gathered.visits(item).iter();
        visits.any(|occurrence| !self.summary(occurrence.context).coarsened.is_empty())
    }

    /// A call from outside the function's recursion that leads to one of its visits.
    pub fn caller(&self, item: Item, visit: VisitId) -> Option<Place> {
        let Occurrence { mut context, visit } = self.occurrence(item, visit);
        let mut instance = visit.instance;
        loop {
            let call = match self.solver.plan(context).instances[instance].called_from {
                Some(call) => call,
                None => {
                    let origin = self.gathered.origin(context)?;
                    context = origin.caller;
                    match self.solver.plan(context).questions[origin.question] {
                        Question::Call { at, .. } => at,
                        Question::Argument(_) => return None,
                    }
                }
            };
            let calling = self.solver.plan(context).instances[call.caller].item;
            if !share_group(self.db, item, calling) {
                let expr = template(self.db, calling).calls[call.position].expr;
                return Some(self.analysis.place(calling, source_map(self.db, calling).expr(expr)));
            }
            instance = call.caller;
        }
    }

    /// A set in the language's set syntax. A type introduced for it means the same throughout this
    /// report.
    pub fn text(&self, set: StateId) -> SetText {
        self.printer.borrow_mut().text(&mut self.analysis.sets(), set)
    }

    /// The automaton of some sets.
    pub fn listing(&self, sets: &[StateId]) -> Listing {
        Listing::new(self.analysis.sets().store().automaton(), sets.iter().copied())
    }

    /// The same over the program's constructors, for formats that need a finite alphabet.
    pub fn closed_listing(&self, sets: &[StateId]) -> Listing {
        let arities = self.analysis.constructors().arities.iter();
        let symbols: Vec<_> = arities.map(|(name, &arity)| (name.to_string(), arity)).collect();
        Listing::closed(self.analysis.sets().store(), sets.iter().copied(), &symbols)
    }

    fn occurrence(&self, item: Item, visit: VisitId) -> Occurrence<'a> {
        self.gathered.visits(item)[visit.index()]
    }

    fn instance(&self, occurrence: Occurrence<'_>) -> Instance {
        self.solver.plan(occurrence.context).instances[occurrence.visit.instance]
    }

    fn summary(&self, context: ContextId) -> &'a Summary {
        let summary = self.solver.summary(context, &mut self.budget());
        or_unwind(summary.map_err(|_| OutOfTime))
    }

    fn full_solution(&self, context: ContextId) -> Arc<Solution> {
        let solution = self.solver.full_solution(context, &mut self.budget());
        or_unwind(solution.map_err(|_| OutOfTime))
    }

    /// Only the clock limits what is solved on demand.
    fn budget(&self) -> Budget {
        Budget::unlimited().until(self.analysis.options().cut_off())
    }
}
