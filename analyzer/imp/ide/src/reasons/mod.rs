//! Why the checks on a line hold, or what is missing.

mod formula;

use indexmap::IndexSet;
use pleach_flow::{Alarm, Item, NoSuchPoint, Place, Report};
use pleach_lang::{
    ir::{Expr, Failure, Local, Site, Stmt, StmtId},
    run::FunctionId,
};
use pleach_runner::Runner;
use pleach_solver::{Invariant, Lemma};
use pleach_verdict::{CallSite, Certificate, Cut, Meaning, Verdict, decide, justify};

use self::formula::Phrasing;
use crate::{
    diagnostics::{describe_verdict, excerpt, missing_fact},
    survey::CheckVerdict,
};

/// So much of a set is shown.
const SET_WIDTH: usize = 60;

/// One check, with what became of it and why.
#[derive(Clone, Debug)]
pub struct Reasons {
    pub place: Place,
    pub code: &'static str,
    pub verdict: CheckVerdict,
    /// What must hold there, as in "`L != []`".
    pub claim: String,
    /// A line that belongs to the one before it is indented.
    pub lines: Vec<String>,
}

/// For each check that starts on a line of the root file, or on the line of the statement after a label.
pub fn reasons(report: &Report<'_>, at: &str) -> Result<Vec<Reasons>, NoSuchPoint> {
    let analysis = report.analysis();
    let lines = match at.parse() {
        Ok(line) => vec![line],
        Err(_) => Vec::from_iter(
            report
                .statements_at(at)?
                .into_iter()
                .map(|(item, label)| line_after(report, item, label)),
        ),
    };
    let alarms = report.alarms();
    let root = analysis.file_of(analysis.scope().functions[0]);
    let mut runner = Runner::new(analysis);
    let mut all = Vec::new();
    for &item in analysis.scope().functions.iter().filter(|&&item| analysis.file_of(item) == root) {
        for &(site, failure) in IndexSet::<_>::from_iter(&analysis.template(item).check_sites) {
            let place = analysis.place(item, analysis.source_map(item).site(site));
            if !lines.contains(&analysis.file(place.file).line_of(place.start)) {
                continue;
            }
            let alarm =
                alarms.iter().find(|it| (it.item, it.site, it.failure) == (item, site, failure));
            let (verdict, lines) = match alarm {
                Some(alarm) => Explainer { report, runner: &mut runner }.alarm(alarm),
                None if report.reached(item).is_speculative => (
                    CheckVerdict::Undecided,
                    vec!["no entry calls this function, so nothing is proved of it".into()],
                ),
                None => (CheckVerdict::Proved, by_sets(report, item, site, failure)),
            };
            let claim = missing_fact(report, item, site, failure);
            all.push(Reasons { place, code: failure.code(), verdict, claim, lines });
        }
    }
    all.sort_by_key(|reasons| (reasons.place, reasons.code));
    Ok(all)
}

/// The line of the first statement that follows the label in the text.
fn line_after(report: &Report<'_>, item: Item, label: StmtId) -> usize {
    let analysis = report.analysis();
    let place = |stmt| analysis.place(item, analysis.source_map(item).site(Site::Stmt(stmt)));
    let own = place(label);
    let statements =
        analysis.function(item).stmts.iter().filter(|(_, stmt)| !matches!(stmt, Stmt::Label(_)));
    let starts = statements.map(|(stmt, _)| place(stmt).start).filter(|&start| start > own.start);
    analysis.file(own.file).line_of(starts.min().unwrap_or(own.start))
}

fn by_sets(report: &Report<'_>, item: Item, site: Site, failure: Failure) -> Vec<String> {
    let analysis = report.analysis();
    let function = analysis.function(item);
    let operands = match site {
        Site::Expr(expr)
            if matches!(failure, Failure::NotABoolean | Failure::UnassignedVariable) =>
        {
            vec![expr]
        }
        Site::Expr(expr) => function.exprs[expr].operands().collect(),
        Site::Stmt(stmt) => function.stmts[stmt].exprs().take(1).collect(),
        Site::End => Vec::new(),
    };
    let mut lines = vec!["the sets alone show it".to_owned()];
    for operand in operands.into_iter().filter(|&it| !matches!(function.exprs[it], Expr::Int(_))) {
        let evaluations = analysis.template(item).values.iter().filter(|it| it.expr == operand);
        let sets = Vec::from_iter(evaluations.map(|it| report.joined(item, it.set, it.reach)));
        if !sets.is_empty() {
            let set = analysis.sets().store().union(&sets);
            let subject =
                excerpt(report, analysis.place(item, analysis.source_map(item).expr(operand)));
            lines.push(format!("  {subject} is {}", report.text(set).inline(SET_WIDTH)));
        }
    }
    lines
}

struct Explainer<'e, 'a> {
    report: &'e Report<'a>,
    runner: &'e mut Runner<'a>,
}

