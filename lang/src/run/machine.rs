//! Executes instructions.

use std::cmp::Ordering;

use super::{Event, Fault, FunctionId, Heap, Limit, Points, Program, Value};
use crate::code::{Address, Instruction, Register};
use crate::ir::{Arithmetic, Comparison, Failure, Local, SetId, Site, Stmt};

/// The state of one run. Equal machines of one program and heap behave alike from then on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Machine {
    frame: Frame,
    /// Each stands at its call.
    callers: Vec<Frame>,
    /// The registers of all frames. The last frame's grow as they are written, and its temporaries
    /// are dropped at each statement, so that dead values do not tell two states apart.
    registers: Vec<Option<Value>>,
    /// Where a supplied value goes.
    awaited: Option<Register>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Frame {
    function: FunctionId,
    address: Address,
    /// The position of the frame's first register.
    base: usize,
}

impl Machine {
    pub const MAX_CALL_DEPTH: usize = 2_000_000;

    /// Frames that hold 512 MB between them count as too deep, however few they are.
    const MAX_REGISTERS: usize = 1 << 25;

    pub fn at_main() -> Self {
        let frame = Frame { function: FunctionId::MAIN, address: 0, base: 0 };
        Self { frame, callers: Vec::new(), registers: Vec::new(), awaited: None }
    }

    /// Gives `None` for the wrong number of arguments. They are not tested against declared sets.
    pub fn at_function(program: &Program, function: FunctionId, args: &[Value]) -> Option<Self> {
        let params = &program.function(function).params;
        let mut machine = Self::at_main();
        machine.frame.function = function;
        for (param, &arg) in params.iter().zip(args) {
            machine.write(param.local.into(), arg);
        }
        (params.len() == args.len()).then_some(machine)
    }

    /// Runs to the next event. Each instruction takes one unit of `fuel`.
    pub fn resume(
        &mut self,
        program: &Program,
        heap: &mut Heap,
        fuel: &mut u64,
        points: Points,
    ) -> Event {
        let mut executor = Executor { machine: self, program, heap, points, values: Vec::new() };
        while *fuel > 0 {
            *fuel -= 1;
            if let Err(event) = executor.step() {
                return event;
            }
        }
        Event::Limit(Limit::Steps)
    }

    /// Answers [`Event::NeedsChoice`] or [`Event::NeedsInput`], and does nothing at other times.
    pub fn supply(&mut self, value: Value) {
        if let Some(target) = self.awaited.take() {
            self.write(target, value);
            self.frame.address += 1;
        }
    }

    /// The function that is running.
    pub fn function(&self) -> FunctionId {
        self.frame.function
    }

    /// The instruction that runs next, or that has stopped the run.
    pub fn address(&self) -> Address {
        self.frame.address
    }

    /// The value of one of the running function's locals, if it is assigned.
    pub fn local(&self, local: Local) -> Option<Value> {
        self.register(local.into())
    }

    /// The running function's assigned locals.
    pub fn locals(&self, program: &Program) -> impl Iterator<Item = (Local, Value)> {
        let locals = program.function(self.frame.function).locals.iter();
        locals.filter_map(|(local, _)| Some((local, self.local(local)?)))
    }

    /// The number of calls that have not returned.
    pub fn depth(&self) -> usize {
        self.callers.len()
    }

    /// The calls that have not returned, outermost first, each with the function that makes it.
    pub fn calls(&self, program: &Program) -> Vec<(FunctionId, Site)> {
        let call = |frame: &Frame| match *frame.instruction(program) {
            Instruction::Call { site, .. } => Some((frame.function, site)),
            _ => None,
        };
        self.callers.iter().filter_map(call).collect()
    }

    fn register(&self, register: Register) -> Option<Value> {
        *self.registers.get(self.frame.base + register.index())?
    }

    fn read(&self, register: Register) -> Value {
        self.register(register).expect("compiled code assigns or requires every operand")
    }

    fn write(&mut self, register: Register, value: Value) {
        let position = self.frame.base + register.index();
        if position >= self.registers.len() {
            self.registers.resize(position + 1, None);
        }
        self.registers[position] = Some(value);
    }

    fn drop_temporaries(&mut self, locals: usize) {
        self.registers.resize(self.frame.base + locals, None);
    }
}

