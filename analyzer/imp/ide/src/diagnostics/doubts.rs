//! A check that is neither proved nor refuted: what is missing, and where.

use indexmap::IndexSet;
use pleach_flow::{Alarm, Item, Report};
use pleach_lang::ir::{CONS, Expr, ExprId, Failure, Site};
use pleach_runner::Runner;
use pleach_verdict::Doubt;

use super::{Diagnostic, budget::BUDGET_FACTOR, failures::describe, wording::excerpt};

/// More labels than this crowd a message.
const MOST_CALLS_SHOWN: usize = 3;

pub(super) fn undecided<'a>(
    report: &Report<'a>,
    runner: &Runner<'_>,
    alarm: &Alarm<'a>,
    doubt: &Doubt,
) -> Diagnostic {
    let options = report.analysis().options();
    let fact = missing_fact(report, alarm.item, alarm.site, alarm.failure);
    let unrefuted = "and no failing run was found";
    let (note, help) = if options.is_past_deadline() {
        ("the time ran out".into(), "`--timeout` allows more".into())
    } else if options.classic {
        let help = "leave out `--classic` for a sharper analysis";
        (format!("`--classic` tries no further proof, {unrefuted}"), help.into())
    } else if doubt.proof_ran_out {
        let budget = options.budget.saturating_mul(BUDGET_FACTOR);
        let help = format!("`--budget {budget}` allows ten times the work");
        (format!("the proof that {fact} ran out of budget, {unrefuted}"), help)
    } else {
        let help = "test for that here, or state it with `assume`";
        (format!("no proof was found that {fact}, {unrefuted}"), help.into())
    };
    let mut diagnostic = describe(report, alarm, None);
    diagnostic.notes.push(format!("undecided: {note}"));
    // The calls nearest to the check come first.
    let longest = doubt.routes.iter().map(Vec::len).max().unwrap_or(0);
    let calls =
        (0..longest).flat_map(|depth| doubt.routes.iter().filter_map(move |it| it.get(depth)));
    for call in IndexSet::<_>::from_iter(calls).into_iter().take(MOST_CALLS_SHOWN) {
        let place = runner.site(call.caller, Site::Expr(call.expr));
        diagnostic.related.push((place, "it is not proved for this call".into()));
    }
    diagnostic.with_help(help)
}

/// What a check needs, as a clause that can follow "that".
pub(crate) fn missing_fact(
    report: &Report<'_>,
    item: Item,
    site: Site,
    failure: Failure,
) -> String {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let text =
        |expr: ExprId| excerpt(report, analysis.place(item, analysis.source_map(item).expr(expr)));
    let (subject, expr) = match site {
        Site::Expr(expr) => (text(expr), Some(&function.exprs[expr])),
        Site::Stmt(stmt) => {
            (function.stmts[stmt].exprs().next().map(text).unwrap_or_default(), None)
        }
        Site::End => return "the function returns before its `end`".into(),
    };
    match (failure, expr) {
        (Failure::BadProjection, Some(Expr::Project { name, operand, .. })) if *name == CONS => {
            format!("`{}` has a first element", text(*operand))
        }
        (Failure::BadProjection, Some(Expr::Project { name, operand, .. })) => {
            format!("`{}` is built with `{name}`", text(*operand))
        }
        (Failure::DivisionByZero, Some(Expr::Arithmetic(_, _, divisor))) => {
            format!("`{}` is not 0", text(*divisor))
        }
        (Failure::NoMatch, _) => format!("some case takes `{subject}`"),
        (Failure::NotAnInteger, _) => format!("`{subject}` works on integers"),
        (Failure::NotABoolean, _) => format!("`{subject}` is `true` or `false`"),
        (Failure::UnassignedVariable, _) => format!("`{subject}` is assigned"),
        (Failure::ArgumentMismatch, _) => format!("the arguments of `{subject}` are as declared"),
        (Failure::ReturnMismatch, _) => format!("`{subject}` is in the declared result"),
        _ => format!("`{subject}` holds"),
    }
}
