//! What to say about a run that fails.

use pleach_flow::{Analysis, FileId};
use pleach_notation::shorten;
use pleach_runner::FailedRun;

use super::{
    Diagnostic, Severity,
    wording::{Wording, quote},
};

/// More calls than this would bury the failure itself.
const MOST_CALLERS: usize = 3;
/// In bytes. A longer command is of no use to copy from a terminal.
const LONGEST_COMMAND: usize = 8000;
/// Enough of a longer command to recognise it by.
const CUT_COMMAND_WIDTH: usize = 200;

/// What `pleach run` needs to repeat a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replay {
    pub entry: Option<String>,
    pub inputs: Vec<String>,
}

impl Replay {
    /// The command line for a POSIX shell, visibly cut if it is too long to be of use.
    pub fn command(&self, analysis: &Analysis) -> String {
        let path = analysis.file(FileId::ROOT).path.display().to_string();
        let mut words = vec!["pleach", "run", &path];
        if let Some(entry) = &self.entry {
            words.extend(["--entry", entry]);
        }
        for input in &self.inputs {
            words.extend(["--input", input]);
        }
        let quoted: Vec<_> =
            words.into_iter().map(|word| shlex::try_quote(word).unwrap_or(word.into())).collect();
        let command = quoted.join(" ");
        if command.len() <= LONGEST_COMMAND {
            command
        } else {
            format!("{} (`--format json` has all the inputs)", shorten(&command, CUT_COMMAND_WIDTH))
        }
    }
}

pub fn describe_failed_run(analysis: &Analysis, run: &FailedRun) -> Diagnostic {
    let quoted = run.value.as_deref().map(quote);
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
