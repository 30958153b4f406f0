//! Explores every abstract state, with a table of results for each function and arguments.
//!
//! Two things can turn up after a state has needed them: another result of a call, and another
//! shape of a class. So a state that needs either waits there, and is resumed with each.
//!
//! The tables are the functional approach of Sharir and Pnueli ("Two approaches to interprocedural
//! data flow analysis", 1981), filled on demand as by Reps, Horwitz and Sagiv ("Precise
//! interprocedural dataflow analysis via graph reachability", 1995).

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Budget, Class, Exhausted, StateId};
use pleach_lang::{
    code::{Code, Register},
    ir::{Failure, Site},
    run::FunctionId,
};
use pleach_runner::{Declared, Resolved, Runner, Target};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{
    domain::{Domain, Value, Values, id_at, position_of, product},
    state::{CallId, State},
};
use crate::liveness::live_registers;

/// Copying and hashing so many registers takes about as long as the rest of a step.
const REGISTERS_PER_STEP: usize = 16;
/// Cancellation is looked for too seldom to slow the proof down.
const STATES_BETWEEN_POLLS: u64 = 4096;

/// A function at which runs start, with a set for each argument.
pub(super) struct Start {
    pub(super) function: FunctionId,
    pub(super) sets: Vec<StateId>,
}

pub(super) struct Body {
    pub(super) code: Code,
    pub(super) resolved: Vec<Resolved>,
    pub(super) declared: Rc<Declared>,
    pub(super) live: Vec<FixedBitSet>,
}

impl Body {
    /// Adds the sets that the code tests against to `seeds`.
    pub(super) fn new(
        runner: &mut Runner<'_>,
        id: FunctionId,
        code: Code,
        seeds: &mut Vec<StateId>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let resolved = runner.resolve(id, &code);
        let declared = runner.declared(id);
        if let Some(result) = declared.result {
            seeds.push(result);
        }
        for resolved in &resolved {
            match resolved {
                Resolved::Nothing => {}
                Resolved::Set(set) | Resolved::Symbol { rooted: set, .. } => seeds.push(*set),
                Resolved::Call(_, declared) => {
                    seeds.extend(declared.params.iter().flatten().chain(&declared.result))
                }
            }
        }
        Ok(Self { live: live_registers(&code, budget)?, code, resolved, declared })
    }
}

#[derive(Default)]
struct Table {
    results: IndexSet<Value, FxBuildHasher>,
    waiting: Vec<Waiting>,
}

/// A state at a call.
#[derive(Clone)]
pub(super) struct Waiting {
    pub(super) state: State,
    pub(super) target: Register,
}

pub(super) struct Tabulation<'a> {
    pub(super) domain: Domain<'a>,
    bodies: &'a FxHashMap<FunctionId, Body>,
    poll: &'a dyn Fn(),
    open: FxHashSet<Target>,
    failing: Vec<Target>,
    calls: IndexMap<(FunctionId, Values), Table, FxBuildHasher>,
    seen: FxHashSet<State>,
    pub(super) pending: Vec<State>,
    /// Each tries its instruction again, with a shape in its register.
    inspecting: FxHashMap<Class, Vec<(State, Register)>>,
    /// The shapes before this one have been given to all that wait for them.
    announced: usize,
}

impl<'a> Tabulation<'a> {
    pub(super) fn new(
        domain: Domain<'a>,
        bodies: &'a FxHashMap<FunctionId, Body>,
        targets: &[Target],
        poll: &'a dyn Fn(),
    ) -> Self {
        Self {
            domain,
            bodies,
            poll,
            open: targets.iter().copied().collect(),
            failing: Vec::new(),
            calls: IndexMap::default(),
            seen: FxHashSet::default(),
            pending: Vec::new(),
            inspecting: FxHashMap::default(),
            announced: 0,
        }
    }

    /// The targets that some abstract run fails.
    pub(super) fn run(mut self, starts: &[Start]) -> Result<Vec<Target>, Exhausted> {
        for Start { function, sets } in starts {
            let live = &self.bodies[function].live[0];
            let mut members = Vec::new();
            for (param, &set) in sets.iter().enumerate() {
                if live[param] {
                    members.push(self.domain.members(set)?);
                } else {
                    members.push(vec![Value::Unset]);
                }
            }
            for args in product(members.into_iter(), self.domain.budget)? {
                self.enter(*function, args)?;
            }
        }
        for step in 0_u64.. {
            if step % STATES_BETWEEN_POLLS == 0 {
                (self.poll)();
            }
            self.announce_shapes()?;
            match self.pending.pop() {
                Some(state) if !self.open.is_empty() => self.step(self.body(&state), state)?,
                _ => break,
            }
        }
        Ok(self.failing)
    }

