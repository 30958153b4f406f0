//! The work on one version of one program.

use std::{
    cell::OnceCell,
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
    sync::mpsc::{Receiver, Sender, channel},
};

use pleach_flow::{Analysis, Diagnostic, FileId, Place, Report, SourceFile};
use serde_json::{Value, json};

use crate::{
    documents::Documents,
    positions::Encoding,
    problems::{self, Problems},
    protocol::{Params, Range},
    server::Event,
    transport::{Answer, Refusal, Reply},
};

pub(crate) type Handler = fn(&Query<'_, '_>) -> Answer;

type Job = (Handler, Params, Reply);

pub(crate) struct Session {
    pub(crate) number: u64,
    jobs: Sender<Job>,
}

/// What turns the analysis's places into the client's.
#[derive(Clone)]
pub(crate) struct Context {
    pub(crate) documents: Documents,
    pub(crate) encoding: Encoding,
}

impl Context {
    pub(crate) fn range(&self, analysis: &Analysis, place: Place) -> Range {
        self.encoding.range(analysis.file(place.file), place.range())
    }

    pub(crate) fn location(&self, analysis: &Analysis, place: Place) -> Value {
        json!({ "uri": self.documents.uri(&analysis.file(place.file).path), "range": self.range(analysis, place) })
    }
}

impl Session {
    pub(crate) fn start(
        number: u64,
        root: PathBuf,
        analysis: &Analysis,
        context: Context,
        events: Sender<Event>,
    ) -> Self {
        let (jobs, inbox) = channel();
        let worker = Worker { number, root, analysis: analysis.snapshot(), context, events };
        spawn(move || worker.run(&inbox));
        Self { number, jobs }
    }

    pub(crate) fn submit(&self, handler: Handler, params: Params, reply: Reply) {
        // A job that cannot be sent is dropped, which answers it.
        let _ = self.jobs.send((handler, params, reply));
    }

    /// Cancels whatever is under way, and waits for it to let go of the analysis.
    pub(crate) fn stop(self, mut analysis: Analysis) -> Analysis {
        drop(self);
        analysis.cancel();
        analysis
    }
}

/// If no thread can be had, the work is dropped, and its requests are answered by that.
fn spawn(work: impl FnOnce() + Send + 'static) {
    let _ = std::thread::Builder::new().stack_size(pleach_flow::STACK_BYTES).spawn(work);
}

struct Worker {
    number: u64,
    root: PathBuf,
    analysis: Analysis,
    context: Context,
    events: Sender<Event>,
}

impl Worker {
    fn run(&self, jobs: &Receiver<Job>) {
        let solved = OnceCell::new();
        let report = || solved.get_or_init(|| self.analysis.report());
        self.post(false, &|| {
            let mut diagnostics = self.analysis.static_errors();
            if diagnostics.is_empty() {
                diagnostics = report().limit_errors();
            }
            if diagnostics.is_empty() {
                diagnostics = report().diagnostics();
            }
            diagnostics
        });
        for (handler, params, reply) in jobs {
            reply.with(|| {
                handler(&Query {
                    analysis: &self.analysis,
                    solved: &solved,
                    context: &self.context,
                    params,
                })
            });
        }
    }

    /// Sends the diagnostics, and has proofs and searches follow if there are checks to decide.
    fn post(&self, are_verdicts: bool, find: &dyn Fn() -> Vec<Diagnostic>) {
        let diagnostics = match catch_unwind(AssertUnwindSafe(find)) {
            Ok(diagnostics) => diagnostics,
            Err(cause) if are_verdicts || pleach_flow::is_cancellation(&*cause) => return,
            Err(_) => vec![problems::internal_error()],
        };
        let by_file = problems::by_file(&self.analysis, &self.context, &diagnostics);
        let _ = self.events.send(Event::Problems(Problems {
            root: self.root.clone(),
            session: self.number,
            are_verdicts,
            by_file,
        }));
        if !are_verdicts && diagnostics.iter().any(Diagnostic::is_failure) {
            let (root, analysis, context, events) = (
                self.root.clone(),
                self.analysis.snapshot(),
                self.context.clone(),
                self.events.clone(),
            );
            let judge = Self { number: self.number, root, analysis, context, events };
            spawn(move || judge.post(true, &|| judge.analysis.report().findings().diagnostics));
        }
    }
}

/// One request, with all that answering it takes.
pub(crate) struct Query<'q, 'a> {
    pub(crate) analysis: &'a Analysis,
    solved: &'q OnceCell<Report<'a>>,
    pub(crate) context: &'q Context,
    pub(crate) params: Params,
}

impl<'a> Query<'_, 'a> {
    /// Solves the program, if that has not been done yet.
    pub(crate) fn report(&self) -> &Report<'a> {
        self.solved.get_or_init(|| self.analysis.report())
    }

    pub(crate) fn file(&self) -> &SourceFile {
        self.analysis.file(FileId::ROOT)
    }

    pub(crate) fn offset(&self) -> Result<usize, Refusal> {
        let position = self
            .params
            .position
            .ok_or_else(|| <serde_json::Error as serde::de::Error>::missing_field("position"))?;
        Ok(self.context.encoding.offset(self.file(), position))
    }

    /// The whole file if the request names no range.
    pub(crate) fn offsets(&self) -> std::ops::Range<usize> {
        self.params.range.map_or(0..self.file().text.len(), |range| {
            self.context.encoding.offsets(self.file(), range)
        })
    }

    pub(crate) fn range(&self, place: Place) -> Range {
        self.context.range(self.analysis, place)
    }

    pub(crate) fn edit(&self, range: std::ops::Range<usize>, text: &str) -> Value {
        json!({ "range": self.context.encoding.range(self.file(), range), "newText": text })
    }
}
