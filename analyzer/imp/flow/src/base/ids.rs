//! Positions that cannot be used in the wrong list.

/// Defines a position in a list. Given the type of the elements, it indexes a `Vec` of those only.
macro_rules! id_type {
    ($(#[$doc:meta])* $visibility:vis $name:ident $(, $element:ty)?) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $visibility struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(pleach_automata::id(index))
            }

            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }

        $(impl std::ops::Index<$name> for Vec<$element> {
            type Output = $element;

            fn index(&self, id: $name) -> &$element {
                &self.as_slice()[id.index()]
            }
        })?
    };
}

pub(crate) use id_type;
