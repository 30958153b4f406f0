//! What the watchdog needs to know of a call, whichever command it names.

use std::{path::Path, time::Duration};

use clap::ArgMatches;
use serde_json::json;

use super::SEARCH_TIME;
use crate::watchdog::LastWords;

const AUTOMATA_QUESTIONS: [&str; 8] =
    ["included", "equivalent", "empty", "finite", "universal", "member", "instance", "path-closed"];

pub(crate) struct Call<'a> {
    /// Such as `["automata", "empty"]`.
    command: Vec<&'a str>,
    arguments: &'a ArgMatches,
}

#[derive(PartialEq, Eq)]
enum HornLanguage {
    Tptp,
    Smtlib,
}

impl<'a> Call<'a> {
    pub(crate) fn new(mut arguments: &'a ArgMatches) -> Self {
        let mut command = Vec::new();
        while let Some((name, inner)) = arguments.subcommand() {
            command.push(name);
            arguments = inner;
        }
        Self { command, arguments }
    }

    /// The server outlives a panic, which costs it one request.
    pub(crate) fn is_server(&self) -> bool {
        self.command == ["lsp"]
    }

    pub(crate) fn time_limit(&self) -> Option<Duration> {
        match self.arguments.try_get_one::<Duration>("timeout") {
            Ok(Some(&limit)) => Some(limit),
            _ => self.horn_language().map(|_| SEARCH_TIME),
        }
    }

    /// `unknown` as this call would write it, or nothing if it asks no question.
    pub(crate) fn unknown(&self) -> LastWords {
        LastWords {
            out_of_time: self.unknown_for("Timeout"),
            out_of_memory: self.unknown_for("MemoryOut"),
        }
    }

    fn unknown_for(&self, szs_status: &str) -> String {
        let Some(verdict) = self.verdict(szs_status) else { return String::new() };
        match self.value("format").as_deref() {
            None | Some("text") => format!("{verdict}\n"),
            Some("json") => {
                let document = json!({
                    "version": 1,
                    "verdict": verdict,
                    "evidence": [],
                    "notes": [],
                    "diagnostics": [],
                    "sets": {},
                    "states": [],
                });
                format!("{document:#}\n")
            }
            // Any other format asks for an automaton.
            Some(_) => String::new(),
        }
    }

    fn verdict(&self, szs_status: &str) -> Option<String> {
        let is_question = match self.command[..] {
            ["solve"] if self.value("goal").is_some() => true,
            ["solve"] if self.horn_language() == Some(HornLanguage::Tptp) => {
                let file = self.value("file")?;
                let name = Path::new(&file).file_stem()?.display();
                return Some(format!("% SZS status {szs_status} for {name}"));
            }
            ["solve"] => self.horn_language().is_some(),
            ["automata", operation] => AUTOMATA_QUESTIONS.contains(&operation),
            ["omega", "included" | "equivalent" | "empty" | "universal" | "member"] => true,
            ["transducer", "typecheck" | "equivalent"] | ["rewrite" | "wsks"] => true,
            _ => false,
        };
        is_question.then(|| "unknown".into())
    }

    fn horn_language(&self) -> Option<HornLanguage> {
        if self.command != ["solve"] {
            return None;
        }
        let file = self.value("file")?;
        let extension = || Some(Path::new(&file).extension()?.to_string_lossy().to_lowercase());
        match &*self.value("language").or_else(extension)? {
            "tptp" | "p" | "ax" => Some(HornLanguage::Tptp),
            "smtlib" | "smt2" => Some(HornLanguage::Smtlib),
            _ => None,
        }
    }

    fn value(&self, argument: &str) -> Option<String> {
        let mut values = self.arguments.try_get_raw(argument).ok()??;
        Some(values.next()?.to_string_lossy().into_owned())
    }
}
