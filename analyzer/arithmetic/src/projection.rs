//! Eliminating variables from conjunctions of constraints.
//!
//! [`project`] gives a part of the exact result, and [`shadow`] a superset of it. The first is the
//! model-based projection of Komuravelli, Gurfinkel and Chaki ("SMT-based model checking for
//! recursive programs", 2014), with Pugh's dark shadow where that avoids a case split. Its result
//! is small, and a conjunction has only finitely many such results.

use indexmap::IndexMap;
use pleach_automata::{Budget, Exhausted};
use rustc_hash::FxBuildHasher;

use crate::{
    constraint::Constraint,
    formula::Formula,
    integer::Integer,
    linear::{Linear, Valuation, Variable},
};

/// A shadow keeps this many of the sums from one variable, as their number can grow doubly
/// exponentially.
const MOST_SUMS: usize = 64;
/// Combining or sorting one constraint allocates about once.
const STEPS_PER_CONSTRAINT: usize = 8;

impl Formula {
    /// Constraints that hold of the valuation, and together imply the formula. The formula must
    /// hold of the valuation.
    pub fn implicant(&self, valuation: &Valuation) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        let mut pending = vec![(self, true)];
        while let Some((formula, truth)) = pending.pop() {
            match (formula, truth) {
                (Self::Atom(constraint), true) => constraints.push(constraint.clone()),
                (Self::Atom(constraint), false) => constraints.push(denial(constraint, valuation)),
                (Self::Not(inner), _) => pending.push((inner, !truth)),
                (Self::And(parts), true) | (Self::Or(parts), false) => {
                    pending.extend(parts.iter().rev().map(|part| (part, truth)));
                }
                (Self::And(parts), false) | (Self::Or(parts), true) => {
                    let reason = parts.iter().find(|part| part.holds(valuation) == truth);
                    pending.extend(reason.map(|part| (part, truth)));
                }
            }
        }
        tidy(constraints)
    }
}

/// A constraint that holds of the valuation and contradicts the given one, which does not.
fn denial(constraint: &Constraint, valuation: &Valuation) -> Constraint {
    let term = constraint.term();
    let value = term.value(valuation);
    match constraint {
        Constraint::Multiple(_, modulus) => {
            constraint.with_term(term - &value.mod_floor(modulus).into())
        }
        _ if value.is_positive() => Constraint::NonNegative(term - &Linear::from(1)),
        _ => Constraint::NonNegative(&Linear::from(-1) - term),
    }
}

/// Constraints over the kept variables that hold of the valuation, and imply that the other
/// variables have integer values which satisfy the given ones. These must hold of the valuation.
pub fn project(
    constraints: &[Constraint],
    valuation: &Valuation,
    keep: &dyn Fn(Variable) -> bool,
) -> Vec<Constraint> {
    let mut valuation = valuation.clone();
    let mut constraints = constraints.to_vec();
    loop {
        constraints = solve_equations(constraints, keep);
        let Some(variable) = cheapest_variable(&constraints, keep) else {
            return constraints;
        };
        remove_from_congruences(&mut constraints, variable, &mut valuation);
        let (lower, upper) = take_bounds(&mut constraints, variable);
        if let Some(sums) = dark_shadow(&lower, &upper, variable, &valuation) {
            constraints.extend(sums);
            continue;
        }
        // The variable moves to its nearest bound on one side, and so gets an equation.
        let sides = if upper.len() < lower.len() { [&upper, &lower] } else { [&lower, &upper] };
        let [first, second] = sides.map(|bounds| nearest(bounds, variable, &valuation));
        let bound = if weight(second, variable) < weight(first, variable) { second } else { first };
        let slack = bound.value(&valuation);
        let remainder = slack.mod_floor(&weight(bound, variable));
        let coefficient = bound.coefficient(variable).expect("it bounds the variable");
        let distance = (&slack - &remainder).div_floor(coefficient);
        valuation.set(variable, valuation.of(variable) - &distance);
        let equation = bound - &remainder.into();
        constraints.extend(lower.into_iter().chain(upper).map(Constraint::NonNegative));
        eliminate(&mut constraints, variable, &equation);
    }
}

