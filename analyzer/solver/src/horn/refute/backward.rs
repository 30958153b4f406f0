//! SLD resolution with iterative deepening. A ground goal is proved once, and its failure at a
//! depth is remembered.

use pleach_automata::{Budget, Exhausted, deep};
use rustc_hash::FxHashMap;

use super::{
    Rule,
    index::Index,
    terms::{Bank, Placed, Root, TermId},
};

/// An atom, and how many more rules may be applied below it.
type Goal = (Placed, u32);

/// Of this many open goals, the one with the fewest rules to try goes first.
const LOOKAHEAD: usize = 6;

pub(super) struct Backward<'a> {
    rules: &'a [Rule],
    by_head: Option<Index>,
    depth: u32,
    /// Whether the depth has stopped the current search anywhere.
    was_cut: bool,
    failed: FxHashMap<TermId, u32>,
    /// The rules applied so far, each with its offset.
    applied: Vec<(usize, u32)>,
    /// The first variable not in use.
    free: u32,
}

impl<'a> Backward<'a> {
    pub(super) fn new(rules: &'a [Rule]) -> Self {
        Self {
            rules,
            by_head: None,
            depth: 1,
            was_cut: false,
            failed: FxHashMap::default(),
            applied: Vec::new(),
            free: 0,
        }
    }

    /// Can be called again with a new budget. `None` if there is no derivation at any depth.
    pub(super) fn run(
        &mut self,
        bank: &mut Bank,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Rule>>, Exhausted> {
        bank.undo(0);
        self.by_head.get_or_insert_with(|| {
            let mut index = Index::new();
            self.rules.iter().enumerate().for_each(|(number, rule)| {
                rule.head.into_iter().for_each(|head| index.insert(bank, (head, 0), number))
            });
            index
        });
        loop {
            self.was_cut = false;
            for (number, rule) in
                self.rules.iter().enumerate().filter(|(_, rule)| rule.head.is_none())
            {
                (self.applied, self.free) = (vec![(number, 0)], rule.variables);
                if self.prove(
                    bank,
                    rule.body.iter().map(|&atom| ((atom, 0), self.depth)).collect(),
                    budget,
                )? {
                    return Ok(Some(
                        self.applied
                            .iter()
                            .map(|&(rule, offset)| bank.ground(&self.rules[rule], offset))
                            .collect(),
                    ));
                }
            }
            if !self.was_cut {
                return Ok(None);
            }
            self.depth += 1;
        }
    }

    /// On success the bindings stay. On failure the caller undoes them.
    fn prove(
        &mut self,
        bank: &mut Bank,
        mut goals: Vec<Goal>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(if bank.is_full() {
            usize::MAX
        } else {
            4 + goals.len() / 4 + std::mem::take(&mut bank.work)
        })?;
        let Some(by_head) = &self.by_head else { return Ok(false) };
        let options = (0..goals.len().min(LOOKAHEAD))
            .map(|at| (at, by_head.candidates(bank, goals[at].0, true)))
            .collect::<Vec<_>>();
        let is_open = |(atom, offset): Placed| {
            bank.args(atom)
                .iter()
                .all(|&arg| matches!(bank.root(bank.resolve((arg, offset)).0), Root::Variable(_)))
        };
        let Some((at, mut rules)) = options
            .into_iter()
            .min_by_key(|(at, rules)| (rules.len() > 1, is_open(goals[*at].0), rules.len()))
        else {
            return Ok(true);
        };
        rules.sort_unstable_by_key(|&rule| (self.rules[rule].body.len(), rule));
        let (goal, depth) = goals.remove(at);
        let atom = bank.instance(goal, &mut Vec::new());
        if self.failed.get(&atom).is_some_and(|&tried| tried >= depth) {
            self.was_cut = true;
            return Ok(false);
        }
        if bank.variables(atom) > 0 && !goals.is_empty() {
            return self.resolve(bank, (goal, depth), &rules, &goals, budget);
        }
        if self.resolve(bank, (goal, depth), &rules, &[], budget)? {
            return deep(|| self.prove(bank, goals, budget));
        }
        self.failed.insert(atom, depth);
        Ok(false)
    }

    fn resolve(
        &mut self,
        bank: &mut Bank,
        (goal, depth): Goal,
        rules: &[usize],
        rest: &[Goal],
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let (mark, applied, offset) = (bank.mark(), self.applied.len(), self.free);
        for &number in rules {
            let rule = &self.rules[number];
            if depth == 0 && !rule.body.is_empty() {
                self.was_cut = true;
            } else if rule.head.is_some_and(|head| bank.unify((head, offset), goal)) {
                self.applied.push((number, offset));
                self.free += rule.variables;
                let goals = rule
                    .body
                    .iter()
                    .map(|&atom| ((atom, offset), depth - 1))
                    .chain(rest.iter().copied())
                    .collect();
                if deep(|| self.prove(bank, goals, budget))? {
                    return Ok(true);
                }
            }
            bank.undo(mark);
            self.applied.truncate(applied);
            self.free = offset;
        }
        Ok(false)
    }
}
