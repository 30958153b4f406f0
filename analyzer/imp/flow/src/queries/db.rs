//! The salsa database of one program, and its inputs.
//!
//! A query is given a `&dyn Db`. Only code outside queries has the [`Database`] itself, so whatever
//! a query must not use asks for that.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicBool, AtomicUsize, Ordering},
};

use pleach_automata::{Budget, Store, Symbol};
use pleach_lang::{ItemKind, Parsed, ir::Name};
use rayon::prelude::*;
use salsa::{Durability, Setter};

use crate::base::{
    meter::Meter,
    options::Options,
    threads::{MANY_CHUNKS, start_threads},
};

/// A piece of a file: at most one item, and the top-level statements after it. The chunk also
/// stands for that item. The main program has a chunk of its own, without text.
#[salsa::input(debug)]
pub struct Chunk {
    pub(crate) parsed: Parsed,
    pub(crate) header: Header,
}

/// What the whole program needs to know of a chunk. Most edits leave it as it was.
#[derive(Debug, PartialEq, Eq)]
pub struct Header {
    pub(crate) item: Option<(ItemKind, Name)>,
    pub(crate) arity: usize,
    pub(crate) declares_sets: bool,
    pub(crate) has_statements: bool,
    pub(crate) has_errors: bool,
}

impl Header {
    fn of(parsed: &Parsed) -> Self {
        let item = parsed.item();
        Self {
            arity: item.as_ref().map_or(0, |item| item.arity),
            declares_sets: item.as_ref().is_some_and(|item| item.declares_sets),
            item: item.map(|item| (item.kind, item.name)),
            has_statements: parsed.has_statements(),
            has_errors: !parsed.errors().is_empty(),
        }
    }

    fn durability_of_text(&self) -> Durability {
        let is_type = matches!(self.item, Some((ItemKind::Type, _)));
        if is_type && !self.has_statements { Durability::HIGH } else { Durability::LOW }
    }
}

impl Chunk {
    pub(crate) fn create(db: &Database, parsed: Parsed) -> Self {
        db.shared.chunks_made.fetch_add(1, Ordering::Relaxed);
        let header = Header::of(&parsed);
        let durability = header.durability_of_text();
        Self::builder(parsed, header)
            .durability(Durability::HIGH)
            .parsed_durability(durability)
            .new(db)
    }

    pub(crate) fn update(self, db: &mut Database, parsed: Parsed) {
        let header = Header::of(&parsed);
        self.set_parsed(db).with_durability(header.durability_of_text()).to(parsed);
        if *self.header(db) != header {
            self.set_header(db).to(header);
        }
    }
}

/// A function, a type or the main program.
pub type Item = Chunk;

#[salsa::input(singleton)]
pub(crate) struct Program {
    #[returns(copy)]
    pub(crate) main: Item,
    /// Those of the root file, then those of its imports.
    #[returns(deref)]
    pub(crate) chunks: Vec<Chunk>,
    #[returns(copy)]
    pub(crate) root_chunks: usize,
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn shared(&self) -> &Shared;

    fn meter(&self) -> &Meter {
        &self.shared().options.meter
    }
}

/// What is kept without salsa's knowledge. No query's result depends on when it uses this.
pub(crate) struct Shared {
    pub(crate) options: Options,
    /// What a set holds that only says that some place is reached.
    pub(crate) unit: Symbol,
    /// Only ever grows, and a state's meaning never changes.
    store: Mutex<Store>,
    /// Set while an edit waits for the snapshots. It is salsa's flag in a form that a budget can read.
    is_cancelled: Arc<AtomicBool>,
    /// Cloned for each operation of the solver, which costs less than making it.
    solver_budget: Budget,
    chunks_made: AtomicUsize,
}

#[salsa::db]
#[derive(Clone)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    shared: Arc<Shared>,
}

