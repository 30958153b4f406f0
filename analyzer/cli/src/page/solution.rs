//! One mode's results, as `Solution` in `page/script/types.d.ts`.

use pleach_automata::Interval;
use pleach_flow::Analysis;
use pleach_ide::{CheckVerdict, StopKind, Survey};
use pleach_notation::ListedState;
use pleach_output::texts::Texts;
use serde::Serialize;

use super::{Packed, source::Offsets};

type Place = [usize; 3];

#[derive(Serialize)]
pub(super) struct Solution<'a> {
    pub(super) functions: Vec<Function<'a>>,
    pub(super) points: Vec<Point<'a>>,
    pub(super) environments: Vec<Environment<'a>>,
    pub(super) checks: Vec<Check>,
    pub(super) problems: Vec<Problem<'a>>,
    pub(super) states: Vec<State<'a>>,
    pub(super) texts: Vec<Option<String>>,
}

#[derive(Serialize)]
pub(super) struct Function<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) speculative: bool,
    pub(super) known: &'a [usize],
}

#[derive(Serialize)]
pub(super) struct Point<'a> {
    pub(super) kind: &'static str,
    pub(super) owner: usize,
    pub(super) place: Place,
    pub(super) end: usize,
    pub(super) before: Option<usize>,
    pub(super) after: Option<usize>,
    pub(super) result: Option<usize>,
    pub(super) constraints: &'a [String],
    pub(super) clauses: &'a [String],
}

#[derive(Serialize)]
pub(super) struct Environment<'a> {
    pub(super) continues: bool,
    pub(super) changes: Vec<(&'a str, Option<usize>)>,
}

#[derive(Serialize)]
pub(super) struct Check {
    place: Place,
    code: &'static str,
    verdict: &'static str,
}

#[derive(Serialize)]
pub(super) struct Problem<'a> {
    place: Place,
    code: &'static str,
    severity: &'static str,
    message: &'a str,
    label: Option<&'a str>,
    value: Option<&'a str>,
    notes: Vec<&'a String>,
    related: Vec<(Place, &'a str)>,
    path: Vec<(Place, &'a str)>,
    run: Option<Run<'a>>,
}

#[derive(Serialize)]
struct Run<'a> {
    entry: Option<&'a str>,
    inputs: &'a [String],
    command: String,
}

#[derive(Serialize)]
pub(super) struct State<'a> {
    /// As text, because a script's numbers have only 53 bits.
    ints: Vec<[Option<String>; 2]>,
    rules: &'a [(String, Vec<usize>)],
    except: Option<&'a [(String, usize)]>,
}

pub(crate) fn solution(analysis: &Analysis, survey: &Survey) -> Packed {
    let offsets = Offsets::new(analysis.files().map(|(_, file)| file));
    let functions = survey.functions.iter().map(|function| Function {
        name: function.name.as_deref(),
        speculative: function.is_speculative,
        known: &function.known,
    });
    let points = survey.points.iter().map(|point| Point {
        kind: match point.kind {
            StopKind::Function => "function",
            StopKind::Label => "label",
            StopKind::Statement => "statement",
            StopKind::Compound => "compound",
            StopKind::Branch => "branch",
        },
        owner: point.function,
        place: offsets.of(point.header),
        end: offsets.of(point.extent)[2],
        before: point.before,
        after: point.after,
        result: point.result,
        constraints: &point.derivation.constraints,
        clauses: &point.derivation.clauses,
    });
    let environments = survey.environments.iter().map(|environment| Environment {
        continues: environment.continues,
        changes: environment.changes.iter().map(|(name, set)| (&**name, *set)).collect(),
    });
    let checks = survey.checks.iter().map(|check| Check {
        place: offsets.of(check.place),
        code: check.code,
        verdict: match check.verdict {
            CheckVerdict::Proved => "proved",
            CheckVerdict::Silenced => "silenced",
            CheckVerdict::Undecided => "undecided",
            CheckVerdict::Failing => "failing",
        },
    });
    let problems = survey.findings.diagnostics.iter().map(|it| problem(analysis, &offsets, it));
    let states = survey.automaton.states.iter().map(State::new);
    Packed::new(&Solution {
        functions: functions.collect(),
        points: points.collect(),
        environments: environments.collect(),
        checks: checks.collect(),
        problems: problems.collect(),
        states: states.collect(),
        texts: survey.texts.iter().map(|text| text.as_ref().map(ToString::to_string)).collect(),
    })
}

impl<'a> State<'a> {
    pub(super) fn new(state: &'a ListedState) -> Self {
        Self {
            ints: state.ints.iter().map(bounds).collect(),
            rules: &state.rules,
            except: state.all_except.as_deref(),
        }
    }
}

pub(super) fn problem<'a>(
    texts: &dyn Texts,
    offsets: &Offsets,
    diagnostic: &'a pleach_ide::Diagnostic,
) -> Problem<'a> {
    Problem {
        place: offsets.of(diagnostic.place),
        code: diagnostic.code,
        severity: diagnostic.severity.name(),
        message: &diagnostic.message,
        label: diagnostic.label.as_deref(),
        value: diagnostic.value.as_deref(),
        notes: diagnostic.notes.iter().chain(&diagnostic.help).collect(),
        related: diagnostic.related.iter().map(|(at, text)| (offsets.of(*at), &**text)).collect(),
        path: diagnostic.path.iter().map(|step| (offsets.of(step.place), &*step.event)).collect(),
        run: diagnostic.run.as_ref().zip(texts.program()).map(|(run, program)| Run {
            entry: run.entry.as_deref(),
            inputs: &run.inputs,
            command: run.command(program),
        }),
    }
}

fn bounds(&Interval { low, high }: &Interval) -> [Option<String>; 2] {
    [(low, Interval::BELOW), (high, Interval::ABOVE)]
        .map(|(bound, open)| (bound != open).then(|| bound.to_string()))
}
