mod baseline;
mod watch;

use std::{
    collections::HashSet,
    io::Write,
    path::{Path, PathBuf},
};

use clap::{Args, ValueEnum};
use pleach_flow::{Analysis, Options, Sources};
use pleach_ide::{Diagnostic, Findings, Severity, Tally};
use pleach_output::{json, sarif, terminal::Terminal, texts::Texts};
use rayon::prelude::*;

use self::baseline::Baseline;
use super::{
    AnalysisArgs, discard, entries,
    prolog::{self, Language, Solved},
    refusal, verdict,
};
use crate::{
    files::{self, Files},
    outcome::{Outcome, Result, complain},
};

/// Report the places where a run can fail, or where a Prolog goal cannot succeed
#[derive(Args)]
#[command(
    after_help = "Examples:\n  pleach check examples\n  pleach check examples/prolog\n  pleach check --watch examples\n  pleach check --deny-warnings --format json main.imp"
)]
pub(crate) struct Check {
    /// Programs, folders of .imp or Prolog files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Exit with 1 on a warning too
    #[arg(long)]
    deny_warnings: bool,
    /// Check again whenever a file changes, until interrupted
    #[arg(long, conflicts_with_all = ["timeout", "stats"])]
    watch: bool,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// What the files hold, for - and where the extensions do not say
    #[arg(long, value_enum)]
    language: Option<Language>,
    /// Leave out the warnings that this file lists
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write the present warnings to the baseline instead
    #[arg(long, requires = "baseline", conflicts_with = "watch")]
    update_baseline: bool,
    #[arg(skip)]
    accepted: Option<Baseline>,
    #[command(flatten)]
    analysis: AnalysisArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// SARIF 2.1.0, for code-scanning services
    Sarif,
}

/// What is left of a program once it has been checked.
#[derive(Clone)]
struct Checked {
    outcome: Outcome,
    /// `None` if the program could not be analysed.
    tally: Option<Tally>,
    /// Stands for the tally in a Prolog project.
    summary: Option<String>,
    findings: Vec<Finding>,
    /// `None` if the program could not be analysed.
    program: Option<entries::Program>,
    /// The outcome if another of the programs imports this one, and so may call its functions.
    outcome_as_library: Outcome,
}

impl Checked {
    /// Spares a library the complaints about its lack of an entry.
    fn place_among(&mut self, programs: &[entries::Program]) {
        let Some(program) = &self.program else { return };
        if program.is_library_of_any(programs) {
            self.outcome = self.outcome_as_library;
            self.findings.retain(|finding| finding.code != Diagnostic::UNUSED_FUNCTION);
        } else if program.is_idle {
            entries::note_idle(&program.path);
        }
    }
}

#[derive(Clone)]
struct Finding {
    code: &'static str,
    /// Equal when two programs that import one file find the same thing in it.
    identity: (PathBuf, usize, String),
    text: Vec<u8>,
    json: json::Diagnostic,
    sarif: Option<sarif::Finding>,
    baseline: Option<baseline::Entry>,
}

impl Check {
    pub(super) fn run(mut self, out: &mut dyn Write) -> Result {
        if let Some(path) = &self.baseline {
            self.accepted = Some(if self.update_baseline {
                Baseline::empty(path)
            } else {
                Baseline::read(path)?
            });
        }
        if self.watch {
            let AnalysisArgs { classic, budget, .. } = self.analysis;
            let options = Options { classic, budget, ..Options::default() };
            return watch::run(&self, &options, out);
        }
        let mut programs = Vec::new();
        let mut results = Vec::new();
        let (prolog_paths, paths) = self.paths_by_language();
        for path in &paths {
            match files::programs(std::slice::from_ref(path)) {
                Ok(found) => programs.extend(found),
                // A log must say what was not checked.
                Err(error) if self.format == Format::Sarif => {
                    results.push((Some(path.clone()), Err(error)));
                }
                Err(error) => return Err(error),
            }
        }
        if programs.len() > 1 {
            pleach_flow::start_threads();
        }
        let (checked, project) = self.analysis.metered(|options| {
            let project = (!prolog_paths.is_empty())
                .then(|| self.check_prolog(&prolog_paths, &options).map(|it| it.0));
            let checked: Vec<Result<Checked>> = match &programs[..] {
                [] => Vec::new(),
                [only] => vec![self.check(only, options, discard)],
                _ => programs
                    .par_iter()
                    .map(|path| self.check(path, options.clone(), drop))
                    .collect(),
            };
            (checked, project)
        });
        results.extend(programs.into_iter().map(Some).zip(checked));
        results.extend(project.map(|checked| (None, checked)));
        self.write_results(results, out)
    }

