//! Proves checks by running the program over the classes of a finite algebra.
//!
//! The sets, patterns and constants that the code mentions split all values into finitely many
//! classes. A state is one class for each live variable, so relations between variables survive,
//! and a function is a table from argument classes to result classes. There are finitely many
//! states, and every real run maps onto them: a check that none of them fails is proved.
//!
//! This is abstract interpretation (Cousot and Cousot, 1977) over a finite domain. The number of
//! states is exponential in the number of live variables, so the program is sliced first, and each
//! [`Attempt`] has a budget.

mod affine;
mod domain;
mod liveness;
mod slice;
mod state;
mod step;
mod tabulation;

use pleach_automata::{Budget, Exhausted};
use pleach_flow::{Report, Role};
use pleach_lang::{code::Code, run::FunctionId};
use pleach_solver::Expr;
use rustc_hash::FxHashMap;

use self::{
    domain::Domain,
    tabulation::{Body, Start, Tabulation},
};
use crate::{
    execute::Runner,
    target::{Functions, Target},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attempt {
    /// How many calls above the checks the runs start. The set solution gives the arguments there.
    pub(crate) callers: usize,
    /// Whether statements that the checks do not depend on are left out.
    pub(crate) sliced: bool,
    /// Whether the classes also tell apart the sets that were found for parameters and variables.
    pub(crate) enriched: bool,
    /// Whether linear equalities between integers and lengths of lists are followed too.
    pub(crate) measured: bool,
}

/// Far enough to see what a wrapper and its caller pass, without taking in the whole program.
const NEAR_CALLERS: usize = 2;

/// From cheap to thorough.
pub(crate) const ATTEMPTS: [Attempt; 7] = {
    let local = Attempt { callers: 0, sliced: true, enriched: false, measured: false };
    let global = Attempt { callers: usize::MAX, ..local };
    [
        local,
        Attempt { callers: NEAR_CALLERS, ..local },
        global,
        Attempt { measured: true, ..local },
        Attempt { measured: true, ..global },
        Attempt { enriched: true, ..global },
        Attempt { sliced: false, enriched: true, ..global },
    ]
};

/// The targets that cannot fail. All calls of their function pass through `starts` and `above`.
pub(crate) fn prove(
    report: &Report<'_>,
    runner: &mut Runner<'_>,
    attempt: Attempt,
    above: &Functions,
    starts: &[FunctionId],
    targets: &[Target],
    mut budget: Budget,
) -> Result<Vec<Target>, Exhausted> {
    let mut seeds = Vec::new();
    let mut bodies = FxHashMap::default();
    let functions = slice::slice(&runner.program, above, targets, attempt.sliced, &mut budget)?;
    for (&id, function) in &functions {
        let item = runner.item(id);
        let template = report.analysis().template(item);
        for (set, role) in template.constraints.sets().zip(&template.roles) {
            let is_found = matches!(
                role,
                Role::Param(_) | Role::Assigned(..) | Role::Joined(..) | Role::Result
            );
            let state = match template.constraints[set] {
                Expr::Known(state) | Expr::Without(_, state) if function.mentions(*role) => state,
                _ if attempt.enriched && is_found && function.mentions(*role) => {
                    report.joined(item, set, template.entry)
                }
                _ => continue,
            };
            let state = runner.adopt(state);
            // The code's own integers are seeds already; the solver's would only split classes.
            if is_found || !runner.store[state].rules.is_empty() {
                seeds.push(state);
            }
        }
        bodies.insert(
            id,
            Body::new(runner, id, Code::compile(&function.kept), &mut seeds, &mut budget)?,
        );
    }
    let mut arguments: Vec<Start> = Vec::new();
    for &start in starts {
        let item = runner.item(start);
        let template = report.analysis().template(item);
        let sets = template
            .params
            .iter()
            .map(|&param| runner.adopt(report.joined(item, param, template.entry)));
        arguments.push(Start { function: start, sets: sets.collect() });
    }
    seeds.extend(arguments.iter().flat_map(|start| &start.sets));
    let modulus = domain::modulus(functions.values().map(|function| &function.kept));
    let domain = Domain::new(&mut runner.store, &runner.spare, seeds, modulus, budget)?;
    let failing =
        Tabulation::new(domain, &bodies, targets, &|| report.analysis().unwind_if_cancelled())
            .run(&arguments, attempt.measured)?;
    Ok(targets.iter().copied().filter(|target| !failing.contains(target)).collect())
}
