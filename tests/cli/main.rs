//! End-to-end tests. Each starts the `pleach` binary and looks only at what a user would see.

mod analyze;
mod check;
mod contracts;
mod corpus;
mod execute;
mod failures;
mod harness;
mod imports;
mod json;
mod lints;
mod manual;
mod precision;
mod printing;
mod static_errors;
