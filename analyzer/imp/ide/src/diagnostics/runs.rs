//! What to say about a run that fails.

use pleach_flow::{Analysis, FileId};
use pleach_notation::shorten;
use pleach_verdict::FailedRun;

use super::{Diagnostic, Severity, failures::QUOTED, wording::Wording};

/// More calls than this would bury the failure itself.
const MOST_CALLERS: usize = 3;

/// What `pleach run` needs to repeat a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replay {
    pub entry: Option<String>,
    pub inputs: Vec<String>,
}

impl Replay {
    /// The command line for a POSIX shell, visibly cut if it is too long to be of use.
    pub fn command(&self, analysis: &Analysis) -> String {
        const LONGEST: usize = 8000;
        let path = analysis.file(FileId::ROOT).path.display().to_string();
        let entry = self.entry.iter().flat_map(|entry| ["--entry", entry]);
        let words = ["pleach", "run", &path]
            .into_iter()
            .chain(entry)
            .chain(self.inputs.iter().flat_map(|input| ["--input", input]));
        let command = words
            .map(|word| shlex::try_quote(word).unwrap_or(word.into()))
            .collect::<Vec<_>>()
            .join(" ");
        if command.len() <= LONGEST {
            command
        } else {
            format!("{} (`--format json` has all the inputs)", shorten(&command, 200))
        }
    }
}

pub fn describe_failed_run(analysis: &Analysis, run: &FailedRun) -> Diagnostic {
    let quoted = run.value.as_ref().map(|value| format!("`{}`", shorten(value, QUOTED)));
    let wording = Wording { value: quoted.as_deref(), operand: None, is_certain: true };
    let message = wording.message(analysis, run.item, run.site, run.failure);
    let mut diagnostic = Diagnostic::new(run.failure.code(), Severity::Error, run.place, message);
    let callers = run.callers.iter().filter(|&&caller| caller != run.place);
    for &caller in callers.take(MOST_CALLERS) {
        diagnostic.related.push((caller, "in this call".to_owned()));
    }
    diagnostic.value = run.value.clone();
    diagnostic
}
