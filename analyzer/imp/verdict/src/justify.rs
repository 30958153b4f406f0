//! The evidence for one check, for a person who asks why it holds.

use indexmap::IndexMap;
use pleach_automata::{Budget, Store, Symbol};
use pleach_flow::{Alarm, Report};
use pleach_runner::Runner;
use pleach_solver::Signature;

use crate::{
    calls::CallSite,
    decide::PROVING_IN_ALL,
    facts::Facts,
    horn::Meaning,
    prove::{Prover, Status},
};

/// Verified evidence that no run fails a check if it gets there through some calls.
pub struct Certificate {
    /// From the inside out.
    pub calls: Vec<CallSite>,
    pub evidence: pleach_solver::Verdict,
    /// These three say what the evidence's symbols are.
    pub store: Store,
    pub signature: Signature,
    pub meanings: IndexMap<Symbol, Meaning>,
}

/// Certificates that together cover all runs, if the prover finds them.
pub fn justify<'a>(
    report: &Report<'a>,
    runner: &mut Runner<'a>,
    alarm: &Alarm<'a>,
) -> Option<Vec<Certificate>> {
    let facts = Facts::new(report, runner);
    let options = report.analysis().options();
    let mut prover = Prover::new(&[facts.target(alarm)], true);
    let budget = &mut Budget::steps(options.scaled(PROVING_IN_ALL)).until(options.deadline);
    while let Some(round) = prover.next_round(&facts, runner, &|_| true, budget) {
        prover.record(&facts, runner, round.run(&facts, budget, || {}));
    }
    let mut certificates = Vec::new();
    for obligation in prover.frontier(0) {
        let Status::Proved(Some(proof)) = &obligation.status else { return None };
        let (clauses, evidence) = &**proof;
        certificates.push(Certificate {
            calls: obligation.calls.clone(),
            evidence: evidence.clone(),
            store: clauses.store.clone(),
            signature: clauses.problem.signature.clone(),
            meanings: clauses.meanings.clone(),
        });
    }
    Some(certificates)
}
