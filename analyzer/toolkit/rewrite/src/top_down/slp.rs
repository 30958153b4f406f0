//! Straight-line programs: grammars in which each rule stands for one word, which may be exponentially long.

use std::hash::BuildHasher;

use num_bigint::BigUint;
use pleach_automata::Budget;
use rustc_hash::FxBuildHasher;

use super::Piece;
use crate::{Bounded, FxIndexSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Piece(Piece),
    /// An earlier rule.
    Rule(usize),
}

#[derive(Default)]
pub(super) struct Words {
    rules: FxIndexSet<Vec<Part>>,
}

/// A part while the words are compressed.
#[derive(Clone, PartialEq)]
enum Item {
    /// A letter, so many times.
    Block(usize, BigUint),
    Rule(usize),
}

impl Words {
    pub(super) fn add(&mut self, mut parts: Vec<Part>) -> usize {
        parts.retain(|part| !matches!(*part, Part::Rule(it) if self.rules[it].is_empty()));
        self.rules.insert_full(parts).0
    }

    pub(super) fn pieces(&self, word: usize) -> impl Iterator<Item = Piece> {
        let mut pending = vec![Part::Rule(word)];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Part::Piece(piece) => return Some(piece),
                    Part::Rule(rule) => pending.extend(self.rules[rule].iter().rev()),
                }
            }
        })
    }

    pub(super) fn length(&self, word: usize) -> BigUint {
        let mut lengths = Vec::<BigUint>::new();
        for parts in self.rules.iter().take(word + 1) {
            let length = |part: &Part| {
                if let Part::Rule(it) = *part { lengths[it].clone() } else { 1_u8.into() }
            };
            lengths.push(parts.iter().map(length).sum());
        }
        lengths.swap_remove(word)
    }

    /// Exact, by Jeż's recompression ("Faster fully compressed pattern matching by recompression", 2015).
    /// Each round replaces blocks and then some pairs by new letters, alike in both words, until they are short.
    pub(super) fn are_equal(&self, a: usize, b: usize, budget: &mut Budget) -> Bounded<bool> {
        if a == b {
            return Ok(true);
        }
        let mut rules = self.used_by([a, b]);
        for round in 0_u64.. {
            let roots = &rules[rules.len() - 2..];
            if roots.iter().flatten().all(|item| matches!(item, Item::Block(..))) {
                break;
            }
            budget.spend(rules.iter().map(|it| 16 * (1 + it.len())).sum())?;
            compress_blocks(&mut rules);
            compress_pairs(&mut rules, |letter| {
                FxBuildHasher
                    .hash_one((FxBuildHasher.hash_one((letter, round)), round))
                    .count_ones()
                    % 2
                    == 0
            });
        }
        Ok(rules[rules.len() - 2] == rules[rules.len() - 1])
    }

    /// The rules that two words need, and last one for each of those.
    fn used_by(&self, words: [usize; 2]) -> Vec<Vec<Item>> {
        let mut used = FxIndexSet::from_iter(words);
        let mut next = 0;
        while let Some(&rule) = used.get_index(next) {
            used.extend(
                self.rules[rule]
                    .iter()
                    .filter_map(|part| if let Part::Rule(it) = *part { Some(it) } else { None }),
            );
            next += 1;
        }
        used.sort_unstable();
        let mut letters = FxIndexSet::default();
        let mut item = |part: &Part| match *part {
            Part::Piece(piece) => Item::Block(letters.insert_full(piece).0, 1_u8.into()),
            Part::Rule(rule) => Item::Rule(used.get_index_of(&rule).expect("it is used")),
        };
        used.iter()
            .chain(&words)
            .map(|&rule| self.rules[rule].iter().map(&mut item).collect())
            .collect()
    }
}

/// Moves a first and a last letter out of each rule and into those that use it, if they could join a
/// neighbour there. The last two rules are used by none.
fn uncross(rules: &mut [Vec<Item>], merges: bool, may_join: impl Fn(usize, bool) -> bool) {
    let mut replacements = Vec::<Vec<Item>>::new();
    for number in 0..rules.len() {
        let mut items = Vec::new();
        for item in std::mem::take(&mut rules[number]) {
            for item in
                if let Item::Rule(it) = item { replacements[it].clone() } else { vec![item] }
            {
                match (items.last_mut(), &item) {
                    (Some(Item::Block(last, count)), Item::Block(letter, more))
                        if merges && last == letter =>
                    {
                        *count += more;
                    }
                    _ => items.push(item),
                }
            }
        }
        if number + 2 < rules.len() {
            let moves = |item: &Item, is_first| matches!(*item, Item::Block(it, _) if may_join(it, is_first));
            let first = items.first().is_some_and(|it| moves(it, true)).then(|| items.remove(0));
            let last = items.pop_if(|it| moves(it, false));
            let rest = (!items.is_empty()).then_some(Item::Rule(number));
            replacements.push([first, rest, last].into_iter().flatten().collect());
        }
        rules[number] = items;
    }
}

fn compress_blocks(rules: &mut [Vec<Item>]) {
    uncross(rules, true, |_, _| true);
    let mut letters = FxIndexSet::default();
    for item in rules.iter_mut().flatten() {
        if let Item::Block(letter, count) = item {
            *letter = letters.insert_full((*letter, std::mem::replace(count, 1_u8.into()))).0;
        }
    }
}

/// Joins each letter of one kind with one of the other kind that follows it.
fn compress_pairs(rules: &mut [Vec<Item>], is_left: impl Fn(usize) -> bool) {
    uncross(rules, false, |letter, is_first| is_left(letter) != is_first);
    let mut letters = FxIndexSet::default();
    for rule in rules {
        let mut items = std::mem::take(rule).into_iter().peekable();
        while let Some(mut item) = items.next() {
            if let Item::Block(letter, _) = &mut item {
                let joins = |next: &Item| matches!(*next, Item::Block(it, _) if is_left(*letter) && !is_left(it));
                let second = if let Some(Item::Block(it, _)) = items.next_if(joins) {
                    Some(it)
                } else {
                    None
                };
                *letter = letters.insert_full((*letter, second)).0;
            }
            rule.push(item);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_equal_just_if_their_letters_are() {
        let mut words = Words::default();
        let mut short =
            Vec::from(['a', 'b'].map(|it| words.add(vec![Part::Piece(Piece::Letter(it))])));
        short.push(words.add(Vec::new()));
        for step in 0..1_000_usize {
            let pick = |salt: usize| {
                short[FxBuildHasher.hash_one((step, salt)) as usize / 7 % short.len()]
            };
            let word = words.add((0..2 + step % 2).map(|it| Part::Rule(pick(it))).collect());
            short.extend((words.pieces(word).count() < 9).then_some(word));
        }
        let mut respelled = 0;
        for (&a, &b) in short.iter().flat_map(|a| short.iter().map(move |b| (a, b))) {
            let is_equal = words.pieces(a).eq(words.pieces(b));
            assert_eq!(words.are_equal(a, b, &mut Budget::unlimited()), Ok(is_equal));
            respelled += usize::from(is_equal && a != b);
        }
        assert!(respelled > 50, "{respelled}");
    }
}
