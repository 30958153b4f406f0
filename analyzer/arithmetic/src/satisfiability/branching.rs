//! Integer values within bounds that have rational ones.
//!
//! Branch and bound on the variables need not end when they are unbounded. So, after Bromberger, "A
//! reduction from unbounded linear mixed arithmetic problems into bounded problems" (2018), it
//! branches on coordinates that span just the bounded terms. Those have finitely many values. Once
//! they are integers, there is a direction in which all other bounds recede, and far enough along
//! it the remaining coordinates can be rounded.
//!
//! Equations come first among the bounded terms, so each fixes a coordinate. If that is a fraction,
//! both sides of one split are absurd. Thus splits and sums are all that a refutation needs.

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, deep};
use rustc_hash::FxBuildHasher;

use super::{
    coordinates::{Coordinates, rounded},
    quotients::FIRST_QUOTIENT,
    simplex::{Bound, Conflict, Reason, Side, Simplex},
    tableau::{Column, weight},
};
use crate::{
    integer::Integer,
    linear::{Linear, Valuation, Variable},
    refutation::Refutation,
};

/// The first search may split this often, and twice more for each bounded coordinate.
const FIRST_DEPTH: usize = 4;
/// Dropping a refutation recurses, so its depth is limited.
const GREATEST_DEPTH: usize = 4096;

/// The answer for a set of bounds.
pub(super) enum Solution {
    Found(Valuation),
    Refuted(Refuted),
}

pub(super) struct Refuted {
    /// Those of the bounds that cannot all hold, sorted.
    pub(super) reasons: Vec<Reason>,
    /// If it was asked for.
    pub(super) refutation: Option<Refutation>,
}

impl Refuted {
    pub(super) fn new(simplex: &Simplex, conflict: Conflict, is_proving: bool) -> Self {
        let mut reasons = Vec::from_iter(conflict.iter().map(|(_, bound)| bound.reason));
        reasons.sort_unstable();
        reasons.dedup();
        let summands = conflict.into_iter().map(|(factor, it)| (factor, simplex.inequality(&it)));
        Self { reasons, refutation: is_proving.then(|| Refutation::Sum(summands.collect())) }
    }
}

/// Decides the bounds over the integers. A variable that they do not mention is 0.
pub(super) fn solve(
    simplex: &mut Simplex,
    is_proving: bool,
    budget: &mut Budget,
) -> Result<Solution, Exhausted> {
    if let Some(conflict) = simplex.check(budget)? {
        return Ok(Solution::Refuted(Refuted::new(simplex, conflict, is_proving)));
    }
    let mut valuation = Valuation::default();
    let mut set = |variable: Variable, value: Integer| {
        if variable < FIRST_QUOTIENT && !value.is_zero() {
            valuation.set(variable, value);
        }
    };
    let mut is_settled = vec![false; simplex.column_count()];
    let mut mentioned = Vec::new();
    for bound in simplex.bounds() {
        mentioned.extend(simplex.variables(bound.column));
    }
    budget.spend(mentioned.len())?;
    let mut neighbours = Vec::new();
    for &column in &mentioned {
        let (numerator, denominator) = simplex.value(column);
        if is_settled[column] || denominator.is_one() || numerator.mod_floor(denominator).is_zero()
        {
            continue;
        }
        if neighbours.is_empty() {
            neighbours = bounds_by_variable(simplex);
        }
        let (columns, bounds) = component(simplex, &neighbours, column);
        match Branching::new(simplex, &columns, &bounds, is_proving).run(budget)? {
            Solution::Found(values) => {
                for (position, &column) in columns.iter().enumerate() {
                    is_settled[column] = true;
                    set(variable_of(simplex, column), values.of(position).clone());
                }
            }
            refuted @ Solution::Refuted(_) => return Ok(refuted),
        }
    }
    for column in mentioned {
        if !is_settled[column] {
            is_settled[column] = true;
            let (numerator, denominator) = simplex.value(column);
            set(variable_of(simplex, column), numerator.div_floor(denominator));
        }
    }
    Ok(Solution::Found(valuation))
}

fn variable_of(simplex: &Simplex, column: Column) -> Variable {
    simplex.term(column).terms()[0].0
}

