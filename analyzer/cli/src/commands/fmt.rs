use std::{
    fs::File,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use clap::Args;
use pleach_flow::{Analysis, Disk, FileId, Options, Place};
use pleach_ide::{Diagnostic, Severity};
use pleach_lang::{Span, StaticError};
use pleach_notation::text::encode_like;

use super::refuse;
use crate::{
    files,
    outcome::{Error, Outcome, Result},
    replace::replace,
};

/// Lay out programs in the standard way, keeping comments and line breaks
#[derive(Args)]
#[command(after_help = "Examples:\n  pleach fmt main.imp\n  pleach fmt --check examples")]
pub(crate) struct Fmt {
    /// Programs, folders of .imp files, or - to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let mut outcome = Outcome::Success;
        for path in files::programs(&self.paths)? {
            outcome = outcome.and(match self.format(&path, out) {
                Err(error @ Error::Output(_)) => return Err(error),
                result => result.unwrap_or_else(Error::report),
            });
        }
        Ok(outcome)
    }

    fn format(&self, path: &Path, out: &mut dyn Write) -> Result {
        let is_piped = path == Path::new("-");
        let (original, text) =
            if is_piped { read(io::stdin()) } else { File::open(path).and_then(read) }
                .map_err(|error| files::unreadable(path, &error))?;
        let formatted = match pleach_lang::format(&text) {
            Ok(formatted) => formatted,
            Err(errors) => return refuse_text(path, &text, errors),
        };
        if formatted == text && (self.check || !is_piped) {
            return Ok(Outcome::Success);
        }
        if self.check {
            writeln!(out, "{}", path.display())?;
            return Ok(Outcome::Failure);
        }
        let unwritable =
            |reason: &str| Error::BadInput(format!("cannot write `{}`: {reason}", path.display()));
        let bytes = encode_like(&original, &formatted)
            .ok_or_else(|| unwritable("its encoding would be misread; convert it to UTF-8"))?;
        if is_piped {
            out.write_all(&bytes)?;
        } else {
            replace(path, &bytes).map_err(|error| unwritable(&error.to_string()))?;
        }
        Ok(Outcome::Success)
    }
}

/// The bytes of a stream, and their text.
fn read(stream: impl Read) -> io::Result<(Vec<u8>, String)> {
    struct Recorder<R>(R, Vec<u8>);

    impl<R: Read> Read for Recorder<R> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer).inspect(|&length| self.1.extend_from_slice(&buffer[..length]))
        }
    }

    let mut recorder = Recorder(stream, Vec::new());
    let decoded = Disk::decode_stream(&mut recorder, 0)?;
    Ok((recorder.1, decoded.text))
}

fn refuse_text(path: &Path, text: &str, errors: Vec<StaticError>) -> Result {
    let analysis = Analysis::open(path, &text, Options::default())
        .map_err(|error| files::unreadable(path, &error))?;
    let place =
        |span: Span| Place { file: FileId::ROOT, start: span.range().start, end: span.range().end };
    let diagnostic = |StaticError { code, message, span, related, help }| Diagnostic {
        related: related.into_iter().map(|(span, label)| (place(span), label)).collect(),
        help,
        ..Diagnostic::new(code, Severity::Error, place(span), message)
    };
    refuse(&analysis, &errors.into_iter().map(diagnostic).collect::<Vec<_>>())
}
