//! Büchi automata, which accept infinite words, and S1S.
//!
//! An edge has a decision diagram for its letters. Simulation, complement and inclusion work on the classes
//! of letters that those diagrams tell apart.

mod acceptance;
mod antichains;
mod buchi;
mod classes;
mod inclusion;
mod labels;
mod lasso;
mod operations;
mod parity;
mod reduce;
mod s1s;
mod safra;
mod simulation;
mod space;
mod text;

pub use self::{
    buchi::Buchi,
    inclusion::Method,
    labels::Letter,
    lasso::Lasso,
    s1s::{PeriodicAnswer, PeriodicValue},
    space::Space,
    text::Ba,
};
