//! Statements.

use pleach_automata::deep;
use pleach_lang::ir::{Block, ExprId, Failure, Local, Pattern, Site, Stmt, StmtId};
use pleach_solver::{Expr, SetId};

use super::{Check, Flow, Generator, Passage, Probe, Role, bindings::Binding};

#[derive(Default)]
pub(super) struct Loop {
    breaks: Vec<Flow>,
    continues: Vec<Flow>,
}

impl Generator<'_> {
    /// Says whether control can come out at the end.
    pub(super) fn block(&mut self, block: &[StmtId]) -> bool {
        block.iter().all(|&stmt| {
            let before = self.flow();
            self.out.probes.push((Probe::Stmt(stmt), before.reach));
            self.site = Site::Stmt(stmt);
            let completes = deep(|| self.stmt(stmt));
            self.out.points.insert(stmt, Passage { before, after: completes.then(|| self.flow()) });
            completes
        })
    }

    /// Runs a block from a flow, and gives the flow at its end.
    pub(super) fn block_from(&mut self, flow: Option<Flow>, block: &[StmtId]) -> Option<Flow> {
        self.enter(flow?);
        self.block(block).then(|| self.flow())
    }

    fn stmt(&mut self, stmt: StmtId) -> bool {
        match self.function.stmts[stmt] {
            Stmt::Label(_) | Stmt::Skip => {}
            // X' ⊇ e
            Stmt::Assign(local, expr) => {
                let value = self.expr(expr);
                let copy = self.copy(value, Role::Assigned(local, stmt));
                self.assign(local, copy);
            }
            Stmt::Call(expr) | Stmt::Print(expr) => drop(self.expr(expr)),
            Stmt::If { ref arms, ref otherwise } => return self.conditional(stmt, arms, otherwise),
            Stmt::While { condition, ref body } => return self.while_loop(stmt, condition, body),
            Stmt::Match { subject, ref cases } => return self.match_cases(stmt, subject, cases),
            Stmt::Assert(condition) => return self.assertion(stmt, condition),
            Stmt::Assume(condition) => {
                let (holds, _) = self.branch(condition);
                return self.join(holds.as_slice());
            }
            Stmt::Return(expr) => {
                let value = self.expr(expr);
                self.site = Site::Stmt(stmt);
                self.finish_with(value, Some(expr));
                return false;
            }
            ref jump @ (Stmt::Break | Stmt::Continue) => {
                let flow = self.flow();
                if let Some(Loop { breaks, continues }) = self.loops.last_mut() {
                    if *jump == Stmt::Break { breaks } else { continues }.push(flow);
                }
                return false;
            }
        }
        true
    }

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

    fn conditional(&mut self, stmt: StmtId, arms: &[(ExprId, Block)], otherwise: &Block) -> bool {
        let mut ends = Vec::new();
        let mut rest = Some(self.flow());
        for (condition, body) in arms {
            let Some(flow) = rest else { break };
            self.enter(flow);
            let (holds, fails) = self.branch(*condition);
            ends.extend(self.block_from(holds, body));
            rest = fails;
        }
        ends.extend(self.block_from(rest, otherwise));
        self.site = Site::Stmt(stmt);
        self.join(&ends)
    }

    fn assertion(&mut self, stmt: StmtId, condition: ExprId) -> bool {
        self.count_check(Failure::AssertionFailed);
        let before = self.reach;
        let [holds, fails] = self.condition(condition);
        if let Some(fails) = fails {
            let passed = holds.map_or_else(
                || self.known(pleach_automata::Store::EMPTY),
                |holds| holds.flow.reach,
            );
            let (operand, offending) = fails.evidence.unzip();
            let (failure, site, reach) =
                (Failure::AssertionFailed, Site::Stmt(stmt), fails.flow.reach);
            self.out.checks.push(Check {
                failure,
                site,
                reach,
                offending: offending.unwrap_or(reach),
                operand,
                passed,
            });
        }
        let holds = self.taken(holds, before);
        self.join(holds.as_slice())
    }

    /// The default mode reads `while c do B end` as `if c then repeat B until not c`, so that what
    /// enters the loop and what comes round are tested apart.
    fn while_loop(&mut self, stmt: StmtId, condition: ExprId, body: &Block) -> bool {
        let mut exits = Vec::new();
        if !self.classic {
            let (holds, fails) = self.branch(condition);
            exits.extend(fails);
            if !self.join(holds.as_slice()) {
                return self.join(&exits);
            }
        }
        // Only assigned variables need a set of their own at the head. The others can only narrow
        // on the way round, and runs that come round have been at the head before.
        let (head_reach, skips, mut heads) = (self.reach, exits.len(), Vec::new());
        for local in self.assigned_in(body) {
            let entering = self.cursor.get(local);
            let head = self.variable(Role::Joined(local, Site::Stmt(stmt)));
            entering.value.into_iter().for_each(|value| self.include(head, value, None));
            self.cursor.set(local, Binding { value: Some(head), ..entering });
            heads.push((local, head));
        }
        self.loops.push(Loop::default());
        let (start, left) =
            if self.classic { self.branch(condition) } else { (Some(self.flow()), None) };
        exits.extend(left);
        let end = self.block_from(start, body);
        let mut ends =
            self.loops.last_mut().map(|it| std::mem::take(&mut it.continues)).unwrap_or_default();
        ends.extend(end);
        self.site = Site::Stmt(stmt);
        let mut back = self.join(&ends).then(|| self.flow());
        if back.is_some() && !self.classic {
            self.repeating += 1;
            let (holds, fails) = self.branch(condition);
            self.repeating -= 1;
            exits.extend(fails);
            back = holds;
        }
        if self.join(back.as_slice()) {
            self.out.probes.push((Probe::Repeat(stmt), self.reach));
            let guard = Some(self.reach).filter(|&reach| reach != head_reach);
            for (local, head) in heads {
                self.cursor
                    .get(local)
                    .value
                    .into_iter()
                    .for_each(|value| self.include(head, value, guard));
            }
        }
        exits.extend(self.loops.pop().unwrap_or_default().breaks);
        self.site = Site::Stmt(stmt);
        if exits.len() > skips {
            let reach = self.any_taken(&exits[skips..]);
            self.out.probes.push((Probe::Exit(stmt), reach));
        }
        self.join(&exits)
    }

    fn assigned_in(&self, body: &Block) -> Vec<Local> {
        let (mut locals, mut stmts, mut patterns) = (Vec::new(), body.to_vec(), Vec::new());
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