impl Database {
    pub(crate) fn new(options: Options) -> Self {
        let mut store = Store::new();
        let unit = store.symbol("unit", 0);
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let solver_budget = options.operation_budget().cancelled_by(Arc::clone(&is_cancelled));
        let shared = Shared {
            options,
            unit,
            store: Mutex::new(store),
            is_cancelled,
            solver_budget,
            chunks_made: AtomicUsize::new(0),
        };
        Self { storage: salsa::Storage::new(None), shared: Arc::new(shared) }
    }

    /// Stops the work of all clones, and waits until they are dropped.
    pub(crate) fn cancel(&mut self) {
        self.shared.is_cancelled.store(true, Ordering::Relaxed);
        salsa::Database::trigger_cancellation(self);
        self.shared.is_cancelled.store(false, Ordering::Relaxed);
    }

    /// In all revisions together.
    pub(crate) fn chunks_made(&self) -> usize {
        self.shared.chunks_made.load(Ordering::Relaxed)
    }

    /// Whether the program repays more than one thread.
    pub(crate) fn is_large(&self) -> bool {
        Program::get(self).chunks(self).len() >= MANY_CHUNKS
    }

    /// The items that pass a test, in their order.
    pub(crate) fn filter<T: Copy + Send + Sync>(
        &self,
        items: &[T],
        test: impl Fn(&Self, T) -> bool + Sync,
    ) -> Vec<T> {
        if !self.is_large() {
            return items.iter().copied().filter(|&item| test(self, item)).collect();
        }
        start_threads();
        let passed = |db: &mut Self, &item: &T| test(db, item).then_some(item);
        items.par_iter().panic_fuse().map_with(self.clone(), passed).flatten_iter().collect()
    }

    /// Runs queries side by side that are about to be asked in turn.
    pub(crate) fn prepare(&self, queries: &[fn(&dyn Db)]) {
        if self.is_large() {
            start_threads();
            queries.par_iter().panic_fuse().for_each_with(self.clone(), |db, query| query(db));
        }
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn shared(&self) -> &Shared {
        &self.shared
    }
}

/// Turns an edit into salsa's cancellation. It must follow every use of
/// [`Access::solver_budget`], before anything that was solved is remembered.
pub(crate) fn unwind_if_cancelled(db: &dyn Db) {
    // The flag is set a moment before salsa's own, and both stay set until this handle is dropped.
    while db.shared().is_cancelled.load(Ordering::Relaxed) {
        db.unwind_if_revision_cancelled();
        std::thread::yield_now();
    }
}

/// Access to the store or to the database, never both, since any query may need the store itself.
pub(crate) struct Access<'db> {
    db: &'db dyn Db,
    guard: Option<MutexGuard<'db, Store>>,
}

impl<'db> Access<'db> {
    pub(crate) fn new(db: &'db dyn Db) -> Self {
        Self { db, guard: None }
    }

    #[inline]
    pub(crate) fn store(&mut self) -> &mut Store {
        // Cancellation unwinds only between operations, so a poisoned store is still whole.
        self.guard.get_or_insert_with(|| {
            self.db.shared().store.lock().unwrap_or_else(PoisonError::into_inner)
        })
    }

    pub(crate) fn db(&mut self) -> &'db dyn Db {
        self.release();
        self.db
    }

    /// Lets go of the store, before work that reaches the database by another way.
    pub(crate) fn release(&mut self) {
        self.guard = None;
    }

    /// For one operation on sets. That is short enough for an edit to wait for it.
    pub(crate) fn budget(&self) -> Budget {
        self.db.shared().options.operation_budget()
    }

    /// The same for the solver, whose work an edit ends. See [`unwind_if_cancelled`].
    pub(crate) fn solver_budget(&self) -> Budget {
        self.db.shared().solver_budget.clone()
    }
}

/// A part of a query's result that never counts as a change.
#[derive(Debug, salsa::SalsaValue)]
pub(crate) struct Untracked<T>(T);

impl<T> Untracked<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(value)
    }

    /// Code outside queries always sees the latest value, where a query would not be run again.
    pub(crate) fn get(&self, _outside_queries: &Database) -> &T {
        &self.0
    }
}

impl<T> PartialEq for Untracked<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Untracked<T> {}
