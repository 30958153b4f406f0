//! The variables' sets at every point of a function, each stored as a change to an earlier one.

use std::collections::BTreeMap;

use pleach_automata::StateId;
use pleach_flow::{Flow, Item, Report};
use pleach_lang::ir::{Local, Name};
use pleach_solver::SetId;
use rustc_hash::FxHashMap;

use super::Numbering;

#[derive(Debug)]
pub struct Environment {
    /// Whether this changes the environment before it in the list, or else starts from nothing.
    pub continues: bool,
    /// `None` for a variable that no longer holds a value.
    pub changes: Vec<(Name, Option<usize>)>,
}

#[derive(Default)]
struct Binding {
    /// The variable's set in the template, at the current flow.
    set: Option<SetId>,
    /// What the last recorded environment says that it holds.
    shown: Option<StateId>,
}

/// The position of the environment of each flow that some run gets to.
pub(super) struct Environments {
    positions: BTreeMap<Flow, usize>,
}

impl Environments {
    pub(super) fn at(&self, flow: Flow) -> Option<usize> {
        self.positions.get(&flow).copied()
    }

    /// Goes through the flows in the order in which they were made, so that neighbours differ
    /// little.
    pub(super) fn record(
        report: &Report<'_>,
        item: Item,
        mut flows: Vec<Flow>,
        numbering: &mut Numbering,
        out: &mut Vec<Environment>,
    ) -> Self {
        flows.sort_unstable();
        flows.dedup();
        let locals = &report.analysis().function(item).locals;
        let bindings = &report.analysis().template(item).bindings;
        let mut positions = BTreeMap::new();
        let mut bound: FxHashMap<Local, Binding> = FxHashMap::default();
        let mut env = Default::default();
        let mut calls = Vec::new();
        for flow in flows {
            let reaching: Vec<_> =
                report.in_each_call(item, flow.reach, flow.reach).map(|(call, _)| call).collect();
            if reaching.is_empty() {
                continue;
            }
            let mut stale = Vec::new();
            for (local, (_, set)) in bindings.changed(env, flow.env) {
                bound.entry(local).or_default().set = set;
                stale.push(local);
            }
            // A set is joined over the calls that get here, so other calls can change any of them.
            if reaching != calls {
                stale = bound.keys().copied().collect();
            }
            env = flow.env;
            calls = reaching;
            stale.sort_unstable();
            let mut changes = Vec::new();
            for local in stale {
                let binding = bound.entry(local).or_default();
                let state = binding.set.map(|set| report.joined(item, set, flow.reach));
                if binding.shown != state {
                    binding.shown = state;
                    let position = state.and_then(|state| numbering.if_inhabited(state));
                    changes.push((locals[local].clone(), position));
                }
            }
            if positions.is_empty() || !changes.is_empty() {
                out.push(Environment { continues: !positions.is_empty(), changes });
            }
            positions.insert(flow, out.len() - 1);
        }
        Self { positions }
    }
}
