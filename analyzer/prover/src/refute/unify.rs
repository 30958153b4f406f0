//! Unification without copying, after Boyer and Moore ("The sharing of structure in
//! theorem-proving programs", 1972): a term is used under an offset, which is added to the numbers
//! of its variables.
//!
//! Both terms and bindings share subterms, so a term can be exponentially larger than what is
//! held of it. Every walk here remembers where it has been.

use std::hash::Hash;

use pleach_automata::{Budget, Exhausted, deep, id};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    defaults::Defaults,
    terms::{Args, Root, TermId, Terms},
};
use crate::task::Task;

/// The tables double as they grow, so the process can take up to twice this.
const MOST_BYTES: usize = 1 << 30;

/// A term, and the offset of its variables.
pub(super) type Placed = (TermId, u32);

/// The term that a match has given to each variable.
pub(super) type Values = SmallVec<[Option<TermId>; 16]>;

/// Terms, and the bindings of their variables.
pub(super) struct Bank {
    pub(super) terms: Terms,
    defaults: Defaults,
    bindings: Vec<Option<Placed>>,
    trail: Vec<u32>,
    /// Memory that the searches hold.
    other_bytes: usize,
    /// The nodes visited since a budget was last charged.
    pub(super) work: usize,
}

impl Bank {
    pub(super) fn new(task: &Task) -> Self {
        let mut terms = Terms::default();
        let defaults = Defaults::new(task, &mut terms);
        Self { terms, defaults, bindings: Vec::new(), trail: Vec::new(), other_bytes: 0, work: 0 }
    }

    /// Counts memory that is held elsewhere.
    pub(super) fn hold(&mut self, bytes: usize) {
        self.other_bytes += bytes;
    }

    pub(super) fn is_full(&self) -> bool {
        self.terms.bytes() + self.other_bytes > MOST_BYTES
    }

    /// Takes these steps from the budget, with the work done since last time.
    pub(super) fn charge(&mut self, steps: usize, budget: &mut Budget) -> Result<(), Exhausted> {
        if self.is_full() {
            return Err(Exhausted::Memory);
        }
        budget.spend(steps + std::mem::take(&mut self.work))
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for variable in self.trail.drain(mark..) {
            self.bindings[variable as usize] = None;
        }
    }

    /// The variables that have been bound since the mark.
    pub(super) fn bound_since(&self, mark: usize) -> &[u32] {
        &self.trail[mark..]
    }

    /// The last variable in the chain of bindings from this one.
    pub(super) fn representative(&self, mut variable: u32) -> u32 {
        while let Some(&Some((term, offset))) = self.bindings.get(variable as usize)
            && let Root::Variable(next) = self.terms.root(term)
        {
            variable = next + offset;
        }
        variable
    }

    /// Binds the variable to a ground term, unless it is bound already.
    pub(super) fn assign(&mut self, variable: u32, value: TermId) {
        if self.bindings.get(variable as usize).is_none_or(Option::is_none) {
            self.bind(variable, (value, 0));
        }
    }

    /// Follows bindings until a constructor or an unbound variable.
    pub(super) fn resolve(&self, mut placed: Placed) -> Placed {
        while let Root::Variable(variable) = self.terms.root(placed.0)
            && let Some(&Some(bound)) = self.bindings.get((variable + placed.1) as usize)
        {
            placed = bound;
        }
        placed
    }

    /// How many arguments of the atom are unbound variables.
    pub(super) fn open_args(&self, (atom, offset): Placed) -> usize {
        let is_open = |&&arg: &&TermId| {
            let (value, _) = self.resolve((arg, offset));
            matches!(self.terms.root(value), Root::Variable(_))
        };
        self.terms.args(atom).iter().filter(is_open).count()
    }

    /// On failure, some bindings may be left to undo.
    pub(super) fn unify(&mut self, left: Placed, right: Placed) -> bool {
        self.unify_walk(left, right, &mut Visited::default())
    }

    /// Whether `specific` is an instance of `general`.
    pub(super) fn subsumes(&self, general: TermId, specific: TermId) -> bool {
        let variables = self.terms.variables(general) as usize;
        self.matches(general, specific, &mut Values::from_elem(None, variables))
    }

    /// Whether the values can be extended so that they turn one term into the other.
    pub(super) fn matches(&self, general: TermId, specific: TermId, values: &mut Values) -> bool {
        self.match_walk(general, specific, values, &mut Visited::default())
    }

    /// The term under the bindings, with its variables numbered in order of occurrence.
    pub(super) fn instance(&mut self, placed: Placed) -> TermId {
        self.instance_walk(placed, &mut Numbering::default(), &mut Visited::default())
    }

    /// Like [`Bank::instance`], with one numbering for all the terms.
    pub(super) fn instances(&mut self, terms: impl Iterator<Item = Placed>) -> Args {
        let mut numbering = Numbering::default();
        let mut visited = Visited::default();
        terms.map(|placed| self.instance_walk(placed, &mut numbering, &mut visited)).collect()
    }

    /// The term under the bindings, once each variable that is open has been bound to a default.
    pub(super) fn ground(&mut self, placed: Placed) -> TermId {
        self.close(placed, self.defaults.anywhere(), &mut Visited::default());
        self.instance(placed)
    }

    fn arg(&self, (term, offset): Placed, position: usize) -> Placed {
        (self.terms.args(term)[position], offset)
    }

    fn arity(&self, (term, _): Placed) -> usize {
        self.terms.args(term).len()
    }

