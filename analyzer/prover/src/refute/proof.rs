//! Puts ground instances of clauses in the order of a proof.

use pleach_automata::Exhausted;
use rustc_hash::FxHashMap;

use super::{rules::Rule, terms::TermId, unify::Bank};
use crate::task::{Proof, ProofStep};

/// The nodes that all facts of a proof may have together: about 15 MB of text.
pub(super) const HEAVIEST_PROOF: u64 = 5_000_000;

/// The steps that lead to a goal, each after its premises.
pub(super) fn steps(bank: &Bank, instances: &[Rule]) -> Result<Option<Proof>, Exhausted> {
    let Some(derivation) = Derivation::new(instances) else { return Ok(None) };
    let needed = derivation.needed();
    let mut weight = 0;
    for fact in needed.iter().filter_map(|&step| derivation.order[step].head) {
        weight += u64::from(bank.terms.weight(fact));
        if weight > HEAVIEST_PROOF || !bank.terms.is_writable(fact) {
            return Err(Exhausted::Size);
        }
    }
    let number = |fact| needed.partition_point(|&earlier| earlier < derivation.reasons[fact]);
    let mut steps = Vec::new();
    for &step in &needed {
        let instance = derivation.order[step];
        steps.push(ProofStep {
            clause: instance.position,
            fact: instance.head.map(|head| bank.terms.pattern(head)),
            premises: instance.body.iter().map(number).collect(),
        });
    }
    Ok(Some(Proof { steps, numbers: bank.terms.numbers() }))
}

/// Instances in an order in which each rests on earlier ones. The last is a goal.
struct Derivation<'a> {
    order: Vec<&'a Rule>,
    /// Where in the order each fact is derived.
    reasons: FxHashMap<TermId, usize>,
}

impl<'a> Derivation<'a> {
    /// Unit propagation picks for each fact an instance that does not rest on the fact itself.
    fn new(instances: &'a [Rule]) -> Option<Self> {
        let mut order = Vec::new();
        let mut reasons = FxHashMap::default();
        let mut waiting = FxHashMap::<TermId, Vec<&Rule>>::default();
        let mut pending: Vec<&Rule> = instances.iter().rev().collect();
        while let Some(instance) = pending.pop() {
            if let Some(&missing) = instance.body.iter().find(|&fact| !reasons.contains_key(fact)) {
                waiting.entry(missing).or_default().push(instance);
                continue;
            }
            let Some(head) = instance.head else {
                order.push(instance);
                return Some(Self { order, reasons });
            };
            if *reasons.entry(head).or_insert(order.len()) == order.len() {
                order.push(instance);
                pending.extend(waiting.remove(&head).unwrap_or_default());
            }
        }
        None
    }

    /// The positions in the order that the goal rests on, and its own.
    fn needed(&self) -> Vec<usize> {
        let mut is_needed = vec![false; self.order.len()];
        is_needed[self.order.len() - 1] = true;
        for (step, instance) in self.order.iter().enumerate().rev() {
            if is_needed[step] {
                for fact in &instance.body {
                    is_needed[self.reasons[fact]] = true;
                }
            }
        }
        (0..self.order.len()).filter(|&step| is_needed[step]).collect()
    }
}
