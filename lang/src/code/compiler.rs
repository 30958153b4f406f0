//! Compiles [`ir`](crate::ir) to instructions in one pass.

use super::{Address, Code, Instruction, Register, Slice};
use crate::ir::{
    Case, Expr, ExprId, FALSE, Failure, Function, Local, Name, Pattern, PatternId, Site, Stmt,
    StmtId, TRUE, UNIT,
};
use crate::with_stack;

pub(super) fn compile(function: &Function, slice: Option<&Slice>) -> Code {
    let locals = slice.map_or(function.locals.len(), |slice| slice.locals().len()) as u32;
    let mut compiler = Compiler {
        function,
        slice,
        locals,
        instructions: Vec::new(),
        labels: Vec::new(),
        loops: Vec::new(),
        next_register: locals,
        registers: locals,
    };
    compiler.block(&function.body);
    let value = compiler.temporary();
    compiler.constant(value, UNIT);
    compiler.emit(Instruction::Return { value, site: Site::End });
    compiler.finish()
}

/// A position in `Compiler::labels`. Jumps hold these until `finish` makes them addresses.
type Label = usize;

struct Compiler<'a> {
    function: &'a Function,
    slice: Option<&'a Slice>,
    locals: u32,
    instructions: Vec<Instruction>,
    labels: Vec<Address>,
    loops: Vec<Loop>,
    /// Temporaries are taken and released like a stack.
    next_register: u32,
    registers: u32,
}

struct Loop {
    test: Label,
    exit: Label,
}

