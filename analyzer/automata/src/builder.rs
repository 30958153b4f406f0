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
/// let (z, s) = (builder.symbol("z", 0), builder.symbol("s", 1));
/// let (zero, natural) = (builder.state(), builder.state());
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let naturals: Automaton = "N = z | s(N)".parse()?;
    /// assert_eq!(Some(Builder::over(naturals.alphabet()).symbol("s", 1)), naturals.alphabet().find("s", 1));
    /// # Ok::<(), SyntaxError>(())
    /// ```
    pub fn over(alphabet: &Alphabet) -> Self {
        Self { alphabet: alphabet.clone(), ..Self::default() }
    }

    /// The symbol with this name and arity, added if it is new.
    ///
    /// ```
    /// let mut builder = pleach_automata::Builder::default();
    /// assert_ne!(builder.symbol("f", 1), builder.symbol("f", 2));
    /// ```
    pub fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        self.alphabet.symbol(name, arity)
    }

    /// Adds a state. States are numbered from 0.
    ///
    /// ```
    /// assert_eq!(pleach_automata::Builder::default().state().index(), 0);
    /// ```
    pub fn state(&mut self) -> StateId {
        self.states.push(State::default());
        StateId::new(self.states.len() - 1)
    }

    /// Adds `symbol(args…) → target`. There must be as many arguments as the symbol's arity.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut builder = Builder::default();
    /// let (a, state) = (builder.symbol("a", 0), builder.state());
    /// builder.transition(a, [], state);
    /// assert_eq!(builder.build(&mut Budget::unlimited())?[state].rules, [Rule::new(a, [])]);
    /// # Ok::<(), Exhausted>(())
    /// ```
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut builder = Builder::default();
    /// let (a, from, to) = (builder.symbol("a", 0), builder.state(), builder.state());
    /// builder.transition(a, [], from);
    /// builder.epsilon(from, to);
    /// assert_eq!(builder.build(&mut Budget::unlimited())?[to].rules.len(), 1);
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn epsilon(&mut self, from: StateId, to: StateId) {
        self.epsilons.push((to.index(), from.index()));
    }

    /// Adds the production `target → pattern` of a regular tree grammar. A [`Pattern::Member`] is a
    /// nonterminal, and each occurrence of a variable is any term over the final alphabet.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut builder = Builder::default();
    /// let (a, f, start) = (builder.symbol("a", 0), builder.symbol("f", 1), builder.state());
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
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut builder = Builder::default();
    /// let state = builder.state();
    /// builder.accept(state);
    /// assert_eq!(builder.build(&mut Budget::unlimited())?.finals(), [state]);
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn accept(&mut self, state: StateId) {
        self.finals.push(state);
    }

    /// The automaton, with the same states. Removing the ε-rules can square its size.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert!(Builder::default().build(&mut Budget::unlimited())?.is_empty());
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn build(mut self, budget: &mut Budget) -> Result<Automaton, Exhausted> {
        for (any, symbol) in self
            .any
            .into_iter()
            .flat_map(|any| self.alphabet.symbols().map(move |symbol| (any, symbol)))
            .collect::<Vec<_>>()
        {
            budget.spend(self.alphabet.arity(symbol))?;
            self.transition(symbol, vec![any; self.alphabet.arity(symbol)], any);
        }
        let epsilons = Graph::from_edges(self.states.len(), &self.epsilons);
        for component in epsilons.components(self.epsilons.iter().map(|epsilon| epsilon.0)).iter() {
            let mut merged = State::default();
            for source in
                component.members().flat_map(|member| epsilons.successors(member).chain([member]))
            {
                budget.spend(self.states[source].rules.len())?;
                merged.rules.extend_from_slice(&self.states[source].rules);
            }
            merged.sort();
            budget.spend(component.members().len() * merged.rules.len())?;
            component.members().for_each(|member| self.states[member] = merged.clone());
        }
        Ok(self.finish())
    }

    /// For when there are neither ε-rules nor variables.
    pub(crate) fn finish(mut self) -> Automaton {
        self.states.iter_mut().for_each(State::sort);
        self.finals.sort_unstable();
        self.finals.dedup();
        Automaton {
            alphabet: self.alphabet,
            states: self.states.into_iter().map(Arc::new).collect(),
            finals: self.finals,
        }
    }

    /// Copies an automaton's symbols, states and transitions, and gives where its states start.
    pub(crate) fn append(&mut self, automaton: &Automaton) -> impl Fn(StateId) -> StateId + use<> {
        let (alphabet, first) = (automaton.alphabet(), self.states.len());
        let symbols: Vec<_> = alphabet
            .symbols()
            .map(|symbol| self.symbol(alphabet.name(symbol), alphabet.arity(symbol)))
            .collect();
        let moved = move |state: StateId| StateId::new(first + state.index());
        let copy = |rule: &Rule| {
            Rule::new(symbols[rule.symbol.index()], rule.args.iter().copied().map(moved))
        };
        self.states.extend(automaton.states.iter().map(|state| State {
            rules: state.rules.iter().map(copy).collect(),
            ..State::default()
        }));
        moved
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