/// Constraints over the kept variables that the given ones imply.
pub fn shadow(
    constraints: &[Constraint],
    keep: &dyn Fn(Variable) -> bool,
    budget: &mut Budget,
) -> Result<Vec<Constraint>, Exhausted> {
    let mut constraints = constraints.to_vec();
    loop {
        budget.spend(STEPS_PER_CONSTRAINT * 2 * constraints.len())?;
        constraints = solve_equations(constraints, keep);
        let Some(variable) = cheapest_variable(&constraints, keep) else {
            return Ok(constraints);
        };
        let (lower, upper) = take_bounds(&mut constraints, variable);
        constraints.retain(|constraint| constraint.term().coefficient(variable).is_none());
        budget.spend(STEPS_PER_CONSTRAINT * lower.len() * upper.len())?;
        let mut sums = Vec::new();
        for below in &lower {
            sums.extend(upper.iter().map(|above| cancel(below, variable, above)));
        }
        let mut sums = tidy(sums.into_iter().map(Constraint::NonNegative));
        sums.sort_by_key(|sum| sum.term().terms().len());
        sums.truncate(MOST_SUMS);
        constraints.extend(sums);
    }
}

/// The absolute value of the variable's coefficient.
fn weight(term: &Linear, variable: Variable) -> Integer {
    term.coefficient(variable).map_or(Integer::ZERO, Integer::abs)
}

/// A positive multiple of the term, plus the multiple of the other that cancels the variable.
fn cancel(term: &Linear, variable: Variable, other: &Linear) -> Linear {
    let own = term.coefficient(variable).unwrap_or(&Integer::ZERO);
    let is_negative = other.coefficient(variable).is_some_and(Integer::is_negative);
    let factor = if is_negative { own.clone() } else { -own };
    term.times(&weight(other, variable)).plus_multiple(&factor, other)
}

/// Eliminates, exactly, the unwanted variables that have equations, by small coefficients first.
fn solve_equations(
    mut constraints: Vec<Constraint>,
    keep: &dyn Fn(Variable) -> bool,
) -> Vec<Constraint> {
    let mut is_tidy = false;
    loop {
        if let Some((position, variable)) = best_equation(&constraints, keep) {
            let equation = constraints.swap_remove(position);
            eliminate(&mut constraints, variable, equation.term());
            is_tidy = false;
        } else if is_tidy {
            return constraints;
        } else {
            constraints = tidy(constraints);
            is_tidy = true;
        }
    }
}

fn best_equation(
    constraints: &[Constraint],
    keep: &dyn Fn(Variable) -> bool,
) -> Option<(usize, Variable)> {
    let mut best = None;
    for (position, constraint) in constraints.iter().enumerate() {
        let Constraint::Zero(term) = constraint else { continue };
        for (variable, coefficient) in term.terms().iter().filter(|(it, _)| !keep(*it)) {
            let cost = (coefficient.abs(), term.terms().len());
            if cost <= (Integer::ONE, 2) {
                return Some((position, *variable));
            }
            if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                best = Some((cost, (position, *variable)));
            }
        }
    }
    best.map(|(_, choice)| choice)
}

/// Replaces the variable by its value in `equation = 0`, and requires that to be an integer.
fn eliminate(constraints: &mut Vec<Constraint>, variable: Variable, equation: &Linear) {
    let factor = weight(equation, variable);
    for constraint in constraints.iter_mut() {
        if constraint.term().coefficient(variable).is_none() {
            continue;
        }
        let term = cancel(constraint.term(), variable, equation);
        let changed = match &*constraint {
            Constraint::Multiple(_, modulus) => Constraint::Multiple(term, modulus * &factor),
            _ => constraint.with_term(term),
        };
        *constraint = changed.normalised().unwrap_or(changed);
    }
    if !factor.is_one() {
        let rest = equation.terms().iter().filter(|(other, _)| *other != variable).cloned();
        let rest = Linear::new(rest, equation.constant().clone());
        constraints.push(Constraint::Multiple(rest, factor));
    }
}

/// The unwanted variable with the fewest pairs of a lower and an upper bound.
fn cheapest_variable(
    constraints: &[Constraint],
    keep: &dyn Fn(Variable) -> bool,
) -> Option<Variable> {
    let mut counts = IndexMap::<Variable, [usize; 2], FxBuildHasher>::default();
    for constraint in constraints {
        for (variable, coefficient) in constraint.term().terms() {
            if !keep(*variable) {
                counts.entry(*variable).or_default()[usize::from(coefficient.is_positive())] += 1;
            }
        }
    }
    let cheapest = counts.into_iter().min_by_key(|(_, [upper, lower])| upper * lower);
    cheapest.map(|(variable, _)| variable)
}

