//! Enlarging a blocked cube, so that its lemma says more.

use crate::{Constraint, Integer, Linear, Valuation};
use pleach_automata::{Budget, Exhausted};

use super::{
    cube::Cube,
    frames::{Frames, Status},
    summary::{INDUCTIVE, Level},
};

/// The pairs of a cube with more literals are too many to try.
const MOST_LITERALS_TO_ADD: usize = 6;
/// The weights of two bounds are guessed so many times.
const GUESSES_PER_SUM: usize = 3;
/// A sum with greater weights fits the level at hand, and is seldom inductive.
const GREATEST_WEIGHT: i64 = 12;
/// A constant is guessed so many times.
const GUESSES_PER_CONSTANT: usize = 6;

/// A cube that is blocked at all times, and grows.
pub(super) struct Generaliser<'a> {
    pub(super) frames: &'a mut Frames,
    pub(super) relation: usize,
    /// The arguments that stand for cases. It means little to add their bounds to others.
    pub(super) classes: &'a [usize],
    pub(super) cube: Cube,
    /// Up to here the cube is blocked.
    pub(super) level: Level,
    /// Up to here it must stay blocked.
    pub(super) required: Level,
}

impl Generaliser<'_> {
    /// Learns a lemma, even if the budget runs out, and gives its cube.
    pub(super) fn run(mut self, budget: &mut Budget) -> Result<Cube, Exhausted> {
        let outcome = self.enlarge(budget);
        self.frames.learn(self.relation, self.cube.clone(), self.level);
        outcome.map(|()| self.cube)
    }

    fn enlarge(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut outside = Vec::new();
        for literal in self.cube.literals().to_vec() {
            if self.cube.literals().contains(&literal)
                && let Some(point) = self.attempt(&self.cube.replace(&[&literal], None), budget)?
            {
                outside.push((literal, point));
            }
        }
        let mut points: Vec<Valuation> = outside.iter().map(|(_, point)| point.clone()).collect();
        while self.add_some_pair(&mut points, budget)? {}
        if self.level == INDUCTIVE {
            for literal in self.cube.literals().to_vec() {
                self.weaken(literal, &mut points, budget)?;
            }
        }
        Ok(())
    }

    /// Moves to the candidate if it is blocked. If not, gives a point of it that the rules allow.
    fn attempt(
        &mut self,
        candidate: &Cube,
        budget: &mut Budget,
    ) -> Result<Option<Valuation>, Exhausted> {
        if self.level == INDUCTIVE {
            self.required = self.level;
        }
        match self.frames.status(self.relation, candidate, self.required, budget)? {
            Status::Open(witness) => Ok(Some(self.frames.conclusion(&witness))),
            Status::Blocked(core, level) => {
                self.cube = core;
                self.level = level;
                Ok(None)
            }
        }
    }

    /// Replaces two bounds by a weighted sum, as an interpolant from Farkas's lemma would.
    fn add_some_pair(
        &mut self,
        points: &mut Vec<Valuation>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mut bounds = self.cube.literals().to_vec();
        bounds.retain(|literal| self.is_numeric_bound(literal));
        if bounds.len() > MOST_LITERALS_TO_ADD {
            return Ok(false);
        }
        for (position, first) in bounds.iter().enumerate() {
            for second in &bounds[..position] {
                let rest = self.cube.replace(&[first, second], None);
                for _ in 0..GUESSES_PER_SUM {
                    budget.spend(points.len() * 4)?;
                    let relevant = points.iter().filter(|point| rest.contains(point));
                    let Some(sum) = separating_sum(first.term(), second.term(), relevant) else {
                        break;
                    };
                    let candidate = rest.replace(&[], Some(Constraint::NonNegative(sum)));
                    match self.attempt(&candidate, budget)? {
                        Some(point) => points.push(point),
                        None => return Ok(true),
                    }
                }
            }
        }
        Ok(false)
    }

    /// Moves a bound outwards, towards the nearest point that the rules allow.
    fn weaken(
        &mut self,
        mut bound: Constraint,
        points: &mut Vec<Valuation>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        for guess in 0..GUESSES_PER_CONSTANT {
            if !self.is_numeric_bound(&bound) || !self.cube.literals().contains(&bound) {
                break;
            }
            let rest = self.cube.replace(&[&bound], None);
            let relevant = points.iter().filter(|point| rest.contains(point));
            let nearest = relevant.map(|point| bound.term().value(point)).max();
            let room = nearest.map_or(Integer::ONE, |value| &-value - &Integer::ONE);
            if !room.is_positive() {
                break;
            }
            let distance = match guess {
                0 => Integer::ONE,
                1 => room,
                _ => room.div_ceil(&2.into()),
            };
            let weaker = bound.with_term(bound.term() + &distance.into());
            match self.attempt(&rest.replace(&[], Some(weaker.clone())), budget)? {
                Some(point) => points.push(point),
                None => bound = weaker,
            }
        }
        Ok(())
    }

    fn is_numeric_bound(&self, literal: &Constraint) -> bool {
        matches!(literal, Constraint::NonNegative(_))
            && !literal.term().variables().all(|position| self.classes.contains(&position))
    }
}

/// The sum with the simplest positive weights that is negative at all the points, by a descent in
/// the Stern–Brocot tree.
fn separating_sum<'a>(
    first: &Linear,
    second: &Linear,
    points: impl Iterator<Item = &'a Valuation> + Clone,
) -> Option<Linear> {
    let mut low = [0, 1];
    let mut high = [1, 0];
    loop {
        let weights = [low[0] + high[0], low[1] + high[1]];
        if weights[0].max(weights[1]) > GREATEST_WEIGHT {
            return None;
        }
        let sum = first.times(&weights[0].into()).plus_multiple(&weights[1].into(), second);
        match points.clone().find(|point| !sum.value(point).is_negative()) {
            None => return Some(sum),
            Some(point) if first.value(point).is_negative() => low = weights,
            Some(_) => high = weights,
        }
    }
}
