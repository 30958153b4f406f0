//! Whether the goals on a line can succeed, and where a variable gets its values.

use std::io::Write;

use ariadne::{Color, ReportKind};
use pleach_automata::{StateId, Store};
use pleach_output::{
    set_texts::SetTexts,
    terminal::{Drawing, Terminal, printable},
};
use pleach_prolog::Point;

use super::{Solved, place};
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result},
};

/// More labels than this crowd a drawing.
const MOST_CALLERS: usize = 4;
const SET_WIDTH: usize = 200;

impl Solved {
    /// The sets around each goal on the line, and the warnings that concern it.
    pub(crate) fn explain_line(&mut self, at: &str, out: &mut dyn Write) -> Result {
        let line = line_number(at)?;
        let points = self.points_on(line)?;
        let mut texts = SetTexts::new(false);
        points.iter().try_for_each(|point| self.write_point(point, &mut texts, out))?;
        texts.finish(out)?;
        let (mut diagnostics, _) = self.diagnostics();
        diagnostics
            .retain(|it| it.place.file.0 == 0 && self.sources.0[0].line_of(it.place.start) == line);
        if !diagnostics.is_empty() {
            writeln!(out)?;
            Terminal::stdout(&self.sources).write(&diagnostics, out)?;
        }
        Ok(if points.iter().all(|point| point.after.is_some()) {
            Outcome::Success
        } else {
            Outcome::Failure
        })
    }

    /// Whether the variable can be the value before the first goal on the line, and which goals decide that.
    pub(crate) fn explain_value(
        &mut self,
        at: &str,
        variable: &str,
        value: &str,
        out: &mut dyn Write,
    ) -> Result {
        let line = line_number(at)?;
        let mut on_line = self.points_on(line)?;
        let point = on_line.remove(on_line.iter().position(|it| !it.is_head).unwrap_or(0));
        let Some(before) = &point.before else {
            writeln!(
                out,
                "{}",
                printable(&format!(
                    "no: `{variable}` cannot be `{value}` at line {line}: no call gets there"
                ))
            )?;
            return Ok(Outcome::Failure);
        };
        let missing = || {
            Error::BadInput(format!(
                "there is no variable `{}` in the clause on line {line}",
                printable(variable)
            ))
        };
        let set = *before.get(variable).ok_or_else(missing)?;
        let is_in = self.has(set, value)?;
        let mut labels = vec![(
            point.place,
            format!("`{variable}` is `{}` here", self.analysis.text(set).inline(SET_WIDTH)),
        )];
        labels.extend(self.origins(&point, variable, value, is_in)?);
        let (kind, message) = if is_in {
            (
                ReportKind::Custom("yes", Color::Green),
                format!("the set of `{variable}` at line {line} has `{value}`"),
            )
        } else {
            (
                ReportKind::Custom("no", Color::Red),
                format!("`{variable}` cannot be `{value}` at line {line}"),
            )
        };
        let labels =
            Vec::from_iter(labels.iter().map(|(at, text)| (place(*at), &**text, Color::Blue)));
        Terminal::stdout(&self.sources).draw(
            &Drawing { kind, message: &message, notes: &[], help: &[] },
            &labels,
            out,
        )?;
        Ok(if is_in { Outcome::Success } else { Outcome::Failure })
    }

    fn has(&mut self, set: StateId, value: &str) -> Result<bool> {
        self.analysis
            .has_instance(set, value)
            .map_err(|error| Input::option("--value", value).error(&error))
    }

    /// The earlier goals that narrow the variable, and the calls if its clause gets it from them.
    fn origins(
        &mut self,
        point: &Point,
        variable: &str,
        value: &str,
        is_in: bool,
    ) -> Result<Vec<(pleach_prolog::Place, String)>> {
        let at = point.place;
        let clause = self
            .analysis
            .points(&|it| it.file == at.file && it.start <= at.start && at.end <= it.end);
        let mut origins = Vec::new();
        for earlier in clause.iter().filter(|it| it.place < at || it.is_head) {
            let set = |side: &Option<_>| {
                side.as_ref().and_then(|it: &std::collections::BTreeMap<String, StateId>| {
                    it.get(variable).copied()
                })
            };
            let (before, after) = match (set(&earlier.before), set(&earlier.after)) {
                (Some(entering), _) if earlier.is_head => (Store::ANY, entering),
                (Some(before), Some(after)) => (before, after),
                _ => continue,
            };
            if before == after || !self.has(before, value)? || self.has(after, value)? != is_in {
                continue;
            }
            if earlier.place != at {
                origins.push((
                    earlier.place,
                    format!("after this it is `{}`", self.analysis.text(after).inline(SET_WIDTH)),
                ));
            }
            let callers =
                if earlier.is_head { self.analysis.callers(earlier.place) } else { Vec::new() };
            for (call, args) in callers.into_iter().take(MOST_CALLERS) {
                let passed =
                    Vec::from_iter(args.into_iter().map(|arg| self.analysis.text(arg).expression))
                        .join(", ");
                origins.push((
                    call,
                    format!("this call passes `{}`", pleach_notation::shorten(&passed, SET_WIDTH)),
                ));
            }
        }
        Ok(origins)
    }
}

fn line_number(at: &str) -> Result<usize> {
    at.parse()
        .map_err(|_| Error::BadInput(format!("`--at` takes a line here, not `{}`", printable(at))))
}
