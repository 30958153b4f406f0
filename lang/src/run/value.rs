//! The handles that a run passes around. The heap and the program say what they stand for.

/// Two values of one [`Heap`](super::Heap) are equal exactly if they are the same tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(i64),
    Term(Term),
}

/// A constructor with its arguments. It means something only in the heap that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(pub(super) usize);

impl Value {
    pub const NIL: Self = Self::Term(Term(0));
    pub const TRUE: Self = Self::Term(Term(1));
    pub const FALSE: Self = Self::Term(Term(2));
    pub const UNIT: Self = Self::Term(Term(3));

    pub fn as_bool(self) -> Option<bool> {
        match self {
            Self::TRUE => Some(true),
            Self::FALSE => Some(false),
            _ => None,
        }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

/// A function of one [`Program`](super::Program). The main program has index 0, and the others follow in the order
/// in which they were given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub(super) usize);

impl FunctionId {
    pub const MAIN: Self = Self(0);

    pub fn index(self) -> usize {
        self.0
    }
}
