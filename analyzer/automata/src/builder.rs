//! Makes automata from transitions, ε-rules, productions and patterns.

use std::sync::Arc;

use crate::{
    Alphabet, Automaton, Budget, Exhausted, Pattern, Rule, State, StateId, Symbol, deep,
    graph::Graph,
};

/// An automaton under construction.
///
/// ```
/// use pleach_automata::{Budget, Builder};
///
/// let mut builder = Builder::default();
/// let z = builder.symbol("z", 0);
/// let s = builder.symbol("s", 1);
/// let zero = builder.state();
/// let natural = builder.state();
/// builder.transition(z, [], zero);
/// builder.epsilon(zero, natural);
/// builder.transition(s, [natural], natural);
/// builder.accept(natural);
/// assert_eq!(builder.build(&mut Budget::unlimited())?.transition_count(), 3);
/// # Ok::<(), pleach_automata::Exhausted>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    alphabet: Alphabet,
    states: Vec<State>,
    finals: Vec<StateId>,
    /// Each as `(to, from)`.
    epsilons: Vec<(usize, usize)>,
    /// Gets its rules last, when the alphabet is known.
    any: Option<StateId>,
}

impl Builder {
    /// A builder that starts with these symbols.
    pub fn over(alphabet: &Alphabet) -> Self {
        Self { alphabet: alphabet.clone(), ..Self::default() }
    }

    /// The symbol with this name and arity, added if it is new.
    pub fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        self.alphabet.symbol(name, arity)
    }

    /// Adds a state. States are numbered from 0.
    pub fn state(&mut self) -> StateId {
        self.states.push(State::default());
        StateId::new(self.states.len() - 1)
    }

    /// Adds `symbol(args…) → target`. There must be as many arguments as the symbol's arity.
    pub fn transition(
        &mut self,
        symbol: Symbol,
        args: impl IntoIterator<Item = StateId>,
        target: StateId,
    ) {
        let rule = Rule::new(symbol, args);
        assert_eq!(
            rule.args.len(),
            self.alphabet.arity(symbol),
            "a transition has one state for each argument"
        );
        self.states[target.index()].rules.push(rule);
    }

    /// Adds the ε-rule `from → to`.
    pub fn epsilon(&mut self, from: StateId, to: StateId) {
        self.epsilons.push((to.index(), from.index()));
    }

    /// Adds the production `target → pattern` of a regular tree grammar. A [`Pattern::Member`] is a
    /// nonterminal, and each occurrence of a variable is any term over the final alphabet.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut builder = Builder::default();
    /// builder.symbol("a", 0);
    /// let f = builder.symbol("f", 1);
    /// let start = builder.state();
    /// builder.production(start, &Pattern::Apply(f, vec![Pattern::Variable(0)]));
    /// builder.accept(start);
    /// let automaton = builder.build(&mut Budget::unlimited())?;
    /// assert_eq!(automaton.example().unwrap().text(automaton.alphabet(), 80), "f(a)");
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn production(&mut self, target: StateId, pattern: &Pattern) {
        match pattern {
            Pattern::Apply(symbol, args) => {
                let args: Vec<_> = args.iter().map(|arg| deep(|| self.state_of(arg))).collect();
                self.transition(*symbol, args, target);
            }
            _ => {
                let from = self.state_of(pattern);
                self.epsilon(from, target);
            }
        }
    }

    /// Makes a state final.
    pub fn accept(&mut self, state: StateId) {
        self.finals.push(state);
    }

    /// The automaton, with the same states. Removing the ε-rules can square its size.
    pub fn build(mut self, budget: &mut Budget) -> Result<Automaton, Exhausted> {
        // f(any, …, any) → any, for each symbol f.
        if let Some(any) = self.any {
            for symbol in self.alphabet.symbols() {
                let arity = self.alphabet.arity(symbol);
                budget.spend(arity)?;
                self.transition(symbol, vec![any; arity], any);
            }
        }
        // f(…) → p and p → q give f(…) → q. A component comes after those that it takes rules from.
        let epsilons = Graph::from_edges(self.states.len(), &self.epsilons);
        let targets = self.epsilons.iter().map(|&(to, _)| to);
        for component in epsilons.components(targets).iter() {
            let mut merged = State::default();
            for member in component.members() {
                for source in epsilons.successors(member).chain([member]) {
                    budget.spend(self.states[source].rules.len())?;
                    merged.rules.extend_from_slice(&self.states[source].rules);
                }
            }
            merged.sort();
            budget.spend(component.members().len() * merged.rules.len())?;
            for member in component.members() {
                self.states[member].rules.clone_from(&merged.rules);
            }
        }
        Ok(self.finish())
    }

    /// For when there are neither ε-rules nor variables.
    pub(crate) fn finish(mut self) -> Automaton {
        for state in &mut self.states {
            state.sort();
        }
        self.finals.sort_unstable();
        self.finals.dedup();
        let automaton = Automaton {
            alphabet: self.alphabet,
            states: self.states.into_iter().map(Arc::new).collect(),
            finals: self.finals,
        };
        debug_assert!(
            automaton.accepts_by_rules_alone(),
            "integers and open parts are exported first"
        );
        automaton
    }

    /// Copies an automaton's symbols and all that its states hold, and makes its final states final.
    pub(crate) fn append(&mut self, automaton: &Automaton) {
        let alphabet = automaton.alphabet();
        debug_assert!(self.alphabet.agrees_with(alphabet), "the automata are aligned first");
        let symbols: Vec<_> = alphabet
            .symbols()
            .map(|symbol| self.symbol(alphabet.name(symbol), alphabet.arity(symbol)))
            .collect();
        let first = self.states.len();
        let moved = |state: &StateId| StateId::new(first + state.index());
        let moved_rule =
            |rule: &Rule| Rule::new(symbols[rule.symbol.index()], rule.args.iter().map(moved));
        self.states.reserve(automaton.states.len());
        for state in &automaton.states {
            let mut all_except = state.all_except.clone();
            if let Some(except) = &mut all_except {
                for symbol in except.iter_mut() {
                    *symbol = symbols[symbol.index()];
                }
                except.sort_unstable();
            }
            let rules = state.rules.iter().map(moved_rule).collect();
            self.states.push(State { ints: state.ints.clone(), rules, all_except });
        }
        self.finals.extend(automaton.finals.iter().map(moved));
    }

    pub(crate) fn reserve_states(&mut self, count: usize) {
        self.states.resize(count.max(self.states.len()), State::default());
    }

    fn state_of(&mut self, pattern: &Pattern) -> StateId {
        match (pattern, self.any) {
            (&Pattern::Member(state), _) | (Pattern::Variable(_), Some(state)) => state,
            (Pattern::Variable(_), None) => {
                let any = self.state();
                *self.any.insert(any)
            }
            (Pattern::Apply(..), _) => {
                let state = self.state();
                self.production(state, pattern);
                state
            }
        }
    }
}
