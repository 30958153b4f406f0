//! Who handles each request and notification.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, mpsc::Sender},
};

use gen_lsp_types as lsp;
use lsp::{LspNotificationMethod as Notified, LspRequestMethod as Requested, Uri};
use lsp_server::Notification;
use serde_json::{Value, from_value};

use crate::{
    capabilities,
    context::Context,
    documents::Documents,
    preferences::Preferences,
    programs::Programs,
    query::Query,
    requests::{completion, fixes, formatting, hover, navigation, rename, symbols, tokens},
    session::Event,
    transport::{Answer, Client, Refusal, Reply},
};

pub(crate) struct Server {
    client: Client,
    pub(crate) programs: Programs,
}

impl Server {
    /// `params` are those of `initialize`.
    pub(crate) fn new(
        client: &Client,
        events: &Sender<Event>,
        preferences: Preferences,
        params: &Value,
    ) -> Self {
        let mut documents = Documents::default();
        let folders: Vec<lsp::WorkspaceFolder> =
            from_value(params["workspaceFolders"].clone()).unwrap_or_default();
        for folder in folders {
            documents.add_folder(&folder.uri);
        }
        if let Some(root) = params["rootUri"].as_str() {
            documents.add_folder(&root.into());
        }
        let context = Context { documents, preferences: Arc::new(preferences) };
        Self { client: client.clone(), programs: Programs::new(client, events, context) }
    }

    pub(crate) fn request(&mut self, method: &str, params: Value, reply: Reply) {
        let call = Call { programs: &mut self.programs, params, reply };
        match Requested::from(method) {
            Requested::TextDocumentHover => call.query::<lsp::HoverRequest>(hover::hover),
            Requested::TextDocumentInlayHint => call.query::<lsp::InlayHintRequest>(hover::hints),
            Requested::TextDocumentCompletion => {
                call.query::<lsp::CompletionRequest>(completion::completions);
            }
            Requested::TextDocumentSignatureHelp => {
                call.query::<lsp::SignatureHelpRequest>(completion::signature_help);
            }
            Requested::TextDocumentSemanticTokensFull => {
                call.query::<lsp::SemanticTokensRequest>(tokens::in_document);
            }
            Requested::TextDocumentSemanticTokensRange => {
                call.query::<lsp::SemanticTokensRangeRequest>(tokens::in_range);
            }
            Requested::TextDocumentCodeAction => call.query::<lsp::CodeActionRequest>(fixes::fixes),
            Requested::TextDocumentFormatting => {
                call.query::<lsp::DocumentFormattingRequest>(formatting::format);
            }
            Requested::TextDocumentDefinition => {
                call.query::<lsp::DefinitionRequest>(navigation::definition);
            }
            Requested::TextDocumentReferences => {
                call.query::<lsp::ReferencesRequest>(navigation::references);
            }
            Requested::TextDocumentDocumentHighlight => {
                call.query::<lsp::DocumentHighlightRequest>(navigation::highlights);
            }
            Requested::TextDocumentPrepareRename => {
                call.query::<lsp::PrepareRenameRequest>(rename::prepare);
            }
            Requested::TextDocumentRename => call.query::<lsp::RenameRequest>(rename::rename),
            Requested::TextDocumentDocumentSymbol => {
                call.query::<lsp::DocumentSymbolRequest>(symbols::in_document);
            }
            Requested::TextDocumentDiagnostic => call.pull_diagnostics(),
            Requested::WorkspaceSymbol => call.workspace_symbols(),
            Requested::WorkspaceExecuteCommand => {
                call.reply.to::<lsp::ExecuteCommandRequest>(|| {
                    fixes::execute(&self.client, from_value(call.params)?)
                })
            }
            _ => call.reply.refuse(Refusal::UnknownMethod(method.into())),
        }
    }

    pub(crate) fn notification(&mut self, Notification { method, params }: Notification) {
        // A panic is in the log by the time that it is caught.
        if let Ok(Err(error)) = catch_unwind(AssertUnwindSafe(|| self.take_note(&method, params))) {
            self.client.log(format!("`{method}` was ignored: {error}"));
        }
    }

    fn take_note(&mut self, method: &str, params: Value) -> Answer<()> {
        let watches_files = self.programs.context().preferences.watches_files;
        match Notified::from(method) {
            Notified::Initialized if watches_files => {
                self.client.ask::<lsp::RegistrationRequest>(capabilities::file_watcher()?);
            }
            Notified::TextDocumentDidOpen => {
                let params: lsp::DidOpenTextDocumentParams = from_value(params)?;
                self.programs.open(params.text_document);
            }
            Notified::TextDocumentDidChange => self.programs.edit(from_value(params)?)?,
            Notified::TextDocumentDidClose => {
                let params: lsp::DidCloseTextDocumentParams = from_value(params)?;
                self.programs.close(&params.text_document.uri)?;
            }
            // A client that watches no files has no other way to say that an import has changed.
            Notified::TextDocumentDidSave if !watches_files => self.programs.reread_imports(),
            Notified::WorkspaceDidChangeWatchedFiles => {
                let params: lsp::DidChangeWatchedFilesParams = from_value(params)?;
                for change in params.changes {
                    self.programs.changed_on_disk(&change.uri);
                }
            }
            Notified::WorkspaceDidChangeWorkspaceFolders => {
                let params: lsp::DidChangeWorkspaceFoldersParams = from_value(params)?;
                self.programs.change_folders(&params.event);
            }
            _ => {}
        }
        Ok(())
    }
}

/// A request that has yet to be read and answered.
struct Call<'a> {
    programs: &'a mut Programs,
    params: Value,
    reply: Reply,
}

type Handler<Params, Result> = fn(&Query<'_, '_>, Params) -> Answer<Result>;

impl Call<'_> {
    /// Has the document's session answer.
    fn query<R: lsp::Request + 'static>(self, handler: Handler<R::Params, R::Result>) {
        // The parameters of every such request name the document in this way.
        let uri = Uri::from(self.params["textDocument"]["uri"].as_str().unwrap_or_default());
        match from_value(self.params) {
            Ok(params) => self.programs.submit(&uri, self.reply, move |query, reply| {
                reply.to::<R>(|| handler(query, params));
            }),
            Err(error) => self.reply.refuse(error.into()),
        }
    }

    fn pull_diagnostics(self) {
        match from_value::<lsp::DocumentDiagnosticParams>(self.params) {
            Ok(params) => self.programs.pull(&params.text_document.uri, self.reply),
            Err(error) => self.reply.refuse(error.into()),
        }
    }

    fn workspace_symbols(self) {
        let Self { programs, params, reply } = self;
        let context = programs.context().clone();
        // If no thread can be had, the reply is dropped, which answers it.
        let _ = std::thread::Builder::new().spawn(move || {
            reply.to::<lsp::WorkspaceSymbolRequest>(|| {
                Ok(Some(symbols::in_workspace(&context, &from_value(params)?)))
            });
        });
    }
}
