//! The clauses by their relation, each with a conjunction for its constraint.

use pleach_arithmetic::{Constraint, Formula, Integer, Linear};
use pleach_automata::{Symbol, deep};
use rustc_hash::FxHashMap;

use super::claim::{Cell, write_pattern};
use crate::task::{Task, parts};

/// A constraint with more cases is weakened, which can only cost a proof.
const MOST_CASES: usize = 32;

/// One case of a clause.
pub(super) struct Rule {
    /// Empty for a goal.
    pub head: Vec<Cell>,
    pub body: Vec<Cell>,
    pub constraints: Vec<Constraint>,
    pub variable_count: usize,
}

#[derive(Default)]
pub(super) struct Rules {
    pub goals: Vec<Rule>,
    /// Those with shorter bodies come first.
    by_relation: FxHashMap<Symbol, Vec<Rule>>,
}

impl Rules {
    pub(super) fn new(task: &Task) -> Self {
        let mut rules = Self::default();
        let mut clauses: Vec<_> = task.clauses.iter().collect();
        clauses.sort_by_key(|clause| clause.body.len());
        for clause in clauses {
            let mut head = Vec::new();
            let mut group = &mut rules.goals;
            if let Some(atom) = &clause.head {
                write_pattern(atom, &mut head);
                group = rules.by_relation.entry(parts(atom).0).or_default();
            }
            let mut body = Vec::new();
            for atom in &clause.body {
                write_pattern(atom, &mut body);
            }
            let variable_count = clause.variable_count();
            for constraints in cases(&clause.constraint) {
                let head = head.clone();
                group.push(Rule { head, body: body.clone(), constraints, variable_count });
            }
        }
        rules
    }

    /// The rules for the atom's relation.
    pub(super) fn of(&self, atom: &[Cell]) -> &[Rule] {
        let rules = atom[0].symbol().and_then(|relation| self.by_relation.get(&relation));
        rules.map_or(&[], Vec::as_slice)
    }
}

/// Conjunctions, one of which holds wherever the formula does.
fn cases(formula: &Formula) -> Vec<Vec<Constraint>> {
    let anything = vec![Vec::new()];
    let found: Vec<_> = match formula {
        Formula::Atom(constraint) => vec![vec![constraint.clone()]],
        Formula::Not(inner) => match &**inner {
            Formula::Atom(constraint) => match negations(constraint) {
                Some(negations) => negations.into_iter().map(|case| vec![case]).collect(),
                None => return anything,
            },
            compound => deep(|| cases(&!compound.clone())),
        },
        Formula::Or(parts) => parts.iter().flat_map(|part| deep(|| cases(part))).collect(),
        Formula::And(parts) => {
            let mut product = anything.clone();
            for part in parts {
                let factor = deep(|| cases(part));
                if let [only] = &factor[..] {
                    product.iter_mut().for_each(|case| case.extend_from_slice(only));
                } else if product.len() * factor.len() <= MOST_CASES {
                    let earlier = std::mem::take(&mut product);
                    for case in &earlier {
                        product.extend(factor.iter().map(|more| [&case[..], more].concat()));
                    }
                }
            }
            product
        }
    };
    if found.len() > MOST_CASES { anything } else { found }
}

/// The ways in which the constraint can fail, unless there are too many.
pub(super) fn negations(constraint: &Constraint) -> Option<Vec<Constraint>> {
    let one = Linear::from(Integer::ONE);
    let positive = |term: &Linear| Constraint::NonNegative(term - &one);
    match constraint {
        Constraint::NonNegative(term) => Some(vec![positive(&-term)]),
        Constraint::Zero(term) => Some(vec![positive(term), positive(&-term)]),
        Constraint::Multiple(term, modulus) => {
            let modulus = modulus.abs().to_i64().filter(|&it| it <= MOST_CASES as i64)?;
            let with_remainder = |rest: i64| constraint.with_term(term - &Linear::from(rest));
            Some((1..modulus).map(with_remainder).collect())
        }
    }
}
