//! Intersection and difference, by a product that is built only where it is needed.
//!
//! Difference never determinises. A rule is a box of argument sets, and taking another box out of
//! it leaves at most one box per argument. That is exponential at worst, as it has to be, but it
//! is linear on the patterns and wide records that programs have.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Store, draft::Draft, overlap::Overlaps};
use crate::{Budget, Exhausted, Rule, State, StateId, Symbol};

/// Looking at so many cells of a box costs about one step.
const CELLS_PER_STEP: usize = 4;
/// A rule of more arguments costs no more at each one: merging then goes by hashes.
const WIDEST_CHARGED: usize = 64;
/// Trying to merge a rule at one position reads so many of its arguments in a step.
const MERGED_ARGS_PER_STEP: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Product {
    Both(StateId, StateId),
    Without(StateId, StateId),
}

impl Product {
    /// In one order, so that the memo finds it either way round.
    fn both(a: StateId, b: StateId) -> Self {
        Self::Both(a.min(b), a.max(b))
    }
}

impl Store {
    /// The terms in both sets.
    pub fn intersection(
        &mut self,
        a: StateId,
        b: StateId,
        budget: &mut Budget,
    ) -> Result<StateId, Exhausted> {
        self.product(Product::both(a, b), budget)
    }

    /// The terms in `a` that are not in `b`.
    pub fn difference(
        &mut self,
        a: StateId,
        b: StateId,
        budget: &mut Budget,
    ) -> Result<StateId, Exhausted> {
        self.product(Product::Without(a, b), budget)
    }

    /// All terms and integers that are not in a set.
    pub fn complement(
        &mut self,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<StateId, Exhausted> {
        self.difference(Self::ANY, state, budget)
    }

    /// Whether every member of `a` is in `b`.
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
            let mut expansion =
                Expansion { store: self, budget, root: product, others: IndexSet::default() };
            let mut drafts = vec![expansion.expand(product)?];
            while let Some(&next) = expansion.others.get_index(drafts.len() - 1) {
                drafts.push(expansion.expand(next)?);
            }
            let products = std::iter::once(product).chain(expansion.others);
            let states = self.import_drafts(drafts);
            self.products.extend(products.zip(states.iter().copied()));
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
            // Simulation is exact for one term, so that term is not in the other set.
            Product::Both(a, b) if self.is_single(a) || self.is_single(b) => Some(Self::EMPTY),
            Product::Without(a, b) if self.simulated(a, b) => Some(Self::EMPTY),
            Product::Without(a, _) if self.is_single(a) => Some(a),
            _ => None,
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

/// The products that one product leads to, each of which becomes a draft.
struct Expansion<'a> {
    store: &'a mut Store,
    budget: &'a mut Budget,
    /// Draft 0. It stands apart because most products need no other.
    root: Product,
    others: IndexSet<Product, FxBuildHasher>,
}

impl Expansion<'_> {
    fn expand(&mut self, product: Product) -> Result<Draft, Exhausted> {
        let (Product::Both(a, b) | Product::Without(a, b)) = product;
        let a = self.store.state(a);
        let b = self.store.state(b);
        self.budget.spend(1)?;
        let state = match product {
            Product::Both(..) if a.rules.len() <= b.rules.len() => self.both(&a, &b)?,
            Product::Both(..) => self.both(&b, &a)?,
            Product::Without(..) => self.without(&a, &b)?,
        };
        Ok(Draft::new(state))
    }

    /// The product as an argument: a stored state if it is known, and else a draft.
    fn refer(&mut self, product: Product) -> StateId {
        if product == self.root {
            return StateId::draft(0);
        }
        if let Some(known) = self.store.shortcut(product) {
            return known;
        }
        let (position, _) = self.others.insert_full(product);
        StateId::draft(1 + position)
    }

    fn both(&mut self, few: &State, many: &State) -> Result<State, Exhausted> {
        let mut both = State { ints: few.ints.intersection(&many.ints), ..State::default() };
        if let (Some(a), Some(b)) = (&few.all_except, &many.all_except) {
            both.all_except = Some(sorted(a.iter().chain(b).copied()));
        }
        if few.all_except.is_some() {
            for rule in &many.rules {
                if few.is_open_to(rule.symbol) {
                    both.rules.push(rule.clone());
                }
            }
        }
        for group in few.groups() {
            if many.is_open_to(group[0].symbol) {
                both.rules.extend_from_slice(group);
                continue;
            }
            let others = many.rules_for(group[0].symbol);
            let overlaps = Overlaps::for_questions(self.store, others, group.len());
            for rule in group {
                let candidates = overlaps.candidates(self.store, rule);
                self.budget.spend(candidates.len())?;
                for other in candidates.positions() {
                    if let Some(common) = self.common_rule(rule, &others[other]) {
                        both.rules.push(common);
                    }
                }
            }
        }
        self.budget.spend(both.rules.len())?;
        Ok(both)
    }

