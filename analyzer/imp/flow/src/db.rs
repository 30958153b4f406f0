//! The salsa database of one program.
//!
//! The inputs are parsed chunks of text, one for each item. What an edit costs follows from the queries:
//!
//! | query | runs again when |
//! | --- | --- |
//! | `scope` | the header of any chunk changes |
//! | `lowered` | that, or its own chunk changes |
//! | `outline` | the lowered item changes; layout and comments never get this far |
//! | `constructors`, `call_graph`, `recursive_types` | an outline or a type changes |
//! | `template`, `plan` | the function changes, or a type or signature that it uses |
//!
//! No query is cyclic: the functions of a recursive group are linked into one plan. The solutions of
//! plans are kept beside the queries, in [`Summaries`].
//!
//! After an edit, much of the time goes on confirming that the other queries still hold, at about the
//! same cost for each. So headers and types are durable inputs, which salsa passes over while only
//! bodies change, and there is no query for what a header already says.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicBool, AtomicUsize, Ordering},
};

use pleach_automata::{Store, Symbol};
use pleach_lang::{ItemKind, Parsed, ir::Name};
use salsa::{Durability, Setter};

use crate::{Meter, Options, summary::Summaries};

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
    /// How many more calls may be solved before the attempt to keep all calls apart is given up.
    pub(crate) contexts_left: AtomicUsize,
    pub(crate) chunks_made: AtomicUsize,
    is_solved: AtomicBool,
    pub(crate) summaries: Summaries,
    /// Set while the thread that helps the solver has panicked.
    pub(crate) has_helper_panicked: AtomicBool,
}

impl Shared {
    /// Whether any revision has been solved to the end.
    pub(crate) fn is_solved(&self) -> bool {
        self.is_solved.load(Ordering::Relaxed)
    }

    pub(crate) fn mark_solved(&self) {
        self.is_solved.store(true, Ordering::Relaxed);
    }

    pub(crate) fn take_context(&self) -> bool {
        self.contexts_left
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1))
            .is_ok()
    }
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
        let (unit, store, contexts_left) =
            (store.symbol("unit", 0), Mutex::new(store), AtomicUsize::default());
        Self {
            storage: salsa::Storage::new(None),
            shared: Arc::new(Shared {
                options,
                unit,
                store,
                contexts_left,
                chunks_made: AtomicUsize::default(),
                is_solved: AtomicBool::default(),
                summaries: Summaries::default(),
                has_helper_panicked: AtomicBool::default(),
            }),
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

/// Access to the store or to the database, never both, since any query may need the store itself.
pub struct Sets<'db> {
    db: &'db dyn Db,
    guard: Option<MutexGuard<'db, Store>>,
}

impl<'db> Sets<'db> {
    pub(crate) fn new(db: &'db dyn Db) -> Self {
        Self { db, guard: None }
    }

    #[inline]
    pub fn store(&mut self) -> &mut Store {
        // Cancellation unwinds only between operations, so a poisoned store is still whole.
        self.guard.get_or_insert_with(|| {
            self.db.shared().store.lock().unwrap_or_else(PoisonError::into_inner)
        })
    }

    pub(crate) fn db(&mut self) -> &'db dyn Db {
        self.guard = None;
        self.db
    }

    pub(crate) fn options(&self) -> &'db Options {
        &self.db.shared().options
    }

    pub fn budget(&self) -> pleach_automata::Budget {
        pleach_automata::Budget::steps(self.options().solver_steps())
            .until(self.options().cut_off())
    }

    pub(crate) fn poll(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}

/// A part of a query's result that never counts as a change. Only code outside queries may read
/// it: that code always sees the latest value, where another query would not be run again.
#[derive(Debug, salsa::SalsaValue)]
pub(crate) struct Untracked<T>(pub(crate) T);

impl<T> PartialEq for Untracked<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Untracked<T> {}
