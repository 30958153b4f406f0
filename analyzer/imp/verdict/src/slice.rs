//! The statements that some places of a function depend on.
//!
//! A statement is kept if it holds such a place, assigns a variable that a kept one reads, can jump,
//! assumes something about such a variable, or has a kept one inside it. Leaving out the rest can only
//! add runs, since all that they can do to the others is to end them.
//!
//! This is a backward slice (Weiser, "Program slicing", 1981) that ignores the order of statements.
//! Once a function's dependences are known, a slice costs only as much as it is large.

use std::{cell::RefCell, rc::Rc};

use ena::unify::InPlaceUnificationTable;
use la_arena::ArenaMap;
use pleach_automata::{Budget, Exhausted};
use pleach_lang::{
    code::Slice,
    ir::{Expr, ExprId, Function, Local, Pattern, Site, Stmt, StmtId},
    run::{FunctionId, Program},
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::classes::Class;

/// Remembers the dependences of each function.
#[derive(Default)]
pub(crate) struct Slicer(RefCell<FxHashMap<FunctionId, Rc<Dependences>>>);

impl Slicer {
    pub(crate) fn of(&self, program: &Program, function: FunctionId) -> Rc<Dependences> {
        let mut known = self.0.borrow_mut();
        let new = || Rc::new(Dependences::new(program.function(function)));
        Rc::clone(known.entry(function).or_insert_with(new))
    }
}

pub(crate) struct Dependences {
    params: Vec<Local>,
    uses: ArenaMap<StmtId, Uses>,
    /// The statement that evaluates each expression.
    owners: ArenaMap<ExprId, StmtId>,
    parents: ArenaMap<StmtId, StmtId>,
    /// For each variable, the statements that assign it or assume something about it.
    affecting: ArenaMap<Local, Vec<StmtId>>,
    /// For each loop, its `break` and `continue` statements.
    jumps: ArenaMap<StmtId, Vec<StmtId>>,
    returns: Vec<StmtId>,
    /// Two statements have the same part if a chain of variables and blocks joins them.
    parts: ArenaMap<StmtId, Class>,
}

/// What a statement itself evaluates, reads and assigns, apart from its blocks.
pub(crate) struct Uses {
    pub(crate) exprs: Vec<ExprId>,
    pub(crate) reads: Vec<Local>,
    writes: Vec<Local>,
}

impl Dependences {
    fn new(function: &Function) -> Self {
        let mut this = Self {
            params: function.params.iter().map(|param| param.local).collect(),
            uses: ArenaMap::default(),
            owners: ArenaMap::default(),
            parents: ArenaMap::default(),
            affecting: ArenaMap::default(),
            jumps: ArenaMap::default(),
            returns: Vec::new(),
            parts: ArenaMap::default(),
        };
        for (stmt, kind) in function.stmts.iter() {
            let uses = Uses::new(function, kind);
            for &child in kind.blocks().flatten() {
                this.parents.insert(child, stmt);
            }
            for &expr in &uses.exprs {
                this.owners.insert(expr, stmt);
            }
            let is_assumption = matches!(kind, Stmt::Assert(_) | Stmt::Assume(_));
            for &local in if is_assumption { &uses.reads } else { &uses.writes } {
                this.affecting.entry(local).or_default().push(stmt);
            }
            this.uses.insert(stmt, uses);
        }
        for (stmt, kind) in function.stmts.iter() {
            match kind {
                Stmt::Return(_) => this.returns.push(stmt),
                Stmt::Break | Stmt::Continue => {
                    let is_loop =
                        |&outer: &StmtId| matches!(function.stmts[outer], Stmt::While { .. });
                    let repeated = this.enclosing(stmt).find(is_loop);
                    if let Some(repeated) = repeated {
                        this.jumps.entry(repeated).or_default().push(stmt);
                    }
                }
                _ => {}
            }
        }
        this.parts = this.find_parts(function);
        this
    }

    pub(crate) fn uses(&self, stmt: StmtId) -> &Uses {
        &self.uses[stmt]
    }

    /// Checks in different parts have nothing to do with each other. The function's end is in none.
    pub(crate) fn part(&self, site: Site) -> Option<Class> {
        Some(self.parts[self.statement(site)?])
    }

    /// All of the function.
    pub(crate) fn whole(&self, budget: &mut Budget) -> Result<Slice, Exhausted> {
        self.close(self.uses.iter().map(|(stmt, _)| stmt).collect(), budget)
    }

    /// What the sites depend on, and the function's result too if that is wanted.
    pub(crate) fn slice(
        &self,
        sites: impl IntoIterator<Item = Site>,
        wants_result: bool,
        budget: &mut Budget,
    ) -> Result<Slice, Exhausted> {
        let mut criteria = Vec::from_iter(sites.into_iter().filter_map(|it| self.statement(it)));
        // Whether a run returns early always matters.
        for &stmt in &self.returns {
            criteria.extend(if wants_result {
                Some(stmt)
            } else {
                self.parents.get(stmt).copied()
            });
        }
        self.close(criteria, budget)
    }

    fn statement(&self, site: Site) -> Option<StmtId> {
        match site {
            Site::Expr(expr) => self.owners.get(expr).copied(),
            Site::Stmt(stmt) => Some(stmt),
            Site::End => None,
        }
    }

    fn enclosing(&self, stmt: StmtId) -> impl Iterator<Item = StmtId> {
        std::iter::successors(Some(stmt), |&inner| self.parents.get(inner).copied())
    }

    /// The pending statements, and all that they depend on.
    fn close(&self, mut pending: Vec<StmtId>, budget: &mut Budget) -> Result<Slice, Exhausted> {
        let mut kept = FxHashSet::default();
        let mut read = FxHashSet::default();
        let mut locals = self.params.clone();
        while let Some(stmt) = pending.pop() {
            if !kept.insert(stmt) {
                continue;
            }
            let uses = &self.uses[stmt];
            budget.spend(1 + uses.exprs.len())?;
            pending.extend(self.parents.get(stmt));
            pending.extend(self.jumps.get(stmt).into_iter().flatten());
            for &local in uses.reads.iter().filter(|&&local| read.insert(local)) {
                pending.extend(self.affecting.get(local).into_iter().flatten());
            }
            locals.extend(uses.reads.iter().chain(&uses.writes));
        }
        budget.spend(self.returns.len())?;
        let exits = self.returns.iter().copied().filter(|stmt| !kept.contains(stmt)).collect();
        Ok(Slice::new(kept.into_iter().collect(), exits, locals))
    }

    fn find_parts(&self, function: &Function) -> ArenaMap<StmtId, Class> {
        let mut classes = InPlaceUnificationTable::<Class>::new();
        let locals = ArenaMap::<Local, _>::from_iter(
            function.locals.iter().map(|(local, _)| (local, classes.new_key(()))),
        );
        let mut parts = ArenaMap::<StmtId, _>::from_iter(
            self.uses.iter().map(|(stmt, _)| (stmt, classes.new_key(()))),
        );
        for (stmt, uses) in self.uses.iter() {
            for &local in uses.reads.iter().chain(&uses.writes) {
                classes.union(parts[stmt], locals[local]);
            }
            if let Some(&parent) = self.parents.get(stmt) {
                classes.union(parts[stmt], parts[parent]);
            }
        }
        for part in parts.values_mut() {
            *part = classes.find(*part);
        }
        parts
    }
}

impl Uses {
    fn new(function: &Function, stmt: &Stmt) -> Self {
        let mut exprs: Vec<_> = stmt.exprs().collect();
        let mut reads = Vec::new();
        let mut writes = Vec::new();
        let mut patterns = Vec::new();
        match stmt {
            Stmt::Assign(local, _) => writes.push(*local),
            Stmt::Match { cases, .. } => patterns.extend(cases.iter().map(|case| case.pattern)),
            _ => {}
        }
        while let Some(pattern) = patterns.pop() {
            match &function.patterns[pattern] {
                Pattern::Bind(local) => writes.push(*local),
                Pattern::Construct { args, .. } => patterns.extend(args),
                Pattern::Wildcard | Pattern::Int(_) => {}
            }
        }
        let mut next = 0;
        while let Some(&expr) = exprs.get(next) {
            if let Expr::Local(local) = function.exprs[expr] {
                reads.push(local);
            }
            exprs.extend(function.exprs[expr].operands());
            next += 1;
        }
        Self { exprs, reads, writes }
    }
}
