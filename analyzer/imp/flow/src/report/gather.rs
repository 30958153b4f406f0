//! Follows the calls from the entries, and gathers what was found in each function.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Budget, Exhausted, Store};
use rustc_hash::FxBuildHasher;

use crate::{
    analysis::{Analysis, deadline::OutOfTime},
    base::{meter::Count, threads::beside},
    queries::{
        db::{Database, Db, Item},
        generate::template,
        items::scope,
        plan::{QuestionId, Sharing, link_ahead},
        program::call_graph,
        spelling::misspellings,
        types::signature,
    },
    summaries::{
        solver::Solver,
        summary::{Context, ContextId, Summary, Visit},
    },
};

/// Calls are kept apart while the contexts stay linear in the size of the program. A chain of
/// functions that each call the next twice can have exponentially many.
const CONTEXTS_PER_CALL_SITE: u64 = 8;
/// So that a small program can afford a few deep trees of calls.
const CONTEXTS_FOR_ANY_PROGRAM: u64 = 500;

/// A visit, in the context whose summary has it.
#[derive(Clone, Copy)]
pub(super) struct Occurrence<'a> {
    pub(super) context: ContextId,
    pub(super) visit: &'a Visit,
}

/// The first call that led to a context.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) caller: ContextId,
    pub(super) question: QuestionId,
}

#[derive(Clone, Copy)]
enum Entered {
    Never,
    AsRoot,
    By(Origin),
}

#[derive(Default)]
struct Function {
    /// Until the visits are grouped, this only counts them.
    visits: Range<usize>,
    is_speculative: bool,
    is_notable: bool,
}

#[derive(Default)]
pub(super) struct Gathered<'a> {
    /// In the order in which they were found.
    pub(super) contexts: Vec<ContextId>,
    /// For each context, by its id.
    entered: Vec<Entered>,
    /// Those of one function after another.
    visits: Vec<Occurrence<'a>>,
    functions: IndexMap<Item, Function, FxBuildHasher>,
    /// The functions with a visit that is not plain, in source order.
    pub(super) notable: Vec<Item>,
    pub(super) imprecise: IndexSet<Item>,
    pub(super) is_merged: bool,
}

impl<'a> Gathered<'a> {
    pub(super) fn visits(&self, item: Item) -> &[Occurrence<'a>] {
        self.functions.get(&item).map_or(&[], |function| &self.visits[function.visits.clone()])
    }

    pub(super) fn is_speculative(&self, item: Item) -> bool {
        self.functions.get(&item).is_some_and(|function| function.is_speculative)
    }

    pub(super) fn has_context(&self, context: ContextId) -> bool {
        matches!(self.entered.get(context.index()), Some(Entered::AsRoot | Entered::By(_)))
    }

    pub(super) fn origin(&self, context: ContextId) -> Option<Origin> {
        match *self.entered.get(context.index())? {
            Entered::By(origin) => Some(origin),
            Entered::Never | Entered::AsRoot => None,
        }
    }
}

/// Keeps all calls apart if that takes few enough contexts, and otherwise merges the heavy ones.
pub(super) fn gather<'a>(
    analysis: &'a Analysis,
    solver: Solver<'a>,
) -> Result<Gathered<'a>, OutOfTime> {
    let db = analysis.db();
    let options = analysis.options();
    let states_before = analysis.state_count();
    let call_sites = call_graph(db).call_sites as u64;
    let limit = options.scaled(CONTEXTS_FOR_ANY_PROGRAM + CONTEXTS_PER_CALL_SITE * call_sites);
    let budget = Budget::steps(limit).until(options.cut_off());
    let separate =
        with_help(analysis, budget, |budget| Walk::run(db, solver, Sharing::Separate, budget));
    let gathered = match separate {
        // Contexts solved for earlier revisions count too, so that history makes no difference.
        Ok(gathered) if gathered.contexts.len() as u64 <= limit => gathered,
        Ok(_) | Err(Exhausted::Steps(_)) => {
            let budget = Budget::unlimited().until(options.cut_off());
            let merged = Walk::run(db, solver, Sharing::Heavy, budget).map_err(|_| OutOfTime)?;
            Gathered { is_merged: true, ..merged }
        }
        Err(_) => return Err(OutOfTime),
    };
    analysis.summaries().mark_solved();
    db.meter().add(Count::States, analysis.state_count() - states_before);
    Ok(gathered)
}

/// While a large program is solved, a second core does the lint that needs no sets. The first time,
/// it also links plans ahead of the solver.
fn with_help<T>(analysis: &Analysis, budget: Budget, solve: impl FnOnce(Budget) -> T) -> T {
    let db = analysis.db();
    if !db.is_large() {
        return solve(budget);
    }
    let links = !analysis.options().classic && !analysis.summaries().is_solved();
    if links {
        for &item in &scope(db).functions {
            template(db, item);
        }
    }
    let db = db.clone();
    beside(budget, solve, move |mut budget| {
        if links {
            link_ahead(&db, &mut budget);
        }
        misspellings(&db);
    })
}

