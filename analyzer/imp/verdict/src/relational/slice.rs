//! The statements that some checks depend on.
//!
//! A statement is kept if it holds a check or a call that leads to one, assigns a variable that a
//! kept one reads, can jump, assumes something about such a variable, or has a kept one inside it.
//! Leaving out the rest can only add runs, since all that they can do to the others is to end them.
//!
//! This is a backward slice (Weiser, "Program slicing", 1981) that ignores the order of statements.

use indexmap::IndexMap;
use la_arena::ArenaMap;
use pleach_automata::{Budget, Exhausted};
use pleach_flow::Role;
use pleach_lang::{
    ir::{Expr, ExprId, Function, Local, Name, Pattern, Site, Stmt, StmtId},
    run::{FunctionId, Program},
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::target::{Functions, Target};

pub(super) struct Sliced {
    /// The function with `skip` for each statement that is left out.
    pub(super) kept: Function,
    exprs: FxHashSet<ExprId>,
    locals: FxHashSet<Local>,
}

impl Sliced {
    /// Whether a set of the function's template may matter to what is kept.
    pub(super) fn mentions(&self, role: Role) -> bool {
        match role {
            Role::Value(expr) => self.exprs.contains(&expr),
            Role::Param(local)
            | Role::Assigned(local, _)
            | Role::Narrowed(local, _)
            | Role::Joined(local, _) => self.locals.contains(&local),
            _ => true,
        }
    }
}

/// The functions in `above`, and those that their kept statements call.
pub(super) fn slice(
    program: &Program,
    above: &Functions,
    targets: &[Target],
    drops_statements: bool,
    budget: &mut Budget,
) -> Result<IndexMap<FunctionId, Sliced>, Exhausted> {
    let mut wanted = above.clone();
    let mut sliced = IndexMap::new();
    while let Some(&id) = wanted.get_index(sliced.len()) {
        let function = program.function(id);
        budget.spend(function.exprs.len() + function.stmts.len())?;
        let sites: FxHashSet<Site> = targets
            .iter()
            .filter(|target| target.function == id)
            .map(|target| target.site)
            .collect();
        let leads_to_check = |name: &Name| {
            program.function_named(name).is_some_and(|callee| above.contains(&callee))
        };
        let uses: ArenaMap<StmtId, Uses> =
            function.stmts.iter().map(|(id, stmt)| (id, Uses::new(function, stmt))).collect();
        let is_sought = |expr: ExprId| {
            sites.contains(&Site::Expr(expr))
                || matches!(&function.exprs[expr], Expr::Call { name, .. } if leads_to_check(name))
        };
        let mut criteria = Vec::new();
        for (stmt, kind) in function.stmts.iter() {
            if !drops_statements
                || sites.contains(&Site::Stmt(stmt))
                || matches!(kind, Stmt::Return(_))
                || uses[stmt].exprs.iter().any(|&expr| is_sought(expr))
            {
                criteria.push(stmt);
            }
        }
        let kept = close(function, &uses, criteria);
        let mut copy = Sliced {
            kept: Function::clone(function),
            exprs: FxHashSet::default(),
            locals: FxHashSet::default(),
        };
        for (stmt, uses) in uses.iter() {
            if !kept.contains(&stmt) {
                copy.kept.stmts[stmt] = Stmt::Skip;
                continue;
            }
            copy.exprs.extend(&uses.exprs);
            copy.locals.extend(&uses.reads);
            for &expr in &uses.exprs {
                if let Expr::Call { name, .. } = &function.exprs[expr]
                    && let Some(callee) = program.function_named(name)
                    && !has_contract(program.function(callee))
                {
                    wanted.insert(callee);
                }
            }
        }
        sliced.insert(id, copy);
    }
    Ok(sliced)
}

/// A call of such a function is taken at its declared result, so its body is not needed.
fn has_contract(function: &Function) -> bool {
    function.is_entry() && function.result.is_some()
}

/// What a statement itself evaluates, reads and assigns, apart from its blocks.
struct Uses {
    exprs: Vec<ExprId>,
    reads: Vec<Local>,
    writes: Vec<Local>,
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

/// The pending statements, and all that they depend on.
fn close(
    function: &Function,
    uses: &ArenaMap<StmtId, Uses>,
    mut pending: Vec<StmtId>,
) -> FxHashSet<StmtId> {
    let mut parents = ArenaMap::default();
    // For each variable, the statements that assign it or assume something about it.
    let mut affecting: FxHashMap<Local, Vec<StmtId>> = FxHashMap::default();
    for (stmt, kind) in function.stmts.iter() {
        for &child in kind.blocks().flatten() {
            parents.insert(child, stmt);
        }
        let is_assumption = matches!(kind, Stmt::Assert(_) | Stmt::Assume(_));
        let affected = if is_assumption { &uses[stmt].reads } else { &uses[stmt].writes };
        for &local in affected {
            affecting.entry(local).or_default().push(stmt);
        }
    }
    let mut jumps: FxHashMap<StmtId, Vec<StmtId>> = FxHashMap::default();
    for (stmt, kind) in function.stmts.iter() {
        if !matches!(kind, Stmt::Break | Stmt::Continue) {
            continue;
        }
        let mut outer = std::iter::successors(Some(stmt), |&inner| parents.get(inner).copied());
        if let Some(repeated) =
            outer.find(|&outer| matches!(function.stmts[outer], Stmt::While { .. }))
        {
            jumps.entry(repeated).or_default().push(stmt);
        }
    }
    let mut kept = FxHashSet::default();
    while let Some(stmt) = pending.pop() {
        if kept.insert(stmt) {
            if let Some(&parent) = parents.get(stmt) {
                pending.push(parent);
            }
            pending.extend(jumps.remove(&stmt).unwrap_or_default());
            for local in &uses[stmt].reads {
                pending.extend(affecting.remove(local).unwrap_or_default());
            }
        }
    }
    kept
}
