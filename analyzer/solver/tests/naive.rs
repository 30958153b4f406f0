//! The normaliser against an oracle that shares none of its machinery.

use std::collections::{BTreeMap, BTreeSet};

use pleach_automata::{Budget, IntSet, Rule, State, StateId, Store, Symbol};
use pleach_solver::{Body, Clauses, Host, Normaliser, Predicate};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

const PREDICATES: usize = 5;
const SYMBOLS: [(&str, usize); 6] =
    [("a", 0), ("b", 0), ("f", 1), ("g", 2), ("other", 0), ("7", 0)];
/// The last two symbols stand for unmentioned constructors and for integers.
const MENTIONED: usize = 4;
const INTEGER: usize = 5;

/// Finished sets that clauses can mention. Each is also given as a plain predicate on terms below.
#[derive(Clone, Copy, Debug)]
enum Known {
    Any,
    Int,
    NotF,
    Towers,
}

#[derive(Clone, Debug)]
enum Form {
    Pop(usize, [usize; 2]),
    Epsilon(usize),
    Alternation(usize, usize),
    Push(usize, usize, usize),
    Known(Known),
    Except(usize, Known),
}

type System = Vec<(usize, Form, Option<usize>)>;

fn systems() -> impl Strategy<Value = System> {
    let predicate = || 0..PREDICATES;
    let known =
        || prop_oneof![Just(Known::Any), Just(Known::Int), Just(Known::NotF), Just(Known::Towers)];
    let form = prop_oneof![
        8 => (0..MENTIONED, [predicate(), predicate()]).prop_map(|(symbol, args)| Form::Pop(symbol, args)),
        2 => predicate().prop_map(Form::Epsilon),
        3 => (predicate(), predicate()).prop_map(|(a, b)| Form::Alternation(a, b)),
        3 => (2..MENTIONED, 0..2_usize, predicate()).prop_map(|(f, i, from)| Form::Push(f, i % SYMBOLS[f].1, from)),
        1 => known().prop_map(Form::Known),
        2 => (predicate(), known()).prop_map(|(from, known)| Form::Except(from, known)),
    ];
    prop::collection::vec((predicate(), form, prop::option::weighted(0.2, predicate())), 1..14)
}

/// The textbook normaliser: a state is a set of predicates, and every rule is applied to every
/// combination until nothing changes. Known sets and their complements are predicates too.
struct Naive {
    /// For each conjunction of predicates, as a bit mask, its transitions.
    rules: BTreeMap<u32, BTreeSet<(usize, Vec<u32>)>>,
}

fn bit(known: Known, complement: bool) -> u32 {
    1 << (PREDICATES + 2 * known as usize + usize::from(complement))
}

impl Naive {
    fn solve(system: &System) -> Self {
        let any = bit(Known::Any, false);
        let full = |symbols: &[usize]| {
            symbols.iter().map(|&f| (f, vec![any; SYMBOLS[f].1])).collect::<BTreeSet<_>>()
        };
        let towers = bit(Known::Towers, false);
        let no_towers = bit(Known::Towers, true);
        let mut naive = Self {
            rules: BTreeMap::from([
                (any, full(&[0, 1, 2, 3, 4, 5])),
                (bit(Known::Int, false), full(&[5])),
                (bit(Known::Int, true), full(&[0, 1, 2, 3, 4])),
                (bit(Known::NotF, false), full(&[0, 1, 3, 4])),
                (bit(Known::NotF, true), full(&[2, 5])),
                (towers, BTreeSet::from([(0, vec![]), (2, vec![towers])])),
                (
                    no_towers,
                    full(&[1, 3, 4, 5]).into_iter().chain([(2, vec![no_towers])]).collect(),
                ),
            ]),
        };
        loop {
            let before = naive.rules.clone();
            let inhabited = naive.inhabited();
            for (head, form, guard) in system {
                if guard.is_some_and(|guard| !inhabited.contains(&(1 << guard))) {
                    continue;
                }
                let new = match *form {
                    Form::Pop(f, args) => {
                        BTreeSet::from([(f, args[..SYMBOLS[f].1].iter().map(|p| 1 << p).collect())])
                    }
                    Form::Epsilon(from) => naive.of(1 << from),
                    Form::Alternation(a, b) => naive.of(1 << a | 1 << b),
                    Form::Known(known) => naive.of(bit(known, false)),
                    Form::Except(from, known) => naive.of(1 << from | bit(known, true)),
                    Form::Push(f, index, from) => {
                        let mut usable = naive.of(1 << from);
                        usable.retain(|(g, args)| {
                            *g == f && args.iter().all(|arg| inhabited.contains(arg))
                        });
                        usable.iter().flat_map(|(_, args)| naive.of(args[index])).collect()
                    }
                };
                naive.rules.entry(1 << head).or_default().extend(new);
            }
            if naive.rules == before {
                return naive;
            }
        }
    }

