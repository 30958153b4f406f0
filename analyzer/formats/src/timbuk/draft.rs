//! An automaton as the file spells it. Declarations are hints: real files leave them out, repeat
//! them and contradict them.

use std::{borrow::Cow, ops::Range};

use indexmap::IndexSet;
use pleach_automata::{Automaton, Budget, Builder, StateId};
use pleach_notation::{Read, ReadError};
use rustc_hash::{FxBuildHasher, FxHashSet};

/// Removing ε-rules can square the size of an automaton.
const MOST_STEPS: u64 = 50_000_000;

/// An `Automaton` or a `Set` section.
#[derive(Clone, Debug)]
pub struct Language {
    pub name: String,
    pub automaton: Automaton,
    /// The name of each state that the file names, by its index.
    pub states: Vec<String>,
    /// The transitions under `Prior`.
    pub prior: Vec<(String, Vec<StateId>, StateId)>,
}

type Symbols<'a> = IndexSet<(&'a str, usize), FxBuildHasher>;

/// What `Ops` lists.
#[derive(Default)]
pub struct Declared<'a> {
    pub symbols: Symbols<'a>,
    /// These get their arities from their uses.
    pub without_arity: FxHashSet<&'a str>,
}

impl Declared<'_> {
    pub fn is_empty(&self) -> bool {
        self.symbols.is_empty() && self.without_arity.is_empty()
    }

    pub(super) fn has(&self, name: &str, arity: usize) -> bool {
        self.symbols.contains(&(name, arity)) || self.without_arity.contains(name)
    }
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) name: &'a str,
    pub(super) span: Range<usize>,
    pub(super) states: IndexSet<Cow<'a, str>, FxBuildHasher>,
    pub(super) finals: Vec<usize>,
    /// A symbol, its arguments' place in `args`, and the target.
    pub(super) transitions: Vec<(&'a str, Range<usize>, usize)>,
    pub(super) args: Vec<usize>,
    /// `name -> state`, which is a constant or an ε-rule.
    pub(super) bare: Vec<(&'a str, usize)>,
    pub(super) prior: Vec<(&'a str, Range<usize>, usize)>,
    /// What a regular expression has built.
    pub(super) builder: Builder,
}

impl<'a> Draft<'a> {
    pub(super) fn finish(mut self, declared: &Declared<'a>) -> Read<Language> {
        let mut builder = self.builder;
        let states: Vec<StateId> = self.states.iter().map(|_| builder.state()).collect();
        for &(name, target) in &self.bare {
            match self.states.get_index_of(name) {
                Some(from) if from != target && !declared.has(name, 0) => {
                    builder.epsilon(states[from], states[target]);
                }
                Some(_) if !declared.is_empty() && !declared.has(name, 0) => {}
                _ => self.transitions.push((name, 0..0, target)),
            }
        }
        let mut used = Symbols::default();
        let positions: Vec<_> =
            self.transitions.iter().map(|it| used.insert_full((it.0, it.1.len())).0).collect();
        let confirmed: FxHashSet<_> = used.intersection(&declared.symbols).map(|it| it.0).collect();
        let contradicted: FxHashSet<_> =
            used.iter().map(|it| it.0).filter(|name| !confirmed.contains(name)).collect();
        for &(name, arity) in declared.symbols.iter().filter(|it| !contradicted.contains(it.0)) {
            builder.symbol(name, arity);
        }
        let symbols: Vec<_> =
            used.iter().map(|&(name, arity)| builder.symbol(name, arity)).collect();
        for ((_, args, target), position) in self.transitions.into_iter().zip(positions) {
            let args = self.args[args].iter().map(|&arg| states[arg]);
            builder.transition(symbols[position], args, states[target]);
        }
        for &state in &self.finals {
            builder.accept(states[state]);
        }
        let automaton = builder.build(&mut Budget::steps(MOST_STEPS)).map_err(|_| {
            ReadError::limit(self.span, "this automaton is too large without its ε-rules".into())
        })?;
        let prior = self.prior.into_iter().map(|(name, args, target)| {
            (name.into(), self.args[args].iter().map(|&arg| states[arg]).collect(), states[target])
        });
        Ok(Language {
            name: self.name.into(),
            automaton,
            states: self.states.into_iter().map(Cow::into_owned).collect(),
            prior: prior.collect(),
        })
    }
}
