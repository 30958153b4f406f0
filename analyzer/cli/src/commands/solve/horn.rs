//! What `solve` does with Horn clauses, whether they come from TPTP or SMT-LIB.

use indexmap::IndexSet;
use pleach_automata::{Budget, Store, Symbol};
use pleach_formats::horn::{NamedProblem, invariant_lines, tptp};
use pleach_solver::{Problem, Verdict, decide};

use super::{
    Answer, Solve, evidence,
    goal::{Misfit, with_goal},
};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result},
};

impl Solve {
    /// Answers `--goal`.
    pub(super) fn horn_goal(
        &self,
        goal: &str,
        named: NamedProblem,
        budget: &Budget,
        store: &mut Store,
        answer: &mut Answer,
    ) -> Result {
        let atom = Input::option("--goal", goal).parse(|text| tptp::read_atom(text, store))?;
        if !relations(&named.problem).contains(&atom.relation) {
            return Err(self.lacks(&evidence::label(store, atom.relation)));
        }
        let NamedProblem { problem, names } = match with_goal(named, atom, store.alphabet()) {
            Ok(named) => named,
            Err(Misfit::Undeclared(symbol)) => {
                return Err(self.lacks(&evidence::label(store, symbol)));
            }
            Err(Misfit::Argument(symbol, position)) => {
                return Err(Error::BadInput(format!(
                    "in `--goal`, argument {} of `{}` has the wrong sort",
                    position + 1,
                    evidence::label(store, symbol)
                )));
            }
        };
        let verdict = decide(store, &problem, budget);
        answer.evidence = evidence_lines(store, &problem, &names, &verdict);
        Ok(answer.reply(verdict.is_derivable()))
    }

    /// Decides the problem, and fills in all of the answer but its verdict.
    pub(super) fn horn_verdict(
        &self,
        NamedProblem { problem, names }: &NamedProblem,
        budget: &Budget,
        store: &mut Store,
        answer: &mut Answer,
    ) -> Result<Verdict> {
        let relations = relations(problem);
        let labels = relations.iter().map(|&it| (evidence::label(store, it), Store::EMPTY));
        self.select(&mut labels.collect())?;
        let verdict = decide(store, problem, budget);
        answer.evidence = evidence_lines(store, problem, names, &verdict);
        if let Verdict::Satisfiable(model) = &verdict {
            answer.sets =
                relations.iter().map(|&it| (evidence::label(store, it), model.atoms(it))).collect();
            self.select(&mut answer.sets)?;
        }
        let outside = problem.clauses.iter().zip(names).filter(|it| !it.0.is_h1());
        let outside: IndexSet<_> = outside.map(|it| &**it.1).collect();
        // H1 promises a decision only without arithmetic.
        if !outside.is_empty() && problem.constraints.is_empty() {
            answer.notes.push(format!("note: outside H1: {}", Vec::from_iter(outside).join(", ")));
        }
        Ok(verdict)
    }
}

/// Either verdict is a success.
pub(super) fn outcome(verdict: &Verdict) -> Outcome {
    match verdict.is_derivable() {
        Some(_) => Outcome::Success,
        None => Outcome::Limit,
    }
}

fn evidence_lines(
    store: &Store,
    problem: &Problem,
    names: &[String],
    verdict: &Verdict,
) -> Vec<String> {
    let mut lines = evidence::lines(store, verdict, &|clause| names[clause].clone(), &tptp::spell);
    if let Verdict::Invariant(invariant) = verdict {
        lines.extend(invariant_lines(
            invariant,
            &problem.signature,
            store.alphabet(),
            &tptp::spell,
        ));
    }
    lines
}

fn relations(problem: &Problem) -> IndexSet<Symbol> {
    let atoms = problem.clauses.iter().flat_map(|clause| clause.head.iter().chain(&clause.body));
    atoms.map(|atom| atom.relation).collect()
}
