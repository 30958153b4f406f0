//! The language server, and the incremental analysis beneath it.

mod client;
mod cursor;
mod incremental;
#[path = "../properties/programs.rs"]
mod programs;
mod protocol;

use pleach_flow::{Analysis, Options};

fn open(text: &str) -> Analysis {
    Analysis::open("program.imp".as_ref(), &text, Options::default()).unwrap()
}
