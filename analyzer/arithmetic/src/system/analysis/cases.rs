//! What is known of one relation: a union of cases, each of them a polyhedron or a lattice.

use std::cmp::Ordering;

use crate::{Constraint, Formula, Integer, Lattice, Linear, Polyhedron, Valuation};
use indexmap::{IndexMap, IndexSet};
use pleach_automata::{Budget, Exhausted};

/// A polyhedron grows so many times without a change of dimension before it is widened.
const WIDENING_DELAY: usize = 2;
/// Larger moduli are mostly accidents of the first few points, and are hard for the solver.
const MOST_MODULUS_BITS: u64 = 10;
/// Adding a point to a lattice rewrites a term or two for each dimension.
const STEPS_PER_DIMENSION: usize = 10;

/// What one case can say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Domain {
    Equations,
    /// Equations and congruences.
    Congruences,
    /// Equations, and those of the guessed bounds that hold, as in Flanagan and Leino's Houdini.
    Bounds,
    Polyhedra,
}

/// A way to sort facts into cases.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Split {
    /// By the value of the argument at this position.
    Value(usize),
    /// By whether the constraint holds. An equation can fail in two ways, and a congruence in one
    /// for each remainder.
    Guard(Constraint),
    /// By the last rule of the derivation.
    Rule,
}

/// The case of a fact by one split.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Side {
    Holds(Constraint),
    Rule(usize),
}

impl Split {
    fn side(&self, point: &Valuation, rule: usize) -> Side {
        let one = Linear::from(1);
        Side::Holds(match self {
            Self::Rule => return Side::Rule(rule),
            Self::Value(position) => {
                Constraint::Zero(Linear::variable(*position).with_constant(-point.of(*position)))
            }
            Self::Guard(guard) if guard.holds(point) => guard.clone(),
            Self::Guard(Constraint::Multiple(term, modulus)) => {
                let remainder = term.value(point).mod_floor(modulus);
                Constraint::Multiple(term - &remainder.into(), modulus.clone())
            }
            Self::Guard(guard) => match guard.term().value(point).cmp(&Integer::ZERO) {
                Ordering::Less => Constraint::NonNegative(&-guard.term() - &one),
                _ => Constraint::NonNegative(guard.term() - &one),
            },
        })
    }
}

/// The sides that a case is on, one for each split.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key(Vec<Side>);

impl Key {
    pub(super) fn conditions(&self) -> impl Iterator<Item = &Constraint> {
        self.0.iter().filter_map(|side| match side {
            Side::Holds(constraint) => Some(constraint),
            Side::Rule(_) => None,
        })
    }
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    /// All that the domain can say of these points.
    Points(Vec<Valuation>),
    Convex(Polyhedron),
}

#[derive(Clone, Debug)]
struct Case {
    shape: Shape,
    /// Includes the key's conditions.
    formula: Formula,
    /// The polyhedron at the end of the last round, if it has grown since.
    before: Option<Polyhedron>,
    is_new: bool,
    /// The rounds in which it has grown without a change of dimension.
    growths: usize,
}

/// The facts of a relation that have been found so far, and others like them.
#[derive(Clone, Debug)]
pub(super) struct Cases {
    arity: usize,
    domain: Domain,
    /// The last is given up when there are too many cases.
    splits: Vec<Split>,
    most_cases: usize,
    bounds: Vec<Linear>,
    cases: IndexMap<Key, Case>,
}

impl Cases {
    pub(super) fn new(
        arity: usize,
        domain: Domain,
        splits: Vec<Split>,
        most_cases: usize,
        bounds: Vec<Linear>,
    ) -> Self {
        Self { arity, domain, splits, most_cases, bounds, cases: IndexMap::new() }
    }

    /// Forgets all facts.
    pub(super) fn clear(&mut self) {
        self.cases.clear();
    }

    pub(super) fn key(&self, point: &Valuation, rule: usize) -> Key {
        Key(self.splits.iter().map(|split| split.side(point, rule)).collect())
    }

    /// Joins the shape to a case, and gives the formula of the case that now includes it. If the
    /// budget runs out, nothing is lost.
    pub(super) fn add(
        &mut self,
        mut key: Key,
        shape: Shape,
        budget: &mut Budget,
    ) -> Result<&Formula, Exhausted> {
        while self.cases.len() >= self.most_cases && !self.cases.contains_key(&key) {
            self.drop_split(budget)?;
            key.0.pop();
        }
        let case = self.joined(&key, self.cases.get(&key), shape, budget)?;
        let position = self.cases.insert_full(key, case).0;
        Ok(&self.cases[position].formula)
    }

    fn drop_split(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut merged = IndexMap::new();
        for (key, case) in &self.cases {
            let key = Key(key.0[..key.0.len() - 1].to_vec());
            let case = self.joined(&key, merged.get(&key), case.shape.clone(), budget)?;
            merged.insert(key, case);
        }
        self.cases = merged;
        self.splits.pop();
        Ok(())
    }

