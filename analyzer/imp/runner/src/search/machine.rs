//! One run of the program on inputs with holes.

use std::{convert::Infallible, hash::Hash, rc::Rc};

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{IntSet, StateId, Store, Symbol};
use pleach_lang::{
    code::{Code, Instruction, Register},
    ir::{Arithmetic, Comparison, Failure, Site},
    run::{FunctionId, Value},
};
use rustc_hash::FxBuildHasher;

use super::{
    coverage::{Event, Events, magnitude},
    decisions::{Decisions, Question},
    partial::{Args, Partial, Step, Stop},
    world::{Splits, World},
};
use crate::{
    execute::{Declared, Resolved, Runner},
    target::Target,
};

/// A call sets up a frame, and then clears its registers, which is quick.
const STEPS_PER_CALL: usize = 4;
const REGISTERS_PER_STEP: usize = 2;
/// An input is a new hole, which has to be filled if the run fails.
const STEPS_PER_INPUT: usize = 4;

pub(super) type Bodies = IndexMap<FunctionId, Rc<Body>, FxBuildHasher>;

pub(super) struct Body {
    id: FunctionId,
    code: Code,
    resolved: Vec<Resolved>,
    declared: Rc<Declared>,
}

/// `false` or `true`, with the set that holds just it.
#[derive(Clone, Copy)]
struct Boolean {
    value: Partial,
    set: StateId,
}

struct Frame {
    body: Rc<Body>,
    address: usize,
    /// The position of its first register.
    base: usize,
}

pub(super) struct Machine<'w, 'a, 'd> {
    world: World<'w, 'a, 'd>,
    bodies: &'w mut Bodies,
    sought: &'w IndexSet<Target, FxBuildHasher>,
    /// `None` unless the run's coverage is wanted.
    events: Option<&'w mut Events>,
    registers: Vec<Partial>,
    /// Each with the register that gets the result.
    callers: Vec<(Frame, Register)>,
    inputs: Vec<Partial>,
    /// `false` and `true`.
    booleans: [Boolean; 2],
    either_boolean: StateId,
}

impl<'w, 'a, 'd> Machine<'w, 'a, 'd> {
    pub(super) fn new(
        runner: &'w mut Runner<'a>,
        bodies: &'w mut Bodies,
        splits: &'w mut Splits,
        decisions: &'w mut Decisions<'d>,
        sought: &'w IndexSet<Target, FxBuildHasher>,
        events: Option<&'w mut Events>,
        steps: u64,
    ) -> Self {
        let mut world = World::new(runner, splits, decisions, steps);
        let booleans = ["false", "true"].map(|name| {
            let symbol = world.runner.store.symbol(name, 0);
            Boolean {
                value: world.term(symbol, Args::new()),
                set: world.runner.store.rooted(symbol),
            }
        });
        let either_boolean = world.runner.store.union(&booleans.map(|boolean| boolean.set));
        Self {
            world,
            bodies,
            sought,
            events,
            registers: Vec::new(),
            callers: Vec::new(),
            inputs: Vec::new(),
            booleans,
            either_boolean,
        }
    }

    pub(super) fn steps_left(&self) -> u64 {
        self.world.budget.remaining()
    }

    pub(super) fn is_exact(&self) -> bool {
        self.world.is_exact
    }

    /// The smallest inputs that agree with the run's decisions.
    pub(super) fn into_inputs(mut self) -> Option<Vec<Value>> {
        self.inputs.iter().map(|&input| self.world.concrete(input)).collect()
    }

    pub(super) fn run(&mut self, entry: FunctionId) -> Stop {
        let Err(stop) = self.run_until_stopped(entry);
        stop
    }

    fn run_until_stopped(&mut self, entry: FunctionId) -> Step<Infallible> {
        let mut frame = self.start(entry)?;
        loop {
            let body = Rc::clone(&frame.body);
            while self.step(&body, &mut frame)? {}
        }
    }

    fn start(&mut self, entry: FunctionId) -> Step<Frame> {
        let declared = Rc::clone(&self.body(entry).declared);
        let args: Vec<_> = declared
            .params
            .iter()
            .map(|set| self.input(set.unwrap_or(Store::ANY)))
            .collect::<Step<_>>()?;
        self.enter(entry, &args)
    }

    fn body(&mut self, id: FunctionId) -> Rc<Body> {
        let runner = &mut *self.world.runner;
        Rc::clone(self.bodies.entry(id).or_insert_with(|| {
            let code = runner.program.code(id).clone();
            Rc::new(Body {
                id,
                resolved: runner.resolve(id, &code),
                declared: runner.declared(id),
                code,
            })
        }))
    }

