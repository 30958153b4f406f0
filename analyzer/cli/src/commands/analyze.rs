use std::{io::Write, path::PathBuf};

use clap::{Args, ValueEnum};
use pleach_flow::{Analysis, FileId, Options, Point, Report};
use pleach_ide::Diagnostic;
use pleach_output::{automaton, json, sets::SetWriter, terminal::Terminal};

use super::{
    AnalysisArgs, discard, entries,
    prolog::{Language, Solved, is_prolog},
    refusal, verdict,
};
use crate::{
    files,
    outcome::{Error, Result, complain},
};

/// Show the values that each variable can have at each point, then the diagnostics
#[derive(Args)]
#[command(
    after_help = "Examples:\n  pleach analyze examples/walk.imp\n  pleach analyze examples/walk.imp --at B --var L --format svg > L.svg\n  pleach analyze examples/prolog --at total/2"
)]
pub(crate) struct Analyze {
    /// The program, a folder of Prolog files, or - for standard input
    file: PathBuf,
    /// Show only the points with this label or in this Prolog predicate, or the point before the statement on this line
    #[arg(long, value_name = "LABEL|LINE")]
    at: Option<String>,
    /// Show only this variable
    #[arg(long, value_name = "X")]
    var: Option<String>,
    /// Show the source with what each statement changes, even if there are labels
    #[arg(long, conflicts_with_all = ["at", "format"])]
    source: bool,
    /// Never shorten a set
    #[arg(long)]
    full: bool,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// What the files hold, for - and where the extensions do not say
    #[arg(long, value_enum)]
    language: Option<Language>,
    #[command(flatten)]
    analysis: AnalysisArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
    Svg,
    Timbuk,
}

