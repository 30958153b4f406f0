//! One run of the program on inputs with holes.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use pleach_automata::{IntSet, StateId, Store, Symbol};
use pleach_lang::{
    code::{Code, Instruction, Register},
    ir::{Arithmetic, Comparison, Failure, Site},
    run::{FunctionId, Value},
};
use rustc_hash::FxBuildHasher;

use super::{
    decisions::Decisions,
    world::{Args, Partial, Splits, Step, Stop, World},
};
use crate::{
    execute::{Declared, Resolved, Runner},
    target::Target,
};

pub(super) type Bodies = IndexMap<FunctionId, Rc<Body>, FxBuildHasher>;

pub(super) struct Body {
    id: FunctionId,
    code: Code,
    resolved: Vec<Resolved>,
    declared: Rc<Declared>,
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
    registers: Vec<Partial>,
    /// Each with the register that gets the result.
    callers: Vec<(Frame, Register)>,
    inputs: Vec<Partial>,
    /// `false` and `true`, each with its set.
    booleans: [(Partial, StateId); 2],
    either_boolean: StateId,
}

impl<'w, 'a, 'd> Machine<'w, 'a, 'd> {
    pub(super) fn new(
        runner: &'w mut Runner<'a>,
        bodies: &'w mut Bodies,
        splits: &'w mut Splits,
        decisions: &'w mut Decisions<'d>,
        sought: &'w IndexSet<Target, FxBuildHasher>,
        steps: u64,
    ) -> Self {
        let mut world = World::new(runner, splits, decisions, steps);
        let booleans = ["false", "true"].map(|name| {
            let symbol = world.runner.store.symbol(name, 0);
            (world.term(symbol, Args::new()), world.runner.store.rooted(symbol))
        });
        let either_boolean = world.runner.store.union(&booleans.map(|boolean| boolean.1));
        Self {
            world,
            bodies,
            sought,
            registers: Vec::new(),
            callers: Vec::new(),
            inputs: Vec::new(),
            booleans,
            either_boolean,
        }
    }

    pub(super) fn steps_left(&self) -> u64 {
        self.world.steps
    }

    pub(super) fn is_exact(&self) -> bool {
        self.world.is_exact
    }

    /// The smallest inputs that agree with the run's decisions.
    pub(super) fn into_inputs(mut self) -> Option<Vec<Value>> {
        self.inputs.iter().map(|&input| self.world.concrete(input)).collect()
    }

    pub(super) fn run(&mut self, entry: FunctionId) -> Stop {
        let Err(stop) = self.start(entry).and_then(|mut frame| -> Step<std::convert::Infallible> {
            loop {
                let body = Rc::clone(&frame.body);
                while self.step(&body, &mut frame)? {}
            }
        });
        stop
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
        let (body, base) = (self.body(id), self.registers.len());
        self.world.spend(4 + body.code.registers as u64 / 2)?;
        self.registers.extend_from_slice(args);
        self.registers.resize(base + body.code.registers, Partial::Unset);
        Ok(Frame { body, address: 0, base })
    }

    fn input(&mut self, set: StateId) -> Step<Partial> {
        if set == Store::EMPTY {
            return Err(Stop::Finished);
        }
        self.world.spend(4)?;
        let hole = self.world.hole(set);
        self.inputs.push(hole);
        Ok(hole)
    }

    /// Runs one instruction, and says whether the same function goes on.
    fn step(&mut self, body: &Body, frame: &mut Frame) -> Step<bool> {
        self.world.spend(1)?;
        self.world.place = (body.id.index(), frame.address);
        let (instruction, resolved, base) =
            (&body.code.instructions[frame.address], &body.resolved[frame.address], frame.base);
        let get = |machine: &Self, register: Register| machine.registers[base + register.index()];
        let at = |site: Site, failure: Failure| (body.id, site, failure);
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
                let args = args.iter().map(|&arg| get(self, arg)).collect();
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
                let is_in = self.world.is_in(get(self, operand), set)?;
                (target, self.booleans[usize::from(is_in)].0)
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
                (target, self.booleans[usize::from(holds)].0)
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
            _ => return self.branch(body.id, instruction, resolved, frame).map(|()| true),
        };
        self.registers[base + target.index()] = value;
        Ok(true)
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
                let (value, [no, yes]) = (get(condition), self.booleans);
                if value != yes.0 && value != no.0 {
                    self.check(value, self.either_boolean, (function, site, Failure::NotABoolean))?;
                }
                frame.address =
                    if value == yes.0 || value != no.0 && self.world.is_in(value, yes.1)? {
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
                Some(args) => fields
                    .iter()
                    .zip(args)
                    .for_each(|(field, arg)| self.registers[frame.base + field.index()] = arg),
                None => frame.address = *otherwise,
            },
            (&Instruction::Fail { failure, site, .. }, _) => {
                return Err(Stop::Failed((function, site, failure)));
            }
            (Instruction::Discard, _) => return Err(Stop::Finished),
            (instruction, _) => unreachable!("{instruction:?} is resolved to suit it"),
        }
        Ok(())
    }

    fn fields(&mut self, subject: Partial, symbol: Symbol, rooted: StateId) -> Step<Option<Args>> {
        self.world.is_in(subject, rooted)?.then(|| self.world.args(subject, symbol)).transpose()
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
        self.integers([left, right], (function, site, Failure::NotAnInteger))?;
        if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) {
            let nonzero = IntSet::all().difference(&IntSet::single(0));
            self.checking((function, site, Failure::DivisionByZero), |world| {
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
        operands.into_iter().try_for_each(|operand| self.check(operand, Store::INT, target))
    }
}
