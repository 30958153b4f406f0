//! Lets forward search work from the goals too, so that the two ends meet in the middle.
//!
//! `wanted(A)` says that a goal follows from `A`. A rule `H ⇐ B ∧ tables` with one derived atom gets
//! the contrapositive `wanted(B) ⇐ wanted(H) ∧ tables`, and the new goal is `wanted(X) ∧ X`. Where
//! each state has `b` successors, a path of length `n` then takes about `b^(n/2)` facts.

use pleach_arithmetic::Formula;
use smallvec::smallvec;

use super::{
    rules::{Rule, Rules},
    terms::{Args, Root, TermId, Terms},
    unify::Bank,
};

/// The rules, their contrapositives and the goal that joins them. `None` if there is no way back.
pub(super) fn both_ways(rules: &Rules, bank: &mut Bank) -> Option<Rules> {
    let mut all = Vec::from_iter(rules.iter().cloned());
    let mut has_start = false;
    let mut has_step = false;
    for rule in rules.iter() {
        let Some(main) = only_derived_atom(rules, rule, &bank.terms) else { continue };
        let mut body = rule.body.clone();
        let head = Some(wanted(body.remove(main), &mut bank.terms));
        body.extend(rule.head.map(|head| wanted(head, &mut bank.terms)));
        all.push(Rule { head, body, ..rule.clone() });
        has_start |= rule.head.is_none();
        has_step |= rule.head.is_some();
    }
    if !has_start || !has_step {
        return None;
    }
    let any = bank.terms.node(Root::Variable(0), Args::new());
    let body = vec![wanted(any, &mut bank.terms), any];
    let meeting = all.len();
    all.push(Rule {
        position: usize::MAX,
        head: None,
        body,
        constraint: Formula::TRUE,
        variables: 1,
    });
    let mut both = Rules::index(bank, all);
    both.meeting = Some(meeting);
    Some(both)
}

/// Turns the instances of contrapositives back into instances of the rules.
pub(super) fn turn_back(rules: &Rules, instances: &mut Vec<Rule>, terms: &Terms) {
    instances.retain_mut(|instance| {
        let Some(rule) = rules.at_position(instance.position) else { return false };
        if let Some(atom) = instance.head.and_then(|head| what_is_wanted(head, terms))
            && let Some(main) = only_derived_atom(rules, rule, terms)
        {
            instance.head = rule.head.and_then(|_| what_is_wanted(instance.body.pop()?, terms));
            instance.body.insert(main, atom);
        }
        true
    });
}

/// `A` for `wanted(A)`, and `wanted(A)` for `A` if that term exists.
pub(super) fn counterpart(fact: TermId, terms: &Terms) -> Option<TermId> {
    what_is_wanted(fact, terms).or_else(|| terms.find(Root::Wanted, smallvec![fact]))
}

fn wanted(atom: TermId, terms: &mut Terms) -> TermId {
    terms.node(Root::Wanted, smallvec![atom])
}

fn what_is_wanted(fact: TermId, terms: &Terms) -> Option<TermId> {
    (terms.root(fact) == Root::Wanted).then(|| terms.args(fact)[0])
}

/// The position of the atom of the body that is not looked up in a table, if there is just one.
fn only_derived_atom(rules: &Rules, rule: &Rule, terms: &Terms) -> Option<usize> {
    let mut derived = (0..rule.body.len()).filter(|&at| !rules.is_table(terms.root(rule.body[at])));
    derived.next().filter(|_| derived.next().is_none())
}
