//! Automata as Horn clauses, and the way back from a model.

use std::collections::HashMap;

use pleach_automata::{Alphabet, Automaton, Budget, Builder, Pattern, Store, Symbol};
use pleach_solver::{Atom, HornClause, Model};

use crate::Bounded;

pub(crate) struct Clauses {
    pub(crate) store: Store,
    pub(crate) all: Vec<HornClause>,
}

pub(crate) fn atom(relation: Symbol, args: impl IntoIterator<Item = Pattern>) -> Atom {
    Atom { relation, args: args.into_iter().collect() }
}

pub(crate) fn variables(numbers: std::ops::Range<usize>) -> Vec<Pattern> {
    numbers.map(Pattern::Variable).collect()
}

impl Clauses {
    pub(crate) fn over(alphabet: &Alphabet) -> Self {
        Self { store: Store::over(alphabet), all: Vec::new() }
    }

    /// No file can spell its name.
    pub(crate) fn relation(&mut self, arity: usize) -> Symbol {
        let name = format!("relation {}", self.store.alphabet().symbols().len());
        self.store.symbol(&name, arity)
    }

    pub(crate) fn add(&mut self, head: Atom, body: Vec<Atom>) {
        self.all.push(HornClause { head: Some(head), body });
    }

    /// Returns a predicate that includes the language, and one for each state.
    pub(crate) fn language(&mut self, automaton: &Automaton) -> (Symbol, Vec<Symbol>) {
        let whole = self.relation(1);
        let states: Vec<_> = automaton.states().map(|_| self.relation(1)).collect();
        for (rule, state) in automaton.transitions() {
            let body = rule
                .args
                .iter()
                .enumerate()
                .map(|(at, arg)| atom(states[arg.index()], [Pattern::Variable(at)]));
            let term = Pattern::Apply(rule.symbol, variables(0..rule.args.len()));
            self.add(atom(states[state.index()], [term]), body.collect());
        }
        for state in automaton.finals() {
            self.add(
                atom(whole, variables(0..1)),
                vec![atom(states[state.index()], variables(0..1))],
            );
        }
        (whole, states)
    }
}

/// The terms over the alphabet of which a predicate holds.
pub(crate) fn extension(
    store: &Store,
    model: &Model,
    predicate: Symbol,
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<Automaton> {
    let mut builder = Builder::over(alphabet);
    let roots = &store[model.atoms(predicate)];
    let sources = store.automaton().reachable(roots.children().chain([Store::ANY]));
    let copies: HashMap<_, _> = sources.iter().map(|&state| (state, builder.state())).collect();
    for state in &sources {
        for rule in &store[*state].rules {
            // The store's later symbols are relations.
            if rule.symbol.index() < alphabet.symbols().len() {
                let args = rule.args.iter().map(|arg| copies[arg]);
                builder.transition(rule.symbol, args, copies[state]);
            }
        }
        for symbol in alphabet.symbols().filter(|&symbol| store[*state].is_open_to(symbol)) {
            builder.transition(
                symbol,
                vec![copies[&Store::ANY]; alphabet.arity(symbol)],
                copies[state],
            );
        }
    }
    for root in roots.children() {
        builder.accept(copies[&root]);
    }
    builder.build(budget)?.trim().reduce(budget)
}
