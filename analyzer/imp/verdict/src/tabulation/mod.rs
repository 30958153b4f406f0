//! Proves checks by running the program over the classes of a finite algebra.
//!
//! The sets, patterns and constants that the code mentions split all values into finitely many
//! classes. A state is one class for each live variable, so relations between variables survive,
//! and a function is a table from argument classes to result classes. There are finitely many
//! states, and every real run maps onto them: a check that none of them fails is proved.
//!
//! This is abstract interpretation (Cousot and Cousot, 1977) over a finite domain. It knows nothing of
//! lengths or of order, which are the prover's. It is kept beside that for facts about the shape of
//! values, such as the colours of a red-black tree, for which it needs no solver and is far quicker.

mod domain;
mod seeds;
mod state;
mod step;
mod tables;

use indexmap::IndexMap;
use pleach_automata::{Budget, Exhausted};
use pleach_lang::{
    code::{Code, Slice},
    ir::{Expr, Function, Site},
    run::{FunctionId, Program},
};
use pleach_runner::{Functions, Runner, Target};
use rustc_hash::FxHashMap;

pub(crate) use self::seeds::Seeds;
use self::{
    domain::Domain,
    tables::{Body, Start, Tabulation},
};
use crate::{calls::calls_in, facts::Facts};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attempt {
    /// How many calls above the checks the runs start. The set solution gives the arguments there.
    pub(crate) callers: usize,
    /// Whether statements that the checks do not depend on are left out.
    pub(crate) sliced: bool,
    /// Whether the classes also tell apart the sets that were found for parameters and variables.
    pub(crate) enriched: bool,
}

/// Far enough to see what a wrapper and its caller pass, without taking in the whole program.
const NEAR_CALLERS: usize = 2;

/// From cheap to thorough.
pub(crate) const ATTEMPTS: [Attempt; 5] = {
    let local = Attempt { callers: 0, sliced: true, enriched: false };
    let global = Attempt { callers: usize::MAX, ..local };
    [
        local,
        Attempt { callers: NEAR_CALLERS, ..local },
        global,
        Attempt { enriched: true, ..global },
        Attempt { sliced: false, enriched: true, ..global },
    ]
};

/// The targets that cannot fail. All calls of their function that matter start in `above`.
pub(crate) fn prove(
    facts: &Facts<'_, '_>,
    runner: &mut Runner<'_>,
    known_seeds: &mut Seeds,
    attempt: Attempt,
    above: &Functions,
    targets: &[Target],
    budget: &mut Budget,
) -> Result<Vec<Target>, Exhausted> {
    let mut seeds = Vec::new();
    let mut bodies = FxHashMap::default();
    let mut modulus = 1;
    for (id, slice) in slices(facts, &runner.program, above, targets, attempt.sliced, budget)? {
        seeds.extend(known_seeds.of(facts, runner, id, &slice, attempt.enriched));
        let code = Code::compile_slice(runner.program.function(id), &slice);
        modulus = domain::modulus(modulus, &code);
        bodies.insert(id, Body::new(runner, id, code, &mut seeds, budget)?);
    }
    let mut starts = Vec::new();
    for &function in above {
        let mut callers = facts.calls.callers(function);
        if facts.calls.is_start(function) || callers.any(|caller| !above.contains(&caller)) {
            starts.push(Start { function, sets: facts.arguments(runner, function) });
        }
    }
    seeds.extend(starts.iter().flat_map(|start| &start.sets));
    let domain = Domain::new(&mut runner.store, &runner.spare, seeds, modulus, budget)?;
    let poll = || facts.report.analysis().unwind_if_cancelled();
    let failing = Tabulation::new(domain, &bodies, targets, &poll).run(&starts)?;
    Ok(targets.iter().copied().filter(|target| !failing.contains(target)).collect())
}

/// The functions in `above`, and those that their kept statements call.
fn slices(
    facts: &Facts<'_, '_>,
    program: &Program,
    above: &Functions,
    targets: &[Target],
    drops_statements: bool,
    budget: &mut Budget,
) -> Result<IndexMap<FunctionId, Slice>, Exhausted> {
    let mut slices = IndexMap::new();
    let mut called = Functions::default();
    let mut pending = Vec::from_iter(above.iter().copied());
    while let Some(id) = pending.pop() {
        let dependences = facts.slicer.of(program, id);
        let checks = targets.iter().filter(|target| target.function == id);
        let mut sites = Vec::from_iter(checks.map(|target| target.site));
        if above.contains(&id) && (above.len() > 1 || facts.calls.is_recursive(id)) {
            budget.spend(program.function(id).exprs.len())?;
            let leading = calls_in(program, id).filter(|(_, callee)| above.contains(callee));
            sites.extend(leading.map(|(expr, _)| Site::Expr(expr)));
        }
        let slice = if drops_statements {
            dependences.slice(sites, called.contains(&id), budget)?
        } else {
            dependences.whole(budget)?
        };
        for &expr in slice.statements().flat_map(|stmt| &dependences.uses(stmt).exprs) {
            if let Expr::Call { name, .. } = &program.function(id).exprs[expr]
                && let Some(callee) = program.function_named(name)
                && !has_contract(program.function(callee))
                && called.insert(callee)
            {
                pending.push(callee);
            }
        }
        slices.insert(id, slice);
    }
    Ok(slices)
}

/// A call of such a function is taken at its declared result, so its body is not needed.
fn has_contract(function: &Function) -> bool {
    function.is_entry() && function.result.is_some()
}
