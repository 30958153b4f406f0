//! Values with holes in them, and the ways in which a run on them ends.

use la_arena::Idx;
use pleach_automata::{IntSet, StateId, Symbol};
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
    Finished,
    Failed(Target),
    OutOfSteps,
    /// It needs something that is not modelled, such as an integer past 64 bits.
    Abandoned,
}

pub(super) type Step<T> = Result<T, Stop>;

/// `constant + Σ factor · hole`, with the holes in order.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    pub(super) constant: i64,
    pub(super) holes: SmallVec<[(HoleId, i64); 2]>,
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
