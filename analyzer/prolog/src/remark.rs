//! Warnings and notes about places in a program.

use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Remark {
    pub code: &'static str,
    pub message: String,
    pub span: Range<usize>,
}

impl Remark {
    pub(crate) const NEVER_SUCCEEDS: &str = "never-succeeds";
    pub(crate) const UNREADABLE: &str = "unreadable-clause";
    pub(crate) const NOT_FOLLOWED: &str = "not-followed";

    /// Whether it points at a fault of the program. Otherwise it is a note on the analysis.
    pub fn is_warning(&self) -> bool {
        self.code != Self::NOT_FOLLOWED
    }
}
