//! Follows the calls from the entries, and gathers what was found in each function.

use std::{
    cell::RefCell,
    ops::Range,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::atomic::Ordering,
};

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Store, id};
use pleach_notation::SetPrinter;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{
    Analysis, Count,
    db::{Db, Item, Sets},
    generate::template,
    items::scope,
    parallel::beside,
    plan::{Sharing, link_ahead},
    program::call_graph,
    spelling::misspellings,
    summary::{Context, TooManyContexts, Visit},
    types::signature,
};

/// The solved program, as of one revision.
pub struct Report<'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) db: &'a dyn Db,
    /// Each with the first call that led to it: a position here, and the key of a question.
    pub(crate) contexts: Vec<(Context, Option<(usize, u32)>)>,
    /// Each context's position in that list, by its number.
    positions: Vec<Option<u32>>,
    /// Those of one function after another, each with the position of its context.
    visits: Vec<(usize, &'a Visit)>,
    functions: IndexMap<Item, Function, FxBuildHasher>,
    /// Those with a visit that is not plain, in source order.
    notable: Vec<Item>,
    /// Whether there were too many different calls to keep all apart.
    pub(crate) merged: bool,
    /// The functions for which a budget ran out.
    pub(crate) imprecise: IndexSet<Item>,
    pub(crate) printer: RefCell<SetPrinter>,
}

#[derive(Clone, Default)]
struct Function {
    visits: Range<usize>,
    is_speculative: bool,
    is_notable: bool,
}

#[derive(Clone, Copy)]
pub struct Reached<'r, 'a> {
    /// Each with the position of its context.
    pub(crate) visits: &'r [(usize, &'a Visit)],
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
        self.visits.iter().any(|(_, visit)| visit.is_too_complex)
    }
}

impl Analysis {
    /// Solves the program. It may have static errors: what they spoil counts as any value.
    pub fn report(&self) -> Report<'_> {
        let states = self.state_count();
        self.db.shared().summaries.catch_up(&self.db);
        let sites = call_graph(&self.db).call_sites as u64;
        let limit = usize::try_from(self.options().scaled(500 + 8 * sites)).unwrap_or(usize::MAX);
        self.db.shared().contexts_left.store(limit, Ordering::Relaxed);
        // Contexts solved for earlier revisions count too, so that history makes no difference.
        let separate = match catch_unwind(AssertUnwindSafe(|| {
            self.with_help(|| Report::survey(self, Sharing::Separate))
        })) {
            Ok(report) => Some(report).filter(|report| report.contexts.len() <= limit),
            Err(payload) if payload.is::<TooManyContexts>() => None,
            Err(payload) => resume_unwind(payload),
        };
        self.db.shared().contexts_left.store(usize::MAX, Ordering::Relaxed);
        let report = separate
            .unwrap_or_else(|| Report { merged: true, ..Report::survey(self, Sharing::Heavy) });
        self.db.shared().mark_solved();
        self.db.meter().add(Count::States, self.state_count() - states);
        report
    }

    /// While a large program is solved, a second core does the lint that needs no sets. The first time,
    /// it also links plans ahead of the solver.
    fn with_help<T>(&self, solve: impl FnOnce() -> T) -> T {
        if !self.db.is_large() {
            return solve();
        }
        let links = !self.options().classic && !self.db.shared().is_solved();
        if links {
            scope(&self.db).functions.iter().for_each(|&item| _ = template(&self.db, item));
        }
        let db = self.db.clone();
        let help = move |is_solving: &dyn Fn() -> bool| {
            if links {
                link_ahead(&db, is_solving);
            }
            misspellings(&db);
        };
        beside(solve, help, &self.db.shared().has_helper_panicked)
    }

    pub(crate) fn state_count(&self) -> usize {
        Sets::new(&self.db).store().automaton().states().len()
    }
}