fn bounds_by_variable(simplex: &Simplex) -> Vec<Vec<&Bound>> {
    let mut bounds = vec![Vec::new(); simplex.column_count()];
    for bound in simplex.bounds() {
        for variable in simplex.variables(bound.column) {
            bounds[variable].push(bound);
        }
    }
    bounds
}

/// The columns of the variables that bounds connect to one, and those bounds.
fn component<'a>(
    simplex: &Simplex,
    neighbours: &[Vec<&'a Bound>],
    start: Column,
) -> (Vec<Column>, Vec<&'a Bound>) {
    let mut columns = IndexSet::<Column, FxBuildHasher>::from_iter([start]);
    let mut bounds = Vec::new();
    let mut visited = 0;
    while let Some(&column) = columns.get_index(visited) {
        visited += 1;
        for &bound in &neighbours[column] {
            columns.extend(simplex.variables(bound.column));
            if simplex.variables(bound.column).next() == Some(column) {
                bounds.push(bound);
            }
        }
    }
    (Vec::from_iter(columns), bounds)
}

/// Rational values of the variables, over one denominator.
struct Point {
    numerators: Valuation,
    denominator: Integer,
}

/// The search in one component. Its variables are numbered from 0, and are its first columns.
struct Branching {
    simplex: Simplex,
    /// What each variable is called outside.
    names: Vec<Variable>,
    bounds: Vec<Bound>,
    coordinates: Coordinates,
    /// How many of the pinned coordinates are fixed by equations.
    fixed_count: usize,
    /// Leaves each bounded term as it is, and moves each other term away from its bound.
    direction: Valuation,
    is_proving: bool,
}

impl Branching {
    fn new(outer: &Simplex, columns: &[Column], bounds: &[&Bound], is_proving: bool) -> Self {
        let names = columns.iter().map(|&column| variable_of(outer, column));
        let names = IndexSet::<Variable, FxBuildHasher>::from_iter(names);
        let mut simplex = Simplex::default();
        for variable in 0..names.len() {
            simplex.column_of_variable(variable);
        }
        let mut rename = |name| {
            Linear::variable(names.get_index_of(&name).expect("the component has the variable"))
        };
        let bounds = Vec::from_iter(bounds.iter().map(|bound| {
            simplex.bound_for(&outer.inequality(bound).substitute(&mut rename), bound.reason)
        }));
        Self {
            simplex,
            bounds,
            coordinates: Coordinates::new(names.len()),
            names: Vec::from_iter(names),
            fixed_count: 0,
            direction: Valuation::default(),
            is_proving,
        }
    }

    fn run(mut self, budget: &mut Budget) -> Result<Solution, Exhausted> {
        let bounded = self.find_bounded_terms(budget)?;
        self.assert_bounds();
        self.choose_coordinates(bounded, budget)?;
        let first_depth = FIRST_DEPTH + 2 * (self.coordinates.pinned.len() - self.fixed_count);
        // A limit on the depth keeps the search from creeping along a long edge.
        let mut depth = first_depth.min(GREATEST_DEPTH);
        loop {
            if let Some(solution) = self.search(depth, budget)? {
                return Ok(solution);
            }
            if depth == first_depth
                && let Some(valuation) = self.find_cube(budget)?
            {
                return Ok(Solution::Found(valuation));
            }
            if depth == GREATEST_DEPTH {
                return Err(Exhausted::Memory);
            }
            depth = (2 * depth).min(GREATEST_DEPTH);
        }
    }

    fn assert_bounds(&mut self) {
        self.simplex.restart();
        for bound in &self.bounds {
            self.simplex.assert(bound.clone());
        }
    }

