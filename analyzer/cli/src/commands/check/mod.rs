mod watch;

use std::{
    collections::HashSet,
    io::Write,
    path::{Path, PathBuf},
};

use clap::{Args, ValueEnum};
use pleach_flow::{Analysis, Options, Sources};
use pleach_ide::{Diagnostic, Findings, Tally};
use rayon::prelude::*;

use super::{AnalysisArgs, discard, entries, refusal, verdict};
use crate::{
    files::{self, Files},
    outcome::{Outcome, Result},
    output::{json, sarif, terminal::Terminal},
};

/// Report the places where a run can fail
#[derive(Args)]
#[command(
    after_help = "Examples:\n  pleach check examples\n  pleach check --watch examples\n  pleach check --deny-warnings --format json main.imp"
)]
pub(crate) struct Check {
    /// Programs, folders of .imp files, or - for standard input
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
}

impl Check {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        if self.watch {
            let AnalysisArgs { classic, budget, .. } = self.analysis;
            let options = Options { classic, budget, ..Options::default() };
            return watch::run(&self, &self.paths, &options, out);
        }
        let mut programs = Vec::new();
        let mut results = Vec::new();
        for path in &self.paths {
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
        let checked: Vec<Result<Checked>> = self.analysis.metered(|options| match &programs[..] {
            [only] => vec![self.check(only, options, discard)],
            _ => programs.par_iter().map(|path| self.check(path, options.clone(), drop)).collect(),
        });
        results.extend(programs.into_iter().map(Some).zip(checked));
        self.write_results(results, out)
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
            tallies.extend(checked.tally);
            findings.extend(
                checked
                    .findings
                    .into_iter()
                    .filter(|finding| seen.insert(finding.identity.clone())),
            );
        }
        match self.format {
            Format::Text => {
                let texts = findings.into_iter().map(|finding| finding.text);
                let summary = (!tallies.is_empty()).then(|| summary(&tallies).into_bytes());
                out.write_all(&texts.chain(summary).collect::<Vec<_>>().join(&b'\n'))?;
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
            Ok(Findings { diagnostics, tally }) => {
                (verdict(analysis, &diagnostics, self.deny_warnings), Some(tally), diagnostics)
            }
            Err(errors) => (refusal(&errors), None, errors),
        };
        let findings = self.findings(analysis, &diagnostics)?;
        let program = tally.map(|_| entries::Program::new(analysis, &diagnostics));
        let mut as_library = diagnostics;
        as_library.retain(|diagnostic| diagnostic.code != Diagnostic::UNUSED_FUNCTION);
        let outcome_as_library = verdict(analysis, &as_library, self.deny_warnings);
        Ok(Checked { outcome, tally, findings, program, outcome_as_library })
    }

    fn findings(&self, analysis: &Analysis, diagnostics: &[Diagnostic]) -> Result<Vec<Finding>> {
        let terminal = Terminal::stdout(analysis);
        let finding = |diagnostic: &Diagnostic| {
            let mut text = Vec::new();
            if self.format == Format::Text {
                terminal.write(std::slice::from_ref(diagnostic), &mut text)?;
            }
            let file = Files.identify(&analysis.file(diagnostic.place.file).path);
            let identity = (file, diagnostic.place.start, diagnostic.message.clone());
            let sarif =
                (self.format == Format::Sarif).then(|| sarif::Finding::new(analysis, diagnostic));
            let json = json::Diagnostic::new(analysis, diagnostic);
            Ok(Finding { code: diagnostic.code, identity, text, sarif, json })
        };
        diagnostics.iter().map(finding).collect()
    }
}

fn summary(tallies: &[Tally]) -> String {
    let total = |part: fn(&Tally) -> usize| tallies.iter().map(part).sum::<usize>();
    let [proved, failing, undecided, silenced] = [
        total(|it| it.proved),
        total(|it| it.failing),
        total(|it| it.undecided),
        total(|it| it.silenced),
    ];
    let checks = match proved + failing + undecided + silenced {
        1 => "1 check".into(),
        count => format!("{count} checks"),
    };
    let files =
        if tallies.len() > 1 { format!(" in {} programs", tallies.len()) } else { String::new() };
    let silenced = if silenced > 0 { format!(", {silenced} silenced") } else { String::new() };
    format!(
        "{checks}{files}: {proved} proved, {failing} failing, {undecided} undecided{silenced}\n"
    )
}
