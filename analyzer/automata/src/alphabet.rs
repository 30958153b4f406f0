//! Constructor names and arities.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use crate::Interval;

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
    /// Only in the alphabet of an exported set, and of what is made from it.
    stand_ins: Option<Arc<StandIns>>,
}

/// Constants for what a finite alphabet cannot list. Between them and the ordinary symbols, every
/// root has exactly one symbol.
#[derive(Debug, PartialEq, Eq)]
struct StandIns {
    /// A partition of the integers. Both the ranges and their symbols rise.
    ranges: Vec<(Interval, Symbol)>,
    /// For every term whose root is not an ordinary symbol.
    other: Symbol,
}

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Meaning {
    Itself,
    Ints(Interval),
    OtherConstructors,
}

impl Alphabet {
    /// The symbol with this name and arity, added if it is new.
    pub fn symbol(&mut self, name: &str, arity: usize) -> Symbol {
        let (index, _) = self.symbols.insert_full((name.into(), arity));
        Symbol(crate::id(index))
    }

    /// The symbol with this name and arity, if there is one.
    pub fn find(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.symbols.get_index_of(&(SmolStr::new(name), arity)).map(|at| Symbol(crate::id(at)))
    }

    /// The name of a symbol.
    pub fn name(&self, symbol: Symbol) -> &str {
        let (name, _) = &self.symbols[symbol.index()];
        name
    }

    /// How many arguments a symbol takes.
    pub fn arity(&self, symbol: Symbol) -> usize {
        let (_, arity) = self.symbols[symbol.index()];
        arity
    }

    /// All symbols, oldest first.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..crate::id(self.symbols.len())).map(Symbol)
    }
}

/// Stand-ins, which [`crate::bridge`] explains.
impl Alphabet {
    /// Adds a constant for each range of a partition of the integers, and one for other constructors.
    pub(crate) fn add_stand_ins(&mut self, partition: &[Interval]) {
        let mut ranges = Vec::new();
        for &range in partition {
            ranges.push((range, self.fresh_constant(range_name(range))));
        }
        let other = self.fresh_constant("<other>".into());
        self.stand_ins = Some(Arc::new(StandIns { ranges, other }));
    }

    /// Makes ordinary constants of the stand-ins.
    pub(crate) fn forget_stand_ins(&mut self) {
        self.stand_ins = None;
    }

    pub(crate) fn meaning(&self, symbol: Symbol) -> Meaning {
        let Some(stand_ins) = &self.stand_ins else { return Meaning::Itself };
        if symbol == stand_ins.other {
            return Meaning::OtherConstructors;
        }
        match stand_ins.ranges.binary_search_by_key(&symbol, |&(_, stand_in)| stand_in) {
            Ok(position) => {
                let (range, _) = stand_ins.ranges[position];
                Meaning::Ints(range)
            }
            Err(_) => Meaning::Itself,
        }
    }

    pub(crate) fn ordinary_symbols(&self) -> impl Iterator<Item = Symbol> {
        self.symbols().filter(|&symbol| self.meaning(symbol) == Meaning::Itself)
    }

    /// The stand-ins for the ranges that meet an interval.
    pub(crate) fn stand_ins_for(&self, interval: Interval) -> impl Iterator<Item = Symbol> {
        let ranges = self.stand_ins.as_ref().map_or(&[][..], |stand_ins| &stand_ins.ranges);
        let first = ranges.partition_point(|(range, _)| range.high < interval.low);
        let end = ranges.partition_point(|(range, _)| range.low <= interval.high);
        ranges[first..end].iter().map(|&(_, symbol)| symbol)
    }

    pub(crate) fn stand_in_for_int(&self, value: i128) -> Option<Symbol> {
        self.stand_ins_for(Interval::new(value, value)).next()
    }

    pub(crate) fn stand_in_for_others(&self) -> Option<Symbol> {
        self.stand_ins.as_ref().map(|stand_ins| stand_ins.other)
    }

    /// Whether it is right to match the symbols of the two by name and arity.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        match (&self.stand_ins, &other.stand_ins) {
            (None, None) => true,
            (own, others) => own == others && self.symbols.iter().eq(&other.symbols),
        }
    }

    fn fresh_constant(&mut self, mut name: String) -> Symbol {
        while self.find(&name, 0).is_some() {
            name.push('\'');
        }
        self.symbol(&name, 0)
    }
}

fn range_name(range: Interval) -> String {
    match (range.low, range.high) {
        (Interval::BELOW, Interval::ABOVE) => "<..>".into(),
        (Interval::BELOW, high) => format!("<..{high}>"),
        (low, Interval::ABOVE) => format!("<{low}..>"),
        (low, high) if low == high => format!("<{low}>"),
        (low, high) => format!("<{low}..{high}>"),
    }
}