    fn of(&self, conjunction: u32) -> BTreeSet<(usize, Vec<u32>)> {
        let first = 1 << conjunction.trailing_zeros();
        let own = self.rules.get(&first).cloned().unwrap_or_default();
        if first == conjunction {
            return own;
        }
        let rest = self.of(conjunction ^ first);
        let pairs =
            own.iter().flat_map(|a| rest.iter().filter(move |b| a.0 == b.0).map(move |b| (a, b)));
        pairs.map(|(a, b)| (a.0, a.1.iter().zip(&b.1).map(|(x, y)| x | y).collect())).collect()
    }

    /// For each term, the predicates that hold of it; there are finitely many such masks.
    fn classes(&self) -> BTreeSet<u32> {
        let mut classes = BTreeSet::new();
        loop {
            let next: BTreeSet<_> =
                applications(&classes).map(|(f, args)| self.step(f, &args)).collect();
            if next == classes {
                return classes;
            }
            classes = next;
        }
    }

    fn step(&self, symbol: usize, args: &[u32]) -> u32 {
        let fits = |(f, needs): &(usize, Vec<u32>)| {
            *f == symbol && needs.iter().zip(args).all(|(n, has)| n & has == *n)
        };
        self.rules.iter().filter(|(_, rules)| rules.iter().any(fits)).map(|(state, _)| state).sum()
    }

    fn inhabited(&self) -> BTreeSet<u32> {
        let classes = self.classes();
        let mentioned =
            self.rules.values().flatten().flat_map(|(_, args)| args).chain(self.rules.keys());
        mentioned
            .copied()
            .filter(|&needs| classes.iter().any(|class| class & needs == needs))
            .collect()
    }
}

fn applications<T: Clone>(values: &BTreeSet<T>) -> impl Iterator<Item = (usize, Vec<T>)> {
    (0..SYMBOLS.len()).flat_map(move |f| {
        let extend = |tuples: Vec<Vec<T>>, _| {
            let longer = tuples.iter().flat_map(|tuple| {
                values.iter().map(move |v| [&tuple[..], std::slice::from_ref(v)].concat())
            });
            longer.collect()
        };
        (0..SYMBOLS[f].1).fold(vec![Vec::new()], extend).into_iter().map(move |args| (f, args))
    })
}

struct Limited {
    store: Store,
    steps: u64,
}

impl Host for Limited {
    fn store(&mut self) -> &mut Store {
        &mut self.store
    }

    fn budget(&self) -> Budget {
        Budget::steps(self.steps)
    }
}

/// Passing so many constants round a ring of as many copies is enough work to cause a sweep.
const RING: usize = 200;
/// How many predicates stand for each one of a system that is given [`Delays`].
const ALIASES: usize = 3;

/// Places on the ring. Each clause waits until a constant has reached the next one in the list, so
/// clauses fire before, while and after cycles are collapsed.
type Delays = Vec<usize>;

/// A ring of guarded copies, with a constant at each place. For each place, gives a predicate that
/// is inhabited once the first constant gets there. All of it is on one cycle with `tied`.
fn gates(store: &mut Store, clauses: &mut Clauses, tied: &[Predicate]) -> Vec<Predicate> {
    let ring: Vec<_> = (0..RING).map(|_| clauses.predicate()).collect();
    let constants: Vec<_> = (0..RING).map(|place| store.symbol(&format!("c{place}"), 0)).collect();
    let first = clauses.predicate();
    clauses.add(first, Body::Pop(constants[0], Default::default()), None);
    let mut gates = Vec::new();
    for place in 0..RING {
        clauses.add(ring[place], Body::Pop(constants[place], Default::default()), None);
        clauses.add(ring[(place + 1) % RING], Body::Epsilon(ring[place]), Some(ring[place]));
        let gate = clauses.predicate();
        clauses.add(gate, Body::Alternation([ring[place], first]), None);
        gates.push(gate);
    }
    for &predicate in tied {
        clauses.add(ring[1], Body::Epsilon(ring[0]), Some(predicate));
    }
    gates
}

/// The same least model, with each predicate spread over a cycle of copies that closes late.
fn with_late_cycles(store: &mut Store, plain: &Clauses, delays: &Delays) -> Clauses {
    let mut clauses = Clauses::default();
    let aliases: Vec<_> = (0..PREDICATES * ALIASES).map(|_| clauses.predicate()).collect();
    let gates = gates(store, &mut clauses, &aliases);
    let mut delays = delays.iter().copied().cycle();
    let mut next_delay = || delays.next().expect("there are delays");
    for (position, &alias) in aliases.iter().enumerate() {
        let next = aliases[(position + PREDICATES) % aliases.len()];
        clauses.add(next, Body::Epsilon(alias), Some(gates[next_delay()]));
    }
    for clause in plain.clauses() {
        let mut alias = |predicate: &mut Predicate| {
            *predicate = aliases[predicate.index() + PREDICATES * (next_delay() % ALIASES)];
        };
        let mut head = clause.head;
        alias(&mut head);
        let mut body = clause.body.clone();
        let operands = match &mut body {
            Body::Pop(_, args) => &mut args[..],
            Body::Alternation(both) => both,
            Body::Epsilon(from) | Body::Push { from, .. } | Body::Except(from, _) => {
                std::slice::from_mut(from)
            }
            _ => &mut [],
        };
        for operand in operands {
            alias(operand);
        }
        let result = clauses.predicate();
        clauses.add(result, body, clause.guard);
        clauses.add(head, Body::Epsilon(result), Some(gates[next_delay()]));
    }
    clauses
}

