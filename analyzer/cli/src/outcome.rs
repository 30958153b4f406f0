//! How a command ends.

use std::{io, process::ExitCode};

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// No error was found, or the answer is yes.
    Success = 0,
    /// The program has an error, a run failed, or the answer is no.
    Failure = 1,
    /// A bad call, an unreadable file or malformed input.
    BadInput = 2,
    /// A limit was reached, or the answer is unknown.
    Limit = 3,
}

impl Outcome {
    /// The one to exit with when both apply.
    pub(crate) fn and(self, other: Self) -> Self {
        let order = [Self::BadInput, Self::Failure, Self::Limit];
        order.into_iter().find(|outcome| [self, other].contains(outcome)).unwrap_or(Self::Success)
    }
}

impl From<Outcome> for ExitCode {
    fn from(outcome: Outcome) -> Self {
        Self::from(outcome as u8)
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0}")]
    BadInput(String),
    #[error("{0}")]
    Limit(String),
    #[error("cannot write the result: {0}")]
    Output(#[from] io::Error),
}

impl Error {
    pub(crate) fn report(self) -> Outcome {
        let outcome = match &self {
            // Whoever was reading has seen enough.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return Outcome::Success;
            }
            Self::Limit(_) => Outcome::Limit,
            Self::BadInput(_) | Self::Output(_) => Outcome::BadInput,
        };
        complain(&format!("error: {self}"));
        outcome
    }
}

/// Writes a line to standard error, if that is still open.
pub(crate) fn complain(line: &str) {
    use io::Write;
    let _ = writeln!(io::stderr(), "{line}");
}

pub(crate) type Result<T = Outcome> = std::result::Result<T, Error>;
