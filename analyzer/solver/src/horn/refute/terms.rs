//! Shared terms, and unification without copying: a term is used under an offset, which is added
//! to the numbers of its variables.

use std::collections::HashMap;

use indexmap::IndexSet;
use pleach_automata::{Pattern, StateId, Symbol, deep, id};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Rule;
use crate::Atom;

/// About a gigabyte.
const MOST_CELLS: usize = 60_000_000;
/// A fact in a proof is written out in full, so it may have this many nodes.
const HEAVIEST_FACT: u32 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct TermId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Root {
    Variable(u32),
    Symbol(Symbol),
    /// A set with one member.
    Leaf(StateId),
}

pub(super) type Placed = (TermId, u32);

pub(super) struct Bank {
    nodes: IndexSet<(Root, SmallVec<[TermId; 4]>), FxBuildHasher>,
    /// For each term, its number of nodes, and one more than its highest variable.
    measures: Vec<(u32, u32)>,
    cells: usize,
    constant: TermId,
    defaults: FxHashMap<(Symbol, usize), TermId>,
    bindings: Vec<Option<Placed>>,
    trail: Vec<u32>,
    /// The nodes visited since this was last taken.
    pub(super) work: usize,
}

impl Bank {
    pub(super) fn new(constant: &Pattern, defaults: &HashMap<(Symbol, usize), Pattern>) -> Self {
        let (nodes, measures, bindings, trail) = Default::default();
        let mut bank = Self {
            nodes,
            measures,
            cells: 0,
            constant: TermId(0),
            defaults: FxHashMap::default(),
            bindings,
            trail,
            work: 0,
        };
        bank.constant = bank.add(constant);
        let mut defaults: Vec<_> = defaults.iter().collect();
        defaults.sort_by_key(|default| default.0);
        bank.defaults =
            defaults.into_iter().map(|(&place, term)| (place, bank.add(term))).collect();
        bank
    }

    pub(super) fn add(&mut self, pattern: &Pattern) -> TermId {
        match pattern {
            Pattern::Variable(variable) => {
                self.node(Root::Variable(id(*variable)), SmallVec::new())
            }
            Pattern::Member(set) => self.node(Root::Leaf(*set), SmallVec::new()),
            Pattern::Apply(symbol, args) => {
                let args = args.iter().map(|arg| deep(|| self.add(arg))).collect();
                self.node(Root::Symbol(*symbol), args)
            }
        }
    }

    pub(super) fn atom(&self, term: TermId) -> Option<Atom> {
        let Root::Symbol(relation) = self.root(term) else { return None };
        (self.weight(term) <= HEAVIEST_FACT).then(|| Atom {
            relation,
            args: self.args(term).iter().map(|&arg| self.pattern(arg)).collect(),
        })
    }

    pub(super) fn is_full(&self) -> bool {
        self.cells > MOST_CELLS
    }

    /// Counts memory that is held elsewhere.
    pub(super) fn charge(&mut self, cells: usize) {
        self.cells += cells;
    }

    pub(super) fn root(&self, term: TermId) -> Root {
        self.nodes[term.0 as usize].0
    }

    pub(super) fn args(&self, term: TermId) -> &[TermId] {
        &self.nodes[term.0 as usize].1
    }

    pub(super) fn weight(&self, term: TermId) -> u32 {
        self.measures[term.0 as usize].0
    }

