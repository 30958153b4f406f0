//! The sorts of constructors and relations.

use pleach_automata::Symbol;
use rustc_hash::FxHashMap;

/// What an argument can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// An integer. In a clause such an argument is always a variable, and the clause's constraint
    /// gives its value.
    Integer,
    /// A term that is built by the datatype's constructors.
    Datatype(Datatype),
}

/// A datatype of one [`Signature`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Datatype(usize);

impl Datatype {
    /// Datatypes are numbered from 0, in the order in which they were declared.
    pub fn index(self) -> usize {
        self.0
    }
}

/// Datatypes with their constructors, and the sorts of the arguments of relations.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    datatypes: Vec<(String, Vec<Symbol>)>,
    arguments: FxHashMap<Symbol, Vec<Sort>>,
    results: FxHashMap<Symbol, Datatype>,
}

impl Signature {
    /// Declares a datatype, as yet without constructors.
    pub fn add_datatype(&mut self, name: &str) -> Datatype {
        self.datatypes.push((name.into(), Vec::new()));
        Datatype(self.datatypes.len() - 1)
    }

    /// Gives the datatype a further constructor.
    pub fn add_constructor(&mut self, datatype: Datatype, constructor: Symbol, fields: &[Sort]) {
        self.datatypes[datatype.0].1.push(constructor);
        self.arguments.insert(constructor, fields.to_vec());
        self.results.insert(constructor, datatype);
    }

    /// Declares a relation.
    pub fn add_relation(&mut self, relation: Symbol, arguments: &[Sort]) {
        self.arguments.insert(relation, arguments.to_vec());
    }

    /// Whether nothing has been declared.
    pub fn is_empty(&self) -> bool {
        self.arguments.is_empty()
    }

    /// In the order in which they were declared.
    pub fn datatypes(&self) -> impl ExactSizeIterator<Item = Datatype> + use<> {
        (0..self.datatypes.len()).map(Datatype)
    }

    /// The name that the datatype was given.
    pub fn name(&self, datatype: Datatype) -> &str {
        &self.datatypes[datatype.0].0
    }

    /// In the order in which they were declared.
    pub fn constructors(&self, datatype: Datatype) -> &[Symbol] {
        &self.datatypes[datatype.0].1
    }

    /// The sorts of a constructor's or a relation's arguments, if it has been declared.
    pub fn arguments(&self, symbol: Symbol) -> Option<&[Sort]> {
        self.arguments.get(&symbol).map(Vec::as_slice)
    }

    /// What the symbol builds, if it is a constructor.
    pub fn result(&self, symbol: Symbol) -> Option<Datatype> {
        self.results.get(&symbol).copied()
    }
}
