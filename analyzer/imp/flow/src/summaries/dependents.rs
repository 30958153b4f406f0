//! Finds the summaries that an edit may have invalidated, without looking at the others.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::summary::{Context, ContextId, Summary};
use crate::queries::{
    db::{Database, Item},
    plan::{Serial, Sharing, plan},
};

/// What rests on each plan and on each context. It is made at the first edit, so `check` pays nothing.
#[derive(Default)]
pub(super) struct Dependents {
    /// How many summaries have been added.
    pub(super) added: usize,
    plans: IndexMap<(Item, Sharing), Users, FxBuildHasher>,
    /// A context, and one that has used its result. An outdated pair costs only a needless look.
    callers: BTreeSet<(ContextId, ContextId)>,
}

/// The contexts that were solved with one version of a plan.
struct Users {
    plan: Serial,
    contexts: Vec<ContextId>,
}

impl Dependents {
    pub(super) fn add(&mut self, context: &Context, summary: &Summary) {
        let none = Users { plan: summary.plan, contexts: Vec::new() };
        let users = self.plans.entry((context.item, context.sharing)).or_insert(none);
        users.contexts.push(summary.context);
        for answer in &summary.answers {
            self.callers.insert((answer.callee, summary.context));
        }
        self.added += 1;
    }

    /// Marks the contexts whose plan has changed, and the callers of each that `mark_stale` says was
    /// not stale before. Cancellation can only come before the first.
    pub(super) fn invalidate(&mut self, db: &Database, mark_stale: impl Fn(ContextId) -> bool) {
        let plans: Vec<_> = self.plans.iter().map(|(&key, users)| (key, users.plan)).collect();
        let changed = db.filter(&plans, |db, ((item, sharing), serial)| {
            plan(db, item, sharing).serial != serial
        });
        let mut pending = Vec::new();
        for (key, _) in changed {
            if let Some(users) = self.plans.swap_remove(&key) {
                pending.extend(users.contexts);
            }
        }
        while let Some(context) = pending.pop() {
            if !mark_stale(context) {
                continue;
            }
            for &(callee, caller) in self.callers.range((context, ContextId::new(0))..) {
                if callee != context {
                    break;
                }
                pending.push(caller);
            }
        }
    }
}
