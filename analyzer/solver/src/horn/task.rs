//! Carries a problem to the searches of `pleach-prover`, and their evidence back.

use pleach_automata::{Pattern, Store, Symbol};
use pleach_prover::{Clause, Proof, Task, refute::SaturatedClause};

use super::{
    Atom, ConstrainedLemma, HornClause, Lemma, Problem, ProofStep, SelectedClause, Verdict,
};

/// A constant for when the clauses leave a term open.
pub(super) fn spare_constant(store: &mut Store) -> Symbol {
    store.symbol("anything", 0)
}

pub(super) fn task(store: &mut Store, problem: &Problem) -> Task {
    let mut clauses = Vec::new();
    let mut constant = None;
    for (position, clause) in problem.clauses.iter().enumerate() {
        let is_exact =
            !problem.approximate.contains(&position) && has_only_single_sets(store, clause);
        if is_exact && constant.is_none() {
            let is_constant =
                |term: &&Pattern| matches!(term, Pattern::Apply(_, args) if args.is_empty());
            constant = clause.terms().find(is_constant).cloned();
        }
        clauses.push(Clause {
            head: clause.head.as_ref().map(Atom::to_pattern),
            body: clause.body.iter().map(Atom::to_pattern).collect(),
            constraint: problem.constraint(position).clone(),
            is_exact,
        });
    }
    Task {
        clauses,
        signature: problem.signature.clone(),
        defaults: problem.defaults.clone(),
        constant: constant.unwrap_or_else(|| Pattern::Apply(spare_constant(store), Vec::new())),
    }
}

/// A proof names the members that it uses, so a set in a clause must leave no choice.
fn has_only_single_sets(store: &Store, clause: &HornClause) -> bool {
    clause.terms().all(|term| match term {
        Pattern::Member(set) => store.is_single(*set),
        Pattern::Variable(_) | Pattern::Apply(..) => true,
    })
}

/// Each integer becomes the constant that is named by its numeral.
pub(super) fn proof_steps(store: &mut Store, Proof { steps, numbers }: Proof) -> Vec<ProofStep> {
    let mut numeral =
        |number: usize| Pattern::Apply(store.symbol(&numbers[number].to_string(), 0), Vec::new());
    let mut converted = Vec::new();
    for pleach_prover::ProofStep { clause, mut fact, premises } in steps {
        if !numbers.is_empty() {
            fact = fact.map(|fact| fact.substitute(&mut numeral));
        }
        converted.push(ProofStep { clause, fact: fact.map(atom), premises });
    }
    converted
}

pub(super) fn descent_verdict(lemmas: Vec<pleach_prover::Lemma>) -> Verdict {
    let mut converted = Vec::new();
    for pleach_prover::Lemma { atoms, constraint, selected } in lemmas {
        let lemma = Lemma { atoms: atoms.into_iter().map(atom).collect(), selected };
        converted.push(ConstrainedLemma { lemma, constraint });
    }
    if converted.iter().all(|it| it.constraint.is_true()) {
        Verdict::Underivable(converted.into_iter().map(|it| it.lemma).collect())
    } else {
        Verdict::Descent(converted)
    }
}

pub(super) fn saturation_verdict(members: Vec<SaturatedClause>) -> Verdict {
    let mut converted = Vec::new();
    for SaturatedClause { head, body, selected } in members {
        let clause =
            HornClause { head: head.map(atom), body: body.into_iter().map(atom).collect() };
        converted.push(SelectedClause { clause, selected });
    }
    Verdict::Saturated(converted)
}

fn atom(pattern: Pattern) -> Atom {
    match pattern {
        Pattern::Apply(relation, args) => Atom { relation, args },
        Pattern::Variable(_) | Pattern::Member(_) => unreachable!("an atom has a relation"),
    }
}
