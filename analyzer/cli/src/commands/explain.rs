use std::{io::Write, path::PathBuf};

use ariadne::{Color, ReportKind};
use clap::Args;
use indexmap::IndexMap;
use pleach_flow::{Analysis, Place};
use pleach_ide::{CheckVerdict, Explanation, Reasons};
use pleach_output::{
    codes,
    terminal::{Drawing, Terminal, printable},
};

use super::{
    AnalysisArgs,
    prolog::{Language, Solved, is_prolog},
    refuse, with_program,
};
use crate::outcome::{Error, Outcome, Result};

/// Show why the checks on a line hold or how a value gets into a variable, or describe a diagnostic code
#[derive(Args)]
#[command(
    after_help = "Examples:\n  pleach explain examples/bisect.imp --at 7\n  pleach explain examples/walk.imp --at E --var X --value b\n  pleach explain bad-projection"
)]
pub(crate) struct Explain {
    /// A program (or - for standard input), or a diagnostic code
    #[arg(value_name = "FILE|CODE")]
    subject: PathBuf,
    /// A label, or the line of the statement that the point comes before
    #[arg(long, value_name = "LABEL|LINE")]
    at: Option<String>,
    /// The variable
    #[arg(long, value_name = "X", requires_all = ["at", "value"])]
    var: Option<String>,
    /// The value, written as in a program
    #[arg(long, value_name = "TERM", requires_all = ["at", "var"], allow_hyphen_values = true)]
    value: Option<String>,
    /// What the files hold, for - and where the extensions do not say
    #[arg(long, value_enum)]
    language: Option<Language>,
    #[command(flatten)]
    analysis: AnalysisArgs,
}

impl Explain {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        match (&self.at, &self.var, &self.value) {
            (Some(at), _, _) if is_prolog(&self.subject, self.language) => {
                self.explain_prolog(at, out)
            }
            (Some(at), Some(variable), Some(value)) => self.trace_value(at, variable, value, out),
            (Some(at), _, _) => self.give_reasons(at, out),
            (None, _, _) => self.describe_code(out),
        }
    }

    fn explain_prolog(&self, at: &str, out: &mut dyn Write) -> Result {
        if self.subject.is_dir() {
            return Err(Error::BadInput(
                "`explain` takes the file that the line is in, not a folder".into(),
            ));
        }
        let mut text = Vec::new();
        let outcome = self.analysis.metered(|options| {
            let mut solved = Solved::open(std::slice::from_ref(&self.subject), &options)?;
            let outcome = match self.var.as_ref().zip(self.value.as_ref()) {
                Some((variable, value)) => solved.explain_value(at, variable, value, &mut text)?,
                None => solved.explain_line(at, &mut text)?,
            };
            Ok(outcome.and(solved.outcome(&options)))
        });
        out.write_all(&text)?;
        outcome
    }

    fn give_reasons(&self, at: &str, out: &mut dyn Write) -> Result {
        let mut text = Vec::new();
        let outcome = self.analysis.metered(|options| {
            with_program(&self.subject, options, |analysis| {
                let checks = match pleach_ide::checked_report(analysis) {
                    Ok(report) => pleach_ide::reasons(&report, at).map_err(|error| Error::BadInput(format!("the program has {error}")))?,
                    Err(errors) => return refuse(analysis, &errors),
                };
                if checks.is_empty() {
                    return Err(Error::BadInput(format!("there is no check at `{at}`; to ask about a value, add `--var` and `--value`")));
                }
                for check in &checks {
                    write_reasons(analysis, check, &mut text)?;
                }
                let any = |verdict| checks.iter().any(|check| check.verdict == verdict);
                Ok(if any(CheckVerdict::Failing) {
                    Outcome::Failure
                } else if any(CheckVerdict::Undecided) {
                    Outcome::Limit
                } else {
                    Outcome::Success
                })
            })
        });
        out.write_all(&text)?;
        outcome
    }

    fn trace_value(&self, at: &str, variable: &str, value: &str, out: &mut dyn Write) -> Result {
        let mut text = Vec::new();
        let outcome = self.analysis.metered(|options| {
            with_program(&self.subject, options, |analysis| {
                let explanations = match pleach_ide::checked_report(analysis) {
                    Ok(report) => pleach_ide::explain(&report, at, variable, value)
                        .map_err(|error| Error::BadInput(error.to_string()))?,
                    Err(errors) => return refuse(analysis, &errors),
                };
                // The search for the value's way may have been cut short.
                if analysis.options().is_past_cut_off() {
                    return Err(Error::Limit("the time ran out; `--timeout` allows more".into()));
                }
                explanations
                    .iter()
                    .try_for_each(|explanation| draw(analysis, variable, explanation, &mut text))?;
                Ok(if explanations.iter().any(|it| it.path.is_some()) {
                    Outcome::Success
                } else {
                    Outcome::Failure
                })
            })
        });
        out.write_all(&text)?;
        outcome
    }

    fn describe_code(&self, out: &mut dyn Write) -> Result {
        let code = self.subject.to_string_lossy();
        let Some(description) = codes::describe(&code) else {
            let known = codes::all().map(|section| section.0).collect::<Vec<_>>().join(", ");
            return Err(Error::BadInput(format!(
                "`{code}` is no diagnostic code, and a program needs `--at`\nthe codes are {known}"
            )));
        };
        writeln!(out, "{code}\n")?;
        let mut is_example = false;
        for line in description.lines() {
            if line.starts_with("```") {
                is_example = !is_example;
            } else {
                writeln!(
                    out,
                    "{}{line}",
                    if is_example && !line.is_empty() { "    " } else { "" }
                )?;
            }
        }
        Ok(Outcome::Success)
    }
}

