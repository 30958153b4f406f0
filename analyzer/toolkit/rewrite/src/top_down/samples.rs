//! Inputs that tell outputs apart, found by linear algebra, after Seidl, Maneth and Kemper ("Equivalence of
//! deterministic top-down tree-to-string transducers is decidable", 2018).
//!
//! A word is read as a number, and goes with the power of the base for its length. An input has a vector of
//! those for all states of its sort. If nothing is copied, that is linear in the vector of each child, so the
//! inputs whose vectors are a basis stand for all.

use std::{cmp::Reverse, collections::BinaryHeap};

use num_bigint::BigInt;
use num_integer::Integer;
use pleach_automata::Budget;

use super::{
    Piece,
    forest::Forest,
    sorted::{Case, Sorted},
};
use crate::{Bounded, FxIndexSet};

/// Modulo this prime, numbers stay small. Outputs that differ there do differ.
const PRIME: u64 = (1 << 61) - 1;
const MODULAR_BASE: u64 = 0x0b50_4f33_3f9d_e649;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Exact,
    Modular,
}

pub(super) struct Sample {
    /// In the forest.
    pub(super) input: usize,
    size: u64,
    /// 1, and then for each state its number and its power.
    vector: Vec<BigInt>,
    /// Its case, and which sample of their sorts its children are.
    pub(super) origin: (usize, Vec<usize>),
}

pub(super) struct Samples<'a> {
    sorted: &'a Sorted,
    arithmetic: Arithmetic,
    letters: FxIndexSet<Piece>,
    pub(super) forest: Forest,
    /// For each sort, the smallest first.
    pub(super) of_sort: Vec<Vec<Sample>>,
    /// For each sort, rows in echelon form, each with its first column that is not 0.
    bases: Vec<Vec<(usize, Vec<BigInt>)>>,
}

impl Sample {
    pub(super) fn output(&self, state: usize) -> &[BigInt] {
        &self.vector[1 + 2 * state..][..2]
    }
}

impl<'a> Samples<'a> {
    /// A sort keeps a basis, and whatever else is new until it has `spare` samples. It stops at the first
    /// input on which two transducers differ.
    pub(super) fn new(
        sorted: &'a Sorted,
        arithmetic: Arithmetic,
        spare: usize,
        budget: &mut Budget,
    ) -> Bounded<Self> {
        let pieces = sorted.cases().flat_map(|(_, case)| case.outputs.iter().flatten());
        let mut samples = Self {
            sorted,
            arithmetic,
            letters: pieces.copied().filter(|it| !matches!(it, Piece::Call(_))).collect(),
            forest: Forest::default(),
            of_sort: sorted.0.iter().map(|_| Vec::new()).collect(),
            bases: vec![Vec::new(); sorted.0.len()],
        };
        let mut users = vec![Vec::new(); sorted.0.len()];
        let mut candidates = BinaryHeap::new();
        for (sort, cases) in sorted.0.iter().enumerate() {
            for (number, case) in cases.iter().enumerate() {
                case.children
                    .iter()
                    .enumerate()
                    .for_each(|(at, &child)| users[child].push((sort, number, at)));
                candidates.extend(
                    case.children.is_empty().then(|| Reverse((1, sort, number, Vec::new()))),
                );
            }
        }
        while let Some(Reverse((size, sort, number, children))) = candidates.pop() {
            if !samples.consider(size, sort, (number, children), spare, budget)? {
                continue;
            }
            if samples.difference().is_some() {
                break;
            }
            for &(user, number, at) in &users[sort] {
                for (size, children) in samples.tuples(&sorted.0[user][number], at, budget)? {
                    candidates.push(Reverse((size, user, number, children)));
                }
            }
        }
        Ok(samples)
    }

    /// An input on which the first two transducers differ.
    pub(super) fn difference(&self) -> Option<usize> {
        self.of_sort[0].last().filter(|it| it.output(0) != it.output(1)).map(|it| it.input)
    }

