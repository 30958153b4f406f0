//! Whether a target can be reached. A closure that misses it settles the question, and so does
//! a set of its ancestors that misses the start. Otherwise the steps become Horn clauses, whose proofs
//! are rewrite sequences and whose finite models are invariants (Lisitsa, "Finite models vs tree
//! automata in safety verification", 2012).

use std::rc::Rc;

use pleach_automata::{Automaton, Budget, Builder, Exhausted, Pattern, Symbol};
use pleach_solver::{HornClause, ProofStep, Verdict as Decision, decide};

use crate::{
    Bounded,
    ancestors::non_ancestors,
    clauses::{Clauses, atom, extension, variables},
    closure,
    completion::{Approximation, complete},
    matching::{Bindings, bind},
    rules::{RewriteRule, is_closed, is_step},
    transducer::Transducer,
};

/// The share of each quick method. A completion need not end, and the others can be exponential.
const ATTEMPT_STEPS: u64 = 5_000_000;
/// The file's author has chosen this approximation, so it is likely to be worth more.
const COMPLETION_STEPS: u64 = 4 * ATTEMPT_STEPS;

#[derive(Clone, Debug)]
pub enum System {
    Rules(Vec<RewriteRule>),
    /// Applied again and again.
    Transducer(Transducer),
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub system: System,
    pub start: Automaton,
    pub approximation: Option<Approximation>,
}

#[derive(Clone, Debug)]
pub enum Target {
    Language(Automaton),
    Pattern(Pattern),
}

/// A language that was checked to hold the start terms, and to be closed under the system.
#[derive(Clone, Debug)]
pub struct Closure {
    pub automaton: Automaton,
    /// Whether it is known to hold only reachable terms.
    pub is_exact: bool,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    /// The terms from a start term to the target. Each step was replayed.
    Reachable(Vec<Pattern>),
    Unreachable(Rc<Closure>),
    Unknown(Option<Exhausted>),
}

impl Problem {
    /// One that needs no target to guide it, if it fits its share of the budget.
    pub fn closure(&self, budget: &mut Budget) -> Option<Rc<Closure>> {
        let System::Rules(rules) = &self.system else { return None };
        let is_exact = rules.iter().all(RewriteRule::is_linear_and_right_shallow);
        if !is_exact && let Some(approximation) = &self.approximation {
            let completed = budget.within(COMPLETION_STEPS, |part| {
                let automaton = complete(rules, &self.start, approximation, part)?;
                self.checked(&automaton, part)
            });
            if let Ok(Some(automaton)) = completed {
                return Some(Rc::new(Closure { automaton, is_exact }));
            }
        }
        // An exact closure answers every question, so it is worth the whole budget.
        let steps = if is_exact { budget.remaining() } else { ATTEMPT_STEPS };
        let solution =
            budget.within(steps, |part| closure::solve(rules, &self.start.trim(), part)).ok()?;
        let closed = budget.within(steps, |part| {
            let automaton = solution.language(self.start.alphabet(), part)?;
            self.checked(&automaton, part)
        });
        let Ok(Some(automaton)) = closed else { return None };
        Some(Rc::new(Closure { automaton, is_exact }))
    }

    /// The language with a reduced automaton, if it is an invariant.
    fn checked(&self, language: &Automaton, budget: &mut Budget) -> Bounded<Option<Automaton>> {
        if !self.is_invariant(language, budget)? {
            return Ok(None);
        }
        Ok(Some(language.reduce(budget)?))
    }

    pub fn decide(
        &self,
        target: &Target,
        closures: &[Rc<Closure>],
        budget: &mut Budget,
    ) -> Verdict {
        for closure in closures {
            if target.meets(&closure.automaton, budget) == Ok(false) {
                return Verdict::Unreachable(Rc::clone(closure));
            }
        }
        let invariant = budget.within(ATTEMPT_STEPS, |part| self.backward_invariant(target, part));
        if let Ok(Some(automaton)) = invariant {
            return Verdict::Unreachable(Rc::new(Closure { automaton, is_exact: false }));
        }
        self.search(target, budget).unwrap_or_else(|cause| Verdict::Unknown(Some(cause)))
    }

    /// First with the classes of the start and the target, then also with those of the left sides.
    fn backward_invariant(
        &self,
        target: &Target,
        budget: &mut Budget,
    ) -> Bounded<Option<Automaton>> {
        let System::Rules(rules) = &self.system else { return Ok(None) };
        let bad = match target {
            Target::Language(language) => language.clone(),
            Target::Pattern(pattern) => self.instances([pattern], budget)?,
        };
        let redexes = self.instances(rules.iter().map(|rule| &rule.left), budget)?;
        for observer in [self.start.clone(), self.start.union(&redexes)] {
            let automaton = non_ancestors(rules, &bad, &observer, budget)?;
            if self.is_invariant(&automaton, budget)? && !target.meets(&automaton, budget)? {
                return Ok(Some(automaton));
            }
        }
        Ok(None)
    }