/// Replaces `x` by `period · x + remainder`, so that no congruence depends on it.
fn remove_from_congruences(
    constraints: &mut Vec<Constraint>,
    variable: Variable,
    valuation: &mut Valuation,
) {
    let mut period = Integer::ONE;
    for constraint in constraints.iter() {
        if let Constraint::Multiple(term, modulus) = constraint {
            period = period.lcm(&modulus.div_floor(&modulus.gcd(&weight(term, variable))));
        }
    }
    if period.is_one() {
        return;
    }
    let value = valuation.of(variable).clone();
    valuation.set(variable, value.div_floor(&period));
    let scaled = Linear::new([(variable, period.clone())], value.mod_floor(&period));
    let replacement = &mut |it| if it == variable { scaled.clone() } else { Linear::variable(it) };
    *constraints =
        constraints.iter().filter_map(|it| it.substitute(replacement).normalised().ok()).collect();
}

/// Removes the inequalities that bound the variable from below and from above, and gives their terms.
fn take_bounds(
    constraints: &mut Vec<Constraint>,
    variable: Variable,
) -> (Vec<Linear>, Vec<Linear>) {
    let mut lower = Vec::new();
    let mut upper = Vec::new();
    constraints.retain_mut(|constraint| {
        let Constraint::NonNegative(term) = constraint else { return true };
        let Some(coefficient) = term.coefficient(variable) else { return true };
        let side = if coefficient.is_positive() { &mut lower } else { &mut upper };
        side.push(std::mem::take(term));
        false
    });
    (lower, upper)
}

/// That each pair of bounds leaves room for an integer, if that is so of the valuation and takes no
/// more constraints than there are bounds.
fn dark_shadow(
    lower: &[Linear],
    upper: &[Linear],
    variable: Variable,
    valuation: &Valuation,
) -> Option<Vec<Constraint>> {
    if lower.len() * upper.len() > lower.len() + upper.len() {
        return None;
    }
    let excess = |bound| &weight(bound, variable) - &Integer::ONE;
    let mut sums = Vec::new();
    for below in lower {
        for above in upper {
            let room = &excess(below) * &excess(above);
            sums.push(Constraint::NonNegative(&cancel(below, variable, above) - &room.into()));
        }
    }
    sums.iter().all(|sum| sum.holds(valuation)).then_some(sums)
}

/// The bound that lets the variable move least far.
fn nearest<'a>(bounds: &'a [Linear], variable: Variable, valuation: &Valuation) -> &'a Linear {
    let distance = |bound: &&Linear| {
        let weight = weight(bound, variable);
        (bound.value(valuation).div_floor(&weight), weight)
    };
    bounds.iter().min_by_key(distance).expect("without bounds the dark shadow holds")
}

/// The same conjunction in normal form, with only the tightest bounds of each term. Bounds that meet
/// become an equation.
fn tidy(constraints: impl IntoIterator<Item = Constraint>) -> Vec<Constraint> {
    let contradiction = || vec![Constraint::NonNegative(Linear::from(-1))];
    let mut ranges = IndexMap::<Linear, [Option<Integer>; 2], FxBuildHasher>::default();
    let mut tidied = Vec::new();
    for constraint in constraints {
        let (term, is_equation) = match constraint.normalised() {
            Ok(Constraint::NonNegative(term)) => (term, false),
            Ok(Constraint::Zero(term)) => (term, true),
            Ok(congruence) => {
                if !tidied.contains(&congruence) {
                    tidied.push(congruence);
                }
                continue;
            }
            Err(true) => continue,
            Err(false) => return contradiction(),
        };
        let is_lower = term.terms()[0].1.is_positive();
        let term = if is_lower { term } else { -&term };
        let bound = -term.constant();
        let [least, greatest] = ranges.entry(term.with_constant(Integer::ZERO)).or_default();
        if is_lower && least.as_ref().is_none_or(|least| *least < bound) {
            *least = Some(bound.clone());
        }
        if (is_equation || !is_lower) && greatest.as_ref().is_none_or(|greatest| bound < *greatest)
        {
            *greatest = Some(bound);
        }
    }
    for (term, range) in ranges {
        match range {
            [Some(least), Some(greatest)] if least > greatest => return contradiction(),
            [Some(least), Some(greatest)] if least == greatest => {
                tidied.push(Constraint::Zero(term.with_constant(-least)));
            }
            [least, greatest] => {
                if let Some(greatest) = greatest {
                    tidied.push(Constraint::NonNegative((-&term).with_constant(greatest)));
                }
                if let Some(least) = least {
                    tidied.push(Constraint::NonNegative(term.with_constant(-least)));
                }
            }
        }
    }
    tidied
}

#[cfg(test)]
mod tests;
