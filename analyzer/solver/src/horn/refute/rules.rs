//! Clauses as shared terms.

use std::ops;

use pleach_automata::id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    index::Index,
    terms::{Root, TermId, Terms},
    unify::Bank,
};
use crate::HornClause;

/// A clause in the bank. Its variables are numbered from 0.
pub(super) struct Rule {
    /// Of the clause in the problem.
    pub(super) position: usize,
    pub(super) head: Option<TermId>,
    pub(super) body: Vec<TermId>,
    pub(super) variables: u32,
}

impl Rule {
    /// The rule under the bindings, with each variable that is still open bound to a default.
    pub(super) fn ground(&self, bank: &mut Bank, offset: u32) -> Self {
        let head = self.head.map(|head| bank.ground((head, offset)));
        let body = self.body.iter().map(|&atom| bank.ground((atom, offset))).collect();
        Self { position: self.position, head, body, variables: 0 }
    }
}

pub(super) struct Rules {
    rules: Vec<Rule>,
    goals: Vec<usize>,
    by_relation: FxHashMap<Root, Vec<usize>>,
    pub(super) by_head: Index,
}

impl Rules {
    pub(super) fn new(bank: &mut Bank, clauses: &[(usize, &HornClause)]) -> Self {
        let mut rules = Vec::new();
        let mut goals = Vec::new();
        let mut by_relation = FxHashMap::<Root, Vec<usize>>::default();
        let mut by_head = Index::new();
        for (number, &(position, clause)) in clauses.iter().enumerate() {
            let head = clause.head.as_ref().map(|head| bank.terms.add_atom(head));
            let body = clause.body.iter().map(|atom| bank.terms.add_atom(atom)).collect();
            match head {
                Some(head) => {
                    by_relation.entry(bank.terms.root(head)).or_default().push(number);
                    by_head.insert(bank, (head, 0), number);
                }
                None => goals.push(number),
            }
            rules.push(Rule { position, head, body, variables: id(clause.variable_count()) });
        }
        Self { rules, goals, by_relation, by_head }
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

impl ops::Index<usize> for Rules {
    type Output = Rule;

    fn index(&self, number: usize) -> &Rule {
        &self.rules[number]
    }
}
