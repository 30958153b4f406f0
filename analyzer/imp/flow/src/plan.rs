//! Links the constraints of a function with those of the calls that must be solved along with it.
//!
//! Most calls are left as questions, to be answered once their argument sets are known. That is
//! not possible where the arguments depend on the answer:
//!
//! - The functions of a recursive group are linked to each other, one copy of each. The call that
//!   enters the group has a copy of its own, so that `append([a], B)` is known to start with `a`.
//! - Any other such call, typically one in a loop, gets a fresh copy of all that it calls.

use std::sync::{
    Mutex,
    atomic::{AtomicU64, Ordering},
};

use pleach_automata::Store;
use pleach_solver::{Body, Clauses, Memory, Normaliser, Predicate, SetId, Translation};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Count, Stage,
    db::{Db, Item},
    generate::{Template, template},
    program::{call_graph, is_heavy, share_group},
    types::{Signature, signature},
};

/// Past this many copies in one plan, further calls of a function share one.
const MOST_COPIES: usize = 2000;

/// How far calls are kept apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sharing {
    Separate,
    /// One copy of each function with a large tree of calls below it.
    Heavy,
    /// One copy of every function, and all entries in one plan: `--classic`.
    All,
}

#[derive(Debug)]
pub(crate) struct Plan {
    /// No other plan has it.
    pub(crate) serial: u64,
    /// Solves for what the checks, the probes and the result need.
    pub(crate) normaliser: Normaliser,
    /// The function itself comes first. Predicates rise from one instance to the next.
    pub(crate) instances: Vec<Instance>,
    /// What each external clause asks for, by its key.
    pub(crate) questions: Vec<Question>,
    /// Whether calls share a copy because there were too many.
    pub(crate) merged: bool,
    /// Spares solving a loop again for a call that differs only elsewhere.
    pub(crate) memory: Mutex<Memory>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    pub(crate) item: Item,
    translation: Translation,
    /// The first call that is linked to it. That call is in an earlier instance.
    pub(crate) called_from: Option<CallId>,
}

