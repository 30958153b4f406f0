//! Values with holes in them, and the ways in which a run on them ends.

use la_arena::Idx;
use pleach_automata::{IntSet, Interval, StateId, Symbol};
use smallvec::SmallVec;

use crate::target::Target;

pub(super) type HoleId = Idx<Hole>;
pub(super) type TermId = Idx<Term>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Partial {
    Unset,
    Int(i64),
    Term(TermId),
    Hole(HoleId),
    Sum(Idx<Sum>),
}

pub(super) type Args = SmallVec<[Partial; 2]>;

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) symbol: Symbol,
    pub(super) args: Args,
}

#[derive(Clone, Debug)]
pub(super) enum Hole {
    Open(StateId),
    Int(IntSet),
    Filled(Partial),
}

/// Why a run goes no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// Also if no input agrees with its decisions.
    Finished,
    Failed(Target),
    OutOfSteps,
    /// It needs something that is not modelled, such as an integer past 64 bits.
    Abandoned,
}

pub(super) type Step<T> = Result<T, Stop>;

/// `Σ factor · hole`, with the holes in order.
pub(super) type Form = SmallVec<[(HoleId, i64); 2]>;

/// A form and a constant.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    pub(super) constant: i64,
    pub(super) holes: Form,
}

impl Sum {
    /// `self + factor · other`
    pub(super) fn plus(mut self, factor: i64, other: &Self) -> Step<Self> {
        let combine = |own: i64, added: i64| {
            added
                .checked_mul(factor)
                .and_then(|product| product.checked_add(own))
                .ok_or(Stop::Abandoned)
        };
        self.constant = combine(self.constant, other.constant)?;
        for &(hole, added) in &other.holes {
            match self.holes.binary_search_by_key(&hole, |&(hole, _)| hole) {
                Ok(position) => {
                    let (_, own) = &mut self.holes[position];
                    *own = combine(*own, added)?;
                }
                Err(position) => self.holes.insert(position, (hole, combine(0, added)?)),
            }
        }
        self.holes.retain(|&mut (_, factor)| factor != 0);
        Ok(self)
    }
}

/// The `x` for which `factor · x + constant` lies in the set.
pub(super) fn preimage(factor: i64, constant: i64, set: &IntSet) -> Step<IntSet> {
    set.intervals().iter().map(|&part| solve(factor.into(), constant.into(), part)).collect()
}

/// The `x` for which `factor · x + constant` lies in the interval; empty if `low > high`.
fn solve(factor: i128, constant: i128, Interval { low, high }: Interval) -> Step<Interval> {
    let low = (low != Interval::BELOW).then_some(low - constant);
    let high = (high != Interval::ABOVE).then_some(high - constant);
    let (low, high) =
        if factor > 0 { (low, high) } else { (high.map(|bound| -bound), low.map(|bound| -bound)) };
    // A bound past 64 bits would fall inside the one point that stands for all such integers.
    let exact = |bound: i128| i64::try_from(bound).map(i128::from).map_err(|_| Stop::Abandoned);
    Ok(Interval {
        low: low.map_or(Ok(Interval::BELOW), |low| exact(-(-low).div_euclid(factor.abs())))?,
        high: high.map_or(Ok(Interval::ABOVE), |high| exact(high.div_euclid(factor.abs())))?,
    })
}