    /// `f(A1, …, An) ∩ f(B1, …, Bn) = f(A1 ∩ B1, …, An ∩ Bn)`; `None` if that is plainly empty.
    fn common_rule(&mut self, rule: &Rule, other: &Rule) -> Option<Rule> {
        let mut args = SmallVec::new();
        for (&a, &b) in rule.args.iter().zip(&other.args) {
            let arg = self.refer(Product::both(a, b));
            if arg == Store::EMPTY {
                return None;
            }
            args.push(arg);
        }
        Some(Rule { symbol: rule.symbol, args })
    }

    fn without(&mut self, a: &State, b: &State) -> Result<State, Exhausted> {
        let mut rest = State { ints: a.ints.difference(&b.ints), ..State::default() };
        // The roots that `b` treats specially are spelt out of the open part of `a`.
        let mut spelt_out = Vec::new();
        if let Some(except) = &a.all_except {
            let special = match &b.all_except {
                Some(special) => special.clone(),
                None => sorted(b.rules.iter().map(|rule| rule.symbol)),
            };
            for &symbol in &special {
                if a.is_open_to(symbol) {
                    spelt_out.push(self.store.full_rule(symbol));
                }
            }
            if b.all_except.is_none() {
                rest.all_except = Some(sorted(except.iter().copied().chain(special)));
            }
        }
        for group in a.groups().chain(spelt_out.chunks(1)) {
            let symbol = group[0].symbol;
            if !b.is_open_to(symbol) {
                self.subtract_group(group, b.rules_for(symbol), &mut rest.rules)?;
            }
        }
        Ok(rest)
    }

    /// Adds rules for the terms of `group` that are not terms of `removed`. All have one root.
    fn subtract_group(
        &mut self,
        group: &[Rule],
        removed: &[Rule],
        rest: &mut Vec<Rule>,
    ) -> Result<(), Exhausted> {
        self.budget.spend(group.len())?;
        if removed.is_empty() {
            rest.extend_from_slice(group);
            return Ok(());
        }
        let overlaps = Overlaps::for_questions(self.store, removed, group.len());
        let before = rest.len();
        for rule in group {
            let whole = rule.args.iter().map(|&within| Cell { within, without: Store::EMPTY });
            let mut boxes: Vec<Cells> = vec![whole.collect()];
            for other in overlaps.candidates(self.store, rule).positions() {
                for cells in std::mem::take(&mut boxes) {
                    self.subtract(cells, &removed[other], &mut boxes)?;
                }
            }
            for cells in boxes {
                let args = cells
                    .iter()
                    .map(|cell| self.refer(Product::Without(cell.within, cell.without)));
                rest.push(Rule::new(rule.symbol, args));
            }
        }
        // Each removed rule can double the rules, and storing them tries to merge each at every
        // argument.
        let arity = group[0].args.len();
        let added = (rest.len() - before).saturating_sub(group.len() + arity);
        let merging_steps = arity * arity.min(WIDEST_CHARGED) / MERGED_ARGS_PER_STEP;
        self.budget.spend(added.saturating_mul(merging_steps))
    }

    /// Adds disjoint boxes that make up what `removed` leaves of `cells`:
    ///
    /// `f(A1, …, An) ∖ f(B1, …, Bn) = ⋃ᵢ f(A1 ∩ B1, …, Ai ∖ Bi, …, An)`
    fn subtract(
        &mut self,
        mut cells: Cells,
        removed: &Rule,
        boxes: &mut Vec<Cells>,
    ) -> Result<(), Exhausted> {
        self.budget.spend(1 + cells.len() / CELLS_PER_STEP)?;
        let mut inside = Cells::new();
        for (cell, &taken) in cells.iter().zip(&removed.args) {
            let within = self.store.intersection(cell.within, taken, self.budget)?;
            if self.store.simulated(within, cell.without) {
                boxes.push(cells);
                return Ok(());
            }
            inside.push(Cell { within, ..*cell });
        }
        for (position, &taken) in removed.args.iter().enumerate() {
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
