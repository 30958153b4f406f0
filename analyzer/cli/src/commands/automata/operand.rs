//! Reads the automata that a command works on, in any format, within the limits of its run.

use std::{path::Path, time::Instant};

use pleach_automata::{Alphabet, Automaton, Budget, SyntaxError};
use pleach_formats::timbuk::{Language, Languages, Note, read_languages};
use pleach_notation::{ErrorKind, ReadError, shorten};
use pleach_output::terminal::printable;

use crate::{
    commands::Timeout,
    formula,
    input::Input,
    outcome::{Error, Result, complain},
};

/// Some seconds of work.
const STEPS: u64 = 400_000_000;

/// The limits of one command, from before it reads until it has printed.
pub(crate) struct Run {
    pub(crate) deadline: Option<Instant>,
    factor: u64,
}

impl Run {
    /// `factor` multiplies the usual work.
    pub(in crate::commands) fn start(timeout: Timeout, factor: u64) -> Self {
        Self { deadline: timeout.deadline(), factor }
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget::steps(STEPS.saturating_mul(self.factor)).until(self.deadline)
    }

    pub(crate) fn open(&self, path: &Path) -> Result<Language> {
        self.open_about(&Alphabet::default(), path)
    }

    /// A formula holds of no term with a symbol that its header lacks, so it must have all of these.
    pub(crate) fn open_about(&self, symbols: &Alphabet, path: &Path) -> Result<Language> {
        let split = path.to_str().and_then(|it| it.rsplit_once('#')).filter(|_| !path.exists());
        let (path, wanted) = split.map_or((path, None), |it| (Path::new(it.0), Some(it.1)));
        let mut languages = self.languages(symbols, path, wanted.is_some())?;
        let names: Vec<_> = languages.iter().map(|language| &*language.name).collect();
        let holds = || {
            format!(
                "`{}` holds {}",
                path.display(),
                printable(&format!("`{}`", names.join("`, `")))
            )
        };
        if wanted.is_none() && names.len() > 1 {
            complain(&format!("note: {}; this is the first, and FILE#NAME picks another", holds()));
        }
        let position =
            wanted.map_or(Some(0), |wanted| names.iter().position(|&name| name == wanted));
        let position = position.ok_or_else(|| {
            Error::BadInput(format!("{}, but not `{}`", holds(), wanted.unwrap_or_default()))
        })?;
        Ok(languages.swap_remove(position))
    }

    /// Whoever picks an automaton by name needs no note that the file has more.
    fn languages(&self, symbols: &Alphabet, path: &Path, is_picked: bool) -> Result<Vec<Language>> {
        let input = Input::open(path)?;
        if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mona"))
            || is_about_terms(&input.text)
        {
            let deadline = self.deadline.or_else(formula::usual_deadline);
            let automaton =
                formula::automaton(input, &formula::limits(deadline, formula::MEGABYTES))?;
            check_header(&automaton, symbols, path)?;
            return Ok(vec![Language { name: "formula".into(), ..unnamed(automaton) }]);
        }
        if is_grammar(&input.text) {
            let (automaton, states) =
                input.parse(|text| Automaton::from_grammar(text).map_err(read_error))?;
            return Ok(vec![Language { name: "grammar".into(), states, ..unnamed(automaton) }]);
        }
        let Languages { all, notes, unused } = input.parse(read_languages)?;
        show_notes(&input, &notes);
        if !is_picked {
            show_notes(&input, unused.as_slice());
        }
        Ok(all)
    }
}

pub(super) fn unnamed(automaton: Automaton) -> Language {
    Language { name: "A".into(), automaton, states: Vec::new(), prior: Vec::new() }
}

pub(crate) fn show_notes(input: &Input, notes: &[Note]) {
    for note in notes {
        complain(&format!("note: {}: {}", input.place(note.offset), printable(&note.message)));
    }
}

fn check_header(formula: &Automaton, symbols: &Alphabet, path: &Path) -> Result<()> {
    let missing: Vec<_> = symbols
        .symbols()
        .map(|symbol| (symbols.name(symbol), symbols.arity(symbol)))
        .filter(|&(name, arity)| formula.alphabet().find(name, arity).is_none())
        .map(|(name, arity)| format!("{name}:{arity}"))
        .collect();
    if missing.is_empty() {
        return Ok(());
    }
    let missing = shorten(&missing.join(", "), 200);
    Err(Error::BadInput(format!(
        "the `terms` header of `{}` lacks `{}`",
        path.display(),
        printable(&missing)
    )))
}

fn is_about_terms(text: &str) -> bool {
    let mut words =
        text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    words.next() == Some("terms") && !is_grammar(text)
}

/// A grammar starts with a `//` comment or with `Name =`.
fn is_grammar(text: &str) -> bool {
    let after_name =
        text.trim_start().trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    after_name.starts_with("//") || after_name.trim_start().starts_with('=')
}

pub(crate) fn read_error(error: SyntaxError) -> ReadError {
    let kind = if error.is_limit { ErrorKind::Limit } else { ErrorKind::Malformed };
    ReadError { kind, message: error.message, span: error.span }
}
