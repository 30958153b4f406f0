//! The work on one version of one program.

use std::{
    cell::OnceCell,
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::{
        atomic::{AtomicU64, Ordering},
        mpsc::{Receiver, Sender, channel},
    },
};

use lsp_server::Message;
use pleach_flow::{Analysis, Report};
use pleach_ide::Diagnostic;

use crate::{
    context::Context,
    diagnostics::{self, ByFile, Stage},
    query::Query,
};

/// What wakes the main loop.
pub(crate) enum Event {
    Message(Message),
    Progress(Progress),
    Disconnected,
}

pub(crate) struct Progress {
    pub(crate) root: PathBuf,
    pub(crate) session: u64,
    /// `None` if the work was cancelled or has panicked.
    pub(crate) found: Option<(Stage, ByFile)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Duty {
    DiagnoseAndAnswer,
    Answer,
}

struct Job {
    context: Context,
    answer: Box<dyn FnOnce(&Query<'_, '_>) + Send>,
}

pub(crate) struct Session {
    number: u64,
    analysis: Analysis,
    jobs: Sender<Job>,
}

impl Session {
    pub(crate) fn start(
        root: &Path,
        analysis: Analysis,
        duty: Duty,
        context: &Context,
        events: &Sender<Event>,
    ) -> io::Result<Self> {
        static STARTED: AtomicU64 = AtomicU64::new(0);
        let number = STARTED.fetch_add(1, Ordering::Relaxed);
        let worker = Worker {
            number,
            root: root.to_owned(),
            analysis: analysis.snapshot(),
            context: context.clone(),
            events: events.clone(),
        };
        let (jobs, inbox) = channel();
        spawn(move || worker.run(duty, &inbox))?;
        Ok(Self { number, analysis, jobs })
    }

    pub(crate) fn number(&self) -> u64 {
        self.number
    }

    pub(crate) fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    pub(crate) fn submit(
        &self,
        context: Context,
        answer: impl FnOnce(&Query<'_, '_>) + Send + 'static,
    ) {
        // A job that cannot be sent is dropped, which answers its request.
        let _ = self.jobs.send(Job { context, answer: Box::new(answer) });
    }

    /// Cancels the work of both threads, and waits for them to let go of the analysis.
    pub(crate) fn stop(self) -> Analysis {
        let Self { mut analysis, jobs, .. } = self;
        drop(jobs);
        analysis.cancel();
        analysis
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    std::thread::Builder::new().stack_size(pleach_flow::STACK_BYTES).spawn(work)?;
    Ok(())
}

struct Worker {
    number: u64,
    root: PathBuf,
    analysis: Analysis,
    context: Context,
    events: Sender<Event>,
}

impl Worker {
    fn run(&self, duty: Duty, jobs: &Receiver<Job>) {
        let solved = OnceCell::new();
        if duty == Duty::DiagnoseAndAnswer
            && self.post(|| self.diagnose(&solved)) == Some(Stage::Provisional)
        {
            self.start_verdicts();
        }
        for Job { context, answer } in jobs {
            answer(&Query::new(&self.analysis, &solved, &context));
        }
    }

    /// What the sets alone say.
    fn diagnose<'a>(&'a self, solved: &OnceCell<Report<'a>>) -> (Stage, Vec<Diagnostic>) {
        let report = || solved.get_or_init(|| self.analysis.report());
        let mut found = pleach_ide::static_errors(&self.analysis);
        if found.is_empty() {
            found = pleach_ide::limit_errors(report());
        }
        if found.is_empty() {
            found = pleach_ide::diagnostics(report());
        }
        let has_open_checks = found.iter().any(Diagnostic::is_failure);
        (if has_open_checks { Stage::Provisional } else { Stage::Complete }, found)
    }

    /// Proofs and searches get a thread of their own, so that requests need not wait for them.
    fn start_verdicts(&self) {
        let prover = Self {
            number: self.number,
            root: self.root.clone(),
            analysis: self.analysis.snapshot(),
            context: self.context.clone(),
            events: self.events.clone(),
        };
        let started = spawn(move || {
            prover.post(|| {
                (Stage::Verdicts, pleach_ide::findings(&prover.analysis.report()).diagnostics)
            });
        });
        if started.is_err() {
            self.send(None);
        }
    }

    /// The main loop hears how the work ended, whatever becomes of it.
    fn post(&self, find: impl FnOnce() -> (Stage, Vec<Diagnostic>)) -> Option<Stage> {
        let found = catch_unwind(AssertUnwindSafe(|| {
            let (stage, found) = find();
            (stage, diagnostics::by_file(&self.analysis, &self.context, &found))
        }))
        .ok();
        let stage = found.as_ref().map(|(stage, _)| *stage);
        self.send(found);
        stage
    }

    fn send(&self, found: Option<(Stage, ByFile)>) {
        let progress = Progress { root: self.root.clone(), session: self.number, found };
        let _ = self.events.send(Event::Progress(progress));
    }
}
