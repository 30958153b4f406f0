//! A function's set constraints, and what each of their sets means.

use la_arena::ArenaMap;
use pleach_lang::ir::{self, ExprId, Failure, Local, PatternId, Site, StmtId};
use pleach_solver::{Constraints, SetId};
use smallvec::SmallVec;

use super::bindings::{Bindings, Env};
use crate::{base::ids::id_type, queries::db::Item};

id_type!(pub(crate) CheckId, Check);
id_type!(pub(crate) ProbeId, Probed);

/// The constraints of one function, for any arguments. Nothing bounds `entry`, `params` or the
/// results of `calls` yet: a plan does that.
#[derive(Debug)]
pub struct Template {
    pub constraints: Constraints,
    /// One for each set.
    pub roles: Vec<Role>,
    /// Inhabited if the function is called.
    pub entry: SetId,
    /// Where the body starts, with the parameters assigned.
    pub start: Flow,
    pub params: Vec<SetId>,
    pub result: SetId,
    pub calls: Vec<Call>,
    pub checks: Vec<Check>,
    /// The places that could fail for all that their syntax says. Many need no [`Check`].
    pub check_sites: Vec<(Site, Failure)>,
    pub(crate) probes: Vec<Probed>,
    /// Whether the syntax alone rules out some probe, which is then left out.
    pub(crate) has_gaps: bool,
    /// Where each statement starts and ends. One that control cannot reach at all has no entry.
    pub points: ArenaMap<StmtId, Passage>,
    pub values: Vec<Evaluation>,
    pub outcomes: Vec<TruthValue>,
    pub matched: Vec<Matched>,
    pub bindings: Bindings,
    pub too_complex: Option<ir::SetId>,
}

impl Template {
    /// The sets that its own constraints leave open.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = SetId> {
        let results = self.calls.iter().map(|call| call.result);
        self.params.iter().copied().chain([self.entry]).chain(results)
    }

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
pub struct Flow {
    pub env: Env,
    pub reach: SetId,
}

/// Where a statement starts, and where it ends if control can get there.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub before: Flow,
    pub after: Option<Flow>,
}

/// One evaluation of an expression. A loop's test has two.
#[derive(Clone, Copy, Debug)]
pub struct Evaluation {
    pub expr: ExprId,
    pub set: SetId,
    /// Inhabited if it happens.
    pub reach: SetId,
}

/// A truth value that one evaluation of a condition may give.
#[derive(Clone, Copy, Debug)]
pub struct TruthValue {
    pub expr: ExprId,
    pub truth: bool,
    /// Inhabited if it does.
    pub reach: SetId,
}

/// The values of a pattern variable.
#[derive(Clone, Copy, Debug)]
pub struct Matched {
    pub set: SetId,
    /// Inhabited if its pattern fits.
    pub reach: SetId,
}

#[derive(Debug)]
pub struct Call {
    pub expr: ExprId,
    pub callee: Item,
    pub args: SmallVec<[SetId; 4]>,
    pub result: SetId,
    pub reach: SetId,
    pub in_loop: bool,
}

/// A run can fail at `site` only if both `reach` and `offending` are inhabited.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub failure: Failure,
    pub site: Site,
    pub reach: SetId,
    pub offending: SetId,
    /// The expression whose values `offending` holds, if it holds values.
    pub operand: Option<ExprId>,
    /// Inhabited if some run gets past the check.
    pub passed: SetId,
}

/// A question of the form "does any run get here?".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    Stmt(StmtId),
    Case(StmtId, u32),
    /// The loop's body is run again.
    Repeat(StmtId),
    /// The loop is left after it has been entered, by its test or by `break`.
    Exit(StmtId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Probed {
    pub(crate) probe: Probe,
    /// Inhabited if the answer is yes.
    pub(crate) reach: SetId,
}

impl Probe {
    /// How many a statement can have.
    pub(super) fn count(stmt: &ir::Stmt) -> usize {
        match stmt {
            // Its own, and one for each case.
            ir::Stmt::Match { cases, .. } => 1 + cases.len(),
            // Its own, `Repeat` and `Exit`.
            ir::Stmt::While { .. } => 3,
            _ => 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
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