    /// Looks for a direction that leads away from every bound. The bounds in a conflict add up to a
    /// constant, so each limits the others: their terms are bounded, and must stay as they are.
    fn find_bounded_terms(&mut self, budget: &mut Budget) -> Result<Vec<Column>, Exhausted> {
        let mut sides = vec![0; self.simplex.column_count()];
        for bound in &self.bounds {
            sides[bound.column] += 1;
        }
        let mut is_bounded = Vec::from_iter(sides.iter().map(|&count| count == Side::BOTH.len()));
        loop {
            self.simplex.restart();
            for bound in &self.bounds {
                if is_bounded[bound.column] {
                    for side in Side::BOTH {
                        self.simplex.assert(Bound { side, limit: Integer::ZERO, ..*bound });
                    }
                } else {
                    let limit = inwards(bound.side, Integer::ONE);
                    self.simplex.assert(Bound { limit, ..*bound });
                }
            }
            let Some(conflict) = self.simplex.check(budget)? else {
                self.direction = self.point(budget)?.numerators;
                return Ok((0..is_bounded.len()).filter(|&column| is_bounded[column]).collect());
            };
            for (_, bound) in conflict {
                is_bounded[bound.column] = true;
            }
        }
    }

    /// The distance between the bounds of a column that has two.
    fn width(&self, column: Column) -> Option<Integer> {
        let lower = self.simplex.bound(column, Side::Lower)?;
        let upper = self.simplex.bound(column, Side::Upper)?;
        Some(&upper.limit - &lower.limit)
    }

    /// The narrowest terms come first, since they leave the fewest cases.
    fn choose_coordinates(
        &mut self,
        mut bounded: Vec<Column>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        bounded.sort_by_cached_key(|&column| {
            let width = self.width(column);
            (width.is_none(), width)
        });
        for column in bounded {
            self.coordinates.pin(self.simplex.term(column), budget)?;
            if self.width(column) == Some(Integer::ZERO) {
                self.fixed_count = self.coordinates.pinned.len();
            }
        }
        Ok(())
    }

    fn point(&self, budget: &mut Budget) -> Result<Point, Exhausted> {
        let mut common = Integer::ONE;
        for column in 0..self.names.len() {
            let (numerator, denominator) = self.simplex.value(column);
            if !denominator.is_one() {
                common = common.lcm(&denominator.div_floor(&denominator.gcd(numerator)));
            }
        }
        budget.spend(2 * self.names.len() * weight(&common))?;
        let numerators = (0..self.names.len()).map(|column| {
            let (numerator, denominator) = self.simplex.value(column);
            (numerator * &common).div_floor(denominator)
        });
        Ok(Point { numerators: numerators.collect(), denominator: common })
    }

    /// The point with the nearest integer coordinates, if that is within the bounds.
    fn round(&self, point: &Point, budget: &mut Budget) -> Result<Option<Valuation>, Exhausted> {
        let Coordinates { forms, variables, .. } = &self.coordinates;
        let summands: usize = forms.iter().chain(variables).map(|term| term.terms().len()).sum();
        budget.spend((summands + self.bounds.len()) * weight(&point.denominator))?;
        let nearest = |form: &Linear| rounded(&form.value(&point.numerators), &point.denominator);
        let coordinates = Valuation::from_iter(forms.iter().map(nearest));
        let valuation = Valuation::from_iter(variables.iter().map(|it| it.value(&coordinates)));
        let is_within = |bound: &Bound| {
            let value = self.simplex.term(bound.column).value(&valuation);
            !inwards(bound.side, &value - &bound.limit).is_negative()
        };
        Ok(self.bounds.iter().all(is_within).then_some(valuation))
    }

    /// The unit cube test of Bromberger and Weidenbach (2016): a point that is so far inside that
    /// rounding cannot take it out.
    fn find_cube(&mut self, budget: &mut Budget) -> Result<Option<Valuation>, Exhausted> {
        let level = self.simplex.level();
        let fixed = &self.coordinates.pinned[..self.fixed_count];
        for bound in &self.bounds {
            let term = self.coordinates.express(self.simplex.term(bound.column));
            budget.spend(term.terms().len() * (1 + fixed.len()))?;
            let mut norm = Integer::ZERO;
            for (coordinate, coefficient) in term.terms() {
                if !fixed.contains(coordinate) {
                    norm += &coefficient.abs();
                }
            }
            let margin = inwards(bound.side, norm.div_floor(&Integer::from(2)));
            self.simplex.assert(Bound { limit: &bound.limit + &margin, ..*bound });
        }
        let valuation = match self.simplex.check(budget)? {
            Some(_) => None,
            None => self.round(&self.point(budget)?, budget)?,
        };
        self.simplex.backtrack(level);
        Ok(valuation)
    }

