//! The automata of atomic formulas, whose variables are on tracks 0, 1, ….
//!
//! A Boolean is the bit of its track at position 0, or at the root. In a word, a position is the first
//! 1 of its track, so an automaton can forget a variable once it has passed. A track with no 1 reads as
//! a position after all others. In a tree there is no first, so a position must be the only 1.

use pleach_automata::id;

use super::{
    Machine, Shape,
    explore::{Construction, Found, explore},
};
use crate::diagram::{Edge, Test, Track};
use crate::{
    formula::{Atom, label, label_width},
    limits::{Bounded, Limits},
};

const YES: usize = usize::MAX;
const NO: usize = usize::MAX - 1;

/// An automaton given by a function from the children's states and a letter.
struct Table<A, S> {
    shape: Shape,
    tracks: Track,
    is_accepting: A,
    step: S,
}

impl Machine {
    /// In a tree, the result is right only where each position is one.
    pub(crate) fn atom(shape: Shape, atom: &Atom, limits: &mut Limits) -> Bounded<Self> {
        match (atom, shape) {
            (Atom::Term(arities), _) => Self::term(arities, limits),
            (_, Shape::Word) => Self::word_atom(atom, limits),
            (_, Shape::Tree) => Self::tree_atom(atom, limits),
        }
    }

    fn word_atom(atom: &Atom, limits: &mut Limits) -> Bounded<Self> {
        let step = |state, _, letter| word_step(atom, state, letter);
        let is_accepting = |state| word_accepts(atom, state);
        tabulate(Table { shape: Shape::Word, tracks: 2, is_accepting, step }, limits)
    }

    fn tree_atom(atom: &Atom, limits: &mut Limits) -> Bounded<Self> {
        let step = |left: usize, right: usize, letter: usize| {
            let x = letter & 1 != 0;
            let y = letter & 2 != 0;
            match *atom {
                Atom::IsTrue | Atom::At(_) => x.into(),
                Atom::IsPosition if left + right + usize::from(x) > 1 => NO,
                Atom::IsPosition => left + right + usize::from(x),
                Atom::In if x && !y => NO,
                Atom::Equal | Atom::SameSet if x != y => NO,
                Atom::Before if x && left + right == 0 => NO,
                Atom::Before => (y || left + right > 0).into(),
                Atom::Child(side) if x && [left, right][side] == 0 => NO,
                Atom::Child(_) => y.into(),
                _ => 0,
            }
        };
        let is_accepting =
            |state| state == 1 || !matches!(atom, Atom::IsTrue | Atom::At(_) | Atom::IsPosition);
        tabulate(Table { shape: Shape::Tree, tracks: 2, is_accepting, step }, limits)
    }

    /// The state is the number of terms in a row of siblings.
    fn term(arities: &[usize], limits: &mut Limits) -> Bounded<Self> {
        let widest = arities.iter().fold(1, |widest, &arity| arity.max(widest));
        let step = |children, siblings, letter: usize| match arities.get(letter >> 1) {
            _ if letter + children + siblings == 0 => 0,
            Some(&arity)
                if letter == label(letter >> 1) && arity == children && siblings < widest =>
            {
                siblings + 1
            }
            _ => NO,
        };
        let tracks = label_width(arities.len());
        tabulate(
            Table { shape: Shape::Tree, tracks, is_accepting: |count| count == 1, step },
            limits,
        )
    }
}

/// The first state is 0.
pub(crate) fn word_step(atom: &Atom, state: usize, letter: usize) -> usize {
    let verdict = |holds| if holds { YES } else { NO };
    let x = letter & 1 != 0;
    let y = letter & 2 != 0;
    match *atom {
        _ if state == YES || state == NO => state,
        Atom::IsTrue => verdict(x),
        Atom::IsPosition if x => YES,
        Atom::In if x => verdict(y),
        Atom::Equal if x || y => verdict(x == y),
        Atom::SameSet if x != y => NO,
        Atom::Before if x || y => verdict(!y),
        Atom::At(number) if x || state == number => verdict(x && state == number),
        Atom::At(_) => state + 1,
        Atom::Offset(number) if y || state == number => verdict(y && state == number),
        Atom::Offset(_) if x || state > 0 => state + 1,
        _ => state,
    }
}

pub(crate) fn word_accepts(atom: &Atom, state: usize) -> bool {
    state == YES || state == 0 && matches!(atom, Atom::Equal | Atom::SameSet)
}

fn tabulate(
    table: Table<impl Fn(usize) -> bool, impl Fn(usize, usize, usize) -> usize>,
    limits: &mut Limits,
) -> Bounded<Machine> {
    limits.begin();
    explore(table.shape, 0, table, limits)
}

impl<A: Fn(usize) -> bool, S: Fn(usize, usize, usize) -> usize> Construction for Table<A, S> {
    type State = usize;
    type Class = usize;

    fn is_accepting(&self, state: usize) -> bool {
        state != NO && (self.is_accepting)(state)
    }

    fn classes(&mut self, state: usize, _: &mut Limits) -> Bounded<[usize; 2]> {
        Ok([state, if self.shape == Shape::Tree { state } else { 0 }])
    }

    fn cell(
        &mut self,
        [left, right]: [usize; 2],
        found: &mut Found<usize>,
        limits: &mut Limits,
    ) -> Bounded<Edge> {
        if left == NO || right == NO {
            return Ok(found.leaf(NO));
        }
        limits.allocate(size_of::<Test>() << self.tracks)?;
        let letters = 0..1 << self.tracks;
        let mut edges: Vec<_> =
            letters.map(|it| found.leaf((self.step)(left, right, it))).collect();
        for track in (0..self.tracks as usize).rev() {
            let (lows, highs) = edges.split_at(1 << track);
            let test = |(&low, &high)| found.diagrams.push(Test { track: id(track), low, high });
            edges = lows.iter().zip(highs).map(test).collect();
        }
        Ok(edges[0])
    }
}
