//! SLD resolution from one goal clause with iterative deepening, as in Stickel's Prolog technology
//! theorem prover (1988). A ground subgoal is proved once, and its failure at a depth is
//! remembered. The time can grow exponentially with the depth.

use pleach_automata::{Budget, Exhausted, deep};
use rustc_hash::FxHashMap;

use super::{
    index::Candidates,
    rules::{Rule, Rules},
    terms::TermId,
    unify::{Bank, Placed},
};

/// Of this many open subgoals, the one with the fewest rules to try goes first.
const LOOKAHEAD: usize = 6;
/// What choosing a subgoal costs, beside the terms that it visits.
const STEPS_PER_CHOICE: usize = 4;
/// Copying this many subgoals costs a step.
const SUBGOALS_PER_STEP: usize = 4;
/// Each level of the search holds its own list of subgoals, so memory grows with the square of this.
const MOST_APPLIED: usize = 20_000;

#[derive(Clone, Copy)]
struct Subgoal {
    atom: Placed,
    /// How many more rules may be applied below it.
    depth: u32,
}

pub(super) struct Backward<'a> {
    rules: &'a Rules,
    goal: usize,
    depth: u32,
    /// Whether a limit has stopped the current search anywhere.
    was_cut: bool,
    failed: FxHashMap<TermId, u32>,
    /// The rules applied so far, each with its offset.
    applied: Vec<(usize, u32)>,
    /// The first variable not in use.
    free: u32,
}

impl<'a> Backward<'a> {
    pub(super) fn new(rules: &'a Rules, goal: usize) -> Self {
        Self {
            rules,
            goal,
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
        let goal = &self.rules[self.goal];
        loop {
            self.was_cut = false;
            self.applied = vec![(self.goal, 0)];
            self.free = goal.variables;
            if self.prove(bank, subgoals(goal, 0, self.depth).collect(), budget)? {
                let ground = |&(rule, offset): &(usize, u32)| self.rules[rule].ground(bank, offset);
                return Ok(Some(self.applied.iter().map(ground).collect()));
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
        mut subgoals: Vec<Subgoal>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        bank.charge(STEPS_PER_CHOICE + subgoals.len() / SUBGOALS_PER_STEP, budget)?;
        let Some((position, rules)) = self.choose(bank, &subgoals) else { return Ok(true) };
        let subgoal = subgoals.remove(position);
        let atom = bank.instance(subgoal.atom);
        if self.applied.len() > MOST_APPLIED || !bank.terms.is_writable(atom) {
            self.was_cut = true;
            return Ok(false);
        }
        if self.failed.get(&atom).is_some_and(|&tried| tried >= subgoal.depth) {
            self.was_cut = true;
            return Ok(false);
        }
        if !bank.terms.is_ground(atom) && !subgoals.is_empty() {
            return self.resolve(bank, subgoal, &rules, &subgoals, budget);
        }
        // Nothing else depends on how this one is proved.
        if self.resolve(bank, subgoal, &rules, &[], budget)? {
            return deep(|| self.prove(bank, subgoals, budget));
        }
        self.failed.insert(atom, subgoal.depth);
        Ok(false)
    }

    /// The position of the subgoal to prove next, and the rules to try for it, shortest first.
    fn choose(&self, bank: &mut Bank, subgoals: &[Subgoal]) -> Option<(usize, Candidates)> {
        let options = subgoals.iter().take(LOOKAHEAD).enumerate().map(|(position, subgoal)| {
            let rules = self.rules.by_head.unifiable(bank, subgoal.atom);
            let is_open = bank.open_args(subgoal.atom) == bank.terms.args(subgoal.atom.0).len();
            ((rules.len() > 1, is_open, rules.len()), position, rules)
        });
        let (_, position, mut rules) = options.min_by_key(|(rank, ..)| *rank)?;
        rules.sort_unstable_by_key(|&rule| (self.rules[rule].body.len(), rule));
        Some((position, rules))
    }

    fn resolve(
        &mut self,
        bank: &mut Bank,
        Subgoal { atom, depth }: Subgoal,
        rules: &[usize],
        rest: &[Subgoal],
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mark = bank.mark();
        let applied = self.applied.len();
        let offset = self.free;
        for &number in rules {
            let rule = &self.rules[number];
            if depth == 0 && !rule.body.is_empty() {
                self.was_cut = true;
            } else if rule.head.is_some_and(|head| bank.unify((head, offset), atom)) {
                self.applied.push((number, offset));
                self.free += rule.variables;
                let body = subgoals(rule, offset, depth.saturating_sub(1));
                let remaining = body.chain(rest.iter().copied()).collect();
                if deep(|| self.prove(bank, remaining, budget))? {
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

fn subgoals(rule: &Rule, offset: u32, depth: u32) -> impl Iterator<Item = Subgoal> {
    rule.body.iter().map(move |&atom| Subgoal { atom: (atom, offset), depth })
}
