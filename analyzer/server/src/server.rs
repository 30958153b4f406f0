//! The main loop: the life cycle, edits, and who answers each request.

use std::{
    collections::{BTreeMap, BTreeSet},
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::{
        Arc,
        mpsc::{Receiver, Sender},
    },
};

use lsp_server::{Message, Notification, Request};
use pleach_flow::{Analysis, Options, SourceFile, Sources};
use serde_json::{Value, json};

use crate::{
    documents::{Buffer, Documents, path_of},
    navigation,
    problems::{Board, Problems},
    protocol::{Params, Preferences},
    session::{Context, Handler, Session},
    transport::{Client, Refusal, Reply},
    views,
};

pub(crate) enum Event {
    Message(Message),
    Problems(Problems),
    Disconnected,
}

pub(crate) fn run(client: &Client, events: &Sender<Event>, inbox: &Receiver<Event>) -> bool {
    let (mut server, mut is_shut_down) = (None::<Server<'_>>, false);
    loop {
        // Edits that are already waiting are all applied before any of them is analysed.
        let event = inbox.try_recv().unwrap_or_else(|_| {
            server.iter_mut().for_each(Server::start_sessions);
            inbox.recv().unwrap_or(Event::Disconnected)
        });
        match (event, &mut server) {
            (Event::Disconnected, _) => return is_shut_down,
            (Event::Message(Message::Notification(it)), _) if it.method == "exit" => {
                return is_shut_down;
            }
            (Event::Message(Message::Request(Request { id, method, params })), server) => {
                let reply = client.reply_to(id);
                match (method.as_str(), server) {
                    _ if is_shut_down => {
                        reply.with(|| Err(Refusal::OutOfTurn("the server is shut down")))
                    }
                    ("initialize", server @ None) => reply.with(|| {
                        Ok(server
                            .insert(Server::new(client, events, &params))
                            .preferences
                            .introduction())
                    }),
                    ("initialize", _) => {
                        reply.with(|| Err(Refusal::OutOfTurn("the server is already initialised")))
                    }
                    (_, None) => reply.with(|| Err(Refusal::NotInitialised)),
                    ("shutdown", _) => {
                        is_shut_down = true;
                        reply.with(|| Ok(Value::Null));
                    }
                    (method, Some(server)) => server.request(method, params, reply),
                }
            }
            (Event::Message(Message::Notification(notification)), Some(server)) => {
                server.notification(notification)
            }
            (Event::Problems(problems), Some(server)) => server.problems(problems),
            _ => {}
        }
    }
}

struct Server<'a> {
    client: &'a Client,
    events: &'a Sender<Event>,
    preferences: Preferences,
    documents: Documents,
    /// Each open document is the root of a program.
    programs: BTreeMap<PathBuf, (Analysis, Session)>,
    /// The documents whose program has changed since its session started.
    stale: BTreeSet<PathBuf>,
    sessions_started: u64,
    board: Board<'a>,
}

impl<'a> Server<'a> {
    fn new(client: &'a Client, events: &'a Sender<Event>, params: &Value) -> Self {
        let preferences = Preferences::of(&params["capabilities"]);
        let listed = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        let folders =
            listed.chain([&params["rootUri"]]).filter_map(Value::as_str).map(path_of).collect();
        let (documents, (programs, stale)) =
            (Documents { folders, ..Documents::default() }, Default::default());
        Self {
            client,
            events,
            preferences,
            documents,
            programs,
            stale,
            sessions_started: 0,
            board: Board::new(client, preferences),
        }
    }

    fn request(&mut self, method: &str, params: Value, reply: Reply) {
        let encoding = self.preferences.encoding;
        if method == "workspace/symbol" {
            let documents = self.documents.clone();
            std::thread::spawn(move || {
                reply.with(|| {
                    Ok(navigation::workspace_symbols(
                        &documents,
                        encoding,
                        params["query"].as_str().unwrap_or_default(),
                    ))
                })
            });
            return;
        }
        let handler = handler(method);
        if handler.is_none() && method != "textDocument/diagnostic" {
            return reply.with(|| Err(Refusal::UnknownMethod(method.into())));
        }
        let params: Params = match serde_json::from_value(params) {
            Ok(params) => params,
            Err(error) => return reply.with(|| Err(error.into())),
        };
        self.start_sessions();
        let identity = self.documents.identity(&params.text_document.uri);
        match (self.programs.get(&identity), handler) {
            (None, _) => reply.with(|| Err(Refusal::Failed("the document is not open".into()))),
            (Some((_, session)), Some(handler)) => session.submit(handler, params, reply),
            (Some(_), None) => self.board.pull(identity, reply),
        }
    }

