//! Statements.

use pleach_automata::{Store, deep};
use pleach_lang::ir::{Block, ExprId, Failure, Local, Pattern, Site, Stmt, StmtId};
use pleach_solver::{Expr, SetId};

use super::{
    Generator,
    bindings::Binding,
    conditions::{Outcome, Outcomes},
    output::{Check, Flow, Passage, Probe, Role},
};

/// The jumps in the body of a loop.
#[derive(Default)]
pub(super) struct Loop {
    breaks: Vec<Flow>,
    continues: Vec<Flow>,
}

impl Generator<'_> {
    /// Gives the flow at the end, if control can come out there.
    pub(super) fn block(&mut self, block: &[StmtId]) -> Option<Flow> {
        for &stmt in block {
            let before = self.flow();
            self.probe(Probe::Stmt(stmt), before.reach);
            self.site = Site::Stmt(stmt);
            let after = deep(|| self.stmt(stmt));
            self.out.points.insert(stmt, Passage { before, after });
            after?;
        }
        Some(self.flow())
    }

    pub(super) fn block_from(&mut self, flow: Option<Flow>, block: &[StmtId]) -> Option<Flow> {
        self.enter(flow?);
        self.block(block)
    }

    fn stmt(&mut self, stmt: StmtId) -> Option<Flow> {
        match self.function.stmts[stmt] {
            Stmt::Label(_) | Stmt::Skip => Some(self.flow()),
            // X' ⊇ e
            Stmt::Assign(local, expr) => {
                let value = self.expr(expr);
                let copy = self.copy(value, Role::Assigned(local, stmt));
                self.assign(local, copy);
                Some(self.flow())
            }
            // Only the checks of e count.
            Stmt::Call(expr) | Stmt::Print(expr) => {
                self.expr(expr);
                Some(self.flow())
            }
            Stmt::If { ref arms, ref otherwise } => self.conditional(stmt, arms, otherwise),
            Stmt::While { condition, ref body } => self.while_loop(stmt, condition, body),
            Stmt::Match { subject, ref cases } => self.match_cases(stmt, subject, cases),
            Stmt::Assert(condition) => self.assertion(stmt, condition),
            // After = T(c)
            Stmt::Assume(condition) => {
                let (holds, _) = self.branch(condition);
                self.join(holds.as_slice())
            }
            // Result ⊇ e, if Reach
            Stmt::Return(expr) => {
                let value = self.expr(expr);
                self.site = Site::Stmt(stmt);
                self.finish_with(value, Some(expr));
                None
            }
            // The flow joins those that leave the loop.
            Stmt::Break => {
                let flow = self.flow();
                self.loops.last_mut()?.breaks.push(flow);
                None
            }
            // The flow joins the one at the end of the loop's body.
            Stmt::Continue => {
                let flow = self.flow();
                self.loops.last_mut()?.continues.push(flow);
                None
            }
        }
    }

    /// Copy ⊇ set
    pub(super) fn copy(&mut self, set: SetId, role: Role) -> SetId {
        let copy = self.add(Expr::Variable, role, self.bounds[set.index()]);
        self.include(copy, set, None);
        copy
    }

    /// Result ⊇ value & declared, if Reach.
    pub(super) fn finish_with(&mut self, mut value: SetId, expr: Option<ExprId>) {
        if let Some(declared) = self.signature.result {
            self.count_check(Failure::ReturnMismatch);
            value = self.require(value, expr, declared, Failure::ReturnMismatch);
        }
        if expr.is_some() {
            value = self.copy(value, Role::Returned(self.site));
        }
        self.include(self.out.result, value, Some(self.reach));
    }

    /// An arm's body starts from T(c), and the next arm from F(c). After = ⊔ the bodies' ends.
    fn conditional(
        &mut self,
        stmt: StmtId,
        arms: &[(ExprId, Block)],
        otherwise: &Block,
    ) -> Option<Flow> {
        let mut ends = Vec::new();
        let mut rest = Some(self.flow());
        for (condition, body) in arms {
            let Some(flow) = rest else { break };
            self.enter(flow);
            let (holds, fails) = self.branch(*condition);
            if let Some(end) = self.block_from(holds, body) {
                ends.push(end);
            }
            rest = fails;
        }
        if let Some(end) = self.block_from(rest, otherwise) {
            ends.push(end);
        }
        self.site = Site::Stmt(stmt);
        self.join(&ends)
    }

    /// It fails if F(c) is reached. After = T(c).
    fn assertion(&mut self, stmt: StmtId, condition: ExprId) -> Option<Flow> {
        self.count_check(Failure::AssertionFailed);
        let before = self.reach;
        let Outcomes { holds, fails } = self.condition(condition);
        if let Some(Outcome { flow, evidence }) = fails {
            let passed = match holds {
                Some(holds) => holds.flow.reach,
                None => self.known(Store::EMPTY),
            };
            self.out.checks.push(Check {
                failure: Failure::AssertionFailed,
                site: Site::Stmt(stmt),
                reach: flow.reach,
                offending: evidence.map_or(flow.reach, |evidence| evidence.values),
                operand: evidence.map(|evidence| evidence.expr),
                passed,
            });
        }
        let holds = self.taken(holds, before);
        self.join(holds.as_slice())
    }

    /// Head ⊇ X before the loop; Head ⊇ X at the body's end, if that comes round.
    /// After = ⊔ each F(c) and each `break`.
    ///
    /// The default mode reads `while c do B end` as `if c then repeat B until not c`, so that what
    /// enters the loop and what comes round are tested apart.
    fn while_loop(&mut self, stmt: StmtId, condition: ExprId, body: &Block) -> Option<Flow> {
        let mut exits = Vec::new();
        if !self.classic {
            let Some(entering) = self.loop_test(condition, &mut exits) else {
                return self.join(&exits);
            };
            self.enter(entering);
        }
        let exits_before_entering = exits.len();
        let head_reach = self.reach;
        let heads = self.loop_heads(stmt, body);

        self.loops.push(Loop::default());
        let start =
            if self.classic { self.loop_test(condition, &mut exits) } else { Some(self.flow()) };
        let end = self.block_from(start, body);
        let jumps = self.loops.last_mut().expect("this loop is the innermost again");
        let mut ends = std::mem::take(&mut jumps.continues);
        if let Some(end) = end {
            ends.push(end);
        }
        self.site = Site::Stmt(stmt);
        let mut back = self.join(&ends);
        if back.is_some() && !self.classic {
            self.repeating += 1;
            back = self.loop_test(condition, &mut exits);
            self.repeating -= 1;
        }
        if let Some(back) = back {
            self.enter(back);
            self.probe(Probe::Repeat(stmt), back.reach);
            let guard = (back.reach != head_reach).then_some(back.reach);
            for (local, head) in heads {
                if let Some(value) = self.cursor.get(local).value {
                    self.include(head, value, guard);
                }
            }
        }
        let jumps = self.loops.pop().expect("this loop is the innermost again");
        exits.extend(jumps.breaks);

        self.site = Site::Stmt(stmt);
        if exits.len() > exits_before_entering {
            let reach = self.any_taken(&exits[exits_before_entering..]);
            self.probe(Probe::Exit(stmt), reach);
        }
        self.join(&exits)
    }

    /// Gives T(c), and adds F(c) to the exits.
    fn loop_test(&mut self, condition: ExprId, exits: &mut Vec<Flow>) -> Option<Flow> {
        let (holds, fails) = self.branch(condition);
        if let Some(fails) = fails {
            exits.push(fails);
        }
        holds
    }

    /// Head ⊇ X, for each X that the body assigns. The others need no set of their own: they can
    /// only narrow on the way round, and runs that come round have been at the head before.
    fn loop_heads(&mut self, stmt: StmtId, body: &Block) -> Vec<(Local, SetId)> {
        let mut heads = Vec::new();
        for local in self.assigned_in(body) {
            let entering = self.cursor.get(local);
            let head = self.variable(Role::Joined(local, Site::Stmt(stmt)));
            if let Some(value) = entering.value {
                self.include(head, value, None);
            }
            self.cursor.set(local, Binding { value: Some(head), ..entering });
            heads.push((local, head));
        }
        heads
    }

    fn assigned_in(&self, body: &Block) -> Vec<Local> {
        let mut locals = Vec::new();
        let mut stmts = body.to_vec();
        let mut patterns = Vec::new();
        while let Some(stmt) = stmts.pop() {
            match &self.function.stmts[stmt] {
                Stmt::Assign(local, _) => locals.push(*local),
                Stmt::Match { cases, .. } => patterns.extend(cases.iter().map(|case| case.pattern)),
                _ => {}
            }
            stmts.extend(self.function.stmts[stmt].blocks().flatten());
        }
        while let Some(pattern) = patterns.pop() {
            match &self.function.patterns[pattern] {
                Pattern::Bind(local) => locals.push(*local),
                Pattern::Construct { args, .. } => patterns.extend(args),
                Pattern::Wildcard | Pattern::Int(_) => {}
            }
        }
        locals.sort_unstable();
        locals.dedup();
        locals
    }
}
