//! The language server. This crate is internal to the `pleach` command.
//!
//! The main loop only keeps documents and parses their changes, so it is ready for the next edit. Each
//! version of a document gets a [`session`]: a thread that solves it, reports, and answers requests
//! until an edit cancels it.

#![doc(hidden)]

mod documents;
mod navigation;
mod positions;
mod problems;
mod protocol;
mod server;
mod session;
mod transport;
mod views;

use std::io::{BufRead, Write};

/// Serves one client until it leaves. Says whether it asked for a shutdown first, as it should.
pub fn serve(input: impl BufRead + Send + 'static, output: impl Write + Send + 'static) -> bool {
    let (events, inbox) = std::sync::mpsc::channel();
    let client = transport::Client::new(output);
    transport::read_messages(input, client.clone(), events.clone());
    server::run(&client, &events, &inbox)
}
