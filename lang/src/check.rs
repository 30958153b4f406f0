//! The checks that need the whole program. They see no spans, so their results outlive most edits.

mod constructors;
mod types;

pub(crate) use self::constructors::fixed_arity;
pub use self::constructors::{
    Clash, ConstructorReport, ConstructorUse, Usage, UseId, check_constructors,
};
pub use self::types::{TypeError, TypeErrorKind, TypeReport, check_types};
