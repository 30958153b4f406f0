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
        let mut calls = Vec::new();
        if !failures.is_empty() {
            for call in &template.calls {
                calls.push(analysis.place(item, map.expr(call.expr)));
            }
        }
        calls.sort_unstable();
        let mut linter = Linter {
            analysis,
            item,
            function,
            map,
            reached,
            failures: &failures,
            calls: &calls,
            out,
        };
        linter.lint();
    }
    out.extend(unused_functions(report));
}

struct Linter<'a> {
    analysis: &'a Analysis,
    item: Item,
    function: &'a Function,
    map: &'a SourceMap,
    reached: FxHashSet<Probe>,
    /// Where a run may fail, sorted. Code after a failure is unreachable too, but the failure is
    /// the thing to report.
    failures: &'a [Place],
    /// The calls that may lead to a failure, sorted.
    calls: &'a [Place],
    out: &'a mut Vec<Diagnostic>,
}

impl Linter<'_> {
    fn lint(&mut self) {
        let mut blocks = vec![&self.function.body];
        while let Some(block) = blocks.pop() {
            let live_count = block.partition_point(|&stmt| self.is_reached(stmt));
            let (live, dead) = block.split_at(live_count);
            for &stmt in live {
                if !self.is_decided(stmt) {
                    continue;
                }
                if let Stmt::Match { cases, .. } = &self.function.stmts[stmt] {
                    for (position, case) in (0..).zip(cases) {
                        if self.reached.contains(&Probe::Case(stmt, position)) {
                            blocks.push(&case.body);
                        } else if !self.is_defensive(&case.body) {
                            self.unreachable_case(stmt, position as usize);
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

    fn is_reached(&self, stmt: StmtId) -> bool {
        self.reached.contains(&Probe::Stmt(stmt))
    }

    fn unreachable_case(&mut self, stmt: StmtId, position: usize) {
        let header = self.map.branch_header(stmt, position);
        let label = "no value that the earlier cases leave gets past this";
        self.warn("unreachable-case", header, "this case can never be taken", label);
    }

    fn dead_code(&mut self, previous: Option<StmtId>, dead: &[StmtId]) {
        let stmts = &self.function.stmts;
        let is_code = |stmt: StmtId| !matches!(stmts[stmt], Stmt::Label(_) | Stmt::Skip);
        let Some(&first) = dead.iter().find(|&&stmt| is_code(stmt)) else { return };
        let Some(&last) = dead.last() else { return };
        if self.is_defensive(dead) {
            return;
        }
        let label = match previous {
            None => "no run takes this branch",
            Some(stmt) if matches!(stmts[stmt], Stmt::Return(_) | Stmt::Break | Stmt::Continue) => {
                "control has already left the block"
            }
            Some(stmt) if self.may_fail(self.map.stmt(stmt)) || self.is_endless(stmt) => return,
            Some(_) => "no run gets past the statement before",
        };
        let span = self.map.stmt(first).to(self.map.stmt(last));
        self.warn("unreachable-code", span, "this code is never reached", label);
    }

    /// False if the statement's own condition or subject stops every run, so that no branch at all
    /// is taken.
    fn is_decided(&self, stmt: StmtId) -> bool {
        let mut firsts = self.function.stmts[stmt].blocks().filter_map(|block| block.first());
        !self.may_fail(self.map.header(stmt)) || firsts.any(|&first| self.is_reached(first))
    }

    fn may_fail(&self, span: Span) -> bool {
        let place = self.analysis.place(self.item, span);
        any_starts_within(self.failures, place) || any_starts_within(self.calls, place)
    }

    /// `assert false` says that the author knows.
    fn is_defensive(&self, block: &[StmtId]) -> bool {
        let Some(&first) = block.first() else { return false };
        let Stmt::Assert(expr) = self.function.stmts[first] else { return false };
        matches!(&self.function.exprs[expr], Expr::Construct { name, .. } if name == "false")
    }

    fn is_endless(&self, stmt: StmtId) -> bool {
        if !self.reached.contains(&Probe::Repeat(stmt)) || self.reached.contains(&Probe::Exit(stmt))
        {
            return false;
        }
        let mut inside = vec![stmt];
        while let Some(stmt) = inside.pop() {
            if matches!(self.function.stmts[stmt], Stmt::Return(_)) && self.is_reached(stmt) {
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

fn any_starts_within(sorted: &[Place], outer: Place) -> bool {
    let first =
        sorted.partition_point(|place| (place.file, place.start) < (outer.file, outer.start));
    sorted.get(first).is_some_and(|place| place.file == outer.file && place.start < outer.end)
}