struct Walk<'a> {
    db: &'a Database,
    solver: Solver<'a>,
    budget: Budget,
    gathered: Gathered<'a>,
    /// For each visit, the position of its function.
    owners: Vec<usize>,
}

impl<'a> Walk<'a> {
    fn run(
        db: &'a Database,
        solver: Solver<'a>,
        sharing: Sharing,
        budget: Budget,
    ) -> Result<Gathered<'a>, Exhausted> {
        let graph = call_graph(db);
        let functions = &scope(db).functions;
        let mut gathered = Gathered::default();
        gathered.contexts.reserve(graph.call_sites);
        gathered.functions.reserve(functions.len());
        let mut walk = Self { db, solver, budget, gathered, owners: Vec::new() };

        if db.shared().options.classic {
            walk.enter_root(graph.entries[0], Sharing::All);
        } else {
            for &entry in &graph.entries {
                walk.enter_root(entry, sharing);
            }
        }
        walk.follow_calls()?;
        for &item in &graph.unused {
            if !walk.gathered.functions.contains_key(&item) {
                walk.speculate(item, sharing)?;
            }
        }
        walk.group_visits();

        let mut gathered = walk.gathered;
        for item in functions {
            if gathered.functions.get(item).is_some_and(|function| function.is_notable) {
                gathered.notable.push(*item);
            }
        }
        Ok(gathered)
    }

    /// Enters a function with its declared sets, and any value where it has none.
    fn enter_root(&mut self, item: Item, sharing: Sharing) -> ContextId {
        let declared = signature(self.db, item).params;
        let args = declared.iter().map(|set| set.unwrap_or(Store::ANY)).collect();
        let context = self.solver.intern(Context { item, args, sharing });
        self.enter(context, Entered::AsRoot);
        context
    }

    /// Only the first time counts.
    fn enter(&mut self, context: ContextId, how: Entered) {
        let Gathered { contexts, entered, .. } = &mut self.gathered;
        if entered.len() <= context.index() {
            entered.resize(context.index() + 1, Entered::Never);
        }
        if matches!(entered[context.index()], Entered::Never) {
            entered[context.index()] = how;
            contexts.push(context);
        }
    }

    /// Breadth first. Short loops over a whole level let the processor fetch many summaries at once.
    fn follow_calls(&mut self) -> Result<(), Exhausted> {
        let mut done = 0;
        while done < self.gathered.contexts.len() {
            let contexts = &self.gathered.contexts[done..];
            done += contexts.len();
            let mut level: Vec<(ContextId, &'a Summary)> = Vec::with_capacity(contexts.len());
            for &context in contexts {
                level.push((context, self.solver.summary(context, &mut self.budget)?));
            }
            for &(context, summary) in &level {
                if summary.imprecise {
                    self.gathered.imprecise.insert(self.solver.context(context).item);
                }
            }
            for &(context, summary) in &level {
                for visit in &summary.visits {
                    self.add(Occurrence { context, visit });
                }
            }
            for &(caller, summary) in &level {
                for call in &summary.calls {
                    self.enter(
                        call.callee,
                        Entered::By(Origin { caller, question: call.question }),
                    );
                }
            }
        }
        Ok(())
    }

    /// Solves a function that no entry reaches. What it calls is not followed: nothing says that
    /// such calls are ever made.
    fn speculate(&mut self, item: Item, sharing: Sharing) -> Result<(), Exhausted> {
        let context = self.enter_root(item, sharing);
        let summary = self.solver.summary(context, &mut self.budget)?;
        if summary.imprecise {
            self.gathered.imprecise.insert(item);
        }
        let function = Function { is_speculative: true, ..Function::default() };
        self.gathered.functions.insert(item, function);
        if let Some(visit) = summary.visits.first() {
            self.add(Occurrence { context, visit });
        }
        Ok(())
    }

    fn add(&mut self, occurrence: Occurrence<'a>) {
        let entry = self.gathered.functions.entry(occurrence.visit.item);
        self.owners.push(entry.index());
        let function = entry.or_default();
        function.visits.end += 1;
        function.is_notable |= !occurrence.visit.is_plain();
        self.gathered.visits.push(occurrence);
    }

    /// A counting sort.
    fn group_visits(&mut self) {
        let Gathered { functions, visits, .. } = &mut self.gathered;
        let mut start = 0;
        for function in functions.values_mut() {
            let count = function.visits.end;
            function.visits = start..start;
            start += count;
        }
        for (&owner, occurrence) in self.owners.iter().zip(visits.clone()) {
            let range = &mut functions[owner].visits;
            visits[range.end] = occurrence;
            range.end += 1;
        }
    }
}
