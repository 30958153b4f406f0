//! Presents the success sets, the warnings and the answer to a goal of a Prolog program.

use std::ops::Range;

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Store};
use pleach_flow::SourceFile;
use pleach_output::{json, terminal::printable, texts::Sources};
use pleach_prolog::{
    Analysis, Clauses, GoalAnswer, Options, Project, Remark, Solved, answer_goal, success_sets,
};
use pleach_solver::{Precision, Verdict};

use super::{Answer, Solve, evidence};
use crate::{
    commands::prolog::{diagnostic, read},
    input::Input,
    outcome::{Outcome, Result},
};

impl Solve {
    pub(super) fn prolog(&self, store: &mut Store, answer: &mut Answer) -> Result {
        let project = Project::load(vec![read(&self.file)?]);
        let sources = Sources::of(&project);
        let input = &sources.0[0];
        let options = Options { deadline: self.timeout.deadline(), ..Options::default() };
        let mut analysis = match &self.goal {
            Some(goal) => Analysis::with_goal(project, goal, options)
                .map_err(|error| Input::option("--goal", goal).error(&error))?,
            None => Analysis::new(project, options),
        };
        let program = Clauses::new(&mut analysis, store);
        if program.predicates.is_empty() && self.goal.is_none() {
            self.nothing_checked("defines no predicate");
        }
        let outcome = if self.goal.is_some() {
            let found = answer_goal(&program, store, &mut self.timeout.search_budget());
            show_goal(input, found, store, answer)
        } else {
            self.show_success_sets(input, &program, store, answer)?
        };
        // A problem in logic is not held to the habits of programs.
        let remarks =
            analysis.findings().remarks.into_iter().filter(|remark| !remark.is_about_style());
        remarks.for_each(|remark| show_remark(&sources, remark, answer));
        Ok(outcome)
    }

    fn show_success_sets(
        &self,
        input: &SourceFile,
        program: &Clauses,
        store: &mut Store,
        answer: &mut Answer,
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
                Ok(Outcome::Success)
            }
            Err(exhausted) => {
                answer.notes.push(unsolved_note(exhausted));
                Ok(Outcome::Limit)
            }
        }
    }
}

fn show_goal(input: &SourceFile, found: GoalAnswer, store: &Store, answer: &mut Answer) -> Outcome {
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

fn note_approximations(input: &SourceFile, solved: &Solved, notes: &mut Vec<String>) {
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
}

fn show_remark(sources: &Sources, remark: Remark, answer: &mut Answer) {
    let file = &sources.0[remark.place.file];
    let at = file.position(remark.place.start);
    let diagnostic = diagnostic(remark);
    let (severity, code, message) =
        (diagnostic.severity.name(), diagnostic.code, printable(&diagnostic.message));
    answer.notes.push(format!(
        "{}:{}:{}: {severity}[{code}]: {message}",
        file.path.display(),
        at.line,
        at.column
    ));
    answer.diagnostics.extend(serde_json::to_value(json::Diagnostic::new(sources, &diagnostic)));
}

fn line(input: &SourceFile, span: &Range<usize>) -> usize {
    input.line_of(span.start)
}
