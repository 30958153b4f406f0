//! The earliest normal form of Engelfriet, Maneth and Seidl ("Deciding equivalence of top-down XML
//! transformations in polynomial time", 2009).
//!
//! What all outputs of a state have in common is written by its callers, and each hole in that gets a state
//! of its own. Such states are equivalent just if their rules are alike.

use pleach_automata::{Alphabet, Budget, deep};
use rustc_hash::FxHashMap;

use super::{
    Call, Piece, Right, TopDown, calls,
    forest::Forest,
    sorted::{Case, Sorted},
};
use crate::{Bounded, FxIndexMap, FxIndexSet};

/// The first node of the forest.
const HOLE: usize = 0;

pub(super) struct Earliest<'a> {
    sorted: &'a Sorted,
    alphabet: &'a Alphabet,
    forest: Forest,
    /// Each with its sort, and a right side for each case of that. The first are those of the first sort.
    states: Vec<(usize, Vec<usize>)>,
    common: FxHashMap<[usize; 2], usize>,
    /// For the parts of prefixes that have been walked.
    has_hole: FxHashMap<usize, bool>,
}

impl<'a> Earliest<'a> {
    pub(super) fn new(
        sorted: &'a Sorted,
        alphabet: &'a Alphabet,
        budget: &mut Budget,
    ) -> Bounded<Self> {
        let mut forest = Forest::default();
        forest.add(None, Vec::new());
        let mut this = Self {
            sorted,
            alphabet,
            forest,
            states: Vec::new(),
            common: FxHashMap::default(),
            has_hole: FxHashMap::default(),
        };
        let prefixes = this.prefixes(budget)?;
        let mut first_hole = FxHashMap::default();
        for (&(sort, state), &prefix) in &prefixes {
            first_hole.insert((sort, state), this.states.len());
            let mut holes = Vec::new();
            this.at_holes(prefix, prefix, &mut holes, budget)?;
            this.states.extend(holes.iter().map(|_| (sort, Vec::new())));
        }
        for (&(sort, state), &prefix) in &prefixes {
            for case in &sorted.0[sort] {
                let whole = this.tree(&case.outputs[state], &mut |this, call| {
                    let callee = (case.children[call.child], call.state);
                    this.fill(
                        prefixes[&callee],
                        &mut Call { state: first_hole[&callee], ..call },
                        budget,
                    )
                })?;
                let mut parts = Vec::new();
                this.at_holes(prefix, whole, &mut parts, budget)?;
                let own = this.states[first_hole[&(sort, state)]..].iter_mut();
                own.zip(parts).for_each(|((_, rules), part)| rules.push(part));
            }
        }
        Ok(this)
    }

    /// For each sort and state, the greatest prefix of all its outputs. An axiom keeps its own.
    fn prefixes(&mut self, budget: &mut Budget) -> Bounded<FxIndexMap<(usize, usize), usize>> {
        let mut prefixes =
            FxIndexMap::from_iter((0..self.sorted.state_count(0)).map(|state| ((0, state), HOLE)));
        let cases = Vec::from_iter(self.sorted.cases().filter(|(sort, _)| *sort > 0));
        let mut users = vec![Vec::new(); self.sorted.0.len()];
        for (number, (_, case)) in cases.iter().enumerate() {
            case.children.iter().for_each(|&child| users[child].push(number));
        }
        let mut pending = FxIndexSet::from_iter(0..cases.len());
        while let Some((sort, case)) = pending.pop().map(|it| cases[it]) {
            for (state, output) in case.outputs.iter().enumerate() {
                budget.spend(8 * output.len())?;
                let callee = |call: Call| (case.children[call.child], call.state);
                if !calls(output).all(|it| prefixes.contains_key(&callee(it))) {
                    continue;
                }
                let own = self.tree(output, &mut |_, call| Ok(prefixes[&callee(call)]))?;
                let before = prefixes.get(&(sort, state)).copied();
                let prefix = self.common_prefix(before.unwrap_or(own), own, budget)?;
                if prefixes.insert((sort, state), prefix) != Some(prefix) {
                    pending.extend(&users[sort]);
                }
            }
        }
        Ok(prefixes)
    }

