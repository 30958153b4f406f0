//! What every layer uses, and what knows nothing of programs.

pub(crate) mod disk;
pub(crate) mod ids;
pub(crate) mod meter;
pub(crate) mod options;
pub(crate) mod source;
pub(crate) mod threads;
