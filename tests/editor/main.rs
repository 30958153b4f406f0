//! The language server, and the incremental analysis beneath it.

mod capabilities;
mod client;
mod cursor;
mod fixtures;
mod incremental;
mod lifecycle;
#[path = "../properties/programs.rs"]
mod programs;
mod protocol;
mod renaming;
mod uris;

use pleach_flow::{Analysis, Options};

fn open(text: &str) -> Analysis {
    Analysis::open("program.imp".as_ref(), &text, Options::default()).unwrap()
}