impl<'a> Explainer<'_, 'a> {
    fn alarm(&mut self, alarm: &Alarm<'a>) -> (CheckVerdict, Vec<String>) {
        let verdict = decide(self.report, self.runner, std::slice::from_ref(alarm)).remove(0);
        if let Some(diagnostic) = describe_verdict(self.report, self.runner, alarm, &verdict) {
            let message = diagnostic.full_message(self.report.analysis());
            let is_failing = matches!(verdict, Verdict::Fails(_));
            let verdict = if is_failing { CheckVerdict::Failing } else { CheckVerdict::Undecided };
            return (verdict, message.lines().map(String::from).collect());
        }
        let lines = match justify(self.report, self.runner, alarm) {
            Some(certificates) => certificates.iter().flat_map(|it| self.certificate(it)).collect(),
            None => vec![
                "no run fails it: they fall into finitely many cases, and each was tried".into(),
            ],
        };
        (CheckVerdict::Proved, lines)
    }

    fn certificate(&self, certificate: &Certificate) -> Vec<String> {
        let facts = match &certificate.evidence {
            pleach_solver::Verdict::Invariant(invariant) => self.invariant(certificate, invariant),
            pleach_solver::Verdict::Underivable(lemmas) => {
                self.induction(certificate, lemmas.iter())
            }
            pleach_solver::Verdict::Descent(lemmas) => {
                self.induction(certificate, lemmas.iter().map(|it| &it.lemma))
            }
            _ => Vec::new(),
        };
        let route =
            Vec::from_iter(certificate.calls.iter().map(|&call| self.call(call))).join(", from ");
        let runs =
            if route.is_empty() { "on every run".to_owned() } else { format!("through {route}") };
        if facts.is_empty() {
            return vec![format!("{runs}, the tests on the way show it")];
        }
        let mut lines = vec![format!("{runs}:")];
        lines.extend(facts.into_iter().map(|fact| format!("  {fact}")));
        lines
    }

    fn invariant(&self, certificate: &Certificate, invariant: &Invariant) -> Vec<String> {
        let mut facts = IndexSet::new();
        for (&relation, meaning) in &certificate.meanings {
            let Some(formula) = invariant.relations.get(&relation).filter(|it| !it.is_true())
            else {
                continue;
            };
            let (subject, mut names) = match meaning {
                Meaning::Reaches(cut) => (self.place(cut), self.names(cut)),
                Meaning::Returns(cut) => (format!("from {} on", self.line(cut)), self.names(cut)),
                Meaning::Function(function) => {
                    let function = self.runner.program().function(*function);
                    let params = Vec::from_iter(
                        function.params.iter().map(|it| function.locals[it.local].to_string()),
                    );
                    (
                        format!(
                            "{}({})",
                            function.name.clone().unwrap_or_default(),
                            params.join(", ")
                        ),
                        params,
                    )
                }
                Meaning::Set => ("of an input or argument".into(), vec!["X".into()]),
                Meaning::Product => continue,
            };
            names.push("result".into());
            let text = Phrasing::new(certificate, invariant, relation, &names).text(formula);
            facts.insert(format!(
                "{subject}: {}",
                if formula.is_false() { "no run gets here" } else { &text }
            ));
        }
        facts.into_iter().collect()
    }

    fn induction<'l>(
        &self,
        certificate: &Certificate,
        lemmas: impl Iterator<Item = &'l Lemma>,
    ) -> Vec<String> {
        let mut functions = IndexSet::new();
        for atom in lemmas.flat_map(|lemma| &lemma.atoms) {
            match certificate.meanings.get(&atom.relation) {
                Some(
                    Meaning::Reaches(Cut { function, .. })
                    | Meaning::Returns(Cut { function, .. })
                    | Meaning::Function(function),
                ) => {
                    functions.insert(self.function_name(*function));
                }
                Some(Meaning::Set | Meaning::Product) | None => {}
            }
        }
        let names = Vec::from_iter(functions).join(" and ");
        vec![format!("by induction: if a run failed, a shorter run of {names} would too")]
    }

    fn names(&self, cut: &Cut) -> Vec<String> {
        let function = self.runner.program().function(cut.function);
        let name = |(position, local): (usize, &Option<Local>)| match *local {
            Some(local) => function.locals[local].to_string(),
            None => format!("_{}", position + 1),
        };
        cut.locals.iter().enumerate().map(name).collect()
    }

    fn place(&self, cut: &Cut) -> String {
        let function = self.runner.program().function(cut.function);
        match cut.statement.map(|stmt| &function.stmts[stmt]) {
            _ if cut.is_entry => format!("on entry to {}", self.function_name(cut.function)),
            Some(Stmt::While { .. }) => format!("in the loop on {}", self.line(cut)),
            _ => format!("at {}", self.line(cut)),
        }
    }

    fn line(&self, cut: &Cut) -> String {
        self.line_of(cut.function, cut.statement.map_or(Site::End, Site::Stmt))
    }

    fn call(&self, call: CallSite) -> String {
        format!("the call on {}", self.line_of(call.caller, Site::Expr(call.expr)))
    }

    fn line_of(&self, function: FunctionId, site: Site) -> String {
        let analysis = self.report.analysis();
        let place = self.runner.site(function, site);
        let file = analysis.file(place.file);
        let line = file.line_of(place.start);
        if place.file == analysis.file_of(analysis.scope().functions[0]) {
            format!("line {line}")
        } else {
            format!("line {line} of {}", file.path.display())
        }
    }

    fn function_name(&self, function: FunctionId) -> String {
        match &self.runner.program().function(function).name {
            Some(name) => format!("`{name}`"),
            None => "the main program".into(),
        }
    }
}
