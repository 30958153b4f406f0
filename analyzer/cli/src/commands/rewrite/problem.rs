//! Gathers the system, the start and the targets from the file and the options.

use std::path::Path;

use pleach_automata::{Alphabet, Automaton, Builder, Pattern};
use pleach_output::terminal::printable;
use pleach_rewrite::{
    Problem, System, Target,
    timbuk::{Specification, read_specification},
    tpdb::{self, RuleFile},
};

use super::Rewrite;
use crate::{
    commands::automata::{Run, show_notes},
    input::Input,
    outcome::{Error, Result, complain},
};

pub(super) struct Question {
    pub(super) problem: Problem,
    pub(super) targets: Vec<NamedTarget>,
    /// What forbids some steps of the problem, so that a sequence of them proves nothing.
    pub(super) restrictions: Option<String>,
}

pub(super) struct NamedTarget {
    pub(super) name: String,
    /// Or the limit that making its automaton reached.
    pub(super) target: std::result::Result<Target, String>,
}

impl Rewrite {
    pub(super) fn question(&self, input: &Input, run: &Run) -> Result<Question> {
        if tpdb::is_rule_file(&input.text) {
            let file = input.parse(tpdb::read)?;
            show_notes(input, &file.notes);
            self.about_rules(file, run)
        } else {
            let spec = input.parse(|text| read_specification(text, &Alphabet::default()))?;
            show_notes(input, &spec.notes);
            self.about_specification(spec, run)
        }
    }

    fn has_start(&self) -> bool {
        !self.start.is_empty() || self.start_file.is_some()
    }

    pub(super) fn lacks(&self, what: &str) -> Error {
        Error::BadInput(format!("`{}` has no {what}", self.file.display()))
    }

    fn lacks_start(&self, what: &str) -> Error {
        self.lacks(&format!("{what}; give them with `--start TERM` or `--start-file FILE`"))
    }

    fn about_specification(&self, mut spec: Specification, run: &Run) -> Result<Question> {
        let system =
            spec.system.take().ok_or_else(|| self.lacks("`TRS` or `Transducer` section"))?;
        let mut languages = std::mem::take(&mut spec.languages).into_iter();
        let start = match languages.next() {
            Some(first) if !self.has_start() => first.automaton,
            None if !self.has_start() => {
                return Err(self.lacks_start("`Automaton` or `Set` of start terms"));
            }
            first => {
                if let Some(first) = first {
                    complain(&format!(
                        "note: the given start replaces `{}`",
                        printable(&first.name)
                    ));
                }
                if let Some(approximation) = &mut spec.approximation {
                    approximation.states.clear();
                    approximation.prior.clear();
                }
                let patterns = patterns("--start", &self.start, |text| spec.pattern(text))?;
                let language =
                    self.start_file.as_ref().map(|path| self.language(path, &spec.alphabet, run));
                self.start_terms(&patterns, language.transpose()?, &spec.alphabet, run)?
            }
        };
        let mut targets = Vec::new();
        for language in languages {
            if language.name == "TC" {
                complain(
                    "note: `TC` is no target, since Timbuk 3 keeps the well-typed terms there",
                );
            } else {
                let target = Ok(Target::Language(language.automaton));
                targets.push(NamedTarget { name: language.name, target });
            }
        }
        targets.extend(self.target_files(&spec.alphabet, run)?);
        let given = patterns("--pattern", &self.pattern, |text| spec.pattern(text))?;
        targets.extend(spec.patterns.into_iter().chain(given).map(pattern_target));
        let problem = Problem { system, start, approximation: spec.approximation };
        Ok(Question { problem, targets, restrictions: None })
    }

