//! Finds the goals that can never succeed.

use pleach_automata::{Budget, Exhausted, Store, Symbol};
use pleach_solver::Model;
use rustc_hash::FxHashSet;

use crate::{
    program::{Body, Program},
    remark::Remark,
    steps::{self, Action, Step},
};

/// Each body has its own limit, so that a hard one does not cost the others their warnings.
const STEPS_PER_BODY: u64 = 10_000;

/// A warning for the first failing goal of each body, and how many bodies were too costly to check.
pub(crate) fn find(
    program: &Program,
    model: &Model,
    store: &mut Store,
    budget: &mut Budget,
) -> (Vec<Remark>, usize) {
    let stopping = stopping_predicates(program, model);
    let mut warnings = Vec::new();
    let mut unchecked = 0;
    for body in &program.bodies {
        let failure = budget.within(STEPS_PER_BODY, |part| first_failure(body, model, store, part));
        let Ok(failure) = failure else {
            unchecked += 1;
            continue;
        };
        let Some(Step { action, span }) = failure else { continue };
        let mut message = match action {
            Action::Call(atom) if !stopping.contains(&atom.relation) => {
                format!("this call of {} can never succeed", label(store, atom.relation))
            }
            Action::Unify(..) => "this unification can never succeed".into(),
            _ => continue,
        };
        if let Some(owner) = body.owner
            && body.is_whole
        {
            message += &format!(", so neither can its clause of {}", label(store, owner));
        }
        warnings.push(Remark { code: Remark::NEVER_SUCCEEDS, message, span: span.clone() });
    }
    (warnings, unchecked)
}

/// The predicates that never succeed on purpose, as they lead to `fail` or `throw`.
fn stopping_predicates(program: &Program, model: &Model) -> FxHashSet<Symbol> {
    let mut candidates = Vec::new();
    for body in &program.bodies {
        if let Some(owner) = body.owner
            && model.atoms(owner) == Store::EMPTY
        {
            candidates.push((owner, &body.steps));
        }
    }
    let mut stopping = FxHashSet::default();
    loop {
        let before = stopping.len();
        for &(owner, steps) in &candidates {
            let stops = |step: &Step| match &step.action {
                Action::Call(atom) => stopping.contains(&atom.relation),
                other => matches!(other, Action::Stop),
            };
            if !stopping.contains(&owner) && steps.iter().any(stops) {
                stopping.insert(owner);
            }
        }
        if stopping.len() == before {
            return stopping;
        }
    }
}

/// The step that ends the shortest prefix which cannot succeed, found by bisection.
fn first_failure<'a>(
    body: &'a Body,
    model: &Model,
    store: &mut Store,
    budget: &mut Budget,
) -> Result<Option<&'a Step>, Exhausted> {
    let mut may_succeed = |length: usize| {
        let prefix = body.context.iter().chain(&body.steps[..length]);
        match steps::clause(None, prefix) {
            Some((clause, _)) => model.satisfies(store, &clause.body, budget),
            None => Ok(false),
        }
    };
    let mut succeeding = 0;
    let mut failing = body.steps.len();
    if may_succeed(failing)? || !may_succeed(succeeding)? {
        return Ok(None);
    }
    while succeeding + 1 < failing {
        let middle = succeeding.midpoint(failing);
        if may_succeed(middle)? {
            succeeding = middle;
        } else {
            failing = middle;
        }
    }
    Ok(Some(&body.steps[succeeding]))
}

fn label(store: &Store, relation: Symbol) -> String {
    format!("`{}/{}`", store.alphabet().name(relation), store.alphabet().arity(relation))
}
