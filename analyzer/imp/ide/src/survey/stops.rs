//! The places of a function that a reader can ask about.

use pleach_flow::{Flow, Item, Place, Report, Role};
use pleach_lang::{
    Span,
    ir::{Site, Stmt, StmtId},
};
use pleach_solver::SetId;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopKind {
    Function,
    Label,
    Statement,
    /// `if`, `while` or `match`.
    Compound,
    /// `case` or `elif`.
    Branch,
}

pub(super) struct Stop {
    pub(super) kind: StopKind,
    pub(super) header: Place,
    pub(super) extent: Place,
    pub(super) before: Option<Flow>,
    pub(super) after: Option<Flow>,
    pub(super) result: Option<SetId>,
}

/// In source order.
pub(super) fn of(report: &Report<'_>, item: Item) -> Vec<Stop> {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let template = analysis.template(item);
    let map = analysis.source_map(item);
    let place = |span: Span| analysis.place(item, span);
    let start = |stmt: &StmtId| template.points.get(*stmt).map(|point| point.before);
    let mut returned: FxHashMap<Site, SetId> = FxHashMap::default();
    for (set, role) in template.constraints.sets().zip(&template.roles) {
        if let Role::Returned(site) = *role {
            returned.insert(site, set);
        }
    }

    let mut stops = Vec::new();
    if let Some(name) = map.name {
        stops.push(Stop {
            kind: StopKind::Function,
            header: place(name.to(map.params_close.unwrap_or(name))),
            extent: place(name.to(map.end)),
            before: Some(template.start),
            after: None,
            result: Some(template.result),
        });
    }
    for (id, stmt) in function.stmts.iter() {
        let (kind, branches) = match stmt {
            Stmt::Label(_) => (StopKind::Label, 0..0),
            // The first arm's header is the statement's own.
            Stmt::If { arms, .. } => (StopKind::Compound, 1..arms.len()),
            Stmt::Match { cases, .. } => (StopKind::Compound, 0..cases.len()),
            Stmt::While { .. } => (StopKind::Compound, 0..0),
            _ => (StopKind::Statement, 0..0),
        };
        let before = start(&id);
        stops.push(Stop {
            kind,
            header: place(map.header(id)),
            extent: place(map.stmt(id)),
            before,
            after: template.points.get(id).and_then(|point| point.after),
            result: returned.get(&Site::Stmt(id)).copied(),
        });
        for (branch, block) in stmt.blocks().enumerate() {
            if !branches.contains(&branch) {
                continue;
            }
            let Some(&last) = block.last() else { continue };
            let header = map.branch_header(id, branch);
            stops.push(Stop {
                kind: StopKind::Branch,
                header: place(header),
                extent: place(header.to(map.stmt(last))),
                before,
                after: block.first().and_then(start),
                result: None,
            });
        }
    }
    stops.sort_by_key(|stop| stop.header);
    stops
}
