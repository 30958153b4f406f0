//! Converts between the interpreter's values and the terms and sets of a store.

use pleach_automata::{Node, StateId, Store, Term};
use pleach_lang::run::{Heap, Value, View};
use rustc_hash::FxHashMap;

/// How much of a value is written where all of it is wanted.
pub const LONGEST_VALUE: usize = 1 << 20;

/// `None` if the term holds an integer that no run can.
pub fn to_value(store: &Store, heap: &mut Heap, term: &Term) -> Option<Value> {
    term.fold(|node, args| match *node {
        Node::Int(value) => value.try_into().ok().map(Value::Int),
        Node::Apply(symbol, _) => {
            let args: Option<Vec<Value>> = args.iter().copied().collect();
            Some(heap.construct(store.alphabet().name(symbol), &args?))
        }
    })
}

/// The set that holds just this value.
pub fn to_set(store: &mut Store, heap: &Heap, value: Value) -> StateId {
    fn convert(
        store: &mut Store,
        heap: &Heap,
        value: Value,
        known: &mut FxHashMap<Value, StateId>,
    ) -> StateId {
        if let Some(&set) = known.get(&value) {
            return set;
        }
        let set = match heap.view(value) {
            View::Int(value) => store.ints(pleach_automata::IntSet::single(value)),
            View::Term(name, args) => {
                let args: Vec<_> = args
                    .iter()
                    .map(|&arg| pleach_automata::deep(|| convert(store, heap, arg, known)))
                    .collect();
                let symbol = store.symbol(name, args.len());
                store.construct(symbol, &args)
            }
        };
        known.insert(value, set);
        set
    }
    convert(store, heap, value, &mut FxHashMap::default())
}
