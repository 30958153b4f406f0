//! Constructor names and arities.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

/// A constructor of some [`Alphabet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    /// The symbol's position in its alphabet.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The constructors that have been mentioned. One name with two arities makes two symbols.
#[derive(Clone, Debug, Default)]
pub struct Alphabet {
    symbols: IndexSet<(SmolStr, usize), FxBuildHasher>,
}

impl Alphabet {
    /// The symbol with this name and arity, added if it is new.
    pub fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        Symbol(crate::id(self.symbols.insert_full((name.into(), arity)).0))
    }

    /// The symbol with this name and arity, if there is one.
    pub fn find(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.symbols.get_index_of(&(SmolStr::new(name), arity)).map(|at| Symbol(crate::id(at)))
    }

    /// The name of a symbol.
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.index()].0
    }

    /// How many arguments a symbol takes.
    pub fn arity(&self, symbol: Symbol) -> usize {
        self.symbols[symbol.index()].1
    }

    /// All symbols, oldest first.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..crate::id(self.symbols.len())).map(Symbol)
    }
}