impl Analyze {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        // The result waits until the progress line has gone.
        let mut text = Vec::new();
        let outcome = self.analysis.metered(|options| {
            if is_prolog(&self.file, self.language) {
                return self.analyze_prolog(&options, &mut text);
            }
            let analysis = files::open(&self.file, options)?;
            let outcome = self.analyze(&analysis, &mut text);
            discard(analysis);
            outcome
        });
        out.write_all(&text)?;
        outcome
    }

    fn analyze(&self, analysis: &Analysis, out: &mut dyn Write) -> Result {
        let report = match pleach_ide::checked_report(analysis) {
            Ok(report) => report,
            Err(errors) => {
                match self.format {
                    Format::Json => json::write_refusal(analysis, &errors, out)?,
                    _ => self.write_diagnostics(analysis, &errors, out)?,
                }
                return Ok(refusal(&errors));
            }
        };
        let points = self.points(&report)?;
        let diagnostics = pleach_ide::findings(&report).diagnostics;
        if entries::is_idle(analysis, &diagnostics) {
            entries::note_idle(&self.file);
        }
        match self.format {
            Format::Json => json::write_analysis(&report, &points, &diagnostics, out)?,
            Format::Dot | Format::Svg | Format::Timbuk => {
                self.write_automaton(&report, &points, out)?
            }
            Format::Text => {
                // One set on its own is what someone who saw it shortened asks for next.
                let mut writer =
                    SetWriter::new(&report, self.full || self.at.is_some() && self.var.is_some());
                if self.source || points.is_empty() {
                    let mut annotations = report.annotations(FileId::ROOT);
                    annotations
                        .iter_mut()
                        .flat_map(|it| &mut it.changed)
                        .for_each(|changed| self.select(changed));
                    writer.write_source(&annotations, out)?;
                } else {
                    writer.write_table(&points, out)?;
                }
                writer.finish(out)?;
                if !diagnostics.is_empty() {
                    writeln!(out)?;
                }
            }
        }
        if self.format != Format::Json {
            self.write_diagnostics(analysis, &diagnostics, out)?;
        }
        Ok(verdict(analysis, &diagnostics, false))
    }

    fn analyze_prolog(&self, options: &Options, out: &mut dyn Write) -> Result {
        let mut solved = Solved::open(std::slice::from_ref(&self.file), options)?;
        // The points of a whole project would be too many to be of use.
        let with_points = self.source || self.format == Format::Json && !self.file.is_dir();
        let selection = solved.select(self.at.as_deref(), self.var.as_deref(), with_points)?;
        let (diagnostics, _) = solved.diagnostics();
        match self.format {
            Format::Json => solved.write_json(&selection, &diagnostics, out)?,
            Format::Text => {
                solved.write_selection(
                    &selection,
                    self.full || self.at.is_some() && self.var.is_some(),
                    out,
                )?;
                if !diagnostics.is_empty() && self.at.is_none() {
                    writeln!(out)?;
                    Terminal::stdout(&solved.sources).write(&diagnostics, out)?;
                }
            }
            Format::Dot | Format::Svg | Format::Timbuk => {
                let format = match self.format {
                    Format::Dot => automaton::Format::Dot,
                    Format::Svg => automaton::Format::Svg,
                    _ => automaton::Format::Timbuk,
                };
                let sets = solved.labelled_sets(&selection);
                automaton::write(solved.analysis.store(), &sets, format, out)?;
                Terminal::stderr(&solved.sources).complain(&diagnostics);
            }
        }
        Ok(solved.outcome(options))
    }

    fn points(&self, report: &Report<'_>) -> Result<Vec<Point>> {
        if let Some(name) =
            self.var.as_ref().filter(|name| !report.has_variable(&pleach_lang::normalize(name)))
        {
            return Err(Error::BadInput(format!(
                "`{}` has no variable `{name}`",
                self.file.display()
            )));
        }
        let mut points = match &self.at {
            Some(at) => report.points_at(at).map_err(|error| {
                Error::BadInput(format!("`{}` has {error}", self.file.display()))
            })?,
            None => report.labelled_points(),
        };
        points.iter_mut().for_each(|point| self.select(&mut point.variables));
        Ok(points)
    }

    fn select(&self, variables: &mut Vec<pleach_flow::Variable>) {
        if let Some(name) = self.var.as_deref().map(pleach_lang::normalize) {
            variables.retain(|variable| variable.name == name);
        }
    }

    fn write_automaton(
        &self,
        report: &Report<'_>,
        points: &[Point],
        out: &mut dyn Write,
    ) -> Result<()> {
        if points.is_empty() {
            return Err(Error::BadInput(
                "the program has no label; choose a point with `--at LINE`".into(),
            ));
        }
        let variables = points
            .iter()
            .flat_map(|point| point.variables.iter().map(move |variable| (point, variable)));
        let named = variables.map(|(point, variable)| {
            (format!("{} at {}", variable.name, point.name(report.analysis())), variable.set)
        });
        let (labels, sets): (Vec<_>, Vec<_>) = named.unzip();
        if self.format == Format::Timbuk && sets.len() > 1 {
            complain(&format!(
                "note: this is the union of {} sets; choose one with `--at` and `--var`",
                sets.len()
            ));
        }
        let text = match self.format {
            Format::Dot => pleach_notation::dot::write(&report.listing(&sets), &labels),
            Format::Svg => pleach_notation::svg::write(&report.listing(&sets), &labels),
            _ => pleach_formats::timbuk::write(&report.closed_listing(&sets), "values"),
        };
        Ok(out.write_all(text.as_bytes())?)
    }

    /// Diagnostics would spoil an automaton that is piped on, so they then go to standard error.
    fn write_diagnostics(
        &self,
        analysis: &Analysis,
        diagnostics: &[Diagnostic],
        out: &mut dyn Write,
    ) -> Result<()> {
        if self.format == Format::Text {
            return Ok(Terminal::stdout(analysis).write(diagnostics, out)?);
        }
        Terminal::stderr(analysis).complain(diagnostics);
        Ok(())
    }
}
