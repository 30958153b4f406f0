//! The sets of calls and answers, and those of the variables around each goal.

use std::{collections::BTreeMap, io::Write};

use pleach_automata::StateId;
use pleach_ide::Diagnostic;
use pleach_output::{json, set_texts::SetTexts, terminal::printable};
use pleach_prolog::{Point, Summary};
use serde_json::{Value, json};

use super::Solved;
use crate::outcome::{Error, Result};

/// What `analyze` is asked for.
pub(crate) struct Selection {
    pub(crate) summaries: Vec<Summary>,
    pub(crate) points: Vec<Point>,
}

impl Solved {
    /// `at` is a line of the first file, or the name of a predicate with or without its arity.
    pub(crate) fn select(
        &mut self,
        at: Option<&str>,
        variable: Option<&str>,
        with_points: bool,
    ) -> Result<Selection> {
        let mut summaries = self.analysis.summaries();
        let given = self.analysis.project.given;
        let mut points = match at.map(|at| (at, at.parse::<usize>())) {
            None if with_points || variable.is_some() => {
                self.analysis.points(&|place| place.file < given)
            }
            None => Vec::new(),
            Some((_, Ok(line))) => {
                summaries.clear();
                self.points_on(line)?
            }
            Some((name, Err(_))) => {
                summaries.retain(|it| {
                    it.name == name
                        || it.label == name
                        || format!("{}/{}", it.name, it.arity) == name
                });
                if summaries.is_empty() {
                    return Err(Error::BadInput(format!(
                        "there is no predicate `{}`",
                        printable(name)
                    )));
                }
                let mut points = self
                    .analysis
                    .points(&|place| summaries.iter().any(|it| it.place.file == place.file));
                points.retain(|point| {
                    summaries.iter().any(|it| point.predicate.as_ref() == Some(&it.label))
                });
                points
            }
        };
        if let Some(variable) = variable {
            summaries.clear();
            points.retain(|point| point.before.as_ref().is_none_or(|it| it.contains_key(variable)));
            let sides = points.iter_mut().flat_map(|point| [&mut point.before, &mut point.after]);
            sides.flatten().for_each(|sets| sets.retain(|name, _| name == variable));
            if points.iter().all(|point| point.before.is_none()) && at.is_none()
                || points.is_empty()
            {
                return Err(Error::BadInput(format!(
                    "there is no variable `{}` there",
                    printable(variable)
                )));
            }
        }
        Ok(Selection { summaries, points })
    }

    /// The heads and goals that start on a line of the first file.
    pub(super) fn points_on(&mut self, line: usize) -> Result<Vec<Point>> {
        let range = self.sources.0[0].line_range(line).unwrap_or_default();
        let mut points = self
            .analysis
            .points(&|place| place.file == 0 && place.start < range.end && range.start < place.end);
        points.retain(|point| range.contains(&point.place.start));
        if points.is_empty() {
            return Err(Error::BadInput(format!("no clause or goal starts on line {line}")));
        }
        Ok(points)
    }

    pub(super) fn text_of(&self, place: pleach_prolog::Place) -> String {
        const WIDTH: usize = 60;
        let words = Vec::from_iter(
            self.sources.0[place.file].text[place.start..place.end].split_whitespace(),
        );
        printable(&pleach_notation::shorten(&words.join(" "), WIDTH))
    }

    fn set(&mut self, set: StateId, texts: &mut SetTexts) -> String {
        texts.of(set, || self.analysis.text(set))
    }

    fn atom(
        &mut self,
        summary: &Summary,
        args: Option<&[StateId]>,
        texts: &mut SetTexts,
    ) -> String {
        let Some(args) = args else { return "none".into() };
        let name = summary.label.rsplit_once('/').map_or("", |it| it.0).trim_end_matches('/');
        let name = printable(if name.is_empty() { &summary.name } else { name });
        if args.is_empty() {
            return name;
        }
        format!(
            "{name}({})",
            Vec::from_iter(args.iter().map(|&arg| self.set(arg, texts))).join(", ")
        )
    }

    pub(crate) fn write_selection(
        &mut self,
        selection: &Selection,
        is_full: bool,
        out: &mut dyn Write,
    ) -> Result<()> {
        let mut texts = SetTexts::new(is_full);
        let has_several_files = self.analysis.project.given > 1;
        for in_file in selection.summaries.chunk_by(|a, b| a.place.file == b.place.file) {
            if has_several_files {
                writeln!(
                    out,
                    "% {}",
                    printable(&self.sources.0[in_file[0].place.file].path.display().to_string())
                )?;
            }
            for summary in in_file {
                writeln!(out, "{}", printable(&summary.label))?;
                writeln!(
                    out,
                    "  calls    {}",
                    self.atom(summary, summary.calls.as_deref(), &mut texts)
                )?;
                writeln!(
                    out,
                    "  answers  {}",
                    self.atom(summary, summary.answers.as_deref(), &mut texts)
                )?;
            }
        }
        for (position, point) in selection.points.iter().enumerate() {
            if point.is_head && (position > 0 || !selection.summaries.is_empty()) {
                writeln!(out)?;
            }
            self.write_point(point, &mut texts, out)?;
        }
        Ok(texts.finish(out)?)
    }

