//! The open documents, each the root of a program, and the session that works on each.

use std::{
    collections::{BTreeMap, BTreeSet},
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::mpsc::Sender,
};

use gen_lsp_types::{
    DidChangeTextDocumentParams, TextDocumentItem, Uri, WorkspaceFoldersChangeEvent,
};
use pleach_flow::{Analysis, Options, Sources};

use crate::{
    board::Board,
    context::Context,
    diagnostics::{self, Stage},
    documents::path_of,
    query::Query,
    session::{Duty, Event, Progress, Session},
    transport::{Answer, Client, Refusal, Reply},
};

pub(crate) struct Programs {
    client: Client,
    events: Sender<Event>,
    context: Context,
    /// By the path of each open document.
    sessions: BTreeMap<PathBuf, Session>,
    /// The documents whose program has changed since its session started.
    stale: BTreeSet<PathBuf>,
    board: Board,
}

impl Programs {
    pub(crate) fn new(client: &Client, events: &Sender<Event>, context: Context) -> Self {
        Self {
            client: client.clone(),
            events: events.clone(),
            context,
            sessions: BTreeMap::new(),
            stale: BTreeSet::new(),
            board: Board::new(client.clone()),
        }
    }

    pub(crate) fn context(&self) -> &Context {
        &self.context
    }

    pub(crate) fn open(&mut self, document: TextDocumentItem) {
        let root = self.context.documents.open(document);
        self.mark_importers(&root);
        self.stale.insert(root);
    }

    pub(crate) fn edit(&mut self, params: DidChangeTextDocumentParams) -> Answer<()> {
        let root = self.root(&params.text_document.text_document_identifier.uri)?;
        self.context.documents.edit(&root, params, self.context.preferences.encoding);
        self.mark_importers(&root);
        self.stale.insert(root);
        Ok(())
    }

    pub(crate) fn close(&mut self, uri: &Uri) -> Answer<()> {
        let root = self.root(uri)?;
        let opened_as = self.context.documents.uri(&root);
        self.context.documents.close(&root);
        self.stale.remove(&root);
        if let Some(session) = self.sessions.remove(&root) {
            session.stop();
        }
        self.board.withdraw(&root, opened_as, &self.context);
        self.mark_importers(&root);
        Ok(())
    }

    pub(crate) fn changed_on_disk(&mut self, uri: &Uri) {
        if self.context.documents.find(uri).is_none() {
            self.mark_importers(&path_of(uri));
        }
    }

    pub(crate) fn reread_imports(&mut self) {
        for (root, session) in &self.sessions {
            if session.analysis().wanted_files().count() > 1 {
                self.stale.insert(root.clone());
                self.board.expect_change(root);
            }
        }
    }

    pub(crate) fn change_folders(&mut self, event: &WorkspaceFoldersChangeEvent) {
        for folder in &event.removed {
            self.context.documents.remove_folder(&folder.uri);
        }
        for folder in &event.added {
            self.context.documents.add_folder(&folder.uri);
        }
    }

    pub(crate) fn submit(
        &mut self,
        uri: &Uri,
        reply: Reply,
        answer: impl FnOnce(&Query<'_, '_>, Reply) + Send + 'static,
    ) {
        self.start_sessions();
        let root = match self.root(uri) {
            Ok(root) => root,
            Err(refusal) => return reply.refuse(refusal),
        };
        match self.sessions.get(&root) {
            // Documents that the program does not read may have changed since its session started.
            Some(session) => session.submit(self.context.clone(), |query| answer(query, reply)),
            None => reply.refuse(Refusal::Panicked),
        }
    }

    pub(crate) fn pull(&mut self, uri: &Uri, reply: Reply) {
        self.start_sessions();
        match self.root(uri) {
            Ok(root) => self.board.pull(&root, reply, &self.context),
            Err(refusal) => reply.refuse(refusal),
        }
    }

    pub(crate) fn start_sessions(&mut self) {
        for root in std::mem::take(&mut self.stale) {
            self.board.await_diagnostics(&root);
            if !self.start_session(&root, Duty::DiagnoseAndAnswer) {
                self.post_internal_error(&root);
            }
        }
    }

    pub(crate) fn stop_sessions(&mut self) {
        for session in std::mem::take(&mut self.sessions).into_values() {
            session.stop();
        }
    }