    fn tree(
        &mut self,
        output: &[Piece],
        call: &mut dyn FnMut(&mut Self, Call) -> Bounded<usize>,
    ) -> Bounded<usize> {
        let mut trees = Vec::new();
        for &piece in output.iter().rev() {
            let tree = match piece {
                Piece::Call(it) => call(self, it)?,
                Piece::Symbol(symbol) => {
                    let children =
                        trees.drain(trees.len() - self.alphabet.arity(symbol)..).rev().collect();
                    self.forest.add(Some(piece), children)
                }
                Piece::Letter(_) => unreachable!("a tree has no letters"),
            };
            trees.push(tree);
        }
        Ok(trees[0])
    }

    fn common_prefix(&mut self, a: usize, b: usize, budget: &mut Budget) -> Bounded<usize> {
        if a == b || self.forest.label(a) != self.forest.label(b) {
            return Ok(if a == b { a } else { HOLE });
        }
        if let Some(&known) = self.common.get(&[a, b]) {
            return Ok(known);
        }
        budget.spend(16)?;
        let pairs =
            self.forest.children(a).to_vec().into_iter().zip(self.forest.children(b).to_vec());
        let children = pairs
            .map(|(a, b)| deep(|| self.common_prefix(a, b, budget)))
            .collect::<Bounded<_>>()?;
        let common = self.forest.add(self.forest.label(a), children);
        self.common.insert([a, b], common);
        Ok(common)
    }

    /// Adds the parts of a tree that stand where its prefix has holes.
    fn at_holes(
        &mut self,
        prefix: usize,
        tree: usize,
        parts: &mut Vec<usize>,
        budget: &mut Budget,
    ) -> Bounded<()> {
        if self.has_hole.get(&prefix) == Some(&false) {
            return Ok(());
        }
        budget.spend(64)?;
        let before = parts.len();
        parts.extend((prefix == HOLE).then_some(tree));
        for at in 0..self.forest.children(prefix).len() {
            let [prefix, tree] = [prefix, tree].map(|it| self.forest.children(it)[at]);
            deep(|| self.at_holes(prefix, tree, parts, budget))?;
        }
        self.has_hole.insert(prefix, parts.len() > before);
        Ok(())
    }

    /// Puts calls of the states from one on into the holes.
    fn fill(&mut self, prefix: usize, next: &mut Call, budget: &mut Budget) -> Bounded<usize> {
        budget.spend(64)?;
        if prefix == HOLE {
            let call = *next;
            next.state += 1;
            return Ok(self.forest.add(Some(Piece::Call(call)), Vec::new()));
        }
        if !self.has_hole[&prefix] {
            return Ok(prefix);
        }
        let children = self.forest.children(prefix).to_vec().into_iter();
        let children =
            children.map(|it| deep(|| self.fill(it, next, budget))).collect::<Bounded<_>>()?;
        Ok(self.forest.add(self.forest.label(prefix), children))
    }

    fn renamed(
        &mut self,
        tree: usize,
        classes: &[usize],
        known: &mut FxHashMap<usize, usize>,
    ) -> usize {
        if let Some(&result) = known.get(&tree) {
            return result;
        }
        let label = match self.forest.label(tree) {
            Some(Piece::Call(call)) => {
                Some(Piece::Call(Call { state: classes[call.state], ..call }))
            }
            other => other,
        };
        let children = self.forest.children(tree).to_vec().into_iter();
        let children = children.map(|it| deep(|| self.renamed(it, classes, known))).collect();
        let result = self.forest.add(label, children);
        known.insert(tree, result);
        result
    }

