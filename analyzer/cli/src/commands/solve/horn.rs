//! What `solve` does with Horn clauses, whether they come from TPTP or SMT-LIB.

use indexmap::IndexSet;
use pleach_automata::{Budget, Store, Symbol};
use pleach_formats::horn::{NamedProblem, tptp};
use pleach_solver::{HornClause, Problem, Verdict, decide};

use super::{Answer, Solve, evidence};
use crate::{
    input::Input,
    outcome::{Outcome, Result},
};

/// Whether `--goal` may use symbols that the file does not have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Signature {
    Open,
    Declared,
}

impl Solve {
    /// Answers `--goal`.
    pub(super) fn horn_goal(
        &self,
        goal: &str,
        named: NamedProblem,
        signature: Signature,
        budget: &Budget,
        store: &mut Store,
        answer: &mut Answer,
    ) -> Result {
        let symbols = store.alphabet().symbols().len();
        let atom = Input::option("--goal", goal).parse(|text| tptp::read_atom(text, store))?;
        if !relations(&named.problem).contains(&atom.relation) {
            return Err(self.lacks(&evidence::label(store, atom.relation)));
        }
        if signature == Signature::Declared
            && let Some(new) = store.alphabet().symbols().nth(symbols)
        {
            return Err(self.lacks(&evidence::label(store, new)));
        }
        let NamedProblem { problem, names } =
            with_goal(named, HornClause { head: None, body: vec![atom] });
        let verdict = decide(store, &problem, budget);
        answer.evidence =
            evidence::lines(store, &verdict, &|clause| names[clause].clone(), &tptp::spell);
        Ok(answer.reply(evidence::is_derivable(&verdict)))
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
        answer.evidence =
            evidence::lines(store, &verdict, &|clause| names[clause].clone(), &tptp::spell);
        if let Verdict::Satisfiable(model) = &verdict {
            answer.sets =
                relations.iter().map(|&it| (evidence::label(store, it), model.atoms(it))).collect();
            self.select(&mut answer.sets)?;
        }
        let outside = problem.clauses.iter().zip(names).filter(|it| !it.0.is_h1());
        let outside: IndexSet<_> = outside.map(|it| &**it.1).collect();
        if !outside.is_empty() {
            answer.notes.push(format!("note: outside H1: {}", Vec::from_iter(outside).join(", ")));
        }
        Ok(verdict)
    }
}

/// Either verdict is a success.
pub(super) fn outcome(verdict: &Verdict) -> Outcome {
    match evidence::is_derivable(verdict) {
        Some(_) => Outcome::Success,
        None => Outcome::Limit,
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
