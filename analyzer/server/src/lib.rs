//! The language server. This crate is internal to the `pleach` command.
//!
//! The main loop only keeps documents and parses their changes, so it is ready for the next edit. Each
//! version of a document gets a [`session`]: a thread that solves it, reports, and answers requests
//! until an edit cancels it.

#![doc(hidden)]

mod board;
mod capabilities;
mod context;
mod diagnostics;
mod dispatch;
mod documents;
mod lifecycle;
mod positions;
mod preferences;
mod programs;
mod query;
mod requests;
mod session;
mod transport;

use std::io::{BufRead, Write};

/// Serves one client until it leaves. Says whether it asked for a shutdown first, as it should.
///
/// From then on, every panic in the process is also written to the client's log.
pub fn serve(input: impl BufRead + Send + 'static, output: impl Write + Send + 'static) -> bool {
    let client = transport::Client::new(output);
    client.log_panics();
    lifecycle::run(input, &client)
}