    /// Such a file need not declare its symbols, so the start may bring more.
    fn about_rules(&self, mut file: RuleFile, run: &Run) -> Result<Question> {
        if !self.has_start() {
            return Err(self.lacks_start("start terms"));
        }
        let known = file.alphabet.symbols().len();
        let mut language = None;
        if let Some(path) = &self.start_file {
            let automaton = run.open_about(&file.alphabet, path)?.automaton.over(&file.alphabet);
            file.alphabet = automaton.alphabet().clone();
            language = Some(automaton);
        }
        let start = patterns("--start", &self.start, |text| file.pattern(text, true))?;
        for symbol in file.alphabet.symbols().skip(known) {
            let name = printable(file.alphabet.name(symbol));
            let arity = file.alphabet.arity(symbol);
            complain(&format!(
                "note: the start has the symbol `{name}:{arity}`, which no rule has"
            ));
        }
        let start = self.start_terms(&start, language, &file.alphabet, run)?;
        let mut targets = self.target_files(&file.alphabet, run)?;
        let given = patterns("--pattern", &self.pattern, |text| file.pattern(text, false))?;
        targets.extend(given.into_iter().map(pattern_target));
        let restrictions = Vec::from_iter(file.restrictions).join(" and ");
        Ok(Question {
            problem: Problem { system: System::Rules(file.rules), start, approximation: None },
            targets,
            restrictions: Some(restrictions).filter(|text| !text.is_empty()),
        })
    }

    fn start_terms(
        &self,
        patterns: &[(String, Pattern)],
        language: Option<Automaton>,
        alphabet: &Alphabet,
        run: &Run,
    ) -> Result<Automaton> {
        let mut builder = Builder::over(alphabet);
        let state = builder.state();
        builder.accept(state);
        for (text, pattern) in patterns {
            let mut variables = pattern.variables();
            variables.sort_unstable();
            if variables.windows(2).any(|pair| pair[0] == pair[1]) {
                return Err(Error::BadInput(format!(
                    "the start `{}` repeats a variable, so its instances are no regular set",
                    printable(text)
                )));
            }
            builder.production(state, pattern);
        }
        let instances = builder.build(&mut run.budget())?;
        let start = instances.union(&language.unwrap_or_default()).trim();
        if start.finals().is_empty() {
            return Err(Error::BadInput(format!(
                "the start holds no term over the symbols of `{}`",
                self.file.display()
            )));
        }
        Ok(start)
    }

    fn target_files(&self, alphabet: &Alphabet, run: &Run) -> Result<Vec<NamedTarget>> {
        let mut targets = Vec::new();
        for path in &self.target {
            let target = match self.language(path, alphabet, run) {
                Err(Error::Limit(reason)) => {
                    complain(&format!("error: {reason}"));
                    Err(reason)
                }
                opened => Ok(Target::Language(opened?)),
            };
            targets.push(NamedTarget { name: path.display().to_string(), target });
        }
        Ok(targets)
    }

    /// A symbol that the file lacks is likely a slip, which would make a target unreachable.
    fn language(&self, path: &Path, alphabet: &Alphabet, run: &Run) -> Result<Automaton> {
        let automaton = run.open_about(alphabet, path)?.automaton.over(alphabet);
        let Some(new) = automaton.alphabet().symbols().nth(alphabet.symbols().len()) else {
            return Ok(automaton);
        };
        let name = printable(automaton.alphabet().name(new));
        let arity = automaton.alphabet().arity(new);
        Err(Error::BadInput(format!(
            "`{}` has `{name}:{arity}`, which is not in `Ops` of `{}`",
            path.display(),
            self.file.display()
        )))
    }
}

/// The values of an option, each with its text.
fn patterns(
    option: &str,
    texts: &[String],
    mut read: impl FnMut(&str) -> std::result::Result<Pattern, pleach_notation::ReadError>,
) -> Result<Vec<(String, Pattern)>> {
    let mut patterns = Vec::new();
    for text in texts {
        patterns.push((text.clone(), Input::option(option, text).parse(&mut read)?));
    }
    Ok(patterns)
}

fn pattern_target((name, pattern): (String, Pattern)) -> NamedTarget {
    NamedTarget { name, target: Ok(Target::Pattern(pattern)) }
}