fn write_reasons(analysis: &Analysis, check: &Reasons, out: &mut dyn Write) -> std::io::Result<()> {
    let word = match check.verdict {
        CheckVerdict::Proved => "proved",
        CheckVerdict::Failing => "not true",
        _ => "undecided",
    };
    let line = analysis.file(check.place.file).line_of(check.place.start);
    writeln!(
        out,
        "{}",
        printable(&format!("{word}: {} (line {line}, {})", check.claim, check.code))
    )?;
    check.lines.iter().try_for_each(|line| writeln!(out, "  {}", printable(line)))
}

/// A place that the path comes to again and again gets only its first few numbers.
const MOST_NUMBERS: usize = 4;

fn draw(
    analysis: &Analysis,
    variable: &str,
    explanation: &Explanation,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    let Explanation { point, value, set, path } = explanation;
    let at = point.name(analysis);
    let Some(path) = path else {
        let reason = if point.reachable {
            format!("its set there is {}", set.inline(200))
        } else {
            "no run gets there".into()
        };
        return writeln!(
            out,
            "{}",
            printable(&format!("no: `{variable}` cannot be `{value}` at {at}: {reason}"))
        );
    };
    let mut steps: IndexMap<(Place, &str), Vec<usize>> = IndexMap::new();
    (1..).zip(path).for_each(|(number, step)| {
        steps.entry((step.place, &step.event)).or_default().push(number)
    });
    let texts: Vec<_> = steps
        .iter()
        .map(|(&(place, event), numbers)| {
            let listed: Vec<_> =
                numbers.iter().take(MOST_NUMBERS).map(ToString::to_string).collect();
            (
                place,
                format!(
                    "{}{}. it {event}",
                    listed.join(", "),
                    if numbers.len() > MOST_NUMBERS { ", …" } else { "" }
                ),
            )
        })
        .collect();
    let arrival = format!("{}. it is in `{variable}` here", path.len() + 1);
    let labels = [(point.place, &*arrival, Color::Green)]
        .into_iter()
        .chain(texts.iter().map(|(place, text)| (*place, &**text, Color::Blue)));
    let notes: Vec<String> =
        path.is_empty().then(|| "the way there is too long to show".into()).into_iter().collect();
    let message = format!("the set of `{variable}` at {at} has `{value}`");
    let drawing = Drawing {
        kind: ReportKind::Custom("yes", Color::Green),
        message: &message,
        notes: &notes,
        help: &[],
    };
    Terminal::stdout(analysis).draw(&drawing, &labels.collect::<Vec<_>>(), out)
}
