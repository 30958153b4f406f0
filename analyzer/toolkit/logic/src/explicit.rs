//! From an automaton over tracks to an [`Automaton`], which lists its transitions one by one.

use pleach_automata::{Alphabet, Automaton, Builder, StateId, Symbol, deep};

use crate::{
    FxIndexSet,
    formula::{Variable, label},
    limits::{Bounded, Limits},
    machine::{Machine, Shape},
};

const TRANSITION_BYTES: usize = 256;

/// A letter is a symbol such as `b01`, with a digit for each variable, and `nil` is the empty input. The
/// first letter of a word is the innermost.
pub(crate) fn over_letters(
    machine: &Machine,
    shape: Shape,
    variables: &[Variable],
    limits: &mut Limits,
) -> Bounded<Automaton> {
    let mut builder = Builder::default();
    let count = machine.state_count();
    let (arity, rights) = if shape == Shape::Word { (1, 1) } else { (2, count) };
    let letters = 2_usize.saturating_pow(variables.len() as u32);
    limits.begin();
    limits.allocate(
        [count, rights, TRANSITION_BYTES].into_iter().fold(letters, usize::saturating_mul),
    )?;
    let states: Vec<_> = (0..count).map(|_| builder.state()).collect();
    let nil = builder.symbol("nil", 0);
    builder.transition(nil, [], states[0]);
    for letter in 0..letters {
        let bit = |at: usize| letter >> (variables.len() - 1 - at) & 1 != 0;
        let digits: String =
            (0..variables.len()).map(|at| if bit(at) { '1' } else { '0' }).collect();
        let symbol = builder.symbol(&format!("b{digits}"), arity);
        let is_set = |track| variables.iter().position(|it| it.track() == track).is_some_and(bit);
        for (left, right) in (0..count).flat_map(|left| (0..rights).map(move |right| (left, right)))
        {
            limits.spend(1 + variables.len())?;
            let children = [states[left], states[right]].into_iter().take(arity);
            builder.transition(symbol, children, states[machine.step(left, right, is_set)]);
        }
    }
    for state in (0..count).filter(|&state| machine.is_accepting(state)) {
        builder.accept(states[state]);
    }
    Ok(builder.build(&mut limits.budget)?.trim())
}

/// The machine reads a term as a binary tree of first children and next siblings. So the state of a term
/// is a function, from the machine's state for the siblings after it to the state with it in front.
pub(crate) fn over_terms(
    machine: &Machine,
    alphabet: &Alphabet,
    limits: &mut Limits,
) -> Bounded<Automaton> {
    limits.begin();
    let mut terms = Terms {
        machine,
        dead: machine.sink(false),
        functions: FxIndexSet::default(),
        states: Vec::new(),
        builder: Builder::over(alphabet),
    };
    terms.find_functions(alphabet, limits)?;
    for function in &terms.functions {
        terms.states.push(terms.builder.state());
        if machine.is_accepting(function[0]) {
            terms.builder.accept(terms.states[terms.states.len() - 1]);
        }
    }
    for symbol in alphabet.symbols() {
        terms.add_transitions(symbol, alphabet.arity(symbol), 0, &mut Vec::new(), limits)?;
    }
    let budget = &mut limits.budget;
    let minimal = terms.builder.build(budget)?.determinise(budget)?.minimise(budget)?;
    Ok(minimal.to_automaton(budget)?.trim())
}

struct Terms<'a> {
    machine: &'a Machine,
    dead: Option<usize>,
    functions: FxIndexSet<Vec<usize>>,
    /// For each function.
    states: Vec<StateId>,
    builder: Builder,
}

impl Terms<'_> {
    fn function(&self, symbol: Symbol, children: usize) -> Vec<usize> {
        let bit = |track| label(symbol.index()) >> track & 1 != 0;
        (0..self.machine.state_count())
            .map(|right| self.machine.step(children, right, bit))
            .collect()
    }

    fn find_functions(&mut self, alphabet: &Alphabet, limits: &mut Limits) -> Bounded<()> {
        let widest = alphabet.symbols().map(|symbol| alphabet.arity(symbol)).max().unwrap_or(0);
        loop {
            let count = self.functions.len();
            let mut rows = FxIndexSet::from_iter([0]);
            for arity in 0..=widest {
                for symbol in alphabet.symbols().filter(|&it| alphabet.arity(it) == arity) {
                    for &row in &rows {
                        limits.spend(self.machine.state_count())?;
                        if self.functions.insert(self.function(symbol, row)) {
                            limits.allocate(self.machine.state_count() * size_of::<usize>())?;
                        }
                    }
                }
                limits.spend(1 + rows.len() * self.functions.len())?;
                rows = rows
                    .iter()
                    .flat_map(|&row| self.functions.iter().map(move |it| it[row]))
                    .collect();
            }
            if self.functions.len() == count {
                return Ok(());
            }
        }
    }

    /// Chooses the arguments from the last to the first. Those in `chosen` lead to the state `row`.
    fn add_transitions(
        &mut self,
        symbol: Symbol,
        missing: usize,
        row: usize,
        chosen: &mut Vec<StateId>,
        limits: &mut Limits,
    ) -> Bounded<()> {
        limits.spend(self.machine.state_count())?;
        if Some(row) == self.dead {
            return Ok(());
        }
        if missing == 0 {
            limits.allocate(TRANSITION_BYTES + 4 * size_of_val(chosen.as_slice()))?;
            let target = self.functions.get_index_of(&self.function(symbol, row));
            let target = target.expect("the functions are closed under every symbol");
            self.builder.transition(symbol, chosen.iter().rev().copied(), self.states[target]);
            return Ok(());
        }
        for at in 0..self.functions.len() {
            chosen.push(self.states[at]);
            let row = self.functions[at][row];
            deep(|| self.add_transitions(symbol, missing - 1, row, chosen, limits))?;
            chosen.pop();
        }
        Ok(())
    }
}
