//! Complete deterministic automata, with transitions in product form after Gallagher, Ajspur and
//! Kafle ("Optimised determinisation and completion of finite tree automata", 2018).
//!
//! At each argument of a symbol, the states fall into groups that the symbol cannot tell apart
//! there. A symbol's transitions are a decision diagram that reads one group after another.

mod compact;
mod count;
mod minimise;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{
    Alphabet, Automaton, Budget, Builder, Exhausted, Node, StateId, Symbol, Term, id,
    subsets::RuleTable,
};

/// The result of determinisation: every term reaches exactly one state, and every state is reached.
/// Listing its transitions one by one is a separate, and much larger, step.
///
/// ```
/// # use pleach_automata::*;
/// let budget = &mut Budget::unlimited();
/// let even: Automaton = "E = z | s(s(E))".parse()?;
/// let odd = even.determinise(budget)?.complement().to_automaton(budget)?;
/// assert_eq!(odd.example().unwrap().text(odd.alphabet(), 80), "s(z)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Deterministic {
    alphabet: Alphabet,
    is_final: Vec<bool>,
    /// For each symbol.
    diagrams: Vec<Diagram>,
}

#[derive(Clone, Debug, Default)]
struct Diagram {
    /// One for each argument. The first has the single node 0.
    levels: Vec<Level>,
    /// The state for each node after the last level.
    results: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
struct Level {
    /// For each state.
    groups: Vec<u32>,
    /// For each node and group, the node of the next level.
    next: Vec<Vec<u32>>,
}

impl Level {
    fn size(&self) -> usize {
        self.groups.len() + self.next.len() * self.next.first().map_or(0, Vec::len)
    }

    fn members(&self) -> Vec<Vec<StateId>> {
        let mut members = vec![Vec::new(); self.next.first().map_or(0, Vec::len)];
        self.groups
            .iter()
            .enumerate()
            .for_each(|(state, &group)| members[group as usize].push(StateId::new(state)));
        members
    }
}

/// A deterministic automaton that is not yet laid out, with keys for its states, groups and nodes.
trait Source {
    type Key: std::hash::Hash + Eq;

    fn cost(&self, symbol: Symbol) -> usize;
    fn start(&self, symbol: Symbol) -> Self::Key;
    fn group(&self, symbol: Symbol, level: usize, state: &Self::Key) -> Self::Key;
    fn next(&self, symbol: Symbol, level: usize, node: &Self::Key, group: &Self::Key) -> Self::Key;
    fn result(&self, symbol: Symbol, node: &Self::Key) -> Self::Key;
    fn is_final(&self, state: &Self::Key) -> bool;
}

/// Numbers all that can be reached, in an order that depends on the symbols' names alone.
fn lay_out<S: Source>(
    alphabet: &Alphabet,
    source: &S,
    budget: &mut Budget,
) -> Result<Deterministic, Exhausted> {
    type Keys<K> = IndexSet<K, FxBuildHasher>;
    type LevelKeys<K> = (Keys<K>, Keys<K>);
    let mut symbols: Vec<_> = alphabet.symbols().collect();
    symbols.sort_by_key(|&symbol| (alphabet.name(symbol), alphabet.arity(symbol)));
    budget.spend(
        symbols.iter().map(|&symbol| alphabet.arity(symbol)).fold(0, usize::saturating_add),
    )?;
    let mut diagrams: Vec<_> = alphabet
        .symbols()
        .map(|symbol| Diagram {
            levels: vec![Level::default(); alphabet.arity(symbol)],
            results: Vec::new(),
        })
        .collect();
    // For each symbol and level, the keys of its nodes and of its groups.
    let levels = |symbol| {
        (0..=alphabet.arity(symbol))
            .map(|level| {
                (Keys::from_iter((level == 0).then(|| source.start(symbol))), Keys::default())
            })
            .collect()
    };
    let mut keys: Vec<Vec<LevelKeys<S::Key>>> = alphabet.symbols().map(levels).collect();
    let (mut states, mut known) = (Keys::default(), None);
    while known.replace(states.len()) != Some(states.len()) {
        for &symbol in &symbols {
            let (Diagram { levels, results }, keys, cost) =
                (&mut diagrams[symbol.index()], &mut keys[symbol.index()], source.cost(symbol));
            for (depth, level) in levels.iter_mut().enumerate() {
                let [(nodes, groups), (next_nodes, _), ..] = &mut keys[depth..] else {
                    unreachable!("there is a level after the last")
                };
                budget.spend(nodes.len() / 8 + cost * (states.len() - level.groups.len()))?;
                let fresh = states.iter().skip(level.groups.len());
                level.groups.extend(
                    fresh.map(|state| id(groups.insert_full(source.group(symbol, depth, state)).0)),
                );
                level.next.resize(nodes.len(), Vec::new());
                for (node, row) in nodes.iter().zip(&mut level.next) {
                    budget.spend((groups.len() - row.len()) * (1 + cost / 8))?;
                    row.extend(groups.iter().skip(row.len()).map(|group| {
                        id(next_nodes.insert_full(source.next(symbol, depth, node, group)).0)
                    }));
                }
            }
            let ends = keys[levels.len()].0.iter().skip(results.len());
            budget.spend(1 + cost * ends.len())?;
            results.extend(ends.map(|node| id(states.insert_full(source.result(symbol, node)).0)));
        }
    }
    Ok(Deterministic {
        alphabet: alphabet.clone(),
        is_final: states.iter().map(|state| source.is_final(state)).collect(),
        diagrams,
    })
}

struct Subsets<'a>(&'a Automaton, RuleTable);

