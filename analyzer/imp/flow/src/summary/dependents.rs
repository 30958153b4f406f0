//! Finds the summaries that an edit may have spoilt, without looking at the others.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Context, Summary};
use crate::{
    db::{Database, Item},
    plan::{Sharing, plan},
};

/// What rests on each plan and on each context. It is made at the first edit, so `check` pays nothing.
#[derive(Default)]
pub(super) struct Dependents {
    /// How many summaries have been added.
    pub(super) added: usize,
    /// The serial number of each plan, and the contexts that were solved with it.
    plans: IndexMap<(Item, Sharing), (u64, Vec<Context>), FxBuildHasher>,
    /// A context, and one that has used its result. An outdated pair costs only a needless look.
    callers: BTreeSet<(Context, Context)>,
}

impl Dependents {
    pub(super) fn add(&mut self, db: &Database, summary: &Summary) {
        let context = summary.context;
        let key = (context.item(db), context.sharing(db));
        self.plans.entry(key).or_insert((summary.plan, Vec::new())).1.push(context);
        self.callers.extend(summary.answers.iter().map(|&(callee, _)| (callee, context)));
        self.added += 1;
    }

    /// Passes the contexts whose plan has changed to `doubt`, and the callers of each for which that
    /// is news. Cancellation can only come before the first.
    pub(super) fn spread_doubt(&mut self, db: &Database, doubt: impl Fn(Context) -> bool) {
        let plans = Vec::from_iter(self.plans.iter().map(|(&key, &(serial, _))| (key, serial)));
        let changed = db.filter(&plans, |db, ((item, sharing), serial)| {
            plan(db, item, sharing).serial != serial
        });
        let spoilt = changed.iter().filter_map(|(key, _)| self.plans.swap_remove(key));
        let mut pending: Vec<Context> = spoilt.flat_map(|(_, contexts)| contexts).collect();
        while let Some(context) = pending.pop() {
            if doubt(context) {
                let pairs = self.callers.range((context, Context::FIRST)..);
                pending.extend(pairs.take_while(|pair| pair.0 == context).map(|pair| pair.1));
            }
        }
    }
}
