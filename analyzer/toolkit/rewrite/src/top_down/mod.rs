//! Deterministic top-down transducers, to trees and to strings.

mod earliest;
mod equivalence;
mod forest;
mod induction;
mod preimage;
mod read;
mod run;
mod samples;
mod slp;
mod sorted;
mod write;

use pleach_automata::{Alphabet, Automaton, Symbol};

pub use self::equivalence::{Difference, Equivalence};
use crate::{FxIndexMap, FxIndexSet};

#[derive(Clone)]
pub struct TopDown {
    pub alphabet: Alphabet,
    pub writes_strings: bool,
    /// The symbols of its inputs. A subterm that it does not look at may be any term over these.
    inputs: FxIndexSet<Symbol>,
    /// What it makes of the whole input, which is child 0.
    axiom: Right,
    /// For each state, by the symbol that it reads.
    rules: Vec<FxIndexMap<Symbol, Right>>,
}

#[derive(Clone, Default)]
struct Right {
    /// A tree is in prefix notation.
    output: Vec<Piece>,
    /// These must have an output too, which is dropped.
    guards: Vec<Call>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Piece {
    Symbol(Symbol),
    Letter(char),
    Call(Call),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Call {
    state: usize,
    child: usize,
}

impl Right {
    fn calls(&self) -> impl Iterator<Item = Call> {
        calls(&self.output).chain(self.guards.iter().copied())
    }
}

fn calls(output: &[Piece]) -> impl Iterator<Item = Call> {
    output.iter().filter_map(|piece| if let Piece::Call(call) = *piece { Some(call) } else { None })
}

impl TopDown {
    /// Lets inputs have the symbols of an automaton too.
    fn add_inputs(&mut self, inputs: &Automaton) {
        self.inputs.extend(inputs.transitions().map(|(rule, _)| rule.symbol));
    }
}