    fn notification(&mut self, Notification { method, params }: Notification) {
        let done = catch_unwind(AssertUnwindSafe(|| match method.as_str() {
            "initialized" if self.preferences.watches_files => {
                let options = json!({ "watchers": [{ "globPattern": "**/*.imp" }] });
                let registration = json!({ "id": "imp", "method": "workspace/didChangeWatchedFiles", "registerOptions": options });
                self.client
                    .ask("client/registerCapability", json!({ "registrations": [registration] }));
                Ok(())
            }
            "workspace/didChangeWatchedFiles" => {
                let changes = params["changes"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter_map(|change| change["uri"].as_str());
                let closed: Vec<_> = changes
                    .map(|uri| self.documents.identity(uri))
                    .filter(|file| !self.documents.buffers.contains_key(file))
                    .collect();
                closed.iter().for_each(|file| self.changed(file));
                Ok(())
            }
            // A client that watches no files has no other way to say that an import has changed.
            "textDocument/didSave" if !self.preferences.watches_files => {
                let importers = self
                    .programs
                    .iter()
                    .filter(|(_, (analysis, _))| analysis.wanted_files().nth(1).is_some());
                for (root, _) in importers {
                    self.stale.insert(root.clone());
                    self.board.expect_change(root);
                }
                Ok(())
            }
            "textDocument/didOpen" | "textDocument/didChange" | "textDocument/didClose" => {
                serde_json::from_value(params).map(|params| self.edit(&method, params))
            }
            _ => Ok(()),
        }));
        match done {
            Ok(Ok(())) => {}
            Ok(Err(error)) => self.client.log(&format!("`{method}` was ignored: {error}")),
            Err(_) => self.client.log(&format!("`{method}` met an internal error")),
        }
    }

    fn edit(
        &mut self,
        method: &str,
        Params { text_document: document, content_changes, .. }: Params,
    ) {
        let identity = self.documents.identity(&document.uri);
        if method == "textDocument/didClose" {
            self.documents.buffers.remove(&identity);
            self.stale.remove(&identity);
            self.programs
                .remove(&identity)
                .into_iter()
                .for_each(|(analysis, session)| drop(session.stop(analysis)));
            self.board.withdraw(&identity, &self.documents);
        } else if let Some(text) = document.text {
            let file = Arc::new(SourceFile::new(path_of(&document.uri), text.into()));
            self.documents.buffers.insert(
                identity.clone(),
                Buffer { uri: document.uri, version: document.version, file },
            );
        } else if let Some(buffer) = self.documents.buffers.get_mut(&identity) {
            content_changes
                .iter()
                .for_each(|change| buffer.apply(change, self.preferences.encoding));
            buffer.version = document.version;
        }
        self.changed(&identity);
    }

    /// Marks the programs that read a file, or that tried to.
    fn changed(&mut self, file: &Path) {
        for (root, (analysis, _)) in &self.programs {
            if root != file
                && analysis.wanted_files().any(|path| self.documents.identify(path) == file)
            {
                self.stale.insert(root.clone());
                self.board.expect_change(root);
            }
        }
        self.stale.extend(self.documents.buffers.contains_key(file).then(|| file.to_owned()));
    }

    fn start_sessions(&mut self) {
        for root in std::mem::take(&mut self.stale) {
            let (old, documents) = (self.programs.remove(&root), &self.documents);
            let analysis = catch_unwind(AssertUnwindSafe(|| {
                match old.map(|(analysis, session)| session.stop(analysis)) {
                    Some(analysis) => analysis.updated(documents),
                    None => Analysis::open(
                        &documents.buffers[&root].file.path,
                        documents,
                        Options::default(),
                    ),
                }
            }));
            let Ok(Ok(analysis)) = analysis else {
                self.client.log(&format!("`{}` could not be analysed", root.display()));
                continue;
            };
            self.sessions_started += 1;
            let context =
                Context { documents: documents.clone(), encoding: self.preferences.encoding };
            let session = Session::start(
                self.sessions_started,
                root.clone(),
                &analysis,
                context,
                self.events.clone(),
            );
            self.board.await_problems(&root);
            self.programs.insert(root, (analysis, session));
        }
    }

    fn problems(&mut self, problems: Problems) {
        let is_current = self
            .programs
            .get(&problems.root)
            .is_some_and(|(_, session)| session.number == problems.session);
        if is_current && !self.stale.contains(&problems.root) {
            self.board.post(problems, &self.documents);
        }
    }
}

fn handler(method: &str) -> Option<Handler> {
    let handler: Handler = match method.strip_prefix("textDocument/")? {
        "hover" => views::hover,
        "inlayHint" => views::hints,
        "completion" => views::completions,
        "signatureHelp" => views::call_help,
        "semanticTokens/full" | "semanticTokens/range" => views::tokens,
        "codeAction" => views::fixes,
        "formatting" => views::format,
        "definition" => navigation::definition,
        "references" => navigation::references,
        "documentHighlight" => navigation::highlights,
        "prepareRename" => navigation::prepare_rename,
        "rename" => navigation::rename,
        "documentSymbol" => navigation::document_symbols,
        _ => return None,
    };
    Some(handler)
}
