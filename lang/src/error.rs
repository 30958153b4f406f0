//! Source positions, and the errors that are found without running a program.

use std::fmt;
use std::ops::Range;

/// A range of bytes in one chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The chunk's position among those given to [`lower_main`](crate::lower_main); otherwise 0.
    pub chunk: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.start), ..self }
    }

    pub(crate) fn empty_at_end(self) -> Self {
        Self { start: self.end, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StaticError {
    /// One of the constants of this type.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    /// A second place that explains the first, with its label.
    pub related: Option<(Span, String)>,
    pub help: Option<String>,
}

impl StaticError {
    pub(crate) const SYNTAX_ERROR: &'static str = "syntax-error";
    pub const ARITY_MISMATCH: &'static str = "arity-mismatch";
    pub const DUPLICATE_DEFINITION: &'static str = "duplicate-definition";
    pub const INVALID_TYPE: &'static str = "invalid-type";
    pub(crate) const MISPLACED_JUMP: &'static str = "misplaced-jump";
    pub(crate) const UNKNOWN_FUNCTION: &'static str = "unknown-function";
    pub const LIMIT_EXCEEDED: &'static str = "limit-exceeded";

    pub fn new(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), span, related: None, help: None }
    }

    pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self::new(Self::SYNTAX_ERROR, span, message)
    }

    pub(crate) fn with_related(self, span: Span, label: impl Into<String>) -> Self {
        Self { related: Some((span, label.into())), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for StaticError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for StaticError {}

/// A number of arguments, in words.
pub(crate) fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}
