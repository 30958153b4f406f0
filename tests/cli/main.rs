//! End-to-end tests. Each starts the `pleach` binary and looks only at what a user would see.

mod analyze;
mod automata;
mod check;
mod contracts;
mod corpus;
mod entries;
mod execute;
mod explain;
mod failures;
mod fmt;
mod harness;
mod help;
mod imports;
mod json;
mod limits;
mod lints;
mod manual;
mod overruns;
mod precision;
mod printing;
mod prolog;
#[path = "../public_data.rs"]
mod public_data;
mod report;
mod rewrite;
mod sarif;
mod saved_files;
mod searches;
mod silence;
mod smtlib;
mod solve;
mod static_errors;
mod tptp;
mod verdicts;
mod watch;
mod wsks;
