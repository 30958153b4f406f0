//! Which atom of a claim to unfold.

use pleach_automata::{Budget, Exhausted};

use super::{
    claim::{Claim, arguments},
    cover::Target,
    graph::{Graph, Unfolding},
    resolve::{Resolver, atoms},
    rules::Rules,
};

/// Looking ahead from one atom unfolds at most so many claims.
const LOOKAHEAD: usize = 24;
/// So many atoms of a claim are looked ahead from, and so many are kept to back up to.
const MOST_COMPARED: usize = 10;
const MOST_CHOICES: usize = 3;

/// How an atom is chosen without looking ahead, among those that are otherwise as good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Preference {
    Oldest,
    Largest,
    Newest,
}

/// What the rules make of one atom.
#[derive(Clone, Copy)]
pub(super) struct Prospect {
    pub position: usize,
    pub rule_count: usize,
    /// Whether each rule takes apart a constructor that is there already, or is a fact.
    pub is_decided: bool,
}

/// The atoms, best first: those that at most one rule gives, and then those that are decided.
/// It stops at an atom that no rule gives.
pub(super) fn prospects(
    claim: &Claim,
    rules: &Rules,
    budget: &mut Budget,
) -> Result<Vec<Prospect>, Exhausted> {
    let mut resolver = Resolver::new(claim);
    let mut prospects = Vec::new();
    for (position, atom) in atoms(&claim.cells, 0).enumerate() {
        let mut prospect = Prospect { position, rule_count: 0, is_decided: true };
        for rule in rules.of(atom.cells) {
            let start = resolver.checkpoint();
            if resolver.apply(atom, rule, budget)? {
                prospect.rule_count += 1;
                let mut pairs = arguments(atom.cells).zip(arguments(&rule.head));
                prospect.is_decided &= rule.body.is_empty()
                    || pairs.any(|(own, head)| own.len() > 1 && head.len() > 1);
            }
            resolver.undo(start);
        }
        if prospect.rule_count == 0 {
            return Ok(vec![prospect]);
        }
        prospects.push(prospect);
    }
    prospects.sort_by_key(|it| (it.rule_count > 1, !it.is_decided));
    Ok(prospects)
}

pub(super) fn unfold(
    claim: &Claim,
    selected: usize,
    rules: &Rules,
    budget: &mut Budget,
) -> Result<Unfolding, Exhausted> {
    let resolvents = Resolver::new(claim).unfold(selected, rules, budget)?;
    Ok(Unfolding { selected, resolvents })
}

/// An atom that leaves nothing, or else only smaller claims, or else a single claim.
pub(super) fn preferred(
    claim: &Claim,
    preference: Preference,
    rules: &Rules,
    budget: &mut Budget,
) -> Result<Option<Unfolding>, Exhausted> {
    let atoms: Vec<_> = claim.atoms().collect();
    let mut prospects = prospects(claim, rules, budget)?;
    prospects.sort_by_key(|&Prospect { position, rule_count, .. }| {
        let constructors = atoms[position].iter().filter(|cell| cell.symbol().is_some());
        match preference {
            Preference::Oldest => (false, 0, position),
            Preference::Newest => (rule_count > 1, usize::MAX - position, position),
            Preference::Largest => (rule_count > 1, usize::MAX - constructors.count(), position),
        }
    });
    let size = |claim: &Claim| claim.cells.len() - claim.atoms().count();
    let mut first = None;
    for prospect in prospects {
        let unfolding = unfold(claim, prospect.position, rules, budget)?;
        if unfolding.resolvents.iter().all(|resolvent| size(resolvent) < size(claim)) {
            return Ok(Some(unfolding));
        }
        first.get_or_insert(unfolding);
    }
    Ok(first)
}

/// Compares atoms by what is left once the others have been unfolded in step with them.
pub(super) struct Lookahead<'l> {
    pub claim: &'l Claim,
    pub rules: &'l Rules,
    pub graph: &'l Graph,
}

impl Lookahead<'_> {
    /// The best comes last.
    pub(super) fn choices(&self, budget: &mut Budget) -> Result<Vec<Unfolding>, Exhausted> {
        let mut prospects = prospects(self.claim, self.rules, budget)?;
        if let Some(first) = prospects.first().filter(|first| first.rule_count <= 1) {
            return Ok(vec![unfold(self.claim, first.position, self.rules, budget)?]);
        }
        prospects.truncate(MOST_COMPARED);
        let mut choices = Vec::new();
        for prospect in prospects {
            let unfolding = unfold(self.claim, prospect.position, self.rules, budget)?;
            let cost = self.cost(&unfolding.resolvents, budget)?;
            choices.push(((cost > 0, !prospect.is_decided, cost), unfolding));
            if cost == 0 {
                break;
            }
        }
        choices.sort_by_key(|(rank, _)| *rank);
        choices.truncate(MOST_CHOICES);
        Ok(choices.into_iter().rev().map(|(_, unfolding)| unfolding).collect())
    }

    /// One large claim that is left is worse than several small ones.
    fn cost(&self, resolvents: &[Claim], budget: &mut Budget) -> Result<u64, Exhausted> {
        let mut pending = std::collections::VecDeque::from(resolvents.to_vec());
        let mut fuel = LOOKAHEAD;
        let mut cost = 0_u64;
        while let Some(claim) = pending.pop_front() {
            if Target::new(&claim).follows_from(self.claim, budget)?
                || self.graph.find_cover(&claim, budget)?.is_some()
            {
                continue;
            }
            if fuel > 0
                && let Some(next) = prospects(&claim, self.rules, budget)?.first()
                && (next.rule_count <= 1 || next.is_decided)
            {
                fuel -= 1;
                pending.extend(unfold(&claim, next.position, self.rules, budget)?.resolvents);
            } else {
                cost = cost.saturating_add((1 + claim.cells.len() as u64).pow(4));
            }
        }
        Ok(cost)
    }
}