impl Source for Subsets<'_> {
    type Key = FixedBitSet;

    fn cost(&self, symbol: Symbol) -> usize {
        self.1.cost(symbol)
    }

    fn start(&self, symbol: Symbol) -> FixedBitSet {
        self.1.all(symbol)
    }

    fn group(&self, symbol: Symbol, level: usize, state: &FixedBitSet) -> FixedBitSet {
        self.1.mask(symbol, level, state)
    }

    fn next(&self, _: Symbol, _: usize, node: &FixedBitSet, group: &FixedBitSet) -> FixedBitSet {
        node & group
    }

    fn result(&self, symbol: Symbol, node: &FixedBitSet) -> FixedBitSet {
        self.1.targets(symbol, node)
    }

    fn is_final(&self, state: &FixedBitSet) -> bool {
        self.0.finals.iter().any(|last| state[last.index()])
    }
}

impl Automaton {
    /// The subset construction, over reachable subsets only. Exponential at worst.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(A) | g(B); A = a | b; B = b".parse()?;
    /// assert_eq!(automaton.determinise(&mut Budget::unlimited())?.state_count(), 4);
    /// assert_eq!(automaton.determinise(&mut Budget::steps(5)).unwrap_err(), Exhausted::Steps(5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn determinise(&self, budget: &mut Budget) -> Result<Deterministic, Exhausted> {
        lay_out(&self.alphabet, &Subsets(self, RuleTable::new(self)), budget)
    }
}

