//! A client that talks to `pleach lsp` over its pipes.

use std::{
    collections::VecDeque,
    io::{BufReader, Write},
    process::{Child, ChildStdin, ChildStdout, Command, Stdio},
};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub(crate) struct Client {
    pub(crate) server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// What arrived while something else was waited for.
    pub(crate) unread: VecDeque<Value>,
    last_id: i32,
    version: i64,
}

impl Client {
    /// Starts a server, and says nothing to it.
    pub(crate) fn spawn() -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pleach"));
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        Self { server, input, output, unread: VecDeque::new(), last_id: 0, version: 0 }
    }

    /// Gives the server's capabilities too.
    pub(crate) fn start(params: Value) -> (Self, Value) {
        let mut client = Self::spawn();
        let capabilities = client.request("initialize", params)["result"]["capabilities"].take();
        client.notify("initialized", json!({}));
        (client, capabilities)
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        let mut bytes = Vec::new();
        Message::from(Notification::new(method.into(), params)).write(&mut bytes).unwrap();
        self.send(&bytes);
    }

    /// The whole response.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let (id, mut bytes) = (self.last_id, Vec::new());
        Message::from(Request::new(id.into(), method.into(), params)).write(&mut bytes).unwrap();
        self.send(&bytes);
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    pub(crate) fn send(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub(crate) fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(position) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(position).unwrap();
        }
        loop {
            // lsp-server cannot read a response without an id.
            let message = match Message::read(&mut self.output) {
                Ok(message) => {
                    serde_json::to_value(message.expect("the server is running")).unwrap()
                }
                Err(error) => json!({ "unreadable": error.to_string() }),
            };
            if is_wanted(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    pub(crate) fn open(&mut self, uri: &str, text: &str) {
        self.version += 1;
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "languageId": "imp", "version": self.version, "text": text } }));
    }

    /// Replaces what lies between two positions, each a line and a character.
    pub(crate) fn edit(&mut self, uri: &str, [start, end]: [(usize, usize); 2], text: &str) {
        self.version += 1;
        self.unread.clear();
        let change =
            json!({ "range": { "start": position(start), "end": position(end) }, "text": text });
        self.notify("textDocument/didChange", json!({ "textDocument": { "uri": uri, "version": self.version }, "contentChanges": [change] }));
    }

    /// The next diagnostics for the version that was sent last.
    pub(crate) fn diagnostics(&mut self) -> Vec<Value> {
        let version = self.version;
        let published = self.wait_for(|it| {
            it["method"] == "textDocument/publishDiagnostics" && it["params"]["version"] == version
        });
        published["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Sends what any request about a document may need. The range runs from the place to the end.
    pub(crate) fn at(&mut self, method: &str, uri: &str, place: (usize, usize)) -> Value {
        let mut params = json!({
            "textDocument": { "uri": uri },
            "position": position(place),
            "range": { "start": position(place), "end": position((1000, 0)) },
            "options": { "tabSize": 2, "insertSpaces": true },
            "newName": "renamed",
        });
        if ["references", "codeAction"].contains(&method) {
            params["context"] = json!({ "includeDeclaration": true, "diagnostics": [] });
        }
        self.request(&format!("textDocument/{method}"), params)["result"].take()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

pub(crate) fn position((line, character): (usize, usize)) -> Value {
    json!({ "line": line, "character": character })
}