    /// Those that are Prolog, and the others.
    fn paths_by_language(&self) -> (Vec<PathBuf>, Vec<PathBuf>) {
        self.paths.iter().cloned().partition(|path| prolog::is_prolog(path, self.language))
    }

    fn write(&self, checked: Vec<Result<Checked>>, out: &mut dyn Write) -> Result {
        self.write_results(checked.into_iter().map(|it| (None, it)).collect(), out)
    }

    /// Each result comes with the path that it is for, where that is known.
    fn write_results(
        &self,
        results: Vec<(Option<PathBuf>, Result<Checked>)>,
        out: &mut dyn Write,
    ) -> Result {
        let mut outcome = Outcome::Success;
        let mut seen = HashSet::new();
        let mut findings = Vec::new();
        let mut tallies = Vec::new();
        let mut summaries = Vec::new();
        let mut unreadable = Vec::new();
        let readable = results.iter().filter_map(|(_, checked)| checked.as_ref().ok());
        let programs: Vec<_> = readable.filter_map(|checked| checked.program.clone()).collect();
        for (path, checked) in results {
            let mut checked = match checked {
                Ok(checked) => checked,
                Err(error) => {
                    unreadable.push(sarif::Unreadable { path, reason: error.to_string() });
                    outcome = outcome.and(error.report());
                    continue;
                }
            };
            checked.place_among(&programs);
            outcome = outcome.and(checked.outcome);
            summaries.extend(checked.summary);
            tallies.extend(checked.tally);
            findings.extend(
                checked
                    .findings
                    .into_iter()
                    .filter(|finding| seen.insert(finding.identity.clone())),
            );
        }
        if let Some(baseline) = self.accepted.as_ref().filter(|_| self.update_baseline) {
            return accept(baseline, &findings, outcome, out);
        }
        match self.format {
            Format::Text => {
                let texts = findings.into_iter().map(|finding| finding.text);
                let checks = (!tallies.is_empty()).then(|| summary(&tallies));
                let summaries = checks.into_iter().chain(summaries).map(String::into_bytes);
                out.write_all(&texts.chain(summaries).collect::<Vec<_>>().join(&b'\n'))?;
            }
            Format::Sarif => sarif::write(
                findings.into_iter().filter_map(|finding| finding.sarif).collect(),
                &unreadable,
                out,
            )?,
            Format::Json => {
                json::write_check(findings.into_iter().map(|finding| finding.json).collect(), out)?
            }
        }
        Ok(outcome)
    }

    fn check(&self, path: &Path, options: Options, dispose: fn(Analysis)) -> Result<Checked> {
        let analysis = files::open(path, options)?;
        let checked = self.examine(&analysis);
        dispose(analysis);
        checked
    }

    fn examine(&self, analysis: &Analysis) -> Result<Checked> {
        let (outcome, tally, diagnostics) = match pleach_ide::checked_report(analysis)
            .map(|report| pleach_ide::findings(&report))
        {
            Ok(Findings { mut diagnostics, tally }) => {
                self.remove_accepted(analysis, &mut diagnostics);
                (verdict(analysis, &diagnostics, self.denies_warnings()), Some(tally), diagnostics)
            }
            Err(errors) => (refusal(&errors), None, errors),
        };
        let findings = self.findings(analysis, &diagnostics)?;
        let program = tally.map(|_| entries::Program::new(analysis, &diagnostics));
        let mut as_library = diagnostics;
        as_library.retain(|diagnostic| diagnostic.code != Diagnostic::UNUSED_FUNCTION);
        let outcome_as_library = verdict(analysis, &as_library, self.denies_warnings());
        Ok(Checked { outcome, tally, summary: None, findings, program, outcome_as_library })
    }