impl Compiler<'_> {
    fn block(&mut self, block: &[StmtId]) {
        let kept = self.slice.map(|slice| slice.within(block));
        with_stack(|| kept.as_deref().unwrap_or(block).iter().for_each(|&id| self.stmt(id)));
    }

    fn register(&self, local: Local) -> Register {
        self.slice.map_or(local.into(), |slice| Register(slice.position(local) as u32))
    }

    fn stmt(&mut self, id: StmtId) {
        self.emit(Instruction::Statement(id));
        let outer = self.next_register;
        self.next_register = self.locals;
        let site = Site::Stmt(id);
        match self.function.stmts[id] {
            _ if self.slice.is_some_and(|slice| slice.is_exit(id)) => {
                self.emit(Instruction::Discard)
            }
            Stmt::Label(_) | Stmt::Skip => {}
            Stmt::Assign(local, value) => self.evaluate(value, self.register(local)),
            Stmt::Call(call) => {
                self.operand(call);
            }
            Stmt::If { ref arms, ref otherwise } => {
                let exit = self.label();
                for (condition, body) in arms {
                    let next_arm = self.label();
                    self.jump_unless(*condition, next_arm);
                    self.block(body);
                    self.emit(Instruction::Jump(exit));
                    self.place(next_arm);
                }
                self.block(otherwise);
                self.place(exit);
            }
            Stmt::While { condition, ref body } => {
                let (test, exit) = (self.label(), self.label());
                self.place(test);
                self.jump_unless(condition, exit);
                self.loops.push(Loop { test, exit });
                self.block(body);
                self.loops.pop();
                self.emit(Instruction::Jump(test));
                self.place(exit);
            }
            Stmt::Match { subject, ref cases } => self.select_case(subject, cases, site),
            Stmt::Assert(condition) => {
                let fail =
                    Instruction::Fail { failure: Failure::AssertionFailed, subject: None, site };
                self.stop_unless(condition, fail);
            }
            Stmt::Assume(condition) => self.stop_unless(condition, Instruction::Discard),
            Stmt::Print(value) => {
                let value = self.operand(value);
                self.emit(Instruction::Print(value));
            }
            Stmt::Return(value) => {
                let value = self.operand(value);
                self.emit(Instruction::Return { value, site });
            }
            Stmt::Break => {
                self.instructions
                    .extend(self.loops.last().map(|inner| Instruction::Jump(inner.exit)));
            }
            Stmt::Continue => {
                self.instructions
                    .extend(self.loops.last().map(|inner| Instruction::Jump(inner.test)));
            }
        }
        self.next_register = outer;
    }

    fn select_case(&mut self, subject: ExprId, cases: &[Case], site: Site) {
        let mut subject = self.operand(subject);
        // A case whose guard is false has assigned its variables, and the subject may be one.
        if cases.iter().any(|case| case.guard.is_some() && self.binds(case.pattern, subject)) {
            let source = std::mem::replace(&mut subject, self.temporary());
            self.emit(Instruction::Copy { target: subject, source });
        }
        let exit = self.label();
        let first_free = self.next_register;
        for case in cases {
            let next_case = self.label();
            self.match_pattern(case.pattern, subject, next_case);
            self.next_register = first_free;
            if let Some(guard) = case.guard {
                self.jump_unless(guard, next_case);
            }
            self.block(&case.body);
            self.emit(Instruction::Jump(exit));
            self.place(next_case);
        }
        self.emit(Instruction::Fail { failure: Failure::NoMatch, subject: Some(subject), site });
        self.place(exit);
    }

    fn binds(&self, pattern: PatternId, register: Register) -> bool {
        with_stack(|| match &self.function.patterns[pattern] {
            Pattern::Bind(local) => self.register(*local) == register,
            Pattern::Construct { args, .. } => args.iter().any(|&arg| self.binds(arg, register)),
            Pattern::Wildcard | Pattern::Int(_) => false,
        })
    }

    fn match_pattern(&mut self, pattern: PatternId, subject: Register, otherwise: Label) {
        let mut bindings = Vec::new();
        let mut pending = vec![(pattern, subject)];
        while let Some((pattern, subject)) = pending.pop() {
            match self.function.patterns[pattern] {
                Pattern::Wildcard => {}
                Pattern::Bind(local) => {
                    bindings
                        .push(Instruction::Copy { target: self.register(local), source: subject });
                }
                Pattern::Int(value) => {
                    self.emit(Instruction::MatchInt { subject, value, otherwise })
                }
                Pattern::Construct { ref name, ref args } => {
                    let fields: Box<[_]> = args.iter().map(|_| self.temporary()).collect();
                    pending.extend(args.iter().copied().zip(fields.iter().copied()).rev());
                    let name = name.clone();
                    self.emit(Instruction::MatchConstructor { subject, name, fields, otherwise });
                }
            }
        }
        self.instructions.extend(bindings);
    }

    fn stop_unless(&mut self, condition: ExprId, stop: Instruction) {
        let (holds, fails) = (self.label(), self.label());
        self.branch(condition, holds, fails);
        self.place(fails);
        self.emit(stop);
        self.place(holds);
    }

    fn jump_unless(&mut self, condition: ExprId, if_false: Label) {
        let if_true = self.label();
        self.branch(condition, if_true, if_false);
        self.place(if_true);
    }

    fn branch(&mut self, id: ExprId, if_true: Label, if_false: Label) {
        with_stack(|| match self.function.exprs[id] {
            Expr::Not(operand) => self.branch(operand, if_false, if_true),
            Expr::And(left, right) => {
                self.jump_unless(left, if_false);
                self.branch(right, if_true, if_false);
            }
            Expr::Or(left, right) => {
                let undecided = self.label();
                self.branch(left, if_true, undecided);
                self.place(undecided);
                self.branch(right, if_true, if_false);
            }
            _ => {
                let first_free = self.next_register;
                let condition = self.operand(id);
                self.emit(Instruction::Branch {
                    condition,
                    if_true,
                    if_false,
                    site: Site::Expr(id),
                });
                self.next_register = first_free;
            }
        });
    }

    /// Gives a register that holds the value. No expression assigns, so a local needs no copy.
    fn operand(&mut self, id: ExprId) -> Register {
        if let Expr::Local(local) = self.function.exprs[id] {
            let local = self.register(local);
            self.emit(Instruction::Require { local, site: Site::Expr(id) });
            return local;
        }
        let target = self.temporary();
        with_stack(|| self.evaluate(id, target));
        target
    }

    fn operands(&mut self, ids: &[ExprId]) -> Box<[Register]> {
        ids.iter().map(|&id| self.operand(id)).collect()
    }

    /// Writes `target` last of all, so the expression may read its old value.
    fn evaluate(&mut self, id: ExprId, target: Register) {
        let first_free = self.next_register;
        let site = Site::Expr(id);
        let instruction = match self.function.exprs[id] {
            Expr::Missing => Instruction::Discard,
            Expr::Local(_) => Instruction::Copy { target, source: self.operand(id) },
            Expr::Int(value) => Instruction::Int { target, value },
            Expr::Choice => Instruction::Choice { target },
            Expr::Input(set) => Instruction::Input { target, set },
            Expr::Construct { ref name, ref args } => {
                Instruction::Construct { target, name: name.clone(), args: self.operands(args) }
            }
            Expr::Call { ref name, ref args } => {
                Instruction::Call { target, name: name.clone(), args: self.operands(args), site }
            }
            Expr::Project { ref name, index, operand } => {
                let operand = self.operand(operand);
                Instruction::Project { target, name: name.clone(), index, operand, site }
            }
            Expr::Negate(operand) => {
                Instruction::Negate { target, operand: self.operand(operand), site }
            }
            Expr::Arithmetic(operator, left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                Instruction::Arithmetic { target, operator, left, right, site }
            }
            Expr::Compare(operator, left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                Instruction::Compare { target, operator, left, right, site }
            }
            Expr::Is(operand, set) => {
                Instruction::Is { target, operand: self.operand(operand), set, tested: operand }
            }
            Expr::Not(_) | Expr::And(..) | Expr::Or(..) => return self.evaluate_logic(id, target),
        };
        self.emit(instruction);
        self.next_register = first_free;
    }

    fn evaluate_logic(&mut self, id: ExprId, target: Register) {
        let (if_false, exit) = (self.label(), self.label());
        self.jump_unless(id, if_false);
        self.constant(target, TRUE);
        self.emit(Instruction::Jump(exit));
        self.place(if_false);
        self.constant(target, FALSE);
        self.place(exit);
    }

    fn constant(&mut self, target: Register, name: Name) {
        self.emit(Instruction::Construct { target, name, args: Box::default() });
    }

    fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    fn temporary(&mut self) -> Register {
        self.next_register += 1;
        self.registers = self.registers.max(self.next_register);
        Register(self.next_register - 1)
    }

    fn label(&mut self) -> Label {
        self.labels.push(Address::MAX);
        self.labels.len() - 1
    }

    fn place(&mut self, label: Label) {
        self.labels[label] = self.instructions.len();
    }

    fn finish(mut self) -> Code {
        for instruction in &mut self.instructions {
            match instruction {
                Instruction::Branch { if_true, if_false, .. } => {
                    (*if_true, *if_false) = (self.labels[*if_true], self.labels[*if_false]);
                }
                Instruction::MatchInt { otherwise: label, .. }
                | Instruction::MatchConstructor { otherwise: label, .. }
                | Instruction::Jump(label) => *label = self.labels[*label],
                _ => {}
            }
        }
        Code {
            instructions: self.instructions.into(),
            locals: self.locals as usize,
            registers: self.registers as usize,
        }
    }
}
