//! Problems in TPTP and SMT-LIB.

use indexmap::IndexSet;
use pleach_automata::{Store, Symbol};
use pleach_formats::{
    ErrorKind, ReadError,
    horn::{NamedProblem, smtlib, tptp},
};
use pleach_solver::{HornClause, Problem, Verdict, decide};

use super::{Answer, Language, Solve, evidence};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result},
};

/// Why a problem is not attempted.
pub(super) struct Refusal {
    pub(super) error: Error,
    pub(super) is_unsupported: bool,
}

impl Refusal {
    pub(super) fn new(input: &Input, error: &ReadError) -> Self {
        Self { error: input.error(error), is_unsupported: error.kind == ErrorKind::Unsupported }
    }
}

impl Solve {
    pub(super) fn horn(
        &self,
        language: Language,
        input: &Input,
        store: &mut Store,
        answer: &mut Answer,
    ) -> Result {
        let budget = self.timeout.search_budget();
        let line = |status: &str, word: &str| match language {
            Language::Tptp => format!(
                "% SZS status {status} for {}",
                self.file.file_stem().unwrap_or_default().display()
            ),
            _ => word.into(),
        };
        let read = match language {
            Language::Tptp => super::tptp::load(input, store),
            _ => smtlib::read(&input.text, store).map_err(|error| Refusal::new(input, &error)),
        };
        let mut named = read.map_err(|Refusal { error, is_unsupported }| {
            if let Error::Limit(_) = error {
                answer.verdict =
                    Some(line(if is_unsupported { "Inappropriate" } else { "GaveUp" }, "unknown"));
            }
            error
        })?;
        let relations = relations(&named.problem);
        if let Some(goal) = &self.goal {
            let symbols = store.alphabet().symbols().len();
            let atom = Input::option("--goal", goal).parse(|text| tptp::read_atom(text, store))?;
            if !relations.contains(&atom.relation) {
                return Err(self.lacks(&evidence::label(store, atom.relation)));
            }
            if language == Language::Smtlib
                && let Some(new) = store.alphabet().symbols().nth(symbols)
            {
                return Err(self.lacks(&evidence::label(store, new)));
            }
            named = with_goal(named, HornClause { head: None, body: vec![atom] });
        }
        let labels = relations.iter().map(|&it| (evidence::label(store, it), Store::EMPTY));
        self.select(&mut labels.collect())?;
        let NamedProblem { problem, names } = named;
        let verdict = decide(store, &problem, &budget);
        answer.evidence =
            evidence::lines(store, &verdict, &|clause| names[clause].clone(), &tptp::spell);
        if self.goal.is_some() {
            return Ok(answer.reply(evidence::is_derivable(&verdict)));
        }
        if let Verdict::Satisfiable(model) = &verdict {
            answer.sets =
                relations.iter().map(|&it| (evidence::label(store, it), model.atoms(it))).collect();
            self.select(&mut answer.sets)?;
        }
        let outside = problem.clauses.iter().zip(&names).filter(|it| !it.0.is_h1());
        let outside: IndexSet<_> = outside.map(|it| &**it.1).collect();
        if !outside.is_empty() {
            answer.notes.push(format!("note: outside H1: {}", Vec::from_iter(outside).join(", ")));
        }
        answer.verdict = Some(match (evidence::is_derivable(&verdict), &verdict) {
            (Some(true), _) => line("Unsatisfiable", "unsat"),
            (Some(false), _) => line("Satisfiable", "sat"),
            (None, Verdict::Unknown(Some(_))) => line("Timeout", "unknown"),
            (None, _) => line("GaveUp", "unknown"),
        });
        Ok(evidence::is_derivable(&verdict).map_or(Outcome::Limit, |_| Outcome::Success))
    }
}

fn relations(problem: &Problem) -> IndexSet<Symbol> {
    let atoms = problem.clauses.iter().flat_map(|clause| clause.head.iter().chain(&clause.body));
    atoms.map(|atom| atom.relation).collect()
}

/// The problem with this goal instead of its own.
fn with_goal(NamedProblem { problem, names }: NamedProblem, goal: HornClause) -> NamedProblem {
    let mut named = NamedProblem::default();
    named.problem.defaults = problem.defaults;
    for (position, (clause, name)) in problem.clauses.into_iter().zip(names).enumerate() {
        if clause.head.is_some() {
            named
                .problem
                .approximate
                .extend(problem.approximate.contains(&position).then_some(named.names.len()));
            named.problem.clauses.push(clause);
            named.names.push(name);
        }
    }
    named.problem.clauses.push(goal);
    named.names.push("--goal".into());
    named
}
