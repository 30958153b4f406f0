//! Bottom-up tree transducers (Engelfriet, "Bottom-up and top-down tree transformations", 1975).
//! A homomorphism is one with a single state. Images and inverse images come from composing with
//! the identity on a language.

mod compose;
mod run;

use std::collections::HashSet;

use pleach_automata::{Alphabet, Automaton, Budget, Builder, Pattern, StateId, Symbol, Term};

use crate::{
    Bounded,
    clauses::{Clauses, atom, variables},
    matching::is_linear,
};

#[derive(Clone, Debug, Default)]
pub struct Transducer {
    pub alphabet: Alphabet,
    pub state_count: usize,
    pub finals: Vec<usize>,
    pub transitions: Vec<Transition>,
}

/// `symbol(args[0](x0), …) → target(output)`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub symbol: Symbol,
    pub args: Vec<usize>,
    pub target: usize,
    /// Variable `i` is the output for argument `i`.
    pub output: Pattern,
}

impl Transducer {
    /// Whether it copies no subterm.
    pub fn is_linear(&self) -> bool {
        self.transitions.iter().all(|transition| is_linear(&transition.output))
    }

    pub(crate) fn is_deterministic(&self) -> bool {
        let mut seen = HashSet::new();
        self.transitions.iter().all(|it| seen.insert((it.symbol, &it.args)))
    }

    pub fn domain(&self, budget: &mut Budget) -> Bounded<Automaton> {
        let (mut builder, states) = self.states();
        for Transition { symbol, args, target, .. } in &self.transitions {
            builder.transition(*symbol, args.iter().map(|&arg| states[arg]), states[*target]);
        }
        Ok(builder.build(budget)?.trim())
    }

    /// Exact if the transducer is linear. Otherwise the copies of a subterm may differ.
    pub fn image(&self, language: &Automaton, budget: &mut Budget) -> Bounded<Automaton> {
        let restricted = Self::identity(language).then(self, budget)?;
        let (mut builder, states) = restricted.states();
        for Transition { args, target, output, .. } in &restricted.transitions {
            builder.production(
                states[*target],
                &output.substitute(&mut |at| Pattern::Member(states[args[at]])),
            );
        }
        Ok(builder.build(budget)?.trim())
    }

    /// The terms with some output in the language.
    pub fn inverse_image(&self, language: &Automaton, budget: &mut Budget) -> Bounded<Automaton> {
        let language = if self.is_linear() {
            language.clone()
        } else {
            language.determinise(budget)?.minimise(budget)?.to_automaton(budget)?
        };
        self.then(&Self::identity(&language), budget)?.domain(budget)
    }

    /// A term of `inputs` with an output that is not in `outputs`.
    pub fn ill_typed_input(
        &self,
        inputs: &Automaton,
        outputs: &Automaton,
        budget: &mut Budget,
    ) -> Bounded<Option<Term>> {
        let outputs = outputs.over(&self.alphabet).determinise(budget)?.minimise(budget)?;
        // The copies of a subterm must all be read in one state.
        let wrong = if self.is_linear() {
            outputs.complement().to_compact_automaton(budget)?
        } else {
            outputs.complement().to_automaton(budget)?
        };
        self.then(&Self::identity(&wrong), budget)?.domain(budget)?.common_term([inputs], budget)
    }

    /// `None` if bottom-up transducers are not closed under this composition: where the first copies
    /// and the second could treat the copies differently.
    pub fn compose(&self, second: &Self, budget: &mut Budget) -> Bounded<Option<Self>> {
        if !self.is_linear() && !second.is_deterministic() {
            return Ok(None);
        }
        self.then(second, budget).map(Some)
    }

    /// Relates each input to its outputs.
    pub(crate) fn relation(&self, clauses: &mut Clauses) -> Symbol {
        let whole = clauses.relation(2);
        let states: Vec<_> = (0..self.state_count).map(|_| clauses.relation(2)).collect();
        for Transition { symbol, args, target, output } in &self.transitions {
            let count = args.len();
            let body = args
                .iter()
                .enumerate()
                .map(|(at, &arg)| atom(states[arg], [count + at, at].map(Pattern::Variable)));
            let input = Pattern::Apply(*symbol, variables(count..2 * count));
            clauses.add(atom(states[*target], [input, output.clone()]), body.collect());
        }
        for &state in &self.finals {
            clauses.add(atom(whole, variables(0..2)), vec![atom(states[state], variables(0..2))]);
        }
        whole
    }

    fn identity(language: &Automaton) -> Self {
        let transitions = language.transitions().map(|(rule, target)| Transition {
            symbol: rule.symbol,
            args: rule.args.iter().map(|arg| arg.index()).collect(),
            target: target.index(),
            output: Pattern::Apply(rule.symbol, variables(0..rule.args.len())),
        });
        Self {
            alphabet: language.alphabet().clone(),
            state_count: language.states().len(),
            finals: language.finals().iter().map(|state| state.index()).collect(),
            transitions: transitions.collect(),
        }
    }

    fn states(&self) -> (Builder, Vec<StateId>) {
        let mut builder = Builder::over(&self.alphabet);
        let states: Vec<_> = (0..self.state_count).map(|_| builder.state()).collect();
        for &state in &self.finals {
            builder.accept(states[state]);
        }
        (builder, states)
    }
}
