use std::{
    cell::RefCell,
    collections::HashMap,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

use clap::Args;
use pleach_flow::{Analysis, Options, Sources, in_time};

use super::{
    AnalysisArgs, discard, entries,
    prolog::{Language, Solved, is_prolog},
    refuse, verdict,
};
use crate::{
    files::{self, Files},
    outcome::{Error, Outcome, Result, complain},
    page,
    replace::replace,
    watchdog,
};

/// Write an interactive page of the value sets, checks and diagnostics
#[derive(Args)]
#[command(after_help = "Example:\n  pleach report examples/walk.imp -o walk.html")]
pub(crate) struct Report {
    /// The program, a folder of Prolog files, or - for standard input
    file: PathBuf,
    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "OUT.html")]
    output: PathBuf,
    /// What the files hold, for - and where the extensions do not say
    #[arg(long, value_enum)]
    language: Option<Language>,
    #[command(flatten)]
    analysis: AnalysisArgs,
}

impl Report {
    pub(super) fn run(self, out: &mut dyn Write) -> Result {
        let mut html = None;
        let outcome = self.analysis.metered(|options| self.build(options, &mut html))?;
        let Some(html) = html else { return Ok(outcome) };
        // An interruption from here on would leave a part of the page behind.
        watchdog::stand_down();
        if self.is_piped() {
            out.write_all(html.as_bytes())?;
        } else {
            replace(&self.output, html.as_bytes()).map_err(|error| self.unwritable(&error))?;
            writeln!(out, "wrote {}", self.output.display())?;
        }
        Ok(outcome)
    }

    /// The mode that was asked for is the one that the page opens in, and decides the outcome.
    fn build(&self, options: Options, html: &mut Option<String>) -> Result {
        if is_prolog(&self.file, self.language) {
            return self.build_for_prolog(&options, html);
        }
        let sources = ReadOnce::default();
        let open = |options| {
            Analysis::open(&self.file, &sources, options)
                .map_err(|error| files::unreadable(&self.file, &error))
        };
        let analysis = open(options.clone())?;
        let target = Files.identify(&self.output);
        if !self.is_piped() && analysis.wanted_files().any(|path| Files.identify(path) == target) {
            return Err(self.unwritable(&"it is part of the program"));
        }
        let survey = match pleach_ide::checked_report(&analysis) {
            Ok(report) => pleach_ide::survey(&report),
            Err(errors) => return refuse(&analysis, &errors),
        };
        let mut outcome = verdict(&analysis, &survey.findings.diagnostics, false);
        if entries::is_idle(&analysis, &survey.findings.diagnostics) {
            entries::note_idle(&self.file);
        }
        let (program, chosen) = (page::program(&analysis), page::solution(&analysis, &survey));
        drop((survey, analysis));

        let analysis = open(Options { classic: !options.classic, ..options.clone() })?;
        let solve = || {
            let report = pleach_ide::checked_report(&analysis).ok()?;
            Some(page::solution(&analysis, &pleach_ide::survey(&report)))
        };
        let other = in_time(solve).ok().flatten();
        if other.is_none() {
            complain("note: the other mode reached a limit, so the page has only one");
        }
        if options.is_past_deadline() && (other.is_none() || outcome == Outcome::Limit) {
            complain("note: the time ran out; `--timeout` allows more");
            outcome = outcome.and(Outcome::Limit);
        }
        discard(analysis);
        *html = Some(if options.classic {
            page::write(&program, other.as_ref(), Some(&chosen))
        } else {
            page::write(&program, Some(&chosen), other.as_ref())
        });
        Ok(outcome)
    }

    fn build_for_prolog(&self, options: &Options, html: &mut Option<String>) -> Result {
        let mut solved = Solved::open(std::slice::from_ref(&self.file), options)?;
        let target = Files.identify(&self.output);
        if !self.is_piped()
            && solved.sources.0.iter().any(|file| Files.identify(&file.path) == target)
        {
            return Err(self.unwritable(&"it is part of the program"));
        }
        let (diagnostics, _) = solved.diagnostics();
        *html = Some(page::prolog::write(&mut solved.analysis, &solved.sources, &diagnostics));
        Ok(solved.outcome(options))
    }

    fn is_piped(&self) -> bool {
        self.output == Path::new("-")
    }

    fn unwritable(&self, reason: &dyn std::fmt::Display) -> Error {
        Error::BadInput(format!("cannot write `{}`: {reason}", self.output.display()))
    }
}

/// Gives both modes the same text, even from a pipe or a file that is being edited.
#[derive(Default)]
struct ReadOnce(RefCell<HashMap<PathBuf, Arc<str>>>);

impl Sources for ReadOnce {
    fn read(&self, path: &Path) -> io::Result<Arc<str>> {
        if let Some(text) = self.0.borrow().get(path) {
            return Ok(Arc::clone(text));
        }
        let text = Files.read(path)?;
        self.0.borrow_mut().insert(path.to_owned(), Arc::clone(&text));
        Ok(text)
    }

    fn identify(&self, path: &Path) -> PathBuf {
        Files.identify(path)
    }
}
