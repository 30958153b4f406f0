//! Hash-consed values: equal trees are one node, so comparing and copying take constant time.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    memo::Memo,
    value::{Term, Value},
};
use crate::ir::{CONS, FALSE, NIL, Name, TRUE, UNIT};

/// The top level of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View<'a> {
    Int(i64),
    Term(&'a Name, &'a [Value]),
}

/// Values are never freed, so a machine stops once the heap [is full](Heap::is_full).
#[derive(Clone, Debug)]
pub struct Heap {
    nodes: Vec<Node>,
    args: Vec<Value>,
    /// Positions in `nodes`, hashed by constructor and arguments.
    table: HashTable<usize>,
    names: Vec<Name>,
    symbols: FxHashMap<Name, u32>,
    max_cells: usize,
    pub(super) memo: Memo,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    first_arg: usize,
    arity: usize,
    symbol: u32,
    /// Whether this is `nil`, or a chain of `cons` that ends in it.
    is_list: bool,
}

impl Node {
    fn args(self, all: &[Value]) -> &[Value] {
        &all[self.first_arg..][..self.arity]
    }
}

impl Default for Heap {
    fn default() -> Self {
        Self::new()
    }
}

impl Heap {
    /// About eight million list cells, in well under 1 GB.
    const DEFAULT_MAX_CELLS: usize = 24_000_000;

    pub fn new() -> Self {
        Self::with_max_cells(Self::DEFAULT_MAX_CELLS)
    }

    pub fn with_max_cells(max_cells: usize) -> Self {
        let mut heap = Self {
            nodes: Vec::new(),
            args: Vec::new(),
            table: HashTable::new(),
            names: Vec::new(),
            symbols: FxHashMap::default(),
            max_cells,
            memo: Memo::default(),
        };
        // In the order of the constants of `Value`.
        for name in [NIL, TRUE, FALSE, UNIT] {
            heap.construct(&name, &[]);
        }
        heap
    }

    /// Each distinct term takes one cell, and one more for each argument. What is remembered about
    /// the sets that terms are in counts too.
    pub fn cells(&self) -> usize {
        self.nodes.len() + self.args.len() + self.memo.cells()
    }

    pub fn is_full(&self) -> bool {
        self.cells() > self.max_cells
    }

    /// Works on a full heap too.
    pub fn construct(&mut self, name: &str, args: &[Value]) -> Value {
        let symbol = self.symbol(name);
        let key = |&index: &usize| (self.nodes[index].symbol, self.nodes[index].args(&self.args));
        let hash = FxBuildHasher.hash_one((symbol, args));
        if let Some(&index) = self.table.find(hash, |index| key(index) == (symbol, args)) {
            return Value::Term(Term(index));
        }
        let index = self.nodes.len();
        self.table.insert_unique(hash, index, |index| FxBuildHasher.hash_one(key(index)));
        let is_list = match *args {
            [] => name == NIL,
            [_, tail] => name == CONS && self.is_list(tail),
            _ => false,
        };
        self.nodes.push(Node { first_arg: self.args.len(), arity: args.len(), symbol, is_list });
        self.args.extend_from_slice(args);
        Value::Term(Term(index))
    }

    pub fn list(&mut self, items: &[Value]) -> Value {
        self.prepend(items, Value::NIL)
    }

    pub(super) fn prepend(&mut self, items: &[Value], tail: Value) -> Value {
        items.iter().rfold(tail, |tail, &head| self.construct(&CONS, &[head, tail]))
    }

    pub fn view(&self, value: Value) -> View<'_> {
        match value {
            Value::Int(int) => View::Int(int),
            Value::Term(Term(index)) => {
                let node = self.nodes[index];
                View::Term(&self.names[node.symbol as usize], node.args(&self.args))
            }
        }
    }

    /// The value's arguments, if `name` is its constructor.
    pub fn args_of(&self, value: Value, name: &Name) -> Option<&[Value]> {
        match self.view(value) {
            View::Term(found, args) if found == name => Some(args),
            _ => None,
        }
    }

    /// Whether the value is a list that ends in `nil`.
    pub fn is_list(&self, value: Value) -> bool {
        matches!(value, Value::Term(Term(index)) if self.nodes[index].is_list)
    }

    pub(super) fn head_and_tail(&self, value: Value) -> Option<[Value; 2]> {
        self.args_of(value, &CONS)?.try_into().ok()
    }

    fn symbol(&mut self, name: &str) -> u32 {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let symbol = self.names.len() as u32;
        self.names.push(name.into());
        self.symbols.insert(name.into(), symbol);
        symbol
    }
}
