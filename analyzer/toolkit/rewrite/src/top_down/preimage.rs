//! Domains and inverse images. Several states may read one subterm, so a state of the result is a set of
//! demands on it.

use std::collections::BTreeSet;

use pleach_automata::{Automaton, Budget, Builder, StateId, Term, deep};

use super::{Piece, Right, TopDown};
use crate::{Bounded, FxIndexMap, FxIndexSet};

/// A child, a state that must have an output for it, and the state of the language that has this output.
type Demand = (usize, usize, Option<StateId>);

/// Each is enough.
type Choices = FxIndexSet<BTreeSet<Demand>>;

impl TopDown {
    /// No state of it has two rules for one symbol.
    pub fn domain(&self, budget: &mut Budget) -> Bounded<Automaton> {
        self.preimage(&Automaton::default(), &[None], budget)
    }

    /// For a transducer to trees.
    pub fn inverse_image(&self, language: &Automaton, budget: &mut Budget) -> Bounded<Automaton> {
        self.preimage(
            language,
            &Vec::from_iter(language.finals().iter().copied().map(Some)),
            budget,
        )
    }

    /// A term of `inputs` whose output is not in `outputs`. For a transducer to trees.
    pub fn ill_typed_input(
        &self,
        inputs: &Automaton,
        outputs: &Automaton,
        budget: &mut Budget,
    ) -> Bounded<Option<Term>> {
        let outputs = outputs.over(&self.alphabet).determinise(budget)?.minimise(budget)?;
        let wrong = outputs.complement().to_compact_automaton(budget)?;
        let mut wider = self.clone();
        wider.add_inputs(inputs);
        wider.inverse_image(&wrong, budget)?.common_term([inputs], budget)
    }

    fn preimage(
        &self,
        language: &Automaton,
        goals: &[Option<StateId>],
        budget: &mut Budget,
    ) -> Bounded<Automaton> {
        let mut builder = Builder::over(&self.alphabet);
        let mut states = FxIndexMap::<Vec<_>, StateId>::default();
        let state_for = |demands: &BTreeSet<Demand>,
                         child,
                         states: &mut FxIndexMap<_, _>,
                         builder: &mut Builder| {
            let own = demands.iter().filter(|it| it.0 == child).map(|it| (it.1, it.2));
            *states.entry(Vec::from_iter(own)).or_insert_with(|| builder.state())
        };
        for &goal in goals {
            for demands in self.choices(&self.axiom, language, goal, budget)? {
                let state = state_for(&demands, 0, &mut states, &mut builder);
                builder.accept(state);
            }
        }
        let mut next = 0;
        while let Some((demands, target)) =
            states.get_index(next).map(|(it, &state)| (it.clone(), state))
        {
            next += 1;
            budget.spend(self.inputs.len())?;
            for &symbol in &self.inputs {
                let mut choices = Choices::from_iter([BTreeSet::new()]);
                for &(state, goal) in &demands {
                    let own = self.rules[state]
                        .get(&symbol)
                        .map(|it| self.choices(it, language, goal, budget));
                    choices = both(&choices, &own.transpose()?.unwrap_or_default(), budget)?;
                }
                for choice in choices {
                    let children = 0..self.alphabet.arity(symbol);
                    let args = Vec::from_iter(
                        children.map(|it| state_for(&choice, it, &mut states, &mut builder)),
                    );
                    builder.transition(symbol, args, target);
                }
            }
        }
        Ok(builder.build(budget)?.trim())
    }

    fn choices(
        &self,
        right: &Right,
        language: &Automaton,
        goal: Option<StateId>,
        budget: &mut Budget,
    ) -> Bounded<Choices> {
        let Some(goal) = goal else {
            return Ok(Choices::from_iter([right
                .calls()
                .map(|it| (it.child, it.state, None))
                .collect()]));
        };
        let guards = Choices::from_iter([right
            .guards
            .iter()
            .map(|it| (it.child, it.state, None))
            .collect()]);
        both(&guards, &self.runs(&right.output, language, goal, budget)?, budget)
    }

    /// What the calls must give for the language to have the tree that the pieces start with.
    fn runs(
        &self,
        pieces: &[Piece],
        language: &Automaton,
        goal: StateId,
        budget: &mut Budget,
    ) -> Bounded<Choices> {
        let symbol = match pieces[0] {
            Piece::Symbol(symbol) => symbol,
            Piece::Call(call) => {
                return Ok(Choices::from_iter([[(call.child, call.state, Some(goal))].into()]));
            }
            Piece::Letter(_) => return Ok(Choices::default()),
        };
        let mut all = Choices::default();
        for rule in language[goal].rules_for(symbol) {
            let mut choices = Choices::from_iter([BTreeSet::new()]);
            let mut rest = &pieces[1..];
            for &arg in &rule.args {
                budget.spend(1 + rest.len() / 8)?;
                choices =
                    both(&choices, &deep(|| self.runs(rest, language, arg, budget))?, budget)?;
                rest = self.after_tree(rest);
            }
            all.extend(choices);
        }
        Ok(all)
    }

    fn after_tree<'a>(&self, mut pieces: &'a [Piece]) -> &'a [Piece] {
        let mut missing = 1;
        while missing > 0 {
            missing = missing - 1
                + if let Piece::Symbol(it) = pieces[0] { self.alphabet.arity(it) } else { 0 };
            pieces = &pieces[1..];
        }
        pieces
    }
}

fn both(first: &Choices, second: &Choices, budget: &mut Budget) -> Bounded<Choices> {
    let mut choices = Choices::default();
    for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
        budget.spend(16 + 4 * (a.len() + b.len()))?;
        choices.insert(a | b);
    }
    Ok(choices)
}
