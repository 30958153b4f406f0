//! Conjunctions of constraints on the arguments of one relation.

use crate::{Constraint, Formula, Integer, Linear, Valuation, shadow};
use pleach_automata::{Budget, Exhausted};

/// Sorted inequalities and congruences in normal form. An equation is two inequalities, so that a
/// lemma can do without one of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Cube(Vec<Constraint>);

impl Cube {
    pub(super) fn new(constraints: impl IntoIterator<Item = Constraint>) -> Self {
        let mut literals = Vec::new();
        for constraint in constraints {
            match constraint.normalised() {
                Ok(Constraint::Zero(term)) => {
                    literals.push(Constraint::NonNegative(-&term));
                    literals.push(Constraint::NonNegative(term));
                }
                Ok(literal) => literals.push(literal),
                Err(true) => {}
                Err(false) => literals.push(constraint),
            }
        }
        literals.sort();
        literals.dedup_by(|later, earlier| implies(earlier, later));
        Self(literals)
    }

    pub(super) fn literals(&self) -> &[Constraint] {
        &self.0
    }

    pub(super) fn formula(&self) -> Formula {
        Formula::all(self.0.iter().cloned().map(Formula::from))
    }

    pub(super) fn contains(&self, point: &Valuation) -> bool {
        self.0.iter().all(|literal| literal.holds(point))
    }

    /// Whether each literal follows from a single one of the other's.
    pub(super) fn subsumes(&self, other: &Self) -> bool {
        self.0.iter().all(|weak| other.0.iter().any(|strong| implies(strong, weak)))
    }

    /// The literals at the positions that pass the test.
    pub(super) fn select(&self, keep: impl Fn(usize) -> bool) -> Self {
        Self((0..self.0.len()).filter(|&at| keep(at)).map(|at| self.0[at].clone()).collect())
    }

    /// The cube with the old literals taken out, and the new one put in.
    pub(super) fn replace(&self, old: &[&Constraint], new: Option<Constraint>) -> Self {
        Self::new(self.0.iter().filter(|literal| !old.contains(literal)).cloned().chain(new))
    }

    /// Whether the two differ in the constants of their inequalities at most.
    pub(super) fn is_parallel_to(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
            && self.0.iter().zip(&other.0).all(|(a, b)| implies(a, b) || implies(b, a))
    }

    /// A cube around this one, the next, which is parallel to it, and all that continue the series.
    pub(super) fn extrapolate(
        &self,
        next: &Self,
        arity: usize,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let index = Linear::variable(arity);
        let mut series = vec![Constraint::NonNegative(index.clone())];
        for (first, second) in self.0.iter().zip(&next.0) {
            let stride: Integer = second.term().constant() - first.term().constant();
            series.push(first.with_term(first.term().plus_multiple(&stride, &index)));
        }
        Ok(Self::new(shadow(&series, &|variable| variable < arity, budget)?))
    }
}

fn implies(strong: &Constraint, weak: &Constraint) -> bool {
    match (strong, weak) {
        (Constraint::NonNegative(strong), Constraint::NonNegative(weak)) => {
            strong.terms() == weak.terms() && strong.constant() <= weak.constant()
        }
        _ => strong == weak,
    }
}