impl Instance {
    pub(crate) fn of(&self, set: SetId) -> Predicate {
        self.translation.of(set)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Question {
    /// The context's argument at this position.
    Argument(usize),
    Call {
        at: CallId,
        callee: Item,
        reach: Predicate,
    },
}

/// A position in `instances`, and one among that instance's calls.
pub(crate) type CallId = (usize, usize);

impl Plan {
    /// The position of the instance that a predicate belongs to, and its set there.
    pub(crate) fn locate(&self, predicate: Predicate) -> (usize, SetId) {
        let position =
            self.instances.partition_point(|it| it.translation.set(predicate).is_some()) - 1;
        (
            position,
            self.instances[position]
                .translation
                .set(predicate)
                .expect("the instance starts before it"),
        )
    }
}

pub(crate) fn plan(db: &dyn Db, item: Item, sharing: Sharing) -> &Plan {
    match sharing {
        Sharing::Separate => separate_plan(db, item),
        _ => shared_plan(db, item, sharing),
    }
}

// The common case has a query of its own because salsa keys a one-argument query directly.
#[salsa::tracked(no_eq)]
fn separate_plan(db: &dyn Db, item: Item) -> Plan {
    build(db, item, Sharing::Separate)
}

#[salsa::tracked(no_eq)]
fn shared_plan(db: &dyn Db, item: Item, sharing: Sharing) -> Plan {
    build(db, item, sharing)
}

/// Solves for every set of a plan, for showing them.
#[salsa::tracked(no_eq)]
pub(crate) fn full_normaliser(db: &dyn Db, item: Item, sharing: Sharing) -> Normaliser {
    Normaliser::new(plan(db, item, sharing).normaliser.clauses().clone())
}

/// Links the plans that solving from the entries will ask for, in about the same order. This never
/// adds to the store once all templates exist, so another thread can do it without changing any id.
pub(crate) fn link_ahead(db: &dyn Db, is_wanted: impl Fn() -> bool) {
    let mut pending: Vec<Item> = call_graph(db).entries.iter().rev().copied().collect();
    let mut seen = FxHashSet::default();
    while let Some(item) = pending.pop().filter(|_| is_wanted()) {
        if seen.insert(item) {
            pending.extend(separate_plan(db, item).questions.iter().rev().filter_map(|question| {
                match *question {
                    Question::Call { callee, .. } => Some(callee),
                    Question::Argument(_) => None,
                }
            }));
        }
    }
}

fn build(db: &dyn Db, item: Item, sharing: Sharing) -> Plan {
    let mut cyclic = FxHashSet::default();
    loop {
        let plan = db.meter().during(Stage::Link, || Linker::link(db, item, sharing, &cyclic));
        let known = cyclic.len();
        cyclic.extend(plan.normaliser.cyclic_externals().filter_map(|key| {
            match plan.questions[key as usize] {
                Question::Call { at, .. } => Some(at),
                Question::Argument(_) => None,
            }
        }));
        if cyclic.len() == known {
            db.meter().add(Count::Clauses, plan.normaliser.clauses().clauses().len());
            return plan;
        }
    }
}

/// The instances that recursive calls from one place go to.
type Family = FxHashMap<Item, usize>;

struct Linker<'db> {
    db: &'db dyn Db,
    sharing: Sharing,
    clauses: Clauses,
    /// Each with its template and the position of its family.
    instances: Vec<(Instance, &'db Template, usize)>,
    /// The first holds the instances that are shared by all their callers.
    families: Vec<Family>,
    questions: Vec<Question>,
    /// Whether the first instance is.
    is_recursive: bool,
    merged: bool,
}

impl<'db> Linker<'db> {
    fn link(db: &'db dyn Db, item: Item, sharing: Sharing, cyclic: &FxHashSet<CallId>) -> Plan {
        let (clauses, instances, questions) = Default::default();
        let is_recursive =
            template(db, item).calls.iter().any(|call| share_group(db, item, call.callee));
        let families = vec![Family::default()];
        let mut linker = Self {
            db,
            sharing,
            clauses,
            instances,
            families,
            questions,
            is_recursive,
            merged: false,
        };
        linker.start(item, None);
        if sharing == Sharing::All {
            for &entry in &call_graph(db).entries[1..] {
                linker.start(entry, Some(&signature(db, entry)));
            }
        }
        // The shared instances come first, so that they have the same positions in every round.
        let mut copies = Vec::new();
        linker.link_from(0, |linker, at, callee| match linker.shared(item, callee) {
            Some(instance) => Some(instance),
            None if cyclic.contains(&at) => {
                copies.push((at, callee));
                None
            }
            None => {
                linker.ask(at, callee);
                None
            }
        });
        let first_copy = linker.instances.len();
        let mut overflow = None;
        for (at, callee) in copies {
            let instance = linker.copy(at, callee, &mut overflow);
            linker.connect(at, instance);
        }
        linker.link_from(first_copy, |linker, at, callee| {
            Some(linker.copy(at, callee, &mut overflow))
        });
        linker.finish()
    }

    /// Adds an instance that is certainly called, with its declared sets or the context's.
    fn start(&mut self, item: Item, declared: Option<&Signature>) {
        let position = if self.sharing == Sharing::All {
            self.member(0, item)
        } else {
            self.instance(0, item)
        };
        let (instance, template, _) = self.instances[position];

        self.clauses.add(
            instance.of(template.entry),
            Body::Pop(self.db.shared().unit, Default::default()),
            None,
        );
        for (position, &param) in template.params.iter().enumerate() {
            let body = match declared {
                Some(declared) => Body::Known(declared.params[position].unwrap_or(Store::ANY)),
                None => self.external(Question::Argument(position), Default::default()),
            };
            self.clauses.add(instance.of(param), body, None);
        }
    }

    /// Visits the calls of the instances from `first` on, new ones included, breadth first.
    fn link_from(
        &mut self,
        first: usize,
        mut target: impl FnMut(&mut Self, CallId, Item) -> Option<usize>,
    ) {
        let mut caller = first;
        while let Some(&(_, template, _)) = self.instances.get(caller) {
            for (position, call) in template.calls.iter().enumerate() {
                if let Some(callee) = target(self, (caller, position), call.callee) {
                    self.connect((caller, position), callee);
                }
            }
            caller += 1;
        }
    }

    fn shared(&mut self, root: Item, callee: Item) -> Option<usize> {
        let is_shared = self.sharing == Sharing::All
            || share_group(self.db, root, callee)
            || self.sharing == Sharing::Heavy && is_heavy(self.db, callee);
        is_shared.then(|| self.member(0, callee))
    }

    fn copy(&mut self, (caller, _): CallId, callee: Item, overflow: &mut Option<usize>) -> usize {
        let (instance, _, family) = self.instances[caller];
        if share_group(self.db, instance.item, callee) {
            return self.member(family, callee);
        }
        let fresh = self.families.len();
        self.merged |= fresh > MOST_COPIES;
        let family = if self.merged { *overflow.get_or_insert(fresh) } else { fresh };
        if family == fresh {
            self.families.push(Family::default());
        }
        if self.merged { self.member(family, callee) } else { self.instance(family, callee) }
    }

    fn member(&mut self, family: usize, item: Item) -> usize {
        self.families[family].get(&item).copied().unwrap_or_else(|| {
            self.families[family].insert(item, self.instances.len());
            self.instance(family, item)
        })
    }

    fn instance(&mut self, family: usize, item: Item) -> usize {
        let template = template(self.db, item);
        let translation = self.clauses.translate(&template.constraints);
        self.instances.push((Instance { item, translation, called_from: None }, template, family));
        self.instances.len() - 1
    }

    /// Entry ⊇ Reach; Param ⊇ Arg, if Reach; Call ⊇ Result.
    fn connect(&mut self, (caller, call): CallId, callee: usize) {
        let ((from, calling, _), (to, called, _)) =
            (self.instances[caller], self.instances[callee]);
        if caller < callee {
            self.instances[callee].0.called_from.get_or_insert((caller, call));
        }
        let call = &calling.calls[call];
        let guard = Some(from.of(call.reach)).filter(|_| !self.db.shared().options.classic);
        self.clauses.add(
            to.of(called.entry),
            Body::Epsilon(guard.unwrap_or(from.of(calling.entry))),
            None,
        );
        for (&param, &arg) in called.params.iter().zip(&call.args) {
            self.clauses.add(to.of(param), Body::Epsilon(from.of(arg)), guard);
        }
        self.clauses.add(from.of(call.result), Body::Epsilon(to.of(called.result)), None);
    }

    fn ask(&mut self, at: CallId, callee: Item) {
        let (instance, template, _) = self.instances[at.0];
        let call = &template.calls[at.1];
        let reach = instance.of(call.reach);
        let args = call.args.iter().map(|&arg| instance.of(arg)).collect();
        let body = self.external(Question::Call { at, callee, reach }, args);
        // A guard spares the work for a call in dead code, but on a cycle it would draw in the
        // result and all that uses it.
        let guard = Some(reach).filter(|_| !call.in_loop && !self.is_recursive && at.0 == 0);
        self.clauses.add(instance.of(call.result), body, guard);
    }

    fn external(&mut self, question: Question, args: smallvec::SmallVec<[Predicate; 4]>) -> Body {
        self.questions.push(question);
        Body::External(pleach_automata::id(self.questions.len() - 1), args)
    }

    fn finish(self) -> Plan {
        let wanted = self.instances.iter().flat_map(|&(instance, template, _)| {
            let checks = template.checks.iter().flat_map(|check| [check.reach, check.offending]);
            let calls = template.calls.iter().flat_map(|call| [call.reach, call.result]);
            let probes = template.probes.iter().map(|probe| probe.1);
            [template.entry]
                .into_iter()
                .chain(probes)
                .chain(calls)
                .chain(checks)
                .map(move |set| instance.of(set))
        });
        let (root, template, _) = self.instances[0];
        static MADE: AtomicU64 = AtomicU64::new(0);
        Plan {
            serial: MADE.fetch_add(1, Ordering::Relaxed),
            normaliser: Normaliser::for_predicates(
                self.clauses,
                wanted.chain([root.of(template.result)]),
            ),
            instances: self.instances.iter().map(|instance| instance.0).collect(),
            questions: self.questions,
            merged: self.merged,
            memory: Mutex::default(),
        }
    }
}
