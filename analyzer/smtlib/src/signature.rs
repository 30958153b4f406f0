//! The sorts, constructors and functions of a script. A datatype with parameters appears only
//! through its instances, each of which is a sort with constructors of its own.

use std::ops::Index;

use indexmap::IndexSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstructorId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub(crate) usize);

impl SortId {
    /// A datatype like any other, with the constructors `false` and `true`.
    pub const BOOL: Self = Self(0);
    /// The only sort without constructors.
    pub const INT: Self = Self(1);
}

impl ConstructorId {
    pub fn of_truth(truth: bool) -> Self {
        Self(usize::from(truth))
    }
}

#[derive(Debug)]
pub struct Sort {
    /// As SMT-LIB writes it, such as `(List Bool)`.
    pub text: String,
    pub constructors: Vec<ConstructorId>,
    /// The root of a small value, whose fields hold the small values of their sorts.
    pub example: Option<ConstructorId>,
    /// The size of that value as a tree, which may be exponential, and saturates.
    pub example_size: usize,
}

#[derive(Debug)]
pub struct Constructor {
    pub name: String,
    pub sort: SortId,
    pub fields: Vec<Field>,
}

#[derive(Debug)]
pub struct Field {
    pub selector: String,
    pub sort: SortId,
}

/// An uninterpreted function. A relation is one whose result is `Bool`.
#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<SortId>,
    pub result: SortId,
}

/// All that a script ever declares, whether or not it is later popped. Names need not be unique.
#[derive(Debug, Default)]
pub struct Signature {
    pub(crate) sorts: Vec<Sort>,
    pub(crate) constructors: Vec<Constructor>,
    pub(crate) functions: Vec<Function>,
}

impl Signature {
    pub fn field_sorts(&self, constructor: ConstructorId) -> impl Iterator<Item = SortId> {
        self[constructor].fields.iter().map(|field| field.sort)
    }

    /// Adds a sort to the set, with the sorts of all the parts of its values.
    pub fn add_with_parts(&self, sort: SortId, sorts: &mut IndexSet<SortId>) {
        let mut next = sorts.len();
        sorts.insert(sort);
        while let Some(&sort) = sorts.get_index(next) {
            for &constructor in &self[sort].constructors {
                sorts.extend(self.field_sorts(constructor));
            }
            next += 1;
        }
    }
}

impl Index<SortId> for Signature {
    type Output = Sort;

    fn index(&self, id: SortId) -> &Sort {
        &self.sorts[id.0]
    }
}

impl Index<ConstructorId> for Signature {
    type Output = Constructor;

    fn index(&self, id: ConstructorId) -> &Constructor {
        &self.constructors[id.0]
    }
}

impl Index<FunctionId> for Signature {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }
}
