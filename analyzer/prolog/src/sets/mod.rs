//! Sets of Prolog terms, as states of a [`Store`].
//!
//! A set says what a term may still become: it holds every ground instance. So only `any` describes an
//! unbound variable, and unification is intersection. There are infinitely many atoms and strings, so
//! each is a constant under `$atom` or `$string`, and `$atom(any)` is all of them.

mod text;
mod types;
mod widening;

use pleach_automata::{Budget, IntSet, Rule, State, StateId, Store, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::text::{Printer, atom_text};

/// An intersection that takes longer is replaced by one of its operands.
const STEPS_PER_INTERSECTION: u64 = 5_000;
/// The atoms that arithmetic evaluates.
const CONSTANTS: &str = "pi e inf infinite nan epsilon max_tagged_integer min_tagged_integer max_integer \
    min_integer random random_float cputime realtime maxr minr";

#[derive(Clone, Copy)]
pub(crate) struct Symbols {
    pub(crate) atom: Symbol,
    pub(crate) string: Symbol,
    pub(crate) float: Symbol,
    /// A rational that is no integer.
    pub(crate) fraction: Symbol,
    pub(crate) blob: Symbol,
    /// What only an unbound variable may become, so that `nonvar` differs from `any`.
    pub(crate) unbound: Symbol,
    pub(crate) nil: Symbol,
    pub(crate) cons: Symbol,
    pub(crate) pair: Symbol,
    /// Over a tag and the list of `Key-Value`, in the order of the keys.
    pub(crate) dict: Symbol,
}

pub(crate) struct Sets {
    pub(crate) store: Store,
    pub(crate) symbols: Symbols,
    named: FxHashMap<&'static str, StateId>,
    lists: FxHashMap<StateId, StateId>,
    elements: FxHashMap<StateId, StateId>,
    bounded: FxHashMap<StateId, StateId>,
    generalised: FxHashMap<StateId, StateId>,
}

impl Sets {
    pub(crate) fn new(has_arithmetic_functions: bool) -> Self {
        let mut store = Store::new();
        let symbols = Symbols {
            atom: store.symbol("$atom", 1),
            string: store.symbol("$string", 1),
            float: store.symbol("$float", 0),
            fraction: store.symbol("$fraction", 0),
            blob: store.symbol("$blob", 0),
            unbound: store.symbol("$unbound", 0),
            nil: store.symbol("[]", 0),
            cons: store.symbol("[|]", 2),
            pair: store.symbol("-", 2),
            dict: store.symbol("$dict", 2),
        };
        let mut sets = Self {
            store,
            symbols,
            named: FxHashMap::default(),
            lists: FxHashMap::default(),
            elements: FxHashMap::default(),
            bounded: FxHashMap::default(),
            generalised: FxHashMap::default(),
        };
        sets.define_types(has_arithmetic_functions);
        sets
    }

    fn define_types(&mut self, has_arithmetic_functions: bool) {
        let Symbols { atom, string, float, fraction, blob, unbound, nil, dict, .. } = self.symbols;
        let roots = [
            ("atom", atom),
            ("string", string),
            ("float", float),
            ("fraction", fraction),
            ("blob", blob),
            ("nil", nil),
            ("dict", dict),
        ];
        for (name, symbol) in roots {
            self.named.insert(name, self.store.rooted(symbol));
        }
        let all_except = |mut symbols: Vec<Symbol>| {
            symbols.sort_unstable();
            Some(symbols)
        };
        let nonvar =
            State { ints: IntSet::all(), rules: Vec::new(), all_except: all_except(vec![unbound]) };
        let compound = State {
            all_except: all_except(vec![atom, string, float, fraction, blob, unbound, nil]),
            ..State::default()
        };
        let natural = self.store.ints(IntSet::range(Some(0), None));
        let constants = Vec::from_iter(CONSTANTS.split(' ').map(|name| self.atom(name)));
        let booleans = [self.atom("true"), self.atom("false")];
        let simple = [
            ("any", Store::ANY),
            ("integer", Store::INT),
            ("natural", natural),
            ("positive", self.store.ints(IntSet::range(Some(1), None))),
            ("nonvar", self.store.insert(nonvar)),
            ("compound", self.store.insert(compound)),
            ("boolean", self.store.union(&booleans)),
            (
                "constant",
                if has_arithmetic_functions {
                    self.named("atom")
                } else {
                    self.store.union(&constants)
                },
            ),
            ("list", self.list(Store::ANY)),
            ("codes", self.list(natural)),
            ("chars", self.list(self.named("atom"))),
        ];
        self.named.extend(simple);
        let unions: [(&str, &[&str]); 7] = [
            ("rational", &["integer", "fraction"]),
            ("number", &["rational", "float"]),
            ("atomic", &["number", "atom", "string", "blob", "nil"]),
            ("callable", &["atom", "compound", "blob"]),
            ("stream", &["atom", "blob"]),
            ("text", &["atom", "string", "codes", "chars"]),
            ("evaluable", &["number", "constant", "string", "compound"]),
        ];
        for (name, parts) in unions {
            let parts = Vec::from_iter(parts.iter().map(|part| self.named(part)));
            self.named.insert(name, self.store.union(&parts));
        }
    }

    /// One of the types of the table of predicates.
    pub(crate) fn named(&self, name: &str) -> StateId {
        self.named[name]
    }

    /// The root of compounds. A name that starts with `$` gets another, which keeps it apart from ours.
    pub(crate) fn functor(&mut self, name: &str, arity: usize) -> Symbol {
        match arity {
            0 => self.store.symbol(&format!("${name}()"), 0),
            _ if name.starts_with('$') => self.store.symbol(&format!("${name}"), arity),
            _ => self.store.symbol(name, arity),
        }
    }

    /// The name that [`Self::functor`] was given.
    pub(crate) fn functor_name(&self, symbol: Symbol) -> &str {
        let name = self.store.alphabet().name(symbol);
        let name = name.strip_prefix('$').unwrap_or(name);
        if self.store.alphabet().arity(symbol) == 0 {
            name.strip_suffix("()").unwrap_or(name)
        } else {
            name
        }
    }

    pub(crate) fn atom(&mut self, name: &str) -> StateId {
        self.wrapped(self.symbols.atom, name)
    }

    pub(crate) fn string(&mut self, text: &str) -> StateId {
        self.wrapped(self.symbols.string, text)
    }

    fn wrapped(&mut self, wrapper: Symbol, name: &str) -> StateId {
        let symbol = self.store.symbol(name, 0);
        let constant = self.store.construct(symbol, &[]);
        self.store.construct(wrapper, &[constant])
    }

    /// The texts of the atoms or strings in a set, unless it has them all.
    pub(crate) fn texts(&self, set: StateId, wrapper: Symbol) -> Option<Vec<&str>> {
        let state = &self.store[set];
        let constants = state.rules_for(wrapper).iter().map(|rule| &self.store[rule.args[0]]);
        if state.is_open_to(wrapper) || constants.clone().any(|it| it.all_except.is_some()) {
            return None;
        }
        Some(
            constants
                .flat_map(|it| &it.rules)
                .map(|rule| self.store.alphabet().name(rule.symbol))
                .collect(),
        )
    }

    pub(crate) fn dicts_or_pairs(&mut self) -> StateId {
        let both = [self.named("dict"), self.named("list")];
        self.store.union(&both)
    }

    pub(crate) fn list(&mut self, element: StateId) -> StateId {
        let Symbols { nil, cons, .. } = self.symbols;
        *self.lists.entry(element).or_insert_with(|| {
            let rules = vec![Rule::new(nil, []), Rule::new(cons, [element, StateId::draft(0)])];
            self.store.import(vec![State { rules, ..State::default() }])[0]
        })
    }

    /// The set itself, and the sets of its tails.
    pub(crate) fn tails(&self, list: StateId) -> Vec<StateId> {
        let mut tails = vec![list];
        let mut seen = FxHashSet::from_iter([list]);
        let mut next = 0;
        while let Some(&tail) = tails.get(next) {
            next += 1;
            let state = &self.store[tail];
            let rest = state.rules_for(self.symbols.cons).iter().map(|rule| rule.args[1]);
            let open = state.is_open_to(self.symbols.cons).then_some(Store::ANY);
            tails.extend(rest.chain(open).filter(|&it| seen.insert(it)));
        }
        tails
    }

    /// What the elements of the lists in a set may be.
    pub(crate) fn elements(&mut self, list: StateId) -> StateId {
        if let Some(&known) = self.elements.get(&list) {
            return known;
        }
        let cons = self.symbols.cons;
        let heads =
            Vec::from_iter(self.tails(list).into_iter().map(|it| self.store.project(it, cons, 0)));
        let elements = self.store.union(&heads);
        self.elements.insert(list, elements);
        elements
    }

    /// A set that holds the intersection, and is within the first.
    pub(crate) fn meet(&mut self, first: StateId, second: StateId) -> StateId {
        if first == second || second == Store::ANY {
            return first;
        }
        self.store
            .intersection(first, second, &mut Budget::steps(STEPS_PER_INTERSECTION))
            .unwrap_or(first)
    }

    /// False may also mean that it took too long to find out.
    pub(crate) fn is_subset(&mut self, first: StateId, second: StateId) -> bool {
        first == second
            || second == Store::ANY
            || self
                .store
                .is_subset(first, second, &mut Budget::steps(STEPS_PER_INTERSECTION))
                .unwrap_or(false)
    }

    pub(crate) fn may_be_unbound(&self, set: StateId) -> bool {
        self.store[set].is_open_to(self.symbols.unbound)
    }
}
