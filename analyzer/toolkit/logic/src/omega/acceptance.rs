//! Turns any acceptance condition on edges into Büchi's.
//!
//! The condition is a disjunction. A run guesses the disjunct and the component in which it will stay, and
//! then counts through the kinds of edge that it must see.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::buchi::{Buchi, State};
use crate::limits::{Bounded, Limits};

/// Each edge has a mark beside its label, and no state's acceptance counts.
pub(super) type Marked<L> = Buchi<(L, usize)>;

/// In the end a run takes only edges with allowed marks, and again and again one of each needed set.
#[derive(Clone)]
pub(super) struct Disjunct {
    pub(super) allowed: FixedBitSet,
    pub(super) needed: Vec<FixedBitSet>,
}

/// The marks below a count that pass a test.
pub(super) fn marks(count: usize, passes: impl Fn(usize) -> bool) -> FixedBitSet {
    let mut marks = FixedBitSet::with_capacity(count);
    marks.extend((0..count).filter(|&mark| passes(mark)));
    marks
}

impl Disjunct {
    /// How many of the needed sets have been seen after an edge. Once that is all, the count restarts.
    fn advance(&self, level: usize, mark: usize) -> usize {
        let level = if level == self.needed.len() { 0 } else { level };
        level + self.needed[level..].iter().take_while(|it| it.contains(mark)).count()
    }
}

/// Where a run can stay and satisfy a disjunct.
struct Region<'a> {
    disjunct: &'a Disjunct,
    component: Vec<usize>,
    /// For a state in it, a level that it has anyway. Entering at that one spares a state.
    entry: Vec<Option<usize>>,
}

impl<'a> Region<'a> {
    fn new<L: Copy + Ord>(automaton: &Marked<L>, disjunct: &'a Disjunct) -> Option<Self> {
        let component = automaton.components(|_, (_, mark), _| disjunct.allowed.contains(mark));
        let mut region = Self { disjunct, component, entry: Vec::new() };
        let mut entry = vec![None; automaton.state_count()];
        let mut seen = FxHashMap::<usize, FixedBitSet>::default();
        for (from, (_, mark), to) in automaton.edges() {
            if region.keeps(from, mark, to) {
                seen.entry(region.component[to]).or_default().grow_and_insert(mark);
                entry[to] = entry[to].max(Some(disjunct.advance(0, mark)));
            }
        }
        seen.retain(|_, marks| disjunct.needed.iter().all(|it| !it.is_disjoint(marks)));
        let entry = entry.into_iter().zip(&region.component);
        region.entry = entry.map(|(level, it)| level.filter(|_| seen.contains_key(it))).collect();
        (!seen.is_empty()).then_some(region)
    }

    fn keeps(&self, from: usize, mark: usize, to: usize) -> bool {
        self.component[from] == self.component[to] && self.disjunct.allowed.contains(mark)
    }

    /// An accepting run takes such an edge sooner or later, so no other need lead into the region.
    fn is_entered_by(&self, from: usize, mark: usize, to: usize) -> bool {
        self.entry[to].is_some()
            && self.keeps(from, mark, to)
            && self.disjunct.needed.first().is_none_or(|it| it.contains(mark))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    state: usize,
    /// The region that the run has chosen to stay in.
    guess: Option<usize>,
    level: usize,
}

pub(super) fn to_buchi<L: Copy + Ord>(
    automaton: &Marked<L>,
    disjuncts: &[Disjunct],
    limits: &mut Limits,
) -> Bounded<Buchi<L>> {
    let mut regions = Vec::new();
    for disjunct in disjuncts {
        limits.spend(automaton.state_count() + automaton.edge_count())?;
        if let Some(region) = Region::new(automaton, disjunct) {
            limits.allocate(size_of_val(&*region.entry) + size_of_val(&*region.component))?;
            regions.push(region);
        }
    }
    if regions.is_empty() {
        return Ok(Buchi::default());
    }
    let component = automaton.components(|_, _, _| true);
    let whole = whole_regions(automaton, &component, &regions);
    let enter = |state: usize| {
        let level = whole[component[state]].and_then(|it| regions[it].entry[state]);
        Key { state, guess: None, level: level.unwrap_or(0) }
    };
    let initial = automaton.initial.iter().map(|&state| enter(state));
    let result = Buchi::explore(initial, limits, |Key { state: from, guess, level }| {
        let own = guess.or(whole[component[from]]);
        let current = own.map(|it| &regions[it]);
        let mut edges = Vec::new();
        for &((label, mark), state) in &automaton.states[from].edges {
            if let Some(region) = current.filter(|it| it.keeps(from, mark, state)) {
                edges.push((
                    label,
                    Key { state, guess, level: region.disjunct.advance(level, mark) },
                ));
            } else if guess.is_none() {
                edges.push((label, enter(state)));
            }
            for (number, region) in regions.iter().enumerate().filter(|_| guess.is_none()) {
                if own != Some(number) && region.is_entered_by(from, mark, state) {
                    let level = region.disjunct.advance(0, mark);
                    edges.push((label, Key { state, guess: Some(number), level }));
                }
            }
        }
        let is_accepting = current.is_some_and(|it| level == it.disjunct.needed.len());
        Ok(State { is_accepting, edges })
    })?;
    result.trimmed(limits)
}

/// For each component, a region that has all of its edges. That one needs no guess, and no copy.
fn whole_regions<L: Copy + Ord>(
    automaton: &Marked<L>,
    component: &[usize],
    regions: &[Region<'_>],
) -> Vec<Option<usize>> {
    let mut whole = vec![None; component.len()];
    for (number, region) in regions.iter().enumerate().rev() {
        let mut is_whole = vec![true; component.len()];
        for (from, (_, mark), to) in automaton.edges() {
            is_whole[component[from]] &=
                component[from] != component[to] || region.keeps(from, mark, to);
        }
        for (&own, entry) in component.iter().zip(&region.entry) {
            if is_whole[own] && entry.is_some() {
                whole[own] = Some(number);
            }
        }
    }
    whole
}
