//! A quick search for values that make a claim false.

use pleach_automata::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::{
    claim::Claim,
    resolve::{Resolver, Term, atoms},
    rules::Rules,
};

/// A derivation with more steps is not followed, which also bounds the recursion.
const LONGEST_DERIVATION: usize = 150;
/// Hashing a cell three times takes about this long.
const STEPS_PER_CELL: usize = 1;

/// Remembers what has been tried, by the claims' fingerprints.
pub(super) struct Tester {
    /// The steps that one search may take.
    effort: u64,
    is_false: FxHashMap<u64, bool>,
}

impl Tester {
    pub(super) fn new(effort: u64) -> Self {
        Self { effort, is_false: FxHashMap::default() }
    }

    /// From now on, no claim is trusted before a longer search.
    pub(super) fn try_harder(&mut self, effort: u64) {
        self.effort = effort;
        self.is_false.retain(|_, is_false| *is_false);
    }

    pub(super) fn note_false(&mut self, claim: &Claim) {
        self.is_false.insert(claim.fingerprint(), true);
    }

    pub(super) fn refutes(
        &mut self,
        claim: &Claim,
        rules: &Rules,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        budget.spend(STEPS_PER_CELL * claim.weight())?;
        let fingerprint = claim.fingerprint();
        if let Some(&is_false) = self.is_false.get(&fingerprint) {
            return Ok(is_false);
        }
        let found = budget.attempt(self.effort, |budget| deepen(claim, rules, budget))?;
        let is_false = found == Some(true);
        self.is_false.insert(fingerprint, is_false);
        Ok(is_false)
    }
}

fn deepen(claim: &Claim, rules: &Rules, budget: &mut Budget) -> Result<bool, Exhausted> {
    let mut search = Search { rules, resolver: Resolver::new(claim), is_cut_short: true };
    let open: Vec<_> = atoms(&claim.cells, 0).collect();
    let mut choices = 1;
    while search.is_cut_short && choices < LONGEST_DERIVATION {
        search.is_cut_short = false;
        if search.derives(&open, choices, LONGEST_DERIVATION, budget)? {
            return Ok(true);
        }
        choices += 1 + choices / 4;
    }
    Ok(false)
}

struct Search<'c> {
    rules: &'c Rules,
    resolver: Resolver<'c>,
    /// Whether more choices could lead further.
    is_cut_short: bool,
}

impl<'c> Search<'c> {
    /// Whether the atoms have a derivation that chooses a rule with a body at most so many times.
    fn derives(
        &mut self,
        open: &[Term<'c>],
        choices: usize,
        length: usize,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        if open.is_empty() || length < open.len() {
            return Ok(open.is_empty());
        }
        let (selected, rule_count) = self.most_decided(open, budget)?;
        if rule_count == 0 {
            return Ok(false);
        }
        let atom = open[selected];
        let mut rest = open.to_vec();
        rest.remove(selected);
        for rule in self.rules.of(atom.cells) {
            let cost = usize::from(rule_count > 1 && !rule.body.is_empty());
            if cost > choices {
                self.is_cut_short = true;
                break;
            }
            let start = self.resolver.checkpoint();
            if self.resolver.apply(atom, rule, budget)? {
                rest.truncate(open.len() - 1);
                rest.extend(atoms(&rule.body, start.variable_count));
                if self.derives(&rest, choices - cost, length - 1, budget)? {
                    return Ok(true);
                }
            }
            self.resolver.undo(start);
        }
        Ok(false)
    }

    /// The position of the oldest atom that the fewest rules give, and their number.
    fn most_decided(
        &mut self,
        open: &[Term<'c>],
        budget: &mut Budget,
    ) -> Result<(usize, usize), Exhausted> {
        let mut best = (0, usize::MAX);
        for (position, &atom) in open.iter().enumerate() {
            let mut count = 0;
            for rule in self.rules.of(atom.cells) {
                count += usize::from(self.resolver.unifies(atom, rule, budget)?);
                if count >= best.1 {
                    break;
                }
            }
            if count < best.1 {
                best = (position, count);
            }
            if count <= 1 {
                break;
            }
        }
        Ok(best)
    }
}
