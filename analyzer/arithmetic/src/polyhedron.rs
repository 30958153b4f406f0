//! Convex polyhedra, as in Cousot and Halbwachs, "Automatic discovery of linear restraints among
//! variables of a program" (1978).
//!
//! A polyhedron is kept both as constraints and as generators, and each is computed from the other
//! by the double description method of Motzkin and Chernikova. Either can be exponentially larger
//! than the other, so both have a cap, and a polyhedron that would pass it is made larger instead.

use pleach_automata::{Budget, Exhausted};

use crate::{
    constraint::Constraint,
    equations::{Equations, cancel},
    integer::Integer,
    linear::Linear,
};

/// Adding a constraint or a generator takes time cubic in this.
const MOST_RAYS: usize = 96;
/// Steeper faces come from hulls of a few early points, and make problems hard over the integers.
const MOST_COEFFICIENT_BITS: u64 = 10;
/// Making a vector allocates, and divides by a common divisor.
const STEPS_PER_VECTOR: usize = 10;

/// A convex set of rational points.
#[derive(Clone, Debug)]
pub(crate) struct Polyhedron {
    dimension: usize,
    /// The lines are 0 and the rays are not negative.
    constraints: Cone,
    /// A ray with a positive constant is a vertex, and the constant is its denominator.
    generators: Cone,
}

/// All sums of any multiples of the lines and of positive multiples of the rays. A term is taken as
/// a vector, with its constant as one more coordinate.
#[derive(Clone, Debug, Default)]
struct Cone {
    lines: Vec<Linear>,
    rays: Vec<Linear>,
}

impl Polyhedron {
    /// Includes the solutions of the constraints, which must have one, over the variables below
    /// `dimension`. Congruences are ignored.
    pub(crate) fn new(
        dimension: usize,
        constraints: &[Constraint],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut cone = Cone::default();
        for constraint in constraints {
            match constraint {
                Constraint::Zero(term) => cone.lines.push(term.clone()),
                Constraint::NonNegative(term) => cone.rays.push(term.clone()),
                Constraint::Multiple(..) => {}
            }
        }
        // The way there and back drops what is redundant, and finds the equations that are implied.
        let redundant = Self::bounded_by(dimension, cone, budget)?;
        Self::spanned_by(dimension, &[&redundant.generators], budget)
    }

    /// Includes both: it is their closed convex hull, unless that is too intricate.
    pub(crate) fn join(&self, other: &Self, budget: &mut Budget) -> Result<Self, Exhausted> {
        Self::spanned_by(self.dimension, &[&self.generators, &other.generators], budget)
    }

    /// Includes `larger`, which must include `self`. Of the inequalities, only those of `self` and
    /// those among the thresholds are kept, so a chain of widenings is finite.
    pub(crate) fn widen(
        &self,
        larger: &Self,
        thresholds: &[Linear],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let candidates = self.constraints.rays.iter().chain(thresholds);
        budget.spend((self.constraints.rays.len() + thresholds.len()) * STEPS_PER_VECTOR)?;
        let rays = candidates.filter(|term| larger.is_non_negative(term)).cloned().collect();
        let cone = Cone { lines: larger.constraints.lines.clone(), rays };
        Self::bounded_by(self.dimension, cone, budget)
    }

    /// The number of its independent equations.
    pub(crate) fn codimension(&self) -> usize {
        self.constraints.lines.len()
    }

