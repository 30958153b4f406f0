//! What is known of a relation: lemmas bound it from above, and facts from below.

use crate::{Formula, Valuation};

use super::cube::Cube;

/// A bound on the depth of recursion in a derivation. Nothing is derived at level 0.
pub(super) type Level = usize;
/// The level of what holds of all derivations.
pub(super) const INDUCTIVE: Level = Level::MAX;
/// The number of lemmas that had been learnt or raised when something happened.
pub(super) type Time = u64;

#[derive(Default)]
pub(super) struct Summary {
    /// Inductive, and found by others.
    pub(super) assumed: Vec<Formula>,
    /// In the order in which they were learnt.
    pub(super) lemmas: Vec<Lemma>,
    pub(super) facts: Vec<Fact>,
}

/// No derivation up to the level ends in the cube.
pub(super) struct Lemma {
    pub(super) cube: Cube,
    pub(super) level: Level,
    pub(super) learnt: Time,
    /// Why it did not hold one level higher, when that was last tried.
    pub(super) obstacle: Option<Witness>,
}

/// Every point of the cube is derivable.
pub(super) struct Fact {
    pub(super) cube: Cube,
    /// The position of the last step of their derivation.
    pub(super) step: usize,
}

/// An application of a rule that the lemmas of its time allowed.
pub(super) struct Witness {
    pub(super) rule: usize,
    pub(super) valuation: Valuation,
    pub(super) found: Time,
}

impl Summary {
    /// Adds a lemma, unless it is subsumed, and drops those that it subsumes.
    pub(super) fn learn(&mut self, cube: Cube, level: Level, now: Time) {
        if self.level_of(&cube) >= level {
            return;
        }
        self.lemmas.retain(|lemma| lemma.level > level || !cube.subsumes(&lemma.cube));
        self.lemmas.push(Lemma { cube, level, learnt: now, obstacle: None });
    }

    /// The highest level at which a single lemma excludes the cube.
    pub(super) fn level_of(&self, cube: &Cube) -> Level {
        let subsuming = self.lemmas.iter().filter(|lemma| lemma.cube.subsumes(cube));
        subsuming.map(|lemma| lemma.level).max().unwrap_or(0)
    }

    /// The lemmas that were learnt after that time.
    pub(super) fn since(&self, time: Time) -> &[Lemma] {
        &self.lemmas[self.lemmas.partition_point(|lemma| lemma.learnt <= time)..]
    }

    /// All that is known to hold at the level.
    pub(super) fn frame(&self, level: Level) -> Formula {
        let lemmas = self.lemmas.iter().filter(|lemma| lemma.level >= level);
        Formula::all(self.assumed.iter().cloned().chain(lemmas.map(|lemma| !lemma.cube.formula())))
    }

    pub(super) fn fact_at(&self, point: &Valuation) -> Option<&Fact> {
        self.facts.iter().find(|fact| fact.cube.contains(point))
    }
}
