//! Runs a program. The interpreter is the language's; the inputs that it is offered are members of
//! the analysis's automata.

mod collect;
mod resolve;
mod run;

use pleach_automata::{StateId, Store, Symbol};
use pleach_formats::shorten;
use pleach_lang::{
    ir::{self, Failure},
    run::{Event, Fault, FunctionId, Heap, Limit, Machine, Points, Program, Value},
};
use rustc_hash::FxHashMap;

pub(crate) use self::resolve::{Declared, Resolved};
pub use self::{
    collect::{Collected, CollectedPoint},
    run::{Ending, InputError, Replay, RunRequest},
};
use crate::{
    Analysis, Diagnostic, Place, Severity,
    db::{Item, Sets},
    items::{function, scope, source_map, type_def},
    naming::spare_names,
    types::written_set,
};

/// A program that has no static errors, ready to run.
pub struct Runner<'a> {
    analysis: &'a Analysis,
    pub(crate) program: Program,
    pub(crate) heap: Heap,
    /// Its own, so that a long search neither holds up nor clutters the analysis's.
    pub(crate) store: Store,
    pub(crate) spare: Vec<Symbol>,
    sets: FxHashMap<(FunctionId, ir::SetId), StateId>,
    adopted: FxHashMap<StateId, StateId>,
}

impl Analysis {
    pub fn runner(&self) -> Runner<'_> {
        let (db, scope) = (&self.db, scope(&self.db));
        let functions = scope.functions[1..].iter().map(|&item| function(db, item).clone());
        let types = scope.types.iter().filter_map(|&item| type_def(db, item).cloned());
        let program = Program::new(function(db, scope.functions[0]).clone(), functions, types);
        let mut store = Store::new();
        let spare = spare_names(db).iter().map(|name| store.symbol(name, 0)).collect();
        let (heap, sets, adopted) = Default::default();
        Runner { analysis: self, program, heap, store, spare, sets, adopted }
    }
}

impl Runner<'_> {
    pub fn has_main(&self) -> bool {
        !self.program.function(FunctionId::MAIN).body.is_empty()
    }

    pub(crate) fn item(&self, function: FunctionId) -> Item {
        scope(&self.analysis.db).functions[function.index()]
    }

    /// A set that is too complex to work out reads as `any`; the interpreter tests each input anyway.
    fn input_set(&mut self, function: FunctionId, set: Option<ir::SetId>) -> StateId {
        let Some(set) = set else { return Store::ANY };
        if let Some(&known) = self.sets.get(&(function, set)) {
            return known;
        }
        let state = written_set(&mut Sets::new(&self.analysis.db), self.item(function), set);
        let state = self.adopt(state.unwrap_or(Store::ANY));
        *self.sets.entry((function, set)).or_insert(state)
    }

    /// The runner's copy of one of the analysis's sets.
    pub(crate) fn adopt(&mut self, set: StateId) -> StateId {
        *self.adopted.entry(set).or_insert_with(|| {
            self.store.adopt(Sets::new(&self.analysis.db).store().automaton(), set)
        })
    }

    /// Also unwinds if the program has been edited.
    pub(crate) fn is_past_deadline(&self) -> bool {
        salsa::Database::unwind_if_revision_cancelled(&self.analysis.db);
        self.analysis.options().is_past_deadline()
    }

    /// Runs to the next event. Its time running out counts as its steps doing so.
    fn resume(&mut self, machine: &mut Machine, steps: &mut u64, points: Points) -> Event {
        const STRETCH: u64 = 1 << 16;
        loop {
            // Stretches end at multiples of their length, however many events come between.
            let stretch = steps.checked_sub(1).map_or(0, |rest| rest % STRETCH + 1);
            if stretch == 0 || stretch == STRETCH && self.is_past_deadline() {
                return Event::Limit(Limit::Steps);
            }
            let mut left = stretch;
            let event = machine.resume(&self.program, &mut self.heap, &mut left, points);
            *steps -= stretch - left;
            if event != Event::Limit(Limit::Steps) {
                return event;
            }
        }
    }

    fn admits(&mut self, function: FunctionId, set: Option<ir::SetId>, value: Value) -> bool {
        set.is_none_or(|set| self.program.contains(&mut self.heap, function, set, value))
    }

    fn site(&self, function: FunctionId, site: ir::Site) -> Place {
        let item = self.item(function);
        self.analysis.place(item, source_map(&self.analysis.db, item).site(site))
    }

    fn failure(&self, fault: &Fault) -> Diagnostic {
        let place = self.site(fault.function, fault.site);
        let value =
            fault.value.map(|value| self.heap.display(value, crate::diagnostics::LONGEST_VALUE));
        let quoted = value.as_ref().map(|value| format!("`{}`", shorten(value, 60)));
        let wording = crate::diagnostics::Wording {
            value: quoted.as_deref(),
            operand: None,
            is_certain: true,
        };
        let message = wording.message(
            &self.analysis.db,
            self.item(fault.function),
            fault.site,
            fault.failure,
        );
        let mut diagnostic =
            Diagnostic::new(Failure::code(fault.failure), Severity::Error, place, message);
        let mut callers: Vec<_> =
            fault.calls.iter().rev().map(|&(function, site)| self.site(function, site)).collect();
        callers.dedup();
        let callers = callers.into_iter().filter(|&caller| caller != place).take(3);
        diagnostic.related.extend(callers.map(|caller| (caller, "in this call".to_owned())));
        Diagnostic { value, ..diagnostic }
    }
}
