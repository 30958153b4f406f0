//! What is known of a program before any proof begins: its calls, its dependences and its sets.

use std::cell::RefCell;

use pleach_automata::{IntSet, StateId};
use pleach_flow::{Alarm, Evaluation, Item, Report};
use pleach_lang::{ir::ExprId, run::FunctionId};
use pleach_runner::{Runner, Target};
use rustc_hash::FxHashMap;

use crate::{calls::CallGraph, slice::Slicer};

pub(crate) struct Facts<'r, 'a> {
    pub(crate) report: &'r Report<'a>,
    pub(crate) calls: CallGraph,
    pub(crate) slicer: Slicer,
    evaluations: RefCell<FxHashMap<Item, FxHashMap<ExprId, Vec<Evaluation>>>>,
    ranges: RefCell<FxHashMap<(Item, ExprId), Option<IntSet>>>,
}

impl<'r, 'a> Facts<'r, 'a> {
    pub(crate) fn new(report: &'r Report<'a>, runner: &Runner<'a>) -> Self {
        Self {
            report,
            calls: CallGraph::new(report, &runner.program),
            slicer: Slicer::default(),
            evaluations: RefCell::default(),
            ranges: RefCell::default(),
        }
    }

    pub(crate) fn target(&self, alarm: &Alarm<'_>) -> Target {
        Target { function: self.calls.id(alarm.item), site: alarm.site, failure: alarm.failure }
    }

    /// The set of each argument over all calls, in the runner's store.
    pub(crate) fn arguments(&self, runner: &mut Runner<'_>, function: FunctionId) -> Vec<StateId> {
        let item = runner.item(function);
        let template = self.report.analysis().template(item);
        let sets = template.params.iter().map(|&it| self.report.joined(item, it, template.entry));
        sets.map(|set| runner.adopt(set)).collect()
    }

    /// The values of an expression, if they are all integers.
    pub(crate) fn range(&self, item: Item, expr: ExprId) -> Option<IntSet> {
        let mut ranges = self.ranges.borrow_mut();
        ranges.entry((item, expr)).or_insert_with(|| self.find_range(item, expr)).clone()
    }

    /// The values of an expression over all calls, in the runner's store.
    pub(crate) fn values(
        &self,
        runner: &mut Runner<'_>,
        function: FunctionId,
        expr: ExprId,
    ) -> Option<StateId> {
        let item = runner.item(function);
        let evaluations = self.evaluations(item, expr)?.into_iter();
        let sets = Vec::from_iter(
            evaluations.map(|it| runner.adopt(self.report.joined(item, it.set, it.reach))),
        );
        Some(runner.store.union(&sets))
    }

    fn evaluations(&self, item: Item, expr: ExprId) -> Option<Vec<Evaluation>> {
        let mut evaluations = self.evaluations.borrow_mut();
        let by_expr = evaluations.entry(item).or_insert_with(|| {
            let mut by_expr = FxHashMap::<_, Vec<_>>::default();
            for &evaluation in &self.report.analysis().template(item).values {
                by_expr.entry(evaluation.expr).or_default().push(evaluation);
            }
            by_expr
        });
        by_expr.get(&expr).cloned()
    }

    fn find_range(&self, item: Item, expr: ExprId) -> Option<IntSet> {
        let analysis = self.report.analysis();
        let mut ints = IntSet::default();
        for evaluation in self.evaluations(item, expr)? {
            for (_, set) in self.report.in_each_call(item, evaluation.set, evaluation.reach) {
                let state = analysis.sets().store().state(set);
                if !state.rules.is_empty() || state.all_except.is_some() {
                    return None;
                }
                ints = ints.union(&state.ints);
            }
        }
        (!ints.is_empty()).then_some(ints)
    }
}
