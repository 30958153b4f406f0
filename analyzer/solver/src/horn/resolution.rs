//! Resolution and subsumption on conjunctions of atoms, written to be plainly right.

use indexmap::IndexSet;
use pleach_automata::{Budget, Exhausted, Pattern, deep};
use rustc_hash::FxHashMap;

use super::{Atom, HornClause, Lemma};

/// Patterns are trees, and each substitution can square their size. This many nodes is the end.
const LARGEST_RESOLVENT: usize = 20_000;
/// Copying a node of a pattern allocates, and so does trying a match.
const STEPS_PER_COPY: usize = 4;

/// The terms that a match has given to variables.
pub(super) type Values<'a> = FxHashMap<usize, &'a Pattern>;

/// What is left to show of `goal` if its atom at `selected` comes from `clause`: the other atoms,
/// then the clause's body. No atom may mention a set.
pub(super) fn resolvent(
    goal: &[Atom],
    selected: usize,
    clause: &HornClause,
    budget: &mut Budget,
) -> Result<Option<Vec<Atom>>, Exhausted> {
    let Some(head) = &clause.head else { return Ok(None) };
    if head.relation != goal[selected].relation {
        return Ok(None);
    }
    let offset = goal.iter().flat_map(Atom::variables).max().map_or(0, |last| last + 1);
    let apart = |atom: &Atom| atom.substitute(&mut |variable| Pattern::Variable(variable + offset));
    let mut atoms = goal.to_vec();
    let resolved = atoms.remove(selected);
    atoms.extend(clause.body.iter().map(apart));
    let mut equations: Vec<_> = resolved.args.into_iter().zip(apart(head).args).collect();
    while let Some(equation) = equations.pop() {
        match equation {
            (Pattern::Variable(x), Pattern::Variable(y)) if x == y => {}
            (Pattern::Variable(variable), term) | (term, Pattern::Variable(variable)) => {
                if term.variables().contains(&variable) {
                    return Ok(None);
                }
                let args = atoms.iter_mut().flat_map(|atom| &mut atom.args);
                let sides = equations.iter_mut().flat_map(|(left, right)| [left, right]);
                replace(variable, &term, args.chain(sides), budget)?;
            }
            (Pattern::Apply(f, xs), Pattern::Apply(g, ys)) if f == g => {
                equations.extend(xs.into_iter().zip(ys));
            }
            _ => return Ok(None),
        }
    }
    let mut numbers = IndexSet::new();
    let mut renumber = |variable| Pattern::Variable(numbers.insert_full(variable).0);
    Ok(Some(atoms.iter().map(|atom| atom.substitute(&mut renumber)).collect()))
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

/// Whether the atoms include an instance of some lemma.
pub(super) fn is_covered(
    atoms: &[Atom],
    lemmas: &[Lemma],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    for lemma in lemmas {
        if subsumes(&lemma.atoms, atoms, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether some instance of `general` is among the atoms of `specific`, none of them used twice.
fn subsumes(general: &[Atom], specific: &[Atom], budget: &mut Budget) -> Result<bool, Exhausted> {
    budget.spend(1)?;
    if general.len() > specific.len() {
        return Ok(false);
    }
    let unused: Vec<&Atom> = specific.iter().collect();
    embeds(general, &unused, &Values::default(), budget)
}

fn embeds<'a>(
    general: &[Atom],
    unused: &[&'a Atom],
    values: &Values<'a>,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let Some((first, rest)) = general.split_first() else { return Ok(true) };
    for (position, atom) in unused.iter().enumerate() {
        if atom.relation != first.relation {
            continue;
        }
        budget.spend(STEPS_PER_COPY)?;
        let mut values = values.clone();
        if is_instance(first, atom, &mut values) {
            let mut others = unused.to_vec();
            others.remove(position);
            if deep(|| embeds(rest, &others, &values, budget))? {
                return Ok(true);
            }
        }
    }
    Ok(false)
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

/// The number of nodes in the atoms' arguments.
pub(super) fn size(atoms: &[Atom]) -> usize {
    atoms.iter().flat_map(Atom::terms).count()
}