    fn joined(
        &self,
        key: &Key,
        old: Option<&Case>,
        shape: Shape,
        budget: &mut Budget,
    ) -> Result<Case, Exhausted> {
        let mut before = None;
        let shape = match (old, shape) {
            (Some(Case { shape: Shape::Points(old), .. }), Shape::Points(new)) => {
                Shape::Points([old.clone(), new].concat())
            }
            (Some(case @ Case { shape: Shape::Convex(old), .. }), Shape::Convex(new)) => {
                if !case.is_new {
                    before = Some(case.before.as_ref().unwrap_or(old).clone());
                }
                Shape::Convex(old.join(&new, budget)?)
            }
            (_, shape) => shape,
        };
        Ok(Case {
            formula: self.describe(key, &shape, budget)?,
            shape,
            before,
            is_new: old.is_none_or(|case| case.is_new),
            growths: old.map_or(0, |case| case.growths),
        })
    }

    /// Ends a round by widening the polyhedra that keep growing. Says whether there was one.
    pub(super) fn widen(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let mut is_widened = false;
        for position in 0..self.cases.len() {
            let (key, case) = self.cases.get_index(position).expect("it is below the length");
            if let (Some(before), Shape::Convex(now)) = (&case.before, &case.shape)
                && before.codimension() <= now.codimension()
            {
                if case.growths >= WIDENING_DELAY {
                    let guards = key.conditions().map(|it| it.term().clone());
                    let thresholds = Vec::from_iter(guards.chain(self.bounds.iter().cloned()));
                    let shape = Shape::Convex(before.widen(now, &thresholds, budget)?);
                    self.cases[position].formula = self.describe(key, &shape, budget)?;
                    self.cases[position].shape = shape;
                    is_widened = true;
                }
                self.cases[position].growths += 1;
            }
            self.cases[position].before = None;
            self.cases[position].is_new = false;
        }
        Ok(is_widened)
    }

    fn describe(
        &self,
        key: &Key,
        shape: &Shape,
        budget: &mut Budget,
    ) -> Result<Formula, Exhausted> {
        budget.spend(STEPS_PER_DIMENSION * (1 + self.arity + key.0.len()))?;
        let own = match shape {
            Shape::Points(points) => self.common_constraints(points, budget)?,
            Shape::Convex(polyhedron) => polyhedron.constraints().collect(),
        };
        let constraints = key.conditions().cloned().chain(own);
        Ok(Formula::all(IndexSet::<Formula>::from_iter(constraints.map(Formula::from))))
    }

    fn common_constraints(
        &self,
        points: &[Valuation],
        budget: &mut Budget,
    ) -> Result<Vec<Constraint>, Exhausted> {
        budget.spend(STEPS_PER_DIMENSION * self.arity * points.len() / 2)?;
        let mut lattice = Lattice::new(self.arity, &points[0]);
        for point in &points[1..] {
            lattice.add(point);
        }
        let equations = lattice.equations();
        let mut constraints =
            Vec::from_iter(equations.rows().iter().cloned().map(Constraint::Zero));
        if self.domain == Domain::Congruences {
            for (term, modulus) in lattice.congruences() {
                constraints.push(Constraint::Multiple(term.clone(), small_divisor(modulus)));
            }
        }
        if self.domain == Domain::Bounds {
            budget.spend(self.bounds.len() * (2 + points.len()))?;
            let holds = |term: &&Linear| points.iter().all(|it| !term.value(it).is_negative());
            let mut tightest = IndexMap::new();
            for bound in self.bounds.iter().filter(holds) {
                let bound = equations.reduce(bound);
                let constant = bound.constant().clone();
                let least =
                    tightest.entry(bound.with_constant(Integer::ZERO)).or_insert(constant.clone());
                *least = constant.min(least.clone());
            }
            let bounds = tightest.into_iter().map(|(term, constant)| term.with_constant(constant));
            constraints.extend(bounds.map(Constraint::NonNegative));
        }
        Ok(constraints)
    }

    /// The union of the cases, with what they all say taken out in front.
    pub(super) fn formula(&self) -> Formula {
        let cases = Vec::from_iter(self.cases.values().map(|case| case.formula.conjuncts()));
        let Some(first) = cases.first() else { return Formula::FALSE };
        let common = Vec::from_iter(first.iter().filter(|it| cases.iter().all(|c| c.contains(it))));
        let rest = |case: &&[Formula]| {
            Formula::all(case.iter().filter(|part| !common.contains(part)).cloned())
        };
        let union = Formula::any(cases.iter().map(rest));
        Formula::all(common.into_iter().cloned().chain([union]))
    }
}

/// The modulus itself if it is small, and otherwise what it shares with 2³ · 3² · 5.
fn small_divisor(modulus: &Integer) -> Integer {
    if modulus.bits() <= MOST_MODULUS_BITS { modulus.clone() } else { modulus.gcd(&360.into()) }
}
