//! The templates from which measures are made.

use pleach_automata::Symbol;

/// One feature of a field that is not recursive, such as the head of a list of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    /// The constructor that has the field.
    pub constructor: Symbol,
    /// The position of the field.
    pub field: usize,
    /// The position of the measure among those of the field's datatype, or 0 for an integer.
    pub feature: usize,
}

/// What a measure computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// The position of the root among the datatype's constructors.
    Root,
    /// 1 if the term is in a regular language that a goal asks about, which has this number.
    Member(usize),
    /// The element at the root, or 0 if that is another constructor.
    First(Element),
    /// How often the constructor occurs.
    Count(Symbol),
    /// The same, but only along last fields: the length of a list whose elements have lists in them.
    Length(Symbol),
    /// The number of edges on the longest path to a leaf.
    Height,
    /// The sum of the elements.
    Sum(Element),
    /// The element furthest to the right and down, or 0 if there is none.
    Last(Element),
    /// The least element, or 0 if there is none.
    Least(Element),
    /// The greatest element, or 0 if there is none.
    Greatest(Element),
    /// 1 if each element is at least those in the fields before it, and at most those in the fields
    /// after it: a sorted list, a search tree or a heap.
    Ordered(Element),
}
