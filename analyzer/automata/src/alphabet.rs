//! Constructor names and arities.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

/// A constructor of some [`Alphabet`].
///
/// ```
/// # use pleach_automata::*;
/// let mut alphabet = Alphabet::default();
/// assert_eq!(alphabet.symbol("f", 1), alphabet.symbol("f", 1));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    /// The symbol's position in its alphabet.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(Alphabet::default().symbol("f", 2).index(), 0);
    /// ```
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The constructors that have been mentioned. One name with two arities makes two symbols.
///
/// ```
/// # use pleach_automata::*;
/// let mut alphabet = Alphabet::default();
/// assert_ne!(alphabet.symbol("f", 1), alphabet.symbol("f", 2));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Alphabet {
    symbols: IndexSet<(SmolStr, usize), FxBuildHasher>,
}

impl Alphabet {
    /// The symbol with this name and arity, added if it is new.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut alphabet = Alphabet::default();
    /// assert_eq!(["a", "b", "a"].map(|name| alphabet.symbol(name, 0).index()), [0, 1, 0]);
    /// ```
    pub fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        Symbol(crate::id(self.symbols.insert_full((name.into(), arity)).0))
    }

    /// The symbol with this name and arity, if there is one.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut alphabet = Alphabet::default();
    /// let f = alphabet.symbol("f", 1);
    /// assert_eq!((alphabet.find("f", 1), alphabet.find("f", 2)), (Some(f), None));
    /// ```
    pub fn find(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.symbols.get_index_of(&(SmolStr::new(name), arity)).map(|at| Symbol(crate::id(at)))
    }

    /// The name of a symbol.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut alphabet = Alphabet::default();
    /// let cons = alphabet.symbol("cons", 2);
    /// assert_eq!(alphabet.name(cons), "cons");
    /// ```
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.index()].0
    }

    /// How many arguments a symbol takes.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut alphabet = Alphabet::default();
    /// let cons = alphabet.symbol("cons", 2);
    /// assert_eq!(alphabet.arity(cons), 2);
    /// ```
    pub fn arity(&self, symbol: Symbol) -> usize {
        self.symbols[symbol.index()].1
    }

    /// All symbols, oldest first.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let mut alphabet = Alphabet::default();
    /// let added = [alphabet.symbol("z", 0), alphabet.symbol("s", 1)];
    /// assert!(alphabet.symbols().eq(added));
    /// ```
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..crate::id(self.symbols.len())).map(Symbol)
    }
}