    pub(crate) fn record(&mut self, Progress { root, session, found }: Progress) {
        let is_current = self.sessions.get(&root).is_some_and(|it| it.number() == session);
        if !is_current || self.stale.contains(&root) {
            return;
        }
        if let Some((stage, by_file)) = found {
            self.board.post(&root, stage, by_file, &self.context);
            return;
        }
        // Nothing cancelled the session, so it has panicked. Its other thread is stopped, and the
        // database that they shared is not trusted again. Diagnosing anew would only panic anew.
        if let Some(session) = self.sessions.remove(&root) {
            session.stop();
        }
        self.start_session(&root, Duty::Answer);
        self.post_internal_error(&root);
    }

    fn root(&self, uri: &Uri) -> Answer<PathBuf> {
        self.context
            .documents
            .find(uri)
            .ok_or_else(|| Refusal::Failed(format!("{uri} is not open")))
    }

    /// Marks the other programs that read a file, or that tried to.
    fn mark_importers(&mut self, file: &Path) {
        let documents = &self.context.documents;
        let identity = documents.identify(file);
        for (root, session) in &self.sessions {
            let mut wanted = session.analysis().wanted_files();
            if root != file && wanted.any(|path| documents.identify(path) == identity) {
                self.stale.insert(root.clone());
                self.board.expect_change(root);
            }
        }
    }

    /// Replaces the document's session, if it has one. Says whether that succeeded.
    fn start_session(&mut self, root: &Path, duty: Duty) -> bool {
        let old = self.sessions.remove(root);
        let started = catch_unwind(AssertUnwindSafe(|| {
            let documents = &self.context.documents;
            let analysis = match old {
                Some(session) => session.stop().updated(documents)?,
                None => Analysis::open(root, documents, Options::default())?,
            };
            Session::start(root, analysis, duty, &self.context, &self.events)
        }));
        match started {
            Ok(Ok(session)) => {
                self.sessions.insert(root.to_owned(), session);
                true
            }
            Ok(Err(error)) => {
                self.client.log(format!("`{}` could not be analysed: {error}", root.display()));
                false
            }
            Err(_logged_panic) => false,
        }
    }

    fn post_internal_error(&mut self, root: &Path) {
        let by_file = diagnostics::internal_error(self.context.documents.uri(root));
        self.board.post(root, Stage::Verdicts, by_file, &self.context);
    }
}

#[cfg(test)]
mod tests {
    use std::{io::BufReader, sync::Arc};

    use gen_lsp_types::ShutdownRequest;
    use lsp_server::{ErrorCode, Message};
    use serde_json::{Value, json};

    use super::*;
    use crate::{documents::Documents, preferences::Preferences};

    /// No input is known to make the server panic, so the faults are planted here.
    #[test]
    fn a_panic_reaches_the_log_and_the_server_goes_on() {
        let (output, writer) = std::io::pipe().unwrap();
        let mut output = BufReader::new(output);
        let mut next = || serde_json::to_value(Message::read(&mut output).unwrap()).unwrap();
        let client = Client::new(writer);
        client.log_panics();
        let (events, inbox) = std::sync::mpsc::channel();
        let preferences = Arc::new(Preferences::of(&Value::Null));
        let context = Context { documents: Documents::default(), preferences };
        let mut programs = Programs::new(&client, &events, context);
        let uri = Uri::from("untitled:1");
        let document = json!({ "uri": uri, "languageId": "imp", "version": 1, "text": "print 1" });
        programs.open(serde_json::from_value(document).unwrap());

        programs.submit(&uri, client.reply_to(1.into()), |_, reply| {
            reply.to::<ShutdownRequest>(|| panic!("a fault in a handler"));
        });
        let logged = next();
        assert_eq!(logged["method"], "window/logMessage");
        assert!(logged["params"]["message"].as_str().unwrap().contains("a fault in a handler"));
        assert_eq!(next()["error"]["code"], ErrorCode::InternalError as i32);

        // As if the thread that finds diagnostics had unwound.
        let Ok(Event::Progress(progress)) = inbox.recv() else { panic!("there is no progress") };
        let failed = progress.session;
        programs.record(Progress { found: None, ..progress });
        assert_eq!(next()["params"]["diagnostics"][0]["code"], "internal-error");
        assert!(programs.sessions.values().all(|session| session.number() != failed));

        programs.submit(&uri, client.reply_to(2.into()), |query, reply| {
            reply.to::<ShutdownRequest>(|| {
                assert_eq!(pleach_ide::diagnostics(query.report()), []);
                Ok(())
            });
        });
        assert_eq!(next(), json!({ "id": 2, "result": null }));
    }
}