    /// With all the files that were read.
    fn check_prolog(
        &self,
        paths: &[PathBuf],
        options: &Options,
    ) -> Result<(Checked, Vec<PathBuf>)> {
        let mut solved = Solved::open(paths, options)?;
        let (mut diagnostics, silenced) =
            options.meter.during(pleach_flow::Stage::Report, || solved.diagnostics());
        let accepted = self.remove_accepted(&solved.sources, &mut diagnostics);
        let warnings = diagnostics.iter().filter(|it| it.severity == Severity::Warning).count();
        let mut outcome = solved.outcome(options);
        if warnings > 0 && self.denies_warnings() {
            outcome = Outcome::Failure;
        }
        let [clauses, files] = [
            counted(solved.analysis.clause_count(), "clause"),
            counted(solved.analysis.project.given, "file"),
        ];
        let mut summary = format!("{clauses} in {files}: {}", counted(warnings, "warning"));
        for (count, fate) in [(silenced, "silenced"), (accepted, "in the baseline")]
            .into_iter()
            .filter(|it| it.0 > 0)
        {
            summary += &format!(", {count} {fate}");
        }
        let findings = self.findings(&solved.sources, &diagnostics)?;
        let checked = Checked {
            outcome,
            tally: None,
            summary: Some(summary + "\n"),
            findings,
            program: None,
            outcome_as_library: outcome,
        };
        Ok((checked, solved.sources.0.into_iter().map(|file| file.path).collect()))
    }

    fn denies_warnings(&self) -> bool {
        self.deny_warnings && !self.update_baseline
    }

    /// Says how many warnings those were.
    fn remove_accepted(&self, texts: &dyn Texts, diagnostics: &mut Vec<Diagnostic>) -> usize {
        self.accepted.as_ref().map_or(0, |baseline| baseline.remove_known(texts, diagnostics))
    }

    fn findings(&self, texts: &dyn Texts, diagnostics: &[Diagnostic]) -> Result<Vec<Finding>> {
        let terminal = Terminal::stdout(texts);
        let finding = |diagnostic: &Diagnostic| {
            let mut text = Vec::new();
            if self.format == Format::Text {
                terminal.write(std::slice::from_ref(diagnostic), &mut text)?;
            }
            let file = Files.identify(&texts.file(diagnostic.place.file).path);
            let identity = (file, diagnostic.place.start, diagnostic.message.clone());
            let sarif =
                (self.format == Format::Sarif).then(|| sarif::Finding::new(texts, diagnostic));
            let json = json::Diagnostic::new(texts, diagnostic);
            let baseline = self.accepted.as_ref().and_then(|it| it.entry(texts, diagnostic));
            Ok(Finding { code: diagnostic.code, identity, text, sarif, json, baseline })
        };
        diagnostics.iter().map(finding).collect()
    }
}

/// A baseline of a part of the project would lose the rest.
fn accept(
    baseline: &Baseline,
    findings: &[Finding],
    outcome: Outcome,
    out: &mut dyn Write,
) -> Result {
    if matches!(outcome, Outcome::BadInput | Outcome::Limit) {
        complain("note: not everything was checked, so the baseline is left as it is");
        return Ok(outcome);
    }
    let entries = Vec::from_iter(findings.iter().filter_map(|finding| finding.baseline.clone()));
    let count = entries.len();
    baseline.write(entries)?;
    writeln!(out, "the baseline now has {}", counted(count, "diagnostic"))?;
    if count < findings.len() {
        complain("note: errors cannot go into a baseline; `check` shows them");
    }
    Ok(outcome)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn summary(tallies: &[Tally]) -> String {
    let total = |part: fn(&Tally) -> usize| tallies.iter().map(part).sum::<usize>();
    let [proved, failing, undecided, silenced] = [
        total(|it| it.proved),
        total(|it| it.failing),
        total(|it| it.undecided),
        total(|it| it.silenced),
    ];
    let checks = counted(proved + failing + undecided + silenced, "check");
    let files =
        if tallies.len() > 1 { format!(" in {} programs", tallies.len()) } else { String::new() };
    let silenced = if silenced > 0 { format!(", {silenced} silenced") } else { String::new() };
    format!(
        "{checks}{files}: {proved} proved, {failing} failing, {undecided} undecided{silenced}\n"
    )
}
