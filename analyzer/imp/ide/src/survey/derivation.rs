//! The constraints and clauses of each statement, once for all calls of its function.

use pleach_automata::StateId;
use pleach_flow::{Item, Report, Role};
use pleach_lang::{Span, ir::Site};
use pleach_solver::{Clauses, Constraints, Expr, Inclusion, SetId};

use super::stops::Stop;
use crate::set_names::{UniqueNames, function_suffix, set_names};

#[derive(Clone, Debug, Default)]
pub struct Derivation {
    /// One `X >= set` or `type` definition each.
    pub constraints: Vec<String>,
    /// In Prolog syntax. Empty if a complement that they need is too large to make.
    pub clauses: Vec<String>,
}

pub(super) struct Derivations {
    /// One for each stop.
    pub(super) by_stop: Vec<Derivation>,
    /// The finished sets that the clauses mention.
    pub(super) known: Vec<StateId>,
}

pub(super) fn of(report: &Report<'_>, item: Item, stops: &[Stop]) -> Derivations {
    let System { constraints, names, owners } = System::new(report, item, stops);
    let mut derivations = vec![Derivation::default(); stops.len()];
    let mut sets = report.analysis().sets();
    for (set, line) in pleach_formats::constraints::lines(&mut sets, &constraints, &names) {
        if let Some(owner) = owners[set.index()] {
            derivations[owner].constraints.push(line);
        }
    }
    let mut clauses = Clauses::default();
    let translation = clauses.translate(&constraints);
    let budget = &mut sets.budget();
    let written =
        pleach_formats::clauses::lines(sets.store(), &clauses, &names, budget).unwrap_or_default();
    for (head, line) in written.clauses {
        if let Some(owner) = translation.set(head).and_then(|set| owners[set.index()]) {
            derivations[owner].clauses.push(line);
        }
    }
    Derivations { by_stop: derivations, known: written.known }
}

/// A function's template, with its calls linked by name. Each set has a name, if any, and the
/// position of the stop that it comes from.
struct System {
    constraints: Constraints,
    names: Vec<Option<String>>,
    owners: Vec<Option<usize>>,
}

impl System {
    fn new(report: &Report<'_>, item: Item, stops: &[Stop]) -> Self {
        let analysis = report.analysis();
        let template = analysis.template(item);
        let own_suffix = function_suffix(analysis.function(item));
        let mut unique_names = UniqueNames::default();
        let mut names = Vec::new();
        for name in set_names(report, item, &own_suffix) {
            names.push(name.map(|name| unique_names.fresh(name)));
        }
        let mut system = Self {
            constraints: Constraints::default(),
            names,
            owners: owners(report, item, stops),
        };
        for set in template.constraints.sets() {
            system.constraints.add(template.constraints[set].clone());
        }
        for &Inclusion { mut variable, subset, guard } in template.constraints.inclusions() {
            if variable == template.result {
                let name = format!("Result{own_suffix}");
                variable = system.mention(name, system.owners[subset.index()]);
            }
            system.constraints.include(variable, subset, guard);
        }
        for call in &template.calls {
            let owner = system.owners[call.result.index()];
            let callee = analysis.function(call.callee);
            let suffix = function_suffix(callee);
            let guard = if analysis.options().classic { None } else { Some(call.reach) };
            let entry = system.mention(format!("Reach{suffix}"), owner);
            system.constraints.include(entry, call.reach, None);
            for (param, &arg) in callee.params.iter().zip(&call.args) {
                let param =
                    system.mention(format!("{}{suffix}", callee.locals[param.local]), owner);
                system.constraints.include(param, arg, guard);
            }
            let result = system.mention(format!("Result{suffix}"), owner);
            system.constraints.include(call.result, result, None);
        }
        system
    }

    /// A stand-in for a variable that many statements bound, so that each keeps its own line.
    fn mention(&mut self, name: String, owner: Option<usize>) -> SetId {
        self.names.push(Some(name));
        self.owners.push(owner);
        self.constraints.variable()
    }
}

/// For each set of a template, the position of the stop that it comes from.
fn owners(report: &Report<'_>, item: Item, stops: &[Stop]) -> Vec<Option<usize>> {
    let template = report.analysis().template(item);
    let map = report.analysis().source_map(item);
    let stop_at = |span: Span| {
        let start = report.analysis().place(item, span).start;
        stops.partition_point(|stop| stop.header.start <= start).checked_sub(1)
    };
    // A plain set is made while the set before it is, by the same statement or the next.
    let mut owners: Vec<Option<usize>> = Vec::with_capacity(template.roles.len());
    for role in &template.roles {
        owners.push(match *role {
            Role::Value(expr) => stop_at(map.expr(expr)),
            Role::Assigned(_, stmt) => stop_at(map.stmt(stmt)),
            Role::Bound(_, pattern) => stop_at(map.pattern(pattern)),
            Role::Returned(Site::End) | Role::Offending(Site::End) => map.name.and_then(stop_at),
            Role::Reach(site)
            | Role::Narrowed(_, site)
            | Role::Joined(_, site)
            | Role::Returned(site)
            | Role::Offending(site) => stop_at(map.site(site)),
            Role::Param(_) | Role::Result => None,
            Role::Plain => owners.last().copied().flatten(),
        });
    }
    // Where it has a user, that settles which: the oldest user is the one that it was made for.
    let constraints = &template.constraints;
    let users = oldest_users(constraints);
    let sets: Vec<_> = constraints.sets().collect();
    for set in sets.into_iter().rev() {
        let is_plain = matches!(template.roles[set.index()], Role::Plain);
        let is_term = constraints[set] != Expr::Variable;
        if is_plain
            && is_term
            && let Some(user) = users[set.index()]
        {
            owners[set.index()] = owners[user.index()];
        }
    }
    owners
}

/// For each set, the first later set that has it as an operand, a subset or a guard.
fn oldest_users(constraints: &Constraints) -> Vec<Option<SetId>> {
    let mut users: Vec<Option<SetId>> = vec![None; constraints.sets().count()];
    let mut record_use = |set: SetId, user: SetId| {
        let oldest = &mut users[set.index()];
        if set < user && oldest.is_none_or(|other| user < other) {
            *oldest = Some(user);
        }
    };
    for user in constraints.sets() {
        for operand in constraints[user].operands() {
            record_use(operand, user);
        }
    }
    for inclusion in constraints.inclusions() {
        if let Some(guard) = inclusion.guard {
            record_use(guard, inclusion.variable);
        }
        record_use(inclusion.subset, inclusion.variable);
    }
    users
}