    /// For each state its class of equivalent ones, given those of the sorts.
    fn classes(&mut self, sort_classes: &[usize], budget: &mut Budget) -> Bounded<Vec<usize>> {
        refine(self.states.len(), |classes| {
            let mut known = FxHashMap::default();
            let rows = Vec::from_iter(self.states.clone().into_iter().map(|(sort, rules)| {
                let rules = rules.into_iter().map(|it| self.renamed(it, classes, &mut known));
                [sort_classes[sort]].into_iter().chain(rules).collect()
            }));
            budget.spend(16 * (known.len() + rows.len()))?;
            Ok(rows)
        })
    }

    pub(super) fn are_first_two_equal(&mut self, budget: &mut Budget) -> Bounded<bool> {
        let classes = self.classes(&Vec::from_iter(0..self.sorted.0.len()), budget)?;
        Ok(classes[0] == classes[1])
    }

    /// For one transducer, on its domain. Where no call reads a child any more, a guard keeps to that.
    pub(super) fn minimal(mut self, original: &TopDown, budget: &mut Budget) -> Bounded<TopDown> {
        let sorted = self.sorted;
        let sort_classes = refine(sorted.0.len(), |classes| {
            budget.spend(16 * sorted.cases().count())?;
            let case = |it: &Case| {
                let children = it.children.iter().map(|&child| classes[child]);
                Vec::from_iter(
                    [it.symbol.map_or(0, |it| it.index() + 1)].into_iter().chain(children),
                )
            };
            Ok(sorted.0.iter().map(|cases| cases.iter().flat_map(case).collect()).collect())
        })?;
        let classes = self.classes(&sort_classes, budget)?;
        let is_everything = |sort: usize| {
            let mut children = sorted.0[sort].iter().flat_map(|it| &it.children);
            sorted.0[sort].len() == original.inputs.len()
                && children.all(|&it| sort_classes[it] == sort_classes[sort])
        };

        let mut result = TopDown { rules: Vec::new(), ..original.clone() };
        let ok = Piece::Symbol(result.alphabet.symbol("ok", 0));
        // A class of sorts, with a class of states unless it is a guard, and a member of each. The first is the axiom.
        let mut found =
            FxIndexMap::from_iter([((sort_classes[0], Some(classes[0])), (0, Some(0)))]);
        let mut next = 0;
        while let Some((_, &(sort, state))) = found.get_index(next) {
            let mut rules = FxIndexMap::default();
            for (number, case) in sorted.0[sort].iter().enumerate() {
                let mut call = |child: usize, state: Option<usize>| {
                    let sort = case.children[child];
                    let entry = found.entry((sort_classes[sort], state.map(|it| classes[it])));
                    let call = Call { state: entry.index() - 1, child };
                    entry.or_insert((sort, state));
                    call
                };
                let mut output = Vec::from_iter(state.is_none().then_some(ok));
                for piece in
                    state.into_iter().flat_map(|it| self.forest.pieces(self.states[it].1[number]))
                {
                    budget.spend(64)?;
                    output.push(if let Piece::Call(it) = piece {
                        Piece::Call(call(it.child, Some(it.state)))
                    } else {
                        piece
                    });
                }
                let is_unread = |&child: &usize| {
                    calls(&output).all(|it| it.child != child)
                        && !is_everything(case.children[child])
                };
                let guards =
                    (0..case.children.len()).filter(is_unread).map(|it| call(it, None)).collect();
                match case.symbol {
                    Some(symbol) => _ = rules.insert(symbol, Right { output, guards }),
                    None => result.axiom = Right { output, guards },
                }
            }
            result.rules.extend((next > 0).then_some(rules));
            next += 1;
        }
        Ok(result)
    }
}

/// The coarsest partition in which the members of a class have equal rows.
fn refine(
    count: usize,
    mut rows: impl FnMut(&[usize]) -> Bounded<Vec<Vec<usize>>>,
) -> Bounded<Vec<usize>> {
    let mut classes = vec![0; count];
    loop {
        let mut distinct = FxIndexSet::default();
        let finer =
            Vec::from_iter(rows(&classes)?.into_iter().map(|row| distinct.insert_full(row).0));
        if finer == classes {
            return Ok(classes);
        }
        classes = finer;
    }
}
