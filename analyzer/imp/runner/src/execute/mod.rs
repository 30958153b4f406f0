//! Runs a program. The interpreter is the language's; the inputs that it is offered are members of
//! the analysis's automata.

mod collect;
mod resolve;
mod run;

use pleach_automata::{StateId, Store, Symbol};

use pleach_flow::{Analysis, Item, Place};
use pleach_lang::{
    ir::{self, Failure},
    run::{Event, Fault, FunctionId, Heap, Limit, Machine, Points, Program, Value},
};
use rustc_hash::FxHashMap;

pub use self::resolve::{Declared, Resolved};
pub use self::{
    collect::{Collected, CollectedPoint},
    run::{Ending, InputError, RunRequest},
};
use crate::values::LONGEST_VALUE;

/// The interpreter runs so many steps between looks at the clock: too many for those to slow it.
const STRETCH: u64 = 1 << 16;

/// Where and how a run failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FailedRun {
    pub item: Item,
    pub site: ir::Site,
    pub failure: Failure,
    pub place: Place,
    /// The offending value.
    pub value: Option<String>,
    /// The calls that were under way, innermost first. One that repeats itself is given once.
    pub callers: Vec<Place>,
}

/// A program that has no static errors, ready to run.
pub struct Runner<'a> {
    analysis: &'a Analysis,
    pub program: Program,
    pub heap: Heap,
    /// Its own, so that a long search neither holds up nor clutters the analysis's.
    pub store: Store,
    pub spare: Vec<Symbol>,
    sets: FxHashMap<(FunctionId, ir::SetId), StateId>,
    adopted: FxHashMap<StateId, StateId>,
}

impl<'a> Runner<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let scope = analysis.scope();
        let functions = scope.functions[1..].iter().map(|&item| analysis.function(item).clone());
        let types = scope.types.iter().filter_map(|&item| analysis.type_def(item).cloned());
        let program = Program::new(analysis.function(scope.functions[0]).clone(), functions, types);
        let mut store = Store::new();
        let spare = analysis.spare_names().iter().map(|name| store.symbol(name, 0)).collect();
        Self {
            analysis,
            program,
            heap: Heap::default(),
            store,
            spare,
            sets: FxHashMap::default(),
            adopted: FxHashMap::default(),
        }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Where the values of its runs live.
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    pub fn has_main(&self) -> bool {
        !self.program.function(FunctionId::MAIN).body.is_empty()
    }

    pub fn item(&self, function: FunctionId) -> Item {
        self.analysis.scope().functions[function.index()]
    }

    /// A set that is too complex to work out reads as `any`; the interpreter tests each input anyway.
    fn input_set(&mut self, function: FunctionId, set: Option<ir::SetId>) -> StateId {
        let Some(set) = set else { return Store::ANY };
        if let Some(&known) = self.sets.get(&(function, set)) {
            return known;
        }
        let state = self.analysis.written_set(self.item(function), set);
        let state = self.adopt(state.unwrap_or(Store::ANY));
        *self.sets.entry((function, set)).or_insert(state)
    }

    /// The runner's copy of one of the analysis's sets.
    pub fn adopt(&mut self, set: StateId) -> StateId {
        *self
            .adopted
            .entry(set)
            .or_insert_with(|| self.store.adopt(self.analysis.sets().store().automaton(), set))
    }

    /// Also unwinds if the program has been edited.
    pub fn is_past_deadline(&self) -> bool {
        self.analysis.unwind_if_cancelled();
        self.analysis.options().is_past_deadline()
    }

    /// Runs to the next event. Its time running out counts as its steps doing so.
    fn resume(&mut self, machine: &mut Machine, steps: &mut u64, points: Points) -> Event {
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

    pub fn site(&self, function: FunctionId, site: ir::Site) -> Place {
        let item = self.item(function);
        self.analysis.place(item, self.analysis.source_map(item).site(site))
    }

    fn failure(&self, fault: &Fault) -> FailedRun {
        let mut callers: Vec<_> =
            fault.calls.iter().rev().map(|&(function, site)| self.site(function, site)).collect();
        callers.dedup();
        FailedRun {
            item: self.item(fault.function),
            site: fault.site,
            failure: fault.failure,
            place: self.site(fault.function, fault.site),
            value: fault.value.map(|value| self.heap.display(value, LONGEST_VALUE)),
            callers,
        }
    }
}
