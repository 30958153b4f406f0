//! Resolution and subsumption on conjunctions of atoms, written to be plainly right.

use pleach_automata::{Budget, Exhausted, Pattern, deep};
use rustc_hash::FxHashMap;

use super::{Atom, HornClause};

/// What is left to show of `goal` if its atom at `selected` comes from `clause`: the other atoms,
/// then the clause's body. No atom may mention a set.
pub(super) fn resolvent(
    goal: &[Atom],
    selected: usize,
    clause: &HornClause,
    budget: &mut Budget,
) -> Result<Option<Vec<Atom>>, Exhausted> {
    let Some(head) = clause.head.as_ref().filter(|head| head.relation == goal[selected].relation)
    else {
        return Ok(None);
    };
    let offset = goal.iter().flat_map(Atom::variables).max().map_or(0, |last| last + 1);
    let apart = |atom: &Atom| rewritten(atom, &mut |variable| Pattern::Variable(variable + offset));
    let mut pairs: Vec<_> = goal[selected].args.iter().cloned().zip(apart(head).args).collect();
    let others =
        goal.iter().enumerate().filter(|&(at, _)| at != selected).map(|(_, atom)| atom.clone());
    let mut atoms: Vec<Atom> = others.chain(clause.body.iter().map(apart)).collect();
    while let Some(pair) = pairs.pop() {
        match pair {
            (left, right) if left == right => {}
            (Pattern::Variable(variable), term) | (term, Pattern::Variable(variable)) => {
                if term.variables().contains(&variable) {
                    return Ok(None);
                }
                let mut value =
                    |it: usize| if it == variable { term.clone() } else { Pattern::Variable(it) };
                atoms.iter_mut().for_each(|atom| *atom = rewritten(atom, &mut value));
                pairs.iter_mut().for_each(|pair| {
                    *pair = (pair.0.substitute(&mut value), pair.1.substitute(&mut value))
                });
                budget.spend(
                    4 * (size(&atoms)
                        + pairs
                            .iter()
                            .map(|pair| pair.0.subpatterns().chain(pair.1.subpatterns()).count())
                            .sum::<usize>()),
                )?;
            }
            (Pattern::Apply(f, xs), Pattern::Apply(g, ys)) if f == g => {
                pairs.extend(xs.into_iter().zip(ys))
            }
            _ => return Ok(None),
        }
    }
    let mut numbers = indexmap::IndexSet::new();
    Ok(Some(
        atoms
            .iter()
            .map(|atom| {
                rewritten(atom, &mut |variable| Pattern::Variable(numbers.insert_full(variable).0))
            })
            .collect(),
    ))
}

/// Whether some instance of `general` is among the atoms of `specific`, none of them used twice.
pub(super) fn subsumes(
    general: &[Atom],
    specific: &[Atom],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    fn embed<'a>(
        general: &[Atom],
        unused: &[&'a Atom],
        values: &Values<'a>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let Some((first, rest)) = general.split_first() else { return Ok(true) };
        for (at, atom) in
            unused.iter().enumerate().filter(|(_, atom)| atom.relation == first.relation)
        {
            budget.spend(4)?;
            let mut values = values.clone();
            if is_instance(first, atom, &mut values)
                && deep(|| {
                    embed(rest, &[&unused[..at], &unused[at + 1..]].concat(), &values, budget)
                })?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
    budget.spend(1)?;
    Ok(general.len() <= specific.len()
        && embed(general, &specific.iter().collect::<Vec<_>>(), &Values::default(), budget)?)
}

pub(super) type Values<'a> = FxHashMap<usize, &'a Pattern>;

/// Whether `values` can be extended so that it turns one atom into the other.
pub(super) fn is_instance<'a>(general: &Atom, specific: &'a Atom, values: &mut Values<'a>) -> bool {
    fn all<'a>(patterns: &[Pattern], terms: &'a [Pattern], values: &mut Values<'a>) -> bool {
        patterns.iter().zip(terms).all(|pair| match pair {
            (Pattern::Variable(variable), term) => *values.entry(*variable).or_insert(term) == term,
            (Pattern::Apply(f, patterns), Pattern::Apply(g, terms)) => {
                f == g && deep(|| all(patterns, terms, values))
            }
            (pattern, term) => pattern == term,
        })
    }
    general.relation == specific.relation && all(&general.args, &specific.args, values)
}

pub(super) fn size(atoms: &[Atom]) -> usize {
    atoms.iter().flat_map(|atom| &atom.args).flat_map(Pattern::subpatterns).count()
}

fn rewritten(atom: &Atom, replacement: &mut impl FnMut(usize) -> Pattern) -> Atom {
    Atom {
        relation: atom.relation,
        args: atom.args.iter().map(|arg| arg.substitute(replacement)).collect(),
    }
}
