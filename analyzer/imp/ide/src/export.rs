//! All that the solver is given for a program, as one system with readable names.

use pleach_automata::Exhausted;
use pleach_flow::{CopiedSet, CopyId, Item, Link, Linked, Passage, Report, Role};
use pleach_formats::clauses::Dialect;
use pleach_lang::{
    Span,
    ir::{Local, Stmt},
};
use pleach_solver::{Clauses, Constraints, Expr, SetId};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstraintForm {
    Sets,
    Clauses,
    Tptp,
}

/// Each function appears once for each tuple of argument sets that it was solved for.
pub fn constraints(report: &Report<'_>, form: ConstraintForm) -> Result<String, Exhausted> {
    let analysis = report.analysis();
    let System { constraints, names, headings, goals, .. } = System::new(report);
    let mut sets = analysis.sets();
    let dialect = match form {
        ConstraintForm::Sets => {
            return Ok(pleach_formats::constraints::write(
                &mut sets,
                &constraints,
                &names,
                &headings,
            ));
        }
        ConstraintForm::Clauses => Dialect::Prolog,
        ConstraintForm::Tptp => Dialect::Tptp,
    };
    let mut clauses = Clauses::default();
    let translation = clauses.translate(&constraints);
    let goals: Vec<_> =
        goals.iter().map(|goal| goal.map(|set| translation.of(set)).to_vec()).collect();
    let budget = &mut sets.budget();
    pleach_formats::clauses::write(sets.store(), &clauses, &names, &goals, dialect, budget)
}

struct System<'r, 'a> {
    report: &'r Report<'a>,
    constraints: Constraints,
    names: Vec<Option<String>>,
    headings: Vec<(SetId, String)>,
    /// For each check, the two sets that are both inhabited if it can fail.
    goals: Vec<[SetId; 2]>,
    /// For each copy, where the template's sets went.
    copies: FxHashMap<CopyId, Vec<SetId>>,
    /// How often each name has been given out.
    taken: FxHashMap<String, usize>,
}

impl<'r, 'a> System<'r, 'a> {
    fn new(report: &'r Report<'a>) -> Self {
        let (constraints, names, headings, goals, copies, taken) = Default::default();
        let mut system = Self { report, constraints, names, headings, goals, copies, taken };
        let labelled = system.name_labelled_sets();
        for (copy, item) in report.copies() {
            let sets = system.copy(item);
            system.copies.insert(copy, sets);
        }
        for link in report.links() {
            system.link(link);
        }
        system.add_goals();
        system.add_labelled_sets(labelled);
        system
    }

    fn copy(&mut self, item: Item) -> Vec<SetId> {
        let analysis = self.report.analysis();
        let template = analysis.template(item);
        let function = analysis.function(item);
        let owner = function.name.as_ref().map(|name| {
            let copy =
                self.taken.entry(format!("fn {name}")).and_modify(|count| *count += 1).or_insert(1);
            if *copy == 1 { format!("_{name}") } else { format!("_{name}{copy}") }
        });
        let sets = self.constraints.append(&template.constraints);
        self.headings.push((
            sets[0],
            function.name.as_ref().map_or("the main program".into(), |name| format!("fn {name}")),
        ));
        let names = set_names(self.report, item, &owner.unwrap_or_default()).into_iter();
        self.names.extend(names.map(|name| Some(unique(&mut self.taken, name?))));
        sets
    }

    fn add(&mut self, expr: Expr, name: Option<String>) -> SetId {
        self.names.push(name);
        self.constraints.add(expr)
    }

    fn link(&mut self, link: Link) {
        let subset = match link.subset {
            Linked::Set(set) => self.find(set),
            Linked::Known(state) => self.add(Expr::Known(state), None),
            Linked::Constant(symbol) => self.add(Expr::Construct(symbol, Default::default()), None),
        };
        let variable = self.find(link.variable);
        let guard = link.guard.map(|guard| self.find(guard));
        self.constraints.include(variable, subset, guard);
    }

    fn find(&self, copied: CopiedSet) -> SetId {
        self.copies[&copied.copy][copied.set.index()]
    }

    fn add_goals(&mut self) {
        for &item in &self.report.analysis().scope().functions {
            if self.report.reached(item).is_speculative {
                continue;
            }
            for copy in self.report.entered_copies(item) {
                let sets = &self.copies[&copy];
                let checks = self.report.analysis().template(item).checks.iter();
                self.goals.extend(
                    checks.map(|check| [sets[check.reach.index()], sets[check.offending.index()]]),
                );
            }
        }
    }

    /// `X_A` for the variable `X` at the label `A`, or `X_f_A` in the function `f`. These get their
    /// names before all others.
    fn name_labelled_sets(&mut self) -> Vec<(String, Item, SetId, SetId)> {
        let mut labelled = Vec::new();
        for &item in &self.report.analysis().scope().functions {
            let (function, template) =
                (self.report.analysis().function(item), self.report.analysis().template(item));
            let owner = function.name.as_ref().map(|name| format!("_{name}")).unwrap_or_default();
            for (stmt, &Passage { before: flow, .. }) in template.points.iter() {
                let Stmt::Label(label) = &function.stmts[stmt] else { continue };
                let mut bound: Vec<_> = template.bindings.at(flow.env).collect();
                bound.sort_by_key(|&(local, _)| &function.locals[local]);
                for (local, set) in bound {
                    labelled.push((
                        unique(
                            &mut self.taken,
                            format!("{}{owner}_{label}", function.locals[local]),
                        ),
                        item,
                        set,
                        flow.reach,
                    ));
                }
            }
        }
        labelled
    }

    fn add_labelled_sets(&mut self, labelled: Vec<(String, Item, SetId, SetId)>) {
        let classic = self.report.analysis().options().classic;
        for (number, (name, item, set, reach)) in labelled.into_iter().enumerate() {
            let variable = self.add(Expr::Variable, Some(name));
            self.headings.extend(
                (number == 0).then(|| (variable, "the labelled points, over all calls".into())),
            );
            for copy in self.report.entered_copies(item) {
                let sets = &self.copies[&copy];
                self.constraints.include(
                    variable,
                    sets[set.index()],
                    (!classic).then_some(sets[reach.index()]),
                );
            }
        }
    }
}

/// What to call each set of a template, not yet told apart. `owner` stands for the function.
pub(crate) fn set_names(report: &Report<'_>, item: Item, owner: &str) -> Vec<Option<String>> {
    let analysis = report.analysis();
    let (function, template, map) =
        (analysis.function(item), analysis.template(item), analysis.source_map(item));

    let at = |stem: &str, span: Span| {
        let place = analysis.place(item, span);
        format!("{stem}{owner}_{}", analysis.file(place.file).line_of(place.start))
    };
    let of = |local: Local, span: Span| at(&function.locals[local], span);
    let name = |(set, &role): (SetId, &Role)| match role {
        _ if set == template.entry => Some(format!("Reach{owner}")),
        Role::Result => Some(format!("Result{owner}")),
        Role::Param(local) => Some(format!("{}{owner}", function.locals[local])),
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

/// `X_3`, then `X_3_2`, `X_3_3` and so on.
pub(crate) fn unique(taken: &mut FxHashMap<String, usize>, name: String) -> String {
    let count = *taken.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
    if count == 1 { name } else { unique(taken, format!("{name}_{count}")) }
}
