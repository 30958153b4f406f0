//! What is known of the arguments of built-in predicates once they succeed.

use pleach_automata::{IntSet, Rule, State, StateId, Store};

/// The one constant that stands for every float and every rational that is not an integer.
pub(crate) const FLOAT: &str = "float";

/// The tuples that a built-in may succeed on, unless nothing is known of them.
pub(crate) fn successes(store: &mut Store, name: &str, arity: usize) -> Option<Vec<StateId>> {
    let sorts = match (name, arity) {
        ("integer", 1) => "i",
        ("float", 1) => "f",
        ("number" | "rational", 1) => "n",
        ("is", 2) => "n_",
        ("is_list", 1) => "l",
        ("length", 2) => "lc",
        ("atom_length" | "string_length" | "char_code", 2) => "_i",
        ("succ", 2) => "cc",
        ("between", 3) => "i_i",
        ("arg", 3) => "i__",
        ("functor", 3) => "__c",
        ("=.." | "term_variables" | "msort" | "sort" | "keysort", 2) => "_l",
        ("findall" | "bagof" | "setof", 3) => "__l",
        _ => return None,
    };
    Some(sorts.chars().map(|sort| set(store, sort)).collect())
}

fn set(store: &mut Store, sort: char) -> StateId {
    match sort {
        'i' => Store::INT,
        'c' => store.ints(IntSet::range(Some(0), None)),
        'f' => {
            let float = store.symbol(FLOAT, 0);
            store.construct(float, &[])
        }
        'n' => {
            let float = set(store, 'f');
            store.union(&[Store::INT, float])
        }
        'l' => {
            let mut rules = vec![
                Rule::new(store.symbol("nil", 0), []),
                Rule::new(store.symbol("cons", 2), [Store::ANY, StateId::draft(0)]),
            ];
            rules.sort();
            store.import(vec![State { rules, ..State::default() }])[0]
        }
        _ => Store::ANY,
    }
}
