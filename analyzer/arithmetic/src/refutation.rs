//! Proofs that inequalities have no solution in the integers.

use crate::{integer::Integer, linear::Linear};

/// Each term here stands for the inequality `term ≥ 0`. The premises are the inequalities in the
/// sums that no split around them provides.
#[derive(Clone, Debug)]
pub(crate) enum Refutation {
    /// Inequalities with positive factors, which add up to a negative constant (Farkas' lemma).
    Sum(Vec<(Integer, Linear)>),
    /// The value of the term is at least 0, or at most −1.
    Split { term: Linear, if_non_negative: Box<Refutation>, if_negative: Box<Refutation> },
}
