//! Warnings and notes about places in a project.

use std::ops::Range;

/// A range of bytes in one of a project's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Place {
    pub fn new(file: usize, span: &Range<usize>) -> Self {
        Self { file, start: span.start, end: span.end }
    }
}

#[derive(Clone, Debug)]
pub struct Remark {
    pub code: &'static str,
    pub message: String,
    pub place: Place,
    /// What to write at `place`.
    pub label: Option<String>,
    pub related: Vec<(Place, String)>,
    pub help: Option<String>,
    /// The offending values.
    pub value: Option<String>,
}

impl Remark {
    pub const NEVER_SUCCEEDS: &str = "never-succeeds";
    pub const ALWAYS_THROWS: &str = "always-throws";
    pub const UNREACHABLE: &str = "unreachable-clause";
    pub const UNDEFINED: &str = "undefined-predicate";
    pub const SINGLETON: &str = "singleton-variable";
    pub const SWAPPED: &str = "swapped-arguments";
    pub const MISMATCH: &str = "argument-mismatch";
    pub const NESTED_TAIL: &str = "comma-for-bar";
    pub const UNEVALUATED: &str = "unevaluated-counter";
    pub const IGNORED: &str = "ignored-clause";
    pub const UNREADABLE: &str = "unreadable-clause";
    pub const NOT_FOLLOWED: &str = "not-followed";

    pub fn new(code: &'static str, place: Place, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            place,
            label: None,
            related: Vec::new(),
            help: None,
            value: None,
        }
    }

    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub fn with_related(mut self, place: Place, label: impl Into<String>) -> Self {
        self.related.push((place, label.into()));
        self
    }

    /// Whether it is about how the program is written, and not about what its goals can do.
    pub fn is_about_style(&self) -> bool {
        [
            Self::SINGLETON,
            Self::SWAPPED,
            Self::UNREACHABLE,
            Self::MISMATCH,
            Self::NESTED_TAIL,
            Self::UNEVALUATED,
        ]
        .contains(&self.code)
    }

    /// Whether it points at a fault of the program. Otherwise it is a note on the analysis.
    pub fn is_warning(&self) -> bool {
        self.code != Self::NOT_FOLLOWED
    }
}
