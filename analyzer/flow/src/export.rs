//! All that the solver is given for a program, as one system with readable names.

use pleach_automata::{Exhausted, Store};
use pleach_formats::clauses::Dialect;
use pleach_lang::{
    Span,
    ir::{Local, Stmt},
};
use pleach_solver::{Body, Clauses, Constraints, Expr, SetId};
use rustc_hash::FxHashMap;

use crate::{
    Report,
    db::{Item, Sets},
    generate::{Role, template},
    items::{function, scope, source_map},
    plan::Question,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstraintForm {
    Sets,
    Clauses,
    Tptp,
}

impl Report<'_> {
    /// Each function appears once for each tuple of argument sets that it was solved for.
    pub fn constraints(&self, form: ConstraintForm) -> Result<String, Exhausted> {
        let System { constraints, names, headings, goals, .. } = System::new(self);
        let mut sets = Sets::new(self.db);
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
}

struct System<'r, 'a> {
    report: &'r Report<'a>,
    constraints: Constraints,
    names: Vec<Option<String>>,
    headings: Vec<(SetId, String)>,
    /// For each check, the two sets that are both inhabited if it can fail.
    goals: Vec<[SetId; 2]>,
    /// For each context and each of its instances, where the template's sets went.
    copies: Vec<Vec<Vec<SetId>>>,
    /// How often each name has been given out.
    taken: FxHashMap<String, usize>,
}

impl<'r, 'a> System<'r, 'a> {
    fn new(report: &'r Report<'a>) -> Self {
        let (constraints, names, headings, goals, copies, taken) = Default::default();
        let mut system = Self { report, constraints, names, headings, goals, copies, taken };
        let labelled = system.name_labelled_sets();
        for &(context, _) in &report.contexts {
            let copies = context
                .plan(report.db)
                .instances
                .iter()
                .map(|instance| system.copy(instance.item))
                .collect();
            system.copies.push(copies);
        }
        (0..report.contexts.len()).for_each(|position| system.link(position));
        system.add_goals();
        system.add_labelled_sets(labelled);
        system
    }

    fn copy(&mut self, item: Item) -> Vec<SetId> {
        let (db, template) = (self.report.db, template(self.report.db, item));
        let function = function(db, item);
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

    /// Adds what the plan adds to the templates, with each question answered.
    fn link(&mut self, position: usize) {
        let (db, context) = (self.report.db, self.report.context(position));
        let plan = context.plan(db);
        let inputs = plan.instances.iter().flat_map(|instance| {
            let template = template(db, instance.item);
            let results = template.calls.iter().map(|call| call.result);
            template
                .params
                .iter()
                .copied()
                .chain([template.entry])
                .chain(results)
                .map(|set| instance.of(set))
        });
        for clause in inputs.flat_map(|input| plan.normaliser.defining(input)) {
            let set = |system: &Self, predicate| {
                let (instance, set) = plan.locate(predicate);
                system.copies[position][instance][set.index()]
            };
            let callee = |key: u32| {
                let Question::Call { callee, .. } = plan.questions[key as usize] else {
                    return None;
                };
                let called = context.summary(db).calls.iter().find(|call| call.0 == key)?.1;
                Some((self.report.position(called)?, template(db, callee).result))
            };
            let subset = match clause.body {
                Body::Epsilon(from) => set(self, from),
                Body::External(key, _) if let Some((called, result)) = callee(key) => {
                    self.copies[called][0][result.index()]
                }
                Body::External(key, _)
                    if let Question::Argument(at) = plan.questions[key as usize] =>
                {
                    self.add(
                        Expr::Known(context.args(db).get(at).copied().unwrap_or(Store::ANY)),
                        None,
                    )
                }
                Body::Known(state) => self.add(Expr::Known(state), None),
                Body::Pop(symbol, _) => self.add(Expr::Construct(symbol, Default::default()), None),
                _ => self.add(Expr::Known(context.full_solution(db)[clause.head]), None),
            };
            self.constraints.include(
                set(self, clause.head),
                subset,
                clause.guard.map(|guard| set(self, guard)),
            );
        }
    }

    fn add_goals(&mut self) {
        for &item in &scope(self.report.db).functions {
            let reached = self.report.reached(item);
            for &(context, visit) in reached.visits.iter().filter(|_| !reached.is_speculative) {
                let sets = &self.copies[context][visit.instance as usize];
                let checks = template(self.report.db, item).checks.iter();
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
        for &item in &scope(self.report.db).functions {
            let (function, template) =
                (function(self.report.db, item), template(self.report.db, item));
            let owner = function.name.as_ref().map(|name| format!("_{name}")).unwrap_or_default();
            for (stmt, &(flow, _)) in template.points.iter() {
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
        let classic = self.report.analysis.options().classic;
        for (number, (name, item, set, reach)) in labelled.into_iter().enumerate() {
            let variable = self.add(Expr::Variable, Some(name));
            self.headings.extend(
                (number == 0).then(|| (variable, "the labelled points, over all calls".into())),
            );
            for &(context, visit) in self.report.reached(item).visits {
                let sets = &self.copies[context][visit.instance as usize];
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
    let db = report.db;
    let (function, template, map) = (function(db, item), template(db, item), source_map(db, item));
    let analysis = report.analysis;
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
