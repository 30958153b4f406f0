//! Complete deterministic automata whose letters are vectors of bits, after Klarlund, Møller and
//! Schwartzbach ("MONA implementation secrets", 2002).
//!
//! A tree is read from the leaves up, and a word from the left. Every automaton here is blind to
//! padding: letters of zeros after a word, or below a tree, do not change what it says.
//!
//! The states fall into classes that behave alike as a left child, and others as a right child. There is
//! a diagram for each pair of classes, not of states. On words all states share one right class, so
//! one algorithm serves both.

mod atoms;
mod explore;
mod inclusion;
mod least;
mod minimise;
mod product;
mod project;
mod rename;
mod subsets;

pub(crate) use self::{
    atoms::{word_accepts, word_step},
    least::Letter,
    product::Connective,
};
use crate::{
    diagram::{Diagrams, Edge, Track},
    formula::Domain,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Word,
    Tree,
}

impl Shape {
    pub(crate) fn of(domain: &Domain) -> Self {
        match domain {
            Domain::Words => Self::Word,
            Domain::Trees | Domain::Terms(_) => Self::Tree,
        }
    }
}

/// Every state is reachable. State 0 is that of the empty word or tree.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    shape: Shape,
    is_accepting: Vec<bool>,
    /// For each state, its row and its column in `table`.
    classes: Vec<[u32; 2]>,
    columns: usize,
    /// Row by row. The leaves are states.
    table: Vec<Edge>,
    diagrams: Diagrams,
}

impl Machine {
    pub(crate) fn constant(shape: Shape, value: bool) -> Self {
        Self {
            shape,
            is_accepting: vec![value],
            classes: vec![[0, 0]],
            columns: 1,
            table: vec![Edge::leaf(0)],
            diagrams: Diagrams::default(),
        }
    }

    pub(crate) fn state_count(&self) -> usize {
        self.is_accepting.len()
    }

    pub(crate) fn is_accepting(&self, state: usize) -> bool {
        self.is_accepting[state]
    }

    /// Whether it says this of every input.
    pub(crate) fn is_always(&self, value: bool) -> bool {
        !self.is_accepting.contains(&!value)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.diagrams.tests) + size_of_val(&*self.table) + 9 * self.state_count()
    }

    pub(crate) fn complement(mut self) -> Self {
        for is_accepting in &mut self.is_accepting {
            *is_accepting = !*is_accepting;
        }
        self
    }

    /// The state after a letter. On words, `right` does not matter.
    pub(crate) fn step(&self, left: usize, right: usize, bit: impl Fn(Track) -> bool) -> usize {
        self.diagrams.follow(self.cell(self.classes[left][0], self.classes[right][1]), bit)
    }

    /// The state that says `value` whatever else is read.
    pub(crate) fn sink(&self, value: bool) -> Option<usize> {
        (0..self.state_count()).filter(|&state| self.is_accepting[state] == value).find(|&state| {
            let [row, column] = self.classes[state].map(|class| class as usize);
            let stays = |edge: &Edge| *edge == Edge::leaf(state);
            self.table[row * self.columns..][..self.columns].iter().all(stays)
                && (self.shape == Shape::Word
                    || self.table[column..].iter().step_by(self.columns).all(stays))
        })
    }

    fn rows(&self) -> usize {
        self.table.len() / self.columns
    }

    fn cell(&self, row: u32, column: u32) -> Edge {
        self.table[row as usize * self.columns + column as usize]
    }
}