    fn enter(&mut self, id: FunctionId, args: &[Partial]) -> Step<Frame> {
        let body = self.body(id);
        let base = self.registers.len();
        self.world.spend(STEPS_PER_CALL + body.code.registers / REGISTERS_PER_STEP)?;
        self.registers.extend_from_slice(args);
        self.registers.resize(base + body.code.registers, Partial::Unset);
        Ok(Frame { body, address: 0, base })
    }

    fn input(&mut self, set: StateId) -> Step<Partial> {
        if set == Store::EMPTY {
            return Err(Stop::Finished);
        }
        self.world.spend(STEPS_PER_INPUT)?;
        let hole = self.world.hole(set);
        self.inputs.push(hole);
        Ok(hole)
    }

    /// Runs one instruction, and says whether the same function goes on.
    fn step(&mut self, body: &Body, frame: &mut Frame) -> Step<bool> {
        self.world.spend(1)?;
        self.world.question = Question::at(body.id, frame.address);
        let instruction = &body.code.instructions[frame.address];
        let resolved = &body.resolved[frame.address];
        let base = frame.base;
        let get = |machine: &Self, register: Register| machine.registers[base + register.index()];
        let at = |site: Site, failure: Failure| Target { function: body.id, site, failure };
        frame.address += 1;
        let (target, value) = match (instruction, resolved) {
            (&Instruction::Require { local, site }, _) if get(self, local) == Partial::Unset => {
                return Err(Stop::Failed(at(site, Failure::UnassignedVariable)));
            }
            (
                Instruction::Statement(_) | Instruction::Print(_) | Instruction::Require { .. },
                _,
            ) => return Ok(true),
            (&Instruction::Int { target, value }, _) => (target, Partial::Int(value)),
            (&Instruction::Copy { target, source }, _) => (target, get(self, source)),
            (&Instruction::Choice { target }, _) => (target, self.input(self.either_boolean)?),
            (&Instruction::Input { target, .. }, &Resolved::Set(set)) => (target, self.input(set)?),
            (Instruction::Construct { target, args, .. }, &Resolved::Symbol { symbol, .. }) => {
                let args: Args = args.iter().map(|&arg| get(self, arg)).collect();
                for (position, &arg) in args.iter().enumerate() {
                    self.note(Event::Value, |world| (position, world.class(arg)));
                }
                (*target, self.world.term(symbol, args))
            }
            (
                &Instruction::Project { target, index, operand, site, .. },
                &Resolved::Symbol { symbol, rooted },
            ) => {
                self.check(get(self, operand), rooted, at(site, Failure::BadProjection))?;
                (target, self.world.args(get(self, operand), symbol)?[index])
            }
            (&Instruction::Is { target, operand, .. }, &Resolved::Set(set)) => {
                let value = get(self, operand);
                let is_in = self.world.is_in(value, set)?;
                self.note(Event::Value, |world| world.class(value));
                (target, self.booleans[usize::from(is_in)].value)
            }
            (&Instruction::Negate { target, operand, site }, _) => (
                target,
                self.arithmetic(
                    Arithmetic::Subtract,
                    [Partial::Int(0), get(self, operand)],
                    body.id,
                    site,
                )?,
            ),
            (&Instruction::Arithmetic { target, operator, left, right, site }, _) => (
                target,
                self.arithmetic(operator, [get(self, left), get(self, right)], body.id, site)?,
            ),
            (&Instruction::Compare { target, operator, left, right, site }, _) => {
                let holds = self.compare(
                    operator,
                    [get(self, left), get(self, right)],
                    at(site, Failure::NotAnInteger),
                )?;
                let operands = [left, right].map(|it| self.world.resolve(get(self, it)));
                if let [Partial::Int(left), Partial::Int(right)] = operands {
                    self.note(Event::Value, |_| magnitude(left.saturating_sub(right)));
                }
                (target, self.booleans[usize::from(holds)].value)
            }
            (Instruction::Call { target, args, site, .. }, Resolved::Call(callee, declared)) => {
                let args: Args = args.iter().map(|&arg| get(self, arg)).collect();
                for (&arg, set) in args.iter().zip(&declared.params) {
                    self.check(
                        arg,
                        set.unwrap_or(Store::ANY),
                        at(*site, Failure::ArgumentMismatch),
                    )?;
                }
                // A proof may not rely on more than the declared result.
                self.world.is_exact &= !declared.is_contract;
                let callee = self.enter(*callee, &args)?;
                self.callers.push((std::mem::replace(frame, callee), *target));
                return Ok(false);
            }
            (&Instruction::Return { value, site }, _) => {
                let value = get(self, value);
                self.check(
                    value,
                    body.declared.result.unwrap_or(Store::ANY),
                    at(site, Failure::ReturnMismatch),
                )?;
                let (caller, target) = self.callers.pop().ok_or(Stop::Finished)?;
                self.registers.truncate(base);
                self.registers[caller.base + target.index()] = value;
                *frame = caller;
                return Ok(false);
            }
            _ => {
                self.branch(body.id, instruction, resolved, frame)?;
                // A helper's branch is new again when another call leads to it.
                let call = self.callers.last().map(|(caller, _)| (caller.body.id, caller.address));
                if !matches!(instruction, Instruction::Jump(_)) {
                    self.note(Event::Branch, |_| (frame.address, call));
                }
                return Ok(true);
            }
        };
        self.registers[base + target.index()] = value;
        Ok(true)
    }

