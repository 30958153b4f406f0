//! What is known of the arguments of built-in predicates once they succeed.

use pleach_automata::{IntSet, Rule, State, StateId, Store};

/// The one constant that stands for every float and every rational that is not an integer.
pub(crate) const FLOAT: &str = "float";

#[derive(Clone, Copy)]
enum Sort {
    Any,
    Integer,
    Natural,
    Float,
    Number,
    List,
}

/// The tuples that a built-in may succeed on, unless nothing is known of them.
pub(crate) fn successes(store: &mut Store, name: &str, arity: usize) -> Option<Vec<StateId>> {
    use Sort::{Any, Float, Integer, List, Natural, Number};
    let sorts: &[Sort] = match (name, arity) {
        ("integer", 1) => &[Integer],
        ("float", 1) => &[Float],
        ("number" | "rational", 1) => &[Number],
        ("is", 2) => &[Number, Any],
        ("is_list", 1) => &[List],
        ("length", 2) => &[List, Natural],
        ("atom_length" | "string_length" | "char_code", 2) => &[Any, Integer],
        ("succ", 2) => &[Natural, Natural],
        ("between", 3) => &[Integer, Any, Integer],
        ("arg", 3) => &[Integer, Any, Any],
        ("functor", 3) => &[Any, Any, Natural],
        ("=.." | "term_variables" | "msort" | "sort" | "keysort", 2) => &[Any, List],
        ("findall" | "bagof" | "setof", 3) => &[Any, Any, List],
        _ => return None,
    };
    Some(sorts.iter().map(|&sort| set(store, sort)).collect())
}

fn set(store: &mut Store, sort: Sort) -> StateId {
    match sort {
        Sort::Any => Store::ANY,
        Sort::Integer => Store::INT,
        Sort::Natural => store.ints(IntSet::range(Some(0), None)),
        Sort::Float => {
            let float = store.symbol(FLOAT, 0);
            store.construct(float, &[])
        }
        Sort::Number => {
            let float = set(store, Sort::Float);
            store.union(&[Store::INT, float])
        }
        Sort::List => {
            let mut rules = vec![
                Rule::new(store.symbol("nil", 0), []),
                Rule::new(store.symbol("cons", 2), [Store::ANY, StateId::draft(0)]),
            ];
            rules.sort();
            store.import(vec![State { rules, ..State::default() }])[0]
        }
    }
}
