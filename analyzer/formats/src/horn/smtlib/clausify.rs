//! Each way to make an assertion false is one Horn clause.

use indexmap::IndexSet;
use pleach_automata::{Budget, Pattern, Store, deep};
use pleach_solver::{Atom, HornClause};

use super::{
    formula::Formula,
    sexp::Sexp,
    signature::{Signature, Sort},
};
use crate::syntax::{ErrorKind, Read, ReadError};

const STEPS: u64 = 5_000_000;

/// Each clause comes with whether it is exact. One that rests on a selector's unspecified value
/// allows every value there, so it serves for models but not for proofs.
pub(super) fn clauses(
    store: &mut Store,
    signature: &mut Signature<'_>,
    negation: &Formula,
    variables: usize,
    source: &Sexp<'_>,
) -> Read<Vec<(HornClause, bool)>> {
    let mut unifier = Unifier { budget: Budget::steps(STEPS) };
    let too_large = |_| ReadError {
        kind: ErrorKind::Limit,
        ..source.malformed("this assertion is too large once it is expanded")
    };
    let mut branches = vec![Branch {
        pending: vec![negation],
        choices: Vec::new(),
        values: vec![None; variables],
        literals: Vec::new(),
        differing: Vec::new(),
        is_exact: true,
    }];
    let mut clauses = IndexSet::new();
    while let Some(mut branch) = branches.pop() {
        if !unifier.propagate(&mut branch).map_err(too_large)? {
            continue;
        }
        if let Some(options) = branch.choices.pop() {
            unifier
                .budget
                .spend(options.len() * (1 + (variables + branch.choices.len()) / 8))
                .map_err(too_large)?;
            branches.extend(
                options
                    .iter()
                    .rev()
                    .map(|option| Branch { pending: vec![option], ..branch.clone() }),
            );
            continue;
        }
        let mut numbers = IndexSet::new();
        let mut atom = |relation, args: &[&Pattern]| {
            let args = args
                .iter()
                .map(|arg| unifier.resolved(arg, &branch.values, &mut numbers))
                .collect::<Result<_, _>>();
            args.map(|args| Atom { relation, args }).map_err(too_large)
        };
        let (mut heads, mut body) = (IndexSet::new(), IndexSet::new());
        for (literal, holds) in &branch.literals {
            if *holds { &mut body } else { &mut heads }
                .insert(atom(literal.relation, &literal.args.iter().collect::<Vec<_>>())?);
        }
        let mut is_vacuous = heads.iter().any(|head| body.contains(head));
        for &(left, right, sort) in &branch.differing {
            let differ = atom(signature.disequality(store, sort), &[left, right])?;
            is_vacuous |= differ.args[0] == differ.args[1];
            body.insert(differ);
        }
        if heads.len() > 1 && !is_vacuous {
            return Err(source.unsupported("a non-Horn assertion (this one has several heads)"));
        }
        clauses.extend((!is_vacuous).then(|| {
            (HornClause { head: heads.pop(), body: body.into_iter().collect() }, branch.is_exact)
        }));
    }
    Ok(clauses.into_iter().collect())
}

type Values<'f> = Vec<Option<&'f Pattern>>;

#[derive(Clone)]
struct Branch<'f> {
    pending: Vec<&'f Formula>,
    /// Disjunctions wait until all else is known, which may rule out most of their options.
    choices: Vec<&'f [Formula]>,
    values: Values<'f>,
    literals: Vec<(&'f Atom, bool)>,
    differing: Vec<(&'f Pattern, &'f Pattern, Sort)>,
    is_exact: bool,
}

struct Unifier {
    budget: Budget,
}

type Limited<T> = Result<T, pleach_automata::Exhausted>;

impl Unifier {
    /// False if the branch is contradictory.
    fn propagate(&mut self, branch: &mut Branch<'_>) -> Limited<bool> {
        while let Some(formula) = branch.pending.pop() {
            self.budget.spend(1)?;
            match formula {
                Formula::Any(options) if options.is_empty() => return Ok(false),
                Formula::Any(options) if options.len() > 1 => branch.choices.push(options),
                Formula::All(parts) | Formula::Any(parts) => {
                    branch.pending.extend(parts.iter().rev())
                }
                Formula::Holds(atom, holds) => branch.literals.push((atom, *holds)),
                Formula::Equal(left, right) if !self.unify(left, right, &mut branch.values)? => {
                    return Ok(false);
                }
                Formula::Equal(..) => {}
                Formula::Differ(left, right, sort) => branch.differing.push((left, right, *sort)),
                Formula::Unspecified => branch.is_exact = false,
            }
        }
        Ok(true)
    }

    fn unify<'f>(
        &mut self,
        left: &'f Pattern,
        right: &'f Pattern,
        values: &mut Values<'f>,
    ) -> Limited<bool> {
        let mut pairs = vec![(left, right)];
        while let Some((left, right)) = pairs.pop() {
            self.budget.spend(1)?;
            match (walk(left, values), walk(right, values)) {
                (Pattern::Variable(a), Pattern::Variable(b)) if a == b => {}
                (&Pattern::Variable(variable), term) | (term, &Pattern::Variable(variable)) => {
                    let mut mentioned = IndexSet::new();
                    self.resolved(term, values, &mut mentioned)?;
                    if mentioned.contains(&variable) {
                        return Ok(false);
                    }
                    values[variable] = Some(term);
                }
                (Pattern::Apply(f, xs), Pattern::Apply(g, ys)) if f == g => {
                    pairs.extend(xs.iter().zip(ys))
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The term under the values, with its variables renumbered by their place in `numbers`.
    fn resolved(
        &mut self,
        term: &Pattern,
        values: &Values<'_>,
        numbers: &mut IndexSet<usize>,
    ) -> Limited<Pattern> {
        self.budget.spend(1)?;
        Ok(match walk(term, values) {
            Pattern::Variable(variable) => Pattern::Variable(numbers.insert_full(*variable).0),
            Pattern::Apply(symbol, args) => Pattern::Apply(
                *symbol,
                args.iter()
                    .map(|arg| deep(|| self.resolved(arg, values, numbers)))
                    .collect::<Limited<_>>()?,
            ),
            member @ Pattern::Member(_) => member.clone(),
        })
    }
}

fn walk<'f>(mut term: &'f Pattern, values: &[Option<&'f Pattern>]) -> &'f Pattern {
    while let &Pattern::Variable(variable) = term
        && let Some(value) = values[variable]
    {
        term = value;
    }
    term
}