    pub(super) fn variables(&self, term: TermId) -> u32 {
        self.measures[term.0 as usize].1
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|variable| self.bindings[variable as usize] = None);
    }

    /// Follows bindings until a constructor or an unbound variable.
    pub(super) fn resolve(&self, mut placed: Placed) -> Placed {
        while let Root::Variable(variable) = self.root(placed.0)
            && let Some(&Some(bound)) = self.bindings.get((variable + placed.1) as usize)
        {
            placed = bound;
        }
        placed
    }

    /// On failure, some bindings may be left to undo.
    pub(super) fn unify(&mut self, a: Placed, b: Placed) -> bool {
        self.work += 1;
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (self.root(a.0), self.root(b.0)) {
            _ if self.variables(a.0) == 0 && self.variables(b.0) == 0 => a.0 == b.0,
            (Root::Variable(x), Root::Variable(y)) if x + a.1 == y + b.1 => true,
            (Root::Variable(variable), _) => self.bind(variable + a.1, b),
            (_, Root::Variable(variable)) => self.bind(variable + b.1, a),
            (f, g) => {
                f == g
                    && (0..self.args(a.0).len()).all(|at| {
                        deep(|| self.unify((self.args(a.0)[at], a.1), (self.args(b.0)[at], b.1)))
                    })
            }
        }
    }

    /// Whether `specific` is an instance of `general`. `values` starts empty.
    pub(super) fn subsumes(
        &self,
        general: TermId,
        specific: TermId,
        values: &mut [Option<TermId>],
    ) -> bool {
        match self.root(general) {
            _ if self.variables(general) == 0 => general == specific,
            Root::Variable(variable) => {
                *values[variable as usize].get_or_insert(specific) == specific
            }
            root => {
                root == self.root(specific)
                    && self
                        .args(general)
                        .iter()
                        .zip(self.args(specific))
                        .all(|(&g, &s)| deep(|| self.subsumes(g, s, values)))
            }
        }
    }

    /// The term under the bindings, with its variables renumbered in the order of `seen`.
    pub(super) fn instance(&mut self, placed: Placed, seen: &mut Vec<u32>) -> TermId {
        self.work += 1;
        let (term, offset) = self.resolve(placed);
        match self.root(term) {
            _ if self.variables(term) == 0 => term,
            Root::Variable(variable) => {
                let number =
                    seen.iter().position(|&known| known == variable + offset).unwrap_or(seen.len());
                seen.extend((number == seen.len()).then_some(variable + offset));
                self.node(Root::Variable(id(number)), SmallVec::new())
            }
            root => {
                let args = (0..self.args(term).len())
                    .map(|at| deep(|| self.instance((self.args(term)[at], offset), seen)))
                    .collect();
                self.node(root, args)
            }
        }
    }

    /// The rule under the bindings, with each variable that is still open bound to a default.
    pub(super) fn ground(&mut self, rule: &Rule, offset: u32) -> Rule {
        let mut ground = |&atom: &TermId| {
            self.close((atom, offset), self.constant);
            self.instance((atom, offset), &mut Vec::new())
        };
        Rule {
            position: rule.position,
            head: rule.head.as_ref().map(&mut ground),
            body: rule.body.iter().map(ground).collect(),
            variables: 0,
        }
    }

    fn close(&mut self, placed: Placed, default: TermId) {
        let (term, offset) = self.resolve(placed);
        match self.root(term) {
            Root::Variable(variable) => drop(self.bind(variable + offset, (default, 0))),
            Root::Symbol(symbol) if self.variables(term) > 0 => {
                for at in 0..self.args(term).len() {
                    deep(|| {
                        self.close(
                            (self.args(term)[at], offset),
                            self.defaults.get(&(symbol, at)).copied().unwrap_or(self.constant),
                        )
                    });
                }
            }
            Root::Symbol(_) | Root::Leaf(_) => {}
        }
    }

    fn bind(&mut self, variable: u32, value: Placed) -> bool {
        if self.occurs(variable, value) {
            return false;
        }
        if self.bindings.len() <= variable as usize {
            self.bindings.resize(2 * variable as usize + 16, None);
        }
        self.bindings[variable as usize] = Some(value);
        self.trail.push(variable);
        true
    }

    fn occurs(&mut self, variable: u32, placed: Placed) -> bool {
        self.work += 1;
        let (term, offset) = self.resolve(placed);
        match self.root(term) {
            _ if self.variables(term) == 0 => false,
            Root::Variable(other) => other + offset == variable,
            _ => (0..self.args(term).len())
                .any(|at| deep(|| self.occurs(variable, (self.args(term)[at], offset)))),
        }
    }

    fn node(&mut self, root: Root, args: SmallVec<[TermId; 4]>) -> TermId {
        let (position, is_new) = self.nodes.insert_full((root, args));
        let term = TermId(id(position));
        if is_new {
            let own = if let Root::Variable(variable) = root { variable + 1 } else { 0 };
            let weight = self
                .args(term)
                .iter()
                .fold(1, |weight: u32, &arg| weight.saturating_add(self.weight(arg)));
            self.measures.push((
                weight,
                self.args(term).iter().map(|&arg| self.variables(arg)).fold(own, u32::max),
            ));
            self.cells += 4 + self.args(term).len() / 4;
        }
        term
    }

    fn pattern(&self, term: TermId) -> Pattern {
        match self.root(term) {
            Root::Variable(variable) => Pattern::Variable(variable as usize),
            Root::Leaf(set) => Pattern::Member(set),
            Root::Symbol(symbol) => Pattern::Apply(
                symbol,
                self.args(term).iter().map(|&arg| deep(|| self.pattern(arg))).collect(),
            ),
        }
    }
}
