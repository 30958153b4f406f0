//! All runs: the exact environments at each label.

use std::{collections::VecDeque, rc::Rc};

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Budget, StateId};
use pleach_flow::Place;
use pleach_lang::{
    ir::{Local, Name, SetId, Site, Stmt, StmtId},
    run::{Event, FunctionId, Limit, Machine, Points, Value},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FailedRun, Runner};
use crate::values::{LONGEST_VALUE, to_value};

/// One state may run for this many steps on average.
const STEPS_PER_STATE: u64 = 500;
/// States with a deeper call stack cost too much to compare at every label.
const DEEPEST_COMPARED: usize = 32;
/// What listing a set's members may take, for each state that is allowed.
const LISTING_STEPS_PER_STATE: u64 = 100;
/// An endless set offers the square root of the limit over this, so that two inputs leave room.
const ENDLESS_SET_DIVISOR: usize = 4;

#[derive(Clone, Debug)]
pub struct Collected {
    /// Every label, in source order.
    pub points: Vec<CollectedPoint>,
    pub failures: Vec<FailedRun>,
    /// Whether every run was followed to its end, or to a state already seen.
    pub is_complete: bool,
}

#[derive(Clone, Debug)]
pub struct CollectedPoint {
    pub place: Place,
    pub function: Option<Name>,
    pub label: Name,
    /// In order of discovery, each with its variables by name.
    pub environments: Vec<Vec<(Name, String)>>,
}

type Environments = IndexSet<Vec<(Local, Value)>>;

struct Collector<'r, 'a> {
    runner: &'r mut Runner<'a>,
    limit: usize,
    states: usize,
    is_complete: bool,
    pending: VecDeque<Machine>,
    seen: FxHashSet<Machine>,
    members: FxHashMap<StateId, Rc<[Value]>>,
    environments: FxHashMap<(FunctionId, StmtId), Environments>,
    failures: IndexMap<(FunctionId, Site, &'static str), FailedRun>,
}

impl Runner<'_> {
    /// Follows all runs from all entries, breadth first, through at most `limit` states. A state is
    /// a run at a label, or just after an input or a choice.
    pub fn collect(&mut self, limit: usize) -> Collected {
        let mut collector = Collector {
            runner: self,
            limit,
            states: 0,
            is_complete: true,
            pending: VecDeque::new(),
            seen: FxHashSet::default(),
            members: FxHashMap::default(),
            environments: FxHashMap::default(),
            failures: IndexMap::new(),
        };
        for function in collector.runner.program.function_ids() {
            if collector.runner.program.function(function).is_entry() {
                collector.start(function);
            }
        }
        collector.run();
        let Collector { environments, failures, mut is_complete, pending, seen, .. } = collector;
        // Freeing millions of states takes seconds, which a time limit does not allow.
        if self.is_past_deadline() {
            std::mem::forget((pending, seen));
        }
        let mut points = Vec::new();
        for id in self.program.function_ids() {
            let function = self.program.function(id);
            for (stmt, label) in function.stmts.iter() {
                let Stmt::Label(label) = label else { continue };
                let mut written = Vec::new();
                for environment in environments.get(&(id, stmt)).into_iter().flatten() {
                    if self.analysis.options().is_past_cut_off() {
                        is_complete = false;
                        break;
                    }
                    let write = |&(local, value): &(Local, Value)| {
                        (function.locals[local].clone(), self.heap.display(value, LONGEST_VALUE))
                    };
                    let mut variables: Vec<_> = environment.iter().map(write).collect();
                    variables.sort();
                    written.push(variables);
                }
                let place = self.site(id, Site::Stmt(stmt));
                points.push(CollectedPoint {
                    place,
                    function: function.name.clone(),
                    label: label.clone(),
                    environments: written,
                });
            }
        }
        points.sort_by_key(|point| point.place);
        let mut failures: Vec<_> = failures.into_values().collect();
        failures.sort_by_key(|failure| failure.place);
        Collected { points, failures, is_complete }
    }
}

