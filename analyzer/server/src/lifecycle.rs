//! The main loop, from `initialize` to `exit`.

use std::{io::BufRead, sync::mpsc};

use gen_lsp_types::{InitializeRequest, ShutdownRequest};
use lsp_server::{Message, Request};

use crate::{
    capabilities,
    dispatch::Server,
    preferences::Preferences,
    session::Event,
    transport::{Client, Refusal, read_messages},
};

enum Phase {
    Uninitialised,
    Serving(Box<Server>),
    ShutDown,
}

/// Says whether the client asked for a shutdown before it left.
pub(crate) fn run(input: impl BufRead + Send + 'static, client: &Client) -> bool {
    let (events, inbox) = mpsc::channel();
    let from_client = events.clone();
    read_messages(input, client.clone(), move |message| {
        let _ = from_client.send(message.map_or(Event::Disconnected, Event::Message));
    });

    let mut phase = Phase::Uninitialised;
    loop {
        // Edits that are already waiting are all applied before any of them is analysed.
        let event = inbox.try_recv().unwrap_or_else(|_| {
            if let Phase::Serving(server) = &mut phase {
                server.programs.start_sessions();
            }
            inbox.recv().unwrap_or(Event::Disconnected)
        });
        match (event, &mut phase) {
            (Event::Disconnected, _) => break,
            (Event::Message(Message::Notification(it)), _) if it.method == "exit" => break,
            (Event::Message(Message::Request(request)), _) => {
                phase.answer(request, client, &events)
            }
            (Event::Message(Message::Notification(notification)), Phase::Serving(server)) => {
                server.notification(notification);
            }
            (Event::Message(Message::Response(response)), Phase::Serving(_)) => {
                if let Err(error) = response.response_result {
                    client.log(format!("the editor refused a request: {}", error.message));
                }
            }
            (Event::Progress(progress), Phase::Serving(server)) => server.programs.record(progress),
            _ => {}
        }
    }
    matches!(phase, Phase::ShutDown)
}

impl Phase {
    fn answer(&mut self, request: Request, client: &Client, events: &mpsc::Sender<Event>) {
        let reply = client.reply_to(request.id);
        match (request.method.as_str(), &mut *self) {
            (_, Self::ShutDown) => reply.refuse(Refusal::OutOfTurn("the server is shut down")),
            ("initialize", Self::Uninitialised) => reply.to::<InitializeRequest>(|| {
                let preferences = Preferences::of(&request.params["capabilities"]);
                let introduction = capabilities::introduction(&preferences);
                let server = Server::new(client, events, preferences, &request.params);
                *self = Self::Serving(Box::new(server));
                Ok(introduction)
            }),
            (_, Self::Uninitialised) => reply.refuse(Refusal::NotInitialised),
            ("initialize", Self::Serving(_)) => {
                reply.refuse(Refusal::OutOfTurn("the server is already initialised"));
            }
            ("shutdown", Self::Serving(server)) => {
                server.programs.stop_sessions();
                *self = Self::ShutDown;
                reply.to::<ShutdownRequest>(|| Ok(()));
            }
            (method, Self::Serving(server)) => server.request(method, request.params, reply),
        }
    }
}
