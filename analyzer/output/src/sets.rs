//! Value sets for the terminal: a table of points, or the source with a margin.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::{self, Write},
};

use pleach_automata::StateId;
use pleach_flow::{Annotation, FileId, Point, Report, Variable};
use unicode_width::UnicodeWidthStr;

use crate::{set_texts::SetTexts, terminal::printable};

const MOST_IN_MARGIN: usize = 6;
/// A table that would be wider than this gets a row for each variable instead of a column.
const WIDEST_TABLE: usize = 100;
const WIDEST_SOURCE: usize = 64;

pub struct SetWriter<'r, 'a> {
    report: &'r Report<'a>,
    texts: SetTexts,
}

impl<'r, 'a> SetWriter<'r, 'a> {
    pub fn new(report: &'r Report<'a>, full: bool) -> Self {
        Self { report, texts: SetTexts::new(full) }
    }

    pub fn write_table(&mut self, points: &[Point], out: &mut dyn Write) -> io::Result<()> {
        for (number, points) in points.chunk_by(|a, b| a.function == b.function).enumerate() {
            if number > 0 {
                writeln!(out)?;
            }
            if let Some(function) = &points[0].function {
                writeln!(out, "fn {function}")?;
            }
            let wide = self.columns(points).filter(|rows| {
                widths(rows).iter().map(|width| width + 3).sum::<usize>() <= WIDEST_TABLE
            });
            let rows = wide.unwrap_or_else(|| self.rows(points));
            let widths = widths(&rows);
            for row in rows {
                let cells = row.iter().zip(&widths).map(|(cell, &width)| padded(cell, width + 3));
                writeln!(out, "{}", cells.collect::<String>().trim_end())?;
            }
        }
        Ok(())
    }

    pub fn write_source(
        &mut self,
        annotations: &[Annotation],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let file = self.report.analysis().file(FileId::ROOT);
        // Where a line has several, a later annotation overrides an earlier one for each variable.
        let mut margins: BTreeMap<usize, Option<BTreeMap<&str, &Variable>>> = BTreeMap::new();
        let mut branches = BTreeSet::new();
        for Annotation { place, is_branch, changed } in annotations {
            branches.extend(is_branch.then(|| file.line_of(place.end)));
            let margin = margins.entry(file.line_of(place.end)).or_default();
            if let Some(changed) = changed {
                margin
                    .get_or_insert_default()
                    .extend(changed.iter().map(|variable| (&*variable.name, variable)));
            }
        }
        let mut lines: Vec<_> = (1..)
            .map_while(|line| file.line_range(line))
            .map(|range| printable(file.text[range].trim_end()))
            .collect();
        lines.pop_if(|last| last.is_empty());
        let is_annotated = |line: usize| {
            margins.get(&line).is_some_and(|margin| margin.as_ref().is_none_or(|it| !it.is_empty()))
        };
        let annotated =
            (1..).zip(&lines).filter(|(line, _)| is_annotated(*line)).map(|(_, text)| text.width());
        let width = annotated.filter(|&width| width <= WIDEST_SOURCE).max().unwrap_or(0);
        let digits = lines.len().to_string().len();
        for (line, text) in (1..).zip(&lines) {
            let margin = match margins.get(&line) {
                _ if !is_annotated(line) => String::new(),
                Some(Some(variables)) => {
                    format!("  // {}", self.margin(variables.values().copied()))
                }
                _ if branches.contains(&line) => "  // never taken".into(),
                _ => "  // never reached".into(),
            };
            writeln!(
                out,
                "{}",
                format!("{line:>digits$} │ {}{margin}", padded(text, width)).trim_end()
            )?;
        }
        Ok(())
    }

    pub fn finish(self, out: &mut dyn Write) -> io::Result<()> {
        self.texts.finish(out)
    }

    /// A column for each variable, if there are few enough to try.
    fn columns(&mut self, points: &[Point]) -> Option<Vec<Vec<String>>> {
        let names: BTreeSet<&str> =
            points.iter().flat_map(|point| &point.variables).map(|it| &*it.name).collect();
        if names.is_empty() || names.len() > WIDEST_TABLE / 4 {
            return None;
        }
        let mut rows = vec![["point"].iter().chain(&names).map(|&name| name.to_owned()).collect()];
        for point in points {
            let mut row = vec![self.point_name(point)];
            for name in &names {
                let variable = point.variables.iter().find(|variable| variable.name == *name);
                row.push(variable.map_or("-".into(), |variable| self.set(variable.set)));
            }
            if !point.reachable {
                row.truncate(1);
                row.push("never reached".into());
            }
            rows.push(row);
        }
        Some(rows)
    }

    fn rows(&mut self, points: &[Point]) -> Vec<Vec<String>> {
        let mut rows = vec![["point", "variable", "values"].map(String::from).to_vec()];
        for point in points {
            let mut name = self.point_name(point);
            if point.variables.is_empty() {
                rows.push(vec![
                    std::mem::take(&mut name),
                    if point.reachable { "none has a value" } else { "never reached" }.into(),
                ]);
            }
            for variable in &point.variables {
                rows.push(vec![
                    std::mem::take(&mut name),
                    variable.name.to_string(),
                    self.set(variable.set),
                ]);
            }
        }
        rows
    }

    fn point_name(&self, point: &Point) -> String {
        let line = || {
            format!(
                "line {}",
                self.report.analysis().file(point.place.file).line_of(point.place.start)
            )
        };
        point.label.as_ref().map_or_else(line, ToString::to_string)
    }

    fn margin<'v>(&mut self, variables: impl ExactSizeIterator<Item = &'v Variable>) -> String {
        let shown =
            if self.texts.full { variables.len() } else { variables.len().min(MOST_IN_MARGIN) };
        let is_cut = shown < variables.len();
        self.texts.shortened |= is_cut;
        let entries: Vec<_> =
            variables.take(shown).map(|it| format!("{}: {}", it.name, self.set(it.set))).collect();
        entries.join("; ") + if is_cut { "; …" } else { "" }
    }

    fn set(&mut self, set: StateId) -> String {
        self.texts.of(set, || self.report.text(set))
    }
}

fn widths(rows: &[Vec<String>]) -> Vec<usize> {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    (0..columns)
        .map(|column| {
            rows.iter().filter_map(|row| Some(row.get(column)?.width())).max().unwrap_or(0)
        })
        .collect()
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}