impl Collector<'_, '_> {
    fn start(&mut self, entry: FunctionId) {
        let mut tuples = vec![Vec::new()];
        for param in self.runner.program.function(entry).params.clone() {
            let members = self.members(entry, param.set);
            let longer = tuples.iter().flat_map(|tuple| {
                members.iter().map(move |&member| [&tuple[..], &[member]].concat())
            });
            tuples = longer.take(self.limit.saturating_add(1)).collect();
        }
        for args in tuples {
            if let Some(machine) = Machine::at_function(&self.runner.program, entry, &args) {
                self.offer(machine, true);
            }
        }
    }

    fn run(&mut self) {
        let mut fuel = STEPS_PER_STATE.saturating_mul(self.limit as u64);
        while let Some(mut machine) = self.pending.pop_front() {
            if self.runner.is_past_deadline() {
                self.is_complete = false;
                return;
            }
            match self.runner.resume(&mut machine, &mut fuel, Points::Labels) {
                Event::NeedsChoice => self.fork(&machine, &[Value::TRUE, Value::FALSE]),
                Event::NeedsInput { function, set } => {
                    let members = self.members(function, Some(set));
                    self.fork(&machine, &members);
                }
                Event::Point(stmt) => {
                    self.environments
                        .entry((machine.function(), stmt))
                        .or_default()
                        .insert(machine.locals(&self.runner.program).collect());
                    let compare = machine.depth() <= DEEPEST_COMPARED;
                    self.offer(machine, compare);
                }
                Event::Print(_) => self.pending.push_front(machine),
                Event::Failed(fault) => {
                    let key = (fault.function, fault.site, fault.failure.code());
                    self.failures.entry(key).or_insert_with(|| self.runner.failure(&fault));
                }
                Event::Finished(_) | Event::Discarded => {}
                Event::Limit(limit) => {
                    self.is_complete = false;
                    if matches!(limit, Limit::Steps | Limit::HeapSize) {
                        return;
                    }
                }
            }
        }
    }

    fn fork(&mut self, machine: &Machine, values: &[Value]) {
        for &value in values {
            let mut fork = machine.clone();
            fork.supply(value);
            // A deep stack is copied whole, so it counts as several states.
            self.states += machine.depth() / DEEPEST_COMPARED;
            self.offer(fork, true);
            if self.states > self.limit {
                return;
            }
            if self.runner.is_past_deadline() {
                self.is_complete = false;
                return;
            }
        }
    }

    fn offer(&mut self, machine: Machine, compare: bool) {
        if compare && self.seen.contains(&machine) {
            return;
        }
        self.states += 1;
        if self.states > self.limit {
            self.is_complete = false;
            return;
        }
        if compare {
            self.seen.insert(machine.clone());
        }
        self.pending.push_back(machine);
    }

    fn members(&mut self, function: FunctionId, set: Option<SetId>) -> Rc<[Value]> {
        let state = self.runner.input_set(function, set);
        if let Some(known) = self.members.get(&state) {
            return Rc::clone(known);
        }
        let store = &self.runner.store;
        let list = |limit: usize| {
            let steps = LISTING_STEPS_PER_STATE.saturating_mul(self.limit as u64);
            let budget = &mut Budget::steps(steps).until(self.runner.analysis.options().deadline);
            store.automaton().members(state, limit, &self.runner.spare, budget)
        };
        // A set that cannot be exhausted gets only a share of the states, to leave some for its runs.
        let share = self.limit.isqrt() / ENDLESS_SET_DIVISOR + 1;
        let (mut terms, mut is_complete) = list(share);
        if !is_complete
            && store.is_shallow(state)
            && let (all, true) = list(self.limit)
        {
            terms = all;
            is_complete = true;
        }
        let values: Vec<_> =
            terms.iter().filter_map(|term| to_value(store, &mut self.runner.heap, term)).collect();
        let members: Rc<[Value]> =
            values.into_iter().filter(|&value| self.runner.admits(function, set, value)).collect();
        self.is_complete &= is_complete && members.len() == terms.len();
        self.members.insert(state, Rc::clone(&members));
        members
    }
}
