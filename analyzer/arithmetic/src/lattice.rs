//! The equations and congruences that some points have in common.
//!
//! These are the domains of Karr, "Affine relationships among variables of a program" (1976), and
//! of Granger, "Static analysis of linear congruence equalities among variables of a program"
//! (1991). Neither has an infinite ascending chain, so neither needs a widening.

use crate::{
    constraint::Constraint,
    equations::Equations,
    integer::Integer,
    linear::{Linear, Valuation},
};

/// The least set that has some points, and `p + q − r` for any three of its own.
#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    /// Terms that are 0.
    zeros: Vec<Linear>,
    /// Each term is a multiple of its modulus.
    multiples: Vec<(Linear, Integer)>,
}

impl Lattice {
    /// The point alone, over the variables below `dimension`.
    pub(crate) fn new(dimension: usize, point: &Valuation) -> Self {
        let zeros = (0..dimension).map(|it| Linear::variable(it).with_constant(-point.of(it)));
        Self { zeros: zeros.collect(), multiples: Vec::new() }
    }

    /// Grows just enough to have the point.
    pub(crate) fn add(&mut self, point: &Valuation) {
        if let Some((broken, gap)) = isolate(&mut self.zeros, |term| term.value(point)) {
            // The broken equation held of all earlier points, so it can make up for any remainder.
            for (term, modulus) in &mut self.multiples {
                let remainder = term.value(point).mod_floor(modulus);
                *term = term.times(&gap).plus_multiple(&-remainder, &broken);
                *modulus = &*modulus * &gap;
            }
            self.multiples.push((broken, gap));
        } else {
            let common = self.multiples.iter().fold(Integer::ONE, |all, (_, it)| all.lcm(it));
            let scaled = self.multiples.iter().map(|(term, it)| term.times(&common.div_floor(it)));
            let mut terms: Vec<Linear> = scaled.collect();
            let broken = isolate(&mut terms, |term| term.value(point).mod_floor(&common));
            let Some((broken, remainder)) = broken else { return };
            self.multiples = terms.into_iter().map(|term| (term, common.clone())).collect();
            self.multiples.push((broken, common.gcd(&remainder)));
        }
        for (term, modulus) in std::mem::take(&mut self.multiples) {
            if let Ok(Constraint::Multiple(term, modulus)) =
                Constraint::Multiple(term, modulus).normalised()
            {
                self.multiples.push((term, modulus));
            }
        }
    }

    /// The equations that hold of all its points.
    pub(crate) fn equations(&self) -> Equations {
        self.zeros.iter().collect()
    }

    /// Terms with their moduli. Together with the equations, they hold of its points alone.
    pub(crate) fn congruences(&self) -> &[(Linear, Integer)] {
        &self.multiples
    }
}

/// Euclid's algorithm on the terms' values: subtracts terms from each other until at most one has a
/// value other than 0. That one is taken out, and given with that value, made positive.
fn isolate(
    terms: &mut Vec<Linear>,
    value: impl Fn(&Linear) -> Integer,
) -> Option<(Linear, Integer)> {
    let mut values: Vec<Integer> = terms.iter().map(value).collect();
    loop {
        let broken = Vec::from_iter((0..terms.len()).filter(|&it| !values[it].is_zero()));
        let least =
            *broken.iter().min_by_key(|&&it| (values[it].abs(), terms[it].terms().len()))?;
        if broken.len() == 1 {
            let term = terms.remove(least);
            let positive = if values[least].is_negative() { -&term } else { term };
            return Some((positive, values[least].abs()));
        }
        for other in broken.into_iter().filter(|&it| it != least) {
            let quotient = values[other].div_floor(&values[least]);
            terms[other] = terms[other].plus_multiple(&-quotient, &terms[least]);
            values[other] = values[other].mod_floor(&values[least]);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

    use super::*;

    fn valuation(point: [i64; 2]) -> Valuation {
        point.into_iter().map(Integer::from).collect()
    }

    #[test]
    fn a_lattice_has_what_steps_between_its_points_reach() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..200 {
            let count = random.random_range(1..5);
            let mut point = || [random.random_range(-4..5), random.random_range(-4..5)];
            let points: Vec<[i64; 2]> = (0..count).map(|_| point()).collect();
            let mut lattice = Lattice::new(2, &valuation(points[0]));
            for &point in &points {
                lattice.add(&valuation(point));
            }

            let mut reached = BTreeSet::new();
            let mut pending = vec![points[0]];
            while let Some([x, y]) = pending.pop() {
                if x.abs().max(y.abs()) <= 24 && reached.insert([x, y]) {
                    for point in &points {
                        let step = [point[0] - points[0][0], point[1] - points[0][1]];
                        pending.extend([[x + step[0], y + step[1]], [x - step[0], y - step[1]]]);
                    }
                }
            }
            let equations = lattice.equations();
            for point in (-4..5).flat_map(|x| (-4..5).map(move |y| [x, y])) {
                let value = |term: &Linear| term.value(&valuation(point));
                let mut congruences = lattice.congruences().iter();
                let is_inside = equations.rows().iter().all(|term| value(term).is_zero())
                    && congruences.all(|(term, modulus)| value(term).mod_floor(modulus).is_zero());
                assert_eq!(is_inside, reached.contains(&point), "{point:?} from {points:?}");
            }
        }
    }
}