fn normalise(
    system: &System,
    steps: u64,
    delays: Option<&Delays>,
) -> (Store, Vec<Symbol>, Vec<StateId>) {
    let mut store = Store::new();
    let symbols: Vec<_> = SYMBOLS.iter().map(|&(name, arity)| store.symbol(name, arity)).collect();
    let towers = vec![Rule::new(symbols[0], []), Rule::new(symbols[2], [StateId::draft(0)])];
    let known = [
        Store::ANY,
        store.ints(IntSet::all()),
        store.insert(State { all_except: Some(vec![symbols[2]]), ..State::default() }),
        store.import(vec![State { rules: towers, ..State::default() }])[0],
    ];
    let mut clauses = Clauses::default();
    let p: Vec<Predicate> = (0..PREDICATES).map(|_| clauses.predicate()).collect();
    for (head, form, guard) in system {
        let body = match *form {
            Form::Pop(f, args) => {
                Body::Pop(symbols[f], args[..SYMBOLS[f].1].iter().map(|&arg| p[arg]).collect())
            }
            Form::Epsilon(from) => Body::Epsilon(p[from]),
            Form::Alternation(a, b) => Body::Alternation([p[a], p[b]]),
            Form::Push(f, index, from) => {
                Body::Push { symbol: symbols[f], index: index as u32, from: p[from] }
            }
            Form::Known(set) => Body::Known(known[set as usize]),
            Form::Except(from, set) => Body::Except(p[from], known[set as usize]),
        };
        clauses.add(p[*head], body, guard.map(|guard| p[guard]));
    }
    if let Some(delays) = delays {
        clauses = with_late_cycles(&mut store, &clauses, delays);
    }
    let mut host = Limited { store, steps };
    let solution = Normaliser::for_predicates(clauses, p.iter().copied()).solve(&mut host);
    // No cycle of unguarded copies is left, so these were found during saturation.
    assert!(delays.is_none() || solution.collapsed_cycles() > 0);
    (host.store, symbols, p.iter().map(|&predicate| solution[predicate]).collect())
}

/// Runs both automata on all terms at once, and gives the pairs of verdicts that occur.
fn verdicts(system: &System, steps: u64, delays: Option<&Delays>) -> BTreeSet<(bool, bool)> {
    let naive = Naive::solve(system);
    let (store, symbols, sets) = normalise(system, steps, delays);
    let states = store.automaton().reachable(sets.iter().copied());
    let mut classes: BTreeSet<(u32, BTreeSet<StateId>)> = BTreeSet::new();
    loop {
        let step = |(f, args): (usize, Vec<(u32, BTreeSet<StateId>)>)| {
            let holds = |state: &State| match f {
                INTEGER => state.ints.contains(7),
                _ => {
                    let fits = |rule: &Rule| {
                        rule.args.iter().zip(&args).all(|(arg, class)| class.1.contains(arg))
                    };
                    state.is_open_to(symbols[f]) || state.rules_for(symbols[f]).iter().any(fits)
                }
            };
            let masks: Vec<_> = args.iter().map(|class| class.0).collect();
            (
                naive.step(f, &masks),
                states.iter().copied().filter(|&state| holds(&store[state])).collect(),
            )
        };
        let next: BTreeSet<_> = applications(&classes).map(step).collect();
        if next == classes {
            let both = |(mask, states): &(u32, BTreeSet<StateId>)| {
                sets.iter()
                    .enumerate()
                    .map(|(p, set)| (mask >> p & 1 == 1, states.contains(set)))
                    .collect::<Vec<_>>()
            };
            return classes.iter().flat_map(both).collect();
        }
        classes = next;
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_normaliser_equals_the_naive_one(system in systems()) {
        prop_assert!(verdicts(&system, u64::MAX, None).iter().all(|(naive, fast)| naive == fast));
    }

    #[test]
    fn collapsing_late_cycles_changes_nothing(
        system in systems(),
        delays in prop::collection::vec(prop_oneof![0..4_usize, 0..RING], 1..40),
    ) {
        let verdicts = verdicts(&system, u64::MAX, Some(&delays));
        prop_assert!(verdicts.iter().all(|(naive, fast)| naive == fast));
    }

    #[test]
    fn running_out_of_steps_only_adds_terms(system in systems(), steps in 0..4_u64) {
        prop_assert!(!verdicts(&system, steps, None).contains(&(true, false)));
    }
}