    /// Counts an event at the current instruction.
    fn note<T: Hash>(&mut self, kind: Event, event: impl FnOnce(&World<'_, '_, '_>) -> T) {
        if let Some(events) = &mut self.events {
            events.note(kind, (self.world.question, event(&self.world)));
        }
    }

    fn branch(
        &mut self,
        function: FunctionId,
        instruction: &Instruction,
        resolved: &Resolved,
        frame: &mut Frame,
    ) -> Step<()> {
        let get = |register: Register| self.registers[frame.base + register.index()];
        match (instruction, resolved) {
            (&Instruction::Jump(address), _) => frame.address = address,
            (&Instruction::Branch { condition, if_true, if_false, site }, _) => {
                let value = get(condition);
                let [no, yes] = self.booleans;
                if value != yes.value && value != no.value {
                    self.check(
                        value,
                        self.either_boolean,
                        Target { function, site, failure: Failure::NotABoolean },
                    )?;
                }
                frame.address = if value == yes.value
                    || value != no.value && self.world.is_in(value, yes.set)?
                {
                    if_true
                } else {
                    if_false
                };
            }
            (&Instruction::MatchInt { subject, otherwise, .. }, &Resolved::Set(set)) => {
                if !self.world.is_in(get(subject), set)? {
                    frame.address = otherwise;
                }
            }
            (
                Instruction::MatchConstructor { subject, fields, otherwise, .. },
                &Resolved::Symbol { symbol, rooted },
            ) => match self.fields(get(*subject), symbol, rooted)? {
                Some(args) => {
                    for (field, arg) in fields.iter().zip(args) {
                        self.registers[frame.base + field.index()] = arg;
                        self.note(Event::Value, |world| (field.index(), world.class(arg)));
                    }
                }
                None => frame.address = *otherwise,
            },
            (&Instruction::Fail { failure, site, .. }, _) => {
                return Err(Stop::Failed(Target { function, site, failure }));
            }
            (Instruction::Discard, _) => return Err(Stop::Finished),
            (instruction, _) => unreachable!("{instruction:?} is resolved to suit it"),
        }
        Ok(())
    }

    fn fields(&mut self, subject: Partial, symbol: Symbol, rooted: StateId) -> Step<Option<Args>> {
        if !self.world.is_in(subject, rooted)? {
            return Ok(None);
        }
        self.world.args(subject, symbol).map(Some)
    }

    fn check(&mut self, value: Partial, set: StateId, target: Target) -> Step<()> {
        if set == Store::ANY || set == Store::INT && matches!(value, Partial::Int(_)) {
            return Ok(());
        }
        self.checking(target, |world| world.is_in(value, set))
    }

    fn checking(
        &mut self,
        target: Target,
        passes: impl FnOnce(&mut World<'_, '_, '_>) -> Step<bool>,
    ) -> Step<()> {
        self.world.seeks_failure = Some(self.sought.contains(&target));
        let passes = passes(&mut self.world);
        self.world.seeks_failure = None;
        if passes? { Ok(()) } else { Err(Stop::Failed(target)) }
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        [left, right]: [Partial; 2],
        function: FunctionId,
        site: Site,
    ) -> Step<Partial> {
        self.integers([left, right], Target { function, site, failure: Failure::NotAnInteger })?;
        let is_division = matches!(operator, Arithmetic::Divide | Arithmetic::Remainder);
        if is_division && let Partial::Int(divisor) = right {
            self.note(Event::Value, |_| magnitude(divisor));
        }
        if is_division && !matches!(right, Partial::Int(divisor) if divisor != 0) {
            let nonzero = IntSet::all().difference(&IntSet::single(0));
            self.checking(Target { function, site, failure: Failure::DivisionByZero }, |world| {
                world.int_is_in(right, &nonzero)
            })?;
        }
        self.world.arithmetic(operator, left, right)
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        [left, right]: [Partial; 2],
        target: Target,
    ) -> Step<bool> {
        if matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            return Ok(self.world.equal(left, right)? == (comparison == Comparison::Equal));
        }
        self.integers([left, right], target)?;
        self.world.ordering(comparison, left, right)
    }

    fn integers(&mut self, operands: [Partial; 2], target: Target) -> Step<()> {
        for operand in operands {
            self.check(operand, Store::INT, target)?;
        }
        Ok(())
    }
}
