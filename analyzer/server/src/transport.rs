//! Messages in and out. Each request is answered exactly once, whatever becomes of its handler.

use std::{
    io::{BufRead, ErrorKind, Write},
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicI32, Ordering},
    },
};

use gen_lsp_types as lsp;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde::Serialize;
use serde_json::{Value, json};

/// Delivers each message, and `None` once the input ends. lsp-server's own reader stops at the first malformed message.
pub(crate) fn read_messages(
    mut input: impl BufRead + Send + 'static,
    client: Client,
    deliver: impl Fn(Option<Message>) + Send + 'static,
) {
    std::thread::spawn(move || {
        loop {
            match Message::read(&mut input) {
                Ok(Some(message)) => deliver(Some(message)),
                Err(error) if error.kind() == ErrorKind::InvalidData => {
                    client.reject(&error.to_string())
                }
                Ok(None) | Err(_) => return deliver(None),
            }
        }
    });
}

#[derive(Clone)]
pub(crate) struct Client {
    output: Arc<Mutex<Box<dyn Write + Send>>>,
    last_request: Arc<AtomicI32>,
}

impl Client {
    pub(crate) fn new(output: impl Write + Send + 'static) -> Self {
        Self { output: Arc::new(Mutex::new(Box::new(output))), last_request: Arc::default() }
    }

    pub(crate) fn notify<N: lsp::Notification>(&self, params: N::Params) {
        self.send(Notification::new(N::METHOD.as_str().into(), params).into());
    }

    /// Nothing that the server asks has an answer that it needs.
    pub(crate) fn ask<R: lsp::Request>(&self, params: R::Params) {
        let id = self.last_request.fetch_add(1, Ordering::Relaxed).into();
        self.send(Request::new(id, R::METHOD.as_str().into(), params).into());
    }

    pub(crate) fn log(&self, message: String) {
        let params = lsp::LogMessageParams { kind: lsp::MessageType::Error, message };
        self.notify::<lsp::LogMessageNotification>(params);
    }

    /// A hook sees the panics of every thread, with their places, even those that the analysis
    /// catches itself. Cancellation unwinds without calling it.
    pub(crate) fn log_panics(&self) {
        let client = self.clone();
        let write_to_stderr = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            write_to_stderr(panic);
            client.log(format!("internal error; please report it: {panic}"));
        }));
    }

    pub(crate) fn reply_to(&self, id: RequestId) -> Reply {
        Reply { client: self.clone(), id: Some(id) }
    }

    /// A client that has gone is noticed when its input ends.
    fn send(&self, message: Message) {
        let _ = message.write(&mut *self.output.lock().unwrap_or_else(PoisonError::into_inner));
    }

    /// lsp-server cannot write the response without an id that an unreadable message gets.
    fn reject(&self, cause: &str) {
        let error = json!({ "code": ErrorCode::ParseError as i32, "message": pleach_notation::shorten(cause, 200) });
        let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
        let mut output = self.output.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
            .and_then(|()| output.flush());
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("the server has not been initialised")]
    NotInitialised,
    #[error("{0}")]
    OutOfTurn(&'static str),
    #[error("there is no method `{0}`")]
    UnknownMethod(String),
    #[error("bad parameters: {0}")]
    BadParams(#[from] serde_json::Error),
    #[error("{0}")]
    Failed(String),
    #[error("the document has changed")]
    Outdated,
    #[error("internal error; please report it")]
    Panicked,
}

pub(crate) type Answer<T> = Result<T, Refusal>;

/// The duty to answer a request. Dropping it tells the client that the document has changed.
pub(crate) struct Reply {
    client: Client,
    id: Option<RequestId>,
}

impl Reply {
    /// Answers with the result that the protocol gives a request.
    pub(crate) fn to<R: lsp::Request>(self, handler: impl FnOnce() -> Answer<R::Result>) {
        self.with(handler);
    }

    pub(crate) fn refuse(mut self, refusal: Refusal) {
        self.send(Err(refusal));
    }

    /// The one place where a cancelled or panicking handler is caught.
    fn with<T: Serialize>(mut self, handler: impl FnOnce() -> Answer<T>) {
        let answer = catch_unwind(AssertUnwindSafe(|| Ok(serde_json::to_value(handler()?)?)));
        self.send(answer.unwrap_or_else(|cause| {
            Err(if pleach_flow::is_cancellation(&*cause) {
                Refusal::Outdated
            } else {
                Refusal::Panicked
            })
        }));
    }

    fn send(&mut self, answer: Answer<Value>) {
        let Some(id) = self.id.take() else { return };
        let response = match answer {
            Ok(result) => Response::new_ok(id, result),
            Err(refusal) => {
                let code = match refusal {
                    Refusal::NotInitialised => ErrorCode::ServerNotInitialized,
                    Refusal::OutOfTurn(_) => ErrorCode::InvalidRequest,
                    Refusal::UnknownMethod(_) => ErrorCode::MethodNotFound,
                    Refusal::BadParams(_) => ErrorCode::InvalidParams,
                    Refusal::Failed(_) => ErrorCode::RequestFailed,
                    Refusal::Outdated => ErrorCode::ContentModified,
                    Refusal::Panicked => ErrorCode::InternalError,
                };
                Response::new_err(id, code as i32, refusal.to_string())
            }
        };
        self.client.send(response.into());
    }
}

impl Drop for Reply {
    fn drop(&mut self) {
        self.send(Err(Refusal::Outdated));
    }
}
