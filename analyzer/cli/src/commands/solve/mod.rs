//! `pleach solve`, with a module for each kind of input.

mod evidence;
mod goal;
mod horn;
mod prolog;
mod sets;
mod smtlib;
mod tptp;

use std::{io::Write, path::PathBuf};

use clap::{Args, ValueEnum};
use pleach_automata::{StateId, Store};
use pleach_output::automaton::{self, Format};
use serde_json::{Map, Value};

use self::tptp::ProofForm;
use super::Timeout;
use crate::{
    input::Input,
    outcome::{Error, Outcome, Result, complain},
};

/// Solve set constraints, or Horn clauses in Prolog, TPTP or SMT-LIB
#[derive(Args)]
#[command(
    after_help = "Examples:\n  pleach solve examples/solve/even_odd.sc --goal 'Even(s(s(z)))'\n  pleach solve examples/solve/needham_schroeder.p"
)]
pub(crate) struct Solve {
    /// A .sc, .pl, .p or .smt2 file, or - for standard input
    file: PathBuf,
    /// What the file holds, if its extension does not say
    #[arg(long, value_enum)]
    language: Option<Language>,
    /// Show only this set variable or predicate, as NAME or NAME/ARITY
    #[arg(long, value_name = "NAME", conflicts_with = "goal")]
    show: Option<String>,
    /// Answer yes, no or unknown to whether some instance of this atom holds
    #[arg(long, value_name = "ATOM")]
    goal: Option<String>,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// How to show the proof of a TPTP problem
    #[arg(long, value_enum, value_name = "FORM", default_value_t = ProofForm::Both)]
    proof: ProofForm,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Language {
    /// Set constraints
    #[value(alias = "sc")]
    Sets,
    /// Prolog
    #[value(alias = "pl")]
    Prolog,
    /// TPTP's CNF, FOF and TFF
    #[value(alias = "p")]
    Tptp,
    /// SMT-LIB Horn clauses
    #[value(alias = "smt2")]
    Smtlib,
}

/// What was found, in whichever language.
#[derive(Default)]
struct Answer {
    verdict: Option<String>,
    /// Lines between the verdict and the sets.
    evidence: Vec<String>,
    sets: Vec<(String, StateId)>,
    /// Lines after the sets.
    notes: Vec<String>,
    /// The notes that have a place, for JSON.
    diagnostics: Vec<Value>,
    /// The proof of a TPTP problem between its SZS markers, which comes last.
    tstp: Option<String>,
}

impl Solve {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let language = self.language()?;
        let mut store = Store::new();
        let mut answer = Answer::default();
        let outcome = self.answer(language, &mut store, &mut answer);
        if let Err(Error::Limit(cause)) = &outcome {
            if self.goal.is_some() || answer.verdict.is_none() {
                answer.verdict = Some("unknown".into());
            }
            // Text has the cause on standard error, where a reader of JSON would not look.
            if self.format == Format::Json {
                answer.notes.push(format!("error: {cause}"));
            }
        }
        if outcome.is_ok() || answer.verdict.is_some() {
            self.write(&mut store, answer, out)?;
        }
        // The process is about to end, which frees a large store much faster than dropping it does.
        std::mem::forget(store);
        outcome
    }

    fn answer(&self, language: Language, store: &mut Store, answer: &mut Answer) -> Result {
        let open = || Input::open(&self.file);
        match language {
            Language::Sets => self.sets(&open()?, store, answer),
            Language::Prolog => self.prolog(store, answer),
            Language::Smtlib => self.smtlib(&open()?, store, answer),
            Language::Tptp => {
                let input = open().inspect_err(|error| {
                    answer.verdict = self.szs_status(tptp::unreadable_status(error));
                })?;
                self.tptp(&input, store, answer)
            }
        }
    }

    /// Says that the file asks nothing, so that success is not taken for a result.
    fn nothing_checked(&self, why: &str) {
        complain(&format!("note: nothing was checked, as `{}` {why}", self.file.display()));
    }

    fn language(&self) -> Result<Language> {
        let extension = self.file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (self.language, &*extension) {
            (Some(language), _) => Ok(language),
            (_, "pro") => Ok(Language::Prolog),
            (_, "ax") => Ok(Language::Tptp),
            _ => Language::from_str(&extension, false).map_err(|_| {
                Error::BadInput(format!(
                    "`{}` does not end in .sc, .pl, .p or .smt2; say what it holds with `--language sets|prolog|tptp|smtlib`",
                    self.file.display()
                ))
            }),
        }
    }

    /// Keeps the sets that `--show` names.
    fn select(&self, sets: &mut Vec<(String, StateId)>) -> Result<()> {
        let Some(wanted) = &self.show else { return Ok(()) };
        sets.retain(|(name, _)| {
            name == wanted || name.rsplit_once('/').is_some_and(|it| it.0 == wanted)
        });
        if sets.is_empty() { Err(self.lacks(wanted)) } else { Ok(()) }
    }

    fn lacks(&self, name: &str) -> Error {
        Error::BadInput(format!("`{}` does not define `{name}`", self.file.display()))
    }

    fn write(&self, store: &mut Store, answer: Answer, out: &mut dyn Write) -> Result<()> {
        let Answer { verdict, mut evidence, sets, mut notes, diagnostics, tstp } = answer;
        match self.format {
            Format::Text => {
                // What is left is valid TPTP as a whole.
                if tstp.is_some() && self.proof == ProofForm::Tstp {
                    evidence.clear();
                    notes.clear();
                }
                verdict.iter().chain(&evidence).try_for_each(|line| writeln!(out, "{line}"))?;
                automaton::write(store, &sets, Format::Text, out)?;
                if !notes.is_empty() {
                    writeln!(out, "\n{}", notes.join("\n"))?;
                }
                if let Some(tstp) = tstp {
                    writeln!(out, "\n{tstp}")?;
                }
            }
            Format::Json => {
                let fields = [
                    ("verdict", verdict.into()),
                    ("evidence", evidence.into()),
                    ("notes", notes.into()),
                    ("diagnostics", diagnostics.into()),
                    ("tstp", tstp.into()),
                ];
                let document: Map<_, _> =
                    fields.into_iter().map(|(key, value)| (key.into(), value)).collect();
                automaton::write_json(store, &sets, document, out)?;
            }
            // Anything else would spoil an automaton that is piped on.
            format => {
                verdict.iter().chain(&notes).for_each(|line| complain(line));
                if format == Format::Timbuk && sets.len() > 1 {
                    complain(&format!(
                        "note: this is the union of {} sets; choose one with `--show`",
                        sets.len()
                    ));
                }
                if verdict.is_none() || !sets.is_empty() {
                    automaton::write(store, &sets, format, out)?;
                }
            }
        }
        Ok(())
    }
}

impl Answer {
    /// Answers `--goal`.
    fn reply(&mut self, holds: Option<bool>) -> Outcome {
        let (word, outcome) = match holds {
            Some(true) => ("yes", Outcome::Success),
            Some(false) => ("no", Outcome::Failure),
            None => ("unknown", Outcome::Limit),
        };
        self.verdict = Some(word.into());
        outcome
    }
}
