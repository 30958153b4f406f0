//! Values of the free variables, read off an automaton's input.

use std::fmt;

use pleach_automata::{Alphabet, Pattern, Symbol, deep};
use rustc_hash::FxHashMap;

use crate::{
    formula::{Domain, Formulas, Order, Variable},
    limits::{Bounded, Limits},
    machine::Letter,
};

/// What a step of a path takes, here and when it is printed.
const STEP_BYTES: usize = 4 * size_of::<usize>();

#[derive(Clone, Debug)]
pub struct Example {
    /// For a formula about terms.
    pub term: Option<Pattern>,
    /// In the order of [`Problem::variables`](crate::Problem::variables).
    pub values: Vec<Value>,
    /// The input that spells the values. The first is the root of a tree, or the last letter of a word.
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug)]
pub struct Cell {
    /// In the order of [`Problem::variables`](crate::Problem::variables). `None` where either bit will do.
    pub bits: Vec<Option<bool>>,
    /// Indices of [`Example::cells`]. The letter before this one in a word is its left child.
    pub children: [Option<usize>; 2],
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
    pub(crate) fn read(
        formulas: &Formulas,
        variables: &[(String, Variable)],
        letters: &[Letter],
        limits: &mut Limits,
    ) -> Bounded<Self> {
        let cells = cells(variables, letters, limits)?;
        let domain = &formulas.domain;
        let origin = match domain {
            Domain::Words => Place::Number(0),
            Domain::Trees | Domain::Terms(_) => Place::Path(Vec::new()),
        };
        let mut parents = vec![(0, 0); letters.len()];
        for (at, letter) in letters.iter().enumerate() {
            for (side, child) in letter.children.iter().enumerate() {
                if let Some(child) = *child {
                    parents[child] = (at, side);
                }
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
        let mut values = Vec::new();
        for (index, (_, variable)) in variables.iter().enumerate() {
            limits.spend(cells.len())?;
            let mut places = Vec::new();
            for at in (0..cells.len()).filter(|&at| cells[at].bits[index] == Some(true)) {
                let place = place(at);
                limits.spend(place.steps())?;
                limits.hold(4 * size_of::<Place>() + STEP_BYTES * place.steps())?;
                places.push(place);
            }
            places.sort();
            values.push(match variable.order() {
                Order::Boolean => Value::Boolean(places.contains(&origin)),
                // A variable that the formula does not mention has an empty track.
                Order::Position => Value::Position(places.first().unwrap_or(&origin).clone()),
                Order::Set => Value::Set(places),
            });
        }
        let term = if let Domain::Terms(alphabet) = domain {
            Some(term(letters, 0, &symbols(letters, alphabet, formulas.label_bits.len())))
        } else {
            None
        };
        Ok(Self { term, values, cells })
    }
}

fn cells(
    variables: &[(String, Variable)],
    letters: &[Letter],
    limits: &mut Limits,
) -> Bounded<Vec<Cell>> {
    let tracks = variables.iter().map(|(_, variable)| variable.track());
    let index_of: FxHashMap<_, usize> = tracks.zip(0..).collect();
    let mut cells = Vec::new();
    for letter in letters {
        limits.hold(2 * size_of::<Cell>() + 2 * variables.len())?;
        let mut bits = vec![None; variables.len()];
        for (tracks, bit) in [(&letter.zeros, false), (&letter.ones, true)] {
            for &index in tracks.iter().filter_map(|track| index_of.get(track)) {
                bits[index] = Some(bit);
            }
        }
        cells.push(Cell { bits, children: letter.children });
    }
    Ok(cells)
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

impl Place {
    fn steps(&self) -> usize {
        match self {
            Self::Number(_) => 0,
            Self::Path(path) => path.len(),
        }
    }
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