    /// They hold of its points alone.
    pub(crate) fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let equations = self.constraints.lines.iter().cloned().map(Constraint::Zero);
        equations.chain(self.constraints.rays.iter().cloned().map(Constraint::NonNegative))
    }

    fn is_non_negative(&self, term: &Linear) -> bool {
        self.generators.lines.iter().all(|line| product(line, term).is_zero())
            && self.generators.rays.iter().all(|ray| !product(ray, term).is_negative())
    }

    /// Leaves out each inequality that earlier ones imply, or that would give too many generators.
    fn bounded_by(dimension: usize, cone: Cone, budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut dual = Dual::new(dimension, &cone.lines, budget)?;
        // Denominators are not negative.
        dual.cut(&Linear::from(1), budget)?;
        let mut constraints = Cone { lines: cone.lines, rays: Vec::new() };
        for term in cone.rays {
            if dual.cut(&term, budget)? == Cut::Made {
                constraints.rays.push(term);
            }
        }
        Ok(Self { dimension, constraints, generators: dual.into_cone() })
    }

    fn spanned_by(
        dimension: usize,
        generators: &[&Cone],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut dual = Dual::new(dimension, generators.iter().flat_map(|it| &it.lines), budget)?;
        // Directions come before vertices, as they make more of the rest redundant.
        let mut rays: Vec<&Linear> = generators.iter().flat_map(|it| &it.rays).collect();
        rays.sort_by_key(|ray| ray.constant().is_positive());
        for ray in rays {
            if dual.cut(ray, budget)? == Cut::TooIntricate {
                dual.lines.retain(|line| product(line, ray).is_zero());
                dual.rays.retain(|(term, _)| !product(term, ray).is_negative());
            }
        }
        budget.spend((dual.lines.len() + dual.rays.len()) * STEPS_PER_VECTOR)?;
        let equations: Equations = dual.lines.iter().collect();
        let mut rays = Vec::from_iter(dual.rays.iter().map(|(term, _)| equations.reduce(term)));
        rays.retain(|ray| ray.terms().iter().all(|(_, it)| it.bits() <= MOST_COEFFICIENT_BITS));
        rays.sort_by_key(|ray| ray.terms().len());
        Self::bounded_by(dimension, Cone { lines: equations.rows().to_vec(), rays }, budget)
    }
}

/// The cone of the vectors whose products with some given vectors are 0, or are not negative.
struct Dual {
    lines: Vec<Linear>,
    /// Each has a bit for each cut so far, which is set if the ray lies on the cut.
    rays: Vec<(Linear, u128)>,
    cuts: u32,
    /// The dimension of the cone, apart from its lines.
    rank: u32,
}

#[derive(PartialEq, Eq)]
enum Cut {
    Made,
    Redundant,
    /// The cone is left as it was.
    TooIntricate,
}

impl Dual {
    /// The vectors that are orthogonal to the given ones.
    fn new<'a>(
        dimension: usize,
        normals: impl IntoIterator<Item = &'a Linear>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let lines = std::iter::once(Linear::from(1)).chain((0..dimension).map(Linear::variable));
        let mut dual = Self { lines: lines.collect(), rays: Vec::new(), cuts: 0, rank: 0 };
        for normal in normals {
            budget.spend(STEPS_PER_VECTOR + dual.lines.len())?;
            dual.take_line(normal);
        }
        Ok(dual)
    }

    /// Takes out a line that has a positive product with the normal, and uses it to make all that is
    /// left orthogonal to the normal.
    fn take_line(&mut self, normal: &Linear) -> Option<Linear> {
        let position = self.lines.iter().rposition(|line| !product(line, normal).is_zero())?;
        let mut taken = self.lines.remove(position);
        if product(&taken, normal).is_negative() {
            taken = -&taken;
        }
        let taken_weight = product(&taken, normal);
        for vector in self.lines.iter_mut().chain(self.rays.iter_mut().map(|(ray, _)| ray)) {
            let weight = product(vector, normal);
            if !weight.is_zero() {
                *vector = cancel(vector, &weight, &taken, &taken_weight);
            }
        }
        Some(taken)
    }

    /// Keeps the vectors whose product with the normal is not negative.
    fn cut(&mut self, normal: &Linear, budget: &mut Budget) -> Result<Cut, Exhausted> {
        budget.spend(STEPS_PER_VECTOR + 2 * (self.lines.len() + self.rays.len()))?;
        let Some(bit) = 1u128.checked_shl(self.cuts) else { return Ok(Cut::TooIntricate) };
        if let Some(line) = self.take_line(normal) {
            for (_, on) in &mut self.rays {
                *on |= bit;
            }
            self.rays.push((line, bit - 1));
            self.rank += 1;
            self.cuts += 1;
            return Ok(Cut::Made);
        }
        let weights = Vec::from_iter(self.rays.iter().map(|(ray, _)| product(ray, normal)));
        let outside = Vec::from_iter((0..weights.len()).filter(|&it| weights[it].is_negative()));
        if outside.is_empty() {
            return Ok(Cut::Redundant);
        }
        let mut crossings = Vec::new();
        for inner in (0..weights.len()).filter(|&it| weights[it].is_positive()) {
            budget.spend(outside.len())?;
            for &outer in &outside {
                let common = self.rays[inner].1 & self.rays[outer].1;
                if self.is_edge(common) {
                    budget.spend(STEPS_PER_VECTOR)?;
                    let (from, to) = (&self.rays[outer].0, &self.rays[inner].0);
                    let crossing = cancel(from, &weights[outer], to, &weights[inner]);
                    crossings.push((crossing, common | bit));
                }
            }
            if weights.len() - outside.len() + crossings.len() > MOST_RAYS {
                return Ok(Cut::TooIntricate);
            }
        }
        for ((ray, on), weight) in std::mem::take(&mut self.rays).into_iter().zip(&weights) {
            if !weight.is_negative() {
                self.rays.push((ray, if weight.is_zero() { on | bit } else { on }));
            }
        }
        self.rays.append(&mut crossings);
        self.cuts += 1;
        Ok(Cut::Made)
    }

    /// Whether just two rays lie on all these cuts.
    fn is_edge(&self, cuts: u128) -> bool {
        cuts.count_ones() + 2 >= self.rank
            && self.rays.iter().filter(|(_, on)| on & cuts == cuts).nth(2).is_none()
    }

    fn into_cone(self) -> Cone {
        Cone { lines: self.lines, rays: self.rays.into_iter().map(|(ray, _)| ray).collect() }
    }
}

