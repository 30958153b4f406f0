//! Finds the goals that can never succeed.

use pleach_automata::{Budget, Exhausted, Store, Symbol};
use pleach_solver::Model;
use rustc_hash::FxHashSet;

use super::{
    Program, Remark,
    steps::{self, Action, Step},
};

const STEPS_PER_BODY: u64 = 10_000;

/// The body of a clause, or a branch or a negated goal within it.
#[derive(Clone, Debug)]
pub(super) struct Body {
    pub(super) owner: Option<Symbol>,
    pub(super) is_whole: bool,
    /// Steps that have succeeded before.
    pub(super) context: Vec<Step>,
    pub(super) steps: Vec<Step>,
}

impl Program {
    /// The first hopeless goal of each body, and how many bodies were too costly to check.
    pub fn warnings(
        &self,
        model: &Model,
        store: &mut Store,
        budget: &Budget,
    ) -> (Vec<Remark>, usize) {
        let (mut warnings, mut unchecked, stopping) = (Vec::new(), 0, self.stopping(model));
        for body in &self.bodies {
            let Ok(step) = body.first_failure(model, store, &mut budget.share(STEPS_PER_BODY))
            else {
                unchecked += 1;
                continue;
            };
            let Some(Step { action, span }) = step else { continue };
            let what = match action {
                Action::Call(atom) if !stopping.contains(&atom.relation) => {
                    format!("this call of {}", label(store, atom.relation))
                }
                Action::Unify(..) => "this unification".into(),
                _ => continue,
            };
            let owner = body.owner.filter(|_| body.is_whole);
            let clause =
                owner.map(|it| format!(", so neither can its clause of {}", label(store, it)));
            let message = format!("{what} can never succeed{}", clause.unwrap_or_default());
            warnings.push(Remark { code: Remark::NEVER_SUCCEEDS, message, span: span.clone() });
        }
        (warnings, unchecked)
    }

    /// The predicates that never succeed on purpose, as they lead to `fail` or `throw`.
    fn stopping(&self, model: &Model) -> FxHashSet<Symbol> {
        let mut stopping = FxHashSet::default();
        let mut bodies: Vec<_> = self
            .bodies
            .iter()
            .filter(|body| body.owner.is_some_and(|it| model.atoms(it) == Store::EMPTY))
            .collect();
        loop {
            let before = bodies.len();
            bodies.retain(|body| {
                let stops = body.steps.iter().any(|step| match &step.action {
                    Action::Call(atom) => stopping.contains(&atom.relation),
                    other => matches!(other, Action::Stop),
                });
                stopping.extend(body.owner.filter(|_| stops));
                !stops
            });
            if bodies.len() == before {
                return stopping;
            }
        }
    }
}

impl Body {
    fn first_failure(
        &self,
        model: &Model,
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Option<&Step>, Exhausted> {
        let mut holds = |length: usize| match steps::clause(
            None,
            self.context.iter().chain(&self.steps[..length]),
        ) {
            Some((clause, _)) => model.satisfies(store, &clause.body, budget),
            None => Ok(false),
        };
        let (mut good, mut bad) = (0, self.steps.len());
        if holds(bad)? || !holds(good)? {
            return Ok(None);
        }
        while good + 1 < bad {
            let middle = good.midpoint(bad);
            if holds(middle)? { good = middle } else { bad = middle }
        }
        Ok(Some(&self.steps[good]))
    }
}

fn label(store: &Store, relation: Symbol) -> String {
    format!("`{}/{}`", store.alphabet().name(relation), store.alphabet().arity(relation))
}
