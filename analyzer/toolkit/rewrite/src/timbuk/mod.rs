//! The sections of a Timbuk file that are about rewriting. Its automata, and the outline of its
//! sections, come from [`pleach_formats::timbuk`].

mod specification;
mod terms;
mod transducer;

pub use specification::{Specification, read_specification};
pub use transducer::write_transducer;