/// The scalar product.
fn product(left: &Linear, right: &Linear) -> Integer {
    let mut sum = left.constant() * right.constant();
    for (variable, coefficient) in left.terms() {
        if let Some(other) = right.coefficient(*variable) {
            sum += &(coefficient * other);
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

    use super::*;
    use crate::linear::Valuation;

    fn hull(points: &[Vec<i64>]) -> Polyhedron {
        let budget = &mut Budget::unlimited();
        let mut hull: Option<Polyhedron> = None;
        for point in points {
            let at = |it: usize| Linear::variable(it).with_constant((-point[it]).into());
            let equations = Vec::from_iter((0..point.len()).map(|it| Constraint::Zero(at(it))));
            let single = Polyhedron::new(point.len(), &equations, budget).unwrap();
            hull = Some(hull.unwrap_or(single.clone()).join(&single, budget).unwrap());
        }
        hull.unwrap()
    }

    fn has(polyhedron: &Polyhedron, point: &[i64]) -> bool {
        let valuation: Valuation = point.iter().map(|&it| it.into()).collect();
        polyhedron.constraints().all(|constraint| constraint.holds(&valuation))
    }

    fn points(random: &mut Xoshiro256PlusPlus, count: usize, dimension: usize) -> Vec<Vec<i64>> {
        (0..count).map(|_| (0..dimension).map(|_| random.random_range(-2..3)).collect()).collect()
    }

    #[test]
    fn a_hull_has_just_the_inequalities_of_its_points() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for round in 0..300 {
            let corners = points(&mut random, 1 + round % 8, 3);
            let hull = hull(&corners);
            assert!(corners.iter().all(|corner| has(&hull, corner)));
            for normal in points(&mut random, 20, 3) {
                let height = |point: &Vec<i64>| (0..3).map(|it| point[it] * normal[it]).sum();
                let least: i64 = corners.iter().map(height).min().unwrap();
                let terms = normal.iter().map(|&it| it.into()).enumerate();
                let tight = Linear::new(terms, (-least).into());
                assert!(hull.is_non_negative(&tight), "{tight:?} of {corners:?}");
                assert!(!hull.is_non_negative(&(&tight - &1.into())));
            }
        }
    }

    #[test]
    fn a_hull_that_passes_the_cap_still_has_its_points() {
        let corners = points(&mut Xoshiro256PlusPlus::seed_from_u64(2), 30, 8);
        let hull = hull(&corners);
        assert!(corners.iter().all(|corner| has(&hull, corner)));
    }

    #[test]
    fn widening_stops_at_a_threshold() {
        let limit = &Linear::from(10) - &Linear::variable(0);
        let larger = hull(&[vec![0, 0], vec![2, 4]]);
        let smaller = hull(&[vec![0, 0], vec![1, 2]]);
        let wide = smaller.widen(&larger, &[limit], &mut Budget::unlimited()).unwrap();
        let inside = [[10, 20], [11, 22], [-1, -2], [3, 5]].map(|point| has(&wide, &point));
        assert_eq!(inside, [true, false, false, false]);
    }
}