    /// The variables that it mentions or changes.
    pub(super) fn write_point(
        &mut self,
        point: &Point,
        texts: &mut SetTexts,
        out: &mut dyn Write,
    ) -> Result<()> {
        writeln!(out, "line {}: {}", self.sources.line(point.place), self.text_of(point.place))?;
        let Some(before) = &point.before else {
            return Ok(writeln!(
                out,
                "  {}",
                if point.is_head { "no call matches" } else { "never reached" }
            )?);
        };
        let text = self.sources.0[point.place.file].text.clone();
        let words = Vec::from_iter(
            text[point.place.start..point.place.end]
                .split(|c: char| !c.is_alphanumeric() && c != '_'),
        );
        let after = |name: &String| point.after.as_ref().map(|sets| sets[name]);
        let is_shown = |(name, set): &(&String, &StateId)| {
            before.len() == 1
                || words.contains(&name.as_str())
                || !point.is_head && after(name).is_some_and(|it| it != **set)
        };
        let width =
            before.iter().filter(is_shown).map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, &set) in before.iter().filter(is_shown) {
            let mut line = format!("  {name:width$}  {}", self.set(set, texts));
            if let Some(changed) = after(name).filter(|&it| it != set) {
                line += &format!("  →  {}", self.set(changed, texts));
            }
            writeln!(out, "{line}")?;
        }
        if point.after.is_none() {
            writeln!(out, "  never succeeds")?;
        }
        Ok(())
    }

    /// Each set that is selected, with a label.
    pub(crate) fn labelled_sets(&self, selection: &Selection) -> Vec<(String, StateId)> {
        let mut sets = Vec::new();
        for summary in &selection.summaries {
            for (side, args) in [("call", &summary.calls), ("answer", &summary.answers)] {
                let label = |position: usize| format!("{} {side} {position}", summary.label);
                sets.extend(
                    (1..).zip(args.iter().flatten()).map(|(position, &set)| (label(position), set)),
                );
            }
        }
        for point in &selection.points {
            for (side, variables) in [("before", &point.before), ("after", &point.after)] {
                let label =
                    |name: &str| format!("{name} {side} line {}", self.sources.line(point.place));
                sets.extend(variables.iter().flatten().map(|(name, &set)| (label(name), set)));
            }
        }
        sets
    }

    pub(crate) fn write_json(
        &mut self,
        selection: &Selection,
        diagnostics: &[Diagnostic],
        out: &mut dyn Write,
    ) -> Result<()> {
        let roots = indexmap::IndexSet::<_>::from_iter(
            self.labelled_sets(selection).into_iter().map(|(_, set)| set),
        );
        let listing = self.analysis.listing(&Vec::from_iter(roots.iter().copied()));
        let described = roots.iter().zip(&listing.roots).map(
            |(&set, state)| json!({ "text": self.analysis.text(set).to_string(), "state": state }),
        );
        let described = Vec::from_iter(described);
        let set = |set: &StateId| {
            &described[roots.get_index_of(set).expect("every selected set is a root")]
        };
        let tuple = |args: &Option<Vec<StateId>>| {
            args.as_ref().map(|it| Vec::from_iter(it.iter().map(set)))
        };
        let variables = |sets: &BTreeMap<String, StateId>| {
            BTreeMap::from_iter(sets.iter().map(|(name, it)| (name.clone(), set(it))))
        };
        let path =
            |place: pleach_prolog::Place| self.sources.0[place.file].path.display().to_string();
        let predicates = selection.summaries.iter().map(|it| json!({
            "file": path(it.place), "line": self.sources.line(it.place), "module": it.module, "name": it.name,
            "arity": it.arity, "calls": tuple(&it.calls), "answers": tuple(&it.answers),
        }));
        let points = selection.points.iter().map(|it| json!({
            "file": path(it.place), "function": it.predicate, "label": Value::Null, "line": self.sources.line(it.place),
            "column": self.sources.0[it.place.file].position(it.place.start).column, "is_head": it.is_head,
            "reachable": it.before.is_some(), "values": it.before.as_ref().map(variables).unwrap_or_default(),
            "after": it.after.as_ref().map(variables),
        }));
        let document = json!({
            "version": 1,
            "predicates": Vec::from_iter(predicates),
            "points": Vec::from_iter(points),
            "states": pleach_notation::json::states(&listing),
            "diagnostics": Vec::from_iter(diagnostics.iter().map(|it| json::Diagnostic::new(&self.sources, it))),
        });
        serde_json::to_writer_pretty(&mut *out, &document).map_err(std::io::Error::from)?;
        Ok(writeln!(out)?)
    }
}
