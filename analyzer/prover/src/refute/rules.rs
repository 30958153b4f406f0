//! Clauses as shared terms.

use std::ops;

use pleach_arithmetic::{Constraint, Formula, Linear};
use pleach_automata::{deep, id};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    index::Index,
    terms::{Root, TermId, Terms},
    unify::Bank,
};
use crate::task::{Clause, Task};

/// A clause in the bank. Its variables are numbered from 0.
#[derive(Clone)]
pub(super) struct Rule {
    /// Of the clause in the problem.
    pub(super) position: usize,
    pub(super) head: Option<TermId>,
    pub(super) body: Vec<TermId>,
    pub(super) constraint: Formula,
    pub(super) variables: u32,
}

impl Rule {
    /// The rule under the bindings, with each variable that is still open bound to a default.
    pub(super) fn ground(&self, bank: &mut Bank, offset: u32) -> Self {
        let head = self.head.map(|head| bank.ground((head, offset)));
        let body = self.body.iter().map(|&atom| bank.ground((atom, offset))).collect();
        Self { position: self.position, head, body, constraint: Formula::TRUE, variables: 0 }
    }
}

pub(super) struct Rules {
    rules: Vec<Rule>,
    goals: Vec<usize>,
    by_relation: FxHashMap<Root, Vec<usize>>,
    pub(super) by_head: Index,
    /// The relations that some rule with a body derives.
    derived: FxHashSet<Root>,
    pub(super) have_constraints: bool,
    /// The goal in which the two ends of a search meet, if it works from both.
    pub(super) meeting: Option<usize>,
}

impl Rules {
    /// The clauses that a proof may use.
    pub(super) fn new(bank: &mut Bank, task: &Task) -> Self {
        Self::of(bank, task.clauses.iter().enumerate().filter(|(_, clause)| clause.is_exact))
    }

    /// These clauses, each with its position.
    pub(super) fn of<'a>(
        bank: &mut Bank,
        clauses: impl Iterator<Item = (usize, &'a Clause)>,
    ) -> Self {
        let mut rules = Vec::new();
        for (position, clause) in clauses {
            rules.push(Rule {
                position,
                head: clause.head.as_ref().map(|head| bank.terms.add(head)),
                body: clause.body.iter().map(|atom| bank.terms.add(atom)).collect(),
                constraint: split_disequations(&clause.constraint),
                variables: id(clause.variable_count()),
            });
        }
        Self::index(bank, rules)
    }

    pub(super) fn index(bank: &mut Bank, rules: Vec<Rule>) -> Self {
        let mut goals = Vec::new();
        let mut by_relation = FxHashMap::<Root, Vec<usize>>::default();
        let mut by_head = Index::new();
        let mut derived = FxHashSet::default();
        for (number, rule) in rules.iter().enumerate() {
            let Some(head) = rule.head else {
                goals.push(number);
                continue;
            };
            let relation = bank.terms.root(head);
            by_relation.entry(relation).or_default().push(number);
            by_head.insert(bank, (head, 0), number);
            if !rule.body.is_empty() {
                derived.insert(relation);
            }
        }
        let have_constraints = rules.iter().any(|rule| !rule.constraint.is_true());
        Self { rules, goals, by_relation, by_head, derived, have_constraints, meeting: None }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter()
    }

    /// Whether the relation is given by facts alone.
    pub(super) fn is_table(&self, relation: Root) -> bool {
        !self.derived.contains(&relation)
    }

    /// The rule for the clause at this position of the task, if it is exact.
    pub(super) fn at_position(&self, position: usize) -> Option<&Rule> {
        let number = self.rules.binary_search_by_key(&position, |rule| rule.position).ok()?;
        Some(&self.rules[number])
    }

    pub(super) fn goals(&self) -> &[usize] {
        &self.goals
    }

    /// These goals and the rules that can take part in deriving them, in their given order.
    pub(super) fn relevant_to(&self, goals: &[usize], terms: &Terms) -> Vec<usize> {
        let mut relevant = goals.to_vec();
        let mut relations = FxHashSet::default();
        let mut next = 0;
        while let Some(&rule) = relevant.get(next) {
            for &atom in &self.rules[rule].body {
                let relation = terms.root(atom);
                if relations.insert(relation) {
                    relevant.extend(self.by_relation.get(&relation).into_iter().flatten());
                }
            }
            next += 1;
        }
        relevant.sort_unstable();
        relevant
    }
}

/// Writes `t ≠ 0` as `t < 0 ∨ 0 < t`, whose parts can be asserted.
fn split_disequations(formula: &Formula) -> Formula {
    deep(|| match formula {
        Formula::Atom(_) => formula.clone(),
        Formula::And(parts) => Formula::all(parts.iter().map(split_disequations)),
        Formula::Or(parts) => Formula::any(parts.iter().map(split_disequations)),
        Formula::Not(inner) => match &**inner {
            Formula::Atom(Constraint::Zero(term)) => {
                let zero = Linear::default();
                Formula::any([Formula::less(term, &zero), Formula::less(&zero, term)])
            }
            _ => formula.clone(),
        },
    })
}

impl ops::Index<usize> for Rules {
    type Output = Rule;

    fn index(&self, number: usize) -> &Rule {
        &self.rules[number]
    }
}