impl<'a> Report<'a> {
    pub fn analysis(&self) -> &'a Analysis {
        self.analysis
    }

    pub fn reached(&self, item: Item) -> Reached<'_, 'a> {
        let function = self.functions.get(&item).cloned().unwrap_or_default();
        Reached { visits: &self.visits[function.visits], is_speculative: function.is_speculative }
    }

    /// The functions about which there may be something to say, in source order.
    pub fn notable(&self) -> impl Iterator<Item = (Item, Reached<'_, 'a>)> {
        self.notable.iter().map(|&item| (item, self.reached(item)))
    }

    /// Whether there were too many different calls to keep all apart.
    pub fn is_merged(&self) -> bool {
        self.merged
    }

    /// The functions in which a budget made some set larger than it had to be.
    pub fn imprecise(&self) -> impl Iterator<Item = Item> {
        self.imprecise.iter().copied()
    }

    pub(crate) fn context(&self, position: usize) -> Context {
        self.contexts[position].0
    }

    pub(crate) fn position(&self, context: Context) -> Option<usize> {
        Some((*self.positions.get(context.index())?)? as usize)
    }

    fn survey(analysis: &'a Analysis, sharing: Sharing) -> Self {
        let db: &dyn Db = &analysis.db;
        let (contexts, positions, visits, functions, notable, imprecise, printer) =
            Default::default();
        let mut report = Self {
            analysis,
            db,
            contexts,
            positions,
            visits,
            functions,
            notable,
            merged: false,
            imprecise,
            printer,
        };
        report.contexts.reserve(call_graph(db).call_sites);
        report.functions.reserve(scope(db).functions.len());
        let root = |item: Item, sharing: Sharing| {
            let declared =
                signature(db, item).params.into_iter().map(|set| set.unwrap_or(Store::ANY));
            Context::new(db, item, declared.collect::<SmallVec<_>>(), sharing)
        };
        let entries = &call_graph(db).entries;
        if analysis.options().classic {
            report.enter(root(entries[0], Sharing::All), None);
        } else {
            entries.iter().for_each(|&entry| _ = report.enter(root(entry, sharing), None));
        }
        let mut owners = Vec::new();
        report.follow_calls(&mut owners);
        // What these call is not followed: nothing says that such calls are ever made.
        for &item in &call_graph(db).unused {
            if report.functions.contains_key(&item) {
                continue;
            }
            let context = root(item, sharing);
            let (position, summary) = (report.enter(context, None), context.summary(db));
            report.imprecise.extend(summary.imprecise.then_some(item));
            report.functions.insert(item, Function { is_speculative: true, ..Function::default() });
            owners.extend(summary.visits.first().map(|visit| report.add(position, visit)));
        }
        report.group_visits(&owners);
        let is_notable = |item: &Item| report.functions.get(item).is_some_and(|it| it.is_notable);
        report.notable = scope(db).functions.iter().copied().filter(is_notable).collect();
        report
    }

    /// Breadth first. Short loops over a whole level let the processor fetch many summaries at once.
    fn follow_calls(&mut self, owners: &mut Vec<usize>) {
        let (db, mut level) = (self.db, 0..self.contexts.len());
        while !level.is_empty() {
            let summaries =
                Vec::from_iter(level.clone().map(|at| (at, self.context(at).summary(db))));
            let imprecise = Vec::from_iter(
                summaries.iter().filter(|it| it.1.imprecise).map(|it| self.context(it.0).item(db)),
            );
            self.imprecise.extend(imprecise);
            let visits = Vec::from_iter(summaries.iter().map(|it| (it.0, &it.1.visits[..])));
            let calls = Vec::from_iter(summaries.iter().map(|it| (it.0, &it.1.calls[..])));
            for (position, visits) in visits {
                owners.extend(visits.iter().map(|visit| self.add(position, visit)));
            }
            for (position, calls) in calls {
                for &(key, callee) in calls {
                    self.enter(callee, Some((position, key)));
                }
            }
            level = level.end..self.contexts.len();
        }
    }

    /// Gives the context's position, which is a new one only the first time.
    fn enter(&mut self, context: Context, call: Option<(usize, u32)>) -> usize {
        if self.positions.len() <= context.index() {
            self.positions.resize(context.index() + 1, None);
        }
        *self.positions[context.index()].get_or_insert_with(|| {
            self.contexts.push((context, call));
            id(self.contexts.len() - 1)
        }) as usize
    }

    /// Gives the position of the visit's function. Until they are grouped, its range only counts them.
    fn add(&mut self, context: usize, visit: &'a Visit) -> usize {
        let entry = self.functions.entry(visit.item);
        let (owner, function) = (entry.index(), entry.or_default());
        function.visits.end += 1;
        function.is_notable |= !visit.is_plain();
        self.visits.push((context, visit));
        owner
    }

    /// A counting sort.
    fn group_visits(&mut self, owners: &[usize]) {
        let mut start = 0;
        for function in self.functions.values_mut() {
            start += std::mem::replace(&mut function.visits, start..start).end;
        }
        for (&owner, visit) in owners.iter().zip(self.visits.clone()) {
            let range = &mut self.functions[owner].visits;
            self.visits[range.end] = visit;
            range.end += 1;
        }
    }
}
