//! Presents the success sets, the warnings and the answer to a goal of a Prolog program.

use std::ops::Range;

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Store};
use pleach_prolog::{GoalAnswer, Program, Remark, Solved, answer_goal, success_sets};
use pleach_solver::{Precision, Verdict};
use serde_json::json;

use super::{Answer, Solve, evidence};
use crate::{
    input::Input,
    outcome::{Outcome, Result},
    output::terminal::printable,
};

impl Solve {
    pub(super) fn prolog(&self, input: &Input, store: &mut Store, answer: &mut Answer) -> Result {
        let goal = Input::option("--goal", self.goal.as_deref().unwrap_or_default());
        let mut program = goal.parse(|goal| {
            pleach_prolog::read(&input.text, self.goal.as_ref().and(Some(goal)), store)
        })?;
        let mut remarks = std::mem::take(&mut program.remarks);
        if program.predicates.is_empty() && self.goal.is_none() {
            self.nothing_checked("defines no predicate");
        }
        let outcome = if self.goal.is_some() {
            let found = answer_goal(&program, store, &mut self.timeout.search_budget());
            show_goal(input, found, store, answer)
        } else {
            self.show_success_sets(input, &program, store, answer, &mut remarks)?
        };
        show_remarks(input, remarks, answer);
        Ok(outcome)
    }

    fn show_success_sets(
        &self,
        input: &Input,
        program: &Program,
        store: &mut Store,
        answer: &mut Answer,
        remarks: &mut Vec<Remark>,
    ) -> Result {
        let mut budget = Budget::unlimited().until(self.timeout.deadline());
        let found = success_sets(program, store, &mut budget);
        for (predicate, set) in found.sets {
            answer.sets.push((format!("{}/{}", printable(&predicate.name), predicate.arity), set));
        }
        self.select(&mut answer.sets)?;
        match found.solved {
            Ok(solved) => {
                note_approximations(input, &solved, &mut answer.notes);
                remarks.extend(solved.warnings);
                Ok(Outcome::Success)
            }
            Err(exhausted) => {
                answer.notes.push(unsolved_note(exhausted));
                Ok(Outcome::Limit)
            }
        }
    }
}

fn show_goal(input: &Input, found: GoalAnswer, store: &Store, answer: &mut Answer) -> Outcome {
    let GoalAnswer::Searched { verdict, spans, approximate } = found else {
        return answer.reply(Some(false));
    };
    let name = |clause: usize| match &spans[clause] {
        span if span.is_empty() => "--goal".into(),
        span => format!("line {}", line(input, span)),
    };
    answer.evidence = evidence::lines(store, &verdict, &name, &str::to_owned);
    if matches!(verdict, Verdict::Unknown(_)) && !approximate.is_empty() {
        let places: IndexSet<_> = approximate.into_iter().map(name).collect();
        answer.notes.push(format!(
            "note: no proof can use what is over-approximated (a cut, a built-in, an unknown predicate or a huge term): {}",
            Vec::from_iter(places).join(", ")
        ));
    }
    answer.reply(verdict.is_derivable())
}

fn unsolved_note(exhausted: Option<Exhausted>) -> String {
    let cause = match exhausted {
        Some(exhausted) => exhausted.to_string(),
        None => "solving cost too much".into(),
    };
    format!("note: {cause}, so every predicate is shown as succeeding on anything")
}

fn note_approximations(input: &Input, solved: &Solved, notes: &mut Vec<String>) {
    if solved.precision != Precision::Exact {
        let mut note = String::from(
            "note: the exact solution cost too much, so the variables of a clause are kept apart",
        );
        if solved.precision == Precision::Roots {
            note += ", and intersections look only at roots";
        }
        notes.push(note);
    }
    let lines: IndexSet<_> =
        solved.outside_h1.iter().map(|span| line(input, span).to_string()).collect();
    if !lines.is_empty() {
        let noun = if lines.len() == 1 { "clause on line" } else { "clauses on lines" };
        notes.push(format!(
            "note: outside H1, and so over-approximated: the {noun} {}",
            Vec::from_iter(lines).join(", ")
        ));
    }
    if solved.unchecked_bodies > 0 {
        notes.push(format!(
            "note: clause bodies that cost too much to check for warnings: {}",
            solved.unchecked_bodies
        ));
    }
}

/// In the order of the file, and one for each place.
fn show_remarks(input: &Input, mut remarks: Vec<Remark>, answer: &mut Answer) {
    remarks.sort_by_key(|remark| remark.span.start);
    remarks.dedup_by_key(|remark| remark.span.clone());
    for remark in remarks {
        let severity = if remark.is_warning() { "warning" } else { "note" };
        let Remark { code, message, span } = remark;
        let (line, column) = input.position(span.start);
        let (end_line, end_column) = input.position(span.end);
        answer.notes.push(format!(
            "{}: {severity}[{code}]: {}",
            input.place(span.start),
            printable(&message)
        ));
        answer.diagnostics.push(json!({
            "code": code, "severity": severity, "message": message,
            "file": input.path.display().to_string(), "line": line, "column": column,
            "end_line": end_line, "end_column": end_column, "value": null, "run": null,
        }));
    }
}

fn line(input: &Input, span: &Range<usize>) -> usize {
    input.position(span.start).0
}
