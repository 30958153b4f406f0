//! Intersection and difference, by a product that is built only where it is needed.
//!
//! Difference never determinises. A rule is a box of argument sets, and taking another box out of
//! it leaves at most one box per argument. That is exponential at worst, as it has to be, but it
//! is linear on the patterns and wide records that programs have.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Store, overlap::Overlaps};
use crate::{Budget, Exhausted, Rule, State, StateId, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Product {
    Both(StateId, StateId),
    Without(StateId, StateId),
}

impl Store {
    /// The terms in both sets.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let both = Store::new().intersection(Store::ANY, Store::INT, &mut Budget::unlimited());
    /// assert_eq!(both, Ok(Store::INT));
    /// ```
    pub fn intersection(
        &mut self,
        a: StateId,
        b: StateId,
        budget: &mut Budget,
    ) -> Result<StateId, Exhausted> {
        self.product(Product::Both(a.min(b), a.max(b)), budget)
    }

    /// The terms in `a` that are not in `b`.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let rest = Store::new().difference(Store::INT, Store::ANY, &mut Budget::unlimited());
    /// assert_eq!(rest, Ok(Store::EMPTY));
    /// ```
    pub fn difference(
        &mut self,
        a: StateId,
        b: StateId,
        budget: &mut Budget,
    ) -> Result<StateId, Exhausted> {
        self.product(Product::Without(a, b), budget)
    }

    /// All terms and integers that are not in a set.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// assert_eq!(Store::new().complement(Store::EMPTY, &mut Budget::unlimited()), Ok(Store::ANY));
    /// ```
    pub fn complement(
        &mut self,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<StateId, Exhausted> {
        self.difference(Self::ANY, state, budget)
    }

    /// Whether every member of `a` is in `b`.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (mut store, budget) = (Store::new(), &mut Budget::unlimited());
    /// assert_eq!(store.is_subset(Store::INT, Store::ANY, budget), Ok(true));
    /// assert_eq!(store.is_subset(Store::ANY, Store::INT, budget), Ok(false));
    /// ```
    pub fn is_subset(
        &mut self,
        a: StateId,
        b: StateId,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        // Simulation is exact for one term.
        if self.is_single(a) {
            return Ok(self.simulated(a, b));
        }
        Ok(self.difference(a, b, budget)? == Self::EMPTY)
    }

    /// Whether two sets have the same members.
    ///
    /// ```
    /// # use pleach_automata::*;
    /// let (mut store, budget) = (Store::new(), &mut Budget::unlimited());
    /// let terms = store.complement(Store::INT, budget).unwrap();
    /// let all = store.union(&[terms, Store::INT]);
    /// assert_eq!(store.is_equal(all, Store::ANY, budget), Ok(true));
    /// ```
    pub fn is_equal(
        &mut self,
        a: StateId,
        b: StateId,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        if self.is_single(a) || self.is_single(b) || self[a].ints != self[b].ints {
            return Ok(a == b);
        }
        Ok(self.is_subset(a, b, budget)? && self.is_subset(b, a, budget)?)
    }

    fn product(&mut self, product: Product, budget: &mut Budget) -> Result<StateId, Exhausted> {
        if let Some(known) = self.shortcut(product) {
            return Ok(known);
        }
        crate::deep(|| {
            let mut builder =
                Builder { store: self, budget, root: product, others: IndexSet::default() };
            let mut drafts = vec![builder.expand(product)?];
            while let Some(&next) = builder.others.get_index(drafts.len() - 1) {
                drafts.push(builder.expand(next)?);
            }
            let others = builder.others;
            let states = self.import(drafts);
            self.products
                .extend(std::iter::once(product).chain(others).zip(states.iter().copied()));
            Ok(states[0])
        })
    }

    fn shortcut(&mut self, product: Product) -> Option<StateId> {
        match product {
            Product::Both(Self::EMPTY, _)
            | Product::Without(Self::EMPTY, _)
            | Product::Without(_, Self::ANY) => {
                return Some(Self::EMPTY);
            }
            Product::Both(Self::ANY, a) | Product::Without(a, Self::EMPTY) => return Some(a),
            Product::Both(a, b) if a == b => return Some(a),
            _ => {}
        }
        if let Some(&known) = self.products.get(&product) {
            return Some(known);
        }
        match product {
            Product::Both(a, b) if self.simulated(a, b) => Some(a),
            Product::Both(a, b) if self.simulated(b, a) => Some(b),
            Product::Both(a, b) => (self.is_single(a) || self.is_single(b)).then_some(Self::EMPTY),
            Product::Without(a, b) if self.simulated(a, b) => Some(Self::EMPTY),
            Product::Without(a, _) => self.is_single(a).then_some(a),
        }
    }
}

/// The members of `within` that are not in `without`: one argument of a box.
#[derive(Clone, Copy)]
struct Cell {
    within: StateId,
    without: StateId,
}

type Cells = SmallVec<[Cell; 4]>;

struct Builder<'a> {
    store: &'a mut Store,
    budget: &'a mut Budget,
    /// Draft 0. It stands apart because most products need no other.
    root: Product,
    others: IndexSet<Product, FxBuildHasher>,
}

impl Builder<'_> {
    fn expand(&mut self, product: Product) -> Result<State, Exhausted> {
        let (Product::Both(a, b) | Product::Without(a, b)) = product;
        let (a, b) = (self.store.state(a), self.store.state(b));
        self.budget.spend(1)?;
        match product {
            Product::Both(..) if a.rules.len() <= b.rules.len() => self.both(&a, &b),
            Product::Both(..) => self.both(&b, &a),
            Product::Without(..) => self.without(&a, &b),
        }
    }

    fn refer(&mut self, product: Product) -> StateId {
        if product == self.root {
            return StateId::draft(0);
        }
        self.store
            .shortcut(product)
            .unwrap_or_else(|| StateId::draft(1 + self.others.insert_full(product).0))
    }

    fn both(&mut self, few: &State, many: &State) -> Result<State, Exhausted> {
        let mut both = State { ints: few.ints.intersection(&many.ints), ..State::default() };
        if let (Some(a), Some(b)) = (&few.all_except, &many.all_except) {
            both.all_except = Some(sorted(a.iter().chain(b).copied()));
        }
        if few.all_except.is_some() {
            both.rules
                .extend(many.rules.iter().filter(|rule| few.is_open_to(rule.symbol)).cloned());
        }
        for group in few.groups() {
            if many.is_open_to(group[0].symbol) {
                both.rules.extend_from_slice(group);
                continue;
            }
            let rivals = many.rules_for(group[0].symbol);
            let overlaps = Overlaps::for_questions(self.store, rivals, group.len());
            for rule in group {
                let (count, candidates) = overlaps.candidates(self.store, rule);
                self.budget.spend(count)?;
                for rival in candidates {
                    let args = rule.args.iter().zip(&rivals[rival].args).map(|(&a, &b)| {
                        Some(self.refer(Product::Both(a.min(b), a.max(b))))
                            .filter(|&arg| arg != Store::EMPTY)
                    });
                    both.rules.extend(
                        args.collect::<Option<_>>().map(|args| Rule { symbol: rule.symbol, args }),
                    );
                }
            }
        }
        self.budget.spend(both.rules.len())?;
        Ok(both)
    }

    fn without(&mut self, a: &State, b: &State) -> Result<State, Exhausted> {
        let mut rest = State { ints: a.ints.difference(&b.ints), ..State::default() };
        // The roots that `b` treats specially are spelt out of the open part of `a`.
        let mut spelt_out = Vec::new();
        if let Some(except) = &a.all_except {
            let special = b
                .all_except
                .clone()
                .unwrap_or_else(|| sorted(b.rules.iter().map(|rule| rule.symbol)));
            let admitted = special.iter().filter(|&&symbol| a.is_open_to(symbol));
            spelt_out.extend(admitted.map(|&symbol| self.store.full_rule(symbol)));
            if b.all_except.is_none() {
                rest.all_except = Some(sorted(except.iter().copied().chain(special)));
            }
        }
        for group in
            a.groups().chain(spelt_out.chunks(1)).filter(|group| !b.is_open_to(group[0].symbol))
        {
            let rivals = b.rules_for(group[0].symbol);
            self.budget.spend(group.len())?;
            if rivals.is_empty() {
                rest.rules.extend_from_slice(group);
                continue;
            }
            let overlaps = Overlaps::for_questions(self.store, rivals, group.len());
            let before = rest.rules.len();
            for rule in group {
                let whole = rule
                    .args
                    .iter()
                    .map(|&within| Cell { within, without: Store::EMPTY })
                    .collect();
                let mut boxes: Vec<Cells> = vec![whole];
                for rival in overlaps.candidates(self.store, rule).1 {
                    for cells in std::mem::take(&mut boxes) {
                        self.subtract(cells, &rivals[rival], &mut boxes)?;
                    }
                }
                for cells in boxes {
                    let args = cells
                        .iter()
                        .map(|cell| self.refer(Product::Without(cell.within, cell.without)));
                    rest.rules.push(Rule::new(rule.symbol, args));
                }
            }
            // Each rival can double the rules, and storing them tries to merge each at every argument.
            let arity = group[0].args.len();
            let added = (rest.rules.len() - before).saturating_sub(group.len() + arity);
            self.budget.spend(added.saturating_mul(arity * arity.min(64) / 2))?;
        }
        Ok(rest)
    }

    /// Adds disjoint boxes that make up what the rival leaves of `cells`.
    fn subtract(
        &mut self,
        mut cells: Cells,
        rival: &Rule,
        boxes: &mut Vec<Cells>,
    ) -> Result<(), Exhausted> {
        self.budget.spend(1 + cells.len() / 4)?;
        let mut inside = Cells::new();
        for (cell, &taken) in cells.iter().zip(&rival.args) {
            let within = self.store.intersection(cell.within, taken, self.budget)?;
            if self.store.simulated(within, cell.without) {
                boxes.push(cells);
                return Ok(());
            }
            inside.push(Cell { within, ..*cell });
        }
        for (position, &taken) in rival.args.iter().enumerate() {
            let mut outside = cells[position];
            if outside.within == inside[position].within {
                continue;
            }
            // Taking out a shallow set ends by itself; a recursive one has to wait its turn.
            if self.store.is_shallow(taken) {
                outside.within = self.store.difference(outside.within, taken, self.budget)?;
            } else {
                outside.without = self.store.union(&[outside.without, taken]);
            }
            if !self.store.simulated(outside.within, outside.without) {
                cells[position] = outside;
                boxes.push(cells.clone());
            }
            cells[position] = inside[position];
        }
        Ok(())
    }
}

fn sorted(symbols: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut symbols: Vec<_> = symbols.collect();
    symbols.sort();
    symbols.dedup();
    symbols
}
