//! Resolution and matching, written to be plainly right.

use pleach_arithmetic::{Formula, Linear};
use pleach_automata::{Budget, Exhausted, Pattern, deep};
use rustc_hash::FxHashMap;

use crate::{Atom, HornClause};

/// Patterns are trees, and each substitution can square their size. This many nodes is the end.
const LARGEST_RESOLVENT: usize = 20_000;
/// Copying a node of a pattern allocates, and so does trying a match.
const STEPS_PER_COPY: usize = 4;

/// The terms that a match has given to variables.
pub(super) type Values<'a> = FxHashMap<usize, &'a Pattern>;

/// What is left of a clause if the atom at this position of its body comes from the premise: its other
/// atoms, the premise's body, and the constraints of both. No atom may mention a set.
pub(super) fn resolvent(
    (clause, clause_constraint): (&HornClause, &Formula),
    position: usize,
    (premise, premise_constraint): (&HornClause, &Formula),
    budget: &mut Budget,
) -> Result<Option<(HornClause, Formula)>, Exhausted> {
    let Some(head) = &premise.head else { return Ok(None) };
    if head.relation != clause.body[position].relation {
        return Ok(None);
    }
    let after_constraint = clause_constraint.variables().max().map_or(0, |last| last + 1);
    let offset = clause.variable_count().max(after_constraint);
    let apart = |atom: &Atom| atom.substitute(&mut |variable| Pattern::Variable(variable + offset));
    let mut result = clause.clone();
    let resolved = result.body.remove(position);
    result.body.extend(premise.body.iter().map(apart));
    let mut constraint = Formula::all([
        clause_constraint.clone(),
        premise_constraint.substitute(&mut |variable| Linear::variable(variable + offset)),
    ]);
    let mut equations: Vec<_> = resolved.args.into_iter().zip(apart(head).args).collect();
    while let Some(equation) = equations.pop() {
        match equation {
            (Pattern::Variable(x), Pattern::Variable(y)) if x == y => {}
            (Pattern::Variable(variable), term) | (term, Pattern::Variable(variable)) => {
                if term.variables().contains(&variable) {
                    return Ok(None);
                }
                // An integer is never anything but a variable.
                if let Pattern::Variable(image) = term {
                    let rename = |other| if other == variable { image } else { other };
                    constraint = constraint.substitute(&mut |it| Linear::variable(rename(it)));
                }
                let atoms = result.head.iter_mut().chain(&mut result.body);
                let args = atoms.flat_map(|atom| &mut atom.args);
                let sides = equations.iter_mut().flat_map(|(left, right)| [left, right]);
                replace(variable, &term, args.chain(sides), budget)?;
            }
            (Pattern::Apply(f, xs), Pattern::Apply(g, ys)) if f == g => {
                equations.extend(xs.into_iter().zip(ys));
            }
            _ => return Ok(None),
        }
    }
    Ok(Some((result, constraint)))
}

/// Puts the value for the variable in each pattern.
fn replace<'a>(
    variable: usize,
    value: &Pattern,
    patterns: impl Iterator<Item = &'a mut Pattern>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let value_size = value.subpatterns().count();
    let mut total = 0;
    for pattern in patterns {
        for part in pattern.subpatterns() {
            total += if *part == Pattern::Variable(variable) { value_size } else { 1 };
        }
        if total > LARGEST_RESOLVENT {
            return Err(Exhausted::Size);
        }
        *pattern = pattern.substitute(&mut |other| {
            if other == variable { value.clone() } else { Pattern::Variable(other) }
        });
    }
    budget.spend(STEPS_PER_COPY * total)
}

/// Whether `values` can be extended so that it turns one atom into the other.
pub(super) fn is_instance<'a>(general: &Atom, specific: &'a Atom, values: &mut Values<'a>) -> bool {
    general.relation == specific.relation && all_match(&general.args, &specific.args, values)
}

fn all_match<'a>(patterns: &[Pattern], terms: &'a [Pattern], values: &mut Values<'a>) -> bool {
    patterns.len() == terms.len()
        && patterns.iter().zip(terms).all(|pair| match pair {
            (Pattern::Variable(variable), term) => *values.entry(*variable).or_insert(term) == term,
            (Pattern::Apply(f, patterns), Pattern::Apply(g, terms)) => {
                f == g && deep(|| all_match(patterns, terms, values))
            }
            (pattern, term) => pattern == term,
        })
}

/// Adds the constraint's instance for each way to find the `general` atoms among the `unused` ones,
/// each at most once. It stops at an instance that is simply true.
pub(super) fn embed<'a>(
    general: &[Atom],
    constraint: &Formula,
    unused: &[&'a Atom],
    values: &Values<'a>,
    cases: &mut Vec<Formula>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let Some((first, rest)) = general.split_first() else {
        cases.extend(instance(constraint, values));
        return Ok(());
    };
    for (position, atom) in unused.iter().enumerate() {
        if atom.relation != first.relation || cases.last().is_some_and(Formula::is_true) {
            continue;
        }
        budget.spend(STEPS_PER_COPY)?;
        let mut values = values.clone();
        if is_instance(first, atom, &mut values) {
            let mut others = unused.to_vec();
            others.remove(position);
            deep(|| embed(rest, constraint, &others, &values, cases, budget))?;
        }
    }
    Ok(())
}

/// `None` unless each variable of the constraint was matched with a variable.
fn instance(constraint: &Formula, values: &Values<'_>) -> Option<Formula> {
    let image = |variable| match values.get(&variable) {
        Some(Pattern::Variable(image)) => Some(Linear::variable(*image)),
        _ => None,
    };
    let is_defined = constraint.variables().all(|variable| image(variable).is_some());
    is_defined.then(|| constraint.substitute(&mut |variable| image(variable).unwrap_or_default()))
}
