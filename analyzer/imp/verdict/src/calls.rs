//! Who calls whom.

use pleach_automata::graph::Graph;
use pleach_flow::{Item, Report};
use pleach_lang::{
    ir::{Expr, ExprId},
    run::{FunctionId, Program},
};
use pleach_runner::Functions;
use rustc_hash::FxHashMap;

/// A place where a function is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallSite {
    pub caller: FunctionId,
    pub expr: ExprId,
}

pub(crate) struct CallGraph {
    ids: FxHashMap<Item, FunctionId>,
    /// Among the functions that runs can enter.
    callers: Vec<Vec<FunctionId>>,
    /// Entries, and functions that no entry reaches. What they are analysed for covers every call.
    is_start: Vec<bool>,
    /// Functions that call each other, each group after all that it calls.
    groups: Vec<Group>,
    /// For each function, the position of its group.
    positions: Vec<usize>,
}

struct Group {
    members: Vec<FunctionId>,
    is_recursive: bool,
}

impl CallGraph {
    pub(crate) fn new(report: &Report<'_>, program: &Program) -> Self {
        let analysis = report.analysis();
        let items = &analysis.scope().functions;
        let functions = Vec::from_iter(program.function_ids());
        let ids = FxHashMap::from_iter(items.iter().copied().zip(functions.iter().copied()));
        let mut is_start = Vec::new();
        let mut callers = vec![Vec::new(); items.len()];
        let mut edges = Vec::new();
        for (&item, &function) in items.iter().zip(&functions) {
            let outline = analysis.outline(item);
            let reached = report.reached(item);
            is_start.push(outline.is_entry || reached.is_speculative);
            for callee in &outline.calls {
                edges.push((function.index(), ids[callee].index()));
                if reached.is_entered() && !reached.is_speculative {
                    callers[ids[callee].index()].push(function);
                }
            }
        }
        let mut groups = Vec::new();
        let mut positions = vec![0; items.len()];
        for component in Graph::from_edges(items.len(), &edges).components(0..items.len()).iter() {
            component.members().for_each(|member| positions[member] = groups.len());
            let members = component.members().map(|member| functions[member]).collect();
            groups.push(Group { members, is_recursive: component.cyclic });
        }
        Self { ids, callers, is_start, groups, positions }
    }

    pub(crate) fn id(&self, item: Item) -> FunctionId {
        self.ids[&item]
    }

    pub(crate) fn is_start(&self, function: FunctionId) -> bool {
        self.is_start[function.index()]
    }

    pub(crate) fn is_recursive(&self, function: FunctionId) -> bool {
        self.groups[self.positions[function.index()]].is_recursive
    }

    /// The function, and those that it calls and is called by.
    pub(crate) fn group(&self, function: FunctionId) -> &[FunctionId] {
        &self.groups[self.positions[function.index()]].members
    }

    /// Each before all that it calls.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[FunctionId]> {
        self.groups.iter().rev().map(|group| &group.members[..])
    }

    /// None for a start, as its own arguments cover theirs.
    pub(crate) fn callers(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        let callers: &[FunctionId] =
            if self.is_start(function) { &[] } else { &self.callers[function.index()] };
        callers.iter().copied()
    }

    /// The calls of a function by [its callers](Self::callers).
    pub(crate) fn sites(&self, program: &Program, function: FunctionId) -> Vec<CallSite> {
        let mut sites = Vec::new();
        for caller in Functions::from_iter(self.callers(function)) {
            let calls = calls_in(program, caller).filter(|&(_, callee)| callee == function);
            sites.extend(calls.map(|(expr, _)| CallSite { caller, expr }));
        }
        sites
    }

    /// The function, and those that lead to it in at most `distance` calls.
    pub(crate) fn within(&self, function: FunctionId, distance: usize) -> Functions {
        let mut found = Functions::from_iter([function]);
        let mut done = 0;
        for _ in 0..distance {
            let level = done..found.len();
            done = found.len();
            if level.is_empty() {
                break;
            }
            for position in level {
                found.extend(self.callers(found[position]));
            }
        }
        found
    }
}

/// Each call in a function, with what it calls.
pub(crate) fn calls_in(
    program: &Program,
    caller: FunctionId,
) -> impl Iterator<Item = (ExprId, FunctionId)> {
    program.function(caller).exprs.iter().filter_map(|(id, expr)| match expr {
        Expr::Call { name, .. } => Some((id, program.function_named(name)?)),
        _ => None,
    })
}