    /// `None` if it takes more than `depth` nested splits.
    fn search(&mut self, depth: usize, budget: &mut Budget) -> Result<Option<Solution>, Exhausted> {
        if let Some(conflict) = self.simplex.check(budget)? {
            let mut refuted = Refuted::new(&self.simplex, conflict, self.is_proving);
            if let Some(Refutation::Sum(summands)) = &mut refuted.refutation {
                for (_, inequality) in summands {
                    *inequality = self.outside(inequality);
                }
            }
            return Ok(Some(Solution::Refuted(refuted)));
        }
        let point = self.point(budget)?;
        if let Some(valuation) = self.round(&point, budget)? {
            return Ok(Some(Solution::Found(valuation)));
        }
        for &coordinate in &self.coordinates.pinned {
            let form = &self.coordinates.forms[coordinate];
            let numerator = form.value(&point.numerators);
            if numerator.mod_floor(&point.denominator).is_zero() {
                continue;
            }
            if depth == 0 {
                return Ok(None);
            }
            // The side that is nearer to 0 comes first.
            let form = if numerator.is_positive() { -form } else { form.clone() };
            let term = form.with_constant(numerator.abs().div_floor(&point.denominator));
            return deep(|| self.split(&term, depth, budget));
        }
        Ok(Some(Solution::Found(self.recede(point, budget)?)))
    }

    /// Tries `term ≥ 0`, and then `term < 0`.
    fn split(
        &mut self,
        term: &Linear,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Option<Solution>, Exhausted> {
        let reason = Reason::Split(depth);
        let mut cases = Vec::new();
        for case in [term, &(&Linear::from(-1) - term)] {
            let level = self.simplex.level();
            let bound = self.simplex.bound_for(case, reason);
            self.simplex.assert(bound);
            let solution = self.search(depth - 1, budget)?;
            self.simplex.backtrack(level);
            match solution {
                Some(Solution::Refuted(case)) if case.reasons.contains(&reason) => cases.push(case),
                Some(_) => return Ok(solution),
                None => {}
            }
        }
        let Ok([first, second]) = <[Refuted; 2]>::try_from(cases) else {
            return Ok(None);
        };
        let mut reasons = [first.reasons, second.reasons].concat();
        reasons.retain(|&other| other != reason);
        reasons.sort_unstable();
        reasons.dedup();
        budget.spend(reasons.len())?;
        let refutation = first.refutation.zip(second.refutation).map(|(first, second)| {
            let term = self.outside(term);
            Refutation::Split { term, if_non_negative: first.into(), if_negative: second.into() }
        });
        Ok(Some(Solution::Refuted(Refuted { reasons, refutation })))
    }

    /// Moves a point whose bounded coordinates are integers until the others can be rounded.
    fn recede(&self, mut point: Point, budget: &mut Budget) -> Result<Valuation, Exhausted> {
        // The first stride moves no variable by more than 1, and each next one is twice as long.
        let variables = 0..self.names.len();
        let longest = variables.clone().map(|variable| self.direction.of(variable).abs()).max();
        let scale = longest.unwrap_or_default().max(Integer::ONE);
        let mut stride = point.denominator.clone();
        point.numerators = variables.clone().map(|it| point.numerators.of(it) * &scale).collect();
        point.denominator = &point.denominator * &scale;
        loop {
            let moved = |it| point.numerators.of(it) + &(&stride * self.direction.of(it));
            point.numerators = variables.clone().map(moved).collect();
            if let Some(valuation) = self.round(&point, budget)? {
                return Ok(valuation);
            }
            stride = &stride + &stride;
        }
    }

    fn outside(&self, term: &Linear) -> Linear {
        term.substitute(&mut |variable| Linear::variable(self.names[variable]))
    }
}

/// The change that moves a value so far away from a bound on this side.
fn inwards(side: Side, distance: Integer) -> Integer {
    match side {
        Side::Lower => distance,
        Side::Upper => -distance,
    }
}