    /// The children for a case that have the newest sample at one place, and not before that.
    fn tuples(
        &self,
        case: &Case,
        place: usize,
        budget: &mut Budget,
    ) -> Bounded<Vec<(u64, Vec<usize>)>> {
        let mut tuples = vec![(1_u64, Vec::new())];
        for (at, &sort) in case.children.iter().enumerate() {
            let count = self.of_sort[sort].len();
            let range = match at {
                _ if at == place => count - 1..count,
                _ if at < place && sort == case.children[place] => 0..count - 1,
                _ => 0..count,
            };
            budget.spend(tuples.len() * range.len() * (32 + at))?;
            let longer = tuples.iter().flat_map(|(size, tuple)| {
                range.clone().map(move |it| {
                    (size.saturating_add(self.of_sort[sort][it].size), [tuple, &[it][..]].concat())
                })
            });
            tuples = longer.collect();
        }
        Ok(tuples)
    }

    /// Says whether it is kept.
    fn consider(
        &mut self,
        size: u64,
        sort: usize,
        origin: (usize, Vec<usize>),
        spare: usize,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        let case = &self.sorted.0[sort][origin.0];
        let children = Vec::from_iter(
            case.children.iter().zip(&origin.1).map(|(&sort, &it)| &self.of_sort[sort][it]),
        );
        let vector = self.vector(case, &children, budget)?;
        let inputs = Vec::from_iter(children.iter().map(|it| it.input));
        let known = &self.of_sort[sort];
        let is_spare = known.len() < spare && known.iter().all(|it| it.vector != vector);
        if !self.extends_basis(sort, vector.clone(), budget)? && !is_spare {
            return Ok(false);
        }
        let input = match case.symbol {
            Some(symbol) => self.forest.add(Some(Piece::Symbol(symbol)), inputs),
            None => inputs[0],
        };
        self.of_sort[sort].push(Sample { input, size, vector, origin });
        Ok(true)
    }

    fn vector(
        &self,
        case: &Case,
        children: &[&Sample],
        budget: &mut Budget,
    ) -> Bounded<Vec<BigInt>> {
        let base = match self.arithmetic {
            Arithmetic::Exact => BigInt::from(self.letters.len().max(2)),
            Arithmetic::Modular => BigInt::from(MODULAR_BASE),
        };
        let mut vector = vec![BigInt::from(1)];
        for output in &case.outputs {
            let mut word = [BigInt::ZERO, BigInt::from(1)];
            for piece in output {
                let letter;
                let next = if let Piece::Call(call) = piece {
                    children[call.child].output(call.state)
                } else {
                    letter = [
                        self.letters.get_index_of(piece).expect("it is a letter").into(),
                        base.clone(),
                    ];
                    &letter
                };
                budget.spend(product_steps(&word[1], &next[1]))?;
                word = [&word[0] * &next[1] + &next[0], &word[1] * &next[1]]
                    .map(|it| self.reduced(it));
            }
            vector.extend(word);
        }
        Ok(vector)
    }

    /// Gaussian elimination without fractions.
    fn extends_basis(
        &mut self,
        sort: usize,
        mut row: Vec<BigInt>,
        budget: &mut Budget,
    ) -> Bounded<bool> {
        for (column, other) in &self.bases[sort] {
            let factor = row[*column].clone();
            if factor == BigInt::ZERO {
                continue;
            }
            for (entry, above) in row.iter_mut().zip(other) {
                budget
                    .spend(product_steps(entry, &other[*column]) + product_steps(above, &factor))?;
                *entry = self.reduced(&*entry * &other[*column] - above * &factor);
            }
            if self.arithmetic == Arithmetic::Exact {
                let divisor = row.iter().fold(BigInt::ZERO, |all, it| all.gcd(it)).max(1.into());
                row.iter_mut().for_each(|entry| *entry /= &divisor);
            }
        }
        let Some(column) = row.iter().position(|it| *it != BigInt::ZERO) else { return Ok(false) };
        self.bases[sort].push((column, row));
        Ok(true)
    }

    fn reduced(&self, number: BigInt) -> BigInt {
        match self.arithmetic {
            Arithmetic::Exact => number,
            Arithmetic::Modular => number.mod_floor(&PRIME.into()),
        }
    }
}

fn product_steps(a: &BigInt, b: &BigInt) -> usize {
    let digits = usize::try_from((a.bits() + b.bits()) / 64).unwrap_or(usize::MAX);
    digits.saturating_mul(digits).saturating_add(16)
}
