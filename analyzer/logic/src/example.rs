//! Values of the free variables, read off an automaton's input.

use std::fmt;

use pleach_automata::{Alphabet, Pattern, Symbol, deep};

use crate::{Domain, Order, Problem, machine::Letter};

#[derive(Clone, Debug)]
pub struct Example {
    /// For a formula about terms.
    pub term: Option<Pattern>,
    /// In the order of [`Problem::variables`].
    pub values: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Boolean(bool),
    Position(Place),
    Set(Vec<Place>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Number(usize),
    /// The children to take from the root.
    Path(Vec<usize>),
}

impl Example {
    pub(crate) fn read(problem: &Problem, letters: &[Letter]) -> Self {
        let domain = &problem.formulas.domain;
        let origin = match domain {
            Domain::Words => Place::Number(0),
            Domain::Trees | Domain::Terms(_) => Place::Path(Vec::new()),
        };
        let mut parents = vec![(0, 0); letters.len()];
        for (at, letter) in letters.iter().enumerate() {
            for (side, child) in letter.children.iter().enumerate() {
                child.iter().for_each(|&child| parents[child] = (at, side));
            }
        }
        let place = |at: usize| match domain {
            Domain::Words => Place::Number(letters.len() - 1 - at),
            Domain::Trees => Place::Path(sides(&parents, at)),
            // Each turn to the left starts a row of siblings.
            Domain::Terms(_) => Place::Path(
                sides(&parents, at).split(|&side| side == 0).skip(1).map(<[_]>::len).collect(),
            ),
        };
        let value = |(_, variable): &(_, crate::Variable)| {
            let marked =
                (0..letters.len()).filter(|&at| letters[at].ones.contains(&variable.track()));
            let mut places: Vec<_> = marked.map(place).collect();
            places.sort();
            match variable.order() {
                Order::Boolean => Value::Boolean(places.contains(&origin)),
                // A variable that the formula does not mention has an empty track.
                Order::Position => Value::Position(places.first().unwrap_or(&origin).clone()),
                Order::Set => Value::Set(places),
            }
        };
        let term = if let Domain::Terms(alphabet) = domain {
            Some(term(letters, 0, &symbols(letters, alphabet, problem.formulas.label_bits.len())))
        } else {
            None
        };
        Self { term, values: problem.variables.iter().map(value).collect() }
    }
}

/// The way from the root to a letter.
fn sides(parents: &[(usize, usize)], mut at: usize) -> Vec<usize> {
    let mut sides = Vec::new();
    while at != 0 {
        sides.push(parents[at].1);
        at = parents[at].0;
    }
    sides.reverse();
    sides
}

/// The bits of a label are on the first tracks.
fn symbols(letters: &[Letter], alphabet: &Alphabet, bits: usize) -> Vec<Symbol> {
    let symbols: Vec<_> = alphabet.symbols().collect();
    let label = |letter: &Letter| -> usize {
        letter.ones.iter().filter(|&&track| (track as usize) < bits).map(|track| 1 << track).sum()
    };
    letters.iter().map(|letter| symbols[label(letter) >> 1]).collect()
}

fn term(letters: &[Letter], at: usize, symbols: &[Symbol]) -> Pattern {
    let children = std::iter::successors(letters[at].children[0], |&it| letters[it].children[1]);
    Pattern::Apply(symbols[at], children.map(|it| deep(|| term(letters, it, symbols))).collect())
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Path(path) => {
                write!(f, "root")?;
                path.iter().try_for_each(|child| write!(f, ".{child}"))
            }
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boolean(value) => write!(f, "{value}"),
            Self::Position(place) => write!(f, "{place}"),
            Self::Set(places) => {
                write!(f, "{{{}}}", Vec::from_iter(places.iter().map(Place::to_string)).join(", "))
            }
        }
    }
}