    /// A repeated variable is free to differ.
    fn instances<'a>(
        &self,
        patterns: impl IntoIterator<Item = &'a Pattern>,
        budget: &mut Budget,
    ) -> Bounded<Automaton> {
        let mut builder = Builder::over(self.start.alphabet());
        let state = builder.state();
        for pattern in patterns {
            builder.production(state, pattern);
        }
        builder.accept(state);
        builder.build(budget)
    }

    fn search(&self, target: &Target, budget: &mut Budget) -> Bounded<Verdict> {
        let mut clauses = Clauses::over(self.start.alphabet());
        let (reached, _) = clauses.language(&self.start.trim().reduce(budget)?);
        let step = match &self.system {
            System::Rules(rules) => step_relation(rules, &self.start, &mut clauses),
            System::Transducer(transducer) => transducer.relation(&mut clauses),
        };
        // reached(Y) :- reached(X), step(X, Y).
        let body = vec![atom(reached, variables(0..1)), atom(step, variables(0..2))];
        clauses.add(atom(reached, variables(1..2)), body);
        let body = match target {
            Target::Pattern(pattern) => vec![atom(reached, [pattern.clone()])],
            Target::Language(language) => {
                let (bad, _) = clauses.language(&language.trim().reduce(budget)?);
                [reached, bad].map(|it| atom(it, variables(0..1))).into()
            }
        };
        let mut problem = pleach_solver::Problem::default();
        problem.clauses = clauses.all;
        problem.needs_model = true;
        problem.clauses.push(HornClause { head: None, body });
        Ok(match decide(&mut clauses.store, &problem, budget) {
            Decision::Derivable(proof) => {
                let terms = sequence(&proof, reached);
                if self.replays(&terms, target, budget)? {
                    Verdict::Reachable(terms)
                } else {
                    Verdict::Unknown(None)
                }
            }
            Decision::Satisfiable(model) => {
                let automaton =
                    extension(&clauses.store, &model, reached, self.start.alphabet(), budget)?;
                if self.is_invariant(&automaton, budget)? && !target.meets(&automaton, budget)? {
                    Verdict::Unreachable(Rc::new(Closure { automaton, is_exact: false }))
                } else {
                    Verdict::Unknown(None)
                }
            }
            Decision::Unknown(cause) => Verdict::Unknown(cause),
            _ => Verdict::Unknown(None),
        })
    }

    fn is_invariant(&self, language: &Automaton, budget: &mut Budget) -> Bounded<bool> {
        if self.start.not_included_in(language, budget)?.is_some() {
            return Ok(false);
        }
        match &self.system {
            System::Rules(rules) => is_closed(rules, language, budget),
            System::Transducer(transducer) => {
                Ok(transducer.ill_typed_input(language, language, budget)?.is_none())
            }
        }
    }

    fn replays(&self, terms: &[Pattern], target: &Target, budget: &mut Budget) -> Bounded<bool> {
        for pair in terms.windows(2) {
            let follows = match &self.system {
                System::Rules(rules) => is_step(rules, &pair[0], &pair[1], budget)?,
                System::Transducer(transducer) => transducer.relates(&pair[0], &pair[1], budget)?,
            };
            if !follows {
                return Ok(false);
            }
        }
        let accepts = |language: &Automaton, term: &Pattern| {
            term.to_term().is_some_and(|it| language.accepts(&it))
        };
        let (Some(first), Some(last)) = (terms.first(), terms.last()) else { return Ok(false) };
        let ends_in_target = match target {
            Target::Language(language) => accepts(language, last),
            Target::Pattern(pattern) => bind(pattern, last, &mut Bindings::new()),
        };
        Ok(accepts(&self.start, first) && ends_in_target)
    }
}

impl Target {
    fn meets(&self, language: &Automaton, budget: &mut Budget) -> Bounded<bool> {
        let witness = match self {
            Self::Language(target) => language.common_term([target], budget)?,
            Self::Pattern(pattern) => language.instance(pattern, budget)?,
        };
        Ok(witness.is_some())
    }
}

/// Relates a term to what it rewrites to in one step, at any depth.
fn step_relation(rules: &[RewriteRule], start: &Automaton, clauses: &mut Clauses) -> Symbol {
    let step = clauses.relation(2);
    for rule in rules {
        clauses.add(atom(step, [rule.left.clone(), rule.right.clone()]), Vec::new());
    }
    // step(f(…, X, …), f(…, Y, …)) :- step(X, Y).
    for (symbol, position) in redex_contexts(rules, start) {
        let arity = start.alphabet().arity(symbol);
        let before = variables(0..arity);
        let mut after = before.clone();
        after[position] = Pattern::Variable(arity);
        let body = vec![atom(step, [position, arity].map(Pattern::Variable))];
        clauses.add(atom(step, [before, after].map(|args| Pattern::Apply(symbol, args))), body);
    }
    step
}

/// The argument places of the symbols that a reachable term can have.
fn redex_contexts(rules: &[RewriteRule], start: &Automaton) -> Vec<(Symbol, usize)> {
    let mut symbols: Vec<_> = start.transitions().map(|(rule, _)| rule.symbol).collect();
    for term in rules.iter().flat_map(|rule| rule.right.subpatterns()) {
        if let Pattern::Apply(symbol, _) = term {
            symbols.push(*symbol);
        }
    }
    symbols.sort_unstable();
    symbols.dedup();
    let mut places = Vec::new();
    for symbol in symbols {
        for position in 0..start.alphabet().arity(symbol) {
            places.push((symbol, position));
        }
    }
    places
}

/// Each step that derives `reached` has at most one such premise, and the goal has one.
fn sequence(proof: &[ProofStep], reached: Symbol) -> Vec<Pattern> {
    let is_reached =
        |step: &&ProofStep| step.fact.as_ref().is_some_and(|fact| fact.relation == reached);
    let steps = std::iter::successors(proof.last(), |step| {
        step.premises.iter().map(|&at| &proof[at]).find(is_reached)
    });
    let mut terms: Vec<_> =
        steps.filter_map(|step| Some(step.fact.as_ref()?.args[0].clone())).collect();
    terms.reverse();
    terms
}
