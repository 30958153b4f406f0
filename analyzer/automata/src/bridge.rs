//! Carries sets between a [`Store`] and the toolkit.
//!
//! The toolkit needs a finite alphabet. A set tells apart only finitely many ranges of integers,
//! and treats alike all constructors that it does not name, so one constant can *stand in* for each
//! range and one for those constructors. Symbolic automata call these classes minterms. Sending each
//! term to the term of its stand-ins commutes with the Boolean operations, so nothing is lost.
//!
//! The alphabet records what its stand-ins mean. Before two automata that differ in this are
//! combined, both are written over one finer alphabet.

use crate::{
    Alphabet, Automaton, Builder, Node, StateId, Store, Symbol, Term, alphabet::Meaning, ints,
};

impl Store {
    /// A set as an automaton of its own, to be minimised, compared and so on.
    ///
    /// The alphabet is the store's, followed by constants that stand in for the rest: one such as
    /// `<0..9>` for each range of integers that the set tells apart, and `<other>` for every term
    /// whose root the store has not heard of. Each state gets at most one new rule for each symbol.
    ///
    /// The toolkit knows what they mean. Membership, inclusion and the Boolean operations are exact,
    /// with any other automaton too, and a complement has all other terms and integers. What lists,
    /// counts or pumps terms takes a stand-in for one leaf, so it sees all integers as finitely
    /// many. Printed and read again, a stand-in is an ordinary constant.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let budget = &mut Budget::unlimited();
    /// let mut store = Store::new();
    /// let digit = store.ints(IntSet::range(Some(0), Some(9)));
    /// let natural = store.ints(IntSet::range(Some(0), None));
    /// let digits = store.export(digit);
    /// let naturals = store.export(natural);
    /// assert_eq!(digits.example().unwrap().text(digits.alphabet(), 80), "<0..9>");
    /// assert!(digits.not_included_in(&naturals, budget)?.is_none());
    /// let larger = naturals.not_included_in(&digits, budget)?.unwrap();
    /// assert_eq!(larger.text(naturals.alphabet(), 80), "10");
    /// # Ok::<(), Exhausted>(())
    /// ```
    pub fn export(&self, set: StateId) -> Automaton {
        let [automaton] = self.export_together([set]);
        automaton
    }

    /// The set of all that an automaton accepts. Symbols are matched by name and arity, and the
    /// stand-ins of [`Store::export`] become integers and open parts again.
    pub fn adopt_language(&mut self, automaton: &Automaton) -> StateId {
        let (rooted, root) = automaton.with_root();
        self.adopt(&rooted, root)
    }

    /// The sets, all over one alphabet.
    fn export_together<const N: usize>(&self, sets: [StateId; N]) -> [Automaton; N] {
        let states = self.automaton().numbered(sets.into_iter().chain([Self::ANY]));
        let moved = |state: &StateId| {
            StateId::new(states.get_index_of(state).expect("children are reachable"))
        };
        let any = moved(&Self::ANY);
        let mut alphabet = self.alphabet().clone();
        alphabet.add_stand_ins(&ints::partition(states.iter().map(|&state| &self[state].ints)));

        let mut builder = Builder::over(&alphabet);
        for &state in &states {
            let state = &self[state];
            let target = builder.state();
            for rule in &state.rules {
                builder.transition(rule.symbol, rule.args.iter().map(moved), target);
            }
            for &interval in state.ints.intervals() {
                for stand_in in alphabet.stand_ins_for(interval) {
                    builder.transition(stand_in, [], target);
                }
            }
            if state.all_except.is_none() {
                continue;
            }
            // f(any, …, any) → target, for each f that the open part admits.
            for symbol in alphabet.ordinary_symbols().chain(alphabet.stand_in_for_others()) {
                if state.is_open_to(symbol) {
                    builder.transition(symbol, vec![any; alphabet.arity(symbol)], target);
                }
            }
        }
        sets.map(|set| {
            let mut builder = builder.clone();
            builder.accept(moved(&set));
            builder.finish().trim()
        })
    }
}

impl Automaton {
    /// The two languages over one alphabet; `None` if their symbols can be matched as they are.
    pub(crate) fn aligned(&self, other: &Self) -> Option<[Self; 2]> {
        if self.alphabet.agrees_with(&other.alphabet) {
            return None;
        }
        let mut store = Store::new();
        for alphabet in [&self.alphabet, &other.alphabet] {
            for symbol in alphabet.ordinary_symbols() {
                store.symbol(alphabet.name(symbol), alphabet.arity(symbol));
            }
        }
        let sets = [store.adopt_language(self), store.adopt_language(other)];
        Some(store.export_together(sets))
    }

    /// One of this automaton's terms, found over a finer alphabet, over its own. A range gives way
    /// to one of its integers, as this alphabet may have no name for it.
    pub(crate) fn own_term(&self, term: Term, finer: &Alphabet) -> Term {
        if self.alphabet.agrees_with(finer) {
            return term;
        }
        let unnamed = || {
            let other = self.alphabet.stand_in_for_others();
            Node::constant(other.expect("only a stand-in admits a root that is not named"))
        };
        let own_symbol = |symbol: Symbol| {
            let own = self.alphabet.find(finer.name(symbol), finer.arity(symbol));
            own.filter(|&own| self.alphabet.meaning(own) == Meaning::Itself)
        };
        let own_node = |position: usize| match &term.nodes[position] {
            Node::Int(value) => Node::Int(*value),
            Node::Apply(symbol, args) => match finer.meaning(*symbol) {
                Meaning::Ints(range) => Node::Int(range.nearest_zero()),
                Meaning::OtherConstructors => unnamed(),
                Meaning::Itself => match own_symbol(*symbol) {
                    Some(own) => Node::Apply(own, args.clone()),
                    None => unnamed(),
                },
            },
        };
        Term::gather(own_node, term.root())
    }
}
