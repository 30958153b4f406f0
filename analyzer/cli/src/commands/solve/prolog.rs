//! Success sets and warnings for Prolog.

use indexmap::IndexSet;
use pleach_automata::{Budget, Store};
use pleach_formats::prolog::{self, Program, Remark};
use pleach_solver::{Model, Precision, Solver, Verdict, decide};
use serde_json::json;

use super::{Answer, Solve, evidence};
use crate::{
    input::Input,
    outcome::{Outcome, Result},
    output::terminal::printable,
};

/// What is tried in turn, with its steps and what it gives up.
const LADDER: [(Precision, u64, &str); 3] = [
    (Precision::Exact, 200_000, ""),
    (Precision::PerVariable, 400_000, "the variables of a clause are kept apart"),
    (
        Precision::Roots,
        3_000_000,
        "the variables of a clause are kept apart, and intersections look only at roots",
    ),
];

impl Solve {
    pub(super) fn prolog(&self, input: &Input, store: &mut Store, answer: &mut Answer) -> Result {
        let goal = Input::option("--goal", self.goal.as_deref().unwrap_or_default());
        let mut program = goal
            .parse(|goal| prolog::read(&input.text, self.goal.as_ref().and(Some(goal)), store))?;
        let mut remarks = std::mem::take(&mut program.remarks);
        if program.predicates.is_empty() && self.goal.is_none() {
            self.nothing_checked("defines no predicate");
        }
        let outcome = match self.goal {
            Some(_) => self.query(input, &program, store, answer),
            None => self.success_sets(input, &program, store, answer, &mut remarks)?,
        };
        remarks.sort_by_key(|remark| remark.span.start);
        remarks.dedup_by_key(|remark| remark.span.clone());
        for Remark { code, message, span } in remarks {
            let severity = if code == Remark::NOT_FOLLOWED { "note" } else { "warning" };
            let [(line, column), (end_line, end_column)] =
                [span.start, span.end].map(|it| input.position(it));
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
        Ok(outcome)
    }

    fn query(
        &self,
        input: &Input,
        program: &Program,
        store: &mut Store,
        answer: &mut Answer,
    ) -> Outcome {
        let budget = self.timeout.search_budget();
        if model(program, store, &budget).is_some_and(|(model, _)| !model.derives_goal()) {
            return answer.reply(Some(false));
        }
        let (problem, origins) = program.goal_problem(store);
        let verdict = decide(store, &problem, &budget);
        let name = |clause: usize| match &program.spans[origins[clause]] {
            span if span.is_empty() => "--goal".into(),
            span => format!("line {}", input.position(span.start).0),
        };
        answer.evidence = evidence::lines(store, &verdict, &name, &str::to_owned);
        if matches!(verdict, Verdict::Unknown(_)) && !problem.approximate.is_empty() {
            let loose = (0..origins.len()).filter(|clause| problem.approximate.contains(clause));
            let places: IndexSet<_> = loose.map(name).collect();
            answer.notes.push(format!(
                "note: no proof can use what is over-approximated (a cut, a built-in, an unknown predicate or a huge term): {}",
                Vec::from_iter(places).join(", ")
            ));
        }
        answer.reply(evidence::is_derivable(&verdict))
    }

    fn success_sets(
        &self,
        input: &Input,
        program: &Program,
        store: &mut Store,
        answer: &mut Answer,
        remarks: &mut Vec<Remark>,
    ) -> Result {
        let mut budget = Budget::unlimited().until(self.timeout.deadline());
        let model = model(program, store, &budget);
        for (&relation, predicate) in &program.predicates {
            let set = match &model {
                Some((model, _)) if !predicate.is_open => model.atoms(relation),
                _ => store.rooted(relation),
            };
            answer.sets.push((format!("{}/{}", printable(&predicate.name), predicate.arity), set));
        }
        self.select(&mut answer.sets)?;
        let Some((model, loss)) = model else {
            let cause = match budget.poll() {
                Ok(()) => "solving cost too much".into(),
                Err(exhausted) => exhausted.to_string(),
            };
            answer.notes.push(format!(
                "note: {cause}, so every predicate is shown as succeeding on anything"
            ));
            return Ok(Outcome::Limit);
        };
        if !loss.is_empty() {
            answer.notes.push(format!("note: the exact solution cost too much, so {loss}"));
        }
        let outside = program.problem.clauses.iter().zip(&program.spans).filter(|it| !it.0.is_h1());
        let lines: IndexSet<_> =
            outside.map(|it| input.position(it.1.start).0.to_string()).collect();
        if !lines.is_empty() {
            let noun = if lines.len() == 1 { "clause on line" } else { "clauses on lines" };
            answer.notes.push(format!(
                "note: outside H1, and so over-approximated: the {noun} {}",
                Vec::from_iter(lines).join(", ")
            ));
        }
        let (warnings, unchecked) = program.warnings(&model, store, &budget);
        remarks.extend(warnings);
        if unchecked > 0 {
            answer.notes.push(format!(
                "note: clause bodies that cost too much to check for warnings: {unchecked}"
            ));
        }
        Ok(Outcome::Success)
    }
}

/// The sharpest model that can be afforded, and what it gives up.
fn model(program: &Program, store: &mut Store, budget: &Budget) -> Option<(Model, &'static str)> {
    LADDER.into_iter().find_map(|(precision, steps, loss)| {
        budget.clone().poll().ok()?;
        let mut solver = Solver::with_precision(std::mem::take(store), precision);
        program.problem.clauses.iter().for_each(|clause| solver.add(clause.clone()));
        // A large file is not a hard one.
        let model = solver.solve(budget.share(steps + 100 * program.spans.len() as u64));
        *store = solver.into_store();
        Some((model.ok()?, loss))
    })
}
