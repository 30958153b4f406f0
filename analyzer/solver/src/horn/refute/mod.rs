//! Looks for a ground derivation of a goal.
//!
//! [`forward`] derives facts with variables, lightest first, and is complete. [`backward`] works
//! from the goals by iterative deepening, and copes with relations too large to list. They take
//! turns. Either yields ground instances of clauses, which are then put in order.

mod backward;
mod forward;
mod index;
mod terms;

use pleach_automata::{Budget, Exhausted, Pattern, Store, Symbol};
use rustc_hash::FxHashMap;

use self::{
    backward::Backward,
    forward::Forward,
    terms::{Bank, TermId},
};
use super::{Atom, Problem, ProofStep};

/// A clause in the bank. Its variables are numbered from 0.
struct Rule {
    position: usize,
    head: Option<TermId>,
    body: Vec<TermId>,
    variables: u32,
}

pub(super) struct Refuter {
    bank: Bank,
    rules: Vec<Rule>,
}

/// A constant for when the clauses leave a term open.
pub(super) fn spare_constant(store: &mut Store) -> Symbol {
    store.symbol("anything", 0)
}

impl Refuter {
    pub(super) fn new(store: &mut Store, problem: &Problem) -> Self {
        let terms =
            |clause: &super::HornClause| clause.atoms().map(Atom::to_pattern).collect::<Vec<_>>();
        let is_definite = |term: &Pattern| {
            term.subpatterns()
                .all(|it| !matches!(it, Pattern::Member(set) if !store.is_single(*set)))
        };
        let usable = problem.clauses.iter().enumerate().filter(|(at, clause)| {
            !problem.approximate.contains(at) && terms(clause).iter().all(is_definite)
        });
        let usable: Vec<_> = usable.collect();
        let mut args = usable
            .iter()
            .flat_map(|(_, clause)| clause.atoms())
            .flat_map(|atom| &atom.args)
            .flat_map(Pattern::subpatterns);
        let constant =
            args.find(|term| matches!(term, Pattern::Apply(_, args) if args.is_empty())).cloned();
        let mut bank = Bank::new(
            &constant.unwrap_or_else(|| Pattern::Apply(spare_constant(store), Vec::new())),
            &problem.defaults,
        );
        let rules = usable.into_iter().map(|(position, clause)| Rule {
            position,
            head: clause.head.as_ref().map(|head| bank.add(&head.to_pattern())),
            body: clause.body.iter().map(|atom| bank.add(&atom.to_pattern())).collect(),
            variables: pleach_automata::id(clause.variable_count()),
        });
        Self { rules: rules.collect(), bank }
    }

    /// `None` if there is no derivation, or no more room to look for one.
    pub(super) fn run(mut self, mut budget: Budget) -> Result<Option<Vec<ProofStep>>, Exhausted> {
        let (mut forward, mut backward) = (Forward::new(&self.rules), Backward::new(&self.rules));
        let mut steps = 20_000_u64;
        loop {
            let found = forward
                .run(&mut self.bank, &mut budget.share(steps * 4))
                .or_else(|_| backward.run(&mut self.bank, &mut budget.share(steps)));
            match found {
                Ok(instances) => {
                    return Ok(instances.and_then(|instances| ordered(&self.bank, &instances)));
                }
                Err(_) if self.bank.is_full() => return Ok(None),
                Err(_) => budget.spend(5 * steps as usize)?,
            }
            steps += steps / 2;
        }
    }
}

/// The steps that lead to a goal, each after its premises.
fn ordered(bank: &Bank, instances: &[Rule]) -> Option<Vec<ProofStep>> {
    // Unit propagation picks for each fact an instance that does not rest on the fact itself.
    let (mut waiting, mut reasons) =
        (FxHashMap::<TermId, Vec<usize>>::default(), FxHashMap::default());
    let (mut pending, mut order) = ((0..instances.len()).rev().collect::<Vec<_>>(), Vec::new());
    while order.last().is_none_or(|&last: &usize| instances[last].head.is_some()) {
        let next = pending.pop()?;
        match (
            instances[next].body.iter().find(|&fact| !reasons.contains_key(fact)),
            instances[next].head,
        ) {
            (Some(&missing), _) => waiting.entry(missing).or_default().push(next),
            (None, Some(head)) if reasons.contains_key(&head) => {}
            (None, head) => {
                reasons.extend(head.map(|head| (head, order.len())));
                pending.extend(head.and_then(|head| waiting.remove(&head)).unwrap_or_default());
                order.push(next);
            }
        }
    }
    let mut is_needed = vec![false; order.len()];
    is_needed[order.len() - 1] = true;
    for step in (0..order.len()).rev() {
        if is_needed[step] {
            instances[order[step]].body.iter().for_each(|fact| is_needed[reasons[fact]] = true);
        }
    }
    let needed: Vec<usize> = (0..order.len()).filter(|&step| is_needed[step]).collect();
    let step = |&step: &usize| {
        let Rule { position, head, body, .. } = &instances[order[step]];
        let premises = body
            .iter()
            .map(|fact| needed.partition_point(|&earlier| earlier < reasons[fact]))
            .collect();
        Some(ProofStep {
            clause: *position,
            fact: head.map(|head| bank.atom(head)).map_or(Some(None), |atom| atom.map(Some))?,
            premises,
        })
    };
    needed.iter().map(step).collect()
}
