//! Tests of the public API, each on the text of a program.

mod fixture;
mod formatting;
mod interpreter;
mod lowering;
mod robustness;
mod static_errors;
mod syntax_errors;
mod tokens;
mod values;
