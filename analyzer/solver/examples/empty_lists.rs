//! A small analysis from start to end: can this program take the head of an empty list?
//!
//! ```text
//! list = cons(item, nil)
//! while … { list = cons(item, cons(item, list)) }
//! first = head(list)
//! rest = tail(list)
//! if rest != nil { second = head(rest); third = head(tail(rest)) }
//! fourth = head(rest)
//! ```
//!
//! Each variable becomes the set of the values that it may hold, and each statement a constraint.

use pleach_automata::{Budget, Store};
use pleach_solver::{Clauses, Constraints, Expr, Host, Normaliser, SetId};

/// Far more than this program needs. Past it, sets would come out larger, and never smaller.
const STEPS: u64 = 100_000;

/// Owns the sets, and limits the work.
struct Analysis {
    store: Store,
}

impl Host for Analysis {
    fn store(&mut self) -> &mut Store {
        &mut self.store
    }

    fn budget(&self) -> Budget {
        Budget::steps(STEPS)
    }
}

/// For each `head` of the program, the empty lists that may reach it.
fn failures(store: &mut Store, constraints: &mut Constraints) -> [(&'static str, SetId); 4] {
    let cons = store.symbol("cons", 2);
    let nil = store.symbol("nil", 0);
    let item = store.symbol("item", 0);
    let only_nil = store.construct(nil, &[]);
    let nil = constraints.add(Expr::Known(only_nil));
    let item = constraints.construct(item, &[]);
    let tail = |list| Expr::Project { symbol: cons, index: 1, of: list };

    // list ⊇ cons(item, nil)
    let list = constraints.variable();
    let initial = constraints.construct(cons, &[item, nil]);
    constraints.include(list, initial, None);

    // list ⊇ cons(item, cons(item, list))
    let one_more = constraints.construct(cons, &[item, list]);
    let two_more = constraints.construct(cons, &[item, one_more]);
    constraints.include(list, two_more, None);

    // A selector projects, and a test filters.
    let rest = constraints.add(tail(list));
    let tested_rest = constraints.add(Expr::Without(rest, only_nil));
    let after_second = constraints.add(tail(tested_rest));

    [("first", list), ("second", tested_rest), ("third", after_second), ("fourth", rest)]
        .map(|(name, operand)| (name, constraints.add(Expr::Intersect(operand, nil))))
}

fn main() {
    let mut analysis = Analysis { store: Store::new() };
    let mut constraints = Constraints::default();
    let failures = failures(&mut analysis.store, &mut constraints);

    let mut clauses = Clauses::default();
    let predicates = clauses.translate(&constraints);
    let solution = Normaliser::new(clauses).solve(&mut analysis);
    assert_eq!(solution.exhausted(), None);

    let mut may_fail = Vec::new();
    for (name, failure) in failures {
        if solution[predicates.of(failure)] != Store::EMPTY {
            println!("`{name}` may take the head of an empty list");
            may_fail.push(name);
        }
    }
    // `third` is safe only because the length of the list is odd, which the automaton records.
    assert_eq!(may_fail, ["fourth"]);
}
