//! Conjunctions of atoms with a constraint, as flat sequences of cells.

use std::hash::{BuildHasher, Hash};

use pleach_arithmetic::{Constraint, Linear, Variable, shadow};
use pleach_automata::{Budget, Exhausted, Pattern, Symbol, deep};
use rustc_hash::FxBuildHasher;

/// A node of a term. A term is its nodes in preorder, so equal terms are equal slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Variable(u32),
    /// With the number of cells of the term that starts here.
    Apply(Symbol, u32),
}

impl Cell {
    pub(super) fn variable(variable: Variable) -> Self {
        Self::Variable(variable as u32)
    }

    pub(super) fn as_variable(self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(variable as Variable),
            Self::Apply(..) => None,
        }
    }

    pub(super) fn symbol(self) -> Option<Symbol> {
        match self {
            Self::Variable(_) => None,
            Self::Apply(symbol, _) => Some(symbol),
        }
    }

    pub(super) fn span(self) -> usize {
        match self {
            Self::Variable(_) => 1,
            Self::Apply(_, span) => span as usize,
        }
    }
}

/// The terms that stand side by side in the cells.
pub(super) fn terms(mut cells: &[Cell]) -> impl Iterator<Item = &[Cell]> {
    std::iter::from_fn(move || {
        let (term, rest) = cells.split_at(cells.first()?.span());
        cells = rest;
        Some(term)
    })
}

pub(super) fn arguments(term: &[Cell]) -> impl Iterator<Item = &[Cell]> {
    terms(&term[1..])
}

/// Appends the term whose arguments `write` appends.
pub(super) fn write_apply<T>(
    symbol: Symbol,
    cells: &mut Vec<Cell>,
    write: impl FnOnce(&mut Vec<Cell>) -> T,
) -> T {
    let start = cells.len();
    cells.push(Cell::Apply(symbol, 1));
    let result = deep(|| write(cells));
    cells[start] = Cell::Apply(symbol, (cells.len() - start) as u32);
    result
}

pub(super) fn write_pattern(pattern: &Pattern, cells: &mut Vec<Cell>) {
    match pattern {
        Pattern::Variable(variable) => cells.push(Cell::variable(*variable)),
        Pattern::Apply(symbol, args) => write_apply(*symbol, cells, |cells| {
            for arg in args {
                write_pattern(arg, cells);
            }
        }),
        Pattern::Member(_) => unreachable!("a task with sets gets no strategy"),
    }
}

pub(super) fn pattern(term: &[Cell]) -> Pattern {
    match term[0] {
        Cell::Variable(variable) => Pattern::Variable(variable as Variable),
        Cell::Apply(symbol, _) => {
            Pattern::Apply(symbol, deep(|| arguments(term).map(pattern).collect()))
        }
    }
}

/// The claim that some atoms and constraints never hold together.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    /// The atoms, oldest first. Variables are numbered in the order in which they first occur.
    pub cells: Vec<Cell>,
    /// On variables of the atoms.
    pub constraints: Vec<Constraint>,
    pub variable_count: usize,
    /// A bit for each atom and each constructor in it. A more general claim has a subset of them.
    pub features: u128,
}

/// The allocations for a claim take about this long.
const STEPS_PER_CLAIM: usize = 8;

impl Claim {
    /// Drops repeated atoms, and projects the constraints on the variables of the atoms.
    pub(super) fn new<'c>(
        atoms: impl IntoIterator<Item = &'c [Cell]>,
        constraints: &[Constraint],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut distinct = Vec::new();
        for atom in atoms {
            budget.spend(atom.len() / 2 + distinct.len() / 8)?;
            if !distinct.contains(&atom) {
                distinct.push(atom);
            }
        }
        budget.spend(STEPS_PER_CLAIM)?;
        let mut cells = distinct.concat();
        let mut numbering = Numbering::default();
        for cell in &mut cells {
            if let Some(variable) = cell.as_variable() {
                *cell = Cell::variable(numbering.number(variable));
            }
        }
        let variable_count = numbering.count;
        let mut renumber = |variable| Linear::variable(numbering.number(variable));
        let mut constraints: Vec<_> =
            constraints.iter().map(|constraint| constraint.substitute(&mut renumber)).collect();
        if !constraints.is_empty() {
            constraints = shadow(&constraints, &|variable| variable < variable_count, budget)?;
        }
        Ok(Self { features: features(&distinct), cells, constraints, variable_count })
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = &[Cell]> {
        terms(&self.cells)
    }

    /// A size that only finitely many claims stay below.
    pub(super) fn weight(&self) -> usize {
        let mut weight = self.cells.len();
        for constraint in &self.constraints {
            let term = constraint.term();
            let coefficients = term.terms().iter().map(|(_, coefficient)| coefficient.bits());
            weight += (term.constant().bits() + coefficients.max().unwrap_or(0)) as usize;
        }
        weight
    }

    /// A hash that does not depend on the order of the atoms or on the names of the variables.
    /// A collision can only cost a proof.
    pub(super) fn fingerprint(&self) -> u64 {
        let mut colours = vec![0; self.variable_count];
        let mut total = 0_u64;
        // Each round tells variables apart by the atoms that they occur in.
        for _ in 0..3 {
            let mut refined = vec![0_u64; self.variable_count];
            for atom in self.atoms() {
                let colour = atom.iter().fold(0, |colour, cell| match cell.as_variable() {
                    Some(variable) => hash((colour, colours[variable])),
                    None => hash((colour, cell)),
                });
                for (position, cell) in atom.iter().enumerate() {
                    if let Some(variable) = cell.as_variable() {
                        refined[variable] =
                            refined[variable].wrapping_add(hash((colour, position)));
                    }
                }
                total = total.wrapping_add(colour);
            }
            colours = refined;
        }
        for constraint in &self.constraints {
            let mut recolour = |variable| Linear::variable(colours[variable] as Variable);
            total = total.wrapping_add(hash(constraint.substitute(&mut recolour)));
        }
        total
    }
}

/// Mixed well enough that sums of such hashes seldom collide.
fn hash(value: impl Hash) -> u64 {
    let first = FxBuildHasher.hash_one((1_u8, value));
    FxBuildHasher.hash_one(first ^ (first >> 29))
}

fn features(atoms: &[&[Cell]]) -> u128 {
    let bit = |hash: u64| 1 << (hash % u64::from(u128::BITS));
    let mut features = 0;
    for (position, atom) in atoms.iter().enumerate() {
        let relation = atom[0].symbol();
        let earlier = atoms[..position].iter().filter(|other| other[0].symbol() == relation);
        features |= bit(hash((relation, earlier.count())));
        for (place, argument) in arguments(atom).enumerate() {
            for constructor in argument.iter().filter_map(|cell| cell.symbol()) {
                features |= bit(hash((relation, place, constructor)));
            }
        }
    }
    features
}

/// Gives variables new numbers, from 0 on.
#[derive(Default)]
struct Numbering {
    numbers: Vec<Option<Variable>>,
    count: usize,
}

impl Numbering {
    fn number(&mut self, variable: Variable) -> Variable {
        if self.numbers.len() <= variable {
            self.numbers.resize(2 * variable + 16, None);
        }
        *self.numbers[variable].get_or_insert_with(|| {
            self.count += 1;
            self.count - 1
        })
    }
}