impl Deterministic {
    /// Counts the state of the terms that fit no rule too, if there are any.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!("S = f(a)".parse::<Automaton>()?.determinise(&mut Budget::unlimited())?.state_count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn state_count(&self) -> usize {
        self.is_final.len()
    }

    /// Whether a term over the original automaton's alphabet is accepted.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(a)".parse()?;
    /// assert!(automaton.determinise(&mut Budget::unlimited())?.accepts(&automaton.example().unwrap()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn accepts(&self, term: &Term) -> bool {
        let state = term.fold(|node, args: &[Option<u32>]| {
            let Node::Apply(symbol, _) = node else { return None };
            let diagram = self.diagrams.get(symbol.index())?;
            let step = |node: u32, (level, arg): (&Level, &Option<u32>)| {
                Some(level.next[node as usize][level.groups[(*arg)? as usize] as usize])
            };
            Some(diagram.results[diagram.levels.iter().zip(args).try_fold(0, step)? as usize])
        });
        state.is_some_and(|state| self.is_final[state as usize])
    }

    /// Accepts the terms over the alphabet that this one rejects.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let automaton: Automaton = "S = f(a)".parse()?;
    /// assert!(!automaton.determinise(&mut Budget::unlimited())?.complement().accepts(&automaton.example().unwrap()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn complement(mut self) -> Self {
        self.is_final.iter_mut().for_each(|is_final| *is_final = !*is_final);
        self
    }

    /// Lists each transition that can be part of an accepting run. The result is still deterministic.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let budget = &mut Budget::unlimited();
    /// let automaton: Automaton = "S = f(A, A); A = a | b".parse()?;
    /// assert_eq!(automaton.determinise(budget)?.to_automaton(budget)?.transition_count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_automaton(&self, budget: &mut Budget) -> Result<Automaton, Exhausted> {
        let (useful, mut builder) = (self.useful(budget)?, Builder::over(&self.alphabet));
        builder.reserve_states(self.state_count());
        (0..self.state_count())
            .filter(|&state| self.is_final[state])
            .for_each(|state| builder.accept(StateId::new(state)));
        for (symbol, diagram) in self.alphabet.symbols().zip(&self.diagrams) {
            let (leads, members) = (
                diagram.leading_to(&useful),
                diagram.levels.iter().map(Level::members).collect::<Vec<_>>(),
            );
            let mut pending = Vec::from_iter(
                leads[0].first().is_some_and(|&leads| leads).then_some((0, Vec::new())),
            );
            while let Some((node, args)) = pending.pop() {
                let Some(level) = diagram.levels.get(args.len()) else {
                    builder.transition(symbol, args, StateId(diagram.results[node]));
                    continue;
                };
                for (&next, members) in level.next[node]
                    .iter()
                    .zip(&members[args.len()])
                    .filter(|(next, _)| leads[args.len() + 1][**next as usize])
                {
                    // A listed transition costs memory more than time.
                    budget.spend(members.len() * (48 + args.len()))?;
                    pending.extend(
                        members
                            .iter()
                            .map(|&member| (next as usize, [&args[..], &[member]].concat())),
                    );
                }
            }
        }
        Ok(builder.finish().trim())
    }

    /// The states from which some context leads to a final one.
    fn useful(&self, budget: &mut Budget) -> Result<Vec<bool>, Exhausted> {
        let mut useful = self.is_final.clone();
        loop {
            let before = useful.clone();
            for diagram in &self.diagrams {
                for (level, leads) in diagram.levels.iter().zip(&diagram.leading_to(&useful)[1..]) {
                    budget.spend(level.size() / 8)?;
                    let groups = 0..level.next.first().map_or(0, Vec::len);
                    let groups: Vec<bool> = groups
                        .map(|group| level.next.iter().any(|row| leads[row[group] as usize]))
                        .collect();
                    useful
                        .iter_mut()
                        .zip(&level.groups)
                        .for_each(|(useful, &group)| *useful |= groups[group as usize]);
                }
            }
            if useful == before {
                return Ok(useful);
            }
        }
    }
}

impl Diagram {
    /// For each level and the one after the last, which nodes have a path to one of the states.
    fn leading_to(&self, states: &[bool]) -> Vec<Vec<bool>> {
        let mut leads =
            vec![self.results.iter().map(|&state| states[state as usize]).collect::<Vec<_>>()];
        for level in self.levels.iter().rev() {
            leads.push(
                level
                    .next
                    .iter()
                    .map(|row| row.iter().any(|&next| leads[leads.len() - 1][next as usize]))
                    .collect(),
            );
        }
        leads.reverse();
        leads
    }
}
