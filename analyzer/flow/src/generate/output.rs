//! A function's set constraints, and what each of their sets means.

use la_arena::ArenaMap;
use pleach_lang::ir::{self, ExprId, Failure, Local, PatternId, Site, StmtId};
use pleach_solver::{Constraints, SetId};
use smallvec::SmallVec;

use super::bindings::{Bindings, Env};
use crate::db::Item;

/// The constraints of one function, for any arguments. Nothing bounds `entry`, `params` or the
/// results of `calls` yet: a [plan](crate::plan) does that.
#[derive(Debug)]
pub(crate) struct Template {
    pub(crate) constraints: Constraints,
    /// One for each set.
    pub(crate) roles: Vec<Role>,
    /// Inhabited if the function is called.
    pub(crate) entry: SetId,
    /// Where the body starts, with the parameters assigned.
    pub(crate) start: Flow,
    pub(crate) params: Vec<SetId>,
    pub(crate) result: SetId,
    pub(crate) calls: Vec<Call>,
    pub(crate) checks: Vec<Check>,
    /// The places that could fail for all that their syntax says. Many need no [`Check`].
    pub(crate) check_sites: Vec<(Site, Failure)>,
    pub(crate) probes: Vec<(Probe, SetId)>,
    /// Whether the syntax alone rules out some probe, which is then left out.
    pub(crate) has_gaps: bool,
    /// Where each statement starts and ends. One that control cannot reach at all has no entry.
    pub(crate) points: ArenaMap<StmtId, (Flow, Option<Flow>)>,
    /// Each evaluation of an expression, with its set and what says whether it happens.
    pub(crate) values: Vec<(ExprId, SetId, SetId)>,
    /// Each evaluation of a condition that can give this truth value, with what says whether it does.
    pub(crate) outcomes: Vec<(ExprId, bool, SetId)>,
    /// The set of each pattern variable, with what says whether its pattern fits.
    pub(crate) matched: Vec<(SetId, SetId)>,
    pub(crate) bindings: Bindings,
    pub(crate) too_complex: Option<ir::SetId>,
}

impl Template {
    /// Templates are kept, and are much of an analysis's memory.
    pub(super) fn shrink_to_fit(&mut self) {
        self.constraints.shrink_to_fit();
        self.roles.shrink_to_fit();
        self.calls.shrink_to_fit();
        self.checks.shrink_to_fit();
        self.check_sites.shrink_to_fit();
        self.probes.shrink_to_fit();
        self.bindings.shrink_to_fit();
    }
}

/// A point of control: the variables' sets there, and a set that is inhabited if runs get there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Flow {
    pub(crate) env: Env,
    pub(crate) reach: SetId,
}

#[derive(Debug)]
pub(crate) struct Call {
    pub(crate) expr: ExprId,
    pub(crate) callee: Item,
    pub(crate) args: SmallVec<[SetId; 4]>,
    pub(crate) result: SetId,
    pub(crate) reach: SetId,
    pub(crate) in_loop: bool,
}

/// A run can fail at `site` only if both `reach` and `offending` are inhabited.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Check {
    pub(crate) failure: Failure,
    pub(crate) site: Site,
    pub(crate) reach: SetId,
    pub(crate) offending: SetId,
    /// The expression whose values `offending` holds, if it holds values.
    pub(crate) operand: Option<ExprId>,
    /// Inhabited if some run gets past the check.
    pub(crate) passed: SetId,
}

/// A question of the form "does any run get here?".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Probe {
    Stmt(StmtId),
    Case(StmtId, u32),
    /// The loop's body is run again.
    Repeat(StmtId),
    /// The loop is left after it has been entered, by its test or by `break`.
    Exit(StmtId),
}

impl Probe {
    /// How many a statement can have.
    pub(super) fn count(stmt: &ir::Stmt) -> usize {
        match stmt {
            ir::Stmt::Match { cases, .. } => 1 + cases.len(),
            ir::Stmt::While { .. } => 3,
            _ => 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// Says whether runs get to a place.
    Reach(Site),
    /// What an expression makes or takes apart.
    Value(ExprId),
    Param(Local),
    Assigned(Local, StmtId),
    Bound(Local, PatternId),
    /// What is left of a variable after a test or check.
    Narrowed(Local, Site),
    Joined(Local, Site),
    Returned(Site),
    Offending(Site),
    Result,
}