    fn unify_walk(
        &mut self,
        left: Placed,
        right: Placed,
        visited: &mut Visited<(Placed, Placed)>,
    ) -> bool {
        self.work += 1;
        let left = self.resolve(left);
        let right = self.resolve(right);
        if self.terms.is_ground(left.0) && self.terms.is_ground(right.0) {
            return left.0 == right.0;
        }
        match (self.terms.root(left.0), self.terms.root(right.0)) {
            (Root::Variable(x), Root::Variable(y)) if x + left.1 == y + right.1 => true,
            (Root::Variable(variable), _) => self.bind(variable + left.1, right),
            (_, Root::Variable(variable)) => self.bind(variable + right.1, left),
            (f, g) if f != g => false,
            _ if visited.is_repeat((left, right)) => true,
            _ => (0..self.arity(left)).all(|position| {
                deep(|| {
                    self.unify_walk(self.arg(left, position), self.arg(right, position), visited)
                })
            }),
        }
    }

    fn match_walk(
        &self,
        general: TermId,
        specific: TermId,
        values: &mut [Option<TermId>],
        visited: &mut Visited<(TermId, TermId)>,
    ) -> bool {
        if self.terms.is_ground(general) {
            return general == specific;
        }
        match self.terms.root(general) {
            Root::Variable(variable) => {
                *values[variable as usize].get_or_insert(specific) == specific
            }
            root if root != self.terms.root(specific) => false,
            _ if visited.is_repeat((general, specific)) => true,
            _ => {
                let mut pairs = self.terms.args(general).iter().zip(self.terms.args(specific));
                pairs.all(|(&general, &specific)| {
                    deep(|| self.match_walk(general, specific, values, visited))
                })
            }
        }
    }

    fn instance_walk(
        &mut self,
        placed: Placed,
        numbering: &mut Numbering,
        visited: &mut Visited<Placed, TermId>,
    ) -> TermId {
        self.work += 1;
        let placed @ (term, offset) = self.resolve(placed);
        if self.terms.is_ground(term) {
            return term;
        }
        let root = self.terms.root(term);
        if let Root::Variable(variable) = root {
            let number = numbering.number(variable + offset);
            return self.terms.node(Root::Variable(number), Args::new());
        }
        if let Some(instance) = visited.get(&placed) {
            return instance;
        }
        let mut args = Args::new();
        for position in 0..self.arity(placed) {
            args.push(deep(|| self.instance_walk(self.arg(placed, position), numbering, visited)));
        }
        let instance = self.terms.node(root, args);
        visited.insert(placed, instance);
        instance
    }

    fn close(&mut self, placed: Placed, default: TermId, visited: &mut Visited<Placed>) {
        let placed @ (term, offset) = self.resolve(placed);
        match self.terms.root(term) {
            Root::Variable(variable) => {
                self.bind(variable + offset, (default, 0));
            }
            Root::Wanted => self.close(self.arg(placed, 0), default, visited),
            Root::Symbol(symbol) if !self.terms.is_ground(term) && !visited.is_repeat(placed) => {
                for position in 0..self.arity(placed) {
                    let default = self.defaults.at((symbol, position));
                    deep(|| self.close(self.arg(placed, position), default, visited));
                }
            }
            _ => {}
        }
    }

    fn bind(&mut self, variable: u32, value: Placed) -> bool {
        if self.occurs(variable, value, &mut Visited::default()) {
            return false;
        }
        let slot = variable as usize;
        if self.bindings.len() <= slot {
            self.bindings.resize((slot + 1).next_power_of_two(), None);
        }
        self.bindings[slot] = Some(value);
        self.trail.push(variable);
        true
    }

    fn occurs(&mut self, variable: u32, placed: Placed, visited: &mut Visited<Placed>) -> bool {
        self.work += 1;
        let placed @ (term, offset) = self.resolve(placed);
        if self.terms.is_ground(term) {
            return false;
        }
        match self.terms.root(term) {
            Root::Variable(other) => other + offset == variable,
            _ if visited.is_repeat(placed) => false,
            _ => (0..self.arity(placed)).any(|position| {
                deep(|| self.occurs(variable, self.arg(placed, position), visited))
            }),
        }
    }
}

/// Where one walk has been. Nearly all walks are short, and those do not pay for hashing.
struct Visited<Key, Value = ()> {
    visits: usize,
    results: FxHashMap<Key, Value>,
}

impl<Key, Value> Default for Visited<Key, Value> {
    fn default() -> Self {
        Self { visits: 0, results: FxHashMap::default() }
    }
}

impl<Key: Hash + Eq, Value: Copy> Visited<Key, Value> {
    const SHORT_WALK: usize = 128;

    fn get(&mut self, key: &Key) -> Option<Value> {
        self.visits += 1;
        if self.visits <= Self::SHORT_WALK { None } else { self.results.get(key).copied() }
    }

    fn insert(&mut self, key: Key, value: Value) {
        if self.visits > Self::SHORT_WALK {
            self.results.insert(key, value);
        }
    }
}

impl<Key: Hash + Eq> Visited<Key> {
    fn is_repeat(&mut self, key: Key) -> bool {
        let is_repeat = self.get(&key).is_some();
        self.insert(key, ());
        is_repeat
    }
}

/// Numbers variables in the order in which they are met.
#[derive(Default)]
struct Numbering {
    first: SmallVec<[u32; Self::SCANNED]>,
    later: FxHashMap<u32, u32>,
}

impl Numbering {
    /// So few are found faster by looking through them than by hashing.
    const SCANNED: usize = 16;

    fn number(&mut self, variable: u32) -> u32 {
        if let Some(position) = self.first.iter().position(|&known| known == variable) {
            return id(position);
        }
        let next = id(self.first.len() + self.later.len());
        if self.first.len() < Self::SCANNED {
            self.first.push(variable);
            return next;
        }
        *self.later.entry(variable).or_insert(next)
    }
}
