//! All that the solver is given for a program, as one system with readable names.

use pleach_automata::{Budget, Exhausted};
use pleach_flow::{CopiedSet, CopyId, Item, Link, Linked, Report};
use pleach_formats::clauses::Dialect;
use pleach_lang::ir::Stmt;
use pleach_runner::Runner;
use pleach_solver::{Clauses, Constraints, Expr, SetId};
use pleach_verdict::exact_clauses;
use rustc_hash::FxHashMap;

use crate::set_names::{UniqueNames, function_suffix, set_names};

/// A few seconds, and a script of some hundred megabytes.
const MOST_STEPS_TO_EXPORT: u64 = 200_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstraintForm {
    Sets,
    Clauses,
    Tptp,
    /// Not what the solver is given, but the exact clauses, with integers.
    Smtlib,
}

/// Each function appears once for each tuple of argument sets that it was solved for.
pub fn constraints(report: &Report<'_>, form: ConstraintForm) -> Result<String, Exhausted> {
    match form {
        ConstraintForm::Sets => Ok(set_constraints(report)),
        ConstraintForm::Clauses => set_clauses(report, Dialect::Prolog),
        ConstraintForm::Tptp => set_clauses(report, Dialect::Tptp),
        ConstraintForm::Smtlib => exact_script(report),
    }
}

fn set_constraints(report: &Report<'_>) -> String {
    let System { constraints, names, headings, .. } = System::new(report);
    pleach_formats::constraints::write(
        &mut report.analysis().sets(),
        &constraints,
        &names,
        &headings,
    )
}

fn exact_script(report: &Report<'_>) -> Result<String, Exhausted> {
    let analysis = report.analysis();
    let options = analysis.options();
    let budget = &mut Budget::steps(options.scaled(MOST_STEPS_TO_EXPORT)).until(options.deadline);
    let clauses = exact_clauses(report, &mut Runner::new(analysis), budget)?;
    Ok(pleach_smtlib::script_text(&clauses.problem, clauses.store.alphabet()))
}

fn set_clauses(report: &Report<'_>, dialect: Dialect) -> Result<String, Exhausted> {
    let System { constraints, names, goals, .. } = System::new(report);
    let mut sets = report.analysis().sets();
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
    unique_names: UniqueNames,
}

/// A variable's set at a label.
struct LabelledSet {
    name: String,
    item: Item,
    set: SetId,
    /// Inhabited if a run gets to the label.
    reach: SetId,
}

impl<'r, 'a> System<'r, 'a> {
    fn new(report: &'r Report<'a>) -> Self {
        let mut system = Self {
            report,
            constraints: Constraints::default(),
            names: Vec::new(),
            headings: Vec::new(),
            goals: Vec::new(),
            copies: FxHashMap::default(),
            unique_names: UniqueNames::default(),
        };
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
        let mut heading = "the main program".to_owned();
        let mut suffix = String::new();
        if let Some(name) = &analysis.function(item).name {
            heading = format!("fn {name}");
            let number = self.unique_names.count_use(&heading);
            suffix = if number == 1 { format!("_{name}") } else { format!("_{name}{number}") };
        }
        let sets = self.constraints.append(&template.constraints);
        self.headings.push((sets[0], heading));
        for name in set_names(self.report, item, &suffix) {
            self.names.push(name.map(|name| self.unique_names.fresh(name)));
        }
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
                for check in &self.report.analysis().template(item).checks {
                    self.goals.push([sets[check.reach.index()], sets[check.offending.index()]]);
                }
            }
        }
    }

    /// `X_A` for the variable `X` at the label `A`, or `X_f_A` in the function `f`. These get their
    /// names before all others.
    fn name_labelled_sets(&mut self) -> Vec<LabelledSet> {
        let analysis = self.report.analysis();
        let mut labelled = Vec::new();
        for &item in &analysis.scope().functions {
            let function = analysis.function(item);
            let template = analysis.template(item);
            let suffix = function_suffix(function);
            for (stmt, passage) in template.points.iter() {
                let Stmt::Label(label) = &function.stmts[stmt] else { continue };
                let flow = passage.before;
                let mut bound: Vec<_> = template.bindings.at(flow.env).collect();
                bound.sort_by_key(|&(local, _)| &function.locals[local]);
                for (local, set) in bound {
                    let variable = &function.locals[local];
                    let name = self.unique_names.fresh(format!("{variable}{suffix}_{label}"));
                    labelled.push(LabelledSet { name, item, set, reach: flow.reach });
                }
            }
        }
        labelled
    }

    fn add_labelled_sets(&mut self, labelled: Vec<LabelledSet>) {
        let classic = self.report.analysis().options().classic;
        for (position, LabelledSet { name, item, set, reach }) in labelled.into_iter().enumerate() {
            let variable = self.add(Expr::Variable, Some(name));
            if position == 0 {
                self.headings.push((variable, "the labelled points, over all calls".into()));
            }
            for copy in self.report.entered_copies(item) {
                let sets = &self.copies[&copy];
                let guard = if classic { None } else { Some(sets[reach.index()]) };
                self.constraints.include(variable, sets[set.index()], guard);
            }
        }
    }
}
