//! Code that cannot fail but is probably not what was meant. Only the root file is linted: what it
//! imports may have other users.

use pleach_flow::{Analysis, FileId, Item, Place, Probe, Report};
use pleach_lang::{
    SourceMap, Span,
    ir::{Expr, Function, Stmt, StmtId},
};
use rustc_hash::FxHashSet;

use super::{Diagnostic, Severity, entries::unused_functions};

pub(super) fn lint(report: &Report<'_>, failures: &[Place], out: &mut Vec<Diagnostic>) {
    let analysis = report.analysis();
    let mut failures = failures.to_vec();
    failures.sort_unstable();
    for (item, _) in report.notable() {
        let Some(reached) = report.reached_probes(item) else { continue };
        if analysis.file_of(item) != FileId::ROOT {
            continue;
        }
        let function = analysis.function(item);
        let template = analysis.template(item);
        let map = analysis.source_map(item);
        let calls = template.calls.iter().filter(|_| !failures.is_empty());
        let mut calls: Vec<_> =
            calls.map(|call| analysis.place(item, map.expr(call.expr))).collect();
        calls.sort_unstable();
        Linter { analysis, item, function, map, reached, stops: [&failures, &calls], out }.lint();
    }
    out.extend(unused_functions(report));
}

struct Linter<'a> {
    analysis: &'a Analysis,
    item: Item,
    function: &'a Function,
    map: &'a SourceMap,
    reached: FxHashSet<Probe>,
    /// Where a run may fail, and the calls that may lead there, both sorted. Code after a failure
    /// is unreachable too, but the failure is the thing to report.
    stops: [&'a [Place]; 2],
    out: &'a mut Vec<Diagnostic>,
}

impl Linter<'_> {
    fn lint(&mut self) {
        let mut blocks = vec![&self.function.body];
        while let Some(block) = blocks.pop() {
            let (live, dead) = block
                .split_at(block.partition_point(|&stmt| self.reached.contains(&Probe::Stmt(stmt))));
            for &stmt in live {
                if !self.is_decided(stmt) {
                    continue;
                }
                if let Stmt::Match { cases, .. } = &self.function.stmts[stmt] {
                    for (position, case) in (0..).zip(cases) {
                        if self.reached.contains(&Probe::Case(stmt, position)) {
                            blocks.push(&case.body);
                        } else if !self.is_defensive(&case.body) {
                            let message = "this case can never be taken";
                            let label = "no value that the earlier cases leave gets past this";
                            self.warn(
                                "unreachable-case",
                                self.map.branch_header(stmt, position as usize),
                                message,
                                label,
                            );
                        }
                    }
                } else {
                    blocks.extend(self.function.stmts[stmt].blocks());
                }
                if self.is_endless(stmt) && !self.may_fail(self.map.stmt(stmt)) {
                    let label = "once true, this stays true, and nothing else leaves the loop";
                    self.warn("endless-loop", self.map.header(stmt), "this loop never ends", label);
                }
            }
            self.dead_code(live.last().copied(), dead);
        }
    }

    fn dead_code(&mut self, previous: Option<StmtId>, dead: &[StmtId]) {
        let is_code =
            |stmt: &&StmtId| !matches!(self.function.stmts[**stmt], Stmt::Label(_) | Stmt::Skip);
        let (Some(&first), Some(&last)) = (dead.iter().find(is_code), dead.last()) else { return };
        let label = match previous.map(|stmt| (stmt, &self.function.stmts[stmt])) {
            _ if self.is_defensive(dead) => return,
            None => "no run takes this branch",
            Some((_, Stmt::Return(_) | Stmt::Break | Stmt::Continue)) => {
                "control has already left the block"
            }
            Some((stmt, _)) if self.may_fail(self.map.stmt(stmt)) || self.is_endless(stmt) => {
                return;
            }
            Some(_) => "no run gets past the statement before",
        };
        self.warn(
            "unreachable-code",
            self.map.stmt(first).to(self.map.stmt(last)),
            "this code is never reached",
            label,
        );
    }

    /// False if the statement's own condition or subject stops every run, so that no branch at all
    /// is taken.
    fn is_decided(&self, stmt: StmtId) -> bool {
        let mut firsts = self.function.stmts[stmt].blocks().filter_map(|block| block.first());
        !self.may_fail(self.map.header(stmt))
            || firsts.any(|&first| self.reached.contains(&Probe::Stmt(first)))
    }

    fn may_fail(&self, span: Span) -> bool {
        let place = self.analysis.place(self.item, span);
        let first_from = |stops: &[Place]| {
            stops.partition_point(|stop| (stop.file, stop.start) < (place.file, place.start))
        };
        self.stops.iter().any(|stops| {
            stops
                .get(first_from(stops))
                .is_some_and(|stop| stop.file == place.file && stop.start < place.end)
        })
    }

    /// `assert false` says that the author knows.
    fn is_defensive(&self, block: &[StmtId]) -> bool {
        block.first().is_some_and(|&stmt| match self.function.stmts[stmt] {
            Stmt::Assert(expr) => matches!(&self.function.exprs[expr], Expr::Construct { name, .. } if name == "false"),
            _ => false,
        })
    }

    fn is_endless(&self, stmt: StmtId) -> bool {
        if !self.reached.contains(&Probe::Repeat(stmt)) || self.reached.contains(&Probe::Exit(stmt))
        {
            return false;
        }
        let mut inside = vec![stmt];
        while let Some(stmt) = inside.pop() {
            if matches!(self.function.stmts[stmt], Stmt::Return(_))
                && self.reached.contains(&Probe::Stmt(stmt))
            {
                return false;
            }
            inside.extend(self.function.stmts[stmt].blocks().flatten());
        }
        true
    }

    fn warn(&mut self, code: &'static str, span: Span, message: &str, label: &str) {
        let place = self.analysis.place(self.item, span);
        self.out.push(Diagnostic::new(code, Severity::Warning, place, message).with_label(label));
    }
}
