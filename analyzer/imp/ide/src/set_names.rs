//! Readable names for the sets of a function's constraints.

use pleach_flow::{Item, Report, Role};
use pleach_lang::{
    Span,
    ir::{Function, Local},
};
use pleach_solver::{Expr, SetId};
use rustc_hash::FxHashMap;

/// What to call each set of a template, not yet told apart. `suffix` stands for the function.
pub(crate) fn set_names(report: &Report<'_>, item: Item, suffix: &str) -> Vec<Option<String>> {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let template = analysis.template(item);
    let map = analysis.source_map(item);

    let at = |stem: &str, span: Span| {
        let place = analysis.place(item, span);
        format!("{stem}{suffix}_{}", analysis.file(place.file).line_of(place.start))
    };
    let of = |local: Local, span: Span| at(&function.locals[local], span);
    let name = |(set, &role): (SetId, &Role)| match role {
        _ if set == template.entry => Some(format!("Reach{suffix}")),
        Role::Result => Some(format!("Result{suffix}")),
        Role::Param(local) => Some(format!("{}{suffix}", function.locals[local])),
        Role::Assigned(local, stmt) => Some(of(local, map.stmt(stmt))),
        Role::Bound(local, pattern) => Some(of(local, map.pattern(pattern))),
        Role::Narrowed(local, site) | Role::Joined(local, site) => Some(of(local, map.site(site))),
        Role::Reach(site) => Some(at("Reach", map.site(site))),
        Role::Offending(site) => Some(at("Bad", map.site(site))),
        Role::Returned(site) => function.name.is_some().then(|| at("Return", map.site(site))),
        Role::Value(expr) if template.constraints[set] == Expr::Variable => {
            Some(at("Call", map.expr(expr)))
        }
        Role::Value(_) | Role::Plain => None,
    };
    template.constraints.sets().zip(&template.roles).map(name).collect()
}

/// `_f` for the function `f`, and nothing for the main program.
pub(crate) fn function_suffix(function: &Function) -> String {
    match &function.name {
        Some(name) => format!("_{name}"),
        None => String::new(),
    }
}

#[derive(Default)]
pub(crate) struct UniqueNames {
    uses: FxHashMap<String, usize>,
}

impl UniqueNames {
    /// `X_3`, then `X_3_2`, `X_3_3` and so on.
    pub(crate) fn fresh(&mut self, name: String) -> String {
        let count = self.count_use(&name);
        if count == 1 { name } else { self.fresh(format!("{name}_{count}")) }
    }

    /// How often a name has been asked for, this time included.
    pub(crate) fn count_use(&mut self, name: &str) -> usize {
        let count = self.uses.entry(name.to_owned()).or_default();
        *count += 1;
        *count
    }
}
