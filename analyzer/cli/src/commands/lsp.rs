use std::io::{BufReader, BufWriter, stdin, stdout};

use clap::Args;

use crate::outcome::Outcome;

/// Serve an editor, with the Language Server Protocol on standard input and output
#[derive(Args)]
#[command(after_help = "Example, in an editor's settings:\n  pleach lsp")]
pub(crate) struct Lsp {
    /// Accepted because some editors pass it; there is no other transport
    #[arg(long)]
    stdio: bool,
}

impl Lsp {
    pub(super) fn run(self) -> Outcome {
        let was_shut_down = pleach_server::serve(BufReader::new(stdin()), BufWriter::new(stdout()));
        if was_shut_down { Outcome::Success } else { Outcome::Failure }
    }
}
