//! Version 1 of the JSON output.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use pleach_flow::{Analysis, Report};
use pleach_ide::Replay;
use serde::Serialize;

use crate::texts::Texts;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<Vec<Point<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<Vec<pleach_notation::json::State<'a>>>,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Serialize)]
struct Point<'a> {
    file: String,
    function: Option<&'a str>,
    label: Option<&'a str>,
    line: usize,
    reachable: bool,
    values: BTreeMap<&'a str, Set>,
}

#[derive(Serialize)]
struct Set {
    text: String,
    state: usize,
}

#[derive(Clone, Serialize)]
pub struct Diagnostic {
    code: &'static str,
    severity: &'static str,
    message: String,
    file: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    value: Option<String>,
    run: Option<Run>,
}

#[derive(Clone, Serialize)]
struct Run {
    entry: Option<String>,
    inputs: Vec<String>,
}

impl Diagnostic {
    pub fn new(texts: &dyn Texts, diagnostic: &pleach_ide::Diagnostic) -> Self {
        let file = texts.file(diagnostic.place.file);
        let (start, end) =
            (file.position(diagnostic.place.start), file.position(diagnostic.place.end));
        Self {
            code: diagnostic.code,
            severity: diagnostic.severity.name(),
            message: diagnostic.message.clone(),
            file: file.path.display().to_string(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            value: diagnostic.value.clone(),
            run: diagnostic.run.clone().map(|Replay { entry, inputs }| Run { entry, inputs }),
        }
    }
}

pub fn write_check(diagnostics: Vec<Diagnostic>, out: &mut dyn Write) -> io::Result<()> {
    write(None, None, diagnostics, out)
}

/// What `analyze` writes for a program that cannot be analysed.
pub fn write_refusal(
    analysis: &Analysis,
    errors: &[pleach_ide::Diagnostic],
    out: &mut dyn Write,
) -> io::Result<()> {
    write(
        Some(Vec::new()),
        Some(Vec::new()),
        errors.iter().map(|error| Diagnostic::new(analysis, error)).collect(),
        out,
    )
}

pub fn write_analysis(
    report: &Report<'_>,
    points: &[pleach_flow::Point],
    diagnostics: &[pleach_ide::Diagnostic],
    out: &mut dyn Write,
) -> io::Result<()> {
    let analysis = report.analysis();
    let sets: Vec<_> =
        points.iter().flat_map(|point| &point.variables).map(|variable| variable.set).collect();
    let listing = report.listing(&sets);
    let mut states = listing.roots.iter().copied();
    let points = points.iter().map(|point| {
        let file = analysis.file(point.place.file);
        let values = point.variables.iter().zip(&mut states);
        Point {
            file: file.path.display().to_string(),
            function: point.function.as_deref(),
            label: point.label.as_deref(),
            line: file.line_of(point.place.start),
            reachable: point.reachable,
            values: values
                .map(|(it, state)| {
                    (&*it.name, Set { text: report.text(it.set).to_string(), state })
                })
                .collect(),
        }
    });
    let diagnostics =
        diagnostics.iter().map(|diagnostic| Diagnostic::new(analysis, diagnostic)).collect();
    write(Some(points.collect()), Some(pleach_notation::json::states(&listing)), diagnostics, out)
}

fn write<'a>(
    points: Option<Vec<Point<'a>>>,
    states: Option<Vec<pleach_notation::json::State<'a>>>,
    diagnostics: Vec<Diagnostic>,
    out: &mut dyn Write,
) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, &Document { version: 1, points, states, diagnostics })?;
    writeln!(out)
}