impl Frame {
    fn instruction(self, program: &Program) -> &Instruction {
        &program.code(self.function).instructions[self.address]
    }
}

/// An instruction that ends the run changes nothing, so that resuming repeats its event.
struct Executor<'a> {
    machine: &'a mut Machine,
    program: &'a Program,
    heap: &'a mut Heap,
    points: Points,
    /// Room for the arguments of one instruction.
    values: Vec<Value>,
}

impl Executor<'_> {
    fn step(&mut self) -> Result<(), Event> {
        let Frame { function, address, .. } = self.machine.frame;
        let code = self.program.code(function);
        let next = address + 1;
        let (target, value) = match code.instructions[address] {
            Instruction::Statement(id) => {
                self.machine.drop_temporaries(code.locals);
                self.machine.frame.address = next;
                let is_observed = match self.points {
                    Points::None => false,
                    Points::Labels => {
                        matches!(self.program.function(function).stmts[id], Stmt::Label(_))
                    }
                    Points::All => true,
                };
                return if is_observed { Err(Event::Point(id)) } else { Ok(()) };
            }
            Instruction::Require { local, site } => {
                return match self.machine.register(local) {
                    Some(_) => self.jump(next),
                    None => Err(self.fail(Failure::UnassignedVariable, site, None)),
                };
            }
            Instruction::Int { target, value } => (target, Value::Int(value)),
            Instruction::Copy { target, source } => (target, self.machine.read(source)),
            Instruction::Construct { .. } if self.heap.is_full() => {
                return Err(Event::Limit(Limit::HeapSize));
            }
            Instruction::Construct { target, ref name, ref args } => {
                self.gather(args);
                (target, self.heap.construct(name, &self.values))
            }
            Instruction::Project { target, ref name, index, operand, site } => {
                let operand = self.machine.read(operand);
                let field = self.heap.args_of(operand, name).and_then(|args| args.get(index));
                (
                    target,
                    *field.ok_or_else(|| self.fail(Failure::BadProjection, site, Some(operand)))?,
                )
            }
            Instruction::Negate { target, operand, site } => (
                target,
                self.arithmetic(Arithmetic::Subtract, 0, self.integer(operand, site)?, site)?,
            ),
            Instruction::Arithmetic { target, operator, left, right, site } => {
                let (left, right) = (self.integer(left, site)?, self.integer(right, site)?);
                (target, self.arithmetic(operator, left, right, site)?)
            }
            Instruction::Compare { target, operator, left, right, site } => {
                (target, self.compare(operator, left, right, site)?.into())
            }
            Instruction::Is { target, operand, set, .. } => {
                let operand = self.machine.read(operand);
                (target, self.program.contains(self.heap, function, set, operand).into())
            }
            Instruction::Choice { target } => return self.wait(target, Event::NeedsChoice),
            Instruction::Input { target, set } => {
                return self.wait(target, Event::NeedsInput { function, set });
            }
            Instruction::Call { ref name, ref args, site, .. } => {
                return self.call(name, args, site);
            }
            Instruction::Branch { condition, if_true, if_false, site } => {
                let condition = self.machine.read(condition);
                return match condition.as_bool() {
                    Some(holds) => self.jump(if holds { if_true } else { if_false }),
                    None => Err(self.fail(Failure::NotABoolean, site, Some(condition))),
                };
            }
            Instruction::MatchInt { subject, value, otherwise } => {
                let fits = self.machine.read(subject) == Value::Int(value);
                return self.jump(if fits { next } else { otherwise });
            }
            Instruction::MatchConstructor { subject, ref name, ref fields, otherwise } => {
                let args = self.heap.args_of(self.machine.read(subject), name);
                let Some(args) = args.filter(|args| args.len() == fields.len()) else {
                    return self.jump(otherwise);
                };
                for (&field, &arg) in fields.iter().zip(args) {
                    self.machine.write(field, arg);
                }
                return self.jump(next);
            }
            Instruction::Jump(address) => return self.jump(address),
            Instruction::Fail { failure, subject, site } => {
                return Err(self.fail(
                    failure,
                    site,
                    subject.map(|subject| self.machine.read(subject)),
                ));
            }
            Instruction::Discard => return Err(Event::Discarded),
            Instruction::Print(value) => {
                self.machine.frame.address = next;
                return Err(Event::Print(self.machine.read(value)));
            }
            Instruction::Return { value, site } => {
                return self.leave(self.machine.read(value), site);
            }
        };
        self.machine.write(target, value);
        self.jump(next)
    }

    fn jump(&mut self, address: Address) -> Result<(), Event> {
        self.machine.frame.address = address;
        Ok(())
    }

    fn wait(&mut self, target: Register, event: Event) -> Result<(), Event> {
        self.machine.awaited = Some(target);
        Err(event)
    }

    fn call(&mut self, name: &str, args: &[Register], site: Site) -> Result<(), Event> {
        // A call that does not resolve is a static error, like a missing expression.
        let function = self.program.function_named(name).ok_or(Event::Discarded)?;
        let params = &self.program.function(function).params;
        for (param, &arg) in params.iter().zip(args) {
            self.require(
                function,
                param.set,
                self.machine.read(arg),
                Failure::ArgumentMismatch,
                site,
            )?;
        }
        let base = self.machine.registers.len();
        if self.machine.depth() >= Machine::MAX_CALL_DEPTH
            || base + self.program.code(function).registers > Machine::MAX_REGISTERS
        {
            return Err(Event::Limit(Limit::CallDepth));
        }
        self.gather(args);
        let caller =
            std::mem::replace(&mut self.machine.frame, Frame { function, address: 0, base });
        self.machine.callers.push(caller);
        for (param, &value) in params.iter().zip(&self.values) {
            self.machine.write(param.local.into(), value);
        }
        Ok(())
    }

    fn leave(&mut self, value: Value, site: Site) -> Result<(), Event> {
        let Frame { function, base, .. } = self.machine.frame;
        let result = self.program.function(function).result;
        self.require(function, result, value, Failure::ReturnMismatch, site)?;
        let caller = self.machine.callers.pop().ok_or(Event::Finished(value))?;
        self.machine.registers.truncate(base);
        self.machine.frame = caller;
        if let Instruction::Call { target, .. } = *caller.instruction(self.program) {
            self.machine.write(target, value);
        }
        self.jump(caller.address + 1)
    }

    /// Fails unless `value` is in the set that `owner` declares for it, if any.
    fn require(
        &mut self,
        owner: FunctionId,
        declared: Option<SetId>,
        value: Value,
        failure: Failure,
        site: Site,
    ) -> Result<(), Event> {
        let fits = declared.is_none_or(|set| self.program.contains(self.heap, owner, set, value));
        if fits { Ok(()) } else { Err(self.fail(failure, site, Some(value))) }
    }

    fn gather(&mut self, registers: &[Register]) {
        self.values.clear();
        self.values.extend(registers.iter().map(|&register| self.machine.read(register)));
    }

    fn integer(&self, register: Register, site: Site) -> Result<i64, Event> {
        match self.machine.read(register) {
            Value::Int(int) => Ok(int),
            term => Err(self.fail(Failure::NotAnInteger, site, Some(term))),
        }
    }

    fn arithmetic(
        &self,
        operator: Arithmetic,
        left: i64,
        right: i64,
        site: Site,
    ) -> Result<Value, Event> {
        if right == 0 && matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) {
            return Err(self.fail(Failure::DivisionByZero, site, Some(Value::Int(0))));
        }
        operator.apply(left, right).map(Value::Int).ok_or(Event::Limit(Limit::IntegerOverflow))
    }

    fn compare(
        &self,
        operator: Comparison,
        left: Register,
        right: Register,
        site: Site,
    ) -> Result<bool, Event> {
        let ordering = || Ok(self.integer(left, site)?.cmp(&self.integer(right, site)?));
        match operator {
            Comparison::Equal => Ok(self.machine.read(left) == self.machine.read(right)),
            Comparison::NotEqual => Ok(self.machine.read(left) != self.machine.read(right)),
            Comparison::Less => ordering().map(Ordering::is_lt),
            Comparison::LessOrEqual => ordering().map(Ordering::is_le),
            Comparison::Greater => ordering().map(Ordering::is_gt),
            Comparison::GreaterOrEqual => ordering().map(Ordering::is_ge),
        }
    }

    #[cold]
    fn fail(&self, failure: Failure, site: Site, value: Option<Value>) -> Event {
        let (function, calls) = (self.machine.function(), self.machine.calls(self.program));
        Event::Failed(Fault { function, site, failure, value, calls })
    }
}
