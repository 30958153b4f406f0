//! Follows the calls from the entries, and gathers what was found in each function.

use std::{
    cell::RefCell,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{Arc, atomic::Ordering},
};

use indexmap::IndexSet;
use pleach_automata::{Store, id};
use pleach_formats::SetPrinter;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{
    Analysis, Count, STACK_BYTES,
    db::{Db, Item, Sets},
    generate::template,
    items::scope,
    plan::{Sharing, link_ahead},
    program::call_graph,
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
    functions: FxHashMap<Item, Reached<'a>>,
    never_called: Reached<'a>,
    /// Those with a visit that is not plain, in source order.
    notable: Vec<Item>,
    /// Whether there were too many different calls to keep all apart.
    pub(crate) merged: bool,
    /// The functions for which a budget ran out.
    pub(crate) imprecise: IndexSet<Item>,
    pub(crate) printer: RefCell<SetPrinter>,
}

#[derive(Default)]
pub(crate) struct Reached<'a> {
    /// Each with the position of its context.
    pub(crate) visits: SmallVec<[(usize, &'a Visit); 2]>,
    /// No entry has a chain of calls to the function, so it was analysed for any arguments.
    pub(crate) is_speculative: bool,
    is_notable: bool,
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

    /// The first time that a large program is solved, a second core links plans ahead of the solver.
    fn with_help<T>(&self, solve: impl FnOnce() -> T) -> T {
        if !self.db.is_large() || self.options().classic || self.db.shared().is_solved() {
            return solve();
        }
        scope(&self.db).functions.iter().for_each(|&item| _ = template(&self.db, item));
        std::thread::scope(|threads| {
            let (db, solving) = (self.db.clone(), Arc::new(()));
            let solver = Arc::downgrade(&solving);
            let help = move || link_ahead(&db, || solver.strong_count() > 0);
            // Whatever unwinds the helper unwinds the solver too, and the solver can do without it.
            let helper = std::thread::Builder::new().stack_size(STACK_BYTES);
            let _ = helper.spawn_scoped(threads, || drop(catch_unwind(AssertUnwindSafe(help))));
            solve()
        })
    }

    pub(crate) fn state_count(&self) -> usize {
        Sets::new(&self.db).store().automaton().states().len()
    }
}

impl<'a> Report<'a> {
    pub fn analysis(&self) -> &'a Analysis {
        self.analysis
    }

    pub(crate) fn reached(&self, item: Item) -> &Reached<'a> {
        self.functions.get(&item).unwrap_or(&self.never_called)
    }

    /// The functions about which there may be something to say, in source order.
    pub(crate) fn notable(&self) -> impl Iterator<Item = (Item, &Reached<'a>)> {
        self.notable.iter().map(|&item| (item, self.reached(item)))
    }

    pub(crate) fn context(&self, position: usize) -> Context {
        self.contexts[position].0
    }

    pub(crate) fn position(&self, context: Context) -> Option<usize> {
        Some((*self.positions.get(context.index())?)? as usize)
    }

    fn survey(analysis: &'a Analysis, sharing: Sharing) -> Self {
        let db: &dyn Db = &analysis.db;
        let (contexts, positions, functions, never_called, notable, imprecise, printer) =
            Default::default();
        let mut report = Self {
            analysis,
            db,
            contexts,
            positions,
            functions,
            never_called,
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
        report.follow_calls();
        // What these call is not followed: nothing says that such calls are ever made.
        for &item in &call_graph(db).unused {
            if report.functions.contains_key(&item) {
                continue;
            }
            let context = root(item, sharing);
            let (position, summary) = (report.enter(context, None), context.summary(db));
            report.imprecise.extend(summary.imprecise.then_some(item));
            report.functions.insert(item, Reached { is_speculative: true, ..Reached::default() });
            summary.visits.iter().take(1).for_each(|visit| report.add(position, visit));
        }
        let functions = scope(db).functions.iter().copied();
        report.notable = functions.filter(|&item| report.reached(item).is_notable).collect();
        report
    }

    /// Breadth first. Short loops over a whole level let the processor fetch many summaries at once.
    fn follow_calls(&mut self) {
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
                visits.iter().for_each(|visit| self.add(position, visit));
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

    fn add(&mut self, context: usize, visit: &'a Visit) {
        let reached = self.functions.entry(visit.item).or_default();
        reached.visits.push((context, visit));
        reached.is_notable |= !visit.is_plain();
    }
}
