//! Sets of letters, as binary decision diagrams.

use pleach_automata::deep;
use rustc_hash::FxHashMap;

use crate::{
    diagram::{Canonical, Edge, Test, Track},
    limits::{Bounded, Limits},
};

/// The tracks that are 1, in order.
pub type Letter = Vec<Track>;

/// A conjunction of tracks with their bits.
pub(super) type Cube = Vec<(Track, bool)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(Edge);

impl Label {
    pub(super) const NONE: Self = Self(Edge::ZERO);
    pub(super) const ALL: Self = Self(Edge::ONE);
}

pub(super) struct Labels {
    canonical: Canonical,
    choices: FxHashMap<[Label; 3], Label>,
    limits: Limits,
}

impl Labels {
    pub(super) fn new(limits: Limits) -> Self {
        Self { canonical: Canonical::default(), choices: FxHashMap::default(), limits }
    }

    /// The first track that it tests, which for a constant is after all others.
    pub(super) fn top(&self, label: Label) -> Track {
        self.canonical.diagrams.top(label.0).track
    }

    /// What is left after a 0 and after a 1. No track before this one may be tested.
    pub(super) fn branches(&self, label: Label, track: Track) -> [Label; 2] {
        let test = self.canonical.diagrams.top(label.0);
        if test.track == track { [Label(test.low), Label(test.high)] } else { [label; 2] }
    }

    /// The inverse of [`Labels::branches`].
    pub(super) fn join(&mut self, track: Track, [low, high]: [Label; 2]) -> Bounded<Label> {
        self.limits.allocate(2 * Limits::ENTRY_BYTES)?;
        Ok(Label(self.canonical.add(Test { track, low: low.0, high: high.0 })))
    }

    pub(super) fn literal(&mut self, track: Track, bit: bool) -> Bounded<Label> {
        self.join(track, if bit { [Label::NONE, Label::ALL] } else { [Label::ALL, Label::NONE] })
    }

    pub(super) fn cube(&mut self, cube: impl IntoIterator<Item = (Track, bool)>) -> Bounded<Label> {
        let literals = cube.into_iter().map(|(track, bit)| self.literal(track, bit));
        let literals = literals.collect::<Bounded<_>>()?;
        self.all(literals)
    }

    /// Starts with the last track, so that a cube takes linear time.
    pub(super) fn all(&mut self, mut labels: Vec<Label>) -> Bounded<Label> {
        labels.sort_by_key(|&it| self.top(it));
        labels.into_iter().try_rfold(Label::ALL, |rest, label| self.and(label, rest))
    }

    pub(super) fn and(&mut self, a: Label, b: Label) -> Bounded<Label> {
        self.choose(a, b, Label::NONE)
    }

    pub(super) fn or(&mut self, a: Label, b: Label) -> Bounded<Label> {
        self.choose(a, Label::ALL, b)
    }

    pub(super) fn not(&mut self, label: Label) -> Bounded<Label> {
        self.choose(label, Label::NONE, Label::ALL)
    }

    fn choose(&mut self, condition: Label, then: Label, otherwise: Label) -> Bounded<Label> {
        let key = [condition, then, otherwise];
        match key {
            [Label::ALL, result, _] | [Label::NONE, _, result] => return Ok(result),
            [result, Label::ALL, Label::NONE] => return Ok(result),
            _ if then == otherwise => return Ok(then),
            _ => {}
        }
        if let Some(&known) = self.choices.get(&key) {
            return Ok(known);
        }
        let track = self.top(condition).min(self.top(then)).min(self.top(otherwise));
        let [condition, then, otherwise] = key.map(|it| self.branches(it, track));
        let low = deep(|| self.choose(condition[0], then[0], otherwise[0]))?;
        let high = deep(|| self.choose(condition[1], then[1], otherwise[1]))?;
        let result = self.join(track, [low, high])?;
        self.choices.insert(key, result);
        Ok(result)
    }

    /// Moves each track to the one that is given for it, or projects it away.
    pub(super) fn rename(
        &mut self,
        label: Label,
        tracks: &[Option<Track>],
        known: &mut FxHashMap<Label, Label>,
    ) -> Bounded<Label> {
        if label.0.is_leaf() {
            return Ok(label);
        }
        if let Some(&result) = known.get(&label) {
            return Ok(result);
        }
        let track = self.top(label);
        let [low, high] = self.branches(label, track);
        let low = deep(|| self.rename(low, tracks, known))?;
        let high = deep(|| self.rename(high, tracks, known))?;
        let result = match tracks[track as usize] {
            Some(moved) => {
                let condition = self.literal(moved, true)?;
                self.choose(condition, high, low)?
            }
            None => self.or(low, high)?,
        };
        known.insert(label, result);
        Ok(result)
    }

    pub(super) fn contains(&self, label: Label, letter: &Letter) -> bool {
        self.canonical.diagrams.follow(label.0, |track| letter.binary_search(&track).is_ok()) == 1
    }

    /// A member with a 0 wherever that can be. The label must have one.
    pub(super) fn least(&self, mut label: Label) -> Letter {
        let mut letter = Letter::new();
        while !label.0.is_leaf() {
            let track = self.top(label);
            let [low, high] = self.branches(label, track);
            letter.extend((low == Label::NONE).then_some(track));
            label = if low == Label::NONE { high } else { low };
        }
        letter
    }

    /// Cubes whose union it is.
    pub(super) fn cubes(&mut self, label: Label) -> Bounded<Vec<Cube>> {
        let mut cubes = Vec::new();
        let mut pending = vec![(label, Cube::new())];
        while let Some((label, mut cube)) = pending.pop() {
            if label == Label::ALL {
                self.limits.allocate(2 * size_of_val(cube.as_slice()))?;
                cubes.push(cube);
                continue;
            }
            if label == Label::NONE {
                continue;
            }
            let track = self.top(label);
            let [low, high] = self.branches(label, track);
            // `a | !a & b` is `a | b`.
            if low != Label::NONE {
                let literal = (high != Label::ALL).then_some((track, false));
                let start =
                    if high == Label::NONE { std::mem::take(&mut cube) } else { cube.clone() };
                pending.push((low, start.into_iter().chain(literal).collect()));
            }
            cube.extend((low != Label::ALL).then_some((track, true)));
            pending.push((high, cube));
        }
        Ok(cubes)
    }
}