    /// Queues a state, unless it has been seen.
    pub(super) fn offer(&mut self, mut state: State) -> Result<(), Exhausted> {
        self.domain.budget.spend(1 + state.registers.len() / REGISTERS_PER_STEP)?;
        for dead in self.body(&state).live[state.address].zeroes() {
            state.registers[dead] = Value::Unset;
        }
        if self.seen.insert(state.clone()) {
            self.pending.push(state);
        }
        Ok(())
    }

    pub(super) fn fail(
        &mut self,
        state: &State,
        site: Site,
        failure: Failure,
    ) -> Result<(), Exhausted> {
        let target = Target { function: self.function(state), site, failure };
        if self.open.remove(&target) {
            self.failing.push(target);
        }
        Ok(())
    }

    /// The arguments of the term in a register. If it has no shape yet, the state waits for each.
    pub(super) fn inspect(
        &mut self,
        state: &State,
        register: Register,
    ) -> Result<Option<Values>, Exhausted> {
        match state.get(register) {
            Value::Shaped(_, shape) => {
                return Ok(Some(self.domain.shapes[position_of(shape)].args.clone()));
            }
            Value::Term(class) => {
                let before = self.pending.len();
                for &shape in self.domain.shapes_of(class) {
                    if position_of(shape) < self.announced {
                        self.pending.push(state.with(register, Value::Shaped(class, shape)));
                    }
                }
                self.domain.budget.spend(self.pending.len() - before)?;
                self.inspecting.entry(class).or_default().push((state.clone(), register));
            }
            Value::Unset | Value::Int(_) => {}
        }
        Ok(None)
    }

    /// `f(args)` is entered, and the caller goes on with each result in its table, now or later.
    pub(super) fn call(
        &mut self,
        callee: FunctionId,
        args: Values,
        caller: Waiting,
    ) -> Result<(), Exhausted> {
        let call = self.enter(callee, args)?;
        for result in self.calls[call.index()].results.clone() {
            self.resume(&caller, result)?;
        }
        self.calls[call.index()].waiting.push(caller);
        Ok(())
    }

    /// A return adds its value to the table of its call. If that grows, every caller goes on.
    pub(super) fn finish(&mut self, state: &State, result: Register) -> Result<(), Exhausted> {
        let value = state.get(result).plain();
        let table = &mut self.calls[state.call.index()];
        if table.results.insert(value) {
            for caller in &table.waiting.clone() {
                self.resume(caller, value)?;
            }
        }
        Ok(())
    }

    fn resume(&mut self, caller: &Waiting, result: Value) -> Result<(), Exhausted> {
        let mut state = caller.state.with(caller.target, result);
        state.address += 1;
        self.offer(state)
    }

    fn enter(&mut self, function: FunctionId, mut args: Values) -> Result<CallId, Exhausted> {
        let body = &self.bodies[&function];
        for (at, arg) in args.iter_mut().enumerate() {
            *arg = if body.live[0][at] { arg.plain() } else { Value::Unset };
        }
        let mut registers = vec![Value::Unset; body.code.registers];
        registers[..args.len()].copy_from_slice(&args);
        let entry = self.calls.entry((function, args));
        let call = CallId::new(entry.index());
        entry.or_default();
        self.offer(State { call, address: 0, registers: registers.into() })?;
        Ok(call)
    }

    fn announce_shapes(&mut self) -> Result<(), Exhausted> {
        while self.announced < self.domain.shapes.len() {
            let shape = id_at(self.announced);
            let class = self.domain.class_of_shape(shape);
            let shaped = Value::Shaped(class, shape);
            let waiting = self.inspecting.get(&class).map_or(&[][..], Vec::as_slice);
            self.domain.budget.spend(waiting.len())?;
            for (state, register) in waiting {
                self.pending.push(state.with(*register, shaped));
            }
            self.announced += 1;
        }
        Ok(())
    }

    fn function(&self, state: &State) -> FunctionId {
        let ((function, _), _) =
            self.calls.get_index(state.call.index()).expect("a state belongs to a call");
        *function
    }

    fn body(&self, state: &State) -> &'a Body {
        &self.bodies[&self.function(state)]
    }
}
